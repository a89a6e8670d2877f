"""The one module that speaks tf2. Where that is not installed, other frames are plainly refused."""

from collections import deque
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from robot_kinematics.errors import shorten
from robot_kinematics.geometry import ORIGIN, Pose
from robot_kinematics.nodes.base import RobotNode, sensor_qos
from robot_kinematics.nodes.localizer_link import LocalizerLink
from robot_kinematics.nodes.messages import seconds_of, set_yaw, yaw_of
from robot_kinematics.robot.sensors import Lidar
from robot_kinematics.safety.frames import FrameError, FrameNames, FrameTracker, Transform

_HAS_TF2 = find_spec("tf2_ros") is not None
# The stamps of this many of a node's own broadcasts are remembered, to know them when they return.
_REMEMBERED_STAMPS = 200
# The depth of a subscription to transforms.
_TF_DEPTH = 20


class Frames:
    """Broadcasts and looks up transforms for one node. This is a `TransformSource`."""

    def __init__(self, node: RobotNode) -> None:
        self._node = node
        self._buffer: Any = None
        self._listener: Any = None
        self._broadcaster: Any = None
        self._static_broadcaster: Any = None
        self._localizer = LocalizerLink(node)
        self._moving_transform = TransformStamped()
        self._own_stamps: deque[float] = deque(maxlen=_REMEMBERED_STAMPS)
        self._last_time = node.arrival().date
        names = FrameNames(node.map_frame, node.odom_frame, node.base_frame)
        self.tracker = FrameTracker(names, self)
        """What the components ask for frames."""
        if not _HAS_TF2:
            node.get_logger().info(
                f"tf2_ros is not installed: no frames are broadcast, and only '{node.odom_frame}' "
                "and the sensors in the robot file are known."
            )

    def broadcast(self, stamp: Any, parent: str, child: str, pose: Pose) -> None:
        """Broadcast the pose of a frame that moves."""
        if not _HAS_TF2:
            return
        if self._broadcaster is None:
            self._broadcaster = _tf2_ros().TransformBroadcaster(self._node)
        fill_transform(self._moving_transform, stamp, parent, child, pose)
        self._own_stamps.append(seconds_of(stamp))
        self._broadcaster.sendTransform(self._moving_transform)

    def broadcast_static(self, parent: str, child: str, pose: Pose) -> None:
        """Broadcast the pose of a frame that never moves."""
        if not _HAS_TF2:
            return
        if self._static_broadcaster is None:
            self._static_broadcaster = _tf2_ros().StaticTransformBroadcaster(self._node)
        message = TransformStamped()
        fill_transform(message, self._node.stamp(), parent, child, pose)
        self._static_broadcaster.sendTransform(message)

    def look_up(self, frame: str) -> Transform:
        """Return where a frame is in the odometry frame, or raise FrameError."""
        node = self._node
        if frame == node.map_frame and node.map_to_odom is not None:
            return Transform(node.map_to_odom.inverse())
        if frame == node.map_frame and self._localizer.is_present():
            return self._localizer.look_up()
        message = self._latest_transform(node.odom_frame, frame)
        # tf2 stamps a chain of static transforms with zero.
        stamp = seconds_of(message.header.stamp) or None
        return Transform(_planar(message.transform), stamp)

    def can_place_map(self) -> bool:
        if _HAS_TF2 or self._node.map_to_odom is not None:
            return True
        return self._localizer.is_present()

    def watch_for_rivals(self, on_rival: Callable[[bool], None]) -> None:
        """Call back whenever another node broadcasts the odometry frame, with True if statically.

        A rival is told from an echo by its stamp.
        """
        if not _HAS_TF2:
            return
        from tf2_msgs.msg import TFMessage

        def receive(is_static: bool, message: TFMessage) -> None:
            for each in message.transforms:
                is_odom = each.child_frame_id.lstrip("/") == self._node.odom_frame
                if is_odom and seconds_of(each.header.stamp) not in self._own_stamps:
                    on_rival(is_static)

        self._node.create_subscription(
            TFMessage, "/tf", partial(receive, False), sensor_qos(_TF_DEPTH)
        )
        latched = QoSProfile(depth=_TF_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._node.create_subscription(TFMessage, "/tf_static", partial(receive, True), latched)

    def mount(self, frame: str) -> tuple[Pose, bool]:
        """Return where a sensor is on the robot and whether it is upside down, or raise FrameError.

        The robot file wins over tf2.
        """
        frame = frame.lstrip("/")
        for sensor in self._node.robot.sensors:
            if sensor.name == frame:
                return sensor.mount, isinstance(sensor, Lidar) and sensor.upside_down
        if frame == self._node.base_frame:
            return ORIGIN, False
        transform = self._latest_transform(self._node.base_frame, frame).transform
        turn = transform.rotation
        z_axis_points_down = turn.x**2 + turn.y**2 > turn.z**2 + turn.w**2
        return _planar(transform), z_axis_points_down

    def rotation(self, frame: str) -> tuple[float, float, float, float]:
        """Return a frame's quaternion (x, y, z, w) in the base frame, or raise FrameError."""
        turn = self._latest_transform(self._node.base_frame, frame).transform.rotation
        return turn.x, turn.y, turn.z, turn.w

    def _latest_transform(self, parent: str, frame: str) -> Any:
        if not _HAS_TF2:
            raise FrameError(
                f"the frame {shorten(frame)} is unknown without tf2_ros. Use '{parent}' or a "
                "sensor's name from the robot file, or install tf2_ros.",
                final=True,
            )
        if self._buffer is None:
            # Listening costs CPU for every transform, so it starts only when one is needed.
            self._buffer = _tf2_ros().Buffer()
            self._listener = _tf2_ros().TransformListener(self._buffer, self._node)
            self._node.add_chore(self._forget_after_reset)
        try:
            return self._buffer.lookup_transform(parent, frame, Time())
        except _tf2_ros().TransformException:
            raise FrameError(
                f"tf2 knows no transform from '{parent}' to {shorten(frame)}. "
                "Check the frame's name, and that a node broadcasts it."
            ) from None

    def _forget_after_reset(self) -> None:
        """After the clock goes back, tf2 would refuse every new transform as old."""
        now = self._node.arrival().date
        if now < self._last_time:
            self._buffer.clear()
        self._last_time = now


def _tf2_ros() -> Any:
    """It is imported on first use, since it takes 2 MB and most nodes never need it."""
    import tf2_ros

    return tf2_ros


def _planar(transform: Any) -> Pose:
    pose = Pose(transform.translation.x, transform.translation.y, yaw_of(transform.rotation))
    if not pose.is_finite():
        raise FrameError("a transform is not finite. Check the node that broadcasts it.")
    return pose


def fill_transform(message: Any, stamp: Any, parent: str, child: str, pose: Pose) -> None:
    """Make a TransformStamped say where `child` is in `parent`."""
    message.header.stamp = stamp
    message.header.frame_id = parent
    message.child_frame_id = child
    message.transform.translation.x = float(pose.x)
    message.transform.translation.y = float(pose.y)
    set_yaw(message.transform.rotation, pose.yaw)
