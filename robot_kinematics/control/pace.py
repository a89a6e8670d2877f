"""The fastest speed at each point of a leg from which the rest can be driven inside the limits."""

import math

import numpy as np

from robot_kinematics.chassis.limits import loads
from robot_kinematics.control.legs import Leg
from robot_kinematics.control.task import Rig
from robot_kinematics.geometry import Array, Pose

# Shares of the limits that the plan uses. Feedback needs the rest.
_BRAKING, _BENDING, _STEERING = 0.7, 0.6, 0.6
_STRAYING = 0.001


def speeds_along(rig: Rig, leg: Leg) -> Array:
    limits, (vx, vy, w) = rig.limits, _unit_twists(rig, leg)
    shares = loads(rig.chassis, limits, (vx, vy, w))
    dx, dy, dw = (np.gradient(part, leg.spacing) for part in (vx, vy, w))
    # At a steady speed v, each part of the twist changes at v squared times its slope.
    bending = np.hypot(dx, dy) / limits.acceleration, abs(dw) / limits.turn_acceleration
    shares += [np.sqrt(each / _BENDING) for each in bending]
    shares.append(np.sqrt(abs(leg.curvature) / limits.acceleration))
    for wheel in rig.chassis.effective_wheels:
        if wheel.steers:
            angles = np.unwrap(2 * np.arctan2(vy + w * wheel.x, vx - w * wheel.y)) / 2
            swing = abs(np.gradient(angles, leg.spacing))
            shares.append(swing / (_STEERING * (wheel.steering_rate or math.inf)))
            # At its limit a wheel may have to swing round, and the robot brakes straight on.
            limit = wheel.steering_limit or math.pi
            for lock in (limit, -limit) if limit > 1.5 and not leg.gear else ():
                is_at_lock = np.diff((angles - wheel.heading - lock) // math.pi, append=0) != 0
                inverse_square = np.sqrt(swing / (2 * _STRAYING)) / (2 * limits.acceleration)
                shares.append(np.sqrt(inverse_square) * is_at_lock)
    squares = np.maximum(np.max(shares, axis=0), 1e-6) ** -2.0
    squares[-1] = 0.0
    effort = np.maximum(np.hypot(vx, vy) / limits.acceleration, abs(w) / limits.turn_acceleration)
    gains = np.cumsum(2 * _BRAKING * leg.spacing / np.maximum(effort, 1e-6))
    # The square of the speed may fall by one gain a sample; a running minimum looks ahead.
    squares = np.minimum.accumulate((squares + gains)[::-1])[::-1] - gains
    return np.sqrt(np.maximum(squares, 0.0))


def _unit_twists(rig: Rig, leg: Leg) -> tuple[Array, Array, Array]:
    """The origin's twist at each sample, for 1 m/s along the leg."""
    if not leg.gear:
        way = leg.course - leg.yaw
        return np.cos(way), np.sin(way), np.gradient(leg.yaw, leg.spacing)
    axle: Pose = rig.axle
    cos, sin, w = leg.gear * math.cos(axle.yaw), leg.gear * math.sin(axle.yaw), leg.curvature
    return cos + w * axle.y, sin - w * axle.x, w
