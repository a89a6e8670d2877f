"""Finds what moves in the scans of one lidar, and estimates its velocity.

Each scan goes through four steps:

1. It is split into segments (see `scan_segments`). Only narrow ones can be movers.
2. A segment has evidence of motion if it stands where an earlier scan saw through, or just behind a
   place that was occupied and is now seen through (see `free_space`). If walls seem to have moved
   too, then odometry has slipped, and that earlier scan is not believed.
3. Each track takes the segments near its predicted place, so two legs make one person. A track
   splits when they no longer fit one person.
4. Segments with evidence that no track has taken begin new tracks (see `track`).

So a still scene has no tracks at all, and costs no more than the first two steps.
"""

import cmath
import itertools
from collections import deque
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import ORIGIN, Array, ComplexPoints, Pose
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.safety.ego_motion import EgoMotion, seen_from
from robot_kinematics.safety.free_space import FreeSpace
from robot_kinematics.safety.scan_segments import ScanSegments, find_segments
from robot_kinematics.safety.scan_view import ScanView, sweep_time
from robot_kinematics.safety.track import MovingObstacle, Sighting, Track

# Scans of a faster lidar are skipped down to this period (s), which keeps the cost bounded.
_SHORTEST_PERIOD = 0.06
# -- Evidence
# A scan is compared with those of about these ages (s). The first has little error of odometry,
# and the second shows slow motion.
_SHORT_AGE = 0.45
_LONG_AGE = 1.5
# The heading is fitted to a keyframe, which is renewed this often (s), with this many returns.
_KEYFRAME_PERIOD = 0.3
_FITTED_RETURNS = 60
# Evidence takes this many returns, since one may be a phantom. They must also be a share of their
# segment: a small one for a leading edge, and a large one for something that has backed away.
_FEWEST_RETURNS = 2
_INTRUDING_SHARE = 0.12
_RETREATING_SHARE = 0.4
# Something that walks away is at most this far behind the place that it has left (m).
_LONGEST_RETREAT = 1.0
# Odometry has slipped if this many returns from the background, and this share, seem to have
# moved. One in every few of them is tested.
_SLIPPED_RETURNS = 4
_SLIPPED_SHARE = 0.15
_BACKGROUND_STRIDE = 8

# -- Tracks
# A track takes segments with evidence within this distance of its predicted centre (m), which
# covers a stride and a sudden turn. It takes others only within its radius and the second distance.
_GATE = 0.6
_STILL_GATE = 0.1
# Someone who turns about shows no evidence at first, as they are back where they have just been.
# So a walker with no segment takes a new one within their own travel and this distance (m) of
# their last sighting. A segment is new if the last scan had none within the second distance (m).
_TURNING_GATE = 0.15
_SAME_SEGMENT = 0.08
# The leg that bears the weight stands still. So a track that is faster than this (m/s) takes any
# segment up to this radius (m) within this distance (m).
_WALKING_SPEED = 0.3
_LEG_RADIUS = 0.12
_LEG_GATE = 0.45
# Segments within this distance of each other begin one track (m): the legs of a long stride.
_STRIDE = 0.7
# Segments that need a disc of a larger radius than this (m) are not all one person.
_WIDEST_PERSON = 0.42
# A track ends when it has been unseen for this long (s). It lasts longer if it was last seen
# within the given distance of the lidar (m), since the obstacle may be too near to measure.
_UNCONFIRMED_PATIENCE = 0.45
_HIDDEN_PATIENCE = 1.0
_NEAR_PATIENCE = 2.5
_NEAR_DISTANCE = 0.6
# A track that has been unseen for this long (s) has missed more than one scan.
_LOST_TIME = 0.3
# What has stood for this long is taken as part of the scenery (s).
_STANDING_PATIENCE = 10.0
# Two tracks this near (m), whose velocities differ by less than this (m/s), are one obstacle.
_SAME_PLACE = 0.35
_SAME_VELOCITY = 0.6
# Someone who stands within this gap of the footprint has yielded to the robot (m).
_YIELDING_GAP = 0.45
# No more obstacles than this are tracked. The nearest are kept.
MAX_TRACKS = 24


class _PastScan(NamedTuple):
    """An earlier scan, with the returns of its narrow segments."""

    space: FreeSpace
    narrow_points: ComplexPoints


