"""The navigator among simulated people, judged by the true poses. See also benchmarks/people.py."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.people import (
    START,
    Encounter,
    Habits,
    busy_hall,
    collision_course,
    has_walked_by,
    navigate,
    robot_and_flaws,
    room,
    simulation_of,
)

from robot_kinematics import Place, Pose, Twist, load_robot
from robot_kinematics.navigation.crowding import Crowding
from robot_kinematics.navigation.rollout import Rollouts
from robot_kinematics.navigation.route import Route
from robot_kinematics.navigation.swerves import Swerves
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.safety.track import MovingObstacle
from robot_kinematics.world.moving import Person

ROBOT = load_robot("differential")
STRAIGHT = Route(np.linspace(0j, 6 + 0j, 201), np.zeros(201))


def trace(encounter, habits=None):
    """Return a trial of the differential robot, and its and the person's place at each step."""
    places = []

    def note(simulation):
        places.append((complex(*simulation.pose[:2]), simulation.body.scene.walkers[0].position))

    trial = navigate("differential", encounter, habits=habits or Habits(), each=note)
    return trial, *np.array(places).T


def test_the_robot_passes_behind_someone_who_crosses():
    person = Person([(3.0, -2.7), (3.0, 5.0)], speed=0.8)
    trial, robot, walker = trace(Encounter(room(-2, -4, 8, 6, [person]), START, Place(6, 0, 0)))
    crossing = np.argmax(robot.real > 3.0)
    assert walker[crossing].imag > robot[crossing].imag
    assert trial.has_arrived
    assert trial.gap > 0.3
    # Alone it takes 6 m at 1 m/s, and about 2 s to start and to park.
    assert trial.time < 12.0


def test_the_robot_keeps_to_one_side_of_someone_who_comes_head_on():
    person = Person([(7.0, 0.0), (-1.5, 0.0)], speed=0.8)
    trial, robot, walker = trace(Encounter(room(-2, -4, 8, 4, [person]), START, Place(6, 0, 0)))
    sides = np.sign(robot.imag[(robot.real < walker.real) & (abs(robot.imag) > 0.1)])
    assert len(set(sides)) == 1
    assert trial.has_arrived
    assert trial.gap > 0.3


def test_the_robot_goes_round_the_body_of_someone_who_stops_in_its_way():
    person = Person([(1.4, -1.0), (1.4, 0.0)], speed=0.8, radius=0.25)
    encounter = Encounter(room(-2, -3, 5, 3, [person]), START, Place(3, 0, 0))
    trial, _, _ = trace(encounter, Habits(has_legs=True))
    assert trial.has_arrived
    assert trial.gap > 0.05


def test_a_flawed_robot_gets_away_from_someone_who_stops_short_and_waits():
    robot, _ = robot_and_flaws("hobby")
    encounter = collision_course(robot, seed=2, is_head_on=True, waits=True)
    reasons = set()

    def until_past(simulation):
        reasons.add(simulation.stack.reason)
        return has_walked_by(simulation)

    trial = navigate("hobby", encounter, 2, Habits(aims=True), 30.0, until_past)
    assert trial.time < 30.0
    assert trial.gap > 0.0
    assert "waiting for someone to pass" in reasons


@pytest.mark.parametrize(("name", "seed"), [("differential", 1), ("rc_car", 3)])
def test_legs_on_a_collision_course_are_never_hit(name, seed):
    robot, _ = robot_and_flaws(name)
    encounter = collision_course(robot, seed, is_head_on=False)
    trial = navigate(name, encounter, seed, Habits(has_legs=True), each=has_walked_by)
    assert not trial.has_collided
    assert trial.gap_while_moving > 0.15


def test_the_robot_crosses_a_busy_hall():
    trial = navigate("differential", busy_hall(seed=7), habits=Habits(has_legs=True), timeout=60.0)
    assert trial.has_arrived
    assert not trial.has_collided


