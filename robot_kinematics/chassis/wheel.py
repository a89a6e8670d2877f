"""One wheel: its type, where it sits and the joints that move it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.geometry import wrap_angle

WHEEL_TYPES = ("fixed", "steered", "castor", "swedish", "spherical")
_TYPES_WITH_KEY = {
    "roller_angle": ("swedish",),
    "steering_joint": ("steered", "castor"),
    "steering_limit": ("steered", "castor"),
    "steering_rate": ("steered", "castor"),
    "steering_reversed": ("steered", "castor"),
    "offset": ("castor",),
    "slides": ("fixed",),
}
_POSITIVE_KEYS = ("radius", "max_speed", "steering_rate", "gear_ratio", "motor_speed")


@dataclass(frozen=True)
class Wheel:
    """The fields are the keys of a wheel in a robot file, with angles in radians."""

    type: str
    x: float
    y: float
    radius: float
    joint: str | None = None
    heading: float = 0.0
    max_speed: float | None = None
    roller_angle: float = 0.0
    steering_joint: str | None = None
    steering_limit: float | None = None
    steering_rate: float | None = None
    offset: float = 0.0
    slides: bool = False
    gear_ratio: float = 1.0
    motor_speed: float | None = None
    name: str | None = None
    steering_reversed: bool = False

    def __post_init__(self) -> None:
        if self.type not in WHEEL_TYPES:
            cure = suggest(self.type, WHEEL_TYPES)
            raise InputError(f"{shorten(self.type)} is not a wheel type. {cure}")
        for key, value in vars(self).items():
            if isinstance(value, float) and not math.isfinite(value):
                raise InputError(f"'{key}' is {value}. Give a finite number.")
            if key in _POSITIVE_KEYS and value is not None and value <= 0:
                raise InputError(f"'{key}' is {value}. Give a number above zero.")
            if value and self.type not in _TYPES_WITH_KEY.get(key, WHEEL_TYPES):
                raise InputError(
                    f"a {self.type} wheel has no '{key}'. Remove it, or make the type "
                    f"{' or '.join(_TYPES_WITH_KEY[key])}."
                )
        if self.offset < 0 or (self.steering_limit or 0.0) < 0:
            key = "offset" if self.offset < 0 else "steering_limit"
            raise InputError(f"'{key}' is negative. Give its size, without a sign.")
        if abs(math.cos(self.roller_angle)) < 0.02:
            raise InputError(
                "a 'roller_angle' of 90 deg gives the wheel no grip. An omni wheel has 0."
            )
        if self.is_powered_castor and not self.offset:
            raise InputError("a castor with a 'steering_joint' needs an 'offset' above zero.")

    @classmethod
    def from_polar(
        cls, type: str, distance: float, alpha: float, beta: float, radius: float, **keys: Any
    ) -> Wheel:
        """Place a wheel as textbooks do: by (l, alpha) and the angle beta of its plane."""
        x, y = distance * math.cos(alpha), distance * math.sin(alpha)
        return cls(type, x, y, radius, heading=wrap_angle(alpha + beta - math.pi / 2), **keys)

    @property
    def label(self) -> str:
        """What messages call this wheel."""
        place = f"the {self.type} wheel at ({self.x:g}, {self.y:g})"
        return self.name or self.joint or self.steering_joint or place

    @property
    def top_speed(self) -> float:
        """The joint's limit in rad/s: its own, or its motor's through the gears."""
        return min(self.max_speed or math.inf, (self.motor_speed or math.inf) / self.gear_ratio)

    @property
    def steering_sign(self) -> float:
        """Times the steering joint's position, it gives the counter-clockwise angle."""
        return -1.0 if self.steering_reversed else 1.0

    @property
    def is_powered_castor(self) -> bool:
        return self.type == "castor" and self.steering_joint is not None

    @property
    def steers(self) -> bool:
        """A steered wheel whose steering is not locked."""
        return self.type == "steered" and self.steering_limit != 0

    @property
    def holds_course(self) -> bool:
        """A standard wheel that always points along its heading."""
        return self.type in ("fixed", "steered") and not self.steers
