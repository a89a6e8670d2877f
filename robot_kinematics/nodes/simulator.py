"""The simulator node: `joint_commands` in; joints, sensors and the true pose out."""

import sys
import time
from array import array
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState, LaserScan, Range
from std_msgs.msg import Bool

from robot_kinematics.bringup.node_settings import SimulatorNodeSettings
from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import Pose
from robot_kinematics.nodes.base import RobotNode, sensor_qos
from robot_kinematics.nodes.messages import pose_message, range_message, set_stamp, set_twist
from robot_kinematics.nodes.process import run_nodes
from robot_kinematics.robot.scan import Reading, Scan
from robot_kinematics.robot.sensors import Bumper, Lidar, RangeFinder, Sensor
from robot_kinematics.sim.body import Body
from robot_kinematics.sim.motor_board import MotorBoard
from robot_kinematics.sim.settings import SimSettings

# The plant follows the wall clock, in steps within these bounds (s). On a computer that stalls
# for longer, the simulation falls behind and the robot does not leap.
_SHORTEST_STEP = 1e-6
_LONGEST_STEP = 0.1
_QUEUE_DEPTH = 10
_MESSAGE_TYPES: dict[type, type] = {Lidar: LaserScan, RangeFinder: Range, Bumper: Bool}
# As the first element of a covariance, this marks a part of an Imu message as not measured.
_NOT_MEASURED = -1.0


class SimulatorNode(RobotNode):
    """Steps a `Body` in real time, and publishes what its sensors report."""

    NAME = "simulator"
    SETTINGS = (SimSettings, SimulatorNodeSettings)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        options = self.settings(SimulatorNodeSettings)
        settings = self.settings(SimSettings)
        self._body = Body(self.robot, load_world(options.world), Pose(*options.start), settings)
        self._board = MotorBoard(self._body)
        self._gyro_variance = settings.gyro_noise**2
        if options.behavior:
            self._add_floor_sensors(options.behavior)
        self._last_step = time.monotonic()

        self._joints = self._publisher(JointState, "joint_states")
        self._truth = self._publisher(Odometry, "ground_truth")
        self._people = self._publisher(PoseArray, "ground_truth_people")
        self._imu = self._publisher(Imu, "imu") if settings.has_gyro else None
        self._clock_out = self._publisher(Clock, "/clock") if self.uses_sim_time else None
        self._sensor_outputs = {
            sensor.topic: self._publisher(_MESSAGE_TYPES[type(sensor)], sensor.topic)
            for sensor in self.robot.sensors
        }
        for topic in self._body.floor_readings():
            self._sensor_outputs[topic] = self._publisher(Bool, topic)
        self.create_subscription(
            JointState, "joint_commands", self._on_command, sensor_qos(_QUEUE_DEPTH)
        )
        self.every(1 / settings.rate, self._step)

    def parameters_set(self, names: set[str]) -> None:
        self._body.set_world(load_world(self.settings(SimulatorNodeSettings).world))

    def details(self) -> dict[str, object]:
        return {"collided": self._body.has_collided, "contacts": len(self._body.contacts)}

    def _publisher(self, kind: type, topic: str) -> Any:
        return self.create_publisher(kind, topic, _QUEUE_DEPTH)

    def _add_floor_sensors(self, behavior_file: str) -> None:
        from robot_kinematics.behaviors.arbiter import Arbiter
        from robot_kinematics.formats.behavior_file import load_behavior

        behavior = load_behavior(behavior_file).behavior
        self._body.floor = Arbiter(self.robot, behavior=behavior).floor

    def _on_command(self, message: JointState) -> None:
        speeds = dict(zip(message.name, message.velocity, strict=False))
        angles = dict(zip(message.name, message.position, strict=False))
        self._board.command(speeds, angles, time.monotonic())

    def _step(self) -> None:
        wall_time = time.monotonic()
        seconds = min(max(wall_time - self._last_step, _SHORTEST_STEP), _LONGEST_STEP)
        self._last_step = wall_time
        self._board.check_timeout(wall_time)
        self._body.step(seconds)

        if self._clock_out is None:
            now = self.arrival().date
        else:
            now = self._body.time
            self._clock_out.publish(Clock(clock=_stamp(now)))
        self._publish_gyro(now)
        self._publish_joints(now)
        self._publish_truth(now)
        self._publish_people(now)
        self._publish_sensors(now)
        if self._body.collision is not None:
            self.set_diagnostic("collision", self._body.collision.description, error=True)

    def _publish_joints(self, now: float) -> None:
        if (sample := self._body.joint_sample()) is None:
            return
        joints = JointState(
            name=sample.names, position=sample.positions, velocity=sample.velocities
        )
        set_stamp(joints.header.stamp, now - sample.age)
        self._joints.publish(joints)

    def _publish_gyro(self, now: float) -> None:
        if self._imu is None or (sample := self._body.gyro_sample()) is None:
            return
        imu = Imu()
        set_stamp(imu.header.stamp, now - sample.age)
        imu.header.frame_id = self.base_frame
        imu.angular_velocity.z = sample.yaw_rate
        imu.angular_velocity_covariance[8] = self._gyro_variance
        imu.orientation_covariance[0] = _NOT_MEASURED
        imu.linear_acceleration_covariance[0] = _NOT_MEASURED
        self._imu.publish(imu)

    def _publish_truth(self, now: float) -> None:
        if not self._truth.get_subscription_count():
            return
        truth = Odometry(child_frame_id=self.base_frame)
        set_stamp(truth.header.stamp, now)
        truth.header.frame_id = self.map_frame
        truth.pose.pose = pose_message(self._body.plant.pose)
        set_twist(truth.twist.twist, self._body.plant.twist)
        self._truth.publish(truth)

    def _publish_people(self, now: float) -> None:
        if not self._body.scene.walkers or not self._people.get_subscription_count():
            return
        people = PoseArray()
        set_stamp(people.header.stamp, now)
        people.header.frame_id = self.map_frame
        people.poses = [pose_message(Pose(x, y)) for x, y in self._body.scene.snapshot().people]
        self._people.publish(people)

    def _publish_sensors(self, now: float) -> None:
        for sensor, reading, age in self._body.measurements():
            message = _sensor_message(sensor, reading, _stamp(now - age))
            self._sensor_outputs[sensor.topic].publish(message)
        for topic, is_inside in self._body.floor_readings().items():
            self._sensor_outputs[topic].publish(Bool(data=is_inside))


def _stamp(seconds: float) -> Time:
    stamp = Time()
    set_stamp(stamp, seconds)
    return stamp


def _sensor_message(sensor: Sensor, reading: Reading, stamp: Time) -> Any:
    if isinstance(reading, Scan):
        return _scan_message(sensor.name, reading, stamp)
    if isinstance(sensor, RangeFinder):
        return range_message(sensor, reading, stamp)
    return Bool(data=reading)


def _scan_message(frame: str, scan: Scan, stamp: Time) -> LaserScan:
    message = LaserScan(
        angle_min=scan.angle_min,
        angle_max=scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
        angle_increment=scan.angle_increment,
        time_increment=scan.time_increment,
        range_min=scan.range_min,
        range_max=scan.range_max,
    )
    message.header.stamp = stamp
    message.header.frame_id = frame
    # An array of the message's own type skips its slow check of each element.
    message.ranges = array("f", scan.ranges.astype(np.float32).tobytes())
    return message


def main() -> int:
    return run_nodes(SimulatorNode)


if __name__ == "__main__":
    sys.exit(main())
