"""A lidar: when it measures each beam, and what it reports for the true distance.

An ideal lidar casts all its beams at one instant. With `scan_skew` its head spins once in each
period, and each step of the plant casts the beams that the head passed during that step. Every
beam has the heading that the robot had at the beam's own time. The beams of one step share one
origin, the lidar's position at their mean time.

The true distances then pass through the flaws, in this order: mixed readings at edges, the
robot's own posts, noise, the limits of range, dropouts, phantom returns and the masked sector.
"""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, Pose, Twist
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan
from robot_kinematics.robot.sensors import Lidar
from robot_kinematics.sim.sampling import TIME_TOLERANCE, RangeNoise, SampleClock
from robot_kinematics.sim.settings import SPECIAL_RANGES, SimSettings
from robot_kinematics.world.collision import Obstacles
from robot_kinematics.world.description import World
from robot_kinematics.world.scene import Scene

# Neighbouring beams whose ranges differ by more than this straddle an edge (m).
_EDGE_DEPTH = 0.1
# The radius of a post (m): a 12 mm standoff between two decks.
_POST_RADIUS = 0.006
# Posts stand this fraction of the way from the middle of the footprint to its outline.
_POST_PLACE = 0.85


class _SentScan(NamedTuple):
    """A scan on its way to the robot's software, with its times (s)."""

    arrival: float
    stamp: float
    scan: Scan


class LidarFlaws:
    """Turns the true distances of one scan into what the lidar's driver reports."""

    def __init__(
        self, lidar: Lidar, footprint: Footprint, settings: SimSettings, noise: RangeNoise
    ) -> None:
        self._lidar = lidar
        self._settings = settings
        self._noise = noise
        self._no_return = SPECIAL_RANGES[settings.no_return_value]
        self._too_near = SPECIAL_RANGES[settings.too_near_value]
        self._random = np.random.default_rng(settings.random_stream(lidar.name).getrandbits(64))

        self._post_ranges: Array | None = None
        if settings.body_posts:
            posts = Scene(World(circles=body_posts(footprint, lidar, settings.body_posts)))
            first, increment = _beam_angles(lidar)
            self._post_ranges = _cast(posts, lidar.mount, first, increment, lidar.beams, math.inf)

        self._is_masked: Array | None = None
        if settings.masked_sector:
            start, end = settings.masked_sector
            first, increment = _beam_angles(lidar)
            bearings = lidar.mount.yaw + first + increment * np.arange(lidar.beams)
            width = end - start if end >= start else (end - start) % math.tau
            self._is_masked = (bearings - start) % math.tau <= width

    def apply(self, ranges: Array) -> Array:
        """Return the reported ranges. `ranges` is inf where a beam hit nothing, and is reused."""
        settings = self._settings
        if settings.scan_mixed_edges:
            self._mix_edges(ranges)
        if self._post_ranges is not None:
            np.minimum(ranges, self._post_ranges, out=ranges)
        self._noise.add_to(ranges, self._lidar.max_range)

        reported = np.where(ranges < self._lidar.min_range, self._too_near, ranges)
        if self._no_return != math.inf:
            reported[ranges == math.inf] = self._no_return
        if settings.scan_dropouts:
            reported[self._random.random(len(ranges)) < settings.scan_dropouts] = self._no_return
        if settings.scan_phantoms:
            self._add_phantoms(reported, ranges)
        if self._is_masked is not None:
            reported[self._is_masked] = SPECIAL_RANGES[settings.masked_value]
        return reported

    def _mix_edges(self, ranges: Array) -> None:
        """A beam that grazes an edge lights two surfaces, and reads somewhere between them."""
        nearer = np.minimum(ranges[:-1], ranges[1:])
        farther = np.maximum(ranges[:-1], ranges[1:])
        both_return = (nearer >= self._lidar.min_range) & (farther < math.inf)
        edges = np.flatnonzero(both_return & (farther > nearer + _EDGE_DEPTH))
        edges = edges[self._random.random(len(edges)) < self._settings.scan_mixed_edges]
        grazing_beams = np.where(ranges[edges] > ranges[edges + 1], edges, edges + 1)
        ranges[grazing_beams] = self._random.uniform(nearer[edges], farther[edges])

    def _add_phantoms(self, reported: Array, ranges: Array) -> None:
        """Dust or sunlight gives a return from anywhere along the free part of a beam."""
        for _ in range(self._random.poisson(self._settings.scan_phantoms)):
            beam = self._random.integers(len(ranges))
            free_range = min(ranges[beam], self._lidar.max_range)
            if free_range > self._lidar.min_range:
                reported[beam] = self._random.uniform(self._lidar.min_range, free_range)


