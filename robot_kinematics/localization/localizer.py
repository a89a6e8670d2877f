"""Keeps the transform from `map` to `odom` up to date, and knows when it cannot.

The tracker gives the robot's pose in the map at the time of each scan, which is already in the
past. The odometry's pose at that same time turns it into a transform, and the transform carries
the correction forward to every later odometry sample. The published transform follows that one
with a first-order lag, so that a controller can park on it.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from robot_kinematics.errors import InputError
from robot_kinematics.geometry import ORIGIN, Array, Pose, Twist
from robot_kinematics.localization.built_map import BuiltMap
from robot_kinematics.localization.given_map import GivenMap, has_obstacles
from robot_kinematics.localization.settings import LocalizerSettings
from robot_kinematics.localization.surfaces import is_usable, sweep_seconds
from robot_kinematics.localization.tracker import Tracker
from robot_kinematics.localization.uncertainty import diagonal_covariance, position_deviation
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Scan, StampedScan
from robot_kinematics.safety.frames import NOT_YET_LOCALIZED
from robot_kinematics.safety.pose_history import OdometrySample, PoseHistory
from robot_kinematics.world.description import Grid, World

# How well a person places a robot on a map (m and rad), and the most that is searched.
_USUAL_PLACING = diagonal_covariance(0.15, 0.15)
_WORST_PLACING = diagonal_covariance(0.4, 0.5)
# A correction that is larger than this (m or rad) is made at once.
_LARGEST_SMOOTHED = 0.15
# Each match has this weight in the mean square of the corrections.
_LAG_SMOOTHING = 0.15
# Scans wait for the odometry of their last beam. No more than this many are held.
_MOST_WAITING_SCANS = 4
# A scan that is older than this (s) is dropped, since the odometry of its time is forgotten.
_OLDEST_SCAN = 2.5
# Of a fast lidar's scans, one in this long (s) is matched. More would cost CPU and add nothing.
_SHORTEST_SCAN_PERIOD = 0.07
# Odometry has jumped if a step is longer than these (m and rad), plus these speeds times its time.
_JUMP_DISTANCE = 0.2
_JUMP_TURN = 0.4
_TOP_SPEED = 5.0
_TOP_TURN_RATE = 10.0

_SET_POSE = "Give its pose on initialpose."
_CONTRADICTED = f"the localizer is lost: the scans do not fit the map. {_SET_POSE}"
_BLIND = (
    "the localizer is lost: the lidar has had too little to match for too long. "
    "Drive to where it sees walls, or raise 'max_uncertainty'."
)
_NO_SCANS = (
    "the localizer is lost: no usable scan arrives. Check the lidar, its frame and its stamps."
)


class _Placing(NamedTuple):
    """A pose that the tracker is yet to start from. None stands for the present estimate."""

    pose: Pose | None
    covariance: Array


class Localizer:
    """Corrects odometry with one lidar. All times are seconds on one clock.

    Args:
        robot: The robot.
        settings: The parameters.
        known_map: The map to match to. Without one that has obstacles, it builds its own.
        map_to_odom: The first estimate of where the odometry frame is in the map.

    Attributes:
        settings: As above. It may be replaced.
        map_to_odom: The pose of the odometry frame in the map.
    """

    def __init__(
        self,
        robot: Robot,
        settings: LocalizerSettings | None = None,
        known_map: World | None = None,
        map_to_odom: Pose = ORIGIN,
    ) -> None:
        self.settings = settings or LocalizerSettings()
        self.map_to_odom = map_to_odom
        self._lidar = robot.lidars[0].name if robot.lidars else None
        self._tracker = Tracker(BuiltMap(self.settings.max_keyframes), robot)
        # The history is kept in a frame of its own, in which odometry's jumps are undone.
        self._history = PoseHistory()
        self._odom_in_history = ORIGIN
        self._matched_transform = map_to_odom
        self._waiting: deque[StampedScan] = deque(maxlen=_MOST_WAITING_SCANS)
        self._matched_stamp = -math.inf
        self._lag_variances = np.zeros(3)
        self._matched_at: float | None = None
        self._now = 0.0
        self._is_blind = False
        self._placing: _Placing | None = _Placing(None, np.zeros((3, 3)))
        if known_map is not None:
            self.set_map(known_map)

    @property
    def pose(self) -> Pose:
        """The robot's pose in the map, at the latest odometry sample."""
        latest = self._history.latest
        if latest is None:
            return self.map_to_odom
        return self.map_to_odom.compose(latest.pose.relative_to(self._odom_in_history))

    @property
    def covariance(self) -> Array:
        """The covariance of the x, y and yaw of `pose`, shaped (3, 3)."""
        return self._tracker.covariance_at(self.pose) + np.diag(self._lag_variances)

    @property
    def problem(self) -> str:
        """Why `map_to_odom` cannot be trusted, or an empty text."""
        if self._matched_at is None:
            # The first scan fixes the map to the start, so the robot should wait for it.
            return NOT_YET_LOCALIZED
        if abs(self._now - self._matched_at) > self.settings.scan_silence:
            return _NO_SCANS
        if self._tracker.is_lost:
            return _CONTRADICTED
        return _BLIND if self._is_blind else ""

    def set_map(self, world: World) -> None:
        """Match to this map from now on, from the present pose. An empty one is ignored."""
        if has_obstacles(world):
            self._tracker.map = GivenMap(world)
            if self._placing is None or self._placing.pose is None:
                self._placing = _Placing(None, _USUAL_PLACING)

    def set_pose(self, pose: Pose, covariance: Array | None = None) -> None:
        """Say where the robot is in the map, with the covariance of x, y and yaw if it is known.

        A localizer that builds its own map and is not lost knows better where it is on that map.
        It takes the pose as a new choice of the map frame, and begins a new map.

        Raises:
            InputError: The pose is not finite.
        """
        if not pose.is_finite():
            raise InputError("the initial pose is not finite. Check its sender.")
        variances = np.zeros(3) if covariance is None else np.nan_to_num(np.diag(covariance))
        if isinstance(self._tracker.map, BuiltMap) and self.problem not in (_CONTRADICTED, _BLIND):
            self._tracker.map = BuiltMap(self.settings.max_keyframes)
        else:
            variances = np.maximum(variances, np.diag(_USUAL_PLACING))
        self._placing = _Placing(pose, np.diag(np.clip(variances, 0.0, np.diag(_WORST_PLACING))))
        if self._history.latest is not None:
            self._place(self._history.latest)

    def built_map(self) -> Grid:
        """Return the map that it has built.

        Raises:
            InputError: It was given a map, or has seen nothing yet.
        """
        if not isinstance(self._tracker.map, BuiltMap):
            raise InputError("the localizer builds no map, since it was given one. Leave that out.")
        return self._tracker.map.grid()

    def locate(self, pose: Pose, twist: Twist, now: float, stamp: float) -> None:
        """Take an odometry sample that was measured at `stamp` and has arrived `now`."""
        if not (pose.is_finite() and twist.is_finite()):
            return
        self._now = now
        previous = self._history.latest
        seconds = 0.0 if previous is None else max(stamp - previous.stamp, 0.0)
        if previous is not None:
            self._undo_jump(previous.pose, pose, seconds)
        sample = OdometrySample(stamp, self._odom_in_history.compose(pose), twist)
        self._history.add(*sample)
        self._place(sample)
        self._match_waiting_scans(sample)
        self._follow_matches(pose, sample.pose, seconds)

    def sense(self, lidar: str, scan: Scan, now: float, stamp: float) -> None:
        """Take a scan whose first beam was measured at `stamp`. Only the first lidar's are used."""
        if self._lidar is None:
            self._lidar = lidar
        if lidar != self._lidar or not is_usable(scan) or not now - stamp < _OLDEST_SCAN:
            return
        # A sweep ends before it arrives, so a later stamp is not that of its first beam.
        stamp = min(stamp, now - max(sweep_seconds(scan), 0.0))
        if abs(stamp - self._matched_stamp) >= _SHORTEST_SCAN_PERIOD:
            self._matched_stamp = stamp
            self._waiting.append(StampedScan(stamp, scan))

    def _undo_jump(self, previous: Pose, odom_pose: Pose, seconds: float) -> None:
        """If odometry has jumped, as at a reset, move its frame so that the robot has not."""
        step = self._odom_in_history.compose(odom_pose).relative_to(previous)
        is_too_far = math.hypot(step.x, step.y) > _JUMP_DISTANCE + _TOP_SPEED * seconds
        if is_too_far or abs(step.yaw) > _JUMP_TURN + _TOP_TURN_RATE * seconds:
            self.map_to_odom = self.pose.compose(odom_pose.inverse())
            self._odom_in_history = previous.compose(odom_pose.inverse())

    def _place(self, sample: OdometrySample) -> None:
        """Give the tracker the pose that it was told to start from, if there is a new one."""
        if self._placing is None:
            return
        pose, covariance = self._placing
        self._placing = None
        if pose is None:
            pose = self.pose
        self._tracker.set_pose(pose, sample.pose, covariance)
        self._matched_transform = pose.compose(sample.pose.inverse())
        self.map_to_odom = self._matched_transform.compose(self._odom_in_history)
        self._waiting.clear()
        self._is_blind = False

    def _match_waiting_scans(self, latest: OdometrySample) -> None:
        tracker = self._tracker
        while self._waiting:
            stamp, scan = self._waiting[0]
            if stamp + sweep_seconds(scan) > latest.stamp:
                return
            self._waiting.popleft()
            self._matched_at = self._now
            if not tracker.needs(scan, stamp, self._odometry_at):
                continue
            tracker.update(scan, stamp, self._odometry_at)
            self._matched_transform = tracker.pose.compose(tracker.wheel_pose.inverse())
            self._measure_lag()
            deviation = position_deviation(tracker.local_covariance)
            self._is_blind = deviation > self.settings.max_uncertainty

    def _measure_lag(self) -> None:
        """Note how far the published pose is from the match, as a part of its uncertainty.

        Between scans it rides on the wheels, with their coarse ticks and their play.
        """
        odom_pose = self._tracker.wheel_pose.relative_to(self._odom_in_history)
        gap = self.map_to_odom.compose(odom_pose).twist_to(self._tracker.pose)
        squares = np.minimum(np.square((gap.speed, gap.speed, gap.w)), _LARGEST_SMOOTHED**2)
        self._lag_variances += _LAG_SMOOTHING * (squares - self._lag_variances)

    def _odometry_at(self, stamp: float) -> Pose:
        pose = self._history.pose_at(stamp)
        assert pose is not None, "scans are matched only after an odometry sample"
        return pose

    def _follow_matches(self, odom_pose: Pose, history_pose: Pose, seconds: float) -> None:
        """Move the published transform toward the matched one, about the robot's own position."""
        shown = self.map_to_odom.compose(odom_pose)
        gap = shown.twist_to(self._matched_transform.compose(history_pose))
        fraction = 1.0
        if self.settings.correction_time > 0.0 and max(gap.speed, abs(gap.w)) < _LARGEST_SMOOTHED:
            fraction = -math.expm1(-seconds / self.settings.correction_time)
        self.map_to_odom = shown.advance(gap, fraction).compose(odom_pose.inverse())
