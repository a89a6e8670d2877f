"""The planner: one route from a pose to a goal, on the map as it stands.

An attempt has two stages. A `CostField` finds a path for a disc that fits inside the footprint, and
a `RouteBuilder` turns that into a route for the true robot. The attempts are made in this order:

1. Keep the preferred margin.
2. If that failed at a tight start or goal, leave or enter it by one of the `Escapes`. With a
   noisy lidar a tight start is left so in the first place, since the guard allows little else.
3. Keep only the tightest margin.
4. The disc may pass where the true robot cannot, such as round a sharp bend in a corridor. So block
   the dead end at which the search stopped, and look for another way. This is done a few times.

Planning is `Work`, which advances in slices. The map may change between two slices.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import ComplexPoints, Pose, wrap_angle
from robot_kinematics.navigation.clearance import (
    END_TOLERANCE,
    Margins,
    RequiredClearance,
    RouteEnd,
    clearance_at,
)
from robot_kinematics.navigation.cost_field import CostField
from robot_kinematics.navigation.escape import Escapes
from robot_kinematics.navigation.goal_room import GoalRoom
from robot_kinematics.navigation.hybrid_a_star import DeadEnd, HybridAStar
from robot_kinematics.navigation.no_plan import BlockedGoalError, NoPlanError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import Route, position_of
from robot_kinematics.navigation.route_builder import RouteBuilder
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.navigation.work import Work
from robot_kinematics.world.description import Place

NO_POSITIONS: ComplexPoints = np.zeros(0, complex)

# A goal further away than this is refused (m). The grid's cells would be metres wide.
_MAX_GOAL_DISTANCE = 1000.0
# How many dead ends are blocked before the planner gives up. Each costs a whole attempt.
_MAX_DEAD_ENDS = 3
# A robot that cannot turn accepts a goal whose heading is this near to its own (rad).
_FIXED_HEADING_TOLERANCE = math.radians(1)
# An axle this near to the robot's origin counts as being at it (m).
_AXLE_AT_ORIGIN = 0.01

# An escape leads to a pose with this much more than the preferred margin (m), where it can steer.
_ROOM_TO_STEER = 0.05
# The clearance of an end is measured up to this much more than the preferred margin (m).
_MAX_END_CLEARANCE = 0.25
# A noisy map's points shift from scan to scan. So a route may come nearer to an obstacle than its
# end is by this many deviations of the noise, up to a length (m).
_END_DEVIATIONS = 0.5
_LARGEST_END_TOLERANCE = 0.008
# A start within this many deviations of the guard's margin is left by an escape, if there is one.
_HELD_DEVIATIONS = 2.0


class Request(NamedTuple):
    """What a route is wanted for.

    Attributes:
        start: The pose of the axle at which the route begins.
        goal: Where the robot's origin, not its axle, must arrive.
        last_plan: The positions of the route that this one replaces, which it prefers to stay near.
        is_moving: Whether the robot passes `start` at speed, and should not have to stop.
        shunned: Places where the robot got stuck. The route avoids them if it can.
        is_acceptable: Tells whether the disc's path is worth making a route of. None takes any.
        is_leaving: Whether the robot has only just set out, and has yet to pass anything.
    """

    start: Pose
    goal: Place
    last_plan: ComplexPoints = NO_POSITIONS
    is_moving: bool = False
    shunned: Sequence[complex] = ()
    is_acceptable: Callable[[ComplexPoints], bool] | None = None
    is_leaving: bool = False


class PlannedRoute(NamedTuple):
    """A route for the axle, and the clearance that it was planned to keep."""

    route: Route
    required: RequiredClearance


class _Failure(NamedTuple):
    """An attempt failed at this dead end. For None, even the disc has no acceptable way."""

    dead_end: complex | None


class Planner:
    """Plans routes for one vehicle among the obstacles of one map.

    Attributes:
        margins: The clearances that routes keep. They may be replaced between two plans.
    """

    def __init__(self, vehicle: Vehicle, obstacle_map: ObstacleMap, margins: Margins) -> None:
        self.margins = margins
        self._vehicle = vehicle
        self._obstacle_map = obstacle_map
        self._hybrid_a_star = HybridAStar(vehicle, obstacle_map)
        self._escapes = Escapes(vehicle, obstacle_map)

    def plan(self, request: Request) -> Work[PlannedRoute]:
        """Return a route.

        Raises:
            NoPlanError: The goal is out of range or too near an obstacle, or no way leads to it.
        """
        self._refuse_impossible(request.start, request.goal)
        # From here on, a request's goal is the axle's.
        room = self.room_at(request.start, request.goal)
        room.require_fit(request.start)
        request = request._replace(goal=room.eased())
        ends = self._ends(request)
        preferred = RequiredClearance(self.margins.preferred, ends)
        if request.is_leaving and self._is_within_noise_of_guard(ends[0]):
            from_rest = request._replace(is_moving=False)
            planned = yield from self._plan_with_escapes(from_rest, preferred)
            if planned is not None:
                return planned
        if request.shunned:
            outcome = yield from self._attempt(request, preferred, request.shunned)
            if isinstance(outcome, PlannedRoute):
                return outcome

        outcome = yield from self._attempt(request, preferred)
        if isinstance(outcome, PlannedRoute):
            return outcome
        if outcome.dead_end is not None:
            planned = yield from self._plan_with_escapes(request, preferred)
            if planned is not None:
                return planned

        tightest = RequiredClearance(self.margins.tightest, ends)
        dead_ends: list[complex] = []
        while len(dead_ends) <= _MAX_DEAD_ENDS:
            outcome = yield from self._attempt(request, tightest, dead_ends)
            if isinstance(outcome, PlannedRoute):
                return outcome
            if outcome.dead_end is None or self._is_at_an_end(outcome.dead_end, tightest):
                break
            dead_ends.append(outcome.dead_end)
        raise NoPlanError("there is no way to the goal that the robot fits through.")

    def refuse_if_unreachable_on_given_map(
        self, request: Request, failure: NoPlanError
    ) -> Work[complex | None]:
        """Raise a final NoPlanError if a request that failed does so without any sensed obstacle.

        No waiting would help such a goal. But a robot that seems to stand in a wall of the map has
        only drifted, so its failure proves nothing.

        Returns:
            The first sensed obstacle on the way that the given map has, if there is one.
        """
        given_map = self._obstacle_map.without_sensed()
        if len(given_map.points) == 0:
            return None
        planner = Planner(self._vehicle, given_map, self.margins)
        is_in_a_wall = planner.clearance_at(request.start) < 0
        try:
            if len(self._obstacle_map.sensed) == 0:
                raise failure
            planned = yield from planner.plan(request)
        except NoPlanError as error:
            if isinstance(error, BlockedGoalError) or not is_in_a_wall:
                raise NoPlanError(str(error), final=True) from None
            return None
        return self._first_obstacle_on(planned.route)

    def clearance_at(self, pose: Pose) -> float:
        """Return the robot's clearance with its axle at a pose (m), capped well over the margin."""
        up_to = self.margins.preferred + _MAX_END_CLEARANCE
        return clearance_at(pose, self._vehicle.footprint, self._obstacle_map, up_to)

    def room_at(self, start: Pose, goal: Place) -> GoalRoom:
        """Return the room at a goal of the robot's origin, for an axle that is now at `start`."""
        return self._room_at_axle_goal(self._axle_goal(start, goal))

    def back_away(self, start: Pose, away: complex) -> Route | None:
        """Return a short route that gains room. The arguments are those of `Escapes.back_away`."""
        return self._escapes.back_away(start, self._least_clearance_from(start), away)

    def _first_obstacle_on(self, route: Route) -> complex | None:
        footprint = self._vehicle.footprint
        is_touching = self._obstacle_map.clearances(footprint, route, self.margins.guard) < 0
        obstacles = self._obstacle_map.nearest(route.positions[is_touching], footprint.reach)
        return complex(obstacles[0]) if len(obstacles) > 0 else None

    def _is_within_noise_of_guard(self, end: RouteEnd) -> bool:
        """Return whether the guard allows only gentle motions at an end, for a lidar's noise."""
        noise = self._obstacle_map.noise
        return noise > 0.0 and end.clearance < self.margins.guard + _HELD_DEVIATIONS * noise

    def _least_clearance_from(self, pose: Pose) -> float:
        """Return how near a manoeuvre from or to a pose may come to an obstacle (m)."""
        just_past_guard = self.margins.guard + 2 * END_TOLERANCE
        return min(self.clearance_at(pose), just_past_guard) - self._end_tolerance

    def _disc_radius(self, required: RequiredClearance) -> float:
        """Return the radius of the disc that stands for the robot in the cost field (m)."""
        return self._vehicle.band_body.half_width + required.margin

    def _attempt(
        self, request: Request, required: RequiredClearance, dead_ends: Sequence[complex] = ()
    ) -> Work[PlannedRoute | _Failure]:
        """Try once, with a disc about each of the `dead_ends` blocked."""
        here = position_of(request.start)
        there = position_of(request.goal.pose)
        radius = self._disc_radius(required)
        field = CostField(self._obstacle_map, here, there, radius, request.last_plan, dead_ends)
        yield from field.compute()
        path = field.path_from(here)
        if path is None:
            return _Failure(None)
        if request.is_acceptable is not None and not request.is_acceptable(path):
            return _Failure(None)

        search = self._hybrid_a_star
        can_tighten = required.margin > self.margins.tightest
        builder = RouteBuilder(
            self._vehicle, self._obstacle_map, search, field, required, request.goal, can_tighten
        )
        route = yield from builder.build(path, request.start, request.is_moving)
        if isinstance(route, DeadEnd):
            return _Failure(route.position)
        return PlannedRoute(route, required)

    def _plan_with_escapes(
        self, request: Request, required: RequiredClearance
    ) -> Work[PlannedRoute | None]:
        """Plan with short escapes, or else with those that lead out to where the robot can spin."""
        footprint = self._vehicle.footprint
        sweep = footprint.reach - min(map(abs, footprint.bounds))
        for room in (_ROOM_TO_STEER, _ROOM_TO_STEER + sweep):
            roomy = self.margins.preferred + min(room, _MAX_END_CLEARANCE)
            planned = yield from self._plan_between_escapes(request, required, roomy)
            if planned is not None:
                return planned
        return None

    def _plan_between_escapes(
        self, request: Request, required: RequiredClearance, roomy: float
    ) -> Work[PlannedRoute | None]:
        """Escape from the start and into the goal to a `roomy` clearance (m), and plan between."""
        start = request.start
        goal = self._room_at_axle_goal(request.goal).pose
        way_out = None
        way_in = None
        if not request.is_moving and self.clearance_at(start) < roomy:
            least = self._least_clearance_from(start)
            way_out = yield from self._escapes.out_of(start, least, roomy)
        if self.clearance_at(goal) < roomy:
            way_in = yield from self._escapes.into(goal, self._least_clearance_from(goal), roomy)
        if way_out is None and way_in is None:
            return None

        if way_out is not None:
            request = request._replace(start=way_out.pose(-1))
        if way_in is not None:
            request = request._replace(goal=Place(*way_in.pose(0)))
        between = RequiredClearance(required.margin, self._ends(request))
        outcome = yield from self._attempt(request, between)
        if isinstance(outcome, _Failure):
            return None
        pieces = [piece for piece in (way_out, outcome.route, way_in) if piece is not None]
        # An escape leaves nothing to spare, so the jitter of a noisy map must not seem to block it.
        jitter = _HELD_DEVIATIONS * self._obstacle_map.noise
        ends = tuple(end._replace(clearance=end.clearance - jitter) for end in required.ends)
        return PlannedRoute(Route.join(*pieces), RequiredClearance(required.margin, ends))

    def _is_at_an_end(self, dead_end: complex, required: RequiredClearance) -> bool:
        """Return whether a dead end is at the start or the goal, where no detour can avoid it."""
        distance = min(abs(dead_end - end.position) for end in required.ends)
        return distance < 2 * self._disc_radius(required)

    def _refuse_impossible(self, start: Pose, goal: Place) -> None:
        """Raise a final NoPlanError for a goal that no map would let the robot reach."""
        is_in_range = start.distance_to(goal.pose) < _MAX_GOAL_DISTANCE  # NaN is not in range.
        if not is_in_range:
            raise NoPlanError(f"the goal is over {_MAX_GOAL_DISTANCE:g} m away.", final=True)
        if self._vehicle.can_turn or goal.yaw is None:
            return
        if abs(wrap_angle(goal.yaw - start.yaw)) > _FIXED_HEADING_TOLERANCE:
            raise NoPlanError("this chassis cannot turn to the goal's heading.", final=True)

    def _axle_goal(self, start: Pose, goal: Place) -> Place:
        """Return where the axle is when the robot's origin is on the goal."""
        axle = self._vehicle.axle
        heading = goal.yaw if self._vehicle.can_turn else start.yaw
        if heading is None:
            if math.hypot(axle.x, axle.y) < _AXLE_AT_ORIGIN:
                return goal
            # The axle's place depends on the heading, so choose the bearing from the start.
            heading = math.atan2(goal.y - start.y, goal.x - start.x) - axle.yaw
        return Place(*Pose(goal.x, goal.y, heading).compose(axle))

    def _ends(self, request: Request) -> tuple[RouteEnd, RouteEnd]:
        """Return the start and the goal, with the clearance that a route must keep at each."""
        goal = self._room_at_axle_goal(request.goal)
        tolerance = self._end_tolerance
        return (
            RouteEnd(position_of(request.start), self.clearance_at(request.start) - tolerance),
            RouteEnd(position_of(goal.pose), goal.clearance - tolerance),
        )

    @property
    def _end_tolerance(self) -> float:
        noise = self._obstacle_map.noise
        return min(END_TOLERANCE + _END_DEVIATIONS * noise, _LARGEST_END_TOLERANCE)

    def _room_at_axle_goal(self, goal: Place) -> GoalRoom:
        return GoalRoom(goal, self._vehicle.footprint, self._obstacle_map, self.margins.guard)
