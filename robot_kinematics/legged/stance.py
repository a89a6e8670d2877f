"""Chooses how legs stand, from their shape alone.

An upright leg, like a dog's, has its foot below its hip and its knee bent by about a right angle. A
sprawled leg, like an insect's, has a first joint that turns about the vertical. Its thigh points
outward, and its shank down. Other heights are tried if the joints' limits leave no room to step at
the usual one. All the feet are then shifted until the centre of mass is over their middle.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from robot_kinematics.errors import InputError
from robot_kinematics.geometry import clamp
from robot_kinematics.legged.leg import Leg, Posture
from robot_kinematics.legged.vectors import on_floor
from robot_kinematics.legged.workspace import reach

# A leg is sprawled if its first axis has a larger vertical part than this.
_VERTICAL_AXIS = 0.7
# An upright leg's foot is this share of its length below the hip, and this share farther out.
_UPRIGHT_DROP = 0.68
_UPRIGHT_SPLAY = 0.04
# A sprawled leg's foot is this share of its shank below the hip, and its thigh plus this share out.
_SPRAWLED_DROP = 0.78
_SPRAWLED_SPREAD = 0.17
# The multiples of the usual drop that are tried, in order.
_DROP_FACTORS = (1.0, 1.1, 0.9, 1.2, 0.8, 1.3, 0.65, 0.5)
# The first drop is taken at which every foot reaches this share of its leg's length all round.
_AMPLE_REACH = 0.23
# That reach is tested with the foot lifted by this share of the drop.
_TRIAL_LIFT = 0.2
# A leg is bent at its neutral angles if its Jacobian's determinant is this share of the stance's.
_CLEARLY_BENT = 0.2
# The feet are shifted under the centre of mass this many times, since that moves with the legs.
_CENTRING_ROUNDS = 3
# They are shifted by at most this share of the leg's length in all.
_LARGEST_SHIFT = 0.15
_DECIMALS = 4

CentreOfMass = Callable[[Sequence[Leg]], complex]
"""Gives the centre of mass as x + iy (m), with each leg at its stance."""


def neutral_angle(lower: float, upper: float) -> float:
    """Return zero if that is well inside a joint's limits (rad), and else their middle."""
    quarter = min(upper - lower, math.tau) / 4
    if lower + quarter <= 0.0 <= upper - quarter:
        return 0.0
    return clamp(0.0, lower + 2 * quarter, upper - 2 * quarter)


def with_stance(legs: Sequence[Leg], centre_of_mass: CentreOfMass) -> list[Leg]:
    """Return the legs with a stance on one floor. They are given with their neutral angles as that.

    Raises:
        InputError: At no height do all the feet have room to step.
    """
    hips = [leg.forward(leg.stance).joint_points[1] for leg in legs]
    middle = sum(map(on_floor, hips)) / len(hips)
    homes = [_home(leg, middle) for leg in legs]
    hip_z = fmean(z for _, _, z in hips)
    usual_drop = min(map(_usual_drop, legs))

    best: list[Leg] = []
    best_reach = 0.0
    for factor in _DROP_FACTORS:
        drop = factor * usual_drop
        standing = [_placed(leg, home, hip_z - drop) for leg, home in zip(legs, homes, strict=True)]
        placed = [leg for leg in standing if leg is not None]
        if len(placed) < len(legs):
            continue
        least_reach = min(
            reach(leg, leg.forward(leg.stance), _TRIAL_LIFT * drop) / leg.length for leg in placed
        )
        if least_reach > best_reach:
            best = placed
            best_reach = least_reach
        if least_reach >= _AMPLE_REACH:
            break
    if not best:
        raise InputError(
            "the legs cannot stand below the body with room to step. Check the joints' limits, "
            "and that the base link has z up and x forward."
        )
    return [_rounded(leg) for leg in _centred(best, centre_of_mass)]


def _is_sprawled(leg: Leg) -> bool:
    return abs(leg.joints[0].unit_axis[2]) > _VERTICAL_AXIS


def _usual_drop(leg: Leg) -> float:
    if _is_sprawled(leg):
        return _SPRAWLED_DROP * leg.shank_length
    return _UPRIGHT_DROP * leg.length


def _home(leg: Leg, middle: complex) -> complex:
    """Return where a foot should stand, given the middle of the robot."""
    neutral = leg.forward(leg.stance)
    hip, thigh, _ = map(on_floor, neutral.joint_points)
    if not _is_sprawled(leg):
        splay = math.copysign(_UPRIGHT_SPLAY * leg.length, (hip - middle).imag)
        upright = leg.forward((leg.stance[0], 0.0, 0.0))
        return complex(thigh.real, upright.foot[1] + splay)

    # The leg folds in the plane across its second axis.
    outward = 1j * on_floor(neutral.axes[1])
    if outward == 0:
        outward = hip - middle
    if (outward.conjugate() * (thigh - middle)).real < 0:
        outward = -outward
    spread = leg.thigh_length + _SPRAWLED_SPREAD * leg.shank_length
    return thigh + spread * outward / abs(outward)


def _placed(leg: Leg, home: complex, z: float) -> Leg | None:
    """Return the leg standing at this point, or None if it cannot."""
    neutral = leg.forward(leg.stance)
    postures = list(leg.solutions((home.real, home.imag, z)))
    if not postures:
        return None

    def turn_from_neutral(posture: Posture) -> float:
        return math.dist(posture.angles, neutral.angles)

    def awkwardness(posture: Posture) -> tuple[bool, bool, float]:
        is_hip_flipped = abs(posture.angles[0] - neutral.angles[0]) > math.pi / 2
        return (
            is_hip_flipped,
            not _has_usual_knee(leg, posture, neutral),
            turn_from_neutral(posture),
        )

    return replace(leg, stance=min(postures, key=awkwardness).angles)


def _has_usual_knee(leg: Leg, posture: Posture, neutral: Posture) -> bool:
    """A sprawled knee points up. An upright one bends as it is drawn, or if straight, backward."""
    _, thigh, knee = posture.joint_points
    share = leg.thigh_length / leg.length
    bulge = [k - t - share * (f - t) for t, k, f in zip(thigh, knee, posture.foot, strict=True)]
    if _is_sprawled(leg):
        return bulge[2] > 0.0
    if abs(neutral.determinant) > _CLEARLY_BENT * abs(posture.determinant):
        return neutral.determinant * posture.determinant > 0.0
    return bulge[0] < 0.0


def _centred(legs: list[Leg], centre_of_mass: CentreOfMass) -> list[Leg]:
    """Return the legs with all their feet shifted alike, toward the centre of mass."""
    largest = _LARGEST_SHIFT * legs[0].length / _CENTRING_ROUNDS
    for _ in range(_CENTRING_ROUNDS):
        postures = [leg.forward(leg.stance) for leg in legs]
        shift = centre_of_mass(legs) - sum(on_floor(each.foot) for each in postures) / len(legs)
        if abs(shift) > largest:
            shift *= largest / abs(shift)
        shifted = []
        for leg, posture in zip(legs, postures, strict=True):
            x, y, z = posture.foot
            moved = leg.follow((x + shift.real, y + shift.imag, z), posture)
            if moved is None:
                return legs
            shifted.append(replace(leg, stance=moved.angles))
        legs = shifted
    return legs


def _rounded(leg: Leg) -> Leg:
    hip, thigh, knee = (
        clamp(round(angle, _DECIMALS) + 0.0, joint.lower, joint.upper)
        for angle, joint in zip(leg.stance, leg.joints, strict=True)
    )
    return replace(leg, stance=(hip, thigh, knee))
