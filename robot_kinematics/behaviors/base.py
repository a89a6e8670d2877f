"""A behaviour: percepts in, and a response or None out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from robot_kinematics.behaviors.percepts import Percepts, Vector
from robot_kinematics.geometry import Array, Twist
from robot_kinematics.settings import Declared

F = TypeVar("F", bound=Callable[..., Any])


class Response(NamedTuple):
    """A twist, a velocity vector in the robot's frame, or both.

    `who` is filled in on the way up.
    """

    twist: Twist | None = None
    vector: Vector | None = None
    why: str = ""
    who: str = ""

    def motion(self, percepts: Percepts) -> Twist:
        if self.twist is None:
            return percepts.toward(self.vector or (0.0, 0.0))
        return self.twist if self.vector is None else percepts.nudged(self.twist, self.vector)


@dataclass
class Behavior(Declared):
    """Its `setting` fields are its keys in a behaviour file."""

    # Whether it looks at `percepts.template`, and whether its answer then stands in for it.
    USES_TEMPLATE: ClassVar[bool] = False
    REPLACES_TEMPLATE: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.reset()

    def reset(self) -> None:
        """Forget any state. Called at the start, and whenever a sequence enters this behaviour."""

    def __call__(self, percepts: Percepts) -> Response | Twist | Vector | None:
        """None while it has nothing to say."""
        raise NotImplementedError

    def scores(self, percepts: Percepts, wish: Twist | None, candidates: Array) -> Array | float:
        """A vote for each candidate twist (n, 3): 1 for its wish, less for those further off."""
        if wish is None:
            return 0.0
        scale = np.array((1.0, 1.0, percepts.robot.footprint.reach)) / percepts.robot.cruise.speed
        return 1.0 - np.linalg.norm((candidates - wish) * scale, axis=1)

    def parts(self) -> Iterator[Behavior]:
        """Itself, and every behaviour inside it."""
        yield self


def behavior(function: F) -> F:
    """Mark a function of the percepts as a behaviour, so that a behaviour file may name it."""
    function.is_behavior = True  # type: ignore[attr-defined]
    return function


@dataclass
class FunctionBehavior(Behavior):
    function: Callable[..., Any]
    options: dict[str, Any] = field(default_factory=dict)

    def __call__(self, percepts: Percepts) -> Any:
        return self.function(percepts, **self.options)
