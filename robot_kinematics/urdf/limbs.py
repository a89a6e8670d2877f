"""Tells a legged robot from a wheeled one by its chains of joints. It reads no mesh."""

import math

import numpy as np

from robot_kinematics.urdf.tree import Link, origin_transform

Limb = list[Link]
"""The links of a chain that each hang from a moving joint, from the body outward."""

# An axis with a smaller vertical part than this is level enough to roll about, or to lift a foot.
_LEVEL_AXIS = 0.7
# A part of a wheel has its centre within this distance (m) of the axle.
_ON_AXLE = 0.01
# No walker has more moving joints than this, and the search grows with their square.
_MOST_JOINTS = 200


def limbs_of(base: Link) -> list[Limb]:
    """Return the chain that leads to each moving link with no other below it."""
    moving = [link for link in base.descendants() if link.moves]
    is_moving = set(moving)
    chains = [[each for each in link.ancestors() if each in is_moving][::-1] for link in moving]
    inner = {chain[-1] for chain in chains if chain}
    return [[*chain, link] for chain, link in zip(chains, moving, strict=True) if link not in inner]


def joint_range(link: Link) -> tuple[float, float]:
    """Return the limits of a link's joint (rad), which are infinite if it has none."""
    limit = link.joint.child("limit")
    lower = limit.number("lower")
    upper = limit.number("upper")
    if link.joint.get("type") == "continuous" or lower == upper:
        return -math.inf, math.inf
    return lower, upper


def is_wheel(link: Link) -> bool:
    """Return whether a link turns without end about a level axis through all its parts."""
    lower, upper = joint_range(link)
    if not link.turns or upper - lower <= math.tau or abs(link.axis[2]) > _LEVEL_AXIS:
        return False
    centres = []
    for part in link.descendants():
        solids = part.element.children("collision") + part.element.children("inertial")
        centres.append(part.position)
        centres += [(part.frame @ origin_transform(solid))[:3, 3] for solid in solids]
    off_axle = np.linalg.norm(np.cross(np.array(centres) - link.position, link.axis), axis=1)
    return bool(off_axle.max() < _ON_AXLE)


def lifting_joints(limb: Limb) -> int:
    """Return how many of a limb's joints turn about a level axis, and so can raise its end."""
    return sum(link.turns and abs(link.axis[2]) <= _LEVEL_AXIS for link in limb)


def is_wheel_on_leg(limb: Limb, limbs: list[Limb]) -> bool:
    """Return whether a wheel hangs from a hip and a knee of its own, unlike a rocker's."""
    shares_joints = any(other is not limb and other[0] is limb[0] for other in limbs)
    return is_wheel(limb[-1]) and lifting_joints(limb[:-1]) >= 2 and not shares_joints


def has_legs(base: Link) -> bool:
    """Return whether the robot stands on legs, of a kind that can walk or not."""
    if sum(link.moves for link in base.descendants()) > _MOST_JOINTS:
        return False
    limbs = limbs_of(base)
    if sum(is_wheel_on_leg(limb, limbs) for limb in limbs) >= 2:
        return True
    jointed = [limb for limb in limbs if len(limb) >= 2 and not is_wheel(limb[-1])]
    # A leg has a hip and a knee that lift, which a steered wheel on a spring has not.
    full_legs = [limb for limb in jointed if len(limb) >= 3 and lifting_joints(limb) >= 2]
    if len({limb[0] for limb in full_legs}) >= 4:
        return True
    # Fewer or simpler limbs are legs only if nothing else could carry the robot.
    has_wheels = any(
        is_wheel(limb[-1]) or (len(limb) == 1 and limb[0].joint.get("type") == "continuous")
        for limb in limbs
    )
    hips = {limb[0] for limb in jointed if lifting_joints(limb)}
    is_limited = all(limb[-1].joint.get("type") != "continuous" for limb in jointed)
    return len(hips) >= 2 and not has_wheels and is_limited
