"""The controller, which runs one job at a time and reports how it is going.

Each step does the following:

1. The Smith predictor moves the measured pose on by the commands that have yet to act.
2. The job's task turns that pose into a command, which is then adjusted to the motors.
3. When a task says that it is done, the robot is held still and the task is asked again. The job
   succeeds only if it is still done, so an overshoot is corrected rather than reported as success.
4. The job fails if the robot makes no progress.

A trajectory keeps to its own clock, so it skips the last two.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from robot_kinematics.control.model import ControlModel
from robot_kinematics.control.motor_estimator import MotorEstimator
from robot_kinematics.control.observer import Observer
from robot_kinematics.control.parking import parking_task
from robot_kinematics.control.path_following import PathFollowing
from robot_kinematics.control.precision import GoalError, tolerance_problem
from robot_kinematics.control.progress import HoldupWatch, ProgressMonitor
from robot_kinematics.control.settings import ControlSettings
from robot_kinematics.control.task import Task, TaskError
from robot_kinematics.control.trajectory import Trajectory
from robot_kinematics.control.trajectory_tracking import TrajectoryTracking
from robot_kinematics.geometry import ORIGIN, STOP, Array, Pose, PoseArray, Twist
from robot_kinematics.robot.description import Robot
from robot_kinematics.status import Status
from robot_kinematics.world.description import Place

# No goal on Earth has a coordinate this large (m), so one that does is a fault of its sender.
_MAX_COORDINATE = 1e8
# A time between steps of this much or more (s) is a gap in the odometry or a jump of the clock.
_MAX_STEP_TIME = 1.0
# Commands may still be on their way when a task ends, so the robot must stay put this long (s).
_SETTLING_TIME = 0.2
# Lagging motors have all but stopped after their reaction time and this many more time constants.
_SETTLING_LAGS = 2.0
# A gap in the odometry is no evidence of rest, so one step counts for no more than this (s).
_MAX_SETTLING_STEP = _SETTLING_TIME / 3
# After an overshoot, the lowest speed of the next approach is multiplied by this.
_OVERSHOOT_SLOWDOWN = 0.5
# A miss counts only if a wheel has rolled this far (m) since the start of the job.
_LEAST_TRAVEL = 0.002
# Standing still for this long under a command (s) shows that the motors cannot run so slowly.
_STALL_TIME = 1.0
# A tolerance can be to blame only for a job that has less than this left to go (m).
_NEAR_GOAL = 0.5


class Controller:
    """Drives a robot to a pose, along a path or through a trajectory.

    It has one job at a time, and a new job replaces the old. Goals, paths and the pose given to
    `step` must share one frame, which may be any.

    Args:
        robot: The robot. Its chassis decides which control laws are used.
        settings: The gains and tolerances, or None for the defaults.

    Attributes:
        status: The state of the present or the last job.
        reason: Why that job was cancelled or aborted. It is empty otherwise.
        robot: The robot.
        final_goal: Where that job was to end. It is None while a job runs, and for a trajectory.
    """

    def __init__(self, robot: Robot, settings: ControlSettings | None = None) -> None:
        if settings is None:
            settings = ControlSettings()
        self.status = Status.IDLE
        self.reason = ""
        self.robot = robot
        self.final_goal: Place | None = None
        self._model = ControlModel(robot, settings)
        self._observer = Observer(self._model)
        self._holdups = HoldupWatch()
        self._progress = ProgressMonitor()
        # A task needs the pose that it starts from, so it is made at the job's first step.
        self._make_task: Callable[[Pose], Task] | None = None
        self._task: Task | None = None
        # How long the robot has been held since its task was done; None while the task drives.
        self._seconds_settling: float | None = None
        self._last_step_time: float | None = None
        self._owes_stop = False
        self._measured_pose: Pose | None = None
        self._start = ORIGIN
        self._frame_jitter = 0.0
        self._has_driven = False

    @property
    def settings(self) -> ControlSettings:
        """The settings. They can be replaced during a job."""
        return self._model.settings

    @settings.setter
    def settings(self, settings: ControlSettings) -> None:
        if settings.allow_reverse != self._model.settings.allow_reverse:
            # The choice of law and any planned curve depend on it, so the task is made afresh.
            self._task = None
        self._model.settings = settings

    @property
    def speed_limit(self) -> float:
        """The cap on the speed (m/s) that the arbiter applies, or 0 for none. Set it at any time.

        The controller keeps below it, and gives its job more time to match.
        """
        limit = self._model.speed_limit
        return limit if limit < math.inf else 0.0

    @speed_limit.setter
    def speed_limit(self, limit: float) -> None:
        self._model.speed_limit = limit if limit > 0 else math.inf

    @property
    def motors(self) -> MotorEstimator:
        """What the controller has learnt of the motors. `motors.response` has the figures."""
        return self._model.motors

    @property
    def position_tolerance(self) -> float:
        """The position tolerance in force (m): the one that is set, or else the learnt one."""
        self._model.refresh()
        return self._model.position_tolerance

    @property
    def heading_tolerance(self) -> float:
        """The heading tolerance in force (rad): the one that is set, or else the learnt one."""
        return self._model.heading_tolerance

    @property
    def holdup(self) -> str:
        """The stale data that holds the robot, or what has for a second, or an empty text."""
        return self._holdups.lasting_cause if self.status == Status.EXECUTING else ""

    @property
    def final_error(self) -> GoalError | None:
        """How far from `final_goal` the job ended, by the pose of its last step, or None."""
        if self.final_goal is None or self._measured_pose is None:
            return None
        return GoalError.between(self._measured_pose, self.final_goal)

    def share_motors(self, motors: MotorEstimator) -> None:
        """Use an arbiter's estimator, which sees the same data, instead of running a second one."""
        self._model.motors = motors
        self._observer.feeds_estimator = False

    def hear_odometry(self, pose: Pose, stamp: float) -> None:
        """Take a finite pose in the odometry frame, which was measured at `stamp` (s).

        Without this, the motors are learnt from the poses that `step` is given.
        """
        self._observer.hear_odometry(pose, stamp)

    def hear_output(self, twist: Twist | None, now: float) -> None:
        """Take the command that really went to the bridge at `now` (s). None counts as zero.

        Without this, the commands that `step` returns are taken to go out unchanged.
        """
        self._observer.hear_output(twist, now)

    def hear_bridge(self, ramped: Twist, now: float) -> None:
        """Take the twist that the bridge sends to the motors at `now` (s), after its ramp.

        Without this, the output is taken to follow the ramp of the robot's limits.
        """
        self._observer.hear_bridge(ramped, now)

    def hear_holdup(self, cause: str) -> None:
        """Take what keeps the commands from the motors, such as a lock, or an empty text."""
        self._holdups.outside_cause = cause

    def hear_jitter(self, jitter: float) -> None:
        """Take the usual size (m) of the jumps of the goal's frame, to explain a failure with."""
        self._frame_jitter = jitter

    def set_goal(self, goal: Place | Pose) -> None:
        """Start parking at `goal` (m, m, rad). A `Place` with no yaw leaves the heading free.

        A goal that is not finite aborts the job at once.
        """
        place = Place(*goal)
        self._begin(lambda _start: parking_task(self._model, place))
        self._abort_if_absurd(np.array(place.pose))

    def set_path(self, poses: Sequence[Pose] | PoseArray) -> None:
        """Start following a path, in order, and park at its end.

        Args:
            poses: The poses of the robot's origin, as rows of x (m), y (m) and yaw (rad). Yaws
                that are left at zero on the way count as none. A fresh plan straight to a goal
                that the robot has nearly reached lets it finish. An empty path cancels the job,
                and one that is not finite aborts it.
        """
        if len(poses) == 0:
            self.cancel()
            return
        path = np.array(poses, float)
        task = self._task
        if isinstance(task, PathFollowing) and np.isfinite(path).all() and task.absorb(path):
            self._make_task = lambda start: PathFollowing(self._model, path, start)
            return
        self._begin(lambda start: PathFollowing(self._model, path, start))
        self._abort_if_absurd(path)

    def set_trajectory(self, trajectory: Trajectory, tracked: bool = True) -> None:
        """Start a trajectory, from wherever the robot is at the next step.

        Args:
            trajectory: The moves and their timing.
            tracked: Whether to correct errors by feedback, rather than to run open loop.
        """
        self._begin(lambda _start: TrajectoryTracking(self._model, trajectory, tracked))

    def cancel(self, reason: str = "cancelled") -> None:
        """End the job as cancelled, with this reason. Without a job, it does nothing."""
        if self._make_task is not None:
            self._finish(Status.CANCELED, reason)

    def abort(self, reason: str) -> None:
        """End any job, and report a failure with this reason."""
        self._finish(Status.ABORTED, reason)

    def renew_patience(self) -> None:
        """Restart the timeout for coming no nearer, as is due when the goal has moved."""
        self._progress.renew()

    def step(self, now: float, pose: Pose, twist: Twist) -> Twist | None:
        """Return the command for one control step.

        Args:
            now: The time (s), on any one clock.
            pose: The measured pose of the robot's origin, in the frame of the goal.
            twist: The measured velocity, in the robot's frame (m/s, rad/s).

        Returns:
            The twist to drive. When the job ends, or while the pose or the twist is not finite,
            it returns one zero twist and then None, which leaves the robot to other sources.
        """
        seconds = self._advance_clock(now)
        is_valid = pose.is_finite() and twist.is_finite()
        if is_valid:
            self._observer.note_pose(pose, now)

        command = None
        if self._make_task is not None and is_valid:
            self._measured_pose = pose
            rim_speed = math.hypot(twist.speed, twist.w * self._model.size)
            self._model.refresh()
            pose, twist = self._observer.predict(now, pose, twist)
            try:
                if self._task is None:
                    self._task = self._make_task(pose)
                    self._start = pose
                command = self._run(self._task, now, seconds, pose, twist, rim_speed)
            except TaskError as error:
                self.abort(str(error))

        if command is not None:
            self._owes_stop = True
        elif self._owes_stop:
            self._owes_stop = False
            command = STOP

        self._observer.note_command(command, now)
        return command

    def _begin(self, make_task: Callable[[Pose], Task]) -> None:
        self.status = Status.EXECUTING
        self.reason = ""
        self.final_goal = None
        self._has_driven = False
        self._make_task = make_task
        self._task = None
        self._seconds_settling = None
        self._model.min_speed_share = 1.0
        self._model.misses = 0
        self._progress = ProgressMonitor()

    def _abort_if_absurd(self, coordinates: Array) -> None:
        # NaN fails this comparison too.
        if not (abs(coordinates) < _MAX_COORDINATE).all():
            self.abort("the goal is not finite, or absurdly far. Check its sender.")

    def _finish(self, status: Status, reason: str) -> None:
        self.status = status
        self.reason = reason
        if self._task is not None:
            self.final_goal = self._task.goal
        self._holdups.reset()
        self._make_task = None
        self._task = None

    def _advance_clock(self, now: float) -> float:
        """Return the time since the last step (s), or 0 if the clock gives no usable answer."""
        previous = self._last_step_time
        self._last_step_time = now
        if previous is not None and 0 < now - previous < _MAX_STEP_TIME:
            return now - previous
        return 0.0

    def _run(
        self, task: Task, now: float, seconds: float, pose: Pose, twist: Twist, rim_speed: float
    ) -> Twist | None:
        """Return the task's command, or end the job as a success and return None.

        The pose and the twist are the predicted ones, and `rim_speed` (m/s) is as measured.
        """
        if isinstance(task, TrajectoryTracking):
            self._holdups.reset()
            command = task.step(now, pose, twist)
            if command is not None and task.is_tracked:
                command = self._model.motor_command(command, must_move=False)
        else:
            command = self._drive_until_settled(task, now, seconds, pose, twist, rim_speed)
        if command is None:
            self._finish(Status.SUCCEEDED, "")
        return command

    def _drive_until_settled(
        self, task: Task, now: float, seconds: float, pose: Pose, twist: Twist, rim_speed: float
    ) -> Twist | None:
        """Return the task's command, or None once it is done and is still done after a rest."""
        model = self._model
        pace_share = min(model.speed_limit / model.limits.speed, 1.0)
        self._progress.update(task.remaining, rim_speed, seconds, pace_share)
        self._holdups.update(rim_speed, seconds, model.motors)

        had_arrived = self._seconds_settling is not None
        if self._seconds_settling is not None:
            is_ordinary_step = 0 < seconds < _MAX_SETTLING_STEP
            self._seconds_settling += seconds if is_ordinary_step else _MAX_SETTLING_STEP
            if self._seconds_settling < self._settling_time():
                return STOP
            # The robot is at rest, so nothing is left to predict, and only a measurement counts.
            pose = self._measured_pose or pose

        command = task.step(now, pose, twist)
        if command is None:
            self._seconds_settling = 0.0
            return None if had_arrived else STOP
        self._seconds_settling = None

        self._progress.check(model.settings.progress_timeout, self._cause_of_no_progress(task))
        if had_arrived:
            model.min_speed_share *= _OVERSHOOT_SLOWDOWN
            self._count_miss(pose)
        elif self._progress.seconds_still > _STALL_TIME:
            model.min_speed_share = 1.0
        if command != STOP:
            self._has_driven = True
        return model.motor_command(command)

    def _cause_of_no_progress(self, task: Task) -> str:
        """Return what holds the robot up, or a tolerance that it cannot meet, or an empty text."""
        if self._holdups.cause or task.remaining > _NEAR_GOAL:
            return self._holdups.cause
        model = self._model
        return tolerance_problem(model.settings, model.attainable, self._frame_jitter)

    def _count_miss(self, pose: Pose) -> None:
        """A robot that is held where it started has shown no lack of precision."""
        model = self._model
        if model.motors.wheels.fastest(self._start.twist_to(pose)) > _LEAST_TRAVEL:
            model.misses += 1

    def _settling_time(self) -> float:
        """Return how long the robot must stay put before it is believed to be at rest (s)."""
        model = self._model
        seconds = model.lead_time + model.dead_time + model.lag
        if self._has_driven:
            seconds = max(seconds, model.motors.longest_reaction)
        return _SETTLING_TIME + seconds + _SETTLING_LAGS * model.lag
