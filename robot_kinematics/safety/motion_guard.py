"""The guard's allowance for obstacles that move. It runs before the guard for still ones.

No robot can keep a person from walking into it. What it can promise is *passive safety*: to be at
rest by the time that they touch. So a command is allowed only if, until the robot could have
stopped from it, both of these hold for every tracked obstacle:

1. On its present course, it stays the moving margin away, or else the robot's motion brings it no
   nearer.
2. On any course at its present pace, it cannot touch the robot. People turn without warning.
   That is not asked of someone who has *yielded*: they have stopped right beside the robot, and so
   know of it. Otherwise two who wait for each other would never get apart.

Something that has stopped may start again, so the robot also keeps a small gap from it, and
passes it slowly (see `passing`).

The command keeps its curve. A few shares of its speed are tested, and the answer is interpolated
between the fastest that is safe and the next. The result is never faster than the command, and
still has to pass the guard for still obstacles, which this stage therefore cannot weaken.
"""

from collections.abc import Sequence

import numpy as np

from robot_kinematics.chassis.limits import attainable
from robot_kinematics.geometry import STOP, Array, ComplexPoints, Twist
from robot_kinematics.geometry.arcs import arc_chords
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.robot.description import Robot
from robot_kinematics.safety.passing import passing_speed
from robot_kinematics.safety.stopping import BRAKING_SHARE, Outlook
from robot_kinematics.safety.sweep import fastest_point_speed
from robot_kinematics.safety.track import MovingObstacle

# The shares of the command's speed that are tested, and the instants of each stop, as shares of it.
_SHARES = np.array((0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1.0))
_INSTANTS = np.linspace(0.125, 1.0, 8)
# A robot whose fastest point is slower than this is at rest (m/s).
_REST_SPEED = 0.04
# A tracked disc may be too small by this much (m). A pace needs no allowance, as it is a peak.
_RADIUS_ERROR = 0.02
# The robot keeps this gap (m) from the disc of someone who stands, as a body is wider than its
# legs. From nearer than that it may stray by the second length (m), or it could not creep away.
_STANDING_MARGIN = 0.05
_STANDING_STRAY = 0.01
# A disc of a larger radius (m) is no pair of legs, and the guard for still obstacles sees to it.
_WIDEST_LEGS = 0.2
# A robot turns on the spot if its origin has less than this share of its fastest point's speed.
_SPOT_TURN_SHARE = 0.3
# This keeps a divisor from being zero (s).
_SHORTEST_TIME = 1e-6
# A larger command is scaled down to this (m/s or rad/s), so that its square cannot overflow.
_LARGEST_COMMAND = 1e3


