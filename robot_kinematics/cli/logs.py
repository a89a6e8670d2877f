"""What the commands that read wheel logs share."""

import argparse

from robot_kinematics.cli.common import not_negative, warn
from robot_kinematics.formats.log_file import load_log
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.robot.description import Robot

LOG_HELP = "a CSV wheel log, or a ROS 2 bag"


def add_log_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `read_log` needs."""
    parser.add_argument(
        "--wrap", type=not_negative, default=0.0, metavar="RAD", help="where joint positions wrap"
    )
    parser.add_argument("--topic", help="of a bag: the JointState topic")
    parser.add_argument("--truth-topic", help="of a bag: the true pose (default: ground_truth)")


def read_log(path: str, robot: Robot, options: argparse.Namespace) -> WheelLog:
    """Read a log as the flags say, and warn of whatever had to be mended in it."""
    topics = {"topic": options.topic, "truth_topic": options.truth_topic}
    if robot.legged:
        from robot_kinematics.formats.leg_log import load_leg_log

        log = load_leg_log(path, robot.legged, robot.chassis, **topics)
    else:
        log = load_log(path, robot.chassis, wrap=options.wrap, **topics)
    warn(*log.notes)
    return log
