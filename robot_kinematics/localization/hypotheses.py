"""The ways in which the robot may have moved between two scans, whatever its wheels say.

Nearly always the wheels are about right, and their step is a tight prior that people walking by
cannot overcome. When the scan does not fit that, it is also matched from these starts:

- the wheels' step with the distance, the turn or both negated, for a wrong sign;
- the last step again, for odometry that has frozen;
- no step, for wheels that spin or odometry that jumped;
- the wheels' step with a loose prior, for a slip or a push.

A rival must fit clearly better than the wheels to win, and a loose one more clearly still.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from robot_kinematics.geometry import STOP, Array, Twist
from robot_kinematics.localization.uncertainty import diagonal_covariance

# The deviation of a step of the wheels: a floor for encoder ticks (m and rad), a share of the
# step, and a share of its change from the last step, since the scan's stamp may be a little off.
_POSITION_FLOOR = 0.008
_HEADING_FLOOR = 0.03
_SHARE_OF_STEP = 0.15
_SHARE_OF_CHANGE = 0.5
# The deviations of a loose prior (m and rad).
_LOOSE = diagonal_covariance(0.3, 0.3)
# How far a start may leave the points from their surfaces (m), for a tight and a loose prior.
_TIGHT_REACH = 0.2
_LOOSE_REACH = 0.6
# A step that is shorter than this (m or rad) looks the same with either sign.
_SMALLEST_SIGNED_STEP = 0.01
# The further weight of points that a rival must explain, if its prior is tight or loose.
_TIGHT_MARGIN = 2.0
_LOOSE_MARGIN = 5.0
# From far enough off, two walls of any room fit two of any other. So a start with the loose reach
# must regain this share of the usual overlap.
_FAR_OVERLAP = 0.75
# A search starts from these offsets of heading (rad), and of position (m) in four directions.
_SEARCH_TURNS = (-0.3, 0.3, -0.6, 0.6)
_SEARCH_SHIFT = 0.7


class Hypothesis(NamedTuple):
    """A start for the matcher.

    Attributes:
        step: The motion since the last scan, as the twist that makes it in one second.
        twist: The velocity during the sweep.
        covariance: How far the true step may differ, in x, y and yaw.
        reach: How far that may leave a point from its surface (m).
        margin: The further weight of points that it must explain to beat the wheels.
        least_overlap: The share of the usual overlap that it must reach.
    """

    step: Twist
    twist: Twist
    covariance: Array
    reach: float = _TIGHT_REACH
    margin: float = 0.0
    least_overlap: float = 0.0

    @property
    def is_rival(self) -> bool:
        """Whether it takes the wheels to be wrong."""
        return self.margin > 0.0


def from_wheels(step: Twist, twist: Twist, last_step: Twist) -> Hypothesis:
    """Return the usual hypothesis, given the wheels' step and velocity, and their last step."""
    change = step.minus(last_step)
    position = _POSITION_FLOOR + _SHARE_OF_STEP * step.speed + _SHARE_OF_CHANGE * change.speed
    heading = _HEADING_FLOOR + _SHARE_OF_STEP * abs(step.w) + _SHARE_OF_CHANGE * abs(change.w)
    return Hypothesis(step, twist, diagonal_covariance(position, heading))


def reversal(wheels: Hypothesis) -> Iterator[Hypothesis]:
    """Yield the step backward, if it differs. Along a corridor it changes the fit only slightly."""
    if wheels.step.speed > _SMALLEST_SIGNED_STEP:
        yield _with_signs(wheels, distance_sign=-1.0, turn_sign=1.0)


def rivals(wheels: Hypothesis, last_step: Twist, seconds: float) -> Iterator[Hypothesis]:
    """Yield every other hypothesis, given the last matched step and the time between scans (s)."""
    yield from reversal(wheels)
    if abs(wheels.step.w) > _SMALLEST_SIGNED_STEP:
        mirrored = _with_signs(wheels, distance_sign=1.0, turn_sign=-1.0)
        yield mirrored
        yield from reversal(mirrored)
    last_twist = last_step.scaled(1.0 / seconds)
    yield Hypothesis(last_step, last_twist, _LOOSE, _TIGHT_REACH, _LOOSE_MARGIN)
    yield loosened(wheels)


def searches(wheels: Hypothesis) -> Iterator[Hypothesis]:
    """Yield starts all round the wheels' estimate, for when nothing nearer fits."""
    loose = loosened(wheels)
    yield loose._replace(step=STOP, twist=STOP)
    for turn in _SEARCH_TURNS:
        yield loose._replace(step=wheels.step.plus(Twist(w=turn)))
    for quarter in range(4):
        direction = quarter * math.pi / 2
        shift = Twist(_SEARCH_SHIFT * math.cos(direction), _SEARCH_SHIFT * math.sin(direction))
        yield loose._replace(step=wheels.step.plus(shift))


def loosened(hypothesis: Hypothesis) -> Hypothesis:
    """Return the same start, from which the scan may pull the pose a long way."""
    return hypothesis._replace(
        covariance=_LOOSE, reach=_LOOSE_REACH, margin=_LOOSE_MARGIN, least_overlap=_FAR_OVERLAP
    )


def _with_signs(wheels: Hypothesis, distance_sign: float, turn_sign: float) -> Hypothesis:
    def signed(twist: Twist) -> Twist:
        return Twist(distance_sign * twist.vx, distance_sign * twist.vy, turn_sign * twist.w)

    return wheels._replace(
        step=signed(wheels.step), twist=signed(wheels.twist), margin=_TIGHT_MARGIN
    )
