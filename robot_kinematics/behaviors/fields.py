"""Potential fields: five shapes, each with three magnitude profiles."""

import math
import random
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from robot_kinematics.behaviors.base import Behavior
from robot_kinematics.behaviors.percepts import Percepts, Vector
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Array
from robot_kinematics.settings import setting

_SECTORS = 16
# A straight wall fills several sectors. With this gain it counts about as much as one point.
_SECTOR_GAIN = 0.4


@dataclass
class Field(Behavior):
    """Its source is the point `at`; without one, the goal if it attracts, or else obstacles."""

    strength: float = setting(0.5, "The greatest magnitude, m/s.", low=0.0, high=100.0)
    profile: str = setting(
        "constant",
        "How the magnitude falls with the distance d: "
        "1, (range - d) / range, or exp(-3 d / range).",
        choices=("constant", "linear", "exponential"),
    )
    range: float = setting(1e6, "Beyond this distance the field is zero, m.", low=1e-3)
    at: tuple[float, ...] = setting((), "x and y of the source, in the world.", item=float)

    def check(self) -> None:
        if len(self.at) not in (0, 2):
            raise InputError("'at' needs two numbers. Give [x, y].")

    def magnitudes(self, distances: Array) -> Array:
        share = np.maximum(distances, 0.0) / self.range
        shapes: dict[str, Array | float] = {
            "constant": 1.0,
            "linear": 1.0 - share,
            "exponential": np.exp(-3.0 * share),
        }
        return self.strength * shapes[self.profile] * (share < 1.0)

    def pull(self, percepts: Percepts, source: Vector | None = None) -> complex:
        """The field's vector if it pointed at its source, as a complex number."""
        source = percepts.local(*self.at) if self.at else source
        if source is not None:
            way = complex(*source)
            return way / (abs(way) or 1.0) * float(self.magnitudes(np.array(abs(way))))
        # The nearest point of each sector, so that the number of beams does not matter.
        sectors = np.round(percepts.bearings / math.tau * _SECTORS) % _SECTORS
        order = np.argsort(percepts.gaps)
        nearest = order[np.unique(sectors[order], return_index=True)[1]]
        ways = np.exp(1j * percepts.bearings[nearest])
        return _SECTOR_GAIN * complex(ways @ self.magnitudes(percepts.gaps[nearest]))


def _vector(value: complex) -> Vector | None:
    return (value.real, value.imag) if value else None


@dataclass
class Uniform(Field):
    """The same direction everywhere. With `at`, it fades with the distance from there."""

    direction: float = setting(0.0, "In the world, rad.")

    def __call__(self, percepts: Percepts) -> Vector | None:
        size = abs(self.pull(percepts)) if self.at else self.strength
        return _vector(size * np.exp(1j * (self.direction - percepts.pose.yaw)))


@dataclass
class Perpendicular(Field):
    """Square away from a line through `at`, or else from the nearest sensed surface."""

    direction: float = setting(0.0, "Of the line, in the world, rad.")

    def __call__(self, percepts: Percepts) -> Vector | None:
        if self.at:
            normal = 1j * np.exp(1j * (self.direction - percepts.pose.yaw))
            distance = -(complex(*percepts.local(*self.at)) / normal).real
            away = normal * math.copysign(1.0, distance)
        elif len(percepts.gaps):
            nearest = percepts.gaps.argmin()
            away, distance = -np.exp(1j * percepts.bearings[nearest]), percepts.gaps[nearest]
        else:
            return None
        return _vector(away * self.magnitudes(np.array(abs(distance))))


@dataclass
class Attractive(Field):
    """Toward its source: a taxis."""

    def __call__(self, percepts: Percepts) -> Vector | None:
        if not self.at and percepts.goal is None:
            return None
        return _vector(self.pull(percepts, percepts.goal and percepts.local(*percepts.goal[:2])))


@dataclass
class Repulsive(Field):
    """Away from its source: a reflex."""

    def __call__(self, percepts: Percepts) -> Vector | None:
        return _vector(-self.pull(percepts))


@dataclass
class Tangential(Field):
    """Round its source."""

    USES_TEMPLATE: ClassVar[bool] = True
    sense: str = setting(
        "counter_clockwise",
        "Which way round. `template` takes the side that the other behaviours lean to.",
        choices=("counter_clockwise", "clockwise", "template"),
    )

    def reset(self) -> None:
        self._side = 0.0

    def __call__(self, percepts: Percepts) -> Vector | None:
        around = -1j * self.pull(percepts)
        if self.sense != "template":
            return _vector(around if self.sense == "counter_clockwise" else -around)
        if not around or percepts.template is None:
            self._side = 0.0
            return None
        # The side is kept until the obstacle is out of range, or the robot would dither.
        lean = (complex(*percepts.vector_of(percepts.template)) / around).real
        self._side = self._side or math.copysign(1.0, lean)
        return _vector(self._side * around)


@dataclass
class RandomVector(Behavior):
    """A small push in a random direction, which shakes a sum out of a shallow minimum."""

    strength: float = setting(0.2, "m/s.", low=0.0, high=100.0)
    period: float = setting(1.5, "Between changes of direction, s.", low=0.01)
    seed: int = setting(0, "The same seed gives the same directions.")

    def __call__(self, percepts: Percepts) -> Vector | None:
        if percepts.goal is None:
            return None
        way = random.Random(f"{self.seed} {percepts.now // self.period}").uniform(0, math.tau)
        return _vector(self.strength * np.exp(1j * (way - percepts.pose.yaw)))
