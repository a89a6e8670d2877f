"""Public names that are imported on first use, so that a node loads only what it needs.

A package lists its public names in a literal `__all__`, and imports them under
`if TYPE_CHECKING:` for editors and type checkers. It sets `__getattr__` only under `else:`,
because a type checker that sees a module's `__getattr__` accepts any misspelt name.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


def lazy_exports(
    package: str, names_by_module: Mapping[str, Sequence[str]]
) -> Callable[[str], Any]:
    """Return a package's `__getattr__`, which imports each public name on demand.

    Args:
        package: The package's `__name__`.
        names_by_module: The public names that each module defines, by its path in the package.
    """
    module_of = {name: module for module, names in names_by_module.items() for name in names}

    def find(name: str) -> Any:
        if name not in module_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{module_of[name]}"), name)

    return find
