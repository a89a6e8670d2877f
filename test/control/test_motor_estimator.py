"""The motor estimator, on a plant of its own that is integrated in fine Euler steps."""

import math
from collections import deque
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot_kinematics import InputError, Limits, Pose, Twist, load_robot, save_robot
from robot_kinematics.control.motor_estimator import MotorEstimator
from robot_kinematics.control.motor_model import MotorModel
from robot_kinematics.control.response_fit import FittedResponse
from robot_kinematics.control.smith_predictor import SmithPredictor
from robot_kinematics.robot.motors import MotorResponse

ROBOT = replace(load_robot("differential"), limits=Limits(speed=1.0, acceleration=1.0))
STEP = 0.02
SUBSTEPS = 10


def drive(command_at, seconds, delay=0.0, lag=0.0, dead_band=0.0, tick=0.0, held=None, robot=ROBOT):
    """Drive straight. Return the estimator, and its response at each step."""
    estimator = MotorEstimator(robot)
    on_the_way = deque([0.0] * round(delay / STEP))
    ramped = speed = x = 0.0
    responses = []
    for index in range(round(seconds / STEP)):
        now = index * STEP
        estimator.locate(Pose(tick * math.floor(x / tick) if tick else x), now)
        estimator.command(Twist(command_at(now)), now)
        responses.append(estimator.response)
        ramped += max(-STEP, min(STEP, command_at(now) - ramped))
        on_the_way.append(ramped)
        target = on_the_way.popleft()
        if abs(target) < dead_band:
            target = 0.0
        for _ in range(SUBSTEPS):
            speed += (target - speed) * (min(STEP / SUBSTEPS / lag, 1.0) if lag else 1.0)
            if held and held[0] <= now < held[1]:
                speed = 0.0
            x += speed * STEP / SUBSTEPS
    return estimator, responses


@pytest.mark.parametrize("speed", [0.05, 0.5])
def test_an_ideal_robot_is_known_within_half_a_second_and_the_ramp_is_no_lag(speed):
    _, responses = drive(lambda _: speed, 0.5)
    assert responses[0] == MotorResponse()
    assert responses[-1] == MotorResponse(0.0, 0.0)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.integers(0, 20), st.floats(0, 0.25), st.sampled_from([0, 0.002, 0.016]), st.floats(0.2, 0.8)
)
def test_the_reaction_time_is_never_much_too_short(delay_steps, lag, tick, speed):
    delay = delay_steps * STEP
    _, responses = drive(lambda now: speed if now < 2 else 0.0, 4, delay, lag, 0.03, tick)
    known = [each.reaction_time for each in responses if each.reaction_time is not None]
    assert min(known) > delay + lag - 0.1
    assert known[-1] == pytest.approx(delay + lag, abs=0.06)


@pytest.mark.parametrize("tick", [0.002, 0.016])
def test_the_resolution_is_inferred(tick):
    estimator, _ = drive(lambda now: 0.3 - 0.07 * now, 4, tick=tick)
    assert 0.7 * tick < estimator.resolution.position < 1.5 * tick


def test_a_dead_band_is_learnt_from_the_command_that_ends_a_stall():
    estimator, _ = drive(lambda now: 0.04 if now < 2 else 0.06, 3, dead_band=0.05)
    assert (estimator.dead_band, estimator.response.min_speed) == pytest.approx((0.04, 0.06))


@pytest.mark.parametrize("held", [(0, 3), (1.5, 4)])
def test_a_blocked_wheel_is_neither_a_dead_band_nor_a_delay(held):
    def command_at(now):
        return 0.05 if now < 1.2 else 0.3 + 0.2 * math.sin(3 * now)

    estimator, _ = drive(command_at, 8, delay=0.1, held=held)
    assert (estimator.dead_band, estimator.response.min_speed) == (0, None)
    assert estimator.response.reaction_time == pytest.approx(0.1, abs=0.03)


