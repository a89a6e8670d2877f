"""How fast the robot may pass someone who has stopped, or who has yielded to it.

They may set off again, so the speed grows with the gap g to them:

    v <= PASSING_SPEED + PASSING_RATE g.

That limit eases as they fall behind, or someone who tagged along would slow the robot for good.

Someone who has yielded may also step across in front. So the robot must not cover the gap in its
reaction time T. With s = 1 for someone straight ahead, and a half for someone at the side,

    v <= g / (s T).

This second limit bounds only the robot's travel, since so slow a turn would be lost in a dead band.
"""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from robot_kinematics.geometry import Twist
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.safety.stopping import Outlook
from robot_kinematics.safety.sweep import fastest_point_speed
from robot_kinematics.safety.track import MovingObstacle

PASSING_SPEED = 0.3
"""Right beside something that has moved and now stands, the speed is at most this (m/s)."""

PASSING_RATE = 0.8
"""That speed grows with the gap at this rate (1/s)."""

# The robot may always edge past someone who has yielded at this speed (m/s), as poor motors need.
_EDGING_SPEED = 0.12
# Someone straight behind the robot counts this much as being ahead of it.
_LEAST_SHARE_AHEAD = 0.15
# This keeps a divisor from being zero (s).
_SHORTEST_TIME = 1e-6


def passing_speed(
    footprint: Footprint, twist: Twist, obstacles: Sequence[MovingObstacle], outlook: Outlook
) -> float:
    """Return the highest speed (m/s) of the robot's fastest point, along a twist that moves it."""
    passed = [each for each in obstacles if each.is_passive]
    if not passed:
        return math.inf
    distances = footprint.distance(as_pairs(np.array([each.position for each in passed])))
    gaps = np.maximum(distances - [each.radius for each in passed], 0.0)
    # This is the origin's velocity while the fastest point moves at 1 m/s.
    course = complex(twist.vx, twist.vy) / fastest_point_speed(footprint, twist)

    speeds = []
    for each, gap in zip(passed, gaps.tolist(), strict=True):
        cosine = (course * cmath.rect(1.0, -cmath.phase(each.position))).real
        share_ahead = max((1 + cosine) / 2, _LEAST_SHARE_AHEAD)
        speeds.append((PASSING_SPEED + PASSING_RATE * gap) / min(2 * share_ahead, 1.0))
        if each.has_yielded and course != 0.0:
            seconds = share_ahead * (outlook.start - each.seen_at + outlook.latency)
            speeds.append(max(gap / max(seconds, _SHORTEST_TIME), _EDGING_SPEED) / abs(course))
    return min(speeds)
