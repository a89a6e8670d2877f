"""Several nodes in one process, for a small computer: `graph_node odometry hardware_bridge`."""

import sys
from importlib import import_module

from rclpy.utilities import remove_ros_args

from robot_kinematics.errors import suggest
from robot_kinematics.nodes.process import run_nodes

_USUAL = ("odometry", "controller", "arbiter", "hardware_bridge")
_KNOWN = (*_USUAL, "simulator")


def main() -> int:
    classes = []
    for name in dict.fromkeys(remove_ros_args(sys.argv)[1:] or _USUAL):
        if name not in _KNOWN:
            print(f"error: there is no node '{name}'. {suggest(name, _KNOWN)}", file=sys.stderr)
            return 2
        module = import_module(f"robot_kinematics.nodes.{name}")
        classes.append(getattr(module, f"{name.title().replace('_', '')}Node"))
    return run_nodes(*classes)


if __name__ == "__main__":
    sys.exit(main())
