"""Inputs that several nodes share: velocities of either type, stops and services."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import rclpy
from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from robot_kinematics.geometry import Twist
from robot_kinematics.nodes.base import LATCHED, RobotNode, sensor_qos
from robot_kinematics.nodes.messages import twist_of

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_LATCH_PATIENCE = 2.0
_VELOCITY_TYPES = {
    "geometry_msgs/msg/Twist": TwistMessage,
    "geometry_msgs/msg/TwistStamped": TwistStamped,
}


class StopInput:
    """A Bool that must not be missed, from a plain, latched or best-effort publisher.

    A message may be delivered twice.
    """

    def __init__(
        self, node: RobotNode, callback: Callable[[bool], None], topic: str = "emergency_stop"
    ) -> None:
        self._node, self._callback, self._topic = node, callback, node.resolve_topic_name(topic)
        self._settled = time.monotonic() + _LATCH_PATIENCE
        self._hears_best_effort = False
        for qos in (QoSProfile(depth=10), LATCHED):
            self._subscribe(qos)
        node.add_chore(self._follow_publishers)

    @property
    def is_pending(self) -> bool:
        """Just after the start, a latched stop may still be on its way."""
        return time.monotonic() < self._settled and any(
            qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in self._offers()
        )

    def _offers(self) -> list[QoSProfile]:
        return [each.qos_profile for each in self._node.get_publishers_info_by_topic(self._topic)]

    def _subscribe(self, qos: QoSProfile) -> None:
        # One of the subscriptions hears each publisher, so a warning about another would mislead.
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._node.create_subscription(Bool, self._topic, self._receive, qos, event_callbacks=quiet)

    def _receive(self, message: Bool) -> None:
        self._settled = 0.0
        self._callback(bool(message.data))

    def _follow_publishers(self) -> None:
        offers = () if self._hears_best_effort else self._offers()
        if any(qos.reliability == ReliabilityPolicy.BEST_EFFORT for qos in offers):
            self._hears_best_effort = True
            self._subscribe(sensor_qos(10))


def offer(node: RobotNode, name: str, act: Callable[[], object], refusal: str = "") -> None:
    """A Trigger service.

    It fails with `refusal` if `act` gives False, or with a text that it gives.
    """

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
