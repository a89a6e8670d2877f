"""The sets along a prediction, and a run of maneuvers."""

import math

import numpy as np

from robot_kinematics.analysis.bounded import enclosure
from robot_kinematics.analysis.exact import Run
from robot_kinematics.analysis.maneuver import Maneuvers
from robot_kinematics.analysis.program import Program
from robot_kinematics.formats.files import PathLike
from robot_kinematics.geometry import Array, Pose, PoseArray
from robot_kinematics.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    draw_ellipse,
    draw_regions,
    draw_robot,
    draw_world,
    floor_axes,
    label_places,
    new_figure,
    save_figure,
)
from robot_kinematics.world.description import World

# How many enclosures are drawn along a prediction, and how many sides each has.
_ENCLOSURES = 8
_ENCLOSURE_SIDES = 32
_PATH_POINTS = 300
_MAX_DOTS = 2000
# How much of a maneuver that never ends is drawn (s).
_ENDLESS_TAIL = 3.0
# An arc is drawn with a point for each step of this angle (rad), up to this many.
_ARC_STEP = 0.05
_MAX_ARC_POINTS = 200


def plot_prediction(
    program: Program,
    error: float,
    world: World,
    start: Pose,
    ends: PoseArray | None,
    covariance: Array | None,
    path: PathLike,
) -> None:
    """Draw where a robot can be along a program of commands.

    Args:
        program: The commands.
        error: The bound on each wheel's speed error, as a fraction.
        world: The world to draw behind it.
        start: The pose at which the program begins.
        ends: The final poses of random runs, if there are any.
        covariance: The linearised covariance of the final pose, if there are random runs.
        path: The picture to write.
    """
    figure = new_figure(7.0, 5.6)
    axes = floor_axes(figure, f"Where it can be, with wheel errors up to {100 * error:g}%")
    draw_world(axes, world)
    label_places(axes, world, [start], program.robot.footprint.reach)
    times = np.linspace(0, program.duration, _PATH_POINTS)
    nominal = np.array([start.compose(program.pose_at(time)) for time in times])[:, :2]
    axes.plot(*nominal.T, color=GREY, linewidth=1, label="commanded path")
    for time in np.linspace(0, program.duration, _ENCLOSURES + 1)[1:]:
        polygon = start.to_parent(enclosure(program, error, time, _ENCLOSURE_SIDES))
        (patch,) = axes.fill(*polygon.T, color=BLUE, alpha=0.3)
    patch.set_label(f"every possible position, at {_ENCLOSURES} times")
    if ends is not None and covariance is not None:
        axes.plot(
            *ends[:_MAX_DOTS, :2].T, ".", color=ORANGE, markersize=1.5, label="random runs' ends"
        )
        draw_ellipse(axes, nominal[-1], covariance[:2, :2], color=RED, label="their 95% ellipse")
    draw_robot(axes, program.robot.footprint, start, color=GREEN, label="start")
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.11), ncol=3, markerscale=4, frameon=False
    )
    save_figure(figure, path)


def plot_maneuvers(maneuvers: Maneuvers, run: Run, title: str, path: PathLike) -> None:
    """Draw the trace of the robot's origin and of each sensor over the floor's markings."""
    figure = new_figure()
    axes = floor_axes(figure, title)
    poses = _poses_along(maneuvers, run)
    positions = poses[:, 0] + 1j * poses[:, 1]
    headings = np.exp(1j * poses[:, 2])
    traces = []
    for name, mount in {"origin": 0j, **maneuvers.sensors}.items():
        trace = positions + headings * mount
        # Matplotlib leaves a label that begins with an underscore out of the legend.
        (line,) = axes.plot(trace.real, trace.imag, linewidth=1, label=name.lstrip("_"))
        axes.plot(trace[-1].real, trace[-1].imag, "o", color=line.get_color(), markersize=4)
        traces.append(np.column_stack((trace.real, trace.imag)))
    draw_regions(axes, maneuvers.regions.values(), np.vstack(traces))
    axes.legend()
    save_figure(figure, path)


def _poses_along(maneuvers: Maneuvers, run: Run) -> PoseArray:
    """Fill in the arcs between a run's events."""
    last_end = run.time + _ENDLESS_TAIL if run.ending == "forever" else run.time
    ends = [*(event.time for event in run.events[1:]), last_end]
    poses = []
    for (start, pose, state), end in zip(run.events, ends, strict=True):
        twist = maneuvers.states[state].twist
        duration = end - start
        inner_points = min(math.ceil(abs(twist.w) * duration / _ARC_STEP), _MAX_ARC_POINTS)
        poses += [pose.advance(twist, time) for time in np.linspace(0, duration, inner_points + 2)]
    return np.array(poses)
