"""The tasks that use the navigator's planner: going to places, and only planning a way there."""

import math
from collections.abc import Sequence

import numpy as np

from robot_kinematics.control.polylines import arc_lengths
from robot_kinematics.control.supervisor import NO_ODOMETRY_REASON
from robot_kinematics.geometry import Pose, PoseArray
from robot_kinematics.geometry.pose_arrays import to_parent_frame
from robot_kinematics.nav2.error_codes import Fault
from robot_kinematics.nav2.task import Commands, MotionTask, Task, TaskError
from robot_kinematics.navigation.executor import MAX_STOPS
from robot_kinematics.navigation.mission import Mission
from robot_kinematics.navigation.no_plan import BlockedGoalError, NoPlanError
from robot_kinematics.navigation.path_executor import PathExecutor
from robot_kinematics.navigation.work import Job
from robot_kinematics.safety.frames import FrameError
from robot_kinematics.status import Status
from robot_kinematics.world.description import Place

# Below this speed (m/s), the time that remains is not estimated. Nav2 has the same rule.
_LEAST_ESTIMATING_SPEED = 0.01


class GoToPlaces(MotionTask):
    """Visits places in order, as a mission of the navigator.

    Attributes:
        places: The places, in the frame `frame`, which is None for the world's.
        pose: Where the robot is in that frame, or None until that is known.
        index: The place that the robot is driving to.
        distance_remaining: The length of the plan, and of straight lines to the later places (m).
        time_remaining: That distance at the present speed (s), or 0 at rest.
        recoveries: How often the navigator has had to recover.
        missed: Why each place that was given up has failed, by its index.
    """

    def __init__(self, places: Sequence[Place], frame: str | None) -> None:
        super().__init__()
        self.places = list(places)
        self.frame = frame
        self.pose: Pose | None = None
        self.index = 0
        self.distance_remaining = 0.0
        self.time_remaining = 0.0
        self.recoveries = 0
        self.missed: dict[int, str] = {}
        self._earlier_recoveries = 0
        # For each stop of the mission, its index in `places`.
        self._order: Sequence[int] = range(len(places))
        self._laps = 1
        self._skips_failed = False

    @classmethod
    def through(cls, places: Sequence[Place], frame: str | None) -> "GoToPlaces":
        """Return the task of `navigate_through_poses`, for which only the last heading counts."""
        passed = [Place(place.x, place.y) for place in places[:-1]]
        return cls([*passed, *places[-1:]], frame)

    @classmethod
    def waypoints(
        cls, places: Sequence[Place], frame: str | None, first: int = 0, loops: int = 0
    ) -> "GoToPlaces":
        """Return the task of `follow_waypoints`, which goes on past a place that fails.

        It begins at the index `first`, and then visits all the places `loops` more times.
        """
        task = cls(places, frame)
        task._skips_failed = True
        task.index = first
        if first == 0:
            task._laps = 1 + loops
        elif len(places) * (1 + loops) <= MAX_STOPS:
            task._order = [*range(first, len(places)), *list(task._order) * loops]
        else:
            raise TaskError(Fault.INVALID_INPUT, f"that is over {MAX_STOPS} stops. Give fewer.")
        return task

    def start_job(self, commands: Commands, now: float) -> None:
        _check_places(self.places)
        if self.index >= len(self.places):
            raise TaskError(Fault.INVALID_INPUT, "goal_index is past the last pose. Lower it.")
        stops = [self.places[index] for index in self._order]
        self._earlier_recoveries = commands.executor.navigator.recoveries
        mission = Mission(stops, laps=self._laps, skip_failed=self._skips_failed)
        commands.begin_mission(mission, self.frame)

    def measure(self, commands: Commands, now: float) -> None:
        executor = commands.executor
        navigator = executor.navigator
        progress = navigator.progress
        self.index = self._order[progress.index]
        self.recoveries = navigator.recoveries - self._earlier_recoveries
        self.missed = {self._order[stop]: reason for stop, reason in progress.skipped.items()}
        if executor.status == Status.ABORTED:
            self.missed[self.index] = executor.reason

        sample = executor.odometry
        try:
            frame = executor.frame_in_odom(self.frame, now)
        except FrameError:
            return  # The executor decides how long to wait for it.
        if sample is None:
            return
        self.pose = sample.pose.relative_to(frame)
        later = np.array([self.places[index].pose for index in self._order[progress.index :]])
        to_stop = self.pose.distance_to(self.places[self.index].pose)
        if navigator.goal is not None and len(navigator.rest_of_plan) > 0:
            to_stop = max(to_stop, arc_lengths(navigator.rest_of_plan)[-1])
        self.distance_remaining = float(to_stop + arc_lengths(later)[-1])
        speed = sample.twist.speed
        is_moving = speed > _LEAST_ESTIMATING_SPEED
        self.time_remaining = self.distance_remaining / speed if is_moving else 0.0

    def fault_of_job(self, commands: Commands, now: float) -> Fault:
        executor = commands.executor
        try:
            frame = executor.frame_in_odom(self.frame, now)
            frame = frame.relative_to(executor.working_frame_in_odom(now))
        except FrameError:
            return Fault.FRAME
        if executor.navigator.is_occupied(self.places[self.index].seen_from_parent(frame)):
            return Fault.GOAL_OCCUPIED
        if executor.navigator.has_found_no_way:
            return Fault.NO_PATH
        return Fault.NO_PROGRESS if executor.has_controller_failed else Fault.UNKNOWN


