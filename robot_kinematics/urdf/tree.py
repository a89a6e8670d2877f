"""A URDF's links and shapes, placed in the base frame with every joint at zero.

A `frame` is a 4 by 4 homogeneous transform from a part's own coordinates to the base frame.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from robot_kinematics.errors import shorten, suggest
from robot_kinematics.geometry import Array
from robot_kinematics.urdf.meshes import MeshLibrary
from robot_kinematics.urdf.source import XmlElement

MOVING_JOINTS = ("continuous", "revolute", "prismatic")
"""The types of joint that have a position."""

# A round shape becomes a polygon that encloses it, and touches it on both axes.
_CIRCLE_CORNERS = 96
_CORNER_ANGLES = (np.arange(_CIRCLE_CORNERS) + 0.5) * math.tau / _CIRCLE_CORNERS
_UNIT_CIRCLE = np.exp(1j * _CORNER_ANGLES) / math.cos(math.pi / _CIRCLE_CORNERS)
_UNIT_CUBE = np.array(list(product((-0.5, 0.5), repeat=3)))
# A root link with one of these names only anchors the robot, whose base is the link below it.
_WORLD_FRAMES = ("world", "map", "odom")
_MAX_LISTED_ROOTS = 5
# An axis is upright if its vertical component is above this: a tilt of up to 26 deg.
_MIN_UPRIGHT_COSINE = 0.9


class Shape(NamedTuple):
    """One <collision> or <visual> element.

    Attributes:
        kind: The tag of its geometry, such as "box" or "mesh".
        frame: Where it is.
        radius: The radius of a round shape (m), and 0 for any other.
        points: Rows of (x, y, z) in the base frame that span it. An unread mesh has none.
        address: The file name of a mesh, as it is written.
        triangles: The faces of a mesh, as rows of three indices into `points`.
    """

    kind: str
    frame: Array
    radius: float
    points: Array
    address: str = ""
    triangles: Array | None = None

    @property
    def position(self) -> Array:
        return self.frame[:3, 3]

    @property
    def axis(self) -> Array:
        """Its own z axis, which is that of a cylinder."""
        return self.frame[:3, 2]

    @property
    def has_points(self) -> bool:
        return len(self.points) > 0


@dataclass(eq=False)
class Link:
    """A <link> element, with the <joint> that it hangs from. The base has a blank joint."""

    element: XmlElement
    joint: XmlElement
    parent: Link | None = None
    frame: Array = field(default_factory=lambda: np.eye(4))
    children: list[Link] = field(default_factory=list)
    meshes: MeshLibrary | None = None

    @property
    def name(self) -> str:
        return self.element.required("name")

    @property
    def joint_name(self) -> str:
        return self.joint.required("name")

    @property
    def position(self) -> Array:
        return self.frame[:3, 3]

    @property
    def moves(self) -> bool:
        """Whether its joint turns or slides."""
        return self.joint.get("type") in MOVING_JOINTS

    @property
    def turns(self) -> bool:
        return self.joint.get("type") in ("continuous", "revolute")

    @property
    def axis(self) -> Array:
        """The unit vector of its joint's axis, in the base frame."""
        axis = self.frame[:3, :3] @ self.joint.child("axis").dimensions("xyz", 1, 0, 0)
        length = np.linalg.norm(axis)
        if length == 0:
            raise self.joint.error(f"the axis of {shorten(self.joint_name)} is zero. Give one.")
        return axis / length

    @property
    def swivels(self) -> bool:
        """Whether its joint turns about an upright axis."""
        return self.turns and abs(self.axis[2]) > _MIN_UPRIGHT_COSINE

    def ancestors(self) -> Iterator[Link]:
        """Yield the links above it, from its parent to the base."""
        link = self.parent
        while link is not None:
            yield link
            link = link.parent

    def descendants(self, only_fixed: bool = False) -> list[Link]:
        """Return itself and the links below it, breadth first, or only those fixed to it."""
        found = [self]
        for link in found:  # The list grows as it is walked.
            for child in link.children:
                if not only_fixed or child.joint.get("type") == "fixed":
                    found.append(child)
        return found

    @cached_property
    def collisions(self) -> list[Shape]:
        return [self._shape(element) for element in self.element.children("collision")]

    @cached_property
    def visuals(self) -> list[Shape]:
        return [self._shape(element) for element in self.element.children("visual")]

    def shapes(self) -> list[Shape]:
        """Return its collision shapes, or its visual ones where only those have a known size."""
        if any(shape.has_points for shape in self.collisions):
            return self.collisions
        if any(shape.has_points for shape in self.visuals):
            return self.visuals
        return self.collisions + self.visuals

    def _shape(self, element: XmlElement) -> Shape:
        frame = self.frame @ origin_transform(element)
        rotation = frame[:3, :3]
        solid = element.child("geometry/*")
        if solid.tag == "mesh":
            return self._mesh_shape(solid, frame)
        (radius,) = solid.dimensions("radius", 0.0)
        (length,) = solid.dimensions("length", 0.0)
        offsets: Array
        if solid.tag == "box":
            offsets = (_UNIT_CUBE * solid.dimensions("size", 0, 0, 0)) @ rotation.T
        elif solid.tag in ("cylinder", "capsule"):
            ends = (-length / 2, length / 2)
            rims = [(point.real, point.imag, z) for point in radius * _UNIT_CIRCLE for z in ends]
            offsets = np.array(rims) @ rotation.T
        elif solid.tag == "sphere":
            # Its lowest point and its level equator, however it is turned.
            equator = [(point.real, point.imag, 0) for point in _UNIT_CIRCLE]
            offsets = radius * np.array([(0, 0, -1), *equator])
        else:
            offsets = np.zeros((0, 3))
        return Shape(solid.tag, frame, radius, offsets + frame[:3, 3])

    def _mesh_shape(self, solid: XmlElement, frame: Array) -> Shape:
        address = solid.get("filename", "")
        if len(solid.get("scale", "").split()) == 1:
            scale = np.full(3, solid.number("scale"))
        else:
            scale = np.array(solid.dimensions("scale", 1, 1, 1))
        mesh = self.meshes.scaled(address, scale) if self.meshes else None
        if mesh is None:
            return Shape("mesh", frame, 0.0, np.zeros((0, 3)), address)
        points = mesh.vertices @ frame[:3, :3].T + frame[:3, 3]
        return Shape("mesh", frame, 0.0, points, address, mesh.triangles)


