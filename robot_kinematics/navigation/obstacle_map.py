"""What the robot knows of obstacles: the outline of a given map, and points that it has sensed.

Obstacles are points and not cells, so the width of a doorway is known as well as the lidar measured
it. Space with no point in it is taken to be free. There are four sets of points:

- The fixed points, of the given map, change only with that map.
- The outlines of keep-out zones are obstacles to the planners alone.
- The scanned points are those of the lidars.
- The felt points are those of sonars and bumpers. They are kept apart, because a lidar sees over a
  low box and would clear them.

`evidence` says how long a sensed point lasts, and `sensor_models` what a reading does to it. The
guard has obstacles of its own, so nothing that this map doubts or forgets can weaken it.
"""

import copy
from collections import deque

import numpy as np
from scipy.spatial import cKDTree

from robot_kinematics.geometry import Array, ComplexPoints, Pose
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.navigation.believed_scan import ScanJudge
from robot_kinematics.navigation.evidence import EvidencePoints
from robot_kinematics.navigation.keep_out import NO_KEEP_OUT
from robot_kinematics.navigation.outline_points import outline_points
from robot_kinematics.navigation.placed_scan import PlacedScan
from robot_kinematics.navigation.route import Route, position_of
from robot_kinematics.navigation.sensor_models import Cone, weigh_cone, weigh_scan, weigh_touch
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.range_noise import NEGLIGIBLE_NOISE
from robot_kinematics.safety.scan_filter import FilteredScan
from robot_kinematics.world.description import World

# Past this many scanned points, only this share of them is kept: those nearest to the lidar.
_MAX_SCANNED_POINTS = 120_000
_SHARE_KEPT = 0.9
# Lidars are told apart by their mounts. A mount that moves must not fill the memory.
MAX_MOUNTS = 64
# An echo is mapped only if its arc is narrower than this (m). A wider one would shut a doorway.
_MAX_ARC_WIDTH = 0.6
# Someone who walks stays on one point for no more than this many scans.
_WALKER_SIGHTINGS = 3

# One scan is kept in each period (s), and this many of them, to tell what has changed.
_PAST_SCAN_PERIOD = 0.5
_PAST_SCANS = 20
# A past scan saw through a place if this many beams on each side reached this far beyond it (m).
# That is more than a still obstacle seems to move as the odometry errs.
_BEAMS_BESIDE = 3
_CLEAR_BEYOND = 0.3

# How many poses of a route share one search for obstacles. More would test each against too many.
_POSES_PER_BATCH = 16
# Where the nearest obstacle is taken to be when none is in range (m).
_FAR_AWAY = 1e12 + 0j
_POINT = Footprint.circle(1e-3)


