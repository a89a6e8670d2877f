"""CPU and memory of running processes."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

BARE = (sys.executable, Path(__file__).with_name("_bare.py"))


@contextmanager
def sandbox() -> Iterator:
    from support.ros import RosSandbox

    with tempfile.TemporaryDirectory() as folder, RosSandbox(folder) as ros:
        yield ros


def cpu_seconds(process) -> float:
    """Of all its threads, from the scheduler's own count, which is finer than clock ticks."""
    tasks = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def megabytes(process) -> float:
    return psutil.Process(process.pid).memory_info().rss / 1e6


def proportional_megabytes(process) -> float:
    """Its proportional set size, in which each shared page is divided among its users."""
    return psutil.Process(process.pid).memory_full_info().pss / 1e6


def children(process) -> dict[str, psutil.Process]:
    """The nodes that `run` has started, by name."""
    return {
        each.cmdline()[2].rsplit(".", 1)[1]: each for each in psutil.Process(process.pid).children()
    }
