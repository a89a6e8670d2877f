"""The walls that the guard finds beside the robot, and the creep that it allows along them."""

import cmath

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.guard_trials import hold, room_walls

from robot_kinematics import Pose, Twist, World, load_robot
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.safety.near_walls import near_walls
from robot_kinematics.sim import SimSettings, Simulation

DISC = Footprint.circle(0.2)
NOISE = 0.01


def walls_among(points):
    return near_walls(DISC, points, DISC.distance(as_pairs(points)), 0.025, NOISE)


def noisy_wall(seed=0):
    """The guard's returns have been averaged over five beams, which about halves their noise."""
    offsets = np.random.default_rng(seed).normal(0.23, NOISE / 2, 400)
    return offsets + 1j * np.linspace(-0.5, 0.5, 400)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(-3.2, 3.2), st.integers(0, 1000))
def test_a_wall_is_placed_within_two_millimetres(bearing, seed):
    normal = cmath.exp(1j * bearing)
    (wall,) = walls_among(noisy_wall(seed) * normal)
    assert wall.distance == pytest.approx(0.23, abs=0.002)
    assert abs(wall.normal - normal) < 0.01


def test_a_skirting_block_is_not_averaged_away():
    points = noisy_wall()
    is_on_block = abs(points.imag - 0.1) < 0.045
    points[is_on_block] -= 0.015
    (wall,) = walls_among(points)
    points[wall.indices] = wall.points
    assert points[is_on_block].real.min() < 0.23 - 0.012


def test_a_post_is_no_wall():
    assert walls_among(0.28 + 0.05 * np.exp(1j * np.linspace(1.7, 4.6, 100))) == []


@pytest.mark.parametrize(("turn_rate", "gets_away"), [(0.03, True), (-0.3, False)])
def test_teleop_creeps_away_from_a_wall_but_not_into_it(turn_rate, gets_away):
    robot = load_robot("differential")
    start = Pose(-1.0, -1.0 - robot.footprint.bounds[2] + 0.03, 0.0)
    flaws = SimSettings(range_noise=0.015, rate=20)
    simulation = Simulation(robot, World(polygons=room_walls(4.0, 2.0)), start, flaws)
    gap = hold(simulation, Twist(0.3, 0.0, turn_rate), 6.0)
    assert gap > 0.025
    assert (simulation.pose.distance_to(start) > 0.4) == gets_away
