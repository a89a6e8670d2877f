"""How the lidar moved, by its scans alone.

Each scan is matched to a few earlier ones, the keyframes. The wheels only say where the search
starts and how far the lidar moved during its sweep. Their prior is too weak to pull a match, since
that would bias the calibration toward the geometry that it is to correct.

Everything is in the lidar's own frame, so the result does not depend on its mount.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.geometry import ORIGIN, STOP, Array, Pose, PoseArray, Twist, wrap_angle
from robot_kinematics.geometry.point_grid import first_in_each_cell
from robot_kinematics.geometry.pose_arrays import moved
from robot_kinematics.localization.matcher import Match, ScanMatcher
from robot_kinematics.localization.surfaces import (
    SPACING,
    Surfaces,
    join,
    scan_surfaces,
    sweep_seconds,
    without_body,
)
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Scan, StampedScan
from robot_kinematics.robot.sensors import Lidar
from robot_kinematics.self_calibration.wheel_track import WheelTrack

# The prior's deviation is 1 m and 1 rad.
_WEAK_PRIOR = np.eye(3)
# A scan with fewer points than this is not matched.
_FEWEST_POINTS = 15
# A match needs this share of its scan to lie on the keyframes. Below the second share, it gets
# another try, and its scan is new enough to become a keyframe.
_LEAST_OVERLAP = 0.4
_GOOD_OVERLAP = 0.75
# After this many failed matches in a row, the track starts afresh.
_MOST_FAILURES = 3
# A scan becomes a keyframe if none is within this distance (m), and this many are kept.
_KEYFRAME_SPACING = 0.6
_KEYFRAMES = 8
# A scan that shows something new must also be this far (m or rad) from the newest keyframe.
_LEAST_KEYFRAME_MOTION = 0.15
# A match fixes the position if its deviation is under this (m) in every direction.
_FIXED_DEVIATION = 0.02


class LidarTrack(NamedTuple):
    """The scans that were matched. Each field has a row for each.

    Attributes:
        stamps: The middle of the sweep, on the lidar driver's clock (s).
        poses: The lidar's pose then. The yaw is not wrapped.
        stretches: A number that rises wherever the track had to start afresh. Poses can be
            compared only within one stretch.
        is_fixed: Whether the scan fixed the position. A bare corridor fixes only the heading.
        scans: The index of the scan in its recording.
    """

    stamps: Array
    poses: PoseArray
    stretches: Array
    is_fixed: Array
    scans: Array


def middle_stamps(scans: Sequence[StampedScan]) -> Array:
    """Return the stamp of the middle of each sweep (s)."""
    return np.array([stamp + sweep_seconds(scan) / 2 for stamp, scan in scans])


def track_lidar(
    robot: Robot,
    lidar: Lidar,
    wheels: WheelTrack,
    scans: Sequence[StampedScan],
    on_scan: Callable[[], object],
) -> LidarTrack:
    """Match the scans in turn, guided by odometry and by the lidar's mount and delay."""
    stamps = middle_stamps(scans)
    guides, twists = _sweeps_by_wheels(robot.chassis, lidar, wheels, scans)
    tracker = _Tracker()
    matched = []
    poses = []
    stretches = []
    is_fixed = []
    for index, (_, scan) in enumerate(scans):
        surfaces = _surroundings(robot, lidar, scan, twists[index])
        if tracker.follow(surfaces, Pose(*guides[index].tolist())):
            matched.append(index)
            poses.append(tracker.pose)
            stretches.append(tracker.stretch)
            is_fixed.append(tracker.is_fixed)
        on_scan()

    indices = np.array(matched, int)
    path = np.array(poses).reshape(-1, 3)
    path[:, 2] = np.unwrap(path[:, 2])
    return LidarTrack(stamps[indices], path, np.array(stretches), np.array(is_fixed, bool), indices)


