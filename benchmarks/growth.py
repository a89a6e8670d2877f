"""How time and memory grow with a job ten times as large."""

import itertools
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks._measure import Row, best_cpu_times
from robot_kinematics import Place, Pose, Status, Twist, World, load_robot
from robot_kinematics.control import Controller
from robot_kinematics.navigation import Navigator
from robot_kinematics.world.collision import Obstacles
from robot_kinematics.world.description import Grid

_ROBOT = load_robot("differential")


def _pillars(cells: int) -> World:
    rows, columns = np.indices((cells, cells)) % 60
    return World(grid=Grid(np.int8(100) * ((rows > 50) & (columns > 50)), 0.05, Pose()))


def _map(scale: int) -> Callable[[], object]:
    cells = round(400 * scale**0.5)
    world = _pillars(cells)

    def plan() -> None:
        navigator = Navigator(_ROBOT, known_map=world)
        navigator.set_goal(Place(*[cells // 60 * 3 - 2.0] * 2))
        # A long search is spread over several steps.
        for now in itertools.count(0.0, 0.1):
            navigator.step(now, Pose(1, 1), Twist(), Status.IDLE)
            assert navigator.status == Status.EXECUTING, navigator.reason
            if len(navigator.rest_of_plan) > 0:
                return

    return plan


def _path(scale: int) -> Callable[[], object]:
    x = np.arange(0, 50 * scale, 0.05)
    path = np.column_stack((x, np.sin(x), np.arctan(np.cos(x))))

    def follow() -> None:
        controller = Controller(_ROBOT)
        controller.set_path(path)
        for index, pose in enumerate(path.tolist()):
            controller.step(0.05 * index, Pose(*pose), Twist(1.0))

    return follow


def _beams(scale: int) -> Callable[[], object]:
    obstacles = Obstacles(_pillars(400))
    return lambda: [
        obstacles.cast(Pose(10, 10), 0.0, np.pi / 360 / scale, 720 * scale, 8.0) for _ in range(100)
    ]


def _peak(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def rows() -> Iterator[Row]:
    for name, make in (("map", _map), ("path", _path), ("beams", _beams)):
        usual, large = make(1), make(10)
        small_time, large_time = best_cpu_times(usual, large, rounds=3)
        memory = _peak(large) / _peak(usual)
        yield Row(
            f"Ten times the {name}: time",
            large_time / small_time,
            at_most=10,
            detail=f"memory {memory:.1f} times",
        )
