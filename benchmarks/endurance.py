"""Memory over a simulated day, and over ten minutes of the real graph."""

import os
from collections.abc import Iterator
from itertools import cycle

import psutil
from tqdm import trange

from benchmarks._measure import Row
from robot_kinematics import load_robot, load_world
from robot_kinematics.navigation import Navigator
from robot_kinematics.sim import SimSettings, Simulation

_FLAT = 1.05


def rows() -> Iterator[Row]:
    yield _day()
    yield _ten_minutes()


def _day() -> Row:
    """Back and forth across the demo room without a rest, at 10 steps a second."""
    robot, world, sizes = load_robot("differential"), load_world("demo"), []
    simulation = Simulation(robot, world, settings=SimSettings(rate=10), navigator=Navigator(robot))
    places, trips = cycle(world.locations.values()), 0
    for hour in trange(24, desc="hours", leave=False):
        while simulation.time < 3600 * (hour + 1):
            simulation.set_goal(next(places))
            assert not simulation.run(120).problem
            trips += 1
        sizes.append(psutil.Process(os.getpid()).memory_info().rss / 1e6)
    detail = f"{sizes[0]:.0f} MB after an hour, {sizes[-1]:.0f} after {trips} trips"
    return Row("Memory after a simulated day", sizes[-1] / sizes[0], at_most=_FLAT, detail=detail)


def _ten_minutes() -> Row:
    import sys
    import time

    from support.client import SUCCEEDED, Goals

    from benchmarks._processes import children, megabytes, sandbox

    with sandbox() as ros:
        command = ("run", "--robot", "differential", "--world", "demo", "--navigate")
        graph, goals = (
            ros.start(sys.executable, "-m", "robot_kinematics", *command, seconds=800),
            Goals(ros),
        )
        places, began, sizes = cycle(((4, 1, 1.57), (0, 0, 0))), time.monotonic(), []
        for minute in trange(10, desc="minutes", leave=False):
            while time.monotonic() < began + 60 * (minute + 1):
                goals.send(*next(places))
                assert goals.result() == SUCCEEDED
            sizes.append({name: megabytes(process) for name, process in children(graph).items()})
    growth = max(sizes[-1][name] / size for name, size in sizes[0].items())
    detail = (
        "the node that grows most; all six go from "
        f"{sum(sizes[0].values()):.0f} to {sum(sizes[-1].values()):.0f} MB"
    )
    return Row("Memory after ten minutes of the graph", growth, at_most=_FLAT, detail=detail)
