"""Maps, planners and missions.

Read it from the top down:

    navigator      missions, and their approval, pausing and cancelling
    replanner      one goal: when to plan again, and when to give up
    planner        one plan: the order of its attempts
    cost_field     a path for a disc, by Dijkstra's algorithm on a grid
    route_builder  a route for the true robot, by elastic_band and hybrid_a_star
    zones          where plans must not go, and where the robot must go slowly
    obstacle_map   the obstacle points that all of those share
"""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = ["Mission", "Navigator", "NavigatorSettings", "Waypoint"]

# Editors and type checkers read the imports. At run time, a name is imported on its first use.
if TYPE_CHECKING:
    from robot_kinematics.navigation.mission import Mission, Waypoint
    from robot_kinematics.navigation.navigator import Navigator
    from robot_kinematics.navigation.settings import NavigatorSettings
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "mission": ("Mission", "Waypoint"),
            "navigator": ("Navigator",),
            "settings": ("NavigatorSettings",),
        },
    )
