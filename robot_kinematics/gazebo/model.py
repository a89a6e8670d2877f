"""A robot in Gazebo Harmonic: its systems, and the topics of ros_gz_bridge.

Each joint gets a controller of its own, so this package's kinematics drive the model.
"""

from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from robot_kinematics.formats.document import dump_yaml
from robot_kinematics.gazebo.friction import add_friction
from robot_kinematics.gazebo.sensors import SensorFitter
from robot_kinematics.gazebo.systems import add_system
from robot_kinematics.gazebo.topics import command_topics, gazebo_topic, model_name, sensor_topic
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.sensors import Bumper
from robot_kinematics.urdf.exporter import UrdfBuilder
from robot_kinematics.urdf.writing import add

WORLD_NAME = "floor"
GAZEBO_NAMESPACE = "http://gazebosim.org/schema"
# For a joint whose rate is not limited (rad/s).
_DEFAULT_RATE = 20.0
# A sensor's housing is drawn this many of its own heights below its rays, so that it hides nothing.
_HOUSING_DROP = 0.6


class Model(NamedTuple):
    """A robot as Gazebo is to load it.

    Attributes:
        name: Its name in Gazebo.
        urdf: The text of its URDF.
        height: How far its base frame is above the floor (m).
        systems: The systems that its rarer sensors need in the world.
        notes: Sentences that say what was changed in a user's description.
    """

    name: str
    urdf: str
    height: float = 0.0
    systems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def generated_model(robot: Robot, name: str) -> Model:
    """Return a model that is made from the robot file alone."""
    height = 0.0
    if robot.legged:
        from robot_kinematics.gazebo.legs import spawn_height

        height = spawn_height(robot.legged)
    return Model(name, gazebo_urdf(robot, name), height)


def gazebo_urdf(robot: Robot, model: str = "") -> str:
    """Return a URDF with the controllers, publishers, friction and sensors that Gazebo needs.

    `model` is the robot's name in Gazebo, which by default follows from its own.
    """
    model = model or model_name(robot)
    urdf = _physical_urdf(robot, model)
    urdf.root.set("xmlns:gz", GAZEBO_NAMESPACE)
    systems = add(urdf.root, "gazebo")
    for links in urdf.wheel_links:
        wheel = links.wheel
        if wheel.joint and links.joint:
            add_controller(systems, robot, model, wheel.joint, links.joint)
        if wheel.steering_joint and links.steering_joint:
            add_controller(systems, robot, model, wheel.steering_joint, links.steering_joint)
        add_friction(add(urdf.root, "gazebo", reference=links.link), robot, wheel, urdf.mass)
    add_publishers(systems, model, command_topics(robot))
    _add_sensors(urdf.root, robot, model)
    return urdf.text()


def _physical_urdf(robot: Robot, model: str) -> UrdfBuilder:
    """Return the robot's links and joints, with the servos of any legs."""
    if not robot.legged:
        return UrdfBuilder(robot, physics=True)
    # Only here, so that a wheeled robot's launch does not load the code for legs.
    from robot_kinematics.gazebo.legs import legged_urdf

    topics = {joint: gazebo_topic(model, topic) for joint, topic in command_topics(robot).items()}
    return legged_urdf(robot, robot.legged, topics)


def add_controller(systems: Element, robot: Robot, model: str, leader: str, joint: str) -> None:
    """Make a `joint` obey the commands for `leader`, which is itself unless it is coupled."""
    topic = gazebo_topic(model, command_topics(robot)[leader])
    if leader in robot.chassis.rolled_by:
        add_system(systems, "JointController", joint_name=joint, topic=topic)
        return
    steered = [wheel for wheel in robot.chassis.wheels if wheel.steering_joint == leader]
    rate = steered[0].steering_rate if steered else None
    add_servo(systems, joint, topic, rate or _DEFAULT_RATE)


def add_servo(systems: Element, joint: str, topic: str, rate: float = _DEFAULT_RATE) -> None:
    """Hold a joint at the position that a topic gives, which is zero at first."""
    values = {"joint_name": joint, "topic": topic, "use_velocity_commands": True, "cmd_max": rate}
    add_system(systems, "JointPositionController", **values)


