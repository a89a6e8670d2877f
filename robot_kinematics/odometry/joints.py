"""Joint messages, whole or in parts, as the state of every joint at one instant."""

import math
from collections import deque
from collections.abc import Sequence

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.odometry.encoder import Encoder, SteeringSensor

_HISTORY = 512
# A steering joint that is published only when it moves keeps its angle after this long.
_STEERING_PATIENCE = 0.15
_Reader = Encoder | SteeringSensor


class Joints:
    """`values` holds the rolling joints, then the steering joints, at `time`."""

    def __init__(self, chassis: Chassis, wrap: float = 0.0, use_positions: bool = True) -> None:
        self.names = chassis.rolling_joints + chassis.steering_joints
        self._rolling = len(chassis.rolling_joints)
        self._use_positions = use_positions
        self._readers: list[_Reader] = [Encoder(w[0], wrap) for w in chassis.rolled_by.values()]
        self._readers += [SteeringSensor() for _ in chassis.steering_joints]
        self._histories: list[deque[tuple[float, float]]] = []
        self._layout: Sequence[str] = ()
        self._slots: list[tuple[int, _Reader]] = []
        self._is_whole = False
        self.time = math.nan
        self.values: list[float] = []

    @property
    def jumped(self) -> dict[str, int]:
        """For each joint, how many readings were left out as resets or glitches."""
        return {n: r.jumps for n, r in zip(self.names, self._readers, strict=True) if r.jumps}

    @property
    def awaited(self) -> list[str]:
        """The joints that hold the next sample back."""
        if not self._histories:
            return list(self.names)
        pairs = zip(self.names, self._histories, strict=True)
        return [name for name, past in pairs if not past or past[-1][0] <= self.time]

    def read(
        self,
        stamp: float,
        names: Sequence[str],
        positions: Sequence[float],
        velocities: Sequence[float],
    ) -> bool:
        """True when `time` and `values` hold a new sample."""
        if names != self._layout:
            self._learn_layout(names)
        if self._is_whole and len(positions) == len(names):
            # The usual message. A comprehension that filters is the quickest loop there is.
            values = [r.value for column, r in self._slots if r.read(stamp, positions[column])]
            if len(values) == len(self.names):
                self.time, self.values, self._histories = stamp, values, []
                return True
            heard = [
                reader
                for column, reader in self._slots
                if math.isfinite(positions[column])
                or _read(reader, stamp, column, names, (), velocities)
            ]
        else:
            heard = [
                reader
                for column, reader in self._slots
                if _read(reader, stamp, column, names, self._usable(reader, positions), velocities)
            ]
        if len(heard) == len(self.names):
            self.time, self.values, self._histories = stamp, [r.value for r in heard], []
            return True
        return bool(heard) and self._merge(stamp, heard)

    def _usable(self, reader: _Reader, positions: Sequence[float]) -> Sequence[float]:
        return positions if self._use_positions or isinstance(reader, SteeringSensor) else ()

    def _learn_layout(self, names: Sequence[str]) -> None:
        self._layout = names[:]
        columns = {name: column for column, name in enumerate(names)}
        pairs = zip(self.names, self._readers, strict=True)
        self._slots = [(columns[name], reader) for name, reader in pairs if name in columns]
        self._is_whole = len(self._slots) == len(self.names) and self._use_positions

    def _merge(self, stamp: float, heard: list[_Reader]) -> bool:
        """Interpolate every joint to the latest instant that all have reached."""
        if not self._histories:
            self._histories = [deque(maxlen=_HISTORY) for _ in self.names]
            for past, value in zip(self._histories, self.values, strict=False):
                past.append((self.time, value))
        for reader, past in zip(self._readers, self._histories, strict=True):
            if reader in heard:
                if past and stamp <= past[-1][0]:
                    past.clear()
                past.append((stamp, reader.value))
        if not all(self._histories):
            return False
        latest = [past[-1][0] for past in self._histories]
        time = min(latest[: self._rolling])
        keeping_up = [each for each in latest[self._rolling :] if time - each < _STEERING_PATIENCE]
        time = min([time, *keeping_up])
        if not self.values:
            first = max(past[0][0] for past in self._histories)
            if time < first:
                return False
            time = first
        elif time == self.time:
            return False
        self.time, self.values = time, [_value_at(past, time) for past in self._histories]
        return True


def _read(
    reader: _Reader,
    stamp: float,
    column: int,
    names: Sequence[str],
    positions: Sequence[float],
    velocities: Sequence[float],
) -> bool:
    """An array shorter than the names is not trusted: which joint it leaves out is unknown."""
    if len(positions) >= len(names) and reader.read(stamp, positions[column]):
        return True
    return len(velocities) >= len(names) and reader.read_velocity(stamp, velocities[column])


def _value_at(past: deque[tuple[float, float]], time: float) -> float:
    while len(past) > 1 and past[1][0] <= time:
        past.popleft()
    start, value = past[0]
    if len(past) == 1 or time <= start:
        return value
    end, next_value = past[1]
    return value + (next_value - value) * (time - start) / (end - start)
