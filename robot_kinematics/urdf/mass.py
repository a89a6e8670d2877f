"""A robot's mass and centre of mass, from its links' <inertial> elements."""

import numpy as np

from robot_kinematics.urdf.tree import Link, origin_transform

# Lengths (m) and masses (kg) are rounded to this many decimals, to keep the robot file readable.
_DECIMALS = 4
_MAX_LINK_MASS = 1e6  # kg
MIN_TOTAL_MASS = 1e-3
"""Less than this in all means that the URDF has only placeholders for masses (kg)."""


def mass_of(base: Link) -> tuple[float | None, tuple[float, float] | None]:
    """Return the mass (kg) and the centre of mass (x, y), or None for both if there is none."""
    total = 0.0
    moment = np.zeros(2)
    for link in base.descendants():
        inertial = link.element.child("inertial")
        mass = min(max(inertial.child("mass").number("value"), 0.0), _MAX_LINK_MASS)
        centre = (link.frame @ origin_transform(inertial))[:2, 3]
        total += mass
        moment += mass * centre
    if total < MIN_TOTAL_MASS:
        return None, None
    x, y = (moment / total).round(_DECIMALS).tolist()
    return round(total, _DECIMALS), (x + 0.0, y + 0.0)  # Adding zero turns -0.0 into 0.0.
