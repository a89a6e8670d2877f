"""What a user chooses when starting the graph."""

import re
from dataclasses import dataclass

from robot_kinematics.bringup.catalog import NODE_SETTINGS
from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.settings import Settings, setting

# ROS refuses a name that starts with a digit, or has two underscores in a row.
_NAMESPACE = re.compile(r"(/(?!\w*__)[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class GraphOptions(Settings):
    """The launch arguments, which are also the flags of `run`."""

    robot: str = setting(
        "", "The robot, as a robot file, a URDF or a bundled name. The default is `differential`."
    )
    world: str = setting(
        "",
        "The world, as a world file, a map_server YAML or a bundled name. "
        "For Gazebo it may be an `.sdf` or `.world` file.",
    )
    start: tuple[float, ...] = setting(
        (), "The robot's x, y and yaw in the world at the start (m, rad).", item=float
    )
    driver: str = setting("", "The bridge's motor driver. The default is `topics`.")
    namespace: str = setting("", "The namespace of every node and topic, `tf` included.")
    params_file: str = setting("", "A ROS parameter file for the nodes.")
    use_sim_time: bool = setting(False, "Take the time from `/clock`.")
    navigate: bool = setting(False, "Run the navigator.")
    map: str = setting(
        "", "A map or a world for the navigator to plan on, and the localizer to match to."
    )
    mission: str = setting("", "A mission for the navigator to start.")
    behavior: str = setting("", "A behaviour file for the arbiter.")
    static_map: bool = setting(
        True,
        "In simulation, broadcast `map` to `odom` from the start. Turn it off for AMCL or SLAM.",
    )
    nodes: tuple[str, ...] = setting((), "The nodes that run on this computer. The default is all.")
    one_process: bool = setting(
        False, "Run all but the navigator and the localizer in one process, to save memory and CPU."
    )
    preset: str = setting(
        "",
        "A flawed robot to simulate, as a preset file or one of `turtlebot`, `hobby`, `rc_car` and "
        "`cheap_mecanum`. With `robot` as well, that robot gets the preset's flaws.",
    )
    localize: bool = setting(
        False, "Run the localizer, which corrects odometry with the lidar and owns `map` to `odom`."
    )
    nav2: bool = setting(
        True, "Let the navigator serve Nav2's actions and services, if `nav2_msgs` is installed."
    )

    def check(self) -> None:
        if len(self.start) not in (0, 3):
            raise InputError("'start' needs three numbers. Give x, y and yaw.")
        if not _NAMESPACE.fullmatch(self.prefix):
            raise InputError(
                f"'namespace' is {shorten(self.namespace)}. Use letters, digits and underscores."
            )
        for name in self.nodes:
            if name not in NODE_SETTINGS:
                raise InputError(f"'nodes' has {shorten(name)}. {suggest(name, NODE_SETTINGS)}")

    @property
    def prefix(self) -> str:
        """The namespace with a slash before it and none after, or an empty text."""
        return f"/{self.namespace.strip('/')}".rstrip("/")
