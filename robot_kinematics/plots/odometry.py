"""A replayed track with its ellipses, and a calibration's held-out runs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from robot_kinematics.formats.files import PathLike
from robot_kinematics.geometry import Array
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import Track
from robot_kinematics.plots.canvas import (
    BLUE,
    GREY,
    ORANGE,
    draw_ellipse,
    floor_axes,
    new_figure,
    save_figure,
)

if TYPE_CHECKING:
    from robot_kinematics.odometry.calibration.calibrate import Calibration

_MOST_POINTS = 20_000


def _draw(axes: Any, poses: Array, **style: Any) -> None:
    stride = len(poses) // _MOST_POINTS + 1
    axes.plot(*np.vstack((poses[::stride], poses[-1:]))[:, :2].T, **style)


def _draw_truth(axes: Any, log: WheelLog) -> None:
    if log.truth is not None and len(rows := log.placed_rows):
        style = {"linestyle": "", "marker": "x"} if len(rows) < 20 else {}
        _draw(axes, log.truth[rows], color=GREY, label="truth", **style)


def plot_track(track: Track, log: WheelLog, path: PathLike) -> None:
    figure = new_figure(6.5, 5.5)
    axes = floor_axes(figure, "Odometry and its 95% ellipses")
    _draw_truth(axes, log)
    _draw(axes, track.poses, color=BLUE, label="odometry")
    axes.plot(*track.poses[0, :2], "o", color=BLUE, label="start")
    for row in np.linspace(0, len(track.time) - 1, 13).astype(int)[1:]:
        xx, xy, _, yy, _, _ = track.covariances[row]
        draw_ellipse(axes, track.poses[row, :2], np.array(((xx, xy), (xy, yy))), color=ORANGE)
    axes.legend()
    save_figure(figure, path)


def plot_calibration(calibration: Calibration, path: PathLike) -> None:
    runs, figure = calibration.held_out, new_figure(11.0, 4.6)
    axes = floor_axes(figure, "The held-out run that was worst before", (1, 2, 1))
    bars = figure.add_subplot(1, 2, 2)
    bars.set(xlabel="held-out run", ylabel="final position error (cm)")
    if runs:
        worst = max(runs, key=lambda run: run.error_before)
        _draw_truth(axes, worst.log)
        _draw(axes, worst.before, color=ORANGE, label="before")
        _draw(axes, worst.after, color=BLUE, label="after")
        axes.legend()
        places = np.arange(1, len(runs) + 1)
        bars.bar(places - 0.2, [100 * run.error_before for run in runs], 0.4, color=ORANGE)
        bars.bar(places + 0.2, [100 * run.error_after for run in runs], 0.4, color=BLUE)
        bars.locator_params(axis="x", integer=True)
    save_figure(figure, path)
