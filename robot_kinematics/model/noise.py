"""How wrong a robot's wheel readings are: the `noise` section of a robot file."""

from dataclasses import dataclass

from robot_kinematics.settings import Settings, setting


@dataclass(frozen=True)
class Noise(Settings):
    rolling: float = setting(
        0.01, "Standard deviation of a wheel's travel after it rolls 1 m, m.", low=1e-9, high=10.0
    )
