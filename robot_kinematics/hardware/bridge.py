"""The hardware bridge's decisions: twists in, joint commands out, and a stop on any doubt.

The wheels halt at once, with no ramp, for an emergency stop, a wheel fault, a driver that is not
ready, a command that is not finite, and commands that have ceased. Only a command that arrives
after the cause has gone drives them again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from robot_kinematics.chassis.drive import Drive
from robot_kinematics.chassis.kinematics import JointMotion
from robot_kinematics.geometry import STOP, Twist
from robot_kinematics.odometry.joints import Joints
from robot_kinematics.robot.description import Robot
from robot_kinematics.safety.watchdog import FaultLatch, Watchdog
from robot_kinematics.safety.wheel_check import WheelCheck
from robot_kinematics.settings import Settings, setting

# Measured steering angles are trusted for this long (s).
_STEERING_TIMEOUT = 0.5
# After a timeout, zeros go out at the full rate for this long (s), in case some are lost.
_ZEROS_AT_FULL_RATE = 0.2


@dataclass(frozen=True)
class BridgeSettings(Settings):
    """When the bridge stops the wheels."""

    timeout: float = setting(
        0.5,
        "Every wheel stops after this long without a command (s).",
        low=0.02,
        high=10.0,
        live=True,
    )
    rate: float = setting(
        50.0, "How often the bridge steps its ramp and its watchdog (Hz).", low=10.0, high=1000.0
    )
    wheel_check: str = setting(
        "auto",
        "Whether to stop for a wheel that stalls or turns the wrong way. "
        "With `auto` it does so for every driver but `topics` and `gazebo`.",
        choices=("auto", "always", "never"),
    )
    gait: str = setting(
        "", "The gait of a legged robot. Empty means the one in the robot file.", live=True
    )
    max_tilt: float = setting(
        0.35,
        "A legged robot stops while `imu` shows it tilted by more than this (rad).",
        low=0.02,
        high=math.pi,
        live=True,
    )


class Bridge:
    """Ramps the joints toward the latest command, unless something holds them.

    Times are in seconds. `now` paces the ramp and may be a simulation's. `wall` is a clock that
    never stands still. A caller with one clock gives it for both.

    Args:
        robot: The robot to drive.
        settings: May be replaced while it runs.
        drives_hardware: Whether the driver reads real encoders, which `wheel_check: auto` asks.
    """

    def __init__(
        self, robot: Robot, settings: BridgeSettings | None = None, drives_hardware: bool = False
    ) -> None:
        self.settings = settings or BridgeSettings()
        self._steering_joints = robot.chassis.steering_joints
        self._drive = Drive(robot.chassis, robot.limits)
        self._joints = Joints(robot.chassis)
        self._watchdog = Watchdog()
        self._fault_latch = FaultLatch()
        self._wheel_check: WheelCheck | None = None
        choice = self.settings.wheel_check
        if choice == "always" or (choice == "auto" and drives_hardware):
            self._wheel_check = WheelCheck(robot)
        self._faulty_joints: set[str] = set()
        self._commanded_speeds: dict[str, float] = {}
        self._steering_angles: dict[str, float] = {}
        self._steering_read_at = -math.inf
        self.is_stopped = False
        """Whether the emergency stop is on."""
        self.ready_since = -math.inf
        """The wall time from which commands may drive. It is infinite while none may."""
        self.problems: dict[str, str] = {}
        """A sentence for each thing that is wrong, by a short name of its kind."""

    @property
    def needs_joints(self) -> bool:
        """Whether `read_joints` makes any difference to this robot."""
        return self._wheel_check is not None or bool(self._steering_joints)

    @property
    def is_at_rest(self) -> bool:
        """Whether the wheels are commanded to stand still, and will stay so."""
        return self._drive.is_at_rest

    @property
    def twist(self) -> Twist:
        """The twist that the last step sent to the motors."""
        return self._drive.twist

    @property
    def holdup(self) -> str:
        """The fault for which it ignores commands, or an empty text."""
        if not self._fault_latch.is_set:
            return ""
        return self.problems.get("tilt") or self.problems.get("wheel", "")

    def is_idle(self, now: float, wall: float) -> bool:
        """Return whether commands ceased so long ago that an occasional zero is enough."""
        return self._watchdog.age(now, wall) > self.settings.timeout + _ZEROS_AT_FULL_RATE

    def command(self, twist: Twist, now: float, wall: float) -> None:
        """Take a velocity command."""
        self._watchdog.feed(now, wall)
        self._fault_latch.note_command(twist != STOP, wall)
        self.problems.pop("stale", None)
        if self.is_stopped or self._fault_latch.is_set or wall < self.ready_since:
            self._drive.halt()
        elif not self._drive.command(twist):
            self.problems["command"] = (
                "cmd_vel_out is not finite, so the wheels stop. Check its sender."
            )
        elif twist != STOP:
            self.problems.pop("command", None)

    def set_emergency_stop(self, is_stopped: bool) -> None:
        """Halt the wheels and hold them, or let the next command drive them again."""
        self.is_stopped = is_stopped
        if is_stopped:
            self._drive.halt()

    def halt(self) -> None:
        """Stop the wheels at once. The next command may drive them again."""
        self._drive.halt()

    def read_joints(
        self, names: Sequence[str], positions: Sequence[float], now: float, wall: float
    ) -> None:
        """Take the measured angle (rad) of some or all of the joints."""
        if not self.needs_joints or len(positions) < len(names):
            return
        if self._joints.is_from_zero_publisher(now, names, positions):
            return
        angles = dict(zip(names, positions, strict=False))
        steering = {joint: angles[joint] for joint in self._steering_joints if joint in angles}
        if steering:
            self._steering_angles |= steering
            self._steering_read_at = wall
            self._drive.observe_steering(self._steering_angles)
        if self._wheel_check is not None:
            self._check_wheels(self._wheel_check, angles, now)

    def at_rest(self, motion: JointMotion) -> JointMotion:
        """Return a last command that leaves the robot safe after `motion`."""
        return JointMotion(dict.fromkeys(motion.speeds, 0.0), motion.steering, {})

    def read_tilt(self, tilt: float) -> None:
        """Take the base frame's angle from level (rad). Only a legged robot stops for it."""

    def step(self, now: float, wall: float) -> JointMotion:
        """Return the joint commands for this instant."""
        if self._steering_angles and wall - self._steering_read_at > _STEERING_TIMEOUT:
            self._steering_angles = {}
            self._drive.observe_steering(None)
        if self._has_timed_out(now, wall):
            if self._is_asked_to_move():
                self.problems["stale"] = (
                    "cmd_vel_out fell silent, so the wheels stop. Check the arbiter."
                )
            self._drive.halt()
        elif self._watchdog.fed_at_wall < self.ready_since:
            self._drive.halt()
        if self._drive.altered:
            self.problems["altered"] = (
                "cmd_vel_out asks for a twist that this chassis cannot make. It makes the nearest."
            )
        else:
            self.problems.pop("altered", None)
        motion = self._drive.step(now)
        self._commanded_speeds = motion.speeds
        return motion

    def _is_asked_to_move(self) -> bool:
        return not self._drive.is_at_rest

    def _has_timed_out(self, now: float, wall: float) -> bool:
        """It stops at the last step before the timeout, and not at the first one after it."""
        timeout = self.settings.timeout
        last_step_before = max(timeout - 1.0 / self.settings.rate, timeout / 2)
        return self._watchdog.age(now, wall) > last_step_before

    def _check_wheels(self, check: WheelCheck, angles: dict[str, float], now: float) -> None:
        faults = check.judge(now, self._commanded_speeds, angles)
        if faults:
            self._fault_latch.trip()
            self._drive.halt()
            self._faulty_joints = set(faults)
            check.has_seen_turning.clear()
            self.problems["wheel"] = " ".join(f"{joint} {text}" for joint, text in faults.items())
        elif self._faulty_joints and self._faulty_joints <= check.has_seen_turning:
            self._faulty_joints = set()
            del self.problems["wheel"]
