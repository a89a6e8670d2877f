"""From twist commands to joint commands, inside every limit of the robot."""

import math
from collections.abc import Mapping

from robot_kinematics.chassis.kinematics import Chassis, JointMotion
from robot_kinematics.chassis.limits import Limits, load_factor
from robot_kinematics.chassis.steering import Steering, hold_back
from robot_kinematics.geometry import STOP, Twist, clamp

# Time spent idle or stalled is no credit to accelerate with.
_FIRST_STEP = 0.02
_LONGEST_STEP = 0.1
_LARGEST_COMMAND = 1e6
# A command this close to a possible twist is only rounded, as on a calibrated chassis.
_NOTICEABLE_CHANGE = 0.05


class Drive:
    """Ramps toward the last command. The wheels always agree on one twist, so none slides."""

    def __init__(self, chassis: Chassis, limits: Limits) -> None:
        self._chassis, self._limits = chassis, limits
        self._steering = Steering(chassis)
        self._target = STOP
        self._time = -math.inf
        self.twist = STOP
        self.altered = False

    @property
    def is_at_rest(self) -> bool:
        return self.twist == STOP == self._target

    def command(self, twist: Twist) -> bool:
        """Aim for the nearest possible twist. One that is not finite halts, and gives False."""
        if not twist.is_finite():
            self.halt()
            return False
        largest = max(map(abs, twist))
        if largest > _LARGEST_COMMAND:
            twist = twist.scaled(_LARGEST_COMMAND / largest)
        possible, distance = self._chassis.nearest(twist), self._chassis.freedom.distance
        self.altered = possible != twist and (
            distance(possible, twist) > _NOTICEABLE_CHANGE * distance(twist, STOP)
        )
        self._target = possible if max(map(abs, possible)) > 1e-12 else STOP
        return True

    def halt(self) -> None:
        """Stop at once, with no ramp. The steering keeps its angles."""
        self.twist = self._target = STOP
        self.altered = False

    def observe_steering(self, angles: Mapping[str, float] | None) -> None:
        """The measured steering angles, or None when there are no fresh ones."""
        self._steering.observe(self._chassis.signed(angles or {}))

    def step(self, now: float) -> JointMotion:
        longest = _FIRST_STEP if self.twist == STOP else _LONGEST_STEP
        seconds, self._time = clamp(now - self._time, 0.0, longest), now
        steering = self._steering
        target = self._slowed(self._target, steering.trailing_castors(self._target))
        if not self._chassis.steering_joints:
            self.twist = self._limits.ramp(self.twist, target, seconds)
            return JointMotion(self._chassis.rolling_speeds(self.twist, {}), {}, {})
        self.twist = self._steer(target, seconds)
        rolling_angles = steering.angles
        rates: dict[str, float] = {}
        if self._chassis.castor_joints:
            self.twist = self._slowed(self.twist, steering.angles)
            if not steering.can_swivel(self.twist, seconds):
                self.twist, self.altered = STOP, True
            rolling_angles, rates = steering.swivel(self.twist, seconds)
        speeds = self._chassis.rolling_speeds(self.twist, rolling_angles)
        return JointMotion(speeds, *map(self._chassis.signed, (steering.angles, rates)))

    def _slowed(self, twist: Twist, castor_angles: Mapping[str, float]) -> Twist:
        load = load_factor(self._chassis, self._limits, twist, castor_angles)
        return twist.scaled(1.0 / load) if load > 1.0 else twist

    def _steer(self, target: Twist, seconds: float) -> Twist:
        """Move the steering for one step, and return the twist that it then allows."""
        steering, ramp, present = self._steering, self._limits.ramp, self.twist
        if target == STOP:
            return ramp(present, STOP, seconds)
        aims = steering.aims(target)
        if present == STOP:
            arrived = steering.turn_toward(aims, seconds)
            return ramp(STOP, target.scaled(steering.readiness()), seconds) if arrived else STOP
        sense = steering.rolling_sense(present, target, aims)
        if not sense:
            return ramp(present, STOP, seconds)
        ready = steering.readiness()
        if sense > 0 and ready:
            direct = ramp(present, target.scaled(ready), seconds)
            if steering.try_to_follow(direct, seconds):
                return direct
        # The steering cannot keep up, or the wheels must reverse: bend the curve as fast as the
        # steering allows, and spend the rest of the step on the pace.
        distance = self._chassis.freedom.distance
        pace, wanted = distance(present, STOP), distance(target, STOP)
        bent = steering.follow_part(
            present, ramp(present, target.scaled(sense * pace / wanted), seconds / 2), seconds
        )
        wanted *= min(ready, hold_back(steering.gap(aims))) if sense > 0 and bent != present else 0
        change = Twist(bent.vx - present.vx, bent.vy - present.vy, bent.w - present.w)
        left = max(seconds - self._limits.braking_time(change), 0.0)
        paced = bent.scaled(wanted / distance(bent, STOP)) if wanted else STOP
        return ramp(bent, self._slowed(paced, steering.angles), left) if seconds else present