@pytest.mark.parametrize(("trips", "min_speed"), [(1, None), (2, 0.11)])
def test_a_wide_dead_band_is_kept_only_if_it_is_found_twice(trips, min_speed):
    def command_at(now):
        seconds_into_trip = now % 8
        if seconds_into_trip < 2:
            return 0.09
        return 0.11 if seconds_into_trip < 3 else 0.4

    estimator, responses = drive(command_at, 8 * trips, dead_band=0.1)
    assert responses[round(3 / STEP)].min_speed == pytest.approx(0.11)
    assert estimator.response.min_speed == pytest.approx(min_speed)


def test_a_robot_that_never_moves_stays_unknown():
    estimator, _ = drive(lambda _: 0.3, 4, held=(0, 4))
    assert estimator.response == MotorResponse()
    assert estimator.stall.is_blocked


def test_what_the_robot_file_gives_wins_and_is_saved(tmp_path):
    robot = replace(ROBOT, motors=MotorResponse(delay=0.1, min_speed=0.0))
    save_robot(robot, tmp_path / "robot.yaml")
    assert load_robot(tmp_path / "robot.yaml").motors == robot.motors
    estimator, _ = drive(lambda _: 0.4, 2, delay=0.1, lag=0.2, robot=robot)
    assert estimator.response == MotorResponse(0.1, 0.2, 0.0)


def test_a_delay_in_milliseconds_is_refused_with_its_line(tmp_path):
    path = tmp_path / "robot.yaml"
    path.write_text(
        "drive: differential\nwheel_radius: 0.05\nwheel_separation: 0.3\nmotors:\n  delay: 200\n"
    )
    with pytest.raises(InputError, match=r"5.*'delay' is 200"):
        load_robot(path)


def test_a_clock_that_goes_back_keeps_what_was_learnt():
    estimator, _ = drive(lambda _: 0.4, 2, delay=0.2)
    for index in range(50):
        estimator.locate(Pose(), index * STEP)
        estimator.command(None, index * STEP)
    assert estimator.response.delay == pytest.approx(0.2)


@pytest.mark.parametrize("name", ["differential", "omni3", "ackermann"])
def test_the_motor_model_undoes_its_own_effect(name):
    robot = load_robot(name)
    wheels = MotorEstimator(robot).wheels
    model = MotorModel(robot.chassis, wheels)
    gains = tuple(0.95 + 0.05 * index for index in range(len(wheels.joints)))
    model.update(FittedResponse(0.0, 0.0, gains, 0.03, 0.0), dead_band=0.03)
    wanted = Twist(0.3, 0.0, 0.4)
    assert model.command_for(wanted) != pytest.approx(wanted, abs=0.005)
    assert model.effect_of(model.command_for(wanted)) == pytest.approx(wanted)
    assert model.effect_of(Twist(0.02)) == Twist()


def test_a_lagging_robot_is_predicted_where_it_will_come_to_rest():
    delay, lag, speed, now = 0.2, 0.25, 0.5, 0.4
    predictor = SmithPredictor(MotorModel(ROBOT.chassis, MotorEstimator(ROBOT).wheels))
    for index in range(20):
        predictor.record(index * STEP, Twist(speed))
    answering = now - delay
    measured = speed * (answering - lag * (1 - math.exp(-answering / lag)))
    pose, _ = predictor.predict(now, delay, lag, Pose(measured))
    assert pose == pytest.approx((speed * now, 0, 0))


def test_gaps_in_odometry_teach_no_dead_band_and_show_no_block():
    """The robot moves only while odometry is silent, as when both follow an overloaded computer."""
    estimator = MotorEstimator(ROBOT)
    x = 0.0
    for index in range(400):
        now = index * STEP
        is_silent = now % 1.2 > 0.3
        speed = 0.08 if 0.25 < now % 1.2 < 0.8 else 0.0
        if not is_silent:
            estimator.locate(Pose(x), now)
        estimator.command(Twist(speed), now)
        x += estimator.ramped.vx * STEP
        assert estimator.dead_band == 0.0
        assert not estimator.blocked_joints
