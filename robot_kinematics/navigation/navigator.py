"""The navigator: missions of waypoints, which can be held for approval, paused and cancelled.

A mission's `status` moves through these states:

    IDLE --set_mission--> ACCEPTED --approve--> EXECUTING --> SUCCEEDED, CANCELED or ABORTED

A mission that is not held for approval begins in EXECUTING. The navigator hands one waypoint at a
time to the `Replanner`, which does the planning.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from robot_kinematics.errors import InputError, shorten, suggest
from robot_kinematics.geometry import ORIGIN, Pose, PoseArray, Twist
from robot_kinematics.navigation.clearance import Margins
from robot_kinematics.navigation.mapper import Mapper
from robot_kinematics.navigation.mission import Mission, MissionProgress, Waypoint
from robot_kinematics.navigation.no_plan import NoPlanError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.people_watch import PeopleWatch
from robot_kinematics.navigation.preview import plan_whole_mission
from robot_kinematics.navigation.replanner import NO_PLAN, Replanner
from robot_kinematics.navigation.route import Route
from robot_kinematics.navigation.settings import NavigatorSettings
from robot_kinematics.navigation.work import Job, Work
from robot_kinematics.navigation.zones import Zones
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Scan
from robot_kinematics.robot.sensors import Bumper, RangeFinder
from robot_kinematics.safety.settings import GuardSettings
from robot_kinematics.status import Status
from robot_kinematics.world.description import Grid, Place, World

# How long a mission waits for the first scan before it plans without one (s).
_FIRST_SCAN_TIMEOUT = 1.0
# A waypoint that moves less than this is not worth a new plan (m and rad).
_WAYPOINT_TOLERANCE = 0.02


class Navigator:
    """Maps what the lidars see, and plans a way to each stop of a mission in turn.

    It reads no clock and drives nothing. Call `sense` with each scan and `step` with each pose,
    and give the plans that `step` returns to a controller. Poses, goals, `locations` and the map
    share one frame.

    Args:
        robot: The robot, whose footprint and turning radius the plans respect.
        settings: How it plans and when it gives up. None gives the defaults.
        known_map: Obstacles and zones that are known in advance, if there are any.

    Attributes:
        settings: Its settings. They may be replaced at any time, but for `allow_reverse`.
        guard_margin: The gap that the guard keeps (m), which plans exceed. It may change too.
        locations: The places that a mission can name. They may change at any time.
        stop_frame: The frame in which goals and `locations` are given, if that is not the map's.
            It may move at any time.
        status: How the mission is going. It is ACCEPTED while the mission awaits approval.
        reason: Why the mission waits or why it ended, or an empty string.
        progress: How far the robot has got through the latest mission.
        speed_limit: The speed that the controller must keep to for now (m/s), or infinity.
        preview: The whole plan of a mission that awaits approval. Otherwise it is empty.
        obstacle_map: The obstacles that it knows of.
    """

    def __init__(
        self,
        robot: Robot,
        settings: NavigatorSettings | None = None,
        known_map: World | None = None,
    ) -> None:
        self.settings = NavigatorSettings() if settings is None else settings
        self.guard_margin = GuardSettings().guard_margin
        self.obstacle_map = ObstacleMap(known_map, robot.footprint)
        self.locations: Mapping[str, Place] = {}
        self.stop_frame = ORIGIN
        self.status = Status.IDLE
        self.reason = ""
        self.progress = MissionProgress(Mission())
        self.speed_limit = math.inf
        self.preview: PoseArray = NO_PLAN

        self.robot = robot
        self._replanner = Replanner(robot, self.settings, self.obstacle_map, self._margins)
        self._known_map = known_map or World()
        self._zoned_world = World()
        self._gather_zones()
        self._people = PeopleWatch(robot.footprint, self.obstacle_map)
        self._preview_job: Job[PoseArray] | None = None
        self._stepped_at = math.inf
        self._mapper = Mapper(self.obstacle_map, robot.footprint)
        self._mission_began_at: float | None = None
        self._is_driving = False
        self._is_paused = False
        self._controller_has_plan = False

    @property
    def stops(self) -> Mission:
        """The waypoints of the latest mission."""
        return self.progress.mission

    @property
    def reached(self) -> int:
        """How many times the robot has arrived at one of `stops`."""
        return self.progress.reached

    @property
    def has_zones(self) -> bool:
        """Whether it obeys any keep-out zone or slow zone."""
        return not self._zones.is_empty

    @property
    def has_map(self) -> bool:
        """Whether it has been given a grid of obstacles."""
        return self.obstacle_map.known is not None

    @property
    def recoveries(self) -> int:
        """How many times so far it has had to back away or look again."""
        return self._replanner.recoveries

    @property
    def has_found_no_way(self) -> bool:
        """Whether the latest stop has failed for want of a route."""
        return self._replanner.has_found_no_way

    @property
    def work_done(self) -> float:
        """The cost of its planning so far, in the units of `work`."""
        return self._replanner.work_done

    @property
    def goal(self) -> Place | None:
        """The stop that the robot is driving to, or None if it is not driving."""
        return self._replanner.goal if self._is_driving else None

    @property
    def rest_of_plan(self) -> PoseArray:
        """The part of the latest plan that lies ahead of the robot."""
        return self._replanner.rest_of_plan

    def set_map(self, grid: Grid) -> None:
        """Plan on this map from now on, in place of the obstacles of `known_map`.

        A running mission goes on, and plans again if the new map blocks its way.
        """
        self.obstacle_map.set_known(World(grid=grid))
        if not self.settings.allow_unknown:
            # SLAM sends map after map, and starting the goal afresh would renew all its timeouts.
            self._gather_zones(keeps_plans=self._zones.exit is None)

    def is_occupied(self, place: Place) -> bool:
        """Return whether the robot would overlap a known obstacle there, facing as it asks."""
        route = Route(np.array([complex(place.x, place.y)]), np.array([place.pose.yaw]))
        return bool(self.obstacle_map.clearances(self.robot.footprint, route, up_to=0.0)[0] < 0)

    def plan_through(self, start: Pose, places: Sequence[Place]) -> Work[PoseArray]:
        """Plan through places for someone else, without disturbing a mission.

        Raises:
            NoPlanError: There is no way to one of them.
        """
        replanner = Replanner(self.robot, self.settings, self.obstacle_map, self._margins)
        return plan_whole_mission(replanner, [start], places, Mission(places))

    def set_zones(self, world: World) -> None:
        """Obey a world's zones beside those of `known_map`, in place of the last world's."""
        had_zones = self._zoned_world.keep_out or self._zoned_world.slow_zones
        self._zoned_world = World() if world is self._known_map else world
        if had_zones or world.keep_out or world.slow_zones:
            self._gather_zones()

    def set_goal(self, goal: Place | Pose, hold: bool = False) -> None:
        """Start a mission of one stop. `hold` is as in `set_mission`."""
        self.set_mission([Place(*goal)], hold)

    def set_mission(self, stops: Sequence[Waypoint], hold: bool = False) -> None:
        """Start a mission, in place of any that is running.

        Args:
            stops: The waypoints to visit, in order. A `Mission` can also wait, loop and skip.
            hold: Whether to plan the whole way into `preview` and then wait for `approve`.

        Raises:
            InputError: There are no stops, or one is a name that `locations` lacks.
        """
        if not stops:
            raise InputError("the mission has no stops. Give at least one.")
        for stop in stops:
            self.place_of(stop)  # This refuses an unknown name before anything has changed.
        if self.status == Status.ABORTED:
            self.obstacle_map.forget_scans()  # The door that was shut may have opened.
        self.progress = MissionProgress(Mission.of(stops, like=stops))
        self._mission_began_at = None
        self._enter(Status.ACCEPTED if hold else Status.EXECUTING)

    def place_of(self, stop: Waypoint) -> Place:
        """Return the place that a waypoint stands for.

        Raises:
            InputError: The waypoint is a name that `locations` lacks.
        """
        if not isinstance(stop, str):
            return Place(*stop)
        if stop not in self.locations:
            raise InputError(f"there is no place {shorten(stop)}. {suggest(stop, self.locations)}")
        return self.locations[stop]

    def approve(self) -> bool:
        """Let a held mission start. Return False if no mission awaits approval."""
        if self.status != Status.ACCEPTED:
            return False
        self._enter(Status.EXECUTING)
        return True

    def pause(self) -> bool:
        """Stop the robot at the next `step`, until `resume`. Return False if nothing runs."""
        if self.status == Status.EXECUTING:
            self._forget_plans()
            self._is_paused = True
            self.reason = "paused"
        return self._is_paused

    def resume(self) -> bool:
        """Go on with a paused mission, on a new plan. Return False if none is paused."""
        if not self._is_paused:
            return False
        self._is_paused = False
        self.reason = ""
        return True

    def cancel(self, reason: str = "cancelled") -> None:
        """End a held or running mission as CANCELED. The next `step` stops the robot."""
        if self.status in (Status.ACCEPTED, Status.EXECUTING):
            self._enter(Status.CANCELED, reason)

    def abort(self, reason: str) -> None:
        """End the mission as ABORTED, whatever its status. The next `step` stops the robot."""
        self._enter(Status.ABORTED, reason)

    def fail_stop(self, reason: str) -> None:
        """Skip the present stop if the mission allows that, and otherwise abort."""
        if self.status == Status.EXECUTING and self.progress.may_skip:
            self.progress.skip(reason)
            self._leave_stop()
        else:
            self.abort(reason)

    def sense(
        self,
        scan: Scan,
        pose: Pose,
        now: float,
        end_pose: Pose | None = None,
        stamp: float | None = None,
    ) -> bool:
        """Add a scan to the obstacle map.

        Args:
            scan: One sweep of a lidar.
            pose: Where the robot was at the scan's first beam.
            now: The time (s).
            end_pose: Where it was at the last beam. None means that it had not moved.
            stamp: When the first beam was measured (s). None means `now`.

        Returns:
            False if the scan was skipped, because it came too soon after that lidar's last.
        """
        if not self._mapper.admit(scan, now):
            return False
        if self.settings.planning != "none":
            self._mapper.add_scan(scan, pose, now, end_pose)
            self._people.sense(scan, pose, now if stamp is None else stamp, end_pose)
            self._mapper.expire(now, self.settings.obstacle_lifetime)
        return True

    def feel(
        self, sensor: RangeFinder | Bumper, reading: float | bool, pose: Pose, now: float
    ) -> None:
        """Add the reading of a range finder or a bumper to the obstacle map.

        Args:
            sensor: The sensor, from the robot's `sensors`.
            reading: A range (m), with the special values of REP 117, or a bumper's state.
            pose: Where the robot was when the reading was made.
            now: The time (s).
        """
        if self.settings.planning == "none":
            return
        if isinstance(sensor, RangeFinder):
            self._mapper.add_range(sensor, reading, pose, now)
        elif self._mapper.add_bumper(sensor, bool(reading), pose, now):
            self._replanner.hear_of_bump()

    def step(
        self,
        now: float,
        pose: Pose,
        twist: Twist,
        controller_status: Status | None = None,
        controller_reason: str = "",
        *,
        controller: Status | None = None,
    ) -> PoseArray | None:
        """Advance the mission, and plan if a plan is due.

        Args:
            now: The time (s).
            pose: Where the robot is.
            twist: The robot's velocity, in its own frame.
            controller_status: The controller's status for the latest plan that this method
                returned, and never for an earlier one. Give `Status.ACCEPTED` while the
                controller has not yet taken that plan.
            controller_reason: Why the controller aborted that plan. A goal that fails as a
                result repeats it in `reason`.
            controller: Another name for `controller_status`.

        Returns:
            A new plan for the controller, shaped (n, 3); an empty plan, which stops the
            controller; or None if the controller should carry on.

        Raises:
            TypeError: The controller's status is missing, or is given under both names.
        """
        if controller_status is None:
            controller_status = controller
        elif controller is not None:
            raise TypeError("step() got both controller_status and controller. Give only one.")
        if controller_status is None:
            raise TypeError("step() needs controller_status, the status of the latest plan.")

        self._replanner.configure(self.settings, self._margins)
        if self.settings.allow_unknown != self._allows_unknown:
            self._gather_zones()
        self._mapper.expire(now, self.settings.obstacle_lifetime)
        elapsed = max(now - self._stepped_at, 0.0)
        self._stepped_at = now
        is_running = self.status == Status.EXECUTING and not self._is_paused
        plan = None
        if not self._waits_for_first_scan(now):
            try:
                if self.status == Status.ACCEPTED and len(self.preview) == 0:
                    self._advance_preview(pose)
                elif is_running and self.progress.is_standing:
                    self.progress.stand(elapsed)
                    self._leave_stop()
                elif is_running:
                    plan = self._drive(now, pose, twist, controller_status, controller_reason)
            except (InputError, NoPlanError) as error:
                self.abort(str(error))

        if plan is None and self._controller_has_plan and not self._is_driving:
            plan = NO_PLAN
        if plan is not None:
            self._controller_has_plan = len(plan) > 0
        self.speed_limit = self._zone_speed_limit(pose)
        return plan

    @property
    def _margins(self) -> Margins:
        return Margins.of(self.settings.margin, self.guard_margin)

    def _gather_zones(self, keeps_plans: bool = False) -> None:
        """Put the present zones in force. Unless it `keeps_plans`, everything is planned again."""
        self._allows_unknown = self.settings.allow_unknown
        worlds = [self._known_map, self._zoned_world]
        self._zones = Zones(self.robot, self.obstacle_map, worlds, self._allows_unknown)
        if not keeps_plans:
            self._forget_plans()

    def _zone_speed_limit(self, pose: Pose) -> float:
        if not self._is_driving or len(self._zones.slow) == 0:
            return math.inf
        return self._zones.slow.limit_before(np.vstack((pose[:2], self.rest_of_plan[:, :2])))

    def _waits_for_first_scan(self, now: float) -> bool:
        """Return whether to put off planning, since a plan on an empty map is soon wrong."""
        if self._mission_began_at is None or now < self._mission_began_at:
            self._mission_began_at = now
        if self._mapper.has_had_a_scan or not self.robot.lidars:
            return False
        return now - self._mission_began_at <= _FIRST_SCAN_TIMEOUT

    def _on_the_map(self, stop: Waypoint) -> Place:
        place = self.place_of(stop)
        if self.stop_frame == ORIGIN:
            return place
        return place.seen_from_parent(self.stop_frame)

    def _advance_preview(self, pose: Pose) -> None:
        if self._preview_job is None:
            way_out = self._zones.exit_from(pose, self._margins.preferred)
            start = [pose] if way_out is None else [pose, Pose(way_out.x, way_out.y, pose.yaw)]
            places = [self._on_the_map(stop) for stop in self.stops]
            self._preview_job = Job(plan_whole_mission(self._replanner, start, places, self.stops))
        if self._preview_job.advance() and self._preview_job.result is not None:
            self.preview = self._preview_job.result
            self.reason = "awaits approval"

    def _drive(
        self,
        now: float,
        pose: Pose,
        twist: Twist,
        controller_status: Status,
        controller_reason: str,
    ) -> PoseArray | None:
        """Step the replanner toward the next stop, and return what `step` returns."""
        place = self._on_the_map(self.progress.stop)
        if not place.pose.is_finite():
            raise InputError("the goal is not finite. Check its sender.")

        if self._zones.exit is None and (not self._is_driving or self._replanner.is_waiting):
            self._zones.begin_exit(pose, self._margins.preferred)
        place = self._zones.exit or place

        is_new_goal = not self._is_driving or _has_moved(place, self._replanner.goal)
        if is_new_goal:
            self._replanner.begin(place, is_same_goal=self._is_driving)
            self._is_driving = True
        self._replanner.people = self._people.obstacles(now)
        plan = self._replanner.step(now, pose, twist, controller_status, controller_reason)
        if is_new_goal and plan is None and self._controller_has_plan:
            plan = NO_PLAN  # The controller must not go on to the goal that was replaced.

        self._follow_replanner()
        return plan

    def _follow_replanner(self) -> None:
        """Take the replanner's reason, and go on to the next stop if it has ended."""
        replanner = self._replanner
        is_leaving_zone = self._zones.exit is not None
        if replanner.status == Status.ABORTED:
            is_named = isinstance(self.progress.stop, str) and not self.progress.may_skip
            self.fail_stop(
                f"{self.progress.stop}: {replanner.reason}" if is_named else replanner.reason
            )
        elif replanner.status == Status.SUCCEEDED:
            self._controller_has_plan = False
            if not is_leaving_zone:
                self.progress.arrive()
            self._leave_stop()
        elif is_leaving_zone:
            self.reason = replanner.reason or f"leaving {self._zones.keep_out.name}"
        else:
            self.reason = replanner.reason or self.progress.note

    def _leave_stop(self) -> None:
        """End the drive to a stop, and the mission too if it is over."""
        self._forget_plans()
        self.reason = self.progress.note
        if self.progress.is_over:
            self._enter(Status.SUCCEEDED, self.reason)

    def _enter(self, status: Status, reason: str = "") -> None:
        """Change the mission's status. That ends any preview, pause or drive to a stop."""
        self.status = status
        self.reason = reason
        self._is_paused = False
        self._forget_plans()

    def _forget_plans(self) -> None:
        self.preview = NO_PLAN
        self._preview_job = None
        self._is_driving = False
        self.speed_limit = math.inf
        self._zones.end_exit()


def _has_moved(place: Place, before: Place) -> bool:
    shift = place.pose.relative_to(before.pose)
    return max(abs(shift.x), abs(shift.y), abs(shift.yaw)) > _WAYPOINT_TOLERANCE
