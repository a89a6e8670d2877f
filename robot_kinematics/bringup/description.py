"""The one description of the graph: which processes run, with which parameters and remappings."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from robot_kinematics.bringup.catalog import NODE_SETTINGS
from robot_kinematics.bringup.node_settings import BridgeNodeSettings
from robot_kinematics.bringup.options import GraphOptions
from robot_kinematics.bringup.parameters import graph_values, write_parameters
from robot_kinematics.errors import InputError
from robot_kinematics.formats.behavior_file import load_behavior
from robot_kinematics.formats.entry import Entry
from robot_kinematics.formats.mission_file import load_mission
from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import ORIGIN, Pose
from robot_kinematics.loading import load_robot
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.inputs import Source
from robot_kinematics.sim.body import Body
from robot_kinematics.sim.presets import load_preset, needs_blank_scans
from robot_kinematics.sim.settings import SimSettings
from robot_kinematics.stack.assembly import COMPONENT_SETTINGS, assemble
from robot_kinematics.stack.parameters import NodeValues, declarations_of

# When the navigator owns the goal, these topics and services of the controller move aside.
_GOAL_TOPICS = (
    "goal_pose",
    "goal_status",
    "goal_reason",
    "cancel_goal",
    "active_goal",
    "behavior_failure",
)
# Processes that start together may be this far apart (s), on a small computer or after the reset
# of a motor board.
_STARTUP_TIME = 10.0


class Process(NamedTuple):
    """`python -m robot_kinematics.nodes.MODULE ARGUMENTS --ros-args ROS_ARGUMENTS`."""

    module: str
    arguments: list[str]
    ros_arguments: list[str]


class Graph(NamedTuple):
    """The processes to start.

    Attributes:
        robot: The robot.
        robot_source: The file or the bundled name that it was read from.
        processes: The processes.
        remappings: The remappings for any other node that joins, such as rviz2.
        summary: Sentences that say what is started, and why.
        fixed_frame: The frame in which the world stands still, for rviz2.
    """

    robot: Robot
    robot_source: str
    processes: list[Process]
    remappings: list[tuple[str, str]]
    summary: list[str]
    fixed_frame: str


def describe(
    options: GraphOptions,
    simulated: bool,
    folder: Path,
    flags: Mapping[str, Entry] | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> Graph:
    """Check every input, write the nodes' parameters, and return how to start the nodes.

    Args:
        options: The user's choices.
        simulated: Whether to add the built-in simulator.
        folder: Where to write the parameter file. It must outlive the nodes.
        flags: More parameters, as NAME or NODE.NAME.
        defaults: Parameters by name, for each node that has them, unless the user sets them.

    Raises:
        InputError: An option, a parameter or a file that they name is wrong.
    """
    given = graph_values(options, flags or {}, {"startup_time": _STARTUP_TIME, **(defaults or {})})
    if options.preset:
        _apply_preset(given, options.preset, simulated)
    robot_source = given["odometry"].get("robot", "differential")
    robot = load_robot(robot_source)
    cause = _cause_of_navigator(options, given["navigator"])
    wants_localizer = options.localize or "localizer" in options.nodes
    navigates, localizes, values = assemble(
        given, bool(cause), _navigator_defaults(given["arbiter"]), wants_localizer
    )
    _share_robot_and_start(values, options, robot_source, simulated, localizes)
    _share_behavior(values)
    if simulated or values["hardware_bridge"].get("driver") == "gazebo":
        values["hardware_bridge"].setdefault("guardian_standby", False)
    if not options.nav2:
        values["navigator"]["nav2_api"] = False
    values["navigator"].setdefault("rehearsal_parameters", _rehearsal_parameters(values))
    _check_scene(robot, values, simulated)

    optional_nodes = {"simulator": simulated, "navigator": navigates, "localizer": localizes}
    nodes = [node for node in NODE_SETTINGS if optional_nodes.get(node, True)]
    local_nodes = [node for node in nodes if node in options.nodes or not options.nodes]
    values["arbiter"].setdefault("peers", [node for node in local_nodes if node != "arbiter"])
    parameter_file = folder / "parameters.yaml"
    write_parameters(parameter_file, {f"{options.prefix}/{node}": values[node] for node in nodes})
    remappings = _namespace_remappings(options, simulated)
    ros_arguments = _ros_arguments(options, parameter_file, remappings, navigates)
    processes = _processes(options, local_nodes, ros_arguments)
    summary = _summary(options, robot, local_nodes, values, cause)
    fixed_frame = _fixed_frame(values, localizes)
    return Graph(robot, robot_source, processes, remappings, summary, fixed_frame)


def _fixed_frame(values: NodeValues, localizes: bool) -> str:
    """rviz2's tools send poses in this frame, and beside a localizer those belong in the map's."""
    if localizes:
        return str(values["localizer"].get("map_frame", "map"))
    return str(values["odometry"].get("odom_frame", "odom"))


def _apply_preset(values: NodeValues, name: str, simulated: bool) -> None:
    """Fill in what the user left open: the preset's robot, and its flaws for the simulator only."""
    if not simulated:
        raise InputError("'preset' is for the simulator. Leave out either it or 'driver'.")
    preset = load_preset(name)
    values["odometry"].setdefault("robot", str(preset.robot_file))
    values["simulator"] = asdict(preset.settings) | values["simulator"]
    if needs_blank_scans(load_world(values["simulator"].get("world") or "empty")):
        values["arbiter"].setdefault("trust_blank_scans", True)


