"""Sends one goal to a simulated graph, and records what truly happens."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import rclpy
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray as PoseArrayMessage
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Bool, String

from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import ORIGIN, Pose, PoseArray
from robot_kinematics.nodes.base import LATCHED, sensor_qos
from robot_kinematics.nodes.messages import pose_message, pose_of, seconds_of
from robot_kinematics.sim.moment import Moment
from robot_kinematics.status import Status, out_of_time
from robot_kinematics.world.scene import Scene

# Discovery may have finished on this side only, so a request is repeated this often (s).
_REPEAT_PERIOD = 1.0
# After the goal has ended, the robot is watched for this long (s) as it comes to rest.
_SETTLING_TIME = 0.5
# The longest wait for a message (s), after which the nodes and the deadline are checked.
_POLL_PERIOD = 0.1
_QUEUE_DEPTH = 10


def drive_to(
    goal: Pose, world: str, namespace: str, timeout: float, is_alive: Callable[[], bool]
) -> tuple[str, list[Moment]]:
    """Wait for the robot, switch the simulator to `world`, and send the goal.

    Returns:
        Why the drive failed, or an empty text, and its moments. It ends early after `timeout` (s),
        or as soon as `is_alive` returns False.
    """
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("demo", namespace=namespace, context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    deadline = time.monotonic() + timeout
    try:
        client = _Client(
            node, executor, world, may_go_on=lambda: time.monotonic() < deadline and is_alive()
        )
        client.drive_to(goal)
    finally:
        executor.shutdown()
        node.destroy_node()
        context.try_shutdown()
    return client.problem() if is_alive() else "a node ended.", client.moments


class _Client:
    def __init__(self, node: Any, executor: Any, world: str, may_go_on: Callable[[], bool]) -> None:
        self.moments: list[Moment] = []
        self._node = node
        self._executor = executor
        self._world = world
        self._may_go_on = may_go_on
        self._is_ready = False
        self._has_collided = False
        self._status = Status.IDLE
        self._reason = ""
        self._odometry = ORIGIN
        self._plan: PoseArray | None = None
        self._scene = Scene(load_world(world)).snapshot()

        self._goals = node.create_publisher(PoseStamped, "goal_pose", _QUEUE_DEPTH)
        self._parameters = node.create_client(SetParameters, "simulator/set_parameters")
        for kind, topic, hear, qos in (
            (Bool, "ready", self._on_ready, LATCHED),
            (GoalStatus, "goal_status", self._on_status, LATCHED),
            (String, "goal_reason", self._on_reason, LATCHED),
            (Path, "plan", self._on_plan, _QUEUE_DEPTH),
            (DiagnosticArray, "diagnostics", self._on_diagnostics, _QUEUE_DEPTH),
            (Odometry, "odom", self._on_odometry, sensor_qos(1)),
            (Odometry, "ground_truth", self._on_truth, sensor_qos(1)),
            (PoseArrayMessage, "ground_truth_people", self._on_people, sensor_qos(1)),
        ):
            node.create_subscription(kind, topic, hear, qos)

    def drive_to(self, goal: Pose) -> None:
        self._spin_until(lambda: self._is_ready and self._goals.get_subscription_count() > 0)
        self._switch_world()
        message = PoseStamped(pose=pose_message(goal))
        message.header.frame_id = "map"
        while self._status == Status.IDLE and self._may_go_on():
            self._goals.publish(message)
            self._spin_until(lambda: self._status != Status.IDLE, _REPEAT_PERIOD)
        self._spin_until(lambda: self._status.is_finished or self._has_collided)
        self._spin_until(lambda: False, _SETTLING_TIME)

    def problem(self) -> str:
        """Return why the goal was not reached, or an empty text if it was."""
        if self._has_collided:
            return "the robot touched something."
        if self._status == Status.SUCCEEDED:
            return ""
        return self._reason if self._status.is_finished else out_of_time(self._reason)

    def _switch_world(self) -> None:
        parameter = Parameter("world", value=self._world).to_parameter_msg()
        self._spin_until(self._parameters.service_is_ready)
        while self._may_go_on():
            reply = self._parameters.call_async(SetParameters.Request(parameters=[parameter]))
            self._spin_until(reply.done, _REPEAT_PERIOD)
            if reply.done():
                return

    def _spin_until(self, is_done: Callable[[], bool], seconds: float = math.inf) -> None:
        end = time.monotonic() + seconds
        while not is_done() and time.monotonic() < end and self._may_go_on():
            self._executor.spin_once(timeout_sec=_POLL_PERIOD)

    def _on_ready(self, message: Bool) -> None:
        self._is_ready = message.data

    def _on_status(self, message: GoalStatus) -> None:
        self._status = Status(message.status)

    def _on_reason(self, message: String) -> None:
        self._reason = message.data

    def _on_plan(self, message: Path) -> None:
        self._plan = np.array([pose_of(each.pose) for each in message.poses])

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if any(each.key == "collided" and each.value == "True" for each in status.values):
                self._has_collided = True

    def _on_odometry(self, message: Odometry) -> None:
        self._odometry = pose_of(message.pose.pose)

    def _on_people(self, message: PoseArrayMessage) -> None:
        people = tuple((each.position.x, each.position.y) for each in message.poses)
        self._scene = self._scene._replace(people=people)

    def _on_truth(self, message: Odometry) -> None:
        if self._status == Status.IDLE:
            return
        now = seconds_of(message.header.stamp)
        pose = pose_of(message.pose.pose)
        self.moments.append(
            Moment(now, pose, self._scene, self._odometry, self._plan, self._reason)
        )
