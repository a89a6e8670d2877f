"""`simulate`: the nodes' components, headless, as fast as they go."""

import argparse

from robot_kinematics.cli.common import add_goal_flag, read_goal
from robot_kinematics.cli.simulating import add_scene_options, set_up
from robot_kinematics.cli.simulation_report import run_and_report
from robot_kinematics.errors import InputError
from robot_kinematics.self_calibration.pattern import CalibrationPattern


def configure(parser: argparse.ArgumentParser) -> None:
    add_scene_options(parser)
    add_goal_flag(parser)
    parser.add_argument("--navigate", action="store_true", help="map, and plan round obstacles")
    parser.add_argument(
        "--pattern", action="store_true", help="drive the pattern of self-calibrate, for --record"
    )


def run(options: argparse.Namespace) -> int:
    if not (options.goal or options.behavior or options.pattern):
        raise InputError("there is nothing to do. Give --goal X Y [YAW], --behavior or --pattern.")
    if options.pattern and (options.goal or options.behavior):
        raise InputError("--pattern drives the robot by itself. Leave out --goal and --behavior.")
    simulation = set_up(options, options.navigate)
    if options.pattern:
        return run_and_report(simulation, [], options, CalibrationPattern(simulation.robot))
    goals = [read_goal(options.goal, simulation.body.world)] if options.goal else []
    for goal in goals:
        simulation.set_goal(goal)
    return run_and_report(simulation, goals, options)
