"""Sees the robot to one goal: it plans, watches the route, waits, recovers and plans again.

With continuous planning, a new plan is made when the robot has strayed from its route, when it has
stalled, or when new obstacles have made the route ahead blocked or cramped.

- **Planning** advances by one slice in each step, while the robot drives the lead-in of a
  `RouteSearch`. If the old route is blocked and the search takes long, the robot stops there.
- **Waiting** begins when there is no plan, or only a detour round something that has just
  moved into the way. The robot drives up to a short distance from the blockage, and plans again
  from time to time. A cramped route is simply kept.
- **Giving way** to people who walk bends the route or stops the robot, and needs no new plan.
- **A tight goal** may keep the robot from parking. `TightArrival` says what it does then.
- **A recovery** follows repeated stalls, some waiting or a bump. The robot backs away, stands and
  looks, and forgets the obstacles that it cannot confirm.

The goal fails when the `Patience` runs out, when the robot makes no progress on its plans for
`stuck_timeout`, and at once if the given map alone leaves no way.

A route holds poses of the axle. A plan, which is what the controller gets, holds those of the
robot's origin. The private methods that return a plan return it as `Replanner.step` does.
"""

import math
from functools import partial

import numpy as np

from robot_kinematics.geometry import Pose, PoseArray, Twist, wrap_angle
from robot_kinematics.geometry.pose_arrays import moved
from robot_kinematics.navigation.blockage import Blockage, waiting_reason
from robot_kinematics.navigation.clearance import END_TOLERANCE, Margins, RequiredClearance
from robot_kinematics.navigation.giving_way import GivingWay
from robot_kinematics.navigation.goal_room import GoalRoom
from robot_kinematics.navigation.headway import Headway
from robot_kinematics.navigation.no_plan import BlockedGoalError, NoPlanError
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.patience import Doubt, Patience
from robot_kinematics.navigation.planner import PlannedRoute, Planner, Request
from robot_kinematics.navigation.recovery import Recovery
from robot_kinematics.navigation.replan_tuning import TUNING
from robot_kinematics.navigation.route import Route, position_of
from robot_kinematics.navigation.route_search import RouteSearch, lead_in_end
from robot_kinematics.navigation.route_watch import RouteWatch, Trouble
from robot_kinematics.navigation.settings import NavigatorSettings
from robot_kinematics.navigation.tight_arrival import TightArrival
from robot_kinematics.navigation.vehicle import Vehicle
from robot_kinematics.navigation.work import Job, Work
from robot_kinematics.robot.description import Robot
from robot_kinematics.safety.track import MovingObstacle
from robot_kinematics.status import Status
from robot_kinematics.world.description import Place

NO_PLAN: PoseArray = np.zeros((0, 3))
"""The empty plan, which stops the controller."""

# A step that comes one period after another must count as due, however its time was rounded (s).
_CLOCK_ROUNDING = 1e-6


