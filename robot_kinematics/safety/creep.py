"""Lets a robot with a noisy lidar creep along a wall, or away from it.

The guard adds the noise to its margin, and lets no point inside that come nearer. That alone would
trap a robot that stands close beside a wall: to drive on, it must near the returns ahead, and to
turn away, it must swing one end out.

So for a curve that leads along such a wall or away from it, the wall's returns are averaged (see
`near_walls`), and lose most of their allowance for noise. The end that swings out may also use a
part of the margin. The gaps that remain are fixed, so they cannot ratchet down.
"""

from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints, Twist
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.safety.contacts import Obstacles
from robot_kinematics.safety.near_walls import near_walls
from robot_kinematics.safety.sweep import arc_path, fastest_point_speed

CREEPING_SPEED = 0.12
"""No point of a robot that creeps is faster than this (m/s)."""

# The averaged returns of a wall are rid of this share of the noise.
_AVERAGED_OUT = 0.75
# An end may swing into the margin by this many deviations of the noise, up to a length (m) and up
# to a share of the margin.
_SWING_DEVIATIONS = 2.0
_LARGEST_SWING = 0.0125
_LARGEST_SWING_SHARE = 0.5
# A curve is judged from a first travel (m) on, and up to this many times the robot's reach.
_FIRST_TRAVEL = 0.05
_JUDGED_REACHES = 2.5
# It leads along a wall if it nears it by less than this share of its travel.
_GRAZING_SLOPE = 0.1
# It leads straight at a point if a short step (m) nears that by this share of its length.
_PROBE = 0.001
_HEAD_ON_SHARE = 0.85


class Concession(NamedTuple):
    """The obstacles for a creep, and how far the robot may swing into the margin of each (m)."""

    obstacles: Obstacles
    swings: Array


def concession(
    footprint: Footprint,
    twist: Twist,
    obstacles: Obstacles,
    gaps: Array,
    margin: float,
    noise: float,
) -> Concession | None:
    """Return what a creep on a twist's curve is allowed, or None if it passes no near wall.

    Args:
        footprint: The robot's outline.
        twist: The command.
        obstacles: The sensed obstacles.
        gaps: The distance from the footprint to each (m).
        margin: The guard's margin (m).
        noise: The deviation of the lidar's ranges (m).
    """
    # In a slow spin the wheels stall by turns, and the robot wanders too far for so small a gap.
    if abs(twist.w) * footprint.reach > twist.speed:
        return None
    if _heads_for_nearest(footprint, twist, obstacles.points, gaps):
        return None
    walls = near_walls(footprint, obstacles.points, gaps, margin, noise)
    if not walls:
        return None
    swing = min(_SWING_DEVIATIONS * noise, _LARGEST_SWING, _LARGEST_SWING_SHARE * margin)
    seconds = _JUDGED_REACHES * footprint.reach / fastest_point_speed(footprint, twist)
    path = arc_path(footprint, twist, seconds)
    travels = np.append(0.0, path.travels)
    passed = [
        wall
        for wall in walls
        if _leads_past(wall.gaps_along(footprint, path), travels, margin, swing)
    ]
    if not passed:
        return None

    points = obstacles.points.copy()
    errors = obstacles.errors.copy()
    swings = np.zeros(len(points))
    for wall in passed:
        points[wall.indices] = wall.points
        errors[wall.indices] = np.maximum(errors[wall.indices] - _AVERAGED_OUT * noise, 0.0)
        swings[wall.indices] = swing
    return Concession(Obstacles(points, errors), swings)


def _heads_for_nearest(
    footprint: Footprint, twist: Twist, points: ComplexPoints, gaps: Array
) -> bool:
    """Return whether the robot drives almost straight at the nearest point. It saves much work."""
    if len(points) == 0:
        return False
    nearest = gaps.argmin()
    point = points[nearest] - _PROBE * complex(twist.vx, twist.vy) / twist.speed
    gap = footprint.distance(np.array((point.real, point.imag)))
    return bool(gaps[nearest] - gap > _HEAD_ON_SHARE * _PROBE)


def _leads_past(gaps: Array, travels: Array, margin: float, swing: float) -> bool:
    """Return whether a path with these gaps to a wall leads along it or away. All are in metres.

    It must come to a pose that is hardly nearer than its start, and no further inside the margin.
    """
    start = gaps[0]
    is_out = gaps >= np.maximum(start - _GRAZING_SLOPE * travels, min(start, margin))
    is_reached = np.minimum.accumulate(gaps) >= min(start, margin - swing)
    return bool((is_out & is_reached & (travels > _FIRST_TRAVEL)).any())
