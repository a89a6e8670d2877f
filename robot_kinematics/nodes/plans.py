"""The navigator's link to the controller: plans out, and the status of each plan back."""

import math
import uuid

from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Time
from nav_msgs.msg import Path
from std_msgs.msg import Float64, String

from robot_kinematics.navigation.executor import ControllerReport, Plan
from robot_kinematics.nodes.base import LATCHED, RobotNode
from robot_kinematics.nodes.goals import plan_goal_id
from robot_kinematics.nodes.messages import NANOSECONDS_IN_A_SECOND, path_message
from robot_kinematics.status import Status


class PlanLink:
    """Publishes `plan` and `plan_speed_limit`, and hears the controller's status and reason."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._plan_id: int | None = None
        self._goal_id: uuid.UUID | None = None
        self._stamped_at = 0
        self._status_id: uuid.UUID | None = None
        self._status: Status | None = None
        self._reason = ""
        self._publisher = node.create_publisher(Path, "plan", 10)
        self._speed_limit: float | None = None
        self._speed_limits = node.create_publisher(Float64, "plan_speed_limit", LATCHED)
        node.create_subscription(GoalStatus, "controller/goal_status", self._on_status, LATCHED)
        node.create_subscription(String, "controller/goal_reason", self._on_reason, LATCHED)

    @property
    def has_controller(self) -> bool:
        """Whether anything listens. A plan that is sent before that would be lost."""
        return self._publisher.get_subscription_count() > 0

    @property
    def report(self) -> ControllerReport:
        """The controller's latest status, with the plan's id if it is about the latest plan."""
        if self._status_id != self._goal_id or self._status is None:
            return ControllerReport(None, Status.IDLE)
        return ControllerReport(self._plan_id, self._status, self._reason)

    def send(self, plan: Plan) -> None:
        """Publish a plan."""
        stamp = self._fresh_stamp()
        self._plan_id = plan.id
        self._goal_id = plan_goal_id(stamp)
        frame = plan.frame or self._node.odom_frame
        self._publisher.publish(path_message(plan.poses.tolist(), frame, stamp))

    def limit_speed(self, limit: float) -> None:
        """Publish a speed limit (m/s) if it has changed. An infinite one goes out as 0."""
        if limit != self._speed_limit:
            self._speed_limit = limit
            self._speed_limits.publish(Float64(data=limit if limit < math.inf else 0.0))

    def _fresh_stamp(self) -> Time:
        """The stamp makes the goal id, so it must change even while a simulation's clock rests."""
        nanoseconds = self._node.get_clock().now().nanoseconds
        if 0 <= self._stamped_at - nanoseconds < NANOSECONDS_IN_A_SECOND:
            nanoseconds = self._stamped_at + 1
        self._stamped_at = nanoseconds
        seconds, remainder = divmod(nanoseconds, NANOSECONDS_IN_A_SECOND)
        return Time(sec=seconds, nanosec=remainder)

    def _on_status(self, message: GoalStatus) -> None:
        self._status_id = uuid.UUID(bytes=bytes(message.goal_info.goal_id.uuid))
        self._status = Status(message.status) if message.status in set(Status) else None

    def _on_reason(self, message: String) -> None:
        self._reason = message.data
