"""A value in a YAML file that knows its line, and is read as the type that is expected there.

YAML's own typing is not used: every scalar stays text until a reader asks for a number, an angle
or a flag. That lets `1e-3`, `0,25` and `45 deg` be read, and gives every mistake an InputError
with the file, the line and the cure.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.settings import Declaration, Declared

S = TypeVar("S", bound=Declared)
# Far above any length, speed or count on a robot, and its square is still exact enough.
LARGEST_NUMBER = 1e9
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
# "1,500" is 1500 in English and 1.5 in German.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_ANGLE_UNIT = re.compile(r"(degrees?|deg|°|radians?|rad)(/s)?$", re.IGNORECASE)
_TRUE_WORDS = ("true", "yes", "on", "1")
_FALSE_WORDS = ("false", "no", "off", "0")


def normal_key(text: str) -> str:
    """Return a key in lower case, with underscores in place of spaces and hyphens."""
    return text.strip().lower().replace("-", "_").replace(" ", "_")


class Entry:
    """One value of a YAML document. Each method that reads it raises InputError if it is wrong.

    Attributes:
        value: A text, a list of entries, a dict of entries, or None when it is left blank.
        source: The name of the file, for error messages.
        line: The line in that file, or 0 for a value that comes from elsewhere.
        key: The key that the value stands under. The items of a list have the list's key.
    """

    __slots__ = ("key", "line", "source", "value")

    def __init__(self, value: Any, source: str, line: int, key: str = "") -> None:
        self.value = value
        self.source = source
        self.line = line
        self.key = key

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list)

    def error(self, message: str) -> InputError:
        """Return an error that gives this entry's file and line, and then `message`."""
        place = f"{self.source}, line {self.line}" if self.line else self.source
        return InputError(f"{place}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give a place to any InputError that the block raises without one.

        The line is that of the key which the message quotes, or else this entry's.
        """
        try:
            yield
        except InputError as error:
            message = str(error)
            if message.startswith((f"{self.source}, line", f"{self.source}: ")):
                raise
            raise self._entry_quoted_in(message).error(message) from None

    def _entry_quoted_in(self, message: str) -> Entry:
        if self.is_mapping:
            for key, child in self.value.items():
                if f"'{normal_key(key)}'" in message:
                    return child
        return self

    def wrong(self, cure: str) -> InputError:
        """Return an error that says what the value is, and then how to correct it."""
        if self.is_mapping:
            found = "a mapping"
        elif self.is_list:
            found = "a list"
        elif self.value is None:
            found = "empty"
        else:
            found = shorten(self.value)
        subject = repr(self.key) if self.key else "the content"
        return self.error(f"{subject} is {found}. {cure}")

    def text(self) -> str:
        """Read a text that is not blank, without the spaces around it."""
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.wrong("Give a text.")
        return self.value.strip()

    def choice(self, names: Collection[str]) -> str:
        """Read one of `names`, in any letter case."""
        name = normal_key(self.text())
        if name not in names:
            raise self.wrong(suggest(name, names))
        return name

    def flag(self) -> bool:
        """Read true or false, which may also be written yes/no, on/off or 1/0."""
        word = self._scalar().lower()
        if word in _TRUE_WORDS:
            return True
        if word in _FALSE_WORDS:
            return False
        raise self.wrong("Give true or false.")

    def number(self, low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> float:
        """Read a number from `low` to `high`, with a decimal point or a decimal comma."""
        value = self._parse_number(self._scalar(), "Give a number, such as 0.25.")
        self._check_range(value, low, high)
        return value

    def positive(self, high: float = LARGEST_NUMBER) -> float:
        """Read a number up to `high` that is far enough above zero to divide by."""
        if self.number() <= 0:
            raise self.wrong("Give a number above zero.")
        return self.number(1 / LARGEST_NUMBER, high)

    def integer(self, low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> int:
        """Read a whole number from `low` to `high`."""
        value = self.number(low, high)
        if not value.is_integer():
            raise self.wrong("Give a whole number.")
        return int(value)

    def angle(self, most: float = 4 * math.tau) -> float:
        """Read an angle or a turn rate in radians, from a bare number or a text like `45 deg`.

        A bare number beyond ±`most` is refused, since it was probably meant as degrees.
        """
        cure = "Give radians, or degrees as in '45 deg'."
        text = self._scalar()
        unit = _ANGLE_UNIT.search(text)
        if unit:
            value = self._parse_number(text[: unit.start()], cure)
            self._check_range(value, -LARGEST_NUMBER, LARGEST_NUMBER)
            is_radians = unit[1].lower().startswith("rad")
            return value if is_radians else math.radians(value)
        value = self._parse_number(text, cure)
        if abs(value) > most:
            raise self.wrong(f"That looks like degrees. Write '{text} deg', or else '{text} rad'.")
        return value

    def _scalar(self) -> str:
        """Return the text of a scalar, and "" for a list, a mapping or a blank."""
        return self.value.strip() if isinstance(self.value, str) else ""

    def _parse_number(self, text: str, cure: str) -> float:
        text = text.strip().replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            raise self.wrong(cure)
        if _AMBIGUOUS_COMMA.fullmatch(text):
            raise self.wrong("Its comma may mark thousands or decimals. Use a point, or nothing.")
        return float(text.replace(",", "."))

    def _check_range(self, value: float, low: float, high: float) -> None:
        if not low <= value <= high:
            raise self.wrong(f"Give a number from {low:g} to {high:g}.")

    def items(self, most: int | None = None) -> list[Entry]:
        """Read a list of at most `most` entries, without its blanks. A blank is an empty list."""
        if self.value is None:
            return []
        if not self.is_list:
            raise self.wrong("Give a list: in square brackets, or one '- ' line for each item.")
        if most is not None and len(self.value) > most:
            raise self.error(f"'{self.key}' has {len(self.value)} items. The limit is {most}.")
        return [item for item in self.value if item.value is not None]

    def row(self, *names: str, optional: int = 0) -> list[Entry]:
        """Read a list with one entry for each name. The last `optional` ones may be left out."""
        if not self.is_list or not len(names) - optional <= len(self.value) <= len(names):
            raise self.wrong(f"Give [{', '.join(names)}], with a point as the decimal mark.")
        return self.value

    def numbers(self, *names: str) -> tuple[float, ...]:
        """Read a list with one number for each name."""
        return tuple(entry.number() for entry in self.row(*names))

    def named(self) -> dict[str, Entry]:
        """Read a mapping whose keys are the user's own names, kept as they are written."""
        if self.value is None:
            return {}
        if not self.is_mapping:
            raise self.wrong("Give a mapping of 'key: value' pairs.")
        return self.value

    def fields(
        self, allowed: Collection[str], required: Collection[str] = (), *, strict: bool = True
    ) -> dict[str, Entry]:
        """Read a mapping with known keys, in any letter case. A blank value counts as left out.

        Args:
            allowed: The keys that may be given.
            required: The keys that must be given.
            strict: Whether every unknown key is an error. Otherwise, as suits another program's
                file, only one that looks like a misspelling of a known key is.
        """
        found: dict[str, Entry] = {}
        for written, child in self.named().items():
            key = normal_key(written)
            if key not in allowed and key not in required:
                suggestion = suggest(key, dict.fromkeys((*required, *allowed)))
                if strict or suggestion.startswith("Did you mean"):
                    cure = _cure_for_unknown_key(written, suggestion)
                    raise child.error(f"unknown key {shorten(written)}. {cure}")
                continue
            if key in found:
                raise child.error(f"the key '{key}' is given twice. Keep one.")
            found[key] = child
        for key in required:
            if key not in found or found[key].value is None:
                raise found.get(key, self).error(f"'{key}' is missing. Add it, with a value.")
        return {key: child for key, child in found.items() if child.value is not None}

    def get(self, key: str) -> Entry | None:
        """Return one value of a mapping, or None, without checking the other keys."""
        for written, child in self.named().items():
            if normal_key(written) == key and child.value is not None:
                return child
        return None

    def type_among(self, types: Collection[str], other_keys: Collection[str] = ()) -> str:
        """Read a mapping's `type`. If it has none, any key but `other_keys` is an error first."""
        entry = self.get("type")
        if entry is None:  # This raises, and names a misspelt 'type' if there is one.
            entry = self.fields(other_keys, required=("type",))["type"]
        return entry.choice(types)

    def settings(self, kind: type[S], also: Collection[str] = (), **given: Any) -> S:
        """Read a mapping as an instance of a class whose fields are declared with `setting`.

        Args:
            kind: The class to build.
            also: Further keys that may be given, which the caller reads itself.
            given: Values for the fields that the mapping leaves out.
        """
        declarations = kind.declarations()
        values = dict(given)
        for key, child in self.fields((*declarations, *also)).items():
            if key in declarations:
                values[key] = child.declared(declarations[key])
        with self.blamed():
            return kind(**values)

    def declared(self, declaration: Declaration) -> Any:
        """Read the value of one setting, with the type and range of its declaration."""
        if declaration.choices:
            return self.choice(declaration.choices)
        if declaration.item is str and self.value == "":
            return ""
        read = _READERS[declaration.item]
        value = tuple(map(read, self.items())) if declaration.is_list else read(self)
        with self.blamed():
            return declaration.check(self.key, value)


def _cure_for_unknown_key(written: str, suggestion: str) -> str:
    """Recognise the two slips that make YAML see a key where none was meant."""
    if written[:1].isdigit():  # {x: 0,25} has the keys "x" and "25".
        return "If a decimal comma split a number, write it with a point."
    if ":" in written:  # {x:1} has the key "x:1".
        return "Put a space after the colon."
    return suggestion


# A declaration does not say whether a float is an angle, so any float may have an angle's unit.
_READERS: dict[type, Any] = {
    bool: Entry.flag,
    int: Entry.integer,
    float: lambda entry: entry.angle(LARGEST_NUMBER),
    str: Entry.text,
}
