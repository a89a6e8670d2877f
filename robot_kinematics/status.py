"""How a goal is going."""

from enum import IntEnum


class Status(IntEnum):
    """The state of a goal. The values are those of action_msgs/GoalStatus.

    Attributes:
        IDLE: There has been no goal yet.
        ACCEPTED: The goal has been taken, but the robot has not set off for it.
        EXECUTING: The robot is on its way.
        SUCCEEDED: The robot has reached the goal.
        CANCELED: The goal was withdrawn before the robot reached it.
        ABORTED: The robot gave up. The component's `reason` says why.
    """

    IDLE = 0
    ACCEPTED = 1
    EXECUTING = 2
    SUCCEEDED = 4
    CANCELED = 5
    ABORTED = 6

    @property
    def is_finished(self) -> bool:
        """Whether the goal has ended: it succeeded, was canceled or was aborted."""
        return self >= Status.SUCCEEDED


def out_of_time(holdup: str) -> str:
    """Return why a goal was not reached in time, given what held the robot up, if anything did."""
    if not holdup:
        return "the time ran out."
    return f"the time ran out. What held the robot up: {holdup.rstrip('.')}."
