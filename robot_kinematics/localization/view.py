"""The space that one scan saw to be empty, and what that says about points of a map.

A scan may lack a mapped wall for many good reasons, such as a person in the way. But it cannot
pass through one. So a map point that the beams went beyond has moved, or the pose is wrong.
"""

import math
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints, Pose, Twist
from robot_kinematics.localization.surfaces import Surfaces, deskew, dot, sweep_seconds
from robot_kinematics.robot.scan import Scan

# A beam agrees with a point if it ends within this distance of it (m).
_RANGE_TOLERANCE = 0.2
# A surface is not judged where the cosine of the beam's incidence is below this. There, a slight
# error in the pose changes the range a great deal.
_GRAZING_COSINE = 0.3
# Points are judged only within this share of the lidar's range, since returns fade near its end.
_RELIABLE_RANGE_SHARE = 0.8
# A beam with no return shows empty space only this far (m). Further off, dark walls give none.
_TRUSTED_CLEAR_RANGE = 3.0
# A point is compared with this many beams on each side of its own, which allows for dropouts.
_NEIGHBOURING_BEAMS = 2
# Within this angle (rad) or this many beams of a hit, no return may mean a post on the robot.
_WIDEST_GAP = 0.15
_MOST_BEAMS_IN_GAP = 50
# A lidar with a wider field of view than this (rad) sees nearly the same at any heading.
_ALL_ROUND = math.radians(315)


class Verdict(NamedTuple):
    """For each point of a map, whether the scan could have seen it, saw it, or passed through."""

    is_in_view: Array
    is_confirmed: Array
    is_seen_through: Array


class View:
    """A scan at its place in the map.

    Args:
        scan: The scan. Only a compact copy of its ranges is kept.
        pose: The robot's pose in the map, at the middle of the sweep.
        twist: The robot's velocity during the sweep.

    Attributes:
        pose: As above.
        field_of_view: The angle that the beams cover (rad).
    """

    def __init__(self, scan: Scan, pose: Pose, twist: Twist) -> None:
        self.pose = pose
        self.field_of_view = abs(scan.angle_increment) * len(scan.ranges)
        self._twist = twist
        self._sweep = sweep_seconds(scan)
        self._lidar = complex(scan.mount.x, scan.mount.y)
        sign = -1.0 if scan.upside_down else 1.0
        self._increment = sign * scan.angle_increment
        self._middle_beam = (len(scan.ranges) - 1) / 2
        self._middle_angle = (
            scan.mount.yaw + sign * scan.angle_min + self._increment * self._middle_beam
        )
        self._range_limits = (scan.range_min, _RELIABLE_RANGE_SHARE * scan.range_max)
        self._ranges = scan.distances.astype(np.float32)

    def judge(self, surfaces: Surfaces) -> Verdict:
        """Compare points of the map with the beams that went their way."""
        local = surfaces.to_parent(self.pose.inverse())
        # The beam that points at a place tells when the lidar looked there, and so from where.
        seconds = (self._beams_toward(local.points) - self._middle_beam) * self._beam_seconds
        points = deskew(local.points, self._twist, -seconds)
        beams = np.rint(self._beams_toward(points)).astype(int)
        from_lidar = points - self._lidar
        distances = abs(from_lidar)

        nearest, furthest = self._range_limits
        is_in_view = (beams >= 0) & (beams < len(self._ranges))
        is_in_view &= (distances > nearest) & (distances < furthest)
        is_in_view &= dot(local.normals, from_lidar) < -_GRAZING_COSINE * distances

        ranges = self._ranges_around(beams, _NEIGHBOURING_BEAMS)
        is_confirmed = (abs(ranges - distances) < _RANGE_TOLERANCE).any(axis=0)
        # fmin passes over failed readings.
        shortest = np.fmin.reduce(ranges, axis=0)
        empty_up_to = np.where(shortest == np.inf, _TRUSTED_CLEAR_RANGE, shortest)
        is_seen_through = empty_up_to > distances + _RANGE_TOLERANCE
        return Verdict(is_in_view, is_in_view & is_confirmed, is_in_view & is_seen_through)

    def rays(self) -> tuple[ComplexPoints, ComplexPoints, Array]:
        """Return where each valid beam starts and ends in the map, and whether it hit anything."""
        beams = np.flatnonzero(self._ranges > self._range_limits[0])
        is_hit = np.isfinite(self._ranges[beams])
        clear_range = min(_TRUSTED_CLEAR_RANGE, self._range_limits[1])
        # A beam with no return, among others that hit a wall, has not passed through that wall.
        beams_in_gap = math.ceil(min(_WIDEST_GAP / abs(self._increment), _MOST_BEAMS_IN_GAP))
        nearest_hits = np.fmin.reduce(self._ranges_around(beams, beams_in_gap), axis=0)
        clear_lengths = np.minimum(nearest_hits, clear_range)
        lengths = np.where(is_hit, self._ranges[beams], clear_lengths)
        from_middle = beams - self._middle_beam
        directions = np.exp(1j * (self._middle_angle + self._increment * from_middle))
        ends = np.array((np.full(len(beams), self._lidar), self._lidar + lengths * directions))
        ends = deskew(ends, self._twist, from_middle * self._beam_seconds)
        ends = ends * np.exp(1j * self.pose.yaw) + complex(self.pose.x, self.pose.y)
        return ends[0], ends[1], is_hit

    @property
    def sees_all_round(self) -> bool:
        """Whether the robot's heading makes little difference to what the lidar sees."""
        return self.field_of_view > _ALL_ROUND

    @property
    def _beam_seconds(self) -> float:
        return self._sweep / max(len(self._ranges) - 1, 1)

    def _ranges_around(self, beams: Array, count: int) -> Array:
        """Return a column for each beam, with its range and those of `count` on each side."""
        offsets = np.arange(-count, count + 1)
        return self._ranges.take(beams + offsets[:, None], mode="clip")

    def _beams_toward(self, points: ComplexPoints) -> Array:
        """Return the fractional index of the beam toward each point of the robot's frame."""
        bearings = np.angle((points - self._lidar) * np.exp(-1j * self._middle_angle))
        return self._middle_beam + bearings / self._increment
