"""Meetings with people, on the ideal and the flawed robots, judged by the true poses.

The robots take turns. People are by turns a disc or two legs to the lidar, and those who do not
wait by turns walk round the robot or right through it.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np
from support.people import (
    FLAWED_ROBOTS,
    IDEAL_ROBOTS,
    Habits,
    Trial,
    busy_hall,
    collision_course,
    has_walked_by,
    navigate,
    robot_and_flaws,
)
from tqdm import tqdm

from benchmarks._measure import Row
from benchmarks.guard import _TIME_BUDGET_MS, _TIMED_BEAMS, _TimedMonitor
from robot_kinematics import Twist
from robot_kinematics.sim import Simulation

# Seven robots and cycles of two, four and eight seeds give every combination in turn.
_ROBOTS = IDEAL_ROBOTS + FLAWED_ROBOTS
_MEETING_SEEDS = range(1000, 1200)
_WAITING_SEEDS = range(2000, 2042)
_HALL_SEEDS = range(6000, 6042)
_TIMING_SEEDS = (4000, 4001)
_TIMING_ROUNDS = 3
_TIMING_DURATION = 15.0
# A run in the hall may take this many times as long as in the empty hall, and is ended at the next.
_ALLOWED_SLOWDOWN = 2.0
_LONGEST_SLOWDOWN = 6.0


def rows() -> Iterator[Row]:
    """Yield the results of each kind of trial."""
    yield from meeting_rows()
    yield from waiting_rows()
    yield from hall_rows()
    yield from timing_rows()


def meeting_rows() -> Iterator[Row]:
    """Yield the contacts with one person who crosses or comes head-on, and does not stop."""
    trials = {}
    for seed, name in _runs(_MEETING_SEEDS, "meetings"):
        robot, _ = robot_and_flaws(name)
        encounter = collision_course(robot, seed, is_head_on=seed % 8 < 4)
        trials[seed] = navigate(name, encounter, seed, _habits(seed), each=has_walked_by)
    collided = [seed for seed, trial in trials.items() if trial.has_collided]
    gaps = [trial.gap_while_moving for trial in trials.values()]
    touches = sum(trial.gap <= 0.0 for trial in trials.values())
    yield Row(
        "A person crossing or head-on, contacts while the robot moves",
        len(collided),
        f"of {len(trials)}",
        at_most=0,
        detail=(
            f"seeds {collided}; least gap while moving {min(gaps):.2f} m, median "
            f"{median(gaps):.2f} m; {touches} walked into the robot"
        ),
    )


def waiting_rows() -> Iterator[Row]:
    """Yield the arrivals past a person who steers at the robot, stops 15 cm short and waits."""
    failures = {}
    for seed, name in _runs(_WAITING_SEEDS, "waiting"):
        robot, _ = robot_and_flaws(name)
        encounter = collision_course(robot, seed, is_head_on=seed % 4 < 2, waits=True)
        trial = navigate(name, encounter, seed, _habits(seed)._replace(aims=True))
        if not trial.has_arrived or trial.gap <= 0.0:
            failures[seed] = trial.reason
    yield Row(
        "The person stops short and waits",
        100 * (1 - len(failures) / len(_WAITING_SEEDS)),
        "% arrive untouched",
        at_least=95,
        detail=f"of {len(_WAITING_SEEDS)}; failures {failures}",
    )


def hall_rows() -> Iterator[Row]:
    """Yield how the robots cross a hall with eight people, beside the empty hall."""
    empty_times = {name: navigate(name, busy_hall(0, count=0)).time for name in _ROBOTS}
    by_robot = defaultdict(list)
    trials: dict[int, Trial] = {}
    slowdowns = []
    for seed, name in _runs(_HALL_SEEDS, "hall"):
        timeout = _LONGEST_SLOWDOWN * empty_times[name]
        trials[seed] = navigate(name, busy_hall(seed), seed, _habits(seed), timeout)
        time = trials[seed].time if trials[seed].has_arrived else math.inf
        slowdowns.append(time / empty_times[name])
        by_robot[name].append(slowdowns[-1])
    failures = {seed: trial.reason for seed, trial in trials.items() if not trial.has_arrived}
    collided = [seed for seed, trial in trials.items() if trial.has_collided]
    in_time = sum(slowdown <= _ALLOWED_SLOWDOWN for slowdown in slowdowns)
    share = 100 * (1 - len(failures) / len(trials))
    detail = f"of {len(trials)}; failures {failures}"
    yield Row("A hall with eight people", share, "% arrive", at_least=90, detail=detail)
    yield Row("Its contacts while moving", len(collided), "runs", at_most=0, detail=f"{collided}")
    yield Row(
        "Its median time, beside the empty hall",
        median(slowdowns),
        at_most=_ALLOWED_SLOWDOWN,
        detail=f"{min(slowdowns):.1f} to {max(slowdowns):.1f}; {in_time} arrive in twice the time",
    )
    for name, own in by_robot.items():
        yield Row(f"The same for `{name}`", median(own), detail=f"{min(own):.1f} to {max(own):.1f}")


def timing_rows() -> Iterator[Row]:
    """Yield the guard's CPU time in a step of teleop across the hall, its tracker included."""
    times = []
    for seed in _TIMING_SEEDS:
        # A run repeats exactly, so each step's best round leaves out other programs' load.
        times += np.min([_step_times(seed) for _ in range(_TIMING_ROUNDS)], axis=0).tolist()
    yield Row(
        f"A step of the guard with {_TIMED_BEAMS} beams among eight people, 99th percentile",
        1e3 * float(np.quantile(times, 0.99)),
        "ms",
        at_most=_TIME_BUDGET_MS,
        detail=f"median {1e3 * median(times):.2f}",
    )


def _runs(seeds: range, title: str) -> Iterator[tuple[int, str]]:
    return zip(tqdm(seeds, title, leave=False), itertools.cycle(_ROBOTS))


def _habits(seed: int) -> Habits:
    return Habits(has_legs=seed % 2 == 1, walks_through=seed % 4 >= 2)


def _step_times(seed: int) -> list[float]:
    robot, flaws = robot_and_flaws("cheap_mecanum", seed)
    (lidar,) = robot.lidars
    robot = replace(robot, sensors=(replace(lidar, beams=_TIMED_BEAMS),))
    world, start, _ = busy_hall(seed)
    simulation = Simulation(robot, world, start, flaws)
    monitor = _TimedMonitor(robot, simulation.arbiter.settings)
    simulation.arbiter._monitor = monitor
    simulation.run(_TIMING_DURATION, lambda each: each.teleop(Twist(robot.cruise.speed)))
    return monitor.times
