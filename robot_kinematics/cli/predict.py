"""`predict`: where the robot can end up.

The report has up to three parts: the set of all ends under a bounded wheel error, the spread of
the ends under random errors, and whether the robot can touch anything in a world on its way.
"""

import argparse
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from robot_kinematics.analysis import contact, random_errors
from robot_kinematics.analysis.bounded import enclosure, heading_range
from robot_kinematics.analysis.program import Program
from robot_kinematics.analysis.random_errors import Disturbance
from robot_kinematics.cli.common import (
    ROBOT_HELP,
    WORLD_HELP,
    add_json_flag,
    add_start_flag,
    check_outputs,
    not_negative,
    number,
    print_json,
)
from robot_kinematics.errors import InputError
from robot_kinematics.formats.world_file import load_world
from robot_kinematics.geometry import Array, Pose, PoseArray, Twist
from robot_kinematics.geometry.polygons import signed_area
from robot_kinematics.loading import load_robot
from robot_kinematics.robot.description import Robot
from robot_kinematics.world.collision import Obstacles

# How many random runs estimate the chance of contact, and how often each is checked (s).
_CONTACT_SAMPLES = 1000
_CONTACT_INTERVAL = 0.05


@dataclass
class _Report:
    """The same findings twice: as values for --json, and as sentences."""

    values: dict[str, Any] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("robot", help=ROBOT_HELP)
    for flag, names in (("--command", ("V", "W")), ("--twist", ("VX", "VY", "W"))):
        parser.add_argument(
            flag,
            action="append",
            dest="commands",
            nargs=len(names) + 1,
            type=number,
            metavar=(*names, "SECONDS"),
            help="may be repeated",
        )
    parser.add_argument(
        "--wheel-error",
        type=not_negative,
        default=0.0,
        metavar="FRACTION",
        help="the bound on each wheel's speed error",
    )
    parser.add_argument("--world", help=WORLD_HELP)
    add_start_flag(parser)
    noise = parser.add_argument_group("random errors, as standard deviations")
    noise.add_argument(
        "--noise", type=not_negative, default=0.0, help="of each wheel's speed, rad/s"
    )
    noise.add_argument(
        "--noise-growth", type=not_negative, default=0.0, help="more, as a fraction of that speed"
    )
    noise.add_argument("--distribution", choices=("normal", "triangular"), default="normal")
    noise.add_argument(
        "--angle-noise", type=not_negative, default=0.0, help="von Mises, of the steering, rad"
    )
    noise.add_argument(
        "--steps", type=int, default=100, help="how often the errors are drawn; 1 keeps them"
    )
    noise.add_argument("--samples", type=int, default=10_000)
    noise.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", metavar="FILE", help="draw the sets along the way")
    add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    """Print the parts of the report that the flags ask for."""
    check_outputs([], (options.robot, options.world or ""), options.plot)
    robot = load_robot(options.robot)
    if not options.commands or options.seed < 0:
        raise InputError("give at least one --command V W SECONDS, and a seed of 0 or more.")
    program = Program(robot, [_timed_twist(robot, numbers) for numbers in options.commands])
    world = load_world(options.world or "empty")
    start = Pose(*options.start)

    report = _Report()
    _add_bounds(report, program, start, options.wheel_error)
    ends = None
    covariance = None
    if _has_noise(options):
        ends = _random_ends(program, start, options)
        covariance = _linearised_covariance(program, start, options)
        _add_spread(report, ends, covariance)
    if options.world:
        _add_contact(report, program, start, Obstacles(world), options)

    if options.plot:
        from robot_kinematics.plots.analysis import plot_prediction

        plot_prediction(program, options.wheel_error, world, start, ends, covariance, options.plot)
    if options.json:
        print_json(report.values)
    else:
        print("\n".join(report.lines))
    return 0


def _timed_twist(robot: Robot, numbers: list[float]) -> tuple[Twist, float]:
    """Read --twist VX VY W SECONDS, or --command V W SECONDS, whose speed is that of the axle."""
    *velocities, seconds = numbers
    if len(velocities) == 3:
        return Twist(*velocities), seconds
    speed, turn_rate = velocities
    return Twist(speed, 0.0, turn_rate).from_frame(robot.chassis.axle), seconds


