"""Motion models, predictions of where a robot can end up, and proofs about maneuvers."""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = [
    "Car",
    "Condition",
    "Differential",
    "Disturbance",
    "Event",
    "Maneuvers",
    "Program",
    "Run",
    "Verdict",
    "enclosure",
    "linearised",
    "monte_carlo",
    "prove",
    "run_exactly",
]

if TYPE_CHECKING:
    from robot_kinematics.analysis.bounded import enclosure
    from robot_kinematics.analysis.exact import Event, Run, run_exactly
    from robot_kinematics.analysis.maneuver import Condition, Maneuvers
    from robot_kinematics.analysis.models import Car, Differential
    from robot_kinematics.analysis.program import Program
    from robot_kinematics.analysis.proof import Verdict, prove
    from robot_kinematics.analysis.random_errors import Disturbance, linearised, monte_carlo
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "bounded": ("enclosure",),
            "exact": ("Event", "Run", "run_exactly"),
            "maneuver": ("Condition", "Maneuvers"),
            "models": ("Car", "Differential"),
            "program": ("Program",),
            "proof": ("Verdict", "prove"),
            "random_errors": ("Disturbance", "linearised", "monte_carlo"),
        },
    )
