"""Whether a chassis stands: its centre of mass must be over the hull of its contacts."""

import math
from collections.abc import Sequence

import numpy as np

from robot_kinematics.chassis.wheel import Wheel


def stability_margin(wheels: Sequence[Wheel], centre: tuple[float, float]) -> float:
    """How far the centre is inside the hull, with each castor swung its worst way; else
    negative.
    """
    places = np.array([complex(wheel.x, wheel.y) for wheel in wheels]) - complex(*centre)
    # The nearest side of the hull is square to the line between two of the contacts.
    spans = (places[:, None] - places).ravel()
    ways = np.exp(1j * np.append(np.angle(1j * spans), np.linspace(0, math.tau, 720)))
    reaches = (places * ways[:, None].conj()).real - [wheel.offset for wheel in wheels]
    return round(float(reaches.max(axis=1).min()), 12) + 0.0
