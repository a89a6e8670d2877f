"""The tracker and the guard's allowance for motion, against the true motion of simulated people."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.people import collision_course, robot_and_flaws, room, simulation_of

from robot_kinematics import Pose, Twist, World, load_robot
from robot_kinematics.robot.motors import MotorResponse
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.monitor import CollisionMonitor
from robot_kinematics.safety.motion_guard import MotionGuard
from robot_kinematics.safety.settings import GuardSettings
from robot_kinematics.safety.stopping import Outlook, ResponseBounds
from robot_kinematics.safety.track import MovingObstacle, Sighting, Track
from robot_kinematics.world.moving import Person
from robot_kinematics.world.scene import Scene

ROBOT = load_robot("differential")
POSTS = np.array([(2, 2, 0.05), (-2, 1, 0.1), (-1, -2.5, 0.2), (3, -2, 0.075), (0.5, 3, 0.04)])


def watch(world_at, twist, seconds, believed_twist=None):
    """Yield the time, the true pose and the tracks after each noisy scan of a 5 Hz lidar."""
    random = np.random.default_rng(0)
    believed_twist = believed_twist or twist
    monitor = CollisionMonitor(ROBOT, GuardSettings())
    step = math.tau / 360
    for now in np.arange(0.0, seconds, 0.2).tolist():
        pose = Pose().advance(twist, now)
        ranges = Scene(world_at(now)).cast(pose, -math.pi, step, 360, 8.0)
        ranges += random.normal(0.0, 0.015, 360)
        ranges[random.random(360) < 0.05] = 0.0
        monitor.locate(Pose().advance(believed_twist, now), believed_twist, now, now)
        monitor.sense("laser", Scan(ranges, -math.pi, step, 0.1, 8.0), now, now)
        yield now, pose, monitor.moving_obstacles(now)


def with_person(world, place):
    return replace(world, circles=np.vstack((world.circles, [(place.real, place.imag, 0.2)])))


@pytest.mark.parametrize("has_walls", [False, True])
@pytest.mark.parametrize(
    ("start", "velocity"),
    [(2.5 - 1.5j, 0.5j), (4.5 + 0.5j, -1.2), (1.2 + 0.2j, 0.9)],
    ids=["crossing", "head-on", "walking away"],
)
def test_a_walker_is_tracked_from_a_moving_robot(start, velocity, has_walls):
    world = room(-5, -5, 6, 5) if has_walls else World()

    def world_at(now):
        return with_person(world, start + velocity * now)

    for now, pose, tracks in watch(world_at, Twist(0.3, 0.0, 0.3), 2.5):
        if now > 1.5:
            (track,) = tracks
            seen = track.seen_from(pose.inverse())
            assert abs(seen.position_at(now) - (start + velocity * now)) < 0.1
            assert abs(seen.velocity - velocity) < 0.2
            assert track.radius == pytest.approx(0.2, abs=0.08)


def test_someone_who_turns_about_keeps_a_track_that_stays_on_them():
    def place_at(now):
        return complex(3.4 - 1.2 * abs(now - 1.6), 0.5)

    def world_at(now):
        return with_person(room(-5, -5, 6, 5), place_at(now))

    after = [(now, tracks) for now, _, tracks in watch(world_at, Twist(), 3.0) if now > 1.5]
    assert len({track.id for _, tracks in after for track in tracks}) == 1
    for now, (track,) in after:
        assert abs(track.position - place_at(now)) < 0.15
        assert track.pace > 0.6


def test_a_walker_who_is_followed_without_evidence_still_moves_until_they_stop():
    def sighting(time):
        return Sighting(complex(3.0 - min(time, 2.5)), 0.1, time, 2.0, has_evidence=time < 0.7)

    track = Track(0, sighting(0.0))
    is_moving = {}
    for tenth in range(1, 46):
        track.observe(sighting(tenth / 10))
        is_moving[tenth / 10] = track.obstacle.is_moving
    assert all(moves for time, moves in is_moving.items() if 0.5 <= time <= 2.5)
    assert not is_moving[4.5]


def test_two_who_walk_together_and_part_get_a_track_each():
    def places_at(now):
        apart = 0.1 + 0.4 * max(now - 1.5, 0.0)
        return [complex(4.5 - 0.7 * now, side * apart) for side in (-1, 1)]

    def world_at(now):
        right, left = places_at(now)
        return with_person(with_person(room(-5, -5, 6, 5), right), left)

    *_, (now, _, tracks) = watch(world_at, Twist(), 2.7)
    tracks.sort(key=lambda track: track.position.imag)
    assert [track.position for track in tracks] == pytest.approx(places_at(now), abs=0.12)


def test_someone_who_stops_stands_and_is_forgotten_at_last():
    def world_at(now):
        return with_person(room(-5, -5, 6, 5), 2 - 1j + 1j * min(now, 1.5))

    states = {
        round(now, 1): [track.is_moving for track in tracks]
        for now, _, tracks in watch(world_at, Twist(), 14.0)
    }
    assert (states[1.4], states[3.0], states[13.8]) == ([True], [False], [])


@pytest.mark.parametrize(
    ("twist", "believed"),
    [
        (Twist(0.5, 0.0, 0.0), Twist(0.5, 0.0, 0.25)),
        (Twist(0.0, 0.0, 2.0), Twist(0.0, 0.0, 2.2)),
        (Twist(), Twist(0.6)),
    ],
    ids=["wrong steering", "wrong track", "spinning wheels"],
)
def test_wrong_odometry_sets_nothing_in_motion(twist, believed):
    world = replace(room(-4, -4, 4, 4), circles=POSTS)
    assert not any(tracks for _, _, tracks in watch(lambda _: world, twist, 4.0, believed))


@pytest.mark.parametrize("name", ["hobby", "rc_car"])
def test_still_clutter_beside_a_wall_has_no_tracks(name):
    random = np.random.default_rng(1)
    posts = np.column_stack((random.uniform((-1, 0.9), (5, 4), (40, 2)), np.full(40, 0.075)))
    simulation = simulation_of(name, replace(room(-2, -0.6, 9, 5), circles=posts))
    while simulation.time < 5.0:
        simulation.teleop(Twist(0.5, 0.0, 0.5 * math.cos(3 * simulation.time)))
        simulation.step()
        assert simulation.arbiter.moving_obstacles(simulation.time) == []
    assert simulation.pose.x > 1.0


@pytest.mark.parametrize(("name", "has_legs"), [("differential", False), ("hobby", True)])
def test_a_teleoperated_robot_is_at_rest_when_someone_walks_into_it(name, has_legs):
    robot, _ = robot_and_flaws(name)
    world = room(-3, -3, 8, 3, [Person([(5, 0), (-2, 0)], speed=1.2)])
    simulation = simulation_of(name, world, has_legs=has_legs)
    walker = simulation.body.scene.walkers[0]
    while walker.gap_to(robot.footprint, simulation.pose) > 0.05 and simulation.time < 6.0:
        simulation.teleop(Twist(robot.cruise.speed))
        simulation.step()
    assert 0.5 < simulation.pose.x < 3.0
    assert simulation.body.plant.twist.speed < 0.05
    assert "a moving obstacle" in simulation.arbiter.reason


@pytest.mark.parametrize("margin", [0.3, 0.8])
def test_the_gap_from_what_moves_is_adjustable(margin):
    encounter = collision_course(ROBOT, seed=2, is_head_on=False)
    simulation = simulation_of(
        "differential", encounter.world, parameters={"guard_moving_margin": margin}
    )
    walker = simulation.body.scene.walkers[0]
    gaps = []
    while simulation.time < 5.0:
        simulation.teleop(Twist(1.0))
        simulation.step()
        if simulation.body.plant.twist.speed > 0.05:
            gaps.append(walker.gap_to(ROBOT.footprint, simulation.pose))
    assert margin - 0.05 < min(gaps) < margin + 0.3


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.floats(0.4, 2.5),
    st.floats(-math.pi, math.pi),
    st.floats(0.3, 1.2),
    st.floats(-math.pi, math.pi),
    st.floats(-1.5, 1.5),
)
def test_nobody_can_reach_the_robot_before_it_has_stopped(distance, bearing, pace, course, turn):
    """The oracle steps the delayed motors through a stop, while the person may go anywhere."""
    delay, lag, hold, step = 0.1, 0.1, 0.1, 0.01
    place = cmath.rect(distance, bearing)
    person = MovingObstacle(0, place, cmath.rect(pace, course), 0.2, pace, 0.0)
    outlook = Outlook(0.0, 0.0, Twist(), ResponseBounds.of(MotorResponse(delay, lag, 0.0)), hold)
    wanted = Twist(1.0, 0.0, turn)
    allowed = MotionGuard(ROBOT).limit(wanted, [person], outlook, 0.3)
    assert 0.0 <= allowed.vx <= 1.0
    assert allowed.w == pytest.approx(turn * allowed.vx)

    pose, twist, command, time = Pose(), allowed, allowed, 0.0
    while twist.speed + abs(twist.w) * ROBOT.footprint.reach >= 0.05:
        centre = pose.to_local(np.array([(place.real, place.imag)]))
        assert ROBOT.footprint.distance(centre)[0] > person.radius + pace * time
        if time > hold + delay:
            command = ROBOT.limits.ramp(command, Twist(), step)
        twist = twist.toward(command, step / lag)
        pose = pose.advance(twist, step)
        time += step


@pytest.mark.parametrize(("bearing", "has_legs"), [(4.0, True), (5.0, False)])
def test_someone_who_brushes_past_leaves_no_points_behind(bearing, has_legs):
    """The hobby robot's posts and minimum range hide some of the places where they have been."""
    start = cmath.rect(1.2, bearing)
    person = Person([(start.real, start.imag), (-2 * start.real, -2 * start.imag)], speed=0.7)
    simulation = simulation_of("hobby", room(-3, -3, 3, 3, [person]), has_legs=has_legs)
    simulation.run(5.5, lambda each: each.teleop(Twist()))
    assert simulation.body.contacts
    points = simulation.arbiter._monitor.points(simulation.time)
    assert np.hypot(*points.T).min() > 0.6
