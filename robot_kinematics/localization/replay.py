"""Corrects the odometry of a whole log with its scans.

The tracker gives a pose at each scan. A row between two scans gets a blend of the wheels' motion
onward from the first and backward from the second.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, Pose, PoseArray, wrap_angles
from robot_kinematics.localization.built_map import BuiltMap
from robot_kinematics.localization.settings import LocalizerSettings
from robot_kinematics.localization.surfaces import is_usable, sweep_seconds
from robot_kinematics.localization.tracker import Tracker
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import StampedScan

_UPPER_TRIANGLE = np.triu_indices(3)


class CorrectedTrack(NamedTuple):
    """The poses of a log's rows, as its scans correct them.

    Attributes:
        poses: x (m), y (m) and yaw (rad), shaped (rows, 3).
        covariances: xx, xy, xyaw, yy, yyaw and yawyaw, shaped (rows, 6).
        lost_at: Each time at which the scans stopped fitting the map, and a new one began (s).
        map: The map that was built.
    """

    poses: PoseArray
    covariances: Array
    lost_at: list[float]
    map: BuiltMap


class _Correction(NamedTuple):
    """The pose of the wheels' frame in the map at one time (s), and its six covariances."""

    time: float
    transform: Pose
    covariance: Array


def correct_track(
    robot: Robot, time: Array, wheel_poses: PoseArray, scans: Iterable[StampedScan]
) -> CorrectedTrack:
    """Return the poses at `time` (s) as the scans correct `wheel_poses`. Both start alike."""
    built_map = BuiltMap(LocalizerSettings().max_keyframes)
    tracker = Tracker(built_map, robot)
    odometry = _Odometry(time, wheel_poses)
    start = odometry.pose_at(time[0])
    tracker.set_pose(start, start, np.zeros((3, 3)))

    corrections = [_correction(tracker, time[0])]
    lost_at = []
    for stamp, scan in _needed_scans(scans, tracker, odometry):
        tracker.update(scan, stamp, odometry.pose_at)
        corrections.append(_correction(tracker, stamp + sweep_seconds(scan) / 2))
        if tracker.is_lost:
            # Nobody can give a log its pose, so it goes on from the wheels' estimate.
            lost_at.append(stamp)
            tracker.begin_anew()

    corrections.sort(key=lambda each: each.time)
    fix_times, transforms, covariances = map(np.array, zip(*corrections, strict=True))
    place = np.interp(time, fix_times, np.arange(len(corrections)))
    before = place.astype(int)
    after = np.minimum(before + 1, len(corrections) - 1)
    fractions = (place - before)[:, None]

    onward = _composed(transforms[before], wheel_poses)
    gaps = _composed(transforms[after], wheel_poses) - onward
    gaps[:, 2] = wrap_angles(gaps[:, 2])
    poses = onward + fractions * gaps
    poses[:, 2] = wrap_angles(poses[:, 2])
    blended = (1.0 - fractions) * covariances[before] + fractions * covariances[after]
    return CorrectedTrack(poses, blended, lost_at, built_map)


class _Odometry:
    """The wheels' pose at any time, by interpolation."""

    def __init__(self, time: Array, poses: PoseArray) -> None:
        self._time = np.ascontiguousarray(time)
        self._poses = poses

    def pose_at(self, stamp: float) -> Pose:
        after = int(self._time.searchsorted(stamp, side="right"))
        before = max(after - 1, 0)
        first = Pose(*self._poses[before].tolist())
        if after in (0, len(self._time)):
            return first
        second = Pose(*self._poses[after].tolist())
        fraction = (stamp - self._time[before]) / (self._time[after] - self._time[before])
        return first.advance(first.twist_to(second), float(fraction))


def _needed_scans(
    scans: Iterable[StampedScan], tracker: Tracker, odometry: _Odometry
) -> Iterator[StampedScan]:
    """Yield the scans that the tracker needs, and the last in any case, since it ends the log."""
    passed_over = None
    for stamped in scans:
        if not is_usable(stamped.scan):
            continue
        if tracker.needs(stamped.scan, stamped.stamp, odometry.pose_at):
            passed_over = None
            yield stamped
        else:
            passed_over = stamped
    if passed_over is not None:
        yield passed_over


def _correction(tracker: Tracker, time: float) -> _Correction:
    transform = tracker.pose.compose(tracker.wheel_pose.inverse())
    covariance = tracker.covariance_at(tracker.pose)
    return _Correction(time, transform, covariance[_UPPER_TRIANGLE])


def _composed(frames: PoseArray, poses: PoseArray) -> PoseArray:
    """Return `Pose.compose` of each row of `frames` with the same row of `poses`."""
    offsets = np.exp(1j * frames[:, 2]) * (poses[:, 0] + 1j * poses[:, 1])
    return frames + np.column_stack((offsets.real, offsets.imag, poses[:, 2]))
