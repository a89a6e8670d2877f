"""The arbiter node: velocities and sensors in, one guarded `cmd_vel_out` out."""

import contextlib
import math
import sys
from functools import partial
from typing import TYPE_CHECKING, Any

from nav_msgs.msg import Path
from std_msgs.msg import Bool, Float64, String

from robot_kinematics.behaviors.arbiter import Arbiter
from robot_kinematics.behaviors.base import Behavior
from robot_kinematics.behaviors.settings import ArbiterSettings
from robot_kinematics.behaviors.sources import CONTROL_PREFIX, InputSettings, default_behavior
from robot_kinematics.bringup.node_settings import ArbiterNodeSettings, OutputSettings
from robot_kinematics.control.settings import ControlSettings
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Twist
from robot_kinematics.nodes.base import LATCHED, RestingTimer, RobotNode, sensor_qos
from robot_kinematics.nodes.frames import Frames
from robot_kinematics.nodes.markers import Decision, MarkerBoard
from robot_kinematics.nodes.messages import pose_of
from robot_kinematics.nodes.outputs import TextOutput, VelocityOutput
from robot_kinematics.nodes.process import run_nodes
from robot_kinematics.nodes.readiness import Readiness
from robot_kinematics.nodes.sensing import (
    subscribe_lidars,
    subscribe_odometry,
    subscribe_range_finders,
    subscribe_twist,
)
from robot_kinematics.nodes.stop_input import StopInput
from robot_kinematics.nodes.velocity_input import VelocityInput
from robot_kinematics.robot.inputs import Source
from robot_kinematics.robot.scan import Reading
from robot_kinematics.robot.sensors import Bumper
from robot_kinematics.safety.frames import FrameError
from robot_kinematics.world.description import Place

if TYPE_CHECKING:
    from robot_kinematics.behaviors.process import BehaviorProcess

# Messages drive the arbiter. Without them, a timer steps it this often (s).
_PERIOD = 0.04


