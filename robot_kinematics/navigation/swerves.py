"""Smooth alternatives to the open stretch of a route that lies just ahead.

A swerve turns toward a *via point* to one side of the straight line to the stretch's end, and heads
from there for that end:

                   .- via -.._
    start --------'           ''--..__ end

It is a polyline with rounded corners. Along a polyline, the direction u steps by some du at each
corner. Here each step is spread over a length w to both sides of its corner, as a smoothstep:

    u(s) = u0 + sum of du S((s - corner) / w),    S(x) = (2 + 3 x - x³) / 4 for |x| <= 1.

The positions are the integral of that, and lie on the polyline away from its corners. The curvature
has no jump for which the robot would have to slow down. A robot that stands may first turn in place
to face the via point.

The stretch reaches as far as there is a clear line of sight, so a new swerve replaces an old one as
a whole. One via point lies on the line, and takes the robot straight on when the way is free.
"""

import math
from collections.abc import Sequence

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import Route
from robot_kinematics.navigation.vehicle import Vehicle

# The via points lie at these distances (m), and at these bearings to each side of the line (rad).
_VIA_DISTANCES = (1.2, 2.5, 5.0, 8.0)
_VIA_BEARINGS = (0.25, 0.5, 0.8, 1.15)
# A robot that stands may also turn in place toward those at these distances and bearings.
_DISTANCES_AFTER_TURN = (0.8, 2.2)
_BEARINGS_AFTER_TURN = (0.7, 1.4, 2.1)
# A via point is no further along the line than this share of it.
_LATEST_VIA = 0.75
# The stretch has the first of these lengths (m) whose end is in sight, or else the last.
_STRETCH_LENGTHS = (12.0, 8.0, 5.5, 3.5, 2.2)
# A shorter stretch leaves no room to swerve (m).
_SHORTEST_STRETCH = 1.0
# The end of the route is left as it was planned (m), since it lines the robot up for the goal.
_FINAL_APPROACH = 0.3

# A corner is rounded over this many seconds of travel to each side, and at least this length (m).
_ROUNDING_TIME = 0.7
_SHORTEST_ROUNDING = 0.25
# The corner at the via point is rounded over this share of its shorter side, if that is more.
_VIA_ROUNDING_SHARE = 0.4

# Each curve is drawn in this many steps to be judged, and in steps of about this length (m) to be
# driven. The controller would slow down for coarser ones.
_ROUGH_STEPS = 80
_FINE_STEP = 0.05
# A robot that can turn in place is not sent round a bend tighter than this radius (m).
_TIGHTEST_BEND = 0.15
# A step is driven forward if its direction is within the angle of this cosine of the heading.
_FORWARD_COSINE = 0.9


def open_stretch(ahead: Route, vehicle: Vehicle, obstacle_map: ObstacleMap) -> Route:
    """Return the start of a route, up to a pose that is in sight and is driven forward."""
    distances = ahead.distances
    steps = np.diff(ahead.positions)
    along_heading = (steps * np.exp(-1j * _directions(ahead, vehicle)[1:])).real
    is_forward = along_heading > _FORWARD_COSINE * abs(steps)
    ends = 1 + np.flatnonzero(is_forward & (distances[1:] <= distances[-1] - _FINAL_APPROACH))
    if len(ends) == 0:
        return ahead

    radius = vehicle.band_body.half_width
    for length in _STRETCH_LENGTHS:
        end = ends[max(int(np.searchsorted(distances[ends], length)) - 1, 0)]
        count = math.ceil(distances[end] / radius) + 1
        line = np.linspace(ahead.positions[0], ahead.positions[end], count)
        if (abs(obstacle_map.nearest(line, radius) - line) >= radius).all():
            break
    return ahead.part(0, end + 1)


