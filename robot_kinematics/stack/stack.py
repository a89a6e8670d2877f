"""The whole robot's software as one object: readings in, joint commands out.

It holds the components of the nodes, and passes between them what the topics would:

    joints -> odometer -> navigator -> controller -> arbiter -> bridge -> joint commands
                  v           ^                       ^   ^
     scans -> localizer --> map frame, scans    sensors   teleop
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from robot_kinematics.chassis.kinematics import JointMotion
from robot_kinematics.control.precision import GoalError
from robot_kinematics.control.supervisor import ControllerSupervisor
from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.geometry import ORIGIN, Array, Pose, PoseArray, Twist
from robot_kinematics.navigation.executor import ControllerReport
from robot_kinematics.navigation.mission import Mission
from robot_kinematics.navigation.path_executor import PathExecutor
from robot_kinematics.odometry.imu import IMU, ImuInput
from robot_kinematics.odometry.monitor import OdometryMonitor
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.inputs import usual_source
from robot_kinematics.robot.motors import MotorResponse
from robot_kinematics.robot.scan import Scan
from robot_kinematics.robot.sensors import Bumper, Lidar, RangeFinder
from robot_kinematics.safety.arrival import position_uncertainty, with_uncertainty
from robot_kinematics.safety.frames import FrameNames, FrameTracker
from robot_kinematics.stack.components import BehaviorChoice, Components, build_components
from robot_kinematics.stack.map_frame import MapFrame
from robot_kinematics.status import Status
from robot_kinematics.world.description import Grid, Place, World

if TYPE_CHECKING:
    from robot_kinematics.localization.localizer import Localizer

_FRAMES = FrameNames()
# Odometry's inputs are checked this often (s).
_ODOMETRY_CHECK_PERIOD = 0.25


class Stack:
    """Odometry, control, behaviours, navigation and the bridge, for your own simulator or hardware.

    It makes the same decisions as the nodes. It reads no clock, starts no thread, and gives the
    same output for the same input. Times are seconds on any one clock. Goals and `pose` are in the
    map frame. Without a localiser that is the odometry frame.

    Args:
        robot: The robot, as from `load_robot`.
        start: Where the robot begins, in the odometry frame.
        navigate: Whether to map what the lidars see, and plan round it.
        localize: Whether to correct odometry by matching the first lidar's scans to `known_map`,
            or without one to the scans that it has kept.
        known_map: Obstacles and named places that are known in advance. It implies `navigate`.
        behavior: A behaviour file, a bundled name, the result of `load_behavior`, or a behaviour.
        parameters: Values by the names that `--param` takes, such as `{"k_rho": 1.5}`.

    Raises:
        InputError: A parameter or the behaviour is wrong.
    """

    def __init__(
        self,
        robot: Robot,
        start: Pose = ORIGIN,
        navigate: bool = False,
        localize: bool = False,
        known_map: World | None = None,
        behavior: BehaviorChoice | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        components = build_components(robot, navigate, known_map, behavior, parameters, localize)
        self._wire(robot, start, components)

    @classmethod
    def _of(cls, robot: Robot, start: Pose, components: Components) -> Stack:
        """Wire components that were built elsewhere, as those given to a `Simulation` are."""
        stack = cls.__new__(cls)
        stack._wire(robot, start, components)
        return stack

    def _wire(self, robot: Robot, start: Pose, components: Components) -> None:
        if not Pose(*start).is_finite():
            raise InputError(f"'start' is {shorten(start)}. Give three finite numbers.")
        self._robot = robot
        self._sensors = {sensor.name: sensor for sensor in robot.sensors}
        self._components = components
        self._odometer = components.odometer
        self._odometer.set_pose(Pose(*start))
        self._imu = ImuInput(robot, self._odometer) if components.imu_settings.use_imu else None
        self._odometry_monitor: OdometryMonitor | None = None
        self._odometry_checked_at = 0.0
        self._odometry_problems: dict[str, str] = {}
        self._arbiter = components.arbiter
        self._bridge = components.bridge
        self._localizer = components.localizer
        self._map_frame = MapFrame()
        if self._localizer is not None:
            self._map_frame.problem = self._localizer.problem
        self._frames = FrameTracker(_FRAMES, self._map_frame)
        self._supervisor = ControllerSupervisor(
            components.controller, self._frames, components.supervisor_settings
        )
        components.controller.share_motors(self._arbiter.motors)
        self._executor: PathExecutor | None = None
        if components.navigator is not None:
            self._executor = PathExecutor(components.navigator, self._frames, components.has_map)
            self._executor.settings = components.executor_settings
        self._follows_own_path = False
        # What the latest step would have published on `cmd_vel_out`, for a simulation's bag.
        self._bridge_command: Twist | None = None
        self._arbiter_goal: Place | None = None

    @property
    def pose(self) -> Pose:
        """The best estimate of the robot's pose, in the map frame."""
        return self._map_frame.map_to_odom.compose(self._odometer.pose)

    @property
    def covariance(self) -> Array:
        """The covariance of the x (m), y (m) and yaw (rad) of `pose`, shaped (3, 3).

        It is the localizer's if that runs, and else the odometry's.
        """
        if self._localizer is not None:
            return self._localizer.covariance
        xx, xy, xyaw, yy, yyaw, yawyaw = self._odometer.covariance
        return np.array(((xx, xy, xyaw), (xy, yy, yyaw), (xyaw, yyaw, yawyaw)))

    @property
    def status(self) -> Status:
        """How the latest goal, path or mission is going."""
        return self._goal_owner.status

    @property
    def reason(self) -> str:
        """Why the goal ended as it did, or what holds the robot up. It is empty if all is well.

        After a success without a localiser, it says how uncertain the final position is.
        """
        if self.status == Status.SUCCEEDED and not self._frames.has_localiser:
            return with_uncertainty(self._plain_reason, self._uncertainty)
        return self._plain_reason

    @property
    def _uncertainty(self) -> float:
        """The longer half-axis of the 95% ellipse around `pose` (m)."""
        (xx, xy, _), (_, yy, _), _ = self.covariance.tolist()
        return position_uncertainty(xx, xy, yy)

    @property
    def _plain_reason(self) -> str:
        owner = self._goal_owner
        if owner.reason or owner.status.is_finished:
            return owner.reason
        holdups = (
            self._map_frame.problem,
            self._supervisor.warning,
            self._arbiter.fault,
            *self._bridge.problems.values(),
        )
        ignored_inputs = (self._odometry_problems.get(kind) for kind in ("conflict", "imu"))
        return next((text for text in (*holdups, *ignored_inputs) if text), "")

    @property
    def odometry_problems(self) -> dict[str, str]:
        """What the odometry node's diagnostics would say, by a short name of each problem."""
        return dict(self._odometry_problems)

    @property
    def final_error(self) -> GoalError | None:
        """How far from its goal, by `pose`, the latest job ended. It is None while one runs."""
        return self._goal_owner.final_error

    @property
    def motors(self) -> MotorResponse:
        """The motors' delay, lag and slowest speed, as far as they are given or learnt."""
        return self._arbiter.motors.response

    @property
    def stops_reached(self) -> int:
        """How many stops of the latest mission the robot has reached. A goal is one stop."""
        owner = self._goal_owner
        if isinstance(owner, PathExecutor):
            return owner.navigator.reached
        return 1 if owner.status == Status.SUCCEEDED else 0

    def read_joints(
        self,
        names: Sequence[str],
        positions: Sequence[float],
        now: float,
        stamp: float | None = None,
        velocities: Sequence[float] = (),
    ) -> None:
        """Take the content of one JointState.

        Args:
            names: Some or all of the robot's joints. Other names are passed over.
            positions: Their angles (rad).
            now: When the reading arrived (s).
            stamp: When it was measured (s). None means `now`.
            velocities: Their speeds (rad/s), which are used for joints that have no position.
        """
        self._bridge.read_joints(names, positions, now, now)
        odometer = self._odometer
        if not odometer.update(now if stamp is None else stamp, names, positions, velocities):
            return
        if self._odometry_monitor is not None:
            self._odometry_monitor.count_sample()
        pose = odometer.pose
        twist = odometer.twist
        self._arbiter.locate(pose, twist, now, odometer.stamp)
        if self._localizer is not None:
            self._localizer.locate(pose, twist, now, odometer.stamp)
            self._map_frame.update(self._localizer.map_to_odom, now)
            self._map_frame.problem = self._localizer.problem
        self._supervisor.locate(pose, twist, now, odometer.stamp)
        if self._executor is not None:
            self._executor.locate(pose, twist, odometer.stamp)

    def sense(
        self,
        sensor: str,
        reading: Scan | float | bool | Sequence[float],
        now: float,
        stamp: float | None = None,
    ) -> None:
        """Take one reading of a sensor.

        Args:
            sensor: The name of a sensor or a lock in the robot file, or "imu" for the gyro.
            reading: A `Scan`, a range (m), the state of a bumper or a lock, or a yaw rate (rad/s).
                A scan with no mount of its own gets the one in the robot file. The gyro may also
                give its rates about its own x, y and z, which the robot file's `imu` then turns.
            now: When the reading arrived (s).
            stamp: When it was measured (s), which for a scan is its first beam. None means `now`.
                A lidar's `delay` in the robot file is taken off it.

        Raises:
            InputError: The robot has no such sensor, or the reading is of another kind.
        """
        stamp = now if stamp is None else stamp
        if isinstance(reading, Scan):
            scan = self._mounted(sensor, reading)
            if isinstance(lidar := self._sensors.get(sensor), Lidar):
                stamp = lidar.measured_at(stamp, now)
            self._arbiter.sense(sensor, scan, now, stamp)
            if self._localizer is not None:
                self._localizer.sense(sensor, scan, now, stamp)
            if self._executor is not None:
                self._executor.sense(scan, now, stamp)
        elif sensor == IMU and sensor not in self._sensors:
            self._sense_imu(reading, now, stamp)
        elif isinstance(reading, Sequence):
            raise InputError(f"{shorten(sensor)} got {shorten(reading)}. Give one value.")
        else:
            reading = self._as_switch_or_range(sensor, reading)
            self._arbiter.sense(sensor, reading, now, stamp)
            declared = self._sensors.get(sensor)
            if self._executor is not None and isinstance(declared, RangeFinder | Bumper):
                self._executor.feel(declared, reading, now, stamp)

    def teleop(self, twist: Twist, now: float) -> None:
        """Take one message on `cmd_vel`. It times out unless it is repeated."""
        self._command("teleop", Twist(*twist), now)

    def set_emergency_stop(self, stopped: bool) -> None:
        """Take one message on `emergency_stop`. True halts the wheels and cancels the goal."""
        for component in (self._bridge, self._arbiter, self._supervisor, self._executor):
            if component is not None:
                component.set_emergency_stop(bool(stopped))

    def set_speed_limit(self, speed: float) -> None:
        """Change the parameter `speed_limit` (m/s), which caps every input. 0 lifts it.

        Raises:
            InputError: The speed is out of the parameter's range.
        """
        self._arbiter.settings = replace(self._arbiter.settings, speed_limit=float(speed))

    def set_gait(self, gait: str) -> None:
        """Change the parameter `gait`. A legged robot blends into it as it walks.

        Raises:
            InputError: A legged robot has no such gait.
        """
        self._bridge.settings = replace(self._bridge.settings, gait=gait)

    def read_attitude(self, roll: float, pitch: float) -> None:
        """Take the base frame's roll and pitch (rad). A legged robot stops past `max_tilt`."""
        if math.isfinite(roll) and math.isfinite(pitch):
            self._bridge.read_tilt(math.acos(math.cos(roll) * math.cos(pitch)))

    def set_map_to_odom(self, pose: Pose, now: float) -> None:
        """Take an outside localiser's estimate of where the odometry frame is in the map.

        Call it as often as the localiser broadcasts. A goal fails if the calls cease.

        Raises:
            InputError: The Stack runs its own localizer.
        """
        if self._localizer is not None:
            raise InputError("the Stack's own localizer owns map to odom. Leave out localize=True.")
        self._map_frame.update(Pose(*pose), now)

    def set_initial_pose(self, pose: Pose) -> None:
        """Tell the localizer where the robot is in the map, as one message on `initialpose` does.

        Raises:
            InputError: The localizer does not run, or the pose is not finite.
        """
        localizer = self._required_localizer("an initial pose")
        localizer.set_pose(Pose(*pose))
        self._map_frame.map_to_odom = localizer.map_to_odom

    def built_map(self) -> Grid:
        """Return the map that the localizer has built, for `save_map` or a later `known_map`.

        Raises:
            InputError: The localizer does not run, was given a map, or has seen nothing yet.
        """
        return self._required_localizer("a built map").built_map()

    def set_goal(self, place: Place | Pose) -> None:
        """Drive to a place in the map frame, instead of any goal that is running."""
        if self._executor is None:
            self._supervisor.set_goal(Place(*place), _FRAMES.map)
        else:
            self.set_mission([place])

    def set_path(self, poses: Sequence[Pose] | PoseArray) -> None:
        """Follow poses in the map frame as they are, without planning. No poses cancel."""
        if not len(poses):
            self.cancel()
            return
        if self._executor is not None:
            self._executor.cancel()
        self._follows_own_path = True
        self._supervisor.set_path(np.array(poses, float), _FRAMES.map)

    def set_mission(self, stops: Sequence[Place | Pose | str]) -> None:
        """Visit places in the map frame, or named places of `known_map`, in order.

        A `Mission`, such as `load_mission` returns, can also wait, loop and skip.

        Raises:
            InputError: The navigator does not run, there are no stops, or a name is unknown.
        """
        if self._executor is None:
            raise InputError("a mission needs the navigator. Make the Stack with navigate=True.")
        waypoints = [stop if isinstance(stop, str) else Place(*stop) for stop in stops]
        self._executor.set_mission(Mission.of(waypoints, like=stops), _FRAMES.map)
        if self._follows_own_path:
            self._follows_own_path = False
            self._supervisor.cancel()

    def cancel(self) -> None:
        """End the running goal, path or mission. The robot brakes to a stop."""
        self._goal_owner.cancel()

    def step(self, now: float) -> JointMotion:
        """Return the joint commands. Call it at 20 to 200 Hz, whether or not a reading has come."""
        self._check_odometry(now)
        if self._executor is not None:
            self._navigate(self._executor, now)
        self._supervisor.limit_speed("arbiter", self._arbiter.settings.speed_limit)
        command = self._supervisor.step(now)
        if command is not None:
            self._command("controller", command, now)
        twist = self._arbitrate(now)
        self._supervisor.controller.hear_holdup(self._bridge.holdup or self._arbiter.holdup)
        self._bridge_command = twist
        if twist is not None:
            self._bridge.command(twist, now, now)
        motion = self._bridge.step(now, now)
        self._arbiter.motors.hear_bridge(self._bridge.twist, now)
        self._supervisor.controller.hear_bridge(self._bridge.twist, now)
        return motion

    @property
    def _goal_owner(self) -> PathExecutor | ControllerSupervisor:
        if self._executor is None or self._follows_own_path:
            return self._supervisor
        return self._executor

    def _required_localizer(self, wanted: str) -> Localizer:
        if self._localizer is None:
            raise InputError(f"{wanted} needs the localizer. Make the Stack with localize=True.")
        return self._localizer

    def _sense_imu(self, reading: float | Sequence[float], now: float, stamp: float) -> None:
        if self._imu is None:
            return
        rates = np.asarray(reading, float)
        if rates.shape == ():
            self._odometer.observe_yaw_rate(stamp, float(rates))
        elif rates.shape == (3,):
            self._imu.read(stamp, rates.tolist(), "", now)
        else:
            raise InputError(f"'{IMU}' got {shorten(reading)}. Give a yaw rate, or three rates.")

    def _check_odometry(self, now: float) -> None:
        if self._odometry_monitor is None:
            self._odometry_monitor = OdometryMonitor(self._odometer, now, self._imu)
        if abs(now - self._odometry_checked_at) >= _ODOMETRY_CHECK_PERIOD:
            self._odometry_checked_at = now
            self._odometry_problems = self._odometry_monitor.check(now)

    def _navigate(self, executor: PathExecutor, now: float) -> None:
        supervisor = self._supervisor
        report = ControllerReport(supervisor.goal_id, supervisor.status, supervisor.reason)
        executor.hear_controller(report)
        executor.navigator.guard_margin = self._arbiter.settings.guard_margin
        plan = executor.step(now)
        supervisor.limit_speed("navigator", executor.speed_limit)
        if plan is not None and not self._follows_own_path:
            supervisor.set_path(plan.poses, plan.frame or _FRAMES.odom, plan.id)

    def _arbitrate(self, now: float) -> Twist | None:
        owner = self._goal_owner
        goal = owner.active_goal
        if goal != self._arbiter_goal:
            self._arbiter_goal = goal
            self._arbiter.set_goal(goal)
        if not self._map_frame.problem:
            self._arbiter.world = self._frames.world_in_odom(now)
        twist = self._arbiter.step(now)
        if failure := self._arbiter.take_new_failure():
            owner.hear_behavior_failure(failure)
        return twist

    def _command(self, sender: str, twist: Twist, now: float) -> None:
        """Give a twist to whichever input of the arbiter listens on the sender's topic."""
        inputs = self._arbiter.inputs
        name = sender
        if sender not in inputs:
            topic = usual_source(sender).topic
            name = next((key for key, each in inputs.items() if each.topic == topic), sender)
        self._arbiter.command(name, twist, now)

    def _mounted(self, name: str, scan: Scan) -> Scan:
        """A robot whose file has no lidar takes a scan by any name, as the nodes take `scan`."""
        lidar = self._sensors.get(name)
        if isinstance(lidar, Lidar):
            if scan.mount == ORIGIN and not scan.upside_down:
                return replace(scan, mount=lidar.mount, upside_down=lidar.upside_down)
        elif lidar is not None or self._robot.lidars:
            lidars = [each.name for each in self._robot.lidars]
            raise InputError(f"there is no lidar {shorten(name)}. {suggest(name, lidars)}")
        return scan

    def _as_switch_or_range(self, name: str, reading: float | bool) -> float | bool:
        locks = [key for key, each in self._arbiter.inputs.items() if each.is_lock]
        switches = [*locks, *self._arbiter.floor_topics]
        sensor = self._sensors.get(name)
        if isinstance(sensor, Bumper) or name in switches:
            return bool(reading)
        if isinstance(sensor, Lidar):
            raise InputError(f"{shorten(name)} is a lidar. Give its reading as a Scan.")
        if sensor is None:
            known = [*self._sensors, *switches, IMU]
            raise InputError(f"there is no sensor {shorten(name)}. {suggest(name, known)}")
        return float(reading)
