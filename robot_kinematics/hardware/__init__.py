"""Motor drivers: the interface that each implements, and those that come with the package."""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = ["Driver", "DriverError", "MockDriver"]

# Editors and type checkers read the imports. At run time, a name is imported on its first use.
if TYPE_CHECKING:
    from robot_kinematics.hardware.driver import Driver, DriverError
    from robot_kinematics.hardware.mock import MockDriver
else:
    __getattr__ = lazy_exports(
        __name__, {"driver": ("Driver", "DriverError"), "mock": ("MockDriver",)}
    )
