"""A harmonic field: Laplace's equation between the goal and the obstacles has no local minimum."""

import math
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from robot_kinematics.behaviors.base import Behavior
from robot_kinematics.behaviors.percepts import Percepts, Vector
from robot_kinematics.geometry import Array
from robot_kinematics.settings import setting

_PERIOD = 0.5
_MOST_REMEMBERED = 20_000
_MEMORY_CELL = 0.05


@dataclass
class Harmonic(Behavior):
    """To the goal, round every obstacle that it has seen on the way there."""

    speed: float = setting(0.4, "m/s.", low=0.0, high=100.0)
    margin: float = setting(2.5, "How far the field reaches beyond robot and goal, m.", low=0.5)
    cells: int = setting(56, "Along the longer side of the field.", low=16, high=200)

    def reset(self) -> None:
        # Here, so that only this behaviour pays for SciPy, and not while the robot moves.
        for name in ("scipy.ndimage", "scipy.sparse.linalg"):
            import_module(name)
        self._seen = np.zeros((0, 2))
        self._solved, self._goal = -math.inf, (math.nan, math.nan)

    def __call__(self, percepts: Percepts) -> Vector | None:
        if percepts.goal is None:
            self.reset()
            return None
        here, goal = np.array(percepts.pose[:2]), percepts.goal[:2]
        if not 0 <= percepts.now - self._solved < _PERIOD or math.dist(goal, self._goal) > 0.1:
            self._solved, self._goal = percepts.now, goal
            self._solve(percepts, here, np.array(goal))
        distance = math.dist(here, goal)
        way = np.subtract(goal, here) if distance < 2 * self._cell else self._uphill(here)
        if not way.any():
            return None
        heading = math.atan2(way[1], way[0]) - percepts.pose.yaw
        speed = min(self.speed, distance)
        return speed * math.cos(heading), speed * math.sin(heading)

    def _solve(self, percepts: Percepts, here: Array, goal: Array) -> None:
        from scipy import ndimage, sparse
        from scipy.sparse.linalg import spsolve

        seen = np.vstack((self._seen, percepts.pose.to_parent(percepts.points)))
        cells = np.unique(np.round(seen / _MEMORY_CELL) @ (1, 1j))
        cells = cells[np.argsort(abs(cells * _MEMORY_CELL - complex(*here)))[:_MOST_REMEMBERED]]
        self._seen = np.column_stack((cells.real, cells.imag)) * _MEMORY_CELL
        self._corner = np.minimum(here, goal) - self.margin
        extent = abs(here - goal) + 2 * self.margin
        self._cell = float(extent.max()) / self.cells
        shape = tuple(np.ceil(extent / self._cell).astype(int) + 1)
        hits = np.round((self._seen - self._corner) / self._cell).astype(int)
        is_open = np.ones(shape, bool)
        is_open[tuple(hits[((hits >= 0) & (hits < shape)).all(axis=1)].T)] = False
        is_open[0, 0] = False
        is_free = (
            ndimage.distance_transform_edt(is_open) * self._cell > percepts.robot.footprint.reach
        )
        source = np.zeros(shape)
        source[tuple(np.round((goal - self._corner) / self._cell).astype(int))] = 1.0
        free = np.flatnonzero(is_free | (source > 0))
        second = [sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n)) for n in shape]
        laplacian = sparse.kronsum(second[1], second[0], format="csr")[free][:, free]
        # Zero at obstacles and high at the goal: values near zero keep their precision.
        self._potential = np.zeros(shape)
        self._potential.flat[free] = spsolve(laplacian.tocsc(), source.flat[free])

    def _uphill(self, here: Array) -> Array:
        """Toward the mean of the nearby cells, weighted by their potential."""
        centre = (here - self._corner) / self._cell
        index = np.moveaxis(np.indices(self._potential.shape), 0, -1) - centre
        weights = self._potential * np.exp(-(index**2).sum(axis=-1) / 3)
        return np.tensordot(weights, index, 2)
