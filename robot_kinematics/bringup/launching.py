"""The graph as a launch description. The files in launch/ each call `launch_description`."""

import atexit
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any, TypeVar

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, GroupAction, LogInfo, OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node

from launch import LaunchDescription
from robot_kinematics.bringup.description import Graph, Process, describe
from robot_kinematics.bringup.gazebo_launch import Simulation
from robot_kinematics.bringup.node_settings import GazeboOptions, ViewOptions
from robot_kinematics.bringup.options import GraphOptions
from robot_kinematics.bringup.packages import missing_package
from robot_kinematics.bringup.parameters import chosen_robot, write_parameters
from robot_kinematics.bringup.parent_launch import inherit, launch_state, parents_remappings
from robot_kinematics.errors import InputError
from robot_kinematics.formats.entry import Entry
from robot_kinematics.formats.files import locate, share_directory
from robot_kinematics.gazebo.own_model import description_with_sensors
from robot_kinematics.loading import is_urdf, load_robot
from robot_kinematics.settings import Declaration, Settings
from robot_kinematics.urdf.exporter import robot_urdf

S = TypeVar("S", bound=Settings)

_PACKAGE = "robot_kinematics"
_SOURCE = "launch arguments"
# The options that make no sense for each launch file, or that it sets itself.
_LEFT_OUT = {
    "robot": ("static_map", "preset"),
    "sim": ("driver",),
    "gazebo": ("driver", "use_sim_time", "preset"),
}
# Gazebo may take this long to load a large world (s).
_GAZEBO_STARTUP_TIME = 60.0
# A list may be typed as 1 2 3, as 1,2,3 or as [1, 2, 3].
_LIST_ITEM = re.compile(r"[^\s,\[\]'\"]+")


def launch_description(kind: str) -> Any:
    """Return the LaunchDescription of one launch file. `kind` is "robot", "sim" or "gazebo"."""
    arguments = [
        DeclareLaunchArgument(name, default_value=_default(each), description=each.sentence)
        for name, each in _declarations(kind).items()
    ]
    # Without a group, defaults such as an empty `map` would replace those of later includes.
    group = GroupAction([*arguments, OpaqueFunction(function=_actions, args=[kind])])
    return LaunchDescription([group])


def _declarations(kind: str) -> dict[str, Declaration]:
    declared = {**GraphOptions.declarations(), **ViewOptions.declarations()}
    if kind == "gazebo":
        declared.update(GazeboOptions.declarations())
    return {name: each for name, each in declared.items() if name not in _LEFT_OUT[kind]}


def _default(declaration: Declaration) -> str:
    return str(declaration.default).lower() if declaration.item is bool else ""


def _read(context: Any, group: type[S], left_out: tuple[str, ...] = ()) -> S:
    """Return a group of options from the launch arguments. An empty argument keeps its default."""
    entries = {}
    for name, declaration in group.declarations().items():
        text = context.launch_configurations.get(name, "").strip()
        if name in left_out or not text:
            continue
        if declaration.is_list:
            items = [Entry(word, _SOURCE, 0, name) for word in _LIST_ITEM.findall(text)]
            entries[name] = Entry(items, _SOURCE, 0, name)
        else:
            entries[name] = Entry(text, _SOURCE, 0, name)
    return Entry(entries, _SOURCE, 0).settings(group)


