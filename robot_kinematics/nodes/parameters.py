"""Settings classes as ROS parameters, with descriptions, ranges and live changes."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node

from robot_kinematics.errors import InputError
from robot_kinematics.settings import Declaration, Settings

S = TypeVar("S", bound=Settings)


class ParameterStore:
    def __init__(self, node: Node, on_change: Callable[[set[str]], None]) -> None:
        self._node, self._on_change = node, on_change
        self._groups: dict[tuple[type, str], Settings] = {}
        self._owners: dict[str, tuple[tuple[type, str], str]] = {}
        node.add_on_set_parameters_callback(self._on_set)

    def current(self, kind: type[S], prefix: str) -> S:
        return cast(S, self._groups[kind, prefix])

    def declare(self, defaults: S, prefix: str) -> S:
        names = {
            field: f"{prefix}.{field}" if prefix else field for field in defaults.declarations()
        }
        try:
            values = {
                field: self._declare_one(names[field], declaration, getattr(defaults, field))
                for field, declaration in defaults.declarations().items()
            }
            settings = replace(defaults, **values)
        except InputError as error:
            raise InputError(f"parameters of {self._node.get_name()}: {error}") from None
        group = (type(defaults), prefix)
        self._groups[group] = settings
        self._owners |= {name: (group, field) for field, name in names.items()}
        return settings

    def _declare_one(self, name: str, declaration: Declaration, default: Any) -> Any:
        default = list(default) if declaration.is_list else default
        try:
            value = self._node.declare_parameter(name, default, _descriptor(declaration)).value
        except InvalidParameterValueException:
            raise InputError(f"'{name}' is out of range. Give {declaration.allowed}.") from None
        return _checked(name, declaration, default if value is None else value)

    def _on_set(self, parameters: list[Any]) -> SetParametersResult:
        changes: dict[tuple[type, str], dict[str, Any]] = {}
        before = self._groups
        try:
            for parameter in parameters:
                if parameter.name in self._owners:
                    group, field = self._owners[parameter.name]
                    declaration = self._groups[group].declarations()[field]
                    value = _checked(parameter.name, declaration, parameter.value)
                    changes.setdefault(group, {})[field] = value
            changed = {g: replace(self._groups[g], **values) for g, values in changes.items()}
            self._groups = before | changed
            if changed:
                self._on_change({parameter.name for parameter in parameters})
        except InputError as error:
            self._groups = before
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _checked(name: str, declaration: Declaration, value: Any) -> Any:
    if declaration.item is float and isinstance(value, str):
        # YAML 1.1, as the ROS tools read it, takes 1e-3 for a text.
        try:
            value = float(value)
        except ValueError:
            return declaration.check(name, value)
    return declaration.check(name, value)


def _descriptor(declaration: Declaration) -> ParameterDescriptor:
    # Dynamic typing lets 1 stand for 1.0; the declaration still checks the type.
    descriptor = ParameterDescriptor(
        description=declaration.sentence,
        additional_constraints=declaration.allowed,
        read_only=not declaration.live,
        dynamic_typing=True,
    )
    low, high = declaration.low, declaration.high
    if not declaration.is_list and math.isfinite(low) and math.isfinite(high):
        if declaration.item is int:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
        else:
            span = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [span]
    return descriptor
