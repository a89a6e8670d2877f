"""Makes up for the give of position servos under the robot's weight.

A servo of stiffness k that holds a torque t stays t / k short of its command. The body then sinks,
and a foot that lands unloaded is out of place beside those that are loaded. A foot that carries the
share s of the weight W needs the torques -s W J_z, where J_z is the vertical row of its Jacobian.
So each command is raised by

    -c s J_z,    with c = W / k.

Neither W nor k need be known. While the robot stands, c is fitted by least squares to the errors of
all its joints. Servos that only report their commands show no error, and get no correction.
"""

from collections.abc import Sequence

from robot_kinematics.geometry import clamp
from robot_kinematics.legged.body import LeggedBody
from robot_kinematics.legged.leg import Posture

# The estimate follows the fit with this time constant (s).
_SMOOTHING_TIME = 0.12
# The correction lowers the feet of a standing robot by at most this share of its height.
_LARGEST_SAG = 0.06
# It learns between these times (s) after the robot has come to rest, and then holds still.
_LEARNING_STARTS = 0.1
_LEARNING_ENDS = 1.0
# It learns again if the fit changes by this share of the largest, as when the robot is set down.
_NEW_LOAD = 0.15
# A fit beyond this multiple of the largest shows joints that do not follow at all.
_IMPLAUSIBLE = 3.0
# The feet's spread is padded by this share of itself, so that two feet share the weight evenly.
_RIDGE = 0.02


def weight_shares(feet: Sequence[complex], grips: Sequence[float], centre: complex) -> list[float]:
    """Return the share of the weight on each foot, if the legs were equal springs.

    Args:
        feet: Where the feet are, as x + iy (m).
        grips: How far each foot has taken up its load, from 0 in the air to 1.
        centre: The centre of mass, as x + iy (m).
    """
    total = sum(grips)
    middle = sum(grip * foot for grip, foot in zip(grips, feet, strict=True)) / total
    arms = [foot - middle for foot in feet]
    xx = xy = yy = 0.0
    for grip, arm in zip(grips, arms, strict=True):
        xx += grip * arm.real * arm.real
        xy += grip * arm.real * arm.imag
        yy += grip * arm.imag * arm.imag
    padding = _RIDGE * (xx + yy)
    xx += padding
    yy += padding

    # The loads rise across the feet with the slope that balances the weight's moment.
    offset = centre - middle
    determinant = xx * yy - xy * xy
    if determinant <= 0.0:
        return [grip / total for grip in grips]
    slope_x = (yy * offset.real - xy * offset.imag) / determinant
    slope_y = (xx * offset.imag - xy * offset.real) / determinant
    loads = [
        grip * max(1 / total + slope_x * arm.real + slope_y * arm.imag, 0.0)
        for grip, arm in zip(grips, arms, strict=True)
    ]
    return [load / sum(loads) for load in loads]


def torque_arms(postures: Sequence[Posture], shares: Sequence[float]) -> list[float]:
    """Return -s J_z for every joint (m): its torque, divided by the robot's weight."""
    return [
        -share * column[2]
        for posture, share in zip(postures, shares, strict=True)
        for column in posture.jacobian
    ]


class SagEstimator:
    """Learns the servos' give.

    Attributes:
        compliance: c, the error of a joint that holds the whole weight at an arm of 1 m (rad).
    """

    def __init__(self, body: LeggedBody) -> None:
        self.compliance = 0.0
        self._seconds_at_rest = 0.0
        vertical_row = [column[2] for column in body.standing[0].jacobian]
        sag_per_compliance = sum(arm * arm for arm in vertical_row) / len(body.legs)
        self._largest = _LARGEST_SAG * body.height / sag_per_compliance

    def note_motion(self) -> None:
        """Note that the robot walks. Its servos then lag, which must not be taken for sag."""
        self._seconds_at_rest = 0.0

    def learn(self, arms: Sequence[float], errors: Sequence[float], seconds: float) -> None:
        """Take the `torque_arms` at rest, and each joint's command less its reading (rad)."""
        self._seconds_at_rest += seconds
        fitted = sum(arm * error for arm, error in zip(arms, errors, strict=True))
        fitted /= sum(arm * arm for arm in arms)
        if self._seconds_at_rest < _LEARNING_STARTS or abs(fitted) > _IMPLAUSIBLE * self._largest:
            return
        change = clamp(fitted, 0.0, self._largest) - self.compliance
        if self._seconds_at_rest > _LEARNING_ENDS:
            if abs(change) < _NEW_LOAD * self._largest:
                return
            self._seconds_at_rest = _LEARNING_STARTS
        self.compliance += min(seconds / _SMOOTHING_TIME, 1.0) * change
