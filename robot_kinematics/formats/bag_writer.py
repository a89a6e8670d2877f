"""Writes joints, scans, commands and true poses to a ROS 2 bag, without ROS.

The bag is a folder in SQLite, with the topics and the types that the node graph has.
"""

import math
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

import numpy as np

from robot_kinematics.errors import InputError
from robot_kinematics.formats.files import PathLike, no_rosbags_error
from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.robot.scan import Scan

# The older of the two versions of rosbag2's format that rosbags writes, which more tools read.
_FORMAT_VERSION: Final = 8
# Readers take a path with one of these endings for a single file, or for a ROS 1 bag.
_FILE_SUFFIXES = (".bag", ".db3", ".mcap")
_NANOSECONDS_IN_A_SECOND = 1_000_000_000


class BagWriter:
    """Adds messages to an open bag. `writing_bag` makes one.

    Each method takes `now`, when the message arrived, and some take `stamp`, the time in its
    header. Both are in seconds.
    """

    def __init__(self, bag: Any, typestore: Any) -> None:
        self._bag = bag
        self._typestore = typestore
        self._connections: dict[str, Any] = {}

    def add_joints(
        self,
        names: Sequence[str],
        positions: Sequence[float],
        velocities: Sequence[float],
        now: float,
        stamp: float,
    ) -> None:
        """Add a JointState (rad, rad/s) on `joint_states`."""
        message = self._make(
            "sensor_msgs/msg/JointState",
            header=self._header(stamp),
            name=list(names),
            position=np.array(positions, float),
            velocity=np.array(velocities, float),
            effort=np.zeros(0),
        )
        self._write("joint_states", message, now)

    def add_scan(self, topic: str, frame: str, scan: Scan, now: float, stamp: float) -> None:
        """Add a LaserScan. Its mount is not stored, since the robot file gives that by `frame`."""
        message = self._make(
            "sensor_msgs/msg/LaserScan",
            header=self._header(stamp, frame),
            angle_min=scan.angle_min,
            angle_max=scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
            angle_increment=scan.angle_increment,
            time_increment=scan.time_increment,
            scan_time=0.0,
            range_min=scan.range_min,
            range_max=scan.range_max,
            ranges=np.asarray(scan.ranges, np.float32),
            intensities=np.zeros(0, np.float32),
        )
        self._write(topic, message, now)

    def add_command(self, twist: Twist, now: float) -> None:
        """Add the twist that went to the bridge, as a TwistStamped on `cmd_vel_out`."""
        velocity = self._make(
            "geometry_msgs/msg/Twist",
            linear=self._make("geometry_msgs/msg/Vector3", x=twist.vx, y=twist.vy, z=0.0),
            angular=self._make("geometry_msgs/msg/Vector3", x=0.0, y=0.0, z=twist.w),
        )
        header = self._header(now)
        message = self._make("geometry_msgs/msg/TwistStamped", header=header, twist=velocity)
        self._write("cmd_vel_out", message, now)

    def add_true_pose(self, pose: Pose, now: float) -> None:
        """Add a PoseStamped on `ground_truth`."""
        half_yaw = pose.yaw / 2
        orientation = self._make(
            "geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=math.sin(half_yaw), w=math.cos(half_yaw)
        )
        position = self._make("geometry_msgs/msg/Point", x=pose.x, y=pose.y, z=0.0)
        message = self._make(
            "geometry_msgs/msg/PoseStamped",
            header=self._header(now, "map"),
            pose=self._make("geometry_msgs/msg/Pose", position=position, orientation=orientation),
        )
        self._write("ground_truth", message, now)

    def _make(self, message_type: str, **fields: Any) -> Any:
        return self._typestore.types[message_type](**fields)

    def _header(self, stamp: float, frame: str = "") -> Any:
        seconds, nanoseconds = divmod(_nanoseconds(stamp), _NANOSECONDS_IN_A_SECOND)
        time = self._make("builtin_interfaces/msg/Time", sec=seconds, nanosec=nanoseconds)
        return self._make("std_msgs/msg/Header", stamp=time, frame_id=frame)

    def _write(self, topic: str, message: Any, now: float) -> None:
        message_type = message.__msgtype__
        if topic not in self._connections:
            self._connections[topic] = self._bag.add_connection(
                f"/{topic.lstrip('~/')}", message_type, typestore=self._typestore
            )
        data = self._typestore.serialize_cdr(message, message_type)
        self._bag.write(self._connections[topic], _nanoseconds(now), data)


def _nanoseconds(seconds: float) -> int:
    """Return at least 1, since a stamp of zero would mean that the message has none."""
    return max(round(seconds * _NANOSECONDS_IN_A_SECOND), 1)


def check_bag_path(path: PathLike) -> None:
    """Raise an InputError unless a new bag can be written there."""
    try:
        import rosbags  # noqa: F401
    except ImportError:
        raise no_rosbags_error(path) from None
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and a bag is never overwritten. Give another name.")
    if Path(path).suffix.lower() in _FILE_SUFFIXES:
        raise InputError(f"{path}: a bag is a folder. Name it without '{Path(path).suffix}'.")
    if not Path(path).parent.is_dir():
        raise InputError(f"{path}: cannot write it. Give a name in a folder that exists.")


@contextmanager
def writing_bag(path: PathLike) -> Iterator[BagWriter]:
    """Yield a writer of a new bag, which appears at `path` only when the block succeeds.

    Raises:
        InputError: The path exists or cannot be written, or rosbags is not installed.
    """
    check_bag_path(path)
    from rosbags.rosbag2 import Writer
    from rosbags.typesys import Stores, get_typestore

    target = Path(path)
    try:
        drafts = tempfile.TemporaryDirectory(prefix=".recording.", dir=target.parent)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror}). Give a folder that you can write to."
        ) from None
    with drafts as folder:
        # The files inside a bag are named after its folder, so the draft has the final name.
        draft = Path(folder, target.name)
        with Writer(draft, version=_FORMAT_VERSION) as bag:
            yield BagWriter(bag, get_typestore(Stores.LATEST))
        draft.rename(target)
