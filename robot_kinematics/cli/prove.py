"""`prove`: check the claim of a maneuver behaviour."""

import argparse
from typing import Any

from robot_kinematics.analysis.exact import Run, run_exactly
from robot_kinematics.analysis.proof import WORK_LIMIT, prove
from robot_kinematics.cli.common import add_json_flag, check_outputs, number, positive, print_json
from robot_kinematics.errors import InputError
from robot_kinematics.formats.maneuver_file import load_maneuvers
from robot_kinematics.geometry import Pose

_SHOWN_MANEUVERS = 60
_ENDINGS = {
    "watched": "{condition} at {time:.3f} s",
    "forever": "the last maneuver never ends",
    "count": "it has run {count} maneuver(s) by {time:.3f} s",
    "zeno": "it switches endlessly by {time:.3f} s",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("behavior", help="a maneuver file, or a bundled one")
    parser.add_argument(
        "--replay",
        nargs=3,
        type=number,
        metavar=("X", "Y", "YAW"),
        help="only run it exactly from this start",
    )
    parser.add_argument(
        "--work-limit", type=positive, default=WORK_LIMIT, help="give up after this many bounds"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the failure, or else one run")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    check_outputs([], [options.behavior], options.plot)
    maneuvers = load_maneuvers(options.behavior)
    claim, status = maneuvers.claim, 0
    report: dict[str, Any] = {}
    start, shown = options.replay and Pose(*options.replay), None
    if start is None:
        if claim is None:
            raise InputError(f"{options.behavior}: there is no 'claim'. Add one, or give --replay.")
        verdict, work, start, shown = prove(maneuvers, int(options.work_limit))
        report, status = (
            {"verdict": verdict, "claim": str(claim), "work": work},
            int(verdict != "proved"),
        )
        if not options.json:
            cure = " The work limit was reached. Raise --work-limit, or claim less."
            print(f"{verdict.capitalize()}: {claim}.{cure * (verdict == 'unknown')}")
    example = start or Pose(*((a + b) / 2 for a, b in zip(*claim[:2], strict=True)))  # type: ignore[index]
    most = (claim and claim.within) or (1000 if start else _SHOWN_MANEUVERS)
    shown = shown or run_exactly(maneuvers, example, most=most, watch=claim and claim.condition)
    if options.plot:
        from robot_kinematics.plots.analysis import plot_maneuvers

        plot_maneuvers(
            maneuvers, shown, f"{report['verdict']}: {claim}" if report else "", options.plot
        )
    if start:
        report |= {
            "start": start,
            "ending": shown.ending,
            "time": shown.time,
            "end": shown.pose,
            "events": shown.events,
        }
    if options.json:
        print_json(report)
    elif start:
        print(
            f"From --replay {start.x!r} {start.y!r} {start.yaw!r}, "
            f"{_ending(shown, claim and claim.condition)}."
        )
    return status


def _ending(shown: Run, condition: object) -> str:
    return _ENDINGS[shown.ending].format(
        condition=condition, time=shown.time, count=len(shown.events)
    )