class PlanPath(Task):
    """Plans a way through places without driving it, a slice at a time.

    Args:
        places: Where the way leads.
        frame: The frame of the places, of the start and of the result. None is the world's.
        start: Where it begins, or None for where the robot is.

    Attributes:
        path: The result, as rows of x, y and yaw. It is empty unless the task has succeeded.
    """

    def __init__(self, places: Sequence[Place], frame: str | None, start: Pose | None) -> None:
        super().__init__()
        self.frame = frame
        self.path: PoseArray = np.zeros((0, 3))
        self._places = places
        self._start = start
        self._job: Job[PoseArray] | None = None
        # Where the request's frame was in the navigator's, when planning began.
        self._placement = Pose()

    def begin(self, commands: Commands, now: float) -> None:
        _check_places(self._places)
        if self._start is not None:
            _check_places([Place(*self._start)])

    def update(self, commands: Commands, now: float) -> None:
        if self._job is None:
            self._job = self._begin_planning(commands.executor, now)
        try:
            is_done = self._job is not None and self._job.advance()
        except BlockedGoalError as error:
            raise TaskError(Fault.GOAL_OCCUPIED, str(error)) from None
        except NoPlanError as error:
            raise TaskError(Fault.NO_PATH, str(error)) from None
        if is_done and self._job is not None and self._job.result is not None:
            self.path = to_parent_frame(self._job.result, self._placement.inverse())
            self.status = Status.SUCCEEDED

    def _begin_planning(self, executor: PathExecutor, now: float) -> Job[PoseArray] | None:
        """Return None while it is worth waiting for a frame, as tf2 needs a moment at first."""
        may_wait = self.elapsed < executor.settings.frame_timeout
        try:
            working_frame = executor.working_frame_in_odom(now)
            self._placement = executor.frame_in_odom(self.frame, now).relative_to(working_frame)
        except FrameError as error:
            if may_wait and not error.final:
                return None
            raise TaskError(Fault.FRAME, str(error)) from None

        if self._start is not None:
            start = self._placement.compose(self._start)
        elif executor.odometry is not None:
            start = executor.odometry.pose.relative_to(working_frame)
        elif may_wait:
            return None
        else:
            raise TaskError(Fault.FRAME, NO_ODOMETRY_REASON)
        places = [place.seen_from_parent(self._placement) for place in self._places]
        return Job(executor.navigator.plan_through(start, places))


def _check_places(places: Sequence[Place]) -> None:
    if not 1 <= len(places) <= MAX_STOPS:
        raise TaskError(Fault.INVALID_INPUT, f"it has {len(places)} poses. Give 1 to {MAX_STOPS}.")
    if not all(math.isfinite(number) for place in places for number in place.pose):
        raise TaskError(Fault.INVALID_INPUT, "a pose is not finite. Check its sender.")
