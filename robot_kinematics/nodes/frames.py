"""The one module that owns frames: tf2 where it is installed, and plain refusals where not."""

from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.time import Time

from robot_kinematics.errors import shorten
from robot_kinematics.geometry import ORIGIN, Pose
from robot_kinematics.nodes.base import RobotNode
from robot_kinematics.nodes.messages import seconds_of, set_yaw, yaw_of

try:
    import tf2_ros
except ImportError:
    tf2_ros = None


class FrameError(Exception):
    """A frame cannot be placed. Unless `final`, it may be known a moment later."""

    def __init__(self, text: str, *, final: bool = False) -> None:
        super().__init__(text)
        self.final = final


class Frames:
    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._buffer: Any = None
        self._broadcaster: Any = None
        self._static_broadcaster: Any = None
        self._moving = TransformStamped()
        self._stamps_seen: dict[tuple[str, str], tuple[float, float]] = {}
        if tf2_ros is None:
            node.get_logger().info(
                f"tf2_ros is not installed: no frames are broadcast, and only '{node.odom_frame}' "
                "and the sensors in the robot file are known."
            )

    def broadcast(self, stamp: Any, parent: str, child: str, pose: Pose) -> None:
        if tf2_ros is not None:
            self._broadcaster = self._broadcaster or tf2_ros.TransformBroadcaster(self._node)
            self._broadcaster.sendTransform(_fill(self._moving, stamp, parent, child, pose))

    def broadcast_static(self, parent: str, child: str, pose: Pose) -> None:
        if tf2_ros is not None:
            if self._static_broadcaster is None:
                self._static_broadcaster = tf2_ros.StaticTransformBroadcaster(self._node)
            message = _fill(TransformStamped(), self._node.stamp(), parent, child, pose)
            self._static_broadcaster.sendTransform(message)

    def in_odom(self, frame: str, max_age: float = float("inf")) -> Pose:
        """Where a frame is now, in the odometry frame. An empty name means that frame.

        A moving frame that has not been updated for `max_age` seconds is refused.
        """
        frame, odom = frame.lstrip("/"), self._node.odom_frame
        if frame in ("", odom):
            return ORIGIN
        found = self._lookup(odom, frame)
        # Age is time without news, so that the sender's clock does not matter.
        stamp, now = seconds_of(found.header.stamp), self._node.now()
        last_stamp, heard = self._stamps_seen.get((odom, frame), (None, now))
        if stamp != last_stamp:
            self._stamps_seen = dict(list(self._stamps_seen.items())[-7:])
            self._stamps_seen[odom, frame] = stamp, now
        elif stamp and now - heard > max_age:
            raise FrameError(
                f"the transform from '{odom}' to {shorten(frame)} has stopped. "
                "Check the node that broadcasts it."
            )
        return _planar(found.transform)

    def map_in_odom(self) -> Pose:
        """By the parameter `map_to_odom`, or else by tf2. Without either, the two are one."""
        if self._node.map_to_odom:
            return self._node.map_to_odom.inverse()
        return self.in_odom(self._node.map_frame) if tf2_ros else ORIGIN

    def mount(self, frame: str) -> tuple[Pose, bool]:
        """Where a sensor is on the robot, and whether it is upside down."""
        frame, base = frame.lstrip("/"), self._node.base_frame
        for sensor in self._node.robot.sensors:
            if sensor.name == frame:
                return sensor.mount, getattr(sensor, "upside_down", False)
        if frame == base:
            return ORIGIN, False
        transform = self._lookup(base, frame).transform
        turn = transform.rotation
        return _planar(transform), turn.x**2 + turn.y**2 > turn.z**2 + turn.w**2

    def _lookup(self, parent: str, frame: str) -> Any:
        if tf2_ros is None:
            raise FrameError(
                f"the frame {shorten(frame)} is unknown without tf2_ros. Use '{parent}' or a "
                "sensor's name from the robot file, or install tf2_ros.",
                final=True,
            )
        if self._buffer is None:
            # Listening costs CPU for every transform, so it starts only when one is needed.
            self._buffer = tf2_ros.Buffer()
            self._listener = tf2_ros.TransformListener(self._buffer, self._node)
            self._node.add_chore(self._forget_after_reset)
            self._last_time = self._node.now()
        try:
            return self._buffer.lookup_transform(parent, frame, Time())
        except tf2_ros.TransformException:
            raise FrameError(
                f"tf2 knows no transform from '{parent}' to {shorten(frame)}. "
                "Check the frame's name, and that a node broadcasts it."
            ) from None

    def _forget_after_reset(self) -> None:
        """After the clock goes back, tf2 would refuse every new transform as old."""
        now = self._node.now()
        if now < self._last_time:
            self._buffer.clear()
        self._last_time = now


def _planar(transform: Any) -> Pose:
    pose = Pose(transform.translation.x, transform.translation.y, yaw_of(transform.rotation))
    if not pose.is_finite():
        raise FrameError("a transform is not finite. Check the node that broadcasts it.")
    return pose


def _fill(message: Any, stamp: Any, parent: str, child: str, pose: Pose) -> Any:
    header, transform = message.header, message.transform
    header.stamp, header.frame_id, message.child_frame_id = stamp, parent, child
    transform.translation.x, transform.translation.y = float(pose.x), float(pose.y)
    set_yaw(transform.rotation, pose.yaw)
    return message
