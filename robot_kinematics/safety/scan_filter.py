"""Learns what each direction of a lidar's view means, and cleans its scans.

Drivers write zero, inf or NaN for a clear beam, for an object that is too near and for a masked
sector alike, and a lidar between two decks sees the robot's own posts. One scan cannot tell these
apart, but the history of each bearing can:

- A bearing is *open* once it has kept returning from outside the footprint. Whatever it reports
  from inside the footprint after that, or as too near, is an intruder.
- On any other bearing, a return from the footprint or from within the noise round it is the
  *body*: no still obstacle can stand there without touching the robot.
- A bearing is *proven* once it has returned from the world. There, no return means that the beam
  is clear or that its object is too near. On other bearings it means nothing, since a masked
  sector looks the same.

The filter also measures the noise, averages neighbouring returns from one surface, and marks the
returns that stand alone, as phantoms and mixed readings at edges do.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints
from robot_kinematics.geometry.polygons import as_complex, as_pairs
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.beams import first_bearing_and_step, is_full_circle, neighbours
from robot_kinematics.safety.range_noise import NEGLIGIBLE_NOISE, RangeNoise

# -- The history of each bearing
# It is kept by bearing and not by beam, because some drivers vary the number of beams.
_BEARINGS = 1440
# A return from outside the footprint adds one to a bearing's score, and any other reading takes
# one away. A bearing that reaches the highest score stays there.
_LOWEST_SCORE = -2
_OPEN_SCORE = 10
# The body's returns scatter this many deviations of the noise beyond the footprint.
_BODY_DEVIATIONS = 4.0
# A return is surely inside the footprint if it is this many deviations deep.
_INSIDE_DEVIATIONS = 2.0
# The body fills a bearing if it is seen there in more than this share of all scans.
_BODY_SHARE = 0.5
# Something that has been near in under this share of the scans came later, and is not the body.
_NEWCOMER_SHARE = 0.1
# A return that stands alone may be a phantom, so it is only this much of a proof.
_LONE_PROOF = 0.25

# -- Neighbouring returns
# Each return is compared with this many on either side, which bridges a dropout.
_NEIGHBOURS = 2
# Two returns lie on one surface if their ranges differ by less than a length (m), plus a number of
# deviations, plus a number of beam spacings for a surface at a slant.
_SURFACE_STEP = 0.03
_SURFACE_DEVIATIONS = 3.5
_SURFACE_SPACINGS = 3.0
# Beams further apart than this (m) are not averaged, as that would round off corners.
_WIDEST_AVERAGED_SPACING = 0.015
# Beams further apart than this (m) show the shape of things more than they show the noise.
_WIDEST_NOISE_SPACING = 0.04


@dataclass(frozen=True, eq=False)
class FilteredScan:
    """A scan, and what is known about each of its beams. Every array has one value for each beam.

    Attributes:
        scan: The scan as it came.
        readings: Its ranges, as an array.
        ranges: The distance to the obstacle (m), with the noise averaged down. NaN if none.
        is_lone: Whether no neighbouring return lies on the same surface.
        is_too_near: Whether an intruder is inside the footprint or the minimum range.
        is_body: Whether the beam ends on the robot's own body, or on a mask that reads as too near.
        is_proven: Whether the beam is known to reach the world.
        noise: The standard deviation of the sensor's readings (m).
    """

    scan: Scan
    readings: Array
    ranges: Array
    is_lone: Array
    is_too_near: Array
    is_body: Array
    is_proven: Array
    noise: float

    @property
    def is_clear(self) -> Array:
        """Whether a beam that reaches the world came back with nothing."""
        return np.isnan(self.ranges) & self.is_proven & ~self.is_too_near

    def by_rep_117(self) -> Scan:
        """Return the scan without the robot's body, and with inf for every clear beam."""
        is_infinite = (self.readings == np.inf) & ~self.is_body
        ranges = np.where(self.is_clear | is_infinite, np.inf, self.ranges)
        ranges[self.is_too_near & (self.readings == -np.inf)] = -np.inf
        return replace(self.scan, ranges=ranges)


