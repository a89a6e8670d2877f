"""The collision guard: slows a command until the robot could stop before every obstacle.

It keeps the command's curve, and chooses the share s of its speed in two stages.

1. A robot that holds s times the twist stops after s L + s² B seconds' worth of the whole twist,
   where L is the latency and B is half of the braking time. The guard finds how long the twist
   could be held before the footprint came within the margin of a point, and solves for s.
2. The robot is not on that curve yet, and has commands still to carry out. So the guard predicts
   the ways on which it may come to rest (see `stopping`), and checks those too. If one is not
   clear, it tries half the speed and then brakes, which was found safe a moment ago.

Unequal motors bend every path by an unknown curvature k. After a distance d, that has moved a point
at a radius r by up to k (r d + d² / 2). Even a robot that strays so far must keep half the margin.
So it is slow beside a wall, and quick in the open.

Each point is judged alone. One that is already inside the margin may come no nearer, and leaves the
margin to all others as it is.

A command that this all but stops beside a wall gets a second hearing, at a `creep`.

A controller's commands differ little from one to the next. So one that passes with room to spare
earns a `Permit`, under which similar ones pass unchecked for a moment.
"""

import math
from typing import NamedTuple

import numpy as np

from robot_kinematics.chassis.limits import attainable
from robot_kinematics.geometry import STOP, Array, Twist, clamp
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.motors import MotorResponse
from robot_kinematics.safety.contacts import Obstacles
from robot_kinematics.safety.creep import CREEPING_SPEED, concession
from robot_kinematics.safety.range_noise import NEGLIGIBLE_NOISE
from robot_kinematics.safety.stopping import BRAKING_SHARE, Outlook, ResponseBounds, StopPredictor
from robot_kinematics.safety.sweep import (
    Clearance,
    Paths,
    arc_path,
    fastest_point_speed,
    first_violation,
)

SHORTEST_HOLD = 0.1
"""A command is safe to hold for at least this long (s), which is two steps at 20 Hz."""

# A robot that strays as far as it can must keep this share of the margin.
_WORST_CASE_SHARE = 0.5
# From a point that is nearer than that, it may stray by this share of the gap, or by a length (m).
# Otherwise it could not creep away from beside it.
_ESCAPE_SHARE = 0.3
_ESCAPE_LENGTH = 0.004
# Errors of gain and of track move a turning robot's outline by this share of its travel.
_TURNING_ERROR = 0.05
# A creep must be this many times as fast as the dead band.
_DEAD_BAND_FACTOR = 1.15
# A command earns a permit if it passes with this much room to spare (m). The commands under it may
# differ from it by this share at most, which keeps them on about the same curve.
_RESERVE = 0.08
_LARGEST_CHANGE = 0.25
# A slower command becomes a stop (m/s).
_CRAWL = 0.002
# A larger command is scaled down to this (m/s or rad/s), so that its square cannot overflow.
_LARGEST_COMMAND = 1e3
# A smaller one is what rounding leaves of a motion that the chassis cannot make.
_SMALLEST_COMMAND = 1e-12
# Points are kept within this distance at least (m), so that a robot can reverse across a room
# with a lidar that looks ahead. The second distance bounds the work for a very fast robot.
_LEAST_RADIUS = 3.0
_LARGEST_RADIUS = 12.0


class Conditions(NamedTuple):
    """What the guard knows at one instant.

    Attributes:
        outlook: The robot's motion and its motors.
        obstacles: The sensed obstacles, seen from the robot's pose at the outlook's start.
        sight: How far the sensors have looked in the direction of the command (m).
        veer: The largest curvature by which the robot leaves its commanded path (rad/m).
        margin: The gap to keep (m).
        noise: The deviation of a lidar's ranges (m), which the obstacles' errors include.
    """

    outlook: Outlook
    obstacles: Obstacles
    sight: float
    veer: float
    margin: float
    noise: float


class Permit(NamedTuple):
    """The commands that are safe for as long as `command` is, which passed with room to spare.

    Attributes:
        command: The command that was checked.
        lever: How far from the robot's origin any point of it gets before it rests (m).
        tolerance: By how much the speed of a point at that distance may differ (m/s).
    """

    command: Twist
    lever: float
    tolerance: float

    def covers(self, command: Twist) -> bool:
        """Return whether a command is so similar that its way to rest is within the spare room."""
        change = command.minus(self.command)
        return change.speed + abs(change.w) * self.lever <= self.tolerance


