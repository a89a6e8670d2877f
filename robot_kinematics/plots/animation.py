"""A run as a GIF. The background is drawn once, and each frame draws only what moves."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from robot_kinematics.formats.files import PathLike, replacing
from robot_kinematics.geometry import PointPairs, Pose, PoseArray
from robot_kinematics.plots.canvas import BLUE, GREEN, GREY, draw_robot, literal, robot_outline
from robot_kinematics.plots.runs import MovingParts, world_figure
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.sim.moment import Moment
from robot_kinematics.world.description import Place, World

# An animation plays in real time up to this many frames. A longer run is sped up to fit.
_MOST_FRAMES = 100
_FRAMES_A_SECOND = 10
# The last frame stands for this long (s) before the animation starts again.
_FINAL_PAUSE = 1.5
_DPI = 80
_COLOURS = 128
# Pillow's codes, whose names differ between its releases. The octree keeps rare colours true.
_FAST_OCTREE = 2
_NO_DITHER = 0
# The view is sized to hold the robot at this many poses.
_POSES_IN_VIEW = 30
# The caption holds this many characters of the robot's reason.
_REASON_LENGTH = 60


class _Actors:
    """All that changes from one frame to the next."""

    def __init__(
        self, axes: Any, footprint: Footprint, world: World, moments: Sequence[Moment]
    ) -> None:
        self._footprint = footprint
        self._moments = moments
        self._track = np.array([moment.pose for moment in moments])[:, :2]
        last = moments[-1]
        self._moving_parts = MovingParts(axes, world)
        (self._plan,) = axes.plot([], [], color=GREEN, label="its plan")
        (self._trail,) = axes.plot(*self._track.T, color=BLUE, label="the true robot")
        self._outline = draw_robot(axes, footprint, last.pose, linewidth=1.5)
        (self._odometry,) = axes.plot([], [], "--", color=GREY, label="odometry alone")
        self._caption = axes.set_title("0 s", loc="left", fontsize="medium")
        self.artists = [
            *self._moving_parts.patches,
            self._plan,
            self._odometry,
            self._trail,
            self._outline,
            self._caption,
        ]
        if last.odometry is not None:
            keys = [self._trail, self._odometry, *self._moving_parts.people[:1]]
            if last.plan is not None:
                keys.insert(1, self._plan)
            axes.legend(
                handles=keys,
                loc="upper center",
                bbox_to_anchor=(0.5, -0.12),
                ncol=4,
                frameon=False,
            )

    def show(self, index: int) -> None:
        moment = self._moments[index]
        self._moving_parts.show(moment.scene)
        self._trail.set_data(*self._track[: index + 1].T)
        self._outline.set_data(*robot_outline(self._footprint, moment.pose).T)
        if moment.odometry is not None:
            self._odometry.set_data(*robot_outline(self._footprint, moment.odometry).T)
            self._plan.set_data(*_plan_ahead(moment.plan, moment.odometry, moment.pose).T)
        reason = textwrap.shorten(moment.reason, _REASON_LENGTH)
        self._caption.set_text(literal(f"{moment.time - self._moments[0].time:.0f} s  {reason}"))


def _plan_ahead(plan: PoseArray | None, odometry: Pose, true_pose: Pose) -> PointPairs:
    """Return what is left of a plan, moved from the odometry frame to where it truly leads."""
    if plan is None or len(plan) == 0:
        return np.zeros((0, 2))
    points = odometry.to_local(plan[:, :2])
    nearest = np.hypot(*points.T).argmin()
    return true_pose.to_parent(points[nearest:])


def animate_run(
    robot: Robot, world: World, moments: Sequence[Moment], goals: Sequence[Place], path: PathLike
) -> None:
    """Save a GIF of a run, from moments that are evenly spaced in time."""
    poses = [moment.pose for moment in moments]
    drawn = poses + [moment.odometry for moment in moments if moment.odometry is not None]
    figure, axes = world_figure(world, goals, "", drawn, robot.footprint.reach)
    actors = _Actors(axes, robot.footprint, world, moments)
    for pose in poses[:: len(poses) // _POSES_IN_VIEW + 1]:
        axes.update_datalim(pose.to_parent(robot.footprint.outline))

    for artist in actors.artists:
        artist.set_animated(True)
    figure.set_dpi(_DPI)
    canvas: Any = FigureCanvasAgg(figure)
    figure.draw_without_rendering()  # The layout needs two passes, as in `save_figure`.
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    frames = []
    seconds = moments[-1].time - moments[0].time
    frame_count = int(min(seconds * _FRAMES_A_SECOND + 2, _MOST_FRAMES))
    for index in np.linspace(0, len(moments) - 1, frame_count).astype(int):
        actors.show(index)
        canvas.restore_region(background)
        for artist in actors.artists:
            axes.draw_artist(artist)
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
    _save_gif(frames, path)


def _save_gif(frames: list[Any], path: PathLike) -> None:
    """All frames share one palette, so that the file stores only the pixels that change."""
    palette = frames[len(frames) // 2].quantize(_COLOURS, _FAST_OCTREE)
    first, *rest = [frame.quantize(palette=palette, dither=_NO_DITHER) for frame in frames]
    milliseconds = [1000 // _FRAMES_A_SECOND] * len(rest) + [int(1000 * _FINAL_PAUSE)]
    with replacing(path) as draft:
        first.save(draft, "GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
