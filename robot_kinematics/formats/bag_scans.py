"""The scans of a ROS 2 bag, each with the place of its lidar on the robot.

As in the nodes, a scan's frame is looked up in the robot file first, and then in the static
transforms, which here are those that the bag recorded.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from robot_kinematics.errors import InputError, shorten
from robot_kinematics.formats.bag import TopicKind, choose_connections, open_bag, stamp_of
from robot_kinematics.formats.files import PathLike
from robot_kinematics.formats.log_file import is_bag
from robot_kinematics.geometry import ORIGIN, Array, Pose
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Scan, StampedScan
from robot_kinematics.robot.sensors import Lidar
from robot_kinematics.safety.frames import FrameNames

_LASER_SCAN = "sensor_msgs/msg/LaserScan"
_BASE_FRAME = FrameNames().base


def read_scans(
    path: PathLike, robot: Robot, log: WheelLog, topic: str | None = None
) -> Iterator[StampedScan]:
    """Yield the scans that were measured while the joints were recorded, in the bag's order.

    They are read as they are asked for, so a long bag needs no more memory than a short one. The
    lidar's `delay` is taken off their stamps.

    Args:
        path: The bag.
        robot: The robot, whose file says where its lidars are.
        log: The bag's joints, from `load_log`.
        topic: The LaserScan topic. By default it is the first lidar's, or the only one.

    Raises:
        InputError: The bag has no scans, their frame is unknown, or their stamps do not overlap
            the joints'.
    """
    if not is_bag(path):
        raise InputError(
            f"{path}: a CSV log has no scans. Give a ROS 2 bag with a LaserScan topic."
        )
    start = log.time[0]
    end = log.time[-1]
    earliest = math.inf
    latest = -math.inf
    has_overlap = False
    for stamped in _all_scans(Path(path), robot, topic):
        earliest = min(earliest, stamped.stamp)
        latest = max(latest, stamped.stamp)
        if start <= stamped.stamp <= end:
            has_overlap = True
            yield stamped
    if not has_overlap:
        raise InputError(
            f"{path}: the scans' stamps ({earliest:.1f} to {latest:.1f} s) do not overlap the "
            f"joints' ({start:.1f} to {end:.1f} s). Record again with both drivers on one clock."
        )


def lidar_on(topic: str | None, robot: Robot) -> Lidar | None:
    """Return the robot's lidar whose topic this is, in any namespace, or else its first one."""
    for lidar in sorted(robot.lidars, key=lambda each: len(each.topic), reverse=True):
        if f"/{topic}".endswith(f"/{lidar.topic.lstrip('~/')}"):
            return lidar
    return robot.lidars[0] if robot.lidars else None


def _all_scans(path: Path, robot: Robot, topic: str | None) -> Iterator[StampedScan]:
    usual_topic = robot.lidars[0].topic if robot.lidars else "scan"
    kind = TopicKind((_LASER_SCAN,), usual_topic.split("/")[-1], "--scan-topic")
    mounts = {lidar.name: (lidar.mount, lidar.upside_down) for lidar in robot.lidars}
    mounts.setdefault(_BASE_FRAME, (ORIGIN, False))
    unnamed_frame = robot.lidars[0].name if robot.lidars else _BASE_FRAME

    with open_bag(path) as bag:
        connections = choose_connections(bag, kind, topic, path)
        if not any(connection.msgcount for connection in connections):
            raise InputError(
                f"{path}: it has no scans (no message of type {_LASER_SCAN}). "
                f"Record '{usual_topic}' as well as the joints."
            )
        lidar = lidar_on(connections[0].topic, robot)
        delay = 0.0 if lidar is None else lidar.delay
        static_links = _read_static_links(bag)
        for connection, received_ns, data in bag.messages(connections=connections):
            message = bag.deserialize(data, connection.msgtype)
            frame = message.header.frame_id.lstrip("/") or unnamed_frame
            if frame not in mounts:
                mounts[frame] = _mount_from_links(frame, static_links, robot, path)
            stamp = stamp_of(message, received_ns) - delay
            yield StampedScan(stamp, _scan_of(message, *mounts[frame]))


def _scan_of(message: Any, mount: Pose, is_upside_down: bool) -> Scan:
    return Scan(
        ranges=message.ranges,
        angle_min=message.angle_min,
        angle_increment=message.angle_increment,
        range_min=message.range_min,
        range_max=message.range_max,
        mount=mount,
        upside_down=is_upside_down,
        time_increment=message.time_increment,
    )


def _read_static_links(bag: Any) -> dict[str, Any]:
    """Return each TransformStamped of `tf_static`, by its child frame."""
    connections = [each for each in bag.connections if each.topic.split("/")[-1] == "tf_static"]
    links = {}
    # rosbags takes an empty list of connections to mean all of them.
    if connections:
        for connection, _, data in bag.messages(connections=connections):
            for link in bag.deserialize(data, connection.msgtype).transforms:
                links[link.child_frame_id.lstrip("/")] = link
    return links


def _mount_from_links(
    frame: str, links: dict[str, Any], robot: Robot, path: Path
) -> tuple[Pose, bool]:
    """Return a frame's pose on the robot, and whether it is upside down."""
    lidar_root, lidar_in_root = _pose_in_root(frame, links)
    base_root, base_in_root = _pose_in_root(_BASE_FRAME, links)
    if lidar_root != base_root:
        names = ", ".join(f"'{lidar.name}'" for lidar in robot.lidars) or "it has none"
        raise InputError(
            f"{path}: the scans' frame {shorten(frame)} is not a lidar of the robot file "
            f"({names}), and no tf_static in the bag joins it to '{_BASE_FRAME}'. "
            f"Name the lidar {shorten(frame)} in the robot file."
        )
    matrix = np.linalg.solve(base_in_root, lidar_in_root)
    mount = Pose(float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0]))
    return mount, bool(matrix[2, 2] < 0.0)


def _pose_in_root(frame: str, links: dict[str, Any]) -> tuple[str, Array]:
    """Return the root of a frame's tree, and the frame's pose in it as a 4 by 4 matrix."""
    from scipy.spatial.transform import Rotation

    pose = np.eye(4)
    # A chain that is longer than this has a loop.
    for _ in range(len(links)):
        if frame not in links:
            break
        shift = links[frame].transform.translation
        turn = links[frame].transform.rotation
        in_parent = np.eye(4)
        in_parent[:3, :3] = Rotation.from_quat((turn.x, turn.y, turn.z, turn.w)).as_matrix()
        in_parent[:3, 3] = (shift.x, shift.y, shift.z)
        pose = in_parent @ pose
        frame = links[frame].header.frame_id.lstrip("/")
    return frame, pose