def _sweeps_by_wheels(
    chassis: Chassis, lidar: Lidar, wheels: WheelTrack, scans: Sequence[StampedScan]
) -> tuple[PoseArray, list[Twist]]:
    """Return the lidar's pose in the middle of each sweep, and its twist, both by odometry."""
    sweeps = [sweep_seconds(scan) for _, scan in scans]
    times = middle_stamps(scans) - lidar.delay + np.outer((-0.5, 0.0, 0.5), sweeps)
    poses = moved(wheels.poses_at(chassis, times.ravel()), lidar.mount)
    starts, middles, ends = poses.reshape(3, -1, 3)
    twists = [
        Pose(*start).twist_to(Pose(*end)).scaled(1 / sweep) if sweep else STOP
        for start, end, sweep in zip(starts.tolist(), ends.tolist(), sweeps, strict=True)
    ]
    return middles, twists


def _surroundings(robot: Robot, lidar: Lidar, scan: Scan, twist: Twist) -> Surfaces:
    """Return what a scan saw apart from the robot, in the frame of a lidar that has this twist."""
    outside = without_body(replace(scan, mount=lidar.mount), robot.footprint)
    return scan_surfaces(replace(outside, mount=ORIGIN), twist)


class _Tracker:
    """Follows the lidar from scan to scan. Its attributes are those of the last scan it placed."""

    def __init__(self) -> None:
        self.pose = ORIGIN
        self.stretch = 0
        self.is_fixed = True
        self._guide = ORIGIN
        self._last_step = ORIGIN
        self._failures = 0
        self._keyframes: deque[tuple[Pose, Surfaces]] = deque(maxlen=_KEYFRAMES)
        self._matcher: ScanMatcher | None = None

    def follow(self, surfaces: Surfaces, guide: Pose) -> bool:
        """Place a scan, at which odometry has the lidar at `guide`. Return whether that worked."""
        if surfaces.size < _FEWEST_POINTS:
            self._failures += 1
            return False
        if self._matcher is None or self._failures >= _MOST_FAILURES:
            self._start_afresh(surfaces, guide)
            return True

        match = self._best_match(self._matcher, surfaces, guide)
        if match.overlap < _LEAST_OVERLAP:
            self._failures += 1
            return False
        self._failures = 0
        self._guide = guide
        self._last_step = match.pose.relative_to(self.pose)
        self.pose = match.pose
        weakest_information = np.linalg.eigvalsh(match.information[:2, :2])[0]
        self.is_fixed = bool(weakest_information > _FIXED_DEVIATION**-2)
        if self._needs_keyframe(match):
            self._add_keyframe(surfaces.unskewed(Twist(w=match.skew)))
        return True

    def _start_afresh(self, surfaces: Surfaces, guide: Pose) -> None:
        self.stretch += 1
        self.is_fixed = True
        self._guide = guide
        self._last_step = ORIGIN
        self._failures = 0
        self._keyframes.clear()
        self._add_keyframe(surfaces)

    def _best_match(self, matcher: ScanMatcher, surfaces: Surfaces, guide: Pose) -> Match:
        by_wheels = self.pose.compose(guide.relative_to(self._guide))
        match = matcher.match(surfaces, by_wheels, _WEAK_PRIOR)
        if match.overlap >= _GOOD_OVERLAP:
            return match
        # The wheels may have slipped, or be far from calibrated, so try the last step again.
        other = matcher.match(surfaces, self.pose.compose(self._last_step), _WEAK_PRIOR)
        return other if other.overlap > match.overlap else match

    def _needs_keyframe(self, match: Match) -> bool:
        if min(pose.distance_to(self.pose) for pose, _ in self._keyframes) > _KEYFRAME_SPACING:
            return True
        newest, _ = self._keyframes[-1]
        motion = max(newest.distance_to(self.pose), abs(wrap_angle(self.pose.yaw - newest.yaw)))
        return match.overlap < _GOOD_OVERLAP and motion > _LEAST_KEYFRAME_MOTION

    def _add_keyframe(self, surfaces: Surfaces) -> None:
        self._keyframes.append((self.pose, surfaces.to_parent(self.pose)))
        # Where keyframes saw the same wall the oldest wins, as it has drifted least.
        merged = join([each for _, each in self._keyframes])
        self._matcher = ScanMatcher(merged.select(first_in_each_cell(merged.points, SPACING)))
