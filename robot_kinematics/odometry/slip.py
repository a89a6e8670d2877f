"""Slip, from what is left over when there are more wheels than the motion needs."""

from typing import NamedTuple

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.geometry import Array

# Residuals are summed over windows of the clock, so that encoder steps average out.
WINDOW = 0.25
_QUIET_SPEED = 0.02
_QUIET_SHARE = 0.1
# A slip errs the same way for about this long, so its windows do not average out.
_SLIP_DURATION = 1.0


class Slip(NamedTuple):
    """The speed in m/s by which the wheels disagree, and those that could be the cause."""

    speed: float
    wheels: tuple[str, ...]


class SlipMeter:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.is_possible = len(chassis.equations) > chassis.freedom.dimension

    def residuals(self, steering: Array, steps: Array, rolled: Array) -> Array:
        """(..., equations), in metres: each wheel's travel less what the chassis's step
        explains.
        """
        explained = self._chassis.rows(steering) @ steps[..., None]
        return rolled @ self._chassis.gains.T - explained[..., 0]

    def travel(self, residuals: Array, rolled: Array) -> Array:
        """The metres slipped in windows with these sums; zero where rounding explains them."""
        # Least squares spreads one wheel's slip over all, and leaves this share as residual.
        share = 1 - self._chassis.freedom.dimension / len(self._chassis.equations)
        slipped = np.sqrt((residuals**2).sum(axis=-1) / share)
        fastest = abs(rolled @ self._chassis.gains.T).max(axis=-1)
        return np.where(slipped > _QUIET_SPEED * WINDOW + _QUIET_SHARE * fastest, slipped, 0.0)

    @staticmethod
    def variance(travel: Array) -> Array:
        return travel**2 * _SLIP_DURATION / WINDOW

    def suspects(self, steering: Array, residuals: Array) -> tuple[str, ...]:
        """The wheels whose slip alone would leave most nearly these residuals."""
        rows = self._chassis.rows(steering) @ self._chassis.freedom.basis
        leverage = 1.0 - np.diag(rows @ np.linalg.pinv(rows))
        fit = np.where(leverage > 1e-6, residuals**2 / np.maximum(leverage, 1e-6), 0.0)
        equations = zip(self._chassis.equations, fit >= 0.9 * fit.max(), strict=True)
        return tuple(dict.fromkeys(each.wheel.label for each, is_best in equations if is_best))
