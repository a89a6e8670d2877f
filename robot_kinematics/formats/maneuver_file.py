"""Maneuver files: sensors, regions, a state machine and a claim."""

from collections.abc import Collection, Mapping

from robot_kinematics.analysis.maneuver import (
    Band,
    Claim,
    Condition,
    Maneuvers,
    Polygon,
    Region,
    Ring,
    State,
)
from robot_kinematics.errors import shorten, suggest
from robot_kinematics.formats.document import read_document
from robot_kinematics.formats.entry import Entry
from robot_kinematics.formats.files import PathLike, locate
from robot_kinematics.formats.robot_parts import read_polygon
from robot_kinematics.geometry import Pose, Twist

MAX_NAMES = 64
_LONGEST, _FASTEST = 10_000.0, 1000.0
_SHAPES = {
    "half_plane": ("through", "direction"),
    "strip": ("through", "direction", "width"),
    "disc": ("center", "radius"),
    "ring": ("center", "radius", "width"),
    "polygon": ("corners",),
}
_CONDITION = ("sensor", "enters", "leaves")


def load_maneuvers(behavior: PathLike) -> Maneuvers:
    """Read a maneuver file, or a bundled one by name."""
    return read_maneuvers(read_document(locate(behavior, "maneuvers")))


def read_maneuvers(root: Entry) -> Maneuvers:
    keys = root.fields(("name", "track", "claim"), required=("sensors", "regions", "states"))
    sensors = {name: _point(entry) for name, entry in _words(keys["sensors"]).items()}
    regions = {name: _region(entry) for name, entry in _words(keys["regions"]).items()}
    entries, states = _words(keys["states"]), {}
    for name, entry in entries.items():
        fields = entry.fields(("wheels", "twist", "next"))
        exits = [
            (
                _condition(each, sensors, regions, ("go",)),
                known_name(each.fields(_CONDITION, ("go",))["go"], entries),
            )
            for each in (fields["next"].items(MAX_NAMES) if "next" in fields else ())
        ]
        states[name] = State(_twist(entry, fields, keys.get("track")), tuple(exits))
    check_reachable(
        entries, {name: [to for _, to in state.exits] for name, state in states.items()}
    )
    claim = _claim(keys["claim"], sensors, regions) if "claim" in keys else None
    return Maneuvers(sensors, regions, states, claim)


def known_name(entry: Entry, names: Collection[str]) -> str:
    if entry.text() not in names:
        raise entry.wrong(suggest(entry.text(), names))
    return entry.text()


def check_reachable(
    states: Mapping[str, Entry], targets: Mapping[str, Collection[str | None]]
) -> None:
    reached = [next(iter(states))]
    for name in reached:
        reached += [to for to in dict.fromkeys(targets[name]) if to and to not in reached]
    for name, entry in states.items():
        if name not in reached:
            raise entry.error(
                f"the state {shorten(name)} is unreachable. Add a 'go' to it, or remove it."
            )


def _words(section: Entry) -> dict[str, Entry]:
    """Names that can be part of a topic."""
    entries = section.named()
    if not 1 <= len(entries) <= MAX_NAMES:
        raise section.error(f"'{section.key}' has {len(entries)} entries. Give 1 to {MAX_NAMES}.")
    for name, entry in entries.items():
        if not (name.isascii() and name.isidentifier()) or "__" in name or len(name) > 60:
            raise entry.error(
                f"{shorten(name)} is no plain word. Use letters, digits and underscores."
            )
    return entries


def _point(entry: Entry) -> complex:
    return complex(*(each.number(-_LONGEST, _LONGEST) for each in entry.row("x", "y")))


def _region(entry: Entry) -> Region:
    kind = (entry.get("type") or entry.fields((), required=("type",))["type"]).choice(_SHAPES)
    keys = entry.fields((), required=("type", *_SHAPES[kind]))
    if kind == "polygon":
        return Polygon(read_polygon(keys["corners"], MAX_NAMES))
    half = keys["width"].positive(_LONGEST) / 2 if "width" in keys else 0.0
    if "through" in keys:
        line = _point(keys["through"]), keys["direction"].angle()
        return Band(*line, -half, half) if half else Band(*line, 0.0)
    radius = keys["radius"].positive(_LONGEST)
    return Ring(_point(keys["center"]), max(radius - half, 0.0) if half else 0.0, radius + half)


def _twist(state: Entry, keys: dict[str, Entry], track: Entry | None) -> Twist:
    if ("wheels" in keys) == ("twist" in keys):
        raise state.error(
            "a state needs 'wheels: [left, right]' or 'twist: [vx, vy, w]'. Give one."
        )
    if "twist" in keys:
        return Twist(
            *(each.number(-_FASTEST, _FASTEST) for each in keys["twist"].row("vx", "vy", "w"))
        )
    if track is None:
        raise keys["wheels"].error(
            "'wheels' needs the distance between them. Add 'track' at the top."
        )
    left, right = (each.number(-_FASTEST, _FASTEST) for each in keys["wheels"].row("left", "right"))
    return Twist((left + right) / 2, 0.0, (right - left) / track.number(1e-3, _LONGEST))


def _condition(
    entry: Entry, sensors: Collection[str], regions: Collection[str], also: Collection[str] = ()
) -> Condition:
    keys = entry.fields((*_CONDITION, *also), required=("sensor",))
    if ("enters" in keys) == ("leaves" in keys):
        raise entry.error("a condition needs 'enters' or 'leaves', with a region. Give one.")
    region = known_name(keys.get("enters") or keys["leaves"], regions)
    return Condition(known_name(keys["sensor"], sensors), region, "enters" in keys)


def _claim(entry: Entry, sensors: Collection[str], regions: Collection[str]) -> Claim:
    keys = entry.fields(("never", "reaches", "within"), required=("from",))
    if set(keys) not in ({"from", "never"}, {"from", "reaches", "within"}):
        raise entry.error(
            "a claim needs 'never', or else 'reaches' and 'within'. Give one of them."
        )
    spans, box = [], keys["from"].fields((), required=Pose._fields)
    for name in Pose._fields:
        ends = box[name].row("low", "high") if box[name].is_list else [box[name]] * 2
        spans.append(
            [end.angle() if name == "yaw" else end.number(-_LONGEST, _LONGEST) for end in ends]
        )
        if spans[-1][0] > spans[-1][1]:
            raise box[name].error(f"'{name}' runs backward. Give [low, high].")
    low, high = (Pose(*values) for values in zip(*spans, strict=True))
    condition = _condition(keys.get("never") or keys["reaches"], sensors, regions)
    return Claim(
        low, high, condition, keys["within"].integer(1, 1000) if "within" in keys else None
    )
