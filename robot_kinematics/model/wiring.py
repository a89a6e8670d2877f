"""How a robot's joints are wired: the `hardware` section of a robot file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Wiring:
    pass
