"""The controller node: goals, plans and trajectories in, `cmd_vel_controller` out."""

import sys
import uuid
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Float64, String

from robot_kinematics.bringup.node_settings import ControllerNodeSettings
from robot_kinematics.control.controller import Controller
from robot_kinematics.control.settings import ControlSettings
from robot_kinematics.control.supervisor import ControllerSupervisor, SupervisorSettings
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.nodes.base import LATCHED, RobotNode
from robot_kinematics.nodes.frames import Frames
from robot_kinematics.nodes.goals import (
    GoalReport,
    place_of,
    plan_goal_id,
    subscribe_behavior_failure,
)
from robot_kinematics.nodes.messages import frame_of, pose_of, seconds_of
from robot_kinematics.nodes.outputs import VelocityOutput
from robot_kinematics.nodes.process import run_nodes
from robot_kinematics.nodes.sensing import subscribe_odometry, subscribe_twist
from robot_kinematics.nodes.services import offer
from robot_kinematics.nodes.stop_input import StopInput


class ControllerNode(RobotNode):
    """Converts messages for a `ControllerSupervisor`."""

    NAME = "controller"
    SETTINGS = (ControlSettings, SupervisorSettings, ControllerNodeSettings)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        frames = Frames(self).tracker
        self._supervisor = ControllerSupervisor(
            Controller(self.robot, self.settings(ControlSettings)),
            frames,
            self.settings(SupervisorSettings),
        )
        uncertainty = subscribe_odometry(self, self._on_odometry)
        self._report = GoalReport(self, frames, uncertainty)
        self._output = VelocityOutput(self, "cmd_vel_controller")
        self.create_subscription(PoseStamped, "goal_pose", self._on_goal, 10)
        self.create_subscription(Path, "plan", self._on_plan, 1)
        for topic in ("active_speed_limit", "plan_speed_limit"):
            self.create_subscription(Float64, topic, partial(self._on_speed_limit, topic), LATCHED)
        subscribe_twist(self, "cmd_vel_sent", self._supervisor.controller.hear_output)
        subscribe_twist(self, "cmd_vel_ramped", self._supervisor.controller.hear_bridge)
        self._holdups = {"bridge_holdup": "", "holdup": ""}
        for topic in self._holdups:
            self.create_subscription(String, topic, partial(self._on_holdup, topic), LATCHED)
        subscribe_behavior_failure(self, self._on_behavior_failure)
        StopInput(self, self._on_emergency_stop)
        offer(self, "cancel_goal", self._cancel)
        offer(self, "start_trajectory", self._start_trajectory)
        self.add_chore(self._step)

    def parameters_set(self, names: set[str]) -> None:
        self._supervisor.settings = self.settings(SupervisorSettings)
        self._supervisor.controller.settings = self.settings(ControlSettings)

    def details(self) -> dict[str, object]:
        supervisor = self._supervisor
        return {
            "status": supervisor.status.name,
            "reason": supervisor.reason,
            "final_error": supervisor.final_error or "",
            **supervisor.controller.motors.details,
        }

    def stop(self) -> None:
        self._supervisor.cancel("the controller was shut down")
        self._step()

    def _on_odometry(self, pose: Pose, twist: Twist, now: float, stamp: float) -> None:
        self._supervisor.locate(pose, twist, now, stamp)
        self._step()

    def _on_holdup(self, topic: str, message: String) -> None:
        self._holdups[topic] = message.data
        cause = self._holdups["bridge_holdup"] or self._holdups["holdup"]
        self._supervisor.controller.hear_holdup(cause)

    def _on_goal(self, message: PoseStamped) -> None:
        self._supervisor.set_goal(place_of(message), frame_of(message), uuid.uuid4())
        self._step()

    def _on_plan(self, message: Path) -> None:
        path = np.array([pose_of(each.pose) for each in message.poses])
        frame = frame_of(message)
        if not frame and message.poses:
            frame = frame_of(message.poses[0])
        if seconds_of(message.header.stamp):
            self._supervisor.set_path(path, frame, plan_goal_id(message.header.stamp))
        elif not self._supervisor.is_following(path, frame):
            self._supervisor.set_path(path, frame, uuid.uuid4())
        self._step()

    def _on_speed_limit(self, topic: str, message: Float64) -> None:
        self._supervisor.limit_speed(topic, message.data)

    def _on_behavior_failure(self, reason: str) -> None:
        self._supervisor.hear_behavior_failure(reason)
        self._step()

    def _on_emergency_stop(self, is_stopped: bool) -> None:
        self._supervisor.set_emergency_stop(is_stopped)
        self._step()

    def _cancel(self) -> None:
        self._supervisor.cancel()
        self._step()

    def _start_trajectory(self) -> str:
        from robot_kinematics.formats.trajectory_file import load_trajectory

        options = self.settings(ControllerNodeSettings)
        try:
            trajectory = load_trajectory(options.trajectory, self.robot)
        except InputError as error:
            return f"the parameter 'trajectory': {error}"
        frame = options.trajectory_frame.lstrip("/")
        self._supervisor.set_trajectory(trajectory, frame, uuid.uuid4())
        self._step()
        return self._supervisor.reason

    def _step(self) -> None:
        supervisor = self._supervisor
        command = supervisor.step(self.now())
        if command is not None:
            self._output.publish(command)
        self._report.update(
            supervisor.goal_id, supervisor.status, supervisor.reason, supervisor.active_goal
        )
        if supervisor.warning:
            self.set_diagnostic("odom", supervisor.warning)
        else:
            self.clear_diagnostic("odom")


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return run_nodes(ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
