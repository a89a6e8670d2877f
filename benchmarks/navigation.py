"""The guard's and the planner's time, long crossings, and BARN through the real graph."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import Pool

import numpy as np
import yaml
from support.data import public_data
from tqdm import tqdm

from benchmarks._barn import GOAL, START, barn_robot, barn_worlds, world_of
from benchmarks._maps import MAPS, crossing
from benchmarks._measure import Row
from robot_kinematics import load_robot
from robot_kinematics.behaviors import Arbiter
from robot_kinematics.navigation import Navigator
from robot_kinematics.navigation.planner import Planner
from robot_kinematics.sim import Simulation

_ROBOTS = ("differential", "mecanum", "ackermann")


def rows() -> Iterator[Row]:
    yield from _guard()
    jobs = [(robot, name) for name in MAPS for robot in _ROBOTS]
    with Pool() as pool:
        results = list(tqdm(pool.imap(_cross, jobs), "maps", len(jobs), leave=False))
    yield Row(
        "Maps crossed without contact and without a map",
        sum(ok for ok, _ in results),
        "of 9",
        at_least=9,
    )
    times = 1e3 * np.concatenate([plans for _, plans in results[-len(_ROBOTS) :]])
    detail = (
        f"of {len(times)}; 95th percentile {np.quantile(times, 0.95):.0f}, "
        f"slowest {times.max():.0f}"
    )
    yield Row(
        "A replan while crossing the largest map, median",
        np.median(times),
        "ms",
        at_most=200,
        detail=detail,
    )
    times = {
        robot: 1e3 * np.median([_first_plan(robot, seed) for seed in range(5)]) for robot in _ROBOTS
    }
    detail = ", ".join(f"{robot} {each:.0f}" for robot, each in times.items())
    yield Row(
        "A plan right across it when it is given, median",
        max(times.values()),
        "ms",
        at_most=200,
        detail=detail,
    )
    yield from _through_the_graph()


def _timed(owner, name: str, times: list[float]) -> None:
    method = getattr(owner, name)

    def timed(*arguments, **keys):
        start = time.process_time()
        try:
            return method(*arguments, **keys)
        finally:
            times.append(time.process_time() - start)

    setattr(owner, name, timed)


def _guard() -> Iterator[Row]:
    costs = {}
    for beams in (720, 7200):
        robot, times = barn_robot(), []
        robot = replace(robot, sensors=(replace(robot.lidars[0], beams=beams, rate=50.0),))
        for entry in barn_worlds()[::25]:
            simulation = Simulation(robot, world_of(entry), START, arbiter=Arbiter(robot))
            _timed(simulation.arbiter, "step", times)
            simulation.set_goal(GOAL)
            simulation.run(8.0)
            assert not simulation.arbiter.fault, simulation.arbiter.fault
        costs[beams] = 1e3 * np.mean(times), 1e3 * np.quantile(times, 0.99)
    mean, high = costs[720]
    yield Row(
        "Arbiter, avoid and guard, a scan of 720 beams",
        mean,
        "ms",
        at_most=2,
        detail=f"mean; 99th percentile {high:.2f}",
    )
    yield Row("The same with ten times the beams", costs[7200][0] / mean, at_most=10)


def _cross(job: tuple[str, str]) -> tuple[bool, list[float]]:
    robot, (world, start, goal), times = (
        load_robot(job[0]),
        crossing(job[1], _ROBOTS.index(job[0])),
        [],
    )
    simulation, original = Simulation(robot, world, start, navigator=Navigator(robot)), Planner.plan
    _timed(Planner, "plan", times)
    simulation.set_goal(goal)
    outcome = simulation.run(600.0)
    Planner.plan = original
    return not outcome.problem, times


def _first_plan(name: str, seed: int) -> float:
    robot, (world, start, goal) = replace(load_robot(name), sensors=()), crossing("warehouse", seed)
    simulation = Simulation(robot, world, start, navigator=Navigator(robot, known_map=world))
    simulation.set_goal(goal)
    began = time.process_time()
    simulation.step()
    return time.process_time() - began


def _through_the_graph() -> Iterator[Row]:
    from diagnostic_msgs.msg import DiagnosticArray
    from nav_msgs.msg import Odometry
    from support.client import Goals, planar

    from benchmarks._processes import children, megabytes, sandbox

    times, memory = [], 0.0
    for entry in tqdm(barn_worlds()[10::20], "real time", leave=False):
        with sandbox() as ros:
            world = ros.folder / "world.yaml"
            world.write_text(yaml.safe_dump({"circles": world_of(entry).circles.tolist()}))
            graph = ros.start_command(
                "run",
                "--robot",
                public_data("barn") / "robot.yaml",
                "--world",
                world,
                "--start",
                *START,
                "--navigate",
            )
            truths, reports = (
                ros.listen(Odometry, "ground_truth"),
                ros.listen(DiagnosticArray, "diagnostics"),
            )
            goals = Goals(ros)
            ros.spin(2.0)
            began = time.monotonic()
            goals.send(*GOAL.pose._replace(yaw=START.yaw).relative_to(START))
            goals.result(100)
            stamps = [
                (t.header.stamp.sec + t.header.stamp.nanosec / 1e9, planar(t)) for t in truths
            ]
            arrival = next(
                (stamp for stamp, pose in stamps if math.dist(pose[:2], GOAL[:2]) <= 1), None
            )
            if arrival and not any("touched" in report.status[0].message for report in reports):
                times.append(time.monotonic() - began - (stamps[-1][0] - arrival))
            memory = max(memory, *map(megabytes, children(graph).values()))
    detail = ", ".join(f"{each:.1f}" for each in times) + " s"
    yield Row("BARN worlds through the real graph", len(times), "of 5", at_least=5, detail=detail)
    yield Row("Its largest node", memory, "MB", at_most=300)
