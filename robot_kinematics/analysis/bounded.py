"""A polygon that holds every end point under bounded wheel errors. docs/prediction.md has
the proof.

For each direction, the greatest reach that way is bounded by a sum of maxima that are taken
moment by moment. A multiplier on the heading error ties the moments together. Every multiplier
gives a true bound, so several are tried and the least bound is kept.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from robot_kinematics.analysis.program import Piece, Program
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Array

_INTERVALS, _MOST_INTERVALS, _LONGEST_TURN = 60, 600, 0.04
_HEADING_SAMPLES = np.linspace(-1.0, 1.0, 17)
_ROUNDING = 1e-9
_CELLS_AT_ONCE = 400_000


class _Nodes(NamedTuple):
    """The two ends of each interval, in pairs. Each holds half of what its interval adds.

    `move` and the rows of `pushes` are in the robot's frame, as complex numbers. `spins` is the
    turn that comes with each push, and `doubt` the largest heading error by then.
    """

    heading: Array
    doubt: Array
    move: Array
    pushes: Array
    spins: Array
    slack: float


def enclosure(
    program: Program, wheel_error: float, seconds: float = math.inf, sides: int = 48
) -> Array:
    """(n, 2), counter-clockwise: where the robot's origin can be at that time, or at the end."""
    if not 0 <= wheel_error <= 1:
        raise InputError(f"the wheel error is {wheel_error:g}. Give a fraction: 0.03 for 3%.")
    pieces = program.until(seconds)
    views = [_nodes(pieces, wheel_error, False)]
    if len(pieces) < 30 and any(piece.twist.w for piece in pieces):
        views.append(_nodes(pieces, wheel_error, True))
    directions = _directions(views[0], sides)
    reach = np.min([_reach(nodes, directions) for nodes in views], axis=0)
    return _intersection(directions, reach + _ROUNDING * (1 + abs(reach)))


def heading_range(program: Program, wheel_error: float, seconds: float) -> tuple[float, float]:
    """The heading with no error, and the largest error."""
    pieces = program.until(seconds)
    doubt = sum(abs(_generators(piece)[2]).sum() * piece.seconds for piece in pieces)
    return sum(piece.twist.w * piece.seconds for piece in pieces), wheel_error * float(doubt)


def _generators(piece: Piece) -> Array:
    """The twist is off by a sum of these columns, each times a number within the wheel error."""
    shares = piece.by_wheel * piece.speeds
    return np.hstack((shares, piece.wobble)) if piece.wobble.any() else shares


def _nodes(pieces: Sequence[Piece], error: float, about_centres: bool) -> _Nodes:
    """With `about_centres` it follows each turn's centre, which hardly moves, not the origin."""
    total, width = (
        sum(piece.seconds for piece in pieces),
        max(_generators(p).shape[1] for p in pieces),
    )
    turning = sum(abs(piece.twist.w) * piece.seconds for piece in pieces)
    parts: list[tuple[Any, ...]] = []
    heading, doubt, point, slack = 0.0, 0.0, 0j, 0.0

    def switch_to(new: complex) -> None:
        nothing = np.zeros((2, width))
        parts.append(([heading] * 2, [doubt] * 2, [(new - point) / 2] * 2, nothing, nothing))

    for piece in pieces:
        (vx, vy, w), seconds, errors = piece.twist, piece.seconds, error * _generators(piece)
        errors = np.pad(errors, ((0, 0), (0, width - errors.shape[1])))
        centre = 1j * complex(vx, vy) / w if about_centres and abs(w) * seconds > 0.05 else 0j
        if centre != point:
            switch_to(centre)
            point = centre
        velocity, pushes = (
            complex(vx, vy) + 1j * w * point,
            errors[0] + 1j * (errors[1] + errors[2] * point),
        )
        growth = float(abs(errors[2]).sum())
        by_turn = abs(w) * seconds / max(_LONGEST_TURN, turning / _MOST_INTERVALS)
        count = max(math.ceil(max(_INTERVALS * seconds / (total or 1.0), by_turn)), 1)
        half, times = seconds / count / 2, np.repeat(np.linspace(0, seconds, count + 1), 2)[1:-1]
        each = np.ones((len(times), 1)) * half
        parts.append(
            (
                heading + w * times,
                doubt + growth * times,
                velocity * each[:, 0],
                pushes * each,
                errors[2] * each,
            )
        )
        # What the trapezoid rule can miss of a function that curves no faster than this.
        slack += (
            seconds * (abs(velocity) + abs(pushes).sum()) * ((abs(w) + growth) * 2 * half) ** 2 / 12
        )
        heading, doubt = heading + w * seconds, doubt + growth * seconds
    if point:
        switch_to(0j)
    headings, doubts, moves, all_pushes, spins = (
        np.concatenate(each) for each in zip(*parts, strict=True)
    )
    return _Nodes(headings, doubts, moves, all_pushes, spins, slack)


