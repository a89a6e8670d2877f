"""Where a robot ends under random errors: by Monte Carlo, and by linearised covariance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from robot_kinematics.analysis.program import Piece, Program
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import ORIGIN, Array, Pose
from robot_kinematics.settings import Settings, setting

MAX_SAMPLES, MAX_STEPS, MAX_DRAWS = 1_000_000, 100_000, 200_000_000


@dataclass(frozen=True)
class Disturbance(Settings):
    """An error with a mean of zero and a standard deviation of `deviation + growth * |command|`."""

    distribution: str = setting(
        "normal", "Its shape.", choices=("normal", "triangular", "von_mises")
    )
    deviation: float = setting(0.0, "In the unit of what it disturbs.", low=0.0, high=1000.0)
    growth: float = setting(0.0, "For each unit of the command.", low=0.0, high=1000.0)

    def size(self, command: Array) -> Array:
        return self.deviation + self.growth * abs(command)

    def draw(self, random: np.random.Generator, size: float, count: int) -> Array:
        if self.distribution == "von_mises":
            return random.vonmises(0.0, size**-2, count)
        if self.distribution == "triangular":
            one, other = random.random((2, count), np.float32)
            return (one - other) * (size * math.sqrt(6))
        return random.standard_normal(count, np.float32) * size


NO_ERROR = Disturbance()


def _intervals(
    program: Program, steps: int, finest: float = math.inf
) -> Iterator[tuple[int, Piece]]:
    """Pieces, cut where the errors are drawn anew, each with the number of its draw."""
    if not 1 <= steps <= MAX_STEPS:
        raise InputError(f"there are {steps} steps. Give 1 to {MAX_STEPS}.")
    hold, time = program.duration / steps, 0.0
    for piece in program.pieces:
        end = time + piece.seconds
        while end - time > 1e-9 * hold:
            draw = int(time / hold + 1e-9)
            seconds = min(end, (draw + 1) * hold, time + finest) - time
            yield draw, piece._replace(seconds=seconds)
            time += seconds


def _channels(
    piece: Piece, wheels: Disturbance, angles: Disturbance
) -> list[tuple[Disturbance, float, Array]]:
    """Each error: its kind, its size, and the twist of one unit of it."""
    channels = [
        (wheels, float(s), g)
        for s, g in zip(wheels.size(piece.speeds), piece.by_wheel.T, strict=True)
    ]
    # Without steering joints, the angle that errs is the direction of travel.
    vx, vy, w = piece.twist
    columns = piece.by_steering.T if piece.by_steering.size else np.array([(-vy, vx, 0.0)])
    return channels + [(angles, float(angles.size(np.array(w))), column) for column in columns]


def sample_runs(
    program: Program,
    wheels: Disturbance,
    angles: Disturbance,
    samples: int,
    steps: int,
    seed: int,
    finest: float = math.inf,
) -> Iterator[tuple[float, Array]]:
    """The time and the poses (3, samples) after each interval, `finest` at most.

    The array is reused.
    """
    if not 1 <= samples <= MAX_SAMPLES or samples * steps > MAX_DRAWS:
        raise InputError(
            f"give 1 to {MAX_SAMPLES} samples, and {MAX_DRAWS} at most times the steps."
        )
    random, poses, time = np.random.default_rng(seed), np.zeros((3, samples)), 0.0
    drawn: dict[int, tuple[int, float, Array]] = {}
    for draw, piece in _intervals(program, steps, finest):
        motion = np.zeros((3, samples), np.float32)
        for index, (kind, size, column) in enumerate(_channels(piece, wheels, angles)):
            if size > 1e-12:
                if index not in drawn or drawn[index][0] != draw:
                    drawn[index] = (
                        draw,
                        size,
                        kind.draw(random, size, samples).astype(np.float32, copy=False),
                    )
                for row in np.flatnonzero(abs(column) > 1e-12):
                    motion[row] += drawn[index][2] * np.float32(
                        column[row] * size / drawn[index][1] * piece.seconds
                    )
        dx, dy, turn = motion + piece.seconds * np.array(piece.twist)[:, None]
        half = 0.5 * turn
        chord = 1 - half * half / 6 if abs(half).max() < 0.02 else np.sinc(half / np.pi)
        cos, sin = np.cos(half := half + poses[2]) * chord, np.sin(half) * chord
        poses[0] += cos * dx - sin * dy
        poses[1] += sin * dx + cos * dy
        poses[2] += turn
        time += piece.seconds
        yield time, poses


def monte_carlo(
    program: Program,
    wheels: Disturbance,
    angles: Disturbance = NO_ERROR,
    samples: int = 10_000,
    steps: int = 100,
    seed: int = 0,
) -> Array:
    """(samples, 3): end poses, with errors that are drawn anew `steps` times along the run."""
    ends: Array = np.zeros((3, samples))
    for _, poses in sample_runs(program, wheels, angles, samples, steps, seed):
        ends = poses
    return ends.T


def linearised(
    program: Program, wheels: Disturbance, angles: Disturbance = NO_ERROR, steps: int = 100
) -> tuple[Pose, Array]:
    """The end pose with no error, and its covariance (3, 3) to first order."""
    pose, end = ORIGIN, program.pose_at(math.inf)
    effects: dict[int, Array] = {}
    nodes, weights = np.polynomial.legendre.leggauss(8)
    for draw, piece in _intervals(program, steps):
        columns = np.column_stack([size * g for _, size, g in _channels(piece, wheels, angles)])
        for node, weight in zip(nodes.tolist(), weights.tolist(), strict=True):
            x, y, yaw = pose.advance(piece.twist, piece.seconds * (node + 1) / 2)
            cos, sin = math.cos(yaw), math.sin(yaw)
            lever = np.array(((cos, -sin, y - end.y), (sin, cos, end.x - x), (0, 0, 1)))
            effects[draw] = effects.get(draw, 0.0) + lever @ columns * (weight * piece.seconds / 2)
        pose = pose.advance(piece.twist, piece.seconds)
    return end, sum((each @ each.T for each in effects.values()), np.zeros((3, 3)))
