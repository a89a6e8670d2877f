"""Fits a first-order lag with dead time to the travel of the driven wheels.

Each channel (see `driven_wheels`) is modelled as

    T v' + v = g u(t - D) - c sign(u(t - D))

    u, v  the commanded and the real speed (m/s)
    D, T  the delay and the lag (s), which all wheels share
    g     the channel's gain
    c     the speed that friction takes from a motor without speed control (m/s), also shared

D and T are searched on a grid. For each pair, the travel over a short window is a fixed weighted
sum of the past commands, and is linear in g and c. Those two then follow by weighted least squares,
with priors that hold them near 1 and 0. Only the sums of the normal equations are kept.

The fit compares travel rather than speed, since coarse encoders make speed very noisy. It uses no
measurement as an input, so that noise cannot bias the lag toward zero. Every pair whose cost is
near the least one is *plausible*, and the slowest of those bounds the reaction time.
"""

import math
from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np

from robot_kinematics.control.driven_wheels import DrivenWheels
from robot_kinematics.control.travel_log import TravelLog
from robot_kinematics.geometry import Array
from robot_kinematics.robot.motors import MotorResponse

# The candidates (s), which reach well beyond the poorest motors that are in use.
_DELAYS = tuple(0.02 * index for index in range(31))
_LAGS = (0.0, 0.02, 0.04, 0.06, 0.09, 0.12, 0.16, 0.2, 0.25, 0.3, 0.36, 0.45, 0.6)
# Past commands are averaged over cells of this length (s), back to this age (s).
_CELL = 0.02
_HISTORY = 2.8
# Travel is compared over this long (s). A longer window averages out more of the encoders' steps,
# and a shorter one recovers sooner from a disturbance.
_WINDOW = 0.4

# The standard deviations of the priors on the gain, and on the friction loss (m/s).
_GAIN_DEVIATION = 0.08
_LOSS_DEVIATION = 0.03
# The sign of a command is rounded off below this speed (m/s), where the wheel stands anyway.
_SIGN_SPEED = 0.04

# A window's travel is never trusted to better than this (m), plus this share of itself.
_LEAST_DEVIATION = 0.0004
_TRAVEL_DEVIATION_SHARE = 0.015
# Travel that was commanded where a motor may stick or stand is uncertain by this share of itself.
_SLOW_DEVIATION_SHARE = 1.0
# A pair is plausible within this much of the least cost: three standard deviations, squared.
_PLAUSIBLE_COST = 9.0
# Each sample fades the older ones by this factor, so the fit spans the last 300 or so.
_FADING = 1.0 - 1.0 / 300

# A wheel is blocked if it makes less than this share of what every candidate predicts.
_BLOCKED_SHARE = 0.3
# A block began up to this long before it shows (s), and its traces last as long afterwards.
_SUSPECT_TIME = 1.8


class FittedResponse(NamedTuple):
    """The best fit, in the symbols at the top of this module, and how sure it is."""

    delay: float
    lag: float
    gains: tuple[float, ...]
    friction_loss: float
    longest_reaction: float
    """The largest D + T that is plausible (s)."""


