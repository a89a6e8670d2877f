"""The topics of odometry and of the sensors in a robot file, as plain readings with two times."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, Range

from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.nodes.base import RobotNode, sensor_qos
from robot_kinematics.nodes.frames import Frames
from robot_kinematics.nodes.messages import seconds_of, twist_of
from robot_kinematics.nodes.odometry_bytes import read_odometry
from robot_kinematics.robot.scan import Scan
from robot_kinematics.robot.sensors import RangeFinder
from robot_kinematics.safety.arrival import position_uncertainty
from robot_kinematics.safety.frames import FrameError

OnOdometry: TypeAlias = Callable[[Pose, Twist, float, float], None]
"""Takes the pose, the twist, when they arrived and when they were measured."""

OnScan: TypeAlias = Callable[[str, Scan | None, float, float], None]
"""Takes the lidar's name, its scan and the same two times. None is a scan with no known mount."""

OnRange: TypeAlias = Callable[[str, float, float, float], None]
"""Takes the range finder's name, its distance (m) and the same two times."""


def subscribe_odometry(node: RobotNode, on_odometry: OnOdometry) -> Callable[[], float]:
    """Listen on `odom`. Return a function that gives the latest position's 95% uncertainty (m)."""
    covariance = (0.0, 0.0, 0.0)

    def receive(data: bytes) -> None:
        nonlocal covariance
        date, pose, twist, covariance = read_odometry(data)
        arrival = node.arrival()
        on_odometry(pose, twist, arrival.steady, node.stamps.odometry_time(date, arrival))

    node.create_subscription(Odometry, "odom", receive, sensor_qos(), raw=True)
    return lambda: position_uncertainty(*covariance)


def subscribe_lidars(node: RobotNode, frames: Frames, on_scan: OnScan) -> None:
    """Listen to each lidar. A robot whose file has none listens on `scan` all the same."""
    declared = {lidar.name: lidar for lidar in node.robot.lidars}

    def receive(name: str, topic: str, default_frame: str, message: LaserScan) -> None:
        now, stamp = _times(node, name, message)
        if name in declared:
            stamp = declared[name].measured_at(stamp, now)
        try:
            mount, is_upside_down = frames.mount(message.header.frame_id or default_frame)
        except FrameError as error:
            on_scan(name, None, now, stamp)
            node.set_diagnostic(f"frame of {name}", f"{topic}: {error}")
            return
        node.clear_diagnostic(f"frame of {name}")
        on_scan(name, scan_of(message, mount, is_upside_down), now, stamp)

    lidars = [(lidar.name, lidar.topic, lidar.name) for lidar in node.robot.lidars]
    for name, topic, frame in lidars or [("scan", "scan", node.base_frame)]:
        callback = partial(receive, name, topic, frame)
        node.create_subscription(LaserScan, topic, callback, sensor_qos())


def subscribe_range_finders(node: RobotNode, on_range: OnRange) -> None:
    """Listen to each sonar and infrared sensor."""

    def receive(name: str, message: Range) -> None:
        # Many drivers report their largest range when there is no echo.
        is_clear = message.range >= message.max_range > 0
        distance = math.inf if is_clear else float(message.range)
        on_range(name, distance, *_times(node, name, message))

    for sensor in node.robot.sensors:
        if isinstance(sensor, RangeFinder):
            callback = partial(receive, sensor.name)
            node.create_subscription(Range, sensor.topic, callback, sensor_qos())


def _times(node: RobotNode, sensor: str, message: Any) -> tuple[float, float]:
    """Return when a sensor's message arrived, and when it was measured."""
    arrival = node.arrival()
    stamp = node.stamps.sensor_time(sensor, seconds_of(message.header.stamp), arrival)
    return arrival.steady, stamp


def scan_of(message: LaserScan, mount: Pose, is_upside_down: bool) -> Scan:
    return Scan(
        ranges=np.frombuffer(message.ranges, np.float32),
        angle_min=message.angle_min,
        angle_increment=message.angle_increment,
        range_min=message.range_min,
        range_max=message.range_max,
        mount=mount,
        upside_down=is_upside_down,
        time_increment=message.time_increment,
    )


def subscribe_twist(node: RobotNode, topic: str, on_twist: Callable[[Twist, float], None]) -> None:
    """Listen to a TwistStamped of this package's nodes, and call back with it and its arrival."""

    def receive(message: TwistStamped) -> None:
        on_twist(twist_of(message.twist), node.now())

    node.create_subscription(TwistStamped, topic, receive, sensor_qos())
