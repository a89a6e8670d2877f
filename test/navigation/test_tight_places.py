"""Robots with noisy lidars, at starts and goals that are a few centimetres from a wall."""

import pytest
from support.obstacles import box
from support.people import room, simulation_of
from support.tight_places import enter, leave

from robot_kinematics import Place, Status, World


@pytest.mark.parametrize(
    ("name", "stance"), [("turtlebot", "corner, facing out"), ("rc_car", "side")]
)
def test_a_noisy_robot_leaves_with_its_side_3_cm_from_a_wall(name, stance):
    trial = leave(name, stance, 0.03, seed=0, each=lambda simulation: simulation.pose.y > 0.3)
    assert trial.time < 15.0
    assert trial.least_gap > 0.0125


def test_a_robot_with_no_room_to_correct_its_approach_settles_near_the_goal():
    trial = enter("turtlebot", "nose", 0.05, seed=0)
    assert trial.has_arrived
    assert trial.miss < 0.05


def test_a_goal_inside_the_guards_margin_fails_soon_and_says_why():
    trial = enter("differential", "side", 0.01, seed=0)
    assert trial.time < 4.0
    assert "leaves about 1.0 cm to an obstacle, and the guard keeps 2.5 cm" in trial.reason


def test_a_goal_that_a_newcomer_makes_too_tight_is_waited_for():
    walls = room(-1.0, -1.5, 3.5, 1.5)
    simulation = simulation_of("differential", walls, navigate=True)
    simulation.run(0.6)
    nose = 2.0 + simulation.robot.footprint.bounds[1]
    simulation.set_world(World(polygons=(*walls.polygons, box(nose + 0.01, nose + 0.3, -0.3, 0.3))))
    simulation.run(0.4)
    simulation.set_goal(Place(2.0, 0.0, 0.0))
    assert simulation.run(4.0).status == Status.EXECUTING
    simulation.set_world(walls)
    assert simulation.run(10.0).status == Status.SUCCEEDED
