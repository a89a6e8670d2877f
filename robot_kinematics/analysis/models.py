"""The ladder of motion models in LaValle's Mobile Robotics, chapter 2."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robot_kinematics.analysis.spiral import displacement
from robot_kinematics.errors import InputError, suggest
from robot_kinematics.geometry import Array

METHODS = ("euler", "rk4", "exact")


class _Model:
    """A state is x, y, yaw, and then whatever the model adds."""

    states: tuple[str, ...]
    inputs: tuple[str, ...]

    def _motion(self, state: Array, inputs: Array) -> tuple[float, float, list[float]]:
        """Speed, turn rate, and the rates of the added states."""
        raise NotImplementedError

    def derivative(self, state: Sequence[float] | Array, inputs: Sequence[float]) -> Array:
        for given, names in ((state, self.states), (inputs, self.inputs)):
            if len(given) != len(names):
                raise InputError(f"there are {len(given)} values. Give {', '.join(names)}.")
        speed, turn_rate, rates = self._motion(np.asarray(state), np.asarray(inputs))
        return np.array((speed * math.cos(state[2]), speed * math.sin(state[2]), turn_rate, *rates))

    def step(
        self,
        state: Sequence[float] | Array,
        inputs: Sequence[float],
        seconds: float,
        method: str = "rk4",
    ) -> Array:
        """The state after holding the inputs. "exact" needs a car's steering to be still."""
        if method not in METHODS:
            raise InputError(f"there is no method '{method}'. {suggest(method, METHODS)}")
        if not 0 <= seconds < math.inf:
            raise InputError(f"the duration is {seconds}. Give a finite one, 0 or more.")
        state = np.asarray(state, float)
        first = self.derivative(state, inputs)
        if method == "euler":
            return state + seconds * first
        if method == "exact":
            return self._exact_step(state, np.asarray(inputs, float), seconds)
        second = self.derivative(state + seconds / 2 * first, inputs)
        third = self.derivative(state + seconds / 2 * second, inputs)
        fourth = self.derivative(state + seconds * third, inputs)
        return state + seconds / 6 * (first + 2 * second + 2 * third + fourth)

    def _has_closed_form(self, state: Array, inputs: Array) -> bool:
        """Whether the speed and the turn rate each change at a steady rate."""
        return True

    def _exact_step(self, state: Array, inputs: Array, seconds: float) -> Array:
        if not self._has_closed_form(state, inputs):
            raise InputError("a car whose steering moves has no closed form. Use 'rk4'.")
        speed, turn_rate, rates = self._motion(state, inputs)
        end = state + seconds * np.array((0.0, 0.0, 0.0, *rates))
        last_speed, last_turn_rate, _ = self._motion(end, inputs)
        turn, bend = turn_rate * seconds, (last_turn_rate - turn_rate) * seconds / 2
        way = displacement(speed, last_speed - speed, turn, bend) * cmath.rect(seconds, state[2])
        end[:3] += way.real, way.imag, turn + bend
        return end


@dataclass
class Car(_Model):
    """Each rung makes one more input a state. The position is that of the rear axle."""

    wheelbase: float
    rung: int = 1

    def __post_init__(self) -> None:
        if self.rung not in (1, 2, 3, 4) or not self.wheelbase > 0:
            raise InputError("a car needs a wheelbase above 0, and a rung from 1 to 4.")
        self.states = ("x", "y", "yaw", "steering", "speed", "steering_rate")[: 2 + self.rung]
        steering = ("steering", "steering_rate", "steering_rate", "steering_acceleration")
        self.inputs = ("speed" if self.rung < 3 else "acceleration", steering[self.rung - 1])

    def _motion(self, state: Array, inputs: Array) -> tuple[float, float, list[float]]:
        known = dict(zip(self.states + self.inputs, (*state, *inputs), strict=True))
        rates = ("steering_rate", "acceleration", "steering_acceleration")[: self.rung - 1]
        turn_rate = known["speed"] * math.tan(known["steering"]) / self.wheelbase
        return known["speed"], turn_rate, [known[name] for name in rates]

    def _has_closed_form(self, state: Array, inputs: Array) -> bool:
        return self.rung == 1 or not (inputs[1] or state[5:].any())


@dataclass
class Differential(_Model):
    """The inputs are the wheels' speeds in rad/s, or at order 2 their accelerations."""

    radius: float
    track: float
    order: int = 1

    def __post_init__(self) -> None:
        if self.order not in (1, 2) or not (self.radius > 0 and self.track > 0):
            raise InputError("a differential robot needs lengths above 0, and an order of 1 or 2.")
        speeds, accelerations = ("left", "right"), ("left_acceleration", "right_acceleration")
        self.states = ("x", "y", "yaw", *speeds[: 2 * self.order - 2])
        self.inputs = speeds if self.order == 1 else accelerations

    def _motion(self, state: Array, inputs: Array) -> tuple[float, float, list[float]]:
        left, right = self.radius * (inputs if self.order == 1 else state[3:])
        return (left + right) / 2, (right - left) / self.track, list(inputs) * (self.order - 1)
