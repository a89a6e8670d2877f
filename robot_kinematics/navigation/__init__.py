"""Maps, planners and missions."""

from robot_kinematics.exports import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__, {"navigator": ("Navigator",), "settings": ("NavigatorSettings",)}
)
