"""Reading YAML into entries, within limits, and writing it back."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import yaml

from robot_kinematics.errors import InputError, shorten
from robot_kinematics.formats.entry import Entry
from robot_kinematics.formats.files import MEGABYTE, PathLike, read_text

FORMAT_VERSION = 1
MAX_BYTES = 2 * MEGABYTE
MAX_DEPTH = 40
MAX_ALIASED_VALUES = 50_000
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH}. Flatten it."
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TITLE = re.compile(r"\A(\s*)[^\s#%{\[-](?:(?!:\s)[^\n])*(?=\n\s*[\w#-])")
# What word processors and web pages put in place of plain spaces.
_PLAIN_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})


def read_document(path: PathLike) -> Entry:
    """The root of one of this package's YAML files, with its `version` checked and removed."""
    return without_version(read_yaml(path))


def without_version(root: Entry) -> Entry:
    if root.is_mapping and (version := root.get("version")):
        if version.integer(1) > FORMAT_VERSION:
            raise version.wrong(f"This release reads {FORMAT_VERSION}. Upgrade robot_kinematics.")
        del root.value[version.key]
    return root


def read_yaml(path: PathLike) -> Entry:
    return parse_yaml(read_text(path, MAX_BYTES, has_names=True), str(path))


def parse_yaml(text: str, source: str) -> Entry:
    text = _TITLE.sub(r"\1", text.translate(_PLAIN_SPACES))
    try:
        # YAML forbids tabs in indentation, and an editor may have shown them at any width.
        for width in (0, 4, 2, 8) if "\t" in text else ():
            with suppress(yaml.YAMLError):
                return _Builder(text.expandtabs(width) if width else text, source).root()
        return _Builder(text.expandtabs(4), source).root()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        problem = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        if "nesting" in str(problem):  # Newer parsers have a limit of their own, and look ahead.
            raise InputError(f"{source}, line {line}: {_TOO_DEEP}") from None
        start = getattr(error, "context_mark", None)
        where = f"from line {start.line + 1}" if start and start.line + 1 < line else "there"
        raise InputError(
            f"{source}, line {line}: not valid YAML ({problem}). "
            f"Check the indentation, colons, brackets and quotes {where}."
        ) from None


class _Builder:
    """Builds entries from parser events, so that limits apply before the rest is read."""

    def __init__(self, text: str, source: str) -> None:
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._source = source
        self._anchors: dict[str, tuple[Entry, int, int]] = {}
        self._values = self._aliased = self._deepest = 0

    def root(self) -> Entry:
        root = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                entry = self._build(next(self._events), 0, "")
                if entry.value is not None:
                    if root is not None:
                        raise entry.error("a second YAML document starts here. Keep one.")
                    root = entry
        return root or Entry(None, self._source, 1)

    def _build(self, event: Any, depth: int, key: str) -> Entry:
        entry = Entry(None, self._source, event.start_mark.line + 1, key)
        first_value, deepest_before, self._deepest = self._values, self._deepest, depth
        self._values += 1
        if isinstance(event, yaml.AliasEvent):
            self._copy_anchor(entry, str(event.anchor), depth)
        if self._deepest > MAX_DEPTH:
            raise entry.error(_TOO_DEEP)
        if isinstance(event, yaml.ScalarEvent):
            entry.value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            entry.value = [self._build(each, depth + 1, key) for each in self._children()]
        elif isinstance(event, yaml.MappingStartEvent):
            entry.value = self._mapping(depth)
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = entry, self._values - first_value, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return entry

    def _copy_anchor(self, entry: Entry, name: str, depth: int) -> None:
        if name not in self._anchors:
            raise entry.error(f"the alias {shorten(name)} has no anchor. Define it further up.")
        original, size, height = self._anchors[name]
        entry.value = original.value
        self._values += size
        self._aliased += size
        self._deepest = depth + height
        if self._aliased > MAX_ALIASED_VALUES:
            raise entry.error(f"aliases expand past {MAX_ALIASED_VALUES} values. Use fewer.")

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Entry]:
        own: dict[str, Entry] = {}
        merged: dict[str, Entry] = {}
        for event in self._children():
            key = self._build(event, depth + 1, "")
            if not isinstance(key.value, str):
                raise key.error("a key is missing, or is not a plain word. Write 'key: value'.")
            child = self._build(next(self._events), depth + 1, key.value)
            child.line = key.line
            if key.value == "<<":
                for base in child.items() if child.is_list else [child]:
                    merged = base.named() | merged
            elif key.value in own:
                raise key.error(
                    f"the key {shorten(key.value)} is given twice, first on line "
                    f"{own[key.value].line}. Keep one."
                )
            else:
                own[key.value] = child
        return merged | own


def dump_yaml(data: Any, comment: str = "") -> str:
    """YAML with the innermost collections on one line each. Users' text stays text."""
    header = "".join(f"# {_printable(line)}".rstrip() + "\n" for line in comment.splitlines())
    return header + yaml.safe_dump(
        data, sort_keys=False, default_flow_style=None, allow_unicode=True, width=1000
    )


def _printable(line: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in line)
