"""A map that the localizer is given, as oriented points on the outlines of its obstacles.

Only a window around the robot is turned into points, so a large map costs no more than a small.
Circles and polygons are sampled along their outlines. An occupancy grid gives a point on each face
between an occupied cell and one that is not, and a line through the neighbouring faces smooths the
staircase of a slanted wall.
"""

import math

import numpy as np
from scipy.spatial import cKDTree

from robot_kinematics.geometry import Array, ComplexPoints, PointPairs, Pose
from robot_kinematics.geometry.point_grid import first_in_each_cell
from robot_kinematics.geometry.polygons import as_complex, as_pairs, signed_area
from robot_kinematics.localization.map import Fix
from robot_kinematics.localization.matcher import ScanMatcher
from robot_kinematics.localization.surfaces import (
    NO_SURFACES,
    SPACING,
    Surfaces,
    dot,
    join,
    lines_from_moments,
)
from robot_kinematics.localization.uncertainty import CERTAIN, Uncertainty
from robot_kinematics.world.description import OCCUPIED, Grid, World

# The window reaches this far from its centre (m), and is moved when the robot is this far off.
_WINDOW_REACH = 25.0
_WINDOW_SLACK = 5.0
# A circle gets at least this many points.
_FEWEST_ON_A_CIRCLE = 12
# A cell's surface is put this share of its side behind its face. A drawn map has its surfaces on
# the faces, and one that SLAM made has them near the centres.
_FACE_INSET = 0.25
# A face's line is fitted to this many nearest faces, within this many spacings between faces.
_FIT_FACES = 12
_FIT_SPACINGS = 3.2
# Faces whose normals have a smaller cosine than this are opposite. Those of a corner have 0.
_OPPOSITE_COSINE = -0.5


class GivenMap:
    """A world's obstacles, to be matched to. Its people and doors are left out. This is a `Map`."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._centre = Pose()
        self.matcher = ScanMatcher(NO_SURFACES)

    def drift_at(self, pose: Pose) -> Uncertainty:
        return CERTAIN

    def extend(self, fix: Fix) -> tuple[Pose, Uncertainty]:
        if fix.view.pose.distance_to(self._centre) > _WINDOW_SLACK:
            self.move_to(fix.view.pose)
        return fix.view.pose, fix.uncertainty

    def move_to(self, pose: Pose) -> None:
        self._centre = pose
        self.matcher = ScanMatcher(world_surfaces(self._world, complex(pose.x, pose.y)))

    def leave(self) -> None:
        """A given map has no other to go over to."""


def has_obstacles(world: World) -> bool:
    """Return whether a world has anything to match to, and not only named places."""
    has_cells = world.grid is not None and bool((world.grid.cells == OCCUPIED).any())
    return has_cells or len(world.circles) > 0 or len(world.polygons) > 0


def world_surfaces(world: World, centre: complex) -> Surfaces:
    """Return the surfaces of a world's obstacles in the window around `centre`."""
    parts = [_circle_surfaces(world.circles, centre), _polygon_surfaces(world.polygons, centre)]
    if world.grid is not None:
        parts.append(_grid_surfaces(world.grid, centre))
    return join(parts)


def _circle_surfaces(circles: Array, centre: complex) -> Surfaces:
    middles = circles[:, 0] + 1j * circles[:, 1]
    is_near = abs(abs(middles - centre) - circles[:, 2]) < _WINDOW_REACH
    middles = middles[is_near]
    radii = circles[is_near, 2]
    # Of a huge circle, only the arc that is toward the centre can be in the window.
    arcs = np.minimum(math.tau, math.tau * _WINDOW_REACH / radii)
    counts = np.maximum(np.ceil(arcs * radii / SPACING), _FEWEST_ON_A_CIRCLE)
    owners, fractions = _spread(counts)
    angles = np.angle(centre - middles)[owners] + arcs[owners] * (fractions - 0.5)
    normals = np.exp(1j * angles)
    return _flat_surfaces(middles[owners] + radii[owners] * normals, normals)


