"""`self-calibrate`: drive a pattern on the running robot, record it, and calibrate from that."""

import argparse
import sys
import time
from pathlib import Path

from tqdm import tqdm

from robot_kinematics.bringup.options import GraphOptions
from robot_kinematics.bringup.supervisor import has_ros
from robot_kinematics.cli.asking import ask, stopping_on_signals
from robot_kinematics.cli.common import (
    NO_ROS,
    ROBOT_HELP,
    add_json_flag,
    check_outputs,
    positive,
    warn,
)
from robot_kinematics.cli.scan_calibration import calibrate_from_scans
from robot_kinematics.errors import InputError
from robot_kinematics.formats.bag_recording import load_recording
from robot_kinematics.formats.bag_writer import check_bag_path, writing_bag
from robot_kinematics.loading import load_robot
from robot_kinematics.self_calibration.pattern import DEFAULT_SPACE, CalibrationPattern
from robot_kinematics.status import Status

_BAR_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("robot", help=f"{ROBOT_HELP}: the one that the robot's nodes run with")
    parser.add_argument("--out", required=True, metavar="ROBOT", help="the robot file to write")
    parser.add_argument("--plot", metavar="FILE", help="the picture (default: beside --out)")
    parser.add_argument("--record", metavar="BAG", help="the recording (default: beside --out)")
    parser.add_argument(
        "--space",
        type=positive,
        default=DEFAULT_SPACE,
        metavar="M",
        help=f"the side of the free square around the robot (default: {DEFAULT_SPACE:g})",
    )
    parser.add_argument("--namespace", default="", help="that of the robot's nodes")
    parser.add_argument("--use-sim-time", action="store_true", help="as for Gazebo")
    parser.add_argument("--yes", action="store_true", help="the space is clear; do not ask")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    """Drive, record, fit and write. The status is 1 if the pattern was not driven to its end."""
    stem = Path(options.out).parent / Path(options.out).stem
    options.plot = options.plot or f"{stem}.png"
    bag = options.record or f"{stem}_drive_{time.strftime('%Y%m%d_%H%M%S')}"
    check_outputs([options.out, bag], [options.robot], options.plot)
    check_bag_path(bag)
    namespace = GraphOptions(namespace=options.namespace).prefix
    robot = load_robot(options.robot)
    robot.require_wheels("self-calibrate", "Record a walk, and use the command `calibrate`.")
    pattern = CalibrationPattern(robot, options.space)
    if not has_ros():
        raise InputError(NO_ROS)

    problem = _drive(pattern, bag, namespace, options)
    if problem:
        print(f"error: {problem} {options.out} was not written.", file=sys.stderr)
        return 1
    print(f"Recorded {bag}. The robot has finished driving.", file=sys.stderr)
    if pattern.blocked_moves:
        warn(f"the robot was held {pattern.blocked_moves} time(s).")
    return calibrate_from_scans(robot, [load_recording(bag, robot)], options)


def _drive(
    pattern: CalibrationPattern, bag_path: str, namespace: str, options: argparse.Namespace
) -> str:
    """Ask, and then drive and record the pattern. Return why it did not finish, if it did not."""
    from robot_kinematics.nodes.calibration_client import connected

    with (
        stopping_on_signals(),
        connected(options.robot, namespace, options.use_sim_time) as client,
    ):
        print("Listening for the robot.", file=sys.stderr)
        client.wait_until_ready()
        if not options.yes and not _has_consent(pattern, options.space):
            return "the robot was not allowed to move."
        client.wait_until_ready()
        with writing_bag(bag_path) as bag, tqdm(total=1.0, bar_format=_BAR_FORMAT) as bar:

            def show_progress() -> None:
                bar.set_description_str(pattern.activity, refresh=False)
                bar.update(max(pattern.progress - bar.n, 0.0))

            client.drive(pattern, bag, show_progress)
        if pattern.status == Status.SUCCEEDED:
            return ""
        if pattern.blocked_moves and client.arbiter_reason:
            return f"{pattern.reason} The arbiter's last word was '{client.arbiter_reason}'."
        return pattern.reason


def _has_consent(pattern: CalibrationPattern, space: float) -> bool:
    print(
        f"The robot will drive forward and backward, and turn, for about {pattern.duration:.0f} s. "
        f"It must stand in the middle of a clear floor of {space:g} by {space:g} m, with walls or "
        "furniture in its lidar's range. The guard cannot see stairs, or anything below the lidar. "
        "Ctrl-C stops it.",
        file=sys.stderr,
    )
    return ask("May it move now?", ["no", "yes"]) == "yes"
