"""Learns how the motors answer, from the commands that go out and the odometry that comes back.

1. Commands pass through a copy of the bridge's ramp, so that the ramp is not taken for lag. The
   bridge's own word replaces that copy, since only the bridge knows when it waits for steering.
2. `resolution` finds how finely odometry measures, which sets how far to trust it.
3. `response_fit` fits the delay, the lag and each wheel's gain.
4. `stall` finds the dead band, and tells it from a blocked wheel.
"""

import math

from robot_kinematics.chassis.drive import Drive
from robot_kinematics.control.driven_wheels import DrivenWheels
from robot_kinematics.control.resolution import OdometryResolution
from robot_kinematics.control.response_fit import FittedResponse, ResponseFit
from robot_kinematics.control.stall import StallDetector
from robot_kinematics.control.travel_log import TravelLog
from robot_kinematics.geometry import ORIGIN, STOP, Pose, Twist
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.motors import MotorResponse

# A robot that stands under this command (m/s at the rim) is blocked. It is twice the dead band of
# a poor motor. A slow robot's bound is this share of its top speed instead.
_LARGEST_DEAD_BAND = 0.12
_LARGEST_DEAD_BAND_SHARE = 0.8
# Until the robot has started at less, a command below this (m/s) may stick or stand.
_UNSTEADY_SPEED = 0.1
# A fitted friction loss below this (m/s) may be an error of the fit. A larger one is a dead band,
# which a command overcomes by exceeding it by the margin (m/s).
_LEAST_FRICTION = 0.015
_FRICTION_MARGIN = 0.01

# The fit takes a sample this often (s).
_SAMPLE_PERIOD = 0.1
# To save time, it takes them this seldom (s) once it has this many, and its reaction time is sure
# to within this (s).
_RESTFUL_SAMPLE_PERIOD = 0.4
_ENOUGH_SAMPLES = 10
_SURE_WITHIN = 0.015
# Samples from before the resolution is known are taken afterwards, back to this age (s).
_LONGEST_BACKLOG = 1.0
# Samples are taken until this long after the last command to move (s), when any motor has stopped.
_COASTING_TIME = 1.5
# The reaction time is known once no plausible fit is slower than the best by more than this (s).
_KNOWN_WITHIN = 0.1
# Until then, a command is given this long to act (s) before the robot counts as stalled.
_UNKNOWN_REACTION_TIME = 0.8

# The bridge halts the wheels after this long without a command (s), by default.
_COMMAND_TIMEOUT = 0.5
# The copy of the ramp takes over when the bridge has said nothing for this long (s).
_BRIDGE_TIMEOUT = 0.25
# Samples that are closer together (s) are bunched, and are merged. A longer time is a gap.
_SHORTEST_INTERVAL = 0.004
_LONGEST_INTERVAL = 0.5
# A step of odometry is a jump if it exceeds this multiple of the top speed by this distance (m).
_JUMP_SPEED_FACTOR = 3.0
_JUMP_DISTANCE = 0.1
# The robot has moved once a wheel has rolled this far (m), or this share of a tick.
_LEAST_MOTION = 0.001
_LEAST_MOTION_SHARE = 0.3
# A wheel's tick is about these multiples of the resolution of the pose, since a position averages
# the rounding of several wheels, and a heading takes their difference.
_TICKS_PER_POSITION_STEP = 1.3
_TICKS_PER_HEADING_STEP = 0.6


