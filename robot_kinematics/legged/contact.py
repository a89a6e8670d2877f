"""How the body moves, from the feet that are on the floor.

No contact sensor is assumed: the lowest feet are taken to be down. A foot's weight falls from 1 to
0 over a band above the second lowest, since a loaded leg gives and the body rocks. The point of a
foot that touches the floor is still, so at p = x + iy it moves relative to the body by

    dp = -(d + i turn p),

where d = dx + i dy is the body's step. That is the equation of a wheel. Its weighted least-squares
solution, with p and dp measured from their weighted means, is

    turn = -sum(weight Im(conj(p) dp)) / sum(weight |p|²),    d = -mean(dp) - i turn mean(p).
"""

from collections.abc import Sequence

from robot_kinematics.geometry import STOP, Twist
from robot_kinematics.legged.body import LeggedBody
from robot_kinematics.legged.leg import Posture
from robot_kinematics.legged.vectors import on_floor

CONTACT_BAND = 0.25
"""How far above the second lowest foot another may still be down, as a share of the step height."""

# Keeps the turn finite (m²) if the only feet that are down are in one place.
_LEAST_SPREAD = 1e-12


def postures_at(body: LeggedBody, angles: Sequence[float]) -> list[Posture]:
    """Return each leg's posture, given the angles (rad) in the order of `joint_names`."""
    return [
        leg.forward((angles[3 * index], angles[3 * index + 1], angles[3 * index + 2]))
        for index, leg in enumerate(body.legs)
    ]


def contact_weights(
    body: LeggedBody, postures: Sequence[Posture], band: float = CONTACT_BAND
) -> list[float]:
    """Return how surely each foot is down, from 0 to 1. `band` is a share of the step height."""
    pairs = zip(body.legs, postures, strict=True)
    soles = [posture.foot[2] - leg.foot_radius for leg, posture in pairs]
    _, floor, *_ = sorted(soles)
    width = band * body.step_height
    return [max(1.0 - max(sole - floor, 0.0) / width, 0.0) ** 2 for sole in soles]


def body_step(
    body: LeggedBody,
    before: Sequence[Posture],
    after: Sequence[Posture],
    band: float = CONTACT_BAND,
) -> Twist:
    """Return the body's step between two postures of its legs: dx (m), dy (m) and a turn (rad)."""
    # A foot counts only as far as it was down at both ends.
    weights = list(
        map(min, contact_weights(body, before, band), contact_weights(body, after, band))
    )
    if sum(weight > 0.0 for weight in weights) < 2:
        weights = contact_weights(body, after, band)

    contacts = []
    for weight, leg, start, end in zip(weights, body.legs, before, after, strict=True):
        if weight > 0.0:
            first, last = on_floor(start.foot), on_floor(end.foot)
            contacts.append((weight, (first + last) / 2, last - first - leg.rolled(start, end)))
    mean_point = sum(weight * point for weight, point, _ in contacts) / sum(weights)
    mean_move = sum(weight * move for weight, _, move in contacts) / sum(weights)

    moment = 0.0
    spread = _LEAST_SPREAD
    for weight, point, move in contacts:
        arm = point - mean_point
        moment += weight * (arm.conjugate() * (move - mean_move)).imag
        spread += weight * abs(arm) ** 2
    turn = -moment / spread
    step = -mean_move - 1j * turn * mean_point
    return Twist(step.real, step.imag, turn)


class StepMeter:
    """Measures the body's steps from samples of the joints, with the robot file's scales.

    Attributes:
        postures: Each leg's posture in the last sample. It is empty before the first.
    """

    def __init__(self, body: LeggedBody) -> None:
        self.postures: list[Posture] = []
        self._body = body

    def step_to(self, angles: Sequence[float]) -> Twist:
        """Take the next angles (rad), and return the step since the last ones (m, m, rad)."""
        before = self.postures
        self.postures = postures_at(self._body, angles)
        if not before:
            return STOP
        dx, dy, turn = body_step(self._body, before, self.postures)
        walking = self._body.walking
        return Twist(
            dx * walking.forward_scale, dy * walking.sideways_scale, turn * walking.turn_scale
        )