def _has_noise(options: argparse.Namespace) -> bool:
    return options.noise > 0 or options.noise_growth > 0 or options.angle_noise > 0


def _disturbances(options: argparse.Namespace) -> tuple[Disturbance, Disturbance]:
    """Return the random errors of the wheels' speeds, and those of the steering angles."""
    speed_errors = Disturbance(options.distribution, options.noise, options.noise_growth)
    angle_errors = Disturbance("von_mises", options.angle_noise)
    return speed_errors, angle_errors


def _add_bounds(report: _Report, program: Program, start: Pose, wheel_error: float) -> None:
    polygon = start.to_parent(enclosure(program, wheel_error))
    end = start.compose(program.pose_at(math.inf))
    _, heading_error = heading_range(program, wheel_error, math.inf)
    offsets = polygon - (end.x, end.y)
    report.values |= {"enclosure": polygon, "pose": end, "heading_error": heading_error}
    report.lines += [
        f"With no error it ends at x {end.x:.3f}, y {end.y:.3f}, yaw {end.yaw:.3f}.",
        f"With errors up to {100 * wheel_error:g}% it ends within "
        f"{np.hypot(*offsets.T).max():.3f} m and {math.degrees(heading_error):.1f} deg of that, "
        f"in an area of {signed_area(offsets):.4f} m2.",
    ]


def _random_ends(program: Program, start: Pose, options: argparse.Namespace) -> PoseArray:
    """Return the final poses of Monte Carlo runs, in the world's frame."""
    ends = random_errors.monte_carlo(
        program, *_disturbances(options), options.samples, options.steps, options.seed
    )
    return np.column_stack((start.to_parent(ends[:, :2]), ends[:, 2] + start.yaw))


def _linearised_covariance(program: Program, start: Pose, options: argparse.Namespace) -> Array:
    """Return the first-order covariance of the final pose, in the world's frame."""
    _, covariance = random_errors.linearised(program, *_disturbances(options), options.steps)
    rotation = np.eye(3)
    rotation[:2, :2] = Pose(yaw=start.yaw).to_parent(np.eye(2)).T
    return rotation @ covariance @ rotation.T


def _add_spread(report: _Report, ends: PoseArray, linearised_covariance: Array) -> None:
    report.values |= {
        "mean": ends.mean(axis=0),
        "covariance": np.cov(ends.T, ddof=0),
        "linearised_covariance": linearised_covariance,
    }
    deviations = {
        "Monte Carlo": ends.std(axis=0),
        "Linearised": np.sqrt(np.diag(linearised_covariance)),
    }
    for method, (x, y, yaw) in deviations.items():
        report.lines.append(
            f"{method}: standard deviations of {x:.4f} m in x, {y:.4f} m in y and {yaw:.4f} rad."
        )


def _add_contact(
    report: _Report,
    program: Program,
    start: Pose,
    obstacles: Obstacles,
    options: argparse.Namespace,
) -> None:
    speed_errors, angle_errors = _disturbances(options)
    steps = options.steps
    if not _has_noise(options):
        # With only a bound, each run keeps one error from within it. A triangular distribution
        # ends at sqrt(6) standard deviations.
        speed_errors = Disturbance("triangular", growth=options.wheel_error / math.sqrt(6))
        steps = 1
    runs = random_errors.sample_runs(
        program,
        speed_errors,
        angle_errors,
        _CONTACT_SAMPLES,
        steps,
        options.seed,
        finest=_CONTACT_INTERVAL,
    )
    share = contact.contact_share(program.robot.footprint, runs, obstacles, start)
    is_possible = share > 0 or contact.may_touch(program, options.wheel_error, obstacles, start)
    verdict = "possible" if is_possible else "impossible"
    condition = "" if share > 0 else " within the bound"
    report.values |= {"contact": verdict, "contact_probability": share}
    report.lines.append(
        f"Contact is {verdict}{condition}. "
        f"It happens in {share:.1%} of {_CONTACT_SAMPLES} random runs."
    )
