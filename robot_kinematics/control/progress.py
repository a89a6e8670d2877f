"""Detecting that a task is getting nowhere, and naming the cause."""

import math

from robot_kinematics.control.motor_estimator import MotorEstimator
from robot_kinematics.control.task import TaskError
from robot_kinematics.safety.freshness import tells_of_stale_data

# The robot stands still when the rim of its chassis is slower than this (m/s).
_STANDSTILL_SPEED = 0.002
# To count as nearer, it must gain this distance (m), so that noise is not taken for progress.
_PROGRESS_DISTANCE = 0.02
# Close to the goal, this share of what remains is enough.
_PROGRESS_SHARE = 0.05
# A moving robot is given this many timeouts, since a manoeuvre may first lead away from the goal.
_MOVING_TIMEOUTS = 2
# A standstill this long (s) is worth reporting while the job still runs.
_LASTING_STANDSTILL = 1.0
# A cause is remembered for this long (s), since a guard or a sensor may come and go.
_CAUSE_MEMORY = 3.0
# Under a command of more than this multiple of the largest dead band, only a block stops a wheel.
_SURELY_BLOCKED = 2.5


class ProgressMonitor:
    """Measures how long the robot has stood still, and how long it has come no nearer."""

    def __init__(self) -> None:
        self.seconds_still = 0.0
        self._seconds_no_nearer = 0.0
        self._least_remaining = math.inf

    def renew(self) -> None:
        """Forget how near the robot has been. A standstill goes on counting."""
        self._seconds_no_nearer = 0.0
        self._least_remaining = math.inf

    def update(
        self, remaining: float, rim_speed: float, seconds: float, pace_share: float = 1.0
    ) -> None:
        """Count a step of `seconds`, given the distance to go (m) and the rim's speed (m/s).

        A speed limit leaves the robot `pace_share` of its speed, and a manoeuvre takes longer.
        """
        remaining = max(remaining, 0.0)
        least_gain = min(_PROGRESS_DISTANCE, _PROGRESS_SHARE * remaining)
        if remaining < self._least_remaining - least_gain:
            self._least_remaining = remaining
            self._seconds_no_nearer = 0.0
        else:
            self._seconds_no_nearer += seconds * pace_share

        if rim_speed > _STANDSTILL_SPEED:
            self.seconds_still = 0.0
        else:
            self.seconds_still += seconds

    def check(self, timeout: float, cause: str = "") -> None:
        """Raise TaskError after `timeout` (s) at a standstill, or twice that without progress.

        Its message ends with `cause`, or else with the usual suspects.
        """
        if self.seconds_still > timeout:
            advice = _sentence(cause) if cause else "Check the motors and their power."
            raise TaskError(f"no progress: the robot has not moved for {timeout:g} s. {advice}")
        moving_timeout = _MOVING_TIMEOUTS * timeout
        if self._seconds_no_nearer > moving_timeout:
            advice = _sentence(cause) if cause else "Check its odometry and its tolerances."
            raise TaskError(
                f"no progress: the robot has come no nearer for {moving_timeout:g} s. {advice}"
            )


class HoldupWatch:
    """Works out what holds the robot up. It outlasts a job, since a planner keeps replacing that.

    Attributes:
        outside_cause: What the arbiter says keeps the commands from the motors, or an empty text.
        cause: The latest cause of any kind, or an empty text.
    """

    def __init__(self) -> None:
        self.outside_cause = ""
        self.reset()

    @property
    def lasting_cause(self) -> str:
        """The cause, once the robot has stood for a while or has a blocked wheel.

        Stale data is told at once, since many short holds must not pass for a robot that is stuck.
        """
        if tells_of_stale_data(self.outside_cause):
            return self.outside_cause
        is_lasting = self._seconds_still > _LASTING_STANDSTILL or self._has_blocked_wheel
        return self.cause if is_lasting else ""

    def reset(self) -> None:
        """Forget what held the robot up so far."""
        self.cause = ""
        self._cause_age = 0.0
        self._seconds_still = 0.0
        self._has_blocked_wheel = False

    def update(self, rim_speed: float, seconds: float, motors: MotorEstimator) -> None:
        """Count a step of `seconds`, given the rim's measured speed (m/s)."""
        if rim_speed > _STANDSTILL_SPEED:
            self._seconds_still = 0.0
        else:
            self._seconds_still += seconds
        self._has_blocked_wheel = bool(motors.blocked_joints)

        cause = self._present_cause(motors)
        if cause:
            self.cause = cause
            self._cause_age = 0.0
        else:
            self._cause_age += seconds
            if self._cause_age > _CAUSE_MEMORY:
                self.cause = ""

    def _present_cause(self, motors: MotorEstimator) -> str:
        stall = motors.stall
        is_driven = motors.commanded_speed > 0
        is_one_blocked = len(motors.blocked_joints) == 1
        if is_driven and stall.is_blocked and not is_one_blocked:
            return _blocked_robot(motors)
        if is_driven and motors.blocked_joints:
            joints = " and ".join(motors.blocked_joints)
            return f"the wheel on {joints} is blocked. Free it, or check its motor and encoder."
        if self.outside_cause:
            return self.outside_cause
        if stall.is_stalled:
            return (
                f"the motors have a dead band: they do not turn at {stall.stalled_at:.2f} m/s. "
                "Raise the speed limit, or `min_speed` under `motors` in the robot file."
            )
        return ""


def _blocked_robot(motors: MotorEstimator) -> str:
    speed = motors.stall.stalled_at
    if speed > _SURELY_BLOCKED * motors.largest_dead_band:
        return (
            "the wheels are blocked: they are driven but do not turn. "
            "Free them, or check the motors' power and the encoders."
        )
    return (
        f"the wheels do not turn at {speed:.2f} m/s, so they are blocked or have a larger dead "
        "band. Free them, or raise the speed limit or `min_speed` under `motors` in the robot file."
    )


def _sentence(text: str) -> str:
    """Return a cause as a sentence. A topic's name at its start keeps its spelling."""
    if text.startswith(("the ", "a ", "an ")):
        text = text[0].upper() + text[1:]
    return text if text.endswith(".") else f"{text}."
