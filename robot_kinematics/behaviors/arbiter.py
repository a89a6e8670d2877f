"""The arbiter, which turns many wishes into the one command that the motors get.

Each step has four stages:

1. The emergency stop, while it is on, overrides everything.
2. Otherwise the tree of behaviours chooses a motion from the inputs, the sensors and the goal.
3. A lock that is on stops that motion, unless it comes from an input that outranks the lock.
4. What is left is slowed to `speed_limit`, and then the guard limits it, so that the robot can stop
   before any sensed obstacle.

A *failure* is a behaviour's own report that it cannot do its job, and lasts until that behaviour
is reset. A *fault* is stale or invalid data, or an exception, and lasts as long as its cause.
"""

import math
from collections.abc import Mapping

from robot_kinematics.behaviors.avoid import Avoid
from robot_kinematics.behaviors.base import Behavior
from robot_kinematics.behaviors.inputs import Input
from robot_kinematics.behaviors.layer import Coordinator
from robot_kinematics.behaviors.maneuver import ManeuverBehavior
from robot_kinematics.behaviors.percepts import Vector
from robot_kinematics.behaviors.settings import ArbiterSettings
from robot_kinematics.behaviors.sources import default_behavior, default_sources
from robot_kinematics.behaviors.tree import BehaviorTree, Decider, Situation, Wish
from robot_kinematics.control.motor_estimator import MotorEstimator
from robot_kinematics.control.settings import ControlSettings
from robot_kinematics.errors import InputError, shorten
from robot_kinematics.geometry import ORIGIN, STOP, Pose, Twist
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.inputs import Source, usual_source
from robot_kinematics.robot.scan import Reading
from robot_kinematics.safety.locks import Locks
from robot_kinematics.safety.monitor import CollisionMonitor
from robot_kinematics.safety.track import MovingObstacle
from robot_kinematics.world.description import Place

# Once every behaviour is silent, zeros are sent for the braking time and this much more, in case
# one is lost (s). They end after the second time at most (s), to leave the topic to other senders.
_EXTRA_ZEROS_TIME = 0.15
_LONGEST_ZEROS_TIME = 1.0
# This allows for rounding in a difference of two times (s).
_TIME_ROUNDING = 1e-6


