"""Runs the tasks of Nav2's clients, and knows whether the robot is ready for them."""

from robot_kinematics.nav2.error_codes import Fault
from robot_kinematics.nav2.task import REPLACED, Commands, MotionTask, RefusedTask, Task, TaskError
from robot_kinematics.safety.frames import FrameError
from robot_kinematics.status import Status

# The robot is not ready if its latest odometry is older than this (s).
_ODOMETRY_TIMEOUT = 1.0
_SWITCHED_OFF = "a client has shut the API down. Call lifecycleStartup, or press Startup in rviz2."


class TaskRunner:
    """Runs one task that moves the robot, and beside it one that plans. A new one replaces it.

    Attributes:
        is_enabled: False once a client has paused or shut down the navigation's lifecycle.
    """

    def __init__(self, commands: Commands) -> None:
        self.is_enabled = True
        self._commands = commands
        self._began_at: dict[Task, float] = {}

    @property
    def is_planning(self) -> bool:
        """Whether a task needs steps although the robot may be at rest."""
        return any(not isinstance(task, MotionTask) for task in self._began_at)

    def start(self, task: Task, now: float) -> None:
        """Begin a task. If it is valid, the one of its kind that was running is aborted."""
        task.status = Status.EXECUTING
        try:
            if not self.is_enabled and not isinstance(task, RefusedTask):
                raise TaskError(Fault.UNKNOWN, _SWITCHED_OFF)
            task.begin(self._commands, now)
        except TaskError as error:
            self._end(task, Status.ABORTED, str(error), error.fault)
        if task.status.is_finished:
            return
        for other in list(self._began_at):
            if isinstance(other, MotionTask) == isinstance(task, MotionTask):
                self._end(other, Status.ABORTED, REPLACED, Fault.UNKNOWN)
        self._began_at[task] = now

    def cancel(self, task: Task) -> None:
        """End a task at its client's wish. The robot stops at the executor's next step."""
        if task in self._began_at:
            self._end(task, Status.CANCELED, "cancelled")

    def set_enabled(self, is_enabled: bool) -> None:
        """Switch the API on or off. Off aborts every task."""
        self.is_enabled = is_enabled
        if not is_enabled:
            for task in list(self._began_at):
                self._end(task, Status.ABORTED, _SWITCHED_OFF, Fault.UNKNOWN)

    def step(self, now: float) -> None:
        """Bring every task up to date. Call it after each step of the executor."""
        for task, began_at in list(self._began_at.items()):
            task.elapsed = max(now - began_at, 0.0)
            try:
                task.update(self._commands, now)
            except TaskError as error:
                self._end(task, Status.ABORTED, str(error), error.fault)
            if task.status.is_finished:
                self._began_at.pop(task, None)

    def why_not_ready(self, now: float, needs_map_frame: bool) -> str:
        """Return what keeps the robot from acting on a goal, or an empty text."""
        executor = self._commands.executor
        if not self.is_enabled:
            return _SWITCHED_OFF
        if executor.odometry is None or abs(now - executor.odometry.stamp) > _ODOMETRY_TIMEOUT:
            return "odom is silent."
        if needs_map_frame or executor.works_in_map:
            try:
                executor.frame_in_odom(None, now)
            except FrameError as error:
                return str(error)
        return ""

    def _end(self, task: Task, status: Status, reason: str, fault: Fault | None = None) -> None:
        task.halt(self._commands, status, reason)
        task.status = status
        task.reason = reason
        task.fault = fault
        self._began_at.pop(task, None)