class MotionTracker:
    """Tracks the moving obstacles that one lidar sees. Times are seconds on any one clock.

    Args:
        footprint: The robot's outline.
        motion: The robot's recent poses, which the owner keeps up to date.
    """

    def __init__(self, footprint: Footprint, motion: EgoMotion) -> None:
        self._footprint = footprint
        self._motion = motion
        # Where the frame of `motion` lies in the tracker's own, whose heading the scans correct.
        self._frame = ORIGIN
        self._keyframe: FreeSpace | None = None
        self._tests_retreats = False
        self._segments: ScanSegments | None = None
        self._past: deque[_PastScan] = deque()
        self._tracks: list[Track] = []
        self._numbers = itertools.count()
        self._obstacles: list[MovingObstacle] = []

    @property
    def has_tracks(self) -> bool:
        """Whether anything is followed. If not, no single scan can show a moving obstacle."""
        return bool(self._tracks)

    def obstacles(self, now: float) -> list[MovingObstacle]:
        """Return what is known to have moved, in the frame of the robot's latest pose."""
        pose = self._frame.compose(self._motion.pose)
        return [
            each.seen_from(pose)
            for each in self._obstacles
            if abs(now - each.seen_at) <= _NEAR_PATIENCE + _HIDDEN_PATIENCE
        ]

    def small_things(self) -> ComplexPoints:
        """Return where the latest scan shows what could be people, in the robot's frame."""
        if self._segments is None:
            return np.zeros(0, complex)
        centres = self._segments.centres[self._segments.is_narrow & self._segments.stands_out()]
        return seen_from(self._frame.compose(self._motion.pose), centres)

    def update(self, view: ScanView, stamp: float) -> None:
        """Take a scan whose first beam was measured at `stamp`."""
        scan = view.filtered.scan
        if scan.angle_increment == 0.0:
            return
        middle = stamp + sweep_time(scan) / 2
        if self._past:
            since_last = middle - self._past[-1].space.stamp
            if abs(since_last) < _SHORTEST_PERIOD:
                return
            if not 0.0 < since_last < _LONG_AGE:
                self._past.clear()
                self._tracks.clear()
                self._keyframe = None

        pose = self._motion.pose_at(middle)
        segments = find_segments(view, _position_of(pose.compose(scan.mount)))
        if segments is not None and self._keyframe is not None:
            self._correct_heading(segments, self._keyframe)
        space = FreeSpace(view, self._frame, middle, pose, self._motion.twist.w)
        if self._keyframe is None or middle - self._keyframe.stamp > _KEYFRAME_PERIOD:
            self._keyframe = space
        lidar = _position_of(self._frame.compose(pose).compose(scan.mount))

        narrow_points = np.zeros(0, complex)
        if segments is not None and segments.is_narrow.any():
            segments = segments.seen_from_parent(self._frame)
            narrow_points = segments.points[segments.is_narrow[segments.labels]]
            has_evidence = self._find_evidence(segments, space)
            if self._tracks or has_evidence.any():
                times = stamp + sweep_time(scan) * segments.mean_beams / len(scan.ranges)
                self._follow(_Candidates(segments, times, has_evidence, lidar))

        self._segments = segments
        self._past.append(_PastScan(space, narrow_points))
        while middle - self._past[0].space.stamp > _LONG_AGE:
            self._past.popleft()
        self._drop_tracks(middle, lidar)
        self._note_who_is_near(self._frame.compose(pose))
        self._obstacles = [track.obstacle for track in self._tracks if track.is_confirmed]

    def _correct_heading(self, segments: ScanSegments, keyframe: FreeSpace) -> None:
        """Turn the tracker's frame about the lidar, so that the scan fits a past one."""
        samples = segments.points[:: 1 + len(segments.points) // _FITTED_RETURNS]
        rotation = cmath.exp(1j * self._frame.yaw)
        origin = _position_of(self._frame)
        lidar = origin + rotation * segments.lidar
        turn = keyframe.turn_to_fit(origin + rotation * samples, lidar)
        if turn != 0.0:
            origin = lidar + (origin - lidar) * cmath.exp(1j * turn)
            self._frame = Pose(origin.real, origin.imag, self._frame.yaw + turn)

    def _find_evidence(self, segments: ScanSegments, space: FreeSpace) -> Array:
        """Return whether each segment shows that it has moved."""
        if not self._past:
            return np.zeros(len(segments.centres), bool)
        recent = min(self._past, key=lambda past: abs(space.stamp - past.space.stamp - _SHORT_AGE))
        intruders = _intruding_returns(segments, space, recent.space)
        if intruders is None:
            return np.zeros(len(segments.centres), bool)

        # What is slow or walks away is less urgent, so those two tests take turns.
        self._tests_retreats = not self._tests_retreats
        has_evidence = _covers(segments, intruders, _INTRUDING_SHARE)
        if self._tests_retreats:
            retreats = _retreating_returns(segments, space, recent)
            has_evidence |= _covers(segments, retreats, _RETREATING_SHARE)
        elif (slow := _intruding_returns(segments, space, self._past[0].space)) is not None:
            has_evidence |= _covers(segments, slow, _INTRUDING_SHARE)
        return has_evidence & segments.is_narrow

    def _follow(self, candidates: "_Candidates") -> None:
        """Give each track its segments, and begin tracks with those that are left."""
        is_free = candidates.has_evidence.copy()
        if self._tracks:
            owners = _nearest_tracks(self._tracks, candidates)
            self._find_who_has_turned(candidates, owners)
            is_free &= owners < 0
            for index, track in enumerate(self._tracks.copy()):
                chosen = np.flatnonzero(owners == index)
                if len(chosen) > 0:
                    self._observe(track, candidates, chosen)

        centres = candidates.centres
        for _ in range(MAX_TRACKS):
            if not is_free.any():
                break
            nearest = np.where(is_free, abs(centres - candidates.lidar), np.inf).argmin()
            chosen = np.flatnonzero(is_free & (abs(centres - centres[nearest]) < _STRIDE))
            is_free[chosen] = False
            self._tracks.append(Track(next(self._numbers), candidates.sighting(chosen)))

    def _find_who_has_turned(self, candidates: "_Candidates", owners: Array) -> None:
        """Change `owners`, so that walkers who were not found ahead take what is near them."""
        earlier = np.zeros(0, complex) if self._segments is None else self._segments.centres
        for index, track in enumerate(self._tracks):
            if not track.is_confirmed or index in owners:
                continue
            travel = min(track.obstacle.pace * (candidates.times[0] - track.seen_at), _GATE)
            is_near = abs(candidates.centres - track.last_centre) < travel + _TURNING_GATE
            for chosen in np.flatnonzero(is_near & (owners < 0)):
                if (abs(earlier - candidates.centres[chosen]) > _SAME_SEGMENT).all():
                    owners[chosen] = index

    def _observe(self, track: Track, candidates: "_Candidates", chosen: Array) -> None:
        """Give a track its segments. If they are two people who have parted, split it."""
        sighting = candidates.sighting(chosen)
        if len(chosen) > 1 and sighting.radius > _WIDEST_PERSON:
            centres = candidates.centres[chosen]
            own = centres[abs(centres - track.position_at(sighting.time)).argmin()]
            other = centres[abs(centres - own).argmax()]
            is_own = abs(centres - own) <= abs(centres - other)
            if not is_own.all():
                parted = candidates.sighting(chosen[~is_own])
                self._tracks.append(track.split(next(self._numbers), parted))
                sighting = candidates.sighting(chosen[is_own])
                track.narrow_to(sighting)
        track.observe(sighting)

    def _drop_tracks(self, now: float, lidar: complex) -> None:
        """End the tracks that are lost, that have stood for long, or that repeat an older one."""
        kept: list[Track] = []
        for track in self._tracks:
            if not _has_ended(track, now, lidar) and not _repeats(track, kept, now):
                kept.append(track)
        if len(kept) > MAX_TRACKS:
            kept = sorted(kept, key=lambda track: abs(track.position_at(now) - lidar))[:MAX_TRACKS]
        self._tracks = kept

    def _note_who_is_near(self, pose: Pose) -> None:
        """Tell the tracks that are right beside a robot at `pose`."""
        for track in self._tracks:
            reach = self._footprint.reach + track.radius + _YIELDING_GAP
            if abs(track.position - _position_of(pose)) < reach:
                centre = pose.to_local(np.array([(track.position.real, track.position.imag)]))
                if self._footprint.distance(centre)[0] - track.radius < _YIELDING_GAP:
                    track.note_nearness()


class _Candidates:
    """The narrow segments of one scan, with when each was measured (s) and its evidence."""

    def __init__(
        self, segments: ScanSegments, times: Array, has_evidence: Array, lidar: complex
    ) -> None:
        self.centres = segments.centres[segments.is_narrow]
        self.radii = segments.radii[segments.is_narrow]
        self.times = times[segments.is_narrow]
        self.has_evidence = has_evidence[segments.is_narrow]
        self.lidar = lidar

    def sighting(self, chosen: Array) -> Sighting:
        """Return the one disc that covers the segments with these indices."""
        centres = self.centres[chosen].tolist()
        radii = self.radii[chosen].tolist()
        centre = sum(c * r for c, r in zip(centres, radii, strict=True)) / sum(radii)
        radius = max(abs(c - centre) + r for c, r in zip(centres, radii, strict=True))
        time = sum(self.times[chosen].tolist()) / len(chosen)
        has_evidence = bool(self.has_evidence[chosen].any())
        return Sighting(centre, radius, time, abs(centre - self.lidar), has_evidence)


def _covers(segments: ScanSegments, returns: Array, share: float) -> Array:
    """Return whether these returns make up a share of each segment, and are enough in number."""
    counts = np.bincount(segments.labels[returns], minlength=len(segments.counts))
    return counts >= np.maximum(share * segments.counts, _FEWEST_RETURNS)


def _intruding_returns(segments: ScanSegments, space: FreeSpace, past: FreeSpace) -> Array | None:
    """Return the narrow returns that lie where a past scan saw through. None means a slip."""
    narrow = np.flatnonzero(segments.is_narrow[segments.labels])
    background = np.flatnonzero(segments.is_wide[segments.labels])[::_BACKGROUND_STRIDE]
    points = segments.points[np.concatenate((narrow, background))]
    past.unmask(space)
    is_intruding, _ = past.sees_through(points, space.error_against(past))
    slipped = np.count_nonzero(is_intruding[len(narrow) :])
    if slipped >= max(_SLIPPED_RETURNS, _SLIPPED_SHARE * len(background)):
        return None
    return narrow[is_intruding[: len(narrow)]]


def _retreating_returns(segments: ScanSegments, space: FreeSpace, past: _PastScan) -> Array:
    """Return the returns that lie just behind a place which has been vacated since a past scan."""
    is_vacated, beams = space.sees_through(past.narrow_points, space.error_against(past.space))
    if not is_vacated.any():
        return np.zeros(0, int)
    returns = np.minimum(
        np.searchsorted(segments.beams, beams[is_vacated]), len(segments.beams) - 1
    )
    is_on_beam = segments.beams[returns] == beams[is_vacated]
    is_near = abs(segments.points[returns] - past.narrow_points[is_vacated]) < _LONGEST_RETREAT
    return returns[is_on_beam & is_near]


def _nearest_tracks(tracks: list[Track], candidates: _Candidates) -> Array:
    """Return the index of the track that takes each segment, or -1 if none does."""
    predicted = np.array(
        [track.position + track.velocity * (candidates.times - track.seen_at) for track in tracks]
    )
    distances = abs(predicted - candidates.centres)
    still_gates = np.array([[min(track.radius + _STILL_GATE, _GATE)] for track in tracks])
    gates = np.where(candidates.has_evidence, _GATE, still_gates)
    is_walking = np.array([[abs(track.velocity) > _WALKING_SPEED] for track in tracks])
    may_be_leg = is_walking & (candidates.radii < _LEG_RADIUS)
    gates[may_be_leg] = np.maximum(gates[may_be_leg], _LEG_GATE)
    # Whoever was lost right at the lidar may come out on any side of it.
    for index, track in enumerate(tracks):
        if _is_lost_at_lidar(track, candidates):
            from_lidar = abs(candidates.centres - candidates.lidar)
            distances[index] = np.minimum(distances[index], from_lidar)
            gates[index] = _GATE
    distances[distances > gates] = np.inf
    return np.where(np.isfinite(distances.min(axis=0)), distances.argmin(axis=0), -1)


def _is_lost_at_lidar(track: Track, candidates: _Candidates) -> bool:
    is_lost = candidates.times[0] - track.seen_at > _LOST_TIME
    return is_lost and abs(track.position - candidates.lidar) < _NEAR_DISTANCE


def _has_ended(track: Track, now: float, lidar: complex) -> bool:
    if not track.is_confirmed:
        return now - track.evidence_at > _UNCONFIRMED_PATIENCE
    is_near = abs(track.position - lidar) < _NEAR_DISTANCE
    patience = _NEAR_PATIENCE if is_near else _HIDDEN_PATIENCE
    return now - track.seen_at > patience or now - track.evidence_at > _STANDING_PATIENCE


def _repeats(track: Track, older: list[Track], now: float) -> bool:
    position = track.position_at(now)
    return any(
        abs(other.position_at(now) - position) < _SAME_PLACE
        and abs(other.velocity - track.velocity) < _SAME_VELOCITY
        and (other.is_confirmed or not track.is_confirmed)
        # Someone who brushes past a person who stands must not vanish into that track.
        and (other.obstacle.is_moving or not track.obstacle.is_moving)
        for other in older
    )


def _position_of(pose: Pose) -> complex:
    return complex(pose.x, pose.y)
