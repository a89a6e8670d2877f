"""`demo`: the nodes drive a flawed robot past a pillar and a walking person, to a goal.

The nodes start in an empty room. The person enters it when the robot gets its goal, so that the
two meet however long the computer takes to start the nodes.

An ideal robot gets a simpler scene, with no person, navigator or localizer. So does one that has
no lidar to serve those.
"""

import argparse
import math
import os
import secrets
import sys
import tempfile
from pathlib import Path

from robot_kinematics.bringup.description import describe
from robot_kinematics.bringup.headless import build_simulation
from robot_kinematics.bringup.options import GraphOptions
from robot_kinematics.bringup.supervisor import has_ros, running
from robot_kinematics.cli.common import ROBOT_HELP, check_outputs
from robot_kinematics.cli.simulating import PRESET_HELP, check_animation, robot_and_flaws
from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import ORIGIN, Pose
from robot_kinematics.plots.animation import animate_run
from robot_kinematics.plots.runs import plot_run
from robot_kinematics.robot.description import Robot
from robot_kinematics.sim.loop import Simulation
from robot_kinematics.sim.moment import Moment
from robot_kinematics.sim.settings import SimSettings
from robot_kinematics.world.description import Place, World

_DEFAULT_PRESET = "hobby"
_EMPTY_ROOM = "demo"
_ROOM_WITH_PERSON = "crossing"
# The robot gets this long (s) to arrive.
_TIMEOUT = 120.0
# The demo takes one of these DDS domains, which a real robot is unlikely to use.
_DOMAINS = range(90, 102)
# Each of these could make DDS reach beyond this computer.
_OUTWARD_SETTINGS = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "CYCLONEDDS_URI",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.add_argument(
        "--robot", default="", help=f"{ROBOT_HELP}. Without --preset it is ideal, and alone"
    )
    parser.add_argument(
        "--preset", default="", help=f"{PRESET_HELP}. The default is {_DEFAULT_PRESET}"
    )
    parser.add_argument("--plot", default="demo.png", metavar="FILE", help="the picture to save")
    parser.add_argument(
        "--animate", metavar="GIF", help="the animation to save, by default beside the picture"
    )


def run(options: argparse.Namespace) -> int:
    """Drive to the goal, save the picture and the animation, and return the exit status."""
    if not (options.robot or options.preset):
        options.preset = _DEFAULT_PRESET
    options.animate = options.animate or f"{os.path.splitext(options.plot)[0]}.gif"
    check_outputs([options.animate], [options.robot, options.preset], options.plot)
    check_animation(options.animate)
    robot, flaws = robot_and_flaws(options.robot, options.preset, [options.animate])
    is_full_scene = bool(options.preset and robot.lidars)
    world = load_world(_ROOM_WITH_PERSON if is_full_scene else _EMPTY_ROOM)
    goal = world.locations["goal"]
    if not robot.chassis.can_turn:
        goal = goal._replace(yaw=0.0)

    if has_ros():
        problem, moments = _through_the_graph(options, goal.pose, is_full_scene)
    else:
        print("rclpy is not installed, so the demo runs headless, without nodes.")
        problem, moments = _headless(robot, flaws, world, goal, is_full_scene)
    if not moments:
        print("error: the nodes did not start. Their output is above.", file=sys.stderr)
        return 1

    animate_run(robot, world, moments, [goal], options.animate)
    ending = "does not reach the goal" if problem else "drives past the pillar and parks"
    plot_run(robot, world, moments, [goal], options.plot, f"{robot.name} {ending}")
    _report(problem, moments, goal.pose, options)
    return 1 if problem else 0


def _report(problem: str, moments: list[Moment], goal: Pose, options: argparse.Namespace) -> None:
    last = moments[-1]
    if problem:
        print(f"Failed: {problem}")
    assert last.odometry is not None
    print(
        f"The drive took {last.time - moments[0].time:.0f} s, and odometry alone drifted by "
        f"{1000 * last.odometry.distance_to(last.pose):.0f} mm. Saved {options.animate}."
    )
    error = last.pose.relative_to(goal)
    print(
        f"{'Missed' if problem else 'Reached'} the goal. True final error: "
        f"{1000 * math.hypot(error.x, error.y):.1f} mm and "
        f"{abs(math.degrees(error.yaw)):.2f} deg. Saved {options.plot}."
    )


def _headless(
    robot: Robot, flaws: SimSettings, world: World, goal: Place, is_full_scene: bool
) -> tuple[str, list[Moment]]:
    """Return why the drive failed, or an empty text, and its moments."""
    simulation = build_simulation(
        robot, world, ORIGIN, {}, navigate=is_full_scene, flaws=flaws, localize=is_full_scene
    )
    simulation.set_goal(goal)
    moments: list[Moment] = []
    outcome = simulation.run(_TIMEOUT, lambda each: moments.append(_present_moment(each)))
    return outcome.problem, moments


def _present_moment(simulation: Simulation) -> Moment:
    navigator = simulation.navigator
    return Moment(
        simulation.time,
        simulation.pose,
        simulation.body.scene.snapshot(),
        simulation.odometer.pose,
        None if navigator is None else navigator.rest_of_plan,
        simulation.outcome.reason,
    )


def _through_the_graph(
    options: argparse.Namespace, goal: Pose, is_full_scene: bool
) -> tuple[str, list[Moment]]:
    """Return why the drive failed, or an empty text, and its moments."""
    from robot_kinematics.nodes.demo_client import drive_to

    domain = _keep_to_this_computer()
    namespace = f"demo_{secrets.token_hex(4)}"
    world = _ROOM_WITH_PERSON if is_full_scene else _EMPTY_ROOM
    graph_options = GraphOptions(
        robot=options.robot,
        preset=options.preset,
        world=_EMPTY_ROOM,
        namespace=namespace,
        navigate=is_full_scene,
        localize=is_full_scene,
        nav2=False,
    )
    with (
        tempfile.TemporaryDirectory(prefix="robot_kinematics_") as folder,
        tempfile.TemporaryFile() as log,
    ):
        os.environ["ROS_LOG_DIR"] = folder
        graph = describe(graph_options, simulated=True, folder=Path(folder))
        with running(graph, output=log) as children:
            print(f"Started {', '.join(children)} in domain {domain}, under /{namespace}.")
            print(f"The robot {graph.robot.name} drives to its goal in real time.", flush=True)

            def is_alive() -> bool:
                return all(child.poll() is None for child in children.values())

            problem, moments = drive_to(goal, world, namespace, _TIMEOUT, is_alive)
        if problem:
            log.seek(0)
            print(log.read().decode(errors="replace"), file=sys.stderr)
    return problem, moments


def _keep_to_this_computer() -> str:
    """Set the environment so that no real robot hears the demo. Returns the domain that it took."""
    for name in _OUTWARD_SETTINGS:
        os.environ.pop(name, None)
    users_domain = os.environ.get("ROS_DOMAIN_ID")
    domain = secrets.choice([str(each) for each in _DOMAINS if str(each) != users_domain])
    os.environ["ROS_DOMAIN_ID"] = domain
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    # Humble knows only this older setting, and Jazzy warns of it.
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return domain
