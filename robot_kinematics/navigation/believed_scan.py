"""Decides which returns of a lidar the map believes. The guard heeds more of them than this.

The guard's `ScanFilter` first takes out the robot's own body, and averages the noise down. Each
return is then judged by its two neighbours:

| The return | It is |
|---|---|
| is about as far as a neighbour, or in line with both | part of a surface, and believed |
| lies between a nearer and a farther neighbour | a mixed reading of an edge, and dropped |
| stands alone | a thin post or a phantom, and believed if an earlier scan saw it too |
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints, Pose
from robot_kinematics.navigation.placed_scan import PlacedScan
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.scan_filter import FilteredScan, ScanFilter, has_sound_geometry

# Two ranges agree if they differ by less than this (m), or by less than this many sigmas of noise.
_MIN_TOLERANCE = 0.04
_TOLERANCE_SIGMAS = 3.0
# Neighbouring returns are on one surface even if it is this steep to them: tan(56 degrees).
_MAX_SURFACE_SLOPE = 1.5
# A lone return is confirmed by one within this distance (m), in this many scans before it. The
# distance allows for a coarse encoder's error in the heading.
_CONFIRMING_DISTANCE = 0.1
_CONFIRMING_SCANS = 3
# A scan with more lone returns than this is of rain or dust. Only the nearest are looked at.
_MAX_LONE_RETURNS = 200


class BelievedScan(NamedTuple):
    """A scan, and what to make of each of its beams.

    Attributes:
        beams: The beams, without the robot's body.
        tolerance: How far two ranges of one surface may differ (m).
        is_believed: Whether each beam ends on an obstacle.
        is_joined: Whether each beam ends on the same surface as the next.
        is_silent: Whether each beam read zero or NaN, which may mean that it is clear.
        is_proven: Whether each beam is known to reach the world, and is not masked.
    """

    beams: PlacedScan
    tolerance: float
    is_believed: Array
    is_joined: Array
    is_silent: Array
    is_proven: Array


class ScanJudge:
    """Judges the successive scans of one lidar.

    Attributes:
        filtered: The latest scan as the filter left it, or None if it made no sense.
        is_proven: Which beams of the latest scan are known to reach the world.
        noise: The estimate of the lidar's noise.
    """

    def __init__(self, footprint: Footprint) -> None:
        self.filtered: FilteredScan | None = None
        self.is_proven = np.zeros(0, bool)
        self._filter = ScanFilter(footprint)
        self.noise = self._filter.noise
        self._lone_returns: deque[ComplexPoints] = deque(maxlen=_CONFIRMING_SCANS)

    def judge(self, scan: Scan, pose: Pose, end_pose: Pose | None) -> BelievedScan | None:
        """Judge the next scan, or return None if it makes no sense. See `PlacedScan.of`."""
        self.filtered = None
        if not has_sound_geometry(scan):
            return None
        filtered = self._filter.apply(scan)
        self.filtered = filtered
        beams = PlacedScan.of(filtered.by_rep_117(), pose, end_pose)
        if beams is None:
            return None
        self.is_proven = filtered.is_proven
        tolerance = max(_MIN_TOLERANCE, _TOLERANCE_SIGMAS * filtered.noise)

        # Comparisons with NaN are false, so a beam with no return supports no neighbour.
        ranges = np.where(np.isfinite(beams.distances), beams.distances, np.nan)
        previous = np.append(np.nan, ranges[:-1])
        following = np.append(ranges[1:], np.nan)
        largest_step = tolerance + _MAX_SURFACE_SLOPE * ranges * abs(beams.increment)
        is_joined = abs(following - ranges) < largest_step
        # Along a straight wall, the reciprocal of the range changes evenly from beam to beam.
        sums = previous + following
        is_in_line = abs(ranges * sums - 2 * previous * following) < tolerance * sums
        is_surface = is_joined | np.append(False, is_joined[:-1]) | is_in_line
        is_mixed = ~is_surface & ((ranges - previous) * (following - ranges) > 0)

        is_in_range = ranges < beams.max_range
        is_believed = is_in_range & is_surface
        is_believed[self._confirmed(beams, is_in_range & ~is_surface & ~is_mixed)] = True
        if len(ranges) == 1:
            is_believed = is_in_range  # A single beam has no neighbours to be judged by.
        is_silent = np.isnan(scan.distances)
        return BelievedScan(beams, tolerance, is_believed, is_joined, is_silent, self.is_proven)

    def _confirmed(self, beams: PlacedScan, is_lone: Array) -> Array:
        """Return the indices of the lone returns that one of the last few scans had too."""
        lone = np.flatnonzero(is_lone)
        lone = lone[np.argsort(beams.distances[lone])[:_MAX_LONE_RETURNS]]
        points = beams.ends(lone)
        earlier = np.concatenate((np.zeros(0, complex), *self._lone_returns))
        self._lone_returns.append(points)
        return lone[(abs(points[:, None] - earlier) < _CONFIRMING_DISTANCE).any(axis=1)]
