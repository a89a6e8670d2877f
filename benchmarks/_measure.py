"""A row of the report, and fair ways to time the things in it."""

import math
import subprocess
import sys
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


def run_command(*arguments: object) -> tuple[float, float]:
    """Seconds and peak megabytes of `robot-kinematics`, start-up included."""
    # A child's own count of its peak would start from this process's, so it reports from /proc.
    program = (
        "import sys; from robot_kinematics.cli import main; status = main(); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]); sys.exit(status)"
    )
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=300,
    )
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) * 1.024e-3
