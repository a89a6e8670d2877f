"""The drive that shows a robot's geometry and its motors' response, in a small space.

The pattern is a series of strokes. A stroke follows one line, arc or spin through the starting
pose: out one way, across to the other side, and back to the middle. Odometry that is not yet
calibrated can lead it, because a wrong radius or steering offset undoes itself on the way back.

The reference pose is the point of the stroke's curve that is nearest to the robot, so the guard
can slow the robot without leaving it behind. With e the robot's pose relative to that reference,
proportional feedback keeps the robot on the curve:

    vx = vx_ref - k e_x,    vy = vy_ref - k e_y,    w = w_ref - k e_yaw - k_steer vx_ref e_y.

Last, the robot is asked to creep at rising speeds until it moves, which shows the dead band.
"""

import math
from itertools import cycle, pairwise
from typing import NamedTuple

from robot_kinematics.chassis.limits import attainable
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import STOP, Pose, Twist, clamp
from robot_kinematics.robot.description import Robot
from robot_kinematics.status import Status

DEFAULT_SPACE = 3.0
"""The side of the square (m) that the pattern keeps within, unless it is given another."""

# The plan keeps this far (m) inside the space, for slow brakes and the drift of odometry.
_MARGIN = 0.4
# A shorter stroke (m) shows too little, and a longer one (m) gives the drift time to grow.
_SHORTEST_REACH = 0.25
_LONGEST_REACH = 2.0
# The pace (m/s and rad/s). It is well above a dead band, and slow enough for a 5 Hz lidar.
_SPEED = 0.45
_TURN_RATE = 1.2
# The pace and the steering keep to this share of the robot's limits, to leave room for feedback.
_SHARE_OF_LIMITS = 0.85
# Strokes are added until the plan lasts this long (s). Most are straight, since those show the
# slight veer of unequal wheels, which matters most on a long way.
_DURATION = 50.0
# A reversal costs about this long (s).
_REVERSAL_TIME = 0.8
# The robot rests for this long (s) at the start, before it creeps, and at the end.
_REST_TIME = 1.2

# The gains k (1/s) and k_steer (1/m²). They are low enough for half a second of delay and lag.
_GAIN = 1.0
_STEERING_GAIN = 2.0

# The speeds at which the robot is asked to creep (m/s), and for how long at each (s).
_CREEP_SPEEDS = (0.015, 0.025, 0.035, 0.045, 0.06, 0.075, 0.095)
_CREEP_STEP_TIME = 1.5
# The robot has moved once it has gone this far (m), which is two ticks of a slotted disc.
_LEAST_MOTION = 0.02
# A move is blocked after this long (s) without such a motion.
_PATIENCE = 2.5
# The robot is out of control once it is this far (m) off its curve, or the wrong way along it.
_LARGEST_STRAY = 0.45
# Odometry that is older than this (s) stops the robot.
_ODOMETRY_TIMEOUT = 0.5


class _Move(NamedTuple):
    """One part of a stroke.

    Attributes:
        name: What the progress display calls it.
        twist: The stroke's twist, at the axle.
        start: Where along the stroke it starts, in seconds of that twist from the middle.
        end: Where it ends, likewise. It drives backward if this is less than `start`.
    """

    name: str
    twist: Twist
    start: float
    end: float

    @property
    def duration(self) -> float:
        return abs(self.end - self.start) + _REVERSAL_TIME


