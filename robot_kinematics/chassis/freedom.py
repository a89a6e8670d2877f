"""The set of twists that a chassis can make, and the nearest one to any other."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from robot_kinematics.chassis.constraints import (
    RANK_TOLERANCE,
    centroid,
    null_space,
    permanent_rows,
    rolling_row,
    sideways_row,
)
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.geometry import Array, Pose, Twist

# With only a wheel on the axle to push it, a chassis stalls as its steering nears 90 deg.
_PUSHED_STEERING_LIMIT = math.radians(75)
_ROUNDING = 1e-9


class Freedom:
    """A linear space from the unsteered wheels, cut to a cone by the steering limits.

    Twists are compared by the mean squared velocity of the chassis about its centre, which
    makes the result independent of the robot's size and of where its origin is.
    """

    def __init__(self, wheels: Sequence[Wheel]) -> None:
        self._wheels = wheels
        gripping = [wheel for wheel in wheels if wheel.holds_course]
        self._centre = x, y = centroid(gripping or wheels)
        spread = math.sqrt(sum((w.x - x) ** 2 + (w.y - y) ** 2 for w in wheels) / len(wheels))
        self.size = max(spread, *(wheel.radius for wheel in wheels))
        self._to_even = np.array(((1.0, 0.0, -y), (0.0, 1.0, x), (0.0, 0.0, self.size)))
        from_even = np.linalg.inv(self._to_even)
        free = null_space(permanent_rows(wheels) @ from_even)
        # basis: 3 by n, its columns span the possible twists. coordinates is its left inverse.
        self.basis: Array = from_even @ free
        self.coordinates: Array = free.T @ self._to_even
        projector = self.basis @ self.coordinates
        self._projector = np.where(abs(projector) < 1e-14, 0.0, projector).tolist()

    @property
    def dimension(self) -> int:
        return self.basis.shape[1]

    @cached_property
    def can_turn(self) -> bool:
        return bool(np.linalg.norm(self.basis[2]) * self.size > RANK_TOLERANCE)

    @cached_property
    def axle(self) -> Pose:
        """The frame in which the chassis drives like a unicycle: along x, turning about y."""
        x, y = self._centre
        if self.dimension == 2 and self.can_turn:
            across_x, across_y, moment = np.cross(*self.basis.T)
            # (across_x, across_y, moment) @ twist = 0 is the sideways row of one equivalent wheel.
            length = math.hypot(across_x, across_y)
            heading = math.remainder(math.atan2(-across_x, across_y), math.pi)
            along = (moment + across_x * y - across_y * x) / length**2
            x, y = x + along * across_y, y - along * across_x
            heading = self._facing(heading)
        elif limited := [wheel for wheel in self._wheels if _is_narrow(wheel.steering_limit)]:
            heading = self._facing(math.remainder(limited[0].heading, math.pi))
        else:
            return Pose()
        return Pose(*(round(float(value), 14) + 0.0 for value in (x, y, heading)))

    def _facing(self, heading: float) -> float:
        """Forward is toward +x; on a sideways axle, it is the way the wheels roll."""
        if abs(math.cos(heading)) > RANK_TOLERANCE:
            return heading
        lead = sum(math.cos(wheel.heading - heading) for wheel in self._wheels if wheel.joint)
        return heading if lead >= 0 else math.remainder(heading + math.pi, math.tau)

    @cached_property
    def narrow_steering(self) -> list[tuple[Wheel, float]]:
        """Each wheel that cannot point every way even by reversing, with its limit."""
        steered = [wheel for wheel in self._wheels if wheel.steers]
        ceiling = math.inf
        driven = [wheel for wheel in self._wheels if wheel.joint]
        if self.dimension == 2 and self.can_turn and driven:
            spin = Twist(0.0, 0.0, 1.0).from_frame(self.axle)
            if max(math.hypot(*spin.at(w.x, w.y)) for w in driven) < RANK_TOLERANCE * self.size:
                ceiling = _PUSHED_STEERING_LIMIT
        limits = [w.steering_limit if _is_narrow(w.steering_limit) else ceiling for w in steered]
        return [
            (wheel, limit)
            for wheel, limit in zip(steered, limits, strict=True)
            if limit is not None and limit < math.inf
        ]

    @cached_property
    def min_turning_radius(self) -> float:
        """Of the axle's origin: the tightest circle that it can drive to either side."""
        if not self.can_turn:
            return math.inf
        if self.dimension == 1:
            only = Twist(*self.basis[:, 0])
            return math.hypot(*only.at(*self._centre)) / abs(only.w)
        radius = 0.0
        for wheel, limit in self.narrow_steering:
            x, y, heading = Pose(wheel.x, wheel.y, wheel.heading).relative_to(self.axle)
            heading = math.remainder(heading, math.pi)
            if abs(heading) >= limit:
                return math.inf
            if abs(x) > _ROUNDING:
                locks = (heading - limit, heading + limit)
                radius = max(radius, *(abs(x / math.tan(lock) + y) for lock in locks))
        return radius

    def distance(self, one: Twist, other: Twist) -> float:
        """How far apart two twists are, as a speed."""
        ux, uy = Twist(one.vx - other.vx, one.vy - other.vy, one.w - other.w).at(*self._centre)
        return math.hypot(ux, uy, self.size * (one.w - other.w))

    def nearest(self, twist: Twist) -> Twist:
        vx, vy, w = twist
        if self.dimension < 3:
            twist = Twist(*(a * vx + b * vy + c * w for a, b, c in self._projector))
        if self._within_steering_limits(twist):
            return twist
        candidates = self._boundary_projectors @ twist
        gaps = np.linalg.norm((candidates - twist) @ self._to_even.T, axis=1)
        for index in np.argsort(gaps, kind="stable"):
            nearest = Twist(*candidates[index].tolist())
            if self._within_steering_limits(nearest):
                # A request to turn harder must never make the robot faster.
                asked, got = (math.hypot(*t.at(*self._centre)) for t in (twist, nearest))
                return nearest.scaled(asked / got) if got > asked else nearest
        return Twist()

    def _within_steering_limits(self, twist: Twist) -> bool:
        for wheel, limit in self.narrow_steering:
            ux, uy = twist.at(wheel.x, wheel.y)
            angle = math.remainder(math.atan2(uy, ux) - wheel.heading, math.pi)
            if abs(angle) > limit + _ROUNDING and math.hypot(ux, uy) > 1e-12:
                return False
        return True

    @cached_property
    def _boundary_projectors(self) -> Array:
        """Projections onto each face and edge of the cone: the nearest twist lies on one."""
        locks = [
            sideways_row(wheel, side * limit) @ self.basis
            for wheel, limit in self.narrow_steering
            for side in (1.0, -1.0)
        ]
        projectors = []
        for count in range(1, self.dimension):
            for active in map(np.array, combinations(locks, count)):
                kept = np.eye(self.dimension) - np.linalg.pinv(active) @ active
                projectors.append(self.basis @ kept @ self.coordinates)
        return np.array(projectors).reshape(-1, 3, 3)

    @cached_property
    def generic_steering(self) -> list[float]:
        """An angle for each wheel at which the chassis rolls, and nothing lines up by chance."""
        states = []
        for weights in ((0.83, 0.47, 0.61), (0.31, -0.79, 0.53), (-0.67, 0.29, 0.89)):
            twist = Twist(*self.basis @ weights[: self.dimension])
            directions = [math.atan2(*twist.at(w.x, w.y)[::-1]) - w.heading for w in self._wheels]
            states.append(
                [
                    direction if wheel.steers or wheel.type == "castor" else 0.0
                    for wheel, direction in zip(self._wheels, directions, strict=True)
                ]
            )
        return min(states, key=self._mobility_at)

    def _mobility_at(self, steering: Sequence[float]) -> int:
        rows = [sideways_row(w, s) for w, s in zip(self._wheels, steering, strict=True) if w.steers]
        return null_space(np.array(rows).reshape(-1, 3) @ self.basis).shape[1]

    @cached_property
    def mobility(self) -> int:
        return self._mobility_at(self.generic_steering) if self.dimension else 0

    @cached_property
    def unsensed(self) -> list[Twist]:
        """Motions that no joint reports."""
        rows = []
        for wheel, angle in zip(self._wheels, self.generic_steering, strict=True):
            if wheel.joint and has_known_direction(wheel):
                rows.append(rolling_row(wheel, angle))
            if wheel.steering_joint:
                rows.append(sideways_row(wheel, angle))
        hidden = self.basis @ null_space(np.array(rows).reshape(-1, 3) @ self.basis)
        return [Twist(*column) for column in hidden.T.tolist()]


def has_known_direction(wheel: Wheel) -> bool:
    return wheel.steering_joint is not None or not (wheel.steers or wheel.type == "castor")


def _is_narrow(limit: float | None) -> bool:
    # A file's 1.57 stands for a quarter turn, from which a wheel reaches every direction.
    return limit is not None and 0 < limit < math.pi / 2 - 1e-3
