"""Stretches of logs between two true poses, and how far dead reckoning misses their ends.

Each log is cut at several lengths. Short segments are many, so a glitch or a slip spoils few of
them; long ones show the errors that matter at the end of a run.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.geometry import Array, wrap_angles
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import integrate

# In multiples of the chassis's size.
LENGTHS = (2.0, 8.0, 24.0, 64.0)
_OVERLAP = 4
_FINEST_STEP = 0.05


def progress(chassis: Chassis, poses: Array) -> Array:
    """How far the wheels have moved by each row, in multiples of the chassis's size."""
    dx, dy, turn = np.diff(poses, axis=0, prepend=poses[:1]).T
    return np.cumsum(np.hypot(np.hypot(dx, dy) / chassis.freedom.size, turn))


def thinned(chassis: Chassis, log: WheelLog) -> WheelLog:
    """Without the rows in which the robot has hardly moved or steered."""
    steering = log.joints[:, len(chassis.rolling_joints) :]
    swings = abs(np.diff(steering, axis=0, prepend=steering[:1])).sum(axis=1)
    marks = (progress(chassis, integrate(chassis, log.joints)) + swings.cumsum()) // _FINEST_STEP
    keep = np.diff(marks, prepend=-1.0) > 0
    keep[:-1] |= swings[1:] > _FINEST_STEP
    placed = log.placed_rows
    if len(placed) < len(keep) // 2:
        keep[placed] = True
    keep[[log.anchor[0], placed[-1], -1]] = True
    assert log.truth is not None
    return replace(log, time=log.time[keep], joints=log.joints[keep], truth=log.truth[keep])


class Segments:
    def __init__(self, chassis: Chassis, logs: Sequence[WheelLog]) -> None:
        # The logs run on from each other, so that one pass integrates them all.
        joints: list[Array] = []
        truths, parts, offset = [], [], 0
        rolling = len(chassis.rolling_joints)
        for log in logs:
            assert log.truth is not None
            truth, (row, pose) = log.truth.copy(), log.anchor
            truth[row] = pose
            values = log.joints.copy()
            values[:, :rolling] += (joints[-1][-1, :rolling] if joints else 0) - values[0, :rolling]
            done = progress(chassis, integrate(chassis, values))
            for level, length in enumerate(LENGTHS):
                starts, ends, weight = _cut(replace(log, truth=truth), done, length)
                spans = done[ends] - done[starts]
                # Each run has one vote, however long: its errors are all of one day and floor.
                share = min(done[-1] / length, 1.0) / max(len(starts), 1)
                facts = (starts + offset, ends + offset, level, weight, share, spans)
                parts.append(np.broadcast_arrays(*facts))
            joints.append(values)
            truths.append(truth)
            offset += len(values)
        self._joints = np.vstack(joints)
        self._starts, self._ends, self.levels, self.weights, self.shares, spans = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self.lengths = spans * chassis.freedom.size
        self._true_moves = self._moves(np.vstack(truths))
        self.is_known = np.isfinite(self._true_moves)

    def _moves(self, poses: Array) -> Array:
        dx, dy, turn = (poses[self._ends] - poses[self._starts]).T
        cos, sin = np.cos(poses[self._starts, 2]), np.sin(poses[self._starts, 2])
        return np.column_stack((cos * dx + sin * dy, cos * dy - sin * dx, turn))

    def misses(self, chassis: Chassis) -> Array:
        """(segments, 3): x, y and yaw, in the frame of each start. Zero where it is not known."""
        misses = self._moves(integrate(chassis, self._joints)) - self._true_moves
        misses[:, 2] = wrap_angles(misses[:, 2])
        return np.where(self.is_known, misses, 0.0)


def _cut(log: WheelLog, done: Array, length: float) -> tuple[Array, Array, float]:
    """Rows at which segments start and end, and the weight that undoes their overlap."""
    posed, placed = log.posed_rows, log.placed_rows
    marks = np.arange(-length, done[-1], length / _OVERLAP) + length / _OVERLAP / 2
    first = np.searchsorted(done[posed], marks, side="right") - 1
    last = np.searchsorted(done[placed], marks + length)
    pairs = np.column_stack(
        (posed[np.maximum(first, 0)], placed[np.minimum(last, len(placed) - 1)])
    )
    starts, ends = np.unique(pairs, axis=0).T
    spans = done[ends] - done[starts]
    keep = spans >= min(length, spans.max(initial=0.0)) / 2
    keep &= spans > 0
    covered = done[placed[-1]] - done[posed[0]]
    return starts[keep], ends[keep], min(covered / max(spans[keep].sum(), 1e-12), 1.0)
