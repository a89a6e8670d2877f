"""A wheel log from a ROS 2 bag, in MCAP or SQLite."""

import math
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.errors import InputError, suggest
from robot_kinematics.geometry import Array
from robot_kinematics.odometry.joints import Joints
from robot_kinematics.odometry.log import WheelLog

_POSES = (
    "nav_msgs/msg/Odometry",
    "geometry_msgs/msg/PoseStamped",
    "geometry_msgs/msg/PoseWithCovarianceStamped",
)
_LONGEST_TRUTH_GAP = 0.5


def read_bag(
    path: Path, chassis: Chassis, wrap: float, topic: str | None, truth_topic: str | None
) -> WheelLog:
    """Messages are merged into samples as the odometry node merges them."""
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(f"{path}: a bag needs rosbags. Run: pip install rosbags") from None
    joints, samples, truths = Joints(chassis, wrap), array("d"), array("d")
    try:
        with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as bag:
            states = _choose(bag, ("sensor_msgs/msg/JointState",), topic, "joint_states", path)
            if not states:
                raise InputError(f"{path}: no joint_states topic. Name one with --topic.")
            poses = _choose(bag, _POSES, truth_topic, "ground_truth", path)
            for connection, received, data in bag.messages(connections=states + poses):
                message: Any = bag.deserialize(data, connection.msgtype)
                stamp = message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
                stamp = stamp or received * 1e-9
                if connection.msgtype in _POSES:
                    truths.extend((stamp, *_planar(message.pose)))
                elif joints.read(
                    stamp, message.name, message.position.tolist(), message.velocity.tolist()
                ):
                    samples.extend((joints.time, *joints.values))
    except InputError:
        raise
    except Exception as error:  # rosbags passes on the errors of each storage library.
        raise InputError(f"{path}: not a readable ROS 2 bag ({error}). Check the path.") from None
    if not samples:
        raise InputError(f"{path}: no message has {', '.join(joints.awaited)}. Check the names.")
    rows = np.array(samples).reshape(-1, len(joints.names) + 1)
    truth = _truth_at(rows[:, 0], np.array(truths).reshape(-1, 4)) if truths else None
    notes = [f"{path}: {n} jump(s) of '{name}' were left out." for name, n in joints.jumped.items()]
    return WheelLog(rows[:, 0], rows[:, 1:], truth, str(path), tuple(notes))


def _choose(
    bag: Any, types: tuple[str, ...], name: str | None, usual: str, path: Path
) -> list[Any]:
    fitting = [each for each in bag.connections if each.msgtype in types]
    if name:
        chosen = [each for each in fitting if each.topic.lstrip("/") == name.lstrip("/")]
        if not chosen:
            hint = suggest(name, dict.fromkeys(each.topic for each in fitting))
            raise InputError(f"{path}: no topic '{name}' of type {' or '.join(types)}. {hint}")
        return chosen
    chosen = [each for each in fitting if each.topic.rsplit("/", 1)[-1] == usual]
    if not chosen and types != _POSES:
        chosen = fitting
    if len(topics := sorted({each.topic for each in chosen})) > 1:
        flag = "--truth-topic" if types == _POSES else "--topic"
        raise InputError(f"{path}: it has {' and '.join(topics)}. Choose one with {flag}.")
    return chosen


def _planar(pose: Any) -> tuple[float, float, float]:
    pose = getattr(pose, "pose", pose)
    q = pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
    return pose.position.x, pose.position.y, yaw


def _truth_at(time: Array, truths: Array) -> Array:
    """Interpolated between close poses. A lone pose goes to the sample that is nearest to it."""
    truths = truths[np.isfinite(truths).all(axis=1)]
    if not len(truths):
        return np.full((len(time), 3), np.nan)
    stamps, x, y, yaw = truths[np.argsort(truths[:, 0], kind="stable")].T
    truth = np.column_stack([np.interp(time, stamps, each) for each in (x, y, np.unwrap(yaw))])
    gaps = np.diff(stamps, prepend=-np.inf, append=np.inf)
    is_known = gaps[np.searchsorted(stamps, time)] <= _LONGEST_TRUTH_GAP
    nearest = np.rint(np.interp(stamps, time, np.arange(len(time)))).astype(int)
    lone = ~is_known[nearest] & (abs(time[nearest] - stamps) <= _LONGEST_TRUTH_GAP / 5)
    truth[~is_known] = np.nan
    truth[nearest[lone]] = np.column_stack((x, y, yaw))[lone]
    return truth
