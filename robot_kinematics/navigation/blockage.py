"""What blocks a route, and whether a way round it is a detour.

A wall that comes into view will stay, so the robot plans round it at once. A door or a person that
has moved into the way may soon move on. The two are told apart by the last few scans, which saw
through the place where a newcomer is.
"""

from __future__ import annotations

from typing import NamedTuple

from robot_kinematics.geometry import ComplexPoints
from robot_kinematics.navigation.no_plan import BlockedGoalError, NoPlanError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import Route, distances_along

# An obstacle has moved in if more than this share of it stands where there was free space.
_NEW_SHARE = 0.5
# A way round is a detour if it adds this much length (m), or passes this far from the obstacle (m).
_DETOUR_LENGTH = 2.0
_DETOUR_GAP = 1.0
# A path along a grid's eight directions is at most this many times as long as a straight line.
_GRID_STRETCH = 1.083


class Blockage(NamedTuple):
    """An obstacle on the route.

    Attributes:
        since: When it was found (s).
        place: The point of it that the robot would meet first.
        has_moved_in: Whether it stands where the robot had seen free space.
    """

    since: float
    place: complex
    has_moved_in: bool

    @classmethod
    def of(cls, blockers: ComplexPoints, obstacle_map: ObstacleMap, now: float) -> Blockage:
        """Return the blockage that these points make, in the order of the route."""
        has_moved_in = obstacle_map.were_free(blockers).mean() > _NEW_SHARE
        return cls(now, complex(blockers[0]), bool(has_moved_in))

    def is_passed_by(self, blocked_route: Route, reach: float, path: ComplexPoints) -> bool:
        """Return whether a path of grid cells just goes round it, and is no detour.

        `reach` is how far the footprint extends from the axle (m).
        """
        extra_length = distances_along(path)[-1] / _GRID_STRETCH - blocked_route.distances[-1]
        gap = abs(path - self.place).min() - reach
        return bool(extra_length < _DETOUR_LENGTH and gap < _DETOUR_GAP)


def waiting_reason(error: NoPlanError, obstacle: complex | None) -> str:
    """Return what a status says of a wait, given the failed plan and the obstacle in the way."""
    if isinstance(error, BlockedGoalError):
        return "waiting for an obstacle to leave the goal"
    if obstacle is None:
        return "waiting for a way to open: there is no way that the robot fits through"
    return (
        f"waiting for the obstacle at ({obstacle.real:.1f}, {obstacle.imag:.1f}) to clear the way"
    )
