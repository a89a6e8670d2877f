"""Turns a scan into oriented points: small pieces of surface that know which way they face.

1. Each beam is placed at the pose of its own time, since a spinning lidar moves as it sweeps.
2. The hits are split into runs, wherever two neighbours are too far apart to be on one object.
3. A line is fitted to each hit's neighbours in its run, by principal components. With the points
   as complex numbers z about their mean, the line's angle is half that of E[z²], and the variances
   along and across it are (E|z|² ± |E[z²]|) / 2.
4. The points are thinned, so that a wall counts by its length and not by how near it is.
5. A point gets little weight unless it is on a straight stretch that is wider than a person. It
   then takes several small things that agree, such as table legs, to say where the robot is.

A normal points to the side from which the surface was seen. That keeps the two faces of a thin
wall apart.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import STOP, Array, ComplexPoints, Pose, Twist
from robot_kinematics.geometry.point_grid import first_in_each_cell
from robot_kinematics.geometry.polygons import as_complex, as_pairs
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan

SPACING = 0.1
"""The side of the cells that thin the points (m). A door frame still gets a point of its own."""

# Hits beyond this (m) are left out. They are sparse, and a slight tilt puts them on the floor.
_LONGEST_RANGE = 30.0
# No lidar takes longer than this over a sweep (s).
_LONGEST_SWEEP = 2.0
# A hit within this distance of the footprint (m) is on the robot itself.
_BODY_MARGIN = 0.03
# Neighbouring hits on one object may be this far apart (m) from range noise alone.
_NOISE_GAP = 0.1
# They may also be this many beam spacings apart, which follows a wall down to 10 degrees.
_GRAZING_GAP = 6.0
# A line is fitted to the hits within this distance (m) on each side, or else to the next hit.
_FIT_REACH = 0.12
# A surface is flat if its variance across the line is under this share of that along it.
_FLAT_VARIANCE_RATIO = 0.15
# It must also be no thicker than this standard deviation (m), which is above a cheap lidar's noise.
_FLAT_THICKNESS = 0.035
# A straight stretch of this length (m) is no person. Its points have a weight of 1.
_WALL_LENGTH = 0.5
# But a point whose own normal has less than this cosine with the wall's is on something beside it.
_ALONG_WALL_COSINE = 0.7
# The other points of a run share this much weight, but each has at least the second figure.
_OBJECT_WEIGHT = 0.6
_LEAST_WEIGHT = 0.1
# Two points always lie on a line, so it takes this many to show one.
_FEWEST_ON_A_LINE = 3


class Surfaces(NamedTuple):
    """Oriented points. Every field has one value for each point.

    Attributes:
        points: Where they are, as x + iy (m).
        normals: Unit vectors toward the side from which they were seen, as x + iy.
        is_flat: True on a wall, along which a match may slide. False on a post or a corner.
        phases: When each was measured, from -0.5 at the start of its sweep to 0.5 at the end.
        weights: How much each counts, from 1 on a wall to a small share on what may be a person.
    """

    points: ComplexPoints
    normals: ComplexPoints
    is_flat: Array
    phases: Array
    weights: Array

    @property
    def size(self) -> int:
        """The number of points."""
        return len(self.points)

    @property
    def total_weight(self) -> float:
        """How much all the points count, as a number of points on a wall."""
        return float(self.weights.sum())

    @property
    def is_wall(self) -> Array:
        """Whether each point is on a straight stretch that is too long to be a person."""
        return self.weights >= 1.0

    def select(self, which: Array) -> Surfaces:
        """Return the points that a mask or an array of indices picks."""
        return Surfaces(*[values[which] for values in self])

    def to_parent(self, frame: Pose) -> Surfaces:
        """Return these points, which are given in `frame`, in the parent of that frame."""
        rotation = np.exp(1j * frame.yaw)
        points = self.points * rotation + complex(frame.x, frame.y)
        return Surfaces(points, self.normals * rotation, self.is_flat, self.phases, self.weights)

    def unskewed(self, motion: Twist) -> Surfaces:
        """Return the points as they lie if the robot made a further `motion` during the sweep."""
        points = deskew(self.points, motion, self.phases)
        normals = self.normals * np.exp(1j * motion.w * self.phases)
        return self._replace(points=points, normals=normals)


NO_SURFACES = Surfaces(
    np.zeros(0, complex), np.zeros(0, complex), np.zeros(0, bool), np.zeros(0), np.zeros(0)
)
"""What a lidar sees in open space."""


def join(parts: Sequence[Surfaces]) -> Surfaces:
    """Return the points of all the parts, which are in one frame, in their order."""
    return Surfaces(*(np.concatenate(values) for values in zip(NO_SURFACES, *parts, strict=True)))


def sweep_seconds(scan: Scan) -> float:
    """Return the time from a scan's first beam to its last (s)."""
    return scan.time_increment * max(len(scan.ranges) - 1, 0)


