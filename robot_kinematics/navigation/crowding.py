"""How crowded each place is, and how much longer it takes to drive there.

Nobody's course can be predicted for more than a few seconds, but where people tend to be can. The
density of walkers, rho, is a kernel estimate from their places during the last half minute.

The guard holds the robot while anyone walks in an area A round it. If people are scattered at
random, that area is empty with the probability exp(-A rho). So each metre takes exp(A rho) times as
long as in an empty room, and it can pay to go round a crowd.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import Array, ComplexPoints
from robot_kinematics.safety.track import MovingObstacle

# One count of people is kept from each period (s), for this long (s).
_COUNTING_PERIOD = 1.4
_MEMORY = 30.0
# Each is counted where they will be after this long (s), which shows a crowd that is coming.
_LOOKAHEAD = 1.0
# Each is spread out by a Gaussian that falls to 1/e at this distance (m). By Scott's rule, it
# narrows with the sixth root of the number of places.
_WIDEST_KERNEL = 3.0
# In a crowd, about this share of people is tracked. The rest are hidden, or too far away.
_TRACKED_SHARE = 0.5
# Past this value of A rho the time grows only linearly, as even a dense crowd opens now and then.
_DENSE_CROWD = 1.5


class _Count(NamedTuple):
    time: float
    places: list[complex]


class Crowding:
    """The recent places of the people who walk."""

    def __init__(self) -> None:
        self._counts: deque[_Count] = deque()

    def count(self, people: Sequence[MovingObstacle], now: float) -> None:
        """Note where people walk. Of each period, the count that has missed the fewest is kept."""
        places = [each.position_at(now + _LOOKAHEAD) for each in people if each.is_moving]
        if not self._counts or not 0 <= now - self._counts[-1].time < _COUNTING_PERIOD:
            self._counts.append(_Count(now, places))
        elif len(places) >= len(self._counts[-1].places):
            self._counts[-1] = self._counts[-1]._replace(places=places)
        while abs(now - self._counts[0].time) > _MEMORY:
            self._counts.popleft()

    def slowdowns(self, positions: ComplexPoints, held_area: float) -> Array:
        """Return how many times as long it takes to drive at each position, given A (m²)."""
        places = np.array([place for count in self._counts for place in count.places])
        if len(places) <= len(self._counts):
            return np.ones(positions.shape)
        # One walker is no crowd. The rollouts predict them better than a density does.
        weight = (1 / len(self._counts) - 1 / len(places)) / _TRACKED_SHARE
        width = _WIDEST_KERNEL / len(places) ** (1 / 6)
        kernels = np.exp(-((abs(positions[..., None] - places) / width) ** 2))
        densities = weight * kernels.sum(axis=-1) / (math.pi * width**2)
        holders = held_area * densities
        excess = np.maximum(holders - _DENSE_CROWD, 0.0)
        return np.exp(holders - excess) * (1 + excess)
