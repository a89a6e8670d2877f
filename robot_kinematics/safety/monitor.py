"""The collision monitor: the one door to the guard and to what the sensors have seen.

It takes odometry and sensor readings, each with the time at which it arrived and the time at which
it was measured. It limits a command so that the robot can stop before every sensed obstacle, and
stops the robot when a sensor's data is stale.

    odometry -> EgoMotion -------------+
    readings -> ScanFilter -> ObstacleMemory -> Guard -> the command
    commands -> StopPredictor --------------------^
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from robot_kinematics.geometry import STOP, PointPairs, Pose, Twist
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.motors import MotorResponse
from robot_kinematics.robot.scan import Reading
from robot_kinematics.safety.ego_motion import EgoMotion
from robot_kinematics.safety.guard import SHORTEST_HOLD, Conditions, Guard, Permit, relevant_radius
from robot_kinematics.safety.motion_guard import MotionGuard
from robot_kinematics.safety.obstacles import SensedObstacles
from robot_kinematics.safety.settings import GuardSettings
from robot_kinematics.safety.stopping import Outlook, ResponseBounds, StopPredictor
from robot_kinematics.safety.track import MovingObstacle
from robot_kinematics.safety.veer import VeerEstimator

ODOMETRY_TIMEOUT = 0.5
"""Odometry that is older than this is not used (s)."""

# While the command and the readings stay the same, a decision stands for this long (s). The next
# step must still come within the time for which the command was found safe.
_DECISION_LIFE = SHORTEST_HOLD / 2
# No permit is asked for within this time (s) of a command that had no room to spare.
_REFUSAL_LIFE = 0.2

_SUSPECT_REASON = (
    "the guard stops it for something that has been too near the lidar since the start. "
    "If that is the robot or a masked sector, drive 20 cm another way, or set ignore_inside."
)


class Odometry(NamedTuple):
    """The robot's pose in the odometry frame, its velocity, and when they arrived (s)."""

    pose: Pose
    twist: Twist
    received: float


GUARD_REASON = "the guard"
"""The words that begin the reason of a command that an obstacle has cut."""


class Verdict(NamedTuple):
    """The command that may go out.

    Attributes:
        twist: The command, or the part of it that is safe.
        reason: Why an obstacle has cut it. It is empty if none has.
        fault: Which stale or invalid data stops the robot. It is empty if there is none.
    """

    twist: Twist
    reason: str = ""
    fault: str = ""


class _Decision(NamedTuple):
    wanted: Twist
    time: float
    verdict: Verdict


