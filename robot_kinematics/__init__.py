"""Odometry, control, a collision guard, navigation and a motor bridge for mobile robots.

The public API is what docs/api.md lists: the `__all__` of this package and of the subpackages
named there. Every other package and every module is private.
"""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__version__ = "1.1.0"
__all__ = [
    "Array",
    "Bumper",
    "Chassis",
    "ComplexPoints",
    "Door",
    "Footprint",
    "Grid",
    "ImuMount",
    "InputError",
    "JointMotion",
    "JointWiring",
    "Lidar",
    "Limits",
    "Noise",
    "Person",
    "Place",
    "PointPairs",
    "Pose",
    "PoseArray",
    "RangeFinder",
    "Robot",
    "Scan",
    "Sensor",
    "Settings",
    "Source",
    "Status",
    "Twist",
    "Wheel",
    "Wiring",
    "World",
    "load_behavior",
    "load_log",
    "load_maneuvers",
    "load_mission",
    "load_robot",
    "load_trajectory",
    "load_world",
    "save_map",
    "save_robot",
    "setting",
    "wrap_angle",
]

# Editors and type checkers read the imports. At run time, a name is imported on its first use.
if TYPE_CHECKING:
    from robot_kinematics.chassis.kinematics import Chassis, JointMotion
    from robot_kinematics.chassis.limits import Limits
    from robot_kinematics.chassis.wheel import Wheel
    from robot_kinematics.errors import InputError
    from robot_kinematics.formats.behavior_file import load_behavior
    from robot_kinematics.formats.log_file import load_log
    from robot_kinematics.formats.maneuver_file import load_maneuvers
    from robot_kinematics.formats.map_file import save_map
    from robot_kinematics.formats.mission_file import load_mission
    from robot_kinematics.formats.robot_file import save_robot
    from robot_kinematics.formats.trajectory_file import load_trajectory
    from robot_kinematics.formats.world_file import load_world
    from robot_kinematics.geometry.arrays import Array, ComplexPoints, PointPairs, PoseArray
    from robot_kinematics.geometry.poses import Pose, Twist, wrap_angle
    from robot_kinematics.loading import load_robot
    from robot_kinematics.robot.description import Robot
    from robot_kinematics.robot.footprint import Footprint
    from robot_kinematics.robot.inputs import Source
    from robot_kinematics.robot.noise import Noise
    from robot_kinematics.robot.scan import Scan
    from robot_kinematics.robot.sensors import Bumper, ImuMount, Lidar, RangeFinder, Sensor
    from robot_kinematics.robot.wiring import JointWiring, Wiring
    from robot_kinematics.settings import Settings, setting
    from robot_kinematics.status import Status
    from robot_kinematics.world.description import Grid, Place, World
    from robot_kinematics.world.moving import Door, Person
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "chassis.kinematics": ("Chassis", "JointMotion"),
            "chassis.limits": ("Limits",),
            "chassis.wheel": ("Wheel",),
            "errors": ("InputError",),
            "formats.behavior_file": ("load_behavior",),
            "formats.log_file": ("load_log",),
            "formats.maneuver_file": ("load_maneuvers",),
            "formats.map_file": ("save_map",),
            "formats.mission_file": ("load_mission",),
            "formats.robot_file": ("save_robot",),
            "formats.trajectory_file": ("load_trajectory",),
            "formats.world_file": ("load_world",),
            "geometry.arrays": ("Array", "ComplexPoints", "PointPairs", "PoseArray"),
            "geometry.poses": ("Pose", "Twist", "wrap_angle"),
            "loading": ("load_robot",),
            "robot.description": ("Robot",),
            "robot.footprint": ("Footprint",),
            "robot.inputs": ("Source",),
            "robot.noise": ("Noise",),
            "robot.scan": ("Scan",),
            "robot.sensors": ("Bumper", "ImuMount", "Lidar", "RangeFinder", "Sensor"),
            "robot.wiring": ("JointWiring", "Wiring"),
            "settings": ("Settings", "setting"),
            "status": ("Status",),
            "world.description": ("Grid", "Place", "World"),
            "world.moving": ("Door", "Person"),
        },
    )
