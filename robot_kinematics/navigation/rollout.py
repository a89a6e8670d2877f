"""Predicts how each of several ways to drive would go among people, and gives its cost in seconds.

People are taken to keep their velocity. The robot is a disc, which is stepped along its route as
fast as its limits and the guard would let it. The guard must have it at rest before anyone can
reach it. With a gap g to someone of pace p, a reaction time T and a deceleration a, that is about

    v <= (g - p T) / (p / a + c (T + V / (2 a))),

where V is the cruising speed, and c is the cosine of the person's bearing, or 0 behind the robot.

The cost is the time to the end of the route, with two additions:

- Each second in the lane ahead of someone is penalised as an *intrusion*. That makes passing behind
  cheaper than cutting in front, and makes the robot wait beside a lane and not in it.
- The whole route takes longer where there is `crowding`.
"""

import math
from collections.abc import Sequence

import numpy as np

from robot_kinematics.chassis.limits import Limits
from robot_kinematics.geometry import Array, ComplexPoints
from robot_kinematics.navigation.crowding import Crowding
from robot_kinematics.navigation.route import Route
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.safety.passing import PASSING_RATE, PASSING_SPEED
from robot_kinematics.safety.track import MovingObstacle

# The prediction has this many steps of this length (s). Few people keep their course for longer.
_STEPS = 16
_TIME_STEP = 0.25
# Each route is looked up in this many samples.
_SAMPLES = 256

# The guard's reaction time is taken as this (s), plus a multiple of the age of the latest sighting.
# The navigator knows nothing of the motors, but slow ones tend to come with a slow lidar.
_LEAST_REACTION_TIME = 0.3
_REACTION_PER_AGE = 2.0
# Each new age has this weight in the mean. An age above the second (s) means that all are hidden.
_AGE_SMOOTHING = 0.2
_OLDEST_SIGHTING = 0.45
# The motors may be slower than that, so the guard may hold the robot with this much slack left (m).
_HOLDING_SLACK = 0.8
# This keeps the equation's divisor from being zero (s).
_SHORTEST_TIME = 1e-3
# Bends are measured in steps of this length (m), which smooths over a route's own steps.
_BEND_STEP = 0.25
# The controller enters a bend with this share of the robot's turn acceleration.
_BENDING_SHARE = 0.6
# A turn in place must speed up and settle, so on average it has this share of the top turn rate.
_SPOT_TURN_SHARE = 0.3

# A person's lane is as long as they walk in this time (s).
_LANE_TIME = 1.0
# The robot intrudes from this gap to a lane on (m), and wholly so when it touches the lane.
_LANE_GAP = 0.45
# A second of that costs the first (s) at cruising speed, and the second at rest.
_INTRUSION_COST = 1.0
_STANDING_INTRUSION_COST = 3.0

# A crowd's slowing is worked out for people of this pace (m/s) and radius (m).
_USUAL_PACE = 0.9
_USUAL_RADIUS = 0.25
# It is looked up in one of this many samples of a route.
_CROWDING_STRIDE = 12


