"""Paths that are hard to follow, as (n, 3) poses."""

import math

import numpy as np

from robot_kinematics import Pose
from robot_kinematics.control import Curve


def _along(points):
    dx, dy = np.gradient(points, axis=0).T
    return np.column_stack((points, np.arctan2(dy, dx)))


def hard_paths(scale=1.0):
    t = np.linspace(0, math.tau, 400)
    eight = _along(scale * np.column_stack((2.4 * np.sin(t), 1.1 * np.sin(2 * t))))
    loop = Curve(Pose(), ((1 / scale, math.tau * scale),)).poses(0.02)
    kept = np.unique(np.cumsum(np.random.default_rng(0).choice([1, 1, 2, 9], 900)))
    kept = np.repeat([0, *kept[kept < len(loop) - 1], len(loop) - 1], 2)
    bend = 1.2 / scale
    cusps = Curve(Pose(), ((0, 0.8), (bend, 0.7), (-bend, -0.9), (0, -0.4), (bend, 1.0)))
    return {
        "eight": eight,
        "loop": loop,
        "uneven": loop[kept],
        "cusps": cusps.poses(0.05),
        "bare cusps": cusps.poses(0.05) * (1, 1, 0),
        "there and back": np.array([(0, 0, 0), (1, 0, 0), (0.2, 0, 0.0)]),
    }


SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 0.0)])