class CalibrationPattern:
    """Decides the twists of a calibration drive. Send them to the arbiter as teleoperation.

    It reads no clock. Times are seconds on any one clock.

    Args:
        robot: The robot, which needs a lidar.
        space: The side of the free square (m) in whose middle the robot starts.

    Attributes:
        status: EXECUTING until the pattern is over, and then SUCCEEDED or ABORTED.
        reason: Why it was aborted, or an empty text.
        duration: About how long it takes (s).
        blocked_moves: How many moves ended early, because the robot was held.

    Raises:
        InputError: The robot has no lidar, or the space is too small for it.
    """

    def __init__(self, robot: Robot, space: float = DEFAULT_SPACE) -> None:
        check_has_lidar(robot)
        self._robot = robot
        self._moves = _plan(robot, space)
        self.status = Status.EXECUTING
        self.reason = ""
        self._stroke_time = sum(move.duration for move in self._moves)
        self.duration = self._stroke_time + 3 * _REST_TIME + len(_CREEP_SPEEDS) * _CREEP_STEP_TIME
        self.blocked_moves = 0

        self._pose: Pose | None = None
        self._located_at = -math.inf
        self._middle: Pose | None = None
        self._rest_until = math.inf
        self._move_index = 0
        # Where the robot is along the stroke, and the furthest that this move has taken it (s).
        self._along = 0.0
        self._furthest = 0.0
        # The sign of the way to go along the stroke.
        self._direction = 1.0
        self._advanced_at = -math.inf
        self._was_blocked = False
        self._creep_start: Pose | None = None
        self._has_crept = False

    @property
    def progress(self) -> float:
        """The share of the strokes that is done, from 0 to 1."""
        done = sum(move.duration for move in self._moves[: self._move_index])
        if self._move_index < len(self._moves):
            move = self._moves[self._move_index]
            share = (self._along - move.start) / (move.end - move.start)
            done += move.duration * clamp(share, 0.0, 1.0)
        return done / self._stroke_time

    @property
    def activity(self) -> str:
        """What the robot is doing, in a few words."""
        if self._move_index < len(self._moves):
            return self._moves[self._move_index].name
        return "creeping"

    def locate(self, pose: Pose, now: float) -> None:
        """Take a pose of the base frame from odometry, which arrived at `now`."""
        if pose.is_finite():
            self._pose = pose.compose(self._robot.chassis.axle)
            self._located_at = now

    def abort(self, reason: str) -> None:
        """End the pattern for good, as after an emergency stop."""
        if not self.status.is_finished:
            self.status = Status.ABORTED
            self.reason = reason

    def step(self, now: float) -> Twist:
        """Return the twist to command. Call it at 10 Hz or more until `status` is finished."""
        if self.status.is_finished or self._pose is None:
            return STOP
        if now - self._located_at > _ODOMETRY_TIMEOUT:
            if now - self._located_at > _PATIENCE:
                self.abort("odometry has stopped. Check the odometry node and `joint_states`.")
            self._advanced_at = now
            return STOP
        if self._middle is None:
            self._middle = self._pose
            self._rest(now)
        if now < self._rest_until:
            return STOP

        if self._move_index < len(self._moves):
            at_axle = self._drive_move(self._pose, self._middle, now)
        elif not self._has_crept:
            at_axle = self._creep(self._pose, now)
        else:
            self.status = Status.SUCCEEDED
            return STOP
        chassis = self._robot.chassis
        return attainable(chassis, self._robot.cruise, at_axle.from_frame(chassis.axle))

    def _rest(self, now: float) -> None:
        self._rest_until = now + _REST_TIME
        self._advanced_at = self._rest_until

    def _drive_move(self, pose: Pose, middle: Pose, now: float) -> Twist:
        move = self._moves[self._move_index]
        size = self._robot.chassis.freedom.size
        ahead = middle.advance(move.twist, self._along).twist_to(pose)
        self._along += _dot(ahead, move.twist, size) / _dot(move.twist, move.twist, size)
        error = pose.relative_to(middle.advance(move.twist, self._along))

        direction = self._direction
        pace = math.sqrt(_dot(move.twist, move.twist, size))
        gained = direction * (self._along - self._furthest) * pace
        if gained > _LEAST_MOTION:
            self._furthest = self._along
            self._advanced_at = now

        if gained < -_LARGEST_STRAY or math.hypot(error.x, error.y) > _LARGEST_STRAY:
            self.abort(
                "the robot does not go where it is told. "
                "Run check-hardware, to find swapped or reversed motors and encoders."
            )
        elif direction * (move.end - self._along) <= 0.0:
            self._was_blocked = False
            self._next_move(now)
        elif now - self._advanced_at > _PATIENCE:
            self._give_up_move(move, now)
        if self.status.is_finished or now < self._rest_until:
            return STOP
        return _with_feedback(move.twist.scaled(direction), error)

    def _give_up_move(self, move: _Move, now: float) -> None:
        """An obstacle may shorten a stroke, but the robot must be able to get back."""
        self.blocked_moves += 1
        if self._was_blocked or move.end == 0.0:
            self.abort(
                f"the robot is held while {move.name}. "
                "Clear the space around it, and check that its motors are on."
            )
        self._was_blocked = True
        self._next_move(now)

    def _next_move(self, now: float) -> None:
        if self._moves[self._move_index].end == 0.0:
            self._along = 0.0
        self._move_index += 1
        self._furthest = self._along
        self._advanced_at = now
        if self._move_index == len(self._moves):
            self._rest(now)
        else:
            # After a blocked move, the robot may be on either side of the next one's end.
            self._direction = math.copysign(1.0, self._moves[self._move_index].end - self._along)

    def _creep(self, pose: Pose, now: float) -> Twist:
        if self._creep_start is None:
            self._creep_start = pose
        step = int((now - self._rest_until) / _CREEP_STEP_TIME)
        if step >= len(_CREEP_SPEEDS) or pose.distance_to(self._creep_start) > _LEAST_MOTION:
            self._has_crept = True
            self._rest(now)
            return STOP
        return Twist(_CREEP_SPEEDS[step])


