"""UMBmark (Borenstein and Feng, 1996): a differential robot's track and radii from squares."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Pose
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import dead_reckon, end_error

End = tuple[float, float]
# The method takes the errors of a leg and of a corner to be small angles.
_LARGEST_ANGLE = 0.3


def square_end(chassis: Chassis, log: WheelLog) -> tuple[bool, End]:
    """Whether a run went clockwise, and its true end less its odometry, seen from its start."""
    poses = dead_reckon(chassis, log)
    if (end := end_error(log, poses)) is None:
        raise InputError(f"{log.name}: no true end. Fill in x and y on the last row.")
    turn = poses[-1, 2] - poses[0, 2]
    if not 1.2 * math.pi < abs(turn) < 2.5 * math.pi:
        raise InputError(f"{log.name}: it turns {turn:.1f} rad in all. Give a run round a square.")
    x, y, _ = Pose(*end[1][:2].tolist()).relative_to(Pose(yaw=log.anchor[1].yaw))
    return bool(turn < 0), (x, y)


def umbmark(
    chassis: Chassis, side: float, clockwise: Sequence[End], counter_clockwise: Sequence[End]
) -> Chassis:
    """Each end is where the robot stopped less where it believed it did, in the start's frame."""
    driven = [wheel for wheel in chassis.wheels if wheel.joint]
    sides = {math.copysign(1, Pose(w.x, w.y).relative_to(chassis.axle).y) for w in driven}
    if (chassis.mobility, chassis.steerability, len(sides)) != (2, 0, 2):
        raise InputError("UMBmark is for differential and skid robots. Use 'calibrate' for others.")
    if not clockwise or not counter_clockwise:
        raise InputError("UMBmark needs runs both ways. Give clockwise and counter-clockwise ones.")
    right_way, left_way = (fmean(x for x, _ in ends) for ends in (clockwise, counter_clockwise))
    corner, bend = (right_way + left_way) / (-4 * side), (right_way - left_way) / (-4 * side)
    if max(abs(corner), abs(bend)) > _LARGEST_ANGLE:
        raise InputError("the ends are too far off for this square. Give all lengths in metres.")
    widening = (math.pi / 2) / (math.pi / 2 - corner)
    offsets = [
        Pose(w.x, w.y).relative_to(chassis.axle).y for w in chassis.effective_wheels if w.joint
    ]
    # Half the track over the radius of a leg is how much larger the right wheel is than the mean.
    excess = widening * (max(offsets) - min(offsets)) * math.sin(bend / 2) / side
    wheels, slides = [], any(wheel.slides for wheel in driven)
    for wheel in chassis.wheels:
        if wheel.joint:
            along, across, _ = Pose(wheel.x, wheel.y).relative_to(chassis.axle)
            x, y, _ = chassis.axle.compose(Pose(along, across * (1.0 if slides else widening)))
            radius = wheel.radius * (1 - excess if across > 0 else 1 + excess)
            wheel = replace(wheel, x=x, y=y, radius=radius)
        wheels.append(wheel)
    return Chassis(wheels, chassis.track_multiplier * (widening if slides else 1.0))
