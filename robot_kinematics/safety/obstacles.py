"""Everything that the robot's sensors have seen, as obstacle points around it."""

import cmath
import math

import numpy as np

from robot_kinematics.geometry import ComplexPoints, PointPairs, Twist, wrap_angle
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Reading, Scan
from robot_kinematics.robot.sensors import Bumper, RangeFinder
from robot_kinematics.safety.contacts import Obstacles, bumper_contacts
from robot_kinematics.safety.ego_motion import EgoMotion, View
from robot_kinematics.safety.freshness import SILENT, Freshness
from robot_kinematics.safety.lidar_source import LidarSource
from robot_kinematics.safety.range_finder_source import RangeFinderSource
from robot_kinematics.safety.scan_filter import has_sound_geometry
from robot_kinematics.safety.scan_view import sweep_time
from robot_kinematics.safety.settings import GuardSettings
from robot_kinematics.safety.track import MovingObstacle

NO_POINTS: PointPairs = np.zeros((0, 2))

_BLANK = (
    "holds no valid reading. Check that the lidar turns and is not covered. If it reports zero or "
    "NaN in open space, set trust_blank_scans."
)
# A sensor watches the directions within this angle beside its field of view too (rad), since
# the robot is wider than a cone.
_WATCHED_SPREAD = math.radians(30)


class SensedObstacles:
    """Takes the readings of all sensors. Times are seconds on any one clock.

    Args:
        robot: The robot's description.
        motion: Its recent poses, which the owner keeps up to date. Points are given in the frame
            of the latest.
        radius: How far from the robot a lidar's points matter to the guard (m).

    Attributes:
        readings: The latest usable reading of each sensor and switch, by its name.
        freshness: Knows which sensor is overdue.
    """

    def __init__(self, robot: Robot, motion: EgoMotion, radius: float) -> None:
        self.readings: dict[str, Reading] = {}
        self.freshness = Freshness(robot)
        self._footprint = robot.footprint
        self._sensors = {sensor.name: sensor for sensor in robot.sensors}
        self._motion = motion
        self._radius = radius
        self._lidars: dict[str, LidarSource] = {}
        self._range_finders = {
            sensor.name: RangeFinderSource(robot.footprint, motion, sensor)
            for sensor in robot.sensors
            if isinstance(sensor, RangeFinder)
        }
        self._pressed_bumpers: dict[str, ComplexPoints] = {}

    @property
    def has_sensors(self) -> bool:
        """Whether any sensor is expected, or has reported."""
        return bool(self.readings) or not self.freshness.is_empty

    @property
    def sees_inside(self) -> bool:
        """Whether a lidar reports something inside the footprint, or too near to measure."""
        return any(len(lidar.contacts) > 0 for lidar in self._lidars.values())

    @property
    def noise(self) -> float:
        """The deviation of the ranges of the noisiest lidar (m), or 0 without one."""
        return max((lidar.noise for lidar in self._lidars.values()), default=0.0)

    def sense(
        self, name: str, reading: Reading | None, now: float, stamp: float, settings: GuardSettings
    ) -> None:
        """Take a reading. None, or one that tells nothing, leaves its sensor to become overdue."""
        if isinstance(reading, bool):
            self._sense_switch(name, reading, now)
            return
        self.freshness.expect(name)
        if reading is None or not _is_readable(reading):
            self.freshness.refuse(name, SILENT)
            return
        sweep = sweep_time(reading) if isinstance(reading, Scan) else 0.0
        if not self.freshness.is_timely(name, now, stamp + sweep, settings.sensor_timeout):
            return
        # No beam was measured after it arrived, whatever its driver's clock says.
        stamp = min(stamp, now - sweep)

        if isinstance(reading, Scan):
            lidar = self._lidar(name, settings.ignore_inside)
            if not lidar.sense(reading, stamp, now, settings.trust_blank_scans):
                self.freshness.refuse(name, _BLANK)
                return
        elif name in self._range_finders:
            self._range_finders[name].sense(reading, stamp)
        self.freshness.accept(name, now)
        self.readings[name] = reading

    def catch_up(self) -> None:
        """Do the work that the latest scans have left for a quieter step."""
        for lidar in self._lidars.values():
            lidar.catch_up()

    def obstacles(self, is_reversing: bool) -> Obstacles:
        """Return every point that the guard must heed."""
        parts = [source.obstacles() for source in self._sources()]
        # With a second lidar, what is blind to one is likely to be in view of the other.
        if is_reversing and len(self._lidars) == 1:
            parts += [lidar.rear_walls() for lidar in self._lidars.values()]
        parts += [Obstacles.exact(contacts) for contacts in self._pressed_bumpers.values()]
        return Obstacles.joined(parts)

    def moving(self, now: float) -> list[MovingObstacle]:
        """Return the obstacles that a lidar has seen to move."""
        return [each for lidar in self._lidars.values() for each in lidar.tracker.obstacles(now)]

    def percepts(self) -> PointPairs:
        """Return a new array of the points that behaviours steer by. It has no phantoms."""
        parts = [source.percepts() for source in self._sources()]
        parts += self._pressed_bumpers.values()
        return as_pairs(np.concatenate([np.zeros(0, complex), *parts]))

    def heads_for_suspect(self, twist: Twist) -> bool:
        """Return whether a twist moves toward what may be a mask, or an obstacle too near."""
        return any(lidar.heads_for_suspect(twist) for lidar in self._lidars.values())

    def sight_distance(self, twist: Twist) -> float:
        """Return how far beyond the footprint the sensors have looked in a twist's direction (m).

        It is infinite if no sensor looks that way, since then there is nothing to go by.
        """
        direction = math.atan2(twist.vy, twist.vx)
        views = [source.view for source in self._sources() if source.view is not None]
        distances = [self._sight(view, direction) for view in views if _watches(view, direction)]
        return max(distances, default=math.inf)

    def _sight(self, view: View, direction: float) -> float:
        """Return how far a view still reaches beyond the footprint, in a direction (m, rad)."""
        to_direction = cmath.exp(-1j * direction)
        front = max((complex(*corner) * to_direction).real for corner in self._footprint.corners)
        moved_since = view.robot_pose.distance_to(self._motion.pose)
        return (view.origin * to_direction).real + view.reach - front - moved_since

    def _sources(self) -> list[LidarSource | RangeFinderSource]:
        return [*self._lidars.values(), *self._range_finders.values()]

    def _lidar(self, name: str, ignore_inside: bool) -> LidarSource:
        if name not in self._lidars:
            self._lidars[name] = LidarSource(
                self._footprint, self._motion, self._radius, ignore_inside
            )
        return self._lidars[name]

    def _sense_switch(self, name: str, is_closed: bool, now: float) -> None:
        """A bumper blocks its side from a true until a false, however long that takes."""
        self.readings[name] = is_closed
        if name in self.freshness:
            self.freshness.accept(name, now)
        sensor = self._sensors.get(name)
        if not is_closed:
            self._pressed_bumpers.pop(name, None)
        elif isinstance(sensor, Bumper) and name not in self._pressed_bumpers:
            self._pressed_bumpers[name] = bumper_contacts(self._footprint, sensor)


def _is_readable(reading: Scan | float) -> bool:
    """A range finder that gives nothing but NaN or zero is broken or covered."""
    if isinstance(reading, Scan):
        return has_sound_geometry(reading)
    return reading > 0 or reading == -math.inf


def _watches(view: View, direction: float) -> bool:
    """Return whether a direction in the robot's frame is in or near a view."""
    return abs(wrap_angle(direction - view.direction)) <= view.width / 2 + _WATCHED_SPREAD
