"""The fastest speed at each point of a leg from which the rest can be driven inside the limits."""

import math

import numpy as np

from robot_kinematics.chassis.limits import loads
from robot_kinematics.control.legs import Leg
from robot_kinematics.control.task import Rig
from robot_kinematics.geometry import Array, Pose

# Shares of the limits that the plan uses. Feedback needs the rest.
_BRAKING, _BENDING, _STEERING = 0.7, 0.7, 0.6


def speeds_along(rig: Rig, leg: Leg, caps: Array | None = None) -> Array:
    """`caps` limits the speed at each sample further."""
    limits, (vx, vy, w) = rig.limits, _unit_twists(rig, leg)
    shares = loads(rig.chassis, limits, (vx, vy, w))
    dx, dy, dw = (np.gradient(part, leg.spacing) for part in (vx, vy, w))
    # At a steady speed v, each part of the twist changes at v squared times its slope.
    bending = np.hypot(dx, dy) / limits.acceleration, abs(dw) / limits.turn_acceleration
    shares += [np.sqrt(each / _BENDING) for each in bending]
    shares.append(np.sqrt(abs(leg.curvature) / limits.acceleration))
    for wheel in rig.chassis.effective_wheels:
        if wheel.steers and wheel.steering_rate:
            angles = np.unwrap(2 * np.arctan2(vy + w * wheel.x, vx - w * wheel.y)) / 2
            shares.append(abs(np.gradient(angles, leg.spacing)) / (_STEERING * wheel.steering_rate))
    squares = np.maximum(np.max(shares, axis=0), 1e-6) ** -2.0
    if caps is not None:
        squares = np.minimum(squares, caps**2)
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
