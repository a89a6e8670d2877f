import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.layouts import LAYOUTS, robot_named

from robot_kinematics import Twist, load_robot
from robot_kinematics.chassis.drive import Drive

STEP = 0.02


def history(robot, commands, steps=25):
    drive, states = Drive(robot.chassis, robot.limits), []
    for command in commands:
        drive.command(command)
        for _ in range(steps):
            states.append((drive.step(len(states) * STEP), drive.twist))
    return states


@pytest.mark.parametrize("name", LAYOUTS)
@settings(max_examples=10)
@given(
    commands=st.lists(
        st.builds(Twist, *[st.integers(-30, 30).map(lambda n: n / 10)] * 3), min_size=2, max_size=4
    )
)
def test_every_limit_holds_and_the_wheels_agree(name, commands):
    robot = robot_named(name)
    chassis, limits, slack = robot.chassis, robot.limits, 1 + 1e-6
    for (old, before), (motion, twist) in pairwise(history(robot, commands)):
        assert twist.speed <= limits.speed * slack
        assert abs(twist.w) <= limits.turn_rate * slack
        assert chassis.forward(*motion) == pytest.approx(
            twist, abs=0.15 if chassis.castor_joints else 0.04
        )
        if not chassis.castor_joints:
            assert math.dist(twist[:2], before[:2]) <= limits.acceleration * STEP * slack
            assert abs(twist.w - before.w) <= limits.turn_acceleration * STEP * slack
        for wheel in chassis.wheels:
            assert abs(motion.speeds.get(wheel.joint, 0)) <= wheel.top_speed * slack
            if wheel.type == "steered":
                angle = motion.steering[wheel.steering_joint]
                assert abs(angle) <= (wheel.steering_limit or math.pi) * slack
                assert (
                    abs(angle - old.steering[wheel.steering_joint])
                    <= wheel.steering_rate * STEP * slack
                )


def test_limits_keep_the_curve():
    for _, twist in history(load_robot("differential"), [Twist(3, 0, 6)], 100)[1:]:
        assert twist.w == pytest.approx(2 * twist.vx)
    assert twist.vx > 0.9


def test_steered_wheels_reverse_wait_and_hold():
    states = [motion for motion, _ in history(load_robot("swerve"), [Twist(0.3), Twist(-0.3)])]
    assert all(angle == 0 for motion in states for angle in motion.steering.values())
    assert all(speed < 0 for speed in states[-1].speeds.values())
    states = [motion for motion, _ in history(load_robot("swerve"), [Twist(0, 0.3), Twist()])]
    for motion in states:
        is_aimed = all(abs(abs(angle) - math.pi / 2) < 1e-9 for angle in motion.steering.values())
        assert is_aimed or not any(motion.speeds.values())
    assert states[-1].steering == states[24].steering


def test_a_twist_that_is_not_finite_halts_and_an_impossible_one_is_flagged():
    robot = load_robot("differential")
    drive = Drive(robot.chassis, robot.limits)
    assert drive.command(Twist(0.2, 0.2))
    assert drive.altered
    drive.step(0.0)
    assert not drive.command(Twist(math.nan))
    assert not any(drive.step(STEP).speeds.values())