def check_has_lidar(robot: Robot) -> None:
    """Raise an InputError unless the robot file declares a lidar."""
    if not robot.lidars:
        raise InputError(
            "the robot file has no lidar, and calibration without true poses needs one. Add it "
            "under 'sensors', named after its scans' frame, as in {type: lidar, name: laser}."
        )


def _dot(first: Twist, second: Twist, size: float) -> float:
    """Return the inner product of two twists, with a turn counted at a radius of `size` (m)."""
    return first.vx * second.vx + first.vy * second.vy + size**2 * first.w * second.w


def _with_feedback(reference: Twist, error: Pose) -> Twist:
    return Twist(
        reference.vx - _GAIN * error.x,
        reference.vy - _GAIN * error.y,
        reference.w - _GAIN * error.yaw - _STEERING_GAIN * reference.vx * error.y,
    )


def _plan(robot: Robot, space: float) -> list[_Move]:
    """Return the moves of each stroke that this chassis can make, and more until the time is up."""
    chassis = robot.chassis
    reach = _reach(robot, space)
    speed = min(_SPEED, _SHARE_OF_LIMITS * robot.cruise.speed)

    def stroke(name: str, twist: Twist, extent: float) -> list[_Move]:
        """The extent is in seconds of the twist as it is given, before the limits slow it."""
        fastest = twist.scaled(1 / _SHARE_OF_LIMITS).from_frame(chassis.axle)
        allowed = attainable(chassis, robot.cruise, fastest)
        slowing = chassis.freedom.distance(allowed, STOP) / chassis.freedom.distance(fastest, STOP)
        ends = (0.0, extent / slowing, -extent / slowing, 0.0)
        return [_Move(name, twist.scaled(slowing), *pair) for pair in pairwise(ends)]

    straight = stroke("driving straight", Twist(speed), reach / speed)
    moves = []
    filling = [straight]
    if chassis.can_turn and not chassis.is_car:
        # The time for a sideways stroke must not come out of the straight ones.
        turn = math.pi / 2 if chassis.moves_sideways else math.pi
        moves += stroke("turning on the spot", Twist(w=_TURN_RATE), turn / _TURN_RATE)
    if chassis.moves_sideways:
        moves += stroke("driving sideways", Twist(vy=speed), reach / speed)
    elif chassis.can_turn and chassis.steering_joints:
        turn_rate = speed / max(chassis.min_turning_radius / _SHARE_OF_LIMITS, reach)
        left = stroke("curving left", Twist(speed, 0.0, turn_rate), reach / speed)
        right = stroke("curving right", Twist(speed, 0.0, -turn_rate), reach / speed)
        # The steering comes to the middle from both sides, so that its play cancels.
        filling = [left, straight, right, straight]
    for count, next_stroke in enumerate(cycle(filling)):
        if count >= len(filling) and sum(move.duration for move in moves) >= _DURATION:
            break
        moves += next_stroke
    return moves


def _reach(robot: Robot, space: float) -> float:
    """Return how far the axle may go from the middle (m)."""
    axle = robot.chassis.axle
    needed = robot.footprint.reach + math.hypot(axle.x, axle.y) + _MARGIN
    if not space / 2 - needed >= _SHORTEST_REACH:
        least_space = 2 * (needed + _SHORTEST_REACH)
        raise InputError(
            f"a space of {space:g} m is too small for this robot. "
            f"Find one of {math.ceil(10 * least_space) / 10:g} m or more, and give that as --space."
        )
    return min(space / 2 - needed, _LONGEST_REACH)
