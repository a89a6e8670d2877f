"""Conversions between ROS messages and the plain values that the components use."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped
from geometry_msgs.msg import Twist as TwistMessage
from nav_msgs.msg import Path
from sensor_msgs.msg import Range

from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.robot.sensors import RangeFinder

NANOSECONDS_IN_A_SECOND = 1_000_000_000
VIEW_LOAD_TIME = 1.0
"""The `map_load_time` (s) that marks the navigator's own view on `map`. The localizer passes that
over, since it is drawn at the localizer's poses and so could not correct them."""


def seconds_of(stamp: Any) -> float:
    """Return a builtin_interfaces/Time in seconds."""
    return stamp.sec + stamp.nanosec * 1e-9


def set_stamp(stamp: Any, seconds: float) -> None:
    """Fill a builtin_interfaces/Time."""
    whole = math.floor(seconds)
    nanoseconds = round((seconds - whole) * NANOSECONDS_IN_A_SECOND)
    stamp.sec = whole
    stamp.nanosec = min(nanoseconds, NANOSECONDS_IN_A_SECOND - 1)


def frame_of(message: Any) -> str:
    """Return the frame in a message's header, without the slash that ROS 1 put before it."""
    return message.header.frame_id.lstrip("/")


def yaw_of(rotation: Any) -> float:
    """Return the heading of a quaternion of any length (rad). All zeros reads as 0."""
    return yaw_of_quaternion(rotation.x, rotation.y, rotation.z, rotation.w)


def yaw_of_quaternion(x: float, y: float, z: float, w: float) -> float:
    """Return what `yaw_of` does, from the four numbers."""
    return math.atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)


def set_yaw(rotation: Any, yaw: float) -> None:
    """Fill a quaternion, whose x and y are zero, with a turn about the vertical."""
    rotation.z = math.sin(yaw / 2)
    rotation.w = math.cos(yaw / 2)


def pose_of(message: Any) -> Pose:
    """Return a geometry_msgs/Pose as seen from above."""
    return Pose(message.position.x, message.position.y, yaw_of(message.orientation))


def pose_message(pose: Pose) -> PoseMessage:
    """Return a pose on the floor as a geometry_msgs/Pose."""
    message = PoseMessage()
    message.position.x = float(pose.x)
    message.position.y = float(pose.y)
    set_yaw(message.orientation, pose.yaw)
    return message


def path_message(poses: Iterable[Sequence[float]], frame: str, stamp: Any = None) -> Path:
    """Return rows of x, y and yaw as a Path. Without a stamp, rviz2 uses the latest transform."""
    path = Path()
    path.header.frame_id = frame
    if stamp is not None:
        path.header.stamp = stamp
    path.poses = [PoseStamped(header=path.header, pose=pose_message(Pose(*each))) for each in poses]
    return path


def range_message(sensor: RangeFinder, distance: float, stamp: Any) -> Range:
    """Return a reading (m) as a Range, which by REP 117 is infinite beyond the sensor's reach."""
    message = Range(
        field_of_view=sensor.fov, min_range=sensor.min_range, max_range=sensor.max_range
    )
    message.header.frame_id = sensor.name
    message.header.stamp = stamp
    message.range = math.inf if distance > sensor.max_range else float(distance)
    return message


def twist_of(message: Any) -> Twist:
    """Return the part of a geometry_msgs/Twist that lies in the plane."""
    return Twist(message.linear.x, message.linear.y, message.angular.z)


def set_twist(message: TwistMessage, twist: Twist) -> None:
    """Fill a geometry_msgs/Twist."""
    message.linear.x = float(twist.vx)
    message.linear.y = float(twist.vy)
    message.angular.z = float(twist.w)