class MotorEstimator:
    """Estimates a robot's `MotorResponse` while it drives. Times are seconds on any one clock.

    Values in the robot file's `motors` section are taken as they are.

    Attributes:
        given: What the robot file says.
        response: What is given or known. Delay and lag stay None until the evidence rules out a
            reaction that is slower by more than 0.1 s.
        fitted: The best fit so far, sure or not. It is None before the robot has moved.
        resolution: How finely odometry measures.
        stall: The dead band, and whether the robot is held.
        wheels: The robot's driven wheels.
        lever: The rim speed of the fastest wheel in a turn of 1 rad/s (m).
        largest_dead_band: The fastest command (m/s at the rim) that a dead band can explain.
        ramped: The twist that the bridge is taken to be sending to the motors.
        commanded_speed: The rim speed of the fastest wheel under that twist (m/s).
    """

    def __init__(self, robot: Robot) -> None:
        self.given = robot.motors
        self._drive = Drive(robot.chassis, robot.limits)
        self.wheels = DrivenWheels(robot.chassis)
        self.lever = max(self.wheels.fastest(Twist(0.0, 0.0, 1.0)), robot.chassis.freedom.size / 2)
        self._top_speed = robot.cruise.speed
        self.largest_dead_band = min(_LARGEST_DEAD_BAND, _LARGEST_DEAD_BAND_SHARE * self._top_speed)
        if self.given.min_speed is not None:
            self.largest_dead_band = max(self.largest_dead_band, self.given.min_speed)

        self.response = self.given
        self.fitted: FittedResponse | None = None
        self.resolution = OdometryResolution()
        self.stall = StallDetector(self.largest_dead_band)
        self.ramped = STOP
        self._fit = ResponseFit(self.wheels, self.given, self.largest_dead_band)
        self._learnt = MotorResponse()
        self._samples = 0
        self.commanded_speed = 0.0
        self._last_driven = STOP
        self._last_sample: tuple[Pose, float] | None = None
        self._measured = TravelLog()
        self._last_moved_to = ORIGIN
        self._next_sample_time = 0.0
        self._forget_history()

    @property
    def delay(self) -> float:
        """The best guess of the delay (s), sure or not."""
        if self.fitted is None:
            return self.given.delay or 0.0
        return self.fitted.delay

    @property
    def lag(self) -> float:
        """The best guess of the lag (s), sure or not."""
        if self.fitted is None:
            return self.given.lag or 0.0
        return self.fitted.lag

    @property
    def longest_reaction(self) -> float:
        """The longest that delay plus lag may plausibly be (s)."""
        longest = _UNKNOWN_REACTION_TIME
        if self.fitted is not None:
            longest = min(self.fitted.longest_reaction, longest)
        elif self.given.reaction_time is not None:
            longest = 0.0
        return max(longest, self.delay + self.lag)

    @property
    def dead_band(self) -> float:
        """The fastest command that is taken to move no wheel (m/s at the rim)."""
        return self.stall.dead_band if self.given.min_speed is None else self.given.min_speed

    @property
    def blocked_joints(self) -> list[str]:
        """The joints that are driven fast and hardly turn."""
        return self._fit.blocked_joints

    @property
    def wheel_resolution(self) -> float:
        """The least travel of a wheel that odometry shows (m)."""
        return max(
            _TICKS_PER_POSITION_STEP * self.resolution.position,
            _TICKS_PER_HEADING_STEP * self.lever * self.resolution.heading,
        )

    @property
    def details(self) -> dict[str, str]:
        """The values of `response` as texts for diagnostics, by their keys in the robot file."""
        return {
            f"motors.{key}": "unknown" if value is None else f"{value:.3f}"
            for key, value in vars(self.response).items()
        }

    def command(self, twist: Twist | None, now: float) -> None:
        """Take the command that goes to the bridge at `now`. None counts as a zero twist."""
        if 0 <= now - self._bridge_heard_at < _BRIDGE_TIMEOUT:
            return
        self._note_command_time(now)
        if twist is None or twist == STOP:
            if self._drive.is_at_rest and self.ramped == STOP:
                return
            twist = STOP
        self._drive.command(twist)
        self._drive.step(now)
        self._set_ramped(self._drive.twist, now)

    def hear_bridge(self, ramped: Twist, now: float) -> None:
        """Take the twist that the bridge sends to the motors at `now`."""
        if not ramped.is_finite():
            return
        self._note_command_time(now)
        self._bridge_heard_at = now
        self._drive.halt()
        if ramped != STOP or self.ramped != STOP:
            self._set_ramped(ramped, now)

    def halt(self, now: float) -> None:
        """Note that the bridge stops the wheels with no ramp, as for an emergency stop."""
        self._note_command_time(now)
        self._drive.halt()
        self._set_ramped(STOP, now)

    def locate(self, pose: Pose, stamp: float) -> None:
        """Take a finite pose in the odometry frame, which was measured at `stamp`."""
        if self._last_sample is None:
            self._begin_at(pose, stamp)
            return
        last_pose, last_stamp = self._last_sample
        seconds = stamp - last_stamp
        if 0 <= seconds < _SHORTEST_INTERVAL:
            return
        step = last_pose.twist_to(pose)
        if not 0 < seconds < _LONGEST_INTERVAL or self._is_jump(step, seconds):
            self._fit.resume_at(stamp)
            self.stall.note_gap(stamp)
            self._begin_at(pose, stamp)
            return
        self._last_sample = (pose, stamp)
        self._measured.add(stamp, step)
        self._log_commands_until(stamp)
        if stamp - self._driven_at > _COASTING_TIME:
            self._next_sample_time = stamp
            self._last_moved_to = pose
            return

        self.resolution.add(step, seconds, self.commanded_speed)
        self._watch_for_stall(pose, stamp)
        if self.resolution.is_known and stamp >= self._next_sample_time:
            self._sample_until(stamp)

    def _forget_history(self) -> None:
        """Start the logs afresh, as when the clock has gone back. What is learnt is kept."""
        self._commanded = TravelLog()
        self._commanded_at: float | None = None
        self._bridge_heard_at = -math.inf
        self._logged_until = -math.inf
        self._driven_at = -math.inf
        self._last_sample = None

    def _begin_at(self, pose: Pose, stamp: float) -> None:
        self._last_sample = (pose, stamp)
        self._last_moved_to = pose
        self._next_sample_time = stamp
        self._measured = TravelLog()
        self._measured.add(stamp, STOP)

    def _note_command_time(self, now: float) -> None:
        if self._commanded_at is not None and now < self._commanded_at:
            self._forget_history()
        self._log_commands_until(now)
        self._commanded_at = now

    def _set_ramped(self, twist: Twist, now: float) -> None:
        if twist != STOP:
            if self.wheels.are_opposed(twist, self._last_driven):
                self.stall.note_reversal(now)
            self._last_driven = twist
        self.ramped = twist
        self.commanded_speed = self.wheels.fastest(twist)
        self.stall.command(now, self.commanded_speed)
        if twist != STOP:
            self._driven_at = now

    def _log_commands_until(self, time: float) -> None:
        """Extend the log of commands with the twist that is in force."""
        if time <= self._logged_until:
            return
        if self._commanded_at is None or self.ramped == STOP:
            self._commanded.add(time, STOP)
        else:
            end = min(time, self._commanded_at + _COMMAND_TIMEOUT)
            self._commanded.add(end, self.ramped.scaled(end - self._logged_until))
            if end < time:
                self._drive.halt()
                self._set_ramped(STOP, end)
                self._commanded.add(time, STOP)
        self._logged_until = time

    def _is_jump(self, step: Twist, seconds: float) -> bool:
        fastest = _JUMP_SPEED_FACTOR * max(self._top_speed, self.commanded_speed)
        return self.wheels.fastest(step) > fastest * seconds + _JUMP_DISTANCE

    def _watch_for_stall(self, pose: Pose, stamp: float) -> None:
        stall = self.stall
        reaction_time = self.longest_reaction
        resolution = self.wheel_resolution
        motion = self.wheels.fastest(self._last_moved_to.twist_to(pose))
        if motion > max(_LEAST_MOTION, _LEAST_MOTION_SHARE * resolution):
            self._last_moved_to = pose
            stall.note_motion(stamp, reaction_time)
        else:
            stall.note_rest(stamp, reaction_time, max(_LEAST_MOTION, resolution))
        if stall.is_blocked:
            self._fit.discard_recent(stamp)
        if self._slowest_moving_command() != self._learnt.min_speed:
            self._learn(self._learnt.delay, self._learnt.lag)

    def _sample_until(self, stamp: float) -> None:
        # Each end of a window is rounded, with a variance of a twelfth of the resolution squared.
        noise = self.wheel_resolution / math.sqrt(6)
        slow = min(max(_UNSTEADY_SPEED, self.stall.dead_band), 0.99 * self.stall.starts_at)
        time = max(self._next_sample_time, stamp - _LONGEST_BACKLOG)
        while time <= stamp:
            self._fit.add(time, self._commanded, self._measured, noise, slow)
            self._samples += 1
            time += self._sample_period()
        self._next_sample_time = time
        self._solve()

    def _sample_period(self) -> float:
        is_sure = self.longest_reaction - (self.delay + self.lag) <= _SURE_WITHIN
        if is_sure and self._samples >= _ENOUGH_SAMPLES:
            return _RESTFUL_SAMPLE_PERIOD
        return _SAMPLE_PERIOD

    def _solve(self) -> None:
        fitted = self.fitted = self._fit.solve()
        if fitted is None:
            self._learn(None, None)
        elif _is_known(fitted):
            self._learn(fitted.delay, fitted.lag)
        elif self._learnt.delay is not None:
            # Doubt has come back, so the slowest plausible reaction is the one to go by.
            self._learn(fitted.delay, fitted.longest_reaction - fitted.delay)

    def _learn(self, delay: float | None, lag: float | None) -> None:
        self._learnt = MotorResponse(delay, lag, self._slowest_moving_command())
        self.response = self.given.or_else(self._learnt)

    def _slowest_moving_command(self) -> float | None:
        """Return what a stall has shown (m/s), or else what friction does, or None.

        The controller makes up for friction, so motors without speed control may never stall. Once
        a robot has, the fit may have taken that stall for friction.
        """
        has_ever_stalled = self.stall.stalled_at > 0
        if has_ever_stalled:
            return self.stall.min_speed
        fitted = self.fitted
        if fitted is None or not _is_known(fitted) or fitted.friction_loss < _LEAST_FRICTION:
            return None
        return min(fitted.friction_loss + _FRICTION_MARGIN, self.largest_dead_band)


def _is_known(fitted: FittedResponse) -> bool:
    return fitted.longest_reaction - (fitted.delay + fitted.lag) <= _KNOWN_WITHIN
