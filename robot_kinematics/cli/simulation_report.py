"""Runs a headless simulation to its end, and reports on it in words, files and pictures."""

import argparse
import math
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import TextIO

from robot_kinematics.cli.common import print_json
from robot_kinematics.formats.files import replacing
from robot_kinematics.geometry import Pose, wrap_angle
from robot_kinematics.self_calibration.pattern import CalibrationPattern
from robot_kinematics.sim.calibration_drive import lead_by_pattern
from robot_kinematics.sim.loop import Outcome, Simulation
from robot_kinematics.sim.moment import Moment
from robot_kinematics.status import Status
from robot_kinematics.world.description import Place

# The robot can only believe that it has arrived. It has, if it truly is within its tolerance and
# this much more (m and rad), which is about as well as a lidar can place it.
_POSITION_SLACK = 0.05
_HEADING_SLACK = 0.1
# A picture needs no more poses than this. A longer run is thinned out evenly.
_MOST_DRAWN = 20_000
# A picture's title holds this many characters of a failure's reason.
_TITLE_LENGTH = 55


class _Recording:
    """The true poses of a run and the scene at each, for pictures, and every pose for a trace."""

    def __init__(self, simulation: Simulation, trace: TextIO | None) -> None:
        self._simulation = simulation
        self._trace = trace
        self._steps = 0
        self._steps_for_a_moment = 1
        self.moments: list[Moment] = []
        self.keep_moment()
        # Where the robot truly was when it last counted each stop as reached, by the stop's index.
        self.arrivals: dict[int, Pose] = {}
        self._stops_reached = 0
        if trace is not None:
            trace.write("time,x,y,yaw\n")
            self._write_row(trace)

    def add_step(self, _: Simulation) -> None:
        """Record the step that the simulation has just made."""
        if self._trace is not None:
            self._write_row(self._trace)
        self._note_arrival()
        self._steps += 1
        if self._steps % self._steps_for_a_moment == 0:
            self.keep_moment()
        if len(self.moments) > _MOST_DRAWN:
            del self.moments[1::2]
            self._steps_for_a_moment *= 2

    def _note_arrival(self) -> None:
        navigator = self._simulation.navigator
        if navigator is None or navigator.progress.last_reached is None:
            return
        if navigator.reached > self._stops_reached:
            self._stops_reached = navigator.reached
            self.arrivals[navigator.progress.last_reached] = self._simulation.pose

    def keep_moment(self) -> None:
        """Keep the present pose and scene for the pictures."""
        simulation = self._simulation
        scene = simulation.body.scene.snapshot()
        self.moments.append(Moment(simulation.time, simulation.pose, scene))

    def _write_row(self, trace: TextIO) -> None:
        values = (self._simulation.time, *self._simulation.pose)
        trace.write(",".join(repr(float(value)) for value in values) + "\n")


def run_and_report(
    simulation: Simulation,
    goals: Sequence[Place],
    options: argparse.Namespace,
    pattern: CalibrationPattern | None = None,
) -> int:
    """Run the simulation, write what the flags ask for, and return the exit status.

    With a `pattern`, that drives the robot, and the run ends with it.
    """
    with ExitStack() as files:
        trace = None
        if options.trace:
            trace = files.enter_context(files.enter_context(replacing(options.trace)).open("w"))
        if options.record:
            files.enter_context(simulation.recording(options.record, options.record_truth))
        recording = _Recording(simulation, trace)

        def after_step(_: Simulation) -> bool:
            recording.add_step(simulation)
            return pattern is not None and lead_by_pattern(simulation, pattern)

        outcome = simulation.run(options.timeout, after_step)
    recording.keep_moment()

    miss = None
    if goals and _is_to_end_at_last_goal(simulation):
        miss = outcome.pose.distance_to(goals[-1].pose)
        recording.arrivals[len(goals) - 1] = outcome.pose
    problem = _problem(simulation, outcome, goals, recording.arrivals, options.localize)
    if pattern is not None and not problem and pattern.status != Status.SUCCEEDED:
        problem = pattern.reason or "the time ran out."
    if options.plot or options.animate:
        _draw(simulation, recording, goals, problem, options)
    if options.json:
        _print_report(outcome, problem, miss, _mission_report(simulation))
    else:
        print(_summary(outcome, problem, miss))
        _print_laps_and_skips(simulation)
    return 1 if problem else 0


def _is_to_end_at_last_goal(simulation: Simulation) -> bool:
    """A mission is not, if it loops for ever or has skipped that goal."""
    if simulation.navigator is None:
        return True
    progress = simulation.navigator.progress
    has_skipped_it = progress.is_over and progress.last_reached != progress.index
    return progress.mission.laps < math.inf and not has_skipped_it


