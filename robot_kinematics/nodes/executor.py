"""An executor that costs little for each message. It is the one module that uses rclpy's insides.

rclpy's executor builds a new wait set twice for each callback, and visits every service, action
and QoS event of the node each time. That costs most nodes more than their own work does.

This one keeps its wait set, and calls the callbacks of subscriptions, timers and guard conditions
directly. The rare things, which are services, actions and tasks, only wake it: it then lets rclpy's
executor make one pass over them. QoS events, which merely log a warning, wait for the next pass.

Beyond the public API it uses `_rclpy.WaitSet` and the entities' handles, as rclpy's executor has
done since Humble. Ask `is_supported` first. Callbacks must be plain functions, timers must run
on the steady clock, and only the spinning thread may reset a timer or destroy an entity.
"""

import inspect
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.guard_condition import GuardCondition
from rclpy.impl.implementation_singleton import rclpy_implementation as _rclpy
from rclpy.subscription import Subscription
from rclpy.timer import Timer
from rclpy.waitable import NumberOfEntities

from robot_kinematics.nodes.messages import NANOSECONDS_IN_A_SECOND

# rclpy's executor makes a pass at least this often (s), for the QoS events.
_PASS_PERIOD = 1.0
# What is used of each class in `_rclpy`.
_INSIDES = {
    "WaitSet": ("clear_entities", "add_subscription", "wait", "get_ready_entities"),
    "Subscription": ("pointer", "take_message"),
    "Timer": ("call_timer",),
    "GuardCondition": ("pointer",),
}


def take_waiting(subscription: Any) -> Any:
    """Return the oldest message in the subscription's queue, or None."""
    taken = _take(subscription)
    return None if taken is None else taken[0]


def is_supported() -> bool:
    """Return whether this rclpy still has the insides that `LeanExecutor` uses."""
    return all(
        hasattr(getattr(_rclpy, kind, None), name)
        for kind, names in _INSIDES.items()
        for name in names
    )


class LeanExecutor(SingleThreadedExecutor):
    """Spins nodes on one thread."""

    def __init__(self, context: Any = None) -> None:
        super().__init__(context=context)
        self._alarm = GuardCondition(None, None, context=self.context)
        self._wait_set: _WaitSet | None = None
        self._passed_at = -math.inf

    def spin_once(self, timeout_sec: float | None = None) -> None:
        """Wait until something is ready, and run the callbacks of all that is."""
        wait_set = self._wait_set
        if wait_set is None:
            wait_set = self._wait_set = _WaitSet(self.get_nodes(), self._alarm, self.context)
            self.note_new_entities()
        calls, has_other_work = wait_set.wait(math.inf if timeout_sec is None else timeout_sec)
        for call in calls:
            call()
            self.follow_up()
        if has_other_work or time.monotonic() - self._passed_at > _PASS_PERIOD:
            self._pass_to_rclpy()

    def note_new_entities(self) -> None:
        """Override to learn that a node has gained or lost an entity."""

    def follow_up(self) -> None:
        """Override to do more after each callback."""

    def wake(self) -> None:
        """End the wait. A node calls this whenever it gains or loses an entity."""
        self._wait_set = None
        self._alarm.trigger()

    def create_task(self, callback: Any, *args: Any, **kwargs: Any) -> Any:
        task = super().create_task(callback, *args, **kwargs)
        self._alarm.trigger()
        return task

    def can_execute(self, entity: Any) -> bool:
        """Keep from rclpy's executor what `spin_once` serves itself."""
        if isinstance(entity, Subscription | Timer | GuardCondition):
            return False
        return bool(super().can_execute(entity))

    def _pass_to_rclpy(self) -> None:
        self._passed_at = time.monotonic()
        while True:
            try:
                task, _, _ = self.wait_for_ready_callbacks(timeout_sec=0.0)
            except TimeoutException:
                return
            task()
            if error := task.exception():
                raise error
            self.follow_up()


