"""`drive: NAME` and a few lengths, expanded to a list of wheels."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.errors import InputError
from robot_kinematics.formats.entry import Entry

_SIDES = (("left", 1), ("right", -1))
_CORNERS = [(f"{e}_{s}", x, y) for e, x in (("front", 1), ("rear", -1)) for s, y in _SIDES]
_MOTOR_KEYS = ("max_wheel_speed", "gear_ratio", "motor_speed")
_STEERING_KEYS = ("steering_limit", "steering_rate")
# Other names that ros2_controllers uses for the same length.
_SYNONYMS = {
    "wheels_radius": "wheel_radius",
    "traction_wheel_radius": "wheel_radius",
    "traction_wheels_radius": "wheel_radius",
    "traction_track_width": "wheel_separation",
    "wheel_track": "wheel_separation",
}


class _Form:
    """The keys of one short form."""

    def __init__(self, keys: dict[str, Entry]) -> None:
        self.keys = keys

    def __call__(self, key: str, default: float | None = None) -> float:
        if key in self.keys:
            return self.keys[key].positive()
        if default is None:
            raise self.keys["drive"].error(f"this drive needs '{key}'. Add it, in metres.")
        return default

    def wheel(self, kind: str, stem: str, x: float, y: float, **keys: Any) -> Wheel:
        """A wheel on joints named after `stem`. `joint=None` makes it passive."""
        keys.setdefault("joint", f"{stem}_wheel_joint")
        if kind in ("steered", "castor"):
            keys.setdefault("steering_joint", f"{stem}_steering_joint")
            keys |= {k: self.keys[k].angle() for k in _STEERING_KEYS if k in self.keys}
        if keys["joint"]:
            motor = {key: self(key) for key in _MOTOR_KEYS if key in self.keys}
            keys |= {"max_speed": motor.pop("max_wheel_speed", None), **motor}
        return Wheel(kind, round(x, 15) + 0.0, round(y, 15) + 0.0, self("wheel_radius"), **keys)

    def corners(self) -> list[tuple[str, float, float]]:
        half_length, half_width = self("wheelbase") / 2, self("wheel_separation") / 2
        return [(name, x * half_length, y * half_width) for name, x, y in _CORNERS]

    def ring(self) -> list[tuple[str, float, float, float]]:
        """Three places on a circle, each with the direction of its tangent."""
        radius = self("robot_radius")
        places = (("front", 0.0), ("left", math.tau / 3), ("right", -math.tau / 3))
        return [
            (name, radius * math.cos(angle), radius * math.sin(angle), angle + math.pi / 2)
            for name, angle in places
        ]

    def per_side(self, wheels: list[Wheel]) -> list[Wheel]:
        """Apply diff_drive_controller's joint names and radius multipliers."""
        for side, sign in _SIDES:
            own = [index for index, wheel in enumerate(wheels) if wheel.y * sign > 0]
            names = [wheels[index].joint for index in own]
            if entry := self.keys.get(f"{side}_wheel_names"):
                names = [item.text() for item in (entry.items() if entry.is_list else [entry])]
                if len(names) not in (1, len(own)):
                    raise entry.wrong(
                        "Give one name for 'drive: differential', and one or two for 'drive: skid'."
                    )
            radius = self("wheel_radius") * self(f"{side}_wheel_radius_multiplier", 1.0)
            for order, index in enumerate(own):
                wheels[index] = replace(
                    wheels[index], joint=names[order % len(names)], radius=radius
                )
        return wheels


def _differential(form: _Form) -> list[Wheel]:
    half = form("wheel_separation") * form("wheel_separation_multiplier", 1.0) / 2
    return form.per_side([form.wheel("fixed", side, 0, y * half) for side, y in _SIDES])


def _skid(form: _Form) -> list[Wheel]:
    return form.per_side([form.wheel("fixed", *corner, slides=True) for corner in form.corners()])


def _bicycle(form: _Form) -> list[Wheel]:
    front = form.wheel("steered", "front", form("wheelbase"), 0, joint=None, name="front_wheel")
    return [form.wheel("fixed", "rear", 0, 0), front]


def _tricycle(form: _Form) -> list[Wheel]:
    half = form("wheel_separation", form("wheelbase")) / 2
    return [form.wheel("steered", "front", form("wheelbase"), 0)] + [
        form.wheel("fixed", side, 0, y * half, joint=None, name=f"rear_{side}_wheel")
        for side, y in _SIDES
    ]


