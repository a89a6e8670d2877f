"""The odometry node: `joint_states` in, `odom` and its frame out."""

import math
import sys
import time
from typing import TYPE_CHECKING, Any, cast

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from robot_kinematics.bringup.node_settings import OdometryNodeSettings
from robot_kinematics.geometry import ORIGIN
from robot_kinematics.locomotion import make_odometer
from robot_kinematics.nodes.base import RobotNode, sensor_qos
from robot_kinematics.nodes.executor import take_waiting
from robot_kinematics.nodes.frames import Frames
from robot_kinematics.nodes.messages import frame_of, pose_of, seconds_of, set_stamp
from robot_kinematics.nodes.odometry_bytes import OdometryWriter
from robot_kinematics.nodes.process import run_nodes
from robot_kinematics.nodes.services import offer
from robot_kinematics.nodes.trail import Trail
from robot_kinematics.odometry.imu import IMU, ImuInput, ImuSettings
from robot_kinematics.odometry.monitor import OdometryMonitor
from robot_kinematics.odometry.odometer import OdometrySettings
from robot_kinematics.safety.frames import FrameError

if TYPE_CHECKING:
    from robot_kinematics.legged.odometer import LegOdometer

# No sample may be lost, so the queues hold several seconds of them.
_QUEUE = 1000
# After this many samples in a row, the other callbacks get their turn.
_BATCH = 50


class OdometryNode(RobotNode):
    """Converts messages for an `Odometer`."""

    NAME = "odometry"
    SETTINGS = (OdometrySettings, ImuSettings, OdometryNodeSettings)

    def __init__(self, **node_options: Any) -> None:
        super().__init__(**node_options)
        self._publishes_tf = self.settings(OdometryNodeSettings).publish_tf
        self._odometer = make_odometer(self.robot, self.settings(OdometrySettings))
        self._frames = Frames(self)
        self._imu_input = ImuInput(
            self.robot, self._odometer, self._frames.rotation, self.base_frame
        )
        uses_imu = self.settings(ImuSettings).use_imu
        self._monitor = OdometryMonitor(
            self._odometer,
            time.monotonic(),
            self._imu_input if uses_imu else None,
            self.startup_time,
        )
        self._zero_stamps_in_a_row = 0
        self._broadcast_stamp: float | None = None
        self._imu_stamp = -math.inf

        self._writer = OdometryWriter(self.odom_frame, self.base_frame)
        self._publisher = self.create_fast_publisher(Odometry, "odom", _QUEUE)
        # Subscribed first, so that a waiting pose is set before a batch of samples is taken.
        self.create_subscription(PoseWithCovarianceStamped, "set_pose", self._on_pose, 10)
        self._joints = self.create_subscription(
            JointState, "joint_states", self._on_joints, sensor_qos(_QUEUE)
        )
        self._imu = None
        if uses_imu:
            self._imu = self.create_subscription(Imu, IMU, self._on_imu, sensor_qos(_QUEUE))
        offer(self, "reset_odometry", lambda: self._odometer.set_pose(ORIGIN))
        if self.map_to_odom is not None:
            self._frames.broadcast_static(self.map_frame, self.odom_frame, self.map_to_odom)
        self._feet = None
        if self.robot.legged:
            from robot_kinematics.nodes.legs import FootMarkers

            self._feet = FootMarkers(self, self.robot.legged)
        Trail(self, lambda: self._odometer.pose)
        self.add_chore(lambda: self.diagnostics.mirror(self._monitor.check(time.monotonic())))

    def parameters_set(self, names: set[str]) -> None:
        self._publishes_tf = self.settings(OdometryNodeSettings).publish_tf

    def details(self) -> dict[str, object]:
        monitor = self._monitor
        details: dict[str, object] = {"samples": monitor.samples, "jumps": monitor.jumps}
        if self._imu is not None:
            details["gyro_bias"] = self._odometer.gyro_bias
        return details

    def _on_joints(self, joints: JointState) -> None:
        """The executor costs more than a sample does, so a busy computer catches up without it."""
        self._integrate(joints)
        for _ in range(_BATCH):
            if (waiting := take_waiting(self._joints)) is None:
                break
            self._integrate(waiting)

    def _integrate(self, joints: JointState) -> None:
        stamp = self._stamp_of(joints)
        seconds = seconds_of(stamp)
        if self._imu is not None:
            self._read_imu_until(seconds)
        odometer = self._odometer
        if odometer.update(seconds, joints.name, joints.position, joints.velocity):
            if odometer.stamp != seconds:
                set_stamp(stamp, odometer.stamp)
            self._publish(stamp)

    def _stamp_of(self, joints: JointState) -> Any:
        """A log may start at time zero, but a publisher that stays there does not stamp at all."""
        stamp = joints.header.stamp
        if stamp.sec or stamp.nanosec:
            self._zero_stamps_in_a_row = 0
            return stamp
        self._zero_stamps_in_a_row += 1
        is_unstamped = self._zero_stamps_in_a_row > len(self._odometer.joints.names)
        return self.stamp() if is_unstamped and not self.uses_sim_time else stamp

    def _publish(self, stamp: Any) -> None:
        odometer = self._odometer
        pose = odometer.pose
        self._writer.set_pose(pose, odometer.covariance)
        self._writer.set_twist(odometer.twist, odometer.twist_variances)
        self._publisher.publish(self._writer.serialised(stamp.sec, stamp.nanosec))
        self._monitor.count_sample()
        if self._feet is not None:
            self._feet.show(cast("LegOdometer", odometer).postures)
        # tf2 warns of every transform that repeats a stamp.
        if self._publishes_tf and odometer.stamp != self._broadcast_stamp:
            self._broadcast_stamp = odometer.stamp
            self._frames.broadcast(stamp, self.odom_frame, self.base_frame, pose)

    def _read_imu_until(self, seconds: float) -> None:
        """Keep the gyro in step with joints that are taken from a backlog."""
        for _ in range(_BATCH):
            if self._imu_stamp >= seconds or (imu := take_waiting(self._imu)) is None:
                break
            self._on_imu(imu)

    def _on_imu(self, imu: Imu) -> None:
        self._imu_stamp = seconds_of(imu.header.stamp)
        # By the message's definition, a covariance of -1 says that there is no gyro.
        if imu.angular_velocity_covariance[0] < 0:
            return
        spin = imu.angular_velocity
        rates = (spin.x, spin.y, spin.z)
        self._imu_input.read(self._imu_stamp, rates, frame_of(imu), time.monotonic())

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        try:
            frame = self._frames.tracker.in_odom(frame_of(message), self.now())
            pose = frame.compose(pose_of(message.pose.pose))
        except (FrameError, ValueError) as error:
            self.get_logger().warning(f"set_pose is ignored: {error}")
            return
        if pose.is_finite():
            self._odometer.set_pose(pose)
        else:
            self.get_logger().warning("set_pose is ignored: it is not finite. Check its sender.")


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return run_nodes(OdometryNode)


if __name__ == "__main__":
    sys.exit(main())
