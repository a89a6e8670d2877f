"""Drives the calibration pattern on a running graph, and records it."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import rclpy
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import String

from robot_kinematics.behaviors.sources import teleop_topic
from robot_kinematics.errors import InputError
from robot_kinematics.formats.bag_writer import BagWriter
from robot_kinematics.geometry import ORIGIN, STOP, Twist
from robot_kinematics.nodes.base import LATCHED, RobotNode, sensor_qos
from robot_kinematics.nodes.messages import frame_of, pose_of, seconds_of
from robot_kinematics.nodes.outputs import VelocityOutput
from robot_kinematics.nodes.sensing import scan_of
from robot_kinematics.nodes.stop_input import StopInput
from robot_kinematics.nodes.velocity_input import VelocityInput
from robot_kinematics.self_calibration.pattern import CalibrationPattern
from robot_kinematics.self_calibration.preflight import Preflight

# The time between two commands (s).
_PERIOD = 0.05
# The longest wait for a message (s). It must not vary: rclpy would then start each round anew, and
# the busiest subscription would starve the rest.
_POLL_PERIOD = 0.005
# The robot's nodes get this long (s) to be discovered and heard.
_DISCOVERY_TIME = 15.0
# Messages wait in queues of this length, so that none is lost while the bag is written.
_QUEUE = 50
# The last zero command gets this long (s) to leave.
_FAREWELL_TIME = 0.2


class CalibrationClient(RobotNode):
    """Converts messages for a `Preflight`, a `CalibrationPattern` and a bag.

    Attributes:
        arbiter_reason: What the arbiter last said of its command.
    """

    NAME = "self_calibrate"

    def __init__(self, executor: SingleThreadedExecutor, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._spinner = executor
        self._preflight = Preflight(self.robot.lidars[0])
        self._pattern: CalibrationPattern | None = None
        self._bag: BagWriter | None = None
        self.arbiter_reason = ""

        self._teleop_topic = teleop_topic(self.robot)
        self._output = VelocityOutput(self, self._teleop_topic)
        self._arbiter_parameters = self.create_client(GetParameters, "arbiter/get_parameters")
        self.add_chore(self._ask_the_arbiter)
        self._stop_input = StopInput(self, self._on_emergency_stop)
        VelocityInput(self, "cmd_vel_out", self._on_command)
        self.create_subscription(JointState, "joint_states", self._on_joints, sensor_qos(_QUEUE))
        scan_topic = self._preflight.lidar.topic
        self.create_subscription(LaserScan, scan_topic, self._on_scan, sensor_qos(_QUEUE))
        self.create_subscription(Odometry, "odom", self._on_odometry, sensor_qos())
        self.create_subscription(String, "reason", self._on_reason, LATCHED)

    def wait_until_ready(self) -> None:
        """Listen until the robot may drive, or else raise an InputError that says why not."""
        deadline = time.monotonic() + _DISCOVERY_TIME
        # Whatever has queued up since the last look comes first.
        self._spin_for(_FAREWELL_TIME)
        while self._preflight.problem or self._stop_input.is_unknown:
            if time.monotonic() > deadline:
                raise InputError(self._preflight.problem or "the emergency stop does not answer.")
            self._spin_for(_PERIOD)

    def drive(self, pattern: CalibrationPattern, bag: BagWriter, each: Callable[[], None]) -> None:
        """Drive the pattern to its end, calling `each` after every command. It ends with a zero."""
        self._pattern = pattern
        self._bag = bag
        try:
            while not pattern.status.is_finished:
                self._spin_for(_PERIOD)
                self._output.publish(pattern.step(self.now()))
                each()
        finally:
            self._pattern = None
            self._bag = None
            self._output.publish(STOP)
            time.sleep(_FAREWELL_TIME)

    def _spin_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._spinner.spin_once(timeout_sec=_POLL_PERIOD)

    def _ask_the_arbiter(self) -> None:
        self._preflight.is_commanded = self.count_subscribers(self._teleop_topic) > 0
        if not self._preflight.is_guard_on and self._arbiter_parameters.service_is_ready():
            request = GetParameters.Request(names=["guard"])
            self._arbiter_parameters.call_async(request).add_done_callback(self._on_answer)

    def _on_answer(self, future: Any) -> None:
        values = future.result().values
        self._preflight.is_guard_on = values[0].bool_value if values else None

    def _on_emergency_stop(self, is_stopped: bool) -> None:
        self._preflight.is_stopped = is_stopped
        if is_stopped and self._pattern is not None:
            self._pattern.abort("the emergency stop was pressed.")

    def _on_reason(self, message: String) -> None:
        self.arbiter_reason = message.data

    def _on_odometry(self, message: Odometry) -> None:
        self._preflight.has_odometry = True
        if self._pattern is not None:
            self._pattern.locate(pose_of(message.pose.pose), self.now())

    def _on_command(self, twist: Twist) -> None:
        if self._bag is not None:
            self._bag.add_command(twist, self.arrival().date)

    def _on_joints(self, message: JointState) -> None:
        now, stamp = self._times(message)
        self._preflight.joint_offset = stamp - now
        if self._bag is not None:
            self._bag.add_joints(message.name, message.position, message.velocity, now, stamp)

    def _on_scan(self, message: LaserScan) -> None:
        now, stamp = self._times(message)
        self._preflight.scan_offset = stamp - now
        self._preflight.scan_frame = frame_of(message)
        if self._bag is not None:
            lidar = self._preflight.lidar
            scan = scan_of(message, ORIGIN, False)
            self._bag.add_scan(lidar.topic, lidar.name, scan, now, stamp)

    def _times(self, message: Any) -> tuple[float, float]:
        """Return a message's arrival and its stamp, for which a missing one is the arrival."""
        now = self.arrival().date
        stamp = seconds_of(message.header.stamp)
        return now, (stamp if stamp else now)


@contextmanager
def connected(robot: str, namespace: str, use_sim_time: bool) -> Iterator[CalibrationClient]:
    """Yield a client in the graph of this robot file. Signals are left to the caller."""
    parameters = [Parameter("robot", value=robot), Parameter("use_sim_time", value=use_sim_time)]
    # As in the launch files, a namespace has a clock of its own.
    arguments = ["--ros-args", "-r", "/clock:=clock"]
    with ExitStack() as cleanup:
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        cleanup.callback(context.try_shutdown)
        executor = SingleThreadedExecutor(context=context)
        client = CalibrationClient(
            executor,
            context=context,
            namespace=namespace,
            parameter_overrides=parameters,
            cli_args=arguments,
        )
        cleanup.callback(client.destroy_node)
        cleanup.enter_context(client.cleanup)
        executor.add_node(client)
        cleanup.callback(executor.shutdown)
        yield client