def _ackermann(form: _Form) -> list[Wheel]:
    rear = form("wheel_separation") / 2
    front = form("steering_track_width", 2 * rear) / 2
    length = form("wheelbase")
    return [form.wheel("fixed", f"rear_{side}", 0, y * rear) for side, y in _SIDES] + [
        form.wheel("steered", f"front_{s}", length, y * front, joint=None, name=f"front_{s}_wheel")
        for s, y in _SIDES
    ]


def _mecanum(form: _Form) -> list[Wheel]:
    return [
        form.wheel("swedish", name, x, y, roller_angle=-math.copysign(math.pi / 4, x * y))
        for name, x, y in form.corners()
    ]


def _tangent_ring(kind: str) -> Callable[[_Form], list[Wheel]]:
    return lambda form: [form.wheel(kind, n, x, y, heading=h) for n, x, y, h in form.ring()]


def _omni_steer(form: _Form) -> list[Wheel]:
    return [form.wheel("steered", *form.ring()[0][:3]), *_tangent_ring("swedish")(form)[1:]]


def _two_steer(form: _Form) -> list[Wheel]:
    half = form("wheelbase") / 2
    return [form.wheel("steered", "front", half, 0), form.wheel("steered", "rear", -half, 0)]


def _swerve(form: _Form) -> list[Wheel]:
    return [form.wheel("steered", *corner) for corner in form.corners()]


def _synchro(form: _Form) -> list[Wheel]:
    joints = {"joint": "drive_joint", "steering_joint": "steering_joint"}
    return [
        form.wheel("steered", n, x, y, name=f"{n}_wheel", **joints) for n, x, y, _ in form.ring()
    ]


def _powered_castor(form: _Form) -> list[Wheel]:
    offset = form("castor_offset", form("wheel_radius"))
    return [form.wheel("castor", name, x, y, offset=offset) for name, x, y, _ in form.ring()]


_SIDE_KEYS = (
    "wheel_separation",
    "wheel_separation_multiplier",
    *(f"{side}_wheel_{what}" for side, _ in _SIDES for what in ("names", "radius_multiplier")),
)
_BOX_KEYS = ("wheelbase", "wheel_separation")
_DRIVES: dict[str, tuple[Callable[[_Form], list[Wheel]], tuple[str, ...]]] = {
    "differential": (_differential, _SIDE_KEYS),
    "skid": (_skid, ("wheelbase", *_SIDE_KEYS)),
    "bicycle": (_bicycle, ("wheelbase", *_STEERING_KEYS)),
    "tricycle": (_tricycle, (*_BOX_KEYS, *_STEERING_KEYS)),
    "ackermann": (_ackermann, (*_BOX_KEYS, "steering_track_width", *_STEERING_KEYS)),
    "mecanum": (_mecanum, _BOX_KEYS),
    "omni3": (_tangent_ring("swedish"), ("robot_radius",)),
    "omni_steer": (_omni_steer, ("robot_radius", *_STEERING_KEYS)),
    "two_steer": (_two_steer, ("wheelbase", *_STEERING_KEYS)),
    "swerve": (_swerve, (*_BOX_KEYS, *_STEERING_KEYS)),
    "synchro": (_synchro, ("robot_radius", *_STEERING_KEYS)),
    "powered_castor": (_powered_castor, ("robot_radius", "castor_offset", *_STEERING_KEYS)),
    "spherical3": (_tangent_ring("spherical"), ("robot_radius",)),
}


def short_form_keys(drive: Entry) -> tuple[str, ...]:
    """The keys that this drive adds to a robot file."""
    own = ("wheel_radius", *_DRIVES[drive.choice(_DRIVES)][1], *_MOTOR_KEYS)
    return (*own, *(synonym for synonym, key in _SYNONYMS.items() if key in own))


def expand(keys: dict[str, Entry]) -> Chassis:
    for synonym, key in _SYNONYMS.items():
        if synonym in keys and keys.setdefault(key, keys[synonym]) is not keys[synonym]:
            raise InputError(f"'{synonym}' and '{key}' mean the same. Keep one.")
    form, drive = _Form(keys), keys["drive"].choice(_DRIVES)
    widening = form("wheel_separation_multiplier", 1.0) if drive == "skid" else 1.0
    return Chassis(_DRIVES[drive][0](form), widening)
