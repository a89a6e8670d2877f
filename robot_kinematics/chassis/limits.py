"""Limits of speed and acceleration, applied so that the curve is kept."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from robot_kinematics.chassis.kinematics import Chassis, swivel_rate
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Twist


@dataclass(frozen=True)
class Limits:
    """Of the robot's origin, in its own frame. Infinite where the robot file gives none."""

    speed: float = math.inf
    turn_rate: float = math.inf
    acceleration: float = math.inf
    turn_acceleration: float = math.inf

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if not value > 0:
                raise InputError(f"'{key}' is {value}. Give a number above zero.")

    def or_else(self, fallback: Limits) -> Limits:
        pairs = zip(vars(self).values(), vars(fallback).values(), strict=True)
        return Limits(*(own if own < math.inf else other for own, other in pairs))

    def ramp(self, present: Twist, target: Twist, seconds: float) -> Twist:
        """As far along the straight line to `target` as the accelerations allow."""
        needed = max(
            math.hypot(target.vx - present.vx, target.vy - present.vy) / self.acceleration,
            abs(target.w - present.w) / self.turn_acceleration,
        )
        return target if needed <= seconds else present.toward(target, seconds / needed)

    def braking_time(self, twist: Twist) -> float:
        """Seconds to come to rest along the same curve."""
        return max(twist.speed / self.acceleration, abs(twist.w) / self.turn_acceleration)


# What the robot keeps to when it drives itself and its file sets no limit.
GENTLE = Limits(speed=0.5, turn_rate=1.5, acceleration=1.0, turn_acceleration=3.0)


def loads(
    chassis: Chassis, limits: Limits, twist: Any, steering: Mapping[str, float] | None = None
) -> list[Any]:
    """The share of each speed limit that a possible twist uses. Its parts may be arrays.

    Castors whose angles are not given are taken to point the worst way.
    """
    vx, vy, w = twist
    shares = [(vx * vx + vy * vy) ** 0.5 / limits.speed, abs(w) / limits.turn_rate]
    for wheel in chassis.speed_limited_wheels:
        ux, uy = vx - w * wheel.y, vy + w * wheel.x
        if wheel.steers or wheel.type == "castor":
            along = (ux * ux + uy * uy) ** 0.5
        else:
            grip = wheel.heading + wheel.roller_angle
            along = (math.cos(grip) * ux + math.sin(grip) * uy) / math.cos(wheel.roller_angle)
        shares.append(abs(along) / (wheel.radius * wheel.top_speed))
        if wheel.is_powered_castor and wheel.steering_rate:
            angle = (steering or {}).get(wheel.steering_joint or "")
            worst = along / wheel.offset + abs(w)
            swivel = worst if angle is None else abs(swivel_rate(wheel, twist, angle))
            shares.append(swivel / wheel.steering_rate)
    return shares


def load_factor(
    chassis: Chassis, limits: Limits, twist: Twist, steering: Mapping[str, float] | None = None
) -> float:
    """The largest of the loads: above 1 is too fast."""
    return max(loads(chassis, limits, twist, steering))


def attainable(
    chassis: Chassis, limits: Limits, twist: Twist, steering: Mapping[str, float] | None = None
) -> Twist:
    """The nearest possible twist, slowed along its curve until it is inside every speed limit."""
    twist = chassis.nearest(twist)
    load = load_factor(chassis, limits, twist, steering)
    return twist.scaled(1.0 / load) if load > 1.0 else twist