class CollisionMonitor:
    """Guards a robot's commands. Times are seconds on any one clock.

    Attributes:
        settings: The parameters. They may be replaced while it runs.
        odometry: The latest usable odometry, or None before the first.
        response: What is known of the motors. Set it as more is learnt.
    """

    def __init__(self, robot: Robot, settings: GuardSettings) -> None:
        self.settings = settings
        self.odometry: Odometry | None = None
        self.response = MotorResponse()
        self._motion = EgoMotion(robot.footprint.reach)
        self._obstacles = SensedObstacles(robot, self._motion, relevant_radius(robot))
        self._predictor = StopPredictor(robot)
        self._veer = VeerEstimator(robot.chassis)
        self._guard = Guard(robot, self._predictor)
        self._motion_guard = MotionGuard(robot)
        self._decision: _Decision | None = None
        self._permit: Permit | None = None
        self._checked_command = STOP
        self._permitted_at = -math.inf
        self._refused_at = -math.inf
        self._has_new_reading = False

    @property
    def readings(self) -> Mapping[str, Reading]:
        """The latest usable reading of each sensor and switch, by its name."""
        return self._obstacles.readings

    def expect(self, name: str) -> None:
        """Stop the robot whenever the switch with this name falls silent."""
        self._obstacles.freshness.expect(name)

    def locate(self, pose: Pose, twist: Twist, now: float, stamp: float) -> None:
        """Take an odometry sample. One that is late or not finite is ignored."""
        if now - stamp > ODOMETRY_TIMEOUT or not (pose.is_finite() and twist.is_finite()):
            return
        self.odometry = Odometry(pose, twist, now)
        self._motion.follow_odometry(pose, twist, min(stamp, now))

    def fresh_odometry(self, now: float) -> Odometry | None:
        """Return the latest odometry, or None if it is missing or stale."""
        if self.odometry is not None and 0 <= now - self.odometry.received <= ODOMETRY_TIMEOUT:
            return self.odometry
        return None

    def sense(self, name: str, reading: Reading | None, now: float, stamp: float) -> None:
        """Take a reading. None tells of a message that could not be used."""
        self._obstacles.sense(name, reading, now, stamp, self.settings)
        self._decision = None
        self._permit = None
        self._has_new_reading = True

    def points(self, now: float) -> PointPairs:
        """Return a copy of the sensed obstacles, in the robot's frame."""
        self._keep_up(now)
        return self._obstacles.percepts()

    def moving_obstacles(self, now: float) -> list[MovingObstacle]:
        """Return the obstacles that have been seen to move, in the robot's frame."""
        return self._obstacles.moving(now)

    def limit(self, wanted: Twist, now: float) -> Verdict:
        """Return what may be sent of a finite command. Call it for every command, zeros too."""
        self._keep_up(now)
        if not self._has_new_reading:
            self._obstacles.catch_up()
        self._has_new_reading = False
        if not (self.settings.guard and self._obstacles.has_sensors):
            return Verdict(wanted)
        verdict = Verdict(STOP) if wanted == STOP else self._guarded(wanted, now)
        self._predictor.record(verdict.twist, now)
        if self.fresh_odometry(now) is not None:
            self._veer.observe(self._predictor.ramped, self._motion.pose, self.response, now)
        return verdict

    def is_ready(self, now: float) -> bool:
        """Return whether odometry and every sensor that the guard needs are reporting."""
        is_blind = self.settings.guard and self._sensor_fault(now) != ""
        return self.fresh_odometry(now) is not None and not is_blind

    def _sensor_fault(self, now: float) -> str:
        settings = self.settings
        freshness = self._obstacles.freshness
        return freshness.fault(now, settings.sensor_timeout, settings.wait_for_sensors)

    def _keep_up(self, now: float) -> None:
        """Without odometry, take the robot to move as it is told."""
        if self.fresh_odometry(now) is None:
            self._motion.follow_command(self._predictor.ramped, now)

    def _guarded(self, wanted: Twist, now: float) -> Verdict:
        if fault := self._sensor_fault(now):
            return Verdict(STOP, fault=fault)
        if self._obstacles.heads_for_suspect(wanted):
            return Verdict(STOP, _SUSPECT_REASON)

        last = self._decision
        if last is not None and last.wanted == wanted and 0 < now - last.time < _DECISION_LIFE:
            return last.verdict
        verdict = self._judge(wanted, now)
        checked_at = now if self._permit is None else self._permitted_at
        self._decision = _Decision(wanted, checked_at, verdict)
        return verdict

    def _judge(self, wanted: Twist, now: float) -> Verdict:
        outlook = self._outlook(now)
        moving = self._obstacles.moving(now)
        margin = self.settings.guard_moving_margin
        yielding = self._motion_guard.limit(wanted, moving, outlook, margin)
        safe = self._limit_for_still_obstacles(yielding, outlook)
        if safe == wanted:
            return Verdict(wanted)
        cause = "a moving obstacle" if safe == yielding else "an obstacle"
        reason = f"{GUARD_REASON} {'stops' if safe == STOP else 'slows'} it for {cause}"
        if self._obstacles.sees_inside:
            reason += " inside the footprint or too near. If that is the robot, set ignore_inside."
        return Verdict(safe, reason)

    def _limit_for_still_obstacles(self, command: Twist, outlook: Outlook) -> Twist:
        is_recent = 0 <= outlook.now - self._permitted_at < _DECISION_LIFE
        if is_recent and self._permit is not None and self._permit.covers(command):
            return command
        conditions = Conditions(
            outlook,
            self._obstacles.obstacles(is_reversing=command.vx < 0.0),
            self._obstacles.sight_distance(command),
            self._veer.curvature,
            self.settings.guard_margin,
            self._obstacles.noise,
        )
        # Asking for a permit in vain doubles the work, so after a refusal it waits for a while.
        was_refused = 0 <= outlook.now - self._refused_at < _REFUSAL_LIFE
        # A command that stays the same needs none, as its decision stands anyway.
        has_changed = command != self._checked_command
        self._checked_command = command
        self._permit = None
        if has_changed and not was_refused:
            self._permit = self._guard.permit(command, conditions)
            self._permitted_at = outlook.now
            if self._permit is not None:
                return command
            self._refused_at = outlook.now
        safe = self._guard.limit(command, conditions)
        if safe != command:
            self._refused_at = outlook.now
        return safe

    def _outlook(self, now: float) -> Outlook:
        motion = self._motion
        bounds = ResponseBounds.of(self.response)
        hold = max(SHORTEST_HOLD, self.settings.guard_latency - bounds.slowest.reaction_time)
        start = now if motion.stamp is None else motion.stamp
        return Outlook(now, start, motion.twist, bounds, hold)
