"""The numbers of a chassis that a calibration may change, without changing its kind."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.geometry import Array, Pose


class Unknown(NamedTuple):
    """`spread` is how far off a drawing usually is; the fit works in multiples of it."""

    name: str
    kind: str
    spread: float
    wheels: tuple[int, ...] = ()


def unknowns_of(chassis: Chassis) -> list[Unknown]:
    size, wheels = chassis.freedom.size, chassis.wheels
    found = []
    for joint in chassis.rolling_joints:
        rolled = tuple(index for index, wheel in enumerate(wheels) if wheel.joint == joint)
        found.append(Unknown(f"the radius of {joint}", "radius", 0.03, rolled))
    for joint in chassis.steering_joints:
        steered = tuple(i for i, wheel in enumerate(wheels) if wheel.steering_joint == joint)
        if not wheels[steered[0]].holds_course:
            found.append(Unknown(f"the steering offset of {joint}", "heading", 0.05, steered))
    for index, wheel in enumerate(wheels):
        rolled_with = chassis.rolled_by.get(wheel.joint or "", [])
        steered_with = chassis.steered_by.get(wheel.steering_joint or "", [])
        if wheel.slides or max(len(rolled_with), len(steered_with)) != 1:
            continue
        # A wheel that never steers acts alike anywhere along the line that it rolls on.
        for kind in ("across", "along") if wheel.steering_joint else ("across",):
            way = "sideways" if kind == "across" else "lengthways"
            found.append(Unknown(f"the {way} position of {wheel.label}", kind, size / 8, (index,)))
        if wheel.type in ("swedish", "spherical"):
            found.append(Unknown(f"the heading of {wheel.label}", "heading", 0.03, (index,)))
    if any(wheel.slides for wheel in wheels):
        found.append(Unknown("the effective track", "track", 0.3))
    found += [
        Unknown(f"the chassis's {kind} in the truth's frame", kind, spread)
        for kind, spread in (("x", size / 4), ("y", size / 4), ("yaw", 0.05))
    ]
    return found


def mount_of(unknowns: Sequence[Unknown], values: Array) -> Pose:
    changes = {u.kind: u.spread * v for u, v in zip(unknowns, values.tolist(), strict=True)}
    return Pose(*(changes.get(kind, 0.0) for kind in Pose._fields))


def adjusted(chassis: Chassis, unknowns: Sequence[Unknown], values: Array) -> Chassis:
    """The chassis with each unknown moved by that many spreads, seen from the truth's frame."""
    wheels = [
        {key: getattr(wheel, key) for key in ("x", "y", "radius", "heading")}
        for wheel in chassis.wheels
    ]
    multiplier = chassis.track_multiplier
    for unknown, value in zip(unknowns, values.tolist(), strict=True):
        change = unknown.spread * value
        if unknown.kind == "track":
            multiplier *= math.exp(change)
        for index in unknown.wheels:
            wheel, nominal = wheels[index], chassis.wheels[index]
            if unknown.kind == "radius":
                wheel["radius"] *= math.exp(change)
            elif unknown.kind == "heading":
                wheel["heading"] += change
            else:
                way = nominal.heading + nominal.roller_angle
                way += math.pi / 2 * (unknown.kind == "across")
                wheel["x"] += change * math.cos(way)
                wheel["y"] += change * math.sin(way)
    mount = mount_of(unknowns, values)
    for wheel in wheels:
        wheel["x"], wheel["y"], _ = mount.compose(Pose(wheel["x"], wheel["y"]))
        wheel["heading"] = math.remainder(wheel["heading"] + mount.yaw, math.tau)
    pairs = zip(chassis.wheels, wheels, strict=True)
    return Chassis([replace(wheel, **changes) for wheel, changes in pairs], multiplier)