class ObstacleMap:
    """Obstacle points from the map and from sensors, stored as x + iy in metres.

    Args:
        known: A world whose obstacles are known in advance, if there is one.
        footprint: The robot's outline, which tells returns from its own body.

    Attributes:
        known: That world's occupancy grid, or None if it has none.
        fixed: Points along the outlines of that world's obstacles.
        keep_out: The areas that plans stay out of. It may be replaced.
    """

    def __init__(self, known: World | None = None, footprint: Footprint = _POINT) -> None:
        self._footprint = footprint
        self.set_known(World() if known is None else known)
        self.keep_out = NO_KEEP_OUT

        self._scanned = EvidencePoints()
        self._felt = EvidencePoints()
        self._bodies: ComplexPoints = np.zeros(0, complex)
        self._judges: dict[Pose, ScanJudge] = {}
        self._past_scans: deque[tuple[float, PlacedScan, ScanJudge]] = deque(maxlen=_PAST_SCANS)
        # This is built on demand, since several readings may arrive between two searches.
        self._sensed_tree: tuple[cKDTree, ComplexPoints] | None = None

    @property
    def scanned(self) -> ComplexPoints:
        """The points that lidars have found."""
        return self._scanned.positions

    @property
    def sensed(self) -> ComplexPoints:
        """The points that any sensor has found."""
        return np.concatenate((self._scanned.positions, self._felt.positions, self._bodies))

    @property
    def points(self) -> ComplexPoints:
        """Every obstacle point, fixed or sensed, and the outlines of the keep-out zones."""
        return np.concatenate((self.fixed, self.keep_out.outline, self.sensed))

    @property
    def noise(self) -> float:
        """The measured deviation of the noisiest lidar's ranges (m), or 0 if it is negligible."""
        noises = [judge.noise.deviation for judge in self._judges.values() if judge.noise.is_known]
        return max((noise for noise in noises if noise > NEGLIGIBLE_NOISE), default=0.0)

    @property
    def possible_noise(self) -> float:
        """As `noise`, but a lidar that has not been measured yet counts as a poor one."""
        noises = [judge.noise.deviation for judge in self._judges.values()]
        return max((noise for noise in noises if noise > NEGLIGIBLE_NOISE), default=0.0)

    def set_known(self, world: World) -> None:
        """Replace the obstacles that are known in advance. The sensed points stay."""
        self.known = world.grid
        self.fixed = outline_points(world)
        self._fixed_tree = _kd_tree(self.fixed)

    def without_sensed(self) -> "ObstacleMap":
        """Return a map of the fixed points and the keep-out zones alone."""
        bare = ObstacleMap()
        bare.known = self.known
        bare.fixed = self.fixed
        bare._fixed_tree = self._fixed_tree
        bare.keep_out = self.keep_out
        return bare

    def without_keep_out(self) -> "ObstacleMap":
        """Return a view of the real obstacles alone, which holds until the next reading."""
        view = copy.copy(self)
        view.keep_out = NO_KEEP_OUT
        return view

    def add(self, scan: Scan, pose: Pose, now: float = 0.0, end_pose: Pose | None = None) -> None:
        """Weigh the evidence of a scan. One with no beams, or with senseless angles, is ignored.

        Args:
            scan: One sweep of a lidar.
            pose: Where the robot was at the first beam.
            now: The time (s).
            end_pose: Where it was at the last beam. None means that it had not moved.
        """
        judge = self._judge_of(scan.mount)
        believed = judge.judge(scan, pose, end_pose)
        if believed is None:
            return
        beams = believed.beams
        weigh_scan(self._scanned, believed, now)
        if len(self.scanned) > _MAX_SCANNED_POINTS:
            distances = abs(self.scanned - beams.origin)
            self._scanned.refute(np.flatnonzero(distances >= np.quantile(distances, _SHARE_KEPT)))
        self._scanned.prune()
        self._sensed_tree = None

        if not self._past_scans or not 0 <= now - self._past_scans[-1][0] < _PAST_SCAN_PERIOD:
            self._past_scans.append((now, beams, judge))

    def filtered_scan(self, mount: Pose) -> FilteredScan | None:
        """Return the last scan of the lidar at `mount`, cleaned, or None if it made no sense."""
        return self._judge_of(mount).filtered

    def add_cone(self, cone: Cone, now: float) -> None:
        """Weigh the evidence of a sonar's reading."""
        if cone.has_echo:
            # An arc is a poor picture of an obstacle that the map already shows.
            is_too_wide = cone.width * cone.distance > _MAX_ARC_WIDTH
            if is_too_wide or cone.ends_at(self.scanned).any() or cone.ends_at(self.fixed).any():
                cone = cone._replace(has_echo=False)
        weigh_cone(self._felt, cone, now)
        if self._felt.prune() or cone.has_echo:
            self._sensed_tree = None

    def add_touch(self, contacts: ComplexPoints, now: float) -> None:
        """Weigh the evidence of a pressed bumper, which stands for these points."""
        weigh_touch(self._felt, contacts, now)
        self._sensed_tree = None

    def clear_under(self, footprint: Footprint, pose: Pose) -> None:
        """Remove the sensed points under the robot. They got there as the odometry drifted."""
        position = position_of(pose)
        for points in (self._scanned, self._felt):
            near = np.flatnonzero(abs(points.positions - position) < footprint.reach)
            if len(near) > 0:
                obstacles = points.positions[near]
                gaps = footprint.gaps(obstacles, np.array([position]), np.array([pose.yaw]))
                points.refute(near[gaps[0] < 0])
        self._prune()

    def clear_walkers(self, centres: ComplexPoints, radii: Array) -> None:
        """Remove the new points in some discs (m). A wall that someone walks along is not new."""
        new = np.flatnonzero(self._scanned.sightings <= _WALKER_SIGHTINGS)
        is_walker = (abs(self.scanned[new, None] - centres) < radii).any(axis=1)
        self._scanned.refute(new[is_walker])
        self._prune()

    def set_bodies(self, outlines: ComplexPoints) -> None:
        """Replace the outlines of the people who stand, which are wider than the legs in a scan."""
        if len(outlines) > 0 or len(self._bodies) > 0:
            self._bodies = outlines
            self._sensed_tree = None

    def expire(self, now: float, max_lifetime: float) -> None:
        """Remove the sensed points that have gone unseen for their lifetime (s)."""
        for points in (self._scanned, self._felt):
            points.expire(now, max_lifetime)
        self._prune()

    def forget_scans(self) -> None:
        """Remove every sensed point. The given map stays."""
        self._scanned = EvidencePoints()
        self._felt = EvidencePoints()
        self._past_scans.clear()
        self._sensed_tree = None

    def forget_unconfirmed(self, since: float, centre: complex, kept_radius: float) -> None:
        """Remove the sensed points that no reading has hit `since` that time (s).

        Those within `kept_radius` (m) of `centre` stay, because sensors are often blind so near.
        """
        for points in (self._scanned, self._felt):
            is_far = abs(points.positions - centre) > kept_radius
            points.refute(np.flatnonzero(is_far & (points.seen_at < since)))
        self._prune()

    def were_free(self, places: ComplexPoints) -> Array:
        """Return whether a scan of the last few seconds saw clearly through each place."""
        were_free = np.zeros(len(places), bool)
        beside = np.arange(1 - _BEAMS_BESIDE, 1 + _BEAMS_BESIDE)
        for _, beams, judge in self._past_scans:
            lines = beams._replace(max_range=beams.max_range - _CLEAR_BEYOND).sightlines(places)
            ranges = beams.distances.take(lines.before[:, None] + beside, mode="clip")
            is_stopped = ranges < abs(lines.offsets)[:, None] + _CLEAR_BEYOND
            is_passed = ~is_stopped.any(axis=1) & judge.is_proven.take(lines.before, mode="clip")
            were_free[lines.indices[is_passed]] = True
        return were_free

    def nearest(self, positions: ComplexPoints, within: float) -> ComplexPoints:
        """Return the obstacle point nearest to each position.

        Where there is none `within` that many metres, the result is a point very far away.
        """
        nearest = np.full(len(positions), _FAR_AWAY)
        for tree, points in self._trees():
            distances, indices = tree.query(as_pairs(positions), distance_upper_bound=within)
            is_nearer = distances < abs(nearest - positions)
            nearest[is_nearer] = points[indices[is_nearer]]
        return nearest

    def points_near(self, centre: complex, radius: float) -> ComplexPoints:
        """Return the obstacle points within `radius` (m) of `centre`."""
        found = [
            points[tree.query_ball_point((centre.real, centre.imag), radius, return_sorted=False)]
            for tree, points in self._trees()
        ]
        return np.concatenate(found) if found else np.zeros(0, complex)

    def clearances(self, footprint: Footprint, route: Route, up_to: float) -> Array:
        """Return the distance from the footprint to the nearest obstacle, at each pose of a route.

        It is negative where a point is inside the footprint. It is capped at `up_to` (m), and a
        lower cap makes the search faster.
        """
        positions, headings = route
        clearances = np.full(len(positions), up_to)
        reach = footprint.reach + up_to
        has_obstacle_in_reach = abs(self.nearest(positions, reach) - positions) < reach
        for batch in _batches(np.flatnonzero(has_obstacle_in_reach)):
            centre = positions[batch].mean()
            batch_radius = abs(positions[batch] - centre).max()
            obstacles = self.points_near(centre, reach + batch_radius)
            gaps = footprint.gaps(obstacles, positions[batch], headings[batch])
            clearances[batch] = gaps.min(axis=1, initial=up_to)
        return clearances

    def _judge_of(self, mount: Pose) -> ScanJudge:
        if mount not in self._judges:
            if len(self._judges) == MAX_MOUNTS:
                oldest_mount = next(iter(self._judges))
                del self._judges[oldest_mount]
            self._judges[mount] = ScanJudge(self._footprint)
        return self._judges[mount]

    def _prune(self) -> None:
        for points in (self._scanned, self._felt):
            if points.prune():
                self._sensed_tree = None

    def _trees(self) -> list[tuple[cKDTree, ComplexPoints]]:
        """Return each set of points that is not empty, after its k-d tree."""
        if self._sensed_tree is None:
            sensed = self.sensed
            self._sensed_tree = (_kd_tree(sensed), sensed)
        zones = (self.keep_out.tree, self.keep_out.outline)
        trees = [(self._fixed_tree, self.fixed), zones, self._sensed_tree]
        return [(tree, points) for tree, points in trees if len(points) > 0]


def _batches(indices: Array) -> list[Array]:
    """Split the rising indices of poses into small groups that lie close together."""
    breaks = np.flatnonzero(np.diff(indices) > _POSES_PER_BATCH) + 1
    return [
        stretch[first : first + _POSES_PER_BATCH]
        for stretch in np.split(indices, breaks)
        for first in range(0, len(stretch), _POSES_PER_BATCH)
    ]


def _kd_tree(points: ComplexPoints) -> cKDTree:
    # These options make the tree quick to build, which matters because most scans change it.
    return cKDTree(as_pairs(points), balanced_tree=False, compact_nodes=False)
