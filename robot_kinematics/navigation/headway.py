"""Whether the robot is getting anywhere on its plans, and what is to blame if it is not.

A robot has stalled when it does not move at all. A new plan cures most stalls. It is stuck when it
stays about one place, however much it shuffles and turns, and that fails the goal.

While stale data holds it, as now and then on an overloaded computer, it is neither. That time is
counted apart, and fails the goal only if the robot does not move at all in between.
"""

from robot_kinematics.geometry import Pose
from robot_kinematics.navigation.escape import BACK_AWAY_DISTANCE
from robot_kinematics.navigation.progress_check import ProgressCheck
from robot_kinematics.navigation.replan_tuning import TUNING
from robot_kinematics.safety.freshness import tells_of_stale_data
from robot_kinematics.safety.monitor import GUARD_REASON
from robot_kinematics.status import Status


class Headway:
    """The progress toward one goal, of a robot whose farthest point is `reach` (m) from its axle.

    Attributes:
        starved_for: How long stale data has held the robot since it last moved (s).
        stuck_for: How long the robot has stayed about one place, when it was meant to drive (s).
        is_held_by_guard: Whether the controller says that the guard keeps the robot standing.
    """

    def __init__(self, reach: float) -> None:
        self.starved_for = 0.0
        self.stuck_for = 0.0
        self._stalled_for = 0.0
        self.is_held_by_guard = False
        self._is_controller_at_work = False
        self._stale_data = ""
        self._stall_check = ProgressCheck(TUNING.stall_radius, counts_turning=True, reach=reach)
        self._progress_check = ProgressCheck(
            TUNING.progress_radius, counts_turning=False, reach=reach
        )
        self._start: Pose | None = None
        self._farthest = 0.0
        # These two are what the controller has said since the robot last made progress.
        self._abort_reason = ""
        self._holdup = ""

    def update(self, now: float, pose: Pose) -> bool:
        """Take the robot's pose, and return whether it has just made progress."""
        self._stalled_for = self._stall_check.update(now, pose)
        if self._stall_check.has_just_moved:
            self.starved_for = 0.0
        self.stuck_for = self._progress_check.update(now, pose)
        if self._progress_check.has_just_moved:
            self._abort_reason = ""
            self._holdup = ""
            self._progress_check.radius = TUNING.progress_radius
        self._credit_leaving(pose)
        return self._progress_check.has_just_moved

    def has_stalled(self, plan_age: float, length_left: float) -> bool:
        """Return whether to give up on a plan of this age (s), which has this much to go (m)."""
        if self._stale_data:
            return False
        is_parking = self._is_controller_at_work and length_left < TUNING.goal_distance_tolerance
        is_resting = is_parking and not self.is_held_by_guard
        stall_time = TUNING.parking_stall_time if is_resting else TUNING.stall_time
        return min(self._stalled_for, plan_age) > stall_time

    def excuse(self, seconds: float) -> None:
        """Leave out some seconds that have passed, in which the robot was not meant to move."""
        self._stall_check.excuse(seconds)
        self._progress_check.excuse(seconds)

    def excuse_if_starved(self, seconds: float) -> None:
        """Leave out some seconds that have passed, if stale data has held the robot in them."""
        if self._stale_data:
            self.starved_for += seconds
            self.excuse(seconds)

    def expect_backing_away(self) -> None:
        """Keep backing away and coming back from counting as progress."""
        self._progress_check.radius = TUNING.progress_radius + BACK_AWAY_DISTANCE

    def hear_controller(self, status: Status, reason: str) -> None:
        """Take the controller's status for the present plan."""
        self._is_controller_at_work = status == Status.EXECUTING
        self.is_held_by_guard = self._is_controller_at_work and reason.startswith(GUARD_REASON)
        is_starved = self._is_controller_at_work and tells_of_stale_data(reason)
        self._stale_data = reason if is_starved else ""
        if status == Status.ABORTED:
            self._abort_reason = reason
        elif status == Status.EXECUTING and reason:
            self._holdup = reason

    @property
    def why_starved(self) -> str:
        """The reason for a goal that fails because stale data keeps holding the robot."""
        return f"no progress: {self._stale_data}"

    @property
    def why_stuck(self) -> str:
        """The reason for a goal that fails because the robot is stuck."""
        if self._abort_reason:
            return (
                f"no progress: the robot is stuck, and the controller aborted: {self._abort_reason}"
            )
        if self._holdup:
            return f"no progress: the robot is stuck, because {self._holdup}"
        return "no progress: the robot is stuck. Clear its way."

    @property
    def why_not_followed(self) -> str:
        """The reason for a goal that fails because its only plan ended short of it."""
        if self._abort_reason:
            return f"the plan could not be followed: {self._abort_reason}"
        return "the plan could not be followed."

    def _credit_leaving(self, pose: Pose) -> None:
        """A robot creeps out of a tight start, so there each small gain starts the time again."""
        if self._start is None:
            self._start = pose
        distance = pose.distance_to(self._start)
        if self._farthest + TUNING.leaving_step < distance < TUNING.leaving_distance:
            self._farthest = distance
            self._progress_check.excuse(self.stuck_for)
