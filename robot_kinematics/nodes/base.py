"""What every node shares: the robot, parameters, time, slow chores and diagnostics."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, ClassVar, TypeVar

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from robot_kinematics.bringup.node_settings import CommonSettings
from robot_kinematics.geometry import Pose
from robot_kinematics.loading import load_robot
from robot_kinematics.nodes.diagnostics import Diagnostics
from robot_kinematics.nodes.handover import Handover
from robot_kinematics.nodes.messages import NANOSECONDS_IN_A_SECOND
from robot_kinematics.nodes.parameters import ParameterStore
from robot_kinematics.safety.clocks import Arrival, StampReader
from robot_kinematics.settings import Settings

S = TypeVar("S", bound=Settings)

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""The last message is kept for subscribers that join later."""

# The time between two rounds of the slow chores (s).
_CHORE_PERIOD = 0.2
# Diagnostics go out once a second, which is every this many rounds.
_CHORES_FOR_A_REPORT = 5
# A timer that is postponed next fires after this many of its periods.
_POSTPONED_PERIODS = 1.3


def sensor_qos(depth: int = 1) -> QoSProfile:
    """Return a profile that hears best-effort and reliable publishers alike."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class RobotNode(Node):
    """A node that converts messages for a component, which makes the decisions.

    A subclass names itself in NAME and lists its parameters in SETTINGS.
    """

    NAME: ClassVar[str]
    SETTINGS: ClassVar[tuple[type[Settings], ...]] = ()

    def __init__(self, handover: Handover | None = None, **node_options: Any) -> None:
        super().__init__(self.NAME, **node_options)
        self._handover = handover
        self.cleanup = ExitStack()
        """Threads and other resources that must end before the node is destroyed."""
        self._store = ParameterStore(self, self.parameters_set)
        common = self.declare_settings(CommonSettings())
        for kind in self.SETTINGS:
            self.declare_settings(kind())
        self.robot = load_robot(common.robot)
        self.odom_frame = common.odom_frame
        self.map_frame = common.map_frame
        self.base_frame = common.base_frame or self.robot.base_frame
        self.map_to_odom = Pose(*common.map_to_odom) if common.map_to_odom else None
        self.has_localizer = common.has_localizer
        self.uses_sim_time = bool(self.get_parameter("use_sim_time").value)
        self.stamps = StampReader(self.uses_sim_time)
        self.started_at = time.monotonic()
        self.startup_time = common.startup_time

        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self.diagnostics = Diagnostics(self, self.robot.name)
        # One timer serves all slow chores, since each timer adds to the cost of every message.
        self._chores: list[Callable[[], None]] = [self._check_clock]
        self._rounds = 0
        self._was_ready = False
        self._chore_timer = self.every(_CHORE_PERIOD, self._do_chores)

    def declare_settings(self, defaults: S, prefix: str = "") -> S:
        """Declare a parameter for each field, as `PREFIX.FIELD`, and return their values."""
        return self._store.declare(defaults, prefix)

    def settings(self, kind: type[S], prefix: str = "") -> S:
        """Return the present values of a declared group of parameters."""
        return self._store.current(kind, prefix)

    def parameters_set(self, names: set[str]) -> None:
        """Override to hand live parameters to the component. An InputError refuses them."""

    def details(self) -> dict[str, object]:
        """Override to add values to this node's diagnostics."""
        return {}

    def is_ready(self) -> bool:
        """Override to say that the node, though it runs, could not yet act on a command."""
        return True

    def stop(self) -> None:
        """Override to leave the robot safe. It runs last, on a signal or an exception."""

    def suspend(self) -> None:
        """Override to leave the robot safe before Ctrl-Z freezes the process."""

    def resume(self) -> None:
        """Override to discard what went stale while the process was frozen."""

    def now(self) -> float:
        """Return seconds for timeouts and ramps, from a clock that no other computer can set.

        With `use_sim_time` it is the simulation's, which can stand still or go back.
        """
        if self.uses_sim_time:
            return self.get_clock().now().nanoseconds / NANOSECONDS_IN_A_SECOND
        return time.monotonic()

    def arrival(self) -> Arrival:
        """Return the present time, both as `now` has it and as messages are stamped."""
        now = self.now()
        return Arrival(now, now if self.uses_sim_time else time.time())

    def stamp(self) -> Any:
        """Return the ROS time, for a message's header."""
        return self.get_clock().now().to_msg()

    def put_stamp(self, stamp: Any) -> None:
        """Set a header's stamp to the ROS time, without the cost of new objects."""
        nanoseconds = self.get_clock().now().nanoseconds if self.uses_sim_time else time.time_ns()
        stamp.sec, stamp.nanosec = divmod(nanoseconds, NANOSECONDS_IN_A_SECOND)

    def create_fast_publisher(self, kind: type, topic: str, depth: int) -> Any:
        """Return a publisher for a busy topic, which skips DDS to reach nodes in this process."""
        publisher = self.create_publisher(kind, topic, depth)
        return publisher if self._handover is None else self._handover.wrap(publisher)

    def every(self, seconds: float, callback: Callable[[], None]) -> Any:
        """Return a timer that fires even when the ROS clock stands still."""
        return self.create_timer(seconds, callback, clock=self._steady_clock)

    def add_chore(self, chore: Callable[[], None]) -> None:
        """Call `chore` five times a second."""
        self._chores.append(chore)

    def restart_chores(self) -> None:
        """Count the time to the next round of chores from now."""
        self._chore_timer.reset()

    def set_diagnostic(self, key: str, text: str, *, error: bool = False) -> None:
        """Log a problem once, and show it in the diagnostics until `clear_diagnostic(key)`."""
        self.diagnostics.set(key, text, error)

    def clear_diagnostic(self, key: str) -> None:
        """Take a problem out of the diagnostics."""
        self.diagnostics.clear(key)

    def _do_chores(self) -> None:
        for chore in self._chores:
            chore()
        is_ready = self.is_ready()
        if self._rounds % _CHORES_FOR_A_REPORT == 0 or is_ready != self._was_ready:
            self.diagnostics.publish({**self.details(), "ready": is_ready})
        self._was_ready = is_ready
        self._rounds += 1

    def _check_clock(self) -> None:
        if not self.uses_sim_time or self.now() > 0:
            self.clear_diagnostic("clock")
        elif time.monotonic() - self.started_at > self.startup_time:
            self.set_diagnostic(
                "clock",
                "use_sim_time is true, but nothing arrives on /clock. "
                "Start the simulation, or set use_sim_time to false.",
            )


class RestingTimer:
    """A timer that can rest while the robot does, so that an idle node costs almost nothing."""

    def __init__(self, node: RobotNode, period: float, callback: Callable[[], None]) -> None:
        self._timer = node.every(period, callback)
        self._period_ns = round(period * NANOSECONDS_IN_A_SECOND)
        self.is_running = True

    def set_running(self, should_run: bool) -> None:
        """Start or stop the timer. One that is running already keeps its rhythm."""
        if should_run == self.is_running:
            return
        self.is_running = should_run
        if should_run:
            self._timer.reset()
        else:
            self._timer.cancel()

    def postpone(self) -> None:
        """Put off the next call, since a message has just done its work.

        It waits for a little more than a period, so that messages at its own rate never wake it.
        """
        if not self.is_running:
            return
        self._timer.timer_period_ns = round(_POSTPONED_PERIODS * self._period_ns)
        self._timer.reset()
        self._timer.timer_period_ns = self._period_ns
