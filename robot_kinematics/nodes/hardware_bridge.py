"""The hardware bridge node: `cmd_vel_out` in, and joint commands out to a driver."""

import math
import sys
import time
from typing import Any

from sensor_msgs.msg import JointState

from robot_kinematics.bringup.node_settings import BridgeNodeSettings
from robot_kinematics.chassis.kinematics import JointMotion
from robot_kinematics.geometry import Twist
from robot_kinematics.hardware.bridge import BridgeSettings
from robot_kinematics.hardware.guardian import Guardian
from robot_kinematics.locomotion import make_bridge
from robot_kinematics.nodes.base import RestingTimer, RobotNode, sensor_qos
from robot_kinematics.nodes.drivers.base import Output
from robot_kinematics.nodes.drivers.topics import TOPIC_OUTPUTS
from robot_kinematics.nodes.outputs import TextOutput, VelocityOutput
from robot_kinematics.nodes.process import run_nodes
from robot_kinematics.nodes.stop_input import StopInput
from robot_kinematics.nodes.velocity_input import VelocityInput

# A command that waited in the queue while the process was frozen is taken within this time (s).
_QUEUE_FLUSH_TIME = 0.1
# A bridge that is ending gives legs this long to come to rest (s).
_LONGEST_SETTLING = 1.0


class HardwareBridgeNode(RobotNode):
    """Converts messages for a `Bridge`, and hands its joint commands to the driver."""

    NAME = "hardware_bridge"
    SETTINGS = (BridgeNodeSettings, BridgeSettings)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        settings = self.settings(BridgeSettings)
        self._output = self._make_output(self.settings(BridgeNodeSettings).driver)
        self._bridge = make_bridge(self.robot, settings, self._output.DRIVES_HARDWARE)
        self._resumed_at = -math.inf
        # Only steering or legs can hold the ramp back, so other nodes can work out any other's.
        self._ramped: VelocityOutput | None = None
        if self.robot.position_joints:
            self._ramped = VelocityOutput(self, "cmd_vel_ramped")
            # The controller sees from that ramp that the robot is held, but not why.
            holdups = TextOutput(self, "bridge_holdup")
            self.add_chore(lambda: holdups.publish(self._bridge.holdup))
        self._timer = RestingTimer(self, 1 / settings.rate, self._tick)
        self._emergency_stop = StopInput(self, self._on_emergency_stop)
        self._bridge.ready_since = self._ready_since()
        VelocityInput(self, "cmd_vel_out", self._on_command)
        if self._bridge.needs_joints:
            self.create_subscription(JointState, "joint_states", self._on_joints, sensor_qos(10))
        if self.robot.legged:
            from robot_kinematics.nodes.legs import TiltInput

            TiltInput(self, self._bridge.read_tilt)
        self.add_chore(self._repeat_zero)
        self._motion = self._halted()
        self._steering_in_will = self._motion.steering
        is_on_standby = self.settings(BridgeNodeSettings).guardian_standby
        preparation = self._output.preparation if is_on_standby else None
        self._guardian = Guardian(self._output.will(self._motion), preparation)
        self.add_chore(self._update_will)

    def parameters_set(self, names: set[str]) -> None:
        self._bridge.settings = self.settings(BridgeSettings)

    def details(self) -> dict[str, object]:
        driver = self.settings(BridgeNodeSettings).driver
        return {"driver": driver, "emergency_stop": self._bridge.is_stopped}

    def is_ready(self) -> bool:
        return self._ready_since() <= time.monotonic()

    def stop(self) -> None:
        self._output.finish(self._settled())
        self._guardian.dismiss()

    def suspend(self) -> None:
        self._output.deliver(self._settled())

    def resume(self) -> None:
        self._resumed_at = time.monotonic()

    def _make_output(self, name: str) -> Output:
        if name in TOPIC_OUTPUTS:
            output_kind = TOPIC_OUTPUTS[name]
            return output_kind(self, self.declare_settings(output_kind.SETTINGS()))
        from robot_kinematics.nodes.drivers.device import Device

        return Device(self, name)

    def _on_command(self, twist: Twist) -> None:
        self._bridge.ready_since = self._ready_since()
        self._bridge.command(twist, self.now(), time.monotonic())
        self._step()
        self._timer.postpone()

    def _on_emergency_stop(self, is_stopped: bool) -> None:
        self._bridge.set_emergency_stop(is_stopped)
        self._step()

    def _on_joints(self, joints: JointState) -> None:
        self._bridge.read_joints(joints.name, joints.position, self.now(), time.monotonic())

    def _tick(self) -> None:
        self._bridge.ready_since = self._ready_since()
        self._step()

    def _repeat_zero(self) -> None:
        """Neither a lost message nor an earlier bridge that died may leave a motor running."""
        if not self._timer.is_running:
            self._step()

    def _update_will(self) -> None:
        """The guardian's stop must leave the steering where it is, and a legged robot standing."""
        rest = self._bridge.at_rest(self._motion)
        if rest.steering != self._steering_in_will:
            self._steering_in_will = rest.steering
            self._guardian.set_will(self._output.will(rest))

    def _ready_since(self) -> float:
        if self._emergency_stop.is_unknown:
            return math.inf
        # A driver that began to listen late would jump the legs into their stance.
        if self.robot.legged and not self._output.is_heard:
            return math.inf
        return max(self._output.ready_since, self._resumed_at + _QUEUE_FLUSH_TIME)

    def _step(self) -> None:
        now = self.now()
        wall = time.monotonic()
        self._motion = self._bridge.step(now, wall)
        self._output.send(self._motion)
        if self._ramped is not None:
            self._ramped.publish(self._bridge.twist)
        self._timer.set_running(not self._bridge.is_idle(now, wall))
        self.diagnostics.mirror(self._bridge.problems, errors=("wheel", "tilt"))

    def _settled(self) -> JointMotion:
        """Halt, and keep commanding until every foot is down. Wheels need no time for that."""
        motion = self._halted()
        now = self.now()
        period = 1 / self._bridge.settings.rate
        for _ in range(round(_LONGEST_SETTLING / period)):
            if self._bridge.is_at_rest:
                break
            now += period
            motion = self._bridge.step(now, time.monotonic())
            self._output.send(motion)
            time.sleep(period)
        return motion

    def _halted(self) -> JointMotion:
        self._bridge.halt()
        return self._bridge.step(self.now(), time.monotonic())


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return run_nodes(HardwareBridgeNode)


if __name__ == "__main__":
    sys.exit(main())
