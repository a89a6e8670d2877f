"""One request of a Nav2 client, from its start to its result."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from robot_kinematics.nav2.error_codes import Fault
from robot_kinematics.navigation.mission import Waypoint
from robot_kinematics.navigation.path_executor import PathExecutor
from robot_kinematics.status import Status

REPLACED = "another goal has replaced it."
"""The reason of a task that a newer one has ended."""


class TaskError(Exception):
    """A task cannot be done. The text names the cause and the cure."""

    def __init__(self, fault: Fault, reason: str) -> None:
        super().__init__(reason)
        self.fault = fault


class Commands(NamedTuple):
    """What a task commands. `begin_mission` takes stops and their frame, None for the world's."""

    executor: PathExecutor
    begin_mission: Callable[[Sequence[Waypoint], str | None], None]


class Task:
    """A request. A plain one succeeds at once.

    Attributes:
        status: How it is going.
        reason: Why it has failed, or what holds it up.
        fault: The kind of that failure, or None unless it is ABORTED.
        elapsed: The time since it began (s).
    """

    def __init__(self) -> None:
        self.status = Status.ACCEPTED
        self.reason = ""
        self.fault: Fault | None = None
        self.elapsed = 0.0

    def begin(self, commands: Commands, now: float) -> None:
        """Start the work, or raise TaskError."""
        self.status = Status.SUCCEEDED

    def update(self, commands: Commands, now: float) -> None:
        """Take stock of the work, or raise TaskError."""

    def halt(self, commands: Commands, status: Status, reason: str) -> None:
        """Undo what `begin` set going, since the task ends early with this status."""


class RefusedTask(Task):
    """A request that cannot be honoured. It fails at once, and disturbs no other."""

    def __init__(self, error: TaskError) -> None:
        super().__init__()
        self._error = error

    def begin(self, commands: Commands, now: float) -> None:
        raise self._error


class MotionTask(Task):
    """A request that moves the robot. It follows the executor's job for as long as that is its."""

    def __init__(self) -> None:
        super().__init__()
        self._job_number: int | None = None

    def begin(self, commands: Commands, now: float) -> None:
        self.start_job(commands, now)
        self._job_number = commands.executor.job_number

    def update(self, commands: Commands, now: float) -> None:
        executor = commands.executor
        if executor.job_number != self._job_number:
            raise TaskError(Fault.UNKNOWN, REPLACED)
        self.reason = executor.reason
        self.measure(commands, now)
        if executor.status == Status.SUCCEEDED:
            self.status = Status.SUCCEEDED
        elif executor.status == Status.ABORTED:
            raise TaskError(self.fault_of_job(commands, now), executor.reason)
        elif executor.status == Status.CANCELED:
            # ROS lets only a goal's own client cancel it, so for that client this is a failure.
            raise TaskError(Fault.UNKNOWN, executor.reason)

    def halt(self, commands: Commands, status: Status, reason: str) -> None:
        executor = commands.executor
        if executor.job_number != self._job_number or not executor.is_active:
            return
        if status == Status.CANCELED:
            executor.cancel(reason)
        else:
            executor.abort(reason)

    def start_job(self, commands: Commands, now: float) -> None:
        """Give the executor its job, or raise TaskError and leave the running one alone."""
        raise NotImplementedError

    def measure(self, commands: Commands, now: float) -> None:
        """Bring the feedback up to date, or raise TaskError."""
        raise NotImplementedError

    def fault_of_job(self, commands: Commands, now: float) -> Fault:
        """Return the kind of failure with which the executor's job has ended."""
        raise NotImplementedError
