"""A wheel's speed loop: feed-forward, and PI feedback that does not wind up."""

from robot_kinematics.geometry import clamp

_SMOOTHING_TIME = 0.04


class SpeedLoop:
    """Speeds are shares of the motor's free speed, so the same gains suit most motors."""

    def __init__(self, kp: float, ki: float) -> None:
        self._kp, self._ki = kp, ki
        self._integral = self._speed = self._target = 0.0

    def duty(self, target: float, measured: float, seconds: float) -> float:
        self._speed += (measured - self._speed) * min(seconds / _SMOOTHING_TIME, 1.0)
        if target * self._target <= 0:
            self._integral = 0.0
        self._target = target
        if not target:
            return 0.0
        duty = target + self._kp * (target - self._speed) + self._integral
        change = self._ki * (target - measured) * seconds
        if abs(duty) < 1.0 or change * duty < 0:
            self._integral += change
        # It never drives against the command: encoder steps would rattle the bridge at low speed.
        return clamp(duty, 0.0, 1.0) if target > 0 else clamp(duty, -1.0, 0.0)
