"""A board's tick counters as travel. With no checksum, a reading is believed only if plausible."""

import math
from collections.abc import Sequence

_SPAN = 2**32
_SLACK_TICKS = 3
# How much faster than it was going, or was told to, a wheel may be found: a factor, and rad/s.
_SLACK_FACTOR, _SLACK_SPEED = 1.5, 2.0
_SLACK_TIME = 0.2
_FASTEST = 500.0
_AGREEING = 3
_Reading = tuple[float, Sequence[int]]


class RestartError(Exception):
    """The counters have begun again from zero."""


class Counters:
    def __init__(self, ticks_per_radian: Sequence[float]) -> None:
        self._scales = [abs(scale) for scale in ticks_per_radian]
        self._last: _Reading | None = None
        self._suspect: _Reading | None = None
        self._rates = [0.0] * len(self._scales)
        self._agreeing = 0
        self.totals = [0] * len(self._scales)

    def accept(self, now: float, counts: Sequence[int], commanded: Sequence[float]) -> bool:
        """`commanded` is in ticks a second. A surprise is held until the next reading agrees."""
        if any(not -_SPAN // 2 <= count < _SPAN // 2 for count in counts):
            return False
        suspect, self._suspect = self._suspect, None
        last, reading = self._last, (now, counts)
        if last is None or not (
            self._is_plausible(last, reading, commanded)
            or (suspect and self._is_real_motion(last, suspect, reading))
        ):
            self._suspect = reading
            if not suspect or not self._is_plausible(suspect, reading, commanded):
                self._agreeing = 0
                return False
            if last and self._is_plausible((last[0], [0] * len(counts)), suspect, commanded):
                raise RestartError
            # The same garbling can strike twice. A counter that stays elsewhere has leapt.
            self._agreeing += 1
            if last and self._agreeing < _AGREEING:
                return False
            last, self._suspect = suspect, None
        steps = _steps(last[1], counts)
        self._rates = [step / max(now - last[0], 0.01) for step in steps]
        self.totals = [total + step for total, step in zip(self.totals, steps, strict=True)]
        self._last = reading
        return True

    def _is_plausible(self, one: _Reading, other: _Reading, commanded: Sequence[float]) -> bool:
        """Each wheel has gone the way that it was going or was told to, and not much faster."""
        seconds = other[0] - one[0] + 0.02
        for step, *rates, scale in zip(
            _steps(one[1], other[1]), self._rates, commanded, self._scales, strict=True
        ):
            slack = _SLACK_TICKS + min(seconds, _SLACK_TIME) * _SLACK_SPEED * scale
            low, high = (_SLACK_FACTOR * seconds * end(0.0, *rates) for end in (min, max))
            if not low - slack <= step <= high + slack:
                return False
        return True

    def _speeds(self, one: _Reading, other: _Reading) -> list[float]:
        seconds = max(other[0] - one[0], 0.01)
        return [
            abs(s) / (scale * seconds)
            for s, scale in zip(_steps(one[1], other[1]), self._scales, strict=True)
        ]

    def _is_real_motion(self, *readings: _Reading) -> bool:
        """Two fast steps the same way, as when a wheel is spun by hand or runs away."""
        last, suspect, reading = readings
        first, second = _steps(last[1], suspect[1]), _steps(suspect[1], reading[1])
        before, after = self._speeds(last, suspect), self._speeds(suspect, reading)
        fastest = before.index(max(before))
        is_alike = first[fastest] * second[fastest] > 0 and math.isclose(
            before[fastest], after[fastest], rel_tol=0.7
        )
        return is_alike and max(*before, *after) < _FASTEST


def _steps(before: Sequence[int], after: Sequence[int]) -> list[int]:
    return [(b - a + _SPAN // 2) % _SPAN - _SPAN // 2 for a, b in zip(before, after, strict=True)]
