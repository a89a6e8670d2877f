"""Decides how the robot gives way to people who walk: it goes on, swerves, or stops for them.

Five times a second, the route ahead and its `swerves` are each tried with and without a pause, and
the one of least `rollout` cost is taken. To change the route costs extra, and to change sides costs
more, so that the robot keeps to a choice that people can read.

None of this is needed for safety, which is the guard's job. With nobody walking, it does nothing.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robot_kinematics.chassis.limits import Limits
from robot_kinematics.geometry import Array
from robot_kinematics.navigation.clearance import RequiredClearance, keeps_clear
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.planner import PlannedRoute
from robot_kinematics.navigation.rollout import Rollouts
from robot_kinematics.navigation.route import Route
from robot_kinematics.navigation.route_watch import RouteWatch
from robot_kinematics.navigation.swerves import Swerves, open_stretch
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.safety.track import MovingObstacle

# A decision stands for this long (s). It is just under two checks of the route.
_DECISION_PERIOD = 0.19
# One that has not been renewed for this long (s) no longer explains a standstill.
_ADVICE_LIFE = 0.5
# A swerve begins this many seconds of travel ahead, since the robot cannot change course at once.
_LEAD_TIME = 0.25
# With less of the route left than this (m), the robot just parks.
_SHORTEST_ROUTE = 0.3

# Each route is tried after each of these pauses (s).
_PAUSES = np.array((0.0, 1.5))
_STOPS_NOW = _PAUSES > 0.0

# The costs (s) of starting to wait, of changing the route, and of changing sides.
_STOPPING_COST = 1.0
_SWERVING_COST = 0.4
_FLIPPING_COST = 1.5
# Predictions are rough, so those two changes must also save these shares of the present cost.
_SWERVING_SHARE = 0.03
_FLIPPING_SHARE = 0.15
# A change straight after another costs this much more (s), which fades with this time constant (s).
_HASTE_COST = 1.0
_HASTE_TIME = 0.7
# The robot keeps to the side of a swerve for this long (s).
_SIDE_MEMORY = 6.0
# After waiting for this long (s) it edges on as the guard allows, or a crowd could hold it.
_LONGEST_WAIT = 5.0
# A robot that is slower than this stands (m/s).
_STANDING_SPEED = 0.05

# A swerve keeps this much more than the preferred margin (m), so as not to be cramped at once.
_SPARE_CLEARANCE = 0.05
# Further than the first from its ends (m) it keeps the second (m), as the guard is slow by walls.
_END_LENGTH = 0.8
_ROOMY_CLEARANCE = 0.2
# No more swerves than this are checked against the map in one decision, which bounds its time.
_MAX_CHECKS = 8


class Advice(NamedTuple):
    """What to do about the people.

    Attributes:
        swerve: A route to take in place of the one ahead, or None to keep that.
        must_stop: Whether to stand and let someone pass.
        reason: For whom the robot stands, by its own choice or the guard's, or an empty string.
    """

    swerve: PlannedRoute | None = None
    must_stop: bool = False
    reason: str = ""


class GivingWay:
    """Gives way for a vehicle that cruises at the given limits."""

    def __init__(self, vehicle: Vehicle, limits: Limits, obstacle_map: ObstacleMap) -> None:
        self._vehicle = vehicle
        self._cruising_speed = limits.speed
        self._obstacle_map = obstacle_map
        self._rollouts = Rollouts(vehicle, limits)
        self.begin()

    def begin(self) -> None:
        """Start on a new goal. Only what is known of the crowd is kept."""
        self._advice = Advice()
        self._decided_at = -math.inf
        self._moved_at = -math.inf
        self._swerved_at = -math.inf
        self._last_offset = 0.0

    def is_waiting(self, now: float) -> bool:
        """Return whether the robot stands for someone."""
        return self._advice.reason != "" and 0 <= now - self._decided_at < _ADVICE_LIFE

    def advise(
        self, now: float, watch: RouteWatch, speed: float, people: Sequence[MovingObstacle]
    ) -> Advice:
        """Return what to do, for a robot that drives the watched route at a speed (m/s)."""
        if speed > _STANDING_SPEED or not people:
            self._moved_at = now
        if not people:
            self._advice = Advice()
            return self._advice
        if 0 <= now - self._decided_at < _DECISION_PERIOD:
            return self._advice
        self._decided_at = now
        self._rollouts.observe(people, now)

        ahead = watch.ahead
        swerve, must_stop = None, False
        if ahead.distances[-1] > _SHORTEST_ROUTE:
            swerve, must_stop = self._choose(now, ahead, watch.required, speed, people)

        reason = ""
        is_held = speed < _STANDING_SPEED and self._rollouts.is_held(ahead, people, now)
        if must_stop or is_held:
            reason = "waiting for someone to pass"
        self._advice = Advice(None, must_stop, reason)
        return Advice(swerve, must_stop, reason)

    def _choose(
        self,
        now: float,
        ahead: Route,
        required: RequiredClearance,
        speed: float,
        people: Sequence[MovingObstacle],
    ) -> tuple[PlannedRoute | None, bool]:
        """Return the best new route, if that is not the present one, and whether to stop now."""
        lead_count = int(np.searchsorted(ahead.distances, speed * _LEAD_TIME))
        lead_count = min(lead_count, len(ahead.positions) - 2)
        lead_in = ahead.part(0, lead_count)
        stretch = open_stretch(ahead.part(lead_count), self._vehicle, self._obstacle_map)
        bending_speed = max(speed, self._cruising_speed / 2)
        swerves = Swerves(stretch, self._vehicle, bending_speed, speed < _STANDING_SPEED)

        rough_routes = (stretch, *swerves.rough_routes)
        routes = [Route(*map(np.append, lead_in, route)) for route in rough_routes]
        costs = self._rollouts.costs(routes, _PAUSES, speed, people, now)
        costs += self._pausing_costs(now)
        present_costs = costs[0]
        swerve_costs = costs[1:] + self._changing_costs(swerves.offsets, costs[0, 0], now)[:, None]

        least_costs = swerve_costs.min(axis=1)
        better = [i for i in np.argsort(least_costs) if least_costs[i] < present_costs.min()]
        promising = (i for i in better if self._has_room(swerves.rough_routes[i]))
        for index in itertools.islice(promising, _MAX_CHECKS):
            swerve = swerves.route(index)
            if self._is_clear(swerve, stretch, required):
                self._swerved_at = now
                self._last_offset = swerves.offsets[index]
                rest = ahead.part(lead_count + len(stretch.positions))
                planned = PlannedRoute(Route.join(lead_in, swerve, rest), required)
                return planned, bool(_STOPS_NOW[swerve_costs[index].argmin()])
        return None, bool(_STOPS_NOW[present_costs.argmin()])

    def _has_room(self, rough_route: Route) -> bool:
        """Return whether a quick test finds a swerve well clear of obstacles, between its ends."""
        distances = rough_route.distances
        from_ends = np.minimum(distances, distances[-1] - distances)
        middle = rough_route.positions[from_ends > _END_LENGTH]
        radius = self._vehicle.band_body.half_width + _ROOMY_CLEARANCE
        return bool((abs(self._obstacle_map.nearest(middle, radius) - middle) >= radius).all())

    def _is_clear(self, swerve: Route, stretch: Route, required: RequiredClearance) -> bool:
        """Return whether a swerve has room, and enters no darker part of a keep-out mask."""
        keep_out = self._obstacle_map.keep_out
        if keep_out.has_masks:
            darkest = keep_out.reluctance(stretch.positions).max()
            if keep_out.reluctance(swerve.positions).max() > darkest:
                return False
        roomy = RequiredClearance(required.margin + _SPARE_CLEARANCE, required.ends)
        return keeps_clear(swerve, self._vehicle, self._obstacle_map, roomy)

    def _pausing_costs(self, now: float) -> Array:
        """Return the extra cost of each pause (s)."""
        if now - self._moved_at > _LONGEST_WAIT:
            return np.where(_STOPS_NOW, math.inf, 0.0)
        return np.where(_STOPS_NOW, 0.0 if self._advice.must_stop else _STOPPING_COST, 0.0)

    def _changing_costs(self, offsets: Array, present_cost: float, now: float) -> Array:
        """Return the extra cost (s) of leaving the present route for swerves with these offsets."""
        age = abs(now - self._swerved_at)
        is_flip = (age < _SIDE_MEMORY) & (offsets * self._last_offset < 0.0)
        haste_cost = _HASTE_COST * math.exp(-age / _HASTE_TIME)
        flipping_cost = _FLIPPING_COST + _FLIPPING_SHARE * present_cost
        swerving_cost = _SWERVING_COST + _SWERVING_SHARE * present_cost
        return np.where(is_flip, flipping_cost, swerving_cost) + haste_cost
