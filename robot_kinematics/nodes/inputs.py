"""Inputs that several nodes share: velocities of either type, stops and services."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import rclpy
from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from robot_kinematics.geometry import Twist
from robot_kinematics.nodes.base import LATCHED, RobotNode, sensor_qos
from robot_kinematics.nodes.messages import twist_of

_VELOCITY_TYPES = {
    "geometry_msgs/msg/Twist": TwistMessage,
    "geometry_msgs/msg/TwistStamped": TwistStamped,
}


def subscribe_emergency_stop(node: RobotNode, callback: Callable[[bool], None]) -> None:
    subscribe_stop(node, "emergency_stop", callback)


def subscribe_stop(node: RobotNode, topic: str, callback: Callable[[bool], None]) -> None:
    """Hear plain and latched publishers. A message may be delivered twice."""
    for qos in (sensor_qos(10), LATCHED):
        node.create_subscription(Bool, topic, lambda stop: callback(bool(stop.data)), qos)


def offer(node: RobotNode, name: str, act: Callable[[], object], refusal: str = "") -> None:
    """A Trigger service. It fails with `refusal` if `act` gives False, or with a text that it gives."""

    def serve(_: Any, response: Any) -> Any:
        result = act()
        response.message = refusal if result is False else result if isinstance(result, str) else ""
        response.success = not response.message
        return response

    node.create_service(Trigger, name, serve)


class VelocityInput:
    """Hears Twist and TwistStamped on one topic, by following its publishers' type.

    Stamps are ignored: the sender's clock may differ from this one.
    """

    def __init__(self, node: RobotNode, topic: str, callback: Callable[[Twist], None]) -> None:
        self._node, self._topic, self._callback = node, topic, callback
        self._full_name = node.resolve_topic_name(topic)
        self._subscribe(TwistStamped)
        self._hears_both = False
        node.add_chore(self._follow_publishers)

    def _subscribe(self, kind: type) -> None:
        self._kind = kind
        self._subscription = self._node.create_subscription(
            kind, self._topic, self._receive, sensor_qos()
        )

    def _receive(self, message: Any) -> None:
        self._callback(twist_of(getattr(message, "twist", message)))

    def _follow_publishers(self) -> None:
        if self._hears_both:
            return
        publishers = self._node.get_publishers_info_by_topic(self._full_name)
        kinds = {
            _VELOCITY_TYPES[p.topic_type] for p in publishers if p.topic_type in _VELOCITY_TYPES
        }
        for other in kinds - {self._kind}:
            if self._kind in kinds:
                self._hears_both = True
                self._listen_aside(other)
            else:
                self._node.destroy_subscription(self._subscription)
                self._subscribe(other)

    def _listen_aside(self, kind: type) -> None:
        """A DDS participant holds one type for a topic, so a second type needs a second one."""
        inbox: deque[Any] = deque(maxlen=1)

        def deliver() -> None:
            if inbox:
                self._receive(inbox.pop())

        arrival = self._node.create_guard_condition(deliver)

        def hand_over(message: Any) -> None:
            inbox.append(message)
            arrival.trigger()

        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        listener = rclpy.create_node(
            f"_{self._node.get_name()}_listener_{id(self)}",
            context=context,
            namespace=self._node.get_namespace(),
            start_parameter_services=False,
            enable_rosout=False,
        )
        listener.create_subscription(kind, self._full_name, hand_over, sensor_qos())
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(listener)
        thread = threading.Thread(target=executor.spin, daemon=True)
        thread.start()

        def close() -> None:
            executor.shutdown()
            thread.join()
            listener.destroy_node()
            context.try_shutdown()

        self._node.cleanup.callback(close)
