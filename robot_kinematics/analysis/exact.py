"""Running maneuvers event by event, with no time step."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robot_kinematics.analysis.maneuver import Condition, Maneuvers, Region
from robot_kinematics.geometry import Pose, Twist

# A sensor this near a border (m) touches it.
_TOUCH = 1e-11
_ZENO_EVENTS, _ZENO_TIME = 60, 1e-6


class Event(NamedTuple):
    """A state begins."""

    time: float
    pose: Pose
    state: str


class Run(NamedTuple):
    """`ending` is "watched", "forever", "time", "count" or "zeno": endless switching in
    finite time.
    """

    events: list[Event]
    time: float
    pose: Pose
    ending: str


def run_exactly(
    maneuvers: Maneuvers,
    start: Pose,
    seconds: float = math.inf,
    most: int = 10_000,
    watch: Condition | None = None,
) -> Run:
    """For that long or that many maneuvers, or until `watch` holds or no event can come."""
    events = [Event(0.0, Pose(*start), next(iter(maneuvers.states)))]
    while True:
        time, pose, name = events[-1]
        twist, exits = maneuvers.states[name]
        options = [(watch, None)] * (watch is not None) + list(exits)
        waits = [(first_time(maneuvers, c, pose, twist), target) for c, target in options if c]
        wait, target = min(waits, key=lambda pair: pair[0], default=(math.inf, None))
        if time + wait > seconds:
            return Run(events, seconds, pose.advance(twist, seconds - time), "time")
        if wait == math.inf:
            return Run(events, time, pose, "forever")
        time, pose = time + wait, pose.advance(twist, wait)
        if target is None:
            return Run(events, time, pose, "watched")
        if len(events) > _ZENO_EVENTS and time - events[-_ZENO_EVENTS].time < _ZENO_TIME:
            return Run(events, time, pose, "zeno")
        if len(events) == most:
            return Run(events, time, pose, "count")
        events.append(Event(time, pose, target))


def first_time(maneuvers: Maneuvers, condition: Condition, pose: Pose, twist: Twist) -> float:
    """When a condition first holds under a constant twist. To graze a region is to enter it."""
    sensor, turn, w = maneuvers.sensors[condition.sensor], cmath.exp(1j * pose.yaw), twist.w
    place = complex(pose.x, pose.y) + turn * sensor
    velocity = turn * (complex(twist.vx, twist.vy) + 1j * w * sensor)
    speed = abs(velocity)
    crossings = _crossings(maneuvers.regions[condition.region], place, velocity, w) if speed else ()
    knots = [0.0, *sorted(time for time in crossings if time * speed > 10 * _TOUCH)]
    knots.append(math.tau / abs(w) if w else 2 * knots[-1] + 1.0)
    # Between two knots nothing changes, so one probe in the middle of each stretch tells all.
    times = np.interp(np.arange(2 * len(knots) - 1) / 2, np.arange(len(knots)), knots)
    chords = velocity * times * np.sinc(w * times / math.tau) * np.exp(0.5j * w * times)
    margins = maneuvers.margin(condition, place + chords)
    holds = margins <= _TOUCH if condition.inside else margins < -_TOUCH
    # On a border at the start, what counts is the side that the sensor goes to.
    holds[0] = margins[0] < -100 * _TOUCH
    return knots[int(holds.argmax()) // 2] if holds.any() else math.inf


def _crossings(region: Region, place: complex, velocity: complex, w: float) -> Iterator[float]:
    """With s = 2 tan(w t / 2) / w, meeting a line or a circle is a quadratic, also when w is 0."""
    k, quadratics = w / 2, []
    for point, normal in region.lines:
        offset, along = ((place - point) / normal).real, velocity / normal
        quadratics.append((offset * k * k - along.imag * k, along.real, offset))
    for centre, radius in region.circles:
        excess, along = (
            abs(place - centre) ** 2 - radius**2,
            velocity * (place - centre).conjugate(),
        )
        quadratics.append(
            (excess * k * k - 2 * along.imag * k + abs(velocity) ** 2, 2 * along.real, excess)
        )
    for a, b, c in quadratics:
        # With no real root this gives the nearest approach, which may be a graze.
        q = -0.5 * (b + math.copysign(math.sqrt(max(b * b - 4 * a * c, 0.0)), b))
        for s in (q / a if a else math.inf, c / q if q else math.inf):
            if w:
                yield (math.atan(k * s) / k) % (math.tau / abs(w))
            elif 0 < s < 1e12:
                yield s
