"""Hands messages from node to node inside one process, without DDS.

Each subscription stays in the ROS graph, and hears outside publishers as usual. A message skips
DDS only while every subscriber of its topic is in this process and keeps just the latest message.
Otherwise DDS carries it to all of them, so nobody hears it twice.
"""

from collections.abc import Iterable
from typing import Any

from rclpy.qos import DurabilityPolicy

from robot_kinematics.nodes.executor import LeanExecutor, take_waiting

# The longest chain of messages that one callback sets off. A longer one is a loop of topics, whose
# next message must wait, so that the other callbacks get their turn.
_LONGEST_CHAIN = 8


class Handover(LeanExecutor):
    """An executor that also delivers what its nodes hand to one another."""

    def __init__(self, context: Any = None) -> None:
        super().__init__(context)
        self._publishers: list[HandoverPublisher] = []
        # None stands for a message that DDS carries.
        self._waiting: dict[Any, Any] = {}

    def wrap(self, publisher: Any) -> "HandoverPublisher":
        """Return a publisher that takes the short way when it can."""
        wrapped = HandoverPublisher(publisher, self._waiting)
        self._publishers.append(wrapped)
        return wrapped

    def note_new_entities(self) -> None:
        subscriptions = [each for node in self.get_nodes() for each in node.subscriptions]
        eligible = [each for each in subscriptions if _keeps_only_the_latest(each)]
        for publisher in self._publishers:
            publisher.connect(eligible)
        for subscription in set(self._waiting).difference(eligible):
            del self._waiting[subscription]

    def follow_up(self) -> None:
        """Call the callback of each waiting message, and of those that they publish in turn."""
        for _ in range(_LONGEST_CHAIN):
            if not self._waiting:
                return
            for subscription in list(self._waiting):
                message = self._waiting.pop(subscription)
                if message is None:
                    message = take_waiting(subscription)
                if message is not None:
                    subscription.callback(message)


class HandoverPublisher:
    """A publisher whose subscribers may be in this process."""

    def __init__(self, publisher: Any, waiting: dict[Any, Any]) -> None:
        self._publisher = publisher
        self._waiting = waiting
        self._local: list[Any] = []
        self._has_used_dds = False

    def connect(self, subscriptions: Iterable[Any]) -> None:
        """Pick out the subscriptions to this publisher's topic."""
        topic = (self._publisher.topic_name, self._publisher.msg_type)
        self._local = [each for each in subscriptions if (each.topic_name, each.msg_type) == topic]

    def publish(self, message: Any) -> None:
        """Publish a message, or its bytes. Local subscribers get it after the present callback."""
        if not self._local:
            self._publisher.publish(message)
            return
        is_direct = self._can_skip_dds(message)
        if not is_direct:
            self._publisher.publish(message)
        for subscription in self._local:
            if is_direct and self._has_used_dds:
                # An older message, if DDS still holds one, must not come after this one.
                take_waiting(subscription)
            self._waiting[subscription] = message if is_direct else None
        self._has_used_dds = not is_direct

    def _can_skip_dds(self, message: Any) -> bool:
        is_raw = isinstance(message, bytes)
        if any(subscription.raw != is_raw for subscription in self._local):
            return False
        return bool(self._publisher.get_subscription_count() == len(self._local))


def _keeps_only_the_latest(subscription: Any) -> bool:
    profile = subscription.qos_profile
    return bool(profile.depth == 1 and profile.durability == DurabilityPolicy.VOLATILE)
