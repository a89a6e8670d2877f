"""The flags of the commands that run the headless simulator, and the scene that they give."""

import argparse
from collections.abc import Iterable

from robot_kinematics.bringup.headless import build_simulation
from robot_kinematics.cli.common import (
    ROBOT_HELP,
    WORLD_HELP,
    add_json_flag,
    add_parameter_flag,
    add_start_flag,
    check_outputs,
    parameter_entry,
    positive,
    warn,
)
from robot_kinematics.errors import InputError
from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import Pose
from robot_kinematics.loading import load_robot
from robot_kinematics.robot.description import Robot
from robot_kinematics.sim.loop import Simulation
from robot_kinematics.sim.presets import load_preset, needs_blank_scans
from robot_kinematics.sim.settings import SimSettings

PRESET_HELP = (
    "a flawed robot: turtlebot, hobby, rc_car, cheap_mecanum or a preset file. "
    "With --robot, that robot gets the flaws"
)


def add_scene_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `simulate` and `mission` share."""
    parser.add_argument("--robot", default="", help=ROBOT_HELP)
    parser.add_argument("--preset", default="", help=PRESET_HELP)
    parser.add_argument("--world", default="empty", help=WORLD_HELP)
    add_start_flag(parser)
    parser.add_argument("--map", default="", help="a map or a world that the navigator knows")
    parser.add_argument("--localize", action="store_true", help="correct odometry with the lidar")
    parser.add_argument("--behavior", default="", help="a behaviour file, or a bundled one")
    parser.add_argument(
        "--timeout", type=positive, default=600.0, metavar="S", help="simulated time"
    )
    parser.add_argument("--trace", metavar="CSV", help="write the true pose at each step")
    parser.add_argument("--record", metavar="BAG", help="write the joints, scans and commands")
    parser.add_argument("--record-truth", action="store_true", help="add the true pose to the bag")
    parser.add_argument("--plot", metavar="FILE", help="draw the run")
    parser.add_argument("--animate", metavar="GIF", help="animate the run")
    add_parameter_flag(
        parser, "a parameter of the simulator or of the robot's software, such as wheel_noise=0.003"
    )
    add_json_flag(parser)


def set_up(options: argparse.Namespace, navigate: bool) -> Simulation:
    """Check the flags, and return the simulation that they describe."""
    inputs = (
        options.robot,
        options.preset,
        options.world,
        options.map,
        options.behavior,
        getattr(options, "mission", ""),
    )
    check_outputs((options.trace, options.animate), inputs, options.plot)
    if options.animate:
        check_animation(options.animate)
    if options.record_truth and not options.record:
        raise InputError("--record-truth adds to a bag. Name one with --record.")
    robot, flaws = robot_and_flaws(options.robot, options.preset, (options.trace, options.animate))
    if options.localize and not robot.lidars:
        raise InputError("--localize needs a lidar. Add one to the robot file's sensors.")
    world = load_world(options.world)
    parameters = parameter_entry(options.param).named()
    if options.preset and needs_blank_scans(world):
        parameters = parameter_entry(["trust_blank_scans=true"]).named() | parameters
    known_map = load_world(options.map) if options.map else None
    start = Pose(*options.start)
    simulation = build_simulation(
        robot,
        world,
        start,
        parameters,
        navigate,
        known_map,
        options.behavior,
        flaws,
        options.localize,
    )
    if not (robot.sensors or options.map or simulation.body.obstacles.is_empty):
        warn("the robot has no sensors, so it cannot see the obstacles.")
    return simulation


def check_animation(path: str) -> None:
    """Refuse the name of an animation that is not a GIF's."""
    if not path.lower().endswith(".gif"):
        raise InputError(f"{path}: an animation is a GIF. End the name in .gif.")


def robot_and_flaws(
    robot: str, preset: str, outputs: Iterable[str | None]
) -> tuple[Robot, SimSettings]:
    """Read --robot and --preset. None of the `outputs` may be the preset's robot file."""
    if preset:
        loaded = load_preset(preset)
        check_outputs(outputs, [str(loaded.robot_file)])
        return load_robot(robot) if robot else loaded.robot, loaded.settings
    if not robot:
        raise InputError("there is no robot. Give --robot, or --preset for a flawed one.")
    return load_robot(robot), SimSettings()