class MotionGuard:
    """Limits commands for the obstacles that have been seen to move."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._footprint = robot.footprint

    def limit(
        self, command: Twist, obstacles: Sequence[MovingObstacle], outlook: Outlook, margin: float
    ) -> Twist:
        """Return the command itself if it is safe, or else a slower one on the same curve.

        Args:
            command: The twist that is asked for.
            obstacles: What is tracked, seen from the robot's pose at the outlook's start.
            outlook: The robot's motion and its motors.
            margin: The gap to keep from what moves (m).
        """
        if not obstacles:
            return command
        bounded = command.scaled(_LARGEST_COMMAND / max(*map(abs, command), _LARGEST_COMMAND))
        twist = attainable(self._robot.chassis, self._robot.limits, bounded)
        speed = fastest_point_speed(self._footprint, twist)
        if speed == 0.0:
            return command

        share = min(passing_speed(self._footprint, twist, obstacles, outlook) / speed, 1.0)
        twist = twist.scaled(share)
        near = self._within_reach(twist, obstacles, outlook, margin)
        if twist.speed < _SPOT_TURN_SHARE * speed * share:
            # A disc is too rough to judge a turn by. The guard for still obstacles has the points.
            near = [each for each in near if each.is_moving]
        safe_share = 1.0
        if near:
            safe_share = _fastest_safe_share(self._slacks(twist, near, outlook, margin))
        if safe_share == 1.0:
            return command if share == 1.0 else twist
        if safe_share * share * speed < _REST_SPEED:
            return STOP
        return twist.scaled(safe_share)

    def _within_reach(
        self, twist: Twist, obstacles: Sequence[MovingObstacle], outlook: Outlook, margin: float
    ) -> list[MovingObstacle]:
        """Return the obstacles that could come near before the robot has stopped."""
        speed = fastest_point_speed(self._footprint, twist)
        seconds = float(_rest_times(speed, self._braking_time(twist), outlook))
        reach = self._footprint.reach + twist.speed * seconds + margin + _RADIUS_ERROR
        end = outlook.start + seconds
        return [
            each
            for each in obstacles
            if abs(each.position) - each.radius - each.pace * (end - each.seen_at) < reach
        ]

    def _slacks(
        self, twist: Twist, obstacles: Sequence[MovingObstacle], outlook: Outlook, margin: float
    ) -> Array:
        """Return by how much (m) each share of the twist meets both conditions, or fails one."""
        # The axes of the arrays below are the obstacle, the share and the instant.
        times, progress = self._stops(twist, outlook)
        headings = twist.w * progress
        positions = arc_chords(complex(twist.vx, twist.vy) * progress, headings)
        rotations = np.exp(-1j * headings)

        seen = np.array([each.position for each in obstacles])[:, None, None]
        velocities = np.array([each.velocity for each in obstacles])[:, None, None]
        radii = np.array([_heeded_radius(each) for each in obstacles])[:, None, None]
        paces = np.array([each.pace for each in obstacles])[:, None, None]
        may_turn = np.array([not each.is_passive for each in obstacles])
        ages = np.array([outlook.start - each.seen_at for each in obstacles])[:, None, None]

        expected = seen + velocities * (ages + times)
        # One call measures all three, since a call costs more than its arithmetic.
        places = ((expected - positions) * rotations, expected, (seen - positions) * rotations)
        gaps, gaps_at_rest, gaps_as_seen = self._distances(np.array(places)) - radii

        from_walkers = np.minimum(gaps_at_rest, margin)
        from_standing = np.minimum(gaps_at_rest - _STANDING_STRAY, min(margin, _STANDING_MARGIN))
        on_course = gaps - np.where(paces > 0.0, from_walkers, from_standing)
        on_any_course = gaps_as_seen - _RADIUS_ERROR - paces * (ages + times)
        on_any_course[~may_turn] = np.inf
        return np.minimum(on_course, on_any_course).min(axis=(0, 2))

    def _stops(self, twist: Twist, outlook: Outlook) -> tuple[Array, Array]:
        """Return the instants (s) of a stop from each share, and the progress along the curve.

        Progress is in seconds of the whole twist. The robot keeps its speed for the latency, and
        then brakes evenly.
        """
        speeds = _SHARES[:, None] * fastest_point_speed(self._footprint, twist)
        braking_times = np.array([[self._braking_time(twist.scaled(s))] for s in _SHARES.tolist()])
        times = _rest_times(speeds, braking_times, outlook) * _INSTANTS
        braked = np.clip(times - outlook.latency, 0.0, braking_times)
        seconds = np.minimum(times, outlook.latency) + braked - braked**2 / (2 * braking_times)
        return times, _SHARES[:, None] * seconds

    def _braking_time(self, twist: Twist) -> float:
        return max(self._robot.cruise.braking_time(twist) / BRAKING_SHARE, _SHORTEST_TIME)

    def _distances(self, points: ComplexPoints) -> Array:
        return self._footprint.distance(as_pairs(points.ravel())).reshape(points.shape)


def _heeded_radius(obstacle: MovingObstacle) -> float:
    return obstacle.radius if obstacle.is_moving else min(obstacle.radius, _WIDEST_LEGS)


def _rest_times(speeds: Array | float, braking_times: Array | float, outlook: Outlook) -> Array:
    """Return how long after the outlook's start the robot rests (s), from these speeds (m/s).

    When a ramp of duration B from the speed v ends, a lag of T has left v (T / B) (1 - exp(-B / T))
    of that speed. The rest dies away as exp(-t / T).
    """
    lag = outlook.bounds.slowest.lag
    speeds_left = speeds * lag / braking_times * -np.expm1(-braking_times / lag)
    coasting_times = lag * np.log(np.maximum(speeds_left / _REST_SPEED, 1.0))
    return outlook.latency - lag + braking_times + coasting_times


def _fastest_safe_share(slacks: Array) -> float:
    """Return the largest share at which the slack, interpolated, is not negative."""
    safe = np.flatnonzero(slacks >= 0.0)
    if len(safe) == 0:
        return 0.0
    last = safe[-1]
    if last == len(_SHARES) - 1:
        return 1.0
    fraction = slacks[last] / (slacks[last] - slacks[last + 1])
    return float(_SHARES[last] + fraction * (_SHARES[last + 1] - _SHARES[last]))