class Replanner:
    """Keeps the controller supplied with a good plan to one goal at a time.

    Attributes:
        goal: The goal that `begin` was last given.
        status: EXECUTING, until that goal has SUCCEEDED or been ABORTED.
        reason: What the robot waits for or why the goal failed, or an empty string.
        work_done: The cost of all its planning so far, in the units of `work`.
        people: The obstacles that have been seen to move, which the owner keeps up to date.
        recoveries: How many recoveries it has begun so far.
        has_found_no_way: Whether the goal has failed for want of a route.
    """

    def __init__(
        self, robot: Robot, settings: NavigatorSettings, obstacle_map: ObstacleMap, margins: Margins
    ) -> None:
        self.work_done = 0.0
        self.people: list[MovingObstacle] = []
        self.recoveries = 0
        self._limits = robot.cruise
        self._settings = settings
        self._obstacle_map = obstacle_map
        self._vehicle = Vehicle(robot, settings.allow_reverse)
        self._planner = Planner(self._vehicle, obstacle_map, margins)
        self._giving_way = GivingWay(self._vehicle, self._limits, obstacle_map)
        self.begin(Place(0.0, 0.0))

    def begin(self, goal: Place, is_same_goal: bool = False) -> None:
        """Start on a goal, and forget everything about the last.

        If it `is_same_goal`, which has only moved, the time without progress goes on counting.
        """
        self.goal = goal
        self.status = Status.EXECUTING
        self.has_found_no_way = False
        self._watch: RouteWatch | None = None
        self._search: RouteSearch | None = None
        self._blockage: Blockage | None = None
        self._has_new_margins = False
        self._has_bumped = False
        self._checked_at = -math.inf
        self._planned_at = -math.inf
        self._retry_period = 0.0
        if is_same_goal:
            return

        self.reason = ""
        self._start: Pose | None = None
        self._is_reachable_on_given_map = False
        self._has_had_bystander = False
        # This outlasts the `Blockage`, which a recovery forgets with the route.
        self._obstacle_in_way: complex | None = None
        self._patience = Patience(self._settings.no_plan_timeout)
        self._headway = Headway(self._vehicle.footprint.reach)
        self._recovery = Recovery(self._vehicle, self._planner, self._obstacle_map)
        self._arrival = TightArrival(self._vehicle, self._obstacle_map)
        self._giving_way.begin()
        self._stepped_at = math.inf

    def configure(self, settings: NavigatorSettings, margins: Margins) -> None:
        """Take the present settings and margins. New margins bring a new plan."""
        self._settings = settings
        self._patience.timeout = settings.no_plan_timeout
        if margins != self._planner.margins:
            self._planner.margins = margins
            self._has_new_margins = True

    def hear_of_bump(self) -> None:
        """Back away before planning again. The obstacle may reach further than the bumper tells."""
        self._has_bumped = not self._recovery.is_running and self._settings.planning == "continuous"

    @property
    def is_waiting(self) -> bool:
        """Whether the robot waits because it has no way to the goal."""
        return self._patience.is_waiting

    @property
    def rest_of_plan(self) -> PoseArray:
        """The part of the latest plan that lies ahead of the robot."""
        return self._as_plan(None if self._watch is None else self._watch.before_halt)

    def preview(self, start: Pose, goal: Place) -> Work[PoseArray]:
        """Return a plan that is only to be looked at.

        Raises:
            NoPlanError: There is no way from `start` to `goal`.
        """
        planned = yield from self._planner.plan(Request(start.compose(self._vehicle.axle), goal))
        return self._as_plan(planned.route)

    def step(
        self,
        now: float,
        pose: Pose,
        twist: Twist,
        controller_status: Status,
        controller_reason: str = "",
    ) -> PoseArray | None:
        """Return a new plan for the controller, NO_PLAN to stop it, or None to let it carry on.

        The arguments are those of `Navigator.step`. In particular, `controller_status` is always
        that of the latest plan, and is ACCEPTED until the controller has taken that plan. So a
        finished status is believed at once.
        """
        if self._watch is not None or controller_status == Status.EXECUTING:
            self._headway.hear_controller(controller_status, controller_reason)
        self._count_time(now, pose)
        self._note_bystanders()
        if self._headway.starved_for > self._settings.stuck_timeout:
            return self._fail(self._headway.why_starved)
        if self._headway.stuck_for > self._settings.stuck_timeout:
            return self._fail(self._why_stuck(pose.compose(self._vehicle.axle)))

        if self._settings.planning == "none":
            if pose.distance_to(self.goal.pose) <= self._settings.arrival_distance:
                self.status = Status.SUCCEEDED
            return None

        has_parked = controller_status == Status.SUCCEEDED and self._is_at_goal(pose)
        if has_parked and self._watch is not None and self._watch.halt_index is None:
            return self._arrive(self._watch.route.pose(-1))

        axle = pose.compose(self._vehicle.axle)
        if self._has_bumped:
            self._has_bumped = False
            return self._recover(now, axle, Doubt.NONE)
        if self._recovery.is_running:
            must_stop = self._recovery.step(now, axle, controller_status)
            return NO_PLAN if must_stop else None
        if self._search is not None:
            return self._advance_search(self._search, now, axle)
        if self._watch is None:
            return self._replan(now, axle) if self._may_retry(now) else None
        if self._settings.planning == "once":
            if controller_status.is_finished:
                return self._fail(self._headway.why_not_followed)
            return None

        if 0 <= now - self._checked_at < TUNING.check_period - _CLOCK_ROUNDING:
            return None
        self._checked_at = now
        return self._check_route(self._watch, now, axle, twist)

    def _count_time(self, now: float, pose: Pose) -> None:
        """Charge the time since the last step to the patience or to the headway."""
        elapsed = max(now - self._stepped_at, 0.0)
        self._stepped_at = now
        self._recovery.goal_began_at = min(self._recovery.goal_began_at, now)
        gives_way = self._giving_way.is_waiting(now) and not self._patience.has_run_out
        if self.is_waiting or gives_way:
            share = 1.0 if self.is_waiting else TUNING.crowd_patience_share
            self._patience.spend(share * elapsed, pose.distance_to(self.goal.pose))
        if self.is_waiting or gives_way or self._search is not None:
            self._headway.excuse(elapsed)
        else:
            self._headway.excuse_if_starved(elapsed)
        if self._headway.update(now, pose):
            self._recovery.hear_of_progress()

    def _is_at_goal(self, pose: Pose) -> bool:
        if pose.distance_to(self.goal.pose) >= TUNING.goal_distance_tolerance:
            return False
        if self.goal.yaw is None:
            return True
        return abs(wrap_angle(self.goal.yaw - pose.yaw)) < TUNING.goal_heading_tolerance

    def _arrive(self, end: Pose) -> PoseArray | None:
        """Succeed, unless the route has ended short of a goal that now proves to be too tight."""
        room = self._planner.room_at(end, self.goal)
        if end.distance_to(room.pose) > END_TOLERANCE and not self._may_goal_clear():
            try:
                room.require_fit(end)
            except BlockedGoalError as error:
                return self._fail_for_lack_of_way(error)
        self.status = Status.SUCCEEDED
        return None

    def _why_stuck(self, axle: Pose) -> str:
        """Blame the goal if the robot is stuck on the way in to one that is too tight."""
        room = self._planner.room_at(axle, self.goal)
        if axle.distance_to(room.pose) < TUNING.run_in_distance:
            try:
                room.require_fit(room.pose)
            except BlockedGoalError as error:
                return str(error)
        return self._headway.why_stuck

    def _may_goal_clear(self) -> bool:
        """Return whether a person or another newcomer may be what makes the goal tight."""
        has_moved_in = self._blockage is not None and self._blockage.has_moved_in
        return has_moved_in or self._has_had_bystander

    def _note_bystanders(self) -> None:
        """Remember that someone has been at the goal, as the tracker forgets those who stand."""
        goal = position_of(self.goal.pose)
        reach = self._vehicle.footprint.reach + TUNING.bystander_distance
        self._has_had_bystander |= any(abs(each.position - goal) < reach for each in self.people)

    def _may_retry(self, now: float) -> bool:
        if self._patience.has_run_out:
            return True
        return not 0 <= now - self._planned_at < self._retry_period

    def _check_route(
        self, watch: RouteWatch, now: float, axle: Pose, twist: Twist
    ) -> PoseArray | None:
        """Check the robot and the map against the route, and act on what is wrong."""
        if watch.track(axle) > TUNING.max_tracking_error:
            return self._replan(now, axle)
        trouble = watch.check()
        if not trouble.is_blocked:
            self._blockage = None
            self._obstacle_in_way = None
        elif self._blockage is None:
            self._blockage = Blockage.of(trouble.blockers, self._obstacle_map, now)
            self._obstacle_in_way = self._blockage.place
        if self.is_waiting:
            return self._keep_waiting(watch, trouble, now, axle, twist)

        has_stalled = self._headway.has_stalled(now - self._planned_at, watch.ahead.distances[-1])
        if (room := self._room_if_unable_to_park(watch, axle, has_stalled)) is not None:
            return self._settle(now, axle, room)
        if has_stalled:
            if self._recovery.hear_of_stall(watch.ahead):
                # A robot that is stuck on a plan more likely knows too few obstacles than too many.
                return self._recover(now, axle, Doubt.OLD)
            return self._replan(now, axle)

        interval = TUNING.min_replan_interval + TUNING.replan_interval_per_metre * trouble.distance
        is_due = trouble.distance < math.inf and not 0 <= now - self._planned_at < interval
        if not is_due and not self._has_new_margins:
            return self._give_way(watch, now, twist)
        start_index = lead_in_end(watch, trouble, twist, self._limits)
        return self._replan(now, axle, start_index, trouble.is_blocked or self._has_new_margins)

    def _room_if_unable_to_park(
        self, watch: RouteWatch, axle: Pose, has_stalled: bool
    ) -> GoalRoom | None:
        """Return the room at the goal if the lack of it keeps the robot from parking, or None."""
        is_held = has_stalled and self._headway.is_held_by_guard
        is_turning_away = self._arrival.is_turning_away(axle, watch.ahead)
        if not (is_held or is_turning_away) or self._may_goal_clear():
            return None
        room = self._planner.room_at(axle, self.goal)
        if not self._arrival.is_near_tight_goal(axle, room):
            return None
        return room if is_held or not room.lets_spin() else None

    def _settle(self, now: float, axle: Pose, room: GoalRoom) -> PoseArray:
        """End about where the robot is, or back away for another try at parking."""
        try:
            room.require_fit(axle)
            route = self._arrival.settle(axle, room)
        except NoPlanError as error:
            return self._fail_for_lack_of_way(error)
        if route is None:
            self._headway.excuse(self._headway.stuck_for)
            return self._recover(now, axle, Doubt.NONE)
        planned = PlannedRoute(route, RequiredClearance(0.0))
        self._watch = RouteWatch(planned, self._vehicle.footprint, self._obstacle_map)
        self._planned_at = now
        # The controller would take so short a plan for a repeat of its last, so it is stopped
        # first. The next check sends the route.
        self._watch.halt_index = 0
        return NO_PLAN

    def _give_way(self, watch: RouteWatch, now: float, twist: Twist) -> PoseArray | None:
        """Swerve, stop or go on, as the people who walk nearby require."""
        advice = self._giving_way.advise(now, watch, twist.speed, self.people)
        self.reason = advice.reason
        was_stopped = watch.halt_index is not None
        if advice.swerve is not None:
            watch = RouteWatch(advice.swerve, self._vehicle.footprint, self._obstacle_map)
            watch.insist_on(self._planner.margins.guard)
            self._watch = watch
        watch.halt_index = watch.index if advice.must_stop else None
        if advice.swerve is None and advice.must_stop == was_stopped:
            return None
        return self.rest_of_plan

    def _keep_waiting(
        self, watch: RouteWatch, trouble: Trouble, now: float, axle: Pose, twist: Twist
    ) -> PoseArray | None:
        """Go on if the route has cleared. Otherwise stay short of the blockage, and retry."""
        if not trouble.is_blocked:
            self._end_wait()
            self._planned_at = now
            return self.rest_of_plan
        if watch.halt_short_of(trouble):
            return self.rest_of_plan
        if self._may_retry(now):
            start_index = lead_in_end(watch, trouble, twist, self._limits)
            return self._replan(now, axle, start_index, is_needed=False)
        return None

    def _replan(
        self, now: float, axle: Pose, start_index: int | None = None, is_needed: bool = True
    ) -> PoseArray | None:
        """Begin a search from a pose of the route, or else from the axle. See `RouteSearch`."""
        self._has_new_margins = False
        if self._start is None:
            self._start = axle
        is_leaving = axle.distance_to(self._start) < TUNING.leaving_distance
        shunned = tuple(self._recovery.shunned)
        request = Request(axle, self.goal, shunned=shunned, is_leaving=is_leaving)
        if self._watch is not None:
            request = request._replace(last_plan=self._watch.ahead.positions)
            if self._blockage is not None and self._is_worth_waiting_for(self._blockage, now):
                reach = self._vehicle.footprint.reach
                passes_by = partial(self._blockage.is_passed_by, self._watch.ahead, reach)
                request = request._replace(is_acceptable=passes_by)
            if start_index is not None:
                request = request._replace(
                    start=self._watch.route.pose(start_index), is_moving=True
                )
        self._search = RouteSearch(
            Job(self._plan(request)), now, start_index, is_needed, self._patience.has_run_out
        )
        return self._advance_search(self._search, now, axle)

    def _is_worth_waiting_for(self, blockage: Blockage, now: float) -> bool:
        """Return whether to refuse detours. The patience must not run out while there is one."""
        is_recent = 0 <= now - blockage.since < self._settings.detour_wait
        return blockage.has_moved_in and is_recent and not self._patience.has_run_out

    def _plan(self, request: Request) -> Work[PlannedRoute]:
        """Plan. At the first failure, find out whether the given map alone is the cause."""
        try:
            return (yield from self._planner.plan(request))
        except NoPlanError as error:
            if error.final or self._is_reachable_on_given_map or self._watch is not None:
                raise
            check = self._planner.refuse_if_unreachable_on_given_map(request, error)
            self._obstacle_in_way = yield from check
            self._is_reachable_on_given_map = True
            raise

    def _advance_search(self, search: RouteSearch, now: float, axle: Pose) -> PoseArray | None:
        if self._watch is not None:
            self._watch.track(axle)
        try:
            search.job.advance()
        except NoPlanError as error:
            self._end_search(search, now)
            return self._without_new_route(search, now, axle, error)
        finally:
            self.work_done += search.job.spent
        if search.job.result is None:
            return self._while_searching(search, now)

        self._end_search(search, now)
        planned = search.with_lead_in(search.job.result, self._watch)
        self._watch = RouteWatch(planned, self._vehicle.footprint, self._obstacle_map)
        if now != search.began_at:
            self._watch.insist_on(self._planner.margins.guard)
        self._end_wait()
        return self._as_plan(planned.route)

    def _end_search(self, search: RouteSearch, now: float) -> None:
        self._search = None
        self._planned_at = now
        self._retry_period = self._patience.retry_period(max(now - search.began_at, 0.0))

    def _while_searching(self, search: RouteSearch, now: float) -> PoseArray | None:
        """Keep the robot from passing the start of a route that is not ready yet."""
        watch = self._watch
        if watch is None or now - search.began_at < TUNING.planning_time / 2:
            return None
        start_index = watch.index if search.start_index is None else search.start_index
        if not search.is_needed and not self.is_waiting:
            if watch.index >= start_index:
                self._end_search(search, now)
                watch.accept_cramping()
            return None
        return self.rest_of_plan if watch.halt_by(start_index) else None

    def _without_new_route(
        self, search: RouteSearch, now: float, axle: Pose, error: NoPlanError
    ) -> PoseArray | None:
        """Keep a cramped route. Otherwise wait, recover, or fail if neither will help."""
        if self._watch is not None and not search.is_needed and not self.is_waiting:
            self._watch.accept_cramping()
            return None
        is_hopeless = self._arrival.is_hopeless(error, self._planner.room_at(axle, self.goal), now)
        is_hopeless = is_hopeless and not self._may_goal_clear()
        if error.final or is_hopeless or search.is_last or self._settings.planning == "once":
            return self._fail_for_lack_of_way(error)

        # What was seen to move into the way is no fault of the map, so it is simply waited for.
        is_explained = self._blockage is not None and self._blockage.has_moved_in
        doubt = self._patience.take_recovery()
        if doubt is Doubt.ALL_UNSEEN or (doubt is not None and not is_explained):
            return self._recover(now, axle, doubt)
        return self._wait(error)

    def _wait(self, error: NoPlanError) -> PoseArray | None:
        """Begin or go on waiting. The next check of a blocked route says where to halt."""
        self._patience.is_waiting = True
        self.reason = waiting_reason(error, self._obstacle_in_way)
        if self._blockage is not None or self._watch is None:
            return None
        self._watch = None  # The robot has left this route, or cannot drive it.
        return NO_PLAN

    def _end_wait(self) -> None:
        self._patience.is_waiting = False
        self._blockage = None
        self._obstacle_in_way = None
        if self._watch is not None:
            self._watch.halt_index = None
        self.reason = ""

    def _recover(self, now: float, axle: Pose, doubt: Doubt) -> PoseArray:
        self.recoveries += 1
        ahead = None if self._watch is None else self._watch.ahead
        route = self._recovery.begin(now, axle, ahead, doubt)
        self._headway.expect_backing_away()
        self._search = None
        self._watch = None
        self._blockage = None
        self._retry_period = 0.0
        if not self.is_waiting:
            self.reason = "the robot is held up, so it backs away and looks again"
        return self._as_plan(route)

    def _fail_for_lack_of_way(self, error: NoPlanError) -> PoseArray:
        self.has_found_no_way = True
        return self._fail(str(error))

    def _fail(self, reason: str) -> PoseArray:
        self.status = Status.ABORTED
        self.reason = reason
        self._watch = None
        return NO_PLAN

    def _as_plan(self, route: Route | None) -> PoseArray:
        if route is None:
            return NO_PLAN
        return moved(route.to_poses(), self._vehicle.axle.inverse())
