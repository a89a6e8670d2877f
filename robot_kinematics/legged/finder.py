"""A legged robot from a URDF.

A leg is a chain of three revolute joints that hangs from the body, beside others like it. Its foot
is the ball at its end, or else the point of its last link that is farthest from the knee. Any other
joints, such as an arm's, are taken to stay at zero.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from robot_kinematics.errors import InputError, shorten
from robot_kinematics.formats.legs_section import gaits_for
from robot_kinematics.geometry import Array
from robot_kinematics.legged.body import GRAVITY, LEG_NOISE, LeggedBody, Walking, check_leg_count
from robot_kinematics.legged.leg import Leg, LegJoint
from robot_kinematics.legged.stance import neutral_angle, with_stance
from robot_kinematics.legged.vectors import Vector, rotated
from robot_kinematics.robot.description import Robot
from robot_kinematics.urdf.exporter import UNLIMITED
from robot_kinematics.urdf.limbs import Limb, is_wheel_on_leg, joint_range, limbs_of
from robot_kinematics.urdf.mass import MIN_TOTAL_MASS
from robot_kinematics.urdf.notes import warning
from robot_kinematics.urdf.sensor_finder import find_imu, find_sensors
from robot_kinematics.urdf.source import XmlElement
from robot_kinematics.urdf.tree import Link, origin_transform

# Lengths (m), directions and angles (rad) are rounded to this many decimals.
_DECIMALS = 6
# A ball is the foot if it reaches this share of the way to the last link's farthest point.
_BALL_REACH = 0.95
# Without a ball, the foot is the mean of the points that reach this share of that way.
_TIP_REACH = 0.98
# A shank that is shorter than this share of its thigh has no known end.
_LEAST_SHANK = 0.1
# A limb is no leg if its first joint is this share of its length above or below the others'.
_HIP_HEIGHT_SPREAD = 0.25
# The body's turn is accelerated with at most this coefficient of friction at the feet.
_TURNING_GRIP = 0.4


def import_legged(root: XmlElement, base: Link, name: str, notes: list[str]) -> Robot:
    """Return the robot whose links hang from `base`, and add to `notes` what was assumed.

    Raises:
        InputError: It is a biped, has wheels on its legs, or has legs that cannot walk here.
    """
    with root.blamed():
        limbs = _leg_limbs(base, notes)
        parts = _Parts(base, limbs)
        names = _leg_names(limbs)
        legs = with_stance(list(map(_read_leg, limbs, names)), parts.level_centre_of_mass)
        body = LeggedBody(tuple(legs), gaits_for(legs), Walking())
        body = replace(body, walking=_chosen_settings(body, parts))

    centre = parts.level_centre_of_mass(legs)
    limits = body.limits()
    turn_acceleration = min(limits.turn_acceleration, parts.turn_acceleration(body))
    robot = Robot(
        name=name,
        chassis=body.chassis(),
        footprint=body.footprint(parts.outline(legs)),
        limits=replace(limits, turn_acceleration=float(f"{turn_acceleration:.3g}")),
        # A walker's sensor links often aim at the floor, and the guard would wait for each.
        sensors=find_sensors(root, base, notes, by_name=False),
        imu=find_imu(root, base, notes),
        mass=round(parts.mass, 4) if parts.has_mass else None,
        center_of_mass=(round(centre.real, 4) + 0.0, round(centre.imag, 4) + 0.0),
        base_frame=base.name,
        noise=LEG_NOISE,
        legged=body,
    )
    notes.append(
        f"It stands {body.height:.3g} m high at the hips, and walks in a {body.gait().name} at up "
        f"to {limits.speed:g} m/s. Check that the 'stance' bends each knee the right way."
    )
    if not all(map(body.can_keep_up_with, body.gaits)):
        notes.append(
            "By the URDF's 'velocity' limits, its joints are too slow for a quicker gait. If those "
            "are only placeholders, correct them and import it again."
        )
    if not parts.has_mass:
        notes.append(warning("It has no masses. Check 'center_of_mass', on which balance rests."))
    if base.meshes is not None and base.meshes.unread:
        notes.append(warning("Some meshes were not read. Check each 'foot', and the footprint."))
    return robot


def _chosen_settings(body: LeggedBody, parts: "_Parts") -> Walking:
    """Return the settings with the derived values written out, for the user to see and change."""
    return Walking(
        gait=body.gait().name,
        step_height=round(body.step_height, 3),
        swing_time=round(body.swing_time, 3),
        mass_height=max(round(parts.centre_of_mass(body.legs)[2] - body.floor_z, 3), 0.0),
    )


def _leg_limbs(base: Link, notes: list[str]) -> list[Limb]:
    """Return the limbs that are legs, or refuse the robot by the name of its kind."""
    limbs = limbs_of(base)
    if wheeled := [limb for limb in limbs if is_wheel_on_leg(limb, limbs)]:
        raise InputError(
            f"{shorten(wheeled[0][-1].joint_name)} is a wheel on a leg, and wheels on legs are not "
            "supported. Make either the wheels' joints or the legs' joints fixed."
        )
    jointed = [limb for limb in limbs if len(limb) >= 2]
    legs = _at_one_height([limb for limb in jointed if len(limb) == 3])
    if len(legs) < 4:
        _refuse(jointed)
    check_leg_count(len(legs))
    for limb in legs:
        _check_joints(limb, legs)
    if others := [limb[0].joint_name for limb in limbs if limb not in legs]:
        names = ", ".join(map(shorten, dict.fromkeys(others)))
        notes.append(f"These joints belong to no leg, and are left alone: {names}.")
    return legs


def _at_one_height(limbs: list[Limb]) -> list[Limb]:
    """Return the limbs whose first joints are level with most, unlike a neck's or an arm's."""
    if not limbs:
        return []
    heights = [float(limb[0].position[2]) for limb in limbs]
    usual = median(heights)
    spread = _HIP_HEIGHT_SPREAD * median(map(_span, limbs))
    return [limb for limb, z in zip(limbs, heights, strict=True) if abs(z - usual) <= spread]


def _span(limb: Limb) -> float:
    """Return about how long a limb is (m), taking its last part to be like the longest other."""
    parts = np.linalg.norm(np.diff([link.position for link in limb], axis=0), axis=1)
    return float(parts.sum() + parts.max())


def _refuse(jointed: list[Limb]) -> None:
    """Raise the InputError that names what kind of robot has these limbs."""
    by_hip = {limb[0]: limb for limb in sorted(jointed, key=len)}
    lowest = min(by_hip.values(), key=lambda limb: limb[0].position[2])
    ceiling = lowest[0].position[2] + _HIP_HEIGHT_SPREAD * _span(lowest)
    legs = [limb for hip, limb in by_hip.items() if hip.position[2] <= ceiling]
    odd = next((limb for limb in legs if len(limb) != 3), None)
    if len(legs) > 2 and odd is not None:
        raise InputError(
            f"the leg at {shorten(odd[0].joint_name)} has {len(odd)} joints, and only legs of "
            "three joints are supported. Make any joint that no motor drives fixed."
        )
    check_leg_count(len(legs))
    raise InputError("its legs are not alike. Only four or more legs of three joints can walk.")


def _check_joints(limb: Limb, legs: list[Limb]) -> None:
    for link in limb:
        name = shorten(link.joint_name)
        if not link.turns or link.joint.children("mimic"):
            raise link.joint.error(
                f"{name} slides or mimics another joint. A leg needs three revolute joints, "
                "each with a motor of its own."
            )
        if sum(link in other for other in legs) > 1:
            raise link.joint.error(f"{name} moves several legs, as a spine does. Make it fixed.")


def _leg_names(limbs: list[Limb]) -> list[str]:
    """Name each leg by the part of its first joint's name that differs from the others'."""
    names = [limb[0].joint_name for limb in limbs]
    words = [name.split("_") for name in names]
    shared = set(words[0]).intersection(*words)
    short = ["_".join(word for word in each if word not in shared) for each in words]
    return short if all(short) and len(set(short)) == len(short) else names


def _vector(values: Array) -> Vector:
    x, y, z = (values.round(_DECIMALS) + 0.0).tolist()
    return x, y, z


def _read_leg(limb: Limb, name: str) -> Leg:
    """Return the leg, with its neutral angles as its stance."""
    joints = []
    previous = np.zeros(3)
    for link in limb:
        lower, upper = joint_range(link)
        if upper - lower > 2 * math.tau:
            lower, upper = max(lower, -math.tau), min(upper, math.tau)
        speed = link.joint.child("limit").number("velocity")
        with link.joint.blamed():
            joint = LegJoint(
                link.joint_name, _vector(link.position - previous), _vector(link.axis), lower, upper
            )
        joints.append(replace(joint, max_speed=speed) if 0 < speed < UNLIMITED else joint)
        previous = link.position

    foot, radius = _foot(limb[-1])
    if np.linalg.norm(foot) < _LEAST_SHANK * math.hypot(*joints[2].offset):
        raise limb[-1].element.error(
            f"the link {shorten(limb[-1].name)} shows no foot. Put its mesh where it can be read, "
            "or fix an empty link to its tip."
        )
    hip, thigh, knee = (neutral_angle(joint.lower, joint.upper) for joint in joints)
    return Leg(name, tuple(joints), _vector(foot), (hip, thigh, knee), radius)


def _foot(shank: Link) -> tuple[Array, float]:
    """Return the foot's centre, from the knee (m), and its radius (m)."""
    links = shank.descendants()
    shapes = [shape for link in links for shape in link.shapes()]
    points = np.vstack([link.position for link in links] + [shape.points for shape in shapes])
    points = points - shank.position
    # Distances are from the knee's axis, so that a wide shank's corners do not count as farther.
    distances = np.linalg.norm(np.cross(points, shank.axis), axis=1)
    balls = [
        (shape.position - shank.position, shape.radius)
        for shape in shapes
        if shape.kind == "sphere"
    ]
    for centre, radius in sorted(balls, key=lambda ball: -np.linalg.norm(ball[0])):
        if np.linalg.norm(centre) + radius >= _BALL_REACH * distances.max():
            return centre, radius
    tips = points[distances >= _TIP_REACH * distances.max()]
    return (tips.min(axis=0) + tips.max(axis=0)) / 2, 0.0