def test_with_nobody_near_a_rollout_costs_the_driving_time():
    rollouts = Rollouts(Vehicle(ROBOT, True), ROBOT.cruise)
    far_away = MovingObstacle(0, 50j, 1j, 0.2, 1.0, 0.0)
    (costs,) = rollouts.costs([STRAIGHT], np.array([0.0, 2.0]), 1.0, [far_away], 0.0)
    # What braking gains, speeding up again loses, so a stop costs its own length.
    assert costs == pytest.approx([6.0, 8.0], abs=0.01)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(["differential", "ackermann"]),
    st.floats(1.2, 10.0),
    st.floats(-math.pi, math.pi),
    st.floats(-0.5, 0.5),
    st.booleans(),
)
def test_every_swerve_can_be_driven_and_joins_the_route(name, length, heading, bend, is_standing):
    vehicle = Vehicle(load_robot(name), True)
    headings = heading + np.linspace(0.0, bend, 200)
    stretch = Route(np.cumsum(np.exp(1j * headings)) * length / 200, headings)
    swerves = Swerves(stretch, vehicle, 1.0, is_standing)
    assert len(swerves.offsets) > 0
    for index in range(len(swerves.offsets)):
        positions, yaws = swerves.route(index)
        assert positions[[0, -1]] == pytest.approx(stretch.positions[[0, -1]])
        assert cmath.exp(1j * yaws[-1]) == pytest.approx(cmath.exp(1j * headings[-1]))
        assert yaws[0] == heading
        steps = np.diff(positions)
        sideways = (steps * np.exp(-0.5j * (yaws[1:] + yaws[:-1]))).imag
        assert abs(sideways).max() < 0.002
        if vehicle.is_car:
            curvature_limit = 1 / load_robot(name).chassis.min_turning_radius
            assert (abs(np.diff(yaws)) <= curvature_limit * abs(steps) + 1e-9).all()


def walkers_at(places):
    return [MovingObstacle(0, place, 0j, 0.2, 1.0, 0.0) for place in places]


def test_one_walker_is_no_crowd():
    crowding = Crowding()
    crowding.count(walkers_at([0j]), 0.0)
    assert crowding.slowdowns(np.array([0j]), 10.0) == pytest.approx([1.0])


def test_a_crowd_slows_the_way_through_it_and_is_forgotten():
    crowding = Crowding()
    crowding.count(walkers_at([0j, 1j, 1, -1]), 0.0)
    within, beside, far_away = crowding.slowdowns(np.array([0j, 3 + 0j, 20 + 0j]), 10.0)
    assert within > 2 * beside > 2 * far_away
    assert far_away == pytest.approx(1.0)
    crowding.count([], 100.0)
    assert crowding.slowdowns(np.array([0j]), 10.0) == pytest.approx([1.0])


def test_a_way_round_a_distant_crowd_costs_less_than_the_way_through_it():
    """The crowd is beyond the 4 s that are predicted, so only its density can tell."""
    vehicle = Vehicle(ROBOT, True)
    through = Route(np.linspace(0j, 12 + 0j, 401), np.zeros(401))
    swerves = Swerves(through, vehicle, 1.0, is_standing=False)
    crowd = walkers_at([7 + 0.5j, 7 - 0.5j, 8 + 0.5j, 8 - 0.5j, 7.5 + 0j])
    rollouts = Rollouts(vehicle, ROBOT.cruise)
    rollouts.observe(crowd, 0.0)
    costs = rollouts.costs([through, *swerves.rough_routes], np.zeros(1), 1.0, crowd, 0.0)[:, 0]
    assert costs[1:].min() < costs[0]
    assert abs(swerves.offsets[costs[1:].argmin()]) > 2.0


def test_someone_who_tags_along_behind_does_not_keep_stopping_the_robot():
    """They come up to the robot while it stands, and then follow it as closely as they can."""
    follower = Person([(-1.6, 0.0), (9.0, 0.0)], speed=1.0, waits=True)
    simulation = simulation_of("differential", room(-3, -3, 10, 3, [follower]))
    simulation.run(3.0, lambda each: each.teleop(Twist()))
    simulation.run(6.0, lambda each: each.teleop(Twist(0.6)))
    assert not simulation.body.contacts
    assert simulation.pose.x > 0.8 * 0.6 * 6.0


def test_a_robot_with_a_dead_band_turns_at_its_goal_while_someone_waits_behind_it():
    follower = Person([(-1.0, -0.6), (4.4, 0.7)], speed=1.1, waits=True, start_time=2.0)
    encounter = Encounter(room(-5, -6, 8, 6, [follower]), START, Place(1.5, 0, 1.57))
    trial = navigate("hobby", encounter, seed=4, timeout=25.0)
    assert trial.has_arrived
    assert trial.gap > 0.05


def test_someone_who_stands_on_the_goal_is_waited_for_after_the_tracker_forgets_them():
    person = Person([(1.5, 2.0), (1.5, 0.0), (1.5, -4.0)], speed=1.1, pause=28.0)
    encounter = Encounter(room(-5, -6, 8, 6, [person]), Pose(-1.0, 0, 0), Place(1.5, 0, 1.57))
    trial = navigate("differential", encounter, timeout=50.0)
    assert trial.has_arrived
    assert not trial.has_collided
