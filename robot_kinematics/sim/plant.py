"""Motors and wheels: what the joints and the chassis really do under a command."""

import math
import random
from collections.abc import Mapping

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.geometry import STOP, Pose, Twist, clamp
from robot_kinematics.sim.settings import SimSettings


class Plant:
    """Joints obey inside their limits, and the chassis moves as best fits them all."""

    def __init__(self, chassis: Chassis, start: Pose, settings: SimSettings | None = None) -> None:
        self._settings = settings = settings or SimSettings()
        self._chassis, self._noise = chassis, settings.wheel_noise
        self._random = random.Random(settings.seed)
        self.joints = chassis.rolling_joints + chassis.steering_joints
        self._rollers = [wheels[0] for wheels in chassis.rolled_by.values()]
        self._steerers = [wheels[0] for wheels in chassis.steered_by.values()]
        self._top_speeds = [wheel.top_speed for wheel in self._rollers]
        self._castors = [self.joints.index(joint) for joint in chassis.castor_joints]
        self._speeds = dict.fromkeys(chassis.rolling_joints, 0.0)
        self._angles = dict.fromkeys(chassis.steering_joints, 0.0)
        self.pose, self.twist = start, STOP
        self.positions = [0.0] * len(self.joints)
        self.velocities = [0.0] * len(self.joints)
        self._wheel_speeds = [0.0] * len(self._rollers)

    def command(self, speeds: Mapping[str, float], angles: Mapping[str, float]) -> None:
        """Joints that are not named keep their last command."""
        for own, given in ((self._speeds, speeds), (self._angles, angles)):
            for joint in own:
                own[joint] = given.get(joint, own[joint])

    def stop(self) -> None:
        self._speeds = dict.fromkeys(self._speeds, 0.0)

    def step(self, seconds: float) -> None:
        rolling = len(self._rollers)
        speeds = zip(self._speeds.values(), self._top_speeds, strict=True)
        velocities = [clamp(speed, -top, top) for speed, top in speeds]
        if change := self._settings.wheel_acceleration * seconds:
            pairs = zip(self._wheel_speeds, velocities, strict=True)
            ends = [(now, clamp(wanted, now - change, now + change)) for now, wanted in pairs]
            self._wheel_speeds, velocities = [b for _, b in ends], [(a + b) / 2 for a, b in ends]
        mean_angles = []
        for wheel, angle, aim in zip(
            self._steerers, self.positions[rolling:], self._angles.values(), strict=True
        ):
            limit = math.inf if wheel.steering_limit is None else wheel.steering_limit
            rate = wheel.steering_rate or math.inf
            error = clamp(aim, -limit, limit) - angle
            swing = clamp(error / seconds, -rate, rate)
            if acceleration := self._settings.steering_acceleration:
                present, change = self.velocities[len(velocities)], acceleration * seconds
                braking = math.sqrt(acceleration * abs(error))
                swing = clamp(clamp(swing, -braking, braking), present - change, present + change)
            velocities.append(swing)
            mean_angles.append(angle + velocities[-1] * seconds / 2)
        rates = self._on_the_floor(velocities[:rolling], seconds)
        rates += [velocities[index] for index in self._castors]
        self.twist = STOP
        if any(rates):
            matrix = self._chassis.forward_matrix(np.array(mean_angles))
            self.twist = Twist(*matrix.dot(rates).tolist())
            self.pose = self.pose.advance(self.twist, seconds)
        self.velocities = velocities
        self.positions = [p + v * seconds for p, v in zip(self.positions, velocities, strict=True)]

    def stall(self, pose: Pose, positions: list[float]) -> None:
        """Take the last step back, as when an obstacle blocks it. Steered wheels still turn."""
        self.pose, self.twist, self._wheel_speeds = pose, STOP, [0.0] * len(self._rollers)
        for index in (*range(len(self._rollers)), *self._castors):
            self.positions[index], self.velocities[index] = positions[index], 0.0

    def _on_the_floor(self, speeds: list[float], seconds: float) -> list[float]:
        if not self._noise:
            return speeds
        # The variance of the travel, radius * speed * seconds, is noise**2 times that travel.
        return [
            self._random.gauss(speed, self._noise * math.sqrt(abs(speed) / (w.radius * seconds)))
            for speed, w in zip(speeds, self._rollers, strict=True)
        ]