class ScanFilter:
    """Cleans the scans of one lidar. Give it all of them, from the robot's start.

    Args:
        footprint: The robot's outline.
        ignore_inside: Whether every return from inside the footprint is the robot itself, even
            one that appears later.

    Attributes:
        noise: The estimate of the lidar's noise.
    """

    def __init__(self, footprint: Footprint, ignore_inside: bool = False) -> None:
        self._footprint = footprint
        self._ignore_inside = ignore_inside
        self.noise = RangeNoise()
        self._scores: Array = np.zeros(_BEARINGS)
        self._proofs: Array = np.zeros(_BEARINGS)
        self._times_near: Array = np.zeros(_BEARINGS)
        self._times_read: Array = np.zeros(_BEARINGS)

    def apply(self, scan: Scan) -> FilteredScan:
        """Learn from a scan whose angles are finite, and return it cleaned."""
        readings = np.asarray(scan.ranges, float)
        is_flagged = readings == -np.inf
        ranges = np.where(np.isfinite(scan.distances) & ~is_flagged, scan.distances, np.nan)
        spacings = ranges * abs(scan.angle_increment)
        self.noise.observe(np.where(spacings < _WIDEST_NOISE_SPACING, ranges, np.nan))
        noise = self.noise.deviation

        wraps = is_full_circle(scan)
        gaps = self._gaps(scan, ranges, _BODY_DEVIATIONS * noise)
        bearings = _bearing_indices(*first_bearing_and_step(scan), len(ranges))
        is_body = self._find_body(scan, bearings, gaps, is_flagged)
        ranges[is_body] = np.nan

        ranges, is_lone = _compare_neighbours(ranges, spacings, noise, wraps)
        is_inside = gaps < -_INSIDE_DEVIATIONS * noise
        is_too_near = ((is_inside & ~is_lone) | is_flagged) & ~is_body
        ranges[is_inside] = np.nan

        proofs = np.where(is_lone, _LONE_PROOF, 1.0)
        proofs[np.isnan(ranges)] = 0.0
        self._proofs[bearings] += proofs
        is_proven = (self._proofs[bearings] >= 1.0) & ~is_body
        return FilteredScan(scan, readings, ranges, is_lone, is_too_near, is_body, is_proven, noise)

    def _find_body(self, scan: Scan, bearings: Array, gaps: Array, is_flagged: Array) -> Array:
        """Add a scan to the history of its bearings, and return which beams end on the robot.

        Args:
            scan: The scan.
            bearings: Each beam's index into the history.
            gaps: Each return's distance from the footprint (m).
            is_flagged: Whether each beam reads as too near.
        """
        noise = self.noise.deviation
        wraps = is_full_circle(scan)
        is_near = is_flagged | (gaps <= _BODY_DEVIATIONS * noise)
        is_outside = gaps > noise
        near_share = self._count_near(bearings, is_near, wraps)
        scores = self._update_scores(bearings, is_outside, is_flagged)
        is_closed = scores <= 0
        is_body = is_closed & (near_share > _BODY_SHARE)
        if not is_near.any():
            return is_body

        # Noise lets a post that is just inside the minimum range through now and then.
        is_glimpse = is_closed & (scan.distances < scan.range_min + _BODY_DEVIATIONS * noise)
        # Noise and a beam's width also spread the body onto the bearings beside it.
        is_spread = neighbours(is_body, 1, wraps, False).any(axis=0)
        is_surely_world = (scores >= _OPEN_SCORE) & (is_outside | is_flagged)
        is_body |= is_near & ~is_surely_world & (is_spread | (is_glimpse & ~is_flagged))
        if self._ignore_inside:
            is_body |= gaps < 0
        return is_body

    def _gaps(self, scan: Scan, ranges: Array, up_to: float) -> Array:
        """Return each return's distance from the footprint: inf if well over `up_to` (m)."""
        points = beam_ends(scan, ranges)
        gaps = np.where(np.isnan(ranges), np.nan, np.inf)
        may_be_near = abs(points) <= self._footprint.reach + up_to
        if may_be_near.any():
            gaps[may_be_near] = self._footprint.distance(as_pairs(points[may_be_near]))
        return gaps

    def _count_near(self, bearings: Array, is_near: Array, wraps: bool) -> Array:
        """Return the share of all scans in which each beam has read as near."""
        self._times_read[bearings] += 1
        self._times_near[bearings[is_near]] += 1
        times_read = self._times_read[bearings]
        times_near = self._times_near[bearings]
        if is_near.any():
            # In open space no bearing has had a return, but a solid newcomer opens it at once.
            was_rarely_near = times_near <= _NEWCOMER_SHARE * times_read
            is_new = is_near & was_rarely_near
            is_newcomer = neighbours(is_new, _NEIGHBOURS, wraps, False).all(axis=0)
            self._scores[bearings[is_newcomer]] = _OPEN_SCORE
        return times_near / times_read

    def _update_scores(self, bearings: Array, is_outside: Array, is_flagged: Array) -> Array:
        """Return each beam's score after this scan."""
        before = self._scores[bearings]
        scores = np.where(is_outside, before + 1, np.maximum(before - 1, _LOWEST_SCORE))
        # A bearing that has seen out is not closed by an obstacle that has come too near.
        is_kept = (before >= _OPEN_SCORE) | (is_flagged & (before > 0))
        scores[is_kept] = before[is_kept]
        self._scores[bearings] = scores
        return scores


def beam_ends(scan: Scan, ranges: Array) -> ComplexPoints:
    """Return the point at each range (m) along a scan's beams, in the robot's frame."""
    return complex(scan.mount.x, scan.mount.y) + ranges * as_complex(scan.directions)


def has_sound_geometry(scan: Scan) -> bool:
    """Return whether a scan has beams, finite angles and limits of range that make sense."""
    is_finite = math.isfinite(scan.angle_min + scan.angle_increment + scan.range_min)
    has_beams = len(scan.ranges) > 0
    return is_finite and has_beams and scan.mount.is_finite() and scan.range_max > scan.range_min


@lru_cache(maxsize=8)
def _bearing_indices(first: float, step: float, count: int) -> Array:
    turns = (first + step * np.arange(count)) / math.tau
    return np.rint(turns % 1.0 * _BEARINGS).astype(int) % _BEARINGS


def _compare_neighbours(
    ranges: Array, spacings: Array, noise: float, wraps: bool
) -> tuple[Array, Array]:
    """Return the ranges averaged along each surface, and whether each return stands alone."""
    differences = neighbours(ranges, _NEIGHBOURS, wraps, np.nan) - ranges
    sizes = abs(differences)
    tolerance = _SURFACE_STEP + _SURFACE_DEVIATIONS * noise + _SURFACE_SPACINGS * spacings
    is_on_surface = sizes < tolerance
    # The middle row compares each return with itself.
    is_on_surface[_NEIGHBOURS] = False
    is_lone = ~is_on_surface.any(axis=0) & ~np.isnan(ranges)
    if noise < NEGLIGIBLE_NOISE:
        return ranges, is_lone

    is_averaged = (sizes < _SURFACE_DEVIATIONS * noise) & (spacings < _WIDEST_AVERAGED_SPACING)
    counts = np.maximum(is_averaged.sum(axis=0), 1)
    return ranges + np.where(is_averaged, differences, 0.0).sum(axis=0) / counts, is_lone