def origin_transform(element: XmlElement) -> Array:
    """Return the transform of an element's <origin>."""
    origin = element.child("origin")
    return transform(origin.dimensions("xyz", 0, 0, 0), origin.dimensions("rpy", 0, 0, 0))


def transform(xyz: Sequence[float], rpy: Iterable[float]) -> Array:
    """Return the transform of a position, and of roll, pitch and yaw about fixed axes."""
    frame = np.eye(4)
    for axis, angle in enumerate(rpy):
        frame = _rotation_about(axis, angle) @ frame
    frame[:3, 3] = xyz
    return frame


def frame_yaw(frame: Array) -> float:
    """Return the direction of a frame's x axis, seen from above (rad)."""
    return math.atan2(frame[1, 0], frame[0, 0])


def _rotation_about(axis: int, angle: float) -> Array:
    """Return the transform that turns about x, y or z, for an `axis` of 0, 1 or 2."""
    first = (axis + 1) % 3
    second = (axis + 2) % 3
    rotation = np.eye(4)
    rotation[first, first] = rotation[second, second] = math.cos(angle)
    rotation[second, first] = math.sin(angle)
    rotation[first, second] = -math.sin(angle)
    return rotation


def build_tree(robot: XmlElement, meshes: MeshLibrary | None = None) -> Link:
    """Return the base link of a <robot>, with all other links placed below it.

    With `meshes`, a link's meshes are read when its shapes are first asked for.
    """
    links = _read_links(robot, meshes)
    _connect(robot, links)
    roots = [link for link in links.values() if link.parent is None]
    if len(roots) != 1 or len(roots[0].descendants()) != len(links):
        names = ", ".join(shorten(root.name) for root in roots[:_MAX_LISTED_ROOTS]) or "none"
        raise robot.error(f"the links are not one tree (roots: {names}). Join them, with no loop.")

    base = roots[0]
    if base.name in _WORLD_FRAMES and len(base.children) == 1:
        base = base.children[0]
        base.parent = None
        base.joint = robot.blank()
    for link in base.descendants():
        for child in link.children:
            child.frame = link.frame @ origin_transform(child.joint)
    return base


def _read_links(robot: XmlElement, meshes: MeshLibrary | None) -> dict[str, Link]:
    links = {}
    for element in robot.children("link"):
        name = element.required("name")
        if name in links:
            raise element.error(f"the link {shorten(name)} is given twice. Keep one.")
        links[name] = Link(element, robot.blank(), meshes=meshes)
    if not links:
        raise robot.error(
            "it has no links. If it only defines macros, give the xacro file that calls them."
        )
    return links


def _connect(robot: XmlElement, links: dict[str, Link]) -> None:
    """Give each link its parent, its joint and its children."""
    joint_names = set()
    for joint in robot.children("joint"):
        name = joint.required("name")
        if name in joint_names:
            raise joint.error(f"the joint {shorten(name)} is given twice. Keep one.")
        joint_names.add(name)
        parent = _named_link(joint.child("parent"), links)
        child = _named_link(joint.child("child"), links)
        if child.parent is not None:
            raise joint.error(f"the link {shorten(child.name)} has two parents. Keep one joint.")
        child.parent = parent
        child.joint = joint
        parent.children.append(child)


def _named_link(element: XmlElement, links: dict[str, Link]) -> Link:
    name = element.required("link")
    if name not in links:
        raise element.error(f"there is no link {shorten(name)}. {suggest(name, links)}")
    return links[name]