class Swerves:
    """The swerves that a vehicle could drive instead of a stretch, whatever obstacles there are.

    Args:
        stretch: The part of the route to replace.
        vehicle: The robot.
        speed: The speed at which it is to take the first bend (m/s).
        is_standing: Whether it is at rest.

    Attributes:
        offsets: How far each via point lies to the left (m). To the right is negative.
        rough_routes: Each swerve, with few poses.
    """

    def __init__(self, stretch: Route, vehicle: Vehicle, speed: float, is_standing: bool) -> None:
        self.offsets: Array = np.zeros(0)
        self.rough_routes: list[Route] = []
        self._first_heading = stretch.headings[0]
        self._can_turn = vehicle.can_turn
        start, end = stretch.positions[[0, -1]]
        length = abs(end - start)
        if length < _SHORTEST_STRETCH:
            return

        along = (end - start) / length
        leaving, arriving = np.exp(1j * _directions(stretch, vehicle)[[0, -1]])
        vias = np.append(length / 2, _vias(_VIA_DISTANCES, _VIA_BEARINGS, length))
        leavings = np.full(len(vias), leaving)
        if is_standing and not vehicle.is_car:
            turned = _vias(_DISTANCES_AFTER_TURN, _BEARINGS_AFTER_TURN, length)
            turned = np.append(length / 2, turned)
            vias = np.append(vias, turned)
            leavings = np.append(leavings, along * turned / abs(turned))

        rounding = max(_ROUNDING_TIME * speed, vehicle.turning_radius, _SHORTEST_ROUNDING)
        rounding = min(rounding, length / 4)
        corners = (start + rounding * leavings, start + along * vias, end - rounding * arriving)
        polylines = np.column_stack(np.broadcast_arrays(start, *corners, end))

        positions, directions = _rounded(polylines, rounding, _ROUGH_STEPS)
        turns = abs(np.angle(directions[:, 1:] * directions[:, :-1].conjugate()))
        tightest_radius = max(vehicle.turning_radius, _TIGHTEST_BEND)
        is_drivable = (turns * tightest_radius <= abs(np.diff(positions))).all(axis=1)

        self.offsets = vias.imag[is_drivable]
        self.rough_routes = self._routes(positions[is_drivable], directions[is_drivable])
        self._polylines = polylines[is_drivable]
        self._rounding = rounding

    def route(self, index: int) -> Route:
        """Return one swerve, with enough poses to be driven."""
        steps = math.ceil(self.rough_routes[index].distances[-1] / _FINE_STEP)
        curve = _rounded(self._polylines[[index]], self._rounding, max(steps, _ROUGH_STEPS))
        return self._routes(*curve)[0]

    def _routes(self, positions: ComplexPoints, directions: ComplexPoints) -> list[Route]:
        """Return a route for each row. Its first step is the turn in place, if there is one."""
        positions = np.column_stack((positions[:, 0], positions))
        headings = np.full(positions.shape, self._first_heading)
        if self._can_turn:
            headings[:, 1:] = np.angle(directions)
        return [Route(*rows) for rows in zip(positions, np.unwrap(headings), strict=True)]


def _vias(distances: Sequence[float], bearings: Sequence[float], length: float) -> ComplexPoints:
    """Return via points as x + iy from a line of this length (m), on both sides of it."""
    to_left = np.outer(distances, np.exp(1j * np.array(bearings))).ravel()
    to_left = to_left[(to_left.real <= _LATEST_VIA * length) & (abs(to_left) <= length)]
    return np.append(to_left, to_left.conjugate())


def _directions(route: Route, vehicle: Vehicle) -> Array:
    """Return the direction that is forward at each pose (rad)."""
    if vehicle.can_turn or len(route.positions) < 2:
        return route.headings
    return np.angle(np.gradient(route.positions))


def _rounded(
    polylines: ComplexPoints, rounding: float, steps: int
) -> tuple[ComplexPoints, ComplexPoints]:
    """Return the points and the tangents along polylines of five points, with a row for each.

    The first and the last corner are rounded over `rounding` (m) to each side.
    """
    sides = np.diff(polylines)
    lengths = abs(sides)
    directions = np.exp(1j * np.angle(sides))
    ends = lengths.cumsum(axis=1)
    distances = ends[:, -1:] * np.linspace(0.0, 1.0, steps + 1)
    via_roundings = _VIA_ROUNDING_SHARE * lengths[:, 1:3].min(axis=1, keepdims=True)

    points = polylines[:, :1] + directions[:, :1] * distances
    tangents = np.repeat(directions[:, :1], steps + 1, axis=1)
    for corner, width in enumerate((rounding, np.maximum(via_roundings, rounding), rounding)):
        change = directions[:, [corner + 1]] - directions[:, [corner]]
        beyond = distances - ends[:, [corner]]
        x = np.clip(beyond / width, -1.0, 1.0)
        tangents += change * (2 + 3 * x - x**3) / 4
        # This is the integral of the smoothstep. Past the bend, it is the distance from the corner.
        within_bend = width * (1 + x) ** 3 * (3 - x) / 16
        points += change * np.maximum(within_bend, beyond)
    return points, tangents
