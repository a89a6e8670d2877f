import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from support.layouts import LAYOUTS, robot_named

from robot_kinematics import InputError, Place, Pose, Status, Twist, load_robot
from robot_kinematics.control import Controller, ControlSettings, dubins, reeds_shepp
from robot_kinematics.sim import SimSettings, Simulation

GOALS = [(-2, 0, 0), (0, 0.4, 0), (0, 0, math.pi), (2, -2.2, 2)]
poses = st.builds(Pose, *[st.integers(-400, 400).map(lambda n: n / 97)] * 3)


def park(robot, goal, settings=None, delay=0.0):
    simulation, twists = (
        Simulation(
            robot, settings=SimSettings(delay=delay), controller=Controller(robot, settings)
        ),
        [],
    )
    simulation.set_goal(Place(*goal))
    outcome = simulation.run(60, lambda each: twists.append(each.body.plant.twist))
    assert outcome.status == Status.SUCCEEDED, outcome.reason
    assert math.dist(outcome.pose[:2], goal[:2]) < 0.01
    assert goal[2] is None or abs(
        math.remainder(outcome.pose.yaw - goal[2], math.tau)
    ) < math.radians(1)
    return np.array(twists)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_chassis_parks_from_any_side(name):
    robot = robot_named(name)
    for x, y, yaw in [*GOALS, (1, 1, None)]:
        park(robot, (x, y, yaw if robot.chassis.can_turn else 0))


@pytest.mark.parametrize("name", ["differential", "ackermann", "mecanum"])
def test_reversing_can_be_forbidden_even_with_delay(name):
    for goal in GOALS:
        assert (
            park(load_robot(name), goal, ControlSettings(allow_reverse=False), 0.06)[:, 0].min()
            > -1e-9
        )


@pytest.mark.parametrize("name", ["differential", "tricycle"])
def test_success_waits_for_commands_that_are_still_on_their_way(name):
    for goal in np.random.default_rng(1).uniform(-1.5, 1.5, (6, 3)) * (1, 1, 2):
        park(load_robot(name), goal, delay=0.3)


@pytest.mark.parametrize("name", ["differential", "ackermann", "mecanum", "tricycle"])
@pytest.mark.parametrize(("delay", "declared"), [(0.5, 0.5), (0.3, 0.25), (0.3, 0.36)])
def test_a_long_delay_is_made_up_for_once_it_is_roughly_declared(name, delay, declared):
    for goal in GOALS[1:]:
        park(load_robot(name), goal, ControlSettings(latency=declared), delay)


def test_a_robot_that_is_held_short_of_the_goal_is_not_predicted_into_success():
    controller = Controller(load_robot("differential"), ControlSettings(latency=0.5))
    controller.set_goal(Place(0.01, 0, 0))
    for index in range(1500):
        controller.step(index / 50, Pose(), Twist())
    assert controller.status == Status.ABORTED


def test_no_chatter_and_holonomic_robots_move_and_turn_at_once():
    for goal in GOALS:
        speeds = park(load_robot("differential"), goal)[:, 0]
        assert np.count_nonzero(np.diff(np.sign(speeds[abs(speeds) > 1e-6]))) <= 1
    assert (abs(park(load_robot("mecanum"), (0, 1, 1.5))[20, 1:]) > 0.1).all()


def test_synchro_refuses_a_heading():
    simulation = Simulation(load_robot("synchro"))
    simulation.set_goal(Place(1, 0, 1))
    outcome = simulation.run(5)
    assert (outcome.status, outcome.pose) == (Status.ABORTED, Pose())
    assert "cannot turn" in outcome.reason


@pytest.mark.parametrize("gains", [{"k_rho": 0}, {"k_beta": 0}, {"k_rho": 3, "k_alpha": 2}])
def test_unstable_gains_are_refused(gains):
    with pytest.raises(InputError, match="unstable"):
        ControlSettings(**gains)


def test_no_progress_fails_with_one_last_zero():
    controller = Controller(load_robot("differential"))
    controller.set_goal(Place(1, 0, 0))
    commands = [controller.step(index / 10, Pose(), Twist()) for index in range(120)]
    assert controller.status == Status.ABORTED
    assert commands[commands.index(None) - 1] == Twist()
    assert commands.index(None) == pytest.approx(102, abs=2)


@given(poses, poses)
def test_car_curves_arrive_and_agree_with_rsplan(start, goal):
    rsplan = pytest.importorskip("rsplan", reason="rsplan is not installed")
    both, forward = reeds_shepp(start, goal, 0.8), dubins(start, goal, 0.8)
    for curve in (both, forward):
        assert curve.end.relative_to(goal) == pytest.approx((0, 0, 0), abs=1e-7)
    assert all(length > 0 for _, length in forward.segments)
    assert both.length <= forward.length + 1e-9
    if start.distance_to(goal) > 0.01:
        assert both.length == pytest.approx(
            rsplan.path(start, goal, 0.8, 0, 1.0, 0).total_length, abs=1e-6
        )


@pytest.mark.parametrize(
    ("goal", "length"),
    [
        ((4, 0, 0), 4),
        ((0, 2, math.pi), math.pi),
        ((0, 0, math.pi), 7 * math.pi / 3),
        ((-1, 0, 0), math.tau + 1),
        ((2, 2, 0), math.pi),
    ],
)
def test_dubins_known_lengths(goal, length):
    assert dubins(Pose(), Pose(*goal), 1.0).length == pytest.approx(length)


@pytest.mark.parametrize(
    "goal", [Pose(3, 1, 2), Pose(0.3, -0.4, 2.5), Pose(-2, 1.5, -1), Pose(1, 1.2, -2)]
)
def test_dubins_agrees_with_a_numerical_search_of_its_six_words(goal):
    def miss(lengths, word):
        pose = Pose()
        for curvature, length in zip(word, lengths, strict=True):
            pose = pose.advance(Twist(1, 0, curvature), length)
        return pose.relative_to(goal)

    words = [(a, 0, b) for a in (1, -1) for b in (1, -1)] + [(1, -1, 1), (-1, 1, -1)]
    guesses = [(a, 4.0, b) for a in (1, 4) for b in (1, 4)]
    fits = [
        least_squares(miss, g, bounds=(0, 12), args=(w,), max_nfev=40)
        for w in words
        for g in guesses
    ]
    shortest = min(fit.x.sum() for fit in fits if fit.cost < 1e-10)
    assert dubins(Pose(), goal, 1.0).length == pytest.approx(shortest, abs=1e-3)
