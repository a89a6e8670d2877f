"""What an editor shows for each public name: its real type, and a docstring."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from types import FunctionType
from typing import get_origin

import pytest
from support.data import ROOT

SOURCE = ROOT / "robot_kinematics"


def public_packages():
    """Every package that exports names lazily, which is every public one."""
    for path in sorted(SOURCE.rglob("__init__.py")):
        if "lazy_exports(" in path.read_text():
            yield ".".join(path.parent.relative_to(ROOT).parts)


PACKAGES = list(public_packages())
NAMES = [(package, name) for package in PACKAGES for name in import_module(package).__all__]


def test_only_the_packages_of_the_reference_export_names():
    exporting = [path for path in SOURCE.rglob("*.py") if "\n__all__ = " in path.read_text()]
    packages = {".".join(path.parent.relative_to(ROOT).parts) for path in exporting}
    documented = re.findall(r"^## (\S+)$", (ROOT / "docs/api.md").read_text(), re.MULTILINE)
    assert packages == set(PACKAGES) == set(documented)


@pytest.fixture(scope="module")
def mypy_says(tmp_path_factory):
    """mypy's messages about each line of a user's program, by the text of the line."""
    if find_spec("mypy") is None:
        pytest.skip("mypy is not installed")
    lines = [f"import {package}" for package in PACKAGES]
    lines += [f"reveal_type({package}.{name})" for package, name in NAMES]
    lines += [f"{package}.Misspelt" for package in PACKAGES]
    lines += ["reveal_type(robot_kinematics.load_robot('swerve').chassis.nearest)"]
    program = tmp_path_factory.mktemp("types") / "user_program.py"
    program.write_text("\n".join(lines))

    # From the root, mypy uses the project's settings, and so reuses the cache of `make lint`.
    command = [sys.executable, "-m", "mypy", "--no-color-output", str(program)]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    messages = dict.fromkeys(lines, "")
    for number, message in re.findall(r"user_program\.py:(\d+): (.*)", result.stdout):
        messages[lines[int(number) - 1]] += message
    assert any(messages.values()), result.stdout + result.stderr
    return messages


def test_every_public_name_has_a_real_type(mypy_says):
    untyped = []
    for package, name in NAMES:
        message = mypy_says[f"reveal_type({package}.{name})"]
        if not message.startswith("note: Revealed type") or message.endswith('"Any"'):
            untyped.append(f"{package}.{name}: {message}")
    assert not untyped


def test_types_carry_through_a_users_expression(mypy_says):
    assert (
        "Twist" in mypy_says["reveal_type(robot_kinematics.load_robot('swerve').chassis.nearest)"]
    )


@pytest.mark.parametrize("package", PACKAGES)
def test_a_misspelt_name_is_an_error(mypy_says, package):
    assert 'has no attribute "Misspelt"' in mypy_says[f"{package}.Misspelt"]
    assert not hasattr(import_module(package), "Misspelt")


def has_docstring(name, value):
    if isinstance(value, type | FunctionType) and get_origin(value) is None:
        # Dataclasses and named tuples make up a __doc__, so the source is read instead.
        return bool(ast.get_docstring(ast.parse(inspect.getsource(value)).body[0]))
    # The docstring of a type alias is the text that follows its assignment.
    documented = re.compile(rf'^{name}(: TypeAlias)? = .*\n"""', re.MULTILINE)
    return any(documented.search(path.read_text()) for path in SOURCE.rglob("*.py"))


def test_every_public_name_has_a_docstring():
    undocumented = [
        f"{package}.{name}"
        for package, name in NAMES
        if not has_docstring(name, getattr(import_module(package), name))
    ]
    assert not undocumented
