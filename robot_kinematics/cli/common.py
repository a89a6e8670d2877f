"""Arguments and output that several commands share."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from robot_kinematics.errors import InputError, suggest
from robot_kinematics.formats.document import parse_yaml
from robot_kinematics.formats.entry import LARGEST_NUMBER, Entry
from robot_kinematics.formats.files import picture_format, refuse_overwrite
from robot_kinematics.world.description import Place, World

NO_ROS = "rclpy is not installed. Source a ROS 2 distribution, or install the extra 'standalone'."
ROBOT_HELP = "a robot file, a URDF or the name of a bundled robot"
WORLD_HELP = "a world file, a map_server YAML or the name of a bundled world"


def number(text: str) -> float:
    """An argparse type: a finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) <= LARGEST_NUMBER:
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number such as 0.25")
    return value


def positive(text: str) -> float:
    """An argparse type: a number above zero."""
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text} is not above zero")
    return value


def not_negative(text: str) -> float:
    """An argparse type: a number that is zero or more."""
    if (value := number(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text} is negative")
    return value


def check_outputs(
    outputs: Iterable[str | None], inputs: Iterable[str], picture: str | None = None
) -> None:
    """Refuse, before the work, an output that cannot be written or would destroy an input.

    Args:
        outputs: The files to write, with None for each that is not asked for.
        inputs: The files that are read.
        picture: One more output, whose name must also give a format of pictures.
    """
    if picture:
        picture_format(picture)
    paths = [path for path in (*outputs, picture) if path]
    sources = list(inputs)
    for path in paths:
        refuse_overwrite(path, *sources)
        folder = os.path.dirname(path) or "."
        if os.path.isdir(path) or not os.path.isdir(folder):
            raise InputError(f"{path}: cannot write it. Give a file in a folder that exists.")
        if paths.count(path) > 1:
            raise InputError(f"{path} is named for two outputs. Give each a file of its own.")


def add_parameter_flag(parser: argparse.ArgumentParser, sentence: str) -> None:
    """Add --param NAME=VALUE, with `sentence` as its help. `parameter_entry` reads the result."""
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"{sentence}; may be repeated",
    )


def parameter_entry(words: Iterable[str]) -> Entry:
    """Return the --param flags as one mapping. A value is a text, or a list in square brackets."""
    values = {}
    for word in words:
        name, _, value = word.partition("=")
        if not value:
            raise InputError(f"--param {word}: there is no value. Write NAME=VALUE.")
        name = name.removesuffix(":")  # ROS users write NAME:=VALUE.
        content = parse_yaml(value, "--param").value if value.startswith("[") else value
        values[name] = Entry(content, "--param", 0, name)
    return Entry(values, "--param", 0)


def add_start_flag(parser: argparse.ArgumentParser) -> None:
    """Add --start X Y YAW, which is the origin by default."""
    parser.add_argument(
        "--start",
        nargs=3,
        type=number,
        default=(0.0, 0.0, 0.0),
        metavar=("X", "Y", "YAW"),
        help="the robot's pose at the start (m, rad)",
    )


def add_goal_flag(parser: argparse.ArgumentParser) -> None:
    """Add --goal, which `read_goal` reads."""
    parser.add_argument(
        "--goal", nargs="+", metavar="X Y [YAW]", help="or the name of a place in the world"
    )


def read_goal(words: Sequence[str], world: World) -> Place:
    """Read the words after --goal: X Y [YAW], or the name of a place in the world."""
    if len(words) == 1 and words[0] in world.locations:
        return world.locations[words[0]]
    if len(words) not in (2, 3):
        hint = ""
        if len(words) == 1 and world.locations:
            hint = f" {suggest(words[0], world.locations)}"
        raise InputError(f"--goal needs X Y [YAW], or the name of a place in the world.{hint}")
    try:
        return Place(*map(number, words))
    except argparse.ArgumentTypeError as error:
        raise InputError(f"--goal: {error}.") from None


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    """Add --json, for a command that can print its report with `print_json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def warn(*sentences: str) -> None:
    """Print each sentence as a warning, on standard error."""
    for sentence in sentences:
        print(f"warning: {sentence}", file=sys.stderr)


def print_json(report: dict[str, Any]) -> None:
    """Print strict JSON, in which an infinite or missing number is null."""
    print(json.dumps(_jsonable(report), allow_nan=False))


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
