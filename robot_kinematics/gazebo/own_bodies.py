"""Mending the links of a user's URDF that rviz2 can show, and Gazebo cannot simulate."""

import copy
from pathlib import Path

from robot_kinematics.gazebo.sensors import add_inertia
from robot_kinematics.urdf.packages import Packages
from robot_kinematics.urdf.source import XmlElement
from robot_kinematics.urdf.tree import Link

# What a body with no mass is given (kg), as the robot's own body or as a part that moves.
_BODY_MASS = 5.0
_PART_MASS = 0.2
# Its moment of inertia is that of this radius of gyration (m).
_BODY_GYRATION = 0.15
_PART_GYRATION = 0.04


def resolve_meshes(base: Link, description: Path, notes: list[str]) -> None:
    """Give each mesh its full path, and leave out the shapes whose mesh is not there.

    A link that loses its looks is drawn by its collision shapes.
    """
    packages = Packages(description)
    missing = []
    for link in base.descendants():
        element = link.element
        had_visuals = bool(element.children("visual"))
        for shape in element.children("visual") + element.children("collision"):
            for mesh in shape.children("geometry/mesh"):
                address = mesh.get("filename", "")
                path = packages.locate(address) or packages.locate_nearby(address)
                if path is None:
                    missing.append(address)
                    element.remove(shape)
                else:
                    mesh.set("filename", f"file://{path}")
        if had_visuals and not element.children("visual"):
            _copy_shapes(element, "collision", "visual")
    if missing:
        notes.append(
            f"These meshes were not found, and are left out: {', '.join(dict.fromkeys(missing))}. "
            "Source their package to see them."
        )


def add_missing_bodies(base: Link, notes: list[str]) -> None:
    """Give a mass and collision shapes to each rigid group of links that has none."""
    massless = []
    for link in base.descendants():
        if link is not base and link.joint.get("type") == "fixed":
            continue
        group = [each.element for each in link.descendants(only_fixed=True)]
        if not any(element.children("collision") for element in group):
            for element in group:
                _copy_shapes(element, "visual", "collision")
        # Gazebo would drop such a link, and everything that hangs from it.
        if not any(link_mass(element) > 0 for element in group):
            massless.append(link.name)
            _add_mass(link.element, is_base=link is base)
    if massless:
        notes.append(f"These links have no mass, so one is assumed: {', '.join(massless)}.")


def link_mass(link: XmlElement) -> float:
    """Return the mass of a <link> (kg), which is zero if it has none."""
    mass = link.find("inertial/mass")
    if isinstance(mass, XmlElement):
        return mass.number("value")
    return 0.0 if mass is None else float(mass.attrib["value"])


def _add_mass(link: XmlElement, is_base: bool) -> None:
    for inertial in link.children("inertial"):
        link.remove(inertial)
    if is_base:
        add_inertia(link, _BODY_MASS, _BODY_MASS * _BODY_GYRATION**2)
    else:
        add_inertia(link, _PART_MASS, _PART_MASS * _PART_GYRATION**2)


def _copy_shapes(link: XmlElement, old_tag: str, new_tag: str) -> None:
    for shape in link.children(old_tag):
        twin = link.blank(new_tag)
        twin.extend(copy.deepcopy(part) for part in shape if part.tag in ("origin", "geometry"))
        link.append(twin)
