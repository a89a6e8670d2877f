"""Starts and goals that are a few centimetres from a wall."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from support.people import FLAWED_ROBOTS, IDEAL_ROBOTS
from support.tight_places import STANCES, Trial, enter, leave
from tqdm import tqdm

from benchmarks._measure import Row

# Nothing was tuned on these seeds. An ideal robot needs only one, as only its goal varies.
_SEEDS = range(200, 203)
_GOAL_STANCES = ("nose", "tail", "side")
# The gaps to the wall (m). The last is inside the guard's margin.
_START_GAP = 0.03
_IDEAL_GOAL_GAP = 0.03
_FLAWED_GOAL_GAP = 0.05
_REFUSED_GAP = 0.005


def rows() -> Iterator[Row]:
    for name in (*IDEAL_ROBOTS, *FLAWED_ROBOTS):
        is_flawed = name in FLAWED_ROBOTS
        seeds = _SEEDS if is_flawed else _SEEDS[:1]
        trials = _trials(leave, name, tuple(STANCES), _START_GAP, seeds)
        yield _arrival_row(f"{name} leaves from {100 * _START_GAP:g} cm", trials)
        gap = _FLAWED_GOAL_GAP if is_flawed else _IDEAL_GOAL_GAP
        trials = _trials(enter, name, _GOAL_STANCES, gap, seeds)
        yield _arrival_row(f"{name} enters a goal {100 * gap:g} cm from a wall", trials)
        yield _refusal_row(name, _trials(enter, name, _GOAL_STANCES, _REFUSED_GAP, seeds[:1]))


def _trials(
    run: Callable[..., Trial], name: str, stances: tuple[str, ...], gap: float, seeds: range
) -> dict[tuple[str, int], Trial]:
    jobs = tqdm(list(product(stances, seeds)), name, leave=False)
    return {(stance, seed): run(name, stance, gap, seed) for stance, seed in jobs}


def _arrival_row(what: str, trials: dict[tuple[str, int], Trial]) -> Row:
    arrivals = [trial for trial in trials.values() if trial.has_arrived]
    failures = {job: trial.reason[:40] for job, trial in trials.items() if not trial.has_arrived}
    times = [trial.time for trial in arrivals]
    misses = [100 * trial.miss for trial in arrivals]
    return Row(
        what,
        sum(trial.has_collided for trial in trials.values()),
        "contacts",
        at_most=0,
        detail=(
            f"{len(arrivals)} of {len(trials)} arrive, in a median of {np.median(times):.0f} s and "
            f"at most {max(times):.0f} s, {np.median(misses):.1f} and {max(misses):.1f} cm off; "
            f"least gap {100 * min(trial.least_gap for trial in trials.values()):.1f} cm; "
            f"failed: {failures or 'none'}"
        ),
    )


def _refusal_row(name: str, trials: dict[tuple[str, int], Trial]) -> Row:
    refusals = [trial for trial in trials.values() if "the goal" in trial.reason]
    return Row(
        f"{name} refuses a goal {100 * _REFUSED_GAP:g} cm from a wall, and names it",
        len(refusals),
        f"of {len(trials)}",
        at_least=len(trials),
        detail=", ".join(f"{trial.time:.0f} s: {trial.reason[:30]}" for trial in trials.values()),
    )