class Rollouts:
    """Predicts for one vehicle, which cruises at the given limits."""

    def __init__(self, vehicle: Vehicle, limits: Limits) -> None:
        self._limits = limits
        self._centre_offset = vehicle.band_body.centre_offset
        back, front, _, _ = vehicle.footprint.bounds
        self._radius = max(vehicle.band_body.half_width, (front - back) / 2)
        self._metres_per_radian = limits.speed / limits.turn_rate if vehicle.can_turn else 0.0
        self._crowding = Crowding()
        self._sighting_age = 0.0

    def observe(self, people: Sequence[MovingObstacle], now: float) -> None:
        """Learn where people tend to be, and how late the lidar shows them. There must be some."""
        self._crowding.count(people, now)
        age = min(now - each.seen_at for each in people)
        if 0.0 <= age < _OLDEST_SIGHTING:
            self._sighting_age += _AGE_SMOOTHING * (age - self._sighting_age)

    def costs(
        self,
        routes: Sequence[Route],
        pauses: Array,
        speed: float,
        people: Sequence[MovingObstacle],
        now: float,
    ) -> Array:
        """Return the cost (s) of each route with each pause, shaped (routes, pauses).

        The routes share both ends, and the robot begins them at `speed` (m/s). It brakes and
        waits until its pause (s) is over.
        """
        limits = self._limits
        sampled = [self._sampled(route) for route in routes]
        centres = np.array([centres for centres, _ in sampled])
        lengths = np.array([[length] for _, length in sampled])
        directions = np.exp(1j * np.angle(np.gradient(centres, axis=1)))
        rows = np.arange(len(routes))[:, None]
        crowd = _Crowd(people, self._radius, self._reaction_time)

        travelled = np.zeros((len(routes), len(pauses)))
        speeds = np.full(travelled.shape, speed)
        slowdowns = self._crowding.slowdowns(centres[:, ::_CROWDING_STRIDE], self._held_area)
        costs = travelled + lengths / limits.speed * slowdowns.mean(axis=1, keepdims=True)
        for time in _TIME_STEP * np.arange(_STEPS):
            shares = np.minimum(travelled / lengths, 1.0)
            samples = np.rint(shares * (_SAMPLES - 1)).astype(int)
            offsets = centres[rows, samples] - crowd.positions_at(now + time)

            wanted = crowd.allowed_speeds(offsets, directions[rows, samples], limits)
            wanted[:, time < pauses] = 0.0
            slowest = speeds - limits.braking * _TIME_STEP
            fastest = speeds + limits.acceleration * _TIME_STEP
            speeds = np.minimum(np.maximum(wanted, slowest), fastest)
            travelled += speeds * _TIME_STEP

            lost_shares = 1 - speeds / limits.speed
            weights = _INTRUSION_COST + (_STANDING_INTRUSION_COST - _INTRUSION_COST) * lost_shares
            penalties = weights * crowd.intrusions(offsets)
            costs += np.where(shares < 1.0, lost_shares + penalties, 0.0) * _TIME_STEP
        return costs

    def is_held(self, route: Route, people: Sequence[MovingObstacle], now: float) -> bool:
        """Return whether a walker is so near a route's start that the guard may hold the robot."""
        centre = self._centres(route.part(0, 1))[0]
        return any(
            abs(each.position_at(now) - centre) - each.radius - self._radius
            < each.pace * self._reaction_time + _HOLDING_SLACK
            for each in people
            if each.is_moving
        )

    @property
    def _reaction_time(self) -> float:
        return _LEAST_REACTION_TIME + _REACTION_PER_AGE * self._sighting_age

    @property
    def _held_area(self) -> float:
        """The area (m²) from which a walker could reach the robot as it stops from full speed."""
        stopping_time = self._reaction_time + self._limits.speed / self._limits.braking
        return math.pi * (self._radius + _USUAL_RADIUS + _USUAL_PACE * stopping_time) ** 2

    def _centres(self, route: Route) -> ComplexPoints:
        return route.positions + self._centre_offset * np.exp(1j * route.headings)

    def _sampled(self, route: Route) -> tuple[ComplexPoints, float]:
        """Return the disc's centre at even steps of driving time, and the route's length (m).

        Turns and bends are counted as the length that the robot could have cruised meanwhile.
        """
        steps = abs(np.diff(route.positions))
        turns = np.diff(route.headings) * self._metres_per_radian
        turns[steps == 0.0] /= _SPOT_TURN_SHARE
        lengths = np.append(0.0, np.cumsum(np.hypot(steps, turns)))

        # At a speed v, a change of curvature k' takes a turn acceleration of v² k'.
        marks = _BEND_STEP * np.arange(-1, lengths[-1] // _BEND_STEP + 2)
        bending = abs(np.diff(np.interp(marks, lengths, route.headings), 2)) / _BEND_STEP**2
        paces = np.sqrt(bending / (_BENDING_SHARE * self._limits.turn_acceleration))
        slowdowns = np.maximum(np.interp(lengths[1:], marks[1:-1], paces) * self._limits.speed, 1.0)
        lengths[1:] = np.cumsum(np.diff(lengths) * slowdowns)

        even_lengths = np.linspace(0.0, lengths[-1], _SAMPLES)
        return np.interp(even_lengths, lengths, self._centres(route)), lengths[-1]


class _Crowd:
    """People as arrays, whose axes are the person, the route and the pause.

    An offset leads from a person's centre to the robot's, whose radius is `robot_radius` (m). The
    guard takes `reaction_time` (s) to begin braking.
    """

    def __init__(
        self, people: Sequence[MovingObstacle], robot_radius: float, reaction_time: float
    ) -> None:
        self._reaction_time = reaction_time
        self._paces = np.array([[[each.pace]] for each in people])
        self._is_moving = np.array([[[each.is_moving]] for each in people])
        self._positions = np.array([[[each.position]] for each in people])
        self._velocities = np.array([[[each.velocity]] for each in people])
        self._seen_at = np.array([[[each.seen_at]] for each in people])
        self._radii = np.array([[[each.radius + robot_radius]] for each in people])
        self._into_lanes = np.exp(-1j * np.angle(self._velocities))
        self._lane_lengths = _LANE_TIME * abs(self._velocities)

    def positions_at(self, time: float) -> ComplexPoints:
        return self._positions + self._velocities * (time - self._seen_at)

    def allowed_speeds(
        self, offsets: ComplexPoints, directions: ComplexPoints, limits: Limits
    ) -> Array:
        """Return the guard's limit (m/s), by the equation at the top of this module."""
        distances = abs(offsets)
        gaps = distances - self._radii
        cosines = np.maximum(-(offsets / directions).real, 0.0) / np.maximum(distances, self._radii)
        stopping_time = self._reaction_time + limits.speed / (2 * limits.braking)
        times = np.maximum(self._paces / limits.braking + cosines * stopping_time, _SHORTEST_TIME)
        near_walkers = (gaps - self._paces * self._reaction_time) / times
        near_standing = PASSING_SPEED + PASSING_RATE * gaps
        speeds = np.where(self._is_moving, near_walkers, near_standing)
        return np.clip(speeds.min(axis=0), 0.0, limits.speed)

    def intrusions(self, offsets: ComplexPoints) -> Array:
        """Return how far the robot is in people's way: 1 for each whose lane it touches."""
        in_lanes = offsets * self._into_lanes
        gaps = abs(in_lanes - np.clip(in_lanes.real, 0.0, self._lane_lengths)) - self._radii
        return np.maximum(1 - gaps / _LANE_GAP, 0.0).sum(axis=0)
