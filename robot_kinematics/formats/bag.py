"""A wheel log from a ROS 2 bag, in MCAP or SQLite.

JointState messages are merged into samples just as the odometry node merges them. True poses come
at their own rate, so they are interpolated to the times of those samples.
"""

import math
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.errors import InputError, suggest
from robot_kinematics.formats.files import no_rosbags_error
from robot_kinematics.geometry import Array, PoseArray
from robot_kinematics.odometry.joints import Joints
from robot_kinematics.odometry.log import WheelLog

# A pose is interpolated only between true poses that are at most this far apart (s).
_MAX_TRUTH_GAP = 0.5
# A lone true pose, such as a measured end point, goes to a sample at most this far from it (s).
_MAX_LONE_POSE_OFFSET = 0.1


class TopicKind(NamedTuple):
    """The message types of a wanted topic, its usual name, and the flag that chooses another."""

    types: tuple[str, ...]
    usual_name: str
    flag: str


JOINT_STATES = TopicKind(("sensor_msgs/msg/JointState",), "joint_states", "--topic")
_TRUE_POSES = TopicKind(
    (
        "nav_msgs/msg/Odometry",
        "geometry_msgs/msg/PoseStamped",
        "geometry_msgs/msg/PoseWithCovarianceStamped",
    ),
    "ground_truth",
    "--truth-topic",
)


def read_bag(
    path: Path, chassis: Chassis, wrap: float, topic: str | None, truth_topic: str | None
) -> WheelLog:
    """Read the joints of `chassis`, and any true poses. The arguments are those of `load_log`."""
    return read_joint_bag(path, Joints(chassis, wrap), topic, truth_topic)


def read_joint_bag(path: Path, joints: Any, topic: str | None, truth_topic: str | None) -> WheelLog:
    """Read the samples that `joints` assembles, which is a `Joints` or its like for legs."""
    with open_bag(path) as bag:
        connections = choose_connections(bag, JOINT_STATES, topic, path)
        if not connections:
            raise InputError(f"{path}: no joint_states topic. Name one with --topic.")
        connections += choose_connections(bag, _TRUE_POSES, truth_topic, path)
        samples, true_poses = _read_messages(bag, connections, joints)
    if len(samples) == 0:
        raise InputError(f"{path}: no message has {', '.join(joints.awaited)}. Check the names.")

    time = samples[:, 0]
    truth = _truth_at(time, true_poses) if len(true_poses) else None
    notes = tuple(
        f"{path}: {count} jump(s) of '{name}' were left out."
        for name, count in joints.jumped.items()
    )
    return WheelLog(time, samples[:, 1:], truth, str(path), notes)


@contextmanager
def open_bag(path: Path) -> Iterator[Any]:
    """Open a bag with rosbags, and turn whatever goes wrong while it is read into an InputError."""
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise no_rosbags_error(path) from None
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as bag:
            yield bag
    except InputError:
        raise
    except Exception as error:  # rosbags passes on the errors of each storage library.
        raise InputError(f"{path}: not a readable ROS 2 bag ({error}). Check the path.") from None


def stamp_of(message: Any, received_ns: int) -> float:
    """Return a message's stamp (s), or when it was recorded if its publisher did not stamp it."""
    stamp = message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
    return received_ns * 1e-9 if stamp == 0 else stamp


def choose_connections(bag: Any, kind: TopicKind, name: str | None, path: Path) -> list[Any]:
    """Return the connections of the topic `name`, or else of the one obvious topic, if any."""
    candidates = [each for each in bag.connections if each.msgtype in kind.types]
    if name:
        chosen = [each for each in candidates if each.topic.lstrip("/") == name.lstrip("/")]
        if not chosen:
            hint = suggest(name, dict.fromkeys(each.topic for each in candidates))
            types = " or ".join(kind.types)
            raise InputError(f"{path}: no topic '{name}' of type {types}. {hint}")
        return chosen

    chosen = [each for each in candidates if each.topic.split("/")[-1] == kind.usual_name]
    # Any topic of the type will do, but a pose under another name may be only an estimate.
    if not chosen and kind is not _TRUE_POSES:
        chosen = candidates
    topics = sorted({each.topic for each in chosen})
    if len(topics) > 1:
        raise InputError(f"{path}: it has {' and '.join(topics)}. Choose one with {kind.flag}.")
    return chosen


def _read_messages(bag: Any, connections: list[Any], joints: Joints) -> tuple[Array, Array]:
    """Return the samples as rows of (time, joint angles), and the poses as (time, x, y, yaw)."""
    # Flat arrays, because a long bag as lists of floats would take several times the memory.
    samples = array("d")
    poses = array("d")
    for connection, received_ns, data in bag.messages(connections=connections):
        message = bag.deserialize(data, connection.msgtype)
        stamp = stamp_of(message, received_ns)
        if connection.msgtype in _TRUE_POSES.types:
            poses.extend((stamp, *_planar_pose(message.pose)))
        elif joints.read(stamp, message.name, message.position.tolist(), message.velocity.tolist()):
            samples.extend((joints.time, *joints.values))
    return np.array(samples).reshape(-1, 1 + len(joints.names)), np.array(poses).reshape(-1, 4)


def _planar_pose(pose: Any) -> tuple[float, float, float]:
    """Return (x, y, yaw) of a Pose or a PoseWithCovariance message."""
    pose = getattr(pose, "pose", pose)
    q = pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
    return pose.position.x, pose.position.y, yaw


def _truth_at(time: Array, true_poses: Array) -> PoseArray:
    """Resample rows of (time, x, y, yaw) at `time`, with NaN where the pose is not known."""
    truth = np.full((len(time), 3), np.nan)
    true_poses = true_poses[np.isfinite(true_poses).all(axis=1)]
    if len(true_poses) == 0:
        return truth
    true_poses = true_poses[np.argsort(true_poses[:, 0], kind="stable")]
    stamps, x, y, yaw = true_poses.T

    gaps = np.diff(stamps, prepend=-np.inf, append=np.inf)
    is_between_close_poses = gaps[np.searchsorted(stamps, time)] <= _MAX_TRUTH_GAP
    for column, values in enumerate((x, y, np.unwrap(yaw))):
        truth[:, column] = np.where(is_between_close_poses, np.interp(time, stamps, values), np.nan)

    nearest_row = np.rint(np.interp(stamps, time, np.arange(len(time)))).astype(int)
    is_near_its_row = abs(time[nearest_row] - stamps) <= _MAX_LONE_POSE_OFFSET
    is_lone = is_near_its_row & ~is_between_close_poses[nearest_row]
    truth[nearest_row[is_lone]] = true_poses[is_lone, 1:]
    return truth
