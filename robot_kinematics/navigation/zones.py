"""The zones that the navigator obeys, gathered from its map and from its world."""

from robot_kinematics.geometry import Pose
from robot_kinematics.navigation.keep_out import KeepOut
from robot_kinematics.navigation.no_plan import NoPlanError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.route import position_of
from robot_kinematics.navigation.slow_zones import SlowZones
from robot_kinematics.navigation.zone_exit import fence_for_exit, nearest_exit
from robot_kinematics.robot.description import Robot
from robot_kinematics.world.description import Place, World

# An exit from a keep-out zone has this much more room than the margin (m), for errors in parking.
_EXIT_ROOM = 0.05


class Zones:
    """Keep-out zones and slow zones. It puts the first kind on the obstacle map.

    Args:
        robot: The robot.
        obstacle_map: The map that its plans are made on.
        worlds: The worlds whose zones all count.
        allow_unknown: If this is false, the unknown cells of the given map are kept out of too.

    Attributes:
        keep_out: Where the robot must not go.
        slow: Where it must go slowly.
        exit: Where the robot is driving to get out of a keep-out zone, or None if it is not.
    """

    def __init__(
        self, robot: Robot, obstacle_map: ObstacleMap, worlds: list[World], allow_unknown: bool
    ) -> None:
        areas = [area for world in worlds for area in world.keep_out]
        self.keep_out = KeepOut(areas, None if allow_unknown else obstacle_map.known)
        slow_zones = [zone for world in worlds for zone in world.slow_zones]
        self.slow = SlowZones(slow_zones, robot.cruise, robot.footprint.reach)
        self._footprint = robot.footprint
        self._obstacle_map = obstacle_map
        self.exit: Place | None = None
        obstacle_map.keep_out = self.keep_out

    @property
    def is_empty(self) -> bool:
        """Whether there is no zone at all."""
        return len(self.keep_out.outline) == 0 and len(self.slow) == 0

    def exit_from(self, pose: Pose, margin: float) -> Place | None:
        """Return the nearest place with a `margin` (m) outside the zones, if a pose is in one.

        Raises:
            NoPlanError: There is no such place.
        """
        if not self.keep_out.is_entered_by(self._footprint, pose):
            return None
        radius = self._footprint.reach + margin + _EXIT_ROOM
        place = nearest_exit(self.keep_out, self._obstacle_map, position_of(pose), radius)
        if place is None:
            raise NoPlanError(
                f"the robot is in {self.keep_out.name}, with no room beside it. Drive it out.",
                final=True,
            )
        return Place(place.real, place.imag)

    def begin_exit(self, pose: Pose, margin: float) -> None:
        """Set `exit` as `exit_from` finds it, and move the zones out of the way meanwhile."""
        self.exit = self.exit_from(pose, margin)
        if self.exit is not None:
            self._obstacle_map.keep_out = fence_for_exit(self.keep_out, self._footprint, pose)

    def end_exit(self) -> None:
        """Put the zones in force."""
        self.exit = None
        self._obstacle_map.keep_out = self.keep_out
