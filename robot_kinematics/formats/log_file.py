"""Wheel logs in, from CSV or a ROS 2 bag, and tracks out."""

import math
from pathlib import Path

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.errors import InputError, suggest
from robot_kinematics.formats.files import PathLike
from robot_kinematics.formats.table import Table, read_table, write_table
from robot_kinematics.geometry import Array
from robot_kinematics.odometry.cleaning import cleaned
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import Track

_DEGREE = math.pi / 180
_ANGLES = {"rad": 1.0, "radians": 1.0, "deg": _DEGREE, "degrees": _DEGREE, "°": _DEGREE}
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_TRUTH = ("x", "y", "yaw")


def load_log(
    path: PathLike,
    chassis: Chassis,
    *,
    wrap: float = 0.0,
    topic: str | None = None,
    truth_topic: str | None = None,
) -> WheelLog:
    """Read a CSV wheel log or a bag. `wrap` is the span of the counters in radians."""
    joints = chassis.rolling_joints + chassis.steering_joints
    if Path(path).is_dir() or Path(path).suffix.lower() in (".mcap", ".db3"):
        from robot_kinematics.formats.bag import read_bag

        log = read_bag(Path(path), chassis, wrap, topic, truth_topic)
        return cleaned(chassis, log, lambda row: f"{path}, sample {row + 1}")
    table = read_table(path, ("time", *joints), _TRUTH)
    present = [name for name in _TRUTH if name in table.columns]
    if present and present[:2] != ["x", "y"]:
        missing = "y" if "x" in present else "x"
        raise InputError(f"{path}: the true pose lacks the column '{missing}'. Add it.")
    truth = None
    if present:
        table.columns.setdefault("yaw", np.full(len(table.lines), np.nan))
        parts = [_in_si(table, n, _ANGLES if n == "yaw" else _LENGTHS, path) for n in _TRUTH]
        truth = np.column_stack(parts)
    angles = np.column_stack([_in_si(table, joint, _ANGLES, path) for joint in joints])
    lacks_yaw = truth is not None and np.isnan(truth[:, 2]).all() and np.isfinite(truth[0, 0])
    notes = (f"{path}: there is no true 'yaw', so the run starts at the origin.",) * int(lacks_yaw)
    time, lines = _in_si(table, "time", _TIMES, path), table.lines
    del table
    log = WheelLog(time, angles, truth, str(path), notes)
    return cleaned(chassis, log, lambda row: f"{path}, line {lines[row]}", wrap)


def _in_si(table: Table, name: str, units: dict[str, float], path: PathLike) -> Array:
    unit = table.units.get(name)
    if unit and unit not in units:
        raise InputError(f"{path}: the column '{name}' is in '{unit}'. {suggest(unit, units)}")
    return table.columns[name] * (units[unit] if unit else 1.0)


def save_track(track: Track, path: PathLike) -> None:
    header = "time,x,y,yaw,cov_xx,cov_xy,cov_xyaw,cov_yy,cov_yyaw,cov_yawyaw"
    write_table(path, header, "%r,%.13g,%.13g,%.13g", (track.time, track.poses), track.covariances)


def save_tum(time: Array, poses: Array, path: PathLike) -> None:
    """The format of the TUM benchmark, which evo reads: time x y z qx qy qz qw."""
    half = poses[:, 2] / 2
    columns = (time, poses[:, :2], np.sin(half), np.cos(half))
    write_table(path, "", "%r %.13g %.13g 0 0 0 %.13g %.13g", columns)
