"""The simulator: a plant with the flaws of a real robot, its sensors, and the headless loop."""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = [
    "Contact",
    "ContactKind",
    "Outcome",
    "Preset",
    "SimSettings",
    "Simulation",
    "load_preset",
]

if TYPE_CHECKING:
    from robot_kinematics.sim.contact import Contact, ContactKind
    from robot_kinematics.sim.loop import Outcome, Simulation
    from robot_kinematics.sim.presets import Preset, load_preset
    from robot_kinematics.sim.settings import SimSettings
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "contact": ("Contact", "ContactKind"),
            "loop": ("Outcome", "Simulation"),
            "presets": ("Preset", "load_preset"),
            "settings": ("SimSettings",),
        },
    )
