"""A Bool topic that must not be missed: the emergency stop, a lock or a bumper."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import Bool

from robot_kinematics.nodes.base import RobotNode, sensor_qos
from robot_kinematics.safety.stops import StopState

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_QUEUE = 10
# Humble's rclpy does not tell a callback when a message was sent.
_HAS_MESSAGE_INFO = hasattr(Subscription, "CallbackType")


class StopInput:
    """Hears plain, latched and best-effort publishers, and calls back with the state each time."""

    def __init__(
        self, node: RobotNode, callback: Callable[[bool], None], topic: str = "emergency_stop"
    ) -> None:
        self._node = node
        self._callback = callback
        self._topic = node.resolve_topic_name(topic)
        self._state = StopState(time.monotonic())
        self._hears_best_effort = False
        latched = QoSProfile(depth=_QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._subscribe(QoSProfile(depth=_QUEUE), self._state.hear_live)
        self._subscribe(latched, self._state.hear_latched)
        node.add_chore(self._follow_publishers)

    @property
    def is_unknown(self) -> bool:
        """Whether the node has only just started, so that a latched stop may be on its way."""
        now = time.monotonic()
        if not self._state.is_settling(now):
            return False
        durabilities = [profile.durability for profile in self._publishers_profiles()]
        return self._state.is_unknown(now, durabilities.count(DurabilityPolicy.TRANSIENT_LOCAL))

    def _publishers_profiles(self) -> list[QoSProfile]:
        return [each.qos_profile for each in self._node.get_publishers_info_by_topic(self._topic)]

    def _subscribe(self, profile: QoSProfile, hear: Callable[[bool, int | None], None]) -> None:
        def receive_with_info(message: Bool, info: Any) -> None:
            hear(bool(message.data), info.get("source_timestamp") or None)
            self._callback(self._state.is_on)

        def receive(message: Bool) -> None:
            receive_with_info(message, {})

        # One of the subscriptions hears each publisher, so a warning about another would mislead.
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        callback = receive_with_info if _HAS_MESSAGE_INFO else receive
        self._node.create_subscription(Bool, self._topic, callback, profile, event_callbacks=quiet)

    def _follow_publishers(self) -> None:
        if self._hears_best_effort or not self._node.count_publishers(self._topic):
            return
        reliabilities = [profile.reliability for profile in self._publishers_profiles()]
        if ReliabilityPolicy.BEST_EFFORT in reliabilities:
            self._hears_best_effort = True
            self._subscribe(sensor_qos(_QUEUE), self._state.hear_live)
