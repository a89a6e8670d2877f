"""Short manoeuvres that take the robot away from an obstacle that it is too near to.

A robot that stands 3 cm from a wall cannot simply turn away, because its tail would swing into the
wall. It has to peel off along arcs that are far gentler than those of hybrid A*. So this module
tries a fan of arcs, from straight to full lock, forward and backward. Each arc is cut where it
would come too near an obstacle, and the best pose on any of them is chosen.

An escape repeats that choice greedily until there is room. Driven backward, it enters a tight goal.
"""

import cmath
import math

import numpy as np

from robot_kinematics.geometry import Array, Pose, Twist
from robot_kinematics.navigation.clearance import clearance_at
from robot_kinematics.navigation.motion_primitives import glide_directions, max_curvature
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import Route, position_of
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.navigation.work import Work
from robot_kinematics.robot.footprint import Footprint

BACK_AWAY_DISTANCE = 0.25
"""How far a stuck robot backs away (m). That is beyond the minimum range of a cheap lidar."""

# The curvatures of the fan, as shares of the tightest.
_STEERING = (0.0, *(side / 2**halvings for halvings in range(7) for side in (1, -1)))
# An escape has at most this many arcs, and each is at most this many times the robot's reach long.
_MAX_ARCS = 8
_ARC_REACHES = 2.5
# A metre of driving is worth this much clearance (m), so that the shorter of two escapes wins.
_CLEARANCE_PER_METRE = 0.002
# A robot with this much clearance has backed away far enough (m).
_AMPLE_CLEARANCE = 0.2
# Backing away by less than this is not worth it (m).
_MIN_BACK_AWAY = 0.05
# On a noisy map, an end may swing out by a length (m), plus any clearance beyond the second (m).
_LEAST_SWING = 0.004
_SWING_FREE_CLEARANCE = 0.035
# The work of measuring the clearance along one arc.
_ARC_COST = 0.6


class Escapes:
    """Finds the manoeuvres of one vehicle among the obstacles of one map."""

    def __init__(self, vehicle: Vehicle, obstacle_map: ObstacleMap) -> None:
        self._vehicle = vehicle
        self._obstacle_map = obstacle_map

    def out_of(self, start: Pose, least: float, wanted: float) -> Work[Route | None]:
        """Return a route from `start` to a pose with the `wanted` clearance, or None.

        It never has less than the `least` clearance. Both are in metres.
        """
        return self._escape(start, least, wanted, self._directions(allowed=1.0))

    def into(self, goal: Pose, least: float, wanted: float) -> Work[Route | None]:
        """Return a route to `goal` from a pose with the `wanted` clearance, as `out_of` does."""
        route = yield from self._escape(goal, least, wanted, self._directions(allowed=-1.0))
        if route is None:
            return None
        return Route(route.positions[::-1], route.headings[::-1])

    def back_away(self, start: Pose, least: float, away: complex) -> Route | None:
        """Return one short arc that gains room, or None if there is none.

        Args:
            start: The pose of the axle.
            least: The clearance that the arc must keep (m).
            away: The unit vector along which the robot should go, or 0 if any way will do.
        """
        best_route = None
        best_score = _MIN_BACK_AWAY
        fan = self._fan(self._directions(allowed=1.0), BACK_AWAY_DISTANCE)
        for twist in self._gentle_part(fan, start):
            arc, clearances = self._clear_part(start, twist, least, _AMPLE_CLEARANCE)
            retreats = ((arc.positions - arc.positions[0]) * away.conjugate()).real
            scores = retreats + clearances - clearances[0]
            index = int(scores.argmax())
            if scores[index] > best_score:
                best_score = scores[index]
                best_route = arc.part(0, index + 1)
        return best_route

    def _directions(self, allowed: float) -> tuple[float, ...]:
        """Return 1 for forward and -1 for backward: both, or the one that needs no reversing."""
        return (1.0, -1.0) if self._vehicle.can_reverse else (allowed,)

    def _escape(
        self, start: Pose, least: float, wanted: float, directions: tuple[float, ...]
    ) -> Work[Route | None]:
        whole_fan = self._fan(directions, _ARC_REACHES * self._vehicle.footprint.reach)
        pieces: list[Route] = []
        for _ in range(_MAX_ARCS):
            fan = self._gentle_part(whole_fan, start)
            yield _ARC_COST * len(fan)
            best_score = -math.inf
            for twist in fan:
                arc, clearances = self._clear_part(start, twist, least, wanted)
                scores = clearances - _CLEARANCE_PER_METRE * arc.distances
                index = int(scores.argmax())
                if scores[index] > best_score:
                    best_score = scores[index]
                    best_arc = arc.part(0, index + 1)
                    clearance = clearances[index]
            if len(best_arc.positions) == 1:
                return None
            pieces.append(best_arc)
            if clearance >= wanted:
                return Route.join(*pieces)
            start = best_arc.pose(-1)
        return None

    def _gentle_part(self, fan: list[Twist], start: Pose) -> list[Twist]:
        """Return the arcs whose trailing end swings out no further than there is room for.

        The points of a noisy map are too scattered to show a swing of a few millimetres.
        """
        if self._obstacle_map.noise == 0.0:
            return fan
        footprint = self._vehicle.footprint
        clearance = clearance_at(start, footprint, self._obstacle_map, _AMPLE_CLEARANCE)
        room = max(clearance - _SWING_FREE_CLEARANCE, 0.0) + _LEAST_SWING
        return [twist for twist in fan if _swing(footprint, twist) <= room]

    def _fan(self, directions: tuple[float, ...], length: float) -> list[Twist]:
        """Return the twists that drive each arc in one second."""
        vehicle = self._vehicle
        twists = []
        if vehicle.can_turn:
            full_turn = max_curvature(vehicle) * length
            for direction in directions:
                twists += [Twist(direction * length, 0.0, share * full_turn) for share in _STEERING]
        if vehicle.can_glide:
            twists += [unit.scaled(length) for unit in glide_directions()]
        return twists

    def _clear_part(
        self, start: Pose, twist: Twist, least: float, up_to: float
    ) -> tuple[Route, Array]:
        """Return an arc up to where it has less than the `least` clearance, and its clearances."""
        footprint = self._vehicle.footprint
        positions, headings = Route.from_twist(twist, footprint.reach)
        arc = Route(
            position_of(start) + cmath.exp(1j * start.yaw) * positions, start.yaw + headings
        )
        clearances = self._obstacle_map.clearances(footprint, arc, up_to)
        too_near = np.flatnonzero(clearances[1:] < least)
        count = 1 + too_near[0] if len(too_near) > 0 else len(clearances)
        return arc.part(0, count), clearances[:count]


def _swing(footprint: Footprint, twist: Twist) -> float:
    """Return how far the trailing end swings out (m), as a robot turns off a straight line."""
    if twist.w == 0.0:
        return 0.0
    back, front, right, left = footprint.bounds
    overhang = -back if twist.vx > 0.0 else front
    outer_radius = abs(twist.vx / twist.w) + (left - right) / 2
    return math.hypot(outer_radius, overhang) - outer_radius
