"""Feedback along one leg, which never skips ahead."""

import math

import numpy as np

from robot_kinematics.control.legs import Leg
from robot_kinematics.control.pace import speeds_along
from robot_kinematics.control.task import Rig
from robot_kinematics.geometry import STOP, Pose, Twist, clamp, wrap_angle

# Errors decay over this many seconds of travel at least, which keeps delay from making it weave.
_SETTLING = 0.3
# It asks for no more than it can reach in this time, so that the bridge keeps the curve.
_HEADROOM = 0.2
_PREVIEW = 0.08
# A command holds until the next, so on average it acts half a step late.
_STEP_LAG = 0.01
_LAST_APPROACH = 4.0
_AIMED, _ROUGHLY_AIMED, _ASTRAY = 0.03, 0.15, 0.8
_AT_END = 0.001


class LegTracker:
    def __init__(self, rig: Rig, leg: Leg) -> None:
        self._rig, self._leg = rig, leg
        self._speeds: list[float] = speeds_along(rig, leg).tolist()
        self._points: list[list[float]] = leg.points.tolist()
        self._yaw_slope = np.gradient(leg.yaw, leg.spacing)
        self._index = 0
        self._is_turning: bool | None = None
        self.remaining, self.offset = leg.length, 0.0

    def locate(self, pose: Pose) -> Pose:
        """Move along the leg while that comes nearer, and return the pose to be at."""
        leg, points, index = self._leg, self._points, self._index
        here = (pose.compose(self._rig.axle) if leg.gear else pose)[:2]
        gap = math.dist(points[index], here)
        while index + 1 < len(points) and (nearer := math.dist(points[index + 1], here)) <= gap:
            index, gap = index + 1, nearer
        self._index, self.offset = index, gap
        x, y = points[index]
        if not leg.gear:
            return Pose(x, y, float(leg.yaw[index]))
        heading = float(leg.course[index]) + math.pi * (leg.gear < 0)
        return Pose(x, y, heading).compose(self._rig.axle.inverse())

    def step(self, pose: Pose, twist: Twist) -> Twist | None:
        rig, leg, settings = self._rig, self._leg, self._rig.settings
        self.locate(pose)
        frame = pose.compose(rig.axle) if leg.gear else pose
        x, y = self._points[self._index]
        nearest = Pose(x, y, float(leg.course[self._index]))
        ahead, beside, _ = frame.relative_to(nearest)
        along = self._index * leg.spacing + ahead
        self.remaining = leg.length - along
        if self.remaining < _AT_END:
            return None if twist.speed < 0.1 else STOP
        moving = leg.gear * twist.in_frame(rig.axle).vx if leg.gear else twist.speed
        speed = self._speed(along, max(moving, 0.0))
        reach = max(settings.tracking_length, _SETTLING * moving)
        if rig.is_car:
            reach = max(reach, 0.3 * rig.chassis.min_turning_radius)
        course = nearest.yaw + float(leg.curvature[self._index]) * clamp(ahead, -0.01, 0.01)
        lead = rig.lead + _STEP_LAG
        soon = self._sample(along + moving * lead)
        if leg.drawbar:
            yaw = leg.yaw[self._index] + self._yaw_slope[self._index] * clamp(ahead, -0.01, 0.01)
            return self._tow(
                Pose(0.0, beside, wrap_angle(pose.yaw - float(yaw))), twist, speed, reach, soon
            )
        if not leg.gear:
            way = float(leg.course[soon]) - math.atan(2 * beside / reach)
            return self._glide(pose, way - twist.w * lead, speed, along)
        facing = frame.yaw + math.pi * (leg.gear < 0)
        error = wrap_angle(course - math.atan(beside / (2 * reach)) - facing)
        if not rig.is_car and self._must_turn(error, twist):
            return rig.turn(error)
        curvature = float(leg.curvature[soon]) + 2 * error / reach
        if rig.is_car:
            tightest = 1 / rig.chassis.min_turning_radius
            curvature = clamp(curvature, -tightest, tightest)
        elif error:
            # Slow enough to take out the turn rate again by the time the error is gone.
            speed = min(speed, 0.5 * reach * math.sqrt(rig.limits.turn_acceleration / abs(error)))
        command = Twist(leg.gear * speed, 0.0, curvature * speed)
        return rig.within_limits(command.from_frame(rig.axle))

    def _sample(self, along: float) -> int:
        return min(max(round(along / self._leg.spacing), 0), len(self._points) - 1)

    def _speed(self, along: float, moving: float) -> float:
        settings, last = self._rig.settings, len(self._points) - 2
        soon = along + moving * (self._rig.lead + _PREVIEW)
        planned = min(self._speeds[min(self._sample(each), last)] for each in (along, soon))
        arriving = max(_LAST_APPROACH * self.remaining, settings.min_speed, 0.005)
        return min(planned, arriving, moving + _HEADROOM * self._rig.limits.acceleration)

    def _must_turn(self, error: float, twist: Twist) -> bool:
        if self._is_turning is None:
            self._is_turning = abs(error) > _ROUGHLY_AIMED and twist.speed < 0.15
        is_spinning = abs(twist.w) > 0.1 * self._rig.limits.turn_acceleration
        if self._is_turning:
            self._is_turning = abs(error) > _AIMED or is_spinning
        else:
            self._is_turning = abs(error) > _ASTRAY
        return self._is_turning

    def _tow(self, offset: Pose, twist: Twist, speed: float, reach: float, soon: int) -> Twist:
        """The axle's law, for the origin. Both errors decay over `reach`, pulled or pushed."""
        rig, leg, (_, beside, turned) = self._rig, self._leg, offset
        reach = max(reach, abs(leg.drawbar))
        askew = float(leg.course[soon] - leg.yaw[soon]) - rig.axle.yaw
        error = -turned * (1 - leg.drawbar / (2 * reach))
        error -= math.atan(beside / (2 * reach)) * abs(math.cos(askew))
        if self._must_turn(error, twist):
            return rig.turn(error)
        if error:
            speed = min(speed, 0.5 * reach * math.sqrt(rig.limits.turn_acceleration / abs(error)))
        w = speed * (float(self._yaw_slope[soon]) + 2 * error / reach)
        ahead = speed * (math.cos(askew) + math.sin(askew) * clamp(2 * beside / reach, -1, 1))
        return rig.within_limits(Twist(ahead + w * rig.axle.inverse().y, 0, w).from_frame(rig.axle))

    def _glide(self, pose: Pose, way: float, speed: float, along: float) -> Twist:
        rig, index = self._rig, self._sample(along)
        error = wrap_angle(float(self._leg.yaw[index]) - pose.yaw) if rig.chassis.can_turn else 0.0
        # With no floor at `min_speed`, whose change of sign would swing steered wheels to and fro.
        catching_up = min(rig.turn(error).w, rig.turn_gain * error, key=abs)
        # Turning swings the velocity round in the robot's frame, which takes acceleration.
        if catching_up:
            speed = min(speed, 0.3 * rig.limits.acceleration / abs(catching_up))
        speed *= clamp(2 - abs(error) / _ROUGHLY_AIMED, 0.0, 1.0)
        w = float(self._yaw_slope[index]) * speed + catching_up
        way -= pose.yaw
        return rig.within_limits(Twist(speed * math.cos(way), speed * math.sin(way), w))
