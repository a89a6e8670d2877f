"""How true to life a simulation is."""

from dataclasses import dataclass

from robot_kinematics.settings import Settings, setting


@dataclass(frozen=True)
class SimSettings(Settings):
    rate: float = setting(50.0, "Steps of the plant in a second, Hz.", low=1.0, high=10_000.0)
    wheel_noise: float = setting(
        0.0, "Standard deviation of a wheel's slip after it rolls 1 m, m.", low=0.0, high=1.0
    )
    range_noise: float = setting(
        0.0, "Standard deviation of a range reading, m.", low=0.0, high=1.0
    )
    delay: float = setting(
        0.0, "Time that a joint command takes to reach the motors, s.", low=0.0, high=5.0
    )
    seed: int = setting(0, "The same seed gives the same noise.", low=0, high=2**31 - 1)
    wheel_acceleration: float = setting(
        0.0,
        "Makes each wheel's speed a state, which changes this fast, rad/s². 0 is at once.",
        low=0.0,
    )
    steering_acceleration: float = setting(0.0, "Likewise for each steering rate, rad/s².", low=0.0)