class SimulatedLidar:
    """Measures scans, and holds each until it arrives."""

    def __init__(
        self, lidar: Lidar, footprint: Footprint, settings: SimSettings, noise: RangeNoise
    ) -> None:
        lidar = replace(
            lidar,
            rate=settings.lidar_rate or lidar.rate,
            min_range=max(settings.lidar_min_range, lidar.min_range),
        )
        self._lidar = lidar
        self._mount = lidar.mount
        self._first_angle, self._increment = _beam_angles(lidar)
        self._flaws = LidarFlaws(lidar, footprint, settings, noise)
        self._clock = SampleClock(lidar.rate)
        self._delay = settings.scan_delay
        self._in_transit: deque[_SentScan] = deque()

        self._time_increment = 0.0
        if settings.scan_skew and lidar.beams > 1:
            self._time_increment = lidar.angle_increment / (math.tau * lidar.rate)
        self._sweep_start = 0.0
        self._sweep_ranges = np.empty(lidar.beams)
        self._beams_cast = 0

    def readings(
        self, now: float, scene: Scene, pose: Pose, twist: Twist
    ) -> list[tuple[Scan, float]]:
        """Measure up to `now`, and return each scan that arrives, with its first beam's age (s).

        Call it after every step, with the robot's true pose and its twist during that step.
        """
        if self._time_increment:
            self._sweep(now, scene, pose, twist)
        elif self._clock.tick(now) is not None:
            lidar = self._lidar
            origin = pose.compose(self._mount)
            ranges = _cast(
                scene, origin, self._first_angle, self._increment, lidar.beams, lidar.max_range
            )
            self._send(ranges, stamp=now)

        arrived = []
        while self._in_transit and self._in_transit[0].arrival <= now + TIME_TOLERANCE:
            _, stamp, scan = self._in_transit.popleft()
            arrived.append((scan, now - stamp))
        return arrived

    def _sweep(self, now: float, scene: Scene, pose: Pose, twist: Twist) -> None:
        """Cast every beam whose time has come, and send each sweep that this completes."""
        beams = self._lidar.beams
        while True:
            beams_due = min(math.ceil((now - self._sweep_start) / self._time_increment), beams)
            if beams_due > self._beams_cast:
                self._cast_up_to(beams_due, now, scene, pose, twist)
            if self._beams_cast < beams:
                return
            self._send(self._sweep_ranges, stamp=self._sweep_start)
            self._sweep_start += 1.0 / self._lidar.rate
            self._beams_cast = 0

    def _cast_up_to(self, end: int, now: float, scene: Scene, pose: Pose, twist: Twist) -> None:
        start = self._beams_cast
        middle = (start + end - 1) / 2
        age = now - (self._sweep_start + middle * self._time_increment)
        origin = pose.advance(twist, -age).compose(self._mount)
        # The robot's turn between two beams adds to the angle between them.
        increment = self._increment + twist.w * self._time_increment
        first = self._first_angle + middle * self._increment - (middle - start) * increment
        self._sweep_ranges[start:end] = _cast(
            scene, origin, first, increment, end - start, self._lidar.max_range
        )
        self._beams_cast = end

    def _send(self, true_ranges: Array, stamp: float) -> None:
        lidar = self._lidar
        scan = Scan(
            self._flaws.apply(true_ranges),
            lidar.angle_min,
            lidar.angle_increment,
            lidar.min_range,
            lidar.max_range,
            self._mount,
            lidar.upside_down,
            time_increment=self._time_increment,
        )
        last_beam_time = stamp + (lidar.beams - 1) * self._time_increment
        # The lidar is as the robot file describes it, so it stamps as late as that says.
        late_stamp = stamp + lidar.delay
        arrival = max(last_beam_time + self._delay, late_stamp)
        self._in_transit.append(_SentScan(arrival, late_stamp, scan))


def body_posts(footprint: Footprint, lidar: Lidar, count: int) -> Array:
    """Return rows of x, y and radius for posts spread evenly round the inside of the footprint.

    A post that would stand outside the footprint, or on the lidar, is left out.
    """
    back, front, right, left = footprint.bounds
    middle = Pose((back + front) / 2, (right + left) / 2)
    spacing = math.tau / count
    bearings = spacing * (np.arange(count) + 0.5)
    outline = Obstacles(World(polygons=(footprint.outline,)))
    reaches = _POST_PLACE * outline.cast(middle, spacing / 2, spacing, count, math.inf)

    posts = []
    for bearing, reach in zip(bearings.tolist(), reaches.tolist(), strict=True):
        if reach == math.inf:
            continue
        x = middle.x + reach * math.cos(bearing)
        y = middle.y + reach * math.sin(bearing)
        is_inside = footprint.distance(np.array([(x, y)]))[0] <= -_POST_RADIUS
        if is_inside and math.hypot(x - lidar.x, y - lidar.y) > 2 * _POST_RADIUS:
            posts.append((x, y, _POST_RADIUS))
    return np.array(posts).reshape(-1, 3)


def _beam_angles(lidar: Lidar) -> tuple[float, float]:
    """The first beam's angle from the lidar's x axis and the step to the next, seen from above."""
    if lidar.upside_down:
        return -lidar.angle_min, -lidar.angle_increment
    return lidar.angle_min, lidar.angle_increment


def _cast(
    scene: Scene, origin: Pose, first: float, increment: float, beams: int, max_range: float
) -> Array:
    """As `Scene.cast`, for beams that may run clockwise."""
    if increment >= 0.0:
        return scene.cast(origin, first, increment, beams, max_range)
    last = first + increment * (beams - 1)
    return scene.cast(origin, last, -increment, beams, max_range)[::-1]
