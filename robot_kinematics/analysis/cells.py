"""A grid over poses. Where sliding or turning the floor changes no region, it leaves that out."""

import math
from collections.abc import Iterable

import numpy as np

from robot_kinematics.analysis.maneuver import Band, Region, Ring
from robot_kinematics.geometry import Array

MOST_CELLS = 3_000_000
_BITS = 21
_HALF = 1 << (_BITS - 1)


class WorkLimitError(Exception):
    pass


class Cells:
    """A cell is three whole numbers.

    Its poses are within `radius` and `half_angle` of its centre.
    """

    def __init__(self, regions: Iterable[Region], size: float, lever: float) -> None:
        regions = list(regions)
        normals = [region.normal for region in regions if isinstance(region, Band)]
        centres = [region.centre for region in regions if isinstance(region, Ring)]
        is_parallel = len(normals) == len(regions) and all(
            abs((n / normals[0]).imag) < 1e-15 for n in normals
        )
        self.normal = normals[0] if is_parallel else None
        self.centre = (
            centres[0] if len(centres) == len(regions) and len(set(centres)) == 1 else None
        )
        self._is_flat = self.normal is not None or self.centre is not None
        self.size, self._turns = size, math.ceil(math.tau * lever / size)
        self.radius = size / 2 if self._is_flat else size / math.sqrt(2)
        self.half_angle = math.pi / self._turns

    def centres(self, cells: Array) -> tuple[Array, Array]:
        a, b, turn = cells.T + 0.5
        headings = 2 * self.half_angle * turn
        if self.normal is not None:
            return self.normal * a * self.size, headings
        if self.centre is not None:
            return self.centre + a * self.size + 0j, headings
        return (a + 1j * b) * self.size, headings

    def covering(self, places: Array, headings: Array, radii: Array, angles: Array) -> Array:
        """Every cell that meets the poses within `radii` and `angles` of these."""
        if self.normal is not None:
            places = (places / self.normal).real
        elif self.centre is not None:
            bearings, places = np.angle(places - self.centre), abs(places - self.centre)
            swing = np.where(radii < places, np.arcsin(radii / np.maximum(places, radii)), math.pi)
            headings, angles = headings - bearings, angles + swing
        middle = np.column_stack(
            (places.real / self.size, places.imag / self.size, headings / (2 * self.half_angle))
        )
        spans = np.column_stack(
            (
                radii / self.size,
                radii / self.size * (not self._is_flat),
                angles / (2 * self.half_angle),
            )
        )
        boxes = np.floor(np.hstack((middle - spans, middle + spans))).astype(np.int64)
        boxes[:, 5] = np.minimum(boxes[:, 5], boxes[:, 2] + self._turns)
        low, counts = boxes[:, :3], boxes[:, 3:] - boxes[:, :3] + 1
        sizes = counts.astype(float).prod(axis=1)
        if sizes.sum() > MOST_CELLS or abs(boxes).max(initial=0) >= _HALF:
            raise WorkLimitError
        box = np.repeat(np.arange(len(low)), sizes.astype(int))
        rest, cells = np.arange(len(box)) - (sizes.cumsum() - sizes).astype(int)[box], low[box]
        for axis in range(3):
            rest, offset = np.divmod(rest, counts[box, axis])
            cells[:, axis] += offset
        cells[:, 2] %= self._turns
        return unpacked(np.unique(packed(cells)))


def packed(cells: Array) -> Array:
    a, b, c = (cells + _HALF).T
    return (a << 2 * _BITS) | (b << _BITS) | c


def unpacked(keys: Array) -> Array:
    return (
        np.column_stack([(keys >> shift) % (2 * _HALF) for shift in (2 * _BITS, _BITS, 0)]) - _HALF
    )
