"""Turns the docstrings of the public names into docs/api.md, as plain Markdown.

A name is public if it is in the `__all__` of a package in `PACKAGES`. Of a class, the page shows
the fields, and the members that public_members.yaml lists. Docstrings are in Google's style.
"""

import ast
import dataclasses
import enum
import functools
import inspect
import re
import textwrap
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple, get_origin

import yaml

from robot_kinematics import Settings

PACKAGES = (
    "robot_kinematics",
    "robot_kinematics.stack",
    "robot_kinematics.sim",
    "robot_kinematics.odometry",
    "robot_kinematics.control",
    "robot_kinematics.behaviors",
    "robot_kinematics.navigation",
    "robot_kinematics.hardware",
    "robot_kinematics.analysis",
)
_LISTS = yaml.safe_load(Path(__file__).with_name("public_members.yaml").read_text())
MEMBERS: dict[str, list[str]] = _LISTS["members"]
PRIVATE_FIELDS: dict[str, list[str]] = _LISTS["private_fields"]

_SOURCE = Path(__file__).resolve().parents[1] / "robot_kinematics"
_LINE_LENGTH = 100
_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises):\n((?:(?: .*)?\n)+)", re.MULTILINE)
_INTRODUCTION = """# Python API

<!-- Do not edit. `make generated` writes this from the docstrings and public_members.yaml. -->

The names on this page are public, from the package that each is listed under. They keep working in
later releases, as do the commands, topics, parameters and file formats. **Every other name,
attribute and module is private**, even without a leading underscore, and may change in any release.

None of this needs ROS. Units are SI, times are seconds on any one clock, and bad input raises
`InputError`.

```python
from robot_kinematics import Twist, load_robot

chassis = load_robot("ackermann").chassis
speeds, steering, _ = chassis.inverse(Twist(vx=1.0, w=0.5))
twist = chassis.forward(speeds, steering)
assert abs(twist.icr[1] - 2.0) < 1e-9 and abs(chassis.icr(steering)[1] - 2.0) < 1e-9
```

```python
from robot_kinematics import Place, Status, load_world
from robot_kinematics.navigation import Navigator
from robot_kinematics.sim import Simulation

robot = load_robot("swerve")
simulation = Simulation(robot, load_world("demo"), navigator=Navigator(robot))
simulation.set_goal(Place(4, 1))
assert simulation.run(timeout=60).status == Status.SUCCEEDED
```"""


class Docstring(NamedTuple):
    """A docstring's prose, and the text under each of its headings, such as `Args`."""

    prose: str
    sections: dict[str, str]

    @classmethod
    def parse(cls, text: str | None) -> "Docstring":
        text = inspect.cleandoc(text or "") + "\n"
        sections = {title: textwrap.dedent(body).strip() for title, body in _SECTION.findall(text)}
        return cls(re.sub(r"\n{3,}", "\n\n", _SECTION.sub("", text)).strip(), sections)

    def entries(self, title: str) -> dict[str, str]:
        """Return the `name: sentence` entries of a section. Indented lines continue an entry."""
        lines = re.sub(r"\n\s+", " ", self.sections.get(title, "")).splitlines()
        return dict(line.split(": ", 1) for line in lines)


def python_reference(parameter_page: str) -> str:
    """Return the text of docs/api.md. It does not repeat the settings on `parameter_page`."""
    blocks = [_INTRODUCTION]
    for name in PACKAGES:
        package = import_module(name)
        blocks += [f"## {name}", package.__doc__.split("\n\n")[0]]
        for public_name in sorted(package.__all__):
            blocks.append(f"### `{public_name}`")
            blocks += _describe(public_name, getattr(package, public_name), parameter_page)
    return "\n\n".join(block for block in blocks if block) + "\n"


def _describe(name: str, value: Any, parameter_page: str) -> list[str]:
    if isinstance(value, FunctionType):
        return _function(name, value)
    if not isinstance(value, type) or get_origin(value) is not None:
        return [_alias_docstring(name)]
    if issubclass(value, Settings) and value.declarations():
        return _settings(value, parameter_page)
    return _class(name, value)


def _function(name: str, function: Any) -> list[str]:
    docstring = Docstring.parse(function.__doc__)
    call = _wrapped(f"`{name}{_signature(function)}`")
    return [call, docstring.prose, _bullets(docstring.entries("Args")), *_results(docstring)]


