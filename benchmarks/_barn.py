"""The BARN worlds and their scoring."""

import json
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from support.data import public_data

from robot_kinematics import Place, Pose, World, load_robot
from robot_kinematics.sim.loop import Simulation

START, GOAL = Pose(-2.25, 3.0, 1.57), Place(-2.25, 13.0)


class Run(NamedTuple):
    """`overshoot` is the largest share of a limit that the true motion used."""

    world: int
    score: float
    collided: bool
    time: float
    overshoot: float


def barn_robot():
    return load_robot(public_data("barn") / "robot.yaml")


def barn_worlds() -> list[dict]:
    lines = (public_data("barn") / "worlds.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def world_of(entry: dict) -> World:
    return World(np.array([(x, y, 0.075) for x, y in entry["centres"]]))


def drive(entry: dict, simulation: Simulation) -> Run:
    poses = [START]

    def arrived(each: Simulation) -> bool:
        poses.append(each.pose)
        return math.dist(each.pose[:2], GOAL[:2]) <= 1.0

    simulation.set_goal(GOAL)
    outcome = simulation.run(100.0, arrived)
    optimal, score = entry["path_length"] / 2, 0.0
    if math.dist(outcome.pose[:2], GOAL[:2]) <= 1.0 and not outcome.collided:
        score = optimal / min(max(outcome.time, 2 * optimal), 8 * optimal)
    step, limits = outcome.time / (len(poses) - 1), simulation.robot.limits
    v, _, w = np.array([a.twist_to(b) for a, b in pairwise(poses)]).T / step
    shares = (
        *(v / limits.speed, w / limits.turn_rate),
        *(np.diff(v) / step / limits.acceleration, np.diff(w) / step / limits.turn_acceleration),
    )
    worst = max(abs(share).max() for share in shares)
    return Run(entry["id"], score, outcome.collided, outcome.time, worst)
