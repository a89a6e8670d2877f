"""Shortest paths of a car: Dubins (1957) forward only, and Reeds and Shepp (1990) with reversing.

Each family is solved for a unit turning radius and a first arc to the left. Mirroring, driving
backward and running it in the other order give the rest.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Array, Pose, Twist, wrap_angle

_LEFT, _STRAIGHT, _RIGHT = 1, 0, -1
_QUARTER = math.pi / 2
_Word = tuple[tuple[int, float], ...]


class Curve(NamedTuple):
    """Each segment is a curvature, and a length that is negative in reverse."""

    start: Pose
    segments: tuple[tuple[float, float], ...]

    @property
    def length(self) -> float:
        return sum(abs(length) for _, length in self.segments)

    def poses(self, spacing: float = 0.02) -> Array:
        """(n, 3), at most `spacing` apart, with every cusp among them. The yaw is not wrapped."""
        parts = [np.array([self.start], float)]
        for curvature, length in self.segments:
            x, y, yaw = parts[-1][-1]
            along = np.linspace(0, length, math.ceil(abs(length) / spacing) + 1)[1:]
            half = 0.5 * curvature * along
            chord = along * np.sinc(half / np.pi)
            xs, ys = x + chord * np.cos(yaw + half), y + chord * np.sin(yaw + half)
            parts.append(np.column_stack((xs, ys, yaw + 2 * half)))
        return np.vstack(parts)

    @property
    def end(self) -> Pose:
        pose = self.start
        for curvature, length in self.segments:
            pose = pose.advance(Twist(1.0, 0.0, curvature), length)
        return pose


def reeds_shepp(start: Pose, goal: Pose, radius: float) -> Curve:
    """The shortest path with no turn tighter than `radius`."""
    return min(curves(start, goal, radius, True), key=lambda curve: curve.length)


def dubins(start: Pose, goal: Pose, radius: float) -> Curve:
    """The shortest forward path with no turn tighter than `radius`."""
    return min(curves(start, goal, radius, False), key=lambda curve: curve.length)


def curves(start: Pose, goal: Pose, radius: float, reverse: bool) -> Iterator[Curve]:
    """A path of every family that reaches the goal. The shortest of all is among them."""
    if not 0 < radius < math.inf:
        raise InputError(f"the turning radius is {radius}. Give a finite number above zero.")
    start = Pose(*start)
    x, y, phi = Pose(*goal).relative_to(start)
    x, y, cos, sin = x / radius, y / radius, math.cos(phi), math.sin(phi)
    views = [(x, y, 1), (x * cos + y * sin, x * sin - y * cos, -1)]
    for ahead, left, order in views if reverse else views[:1]:
        for gear in (1, -1) if reverse else (1,):
            for side in (1, -1):
                for word in _words(gear * ahead, side * left, gear * side * phi, reverse):
                    segments = tuple(
                        (side * steer / radius, gear * length * radius)
                        for steer, length in _settled(word, reverse)[::order]
                    )
                    yield Curve(start, segments)


def _settled(word: _Word, reverse: bool) -> _Word:
    """Each arc the short way round, or else forward. Empty segments are dropped."""
    settled = []
    for steer, length in word:
        if steer:
            length = wrap_angle(length)
            length += math.tau * (not reverse and length < -1e-9)
        if abs(length) > 1e-9:
            settled.append((steer, length))
    return tuple(settled)


def _words(x: float, y: float, phi: float, reverse: bool) -> Iterator[_Word]:
    """Each follows from the line between the centres of the first and the last arc."""
    dx, dy = x - math.sin(phi), y - 1 + math.cos(phi)
    gap, theta = math.hypot(dx, dy), math.atan2(dy, dx)
    theta = theta if gap > 1e-9 else 0.0
    yield (_LEFT, theta), (_STRAIGHT, gap), (_LEFT, phi - theta)
    if gap <= 4:
        for middle in (-2 * math.asin(gap / 4), 2 * math.asin(gap / 4) - math.tau):
            first = theta + middle / 2 + math.pi
            yield (_LEFT, first), (_RIGHT, middle), (_LEFT, phi - first + middle)
    if reverse and gap >= 2:
        root = math.sqrt(gap * gap - 4)
        first = theta + math.atan2(root, -2)
        yield (
            (_LEFT, first),
            (_RIGHT, -_QUARTER),
            (_STRAIGHT, 2 - root),
            (_LEFT, phi - _QUARTER - first),
        )

    dx, dy = x + math.sin(phi), y - 1 - math.cos(phi)
    gap, theta = math.hypot(dx, dy), math.atan2(dy, dx)
    root = math.sqrt(max(gap * gap - 4, 0.0))
    if gap >= 2 - 1e-12:
        first = theta + math.atan2(2, root)
        yield (_LEFT, first), (_STRAIGHT, root), (_RIGHT, first - phi)
    if not reverse:
        return
    if gap <= 2:
        middle = math.acos((2 + gap) / 4)
        first = theta + _QUARTER + middle
        yield (_LEFT, first), (_RIGHT, middle), (_LEFT, -middle), (_RIGHT, first - 2 * middle - phi)
    if 2 <= gap <= 6:
        middle = math.acos((20 - gap * gap) / 16)
        first = theta + _QUARTER + math.atan2(math.sin(middle), 2 - math.cos(middle))
        yield (_LEFT, first), (_RIGHT, -middle), (_LEFT, -middle), (_RIGHT, first - phi)
    if gap >= 2:
        first = theta + _QUARTER
        yield (
            (_LEFT, first),
            (_RIGHT, -_QUARTER),
            (_STRAIGHT, 2 - gap),
            (_RIGHT, first + _QUARTER - phi),
        )
        first = theta + math.atan2(root, -2)
        turn_in, turn_out = (_RIGHT, -_QUARTER), (_LEFT, -_QUARTER)
        yield (_LEFT, first), turn_in, (_STRAIGHT, 4 - root), turn_out, (_RIGHT, first - phi)
