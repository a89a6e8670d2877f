"""The localizer on scripted drives, whose true poses are known and whose odometry has faults."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.rooms import CORRIDOR, ROOM, box, scan_of

from robot_kinematics import InputError, Pose, Scan, Twist, World, load_robot, load_world, save_map
from robot_kinematics.geometry import ORIGIN, STOP
from robot_kinematics.localization.built_map import BuiltMap
from robot_kinematics.localization.localizer import Localizer
from robot_kinematics.localization.tracker import Tracker
from robot_kinematics.world.description import FREE, OCCUPIED, UNKNOWN

ROBOT = load_robot("differential")
LIDAR = ROBOT.lidars[0].name
PERIOD = 0.2
ARC = Twist(0.4, 0.0, 0.15)
AHEAD = Twist(0.5, 0.0, 0.0)


class Drive:
    """Moves a robot among walls, and gives a localizer its odometry and its scans."""

    def __init__(self, walls=ROOM, max_range=8.0, **options):
        self.localizer = Localizer(ROBOT, **options)
        self.walls = walls
        self.max_range = max_range
        self.time = 0.0
        self.pose = ORIGIN
        self.odometry = ORIGIN
        self.go(STOP, 2 * PERIOD)

    def go(self, twist, seconds, measured=None, people=lambda time: []):
        """Drive at `twist` while the wheels report `measured`."""
        measured = twist if measured is None else measured
        for _ in range(round(seconds / PERIOD)):
            self.time += PERIOD
            self.pose = self.pose.advance(twist, PERIOD)
            self.odometry = self.odometry.advance(measured, PERIOD)
            walls = self.walls + people(self.time)
            seed = round(self.time / PERIOD)
            scan = scan_of(walls, self.pose, noise=0.01, seed=seed, max_range=self.max_range)
            self.localizer.sense(LIDAR, scan, self.time, self.time)
            self.localizer.locate(self.odometry, measured, self.time, self.time)

    @property
    def error(self):
        return self.localizer.pose.distance_to(self.pose)

    @property
    def is_truth_in_ellipse(self):
        error = np.subtract(self.localizer.pose[:2], self.pose[:2])
        return error @ np.linalg.solve(self.localizer.covariance[:2, :2], error) < 5.991


@pytest.mark.parametrize(
    "measured",
    [
        pytest.param(Twist(0.42, 0.0, 0.25), id="miscalibrated"),
        pytest.param(Twist(1.2, 0.0, 0.0), id="slipping"),
        pytest.param(STOP, id="frozen"),
        pytest.param(Twist(-0.4, 0.0, 0.15), id="backward"),
        pytest.param(Twist(0.4, 0.0, -0.15), id="mirrored"),
        pytest.param(Twist(-0.4, 0.0, -0.15), id="both signs wrong"),
    ],
)
def test_the_pose_stays_true_whatever_the_wheels_say(measured):
    drive = Drive()
    drive.go(ARC, 1.0)
    drive.go(ARC, 4.0, measured)
    drive.go(STOP, 1.2)
    assert drive.localizer.problem == ""
    assert drive.error < 0.02
    assert drive.is_truth_in_ellipse


@pytest.mark.parametrize("jump", [Pose(0.4, -0.3, 0.0), Pose(0.0, 0.0, 1.5), Pose(50.0, 20.0, 2.0)])
def test_a_jump_of_the_odometry_does_not_move_the_robot(jump):
    drive = Drive()
    drive.go(ARC, 1.0)
    drive.odometry = drive.odometry.compose(jump)
    drive.go(ARC, 1.0)
    drive.go(STOP, 1.0)
    assert drive.localizer.problem == ""
    assert drive.error < 0.02
    assert drive.localizer.map_to_odom.compose(drive.odometry) == pytest.approx(
        drive.localizer.pose
    )


def test_people_in_a_bare_corridor_do_not_drag_the_robot_along():
    def people(time):
        ahead = 1.5 + 0.4 * time
        behind = -1.0 + 0.45 * time
        return box(ahead, 0.3, ahead + 0.3, 0.7) + box(behind - 0.3, -0.6, behind, -0.2)

    drive = Drive(CORRIDOR)
    drive.go(AHEAD, 10.0, Twist(0.505, 0.0, 0.03), people)
    # Along the corridor only the wheels know, and they are 1% out.
    assert drive.localizer.pose == pytest.approx((5.05, 0.0, 0.0), abs=0.02)
    assert drive.is_truth_in_ellipse
    assert drive.localizer.covariance[0, 0] > drive.localizer.covariance[1, 1]


def test_a_crowd_with_no_wall_in_range_does_not_turn_the_robot():
    """Four of the ten drift round together, as a misjudged turn of the robot would make them."""

    def people(time):
        bearings = [0.6 * index + (0.05 if index % 5 < 2 else 1.5) * time for index in range(10)]
        places = [1 + cmath.rect(1.4 + 0.1 * i, bearing) for i, bearing in enumerate(bearings)]
        return [wall for p in places for wall in box(p.real, p.imag, p.real + 0.3, p.imag + 0.3)]

    drive = Drive([], max_range=3.5)
    drive.go(Twist(0.3, 0.0, 0.4), 6.0, people=people)
    assert drive.localizer.problem == ""
    assert drive.localizer.pose == pytest.approx(drive.pose, abs=0.01)


def test_it_crosses_open_space_on_what_it_has_learnt_of_the_wheels():
    veering = Twist(0.5, 0.0, 0.03)
    drive = Drive(
        box(-2, -1, 6, -0.9) + box(-2, -1, -1.9, 2) + box(1, 1, 2, 2) + box(4, 1, 5, 2), 3.5
    )
    drive.go(AHEAD, 26.0, veering)
    # Over the last 4 m, which are out of sight of everything, the veer alone would give 0.48 m.
    assert drive.error < 0.15
    assert drive.is_truth_in_ellipse


def test_it_is_lost_after_too_long_in_open_space():
    drive = Drive([])
    drive.go(AHEAD, 10.0)
    assert drive.localizer.problem == ""
    drive.go(AHEAD, 30.0)
    assert "too little to match" in drive.localizer.problem


def test_a_place_that_is_visited_again_adds_no_drift_and_no_scans():
    drive = Drive()
    lap = Twist(0.5, 0.0, math.tau / 10)
    drive.go(lap, 10.0, lap.scaled(1.04))
    after_one_lap = drive.localizer.built_map()
    drive.go(lap, 20.0, lap.scaled(1.04))
    drive.go(STOP, 1.0)
    assert drive.error < 0.01
    assert np.array_equal(drive.localizer.built_map().cells, after_one_lap.cells)


def test_the_map_forgets_the_oldest_places_when_it_is_full():
    built_map = BuiltMap(capacity=20)
    tracker = Tracker(built_map, ROBOT)
    scan = scan_of(CORRIDOR, ORIGIN)
    for index in range(100):
        tracker.update(scan, float(index), lambda stamp: Pose(0.35 * stamp, 0.0, 0.0))
    kept = built_map.store.keyframes
    assert len(kept) == 20
    assert min(each.view.pose.x for each in kept) > 15.0
    assert all(each.links <= set(kept) for each in kept)


@pytest.mark.parametrize("elsewhere", [box(-1, -0.7, 1.2, 0.9), box(-5, -4, 6, 5), []])
def test_a_robot_that_is_carried_to_another_room_is_lost_until_it_is_back(elsewhere):
    drive = Drive()
    drive.go(ARC, 1.0)
    drive.walls = elsewhere
    drive.go(STOP, 1.2)
    assert "do not fit the map" in drive.localizer.problem
    assert drive.localizer.covariance[0, 0] > 1.0
    drive.walls = ROOM
    drive.go(STOP, 0.6)
    assert drive.localizer.problem == ""


def test_a_lost_robot_finds_its_own_map_again_from_a_rough_initial_pose():
    drive = Drive()
    drive.go(ARC, 1.0)
    drive.pose = Pose(1.0, 1.0, 2.0)
    drive.go(STOP, 1.2)
    assert drive.localizer.problem
    drive.localizer.set_pose(Pose(1.2, 0.85, 2.15))
    drive.go(STOP, 1.2)
    assert drive.localizer.problem == ""
    assert drive.error < 0.02


def test_an_initial_pose_chooses_the_frame_of_a_map_that_is_being_built():
    drive = Drive()
    frame = Pose(0.3, 0.2, 0.1)
    drive.localizer.set_pose(frame)
    drive.go(STOP, PERIOD)
    drive.go(ARC, 2.0)
    assert drive.localizer.pose == pytest.approx(frame.compose(drive.pose), abs=0.02)


def test_it_waits_for_the_first_scan_and_is_lost_when_scans_cease():
    localizer = Localizer(ROBOT)
    localizer.locate(ORIGIN, STOP, 0.0, 0.0)
    assert "no scan yet" in localizer.problem
    localizer = Drive().localizer
    localizer.locate(ORIGIN, STOP, 3.0, 3.0)
    assert "no usable scan" in localizer.problem


def test_a_late_and_skewed_scan_is_placed_at_its_own_time():
    twist = Twist(0.5, 0.0, 1.0)
    sweep, delay = 0.18, 0.32
    drive = Drive()
    start = drive.time

    def true_pose(time):
        return ORIGIN.advance(twist, max(time - start, 0.0))

    for step in range(1, 150):
        now = start + 0.02 * step
        stamp = now - sweep - delay
        if step % 10 == 0 and stamp >= start:
            drive.localizer.sense(LIDAR, scan_of(ROOM, true_pose(stamp), twist, sweep), now, stamp)
        drive.localizer.locate(true_pose(now), twist, now, now)
    assert drive.localizer.pose == pytest.approx(true_pose(now), abs=0.01)


def test_the_transform_is_still_enough_to_park_on():
    drive = Drive()
    drive.go(ARC, 2.0)
    drive.go(STOP, 1.0)
    poses = []
    for _ in range(20):
        drive.go(STOP, PERIOD)
        poses.append(drive.localizer.pose)
    assert np.ptp(poses, axis=0).max() < 0.005


def polygons_of(walls):
    """Each of the room's boxes is solid, and the first is a ring of four thin walls."""
    corners = np.array([(start.real, start.imag) for start, _ in walls]).reshape(-1, 4, 2)
    (left, bottom), _, (right, top), _ = corners[0]
    ring = [
        (left - 0.1, bottom, left, top),
        (right, bottom, right + 0.1, top),
        (left, bottom - 0.1, right, bottom),
        (left, top, right, top + 0.1),
    ]
    return (*(np.array([(a, b), (a, d), (c, d), (c, b)]) for a, b, c, d in ring), *corners[1:])