def _has_looped_until_timeout(simulation: Simulation) -> bool:
    if simulation.navigator is None or simulation.is_over:
        return False
    progress = simulation.navigator.progress
    is_endless = progress.mission.laps == math.inf
    return is_endless and progress.laps_done > 0 and simulation.status == Status.EXECUTING


def _problem(
    simulation: Simulation,
    outcome: Outcome,
    goals: Sequence[Place],
    arrivals: Mapping[int, Pose],
    is_localized: bool,
) -> str:
    """Return why the run failed, or an empty text. `arrivals` are the true poses at its stops."""
    if not goals:
        has_failed = outcome.collided or outcome.status == Status.ABORTED
        return outcome.problem if has_failed else ""
    if outcome.problem and not _has_looped_until_timeout(simulation):
        return outcome.problem
    for index, pose in sorted(arrivals.items()):
        if error := _true_error(simulation, goals[index], pose):
            where = f"stop {index + 1}" if len(goals) > 1 else "the goal"
            cure = "" if is_localized else " Add --localize, or calibrate it."
            return f"the pose drifted, and the robot truly stopped {error} from {where}.{cure}"
    return ""


def _true_error(simulation: Simulation, goal: Place, pose: Pose) -> str:
    """Return by how much a true pose misses a goal, in words, or an empty text if it does not."""
    position_tolerance = simulation.controller.position_tolerance
    heading_tolerance = simulation.controller.heading_tolerance
    navigator = simulation.navigator
    if navigator is not None and navigator.settings.planning == "none":
        position_tolerance = navigator.settings.arrival_distance
        heading_tolerance = math.pi
    distance = pose.distance_to(goal.pose)
    if distance > position_tolerance + _POSITION_SLACK:
        return f"{distance:.2f} m"
    turn = 0.0 if goal.yaw is None else abs(wrap_angle(pose.yaw - goal.yaw))
    if turn > heading_tolerance + _HEADING_SLACK:
        return f"{turn:.2f} rad"
    return ""


def _draw(
    simulation: Simulation,
    recording: _Recording,
    goals: Sequence[Place],
    problem: str,
    options: argparse.Namespace,
) -> None:
    # Only here, since Matplotlib takes longer to import than a short run takes.
    from robot_kinematics.plots.animation import animate_run
    from robot_kinematics.plots.runs import plot_run

    scene = (simulation.robot, simulation.body.world, recording.moments, goals)
    if options.plot:
        ending = textwrap.shorten(problem.rstrip("."), _TITLE_LENGTH) if problem else "done"
        title = f"{simulation.robot.name}: {ending}, {simulation.time:.1f} s"
        plot_run(*scene, options.plot, title, simulation.body.floor)
    if options.animate:
        animate_run(*scene, options.animate)


def _mission_report(simulation: Simulation) -> dict[str, object]:
    """Return the laps and the skipped stops, of a mission that can have any."""
    if simulation.navigator is None:
        return {}
    progress = simulation.navigator.progress
    if progress.mission.laps == 1 and not progress.mission.skip_failed:
        return {}
    skipped = {progress.mission.name_of(index): why for index, why in progress.skipped.items()}
    return {"laps": progress.laps_done, "skipped": skipped}


def _print_laps_and_skips(simulation: Simulation) -> None:
    if simulation.navigator is None:
        return
    progress = simulation.navigator.progress
    if progress.mission.laps > 1:
        print(f"Laps done: {progress.laps_done}.")
    for index, reason in progress.skipped.items():
        print(f"Skipped {progress.mission.name_of(index)}: {reason}")


def _print_report(
    outcome: Outcome, problem: str, miss: float | None, more: Mapping[str, object]
) -> None:
    contacts = [
        {"kind": contact.kind.value, "time": contact.time, "speed": contact.speed}
        for contact in outcome.contacts
    ]
    print_json(
        {
            "reached": miss is not None and not problem,
            "collided": outcome.collided,
            "contacts": contacts,
            "time": outcome.time,
            "pose": outcome.pose,
            "position_error": math.nan if miss is None else miss,
            "uncertainty": outcome.uncertainty,
            "reason": problem,
            **more,
        }
    )


def _summary(outcome: Outcome, problem: str, miss: float | None) -> str:
    was_touched_at_rest = bool(outcome.contacts) and not outcome.collided
    if problem:
        verdict = f"Failed: {problem}"
    elif miss is not None:
        verdict = "Reached the goal."
    else:
        verdict = "No collision." if was_touched_at_rest else "No contact."
    if was_touched_at_rest:
        verdict += " A person touched the robot while it was at rest."
    x, y, yaw = outcome.pose
    place = f"x {x:.3f}, y {y:.3f}, yaw {yaw:.3f}"
    if miss is not None:
        place += f", {1000 * miss:.1f} mm from the goal"
        place += f". Its own estimate is uncertain by {1000 * outcome.uncertainty:.0f} mm (95%)"
    return f"{verdict} After {outcome.time:.2f} s it is at {place}."