class Guard:
    """Limits commands. `predictor` must be told of every command that is sent."""

    def __init__(self, robot: Robot, predictor: StopPredictor) -> None:
        self._robot = robot
        self._footprint = robot.footprint
        self._brakes = robot.cruise
        self._predictor = predictor

    def permit(self, command: Twist, conditions: Conditions) -> Permit | None:
        """Return a permit if a command is safe with room to spare, and otherwise None."""
        twist = self._attainable(command)
        if twist == STOP:
            return None
        clearance = self._clearance(conditions.obstacles, conditions.margin)
        roomy = clearance._replace(
            nominal=clearance.nominal + _RESERVE, worst=clearance.worst + _RESERVE
        )
        conditions = conditions._replace(sight=conditions.sight - _RESERVE)
        if self._steady_share(twist, roomy, conditions) < 1.0:
            return None
        if not self._can_stop_after(twist, roomy, conditions):
            return None
        seconds = conditions.outlook.latency + self._brakes.braking_time(twist) / BRAKING_SHARE
        lever = self._footprint.reach + twist.speed * seconds
        largest_change = _LARGEST_CHANGE * fastest_point_speed(self._footprint, twist)
        return Permit(command, lever, min(_RESERVE / seconds, largest_change))

    def limit(self, command: Twist, conditions: Conditions) -> Twist:
        """Return the command itself if it is safe, or else a slower one on the same curve."""
        twist = self._attainable(command)
        if twist == STOP:
            return command
        clearance = self._clearance(conditions.obstacles, conditions.margin)
        share = self._safe_share(twist, clearance, conditions)
        creeping_share = min(CREEPING_SPEED / fastest_point_speed(self._footprint, twist), 1.0)
        if share < creeping_share and conditions.noise > NEGLIGIBLE_NOISE:
            creep = twist.scaled(creeping_share)
            share = max(share, creeping_share * self._share_of_creep(creep, clearance, conditions))
        if share == 0.0:
            return STOP
        return command if share == 1.0 else twist.scaled(share)

    def _attainable(self, command: Twist) -> Twist:
        """Return the twist that the bridge would make of a command."""
        largest = max(map(abs, command))
        if largest > _LARGEST_COMMAND:
            command = command.scaled(_LARGEST_COMMAND / largest)
        twist = attainable(self._robot.chassis, self._robot.limits, command)
        return twist if max(map(abs, twist)) > _SMALLEST_COMMAND else STOP

    def _clearance(
        self, obstacles: Obstacles, margin: float, swings: Array | float = 0.0
    ) -> Clearance:
        points, errors = obstacles
        gaps = self._footprint.distance(as_pairs(points))
        margins = margin + errors
        escape = np.maximum(_ESCAPE_SHARE * gaps, _ESCAPE_LENGTH)
        worst = np.minimum(_WORST_CASE_SHARE * margins, gaps - escape)
        return Clearance(points, gaps, np.minimum(margins - swings, gaps), worst)

    def _share_of_creep(self, creep: Twist, clearance: Clearance, conditions: Conditions) -> float:
        """Return the safe share of a slow twist that passes a near wall, and 0 of any other."""
        margin = conditions.margin
        conceded = concession(
            self._footprint, creep, conditions.obstacles, clearance.gaps, margin, conditions.noise
        )
        if conceded is None:
            return 0.0
        relaxed = self._clearance(conceded.obstacles, margin, conceded.swings)
        share = self._safe_share(creep, relaxed, conditions)
        # Near the dead band only one of two unequal motors may turn, and swing the robot round.
        slowest = _DEAD_BAND_FACTOR * conditions.outlook.bounds.dead_band
        may_pivot = share * creep.speed < slowest and not self._robot.chassis.is_car
        return 0.0 if may_pivot else share

    def _safe_share(self, twist: Twist, clearance: Clearance, conditions: Conditions) -> float:
        """Return the share of a twist that passes both stages, which is 0 for a stop."""
        share = self._steady_share(twist, clearance, conditions)
        if share < 1.0 and share * fastest_point_speed(self._footprint, twist) < _CRAWL:
            return 0.0
        for tried in (share, share / 2):
            if self._can_stop_after(twist.scaled(tried), clearance, conditions):
                return tried
        return 0.0

    def _steady_share(self, twist: Twist, clearance: Clearance, conditions: Conditions) -> float:
        """Return the largest share of a twist from which the robot stops in time on its curve."""
        latency = conditions.outlook.latency
        braking = 0.5 * self._brakes.braking_time(twist) / BRAKING_SHARE
        stopping_time = latency + braking

        free_time = stopping_time
        if twist.speed > 0.0:
            time_in_sight = max(conditions.sight - conditions.margin, 0.0) / twist.speed
            free_time = min(free_time, time_in_sight)
        path = arc_path(self._footprint, twist, free_time)
        index = first_violation(self._footprint, clearance, path, self._straying(path, conditions))
        if index is not None:
            free_time *= index / path.travels.size
        if free_time == stopping_time:
            return 1.0
        # This root of s L + s² B = free time stays exact as B goes to zero.
        return 2 * free_time / (latency + math.sqrt(latency**2 + 4 * braking * free_time))

    def _can_stop_after(self, twist: Twist, clearance: Clearance, conditions: Conditions) -> bool:
        """Return whether every way to rest is clear, if this twist is sent now."""
        if len(clearance.points) == 0:
            return True
        paths = self._predictor.paths(twist, conditions.outlook)
        # The full margin is not asked for, or a robot that brakes to it would be trapped there.
        relaxed = clearance._replace(nominal=clearance.worst)
        straying = self._straying(paths, conditions)
        return first_violation(self._footprint, relaxed, paths, straying) is None

    def _straying(self, paths: Paths, conditions: Conditions) -> Array:
        """Return how far any point of the robot may be from where each pose puts it (m)."""
        distances = paths.distances
        veering = conditions.veer * distances * (self._footprint.reach + distances / 2)
        return veering + _TURNING_ERROR * (paths.travels - distances)


def relevant_radius(robot: Robot) -> float:
    """Return how far from the robot a point may be, and still matter to the guard (m)."""
    fastest = attainable(robot.chassis, robot.limits, Twist(_LARGEST_COMMAND))
    # The second hold allows for the age of the pose and of the scan.
    latency = ResponseBounds.of(MotorResponse()).slowest.reaction_time + 2 * SHORTEST_HOLD
    seconds = latency + 0.5 * robot.cruise.braking_time(fastest) / BRAKING_SHARE
    distance = clamp(fastest.speed * seconds, _LEAST_RADIUS, _LARGEST_RADIUS)
    return distance + robot.footprint.reach
