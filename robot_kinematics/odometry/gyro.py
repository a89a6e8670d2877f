"""A yaw rate sensor as turns between wheel samples, with its bias learnt at rest."""

import math

_STALE = 0.25
_FASTEST = 50.0
# The wheels must be this slow (m/s, rad/s) for this long (s) before the robot counts as resting.
_REST_SPEED, _REST_TURN_RATE, _SETTLING = 0.002, 0.005, 0.3
# A robot that is turned by hand has still wheels too, but no bias is this large (rad/s).
_LARGEST_BIAS = 0.2
_BIAS_MEMORY = 10.0


class Gyro:
    def __init__(self) -> None:
        self.bias = 0.0
        self._stamp = self._last_angle = math.nan
        self._rate = self._angle = self._rested = self._learnt = 0.0

    def read(self, stamp: float, rate: float) -> None:
        if abs(rate) < _FASTEST:
            if 0 <= (seconds := stamp - self._stamp) < _STALE:
                self._angle += 0.5 * (rate + self._rate) * seconds
            else:
                self._last_angle = math.nan
            self._stamp, self._rate = stamp, rate

    def turn(self, stamp: float, seconds: float, travel: float, by_wheels: float) -> float | None:
        """The turn in the interval that ends at `stamp`, or None where the wheels know better."""
        lag = stamp - self._stamp
        angle = self._angle + self._rate * lag if abs(lag) < _STALE else math.nan
        measured, self._last_angle = angle - self._last_angle, angle
        if math.isnan(measured) or seconds <= 0:
            return None
        if travel > _REST_SPEED * seconds or abs(by_wheels) > _REST_TURN_RATE * seconds:
            self._rested = 0.0
            return measured - self.bias * seconds
        self._rested += seconds
        if self._rested <= _SETTLING and self._learnt:
            return measured - self.bias * seconds
        offset = (measured - by_wheels) / seconds
        if self._rested > _SETTLING and abs(offset) < _LARGEST_BIAS:
            self._learnt = min(self._learnt + seconds, _BIAS_MEMORY)
            self.bias += (offset - self.bias) * min(seconds / self._learnt, 1.0)
        return None