def test_a_given_map_corrects_a_rough_start_and_refuses_a_wrong_one():
    world = World(polygons=polygons_of(ROOM))
    drive = Drive(known_map=world, map_to_odom=Pose(0.3, -0.2, 0.15))
    drive.go(ARC, 2.0)
    assert drive.error < 0.01
    with pytest.raises(InputError, match="was given one"):
        drive.localizer.built_map()
    drive = Drive(known_map=world, map_to_odom=Pose(2.0, 0.5, 1.5))
    drive.go(STOP, 1.0)
    assert "do not fit the map" in drive.localizer.problem


@pytest.mark.parametrize("frame", [ORIGIN, Pose(5.0, -3.0, 0.5)])
def test_a_saved_map_shows_the_walls_but_not_a_passer_by_and_can_be_used_again(tmp_path, frame):
    drive = Drive(map_to_odom=frame)
    drive.go(ARC, 0.2, people=lambda _: box(0.9, -1.0, 1.2, -0.7))
    drive.go(ARC, 6.0)
    save_map(drive.localizer.built_map(), tmp_path / "my: map.yaml")
    world = load_world(tmp_path / "my: map.yaml")

    def values(*points):
        return set(world.grid.value_at(frame.to_parent(np.array(points))).tolist())

    assert OCCUPIED in values((1.0, -1.47), (1.0, -1.5), (1.0, -1.53))
    assert values((0.9, -0.85), (1.0, -0.7), (0.0, 1.0)) == {FREE}
    assert values((1.0, -1.8), (2.75, 1.3)) == {UNKNOWN}
    again = Drive(known_map=world, map_to_odom=frame.compose(Pose(0.2, 0.1, -0.1)))
    again.go(ARC, 2.0)
    assert again.localizer.pose == pytest.approx(frame.compose(again.pose), abs=0.025)


