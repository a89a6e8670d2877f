"""How well a gait balances, found by walking it forward without forces.

The static margin is the distance from the centre of mass c to the edge of the support polygon. The
zero moment point is where the floor's push acts: c - (h / g) c'', with h the height of c. The robot
tips when that point leaves the polygon. A margin is negative outside the polygon, and two feet make
only a line, so a gait on two feet is always falling from one pair toward the next.
"""

import math
from typing import NamedTuple

import numpy as np

from robot_kinematics.chassis.limits import attainable
from robot_kinematics.geometry import ORIGIN, Array, Twist
from robot_kinematics.legged.body import GRAVITY, LeggedBody
from robot_kinematics.legged.gait import Gait
from robot_kinematics.legged.support import margin
from robot_kinematics.legged.walker import Walker
from robot_kinematics.robot.description import Robot

_SAMPLES_IN_A_CYCLE = 120
# The walk builds up its speed over the first number of cycles, and is measured after the second.
_RAMP_CYCLES = 2
_SETTLING_CYCLES = 4
# Enough to ask more than any robot's top speed (m/s).
_FULL_SPEED = Twist(vx=1000.0)


class Cycle(NamedTuple):
    """One cycle of a steady walk. Points are x + iy (m), in the base frame without its sway.

    Attributes:
        gait: The gait.
        twist: The twist that it walks at.
        period: The time of the cycle (s).
        feet: Where the feet are, shaped (samples, legs).
        is_down: Whether each of them is on the floor.
        centres: The centre of mass, shaped (samples,).
        zero_moment_points: The zero moment point, shaped (samples,).
    """

    gait: Gait
    twist: Twist
    period: float
    feet: Array
    is_down: Array
    centres: Array
    zero_moment_points: Array

    def margins(self, points: Array) -> Array:
        """Return how far a point of each sample is inside that sample's support polygon (m)."""
        samples = zip(self.feet, self.is_down, points, strict=True)
        return np.array([margin(feet[is_down], point) for feet, is_down, point in samples])


def steady_cycle(robot: Robot, body: LeggedBody, gait: Gait, twist: Twist | None = None) -> Cycle:
    """Return a cycle at a twist, slowed to the gait's top speed. By default it goes forward."""
    walker = Walker(body, robot.balance_point, gait)
    twist = walker.slowed(attainable(robot.chassis, robot.limits, twist or _FULL_SPEED))
    period = walker.cycle_time(twist)
    seconds = period / _SAMPLES_IN_A_CYCLE
    for index in range(_SETTLING_CYCLES * _SAMPLES_IN_A_CYCLE):
        share = min(index / (_RAMP_CYCLES * _SAMPLES_IN_A_CYCLE), 1.0)
        walker.step(twist.scaled(share), seconds)

    # The second differences need one more sample at each end.
    pose = ORIGIN
    feet = []
    is_down = []
    centres = []
    headings = []
    path = []
    for _ in range(_SAMPLES_IN_A_CYCLE + 2):
        pose = pose.advance(twist, seconds * walker.step(twist, seconds))
        feet.append([foot.point for foot in walker.feet])
        is_down.append([foot.is_down for foot in walker.feet])
        centres.append(complex(*robot.balance_point) + walker.sway.offset)
        headings.append(complex(math.cos(pose.yaw), math.sin(pose.yaw)))
        path.append(complex(pose.x, pose.y) + headings[-1] * centres[-1])
    accelerations = np.diff(path, 2) / seconds**2 / np.array(headings[1:-1])
    inner_centres = np.array(centres[1:-1])
    zero_moment_points = inner_centres - body.mass_height / GRAVITY * accelerations
    return Cycle(
        gait,
        twist,
        period,
        np.array(feet[1:-1]),
        np.array(is_down[1:-1]),
        inner_centres,
        zero_moment_points,
    )
