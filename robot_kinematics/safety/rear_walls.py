"""Continues the walls that run into a blind sector behind the robot.

A robot that reverses with a masked lidar may never see the part of a wall that it would touch. So
a straight surface that reaches the edge of the sector is taken to go on straight inside it. This is
a guess, and it is made anew for each scan: once the wall's true end comes into view, it is gone.

Only the rear is treated so. Ahead, a sector that has never had a return is far more often an open
door than a mask.
"""

import math

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints
from robot_kinematics.geometry.polygons import as_complex
from robot_kinematics.safety.beams import first_bearing_and_step, is_full_circle
from robot_kinematics.safety.near_walls import principal_axis
from robot_kinematics.safety.scan_filter import FilteredScan, beam_ends

# The lidar is among walls if this share of the beams that look ahead is proven.
_ENCLOSED_SHARE = 0.7
# A narrower sector (rad) hides too little of a wall to matter.
_NARROWEST_SECTOR = math.radians(18)
# A surface's direction is fitted to its returns within a length of the edge (m). They must span
# half of that, and be at least so many.
_FITTED_LENGTH = 0.4
_FEWEST_RETURNS = 5
# The first return must be within this many beams of the edge, which allows for dropouts.
_EDGE_BEAMS = 3
# A surface is straight if its returns scatter about the line by less than this (m) plus the noise.
_STRAIGHTNESS = 0.008
# It is continued for a length, with a point at each step (m).
_CONTINUED_LENGTH = 2.0
_POINT_STEP = 0.03


def continued_walls(filtered: FilteredScan) -> ComplexPoints:
    """Return points along the guessed walls, in the robot's frame at the time of the scan."""
    scan = filtered.scan
    looks_ahead = as_complex(scan.directions).real > 0.0
    proven_ahead = np.count_nonzero(filtered.is_proven & looks_ahead)
    is_enclosed = proven_ahead > _ENCLOSED_SHARE * np.count_nonzero(looks_ahead)
    if not is_enclosed or scan.angle_increment == 0.0:
        return np.zeros(0, complex)

    edges = _rear_edges(filtered, looks_ahead)
    if not edges:
        return np.zeros(0, complex)
    ends = beam_ends(scan, filtered.ranges)
    walls = []
    for edge, away in edges:
        beams = np.arange(edge, edge + away * (len(ends) // 4), away) % len(ends)
        walls.append(_continuation(ends[beams], filtered.noise))
    points = np.concatenate(walls)
    return points[_is_unwatched(filtered, points)] if len(points) > 0 else points


def _is_unwatched(filtered: FilteredScan, points: ComplexPoints) -> Array:
    """Return whether each point is behind the lidar, where no proven beam looks."""
    scan = filtered.scan
    first, step = first_bearing_and_step(scan)
    offsets = points - complex(scan.mount.x, scan.mount.y)
    swept = (np.angle(offsets) - first) * math.copysign(1.0, step) % math.tau
    beams = np.minimum((swept / abs(step)).astype(int), len(scan.ranges))
    return (offsets.real < 0.0) & ~np.append(filtered.is_proven, False)[beams]


def _rear_edges(filtered: FilteredScan, looks_ahead: Array) -> list[tuple[int, int]]:
    """Return each proven beam beside a blind sector at the rear, and the step away from that."""
    scan = filtered.scan
    count = len(scan.ranges)
    wraps = is_full_circle(scan)
    (proven,) = filtered.is_proven.nonzero()
    # The next proven beam after the last is the first, across what lies outside the view.
    following = np.append(proven[1:], proven[0] + count)
    widths = (following - proven - 1) * abs(scan.angle_increment)
    if not wraps:
        widths[-1] += math.tau - count * abs(scan.angle_increment)

    edges = []
    for index in np.flatnonzero(widths > _NARROWEST_SECTOR):
        edges += [(int(proven[index]), -1), (int(following[index]) % count, 1)]
    return [(beam, away) for beam, away in edges if not looks_ahead[beam]]


def _continuation(ends: ComplexPoints, noise: float) -> ComplexPoints:
    """Continue the surface at the first of `ends`, which lead away from a sector's edge."""
    nothing = np.zeros(0, complex)
    if np.isnan(ends[:_EDGE_BEAMS]).all():
        return nothing
    ends = ends[~np.isnan(ends)]
    is_beyond = np.append(abs(ends - ends[0]) > _FITTED_LENGTH, True)
    surface = ends[: is_beyond.argmax()]
    span = surface[0] - surface[-1]
    if len(surface) < _FEWEST_RETURNS or abs(span) < _FITTED_LENGTH / 2:
        return nothing

    centre = surface.mean()
    direction = principal_axis(surface - centre)
    if (span / direction).real < 0.0:
        direction = -direction
    along_and_across = (surface - centre) / direction
    if along_and_across.imag.std() > _STRAIGHTNESS + noise:
        return nothing
    distances = along_and_across[0].real + np.arange(0.0, _CONTINUED_LENGTH, _POINT_STEP)
    return centre + direction * distances
