"""A velocity topic whose publishers may send Twist, TwistStamped or both."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import rclpy
from geometry_msgs.msg import Twist as TwistMessage
from geometry_msgs.msg import TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from robot_kinematics.geometry import Twist
from robot_kinematics.nodes.base import RobotNode, sensor_qos
from robot_kinematics.nodes.messages import twist_of

_TYPES_BY_NAME = {
    "geometry_msgs/msg/Twist": TwistMessage,
    "geometry_msgs/msg/TwistStamped": TwistStamped,
}


class VelocityInput:
    """Hears either type on one topic, by following the type of its publishers.

    Stamps are ignored, because many senders leave them at zero or have another clock.
    """

    def __init__(self, node: RobotNode, topic: str, callback: Callable[[Twist], None]) -> None:
        self._node = node
        self._topic = topic
        self._callback = callback
        self._full_name = node.resolve_topic_name(topic)
        self._hears_both = False
        self._has_heard_lately = False
        # A publisher in this very process fixes the type: a DDS participant holds only one.
        published = self._published_types()
        self._subscribe(TwistMessage if published == {TwistMessage} else TwistStamped)
        node.add_chore(self._follow_publishers)

    def _published_types(self) -> set[type]:
        publishers = self._node.get_publishers_info_by_topic(self._full_name)
        names = {publisher.topic_type for publisher in publishers}
        return {kind for name, kind in _TYPES_BY_NAME.items() if name in names}

    def _subscribe(self, kind: type) -> None:
        self._kind = kind
        self._subscription = self._node.create_subscription(
            kind, self._topic, self._receive, sensor_qos()
        )

    def _receive(self, message: Any) -> None:
        self._has_heard_lately = True
        twist = message.twist if isinstance(message, TwistStamped) else message
        self._callback(twist_of(twist))

    def _follow_publishers(self) -> None:
        # Counting publishers is far cheaper than asking for their types.
        known_publishers = 1 if self._has_heard_lately else 0
        self._has_heard_lately = False
        if self._hears_both or self._node.count_publishers(self._full_name) <= known_publishers:
            return
        published = self._published_types()
        for other in published - {self._kind}:
            if self._kind in published:
                self._hears_both = True
                self._listen_aside(other)
            else:
                self._node.destroy_subscription(self._subscription)
                self._subscribe(other)

    def _listen_aside(self, kind: type) -> None:
        """Hear a second type through a second DDS participant, on a thread of its own."""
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
