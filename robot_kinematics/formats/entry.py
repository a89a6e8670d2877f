"""A value in a YAML file that knows its line, and is read as the type that is due there."""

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
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_UNIT = re.compile(r"(degrees?|deg|°|radians?|rad)(/s)?$", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}


def normal_key(text: str) -> str:
    return text.strip().lower().replace("-", "_").replace(" ", "_")


class Entry:
    """`value` is a text, a list of entries, a dict of entries, or None when it is left blank."""

    __slots__ = ("key", "line", "source", "value")

    def __init__(self, value: Any, source: str, line: int, key: str = "") -> None:
        self.value, self.source, self.line, self.key = value, source, line, key

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list)

    def error(self, message: str) -> InputError:
        place = f"{self.source}, line {self.line}" if self.line else self.source
        return InputError(f"{place}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give a line to an InputError that has none: that of the key it quotes, or this one."""
        try:
            yield
        except InputError as error:
            text = str(error)
            if text.startswith((f"{self.source}, line", f"{self.source}: ")):
                raise
            children = self.value.items() if self.is_mapping else ()
            quoted = (child for key, child in children if f"'{normal_key(key)}'" in text)
            raise next(quoted, self).error(text) from None

    def wrong(self, cure: str) -> InputError:
        """The error for a value that is not what is due."""
        shapes = {dict: "a mapping", list: "a list", type(None): "empty"}
        found = shapes.get(type(self.value)) or shorten(self.value)
        return self.error(f"{repr(self.key) if self.key else 'the content'} is {found}. {cure}")

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.wrong("Give a text.")
        return self.value.strip()

    def choice(self, names: Collection[str]) -> str:
        name = normal_key(self.text())
        if name not in names:
            raise self.wrong(suggest(name, names))
        return name

    def flag(self) -> bool:
        if not isinstance(self.value, str) or self.value.strip().lower() not in _FLAGS:
            raise self.wrong("Give true or false.")
        return _FLAGS[self.value.strip().lower()]

    def number(self, low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> float:
        return self._within(self._parse(self.value, "Give a number, such as 0.25."), low, high)

    def positive(self, high: float = LARGEST_NUMBER) -> float:
        if self.number() <= 0:
            raise self.wrong("Give a number above zero.")
        return self.number(1 / LARGEST_NUMBER, high)

    def integer(self, low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> int:
        value = self.number(low, high)
        if value % 1:
            raise self.wrong("Give a whole number.")
        return int(value)

    def angle(self, most: float = 4 * math.tau) -> float:
        """Radians, or a text such as `45 deg`. A bare number over `most` is taken for a slip."""
        cure = "Give radians, or degrees as in '45 deg'."
        text = self.value.strip() if isinstance(self.value, str) else ""
        if unit := _UNIT.search(text):
            value = self._parse(text[: unit.start()], cure)
            value = self._within(value, -LARGEST_NUMBER, LARGEST_NUMBER)
            return value if unit[1].lower().startswith("rad") else math.radians(value)
        value = self._parse(text, cure)
        if abs(value) > most:
            raise self.wrong(f"That looks like degrees. Write '{text} deg', or else '{text} rad'.")
        return value

    def _parse(self, text: Any, cure: str) -> float:
        text = text.strip().replace("\u2212", "-") if isinstance(text, str) else ""
        if not _NUMBER.fullmatch(text):
            raise self.wrong(cure)
        if _THOUSANDS.fullmatch(text):
            raise self.wrong("Its comma may mark thousands or decimals. Use a point, or nothing.")
        return float(text.replace(",", "."))

    def _within(self, value: float, low: float, high: float) -> float:
        if not low <= value <= high:
            raise self.wrong(f"Give a number from {low:g} to {high:g}.")
        return value

    def items(self, most: int | None = None) -> list[Entry]:
        """The entries of a list. A blank is an empty list."""
        if self.value is None:
            return []
        if not self.is_list:
            raise self.wrong("Give a list: in square brackets, or one '- ' line for each item.")
        if most is not None and len(self.value) > most:
            raise self.error(f"'{self.key}' has {len(self.value)} items. The limit is {most}.")
        return [item for item in self.value if item.value is not None]

    def row(self, *names: str, optional: int = 0) -> list[Entry]:
        """A list with one entry for each name, of which the last `optional` may be left out."""
        if not self.is_list or not len(names) - optional <= len(self.value) <= len(names):
            raise self.wrong(f"Give [{', '.join(names)}], with a point as the decimal mark.")
        return self.value

    def numbers(self, *names: str) -> tuple[float, ...]:
        return tuple(entry.number() for entry in self.row(*names))

    def named(self) -> dict[str, Entry]:
        """A mapping whose keys are the user's own names, kept as they are written."""
        if self.value is None:
            return {}
        if not self.is_mapping:
            raise self.wrong("Give a mapping of 'key: value' pairs.")
        return self.value

    def fields(
        self, allowed: Collection[str], required: Collection[str] = (), *, strict: bool = True
    ) -> dict[str, Entry]:
        """A mapping with known keys, in any letter case. A blank value counts as left out.

        Unless `strict`, as in another program's file, a key unlike any known one is passed over.
        """
        found: dict[str, Entry] = {}
        for written, child in self.named().items():
            key = normal_key(written)
            if key not in allowed and key not in required:
                cure = suggest(key, dict.fromkeys((*required, *allowed)))
                if not strict and not cure.startswith("Did you mean"):
                    continue
                if written[:1].isdigit():
                    cure = "If a decimal comma split a number, write it with a point."
                elif ":" in written:
                    cure = "Put a space after the colon."
                raise child.error(f"unknown key {shorten(written)}. {cure}")
            if key in found:
                raise child.error(f"the key '{key}' is given twice. Keep one.")
            found[key] = child
        for key in required:
            if key not in found or found[key].value is None:
                raise found.get(key, self).error(f"'{key}' is missing. Add it, with a value.")
        return {key: child for key, child in found.items() if child.value is not None}

    def get(self, key: str) -> Entry | None:
        """One value of a mapping, without judging its other keys."""
        matches = (child for name, child in self.named().items() if normal_key(name) == key)
        return next((child for child in matches if child.value is not None), None)

    def settings(self, kind: type[S], also: Collection[str] = (), **given: Any) -> S:
        """A mapping as declared values, over those `given`. Keys in `also` are the caller's."""
        declared = kind.declarations()
        values = given
        for key, child in self.fields((*declared, *also)).items():
            if key in declared:
                values[key] = child.declared(declared[key])
        with self.blamed():
            return kind(**values)

    def declared(self, declaration: Declaration) -> Any:
        if declaration.choices:
            return self.choice(declaration.choices)
        if declaration.item is str and self.value == "":
            return ""
        read = _READERS[declaration.item]
        value = tuple(map(read, self.items())) if declaration.is_list else read(self)
        with self.blamed():
            return declaration.check(self.key, value)


_READERS: dict[type, Any] = {
    bool: Entry.flag,
    int: Entry.integer,
    float: lambda entry: entry.angle(LARGEST_NUMBER),
    str: Entry.text,
}