def is_usable(scan: Scan) -> bool:
    """Return whether a scan has several beams, and its angles and times make sense."""
    numbers = (scan.angle_min, scan.angle_increment, scan.time_increment, *scan.mount)
    if not all(math.isfinite(number) for number in numbers):
        return False
    has_angles = len(scan.ranges) > 1 and scan.angle_increment != 0.0
    return has_angles and abs(sweep_seconds(scan)) < _LONGEST_SWEEP


def without_body(scan: Scan, footprint: Footprint) -> Scan:
    """Return the scan without its hits on the robot's own posts, which move along with it."""
    lidar = complex(scan.mount.x, scan.mount.y)
    beams = np.flatnonzero(scan.distances < footprint.reach + abs(lidar) + _BODY_MARGIN)
    if len(beams) == 0:
        return scan
    points = as_complex(scan.directions)[beams] * scan.distances[beams] + lidar
    ranges = np.array(scan.ranges)
    ranges[beams[footprint.distance(as_pairs(points)) < _BODY_MARGIN]] = np.nan
    return replace(scan, ranges=ranges)


def scan_surfaces(scan: Scan, twist: Twist = STOP) -> Surfaces:
    """Return what a scan saw, in the robot's frame at the middle of the sweep.

    That moment is the scan's stamp plus half of `sweep_seconds`. An error in the twist bends the
    two halves of the scan opposite ways, and so hardly moves a match at the middle.

    Args:
        scan: The scan. With its mount at the origin, the result is in the lidar's frame.
        twist: The robot's velocity during the sweep.
    """
    distances = scan.distances
    # An object that is too close to measure is put at range_min, which is not where it is.
    beams = np.flatnonzero((distances > scan.range_min) & (distances < _LONGEST_RANGE))
    if len(beams) == 0:
        return NO_SURFACES
    ranges = distances[beams]
    directions = as_complex(scan.directions)[beams]
    points = directions * ranges + complex(scan.mount.x, scan.mount.y)
    phases = np.zeros(len(beams))
    if sweep_seconds(scan) != 0.0:
        phases = beams / (len(distances) - 1) - 0.5
        points = deskew(points, twist, phases * sweep_seconds(scan))

    beam_spacings = ranges * max(abs(scan.angle_increment), np.finfo(float).eps)
    run_starts, run_ends = _find_runs(points, beam_spacings)
    is_long = run_ends - run_starts >= _FEWEST_ON_A_LINE
    usable = np.flatnonzero(is_long | _stands_in_front(ranges, run_starts, run_ends))
    kept = usable[first_in_each_cell(points[usable], SPACING)]

    reach = np.ceil(np.minimum(_FIT_REACH / beam_spacings[kept], len(points))).astype(int)
    starts = np.maximum(kept - reach, run_starts[kept])
    ends = np.minimum(kept + reach + 1, run_ends[kept])
    lines = _LineFitter(points)
    centres, normals, is_flat = lines.fit(starts, ends)

    # Moving a wall's point onto its line averages the range noise away.
    on_line = points[kept] - normals * dot(points[kept] - centres, normals)
    smoothed = np.where(is_flat, on_line, points[kept])

    is_wall, wall_normals = _find_walls(
        lines, kept, beam_spacings[kept], run_starts[kept], run_ends[kept]
    )
    # Beside a person, a wall looks like a corner. That corner walks, so it must not hold a match.
    normals = np.where(is_flat, normals, wall_normals)
    is_wall &= abs(dot(normals, wall_normals)) > _ALONG_WALL_COSINE
    is_flat |= is_wall
    to_lidar = -directions[kept]
    normals = np.where(dot(normals, to_lidar) < 0.0, -normals, normals)
    normals = np.where(is_flat, normals, to_lidar)
    kept_in_run = np.bincount(run_starts[kept])[run_starts[kept]]
    weights = np.where(is_wall, 1.0, np.maximum(_OBJECT_WEIGHT / kept_in_run, _LEAST_WEIGHT))
    return Surfaces(smoothed, normals, is_flat, phases[kept], weights)


