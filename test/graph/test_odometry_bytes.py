"""The bytes of `odom`, checked against rclpy's own serialiser."""

import math
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

pytest.importorskip("rclpy", reason="rclpy is not installed")
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message

from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.nodes.odometry_bytes import OdometryWriter, read_odometry

# Every length modulo 8 pads differently, and a letter may take several bytes.
FRAMES = st.text("ab/_é", max_size=9)


def message_between(parent, child):
    message = Odometry(child_frame_id=child)
    message.header.frame_id = parent
    message.header.stamp.sec, message.header.stamp.nanosec = 7, 250_000_000
    message.pose.pose.position.x, message.pose.pose.position.y = 1.5, -2.5
    turn = message.pose.pose.orientation
    turn.z, turn.w = math.sin(0.4), math.cos(0.4)
    twist = message.twist.twist
    twist.linear.x, twist.linear.y, twist.angular.z = 0.1, 0.2, 0.3
    pose_covariance = np.eye(6) * 1e-6
    pose_covariance[np.ix_((0, 1, 5), (0, 1, 5))] = [[1, 2, 3], [2, 4, 5], [3, 5, 6]]
    message.pose.covariance = pose_covariance.ravel()
    message.twist.covariance = np.diag([7, 8, 1e-6, 1e-6, 1e-6, 9]).ravel()
    return message


def assert_is_the_sample(sample):
    assert sample.stamp == 7.25
    assert sample.pose == pytest.approx((1.5, -2.5, 0.8))
    assert (sample.twist, sample.position_covariance) == ((0.1, 0.2, 0.3), (1, 2, 4))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(FRAMES, FRAMES)
def test_each_side_reads_what_the_other_writes(parent, child):
    message = message_between(parent, child)
    assert_is_the_sample(read_odometry(serialize_message(message)))
    writer = OdometryWriter(parent, child)
    writer.set_pose(Pose(1.5, -2.5, 0.8), (1, 2, 3, 4, 5, 6))
    writer.set_twist(Twist(0.1, 0.2, 0.3), (7, 8, 9))
    read_back = deserialize_message(writer.serialised(7, 250_000_000), Odometry)
    assert str(read_back) == str(message)


def test_a_big_endian_publisher_is_understood():
    layout = "iII4sI4s85d"
    fields = struct.unpack_from(f"<{layout}", serialize_message(message_between("odo", "bas")), 4)
    assert_is_the_sample(read_odometry(bytes(4) + struct.pack(f">{layout}", *fields)))