class Arbiter:
    """Runs a tree of behaviours, and guards its command. Times are seconds on any one clock.

    Args:
        robot: The robot's description.
        settings: The parameters. The attribute of this name may be replaced while it runs.
        behavior: The tree of behaviours. The default ranks teleop, `avoid` and the controller.

    Attributes:
        output: The last command.
        in_charge: The name of the behaviour that gave it. It is empty if all were silent.
        reason: Why that is the command.
        fault: Which stale or invalid data stops the robot. It is empty if there is none.
        failure: "NAME failed: why" after a failure that no sequence handled, also while an
            operator's input overrides it. It is empty if there is none.
        holdup: What keeps the controller's command from the motors, with the cure. It is empty if
            nothing does.
        is_stopped: Whether the emergency stop is on.
        world: The pose of the world's frame in the odometry frame. Set it if they differ.
        control_settings: The controller's settings, which `dock` uses. Set it to change them.
        inputs: The tree's inputs and the robot's locks, by name.
        floor: The maneuver files in the tree, whose regions the floor sensors read.
        floor_topics: The topics of those floor sensors.
        is_autonomous: Whether the tree can move the robot without a command from an input.
        motors: Learns the motors' response from the output and odometry, for the guard.
    """

    def __init__(
        self,
        robot: Robot,
        settings: ArbiterSettings | None = None,
        behavior: Behavior | None = None,
    ) -> None:
        settings = settings or ArbiterSettings()
        self.control_settings = ControlSettings()
        self.world = ORIGIN
        self.is_stopped = False
        self.output = STOP
        self.in_charge = ""
        self.reason = ""
        self.fault = ""
        self.failure = ""
        self.holdup = ""
        self.motors = MotorEstimator(robot)

        self._robot = robot
        self._settings = settings
        self._monitor = CollisionMonitor(robot, settings)
        self._locks = Locks()
        self._commands: dict[str, tuple[Twist, float]] = {}
        self._goal: Place | None = None
        self._goals = 0
        self._stops = 0
        self._is_locked = False
        self._reported_failure = ""
        self._zeros_end = -math.inf
        self.set_behavior(behavior or default_behavior(settings, default_sources(robot)))

    @property
    def settings(self) -> ArbiterSettings:
        """The parameters."""
        return self._settings

    @settings.setter
    def settings(self, settings: ArbiterSettings) -> None:
        self._settings = settings
        self._monitor.settings = settings

    @property
    def vectors(self) -> dict[str, Vector]:
        """The velocity that each behaviour asked for in the last step, by its name (m/s)."""
        return self._decider.vectors

    def moving_obstacles(self, now: float) -> list[MovingObstacle]:
        """Return the obstacles that the guard has seen to move, in the robot's frame."""
        return self._monitor.moving_obstacles(now)

    def fresh_pose(self, now: float) -> Pose | None:
        """Return the robot's pose in the odometry frame, or None if it is missing or stale."""
        odometry = self._monitor.fresh_odometry(now)
        return None if odometry is None else odometry.pose

    def set_behavior(
        self,
        behavior: Behavior,
        sources: Mapping[str, Source] | None = None,
        decider: Decider | None = None,
    ) -> None:
        """Replace the tree of behaviours.

        Args:
            behavior: The new tree.
            sources: The robot's inputs and locks. The default is those of the robot file. The
                locks hold whether or not the tree names them.
            decider: What runs that same tree, if the caller's thread is not to.

        Raises:
            InputError: The tree has an input with the name of a lock on another topic.
        """
        leaves = [part for part in behavior.parts() if not isinstance(part, Coordinator)]
        self.inputs = {leaf.name: leaf for leaf in leaves if isinstance(leaf, Input)}
        self._keep_locks(default_sources(self._robot) if sources is None else sources)
        self._decider = decider or BehaviorTree(self._robot, behavior)
        self.failure = ""
        self.is_autonomous = any(not isinstance(leaf, Input | Avoid) for leaf in leaves)
        self.floor = [leaf.maneuvers for leaf in leaves if isinstance(leaf, ManeuverBehavior)]
        self.floor_topics = sorted(
            {condition.topic for maneuvers in self.floor for condition in maneuvers.conditions}
        )
        for topic in self.floor_topics:
            self._monitor.expect(topic)

    def command(self, name: str, twist: Twist, now: float) -> None:
        """Take one message of the named input, such as `teleop` or `controller` (m/s, rad/s)."""
        self._commands[name] = (twist, now)

    def sense(
        self, name: str, reading: Reading | None, now: float, stamp: float | None = None
    ) -> None:
        """Take one reading of a sensor or of a lock.

        Args:
            name: The name of the sensor or the lock.
            reading: A `Scan`, a range (m) or a switch's state. None tells of a message that could
                not be used, which leaves the sensor to time out.
            now: When it arrived (s).
            stamp: When it was measured (s), which for a scan is its first beam. The default is
                `now`.
        """
        if name in self.inputs:
            # A lock times out as any input does, so its reading counts as a command.
            self.command(name, STOP, now)
            self._locks.hear(name, bool(reading), now)
        self._monitor.sense(name, reading, now, now if stamp is None else stamp)

    def locate(self, pose: Pose, twist: Twist, now: float, stamp: float | None = None) -> None:
        """Take one odometry sample. One that is over 0.5 s late, or not finite, is ignored.

        Args:
            pose: The robot's pose in the odometry frame (m, rad).
            twist: Its velocity in its own frame (m/s, rad/s).
            now: When the sample arrived (s).
            stamp: When it was measured (s). The default is `now`.
        """
        stamp = now if stamp is None else stamp
        self._monitor.locate(pose, twist, now, stamp)
        if pose.is_finite():
            # A stamp from the future is a clock's error, and says nothing of the motors.
            self.motors.locate(pose, min(stamp, now))

    def set_goal(self, goal: Place | None) -> None:
        """Set the goal in the odometry frame, or clear it with None.

        A goal after None is a new one, for which failed behaviours are reset and tried again. A
        goal after a goal is the same one, which may have moved.
        """
        if goal is not None and self._goal is None:
            self._goals += 1
            self.failure = ""
            self._reported_failure = ""
        self._goal = goal

    def set_emergency_stop(self, is_stopped: bool) -> None:
        """Switch the emergency stop. A change drops the goal and every earlier command."""
        if is_stopped != self.is_stopped:
            self._commands.clear()
            self._goal = None
            self._stops += 1
        self.is_stopped = is_stopped

    def is_ready(self, now: float) -> bool:
        """Return whether odometry and every sensor that the guard needs are reporting."""
        return self._monitor.is_ready(now)

    def take_new_failure(self) -> str:
        """Return `failure` once, the first time that this is called after it has come about."""
        if self.failure == self._reported_failure:
            return ""
        self._reported_failure = self.failure
        return self.failure

    def step(self, now: float) -> Twist | None:
        """Return the command for this instant (m/s, rad/s).

        Once every behaviour is silent, it is zero while the robot brakes, and after that None,
        which means that nothing is to be sent.
        """
        self._monitor.response = self.motors.response
        command = self._guarded_command(now)
        if self.is_stopped:
            self.motors.halt(now)
        else:
            self.motors.command(command, now)
        return command

    def _guarded_command(self, now: float) -> Twist | None:
        wish = self._choose(now)
        self.failure = wish.failure
        self.fault = wish.fault
        if wish.twist is None:
            self.holdup = self.fault
            self._monitor.limit(STOP, now)
            return self._idle(now)
        if not self.fault:
            self.fault = self._find_fault(wish.twist, wish.who, now)
        verdict = self._monitor.limit(STOP if self.fault else self._capped(wish.twist), now)
        self.fault = self.fault or verdict.fault
        self.in_charge = wish.who
        self.reason = self.fault or verdict.reason or wish.why
        self.holdup = self._find_holdup(wish, verdict.reason)
        self.output = verdict.twist
        return self.output

    def _capped(self, twist: Twist) -> Twist:
        """Slow a finite command along its curve, until the robot would keep to `speed_limit`."""
        limit = self._settings.speed_limit
        if limit == 0 or twist == STOP:
            return twist
        # The speed is that of the twist which the chassis makes. A huge one must not overflow.
        size = max(1.0, *map(abs, twist))
        direction = twist.scaled(1 / size)
        speed = self._robot.chassis.nearest(direction).speed
        return direction.scaled(limit / speed) if speed * size > limit else twist

    def _find_holdup(self, wish: Wish, guard_reason: str) -> str:
        if self.fault:
            return self.fault
        source = self.inputs.get(wish.who)
        if source is None:
            # A behaviour is in charge, or a sum of several.
            cause = guard_reason or wish.why
            return (
                f"{cause.rstrip('.')}. Clear its way, or let the navigator plan one."
                if cause
                else ""
            )
        if source.is_lock:
            return f"it is locked by {source.topic}, which is true or silent. Release the lock."
        if wish.who == "controller" or source.topic == usual_source("controller").topic:
            return guard_reason
        if wish.twist == STOP:
            return (
                f"the input {wish.who} holds control by sending zeros on {source.topic}, as an "
                f"idle joystick does. Stop its sender, or set {wish.who}.yield_when_idle."
            )
        return f"the input {wish.who} has taken control, on {source.topic}."

    def _keep_locks(self, sources: Mapping[str, Source]) -> None:
        """Enforce the locks that the tree leaves out, and list them among the inputs."""
        left_out = {}
        for name, source in sources.items():
            own = self.inputs.get(name)
            if source.lock and own is None:
                left_out[name] = source
            elif source.lock and own is not None and not own.is_lock:
                raise InputError(
                    f"the input {shorten(name)} has the name of a lock. Give it another 'name'."
                )
        self._locks.locks = left_out
        # An input of a behaviour file has the priority of the robot's input on the same topic.
        priorities = {source.topic: source.priority for source in sources.values()}
        self._priorities = {name: priorities.get(each.topic) for name, each in self.inputs.items()}
        for name, lock in left_out.items():
            self.inputs[name] = Input(name, True, lock.topic, lock.timeout)

    def _choose(self, now: float) -> Wish:
        """Return what is wished for, unless the emergency stop or a lock forbids it."""
        if self.is_stopped:
            return Wish(STOP, "emergency_stop", failure=self.failure)
        lock = self._locks.highest_engaged(now)
        if (lock is not None) != self._is_locked:
            self._is_locked = lock is not None
            self._stops += 1
        wish = self._decider.decide(self._situation(now))
        if lock is None or self._locks.lets_pass(lock, self._priorities.get(wish.who)):
            return wish
        return Wish(STOP, lock, f"locked by {self.inputs[lock].topic}", wish.failure)

    def _situation(self, now: float) -> Situation:
        """Without fresh odometry there is no goal, as its bearing is lost."""
        latest = self._monitor.odometry
        pose = ORIGIN if latest is None else latest.pose
        fresh = self._monitor.fresh_odometry(now)
        twist = self.output if fresh is None else fresh.twist
        goal = None if fresh is None else self._goal
        if self.world != ORIGIN:
            pose = pose.relative_to(self.world)
            if goal is not None:
                goal = Place(*goal.pose.relative_to(self.world))
        return Situation(
            now,
            pose,
            twist,
            goal,
            dict(self._monitor.readings),
            dict(self._commands),
            lambda: self._monitor.points(now),
            self.control_settings,
            self._goals,
            self._stops,
        )

    def _find_fault(self, twist: Twist, who: str, now: float) -> str:
        if not twist.is_finite():
            return f"the command of {who} is not finite. Check its sender."
        drives_itself = self.is_autonomous and who not in self.inputs and not self.is_stopped
        # A robot that never had any odometry may run on reflexes.
        had_odometry = self._monitor.odometry is not None
        if drives_itself and had_odometry and self._monitor.fresh_odometry(now) is None:
            return "odom is silent or late. Check the odometry node and the load."
        return ""

    def _is_braking_gently(self) -> bool:
        """Whether the bridge is still on a ramp that a limit of braking or jerk draws out."""
        return self._robot.limits.shapes_braking and self.motors.ramped != STOP

    def _idle(self, now: float) -> Twist | None:
        """Return zero for a while after the last behaviour has fallen silent, and then None."""
        has_just_fallen_silent = self.in_charge != ""
        if has_just_fallen_silent:
            braking_time = self._robot.limits.braking_time(self.output)
            self._zeros_end = now + min(braking_time + _EXTRA_ZEROS_TIME, _LONGEST_ZEROS_TIME)
        if self._is_braking_gently():
            # Without zeros, the bridge's watchdog would cut the ramp short.
            self._zeros_end = max(self._zeros_end, now + _EXTRA_ZEROS_TIME)
        self.output = STOP
        self.in_charge = ""
        self.reason = ""
        # The upper bound ends the zeros if the clock jumps back.
        if 0 < self._zeros_end - now <= _LONGEST_ZEROS_TIME + _TIME_ROUNDING:
            return STOP
        return None