def _directions(nodes: _Nodes, count: int) -> Array:
    """Unit vectors, spread evenly as seen from the shape of the set, which may be a sliver."""
    turns = np.exp(1j * nodes.heading)
    to_go = np.cumsum((turns * nodes.move)[::-1])[::-1]
    effects = (turns[:, None] * nodes.pushes + 1j * to_go[:, None] * nodes.spins).ravel()
    pairs = np.column_stack((effects.real, effects.imag))
    variances, axes = np.linalg.eigh(pairs.T @ pairs)
    widths = np.sqrt(np.maximum(variances, 1e-3 * variances.max() + 1e-300))
    angles = np.linspace(0, math.tau, count, endpoint=False)
    ways = (np.column_stack((np.cos(angles), np.sin(angles))) / widths) @ axes.T @ (1, 1j)
    return np.concatenate((ways / abs(ways), np.exp(1j * (angles[::4] + 0.1))))


def _reach(nodes: _Nodes, directions: Array) -> Array:
    at_once = max(_CELLS_AT_ONCE // (len(nodes.move) * len(_HEADING_SAMPLES)), 1)
    if len(directions) > at_once:
        return np.concatenate(
            [_reach(nodes, directions[i : i + at_once]) for i in range(0, len(directions), at_once)]
        )
    views = directions.conj()[:, None] * np.exp(1j * nodes.heading)
    errors = nodes.doubt[:, None] * _HEADING_SAMPLES
    turned = views[..., None] * np.exp(1j * errors)
    gains = (turned * nodes.move[:, None]).real
    pushes = [(turned * push[:, None]).real for push in nodes.pushes.T]
    sizes = abs(nodes.move) + abs(nodes.pushes).sum(axis=1)
    # What can lie between two samples of the heading error.
    slack = nodes.slack + sizes @ (errors[:, 1] - errors[:, 0]) ** 2 / 8

    def bound(slopes: Array) -> tuple[Array, Array]:
        """Also the multiplier: it falls by the slope of each pair of nodes, and ends at zero."""
        falls = slopes.reshape(len(slopes), -1, 2).sum(axis=2)
        before = np.cumsum(falls[:, ::-1], axis=1)[:, ::-1]
        multiplier = np.stack((before, before - falls), axis=2).reshape(slopes.shape)
        values = gains - np.repeat(falls / 2, 2, axis=1)[..., None] * errors
        for push, spin in zip(pushes, nodes.spins.T, strict=True):
            values += abs(push + (multiplier * spin)[..., None])
        return values.max(axis=2).sum(axis=1) + slack, multiplier

    best = np.minimum(bound(np.zeros(views.shape))[0], sizes.sum() + nodes.slack)
    worst = np.zeros(views.shape)
    for _ in range(3):
        # The multiplier of the run that reaches furthest, as far as that is known yet.
        along = views * np.exp(1j * worst)
        reach, multiplier = bound(-(along * nodes.move).imag)
        best = np.minimum(best, reach)
        signs = np.sign(
            (along[..., None] * nodes.pushes).real + multiplier[..., None] * nodes.spins
        )
        worst += 0.6 * (np.cumsum((signs * nodes.spins).sum(axis=2), axis=1) - worst)
    return best


def _intersection(directions: Array, reach: Array) -> Array:
    size = 4 * float(abs(reach).max()) + 1.0
    corners = [size * each for each in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j)]
    for way, limit in zip(directions.conj().tolist(), reach.tolist(), strict=True):
        kept = []
        for one, other in zip(corners, [*corners[1:], corners[0]], strict=True):
            first, second = (one * way).real - limit, (other * way).real - limit
            kept += [one] * (first <= 0)
            if first * second < 0:
                kept.append(one + (other - one) * first / (first - second))
        corners = kept
    return np.array([(corner.real, corner.imag) for corner in corners])