class _Parts:
    """The masses and shapes of all links, which move with the legs' joints."""

    def __init__(self, base: Link, limbs: list[Limb]) -> None:
        self._links = base.descendants()
        self._limbs = limbs
        self._inertials = [link.element.child("inertial") for link in self._links]
        self._masses = np.array(
            [max(each.child("mass").number("value"), 0.0) for each in self._inertials]
        )
        self.mass = float(self._masses.sum())
        self.has_mass = MIN_TOTAL_MASS < self.mass < math.inf

    def centre_of_mass(self, legs: Sequence[Leg]) -> Vector:
        """Return it with the legs at their stance. Without masses, it is the middle of the hips."""
        if not self.has_mass:
            return _vector(np.mean([leg.joints[0].offset for leg in legs], axis=0))
        return _vector(self._masses @ self._inertial_frames(legs)[:, :3, 3] / self.mass)

    def level_centre_of_mass(self, legs: Sequence[Leg]) -> complex:
        """Return the centre of mass as x + iy."""
        x, y, _ = self.centre_of_mass(legs)
        return complex(x, y)

    def turn_acceleration(self, body: LeggedBody) -> float:
        """Return the turn acceleration (rad/s²) that the feet's grip can give this inertia."""
        if not self.has_mass:
            return math.inf
        inertia = 0.0
        frames = self._inertial_frames(body.legs)
        for inertial, mass, frame in zip(self._inertials, self._masses, frames, strict=True):
            moments = [inertial.child("inertia").number(key) for key in ("ixx", "iyy", "izz")]
            inertia += frame[2, :3] ** 2 @ np.abs(moments) + mass * (frame[:2, 3] ** 2).sum()
        torque = _TURNING_GRIP * self.mass * GRAVITY * body.lever
        return float(torque / inertia) if 0.0 < inertia < math.inf else math.inf

    def outline(self, legs: Sequence[Leg]) -> list[complex]:
        """Return two corners of the box round each link's shapes, with the legs at their stance."""
        corners = []
        for link in self._links:
            motion = self._motion(link, legs)
            for shape in link.shapes():
                if shape.has_points:
                    points = (shape.points @ motion[:3, :3].T + motion[:3, 3])[:, :2]
                    corners += [complex(*points.min(axis=0)), complex(*points.max(axis=0))]
        return corners

    def _inertial_frames(self, legs: Sequence[Leg]) -> Array:
        pairs = zip(self._links, self._inertials, strict=True)
        return np.array(
            [self._motion(link, legs) @ link.frame @ origin_transform(each) for link, each in pairs]
        )

    def _motion(self, link: Link, legs: Sequence[Leg]) -> Array:
        """Return the transform that takes a link from all angles at zero to the stance."""
        above = {link, *link.ancestors()}
        motion = np.eye(4)
        for limb, leg in zip(self._limbs, legs, strict=True):
            for moved, joint, angle in zip(limb, leg.joints, leg.stance, strict=True):
                if moved in above:
                    motion = motion @ _turn_about(joint.unit_axis, moved.position, angle)
        return motion


def _turn_about(axis: Vector, point: Array, angle: float) -> Array:
    """Return the transform that turns by an angle about the line through a point."""
    units = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    transform = np.eye(4)
    transform[:3, :3] = np.transpose(
        [rotated(unit, axis, math.cos(angle), math.sin(angle)) for unit in units]
    )
    transform[:3, 3] = point - transform[:3, :3] @ point
    return transform
