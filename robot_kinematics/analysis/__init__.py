"""Motion models, forward projections and maneuver proofs."""

from robot_kinematics.exports import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "models": ("Car", "Differential"),
        "program": ("Program",),
        "bounded": ("enclosure",),
        "random_errors": ("Disturbance", "linearised", "monte_carlo"),
        "exact": ("run_exactly",),
        "proof": ("prove",),
    },
)
