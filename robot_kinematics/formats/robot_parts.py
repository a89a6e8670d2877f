"""Readers for the wheels, footprint, limits, inputs and sensors of a robot file.

Each takes an Entry, and raises InputError with the line of whatever is wrong in it. A new field
of a wheel or a sensor needs a reader in `_WHEEL_KEYS` or `_SENSOR_KEYS`.
"""

import math
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from robot_kinematics.chassis.limits import Limits
from robot_kinematics.chassis.wheel import WHEEL_TYPES, Wheel
from robot_kinematics.formats.entry import Entry, normal_key
from robot_kinematics.geometry import Array
from robot_kinematics.geometry.polygons import signed_area
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.inputs import Source, check_topic, usual_source
from robot_kinematics.robot.sensors import MAX_LIDAR_DELAY, SENSOR_TYPES, ImuMount, Lidar, Sensor

MAX_SENSORS = 64
MAX_INPUTS = 64
MAX_BEAMS = 100_000
MAX_FOOTPRINT_CORNERS = 256
MAX_NAME_LENGTH = 255
# No length on a robot, or range of its sensors, is larger than this (m).
MAX_LENGTH = 1000.0
# A full turn that was rounded up, as in 6.3, still counts as radians (rad).
_ROUNDING_ALLOWANCE = 0.02
_FULL_TURN = math.tau + _ROUNDING_ALLOWANCE
# Bare numbers beyond these are taken for degrees. A swerve module may have two turns each way.
_MAX_STEERING_LIMIT = 2 * math.tau + _ROUNDING_ALLOWANCE  # rad
_MAX_STEERING_RATE = 1000.0  # rad/s
_MAX_TURN_LIMIT = 1e6  # rad/s or rad/s², so large that it can stand for no limit
_SENSOR_RATE_RANGE = (0.1, 1000)  # Hz


def _position(entry: Entry) -> float:
    return entry.number(-MAX_LENGTH, MAX_LENGTH)


def _length(entry: Entry) -> float:
    return entry.positive(MAX_LENGTH)


def _direction(entry: Entry) -> float:
    return entry.angle(most=_FULL_TURN)


def read_name(entry: Entry) -> str:
    """Read the name of a robot, a frame, a joint or a sensor."""
    name = entry.text()
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise entry.wrong(
            f"Give a name of at most {MAX_NAME_LENGTH} printable characters, on one line."
        )
    return name


def _field_of_view(entry: Entry) -> float:
    angle = _direction(entry)
    if not 0 <= angle <= _FULL_TURN:
        raise entry.wrong("Give 0 to 360 deg.")
    return min(angle, math.tau)


def _topic(entry: Entry) -> str:
    topic = entry.text()
    with entry.blamed():
        check_topic(topic)
    return topic


def _wheel_type(entry: Entry) -> str:
    if normal_key(entry.text()) == "caster":  # The American spelling.
        return "castor"
    return entry.choice(WHEEL_TYPES)


_WHEEL_KEYS: dict[str, Callable[[Entry], Any]] = {
    "type": _wheel_type,
    "name": read_name,
    "joint": read_name,
    "x": _position,
    "y": _position,
    "radius": _length,
    "heading": _direction,
    "max_speed": Entry.positive,
    "roller_angle": _direction,
    "steering_joint": read_name,
    "steering_limit": lambda entry: entry.angle(most=_MAX_STEERING_LIMIT),
    "steering_rate": lambda entry: entry.angle(most=_MAX_STEERING_RATE),
    "steering_reversed": Entry.flag,
    "offset": _position,
    "slides": Entry.flag,
    "gear_ratio": Entry.positive,
    "motor_speed": Entry.positive,
}
_SENSOR_KEYS: dict[str, Callable[[Entry], Any]] = {
    "name": read_name,
    "topic": _topic,
    "x": _position,
    "y": _position,
    "z": _position,
    "yaw": _direction,
    "beams": lambda entry: entry.integer(1, MAX_BEAMS),
    "fov": _field_of_view,
    "min_range": lambda entry: entry.number(0, MAX_LENGTH),
    "max_range": _length,
    "length": _length,
    "rate": lambda entry: entry.number(*_SENSOR_RATE_RANGE),
    "upside_down": Entry.flag,
    "center_angle": _direction,
    "delay": lambda entry: entry.number(-MAX_LIDAR_DELAY, MAX_LIDAR_DELAY),
}


def read_wheel(entry: Entry) -> Wheel:
    """Read one item of `wheels`."""
    keys = entry.fields(_WHEEL_KEYS, required=("type", "x", "y", "radius"))
    with entry.blamed():
        return Wheel(**{key: _WHEEL_KEYS[key](value) for key, value in keys.items()})


