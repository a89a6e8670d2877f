"""The calibration pattern, and what must hold before it is driven."""

from dataclasses import replace

import pytest

from robot_kinematics import Pose, Status, Twist, load_robot
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import STOP
from robot_kinematics.self_calibration.pattern import CalibrationPattern
from robot_kinematics.self_calibration.preflight import Preflight

PERIOD = 0.1


def drive(robot, answer=lambda twist, pose: twist):
    """Return the pattern and the poses, on a robot whose true twist is `answer`'s."""
    pattern = CalibrationPattern(robot)
    poses = [Pose()]
    while not pattern.status.is_finished:
        now = PERIOD * len(poses)
        assert now < 120
        pattern.locate(poses[-1], now)
        poses.append(poses[-1].advance(answer(pattern.step(now), poses[-1]), PERIOD))
    assert pattern.step(now + PERIOD) == STOP
    return pattern, poses


@pytest.mark.parametrize("name", ["differential", "ackermann", "mecanum", "synchro", "tricycle"])
def test_it_keeps_within_three_metres_and_takes_about_a_minute(name):
    robot = load_robot(name)
    pattern, poses = drive(robot)
    assert (pattern.status, pattern.progress) == (Status.SUCCEEDED, 1.0)
    furthest = max(pose.distance_to(Pose()) for pose in poses)
    assert 0.5 < furthest < 1.5 - robot.footprint.reach
    assert 40 < PERIOD * len(poses) < 80


def test_an_obstacle_only_shortens_a_stroke():
    def held_ahead(twist, pose):
        return STOP if pose.x > 0.5 and twist.vx > 0 else twist

    pattern, _ = drive(load_robot("differential"), held_ahead)
    assert pattern.status == Status.SUCCEEDED
    assert pattern.blocked_moves > 0


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda twist, pose: STOP, "motors are on"),
        (lambda twist, pose: twist.scaled(-1), "check-hardware"),
        (lambda twist, pose: Twist(-twist.vx, 0.0, twist.w), "check-hardware"),
    ],
)
def test_a_robot_that_does_not_obey_is_stopped_near_its_start(answer, cause):
    pattern, poses = drive(load_robot("differential"), answer)
    assert pattern.status == Status.ABORTED
    assert cause in pattern.reason
    assert poses[-1].distance_to(Pose()) < 0.6


def test_stale_odometry_stops_the_robot():
    pattern = CalibrationPattern(load_robot("differential"))
    for now in (0.0, 2.0):
        pattern.locate(Pose(), now)
        twist = pattern.step(now)
    assert twist != STOP
    assert pattern.step(2.6) == STOP
    pattern.step(5.0)
    assert "odometry has stopped" in pattern.reason


def test_it_needs_a_lidar_and_enough_space():
    robot = load_robot("differential")
    with pytest.raises(InputError, match="has no lidar"):
        CalibrationPattern(replace(robot, sensors=()))
    with pytest.raises(InputError, match="too small"):
        CalibrationPattern(robot, space=1.0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"is_guard_on": None}, "no arbiter answers"),
        ({"is_guard_on": False}, "guard is off"),
        ({"is_stopped": True}, "emergency stop"),
        ({"joint_offset": None}, "'joint_states'"),
        ({"scan_offset": None}, "lidar's driver"),
        ({"scan_frame": "lds"}, "frame is 'lds'"),
        ({"scan_offset": -3600.0}, "one clock"),
    ],
)
def test_the_preflight_names_what_forbids_the_drive(change, cause):
    lidar = load_robot("differential").lidars[0]
    ready = Preflight(lidar, True, True, False, True, 0.0, -0.2, lidar.name)
    assert ready.problem == ""
    assert cause in replace(ready, **change).problem
