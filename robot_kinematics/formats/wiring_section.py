"""The `hardware` section of a robot file."""

from typing import Any

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.formats.entry import Entry
from robot_kinematics.model.wiring import Wiring


def read_wiring(section: Entry, chassis: Chassis) -> Wiring:
    section.fields(())
    return Wiring()


def wiring_data(wiring: Wiring) -> dict[str, Any]:
    return {}
