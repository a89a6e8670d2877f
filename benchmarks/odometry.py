"""Odometry beside robotpy-wpimath, and the commands that read logs."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from support.data import public_data
from wpimath.geometry import Rotation2d
from wpimath.kinematics import DifferentialDriveOdometry

from benchmarks._measure import Row, best_cpu_times, run_command
from robot_kinematics import load_robot
from robot_kinematics.formats.table import write_table
from robot_kinematics.odometry import Odometer
from robot_kinematics.odometry.track import integrate

_ROWS, _UPDATES = 1_000_000, 20_000


def rows() -> Iterator[Row]:
    robot, time = load_robot("differential"), np.arange(_ROWS) / 100
    joints = np.cumsum(0.1 + 0.03 * np.sin(time[:, None] * (0.3, 0.41)), axis=0)
    names, samples, stamps = list(robot.chassis.rolling_joints), joints.tolist(), time.tolist()

    def ours(covariance: bool) -> None:
        odometer = Odometer(robot, covariance=covariance)
        for stamp, positions in zip(stamps[:_UPDATES], samples, strict=False):
            odometer.update(stamp, names, positions)
            _ = odometer.pose, covariance and odometer.covariance

    def peer(count: int) -> None:
        odometry = DifferentialDriveOdometry(Rotation2d(), 0.0, 0.0)
        for left, right in samples[:count]:
            odometry.update(Rotation2d((right - left) * (0.05 / 0.32)), 0.05 * left, 0.05 * right)

    plain, full, other = (
        1e6 * t / _UPDATES
        for t in best_cpu_times(
            lambda: ours(False), lambda: ours(True), lambda: peer(_UPDATES), rounds=9
        )
    )
    yield Row(
        "One odometry update, pose only",
        plain / other,
        at_most=4,
        detail=f"{plain:.1f} and {other:.1f} µs",
    )
    yield Row("One odometry update, with covariance", full / other, detail=f"{full:.1f} µs")
    own, other = best_cpu_times(
        lambda: integrate(robot.chassis, joints), lambda: peer(_ROWS), rounds=2
    )
    yield Row(
        "Odometry over a million rows",
        other / own,
        "times faster",
        at_least=5,
        detail=f"{own:.3f} and {other:.2f} s",
    )
    with tempfile.TemporaryDirectory() as folder:
        log, costs = Path(folder, "log.csv"), []
        for count in (_ROWS // 10, _ROWS):
            columns = (time[:count], joints[:count], integrate(robot.chassis, joints[:count]))
            write_table(log, ",".join(("time", *names, "x,y,yaw")), ",".join(["%.5f"] * 6), columns)
            costs.append(
                run_command("replay", "differential", log, "--out", Path(folder, "out.csv"))
            )
        (small, _), (seconds, memory) = costs
        yield Row("`replay` of a million rows", seconds, "s", at_most=10)
        yield Row("Its peak memory", memory, "MB", at_most=500)
        yield Row("Its time, beside a tenth of the rows", seconds / small, at_most=10)
        slowest = -math.inf
        for data in (path.parent for path in public_data("odometry").glob("*/robot.yaml")):
            logs = sorted(data.glob("fit/*.csv"))
            slowest = max(
                slowest,
                run_command(
                    "calibrate", data / "robot.yaml", *logs, "--out", Path(folder, "r.yaml")
                )[0],
            )
        yield Row("`calibrate`, the slowest of the four robots", slowest, "s", at_most=30)
