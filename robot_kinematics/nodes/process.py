"""The life of a process that hosts nodes: start, spin, and stop safely whatever ends it."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from robot_kinematics.errors import InputError
from robot_kinematics.nodes.base import RobotNode

_LONGEST_EXIT = 5


def run_nodes(*factories: Callable[[], RobotNode]) -> int:
    """Spin the nodes until SIGINT, SIGTERM or SIGHUP, and return the exit status."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: signals.append(received))
    # rclpy's own handler would close the context before a last zero command could leave.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        with ExitStack() as cleanup, ExitStack() as stops:
            cleanup.callback(rclpy.try_shutdown)
            # Fast DDS can spin for ever as it closes, holding the GIL, if peers leave just then.
            # So once every node has stopped, an alarm bounds the rest.
            stops.callback(signal.alarm, _LONGEST_EXIT)
            executor = SingleThreadedExecutor()
            for factory in factories:
                node = factory()
                cleanup.callback(node.destroy_node)
                cleanup.enter_context(node.cleanup)
                stops.callback(node.stop)
                executor.add_node(node)
            cleanup.callback(_wake_on_signal(node.create_guard_condition(lambda: None)))
            while not signals:
                executor.spin_once()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


def _wake_on_signal(guard: Any) -> Callable[[], None]:
    """Python runs a handler only once the executor's wait returns, so end that wait."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)

    def watch() -> None:
        if os.read(reader, 1):
            guard.trigger()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()

    def close() -> None:
        signal.set_wakeup_fd(-1)
        os.close(writer)
        watcher.join()
        os.close(reader)

    return close
