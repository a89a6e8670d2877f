"""Proving a claim for a whole set of start poses. docs/maneuvers.md has the argument.

Every pose at which a state can begin is covered by cells. Each cell is followed along its
maneuver with bounds on every distance, and the cells where it may end are added. When no new
cell appears, those found are an invariant. Sampling serves only to find a counterexample.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from robot_kinematics.analysis.cells import MOST_CELLS, Cells, WorkLimitError, packed
from robot_kinematics.analysis.exact import Run, run_exactly
from robot_kinematics.analysis.maneuver import Claim, Condition, Maneuvers
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Array, Pose

WORK_LIMIT = 20_000_000
_ROUNDING = 1e-9
# What one pass over a few cells costs in any case, in units of work.
_OVERHEAD = 400
_TRIALS, _TRIAL_MANEUVERS = 12, 200
_FARTHEST = 1000.0


class Verdict(NamedTuple):
    """`verdict` is "proved", "refuted" or "unknown". A refutation has its start and its run."""

    verdict: str
    work: int
    start: Pose | None = None
    run: Run | None = None


def prove(maneuvers: Maneuvers, work_limit: int = WORK_LIMIT) -> Verdict:
    if (claim := maneuvers.claim) is None:
        raise InputError("there is no 'claim' to prove. Add one.")
    used = {each.sensor for each in (*maneuvers.conditions, claim.condition)}
    lever = max(*(abs(maneuvers.sensors[name]) for name in used), 0.05)
    starts, size, work = _starts(claim), lever / 4, 0
    while work < work_limit:
        for start in islice(starts, _TRIALS):
            run = run_exactly(
                maneuvers, start, most=claim.within or _TRIAL_MANEUVERS, watch=claim.condition
            )
            if (run.ending == "watched") == (claim.within is None):
                return Verdict("refuted", work, start, run)
            work += _OVERHEAD * len(run.events)
        attempt = _Attempt(maneuvers, claim, size, lever, work_limit - work)
        try:
            if attempt.succeeds():
                return Verdict("proved", work + attempt.work)
        except WorkLimitError:
            attempt.work += work_limit // 10
        work, size = work + attempt.work + _OVERHEAD, size / 2
    return Verdict("unknown", work_limit)


def _starts(claim: Claim) -> Iterator[Pose]:
    low, high = np.array(claim.low), np.array(claim.high)
    yield Pose(*((low + high) / 2).tolist())
    yield from (Pose(*corner) for corner in product(*zip(claim.low, claim.high, strict=True)))
    random = np.random.default_rng(0)
    while True:
        yield Pose(*random.uniform(low, high).tolist())


class _Attempt:
    """One try, at one size of cell."""

    def __init__(
        self, maneuvers: Maneuvers, claim: Claim, size: float, lever: float, budget: int
    ) -> None:
        self._maneuvers, self._claim, self._budget, self._lever = maneuvers, claim, budget, lever
        names = {each.region for each in (*maneuvers.conditions, claim.condition)}
        self._cells = Cells([maneuvers.regions[name] for name in names], size, lever)
        self._next: dict[str, list[Array]] = defaultdict(list)
        self.work = 0

    def succeeds(self) -> bool:
        frontier = {next(iter(self._maneuvers.states)): self._start_cells()}
        seen: dict[str, Array] = defaultdict(lambda: np.zeros(0, np.int64))
        count = 0
        while frontier:
            count += 1
            if self._claim.within is not None and count > self._claim.within:
                return False
            if not all(self._follow(name, cells) for name, cells in frontier.items()):
                return False
            frontier = {}
            for name, parts in self._next.items():
                cells = np.concatenate(parts)
                keys, first = np.unique(packed(cells), return_index=True)
                is_new = ~np.isin(keys, seen[name], assume_unique=True)
                if self._claim.within is None:
                    seen[name] = np.append(seen[name], keys[is_new])
                    self._spend(len(seen[name]) // 4)
                if is_new.any():
                    frontier[name] = cells[first[is_new]]
            self._next.clear()
        return True

    def _spend(self, amount: int) -> None:
        self.work += amount + _OVERHEAD
        if self.work > self._budget:
            raise WorkLimitError

    def _start_cells(self) -> Array:
        cells, (low, high) = self._cells, np.array(self._claim[:2])
        if cells.normal is not None:
            across = [
                (complex(x, y) / cells.normal).real
                for x, y in product(*zip(low[:2], high[:2], strict=True))
            ]
            middle, radius = (
                np.array([cells.normal * np.mean(across)]),
                np.array([np.ptp(across) / 2]),
            )
        else:
            counts = np.ceil((high - low)[:2] / cells.size + 1e-9)
            if counts.prod() > MOST_CELLS:
                raise WorkLimitError
            xs, ys = (
                a + (b - a) * (np.arange(n) + 0.5) / n
                for a, b, n in zip(low, high, counts, strict=False)
            )
            middle = (xs[:, None] + 1j * ys).ravel()
            radius = np.full(len(middle), np.hypot(*(high - low)[:2] / counts) / 2)
        heading, angle = (
            np.full(len(middle), each / 2) for each in (high[2] + low[2], high[2] - low[2])
        )
        return cells.covering(middle, heading, radius + _ROUNDING, angle + _ROUNDING)

    def _bounds(
        self, condition: Condition, places: Array, turns: Array, local: Array
    ) -> tuple[Array, Array]:
        """The least and greatest margin over a cell, with the sensor at `local` from its start."""
        margin = self._maneuvers.margin(condition, places + turns * local)
        slack = self._cells.radius + abs(local) * self._cells.half_angle + _ROUNDING
        return margin - slack, margin + slack

    def _follow(self, name: str, cells: Array) -> bool:
        """False if the claim may fail during this maneuver, from one of these cells."""
        (vx, vy, w), exits = self._maneuvers.states[name]
        grid, is_safety, velocity = self._cells, self._claim.within is None, complex(vx, vy)
        conditions = [self._claim.condition, *(condition for condition, _ in exits)]
        sensors = np.array([self._maneuvers.sensors[each.sensor] for each in conditions])[:, None]
        speeds = np.maximum(abs(velocity + 1j * w * sensors), 1e-12)
        shortest = grid.size / 2 / max(speeds.max(), abs(velocity), abs(w) * self._lever)
        # A whole turn shows all that will ever come. A long line is cut, and goes on from new
        # cells.
        line = (
            (8 * self._lever if is_safety else _FARTHEST) / abs(velocity) if velocity else math.inf
        )
        horizon = min(line, math.tau / abs(w) if w else math.inf) if velocity or w else 0.0
        is_cut = horizon == line
        places, headings = grid.centres(cells)
        turns, times = np.exp(1j * headings), np.zeros(len(cells))
        endings: dict[int, list[tuple[Array, ...]]] = defaultdict(list)
        while len(times):
            self._spend(len(times) * len(conditions))
            local = _travel(velocity, w, times) + np.exp(1j * w * times) * sensors
            bounds = [
                self._bounds(c, places, turns, at) for c, at in zip(conditions, local, strict=True)
            ]
            least, greatest = np.array(bounds).transpose(1, 0, 2)
            steps = np.maximum((0.99 * least / speeds).min(axis=0), shortest)
            is_over = (greatest[1:] < 0).any(axis=0)
            steps = np.where(is_over, 0.0, np.minimum(steps, horizon - times))
            may = least <= speeds * steps
            if is_safety and may[0].any():
                return False
            is_done = (greatest[0] < 0) & (not is_safety)
            is_last = (times + steps >= horizon * (1 - 1e-12)) & ~is_over & ~is_done
            if is_last.any() and not is_safety:
                return False
            for index, chosen in enumerate([is_last & is_cut, *(may[1:] & ~is_done)]):
                if chosen.any():
                    span = (times + steps, 0 * steps) if not index else (times, steps)
                    endings[index].append(tuple(each[chosen] for each in (places, headings, *span)))
            alive = ~(is_over | is_done | is_last)
            places, headings, turns, times = (
                e[alive] for e in (places, headings, turns, times + steps)
            )
        for index, parts in endings.items():
            condition, target = exits[index - 1] if index else (None, name)
            self._add(
                target, condition, velocity, w, *map(np.concatenate, zip(*parts, strict=True))
            )
        return True

    def _add(
        self, target: str, condition: Condition | None, velocity: complex, w: float, *spans: Array
    ) -> None:
        """Cover the poses at which a maneuver may end, within these spans of time."""
        grid, (places, headings, times, steps) = self._cells, spans
        middle = _travel(velocity, w, times + steps / 2)
        radii = grid.radius + abs(middle) * grid.half_angle + abs(velocity) * steps / 2 + _ROUNDING
        # A straight line leaves each heading exactly in its own cell.
        rounding = _ROUNDING if w or grid.centre is not None else -_ROUNDING
        angles = grid.half_angle + abs(w) * steps / 2 + rounding
        ends = (
            places + np.exp(1j * headings) * middle,
            headings + w * (times + steps / 2),
            radii,
            angles,
        )
        for is_late in (False, True):
            chosen = (times > 0) == is_late
            self._spend(10 * int(chosen.sum()))
            cells = grid.covering(*(each[chosen] for each in ends))
            if condition is not None:
                centres, ways = grid.centres(cells)
                sensor = np.array(self._maneuvers.sensors[condition.sensor])
                least, greatest = self._bounds(condition, centres, np.exp(1j * ways), sensor)
                # After the first instant, a maneuver can end only on the border itself.
                cells = cells[(least <= 0) & ((greatest >= 0) | (not is_late))]
            self._next[target].append(cells)


def _travel(velocity: complex, w: float, times: Array) -> Array:
    return velocity * times * np.sinc(w * times / math.tau) * np.exp(0.5j * w * times)
