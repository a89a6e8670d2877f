"""Finds the straight walls right beside the robot, and takes the noise out of their returns.

Hundreds of returns place a wall far better than one does.

1. For each of a fan of directions, count the points in a thin band just outside the footprint.
2. Fit a line to the fullest band by total least squares, and again to the points near that line.
3. Move each of those points to the mean offset of its short stretch of the wall. So a bump that
   several returns agree on stays where it is.
"""

import math
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints
from robot_kinematics.geometry.polygons import as_complex
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.safety.sweep import Paths

# The directions in which a wall is looked for, from the robot.
_NORMALS = np.exp(1j * np.linspace(0.0, math.tau, 48, endpoint=False))
# Only points within this distance of the footprint count (m), and about so many of them vote.
_NEIGHBOURHOOD = 0.35
_VOTERS = 100
# The band reaches a length (m) and a number of deviations of the noise beyond the margin.
_BAND_LENGTH = 0.02
_BAND_DEVIATIONS = 3.0
# A point is on a line within a length (m) plus a number of deviations.
_ON_LINE_LENGTH = 0.004
_ON_LINE_DEVIATIONS = 1.5
# A wall has at least so many points, which span this length (m).
_FEWEST_POINTS = 20
_SHORTEST_WALL = 0.25
# Points are averaged over stretches of this length (m).
_STRETCH = 0.04
# A corner has two walls, and so has a corridor.
_MOST_WALLS = 2


class Wall(NamedTuple):
    """A straight wall in the robot's frame.

    Attributes:
        normal: The unit vector that points from the robot into it.
        distance: How far it is from the robot's origin (m).
        indices: Which of the given points lie on it.
        points: Those points, with less noise.
    """

    normal: complex
    distance: float
    indices: Array
    points: ComplexPoints

    def gaps_along(self, footprint: Footprint, path: Paths) -> Array:
        """Return the gap to its line (m) at the start of one path, and then at each pose."""
        positions = np.append(0.0, path.positions)
        headings = np.append(0.0, path.headings)
        extents = _extents(footprint, self.normal * np.exp(-1j * headings))
        return np.asarray(self.distance - (positions / self.normal).real - extents)


def near_walls(
    footprint: Footprint, points: ComplexPoints, gaps: Array, margin: float, noise: float
) -> list[Wall]:
    """Return the walls that are little more than `margin` from the footprint. Lengths are in m.

    Args:
        footprint: The robot's outline.
        points: The obstacle points, in the robot's frame.
        gaps: The distance from the footprint to each.
        margin: The guard's margin.
        noise: The deviation of the lidar's ranges.
    """
    band = margin + _BAND_LENGTH + _BAND_DEVIATIONS * noise
    tolerance = _ON_LINE_LENGTH + _ON_LINE_DEVIATIONS * noise
    is_unclaimed = gaps < margin + _NEIGHBOURHOOD
    walls: list[Wall] = []
    while len(walls) < _MOST_WALLS and (gaps[is_unclaimed] < band).any():
        (indices,) = is_unclaimed.nonzero()
        candidates = points[indices]
        is_on_line = _in_fullest_band(footprint, candidates, band)
        for _ in range(2):
            if np.count_nonzero(is_on_line) < _FEWEST_POINTS:
                return walls
            normal, distance = _fitted_line(candidates[is_on_line])
            # In the wall's frame, the real part leads into it and the imaginary part along it.
            local = candidates / normal - distance
            is_on_line = abs(local.real) < tolerance
        local = local[is_on_line]
        if len(local) < _FEWEST_POINTS or np.ptp(local.imag) < _SHORTEST_WALL:
            return walls
        smoothed = (_averaged(local, noise) + distance) * normal
        walls.append(Wall(normal, distance, indices[is_on_line], smoothed))
        is_unclaimed[indices[is_on_line]] = False
    return walls


def principal_axis(offsets: ComplexPoints) -> complex:
    """Return a unit vector along the line that best fits some points' offsets from their mean."""
    # Squaring a complex offset doubles its angle, so opposite offsets add up.
    return complex(np.exp(0.5j * np.angle((offsets**2).sum())))


def _in_fullest_band(footprint: Footprint, points: ComplexPoints, band: float) -> Array:
    """Return whether each point is in the fullest straight band (m) that borders the footprint."""
    extents = _extents(footprint, _NORMALS)
    voters = points[:: 1 + len(points) // _VOTERS]
    offsets = (voters * _NORMALS.conjugate()[:, None]).real - extents[:, None]
    best = (abs(offsets - band / 2) < band / 2).sum(axis=1).argmax()
    offsets = (points / _NORMALS[best]).real - extents[best]
    return np.asarray(abs(offsets - band / 2) < band / 2)


def _fitted_line(points: ComplexPoints) -> tuple[complex, float]:
    """Return the normal of the line through some points, and its distance from the origin (m)."""
    centre = complex(points.mean())
    normal = 1j * principal_axis(points - centre)
    distance = (centre / normal).real
    return (normal, distance) if distance > 0.0 else (-normal, -distance)


def _averaged(local: ComplexPoints, noise: float) -> ComplexPoints:
    """Move each point toward the mean offset of its stretch, by no more than the noise (m)."""
    stretches = ((local.imag - local.imag.min()) / _STRETCH).astype(int)
    means = np.bincount(stretches, local.real)[stretches] / np.bincount(stretches)[stretches]
    return np.asarray(local + np.clip(means - local.real, -noise, noise))


def _extents(footprint: Footprint, directions: ComplexPoints) -> Array:
    """Return how far the footprint reaches along each unit vector (m)."""
    corners = as_complex(footprint.outline)
    return np.asarray((corners * directions.conjugate()[:, None]).real.max(axis=1))
