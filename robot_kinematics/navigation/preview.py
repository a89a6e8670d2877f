"""The plan of a whole mission, for a person to look at before the robot moves."""

from collections.abc import Sequence

import numpy as np

from robot_kinematics.geometry import Pose, PoseArray
from robot_kinematics.navigation.mission import Mission
from robot_kinematics.navigation.no_plan import NoPlanError
from robot_kinematics.navigation.replanner import Replanner
from robot_kinematics.navigation.work import Work
from robot_kinematics.world.description import Place


def plan_whole_mission(
    replanner: Replanner, start: Sequence[Pose], places: Sequence[Place], mission: Mission
) -> Work[PoseArray]:
    """Plan from each stop to the next, and back to the first if the mission loops.

    Args:
        replanner: It makes each plan.
        start: The poses that come before the first plan, which begins at the last of them.
        places: Where the mission's stops are.
        mission: The mission.

    Raises:
        NoPlanError: A stop that may not be skipped has no plan, or none of them has one.
    """
    way_back = places[:1] if mission.laps > 1 else []
    goals = [*places, *way_back]
    plans = [np.array(start)]
    failures = []
    for goal in goals:
        try:
            plans.append((yield from replanner.preview(Pose(*plans[-1][-1].tolist()), goal)))
        except NoPlanError as error:
            failures.append(error)
            if not mission.skip_failed or len(failures) == len(goals):
                raise
    return np.vstack(plans)
