"""A gait: its diagram, its margins through one cycle, and its support polygon from above."""

import math
from typing import Any

import numpy as np

from robot_kinematics.formats.files import PathLike
from robot_kinematics.geometry import ORIGIN
from robot_kinematics.legged.balance import Cycle
from robot_kinematics.legged.body import LeggedBody, sides_of
from robot_kinematics.legged.support import outline
from robot_kinematics.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    draw_robot,
    floor_axes,
    literal,
    new_figure,
    save_figure,
)
from robot_kinematics.robot.description import Robot

_CENTIMETRES = 100
# A leg's name stands this far (points) outward from its foot.
_LABEL_GAP = 13


def plot_gait(robot: Robot, body: LeggedBody, cycle: Cycle, path: PathLike) -> None:
    """Draw one cycle. The view from above is of the moment with the least static margin."""
    figure = new_figure(11.0, 5.2)
    times = np.linspace(0.0, cycle.period, len(cycle.feet), endpoint=False)
    static_margins = cycle.margins(cycle.centres)
    worst = int(static_margins.argmin())
    vx, vy, w = cycle.twist
    title = f"{robot.name}: {cycle.gait.name} at ({vx:.2f}, {vy:.2f}) m/s and {w:.2f} rad/s"

    diagram = figure.add_subplot(2, 2, 1, title=literal(title))
    _draw_diagram(diagram, body, cycle, times)
    margins = figure.add_subplot(2, 2, 3, sharex=diagram, xlabel="time (s)", ylabel="margin (cm)")
    margins.plot(times, _CENTIMETRES * static_margins, color=RED, label="centre of mass")
    dynamic_margins = _CENTIMETRES * cycle.margins(cycle.zero_moment_points)
    margins.plot(times, dynamic_margins, "--", color=ORANGE, label="zero moment point")
    margins.axhline(0.0, color=GREY, linewidth=0.8)
    margins.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25), ncol=2, frameon=False)
    for axes in (diagram, margins):
        axes.axvline(times[worst], color=GREEN, linewidth=1.0)

    above = floor_axes(figure, f"Support polygon at {times[worst]:.2f} s", (2, 2, (2, 4)))
    draw_robot(above, robot.footprint, ORIGIN, color=GREY)
    _draw_support(above, body, cycle, worst)
    save_figure(figure, path)


def _draw_diagram(axes: Any, body: LeggedBody, cycle: Cycle, times: Any) -> None:
    """Draw a bar for each leg while its foot is down, from the left front to the right rear."""
    left, right = sides_of(body.legs)
    for row, leg in enumerate(left + right):
        is_down = cycle.is_down[:, leg]
        axes.fill_between(times, row - 0.35, row + 0.35, where=is_down, color=BLUE, linewidth=0)
    axes.set_yticks(range(len(body.legs)))
    axes.set_yticklabels([literal(body.legs[leg].name) for leg in left + right])
    axes.set(xlim=(0.0, cycle.period), ylabel="foot is down")
    axes.invert_yaxis()


def _draw_support(axes: Any, body: LeggedBody, cycle: Cycle, sample: int) -> None:
    feet = cycle.feet[sample]
    is_down = cycle.is_down[sample]
    corners = np.array(outline(feet[is_down]))
    axes.fill(corners.real, corners.imag, color=GREEN, alpha=0.3, linewidth=2)
    axes.plot(cycle.feet.real, cycle.feet.imag, color=BLUE, linewidth=0.8)
    axes.plot(feet[is_down].real, feet[is_down].imag, "o", color=BLUE, label="foot down")
    lifted = feet[~is_down]
    axes.plot(lifted.real, lifted.imag, "o", color=BLUE, markerfacecolor="white", label="lifted")
    for leg, foot in zip(body.legs, feet, strict=True):
        outward = math.copysign(_LABEL_GAP, foot.imag)
        axes.annotate(
            literal(leg.name),
            (foot.real, foot.imag),
            (0, outward),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="center",
        )
    for points, colour in ((cycle.zero_moment_points, ORANGE), (cycle.centres, RED)):
        axes.plot(points.real, points.imag, color=colour, linewidth=0.8)
        axes.plot(points[sample].real, points[sample].imag, "o", color=colour)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11), ncol=2, frameon=False)
