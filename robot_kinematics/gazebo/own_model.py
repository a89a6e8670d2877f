"""A user's own URDF, fitted out for Gazebo.

Their links, joints, meshes and sensors stay. The steps are:

1. Switch off the plugins that would fight this package's controllers, or that cannot load.
2. Give each driven joint a controller, and hold the joints that have lost theirs.
3. Fit the sensors that the robot has and the description lacks.
4. Mend what Gazebo cannot simulate: missing meshes, masses and collision shapes.
5. Make the wheels touch the floor as the kinematics assume.
"""

import math
import re
from collections.abc import Collection
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from robot_kinematics.errors import shorten, suggest
from robot_kinematics.gazebo.model import (
    GAZEBO_NAMESPACE,
    Model,
    add_controller,
    add_publishers,
    add_servo,
    generated_model,
)
from robot_kinematics.gazebo.own_bodies import add_missing_bodies, resolve_meshes
from robot_kinematics.gazebo.own_wheels import fit_wheels, floor_height
from robot_kinematics.gazebo.sensors import RAY_TYPES, SensorFitter, add_fixed_joint
from robot_kinematics.gazebo.systems import SYSTEM_OF_SENSOR, WORLD_SYSTEMS, is_classic, system_name
from robot_kinematics.gazebo.topics import command_topics, gazebo_topic, plain_word
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.sensors import Lidar, Sensor
from robot_kinematics.urdf.exporter import robot_urdf
from robot_kinematics.urdf.meshes import MeshLibrary
from robot_kinematics.urdf.source import XmlElement, read_description
from robot_kinematics.urdf.tree import MOVING_JOINTS, Link, build_tree
from robot_kinematics.urdf.writing import add, document

# These systems move the whole robot, or publish on the topic of its true pose.
_RIVAL_SYSTEMS = (
    "AckermannSteering",
    "DiffDrive",
    "MecanumDrive",
    "PosePublisher",
    "TrackedVehicle",
    "TrajectoryFollower",
    "VelocityControl",
)
_JOINT_SYSTEMS = ("JointController", "JointPositionController", "JointTrajectoryController")
# The types of sensor that Gazebo Classic names differently.
_HARMONIC_TYPES = {"depth": "depth_camera", "gps": "navsat"} | dict.fromkeys(RAY_TYPES, "gpu_lidar")
_IMU_NAME = re.compile(r"(^|[^a-z])imu", re.IGNORECASE)
# A sensor with neither a link nor a height is put this far above the robot (m).
_SENSOR_CLEARANCE = 0.03


def own_model(path: Path, robot: Robot, name: str) -> Model:
    """Return the description at `path` as the model with this name, for `robot` to drive.

    Raises:
        InputError: The file is wrong, or lacks a joint of the robot.
    """
    text, root = read_description(path)
    if text.strip() == robot_urdf(robot).partition("\n")[2].strip():
        # This package exported it, and can write the same robot better for physics.
        return generated_model(robot, name)
    if robot.legged:
        note = "A legged robot is simulated as a generated model, whose masses suit its servos."
        return generated_model(robot, name)._replace(notes=(note,))
    base = build_tree(root, MeshLibrary(path))
    _check_joints(root, robot)
    floor = floor_height(base, robot)
    lowest = min([floor, *_heights(base)])
    notes: list[str] = []

    root.set("xmlns:gz", GAZEBO_NAMESPACE)
    _free_from_world(root, base)
    _switch_off_plugins(root, command_topics(robot), notes)
    _add_systems(root, base, robot, name)
    systems = _fit_sensors(root, base, robot, name, floor)
    resolve_meshes(base, path, notes)
    add_missing_bodies(base, notes)
    fit_wheels(root, base, robot, floor, notes)
    return Model(name, document(root), -lowest, systems, tuple(notes))


def description_with_sensors(path: Path, robot: Robot) -> str:
    """Return the text of a description, with a frame for each sensor that it has no link for."""
    text, root = read_description(path)
    links = {link.get("name") for link in root.children("link")}
    missing = [sensor for sensor in robot.sensors if sensor.name not in links]
    if not missing:
        return text
    base = build_tree(root, MeshLibrary(path))
    for sensor in missing:
        x, y, yaw = sensor.mount
        roll = math.pi if isinstance(sensor, Lidar) and sensor.upside_down else 0.0
        add(root, "link", name=sensor.name)
        origin = {"xyz": (x, y, _height_of(sensor, base)), "rpy": (roll, 0, yaw)}
        add_fixed_joint(root, base.name, sensor.name, origin)
    return document(root)