class ResponseFit:
    """Accumulates samples of commanded and measured travel, and solves for the best model.

    Args:
        wheels: The channels.
        given: A delay or a lag in it is taken as it is, and only the rest is fitted.
        largest_dead_band: A wheel that stands under a faster command (m/s) is blocked.
    """

    def __init__(
        self, wheels: DrivenWheels, given: MotorResponse, largest_dead_band: float
    ) -> None:
        self._wheels = wheels
        self._largest_dead_band = largest_dead_band
        delays = _DELAYS if given.delay is None else (given.delay,)
        lags = _LAGS if given.lag is None else (given.lag,)
        self._kernels, self._cell_edges = _window_kernels(delays, lags)
        self._delays = np.tile(delays, len(lags))
        self._lags = np.repeat(lags, len(delays))
        self._best = 0
        # The weighted sums aa, as, ss, ar, sr and rr, by channel and candidate. Here a is the
        # travel at unit gain, s is that of the sign, and r is the measured travel less a.
        self._sums = np.zeros((6, len(wheels.joints), len(self._delays)))
        self._count = 0.0
        self._earlier: deque[tuple[float, Array, float]] = deque()
        self._held_at = -math.inf
        self._resumed_at = -math.inf
        self.blocked_joints: list[str] = []
        """The joints that were driven fast in the latest sample, and hardly turned."""

    def add(
        self, time: float, commanded: TravelLog, measured: TravelLog, noise: float, slow: float
    ) -> None:
        """Take the window that ends at `time` (s).

        Args:
            time: The end of the window. Both logs must reach it.
            commanded: The travel that left the bridge.
            measured: The travel that odometry reported.
            noise: The standard deviation of a wheel's measured travel (m).
            slow: A command below this speed (m/s) may be within the dead band.
        """
        if 0 <= time - self._resumed_at < _WINDOW:
            return
        wheels = self._wheels
        commands = commanded.steps_between(time + self._cell_edges) @ wheels.rows.T / _CELL
        travel = measured.steps_between(np.array((time - _WINDOW, time)))[0] @ wheels.rows.T
        speeds = wheels.rim_speeds(commands)
        predicted = self._travel_for(commands)

        self._find_blocked_joints(predicted, travel)
        if self.blocked_joints:
            self.discard_recent(time)
        if abs(time - self._held_at) < _SUSPECT_TIME:
            return

        best_kernel = self._kernels.reshape(len(self._delays), -1)[self._best]
        slow_travel = best_kernel @ np.where(speeds < slow, speeds, 0.0)
        variances = (
            _LEAST_DEVIATION**2
            + noise**2
            + (_TRAVEL_DEVIATION_SHARE * travel) ** 2
            + (_SLOW_DEVIATION_SHARE * slow_travel) ** 2
        )
        scale = variances[:, None] ** -0.5
        a = scale * predicted
        s = scale * self._travel_for(commands / np.maximum(speeds, _SIGN_SPEED))
        r = scale * travel[:, None] - a
        self._forget_old_sums(time)
        self._earlier.append((time, self._sums, self._count))
        self._sums = _FADING * self._sums + np.array((a * a, a * s, s * s, a * r, s * r, r * r))
        self._count = _FADING * self._count + 1.0

    def resume_at(self, time: float) -> None:
        """Note that odometry resumes at `time` (s). The travel that it missed shows no block."""
        self._resumed_at = time
        self._skip_from(time)

    def _skip_from(self, time: float) -> None:
        """Skip the samples whose windows reach back to `time` (s)."""
        self._earlier.clear()
        self._held_at = time

    def discard_recent(self, time: float) -> None:
        """Take back the last samples and skip the next, since the robot is held at `time` (s)."""
        self._forget_old_sums(time)
        if self._earlier:
            _, self._sums, self._count = self._earlier[0]
        self._skip_from(time)

    def solve(self) -> FittedResponse | None:
        """Return the best model, or None if there are no samples."""
        if self._count == 0:
            return None
        aa, a_s, ss, ar, sr, rr = self._sums
        aa = aa + _GAIN_DEVIATION**-2
        # With each gain at its best, the cost is constant + 2 slope c + curvature c².
        constant = (rr - ar * ar / aa).sum(axis=0)
        slope = (sr - ar * a_s / aa).sum(axis=0)
        curvature = (ss - a_s * a_s / aa).sum(axis=0) + _LOSS_DEVIATION**-2
        losses = np.clip(-slope / curvature, 0.0, self._largest_dead_band)
        costs = constant + losses * (2 * slope + curvature * losses)

        best = self._best = int(costs.argmin())
        gains = 1.0 + (ar[:, best] + losses[best] * a_s[:, best]) / aa[:, best]
        # A fit that is worse than the noise explains is that much less certain.
        misfit = max(costs[best] / self._count, 1.0)
        is_plausible = costs <= costs[best] + _PLAUSIBLE_COST * misfit
        return FittedResponse(
            delay=float(self._delays[best]),
            lag=float(self._lags[best]),
            gains=tuple(gains.tolist()),
            friction_loss=float(losses[best]),
            longest_reaction=float((self._delays + self._lags)[is_plausible].max()),
        )

    def _forget_old_sums(self, time: float) -> None:
        while self._earlier and abs(time - self._earlier[0][0]) > _SUSPECT_TIME:
            self._earlier.popleft()

    def _travel_for(self, commands: Array) -> Array:
        """Return the window's travel, shaped (channels, candidates), for (cells, channels)."""
        # A product for each lag is too small for BLAS to start threads, which would cost more.
        return (self._kernels @ commands).reshape(len(self._delays), -1).T.copy()

    def _find_blocked_joints(self, predicted: Array, travel: Array) -> None:
        wheels = self._wheels
        least_predicted = wheels.rim_speeds(abs(predicted).min(axis=1))
        is_driven_fast = least_predicted > self._largest_dead_band * _WINDOW
        is_short = wheels.rim_speeds(travel) < _BLOCKED_SHARE * least_predicted
        channels = np.flatnonzero(is_driven_fast & is_short)
        self.blocked_joints = sorted({wheels.joints[channel] for channel in channels})


@cache
def _window_kernels(delays: tuple[float, ...], lags: tuple[float, ...]) -> tuple[Array, Array]:
    """Return the window's travel (m) for 1 m/s in each past cell, and the cells' edges (s).

    The travel is shaped (lags, delays, cells), with the oldest cell first. The edges are negative.
    """
    ages = _CELL * np.arange(round((_HISTORY + min(delays)) / _CELL), -1, -1)
    seconds_answering = ages - np.array(delays)[:, None]
    kernels = []
    for lag in lags:
        in_window = _step_travel(seconds_answering, lag)
        in_window -= _step_travel(seconds_answering - _WINDOW, lag)
        # The oldest cell also stands for all time before it.
        in_window[:, 0] = _WINDOW
        kernels.append(in_window[:, :-1] - in_window[:, 1:])
    return np.array(kernels), -ages


def _step_travel(seconds: Array, lag: float) -> Array:
    """Return the travel (m) this long after a motor began to answer a step to 1 m/s."""
    seconds = np.maximum(seconds, 0.0)
    if lag == 0:
        return seconds
    return seconds + lag * np.expm1(-seconds / lag)