def _actions(context: Any, kind: str) -> list[Any]:
    _log_arguments(context, kind)
    folder = Path(tempfile.mkdtemp(prefix=f"{_PACKAGE}_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    options = inherit(_read(context, GraphOptions, _LEFT_OUT[kind]), context)
    view = _read(context, ViewOptions)
    actions: list[Any] = []
    defaults: dict[str, Any] = {}
    urdf = Path(view.urdf).expanduser() if view.urdf else None
    if kind == "gazebo":
        robot_source = chosen_robot(options)
        urdf = urdf or _urdf_of(robot_source)
        simulation = _simulation(context, options, folder)
        options, actions = simulation.add_robot(options, load_robot(robot_source), urdf, folder)
        defaults["startup_time"] = _GAZEBO_STARTUP_TIME
    if options.driver == "mock":  # There is no hardware, so no sensor may ever report.
        defaults["wait_for_sensors"] = False

    graph = describe(options, kind == "sim", folder, defaults=defaults)
    _claim_names(context, options, graph)
    get_logger(_PACKAGE).info(" ".join(graph.summary))
    # The first rule for a topic wins, and the parent's must win over those for the namespace.
    overrides = parents_remappings(context, [topic for topic, _ in graph.remappings])
    actions += [_own_node(process, overrides) for process in graph.processes]
    # Of two computers, the one with the odometry publishes the robot's frames.
    if not options.nodes or "odometry" in options.nodes:
        actions.append(_robot_state_publisher(options, graph, urdf, folder))
    if view.rviz:
        actions.append(_rviz(options, graph))
    return actions


def _simulation(context: Any, options: GraphOptions, folder: Path) -> Simulation:
    shared = launch_state(context, "gazebo")
    if not shared:
        shared["simulation"] = Simulation(options.world, _read(context, GazeboOptions), folder)
    simulation: Simulation = shared["simulation"]
    return simulation


def _log_arguments(context: Any, kind: str) -> None:
    """Log them before any is checked, since one may be a parent's, and not meant for this file."""
    given = []
    for name, declaration in _declarations(kind).items():
        text = context.launch_configurations[name]
        if text not in ("", _default(declaration)):
            given.append(f"{name}:={text}")
    if given:
        get_logger(_PACKAGE).info(
            f"{kind}.launch.py has the arguments {' '.join(given)}. "
            "An include inherits its parent's arguments, so pass an empty one to drop it."
        )


def _claim_names(context: Any, options: GraphOptions, graph: Graph) -> None:
    """Refuse a second include whose nodes would command the same robot as the first one's."""
    claimed = launch_state(context, "nodes").setdefault(options.prefix, set())
    for process in graph.processes:
        for node in process.arguments or [process.module]:
            if node in claimed:
                raise InputError(
                    f"this launch already starts {options.prefix}/{node}. "
                    "Give each include a namespace of its own."
                )
            claimed.add(node)


def _own_node(process: Process, overrides: list[str]) -> Any:
    """When one node ends they all do, so that none drives on without the others."""
    executable = f"{process.module}_node"
    ros_arguments = [*overrides, *process.ros_arguments]
    common = {"ros_arguments": ros_arguments, "output": "screen", "on_exit": Shutdown()}
    install_prefix = get_packages_with_prefixes().get(_PACKAGE, "")
    if os.path.exists(os.path.join(install_prefix, "lib", _PACKAGE, executable)):
        return Node(package=_PACKAGE, executable=executable, arguments=process.arguments, **common)
    # The package was installed by pip, and not by colcon.
    arguments = ["-m", f"{_PACKAGE}.nodes.{process.module}", *process.arguments]
    return Node(executable=sys.executable, exec_name=executable, arguments=arguments, **common)


def _urdf_of(robot_source: str) -> Path | None:
    path = locate(robot_source, "robots")
    return path if is_urdf(path) else None


def _robot_state_publisher(
    options: GraphOptions, graph: Graph, given: Path | None, folder: Path
) -> Any:
    source = given or _urdf_of(graph.robot_source)
    urdf = description_with_sensors(source, graph.robot) if source else robot_urdf(graph.robot)
    path = folder / "description.yaml"
    values = {"robot_description": urdf, "use_sim_time": options.use_sim_time}
    write_parameters(path, {"/**": values})
    return _optional_node("robot_state_publisher", options, graph, parameters=[str(path)])


def _rviz(options: GraphOptions, graph: Graph) -> Any:
    view_file = share_directory() / "config" / "view.rviz"
    arguments = ["-d", str(view_file), "-f", graph.fixed_frame]
    parameters = [{"use_sim_time": options.use_sim_time}]
    return _optional_node("rviz2", options, graph, arguments=arguments, parameters=parameters)


def _optional_node(package: str, options: GraphOptions, graph: Graph, **keys: Any) -> Any:
    """Return another package's node in the graph's namespace, or a notice if it is absent."""
    if problem := missing_package(package):
        return LogInfo(msg=f"Going on without it: {problem}")
    return Node(
        package=package,
        executable=package,
        namespace=options.prefix or None,
        remappings=graph.remappings,
        output="screen",
        **keys,
    )
