"""Random trials of the guard: a flawed robot, a room, and an operator who tries to hit things."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from robot_kinematics import Pose, Twist, World
from robot_kinematics.sim import Simulation
from robot_kinematics.world.collision import Obstacles
from support.random_robots import random_robot

# The operator acts, and the true pose is noted, once in this time (s).
_NOTE_PERIOD = 0.1
# What comes out of a masked sector less than this long before a contact cannot be stopped for (s):
# it is the worst lidar's period and delay, and the worst motors' delay and lag.
_TIME_TO_REACT = 1.15
# This leaves 15 cm on each side in a door of 0.8 m (m).
_WIDEST_FOR_A_DOOR = 0.5


class Trial(NamedTuple):
    """How a run went.

    Attributes:
        touched: Whether the robot touched something that its lidar could have seen.
        touched_unseen: Whether it touched something that had stayed out of its lidar's view.
        least_gap: The smallest true gap (m).
        travel: How far the robot's fastest point moved (m).
        time: How long the run lasted (s).
    """

    seed: int
    robot: str
    touched: bool
    touched_unseen: bool
    least_gap: float
    travel: float
    time: float


def box(x0, y0, x1, y1):
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], float)


def room_walls(length, width):
    """Return the four walls of a room whose middle is the origin."""
    x, y = length / 2, width / 2
    return (
        box(-x - 0.1, -y - 0.1, -x, y + 0.1),
        box(x, -y - 0.1, x + 0.1, y + 0.1),
        box(-x, -y - 0.1, x, -y),
        box(-x, y, x, y + 0.1),
    )


def random_room(rng):
    """Return boxes at any angle and posts from 2 to 30 cm thick, mostly within walls."""
    length, width = rng.uniform(2.2, 5.0), rng.uniform(1.6, 4.0)

    def place():
        return rng.uniform(-length / 2, length / 2), rng.uniform(-width / 2, width / 2)

    boxes = []
    for _ in range(rng.randrange(3)):
        outline = box(0, 0, rng.uniform(0.1, 1.0), rng.uniform(0.05, 0.5))
        boxes.append(Pose(*place(), rng.uniform(0, math.pi)).to_parent(outline))
    posts = [(*place(), rng.choice((0.01, 0.015, 0.03, 0.15))) for _ in range(rng.randrange(5))]
    walls = room_walls(length, width)
    if posts and boxes and rng.random() < 0.25:
        walls = ()
    world = World(np.array(posts).reshape(-1, 3), (*walls, *boxes))
    return world, place


def random_start(rng, robot, world, place):
    """Return a free pose, which may be close beside an obstacle, or None if the room is full."""
    obstacles = Obstacles(world)
    least_gap = rng.choice((0.05, 0.3, 0.3))
    for _ in range(100):
        pose = Pose(*place(), rng.uniform(-math.pi, math.pi))
        if obstacles.clearance(robot.footprint, pose, 1.0) > least_gap:
            return pose
    return None


class Operator:
    """Holds one manoeuvre after another, at the true obstacles and at any speed."""

    def __init__(self, rng, world, longest_hold):
        self._rng = rng
        self._longest_hold = longest_hold
        corners = [tuple(corner) for polygon in world.polygons for corner in polygon]
        self._targets = corners + 6 * [tuple(post[:2]) for post in world.circles]
        self._until = 0.0
        self._twist = Twist()
        self._target = None

    def command(self, now, pose):
        if now >= self._until:
            self._choose(now)
        if self._target is None:
            return self._twist
        x, y = pose.to_local(np.array([self._target]))[0]
        direction = math.copysign(1.0, self._twist.vx)
        return self._twist._replace(w=2.0 * math.atan2(direction * y, direction * x))

    def _choose(self, now):
        rng = self._rng
        speed = rng.choice((0.1, 0.3, 0.6, 2.0, 2.0)) * rng.choice((1, 1, -1))
        turn = rng.choice((0.2, 0.6, 1.5, 4.0)) * rng.choice((1, -1))
        sideways = rng.choice((0.3, 1.0)) * rng.choice((1, -1))
        manoeuvres = {
            "straight": Twist(speed),
            "ram": Twist(speed),
            "arc": Twist(speed, 0.0, turn),
            "spin": Twist(0.0, 0.0, turn),
            "slide": Twist(rng.choice((0.0, speed)), sideways, rng.choice((0.0, turn))),
        }
        kind = rng.choices(list(manoeuvres), weights=(3, 4, 3, 2, 1))[0]
        self._twist = manoeuvres[kind]
        self._target = rng.choice(self._targets) if kind == "ram" else None
        self._until = now + rng.choice((0.3, 0.8, 2.0, 4.0, self._longest_hold))


def start_beside_a_wall(rng, robot, world, place):
    """Return a pose with one side 3 to 5 cm from the room's lower wall, or None if it is taken."""
    if len(world.polygons) < 4:
        return None
    yaw = rng.choice((0.0, math.pi)) + rng.uniform(-0.1, 0.1)
    lowest = Pose(0.0, 0.0, yaw).to_parent(robot.footprint.outline)[:, 1].min()
    wall = world.polygons[2][:, 1].max()
    pose = Pose(place()[0], float(wall - lowest) + rng.uniform(0.03, 0.05), yaw)
    return pose if Obstacles(world).clearance(robot.footprint, pose, 1.0) > 0.029 else None


