"""Gaits, balance and stops, on perfect servos."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from support.legs import Echo, legged_robot

from robot_kinematics import InputError, Limits, Place, Status, Twist
from robot_kinematics.legged.walker import Walker
from robot_kinematics.stack import Stack

LIFTED = 1e-5
FORWARD = Twist(0.2)
# The legs of the bundled robots that the textbooks lift together.
GROUPS = {
    ("quadruped", "trot"): [{"front_left", "rear_right"}, {"front_right", "rear_left"}],
    ("quadruped", "pace"): [{"front_left", "rear_left"}, {"front_right", "rear_right"}],
    ("quadruped", "bound"): [{"front_left", "front_right"}, {"rear_left", "rear_right"}],
    ("quadruped", "crawl"): [{"front_left"}, {"front_right"}, {"rear_left"}, {"rear_right"}],
    ("hexapod", "tripod"): [
        {"front_left", "middle_right", "rear_left"},
        {"front_right", "middle_left", "rear_right"},
    ],
    ("hexapod", "wave"): [
        {f"{place}_{side}"} for place in ("front", "middle", "rear") for side in ("left", "right")
    ],
}


def standing(name, **options):
    echo = Echo(replace(legged_robot(name), sensors=()), **options)
    echo.hold(None, 0.8)
    return echo


def lifted_together(echo, heights):
    names = np.array([leg.name for leg in echo.body.legs])
    return {frozenset(names[row > LIFTED]) for row in heights} - {frozenset()}


def is_standing_still(echo, heights):
    return abs(heights[-10:]).max() < LIFTED and not echo.joint_speeds[-10:].any()


@pytest.mark.parametrize(("name", "gait"), GROUPS)
def test_each_gait_lifts_its_own_legs_even_after_a_change_and_then_stops(name, gait):
    others = [each for robot, each in GROUPS if robot == name and each != gait]
    echo = standing(name, parameters={"gait": others[0]})
    echo.hold(FORWARD, 1.0)
    echo.stack.set_gait(gait)
    changing = echo.hold(FORWARD, 4.5)
    assert (changing < LIFTED).sum(axis=1).min() >= 2
    assert lifted_together(echo, echo.hold(FORWARD, 2.5)) == set(map(frozenset, GROUPS[name, gait]))
    assert is_standing_still(echo, echo.hold(Twist(), 5.0))
    assert echo.joint_speeds.max() < 1.001 * echo.body.joints[0].max_speed
    # No foot on the floor ever jumps: the sway at most doubles the commanded speed.
    feet = np.array(echo.feet)
    is_down = feet[:, :, 2] < feet[0, :, 2] + LIFTED
    speeds = np.linalg.norm(np.diff(feet, axis=0), axis=2) / echo.period
    assert speeds[is_down[1:] & is_down[:-1]].max() < 2 * FORWARD.vx


def test_feet_that_are_down_obey_the_equation_of_a_wheel():
    echo = standing("hexapod", rate=100.0)
    twist = Twist(0.06, -0.04, 0.2)
    echo.hold(twist, 2.0)
    is_down = echo.hold(twist, 1.0) < LIFTED
    feet = np.array(echo.feet[-len(is_down) :])
    velocities = np.diff(feet[:, :, :2], axis=0) / echo.period
    x, y = feet[1:, :, 0], feet[1:, :, 1]
    expected = -np.stack((twist.vx - twist.w * y, twist.vy + twist.w * x), axis=-1)
    # The balls of the feet roll, which accounts for up to 7% of their speed.
    assert abs(velocities - expected)[is_down[1:] & is_down[:-1]].max() < 0.008


@pytest.mark.parametrize("name", ["quadruped", "go1"])
def test_the_crawl_is_statically_stable_at_every_step_of_any_commands(name):
    robot = replace(legged_robot(name), sensors=())
    echo = Echo(robot, parameters={"gait": "crawl"})
    stream = random.Random(1)
    for _ in range(14):
        twist = Twist(*(stream.uniform(-size, size) for size in (0.2, 0.2, 0.6)))
        echo.stack.set_emergency_stop(stream.random() < 0.15)
        heights = echo.hold(twist, stream.uniform(0.3, 3.0))
        for feet, row in zip(echo.feet[-len(heights) :: 2], heights[::2], strict=True):
            hull = ConvexHull(np.array(feet)[row < LIFTED, :2])
            assert (hull.equations @ (*robot.balance_point, 1.0)).max() < -0.02 * echo.body.height
    assert np.ptp(np.array(echo.feet)[:, :, 2], axis=0).min() > 0.9 * echo.body.step_height


def test_a_foothold_out_of_reach_slows_the_robot_along_its_curve():
    robot = legged_robot("quadruped")
    body = robot.legged
    walker = Walker(body, robot.balance_point, body.gait())
    shares = []
    for _ in range(600):
        before = [foot.posture.foot for foot in walker.feet]
        shares.append(walker.step(Twist(3.0, 1.0, 2.0), 0.002))
        for foot, old in zip(walker.feet, before, strict=True):
            assert math.dist(foot.posture.foot, old) < 0.02
            assert abs(complex(*foot.posture.foot[:2]) - foot.home) <= body.reach + 1e-5
    assert 0.05 < np.mean(shares) < 0.5

    echo = Echo(replace(robot, limits=Limits(acceleration=1.0), sensors=()))
    echo.hold(Twist(30.0, 0.0, 30.0), 3.0)
    x, y, _ = echo.stack.pose
    assert math.hypot(x, y - 1.0) == pytest.approx(1.0, abs=0.02)
    assert x > 0.3


@pytest.mark.parametrize("cause", ["silence", "stop", "tilt", "nan"])
@pytest.mark.parametrize("walked", [0.6, 0.68])
def test_a_halt_at_any_phase_sets_every_foot_down_and_holds_the_body_up(cause, walked):
    echo = standing("quadruped")
    echo.hold(Twist(0.4), walked)
    if cause == "stop":
        echo.stack.set_emergency_stop(True)
    elif cause == "tilt":
        echo.stack.read_attitude(0.3, -0.3)
    command = {"silence": None, "nan": Twist(math.nan)}.get(cause, Twist(0.4))
    assert is_standing_still(echo, echo.hold(command, 0.5 if cause in ("stop", "tilt") else 2.0))
    assert len(echo.stack.step(echo.now).positions) == 12


def test_a_tilted_robot_says_so_and_walks_again_only_when_level_and_let_go():
    echo = standing("quadruped")
    echo.stack.read_attitude(0.0, 0.34)
    assert echo.hold(FORWARD, 0.6).max() > 0.02
    echo.stack.read_attitude(0.0, 0.36)
    echo.hold(FORWARD, 0.5)
    assert "tilted" in echo.stack.reason
    echo.stack.read_attitude(0.0, 0.0)
    assert is_standing_still(echo, echo.hold(FORWARD, 1.5))
    echo.hold(Twist(), 1.6)
    assert echo.hold(FORWARD, 0.6).max() > 0.02
    assert "tilted" not in echo.stack.reason


@pytest.mark.parametrize("start", [(0.0, 0.0, 0.0), (0.5, 1.4, -2.7), (-0.3, 2.2, -0.5)])
def test_it_rises_gently_from_wherever_the_joints_are_before_it_walks(start):
    robot = replace(legged_robot("quadruped"), sensors=())
    echo = Echo(robot, dict(zip(robot.legged.joint_names, start * 4, strict=True)))
    while echo.commands[-1:] != [pytest.approx(list(robot.legged.stance.values()), abs=1e-4)]:
        echo.hold(FORWARD, 0.02)
        assert echo.now < 5.0
    assert echo.commands[0] == pytest.approx(start * 4)
    assert echo.joint_speeds.max() < 1.5
    assert echo.hold(FORWARD, 1.0).max() > 0.02


def test_nothing_is_commanded_until_every_joint_has_reported():
    robot = legged_robot("quadruped")
    names, stack = robot.legged.joint_names, Stack(replace(robot, sensors=()))
    for now in np.arange(0.0, 3.0, 0.05):
        stack.read_joints(names, [0.1] * 11 + [math.nan], now)
        assert stack.step(now).positions == {}
    assert "rear_right_knee" in stack.reason
    stack.read_joints(names[-1:], [0.1], 3.0)
    assert list(stack.step(3.0).positions.values()) == pytest.approx([0.1] * 12, abs=0.01)


def test_legs_that_lost_their_power_rise_gently_again():
    echo = standing("quadruped")
    echo.now += 1.0
    echo.angles = dict(zip(echo.angles, (0.0, 1.35, -2.7) * 4, strict=True))
    echo.commands.clear()
    assert is_standing_still(echo, echo.hold(None, 2.0))
    assert echo.stack.reason == ""
    assert echo.commands[0] == pytest.approx((0.0, 1.35, -2.7) * 4, abs=0.02)
    assert echo.joint_speeds.max() < 1.5


def test_a_gait_for_other_legs_is_refused_with_those_that_suit():
    with pytest.raises(InputError, match=r"6 legs has no 'gait' 'trot'.*tripod"):
        Stack(legged_robot("hexapod"), parameters={"gait": "trot"})


def test_a_goal_that_a_tilt_stops_names_the_tilt():
    echo = standing("quadruped")
    echo.stack.read_attitude(0.0, 0.5)
    echo.stack.set_goal(Place(1.0, 0.0))
    echo.hold(None, 11.0)
    assert echo.stack.status == Status.ABORTED
    assert "tilted past the 'max_tilt'" in echo.stack.reason
