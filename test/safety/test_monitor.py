"""The collision monitor and its parts, on scans that are made by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robot_kinematics import Pose, Scan, Twist, load_robot
from robot_kinematics.geometry import STOP
from robot_kinematics.robot.motors import MotorResponse
from robot_kinematics.robot.sensors import Bumper
from robot_kinematics.safety.monitor import CollisionMonitor
from robot_kinematics.safety.range_noise import RangeNoise
from robot_kinematics.safety.scan_filter import ScanFilter
from robot_kinematics.safety.settings import GuardSettings
from robot_kinematics.safety.stopping import Motors, Outlook, ResponseBounds, StopPredictor
from robot_kinematics.safety.sweep import free_time
from robot_kinematics.safety.veer import VeerEstimator

ROBOT = load_robot("differential")
MOUNT = ROBOT.lidars[0].mount
BEARINGS = -math.pi + math.tau / 360 * np.arange(360)
FORWARD = Twist(0.3)


def scan_of(ranges, **changes):
    return replace(Scan(np.array(ranges), -math.pi, math.tau / 360, 0.05, 8.0, MOUNT), **changes)


def round_room(radius=2.0):
    return np.full(360, radius)


def wall_ahead(distance):
    """Return the ranges of a wall at a distance from the lidar, or one distance for each beam."""
    return np.where(np.cos(BEARINGS) > 0.3, distance / np.cos(BEARINGS), math.inf)


def new_monitor(robot=ROBOT, **values):
    return CollisionMonitor(robot, GuardSettings(**values))


def drive_straight(monitor, speed, until):
    for time in np.arange(0.0, until + 1e-9, 0.02):
        monitor.locate(Pose(speed * time), Twist(speed), time, time)


def at_rest(monitor, ranges, now):
    monitor.locate(Pose(), STOP, now, now)
    monitor.sense("laser", scan_of(ranges), now, now)


def test_each_beam_is_placed_at_the_pose_of_its_own_time():
    monitor = new_monitor()
    drive_straight(monitor, 1.0, until=1.0)
    beam_times = 0.5 + 0.2 / 360 * np.arange(360)
    scan = scan_of(wall_ahead(2.0 - MOUNT.x - beam_times), time_increment=0.2 / 360)
    monitor.sense("laser", scan, 1.0, 0.5)
    assert monitor.points(1.0)[:, 0] == pytest.approx(1.0, abs=1e-6)


@pytest.mark.parametrize(
    ("stamp_at", "words"), [(lambda now: 0.0, "repeats one stamp"), (lambda now: now - 1, "1.0 s")]
)
def test_frozen_or_late_stamps_stop_the_robot(stamp_at, words):
    monitor = new_monitor()
    for now in np.arange(0.0, 0.7, 0.1):
        monitor.sense("laser", scan_of(round_room()), now, stamp_at(now))
    verdict = monitor.limit(FORWARD, 0.6)
    assert verdict.twist == STOP
    assert words in verdict.fault


@pytest.mark.parametrize("value", [0.0, math.nan])
@pytest.mark.parametrize("stray_return", [math.nan, 1.0])
def test_a_lidar_that_goes_blank_among_walls_stops_the_robot(value, stray_return):
    monitor = new_monitor()
    at_rest(monitor, round_room(), 0.0)
    for now in np.arange(0.1, 0.75, 0.1):
        ranges = np.full(360, value)
        ranges[round(100 * now)] = stray_return
        at_rest(monitor, ranges, now)
    assert "no valid reading" in monitor.limit(FORWARD, now).fault


def test_a_near_point_at_the_rear_does_not_shrink_the_margin_ahead():
    ranges = wall_ahead(0.11 + 0.02)
    ranges[:3] = 0.31 + 0.002
    monitor = new_monitor()
    at_rest(monitor, ranges, 0.0)
    assert monitor.limit(FORWARD, 0.0).twist == STOP


def test_a_phantom_is_kept_from_behaviours_and_blocks_for_one_scan_only():
    monitor = new_monitor()
    with_phantom = round_room()
    with_phantom[180] = 0.13
    at_rest(monitor, round_room(), 0.0)
    at_rest(monitor, with_phantom, 0.1)
    assert monitor.limit(FORWARD, 0.1).twist == STOP
    assert len(monitor.points(0.1)) == 359
    at_rest(monitor, round_room(), 0.2)
    assert monitor.limit(FORWARD, 0.2).twist == FORWARD


def test_posts_are_the_robot_but_a_later_intruder_blocks():
    ranges = round_room()
    ranges[176:184] = 0.08
    monitor = new_monitor()
    for step in range(15):
        at_rest(monitor, ranges, step / 10)
    assert monitor.limit(FORWARD, 1.4).twist == FORWARD
    ranges[200:210] = 0.08
    at_rest(monitor, ranges, 1.5)
    verdict = monitor.limit(FORWARD, 1.5)
    assert verdict.twist == STOP
    assert "ignore_inside" in verdict.reason


def test_a_post_that_noise_first_puts_outside_the_footprint_does_not_block():
    ranges = np.full(360, math.inf)
    monitor = new_monitor()
    # The front is 0.11 m from the lidar.
    for step, reading in enumerate((0.135, 0.1, 0.1, 0.1)):
        ranges[179:182] = reading + np.array((0.0, 0.01, 0.0))
        at_rest(monitor, ranges.copy(), step / 10)
    assert monitor.limit(FORWARD, 0.3).twist == FORWARD


def test_a_reset_of_odometry_moves_no_obstacle():
    monitor = new_monitor()
    at_rest(monitor, wall_ahead(1.0), 0.0)
    monitor.locate(Pose(7.0, -3.0, 2.0), STOP, 0.02, 0.02)
    assert monitor.points(0.02)[:, 0] == pytest.approx(1.0 + MOUNT.x)


def test_a_bumper_that_reports_once_blocks_until_it_is_released():
    monitor = new_monitor(replace(ROBOT, sensors=(Bumper("front", "front", 0.21, length=0.001),)))
    monitor.sense("front", True, 0.0, 0.0)
    # Odometry drifts, as when the wheels slip.
    monitor.locate(Pose(-0.2), STOP, 100.0, 100.0)
    assert monitor.limit(FORWARD, 100.0).twist == STOP
    assert monitor.limit(Twist(-0.3), 100.1).twist == Twist(-0.3)
    monitor.sense("front", False, 101.0, 101.0)
    assert monitor.limit(FORWARD, 101.0).twist == FORWARD


def test_known_motors_allow_more_speed_and_guard_latency_is_a_floor():
    speeds = []
    quick = MotorResponse(0.0, 0.0, 0.0)
    for response, latency in ((quick, 0.2), (MotorResponse(), 0.2), (quick, 2.0)):
        monitor = new_monitor(guard_latency=latency)
        monitor.response = response
        at_rest(monitor, wall_ahead(0.11 + 0.5), 0.0)
        speeds.append(monitor.limit(Twist(1.0), 0.0).twist.vx)
    assert speeds[0] > speeds[1] > speeds[2] > 0.0
    assert 2.0 * speeds[2] < 0.5


def test_a_measured_speed_that_no_command_explains_is_braked():
    monitor = new_monitor()
    monitor.locate(Pose(), Twist(1.0), 0.0, 0.0)
    monitor.sense("laser", scan_of(wall_ahead(0.11 + 0.4)), 0.0, 0.0)
    assert monitor.limit(Twist(0.1), 0.0).twist == STOP


@pytest.mark.parametrize("motors", [Motors(0.0, 0.0), Motors(0.4, 0.0), Motors(0.3, 0.25)])
def test_the_predicted_stop_has_the_textbook_length(motors):
    predictor = StopPredictor(ROBOT)
    for now in np.arange(0.0, 3.0, 0.02):
        predictor.record(Twist(0.8), now)
    outlook = Outlook(3.0, 3.0, STOP, ResponseBounds(motors, motors, 0.0), hold=0.1)
    end = predictor.paths(Twist(0.8), outlook).positions[0, -1]
    expected = 0.8 * (motors.delay + motors.lag + 0.1) + 0.8**2 / (2 * 0.9 * 1.5)
    assert end == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("true_veer", [0.0, 0.2])
def test_the_veer_bound_settles_just_above_the_true_veer(true_veer):
    estimator = VeerEstimator(ROBOT.chassis)
    for now in np.arange(0.0, 8.0, 0.05):
        pose = Pose().advance(Twist(0.5, 0.0, 0.5 * true_veer), now)
        estimator.observe(Twist(0.5), pose, MotorResponse(0.0, 0.0), now)
    # Radii that differ by 2% on a track of 0.32 m cannot be seen in odometry.
    assert estimator.curvature == pytest.approx(true_veer + 0.02 / 0.32, abs=0.01)


@pytest.mark.parametrize("deviation", [0.0, 0.005, 0.02])
def test_the_noise_is_measured(deviation):
    noise = RangeNoise()
    noise.observe(np.linspace(1.0, 2.0, 290) + np.random.default_rng(1).normal(0, deviation, 290))
    assert noise.deviation == pytest.approx(deviation, rel=0.2, abs=1e-9)


def test_zero_is_clear_only_where_a_beam_has_returned_before():
    scan_filter = ScanFilter(ROBOT.footprint)
    ranges = round_room()
    ranges[:30] = 0.0
    scan_filter.apply(scan_of(ranges))
    ranges[100:130] = 0.0
    cleaned = scan_filter.apply(scan_of(ranges)).by_rep_117().ranges
    assert np.isnan(cleaned[:30]).all()
    assert (cleaned[100:130] == math.inf).all()
    assert (cleaned[130:] == 2.0).all()


@settings(max_examples=40)
@given(
    st.builds(Twist, st.floats(-1, 1), st.floats(-1, 1), st.floats(-2, 2)), st.integers(0, 10**6)
)
def test_free_time_agrees_with_small_steps(twist, seed):
    footprint = ROBOT.footprint
    points = np.random.default_rng(seed).uniform(-1.2, 1.2, (25, 2))
    points = points[footprint.distance(points) > 0.05]
    free = min(free_time(footprint, points, twist, 1.0, 0.04), 1.0)
    times = np.linspace(0.0, 1.0, 101)
    gaps = np.array([footprint.distance(Pose().advance(twist, t).to_local(points)) for t in times])
    # Poses are 2 cm apart, so a gap may dip by half of that between two.
    assert gaps[times <= free].min() > 0.04 - 0.01
    assert free == 1.0 or gaps.min() < 0.04 + 0.01


_ODD_RANGES = st.sampled_from([0.0, 0.06, 0.2, 3.0, 1e30, -1.0, math.inf, -math.inf, math.nan])


@settings(max_examples=40)
@given(
    st.lists(st.lists(_ODD_RANGES, max_size=12), min_size=3, max_size=3),
    st.sampled_from([0.0, 1e-9, 0.01, -0.5, 0.6, 7.0, math.nan]),
    st.sampled_from([0.0, 0.01, -1.0, math.inf, math.nan]),
)
def test_no_scan_raises_or_speeds_a_command_up(scans, angle_increment, time_increment):
    monitor = new_monitor()
    for step, ranges in enumerate(scans):
        scan = scan_of(ranges, angle_increment=angle_increment, time_increment=time_increment)
        monitor.sense("laser", scan, 0.1 * step, 0.1 * step)
        assert np.isfinite(monitor.points(0.1 * step)).all()
        assert -0.3 <= monitor.limit(Twist(-0.3), 0.1 * step).twist.vx <= 0.0


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(0.5, 1.0), st.floats(-1.0, 1.0), st.floats(-0.2, 0.2), st.floats(-0.4, 0.4))
def test_a_command_that_passes_under_a_permit_would_pass_a_full_check(
    distance, turn_rate, speed_change, turn_change
):
    verdicts = []
    for has_new_scan in (False, True):
        monitor = new_monitor()
        at_rest(monitor, wall_ahead(distance), 0.0)
        monitor.limit(Twist(0.3, 0.0, turn_rate), 0.0)
        if has_new_scan:
            at_rest(monitor, wall_ahead(distance), 0.02)
        command = Twist(0.3 + speed_change, 0.0, turn_rate + turn_change)
        verdicts.append(monitor.limit(command, 0.02).twist)
    assert verdicts[0] == pytest.approx(verdicts[1], abs=0.02)
