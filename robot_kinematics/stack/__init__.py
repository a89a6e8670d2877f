"""All the components wired together, without ROS."""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = ["Stack"]

if TYPE_CHECKING:
    from robot_kinematics.stack.stack import Stack
else:
    __getattr__ = lazy_exports(__name__, {"stack": ("Stack",)})
