"""Making the wheels of a user's URDF touch the floor as the kinematics assume.

A cylinder touches the floor at both rims of its tread, which scrub in a turn and spoil odometry.
So each tyre collides as a thin disc instead. Its friction stays the user's, unless it has rollers
or must skid. What merely rests on the floor, such as a castor that is drawn as a fixed ball, is
made to slide.
"""

import math

import numpy as np

from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.gazebo.friction import add_friction, needs_directed_friction, remove_friction
from robot_kinematics.gazebo.own_bodies import link_mass
from robot_kinematics.geometry import Array
from robot_kinematics.robot.description import Robot
from robot_kinematics.urdf.exporter import is_glider
from robot_kinematics.urdf.source import XmlElement
from robot_kinematics.urdf.tree import Link
from robot_kinematics.urdf.writing import add

_DISC_THICKNESS = 0.001  # m
# A shape that comes this near to the floor (m) will touch it as the robot rocks.
_FLOOR_GAP = 0.01
# An axle is level if the vertical part of its unit vector is below this.
_MAX_AXLE_TILT = 0.5
_FRICTION_TAGS = ("mu1", "mu2", "fdir1")


def floor_height(base: Link, robot: Robot) -> float:
    """Return the height of the floor in the base frame (m), by the driven wheels."""
    heights = []
    for link in base.descendants():
        for wheel in robot.chassis.wheels:
            if wheel.joint is not None and wheel.joint == link.joint.get("name"):
                _, radius = _tyre(link, wheel)
                heights.append(float(link.position[2]) - radius)
    return min(heights, default=0.0)


def fit_wheels(root: XmlElement, base: Link, robot: Robot, floor: float, notes: list[str]) -> None:
    """Give the tyres their shape and their friction, and let the skids slide."""
    mass = sum(link_mass(link.element) for link in base.descendants())
    tyres = []
    for link in base.descendants():
        wheel = _wheel_of(link, robot)
        if wheel is None:
            continue
        tyres.append(link.name)
        _make_disc(link, wheel)
        if needs_directed_friction(wheel):
            _forget_friction(root, link)
            add_friction(add(root, "gazebo", reference=link.name), robot, wheel, mass)
    if tyres:
        notes.append(f"These tyres collide as thin discs: {', '.join(tyres)}.")

    skids = [link for link in _skids(base, floor) if not _has_friction(root, link)]
    for link in skids:
        _fit_skid(root, link, robot)
    if skids:
        notes.append(f"These links slide on the floor: {', '.join(each.name for each in skids)}.")


def _wheel_of(link: Link, robot: Robot) -> Wheel | None:
    """Return the wheel whose tyre turns with a link. One with real rollers is left as it is."""
    if not link.turns or abs(link.axis[2]) > _MAX_AXLE_TILT:
        return None
    if len(link.descendants()) > len(link.descendants(only_fixed=True)):
        return None
    named = [wheel for wheel in robot.chassis.wheels if wheel.joint == link.joint_name]
    return named[0] if len(named) == 1 else _wheel_at(link, robot)


def _wheel_at(link: Link, robot: Robot) -> Wheel | None:
    x, y, _ = link.position
    for wheel in robot.chassis.wheels:
        if not is_glider(wheel) and math.hypot(wheel.x - x, wheel.y - y) < wheel.radius:
            return wheel
    return None


def _tyre(link: Link, wheel: Wheel) -> tuple[Array, float]:
    """Return a tyre's centre and radius: as they are drawn, or else as the robot has them."""
    shapes = [shape for each in link.descendants(only_fixed=True) for shape in each.collisions]
    if shapes and all(shape.radius for shape in shapes):
        largest = max(shapes, key=lambda shape: shape.radius)
        return largest.position, largest.radius
    return np.array((wheel.x, wheel.y, link.position[2])), wheel.radius


def _make_disc(link: Link, wheel: Wheel) -> None:
    centre, radius = _tyre(link, wheel)
    for each in link.descendants(only_fixed=True):
        for collision in each.element.children("collision"):
            each.element.remove(collision)

    axle = link.frame[:3, :3].T @ link.axis  # In the link's own frame.
    along_axle = float((centre - link.position) @ link.axis)
    # This turns the cylinder's own axis, which is z, onto the axle.
    pitch = math.atan2(math.hypot(axle[0], axle[1]), axle[2])
    yaw = math.atan2(axle[1], axle[0])
    disc = add(link.element, "collision")
    add(disc, "origin", xyz=(along_axle * axle).tolist(), rpy=(0, pitch, yaw))
    add(disc, "geometry/cylinder", radius=radius, length=_DISC_THICKNESS)


def _skids(base: Link, floor: float) -> list[Link]:
    """Return the links that reach the floor, and hang from no level axle."""
    skids = []
    for link in base.descendants():
        above = [link, *link.ancestors()]
        if any(each.turns and abs(each.axis[2]) <= _MAX_AXLE_TILT for each in above):
            continue
        shapes = [shape for shape in link.shapes() if shape.has_points]
        if any(shape.points[:, 2].min() < floor + _FLOOR_GAP for shape in shapes):
            skids.append(link)
    return skids


def _fit_skid(root: XmlElement, link: Link, robot: Robot) -> None:
    # Gazebo merges fixed links, and then finds a collision only by its link's name.
    for collision in link.element.children("collision"):
        collision.attrib.pop("name", None)
    wheel = _wheel_at(link, robot)
    if wheel is None or wheel.joint:
        remove_friction(add(root, "gazebo", reference=link.name))
        return
    # This is a passive wheel on a fixed joint. It holds the robot's course only if it can roll.
    axle = (-math.sin(wheel.heading), math.cos(wheel.heading), 0.0)
    link.joint.set("type", "continuous")
    for axis in link.joint.children("axis"):
        link.joint.remove(axis)
    add(link.joint, "axis", xyz=(link.frame[:3, :3].T @ axle).tolist())


def _extensions(root: XmlElement, link: Link) -> list[XmlElement]:
    return [each for each in root.children("gazebo") if each.get("reference") == link.name]


def _has_friction(root: XmlElement, link: Link) -> bool:
    tags = {part.tag for extension in _extensions(root, link) for part in extension.iter()}
    return not tags.isdisjoint((*_FRICTION_TAGS, "friction"))


def _forget_friction(root: XmlElement, link: Link) -> None:
    for extension in _extensions(root, link):
        for part in list(extension):
            if part.tag in _FRICTION_TAGS or part.find("surface") is not None:
                extension.remove(part)
