"""What `calibrate` and `self-calibrate` share: the fit to scans, and the report on it."""

import argparse
import math
from collections.abc import Sequence
from typing import Any

from tqdm import tqdm

from robot_kinematics.cli.calibration_report import (
    place_words,
    undetermined_sentences,
    wheel_data,
    wheel_sentences,
)
from robot_kinematics.cli.common import print_json, warn
from robot_kinematics.formats.robot_file import save_robot
from robot_kinematics.robot.description import Robot
from robot_kinematics.self_calibration.calibrate import (
    Disagreement,
    SelfCalibration,
    self_calibrate,
)
from robot_kinematics.self_calibration.recording import Recording

_MOTOR_UNITS = {"delay": "s", "lag": "s", "min_speed": "m/s"}


def calibrate_from_scans(
    robot: Robot, recordings: Sequence[Recording], options: argparse.Namespace
) -> int:
    """Fit the robot, write what the flags --out, --plot and --json ask for, and return 0."""
    for recording in recordings:
        warn(*recording.log.notes)
    with tqdm(total=1.0, bar_format="fitting: {percentage:3.0f}%|{bar}|", leave=False) as bar:
        result = self_calibrate(robot, recordings, lambda share: bar.update(share - bar.n))
    warn(*result.notes)
    save_robot(result.robot, options.out, f"Calibrated from the scans of {len(recordings)} bag(s).")
    if options.plot:
        from robot_kinematics.plots.self_calibration import plot_self_calibration

        plot_self_calibration(robot, result, recordings[0], options.plot)
    if options.json:
        print_json(_report(result))
    else:
        print(*_sentences(robot, result), sep="\n")
        print(
            f"Wrote {options.out} and {options.plot}." if options.plot else f"Wrote {options.out}."
        )
    return 0


def _report(result: SelfCalibration) -> dict[str, Any]:
    lidar = result.lidar
    return {
        **wheel_data(result.robot),
        "lidar": {"name": lidar.name, **lidar.mount._asdict(), "delay": lidar.delay},
        "motors": vars(result.robot.motors),
        "undetermined": result.undetermined,
        "confirmed": result.confirmed,
        "disagreement": {"before": result.before._asdict(), "after": result.after._asdict()},
        "warnings": result.notes,
    }


def _sentences(nominal: Robot, result: SelfCalibration) -> list[str]:
    lidar = result.lidar
    lines = wheel_sentences(nominal.chassis, result.robot.chassis)
    lines.append(
        f"{lidar.name}: at {place_words(lidar.x, lidar.y)}, "
        f"yaw {math.degrees(lidar.yaw):.2f} deg, delay {lidar.delay:.3f} s"
    )
    motors = [
        f"{key} {value:g} {_MOTOR_UNITS[key]}"
        for key, value in vars(result.robot.motors).items()
        if value is not None
    ]
    if motors:
        lines.append(f"motors: {', '.join(motors)}")
    if result.confirmed:
        lines.append(f"Left as given, since no change did better: {', '.join(result.confirmed)}.")
    lines += undetermined_sentences(result.undetermined)
    lines.append(
        f"Over each {result.interval_length:.1f} m, the wheels and the scans differed by "
        f"{_words(result.before)} before, and by {_words(result.after)} after, on held-out data."
    )
    return lines


def _words(disagreement: Disagreement) -> str:
    return f"{100 * disagreement.position:.1f} cm and {math.degrees(disagreement.heading):.2f} deg"
