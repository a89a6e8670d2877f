"""Whole ticks a frame for one motor of the arduino firmware, right on average."""

import math

from robot_kinematics.geometry import clamp

_MOST_TICKS = 32767
# A wheel may trail its command by this many ticks, and frames of travel, as any motor does.
_SLACK_TICKS, _SLACK_FRAMES = 2.0, 3.0
_TRIM_GAIN = 0.1


class TickRate:
    """Carries on what rounding leaves, and pushes the firmware out of its dead band.

    The firmware divides in whole numbers, so it ignores a speed error under `dead_band` ticks.
    """

    def __init__(self, dead_band: int) -> None:
        self._most_trim = dead_band + 1.0 if dead_band > 1 else 0.0
        self._wanted = self._trimmed = self._carry = self._lag = 0.0
        self.ticks = 0

    def count(self, ticks: float, frames: float) -> None:
        """The encoder counted `ticks` in the last `frames`."""
        most = self._slack + 2 * self._most_trim / _TRIM_GAIN
        self._lag = clamp(self._lag + self._wanted * frames - ticks, -most, most)

    def aim(self, wanted: float, frames: float) -> None:
        """Choose `ticks`. The last ones have been in force for `frames`."""
        owed = self._carry + (self._trimmed - self.ticks) * frames
        self._carry = clamp(owed, -2.0, 2.0) if wanted else 0.0
        if wanted * self._wanted <= 0:
            self._lag = 0.0
        self._wanted = wanted = clamp(wanted, -_MOST_TICKS, _MOST_TICKS)
        excess = self._lag - clamp(self._lag, -self._slack, self._slack)
        trimmed = wanted + clamp(_TRIM_GAIN * excess, -self._most_trim, self._most_trim)
        # The trim never reverses a wheel.
        self._trimmed = trimmed = clamp(
            trimmed, -_MOST_TICKS * (wanted < 0), _MOST_TICKS * (wanted > 0)
        )
        self.ticks = int(
            clamp(round(trimmed + self._carry), math.floor(trimmed), math.ceil(trimmed))
        )

    @property
    def _slack(self) -> float:
        return _SLACK_TICKS + _SLACK_FRAMES * abs(self._wanted)
