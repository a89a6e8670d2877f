"""The nodes as real processes, beside the least that rclpy can do."""

import importlib.util
import time
from collections.abc import Iterator
from itertools import count

import numpy as np
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from support.client import WHEELS, joint_state, robot_file, velocity

from benchmarks._measure import Row
from benchmarks._processes import BARE, children, cpu_seconds, megabytes, sandbox

_DELAY_SAMPLES = 1000


def rows() -> Iterator[Row]:
    yield from _odometry()
    yield from _delay()
    yield from _graph()


def _odometry() -> Iterator[Row]:
    with_tf = ["tf"] if importlib.util.find_spec("tf2_ros") else []
    with sandbox() as ros:
        ours, bare = ros.start_node("odometry"), ros.start(*BARE, "odometry", *with_tf)
        publisher, ticks = ros.publisher(JointState, "joint_states", subscribers=2), count(1)
        heard = ros.listen(Odometry, "odom")
        ros.listen(Odometry, "bare_odom")

        def send() -> None:
            tick = next(ticks)
            publisher.publish(joint_state(tick / 100, WHEELS, (0.1 * tick, 0.12 * tick)))

        ros.spin(2.0, send, 0.01)
        before, first = [cpu_seconds(each) for each in (ours, bare)], len(heard)
        ros.spin(10.0, send, 0.01)
        own, peer = (
            1e6 * (cpu_seconds(p) - t) / (len(heard) - first)
            for p, t in zip((ours, bare), before, strict=True)
        )
        both = ", both with tf2" * bool(with_tf)
        yield Row(
            "Odometry node, CPU a sample at 100 Hz",
            own / peer,
            at_most=1.3,
            detail=f"{own:.0f} and {peer:.0f} µs{both}",
        )
        own, peer = megabytes(ours), megabytes(bare)
        yield Row(
            "Odometry node, resident memory",
            own / peer,
            at_most=1.25,
            detail=f"{own:.0f} and {peer:.0f} MB",
        )
        ros.spin(0.3)
        first, sent = len(heard), next(ticks)
        ros.spin(5.0, send, 0.005)
        ros.spin(0.1)
        sent = next(ticks) - sent - 1
        yield Row(
            "Samples answered at 200 Hz",
            100 * (len(heard) - first) / sent,
            "%",
            at_least=100,
            detail=f"of {sent}",
        )


def _delay() -> Iterator[Row]:
    with sandbox() as ros:
        robot = robot_file(ros)
        ros.start_node("arbiter", robot=robot)
        ros.start_node("hardware_bridge", robot=robot)
        ros.start(*BARE, "relay", "first", "second")
        ros.start(*BARE, "relay", "second", "third")
        arrivals: dict[int, float] = {}

        def note(speed: float) -> None:
            arrivals.setdefault(round(speed * 1e4), time.perf_counter())

        ros.node.create_subscription(
            JointState, "joint_commands", lambda m: note(m.velocity[0] * 0.05), 10
        )
        ros.node.create_subscription(TwistStamped, "third", lambda m: note(m.twist.linear.x), 10)
        publishers = [ros.publisher(TwistStamped, topic) for topic in ("cmd_vel", "first")]
        ros.spin(2.0)
        delays: list[list[float]] = [[], []]
        for index in range(1, 2 * _DELAY_SAMPLES + 1):
            message, sent = velocity(index / 1e4, stamped=True), time.perf_counter()
            publishers[index % 2].publish(message)
            while index not in arrivals and time.perf_counter() < sent + 1.0:
                ros.executor.spin_once(timeout_sec=0.1)
            delays[index % 2].append(arrivals.get(index, sent + 1.0) - sent)
            time.sleep(max(sent + 0.01 - time.perf_counter(), 0.0))
    for name, share in (("median", 0.5), ("99th percentile", 0.99)):
        own, peer = (1e3 * np.quantile(each, share) for each in delays)
        yield Row(
            f"Delay from `cmd_vel` to `joint_commands`, {name}",
            own / peer,
            at_most=1.5,
            detail=f"{own:.2f} and {peer:.2f} ms",
        )


def _graph() -> Iterator[Row]:
    with sandbox() as ros:
        flags = ("run", "--robot", "differential", "--driver", "topics")
        apart, together = (
            ros.start_command(*flags),
            ros.start_command(*flags, "--one-process", "--namespace", "one"),
        )
        for topic in ("cmd_vel", "cmd_vel_out", "one/cmd_vel_out"):
            ros.publisher(TwistStamped, topic)
        ros.spin(4.0)
        nodes = children(apart)
        before = {name: cpu_seconds(process) for name, process in nodes.items()}
        ros.spin(10.0)
        shares = {
            name: 10 * (cpu_seconds(process) - before[name]) for name, process in nodes.items()
        }
        detail = ", ".join(f"{name} {share:.1f}" for name, share in shares.items())
        yield Row(
            "Idle CPU of the busiest robot node",
            max(shares.values()),
            "% of a core",
            at_most=2,
            detail=detail,
        )
        one, four = (sum(map(megabytes, children(each).values())) for each in (together, apart))
        yield Row(
            "Memory of one process, beside four",
            one / four,
            detail=f"{one:.0f} and {four:.0f} MB resident",
        )
