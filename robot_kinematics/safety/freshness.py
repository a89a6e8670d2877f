"""Which sensor's data is too old to drive by, and why."""

import math
from dataclasses import dataclass

from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.sensors import Bumper

# A slow sensor may miss this many of its periods, even if that is more than the timeout.
_MISSED_READINGS = 3
# A driver that gives no time between beams stamps a slow lidar's scan a sweep early (s).
_UNDECLARED_SWEEP = 0.2

SILENT = (
    "is silent, or holds no valid reading. Start that sensor, or take it out of the robot file."
)
_FROZEN = "repeats one stamp, so its readings are not new. Restart that sensor's driver."
_LATE = "after its stamp. Check the load, the network and the clocks, or raise sensor_timeout."


def tells_of_stale_data(reason: str) -> bool:
    """Return whether the reason for a hold, as it comes over a topic, is a sensor or odometry."""
    return any(words in reason for words in (" is silent", "no valid reading", _FROZEN, _LATE))


@dataclass
class _Stream:
    """One sensor's messages. `problem` is what was wrong with the last, if it was refused."""

    topic: str
    period: float = 0.0
    accepted_at: float = -math.inf
    stamp: float | None = None
    problem: str = SILENT


class Freshness:
    """Watches the sensors that must keep reporting. Times are seconds on any one clock.

    Those in the robot file are expected from the start, except for bumpers, which may report only
    their changes.
    """

    def __init__(self, robot: Robot) -> None:
        self._streams = {
            sensor.name: _Stream(sensor.topic, 1.0 / getattr(sensor, "rate", math.inf))
            for sensor in robot.sensors
            if not isinstance(sensor, Bumper)
        }

    def __contains__(self, name: str) -> bool:
        return name in self._streams

    @property
    def is_empty(self) -> bool:
        """Whether no sensor is watched."""
        return not self._streams

    def expect(self, name: str) -> None:
        """Watch a sensor that the robot file does not list."""
        self._streams.setdefault(name, _Stream(name))

    def accept(self, name: str, now: float) -> None:
        """Note that a usable reading has arrived."""
        stream = self._streams[name]
        stream.accepted_at = now
        stream.problem = SILENT

    def refuse(self, name: str, problem: str) -> None:
        """Note why a reading cannot be used, as the rest of a sentence about its topic."""
        self._streams[name].problem = problem

    def is_timely(self, name: str, now: float, stamp: float, timeout: float) -> bool:
        """Return whether a reading is new and recent. If it is not, it is refused."""
        stream = self._streams[name]
        is_repeat = stamp == stream.stamp and now != stream.accepted_at
        stream.stamp = stamp
        if is_repeat:
            stream.problem = _FROZEN
            return False
        age = now - stamp
        if not age <= _patience(stream, timeout) + _UNDECLARED_SWEEP:
            stream.problem = f"arrives {age:.1f} s {_LATE}"
            return False
        return True

    def fault(self, now: float, timeout: float, waits_for_all: bool = True) -> str:
        """Return a sentence about a sensor that is overdue, or an empty one if none is.

        Without `waits_for_all`, a sensor that has never sent a reading is not overdue.
        """
        for stream in self._streams.values():
            if stream.stamp is None and stream.accepted_at == -math.inf and not waits_for_all:
                continue
            if not 0 <= now - stream.accepted_at <= _patience(stream, timeout):
                return f"{stream.topic} {stream.problem}"
        return ""


def _patience(stream: _Stream, timeout: float) -> float:
    return max(timeout, _MISSED_READINGS * stream.period)
