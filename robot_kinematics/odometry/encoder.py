"""One joint's readings as a continuous angle, through wraps, resets and bad samples."""

import math

from robot_kinematics.chassis.wheel import Wheel

# Stamps closer than this are bunched by their transport, and say nothing about speed.
SHORTEST_INTERVAL = 0.005
# Rim travel (m) by which a reading may differ from the expected one without a second look.
CALM = 0.004
_NEAR_ZERO = 0.05
# A wheel does not change its speed by more than this between two readings: m/s, m/s² and m/s.
_SUDDEN_SPEED, _SUDDEN_ACCELERATION, _ANY_SPEED = 0.5, 20.0, 2.0
_FASTEST_RIM = 15.0
_OVERSPEED = 3.0
_LONGEST_BRIDGE = 0.1
_POSITION_PATIENCE = 0.5
_LONGEST_VELOCITY_GAP = 2.0


class Encoder:
    """`value` is the angle rolled since the first reading. `jumps` counts those left out."""

    def __init__(self, wheel: Wheel, wrap: float = 0.0) -> None:
        self._radius, self._wrap = wheel.radius, wrap
        self._calm = CALM / wheel.radius
        self._fastest = min(_OVERSPEED * wheel.top_speed, _FASTEST_RIM / wheel.radius)
        self._position = self._stamp = math.nan
        self._before_jump = (math.nan, math.nan)
        self._speed = self._step = 0.0
        self._is_doubtful = True
        self.value, self.jumps = 0.0, 0

    def read(self, stamp: float, position: float) -> bool:
        """Take a position. False if it is not a number."""
        step, seconds = position - self._position, stamp - self._stamp
        interval = seconds if seconds > SHORTEST_INTERVAL else SHORTEST_INTERVAL
        if self._is_doubtful or not -self._calm < step - self._speed * interval < self._calm:
            if not math.isfinite(position):
                return False
            step = self._judge(stamp, position)
        self.value += step
        self._position, self._stamp, self._step = position, stamp, step
        if seconds > 0.0:
            self._speed = step / interval
        return True

    def read_velocity(self, stamp: float, velocity: float) -> bool:
        """Take a velocity, unless positions are arriving: the next one covers this interval."""
        seconds = stamp - self._stamp
        has_positions = math.isfinite(self._position) and abs(seconds) < _POSITION_PATIENCE
        if has_positions or not abs(velocity) * self._radius <= _FASTEST_RIM:
            return False
        if 0.0 < seconds <= _LONGEST_VELOCITY_GAP and math.isnan(self._position):
            self.value += 0.5 * (self._speed + velocity) * seconds
        self._position, self._stamp, self._speed = math.nan, stamp, velocity
        self._is_doubtful = True
        return True

    def _judge(self, stamp: float, position: float) -> float:
        """The true step to a reading that is not where it was expected."""
        previous, (old_position, old_stamp) = self._position, self._before_jump
        self._is_doubtful, self._before_jump = False, (math.nan, math.nan)
        if math.isnan(previous):
            return 0.0
        step, seconds = position - previous, stamp - self._stamp
        if self._wrap:
            step = math.remainder(step, self._wrap) if math.isfinite(step) else math.inf
        old_way = position - old_position, stamp - old_stamp
        if self._surprise(*old_way) < self._surprise(step, seconds) + CALM:
            step, seconds = old_way  # The last reading was a stray one.
        interval = max(seconds, SHORTEST_INTERVAL)
        sudden = min(_SUDDEN_SPEED + _SUDDEN_ACCELERATION * interval, _ANY_SPEED) * interval
        if max(abs(position), abs(previous)) <= math.tau + 1e-3 and interval < _LONGEST_BRIDGE:
            turned = math.remainder(step, math.tau)  # An absolute encoder counts one turn.
            if self._surprise(turned, seconds) < sudden < self._surprise(step, seconds):
                step = turned
        surprise, is_leap = self._surprise(step, seconds), abs(step) > 2.5 * abs(self._step)
        near_zero = _NEAR_ZERO / self._radius + 1.5 * abs(self._speed) * interval
        is_reset = surprise > sudden and abs(position) <= min(near_zero, abs(previous) / 2)
        is_reset |= not position and surprise > _NEAR_ZERO
        is_too_fast = abs(step) > self._fastest * max(interval, 0.02)
        if not (is_leap and (is_reset or is_too_fast)) and (seconds >= 0 or surprise < sudden):
            return step
        self.jumps += 1
        bridged = seconds if 0 < seconds <= _LONGEST_BRIDGE else 0.0
        step = self._speed * max(bridged, SHORTEST_INTERVAL) if bridged else 0.0
        self._is_doubtful, self._before_jump = True, (previous + step, self._stamp + bridged)
        return step

    def _surprise(self, step: float, seconds: float) -> float:
        """How far a step is from the expected one, in metres at the rim."""
        expected = self._speed * max(seconds, SHORTEST_INTERVAL) if seconds > 0 else self._step
        return abs(step - expected) * self._radius


class SteeringSensor:
    """`value` is the joint's angle, unwrapped so that it can be interpolated."""

    jumps = 0

    def __init__(self) -> None:
        self.value = 0.0

    def read(self, stamp: float, position: float) -> bool:
        if not math.isfinite(position):
            return False
        self.value += math.remainder(position - self.value, math.tau)
        return True

    def read_velocity(self, stamp: float, velocity: float) -> bool:
        return False
