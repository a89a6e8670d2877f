"""`import`: a robot file from a URDF or xacro."""

import argparse
from pathlib import Path

from robot_kinematics.chassis.problems import blockers
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.cli.common import add_json_flag, check_outputs, positive, print_json
from robot_kinematics.errors import InputError
from robot_kinematics.formats.robot_file import robot_data, save_robot
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.urdf.importer import import_urdf
from robot_kinematics.urdf.layout import DRIVES
from robot_kinematics.urdf.tree import Link


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("urdf", type=Path, help="a URDF or xacro file")
    parser.add_argument("arguments", nargs="*", metavar="NAME:=VALUE", help="xacro's arguments")
    parser.add_argument(
        "--config",
        action="append",
        default=[],
        metavar="YAML",
        help="ros2_controllers, Nav2 or twist_mux parameters; may be repeated",
    )
    parser.add_argument("--out", required=True, metavar="ROBOT", help="the robot file to write")
    parser.add_argument(
        "--drive", choices=DRIVES, help="what unsteered wheels on several axles are"
    )
    parser.add_argument(
        "--wheel-radius", type=positive, help="for driven wheels that are meshes or undrawn, m"
    )
    parser.add_argument("--namespace", help="which robot to take, if --config has several")
    parser.add_argument(
        "--skip-missing",
        action="store_true",
        help="leave out what the xacro includes from packages that are absent",
    )
    parser.add_argument("--plot", metavar="PICTURE", help="draw the shapes under what was found")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    """Write the robot file. The status is 1 if the robot in it cannot drive as it stands."""
    check_outputs([options.out], (options.urdf, *options.config), options.plot)
    for word in options.arguments:
        if ":=" not in word:
            raise InputError(f"'{word}' is not NAME:=VALUE. Put --config before each YAML file.")
    robot, notes, base = import_urdf(
        options.urdf,
        options.config,
        options.drive,
        options.wheel_radius,
        options.arguments,
        options.namespace,
        options.skip_missing,
    )
    problems = blockers(robot.chassis)
    save_robot(robot, options.out, "\n".join([f"Imported from {options.urdf.name}.", *notes]))
    if options.plot:
        _draw(robot, base, options.plot)

    if options.json:
        print_json({**robot_data(robot), "notes": notes, "problems": problems})
    else:
        print(
            *_describe_running_gear(robot),
            _describe_footprint(robot.footprint),
            *notes,
            *problems,
            f"Wrote {options.out}.",
            sep="\n",
        )
    return 1 if problems else 0


def _draw(robot: Robot, base: Link, path: str) -> None:
    if robot.legged:
        from robot_kinematics.cli.legs import plot_legs

        plot_legs(robot, robot.legged, path)
    else:
        from robot_kinematics.plots.imported import plot_import

        plot_import(robot, base, path)


def _describe_running_gear(robot: Robot) -> list[str]:
    if robot.legged:
        from robot_kinematics.cli.legs import describe_legs

        return describe_legs(robot.legged)
    return [_describe(wheel) for wheel in robot.chassis.wheels]


def _describe_footprint(footprint: Footprint) -> str:
    if footprint.radius:
        return f"footprint: a circle of radius {footprint.radius:g} m"
    back, front, right, left = footprint.bounds
    return f"footprint: x from {back:g} to {front:g} m, y from {right:g} to {left:g} m"


def _describe(wheel: Wheel) -> str:
    kind = "skidding" if wheel.slides else wheel.type
    return f"{wheel.label}: {kind}, at ({wheel.x:g}, {wheel.y:g}), radius {wheel.radius:g} m"
