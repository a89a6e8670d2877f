"""A row of the report, and fair ways to time the things in it."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """`value` is a ratio wherever there is a peer. `detail` gives the figures behind it."""

    what: str
    value: float
    unit: str = "times"
    at_most: float = math.inf
    at_least: float = -math.inf
    detail: str = ""

    @property
    def holds(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    @property
    def target(self) -> str:
        if math.isfinite(self.at_most):
            return f"at most {self.at_most:g}"
        return f"at least {self.at_least:g}" if math.isfinite(self.at_least) else ""


def best_cpu_times(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """Seconds of CPU for each job: the best of rounds that alternate, so both meet one load."""
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - start)
    return best
