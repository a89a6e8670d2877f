"""Ends a goal that lies close to an obstacle, instead of waiting or shuffling there for long.

The controller parks without regard to obstacles. If the robot ends its route a little to one side,
it turns toward the goal, for which a tight place has no room. The guard may also hold it short.

| What happens | The robot |
|---|---|
| The goal is tighter than the guard's margin | fails it soon, unless the obstacle has moved in |
| It cannot park, but is a few centimetres from the goal | settles: it turns to the goal's heading |
| It cannot park, and is further out | backs away and comes again, a few times |
"""

import math

import numpy as np

from robot_kinematics.geometry import Pose, wrap_angle
from robot_kinematics.navigation.direct_routes import turn_in_place
from robot_kinematics.navigation.goal_room import GoalRoom
from robot_kinematics.navigation.no_plan import BlockedGoalError, NoPlanError, TightGoalError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import Route, position_of
from robot_kinematics.navigation.vehicle import Vehicle

# A goal that has been too tight for this long (s) has been so in many scans.
_CONFIRMING_TIME = 2.0
# A goal is tight if it has less clearance than this (m). The guard keeps most from what has passed
# into a blind sector.
_TIGHT_CLEARANCE = 0.2
# The robot has all but reached its goal within this distance (m), and tries so many times to park.
_NEAR_GOAL = 0.3
_MOST_TRIES = 3
# It may settle within this distance (m) and this angle (rad) of the goal.
_SETTLING_DISTANCE = 0.05
_SETTLING_ANGLE = 0.2
# It settles with a turn, and if the guard holds that too, as it stands.
_MOST_SETTLINGS = 2
# A robot that has turned this far back out of its final heading (rad) has begun a manoeuvre.
_TURNING_AWAY = 0.15


class TightArrival:
    """What has been learnt about the room at one goal."""

    def __init__(self, vehicle: Vehicle, obstacle_map: ObstacleMap) -> None:
        self._vehicle = vehicle
        self._obstacle_map = obstacle_map
        self._too_tight_since = math.inf
        self._has_obstacle_moved_in = False
        self._least_heading_error = math.inf
        self._tries = 0
        self._settlings = 0

    def is_hopeless(self, error: NoPlanError, room: GoalRoom, now: float) -> bool:
        """Take a failed plan, and return whether waiting will not make the goal any roomier."""
        if not isinstance(error, BlockedGoalError):
            self._too_tight_since = math.inf
            return False
        reach = self._vehicle.footprint.reach + _TIGHT_CLEARANCE
        obstacles = self._obstacle_map.points_near(position_of(room.pose), reach)
        if len(obstacles) > 0 and self._obstacle_map.were_free(obstacles).any():
            self._has_obstacle_moved_in = True
        if self._has_obstacle_moved_in or not isinstance(error, TightGoalError):
            self._too_tight_since = math.inf
            return False
        self._too_tight_since = min(self._too_tight_since, now)
        return now - self._too_tight_since >= _CONFIRMING_TIME

    def is_turning_away(self, axle: Pose, ahead: Route) -> bool:
        """Return whether the robot has ended its route, and now turns out of the last heading."""
        if self._vehicle.is_car or ahead.distances[-1] > _SETTLING_DISTANCE:
            self._least_heading_error = math.inf
            return False
        error = abs(wrap_angle(float(ahead.headings[-1]) - axle.yaw))
        self._least_heading_error = min(self._least_heading_error, error)
        return error > self._least_heading_error + _TURNING_AWAY

    def is_near_tight_goal(self, axle: Pose, room: GoalRoom) -> bool:
        """Return whether the robot has all but reached a goal that is tight."""
        return room.clearance < _TIGHT_CLEARANCE and axle.distance_to(room.pose) < _NEAR_GOAL

    def settle(self, axle: Pose, room: GoalRoom) -> Route | None:
        """Return the route on which a robot that cannot park may end, or None to try again.

        Raises:
            NoPlanError: It has tried often enough.
        """
        self._least_heading_error = math.inf
        distance = axle.distance_to(room.pose)
        if distance <= _SETTLING_DISTANCE and self._settlings < _MOST_SETTLINGS:
            self._settlings += 1
            heading = room.goal.yaw
            if self._settlings == 1 and not self._vehicle.is_car:
                return turn_in_place(axle, heading)
            if heading is None or abs(wrap_angle(heading - axle.yaw)) < _SETTLING_ANGLE:
                return Route(np.array([position_of(axle)]), np.array([axle.yaw]))
        self._settlings = 0
        self._tries += 1
        if self._tries < _MOST_TRIES:
            return None
        raise NoPlanError(
            f"the goal is too tight: the guard holds the robot {100 * distance:.0f} cm from it, "
            "to allow for the lidar's noise and blind spots. Move the goal away from the obstacle."
        )
