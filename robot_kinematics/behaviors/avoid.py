"""Avoid: when the motion that others ask for would hit something, steer round it."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from robot_kinematics.behaviors.base import Behavior, Response
from robot_kinematics.behaviors.percepts import Percepts
from robot_kinematics.behaviors.sweep import free_time
from robot_kinematics.geometry import ORIGIN, STOP, Array, Twist
from robot_kinematics.settings import setting

_STEP = math.radians(5)
_OFFSETS = np.arange(-36, 37) * _STEP
_NEAR_MISS = 0.04
_LOOK_TIME = 0.8
# The side is remembered for this long (s) after a detour, in case the same obstacle returns.
_SIDE_MEMORY = 2.0


@dataclass
class Avoid(Behavior):
    """A navigation template: it passes on the side that the wanted motion leans to."""

    USES_TEMPLATE: ClassVar[bool] = True
    REPLACES_TEMPLATE: ClassVar[bool] = True
    clearance: float = setting(0.1, "The room that it leaves as it passes, m.", low=0.0, high=10.0)
    distance: float = setting(0.8, "How far ahead a way must be free, m.", low=0.05, high=100.0)
    speed: float = setting(0.5, "Its top speed on a detour, m/s.", low=0.01, high=100.0)

    def reset(self) -> None:
        self._side, self._gear, self._last_detour = 0, 0, -math.inf
        self._is_backing = False

    def __call__(self, percepts: Percepts) -> Response | None:
        wanted, robot = percepts.template, percepts.robot
        if wanted is None or wanted == STOP or not len(percepts.points):
            self._gear = 0
            return None
        if not self._gear and wanted.speed < 0.02:
            return None
        look = self.distance + min(robot.chassis.min_turning_radius, 10.0) * robot.chassis.can_turn
        ahead = ORIGIN.advance(wanted, min(_LOOK_TIME, 1.5 / (abs(wanted.w) + 1e-9)))[:2]
        x, y = percepts.local(*percepts.goal[:2]) if percepts.goal else ahead
        to_go = math.hypot(x, y) if percepts.goal else math.inf
        is_clear = self._is_clear(percepts, wanted, look, to_go)
        if is_clear and not self._gear:
            return None
        bearing = math.atan2(y, x)
        is_open = self._free_distances(percepts, bearing + _OFFSETS, look) >= min(look, to_go)
        if (is_clear and is_open[len(_OFFSETS) // 2]) or to_go < robot.footprint.reach:
            self._gear = 0
            return None
        if not 0 <= percepts.now - self._last_detour < _SIDE_MEMORY:
            self._side = 0
        self._last_detour = percepts.now
        self._gear = self._gear or (1 if wanted.in_frame(robot.chassis.axle).vx >= 0 else -1)
        # Changing sides costs half a turn, so it happens only when this side has closed.
        costs = abs(_OFFSETS) + math.pi * (self._side * _OFFSETS < 0) - 1e-6 * _OFFSETS
        if not is_open.any():
            return Response(STOP, None, "there is no way round")
        offset = float(_OFFSETS[np.where(is_open, costs, np.inf).argmin()])
        self._side = int(np.sign(offset)) or self._side
        speed = min(self.speed, to_go, max(wanted.speed, 0.5 * self.speed))
        way = (speed * math.cos(bearing + offset), speed * math.sin(bearing + offset))
        why = f"an obstacle is in the way: passing to its {'left' if self._side > 0 else 'right'}"
        twist = percepts.toward(way, self._gear)
        if robot.chassis.can_turn and robot.chassis.min_turning_radius > 1e-6:
            twist = self._shunted(percepts, twist)
        return Response(twist, None, why)

    def _shunted(self, percepts: Percepts, twist: Twist) -> Twist:
        """A car that has no room for its turn first backs away on the other lock."""
        chassis, footprint = percepts.robot.chassis, percepts.robot.footprint
        v, _, w = twist.in_frame(chassis.axle)
        room = chassis.min_turning_radius * (1.2 if self._is_backing else 0.25)
        backing = Twist(-v, 0.0, w).from_frame(chassis.axle)
        onward, back = (
            free_time(footprint, percepts.points, each, length / abs(v), _NEAR_MISS) == math.inf
            for each, length in ((twist, room), (backing, 0.1))
        )
        self._is_backing = back and not onward
        return backing if self._is_backing else twist

    def _is_clear(self, percepts: Percepts, wanted: Twist, look: float, to_go: float) -> bool:
        """The look ahead shrinks with the speed, so that the robot can park close to a wall."""
        if wanted.speed < 0.02:
            return True
        seconds = _LOOK_TIME * look / self.distance
        seconds = min(seconds, min(look, to_go) / wanted.speed, 1.5 / (abs(wanted.w) + 1e-9))
        twist = percepts.robot.chassis.nearest(wanted)
        room = free_time(percepts.robot.footprint, percepts.points, twist, seconds, _NEAR_MISS)
        return room == math.inf

    def _free_distances(self, percepts: Percepts, ways: Array, look: float) -> Array:
        """How far a disc as wide as the robot gets in each direction."""
        footprint = percepts.robot.footprint
        _, _, right, left = footprint.bounds
        width = max(left, -right)
        radius = self.clearance + min(footprint.reach, 1.4 * width)
        points = percepts.points @ (1, 1j)
        points = points[abs(points) < look + radius]
        points = np.unique(np.round(points / 0.02)) * 0.02
        seen = points * np.exp(-1j * ways)[:, None]
        depth = radius**2 - seen.imag**2
        reached = seen.real - np.sqrt(np.maximum(depth, 0.0))
        return np.where((depth > 0) & (seen.real > 0), reached, np.inf).min(axis=1, initial=np.inf)

    def scores(self, percepts: Percepts, wish: Twist | None, candidates: Array) -> Array:
        """In a vote it favours motions that stay clear for long, and never standing still."""
        footprint, seconds = percepts.robot.footprint, 2 * _LOOK_TIME
        times = np.linspace(0, seconds, 7)[1:, None]
        vx, vy, w = candidates.T
        ends = (vx + 1j * vy) * times * np.sinc(w * times / math.tau) * np.exp(0.5j * w * times)
        points = np.unique(np.round((percepts.points @ (1, 1j)) / 0.05)) * 0.05
        points = points[abs(points) < abs(ends).max() + footprint.reach + self.clearance]
        gaps = abs(ends[..., None] - points).min(axis=(0, 2), initial=np.inf) - footprint.reach
        return np.minimum(gaps / (self.clearance + 1e-3), 1.0) - (np.hypot(vx, vy) < 0.01)
