"""Behaviours, the coordinators that combine them, and the arbiter that runs them."""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = [
    "Arbiter",
    "ArbiterSettings",
    "Behavior",
    "BehaviorFile",
    "Failure",
    "Percepts",
    "Response",
    "Vector",
    "behavior",
]

if TYPE_CHECKING:
    from robot_kinematics.behaviors.arbiter import Arbiter
    from robot_kinematics.behaviors.base import Behavior, BehaviorFile, Failure, Response, behavior
    from robot_kinematics.behaviors.percepts import Percepts, Vector
    from robot_kinematics.behaviors.settings import ArbiterSettings
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "arbiter": ("Arbiter",),
            "settings": ("ArbiterSettings",),
            "base": ("Behavior", "BehaviorFile", "Failure", "Response", "behavior"),
            "percepts": ("Percepts", "Vector"),
        },
    )
