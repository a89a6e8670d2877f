"""Tracks what moves, in the navigator's frame, and keeps it out of the obstacle map.

Someone who walks will be elsewhere by the time that the robot arrives. A plan round their present
place would be wrong at once, and the next might go round the other side. Someone who stands stays
in the map, and is planned round like any obstacle. A low lidar sees only their legs, so the map
also gets the outline of a body. While anyone walks about, small things that are new and far away
are left off the map too, since most are people who cannot be tracked yet.

The guard has a tracker of the same kind. The navigator runs its own, since it may be in another
process, and the guard shares nothing that could be changed from above.
"""

from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import STOP, ComplexPoints, Pose
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.ego_motion import EgoMotion, placed
from robot_kinematics.safety.scan_filter import FilteredScan
from robot_kinematics.safety.scan_view import ScanView, sweep_time
from robot_kinematics.safety.track import MovingObstacle
from robot_kinematics.safety.tracker import MotionTracker

# Lidars are told apart by their mounts. A mount that moves must not fill the memory.
_MAX_LIDARS = 8
# A walker's returns lie up to this far outside the tracked disc (m), as a leg swings out.
_WALKER_FRINGE = 0.2
# Beyond this distance (m), a walker may span too few beams to be tracked.
_SURE_RANGE = 3.0

# A body has this radius (m). One that stands near is taken to be slimmer, so as to leave this gap
# (m) in which the robot can get away.
_BODY_RADIUS = 0.27
_LEAST_BODY_GAP = 0.09
# A body is placed anew when its track has shifted this far (m). Less would only make plans jitter.
_BODY_SHIFT = 0.08
_UNIT_OUTLINE = np.exp(2j * np.pi * np.arange(48) / 48)


class _Body(NamedTuple):
    centre: complex
    radius: float


class PeopleWatch:
    """The moving obstacles that the lidars see. Times are seconds on any one clock."""

    def __init__(self, footprint: Footprint, obstacle_map: ObstacleMap) -> None:
        self._footprint = footprint
        self._obstacle_map = obstacle_map
        self._lidars: dict[Pose, _LidarWatch] = {}
        self._bodies: list[_Body] = []

    def sense(self, scan: Scan, pose: Pose, stamp: float, end_pose: Pose | None) -> None:
        """Take a scan that the map has just taken. The arguments are those of `Navigator.sense`."""
        filtered = self._obstacle_map.filtered_scan(scan.mount)
        if filtered is None:
            return
        if scan.mount not in self._lidars:
            if len(self._lidars) == _MAX_LIDARS:
                oldest_mount = next(iter(self._lidars))
                del self._lidars[oldest_mount]
            self._lidars[scan.mount] = _LidarWatch(self._footprint)
        self._lidars[scan.mount].sense(filtered, pose, stamp, end_pose)

        obstacles = self.obstacles(stamp)
        if walkers := [each for each in obstacles if each.is_moving]:
            self._clear_walkers(walkers, self._lidars[scan.mount].far_small_things())
        standing = [each.position for each in obstacles if not each.is_moving]
        self._bodies = [self._body_at(place, end_pose or pose) for place in standing]
        self._obstacle_map.set_bodies(_outlines(self._bodies))

    def obstacles(self, now: float) -> list[MovingObstacle]:
        """Return what has been seen to move, whether it moves at present or stands."""
        return [each for lidar in self._lidars.values() for each in lidar.obstacles(now)]

    def _clear_walkers(self, walkers: list[MovingObstacle], suspects: ComplexPoints) -> None:
        """Take walkers off the map, and with them whatever is too far away to be told from one."""
        centres = np.append([each.position for each in walkers], suspects)
        radii = np.append([each.radius for each in walkers], np.full(len(suspects), _BODY_RADIUS))
        self._obstacle_map.clear_walkers(centres, radii + _WALKER_FRINGE)

    def _body_at(self, place: complex, pose: Pose) -> _Body:
        """Return the body of someone who stands at a place, for a robot at `pose`."""
        for body in self._bodies:
            if abs(body.centre - place) < _BODY_SHIFT:
                return body
        distance = self._footprint.distance(pose.to_local(np.array([(place.real, place.imag)])))[0]
        return _Body(place, min(_BODY_RADIUS, float(distance) - _LEAST_BODY_GAP))


def _outlines(bodies: list[_Body]) -> ComplexPoints:
    outlines = [body.centre + body.radius * _UNIT_OUTLINE for body in bodies if body.radius > 0.0]
    return np.array(outlines, complex).ravel()


class _LidarWatch:
    """The tracker of one lidar, and the poses from which that lidar has scanned."""

    def __init__(self, footprint: Footprint) -> None:
        self._motion = EgoMotion(footprint.reach)
        self._tracker = MotionTracker(footprint, self._motion)
        self._pose = Pose()

    def sense(
        self, filtered: FilteredScan, pose: Pose, stamp: float, end_pose: Pose | None
    ) -> None:
        twist = STOP
        if self._motion.stamp is not None and stamp > self._motion.stamp:
            twist = self._pose.twist_to(pose).scaled(1 / (stamp - self._motion.stamp))
        self._motion.follow_odometry(pose, twist, stamp)
        self._pose = pose
        if end_pose is not None and (seconds := sweep_time(filtered.scan)) > 0.0:
            twist = pose.twist_to(end_pose).scaled(1 / seconds)
            self._motion.follow_odometry(end_pose, twist, stamp + seconds)
            self._pose = end_pose

        view = ScanView(filtered, stamp, self._motion, flags_too_near=False)
        self._tracker.update(view, stamp)

    def obstacles(self, now: float) -> list[MovingObstacle]:
        origin = self._pose.inverse()
        return [each.seen_from(origin) for each in self._tracker.obstacles(now)]

    def far_small_things(self) -> ComplexPoints:
        points = self._tracker.small_things()
        return placed(self._pose, points[abs(points) > _SURE_RANGE])
