"""Seeded starts and goals that are a few centimetres from a wall, for tests and benchmarks."""

import math
import random
from typing import NamedTuple

from robot_kinematics import Place, Pose, Status
from support.people import FLAWED_ROBOTS, robot_and_flaws, room, simulation_of

# The heading in each stance (rad), beside the wall y = 0 of a room that lies above it.
STANCES = {
    "nose": -math.pi / 2,
    "tail": math.pi / 2,
    "side": 0.0,
    "nose at a slant": -math.radians(35),
    "tail at a slant": math.radians(35),
    "corner, facing in": math.pi,
    "corner, facing out": 0.0,
}
_ROOM = room(0.0, 0.0, 4.0, 3.0)
# A stance is turned by up to this much (rad), as nobody puts a robot down quite straight.
_ASKEW = 0.03


class Trial(NamedTuple):
    """How a run went, by the true poses. The least gap and the distance to the goal are in m."""

    has_arrived: bool
    has_collided: bool
    time: float
    least_gap: float
    miss: float
    reason: str


def tight_pose(name, stance, gap, rng):
    """Return a pose with this gap (m) to the wall, or to both walls of a corner."""
    robot, _ = robot_and_flaws(name)
    yaw = STANCES[stance] + rng.uniform(-_ASKEW, _ASKEW)
    left, bottom = Pose(0.0, 0.0, yaw).to_parent(robot.footprint.outline).min(axis=0).tolist()
    x = gap - left if stance.startswith("corner") else 2.0
    return Pose(x, gap - bottom, yaw)


def open_pose(rng):
    return Pose(rng.uniform(1.0, 3.0), rng.uniform(1.2, 1.8), rng.uniform(-math.pi, math.pi))


def leave(name, stance, gap, seed, each=None):
    """Send a robot that has just been switched on from a tight place into the open."""
    rng = random.Random(f"leave {name} {stance} {seed}")
    return _drive(name, tight_pose(name, stance, gap, rng), open_pose(rng), seed, each)


def enter(name, stance, gap, seed, each=None):
    """Send a robot from the open to a tight goal."""
    rng = random.Random(f"enter {name} {stance} {seed}")
    return _drive(name, open_pose(rng), tight_pose(name, stance, gap, rng), seed, each)


def _drive(name, start, goal, seed, each):
    localize = name in FLAWED_ROBOTS
    simulation = simulation_of(name, _ROOM, start, seed, navigate=True, localize=localize)
    footprint = simulation.robot.footprint
    least_gap = math.inf

    def judge(_):
        nonlocal least_gap
        least_gap = min(least_gap, _gap_to_walls(footprint, simulation.pose))
        return each is not None and each(simulation) is True

    simulation.set_goal(Place(*goal))
    outcome = simulation.run(90.0, judge)
    has_arrived = outcome.status == Status.SUCCEEDED and not outcome.collided
    miss = outcome.pose.distance_to(goal)
    return Trial(has_arrived, outcome.collided, outcome.time, least_gap, miss, outcome.problem)


def _gap_to_walls(footprint, pose):
    """The two walls that a stance can be near are the axes."""
    return float(pose.to_parent(footprint.outline).min())
