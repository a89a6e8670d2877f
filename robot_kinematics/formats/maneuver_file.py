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

# The most sensors, regions or states in a file, exits of a state, or corners of a region.
MAX_NAMES = 64
_MAX_NAME_LENGTH = 60
_MAX_LENGTH = 10_000.0  # m
_MAX_SPEED = 1000.0  # m/s or rad/s
_MIN_TRACK = 1e-3  # m
# The most maneuvers within which a claim may say that something happens.
_MAX_CLAIMED_MANEUVERS = 1000
_REGION_KEYS = {
    "half_plane": ("through", "direction"),
    "strip": ("through", "direction", "width"),
    "disc": ("center", "radius"),
    "ring": ("center", "radius", "width"),
    "polygon": ("corners",),
}
_CONDITION_KEYS = ("sensor", "enters", "leaves")


def load_maneuvers(behavior: PathLike) -> Maneuvers:
    """Read a state machine of constant-velocity maneuvers, with its floor markings and its claim.

    Args:
        behavior: The path of a maneuver file, or the name of a bundled one.

    Raises:
        InputError: The file is missing or wrong, or one of its states cannot be reached.
    """
    return read_maneuvers(read_document(locate(behavior, "maneuvers")))


def read_maneuvers(root: Entry) -> Maneuvers:
    """Build the maneuvers from the root of a maneuver file."""
    keys = root.fields(("name", "track", "claim"), required=("sensors", "regions", "states"))
    sensors = {name: _read_point(entry) for name, entry in _by_plain_name(keys["sensors"]).items()}
    regions = {name: _read_region(entry) for name, entry in _by_plain_name(keys["regions"]).items()}

    state_entries = _by_plain_name(keys["states"])
    states = {}
    for name, entry in state_entries.items():
        fields = entry.fields(("wheels", "twist", "next"))
        exit_entries = fields["next"].items(MAX_NAMES) if "next" in fields else []
        exits = tuple(_read_exit(each, sensors, regions, state_entries) for each in exit_entries)
        states[name] = State(_read_twist(entry, fields, keys.get("track")), exits)
    targets = {name: [target for _, target in state.exits] for name, state in states.items()}
    check_reachable(state_entries, targets)

    claim = _read_claim(keys["claim"], sensors, regions) if "claim" in keys else None
    return Maneuvers(sensors, regions, states, claim)


def known_name(entry: Entry, names: Collection[str]) -> str:
    """Read one of the user's own `names`, in which letter case matters."""
    name = entry.text()
    if name not in names:
        raise entry.wrong(suggest(name, names))
    return name


def check_reachable(
    states: Mapping[str, Entry], targets: Mapping[str, Collection[str | None]]
) -> None:
    """Refuse a state machine with a state that no transitions lead to from its first.

    Args:
        states: The entry of each state, in the file's order.
        targets: The states that each can go to. None stands for the machine's end.
    """
    reached = set()
    frontier = [next(iter(states))]
    while frontier:
        name = frontier.pop()
        if name not in reached:
            reached.add(name)
            frontier.extend(target for target in targets[name] if target)
    for name, entry in states.items():
        if name not in reached:
            raise entry.error(
                f"the state {shorten(name)} is unreachable. Add a 'go' to it, or remove it."
            )


def _by_plain_name(section: Entry) -> dict[str, Entry]:
    """Read a mapping whose names can be part of a ROS topic."""
    entries = section.named()
    if not 1 <= len(entries) <= MAX_NAMES:
        raise section.error(f"'{section.key}' has {len(entries)} entries. Give 1 to {MAX_NAMES}.")
    for name, entry in entries.items():
        is_word = name.isascii() and name.isidentifier() and "__" not in name
        if not is_word or len(name) > _MAX_NAME_LENGTH:
            raise entry.error(
                f"{shorten(name)} is no plain word. Use letters, digits and underscores."
            )
    return entries


def _read_coordinate(entry: Entry) -> float:
    return entry.number(-_MAX_LENGTH, _MAX_LENGTH)


def _read_speed(entry: Entry) -> float:
    return entry.number(-_MAX_SPEED, _MAX_SPEED)


