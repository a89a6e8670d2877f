"""Runs whose wheel errors switch between their extremes, stepped without the package's help."""

import numpy as np


def _steps(program, count):
    cuts = [max(1, round(count * piece.seconds / program.duration)) for piece in program.pieces]
    return [
        (p, p.seconds / cut)
        for p, cut in zip(program.pieces, cuts, strict=True)
        for _ in range(cut)
    ]


def _drive(steps, errors):
    """Places and headings after each step, for errors shaped (steps, runs, wheels)."""
    place, heading, history = 0j, 0.0, []
    for (piece, seconds), error in zip(steps, errors, strict=True):
        vx, vy, w = (np.array(piece.twist) + (error * piece.speeds) @ piece.by_wheel.T).T * seconds
        place = place + (vx + 1j * vy) * np.sinc(w / 2 / np.pi) * np.exp(1j * (heading + w / 2))
        heading = heading + w
        history.append((place, heading))
    return history


def extreme_ends(program, error, runs=600, count=80):
    """End points of random switchings, half of them then improved to reach far in one direction."""
    random, steps = np.random.default_rng(0), _steps(program, count)
    shape = (runs, len(program.pieces[0].speeds))
    switches = random.uniform(-0.3, 1.3, (3, *shape)) * len(steps)
    first = random.choice([-error, error], shape)
    errors = np.array(
        [first * (-1.0) ** (switches < index).sum(axis=0) for index in range(len(steps))]
    )
    ways, ends = np.exp(1j * random.uniform(0, 2 * np.pi, runs)), []
    for _ in range(4):
        history = _drive(steps, errors)
        ends.append(end := history[-1][0])
        for index, ((piece, _), (place, heading)) in enumerate(zip(steps, history, strict=True)):
            gx, gy, gw = piece.by_wheel * piece.speeds
            effect = (
                np.exp(1j * heading)[:, None] * (gx + 1j * gy) + 1j * (end - place)[:, None] * gw
            )
            errors[index] = error * np.sign((effect / ways[:, None]).real)
    ends = np.concatenate(ends)
    return np.column_stack((ends.real, ends.imag))