class ArbiterNode(RobotNode):
    """Converts messages for an `Arbiter`."""

    NAME = "arbiter"
    SETTINGS = (ArbiterSettings, InputSettings, ArbiterNodeSettings, OutputSettings)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._frames = Frames(self)
        self._arbiter = Arbiter(self.robot, self.settings(ArbiterSettings))
        self._sources = self.settings(InputSettings).sources(self.robot)
        for name, source in self._sources.items():
            self.declare_settings(source, name)
        self._behavior: Behavior | None = None
        self._process: BehaviorProcess | None = None
        if behavior_file := self.settings(ArbiterNodeSettings).behavior:
            self._start_behaviors(behavior_file)
        self._speed_limits = self.create_publisher(Float64, "active_speed_limit", LATCHED)
        self._guard_margins = self.create_publisher(Float64, "active_guard_margin", LATCHED)
        self.parameters_set(set())

        stamped = self.settings(OutputSettings).use_stamped
        self._output = VelocityOutput(self, "cmd_vel_out", stamped)
        # The controller cannot listen to `cmd_vel_out`, which may be remapped or of either type.
        self._output_copy = VelocityOutput(self, "cmd_vel_sent")
        self._holdups = TextOutput(self, "holdup")
        self._in_charge = TextOutput(self, "in_charge")
        self._failures = self.create_publisher(String, "behavior_failure", 10)
        reasons = TextOutput(self, "reason")
        self.add_chore(lambda: reasons.publish(self._arbiter.reason))
        MarkerBoard(self, self._decision)

        self._stepped_at = -math.inf
        self._timer = RestingTimer(self, _PERIOD, self._tick)
        self._stops = [StopInput(self, self._on_emergency_stop)]
        self._subscribe_inputs()
        self._subscribe_sensors()
        subscribe_odometry(self, self._arbiter.locate)
        subscribe_twist(self, "cmd_vel_ramped", self._arbiter.motors.hear_bridge)
        self.create_subscription(Path, "active_goal", self._on_goal, LATCHED)
        Readiness(self, self.settings(ArbiterNodeSettings).peers)

    def parameters_set(self, names: set[str]) -> None:
        arbiter = self._arbiter
        arbiter.settings = self.settings(ArbiterSettings)
        self._speed_limits.publish(Float64(data=arbiter.settings.speed_limit))
        self._guard_margins.publish(Float64(data=arbiter.settings.guard_margin))
        if names == {"speed_limit"}:
            # It may change often, and must not restart the behaviours.
            return
        sources = {name: self.settings(Source, name) for name in self._sources}
        if self._behavior is None:
            arbiter.set_behavior(default_behavior(arbiter.settings, sources), sources)
        else:
            arbiter.set_behavior(self._behavior, sources, self._process)
            arbiter.control_settings = self.settings(ControlSettings, CONTROL_PREFIX)

    def details(self) -> dict[str, object]:
        arbiter = self._arbiter
        return {"in_charge": arbiter.in_charge, "reason": arbiter.reason, **arbiter.motors.details}

    def is_ready(self) -> bool:
        knows_stops = not any(stop.is_unknown for stop in self._stops)
        return knows_stops and self._arbiter.is_ready(self.now())

    def stop(self) -> None:
        self._output.rest()

    def suspend(self) -> None:
        self._output.rest()

    def _start_behaviors(self, behavior_file: str) -> None:
        """The behaviours of a file may be slow or may hang, so they get a process of their own."""
        from robot_kinematics.behaviors.process import BehaviorProcess
        from robot_kinematics.formats.behavior_file import load_behavior

        load = partial(load_behavior, behavior_file)
        self._behavior = load().behavior
        has_answer = self.create_guard_condition(self._on_answer)
        self._process = BehaviorProcess(self.robot, load, has_answer.trigger)
        self.cleanup.callback(self._process.close)
        self.declare_settings(ControlSettings(), CONTROL_PREFIX)
        self.add_chore(self._place_world)

    def _subscribe_inputs(self) -> None:
        for name, source in self._arbiter.inputs.items():
            if self.resolve_topic_name(source.topic) == self.resolve_topic_name("cmd_vel_out"):
                raise InputError(
                    f"the input '{name}' is the arbiter's own output. Set '{name}.topic'."
                )
            if source.is_lock:
                self._stops.append(StopInput(self, partial(self._on_switch, name), source.topic))
            else:
                VelocityInput(self, source.topic, partial(self._on_command, name))

    def _subscribe_sensors(self) -> None:
        subscribe_lidars(self, self._frames, self._on_reading)
        subscribe_range_finders(self, self._on_reading)
        for sensor in self.robot.sensors:
            if isinstance(sensor, Bumper):
                on_bumper = partial(self._on_switch, sensor.name)
                self._stops.append(StopInput(self, on_bumper, sensor.topic))
        for topic in self._arbiter.floor_topics:
            on_floor = partial(self._on_floor_sensor, topic)
            self.create_subscription(Bool, topic, on_floor, sensor_qos(10))

    def _on_command(self, name: str, twist: Twist) -> None:
        now = self.now()
        self._arbiter.command(name, twist, now)
        self._step(now)
        self._timer.postpone()

    def _on_reading(self, name: str, reading: Reading | None, now: float, stamp: float) -> None:
        self._arbiter.sense(name, reading, now, stamp)
        if self._timer.is_running:
            self._step(now)
            self._timer.postpone()

    def _on_switch(self, name: str, is_on: bool) -> None:
        now = self.now()
        self._on_reading(name, is_on, now, now)

    def _on_floor_sensor(self, topic: str, message: Bool) -> None:
        self._on_switch(topic, bool(message.data))

    def _on_emergency_stop(self, is_stopped: bool) -> None:
        self._arbiter.set_emergency_stop(is_stopped)
        self._step(self.now())

    def _on_goal(self, message: Path) -> None:
        goal = None
        if message.poses and (pose := pose_of(message.poses[0].pose)).is_finite():
            goal = Place(*pose)
        self._arbiter.set_goal(goal)

    def _on_answer(self) -> None:
        """Send the behaviours' new wish. Asking them again here would keep them busy for ever."""
        assert self._process is not None
        self._process.is_asking = False
        self._step(self.now())
        self._process.is_asking = True

    def _place_world(self) -> None:
        with contextlib.suppress(FrameError):  # Until there is a map, the world is the odometry's.
            self._arbiter.world = self._frames.tracker.world_in_odom(self.now())

    def _tick(self) -> None:
        now = self.now()
        # If the clock stands still no input can time out, so the bridge's watchdog must get to act.
        if now != self._stepped_at:
            self._step(now)

    def _step(self, now: float) -> None:
        if any(stop.is_unknown for stop in self._stops):
            return
        arbiter = self._arbiter
        command = arbiter.step(now)
        if command is not None:
            self._output.publish(command)
            self._output_copy.publish(command)
        if self._process is None or self._process.is_asking:
            self._stepped_at = now
        self._timer.set_running(command is not None or arbiter.is_autonomous)

        self._in_charge.publish(arbiter.in_charge)
        self._holdups.publish(arbiter.holdup)
        if failure := arbiter.take_new_failure():
            self._failures.publish(String(data=failure))
        if arbiter.fault:
            self.set_diagnostic("fault", f"the robot stops: {arbiter.fault}")
        else:
            self.clear_diagnostic("fault")

    def _decision(self) -> Decision:
        arbiter = self._arbiter
        now = self.now()
        tracks = arbiter.moving_obstacles(now)
        pose = arbiter.fresh_pose(now)
        return Decision(arbiter.vectors, arbiter.output, arbiter.in_charge, tracks, pose)


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return run_nodes(ArbiterNode)


if __name__ == "__main__":
    sys.exit(main())
