"""The recent integral of a twist, which can be read back at any time."""

from array import array

import numpy as np

from robot_kinematics.geometry import Array, Twist

# The table has this many rows, and drops the older half when it is full. At 500 Hz that half
# still holds four seconds.
_ROWS = 4096
# A row holds a time and the three sums.
_COLUMNS = 4


class TravelLog:
    """The sums of dx (m), dy (m) and turn (rad) over steps in the robot's own frame, by time."""

    def __init__(self) -> None:
        # The rows lie one after another. An `array` takes one far sooner than NumPy would.
        self._table = array("d")
        self._total = Twist()

    def add(self, time: float, step: Twist) -> None:
        """Append a step that ended at `time` (s), which must be later than the last."""
        if len(self._table) == _ROWS * _COLUMNS:
            del self._table[: _ROWS // 2 * _COLUMNS]
        self._total = self._total.plus(step)
        self._table.append(time)
        self._table.extend(self._total)

    def steps_between(self, times: Array) -> Array:
        """Return the travel between each of these rising times and the next, shaped (n - 1, 3).

        The twist is taken as constant within a step, and as zero outside the log.
        """
        logged_times, *travel = np.frombuffer(self._table).reshape(-1, _COLUMNS).T
        totals = np.empty((len(times), 3))
        for axis in range(3):
            totals[:, axis] = np.interp(times, logged_times, travel[axis])
        return totals[1:] - totals[:-1]