def _read_point(entry: Entry) -> complex:
    x, y = map(_read_coordinate, entry.row("x", "y"))
    return complex(x, y)


def _read_region(entry: Entry) -> Region:
    kind = entry.type_among(_REGION_KEYS)
    keys = entry.fields((), required=("type", *_REGION_KEYS[kind]))
    if kind == "polygon":
        return Polygon(read_polygon(keys["corners"], MAX_NAMES))
    if kind == "half_plane":
        return Band(_read_point(keys["through"]), keys["direction"].angle(), 0.0)
    if kind == "disc":
        radius = keys["radius"].positive(_MAX_LENGTH)
        return Ring(_read_point(keys["center"]), 0.0, radius)

    half_width = keys["width"].positive(_MAX_LENGTH) / 2
    if kind == "strip":
        through = _read_point(keys["through"])
        return Band(through, keys["direction"].angle(), -half_width, half_width)
    radius = keys["radius"].positive(_MAX_LENGTH)
    return Ring(_read_point(keys["center"]), max(radius - half_width, 0.0), radius + half_width)


def _read_twist(state: Entry, keys: dict[str, Entry], track: Entry | None) -> Twist:
    """Read a state's motion: a twist, or the speeds of two wheels that are `track` apart."""
    if ("wheels" in keys) == ("twist" in keys):
        raise state.error(
            "a state needs 'wheels: [left, right]' or 'twist: [vx, vy, w]'. Give one."
        )
    if "twist" in keys:
        return Twist(*map(_read_speed, keys["twist"].row("vx", "vy", "w")))
    if track is None:
        raise keys["wheels"].error(
            "'wheels' needs the distance between them. Add 'track' at the top."
        )
    left, right = map(_read_speed, keys["wheels"].row("left", "right"))
    return Twist((left + right) / 2, 0.0, (right - left) / track.number(_MIN_TRACK, _MAX_LENGTH))


def _read_exit(
    entry: Entry, sensors: Collection[str], regions: Collection[str], states: Collection[str]
) -> tuple[Condition, str]:
    """Read a transition: its condition, and the state that it goes to."""
    condition = _read_condition(entry, sensors, regions, also=("go",))
    target = entry.fields(_CONDITION_KEYS, required=("go",))["go"]
    return condition, known_name(target, states)


def _read_condition(
    entry: Entry, sensors: Collection[str], regions: Collection[str], also: Collection[str] = ()
) -> Condition:
    """Read that a sensor enters or leaves a region. The caller reads the keys in `also`."""
    keys = entry.fields((*_CONDITION_KEYS, *also), required=("sensor",))
    enters = "enters" in keys
    if enters == ("leaves" in keys):
        raise entry.error("a condition needs 'enters' or 'leaves', with a region. Give one.")
    region = known_name(keys["enters"] if enters else keys["leaves"], regions)
    return Condition(known_name(keys["sensor"], sensors), region, enters)


def _read_claim(entry: Entry, sensors: Collection[str], regions: Collection[str]) -> Claim:
    keys = entry.fields(("never", "reaches", "within"), required=("from",))
    if set(keys) not in ({"from", "never"}, {"from", "reaches", "within"}):
        raise entry.error(
            "a claim needs 'never', or else 'reaches' and 'within'. Give one of them."
        )
    low, high = _read_start_box(keys["from"])
    if "never" in keys:
        return Claim(low, high, _read_condition(keys["never"], sensors, regions), None)
    condition = _read_condition(keys["reaches"], sensors, regions)
    return Claim(low, high, condition, keys["within"].integer(1, _MAX_CLAIMED_MANEUVERS))


def _read_start_box(entry: Entry) -> tuple[Pose, Pose]:
    """Read the lowest and highest start pose. Each of x, y and yaw is a value or [low, high]."""
    keys = entry.fields((), required=Pose._fields)
    lows = []
    highs = []
    for name in Pose._fields:
        span = keys[name]
        ends = span.row("low", "high") if span.is_list else [span, span]
        low, high = (end.angle() if name == "yaw" else _read_coordinate(end) for end in ends)
        if low > high:
            raise span.error(f"'{name}' runs backward. Give [low, high].")
        lows.append(low)
        highs.append(high)
    return Pose(*lows), Pose(*highs)
