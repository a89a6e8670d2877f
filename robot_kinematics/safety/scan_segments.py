"""Splits a scan into segments: runs of neighbouring returns that lie on one object.

A segment ends where the next return is further away than noise and the spacing of the beams
explain. One that is narrow may be a person, a leg or a post. One that is wide is background.
Returns that stand alone are left out, since phantoms and mixed readings at edges look like that.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints, Pose
from robot_kinematics.safety.scan_view import ScanView

# Returns further away than this are too sparse, and too badly placed, to show motion (m).
TRACKING_RANGE = 8.0
# A segment breaks at a step of this length (m), plus numbers of deviations and of beam spacings.
_BREAK_LENGTH = 0.08
_BREAK_DEVIATIONS = 3.0
_BREAK_SPACINGS = 2.0
# A wider segment is background (m). Two people side by side are narrower.
_WIDEST_MOVER = 1.3
# If more beams than this in a row have no return, then they have passed into the open.
_LONGEST_DROPOUT = 4
# The returns from a disc lie this share of its radius before its centre, on average.
_MEAN_DEPTH = math.pi / 4
# Something wider than a body of this radius (m) is several people, or flat, and so is no deeper.
_LARGEST_BODY_RADIUS = 0.3


class ScanSegments(NamedTuple):
    """The segments of one scan.

    Attributes:
        lidar: Where the scan was made from.
        beams: The beam of each return.
        points: Where each return is.
        labels: The segment of each return.
        counts: How many returns each segment has.
        centres: The centre of a disc that would give each segment.
        radii: The radius of that disc (m).
        mean_beams: The middle beam of each segment, which tells when it was measured.
        is_narrow: Whether each segment is small enough to be something that moves.
        is_wide: Whether it is too large. A single return is neither narrow nor wide.
    """

    lidar: complex
    beams: Array
    points: ComplexPoints
    labels: Array
    counts: Array
    centres: ComplexPoints
    radii: Array
    mean_beams: Array
    is_narrow: Array
    is_wide: Array

    def stands_out(self) -> Array:
        """Return whether each segment is nearer than both neighbours, unlike a piece of wall."""
        ranges = abs(self.points - self.lidar)
        lasts = np.cumsum(self.counts) - 1
        firsts = lasts - self.counts + 1
        # These describe the break before each segment. The first one's goes round the circle.
        steps = ranges[firsts] - ranges[firsts - 1]
        is_open = self.beams[firsts] - self.beams[firsts - 1] > _LONGEST_DROPOUT
        return (is_open | (steps < 0.0)) & np.roll(is_open | (steps > 0.0), -1)

    def seen_from_parent(self, frame: Pose) -> "ScanSegments":
        """Return these segments, which are given in `frame`, in the parent of that frame."""
        origin = complex(frame.x, frame.y)
        rotation = cmath.exp(1j * frame.yaw)
        return self._replace(
            lidar=origin + rotation * self.lidar,
            points=origin + rotation * self.points,
            centres=origin + rotation * self.centres,
        )


def find_segments(view: ScanView, lidar: complex) -> ScanSegments | None:
    """Return the segments of a scan that was made from `lidar`, or None if it has no returns."""
    filtered = view.filtered
    beams = np.flatnonzero((filtered.ranges < TRACKING_RANGE) & ~filtered.is_lone)
    if len(beams) == 0:
        return None
    points = view.ends[beams]
    spacings = filtered.ranges[beams] * abs(filtered.scan.angle_increment)

    longest_steps = _BREAK_LENGTH + _BREAK_DEVIATIONS * filtered.noise + _BREAK_SPACINGS * spacings
    is_first = np.concatenate(([True], abs(points[1:] - points[:-1]) > longest_steps[1:]))
    firsts = np.flatnonzero(is_first)
    labels = np.cumsum(is_first) - 1
    counts = np.bincount(labels)

    means = np.add.reduceat(points, firsts) / counts
    # The outermost beams fall short of the edges by half a spacing, on average.
    radii = np.maximum.reduceat(abs(points - means[labels]), firsts) + spacings[firsts] / 2
    is_wide = 2 * radii > _WIDEST_MOVER
    away = np.exp(1j * np.angle(means - lidar))
    return ScanSegments(
        lidar,
        beams,
        points,
        labels,
        counts,
        centres=means + _MEAN_DEPTH * np.minimum(radii, _LARGEST_BODY_RADIUS) * away,
        radii=radii,
        mean_beams=np.add.reduceat(beams, firsts) / counts,
        is_narrow=(counts > 1) & ~is_wide,
        is_wide=is_wide,
    )
