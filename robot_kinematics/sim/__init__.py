"""The plant, its sensors and the headless loop."""

from robot_kinematics.exports import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__, {"loop": ("Simulation",), "settings": ("SimSettings",)}
)
