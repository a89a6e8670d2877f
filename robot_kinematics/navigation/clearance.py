"""How much clearance a route must keep from obstacles, and whether it keeps it.

A route keeps the margin everywhere but near its ends. The robot may already stand closer to a wall
than the margin, and so may the goal. At a distance s from an end whose own clearance is c, the
requirement is therefore only

    min(margin, c + ramp slope * max(s - ramp start, 0)).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints, Pose
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import CHECK_SPACING, Route, position_of
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.robot.footprint import Footprint

END_TOLERANCE = 0.002
"""A route may come this much nearer to an obstacle than its end is (m), to allow for rounding."""

# The tightest margin is this much more than the guard's (m), or the plan could not be driven.
_TIGHTEST_OVER_GUARD = 0.005
# The preferred margin is at least this much more than the guard's (m), for errors in tracking.
_PREFERRED_OVER_GUARD = 0.025
# The requirement starts to rise this far from an end (m), and rises by this much for each metre.
# The slope is shallow enough for a car to pull away from a wall.
_RAMP_START = 0.1
_RAMP_SLOPE = 0.1
# Clearances are measured this far past the margin (m), so that the cap cannot fail a route.
_MEASURED_PAST_MARGIN = 0.001
# The quick test looks at one pose in this many. What it misses, the full test finds.
_QUICK_TEST_STEP = 3


class Margins(NamedTuple):
    """The clearances that the planner works with (m), from the least to the greatest.

    Attributes:
        guard: The guard's. No end of a route can be tighter, unless the robot is there already.
        tightest: What a route keeps where nothing more can be kept.
        preferred: What it keeps otherwise.
    """

    guard: float
    tightest: float
    preferred: float

    @classmethod
    def of(cls, margin: float, guard_margin: float) -> "Margins":
        """Return the margins for those that the user gave to the navigator and to the guard."""
        # With any less, the robot could touch an obstacle between two poses that are checked.
        tightest = max(guard_margin + _TIGHTEST_OVER_GUARD, CHECK_SPACING / 2)
        return cls(guard_margin, tightest, max(margin, guard_margin + _PREFERRED_OVER_GUARD))


class RouteEnd(NamedTuple):
    """The start or the goal of a route, and the clearance that the robot has there (m)."""

    position: complex
    clearance: float


@dataclass(frozen=True)
class RequiredClearance:
    """The clearance that a route must keep: `margin` (m), or less near one of its `ends`."""

    margin: float
    ends: tuple[RouteEnd, ...] = ()

    def at(self, positions: ComplexPoints) -> Array:
        """Return the clearance that is required at each position of the axle (m)."""
        required = np.full(len(positions), self.margin)
        for end in self.ends:
            along_ramp = np.maximum(abs(positions - end.position) - _RAMP_START, 0.0)
            required = np.minimum(required, end.clearance + _RAMP_SLOPE * along_ramp)
        return required


def clearance_at(
    pose: Pose, footprint: Footprint, obstacle_map: ObstacleMap, up_to: float
) -> float:
    """Return the clearance of a footprint at one pose, capped at `up_to` (m)."""
    route = Route(np.array([position_of(pose)]), np.array([pose.yaw]))
    return float(obstacle_map.clearances(footprint, route, up_to)[0])


def keeps_clear(
    route: Route, vehicle: Vehicle, obstacle_map: ObstacleMap, required: RequiredClearance
) -> bool:
    """Return whether the true footprint keeps the required clearance all along a route."""
    if _plainly_collides(route, vehicle, obstacle_map):
        return False
    refined = route.refined(vehicle.footprint.reach)
    up_to = required.margin + _MEASURED_PAST_MARGIN
    clearances = obstacle_map.clearances(vehicle.footprint, refined, up_to)
    return bool((clearances >= required.at(refined.positions)).all())


def _plainly_collides(route: Route, vehicle: Vehicle, obstacle_map: ObstacleMap) -> bool:
    """Return whether a disc inside the footprint hits an obstacle.

    Most routes that fail do so this plainly, and a disc is much quicker to test than a footprint.
    """
    body = vehicle.band_body
    depth_of_centre = -float(vehicle.footprint.distance(np.array((body.centre_offset, 0.0))))
    radius = min(depth_of_centre, body.half_width)
    if radius <= 0:  # The middle of a hollow footprint is outside it.
        return False
    positions = route.positions[::_QUICK_TEST_STEP]
    headings = route.headings[::_QUICK_TEST_STEP]
    centres = positions + body.centre_offset * np.exp(1j * headings)
    return bool((abs(obstacle_map.nearest(centres, radius) - centres) < radius).any())