class _WaitSet:
    """The entities that some nodes have at one time, and what to call when each is ready."""

    def __init__(self, nodes: list[Any], alarm: Any, context: Any) -> None:
        self._timers = [timer for node in nodes for timer in node.timers]
        subscriptions = [each for node in nodes for each in node.subscriptions]
        guards = [guard for node in nodes for guard in node.guards]
        services = [service for node in nodes for service in node.services]
        clients = [client for node in nodes for client in node.clients]
        waitables = [each for node in nodes for each in node.waitables]
        self._actions = [each for each in waitables if not each.get_num_entities().num_events]

        self._calls: dict[int, Callable[[], None]] = {}
        for subscription in subscriptions:
            wants_info = _wants_message_info(subscription.callback)
            self._calls[subscription.handle.pointer] = partial(_deliver, subscription, wants_info)
        for guard in guards:
            self._calls[guard.handle.pointer] = guard.callback

        size = NumberOfEntities(len(subscriptions), len(guards) + 1, 0, len(clients), len(services))
        for action in self._actions:
            size += action.get_num_entities()
        self._handle = _rclpy.WaitSet(
            size.num_subscriptions,
            size.num_guard_conditions,
            size.num_timers,
            size.num_clients,
            size.num_services,
            size.num_events,
            context.handle,
        )
        self._entries = [
            *((self._handle.add_subscription, each.handle) for each in subscriptions),
            *((self._handle.add_guard_condition, each.handle) for each in (*guards, alarm)),
            *((self._handle.add_service, each.handle) for each in services),
            *((self._handle.add_client, each.handle) for each in clients),
        ]

    def wait(self, timeout: float) -> tuple[list[Callable[[], None]], bool]:
        """Return the calls that are due within `timeout` (s), and whether other work is."""
        # Timers only shorten the wait. In the wait set, each reset of one would end that at once.
        start = time.monotonic()
        delays = {timer: _time_until_due(timer) for timer in self._timers}
        ready = self._wait_for_entities(min(timeout, _PASS_PERIOD, *delays.values()))
        waited = time.monotonic() - start

        timer_calls = [partial(_fire, timer) for timer, delay in delays.items() if delay <= waited]
        calls = [self._calls[address] for address in ready if address in self._calls]
        return timer_calls + calls, len(calls) < len(ready)

    def _wait_for_entities(self, timeout: float) -> list[int]:
        """Return the address of each entity that is ready within `timeout` (s)."""
        handle = self._handle
        # A wait removes whatever is not ready, so everything is added again each time.
        handle.clear_entities()
        for add, entity in self._entries:
            add(entity)
        for action in self._actions:
            action.add_to_wait_set(handle)
        handle.wait(math.ceil(max(timeout, 0.0) * NANOSECONDS_IN_A_SECOND))

        ready = []
        for kind in ("timer", "subscription", "guard_condition", "service", "client"):
            ready += handle.get_ready_entities(kind)
        return ready


def _wants_message_info(callback: Callable[..., None]) -> bool:
    try:
        inspect.signature(callback).bind("message")
    except TypeError:
        return True
    return False


def _take(subscription: Any) -> tuple[Any, Any] | None:
    """Return a message and its info. An earlier callback may have destroyed the subscription."""
    try:
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    except InvalidHandle:
        return None
    return taken


def _deliver(subscription: Any, wants_info: bool) -> None:
    taken = _take(subscription)
    if taken is None:
        return
    message, info = taken
    if wants_info:
        subscription.callback(message, info)
    else:
        subscription.callback(message)


def _time_until_due(timer: Any) -> float:
    nanoseconds = timer.time_until_next_call()
    return math.inf if nanoseconds is None else nanoseconds / NANOSECONDS_IN_A_SECOND


def _fire(timer: Any) -> None:
    """An earlier callback may have cancelled the timer, or started it anew."""
    if timer.is_ready():
        timer.handle.call_timer()
        timer.callback()
