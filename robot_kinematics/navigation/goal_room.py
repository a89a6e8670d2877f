"""Whether the robot fits at a goal, and where it may stop if the goal is tight.

A goal may be as tight as the guard's margin. But the guard keeps further from what a noisy lidar
sees, so the route then ends a little way out, at the nearest place that the guard lets it reach.

The noise also blurs the map, and most where it has been seen from afar. So a goal gets the benefit
of the doubt until the robot is there, and is then judged again.
"""

import math

import numpy as np

from robot_kinematics.geometry import Pose
from robot_kinematics.navigation.clearance import END_TOLERANCE, clearance_at
from robot_kinematics.navigation.no_plan import BlockedGoalError, TightGoalError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import Route, position_of
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.world.description import Place

# At how many headings the robot is tried on a goal that leaves the heading free.
_HEADINGS = 16
# These are in deviations of the lidar's noise: the clearance on the map that the guard wants beyond
# its margin, and by how much the map may understate a clearance from afar and from close by.
_GUARD_DEVIATIONS = 1.25
_FAR_DOUBT_DEVIATIONS = 3.0
_NEAR_DOUBT_DEVIATIONS = 1.2
# A robot within this distance of its goal is close by (m).
_CLOSE_BY = 0.5
# The goal is shifted by these distances (m), in each of the directions.
_SHIFTS = np.linspace(0.005, 0.035, 7)
_DIRECTIONS = np.exp(1j * np.linspace(0.0, math.tau, 16, endpoint=False))
# Clearances are measured up to this much beyond the guard's margin (m).
_MEASURED_PAST_MARGIN = 0.25


class GoalRoom:
    """The room that a footprint has at one goal of its axle, given the guard's `margin` (m).

    Attributes:
        goal: The goal.
        pose: The goal's pose. If its heading is free, it has the one with the most clearance.
        clearance: The distance from the footprint to the nearest obstacle there (m).
    """

    def __init__(
        self, goal: Place, footprint: Footprint, obstacle_map: ObstacleMap, margin: float
    ) -> None:
        self.goal = goal
        self._footprint = footprint
        self._obstacle_map = obstacle_map
        self._margin = margin
        self.pose = goal.pose
        if goal.yaw is None:
            poses = [Pose(goal.x, goal.y, step * math.tau / _HEADINGS) for step in range(_HEADINGS)]
            self.pose = max(poses, key=lambda pose: self._clearance(obstacle_map, pose))
        self.clearance = self._clearance(obstacle_map, self.pose)

    def require_fit(self, axle: Pose) -> None:
        """Raise BlockedGoalError if the goal is too tight, as far as a robot at `axle` can tell."""
        least = self._margin - END_TOLERANCE
        keep_out = self._obstacle_map.keep_out
        if keep_out.is_entered_by(self._footprint, self.pose, least):
            raise BlockedGoalError(
                f"at the goal, the robot would be in {keep_out.name}. Move the goal."
            )
        if self.clearance >= least:
            return
        is_close_by = axle.distance_to(self.pose) < _CLOSE_BY
        deviations = _NEAR_DOUBT_DEVIATIONS if is_close_by else _FAR_DOUBT_DEVIATIONS
        doubt = deviations * self._obstacle_map.possible_noise
        given = self._clearance(self._obstacle_map.without_sensed(), self.pose)
        best_case = min(self.clearance + doubt, given)
        if best_case < 0.0:
            raise BlockedGoalError("the robot would touch an obstacle at the goal. Move the goal.")
        if best_case < least:
            raise TightGoalError(
                f"the goal is too tight: it leaves about {100 * max(self.clearance, 0.0):.1f} cm "
                f"to an obstacle, and the guard keeps {100 * self._margin:.1f} cm. "
                "Move the goal, or lower guard_margin."
            )

    def eased(self) -> Place:
        """Return the nearest place that has the room which the guard wants, or else the most."""
        wanted = self._margin - END_TOLERANCE + _GUARD_DEVIATIONS * self._obstacle_map.noise
        if self.clearance >= wanted:
            return self.goal
        positions = position_of(self.pose) + np.outer(_SHIFTS, _DIRECTIONS)
        poses = Route(positions.ravel(), np.full(positions.size, self.pose.yaw))
        up_to = self._margin + _MEASURED_PAST_MARGIN
        clearances = self._obstacle_map.clearances(self._footprint, poses, up_to)
        clearances = clearances.reshape(positions.shape)
        ring = np.minimum(clearances.max(axis=1), wanted).argmax()
        if clearances[ring].max() <= self.clearance:
            return self.goal
        best = complex(positions[ring, clearances[ring].argmax()])
        return Place(best.real, best.imag, self.goal.yaw)

    def lets_spin(self) -> bool:
        """Return whether the guard would let the robot turn right round at the goal."""
        gap = self._margin + _GUARD_DEVIATIONS * self._obstacle_map.noise
        reach = self._footprint.reach + gap
        return len(self._obstacle_map.points_near(position_of(self.pose), reach)) == 0

    def _clearance(self, obstacle_map: ObstacleMap, pose: Pose) -> float:
        up_to = self._margin + _MEASURED_PAST_MARGIN
        return clearance_at(pose, self._footprint, obstacle_map, up_to)