def _polygon_surfaces(polygons: tuple[PointPairs, ...], centre: complex) -> Surfaces:
    if not polygons:
        return NO_SURFACES
    # Counter-clockwise, so that the outside is to the right of each edge.
    outlines = [as_complex(each if signed_area(each) > 0 else each[::-1]) for each in polygons]
    starts = np.concatenate(outlines)
    edges = np.concatenate([np.roll(outline, -1) for outline in outlines]) - starts
    starts = starts[edges != 0]
    edges = edges[edges != 0]
    tangents = edges / abs(edges)

    centre_from_edge = (centre - starts) / tangents
    firsts = np.clip(centre_from_edge.real - _WINDOW_REACH, 0.0, abs(edges))
    lasts = np.clip(centre_from_edge.real + _WINDOW_REACH, 0.0, abs(edges))
    lengths = np.where(abs(centre_from_edge.imag) < _WINDOW_REACH, lasts - firsts, 0.0)
    owners, fractions = _spread(np.ceil(lengths / SPACING))
    along = firsts[owners] + fractions * lengths[owners]
    return _flat_surfaces(starts[owners] + along * tangents[owners], -1j * tangents[owners])


def _spread(counts: Array) -> tuple[Array, Array]:
    """Return, for `counts` evenly spread samples of each shape, its index and a fraction of it."""
    counts = counts.astype(int)
    owners = np.repeat(np.arange(len(counts)), counts)
    ranks = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    return owners, (ranks + 0.5) / counts[owners]


def _flat_surfaces(points: ComplexPoints, normals: ComplexPoints) -> Surfaces:
    count = len(points)
    return Surfaces(points, normals, np.ones(count, bool), np.zeros(count), np.ones(count))


def _grid_surfaces(grid: Grid, centre: complex) -> Surfaces:
    faces = _cell_faces(grid, Pose(centre.real, centre.imag).relative_to(grid.origin))
    if faces.size == 0:
        return NO_SURFACES
    reach = _FIT_SPACINGS * max(grid.resolution, SPACING / 2)
    pairs = as_pairs(faces.points)
    distances, neighbours = cKDTree(pairs).query(pairs, _FIT_FACES, distance_upper_bound=reach)
    is_found = np.isfinite(distances)
    neighbours = np.where(is_found, neighbours, 0)
    # The far side of a thin wall is another surface.
    is_used = is_found & (dot(faces.normals[neighbours], faces.normals[:, None]) > _OPPOSITE_COSINE)

    counts = is_used.sum(axis=1)
    offsets = np.where(is_used, faces.points[neighbours] - faces.points[:, None], 0.0)
    centres = offsets.sum(axis=1) / counts
    mean_squares = (offsets**2).sum(axis=1) / counts
    mean_norms = (abs(offsets) ** 2).sum(axis=1) / counts
    normals, is_flat = lines_from_moments(counts, centres, mean_squares, mean_norms)

    outward = np.where(is_used, faces.normals[neighbours], 0.0).sum(axis=1)
    normals = np.where(dot(normals, outward) < 0.0, -normals, normals)
    points = np.where(is_flat, faces.points + normals * dot(centres, normals), faces.points)
    normals = np.where(is_flat, normals, faces.normals)
    return Surfaces(points, normals, is_flat, faces.phases, faces.weights).to_parent(grid.origin)


def _cell_faces(grid: Grid, centre: Pose) -> Surfaces:
    """Return the open faces of the occupied cells around `centre`, all in the grid's frame."""
    reach = _WINDOW_REACH / grid.resolution
    middle = np.array((centre.y, centre.x)) / grid.resolution
    first_row, first_column = np.clip(middle - reach, 0, grid.cells.shape).astype(int)
    end_row, end_column = np.clip(middle + reach, 0, grid.cells.shape).astype(int)
    is_occupied = np.pad(grid.cells[first_row:end_row, first_column:end_column] == OCCUPIED, 1)
    rows, columns = np.nonzero(is_occupied)
    # The padding has added one to each index, and a cell's centre is half a cell further.
    centres = (first_column + columns - 0.5) + 1j * (first_row + rows - 0.5)

    parts = []
    for right, up in ((1, 0), (0, 1), (-1, 0), (0, -1)):
        normal = complex(right, up)
        is_open = ~is_occupied[rows + up, columns + right]
        points = (centres[is_open] + (0.5 - _FACE_INSET) * normal) * grid.resolution
        points = points[first_in_each_cell(points, SPACING / 2)]
        parts.append(_flat_surfaces(points, np.full(len(points), normal)))
    return join(parts)
