"""Legs on a rigid body, and everything about its walk that follows from its size.

Animals of all sizes move alike when times are measured in sqrt(h / g) and speeds in sqrt(g h), with
h the height of the hips. The defaults are given in those units, and are then cut down to what the
legs can reach and the joints can do.

A foot on the floor moves at -(vx - w y, vy + w x) relative to the body, just as the contact of an
omni wheel does. So the rest of the package is given an equivalent chassis of omni wheels.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import fmean

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.chassis.limits import Limits
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.legged import swing
from robot_kinematics.legged.gait import Gait
from robot_kinematics.legged.leg import Leg, LegJoint, Posture
from robot_kinematics.legged.vectors import on_floor
from robot_kinematics.legged.workspace import reach, top_foot_speeds
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.noise import Noise
from robot_kinematics.settings import Settings, setting

GRAVITY = 9.81
"""In m/s²."""

MAX_LEGS = 16

LEG_NOISE = Noise(
    rolling=0.02, sideways=0.02, turning=0.03, scale=0.05, turn_scale=0.05, veer=0.03, drift=0.03
)
"""The error model of leg odometry, where the robot file gives none. Feet slip more than tyres."""

# The step height, as a share of the hips' height.
_STEP_HEIGHT = 0.17
# The time of a swing, in sqrt(h / g). On four legs the body falls meanwhile, so it must be short.
_SWING_TIME_OF_FOUR = 0.88
_SWING_TIME_OF_MORE = 2.0
# A gait that leaves the body unbalanced for longer than this, in sqrt(h / g), lets it tip over.
_LONGEST_FALL = 1.8
# No swing is shorter than this (s), so that a slow control loop still draws its arc.
_SHORTEST_SWING = 0.12
# The share of the joints' top speeds that a steady walk uses.
_JOINT_SPEED_SHARE = 0.9
# No foot passes under the body faster than this, in sqrt(g h).
_FASTEST_WALK = 0.32
# A foot keeps within this share of the distance to its neighbour's home, so the two never meet.
_NEIGHBOUR_SHARE = 0.45
# A steady walk uses this share of a foot's range. The rest is for changes of speed.
_STROKE_SHARE = 0.7
# A robot on four or five legs keeps this share of its feet's reach for the sway.
_SWAY_SHARE = 0.3
# A leg that reaches less than this share of its length from home cannot walk.
_LEAST_REACH = 0.05
# A foot within this share of its leg's length of the centre line is on that line.
_CENTRE_LINE_WIDTH = 0.05
# The acceleration, in g. The zero moment point moves by this share of the height.
_ACCELERATION = 0.1
# A quadruped rocks as it turns, so its feet then keep to this share of their top speed.
_TURN_SHARE = 0.7


def _derived(sentence: str, high: float) -> float:
    return setting(0.0, f"{sentence} 0 derives it from the robot.", low=0.0, high=high)


def _scale(motion: str) -> float:
    sentence = f"The true {motion} over that which the feet measure. `calibrate` fits it."
    return setting(1.0, sentence, low=0.2, high=5.0)


@dataclass(frozen=True)
class Walking(Settings):
    """The `walking` section of a robot file."""

    gait: str = setting("", "The gait to walk in. Empty means the first that suits the legs.")
    height: float = _derived("The height of the legs' first joints above the floor (m).", 10.0)
    step_height: float = _derived("How far a foot lifts (m).", 10.0)
    swing_time: float = _derived("How long a foot is in the air (s).", 5.0)
    stroke: float = _derived(
        "The farthest that a foot on the floor passes under the body (m).", 10.0
    )
    mass_height: float = _derived("The height of the centre of mass above the floor (m).", 10.0)
    forward_scale: float = _scale("forward travel")
    sideways_scale: float = _scale("sideways travel")
    turn_scale: float = _scale("turn")

    @property
    def scales(self) -> dict[str, float]:
        """The three scales of odometry, by name."""
        return {name: value for name, value in vars(self).items() if name.endswith("_scale")}


def sides_of(legs: Sequence[Leg]) -> tuple[list[int], list[int]]:
    """Return the indices of the left legs and of the right ones, each from front to rear.

    A leg on the centre line counts as left.
    """
    feet = [on_floor(leg.forward(leg.stance).foot) for leg in legs]
    centre_line = fmean(foot.imag for foot in feet) - _CENTRE_LINE_WIDTH * legs[0].length
    front_to_rear = sorted(range(len(legs)), key=lambda index: -feet[index].real)
    left = [index for index in front_to_rear if feet[index].imag >= centre_line]
    return left, [index for index in front_to_rear if index not in left]


def check_leg_count(count: int) -> None:
    """Raise InputError for a number of legs that cannot walk here."""
    if count == 2:
        raise InputError(
            "this is a biped, and bipeds are not supported. It needs four or more legs."
        )
    if not 4 <= count <= MAX_LEGS:
        raise InputError(f"there are {count} legs. Give 4 to {MAX_LEGS}.")


@dataclass(frozen=True)
class LeggedBody:
    """The legs of a robot, and how it walks. Lengths are in metres, and times in seconds.

    Attributes:
        legs: Its legs.
        gaits: The gaits that suit their number. The first is the usual one.
        walking: The settings that the robot file gives.

    Raises:
        InputError: The legs are too few, share a joint, or cannot stand and step.
    """

    legs: tuple[Leg, ...]
    gaits: tuple[Gait, ...]
    walking: Walking

    def __post_init__(self) -> None:
        check_leg_count(len(self.legs))
        for names in (self.joint_names, [leg.name for leg in self.legs]):
            for name in names:
                if names.count(name) > 1:
                    raise InputError(f"{shorten(name)} is named twice. Give each its own name.")
        if self.height <= 0.0:
            raise InputError("the feet are not below the hips. Check each leg's 'stance'.")
        self.gait(self.walking.gait)
        for leg, radius in zip(self.legs, self._reaches, strict=True):
            if radius < _LEAST_REACH * leg.length:
                raise InputError(
                    f"the leg {shorten(leg.name)} has no room to step. Bend its knee further in "
                    "its 'stance', keep that clear of the limits, or lower the 'step_height'."
                )
        if self._spacing < _LEAST_REACH * self.legs[0].length:
            raise InputError("two feet stand in one place. Check each leg's 'stance'.")

    @cached_property
    def joints(self) -> tuple[LegJoint, ...]:
        """All joints, leg by leg."""
        return tuple(joint for leg in self.legs for joint in leg.joints)

    @cached_property
    def joint_names(self) -> tuple[str, ...]:
        """The names of `joints`."""
        return tuple(joint.name for joint in self.joints)

    @cached_property
    def height(self) -> float:
        """The mean height of the hips above the floor."""
        soles = (leg.forward(leg.stance).foot[2] - leg.foot_radius for leg in self.legs)
        return self.walking.height or self._hip_z - fmean(soles)

    @property
    def floor_z(self) -> float:
        """The z of the floor in the base frame."""
        return self._hip_z - self.height

    @property
    def mass_height(self) -> float:
        """The height of the centre of mass above the floor."""
        return self.walking.mass_height or self.height

    @cached_property
    def step_height(self) -> float:
        """How far a foot lifts."""
        return self.walking.step_height or _STEP_HEIGHT * self.height

    @cached_property
    def standing(self) -> tuple[Posture, ...]:
        """Each leg's posture at rest: its `stance`, with the foot moved onto the common floor."""
        postures = []
        for leg in self.legs:
            given = leg.forward(leg.stance)
            x, y, _ = given.foot
            posture = leg.follow((x, y, self.floor_z + leg.foot_radius), given)
            if posture is None:
                raise InputError(
                    f"the leg {shorten(leg.name)} does not reach a floor {self.height:.3g} m "
                    "below the hips. Change the 'height', or that leg's stance."
                )
            postures.append(posture)
        return tuple(postures)

    @property
    def stance(self) -> dict[str, float]:
        """The angle of every joint at rest (rad), by name."""
        return self.by_joint(self.standing)

    @cached_property
    def homes(self) -> tuple[complex, ...]:
        """Where each foot stands at rest, as x + iy in the base frame."""
        return tuple(on_floor(posture.foot) for posture in self.standing)

    @cached_property
    def reach(self) -> float:
        """How far from its home every foot can go, in any direction."""
        return min(self._reaches)

    @cached_property
    def foot_range(self) -> float:
        """How far from its home a foot is allowed, before the sway is added."""
        share = 1.0 - _SWAY_SHARE if len(self.legs) < 6 else 1.0
        return min(share * self.reach, _NEIGHBOUR_SHARE * self._spacing)

    @cached_property
    def stroke(self) -> float:
        """The farthest that a foot on the floor passes under the body in a steady walk."""
        return min(self.walking.stroke or math.inf, 2 * _STROKE_SHARE * self.foot_range)

    @cached_property
    def swing_time(self) -> float:
        """How long a foot is in the air, in a gait with a tempo of 1."""
        if self.walking.swing_time:
            return self.walking.swing_time
        multiple = _SWING_TIME_OF_FOUR if len(self.legs) == 4 else _SWING_TIME_OF_MORE
        return max(multiple * math.sqrt(self.height / GRAVITY), self._quickest_lift)

    @cached_property
    def swing_speed(self) -> float:
        """The greatest level speed (m/s) at which a foot is swung, relative to the body."""
        return _JOINT_SPEED_SHARE * min(level for level, _ in self._foot_speeds)

    def by_joint(self, postures: Sequence[Posture]) -> dict[str, float]:
        """Return the angles (rad) of a posture of each leg, by the names of the joints."""
        angles = (angle for posture in postures for angle in posture.angles)
        return dict(zip(self.joint_names, angles, strict=True))

    def gait(self, name: str = "") -> Gait:
        """Return the gait with this name, or for an empty name the robot file's.

        Raises:
            InputError: The robot has no such gait.
        """
        name = (name or self.walking.gait).lower()
        if not name:
            return next(filter(self.can_keep_up_with, self.gaits), self.gaits[0])
        by_name = {gait.name: gait for gait in self.gaits}
        if name not in by_name:
            raise InputError(
                f"a robot with these {len(self.legs)} legs has no 'gait' {shorten(name)}. "
                f"{suggest(name, by_name)}"
            )
        return by_name[name]

    def can_keep_up_with(self, gait: Gait) -> bool:
        """Return whether a gait needs no haste, or the joints end a swing before the body tips."""
        longest = max(_LONGEST_FALL * math.sqrt(self.height / GRAVITY), _SHORTEST_SWING)
        return gait.is_static or self._quickest_lift <= longest

    def phases(self, gait: Gait) -> list[float]:
        """Return when in the cycle each foot lifts, in the order of `legs`."""
        left, right = sides_of(self.legs)
        by_leg = dict(zip(left + right, gait.phases, strict=True))
        return [by_leg[index] for index in range(len(self.legs))]

    def period(self, gait: Gait) -> float:
        """Return the time of one cycle of a gait."""
        quickest = min(self._quickest_lift, self.swing_time)
        return max(self.swing_time / gait.tempo, quickest) / (1.0 - gait.duty)

    def top_speed(self, gait: Gait) -> float:
        """Return the greatest speed (m/s) at which a gait may carry any foot's home."""
        by_reach = self.stroke / (gait.duty * self.period(gait))
        # A swing makes up for the travel of a whole period, less the body's own speed.
        peak_ratio = swing.PEAK_TRAVEL_RATE / (1.0 - gait.duty) - 1.0
        by_joints = self.swing_speed / peak_ratio
        by_size = gait.pace * _FASTEST_WALK * math.sqrt(GRAVITY * self.height)
        return min(by_reach, by_joints, by_size)

    @cached_property
    def lever(self) -> float:
        """The distance from the base's origin to the farthest home."""
        return max(map(abs, self.homes))

    def limits(self) -> Limits:
        """Return the limits of speed and acceleration that suit the fastest gait."""
        speed = self._fastest
        acceleration = min(_ACCELERATION * GRAVITY, speed / (2 * self.swing_time))
        turning_speed = _TURN_SHARE * speed if len(self.legs) == 4 else speed
        values = (speed, turning_speed / self.lever, acceleration, acceleration / self.lever)
        return Limits(*(float(f"{value:.3g}") for value in values))

    def chassis(self) -> Chassis:
        """Return the equivalent chassis: four omni wheels, each named for the legs on its side."""
        radius = self.step_height
        max_speed = self._fastest / radius
        places = {
            "left legs": (0.0, self.lever, 0.0),
            "right legs": (0.0, -self.lever, 0.0),
            "front legs": (self.lever, 0.0, math.pi / 2),
            "rear legs": (-self.lever, 0.0, math.pi / 2),
        }
        return Chassis(
            Wheel("swedish", x, y, radius, name, heading, max_speed)
            for name, (x, y, heading) in places.items()
        )

    def footprint(self, body_points: Sequence[complex] = ()) -> Footprint:
        """Return the box that holds the hips, the knees, the stepping feet and any other points."""
        discs = [(point, 0.0) for point in body_points]
        for leg, posture in zip(self.legs, self.standing, strict=True):
            hip, thigh, knee = map(on_floor, posture.joint_points)
            discs += [(hip, leg.foot_radius), (thigh, leg.foot_radius)]
            discs.append((knee, leg.foot_radius + self.stroke / 4))
            discs.append((on_floor(posture.foot), leg.foot_radius + self.stroke / 2))
        return Footprint.box(
            back=round(min(centre.real - radius for centre, radius in discs), 3),
            front=round(max(centre.real + radius for centre, radius in discs), 3),
            right=round(min(centre.imag - radius for centre, radius in discs), 3),
            left=round(max(centre.imag + radius for centre, radius in discs), 3),
        )

    @property
    def _fastest(self) -> float:
        return max(map(self.top_speed, [self.gait(), *filter(self.can_keep_up_with, self.gaits)]))

    @cached_property
    def _hip_z(self) -> float:
        return fmean(leg.joints[0].offset[2] for leg in self.legs)

    @cached_property
    def _reaches(self) -> list[float]:
        pairs = zip(self.legs, self.standing, strict=True)
        return [reach(leg, posture, self.step_height) for leg, posture in pairs]

    @cached_property
    def _spacing(self) -> float:
        return min(abs(one - other) for one, other in combinations(self.homes, 2))

    @cached_property
    def _foot_speeds(self) -> list[tuple[float, float]]:
        return list(map(top_foot_speeds, self.legs, self.standing))

    @cached_property
    def _quickest_lift(self) -> float:
        """The shortest swing in which the joints can raise and lower a foot."""
        speed = _JOINT_SPEED_SHARE * min(vertical for _, vertical in self._foot_speeds)
        return max(swing.PEAK_LIFT_RATE * self.step_height / speed, _SHORTEST_SWING)