def build_trial(seed, beams=None, choose_start=random_start):
    """Return the simulation, the operator, the flaws and the duration (s) of a trial."""
    rng = random.Random(f"guard trial {seed}")
    robot, flaws = random_robot(rng)
    if beams is not None:
        robot = replace(robot, sensors=(replace(robot.lidars[0], beams=beams),))
    start = None
    while start is None:
        world, place = random_room(rng)
        start = choose_start(rng, robot, world, place)
    is_long = seed % 50 == 49
    operator = Operator(rng, world, longest_hold=60.0 if is_long else 7.0)
    return Simulation(robot, world, start, flaws), operator, flaws, 70.0 if is_long else 12.0


def run_trial(seed, choose_start=random_start):
    """Run the trial with this seed."""
    simulation, operator, flaws, duration = build_trial(seed, choose_start=choose_start)
    footprint = simulation.robot.footprint
    poses = []
    least_gap = math.inf
    travel = 0.0
    while simulation.time < duration and not simulation.body.has_collided:
        pose = simulation.pose
        poses.append((simulation.time, pose))
        least_gap = simulation.body.obstacles.clearance(footprint, pose, min(least_gap, 1.0))
        command = operator.command(simulation.time, pose)
        for _ in range(round(_NOTE_PERIOD * flaws.rate)):
            simulation.teleop(command)
            simulation.step()
            if simulation.body.has_collided:
                break
        step = pose.twist_to(simulation.pose)
        travel += step.speed + abs(step.w) * footprint.reach

    has_collided = simulation.body.has_collided
    is_unseen = has_collided and not _was_ever_in_view(simulation, flaws, poses)
    touched = has_collided and not is_unseen
    return Trial(
        seed, simulation.robot.name, touched, is_unseen, least_gap, travel, simulation.time
    )


def _was_ever_in_view(simulation, flaws, poses):
    """Return whether the place of a contact was ever in the lidar's view, by the true geometry."""
    obstacles = simulation.body.obstacles
    sides = simulation.robot.footprint.sides
    outline = np.concatenate([np.linspace(start, end, 60) for start, end in sides])
    outline = simulation.pose.to_parent(outline)
    contact = outline[obstacles.distance(outline).argmin()]

    lidar = simulation.robot.lidars[0]
    glimpses = 0
    for time, pose in poses:
        origin = pose.compose(lidar.mount)
        x, y = origin.to_local(contact[None])[0]
        bearing = math.atan2(y, x)
        distance = math.hypot(x, y)
        is_masked = abs(bearing) > lidar.fov / 2 or _is_in(flaws.masked_sector, bearing + lidar.yaw)
        is_in_range = max(lidar.min_range, flaws.lidar_min_range) < distance < lidar.max_range
        if time < simulation.time - _TIME_TO_REACT and is_in_range and not is_masked:
            is_occluded = obstacles.cast(origin, bearing, 0.01, 1, distance)[0] < distance - 0.04
            glimpses += not is_occluded
    # Two notes span a period of the slowest lidar.
    return glimpses > 2


def _is_in(sector, bearing):
    return bool(sector) and (bearing - sector[0]) % math.tau <= sector[1] - sector[0]


def hold(simulation, twist, seconds):
    """Hold a teleop command, and return the gap to the nearest obstacle at the end (m)."""
    simulation.run(seconds, lambda each: each.teleop(twist))
    if simulation.body.has_collided:
        return 0.0
    return simulation.body.obstacles.clearance(simulation.robot.footprint, simulation.pose, 9.0)


def approach_and_leave(seed):
    """Drive a random robot at a wall, at any slant, and then reverse it.

    Returns:
        The gap at which it was held (m), and how far it then backed away (m).
    """
    rng = random.Random(f"guard wall {seed}")
    robot, flaws = random_robot(rng)
    slant = rng.choice((0.0, rng.uniform(-0.8, 0.8), rng.uniform(-1.3, 1.3)))
    start = Pose(2.0 - robot.footprint.reach - 0.4, -math.copysign(1.0, slant), slant)
    simulation = Simulation(robot, World(polygons=room_walls(4.0, 9.0)), start, flaws)
    speed = min(rng.choice((0.3, 1.0)), robot.limits.speed)

    def keep_heading(each):
        # Without this, unequal motors may turn the robot away before it gets to the wall.
        each.teleop(Twist(speed, 0.0, speed * (slant - each.pose.yaw)))

    simulation.run(6.0 + 0.8 / (speed * math.cos(slant)), keep_heading)
    nearest = hold(simulation, Twist(speed), 2.0)
    held_at = simulation.pose
    hold(simulation, Twist(-0.2), 5.0)
    return nearest, 0.0 if simulation.body.has_collided else held_at.distance_to(simulation.pose)


def pass_a_door(seed):
    """Steer a random robot at the middle of a 0.8 m door. Return the time to pass it, or None."""
    rng = random.Random(f"guard door {seed}")
    robot, flaws = random_robot(rng, widest=_WIDEST_FOR_A_DOOR)
    jambs = (box(0.0, 0.4, 0.1, 1.5), box(0.0, -1.5, 0.1, -0.4))
    world = World(polygons=(*room_walls(5.0, 3.0), *jambs))
    simulation = Simulation(robot, world, Pose(-1.3, rng.uniform(-0.1, 0.1), 0.0), flaws)

    def steer(each):
        # Pure pursuit of a point on the door's middle line, which is far enough for slow motors.
        look_ahead = 0.9
        speed = min(0.4, robot.limits.speed)
        _, y = each.pose.to_local(np.array([(each.pose.x + look_ahead, 0.0)]))[0]
        each.teleop(Twist(speed, 0.0, 2 * speed * y / look_ahead**2))
        return each.pose.x > 0.6

    outcome = simulation.run(30.0, steer)
    return outcome.time if outcome.pose.x > 0.6 and not outcome.collided else None
