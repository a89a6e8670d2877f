"""What the robot's nodes cost while they navigate the demo room, beside five bare relays of `odom`.

The graph is started as on a real robot, with the `topics` driver. The simulator plays the motors
and the lidar from a process of its own, which is not counted. The relays run at the same time as
the nodes, so both meet the same load.
"""

import importlib.util
import time
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Bool
from support.client import LATCHED, SUCCEEDED, pose_stamped

from benchmarks._measure import Row
from benchmarks._processes import BARE, children, cpu_seconds, proportional_megabytes, sandbox
from robot_kinematics.formats.world_file import load_world

_RELAYS = 5
# Each graph is measured for this long (s), in which the robot crosses the room about three times.
_WINDOW = 25.0


class Usage(NamedTuple):
    """By each process's name, its CPU (% of a core) and its proportional set size (MB)."""

    cpu: dict[str, float]
    memory: dict[str, float]


class Run(NamedTuple):
    """One graph's usage, and that of the relays beside it."""

    nodes: Usage
    guardian: Usage
    relays: Usage


def rows() -> Iterator[Row]:
    installed = [name for name in ("tf2_ros", "nav2_msgs") if importlib.util.find_spec(name)]
    conditions = f", with {' and '.join(installed)}" if installed else ""
    apart = measure()
    yield _ratio(f"CPU of the five nodes{conditions}", apart.nodes.cpu, apart.relays.cpu, "%", 1.8)
    yield _ratio("Their memory (PSS)", apart.nodes.memory, apart.relays.memory, "MB", 1.5)
    with_guardian = apart.nodes.memory | apart.guardian.memory
    yield _ratio("The same with the guardian", with_guardian, apart.relays.memory, "MB")
    with_guardian = apart.nodes.cpu | apart.guardian.cpu
    yield _ratio("CPU with the guardian", with_guardian, apart.relays.cpu, "%")

    together = measure("--one-process")
    yield _ratio("CPU with `one_process`", together.nodes.cpu, apart.nodes.cpu, "%", 0.7)
    yield _ratio("Memory with `one_process`", together.nodes.memory, apart.nodes.memory, "MB")

    localized = measure("--localize")
    yield _ratio("CPU with the localizer", localized.nodes.cpu, localized.relays.cpu, "%")
    yield _ratio("Memory with the localizer", localized.nodes.memory, localized.relays.memory, "MB")


def measure(*flags: str) -> Run:
    """Start the graph with these flags of `run`, and measure it as the robot drives to and fro."""
    with sandbox() as ros:
        ros.start_node("simulator", world="demo")
        graph = ros.start_command(
            "run", "--robot", "differential", "--driver", "topics", "--navigate", *flags
        )
        relays = {
            f"relay {index}": ros.start(*BARE, "odom", f"relayed_{index}")
            for index in range(_RELAYS)
        }
        ros.stream(Bool, "ready", LATCHED)
        shuttle = _Shuttle(ros)
        # The first plan imports and builds things, which is not a cost of navigating.
        ros.spin(3.0)

        nodes = children(graph)
        (guardian,) = (child for node in nodes.values() for child in node.children())
        groups = (nodes, {"guardian": guardian}, relays)
        meters = [_Meter(group) for group in groups]
        arrivals_before = shuttle.arrivals
        _spin_lightly(ros, _WINDOW)
        if shuttle.failures or shuttle.arrivals == arrivals_before:
            raise RuntimeError(f"the robot did not keep navigating:\n{graph.output}")
        return Run(*(meter.read() for meter in meters))


class _Shuttle:
    """Sends the robot to the room's other place whenever a goal ends."""

    def __init__(self, ros) -> None:
        self.arrivals = 0
        self.failures = 0
        places = load_world("demo").locations
        self._places = cycle((places["goal"], places["home"]))
        self._publisher = ros.publisher(PoseStamped, "goal_pose")
        ros.node.create_subscription(GoalStatus, "goal_status", self._on_status, LATCHED)
        # The navigator must discover the publisher in turn.
        ros.spin(1.0)
        self._send()

    def _send(self) -> None:
        self._publisher.publish(pose_stamped(*next(self._places)))

    def _on_status(self, message: GoalStatus) -> None:
        if message.status < SUCCEEDED:
            return
        if message.status == SUCCEEDED:
            self.arrivals += 1
        else:
            self.failures += 1
        self._send()


class _Meter:
    """Measures some processes, from when it is made."""

    def __init__(self, processes: dict) -> None:
        self._processes = processes
        self._started_at = time.monotonic()
        self._before = {name: cpu_seconds(each) for name, each in processes.items()}

    def read(self) -> Usage:
        seconds = time.monotonic() - self._started_at
        cpu = {
            name: 100 * (cpu_seconds(each) - self._before[name]) / seconds
            for name, each in self._processes.items()
        }
        memory = {name: proportional_megabytes(each) for name, each in self._processes.items()}
        return Usage(cpu, memory)


def _spin_lightly(ros, seconds: float) -> None:
    """The sandbox's own spin wakes 50 times a second, which would take CPU from the nodes."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        ros.executor.spin_once(timeout_sec=0.5)


def _ratio(
    what: str,
    own: dict[str, float],
    peers: dict[str, float],
    unit: str,
    at_most: float = float("inf"),
) -> Row:
    total = sum(own.values())
    peer_total = sum(peers.values())
    parts = ", ".join(f"{name} {value:.1f}" for name, value in own.items())
    detail = f"{total:.1f} {unit} ({parts}) beside {peer_total:.1f} {unit}"
    return Row(what, total / peer_total, at_most=at_most, detail=detail)
