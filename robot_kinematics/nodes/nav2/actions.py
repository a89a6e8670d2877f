"""The servers of Nav2's actions. Each goal becomes a task, and waits for that to end."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from nav2_msgs import action as nav2_actions
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from robot_kinematics.nav2.runner import TaskRunner
from robot_kinematics.nav2.task import RefusedTask, Task, TaskError
from robot_kinematics.nodes.base import RobotNode
from robot_kinematics.nodes.nav2.replies import fill_feedback, fill_result
from robot_kinematics.nodes.nav2.requests import Requests, ignored_fields
from robot_kinematics.status import Status

# Each action's name, which is also that of its method in `Requests`, and the name of its type.
_ACTIONS = {
    "navigate_to_pose": "NavigateToPose",
    "navigate_through_poses": "NavigateThroughPoses",
    "follow_waypoints": "FollowWaypoints",
    "follow_path": "FollowPath",
    "compute_path_to_pose": "ComputePathToPose",
    "compute_path_through_poses": "ComputePathThroughPoses",
    "smooth_path": "SmoothPath",
    "spin": "Spin",
    "backup": "BackUp",
    "drive_on_heading": "DriveOnHeading",
    "assisted_teleop": "AssistedTeleop",
    "follow_gps_waypoints": "FollowGPSWaypoints",
}
_FEEDBACK_PERIOD = 0.1  # s


class _Goal(NamedTuple):
    """A client's goal: its action's type, rclpy's handle, and the future that its server awaits."""

    kind: Any
    handle: Any
    ended: Future


class Actions:
    """Serves each action that this distribution's `nav2_msgs` defines.

    Args:
        node: The navigator node.
        runner: It runs the tasks.
        step: Makes the node act at once on a task that has begun or was cancelled.
    """

    def __init__(self, node: RobotNode, runner: TaskRunner, step: Callable[[], None]) -> None:
        self._node = node
        self._runner = runner
        self._step = step
        self._requests = Requests(node.map_frame)
        self._goals: dict[Task, _Goal] = {}
        self._fed_back_at = -math.inf
        # A goal that awaits its end must not keep the node's other callbacks out.
        group = ReentrantCallbackGroup()
        for name, type_name in _ACTIONS.items():
            if kind := getattr(nav2_actions, type_name, None):
                server = ActionServer(
                    node,
                    kind,
                    name,
                    partial(self._execute, name, kind),
                    callback_group=group,
                    cancel_callback=self._on_cancel,
                )
                node.cleanup.callback(server.destroy)

    def report(self, now: float) -> None:
        """Send the feedback that is due, and wake the server of each task that has ended."""
        is_feedback_due = not 0 <= now - self._fed_back_at < _FEEDBACK_PERIOD
        for task, goal in list(self._goals.items()):
            if task.status.is_finished:
                del self._goals[task]
                goal.ended.set_result(None)
                # A future does not itself wake the coroutine that awaits it.
                self._node.executor.wake()
            elif is_feedback_due:
                self._fed_back_at = now
                feedback = goal.kind.Feedback()
                fill_feedback(feedback, task, goal.handle.request, self._node)
                goal.handle.publish_feedback(feedback)

    async def _execute(self, name: str, kind: Any, handle: Any) -> Any:
        task = self._task_of(name, handle.request)
        goal = _Goal(kind, handle, Future(executor=self._node.executor))
        self._goals[task] = goal
        self._runner.start(task, self._node.now())
        if handle.is_cancel_requested:
            self._runner.cancel(task)
        self._step()
        await goal.ended

        if task.status == Status.SUCCEEDED:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        result = kind.Result()
        fill_result(result, name, task, handle.request, self._node)
        return result

    def _task_of(self, name: str, request: Any) -> Task:
        logger = self._node.get_logger()
        for sentence in ignored_fields(request):
            logger.warning(f"{name}: {sentence}")
        try:
            return getattr(self._requests, name)(request)
        except TaskError as error:
            logger.warning(f"{name} is refused: {error}")
            return RefusedTask(error)

    def _on_cancel(self, handle: Any) -> CancelResponse:
        for task, goal in self._goals.items():
            if goal.handle is handle:
                self._runner.cancel(task)
        self._step()
        return CancelResponse.ACCEPT
