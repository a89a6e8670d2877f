"""Measures the noise of a range sensor from its own readings.

Three neighbouring readings of a smooth surface lie nearly on a line, so their second difference
r0 - 2 r1 + r2 is almost all noise. With independent noise of deviation s, it has the deviation
sqrt(6) s. The median of its size is used, because edges and corners give outliers.
"""

import math

import numpy as np

from robot_kinematics.geometry import Array

NEGLIGIBLE_NOISE = 0.002
"""Less noise than this is not worth averaging or allowing for (m)."""

# The median size of a second difference, for Gaussian noise of deviation 1.
_MEDIAN_PER_DEVIATION = 0.6745 * math.sqrt(6)
# A larger second difference is an edge (m). It is five deviations of the worst noise.
_LARGEST_DIFFERENCE = 0.25
# The estimate rests on the latest differences. With these counts it is good to 40% and to 7%.
_FEWEST_SAMPLES = 9
_MOST_SAMPLES = 300
# The noise of a poor lidar, which is assumed until it has been measured (m).
_ASSUMED_DEVIATION = 0.02
# Foliage or a crowd can look like more noise than this (m), but no usable sensor has it.
_LARGEST_DEVIATION = 0.04
# Two ranges of one surface agree to a length (m) plus a number of deviations.
_LEAST_TOLERANCE = 0.03
_TOLERATED_DEVIATIONS = 3.0


def range_tolerance(deviation: float) -> float:
    """Return how far two ranges of one surface may differ (m), with noise of this deviation."""
    return _LEAST_TOLERANCE + _TOLERATED_DEVIATIONS * deviation


class RangeNoise:
    """A running estimate of one sensor's noise.

    Attributes:
        deviation: The standard deviation of one reading (m).
    """

    def __init__(self) -> None:
        self.deviation = _ASSUMED_DEVIATION
        self._sizes: Array = np.zeros(0)

    @property
    def is_known(self) -> bool:
        """Whether `deviation` is measured, and not just assumed."""
        return len(self._sizes) >= _FEWEST_SAMPLES

    def observe(self, ranges: Array) -> None:
        """Take readings that neighbour each other in angle or in time, with NaN for gaps (m)."""
        sizes = abs(ranges[:-2] - 2 * ranges[1:-1] + ranges[2:])
        sizes = sizes[sizes < _LARGEST_DIFFERENCE]
        if len(sizes) == 0:
            return
        stride = 1 + len(sizes) // _MOST_SAMPLES
        self._sizes = np.concatenate((self._sizes, sizes[::stride]))[-_MOST_SAMPLES:]
        if self.is_known:
            middle = len(self._sizes) // 2
            median = float(np.partition(self._sizes, middle)[middle])
            self.deviation = min(median / _MEDIAN_PER_DEVIATION, _LARGEST_DEVIATION)
