"""One declaration of each parameter: type, default, range and sentence.

It feeds validation, the ROS descriptor, the file readers and the reference page:

    @dataclass(frozen=True)
    class Gains(Settings):
        k_rho: float = setting(1.0, "Speed for each metre left, 1/s.", low=0.01, high=20, live=True)

The type is the default's: bool, int, float, str, or a tuple of `item`.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, TypeVar

from robot_kinematics.errors import InputError, shorten, suggest

T = TypeVar("T")
_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "a text"}


@dataclass(frozen=True)
class Declaration:
    default: Any
    sentence: str
    low: float
    high: float
    choices: tuple[str, ...]
    live: bool
    item: type

    @property
    def is_list(self) -> bool:
        return isinstance(self.default, tuple)

    @property
    def allowed(self) -> str:
        """The range or the choices in words; empty when any value will do."""
        if self.choices:
            return ", ".join(self.choices)
        if math.isfinite(self.high):
            return f"{self.low:g} to {self.high:g}"
        return f"{self.low:g} or more" if math.isfinite(self.low) else ""

    def check(self, name: str, value: Any) -> Any:
        """The value in its declared type, or an InputError."""
        if not self.is_list:
            return self._check_one(name, value)
        if isinstance(value, str) or not hasattr(value, "__iter__"):
            raise InputError(f"'{name}' is {shorten(value)}. Give a list, in square brackets.")
        return tuple(self._check_one(name, element) for element in value)

    def _check_one(self, name: str, value: Any) -> Any:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_number and (self.item is float or (self.item is int and value % 1 == 0)):
            if not (math.isfinite(value) and self.low <= value <= self.high):
                raise InputError(f"'{name}' is {value}. Give {self.allowed or 'a finite number'}.")
            return self.item(value)
        if type(value) is not self.item:
            raise InputError(f"'{name}' is {shorten(value)}. Give {_KIND_NAMES[self.item]}.")
        if self.choices and value not in self.choices:
            raise InputError(f"'{name}' is {shorten(value)}. {suggest(str(value), self.choices)}")
        return value


def setting(
    default: T,
    sentence: str,
    *,
    low: float = -math.inf,
    high: float = math.inf,
    choices: tuple[str, ...] = (),
    live: bool = False,
    item: type = str,
) -> T:
    """Declare a field of a `Settings` class. A live one can change while its node runs."""
    kind = item if isinstance(default, tuple) else type(default)
    declaration = Declaration(default, sentence, low, high, choices, live, kind)
    return field(default=default, metadata={"declaration": declaration})


class Declared:
    """Base of a dataclass of `setting` fields, checked whenever one is made."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            object.__setattr__(self, name, declaration.check(name, getattr(self, name)))
        self.check()

    def check(self) -> None:
        """Override to raise InputError when fields do not agree with each other."""

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        return {each.name: each.metadata["declaration"] for each in fields(cls) if each.metadata}


@dataclass(frozen=True)
class Settings(Declared):
    """Declared values that do not change."""
