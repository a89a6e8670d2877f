"""The guard on random flawed robots: contacts, walls, doors, and the time that it takes."""

import time
from collections.abc import Callable, Iterator

import numpy as np
from support.guard_trials import (
    approach_and_leave,
    build_trial,
    pass_a_door,
    random_start,
    run_trial,
    start_beside_a_wall,
)
from tqdm import tqdm

from benchmarks._measure import Row
from robot_kinematics.safety.monitor import CollisionMonitor, Verdict

# Nothing was tuned on these seeds.
_TELEOP_SEEDS = range(30_000, 31_000)
_BESIDE_WALL_SEEDS = range(20_000, 20_300)
_WALL_AND_DOOR_SEEDS = range(50)
_TIMING_SEEDS = range(10_000, 10_010)
_TIMING_ROUNDS = 3
# A robot must get this near to a wall, and must then back away this far (m).
_WALL_GAP = 0.15
_RETREAT = 0.3
_TIMED_BEAMS = 720
_TIME_BUDGET_MS = 2.0


def rows() -> Iterator[Row]:
    """Yield the results of each kind of trial."""
    yield from teleop_rows("Random teleop", _TELEOP_SEEDS, random_start)
    yield from teleop_rows("The same from beside a wall", _BESIDE_WALL_SEEDS, start_beside_a_wall)
    yield from wall_and_door_rows()
    yield from timing_rows()


def teleop_rows(name: str, seeds: range, choose_start: Callable) -> Iterator[Row]:
    """Yield the contacts of runs in which an operator tries to hit things."""
    trials = [run_trial(seed, choose_start) for seed in tqdm(seeds, "teleop", leave=False)]
    touched = [trial.seed for trial in trials if trial.touched]
    unseen = [trial.seed for trial in trials if trial.touched_unseen]
    gaps = [trial.least_gap for trial in trials if trial.seed not in touched + unseen]
    yield Row(
        f"{name}, contacts with what the lidar has seen",
        len(touched),
        f"of {len(trials)}",
        at_most=0,
        detail=f"seeds {touched}; least gap {min(gaps):.3f} m, median {np.median(gaps):.3f} m",
    )
    yield Row("Contacts with what it never saw", len(unseen), "runs", detail=f"seeds {unseen}")


def wall_and_door_rows() -> Iterator[Row]:
    """Yield how many robots get near a wall and back away, and how many pass a door."""
    seeds = _WALL_AND_DOOR_SEEDS
    gaps, retreats = np.array([approach_and_leave(seed) for seed in seeds]).T
    has_passed = (gaps > 0.0) & (gaps < _WALL_GAP) & (retreats > _RETREAT)
    yield Row(
        "Robots that get within 15 cm of a wall, and back away",
        int(has_passed.sum()),
        f"of {len(seeds)}",
        at_least=len(seeds),
        detail=(
            f"gap {gaps.min():.3f} to {gaps.max():.3f} m, median {np.median(gaps):.3f} m; "
            f"failing seeds {np.array(seeds)[~has_passed].tolist()}"
        ),
    )
    times = [seconds for seconds in map(pass_a_door, seeds) if seconds is not None]
    yield Row(
        "Robots that pass a door of 0.8 m",
        len(times),
        f"of {len(seeds)}",
        at_least=len(seeds),
        detail=f"1.9 m in a median of {np.median(times):.1f} s, at most {max(times):.1f} s",
    )


def timing_rows() -> Iterator[Row]:
    """Yield the guard's CPU time in a step, which covers the step's scan and its command."""
    times = []
    has_scan = []
    for seed in _TIMING_SEEDS:
        # A trial repeats exactly, so each step's best round leaves out other programs' load.
        rounds = [_timed_trial(seed) for _ in range(_TIMING_ROUNDS)]
        times += np.min([each.times for each in rounds], axis=0).tolist()
        has_scan += rounds[0].has_scan
    all_steps = 1e3 * np.array(times)
    scan_steps = all_steps[has_scan]
    yield Row(
        f"A step of the guard with {_TIMED_BEAMS} beams, 99th percentile",
        float(np.quantile(all_steps, 0.99)),
        "ms",
        at_most=_TIME_BUDGET_MS,
        detail=(
            f"median {np.median(all_steps):.2f}; of the steps that bring a scan, median "
            f"{np.median(scan_steps):.2f} and 99th percentile {np.quantile(scan_steps, 0.99):.2f}"
        ),
    )


class _TimedMonitor(CollisionMonitor):
    """Notes the CPU time (s) of each step, and whether it brought a scan."""

    def __init__(self, *arguments) -> None:
        super().__init__(*arguments)
        self.times: list[float] = []
        self.has_scan: list[bool] = []
        self._sensing_time = 0.0

    def sense(self, *arguments) -> None:
        start = time.thread_time()
        super().sense(*arguments)
        self._sensing_time += time.thread_time() - start

    def limit(self, *arguments) -> Verdict:
        start = time.thread_time()
        verdict = super().limit(*arguments)
        self.times.append(self._sensing_time + time.thread_time() - start)
        self.has_scan.append(self._sensing_time > 0.0)
        self._sensing_time = 0.0
        return verdict


def _timed_trial(seed: int) -> _TimedMonitor:
    simulation, operator, _, duration = build_trial(seed, _TIMED_BEAMS)
    arbiter = simulation.stack._arbiter
    monitor = _TimedMonitor(simulation.robot, arbiter.settings)
    arbiter._monitor = monitor
    simulation.run(duration, lambda each: each.teleop(operator.command(each.time, each.pose)))
    return monitor
