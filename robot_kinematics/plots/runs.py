"""Pictures of a robot in a world: a run, two runs side by side, and a field."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Circle, Polygon

from robot_kinematics.analysis.maneuver import Maneuvers
from robot_kinematics.formats.files import PathLike
from robot_kinematics.geometry import Array, PointPairs, Pose
from robot_kinematics.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    draw_regions,
    draw_robot,
    draw_world,
    floor_axes,
    label_places,
    new_figure,
    save_figure,
)
from robot_kinematics.robot.description import Robot
from robot_kinematics.sim.moment import Moment
from robot_kinematics.world.description import UNKNOWN, Place, World
from robot_kinematics.world.scene import Snapshot

_PERSON_COLOUR = "#8e4fb0"
# Outlines along a track are at least this many times the robot's reach apart, so none overlap.
_OUTLINE_SPACING = 2.2
_MOST_OUTLINES = 40
# A field's picture reaches this far beyond each named place, and beyond each circle (m).
_PLACE_MARGIN = 1.0
_CIRCLE_MARGIN = 0.5
# The longest arrow of a field is the picture's width divided by this.
_ARROWS_ACROSS = 36


class MovingParts:
    """The drawn people and doors. A shut door is solid, and an open one is a dotted outline."""

    def __init__(self, axes: Any, world: World) -> None:
        self.people = [
            Circle(person.route[0], person.radius, color=_PERSON_COLOUR, zorder=4, label="a person")
            for person in world.people
        ]
        self._doors = [Polygon(door.polygon, color=RED, zorder=3) for door in world.doors]
        self.patches = [*self._doors, *self.people]
        for patch in self.patches:
            axes.add_patch(patch)
        for person in world.people:
            route = list(person.route)
            if person.repeat == "loop":
                route.append(route[0])
            axes.plot(*np.array(route).T, ":", color=_PERSON_COLOUR, linewidth=1.0, alpha=0.6)

        starts = tuple(person.route[0] for person in world.people)
        self.show(Snapshot(starts, tuple(door.is_due_shut(0.0) for door in world.doors)))

    def show(self, snapshot: Snapshot) -> None:
        for circle, centre in zip(self.people, snapshot.people, strict=True):
            circle.set_center(centre)
        for polygon, is_shut in zip(self._doors, snapshot.doors_shut, strict=True):
            polygon.set_fill(is_shut)
            polygon.set_linestyle("-" if is_shut else ":")


def world_figure(
    world: World, goals: Sequence[Place], title: str, poses: Sequence[Pose] = (), reach: float = 0.0
) -> tuple[Any, Any]:
    """Return a figure and its axes, with the fixed obstacles and a star on each goal.

    The names of places keep clear of a robot of this `reach` (m) at these `poses`.
    """
    figure = new_figure()
    axes = floor_axes(figure, title)
    draw_world(axes, world)
    label_places(axes, world, poses, reach)
    if goals:
        stars = np.array([(goal.x, goal.y) for goal in goals])
        axes.plot(*stars.T, "*", color=ORANGE, markersize=13, zorder=5)
    return figure, axes


def plot_run(
    robot: Robot,
    world: World,
    moments: Sequence[Moment],
    goals: Sequence[Place],
    path: PathLike,
    title: str,
    floor: Sequence[Maneuvers] = (),
) -> None:
    """Save a picture of the track. People and doors are drawn as they were at its end."""
    poses = [moment.pose for moment in moments]
    figure, axes = world_figure(world, goals, title, poses, robot.footprint.reach)
    MovingParts(axes, world).show(moments[-1].scene)

    track = np.array(poses)[:, :2]
    axes.plot(*track.T, color=BLUE)
    for index in _outline_indices(track, robot.footprint.reach):
        draw_robot(axes, robot.footprint, poses[index], alpha=0.3)
    draw_robot(axes, robot.footprint, poses[0], color=GREEN, linewidth=1.5)
    draw_robot(axes, robot.footprint, poses[-1], color=ORANGE, linewidth=1.5)
    for maneuvers in floor:
        draw_regions(axes, maneuvers.regions.values(), track)
    save_figure(figure, path)


def _outline_indices(track: PointPairs, reach: float) -> list[int]:
    """The points of a track at which to draw the robot, evenly spaced by distance."""
    steps = np.diff(track, axis=0, prepend=track[:1])
    travel = np.cumsum(np.hypot(*steps.T))
    spacing = max(_OUTLINE_SPACING * reach, travel[-1] / _MOST_OUTLINES)
    return np.flatnonzero(np.diff(travel // spacing)).tolist()


def plot_comparison(
    robot: Robot,
    planned: Sequence[Pose],
    runs: Mapping[str, Sequence[Pose]],
    path: PathLike,
    title: str,
) -> None:
    """Save a picture of two named runs over the trajectory that both were to follow."""
    figure, axes = world_figure(World(), [], title)
    axes.plot(*np.array(planned)[:, :2].T, color=GREY, linewidth=5, alpha=0.3, label="trajectory")
    for (name, poses), colour in zip(runs.items(), (ORANGE, BLUE), strict=True):
        axes.plot(*np.array(poses)[:, :2].T, color=colour, label=name.replace("_", " "))
        draw_robot(axes, robot.footprint, poses[-1], color=colour)
    axes.legend()
    save_figure(figure, path)


def world_bounds(world: World, more: Sequence[Place]) -> tuple[Array, Array]:
    """Return the low and high corner of a box round the world, its origin and `more` places."""
    named = [(place.x, place.y) for place in (*more, *world.locations.values())]
    places = np.array([(0.0, 0.0), *named])
    centres = world.circles[:, :2]
    reaches = world.circles[:, 2:] + _CIRCLE_MARGIN
    groups = [
        places - _PLACE_MARGIN,
        places + _PLACE_MARGIN,
        centres - reaches,
        centres + reaches,
        *world.polygons,
    ]
    if (grid := world.grid) is not None:
        known_columns_and_rows = np.argwhere(grid.cells != UNKNOWN)[:, ::-1]
        groups.append(grid.origin.to_parent(known_columns_and_rows * grid.resolution))
    points = np.vstack(groups)
    return points.min(axis=0), points.max(axis=0)


def plot_field(world: World, arrows: Array, goal: Place | None, path: PathLike) -> None:
    """Save a picture of a vector field. `arrows` has rows of x, y (m), vx and vy (m/s)."""
    figure, axes = world_figure(world, [] if goal is None else [goal], "")
    x, y, vx, vy = arrows[np.isfinite(arrows).all(axis=1)].T
    speeds = np.hypot(vx, vy)
    if speeds.any():
        # An arrow's length follows the square root of its speed, so that weak ones still show.
        scales = np.sqrt(speeds * speeds.max())
        scales[speeds == 0.0] = 1.0
        drawn = axes.quiver(
            x,
            y,
            vx / scales,
            vy / scales,
            speeds,
            pivot="middle",
            scale=_ARROWS_ACROSS,
            cmap="viridis",
        )
        figure.colorbar(drawn, ax=axes, label="speed asked for (m/s)", shrink=0.8)
    save_figure(figure, path)