def add_publishers(systems: Element, model: str, joints: Iterable[str]) -> None:
    """Publish the states of these joints, and the model's true pose."""
    states = add_system(systems, "JointStatePublisher", topic=gazebo_topic(model, "joint_states"))
    for joint in joints:
        add(states, "joint_name", joint)
    add_system(
        systems,
        "PosePublisher",
        topic=gazebo_topic(model, "pose"),
        publish_link_pose=False,
        # Older releases of Harmonic publish a model's own pose only with both of these.
        publish_model_pose=True,
        publish_nested_model_pose=True,
    )


def _add_sensors(root: Element, robot: Robot, model: str) -> None:
    heights = {}
    for joint in root.iterfind("joint"):
        *_, height = _attribute(joint, "origin", "xyz").split()
        heights[_attribute(joint, "child", "link")] = float(height)
    fitter = SensorFitter(root, robot, model, robot.base_frame, floor=0.0)
    for sensor in robot.sensors:
        fitter.fit(sensor, heights.get(sensor.name, sensor.z or 0.0))
    fitter.fit_imu(None)

    names = {sensor.name for sensor in robot.sensors}
    for link in root.iterfind("link"):
        housing = link.find("visual/origin")
        if link.get("name") in names and housing is not None:
            height = _attribute(link, "visual/geometry/cylinder", "length")
            housing.set("xyz", f"0 0 {-_HOUSING_DROP * float(height):g}")


def _attribute(parent: Element, path: str, name: str) -> str:
    return next(parent.iterfind(path)).attrib[name]


class _MessageTypes(NamedTuple):
    ros: str
    gazebo: str


_CLOCK = _MessageTypes("rosgraph_msgs/msg/Clock", "gz.msgs.Clock")
_JOINT_STATE = _MessageTypes("sensor_msgs/msg/JointState", "gz.msgs.Model")
_POSE = _MessageTypes("geometry_msgs/msg/PoseStamped", "gz.msgs.Pose")
_SCAN = _MessageTypes("sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan")
_IMU = _MessageTypes("sensor_msgs/msg/Imu", "gz.msgs.IMU")
_CONTACTS = _MessageTypes("ros_gz_interfaces/msg/Contacts", "gz.msgs.Contacts")
_COMMAND = _MessageTypes("std_msgs/msg/Float64", "gz.msgs.Double")


def bridge_configuration(
    robot: Robot, model: str = "", world: str = WORLD_NAME, with_clock: bool = True
) -> str:
    """Return ros_gz_bridge's `config_file`. ROS topics are relative, so a namespace applies.

    Args:
        robot: The robot.
        model: Its name in Gazebo, which by default follows from its own.
        world: The name of its world.
        with_clock: Whether to bridge the clock, which only one robot's bridge may.
    """
    model = model or model_name(robot)
    pose_topic = gazebo_topic(model, "pose")
    bridges = [
        _bridge("joint_states", gazebo_topic(model, "joint_states"), _JOINT_STATE),
        _bridge("imu", gazebo_topic(model, "imu"), _IMU),
        _bridge("true_pose", pose_topic, _POSE),
        # Before gz-sim 8.12 the pose's topic cannot be set, and gains the world's name at a reset.
        _bridge("true_pose", f"/world/{world}{pose_topic}", _POSE),
    ]
    if with_clock:
        bridges.append(_bridge("/clock", "/clock", _CLOCK))
    for sensor in robot.sensors:
        topic = sensor_topic(robot, sensor)
        types = _CONTACTS if isinstance(sensor, Bumper) else _SCAN
        bridges.append(_bridge(topic, gazebo_topic(model, topic), types))
    for topic in command_topics(robot).values():
        bridges.append(_bridge(topic, gazebo_topic(model, topic), _COMMAND, "ROS_TO_GZ"))
    return dump_yaml(bridges)


def _bridge(
    ros_topic: str, gz_topic: str, types: _MessageTypes, direction: str = "GZ_TO_ROS"
) -> dict[str, str]:
    return {
        "ros_topic_name": ros_topic,
        "gz_topic_name": gz_topic,
        "ros_type_name": types.ros,
        "gz_type_name": types.gazebo,
        "direction": direction,
    }
