"""How the navigator plans, and when it gives up."""

from dataclasses import dataclass

from robot_kinematics.settings import Settings, setting


@dataclass(frozen=True)
class NavigatorSettings(Settings):
    planning: str = setting(
        "continuous",
        "Plan again whenever the way is blocked, plan once, or leave each goal to the behaviours.",
        choices=("continuous", "once", "none"),
    )
    margin: float = setting(0.05, "The gap that plans keep where they can, m.", low=0.0, high=10.0)
    allow_reverse: bool = setting(True, "Whether plans may run backward.")
    arrival_distance: float = setting(
        0.1, "Without planning, a goal is reached within this, m.", low=0.001, high=1000.0
    )
    no_plan_timeout: float = setting(
        4.0, "A goal fails when no way is found for this long, s.", low=0.0, high=3600.0
    )
    stuck_timeout: float = setting(
        20.0,
        "A goal fails when the robot stays in one place for this long, s.",
        low=0.1,
        high=3600.0,
    )
