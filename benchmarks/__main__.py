"""Run benchmarks and print a Markdown table. The exit status is 1 if a target is missed."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import pytest


def main(names: list[str]) -> int:
    known = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.name[0] != "_"]
    if unknown := set(names) - set(known):
        print(f"error: no benchmark {min(unknown)!r}. Use: {', '.join(known)}.", file=sys.stderr)
        return 2
    print("| What | Result | Target | Figures |\n|---|---|---|---|")
    missed = False
    for name in names or known:
        try:
            for row in import_module(f"benchmarks.{name}").rows():
                target = row.target if row.holds else f"{row.target}: MISSED"
                cells = (row.what, f"{row.value:.3g} {row.unit}", target, row.detail)
                print(f"| {' | '.join(cells)} |", flush=True)
                missed |= not row.holds
        except (ModuleNotFoundError, pytest.skip.Exception) as absent:
            print(f"| {name} | skipped | | {absent} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