def test_beams_that_drop_out_open_no_holes_in_a_saved_wall():
    localizer = Localizer(ROBOT)
    scan = scan_of(ROOM, ORIGIN)
    ranges = np.where(np.arange(360) % 7 == 0, np.inf, scan.ranges)
    localizer.sense(LIDAR, replace(scan, ranges=ranges), 0.0, 0.0)
    localizer.locate(ORIGIN, STOP, 0.0, 0.0)
    localizer.sense(LIDAR, replace(scan, ranges=ranges), 0.2, 0.2)
    localizer.locate(ORIGIN, STOP, 0.2, 0.2)
    behind_wall = np.column_stack((np.linspace(-1.0, 1.0, 41), np.full(41, -1.7)))
    assert FREE not in localizer.built_map().value_at(behind_wall)


ANY_NUMBER = st.floats(width=32)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.one_of(ANY_NUMBER, st.floats(0.3, 3.0)), max_size=60),
    st.one_of(ANY_NUMBER, st.just(0.05)),
    st.one_of(ANY_NUMBER, st.just(0.001)),
)
def test_no_scan_makes_the_estimate_infinite(ranges, angle_increment, time_increment):
    scan = Scan(np.array(ranges), -1.0, angle_increment, 0.05, 8.0, time_increment=time_increment)
    localizer = Localizer(ROBOT)
    for step in range(4):
        localizer.sense(LIDAR, scan, float(step), step - 0.5)
        localizer.locate(Pose(0.4 * step, 0.0, 0.0), AHEAD, float(step), float(step))
    assert localizer.pose.is_finite()
    assert np.linalg.eigvalsh(localizer.covariance).min() > 0.0
