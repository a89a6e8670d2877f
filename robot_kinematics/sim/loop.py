"""The headless simulation: a `Stack` that drives a simulated body."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from robot_kinematics.behaviors.arbiter import Arbiter
from robot_kinematics.control.controller import Controller
from robot_kinematics.errors import InputError
from robot_kinematics.formats.bag_writer import BagWriter, writing_bag
from robot_kinematics.formats.files import PathLike
from robot_kinematics.geometry import ORIGIN, Pose, Twist
from robot_kinematics.odometry.imu import IMU
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.monitor import GUARD_REASON
from robot_kinematics.safety.sweep import fastest_point_speed
from robot_kinematics.sim.body import Body
from robot_kinematics.sim.contact import Contact
from robot_kinematics.sim.settings import SimSettings
from robot_kinematics.stack.components import build_components
from robot_kinematics.stack.stack import Stack
from robot_kinematics.status import Status, out_of_time
from robot_kinematics.world.description import Place, World

if TYPE_CHECKING:
    from robot_kinematics.navigation.navigator import Navigator

# Sums of time steps are inexact by less than this (s).
_ROUNDING = 1e-9
# A robot that is sent less than this is all but held (m/s).
_CRAWL = 0.05


class _Ending(NamedTuple):
    status: Status
    reason: str
    collided: bool
    time: float
    pose: Pose


class Outcome(_Ending):
    """How a run ended. It unpacks as a tuple of its first five attributes.

    Attributes:
        status: How the latest goal went.
        reason: Why it went so, in the robot's own words.
        collided: Whether the robot touched an obstacle or a door, or a person while it moved.
        time: The simulated time (s).
        pose: The true pose.
        contacts: Every touch since the start, including those of people on a robot at rest.
        uncertainty: How far the robot reckons that its final position may be out, at 95% (m).
    """

    contacts: tuple[Contact, ...] = ()
    uncertainty: float = 0.0

    @property
    def problem(self) -> str:
        """Why the goal was not reached. It is empty if it was."""
        if self.collided:
            causes = (contact.description for contact in self.contacts if contact.is_collision)
            return next(causes, "the robot touched an obstacle.")
        if self.status == Status.SUCCEEDED:
            return ""
        return self.reason if self.status.is_finished else out_of_time(self.reason)


class Simulation:
    """A simulated robot, whose software knows only its start and what joints and sensors report.

    Args:
        robot: The robot.
        world: Its obstacles, named places, zones, people and doors. None is an empty floor.
        start: Its true pose at time zero.
        settings: Its flaws. None is an ideal robot.
        controller: A controller to use instead of one with default settings.
        arbiter: An arbiter to use instead of one with default settings.
        navigator: A navigator, if the robot is to plan its way.
        stack: The robot's whole software, instead of the three above. Give it the same `start`.

    Raises:
        InputError: The robot starts in contact, or `stack` is given beside a component.
    """

    def __init__(
        self,
        robot: Robot,
        world: World | None = None,
        start: Pose = ORIGIN,
        settings: SimSettings | None = None,
        *,
        controller: Controller | None = None,
        arbiter: Arbiter | None = None,
        navigator: Navigator | None = None,
        stack: Stack | None = None,
    ) -> None:
        settings = settings or SimSettings()
        self.robot = robot
        self.body = Body(robot, world or World(), Pose(*start), settings)
        if stack is None:
            stack = _stack_around(robot, Pose(*start), controller, arbiter, navigator)
        elif controller or arbiter or navigator:
            raise InputError("'stack' has its own components. Give it, or them, but not both.")
        self.stack = stack
        self.odometer = stack._components.odometer
        self.controller = stack._components.controller
        self.arbiter = stack._components.arbiter
        self.navigator = stack._components.navigator
        self._bridge = stack._components.bridge
        self.body.floor = self.arbiter.floor
        if self.navigator is not None:
            self.navigator.locations = self.navigator.locations or self.body.world.locations
            self.navigator.set_zones(self.body.world)
        self._rate = settings.rate
        self._steps = 0
        self._bag: BagWriter | None = None
        self._records_truth = False

    @property
    def time(self) -> float:
        """The simulated time since the start (s)."""
        return self._steps / self._rate

    @property
    def pose(self) -> Pose:
        """The true pose."""
        return self.body.plant.pose

    @property
    def status(self) -> Status:
        """How the latest goal is going."""
        return self.stack.status

    @property
    def is_over(self) -> bool:
        """Whether the robot has collided, or its goal has ended and it is at rest."""
        return self.body.has_collided or (self.status.is_finished and self._is_at_rest())

    @property
    def outcome(self) -> Outcome:
        """How the run has gone so far."""
        body = self.body
        outcome = Outcome(self.status, self._reason, body.has_collided, self.time, self.pose)
        outcome.uncertainty = self.stack._uncertainty
        outcome.contacts = tuple(body.contacts)
        return outcome

    def set_goal(self, goal: Place) -> None:
        """Drive to a place in the world."""
        self.stack.set_goal(goal)

    def set_mission(self, stops: Sequence[Place | str]) -> None:
        """Visit places, or the world's named places, in order. This needs a navigator."""
        self.stack.set_mission(stops)

    def set_world(self, world: World) -> None:
        """Move, add or remove obstacles, places and zones during a run."""
        self.body.set_world(world)
        if self.navigator is not None:
            self.navigator.locations = world.locations
            self.navigator.set_zones(world)

    def teleop(self, twist: Twist) -> None:
        """Send one message on `cmd_vel`. It times out unless it is repeated."""
        self.stack.teleop(twist, self.time)

    @contextmanager
    def recording(self, path: PathLike, true_poses: bool = False) -> Iterator[None]:
        """Record the steps inside a `with` block as a ROS 2 bag of joints, scans and commands.

        Args:
            path: The bag's folder, which must not exist yet.
            true_poses: Whether to record the true pose too, on `ground_truth`.

        Raises:
            InputError: The bag cannot be written, or rosbags is not installed.
        """
        with writing_bag(path) as bag:
            self._bag = bag
            self._records_truth = true_poses
            try:
                yield
            finally:
                self._bag = None

    def step(self) -> None:
        """Advance by one period: the robot senses and decides, and then its body moves."""
        now = self.time
        self._sense(now)
        motion = self.stack.step(now)
        if self._bag is not None:
            self._record_step(self._bag, now)
        self.body.command(motion.speeds, motion.steering)
        self.body.step(1.0 / self._rate)
        self._steps += 1

    def run(self, timeout: float, each: Callable[[Simulation], object] | None = None) -> Outcome:
        """Step until the goal is over and the robot rests, or it collides, or time is up.

        Args:
            timeout: The most simulated time to spend (s).
            each: Called after every step. It ends the run by returning True.
        """
        end = self.time + timeout - _ROUNDING
        while self.time < end and not self.body.has_collided:
            self.step()
            if each is not None and each(self) is True:
                break
            if self.is_over:
                break
        return self.outcome

    @property
    def _reason(self) -> str:
        """The stack's reason. Without one, that is the guard if it all but holds the robot."""
        is_crawling = fastest_point_speed(self.robot.footprint, self.arbiter.output) < _CRAWL
        is_held = is_crawling and self.arbiter.holdup.startswith(GUARD_REASON)
        if is_held and self.status == Status.EXECUTING:
            return self.stack._plain_reason or self.arbiter.holdup
        return self.stack._plain_reason

    def _is_at_rest(self) -> bool:
        return self._bridge.is_at_rest and self.body.is_at_rest

    def _sense(self, now: float) -> None:
        """Hand the stack whatever arrives now, with the time at which it was measured."""
        if (gyro := self.body.gyro_sample()) is not None:
            self.stack.sense(IMU, gyro.yaw_rate, now, now - gyro.age)
        if (joints := self.body.joint_sample()) is not None:
            stamp = now - joints.age
            self.stack.read_joints(joints.names, joints.positions, now, stamp, joints.velocities)
            if self._bag is not None:
                self._bag.add_joints(joints.names, joints.positions, joints.velocities, now, stamp)
        for topic, is_inside in self.body.floor_readings().items():
            self.stack.sense(topic, is_inside, now)
        for sensor, reading, age in self.body.measurements():
            self.stack.sense(sensor.name, reading, now, now - age)
            if self._bag is not None and isinstance(reading, Scan):
                self._bag.add_scan(sensor.topic, sensor.name, reading, now, now - age)

    def _record_step(self, bag: BagWriter, now: float) -> None:
        if self.stack._bridge_command is not None:
            bag.add_command(self.stack._bridge_command, now)
        if self._records_truth:
            bag.add_true_pose(self.pose, now)


def _stack_around(
    robot: Robot,
    start: Pose,
    controller: Controller | None,
    arbiter: Arbiter | None,
    navigator: Navigator | None,
) -> Stack:
    """Return the default stack, with each component that is given in place of its own."""
    components = build_components(robot, navigate=navigator is not None)
    components.navigator = navigator
    if controller is not None:
        components.controller = controller
    if arbiter is not None:
        components.arbiter = arbiter
    components.arbiter.control_settings = components.controller.settings
    return Stack._of(robot, start, components)