def read_polygon(entry: Entry, most: int) -> Array:
    """Read at most `most` [x, y] corners (m) that enclose an area, as an array of shape (n, 2)."""
    corners = np.array([corner.numbers("x", "y") for corner in entry.items(most)])
    if len(corners) < 3 or signed_area(corners - corners[0]) == 0:
        raise entry.error("this polygon has no area. Give three or more [x, y] corners, in order.")
    return corners


def read_footprint(entry: Entry) -> Footprint:
    """Read a rectangle centred on the base frame, a circle, or a polygon."""
    keys = entry.fields(("length", "width", "radius", "polygon"))
    if set(keys) == {"length", "width"}:
        return Footprint.rectangle(_length(keys["length"]), _length(keys["width"]))
    if set(keys) == {"radius"}:
        return Footprint.circle(_length(keys["radius"]))
    if set(keys) == {"polygon"}:
        corners = read_polygon(keys["polygon"], MAX_FOOTPRINT_CORNERS)
        return Footprint(tuple((x, y) for x, y in corners.tolist()))
    raise entry.error("a footprint needs 'length' and 'width', or 'radius', or 'polygon'.")


def read_limits(entry: Entry) -> Limits:
    """Read the limits of velocity, acceleration and jerk. The angular ones may be in degrees."""
    values = {}
    for key, child in entry.fields([field.name for field in fields(Limits)]).items():
        if "turn" in key:
            values[key] = child.angle(most=_MAX_TURN_LIMIT)
        else:
            values[key] = child.positive()
    with entry.blamed():
        return Limits(**values)


def read_imu(entry: Entry) -> ImuMount:
    """Read the roll, pitch and yaw of the IMU. Those that are left out are zero."""
    keys = entry.fields([field.name for field in fields(ImuMount)])
    return ImuMount(**{key: _direction(child) for key, child in keys.items()})


def read_inputs(section: Entry) -> tuple[tuple[str, Source], ...]:
    """Read the arbiter's command inputs and locks, as pairs of a name and its settings."""
    inputs: list[tuple[str, Source]] = []
    for name, entry in section.named().items():
        is_plain_word = name.isascii() and name.isidentifier()
        if len(inputs) == MAX_INPUTS or not is_plain_word:
            raise entry.error(f"give at most {MAX_INPUTS} inputs, each named by one plain word.")
        defaults = vars(usual_source(name))
        inputs.append((name, entry.settings(Source, **defaults)))
    return tuple(inputs)


def read_sensors(section: Entry) -> tuple[Sensor, ...]:
    """Read the list of sensors. No two may share a name or a topic."""
    sensors: list[Sensor] = []
    for entry in section.items(MAX_SENSORS):
        has_lidar = any(isinstance(other, Lidar) for other in sensors)
        sensor = _read_sensor(entry, has_lidar)
        for key in ("name", "topic"):
            value = getattr(sensor, key)
            if any(getattr(other, key) == value for other in sensors):
                raise entry.error(f"two sensors have the {key} '{value}'. Rename one.")
        sensors.append(sensor)
    return tuple(sensors)


def _read_sensor(entry: Entry, has_lidar: bool) -> Sensor:
    """Read one sensor. `has_lidar` says whether a lidar is listed before it."""
    kind = entry.type_among(SENSOR_TYPES, _SENSOR_KEYS)
    sensor_class = SENSOR_TYPES[kind]

    keys = entry.fields([field.name for field in fields(sensor_class)], required=("type",))
    values = {key: _SENSOR_KEYS[key](child) for key, child in keys.items() if key != "type"}
    values.setdefault("name", "laser" if kind == "lidar" else kind)
    values.setdefault("topic", _default_topic(kind, values["name"], has_lidar))
    sensor = sensor_class(**values)
    # A bumper has neither field, and passes.
    if getattr(sensor, "min_range", 0.0) >= getattr(sensor, "max_range", math.inf):
        raise entry.error("'min_range' is not below 'max_range'. Correct one of them.")
    return sensor


def _default_topic(kind: str, name: str, has_lidar: bool) -> str:
    """Return `scan` for the first lidar, and KIND/NAME as a valid topic for any other sensor."""
    if kind == "lidar" and not has_lidar:
        return "scan"
    word = re.sub(r"[\W_]+", "_", name, flags=re.ASCII).strip("_")
    if not word[:1].isalpha():
        word = f"sensor{word}"
    return f"{kind}/{word}"
