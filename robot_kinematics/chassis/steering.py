"""The commanded angles of steered wheels and powered castors, and how fast they may change."""

import math
from collections.abc import Mapping

from robot_kinematics.chassis.kinematics import Chassis, steering_angle, swivel_rate
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.geometry import STOP, Twist, clamp, wrap_angle

# The drive runs in full while the wheels point this well, and not at all beyond the second.
_ALIGNED, _ASTRAY = 0.08, 0.25
# A command that hovers at a steering limit must not swing the wheel from lock to lock.
_LIMIT_SLACK = math.radians(2)
# A swing this wide passes too near a state in which the wheel has no direction.
_WIDEST_SWING = 2.5


def hold_back(error: float) -> float:
    """The share of its speed that a robot may keep while a wheel points wrong by this angle."""
    return clamp((_ASTRAY - error) / (_ASTRAY - _ALIGNED), 0.0, 1.0)


class Steering:
    def __init__(self, chassis: Chassis) -> None:
        wheels = {joint: wheel for joint, (wheel, *_) in chassis.steered_by.items()}
        self._steered = {joint: wheel for joint, wheel in wheels.items() if wheel.steers}
        self._castors = {joint: wheels[joint] for joint in chassis.castor_joints}
        self._measured: dict[str, float] = {}
        self._has_moved = False
        self.angles = dict.fromkeys(wheels, 0.0)

    def observe(self, angles: Mapping[str, float]) -> None:
        self._measured = {
            joint: angle
            for joint, angle in angles.items()
            if (joint in self._steered or joint in self._castors) and math.isfinite(angle)
        }
        if not self._has_moved:
            self.angles |= self._measured

    def readiness(self) -> float:
        """The share of its speed that the robot may keep, by how far the real joints lag."""
        lags = [abs(wrap_angle(angle - self.angles[j])) for j, angle in self._measured.items()]
        return hold_back(max(lags, default=0.0))

    def aims(self, twist: Twist) -> dict[str, float]:
        return {
            joint: steering_angle(wheel, twist, self.angles[joint], _LIMIT_SLACK)
            for joint, wheel in self._steered.items()
        }

    def gap(self, aims: Mapping[str, float]) -> float:
        return max([abs(aim - self.angles[joint]) for joint, aim in aims.items()], default=0.0)

    def turn_toward(self, aims: Mapping[str, float], seconds: float) -> bool:
        """Turn each wheel at its own rate, as a robot at rest may. True once all are there."""
        self._has_moved = True
        for joint, aim in aims.items():
            reach, angle = _reach(self._steered[joint], seconds), self.angles[joint]
            self.angles[joint] = clamp(aim, angle - reach, angle + reach)
        return not self.gap(aims)

    def rolling_sense(self, present: Twist, target: Twist, aims: Mapping[str, float]) -> int:
        """1 if no wheel must reverse on the way to `target`, -1 if all must, else 0."""
        if self.gap(aims) > _WIDEST_SWING:
            return 0
        products = [
            _along(wheel, present, self.angles[joint]) * _along(wheel, target, aims[joint])
            for joint, wheel in self._steered.items()
        ]
        if min(products, default=0.0) >= -1e-18:
            return 1
        return -1 if max(products) <= 1e-18 else 0

    def try_to_follow(self, twist: Twist, seconds: float) -> bool:
        """Point the wheels for `twist`, if all can get there in time."""
        aims = self.aims(twist)
        for joint, wheel in self._steered.items():
            if abs(aims[joint] - self.angles[joint]) > _reach(wheel, seconds) + 1e-12:
                return False
        self.angles |= aims
        return True

    def follow_part(self, present: Twist, wanted: Twist, seconds: float) -> Twist:
        """Point the wheels for a twist as far toward `wanted` as they can get, and return it."""
        start, reached = dict(self.angles), present
        best, fraction, stride = start, 1.0, 1.0
        for _ in range(10):
            self.angles, trial = dict(start), present.toward(wanted, fraction)
            is_possible = self.try_to_follow(trial, seconds)
            if is_possible:
                best, reached = self.angles, trial
                if fraction == 1.0:
                    break
            stride /= 2
            fraction += stride if is_possible else -stride
        self.angles = best
        return reached

    def trailing_castors(self, twist: Twist) -> dict[str, float]:
        """The angles of castors whose swivel can only slow down under this twist."""
        return {
            joint: self.angles[joint]
            for joint, castor in self._castors.items()
            if _along(castor, twist, self.angles[joint]) > 0
        }

    def can_swivel(self, twist: Twist, seconds: float) -> bool:
        for joint, castor in self._castors.items():
            if castor.steering_limit is not None:
                angle = self.angles[joint]
                reached = abs(angle + _swing(castor, twist, angle, seconds))
                if reached > max(castor.steering_limit, abs(angle)):
                    return False
        return True

    def swivel(self, twist: Twist, seconds: float) -> tuple[dict[str, float], dict[str, float]]:
        """Advance the castors. Returns each joint's mean angle in the step, and their rates."""
        mean, rates = dict(self.angles), {}
        for joint, castor in self._castors.items():
            swing = _swing(castor, twist, self.angles[joint], seconds)
            mean[joint] += swing / 2
            self.angles[joint] += swing
            rates[joint] = swivel_rate(castor, twist, mean[joint])
        return mean, rates


def _reach(wheel: Wheel, seconds: float) -> float:
    return wheel.steering_rate * seconds if wheel.steering_rate else math.inf


def _along(wheel: Wheel, twist: Twist, angle: float) -> float:
    ux, uy = twist.at(wheel.x, wheel.y)
    return math.cos(wheel.heading + angle) * ux + math.sin(wheel.heading + angle) * uy


def _swing(castor: Wheel, twist: Twist, angle: float, seconds: float) -> float:
    """By the implicit midpoint rule, in parts short enough for its iteration to converge."""
    if twist == STOP:
        return 0.0
    offsets_travelled = math.hypot(*twist.at(castor.x, castor.y)) * seconds / castor.offset
    parts, total = min(int(offsets_travelled * 2) + 1, 100), 0.0
    for _ in range(parts):
        swing = 0.0
        for _ in range(4):
            swing = swivel_rate(castor, twist, angle + total + swing / 2) * seconds / parts
        total += swing
    return total