def _results(docstring: Docstring) -> list[str]:
    blocks = [
        _wrapped(f"*{title}:* {docstring.sections[title]}")
        for title in ("Returns", "Yields")
        if title in docstring.sections
    ]
    for error, sentence in docstring.entries("Raises").items():
        blocks.append(_wrapped(f"*Raises* `{error}`: {sentence}"))
    return blocks


def _settings(kind: type[Settings], parameter_page: str) -> list[str]:
    sentences = {name: each.sentence for name, each in kind.declarations().items()}
    prose = Docstring.parse(kind.__doc__).prose
    if all(sentence in parameter_page for sentence in sentences.values()):
        return [prose, "Its keywords are in the [parameter reference](parameters.md)."]
    return [_wrapped(f"`{kind.__name__}{_signature(kind)}`"), prose, _bullets(sentences)]


def _class(name: str, kind: type) -> list[str]:
    docstring = Docstring.parse(kind.__doc__)
    members = MEMBERS.get(name, [])
    attributes = _attribute_docstrings(kind) | docstring.entries("Attributes")
    public = {*_fields(kind), *members} - {*PRIVATE_FIELDS.get(name, [])}
    shown = [each for each in attributes if each in public]
    entries = docstring.entries("Args") | {each: attributes[each] for each in shown}
    methods = []
    for member in members:
        found = inspect.getattr_static(kind, member, None)
        if isinstance(found, property | functools.cached_property):
            entries[member] = Docstring.parse(found.__doc__).prose
        elif isinstance(found, FunctionType | classmethod | staticmethod):
            call, *text = _function(f"{name}.{member}", getattr(kind, member))
            methods += [f"**{call}**", *text]
        elif member not in entries:
            raise ValueError(f"{name}.{member} is in public_members.yaml, but has no docstring.")
    introduction = [_constructor(name, kind), docstring.prose, _base(kind)]
    return [*introduction, _bullets(entries), *_results(docstring), *methods]


def _constructor(name: str, kind: type) -> str:
    is_own = any(isinstance(getattr(kind, each), FunctionType) for each in ("__init__", "__new__"))
    if not is_own or issubclass(kind, enum.Enum) or name in PRIVATE_FIELDS:
        return ""
    return _wrapped(f"`{name}{_signature(kind)}`")


def _base(kind: type) -> str:
    """Return a sentence that names the class's parent, if that is public too."""
    parent = kind.__bases__[0].__name__
    is_public = any(parent in import_module(package).__all__ for package in PACKAGES)
    return f"It extends `{parent}`." if is_public else ""


def _fields(kind: type) -> list[str]:
    if issubclass(kind, enum.Enum):
        return list(kind.__members__)
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind) if field.init]
    return list(getattr(kind, "_fields", ()))


def _signature(function: Any) -> str:
    """Return the arguments without their types, whose spelling differs between Python versions."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self":
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and not any("*" in word for word in words):
            words.append("*")
        word = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        if parameter.default is not parameter.empty:
            word += f"={_default(parameter.default)}"
        words.append(word)
    return f"({', '.join(words)})"


def _default(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(f"{value:.4g}"))
    is_plain = value is None or type(value) in (bool, int, str, tuple)
    return repr(value) if is_plain else "..."


def _attribute_docstrings(kind: type) -> dict[str, str]:
    """Return the texts that follow assignments in a class, and in its `__init__`."""
    body = ast.parse(inspect.getsource(kind)).body[0].body
    texts = _texts_after_assignments(body)
    for statement in body:
        if isinstance(statement, ast.FunctionDef) and statement.name == "__init__":
            texts |= _texts_after_assignments(statement.body)
    return texts


def _alias_docstring(name: str) -> str:
    assignment = re.compile(rf"^{name}(: TypeAlias)? = ", re.MULTILINE)
    for path in sorted(_SOURCE.rglob("*.py")):
        source = path.read_text()
        if assignment.search(source):
            return f"A type alias. {_texts_after_assignments(ast.parse(source).body)[name]}"
    raise ValueError(f"{name} is public, but is not a class, a function or a type alias.")


def _texts_after_assignments(body: list[ast.stmt]) -> dict[str, str]:
    texts = {}
    for statement, following in pairwise(body):
        has_text = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
        if has_text and isinstance(statement, ast.Assign | ast.AnnAssign):
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            name = ast.unparse(target).removeprefix("self.")
            texts[name] = inspect.cleandoc(following.value.value)
    return texts


def _bullets(entries: dict[str, str]) -> str:
    return "\n".join(_wrapped(f"- `{name}`: {text}", "  ") for name, text in entries.items())


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        " ".join(text.split()),
        _LINE_LENGTH,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
