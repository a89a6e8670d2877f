"""Robust least squares for a chassis's unknowns, and which of them the logs determine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.geometry import Array, Pose, Twist, wrap_angles
from robot_kinematics.odometry.calibration.segments import LENGTHS, Segments
from robot_kinematics.odometry.calibration.unknowns import Unknown, adjusted, mount_of, unknowns_of
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import integrate

# A miss this many times the usual one counts half, and one ten times as large hardly at all.
_OUTLIER = 4.0
_FINEST_SCALE = 2e-4
# By length and by x, y and yaw. Users judge odometry by its position after a long way.
_EMPHASIS = np.outer((1.0, 1.0, 3.0, 12.0), (1.0, 1.0, 0.1))
# Whether an unknown is determined is judged against this much noise: metres and radians, and as
# much again for each metre. Real misses may be less, but encoder noise must not pass for motion.
_DOUBT = 0.004
_DETERMINED = 0.7
_FARTHEST = 60.0
_DRIVES = {
    "drive straight for a few metres": [Twist(1, 0, 0)],
    "drive sideways for a few metres": [Twist(0, 1, 0)],
    "turn on the spot, both ways": [Twist(0, 0, 1), Twist(0, 0, -1)],
    "drive circles, both ways": [Twist(1, 0, 0.3), Twist(1, 0, -0.3)],
}


class Geometry(NamedTuple):
    """`undetermined` maps each unknown that stayed nominal to the drive that would show it."""

    chassis: Chassis
    mount: Pose
    undetermined: dict[str, str]
    values: dict[str, float]


class GeometryFit:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis, self._unknowns = chassis, unknowns_of(chassis)
        self._drives = {name: self._information(self._drive(t)) for name, t in _DRIVES.items()}

    def fit(self, logs: Sequence[WheelLog], near: Geometry | None = None) -> Geometry:
        """A fit that is `near` only saves the search for the right minimum."""
        segments = Segments(self._chassis, logs)
        frozen = self._undetermined(self._information(segments))
        free = [each for each in self._unknowns if each.name not in frozen]
        values = np.array([near.values.get(each.name, 0.0) if near else 0.0 for each in free])
        # Short segments first: they cannot miss by a whole turn, so their fit has one minimum.
        longest = len(LENGTHS) - 1
        for level in (0, 1, longest, longest)[2 * bool(near) :] if free else ():
            values = self._refine(segments, free, values, level)
        named = {each.name: value for each, value in zip(free, values.tolist(), strict=True)}
        return Geometry(
            adjusted(self._chassis, free, values), mount_of(free, values), frozen, named
        )

    def _refine(self, segments: Segments, free: list[Unknown], start: Array, longest: int) -> Array:
        def misses(values: Array) -> Array:
            return segments.misses(adjusted(self._chassis, free, values))

        scales = _usual_misses(segments, misses(start))
        shares = segments.shares * (segments.levels <= longest)
        weights = shares[:, None] * _EMPHASIS[segments.levels]

        def residuals(values: Array) -> Array:
            scaled = misses(values) / scales
            # Cauchy's loss on the whole of a segment's miss; the nominal values pull plainly.
            excess = np.maximum((scaled**2).sum(axis=1, keepdims=True) / _OUTLIER**2, 1e-12)
            return np.append(scaled * np.sqrt(weights * np.log1p(excess) / excess), values)

        bounds = (-_FARTHEST, _FARTHEST)
        return least_squares(residuals, start, bounds=bounds, ftol=1e-3, xtol=1e-4, max_nfev=15).x

    def _information(self, segments: Segments) -> Array:
        noise = _DOUBT * (1.0 + segments.lengths) / np.sqrt(segments.weights)
        base, columns = segments.misses(self._chassis), []
        for unknown in self._unknowns:
            nudged = segments.misses(adjusted(self._chassis, [unknown], np.array([1e-4])))
            change = wrap_angles(nudged - base)
            columns.append((change / 1e-4 / noise[:, None]).ravel())
        jacobian = np.array(columns)
        return jacobian @ jacobian.T

    def _drive(self, twists: list[Twist]) -> Segments:
        """Made-up logs of the nominal chassis, to learn what such a drive would show."""
        chassis, logs = self._chassis, []
        for vx, vy, w in twists:
            size, steering = chassis.freedom.size, dict.fromkeys(chassis.steering_joints, 0.0)
            step = Twist(vx * size, vy * size, w).from_frame(chassis.axle).scaled(0.1)
            rolled, rows = np.zeros(len(chassis.rolling_joints)), []
            for _ in range(400):
                motion = chassis.inverse(step, steering)
                steering = {
                    j: a + motion.steering_rates.get(j, 0) for j, a in motion.steering.items()
                }
                rolled += list(motion.speeds.values())
                rows.append([*rolled, *steering.values()])
            joints = np.array(rows)
            logs.append(WheelLog(np.arange(len(rows)), joints, integrate(chassis, joints)))
        return Segments(chassis, logs)

    def _undetermined(self, information: Array) -> dict[str, str]:
        """Some unknowns mimic each other on any drive, so each is judged beside the best case."""
        everything = information + sum(self._drives.values())
        free, frozen = list(range(len(self._unknowns))), {}
        best = _explained(everything)
        while free:
            among = np.ix_(free, free)
            possible = _explained(everything[among])
            shares = _explained(information[among]) / np.maximum(possible, 0.05)
            if shares.min() >= _DETERMINED:
                break
            index = free.pop(int(shares.argmin()))
            gains = {n: _explained(information + more)[index] for n, more in self._drives.items()}
            drive = max(gains, key=gains.__getitem__)
            if gains[drive] < _DETERMINED * best[index]:
                drive = "drive straight lines and circles, both ways"
            frozen[self._unknowns[index].name] = drive if best[index] > 0.05 else ""
        return frozen


def _explained(information: Array) -> Array:
    """For each unknown, the share of its variance that the logs take away."""
    return 1.0 - np.diag(np.linalg.inv(information + np.eye(len(information))))


def _usual_misses(segments: Segments, misses: Array) -> Array:
    """(segments, 3): a robust standard deviation among the segments of the same length."""
    scales = np.ones_like(misses)
    for level in np.unique(segments.levels):
        own = segments.levels == level
        scales[own, :2] = np.median(np.hypot(*misses[own, :2].T)) / 1.177
        if (turns := misses[own & segments.is_known[:, 2], 2]).size:
            scales[own, 2] = np.median(abs(turns)) / 0.674
    return np.maximum(scales, _FINEST_SCALE)
