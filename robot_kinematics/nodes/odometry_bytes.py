"""Reads and writes nav_msgs/Odometry as the bytes that are sent, which rclpy calls a raw message.

`odom` is the busiest topic, and several nodes hear it. rclpy would make dozens of Python objects
for each sample, at six times the cost of taking its bytes.

The bytes are CDR: four bytes that name the encoding, and then the fields in order. Each number is
aligned to its own size, counted from after those four. A text is its length and its characters.
So an Odometry is a stamp, two texts, and then 85 doubles.
"""

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message

from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.nodes.messages import pose_of, seconds_of, twist_of, yaw_of_quaternion

_LITTLE_ENDIAN_CDR = b"\x00\x01"
_ENCODING_SIZE = 4
_STAMP = struct.Struct("<iI")
_TEXT_LENGTH = struct.Struct("<I")
_DOUBLE_SIZE = 8
_DOUBLES = struct.Struct("<85d")

# Where each part begins among the doubles.
_POSITION = 0
_ORIENTATION = 3
_POSE_COVARIANCE = 7
_LINEAR = 43
_ANGULAR = 46
_TWIST_COVARIANCE = 49
# The entries of a 6 by 6 covariance of x, y, z, roll, pitch and yaw, stored row by row.
_X_X, _X_Y, _X_YAW = 0, 1, 5
_Y_X, _Y_Y, _Y_YAW = 6, 7, 11
_YAW_X, _YAW_Y, _YAW_YAW = 30, 31, 35
_OUT_OF_PLANE = (14, 21, 28)
# The robot stays on the floor: its height, roll and pitch are zero, to within this variance.
_PLANAR_VARIANCE = 1e-6


class PlanarOdometry(NamedTuple):
    """The part of an Odometry that lies in the plane.

    Attributes:
        stamp: The stamp in its header (s).
        pose: The pose, as seen from above.
        twist: The twist, in the base frame.
        position_covariance: The entries xx, xy and yy of the pose's covariance (m²).
    """

    stamp: float
    pose: Pose
    twist: Twist
    position_covariance: tuple[float, float, float]


def read_odometry(data: bytes) -> PlanarOdometry:
    """Return the planar part of a serialised Odometry, from any publisher."""
    if not data.startswith(_LITTLE_ENDIAN_CDR):
        return _read_with_rclpy(data)
    seconds, nanoseconds = _STAMP.unpack_from(data, _ENCODING_SIZE)
    doubles = _DOUBLES.unpack_from(data, _offset_of_doubles(data))
    yaw = yaw_of_quaternion(*doubles[_ORIENTATION:_POSE_COVARIANCE])
    covariance = doubles[_POSE_COVARIANCE:_LINEAR]
    return PlanarOdometry(
        seconds + nanoseconds * 1e-9,
        Pose(doubles[_POSITION], doubles[_POSITION + 1], yaw),
        Twist(doubles[_LINEAR], doubles[_LINEAR + 1], doubles[_ANGULAR + 2]),
        (covariance[_X_X], covariance[_X_Y], covariance[_Y_Y]),
    )


class OdometryWriter:
    """Serialises the odometry of a robot that stays on the floor, between two named frames."""

    def __init__(self, odom_frame: str, base_frame: str) -> None:
        self._data = bytearray(_LITTLE_ENDIAN_CDR.ljust(_ENCODING_SIZE + _STAMP.size, b"\0"))
        for frame in (odom_frame, base_frame):
            text = frame.encode() + b"\0"
            self._pad_to(_aligned(len(self._data), _TEXT_LENGTH.size))
            self._data += _TEXT_LENGTH.pack(len(text)) + text
        self._offset = _aligned(len(self._data), _DOUBLE_SIZE)
        self._pad_to(self._offset + _DOUBLES.size)
        self._doubles = list(_DOUBLES.unpack_from(self._data, self._offset))
        for entry in _OUT_OF_PLANE:
            self._doubles[_POSE_COVARIANCE + entry] = _PLANAR_VARIANCE
            self._doubles[_TWIST_COVARIANCE + entry] = _PLANAR_VARIANCE

    def set_pose(self, pose: Pose, covariance: Sequence[float]) -> None:
        """Take the pose, and the upper triangle of its covariance row by row."""
        doubles = self._doubles
        doubles[_POSITION] = pose.x
        doubles[_POSITION + 1] = pose.y
        doubles[_ORIENTATION + 2] = math.sin(pose.yaw / 2)
        doubles[_ORIENTATION + 3] = math.cos(pose.yaw / 2)
        x_x, x_y, x_yaw, y_y, y_yaw, yaw_yaw = covariance
        first = _POSE_COVARIANCE
        doubles[first + _X_X] = x_x
        doubles[first + _Y_Y] = y_y
        doubles[first + _YAW_YAW] = yaw_yaw
        doubles[first + _X_Y] = doubles[first + _Y_X] = x_y
        doubles[first + _X_YAW] = doubles[first + _YAW_X] = x_yaw
        doubles[first + _Y_YAW] = doubles[first + _YAW_Y] = y_yaw

    def set_twist(self, twist: Twist, variances: Sequence[float]) -> None:
        """Take the twist, and the variance of each of its three parts."""
        doubles = self._doubles
        doubles[_LINEAR], doubles[_LINEAR + 1], doubles[_ANGULAR + 2] = twist
        first = _TWIST_COVARIANCE
        doubles[first + _X_X], doubles[first + _Y_Y], doubles[first + _YAW_YAW] = variances

    def serialised(self, seconds: int, nanoseconds: int) -> bytes:
        """Return the message with this stamp."""
        _STAMP.pack_into(self._data, _ENCODING_SIZE, seconds, nanoseconds)
        _DOUBLES.pack_into(self._data, self._offset, *self._doubles)
        return bytes(self._data)

    def _pad_to(self, size: int) -> None:
        self._data = self._data.ljust(size, b"\0")


def _offset_of_doubles(data: bytes) -> int:
    offset = _ENCODING_SIZE + _STAMP.size
    for _ in ("frame_id", "child_frame_id"):
        offset = _aligned(offset, _TEXT_LENGTH.size)
        (length,) = _TEXT_LENGTH.unpack_from(data, offset)
        offset += _TEXT_LENGTH.size + length
    return _aligned(offset, _DOUBLE_SIZE)


def _aligned(offset: int, size: int) -> int:
    """Return the first offset from this one on, at which a number of this size may begin."""
    return offset + (_ENCODING_SIZE - offset) % size


def _read_with_rclpy(data: bytes) -> PlanarOdometry:
    message = deserialize_message(data, Odometry)
    xx, xy, yy = (float(message.pose.covariance[entry]) for entry in (_X_X, _X_Y, _Y_Y))
    pose = pose_of(message.pose.pose)
    twist = twist_of(message.twist.twist)
    return PlanarOdometry(seconds_of(message.header.stamp), pose, twist, (xx, xy, yy))
