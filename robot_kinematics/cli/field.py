"""`field`: what a behaviour file would do at each point of a world."""

import argparse

import numpy as np

from robot_kinematics.behaviors.base import Response
from robot_kinematics.behaviors.layer import Layer
from robot_kinematics.behaviors.percepts import Percepts
from robot_kinematics.cli.common import (
    ROBOT_HELP,
    WORLD_HELP,
    add_goal_flag,
    check_outputs,
    number,
    read_goal,
)
from robot_kinematics.formats.behavior_file import load_behavior
from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import Array, Pose
from robot_kinematics.loading import load_robot
from robot_kinematics.plots.runs import plot_field, world_bounds
from robot_kinematics.robot.description import Robot
from robot_kinematics.safety.monitor import CollisionMonitor
from robot_kinematics.safety.settings import GuardSettings
from robot_kinematics.sim.sensors import Sensors
from robot_kinematics.world.description import Place
from robot_kinematics.world.scene import Scene

_ARROWS_ACROSS = 32


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("behavior", help="a behaviour file, or a bundled one")
    parser.add_argument("--robot", default="omni3", help=ROBOT_HELP)
    parser.add_argument("--world", default="empty", help=WORLD_HELP)
    add_goal_flag(parser)
    parser.add_argument(
        "--heading", type=number, default=0.0, help="of the robot at every point, rad"
    )
    parser.add_argument("--plot", default="field.png", metavar="FILE", help="the picture to save")


def run(options: argparse.Namespace) -> int:
    """Draw an arrow at each point of a grid where the robot fits."""
    check_outputs([], (options.behavior, options.robot, options.world), options.plot)
    layer = Layer(load_behavior(options.behavior).behavior)
    robot = load_robot(options.robot)
    world = load_world(options.world)
    goal = read_goal(options.goal, world) if options.goal else None
    scene = Scene(world)
    low, high = world_bounds(world, [goal] if goal else [])
    arrows = [
        (pose.x, pose.y, *_vector(layer, robot, scene, pose, goal))
        for pose in _grid_of_poses(low, high, options.heading)
        if not scene.obstacles.touches(robot.footprint, pose)
    ]
    plot_field(world, np.array(arrows).reshape(-1, 4), goal, options.plot)
    print(f"Saved {options.plot}.")
    return 0


def _grid_of_poses(low: Array, high: Array, heading: float) -> list[Pose]:
    """Return evenly spaced poses in the rectangle between two corners."""
    spacing = (high - low).max() / _ARROWS_ACROSS
    xs = np.arange(low[0] + spacing / 2, high[0], spacing).tolist()
    ys = np.arange(low[1] + spacing / 2, high[1], spacing).tolist()
    return [Pose(x, y, heading) for x in xs for y in ys]


def _vector(layer: Layer, robot: Robot, scene: Scene, pose: Pose, goal: Place | None) -> Array:
    """Return the response, in the world's frame, of a robot that has just been put at `pose`."""
    surroundings = CollisionMonitor(robot, GuardSettings())
    for sensor, reading, _ in Sensors(robot).measure(0.0, scene, pose):
        surroundings.sense(sensor.name, reading, 0.0, 0.0)
    percepts = Percepts(
        robot,
        pose=pose,
        goal=goal,
        readings=surroundings.readings,
        find_points=lambda: surroundings.points(0.0),
    )
    layer.reset()
    response = layer.respond(percepts)
    if not isinstance(response, Response):
        return np.zeros(2)
    vector = response.vector
    if response.twist is not None:
        vector = percepts.vector_of(response.motion(percepts))
    if vector is None:
        return np.zeros(2)
    return Pose(yaw=pose.yaw).to_parent(np.array(vector))
