"""Doors that shut, phantoms, tight places, and obstacles that no lidar sees."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support.doors import Scene, door_in, sent_through, two_rooms
from support.missions import Jumper, blind
from support.obstacles import box, room
from support.rooms import box as walls_of
from support.rooms import scan_of

from robot_kinematics import Place, Pose, Status, Twist, World, load_robot
from robot_kinematics.navigation import Navigator, NavigatorSettings
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.robot.sensors import Bumper, RangeFinder
from robot_kinematics.sim import SimSettings

BASE = load_robot("differential")
# A coarse, slow lidar and few steps keep these runs short.
ROBOT = replace(BASE, sensors=(replace(BASE.lidars[0], beams=180, rate=5.0),))
FEW_STEPS = SimSettings(rate=20)
HALF_LENGTH = BASE.footprint.bounds[1]
HALF_WIDTH = BASE.footprint.bounds[3]
NEAR_DOOR = (-0.45, 0.45)
FAR_DOOR = (1.9, 2.8)


class Log:
    """The true pose and the reason at each step of a run."""

    def __init__(self, simulation, timeout=60.0):
        self.steps = []
        self.outcome = simulation.run(timeout, self._note)

    def _note(self, simulation):
        self.steps.append((simulation.time, simulation.pose, simulation.stack.reason))

    @property
    def crossing(self):
        """When the robot passed the wall between the rooms, and at which y."""
        return next((time, pose.y) for time, pose, _ in self.steps if pose.x > 0)

    def times_of(self, words):
        return [time for time, _, reason in self.steps if words in reason]


def through(doorways, shut, is_mapped=False, **parameters):
    walls = two_rooms(*doorways)
    world = World(polygons=walls, doors=(door_in(NEAR_DOOR, shut),))
    scene = Scene(world, Pose(-2.3, 0), Place(0.8, 0))
    known_map = World(polygons=walls) if is_mapped else None
    return Log(sent_through(scene, ROBOT, FEW_STEPS, known_map=known_map, parameters=parameters))


@pytest.mark.parametrize(("shuts_at", "is_mapped"), [(0.7, False), (0.0, True)])
def test_the_only_door_is_waited_for_and_the_status_says_where(shuts_at, is_mapped):
    opens_at = shuts_at + 12
    log = through([NEAR_DOOR], (shuts_at, opens_at), is_mapped)
    assert not log.outcome.problem
    assert opens_at < log.crossing[0] < opens_at + 6
    reason = next(reason for time, _, reason in log.steps if time > 8)
    place = re.fullmatch(r"waiting for the obstacle at \((.+), (.+)\) to clear the way", reason)
    assert math.hypot(*map(float, place.groups())) < 0.3


def test_a_door_that_shuts_briefly_is_waited_for_although_there_is_another():
    log = through([NEAR_DOOR, FAR_DOOR], (0.7, 5))
    assert not log.outcome.problem
    assert NEAR_DOOR[0] < log.crossing[1] < NEAR_DOOR[1]


def test_a_door_that_stays_shut_is_waited_for_and_then_planned_round():
    log = through([NEAR_DOOR, FAR_DOOR], (0.7, 1000), detour_wait=4.0)
    assert not log.outcome.problem
    assert FAR_DOOR[0] < log.crossing[1] < FAR_DOOR[1]
    assert 4.5 < max(log.times_of("waiting for the obstacle")) < 7


def test_the_default_patience_is_over_half_a_minute_and_then_the_goal_fails():
    navigator = Navigator(blind())
    navigator.set_goal(Place(2, 0))
    jumper = Jumper(navigator)
    shut_in = scan_of(walls_of(-0.5, -0.5, 0.5, 0.5), Pose())
    navigator.sense(shut_in, Pose(), 0.0)

    def look_again():
        navigator.sense(shut_in, Pose(), jumper.now)

    assert jumper.run(60, look_again) == Status.ABORTED
    assert 30 < jumper.now < 45
    assert "no way" in navigator.reason


@pytest.mark.parametrize("goal", [Place(2, 0), Place(0.1, 2)])
def test_a_goal_that_the_given_map_rules_out_fails_at_once(goal):
    world = World(polygons=two_rooms())
    scene = Scene(world, Pose(-2, 0), goal)
    outcome = sent_through(scene, ROBOT, FEW_STEPS, known_map=world).run(10)
    assert outcome.status == Status.ABORTED
    assert outcome.time < 0.5


ROOM_SCAN = scan_of(walls_of(-3, -3, 3, 3), Pose())
STRAIGHT_AHEAD = 180


def with_ranges(beams, distance):
    ranges = ROOM_SCAN.ranges.copy()
    ranges[beams] = distance
    return replace(ROOM_SCAN, ranges=ranges)


def count_near(obstacle_map, place):
    return len(obstacle_map.points_near(place, 0.3))


def test_a_phantom_on_the_goal_does_not_refuse_it():
    navigator = Navigator(blind())
    navigator.sense(with_ranges(STRAIGHT_AHEAD, 2.0), Pose(), 0.0)
    navigator.set_goal(Place(2, 0))
    assert Jumper(navigator).run(0.3) == Status.SUCCEEDED


def test_a_thin_post_is_believed_at_its_second_sighting():
    obstacle_map = ObstacleMap()
    counts = []
    for now in (0.0, 0.1):
        obstacle_map.add(with_ranges(STRAIGHT_AHEAD, 2.0), Pose(), now)
        counts.append(count_near(obstacle_map, 2))
    assert counts == [0, 1]


@pytest.mark.parametrize("no_return", [math.inf, 0.0, math.nan])
def test_someone_who_has_left_is_cleared_whatever_the_lidar_reports_for_open_space(no_return):
    obstacle_map = ObstacleMap()
    ahead = slice(STRAIGHT_AHEAD - 5, STRAIGHT_AHEAD + 6)
    for index in range(20):
        obstacle_map.add(with_ranges(ahead, 2.0), Pose(), 0.2 * index)
    obstacle_map.add(with_ranges(ahead, no_return), Pose(), 4.0)
    assert count_near(obstacle_map, 2) >= 10  # One scan of dropouts does not open a way.
    for index in range(21, 36):
        obstacle_map.add(with_ranges(ahead, no_return), Pose(), 0.2 * index)
    assert count_near(obstacle_map, 2) == 0


def test_out_of_sight_what_was_glimpsed_expires_before_what_was_seen_often():
    obstacle_map = ObstacleMap()
    for index in range(20):
        obstacle_map.add(ROOM_SCAN, Pose(), 0.1 * index)
    obstacle_map.add(with_ranges(slice(STRAIGHT_AHEAD - 5, STRAIGHT_AHEAD + 6), 2.0), Pose(), 2.0)
    assert count_near(obstacle_map, 2) > 0
    obstacle_map.expire(30.0, max_lifetime=100.0)
    assert count_near(obstacle_map, 2) == 0 < count_near(obstacle_map, -3)
    obstacle_map.expire(103.0, max_lifetime=100.0)
    assert len(obstacle_map.points) == 0


def test_a_robot_that_is_walled_in_by_what_it_cannot_confirm_forgets_it():
    navigator = Navigator(blind())
    for index in range(30):
        navigator.sense(scan_of(walls_of(-1.5, -1.5, 1.5, 1.5), Pose()), Pose(), 0.1 * index - 3)
    navigator.set_goal(Place(3, 0))
    assert Jumper(navigator).run(5) == Status.SUCCEEDED


def test_a_robot_that_is_held_up_backs_away_and_tries_again():
    navigator = Navigator(blind(), known_map=World(polygons=(box(0.1, 0.4, 0.28, 1),)))
    navigator.set_goal(Place(2, -0.3))
    plans = []
    for now in np.arange(0, 4, 0.1):
        plan = navigator.step(now, Pose(), Twist(), Status.EXECUTING)
        if plan is not None and len(plan) > 0:
            plans.append((navigator.reason, plan[-1, 0]))
    assert plans[0] == ("", pytest.approx(2))
    assert "backs away" in plans[-1][0]
    assert plans[-1][1] < -0.15


BESIDE_WALL = Pose(0, -3 + HALF_WIDTH + 0.03, 0)
FACING_WALL = Pose(0, -3 + HALF_LENGTH + 0.03, -math.pi / 2)
IN_THE_OPEN = Pose(-1, -2.2, 0)


@pytest.mark.parametrize("tight", [BESIDE_WALL, FACING_WALL])
@pytest.mark.parametrize("is_start", [True, False])
def test_it_leaves_and_enters_a_place_3_cm_from_a_wall(tight, is_start):
    start, goal = (tight, IN_THE_OPEN) if is_start else (IN_THE_OPEN, tight)
    outcome = sent_through(Scene(room(), start, Place(*goal)), ROBOT, FEW_STEPS).run(40)
    assert not outcome.problem
    assert outcome.pose.distance_to(goal) < 0.01


@pytest.mark.parametrize(
    ("guard_margin", "status"), [(0.01, Status.SUCCEEDED), (0.025, Status.ABORTED)]
)
def test_a_goal_may_be_as_tight_as_the_guard_allows(guard_margin, status):
    navigator = Navigator(blind(), known_map=World(polygons=(box(1, 2, -1, 1),)))
    navigator.guard_margin = guard_margin
    navigator.set_goal(Place(1 - HALF_LENGTH - 0.015, 0, 0))
    assert Jumper(navigator).run(3) == status


@pytest.mark.parametrize("owner", ["guard", "navigator"])
def test_a_margin_that_grows_on_the_way_sends_the_robot_by_the_wider_door(owner):
    narrow = (-HALF_WIDTH - 0.1, HALF_WIDTH + 0.1)
    world = World(polygons=two_rooms(narrow, (1.0, 2.2)))
    scene = Scene(world, Pose(-2.3, 0), Place(1, 0))
    simulation = sent_through(scene, ROBOT, FEW_STEPS, known_map=world)
    simulation.run(0.6)
    assert abs(simulation.navigator.rest_of_plan[:, 1]).max() < 0.05
    if owner == "guard":
        simulation.arbiter.settings = replace(simulation.arbiter.settings, guard_margin=0.15)
    else:
        simulation.navigator.settings = NavigatorSettings(margin=0.15)
    simulation.run(0.6)
    assert simulation.navigator.rest_of_plan[:, 1].max() > 1.0 + HALF_WIDTH


SONAR = RangeFinder("front", "sonar", x=0.2, fov=math.radians(30))
BUMPER = Bumper("front", "bumper", x=0.0, length=0.33)


@pytest.mark.parametrize("kind", ["sonar", "bumper"])
def test_it_plans_round_a_box_that_only_a_sonar_or_a_bumper_finds(kind):
    robot = replace(BASE, sensors=(SONAR if kind == "sonar" else BUMPER,))
    scene = Scene(World(polygons=(box(1.5, 1.6, -0.2, 0.2),)), Pose(), Place(3, 0))
    parameters = {"speed_limit": 0.3} if kind == "bumper" else {}
    assert not sent_through(scene, robot, FEW_STEPS, parameters=parameters).run(60).problem


def test_a_lidar_that_sees_over_a_low_box_does_not_clear_what_the_sonar_found():
    navigator = Navigator(blind())
    navigator.feel(SONAR, 0.8, Pose(), 0.0)
    for index in range(20):
        navigator.sense(ROOM_SCAN, Pose(), 0.1 * index)
    assert count_near(navigator.obstacle_map, 1) > 10


@pytest.mark.parametrize(("silence", "status"), [(3.0, Status.SUCCEEDED), (60.0, Status.ABORTED)])
def test_scans_that_fall_silent_are_waited_for_and_named(silence, status):
    simulation = sent_through(Scene(room(), Pose(-2, 0), Place(0.5, 0)), ROBOT, FEW_STEPS)
    simulation.navigator.settings = NavigatorSettings(stuck_timeout=3.0)
    sense = simulation.stack.sense

    def sense_now_and_then(name, reading, now, stamp):
        if now % (silence + 0.6) < 0.3:
            sense(name, reading, now, stamp)

    simulation.stack.sense = sense_now_and_then
    outcome = simulation.run(40)
    assert outcome.status == status
    assert simulation.navigator.recoveries == 0
    assert outcome.reason.startswith("no progress: scan is silent") == (status == Status.ABORTED)