def _cause_of_navigator(options: GraphOptions, navigator: Mapping[str, Any]) -> str:
    """Return which of the user's choices asks for the navigator, or an empty text if none does."""
    if options.navigate:
        return "'navigate' is true"
    if "navigator" in options.nodes:
        return "'nodes' names it"
    for name in ("mission", "map"):
        if name in navigator:
            return f"'{name}' is {navigator[name]}"
    return ""


def _summary(
    options: GraphOptions, robot: Robot, nodes: list[str], values: NodeValues, cause: str
) -> list[str]:
    """Say what runs. `cause` is why the navigator does, unless it is for the setting `planning`."""
    namespace = f" under {options.prefix}" if options.prefix else ""
    sentences = [f"Starting {', '.join(nodes)} for the robot {robot.name}{namespace}."]
    if "simulator" in nodes:
        sentences.append(f"The simulator's world is {values['simulator'].get('world', 'empty')}.")
    elif "hardware_bridge" in nodes:
        driver = values["hardware_bridge"].get("driver", BridgeNodeSettings().driver)
        sentences.append(f"The motor driver is {driver}.")
    if "navigator" in nodes:
        cause = cause or "'planning' is set"
        sentences.append(f"The navigator runs because {cause}.")
    if "localizer" in nodes:
        cause = "'localize' is true" if options.localize else "'nodes' names it"
        sentences.append(f"The localizer runs because {cause}.")
    if values["arbiter"].get("wait_for_sensors") is False:
        sentences.append("The guard does not wait for sensors that have never reported.")
    return sentences


def _navigator_defaults(arbiter: Mapping[str, Any]) -> Mapping[str, Any]:
    behavior = arbiter.get("behavior")
    return load_behavior(behavior).navigator if behavior else {}


def _share_robot_and_start(
    values: NodeValues, options: GraphOptions, robot_source: str, simulated: bool, localizes: bool
) -> None:
    """Give every node the same robot, and the start as `map` to `odom` or its first estimate."""
    start = options.start or tuple(ORIGIN)
    if simulated:
        start = values["simulator"].setdefault("start", start)
    values["localizer"].setdefault("start", start)
    has_fixed_map = options.static_map and (simulated or bool(options.start))
    for node_values in values.values():
        node_values.setdefault("robot", robot_source)
        if localizes:
            node_values["has_localizer"] = True
        elif has_fixed_map:
            node_values.setdefault("map_to_odom", start)


def _share_behavior(values: NodeValues) -> None:
    """The simulator provides the behaviour's floor sensors, and the navigator rehearses it."""
    if behavior := values["arbiter"].get("behavior"):
        values["simulator"].setdefault("behavior", behavior)
        values["navigator"].setdefault("behavior", behavior)


def _rehearsal_parameters(values: NodeValues) -> str:
    """Return the values that decide how the robot drives, in the form that `Stack` takes."""
    parameters = {}
    for node in ("controller", "arbiter"):
        declared = declarations_of(COMPONENT_SETTINGS[node])
        for name, value in values[node].items():
            _, _, name_in_input = name.partition(".")
            is_of_input = node == "arbiter" and name_in_input in Source.declarations()
            if name in declared or is_of_input:
                parameters[f"{node}.{name}"] = value
    return json.dumps(parameters)


def _check_scene(robot: Robot, values: NodeValues, simulated: bool) -> None:
    """Read now the files that a node would fail on later, so that nothing starts in vain."""
    if simulated:
        simulator = values["simulator"]
        world = load_world(simulator.get("world") or "empty")
        Body(robot, world, Pose(*simulator["start"]), SimSettings())
    navigator = values["navigator"]
    if navigator.get("mission"):
        world = load_world(navigator.get("world") or navigator.get("map") or "empty")
        load_mission(navigator["mission"], world.locations)


def _namespace_remappings(options: GraphOptions, simulated: bool) -> list[tuple[str, str]]:
    """Move the global topics into the namespace, so that two robots do not interfere."""
    if not options.prefix:
        return []
    topics = ["tf", "tf_static"]
    if simulated:
        topics.append("clock")
    return [(f"/{topic}", topic) for topic in topics]


def _ros_arguments(
    options: GraphOptions, parameter_file: Path, remappings: list[tuple[str, str]], navigates: bool
) -> list[str]:
    rules = [f"{old}:={new}" for old, new in remappings]
    if options.prefix:
        rules.append(f"__ns:={options.prefix}")
    if navigates:
        rules += [f"controller:{topic}:=controller/{topic}" for topic in _GOAL_TOPICS]
    arguments = ["--params-file", str(parameter_file)]
    for rule in rules:
        arguments += ["-r", rule]
    return arguments


def _processes(options: GraphOptions, nodes: list[str], ros_arguments: list[str]) -> list[Process]:
    if not nodes:
        raise InputError("'nodes' leaves nothing to run. Name a node of this graph.")
    together = []
    if options.one_process:
        # Planning and scan matching must never hold up the guard, so each keeps its own process.
        together = [node for node in nodes if node not in ("navigator", "localizer")]
    processes = [Process(node, [], ros_arguments) for node in nodes if node not in together]
    if together:
        processes.insert(0, Process("graph", together, ros_arguments))
    return processes