def dot(first: ComplexPoints, second: ComplexPoints | complex) -> Array:
    """Return the dot products of vectors that are held as complex numbers."""
    return (first * second.conjugate()).real


def deskew(points: ComplexPoints, twist: Twist, seconds: Array) -> ComplexPoints:
    """Return each point in the robot's frame at time 0, given the time at which it was seen."""
    half_turns = np.exp(0.5j * twist.w * seconds)
    # The turn in half a sweep is small, so the chord is as long as the arc.
    chords = complex(twist.vx, twist.vy) * seconds * half_turns
    return points * half_turns**2 + chords


def _find_runs(points: ComplexPoints, beam_spacings: Array) -> tuple[Array, Array]:
    """Return for each point the index of the first point of its run, and one past the last."""
    widest_gaps = _NOISE_GAP + _GRAZING_GAP * np.minimum(beam_spacings[1:], beam_spacings[:-1])
    breaks = np.flatnonzero(abs(points[1:] - points[:-1]) > widest_gaps) + 1
    bounds = np.concatenate(([0], breaks, [len(points)]))
    lengths = bounds[1:] - bounds[:-1]
    return bounds[:-1].repeat(lengths), bounds[1:].repeat(lengths)


def _stands_in_front(ranges: Array, run_starts: Array, run_ends: Array) -> Array:
    """Return whether each point is nearer than the hits on both sides of its run.

    A table leg is. A stray hit on a grazed wall, or between an edge and its background, is not,
    and it moves along with the robot.
    """
    padded = np.concatenate(([np.inf], ranges, [np.inf]))
    return (ranges < padded[run_starts]) & (ranges < padded[run_ends + 1])


class _LineFitter:
    """Fits lines to slices of a sequence of points, each at a fixed cost, from running sums."""

    def __init__(self, points: ComplexPoints) -> None:
        self.points = points
        self._sums = np.zeros((3, len(points) + 1), complex)
        np.cumsum((points, points**2, points * points.conj()), axis=1, out=self._sums[:, 1:])

    def fit(self, starts: Array, ends: Array) -> tuple[ComplexPoints, ComplexPoints, Array]:
        """Return the centre, a unit normal and the flatness of each slice."""
        counts = ends - starts
        centres, mean_squares, mean_norms = (self._sums[:, ends] - self._sums[:, starts]) / counts
        normals, is_flat = lines_from_moments(counts, centres, mean_squares, mean_norms.real)
        return centres, normals, is_flat


def _find_walls(
    lines: _LineFitter, indices: Array, beam_spacings: Array, run_starts: Array, run_ends: Array
) -> tuple[Array, ComplexPoints]:
    """Return whether each point is on a long straight stretch, and the normal of that stretch.

    The stretch may be centred on the point, or end or begin there.
    """
    length = np.minimum(_WALL_LENGTH / beam_spacings, len(lines.points)).astype(int) + 2
    firsts = indices - np.array((length // 2, length, np.zeros_like(length)))
    starts = np.maximum(firsts, run_starts)
    ends = np.minimum(firsts + length + 1, run_ends)
    _, normals, is_flat = lines.fit(starts, ends)
    is_long = abs(lines.points[ends - 1] - lines.points[starts]) > _WALL_LENGTH
    is_wall = is_flat & is_long
    return is_wall.any(axis=0), normals[is_wall.argmax(axis=0), np.arange(len(indices))]


def lines_from_moments(
    counts: Array, centres: ComplexPoints, mean_squares: ComplexPoints, mean_norms: Array
) -> tuple[ComplexPoints, Array]:
    """Return a unit normal and the flatness of groups of points z, from E[z], E[z²] and E|z|²."""
    elongation = mean_squares - centres**2
    total_variance = mean_norms - abs(centres) ** 2
    along = 0.5 * (total_variance + abs(elongation))
    across = total_variance - along
    is_thin = across < np.minimum(_FLAT_VARIANCE_RATIO * along, _FLAT_THICKNESS**2)
    normals = 1j * np.exp(0.5j * np.angle(elongation))
    return normals, is_thin & (counts >= _FEWEST_ON_A_LINE)
