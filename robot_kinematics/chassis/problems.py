"""Why a chassis cannot be driven, in words that name its wheels."""

import math
from collections.abc import Iterable

from robot_kinematics.chassis.constraints import grouped
from robot_kinematics.chassis.freedom import has_known_direction
from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.geometry import Twist


def blockers(chassis: Chassis) -> list[str]:
    """What keeps the nodes from driving this chassis or from computing its odometry."""
    if not chassis.mobility:
        return [f"The chassis cannot move: {_what_binds(chassis)}"]
    problems = [
        f"{_names([wheel])} has a 'joint', but the way it points is unknown. "
        "Give it a 'steering_joint', or remove its 'joint'."
        for wheel in chassis.wheels
        if wheel.joint and not has_known_direction(wheel)
    ]
    if hidden := chassis.freedom.unsensed:
        sensed = [wheel for wheel in chassis.wheels if wheel.joint]
        passive = [w for w in chassis.wheels if not w.joint and w.type != "castor"]
        unsteered = [w for w in chassis.wheels if w.steers and not w.steering_joint]
        cures = [f"give a 'joint' to {_names(passive, 'or')}"] if passive else []
        cures += [f"give a 'steering_joint' to {_names(unsteered, 'or')}"] if unsteered else []
        problems.append(
            f"The joints cannot give odometry: {_motion(hidden[0])} turns "
            f"{f'none of {_names(sensed)}' if sensed else 'no joint'}. To cure it, "
            f"{', or '.join(cures) or 'check their headings and roller angles, or add a wheel'}."
        )
    return problems


def cautions(chassis: Chassis) -> list[str]:
    """What is drivable, but is seldom what the builder meant."""
    if chassis.maneuverability != 1:
        return []
    return [f"The chassis can only follow one line or circle: {_what_binds(chassis)}"]


def _what_binds(chassis: Chassis) -> str:
    gripping = [wheel for wheel in chassis.wheels if wheel.holds_course]
    text = (
        f"the axes of {_names(gripping or chassis.wheels)} are not one line. Put fixed wheels on "
        "one axle, steer the others, or mark wheels that skid with 'slides: true'."
    )
    for key in ("joint", "steering_joint"):
        for joint, wheels in grouped(chassis.wheels, key).items():
            if len(wheels) > 1:
                return f"{text} Or '{joint}' couples wheels that must differ: give each its own."
    return text


def _names(wheels: Iterable[Wheel], word: str = "and") -> str:
    *others, last = dict.fromkeys(wheel.label for wheel in wheels)
    return f"{', '.join(others)} {word} {last}" if others else last


def _motion(twist: Twist) -> str:
    if twist.icr and math.hypot(*twist.icr) < 100:
        x, y = (round(value, 3) + 0.0 for value in twist.icr)
        return f"turning about ({x:g}, {y:g})"
    return f"moving toward {math.degrees(math.atan2(twist.vy, twist.vx)) % 180:.0f} deg"
