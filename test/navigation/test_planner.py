"""Single plans, checked against the robot's kinematics and the true obstacles."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.obstacles import box, clearance_to_circles, divided_room

from robot_kinematics import Place, Pose, World, load_robot, wrap_angle
from robot_kinematics.navigation.clearance import Margins
from robot_kinematics.navigation.no_plan import NoPlanError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.planner import Planner, Request
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.navigation.work import finish
from robot_kinematics.robot.footprint import Footprint

FOOTPRINT = Footprint.rectangle(0.5, 0.4)
MARGINS = Margins.of(margin=0.05, guard_margin=0.025)


@cache
def vehicle_of(name, allow_reverse=True):
    return Vehicle(replace(load_robot(name), footprint=FOOTPRINT), allow_reverse)


def plan(vehicle, world, start, goal):
    planner = Planner(vehicle, ObstacleMap(world), MARGINS)
    return finish(planner.plan(Request(start.compose(vehicle.axle), goal))).route


def local_steps(route):
    """Return each step of a route as forward + i leftward, at the step's mean heading."""
    positions, headings = route
    return np.diff(positions) * np.exp(-0.5j * (headings[1:] + headings[:-1]))


def test_an_open_floor_gives_a_straight_line():
    positions, headings = plan(vehicle_of("differential"), World(), Pose(), Place(3, 0, 0))
    assert abs(np.diff(positions)).sum() == pytest.approx(3.0)
    assert abs(headings).max() < 1e-6


@pytest.mark.parametrize("name", ["differential", "mecanum", "ackermann"])
@settings(max_examples=8, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000))
def test_a_plan_among_posts_joins_its_ends_and_keeps_clear(name, seed):
    random = np.random.default_rng(seed)
    posts = np.column_stack((random.uniform(1.2, 3.8, 6), random.uniform(-1.5, 1.5, 6), [0.1] * 6))
    start = Pose(0, 0, random.uniform(-3, 3))
    goal = Pose(5, 0, random.uniform(-3, 3))
    vehicle = vehicle_of(name)

    route = plan(vehicle, World(posts), start, Place(*goal))

    for index, end in ((0, start), (-1, goal)):
        error = route.pose(index).relative_to(end.compose(vehicle.axle))
        assert error == pytest.approx((0, 0, 0), abs=1e-6)
    poses = route.refined(vehicle.footprint.reach)
    # Plans keep 3 cm from the points of an outline, and its arcs bulge a little between them.
    assert clearance_to_circles(vehicle.footprint.bounds, *poses, posts) > 0.028


@pytest.mark.parametrize("goal", [Place(0, 1, 0), Place(-1, 0, 3.1), Place(3, 2, -1.5)])
@pytest.mark.parametrize("allow_reverse", [True, False])
def test_a_car_keeps_to_its_radius_and_does_not_slide(goal, allow_reverse):
    route = plan(vehicle_of("ackermann", allow_reverse), World(), Pose(), goal)
    steps = local_steps(route)
    radius = load_robot("ackermann").chassis.min_turning_radius
    assert (abs(np.diff(route.headings)) * radius <= abs(steps) + 1e-6).all()
    assert abs(steps.imag).max() < 0.005
    assert allow_reverse or steps.real.min() > -1e-9


def test_it_backs_out_of_a_slot_in_which_it_cannot_turn():
    walls = (box(-1, 0.4, 0.27, 0.3), box(-1, 0.4, -0.3, -0.27), box(0.35, 0.4, -0.3, 0.3))
    route = plan(vehicle_of("differential"), World(polygons=walls), Pose(), Place(2, 0, 0))
    positions, headings = route
    is_in_slot = (abs(positions.imag) < 0.27) & (positions.real > -0.7) & (positions.real < 0.3)
    assert positions.real.min() < -1
    assert max(abs(wrap_angle(heading)) for heading in headings[is_in_slot]) < 0.3


def test_the_margin_shrinks_for_a_door_that_needs_it():
    door_width = 0.4 + 2 * 0.04
    start, goal = Pose(-2, 1), Place(2, 1)
    positions, _ = plan(vehicle_of("differential"), divided_room(door_width), start, goal)
    assert positions[abs(positions.real).argmin()].imag == pytest.approx(1.0, abs=0.01)


@pytest.mark.parametrize(
    ("name", "goal", "words", "is_final"),
    [
        ("differential", Place(2, 1), "no way", False),
        ("differential", Place(-0.1, -1), "would touch", False),
        ("differential", Place(2000, 0), "1000 m away", True),
        ("synchro", Place(-1, 1, 1.0), "cannot turn", True),
    ],
)
def test_a_failure_says_why_and_whether_scans_could_help(name, goal, words, is_final):
    with pytest.raises(NoPlanError, match=words) as failure:
        plan(vehicle_of(name), divided_room(door_width=0.44), Pose(-2, 1), goal)
    assert failure.value.final == is_final
