"""The life of a process that hosts nodes: start, spin, and stop safely whatever ends it."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from robot_kinematics.errors import InputError
from robot_kinematics.nodes.base import RobotNode
from robot_kinematics.nodes.executor import LeanExecutor, is_supported
from robot_kinematics.nodes.handover import Handover
from robot_kinematics.processes import ENDING_SIGNALS, output_that_never_blocks

# Once every node has stopped, the process gets this many seconds to close.
_LONGEST_EXIT = 5


def run_nodes(*kinds: type[RobotNode]) -> int:
    """Spin the nodes until a signal ends them, and return the exit status."""
    signals: deque[int] = deque()
    for number in (*ENDING_SIGNALS, signal.SIGTSTP):
        signal.signal(number, lambda received, _: signals.append(received))
    # Otherwise a terminal may freeze a background process that writes to it.
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    if sys.stderr is not None and sys.stderr.isatty():
        os.environ.setdefault("RCUTILS_COLORIZED_OUTPUT", "1")
    try:
        with output_that_never_blocks(), _started(kinds) as (executor, nodes):
            _spin(executor, nodes, signals)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


@contextmanager
def _started(kinds: Sequence[type[RobotNode]]) -> Iterator[tuple[Any, list[RobotNode]]]:
    """Make the nodes. On the way out, every one is stopped before any is destroyed."""
    # rclpy's own handler would close the context before a last zero command could leave.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with ExitStack() as cleanup, ExitStack() as stops:
        cleanup.callback(rclpy.try_shutdown)
        # Fast DDS can spin for ever as it closes, holding the GIL, if peers leave just then.
        stops.callback(signal.alarm, _LONGEST_EXIT)
        executor = _make_executor(len(kinds))
        handover = executor if isinstance(executor, Handover) else None
        nodes = []
        for kind in kinds:
            node = kind(handover=handover)
            cleanup.callback(node.destroy_node)
            cleanup.enter_context(node.cleanup)
            stops.callback(node.stop)
            executor.add_node(node)
            nodes.append(node)
        # One wake-up then serves the chores of all the nodes.
        for node in nodes:
            node.restart_chores()
        cleanup.enter_context(_waking_on_signals(nodes[0]))
        yield executor, nodes


def _make_executor(node_count: int) -> Any:
    if not is_supported():
        return SingleThreadedExecutor()
    return Handover() if node_count > 1 else LeanExecutor()


def _spin(executor: Any, nodes: Sequence[RobotNode], signals: deque[int]) -> None:
    while True:
        while not signals:
            executor.spin_once()
        if signals.popleft() != signal.SIGTSTP:
            return
        _suspend(nodes)


def _suspend(nodes: Sequence[RobotNode]) -> None:
    """Do what Ctrl-Z asks, once the robot is safe. This returns when the process is continued."""
    for node in nodes:
        node.suspend()
    os.kill(os.getpid(), signal.SIGSTOP)
    for node in nodes:
        node.resume()


@contextmanager
def _waking_on_signals(node: RobotNode) -> Iterator[None]:
    """Python runs a handler only once the executor's wait returns, so a signal ends that wait."""
    guard = node.create_guard_condition(lambda: None)
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)

    def watch() -> None:
        while os.read(reader, 1):
            guard.trigger()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(-1)
        os.close(writer)
        watcher.join()
        os.close(reader)