def _check_joints(root: XmlElement, robot: Robot) -> None:
    joints = root.children("joint")
    moving = [joint.required("name") for joint in joints if joint.get("type") in MOVING_JOINTS]
    for joint in command_topics(robot):
        if joint not in moving:
            raise root.error(
                f"the robot drives {shorten(joint)}, which is no moving joint here. "
                f"{suggest(joint, moving)}"
            )


def _free_from_world(root: XmlElement, base: Link) -> None:
    """Remove a link such as `world` above the base, to which Gazebo would weld the robot."""
    links = base.descendants()
    kept = {link.element for link in links} | {link.joint for link in links}
    for element in root.children("link") + root.children("joint"):
        if element not in kept:
            root.remove(element)


def _switch_off_plugins(root: XmlElement, driven: Collection[str], notes: list[str]) -> None:
    removed = []
    for parent in root.children("gazebo") + root.children("gazebo/sensor"):
        for plugin in parent.children("plugin"):
            if system_name(plugin) in WORLD_SYSTEMS:  # The world gets it instead.
                parent.remove(plugin)
            elif is_classic(plugin) or _is_rival(plugin, driven):
                parent.remove(plugin)
                removed.append(plugin.get("name", ""))
    if removed:
        notes.append(f"These plugins are switched off: {', '.join(dict.fromkeys(removed))}.")


def _is_rival(plugin: Element, driven: Collection[str]) -> bool:
    if system_name(plugin) in _JOINT_SYSTEMS:
        return any((each.text or "").strip() in driven for each in plugin.iter("joint_name"))
    return system_name(plugin) in _RIVAL_SYSTEMS or "ros2_control" in plugin.get("filename", "")


def _add_systems(root: XmlElement, base: Link, robot: Robot, model: str) -> None:
    driven = command_topics(robot)
    # An arm would fall once ros2_control is gone.
    orphans = {
        joint.get("name")
        for path in ("ros2_control/joint[command_interface]", "transmission/joint")
        for joint in root.children(path)
    }
    systems = add(root, "gazebo")
    moving = [link for link in base.descendants() if link.moves]
    for link in moving:
        joint = link.joint_name
        leader = joint if joint in driven else _take_over_mimic(link.joint, driven)
        if leader is not None:
            add_controller(systems, robot, model, leader, joint)
            _lift_zero_limits(link.joint)
        elif joint in orphans and link.joint.get("type") != "continuous":
            add_servo(systems, joint, gazebo_topic(model, f"held/{plain_word(joint)}"))
    add_publishers(systems, model, [link.joint_name for link in moving])


def _take_over_mimic(joint: XmlElement, driven: Collection[str]) -> str | None:
    """Return the driven joint that this one copies, if any. DART cannot couple joints itself."""
    mimic = joint.child("mimic")
    leader = mimic.get("joint")
    multiplier = mimic.number("multiplier", 1.0)
    if leader not in driven or abs(multiplier) != 1:
        return None
    joint.remove(mimic)
    if multiplier < 0:
        direction = joint.child("axis").numbers("xyz", 1, 0, 0)
        for axis in joint.children("axis"):
            joint.remove(axis)
        add(joint, "axis", xyz=[-part for part in direction])
    return leader


def _lift_zero_limits(joint: XmlElement) -> None:
    """CAD exporters write limits of zero, which would lock the joint. To Gazebo, -1 is none."""
    for limit in joint.children("limit"):
        for name in ("effort", "velocity"):
            if limit.number(name) == 0:
                limit.set(name, "-1")


def _fit_sensors(
    root: XmlElement, base: Link, robot: Robot, model: str, floor: float
) -> tuple[str, ...]:
    """Fit the robot's sensors, and return the systems that the description's others need."""
    systems = []
    for element in root.children("gazebo/sensor"):
        kind = element.get("type", "")
        kind = _HARMONIC_TYPES.get(kind, kind)
        element.set("type", kind)
        if kind in SYSTEM_OF_SENSOR:
            systems.append(SYSTEM_OF_SENSOR[kind])

    fitter = SensorFitter(root, robot, model, base.name, floor)
    for sensor in robot.sensors:
        fitter.fit(sensor, _height_of(sensor, base))
    imus = [link.name for link in base.descendants() if _IMU_NAME.search(link.name)]
    fitter.fit_imu(imus[0] if imus else None)
    return tuple(systems)


def _height_of(sensor: Sensor, base: Link) -> float:
    for link in base.descendants():
        if link.name == sensor.name:
            return float(link.position[2])
    if sensor.z is not None:
        return sensor.z
    return max(_heights(base), default=0.0) + _SENSOR_CLEARANCE


def _heights(base: Link) -> list[float]:
    """Return the lowest and the highest point of each shape, in the base frame (m)."""
    shapes = [shape for link in base.descendants() for shape in link.shapes() if shape.has_points]
    return [float(extreme(shape.points[:, 2])) for shape in shapes for extreme in (np.min, np.max)]
