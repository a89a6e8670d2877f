"""Figures, and the things that every picture draws: a world and a robot."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D

from robot_kinematics.formats.files import PathLike, picture_format, replacing
from robot_kinematics.geometry import Array, PointPairs, Pose
from robot_kinematics.odometry.covariance import CHI_SQUARED_95
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.world.description import OCCUPIED, UNKNOWN, Grid, SlowZone, World

BLUE = "#1f6fb4"
ORANGE = "#e8851c"
GREEN = "#2a9d5c"
RED = "#d1392f"
GREY = "#555b63"
# The colours of free, unknown and occupied cells.
_CELL_COLOURS = ("white", "#e3e5e8", GREY)
_ZONE_OPACITY = 0.2
# A place's name leaves this much room (points) for the star that marks a goal.
_LABEL_GAP = 8
# A robot crowds a name from within this many times its reach.
_LABEL_ROOM = 2.5
# A view of regions extends this share of the points' span from their middle, and this far more (m).
_VIEW_SHARE = 0.6
_VIEW_MARGIN = 0.15
_MAX_VIEW_ASPECT = 3
# Regions are sampled on a square grid of this many points, this much wider than the view.
_REGION_SAMPLES = 500
_REGION_OVERSCAN = 1.5


def new_figure(width: float = 7.0, height: float = 5.0) -> Figure:
    """Return a figure of this size in inches. It needs no display, and no state of pyplot."""
    return Figure(figsize=(width, height), constrained_layout=True)


def literal(text: str) -> str:
    """Escape a user's text, so that Matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


def floor_axes(figure: Figure, title: str = "", place: tuple[int, int, Any] = (1, 1, 1)) -> Any:
    """Add axes in metres, to scale. `place` is (rows, columns, index), as for a subplot."""
    axes = figure.add_subplot(*place)
    axes.set(xlabel="x (m)", ylabel="y (m)", title=literal(title), axisbelow=True)
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(alpha=0.25)
    return axes


def save_figure(figure: Figure, path: PathLike, dpi: int = 110) -> None:
    """Write a figure atomically, in the format that the file's name asks for."""
    kind = picture_format(path)
    # Axes that are to scale change their ticks with their size, so the layout needs a second pass.
    figure.draw_without_rendering()
    with replacing(path) as draft:
        figure.savefig(draft, format=kind, dpi=dpi)


def draw_world(axes: Any, world: World) -> None:
    """Draw a world's map, its obstacles and its zones."""
    if world.grid is not None:
        _draw_grid(axes, world.grid)
    if len(world.circles):
        rim = _unit_circle(np.linspace(0, 2 * np.pi, 48, endpoint=False))
        discs = [(x, y) + radius * rim for x, y, radius in world.circles]
        axes.add_collection(PolyCollection(discs, color=GREY, linewidth=0))
    if world.polygons:
        axes.add_collection(PolyCollection(world.polygons, color=GREY))
    _draw_zones(axes, world)
    axes.autoscale_view()


def label_places(axes: Any, world: World, poses: Sequence[Pose] = (), reach: float = 0.0) -> None:
    """Mark each named place, and write its name above or below it.

    The name stands clear of a robot of this `reach` (m), on the side with fewer of its `poses`.
    """
    track = np.array(poses).reshape(-1, 3)[:, :2]
    for name, place in world.locations.items():
        axes.plot(place.x, place.y, "s", color=GREEN, markersize=5)
        is_visited = _crowding(track, (place.x, place.y), reach) > 0
        standoff = reach if is_visited else 0.0
        above = (place.x, place.y + standoff)
        below = (place.x, place.y - standoff)
        if _crowding(track, below, reach) < _crowding(track, above, reach):
            anchor, offset, alignment = below, -_LABEL_GAP, "top"
        else:
            anchor, offset, alignment = above, _LABEL_GAP, "bottom"
        axes.annotate(
            literal(name),
            anchor,
            xytext=(0, offset),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment=alignment,
            bbox={"color": "white", "alpha": 0.85, "pad": 1},
            annotation_clip=False,
        )


def _crowding(track: PointPairs, point: tuple[float, float], reach: float) -> int:
    """Count the points of a track at which the robot would be near `point`."""
    return int((np.hypot(*(track - point).T) < _LABEL_ROOM * reach).sum())


def _draw_zones(axes: Any, world: World) -> None:
    """Tint keep-out zones red, and slow zones orange."""
    slow = [zone.polygon if isinstance(zone, SlowZone) else zone.grid for zone in world.slow_zones]
    for areas, colour in ((world.keep_out, RED), (slow, ORANGE)):
        for area in areas:
            if isinstance(area, Grid):
                _draw_mask(axes, area, colour)
            else:
                axes.fill(*np.asarray(area).T, color=colour, alpha=_ZONE_OPACITY, linewidth=0)


def _draw_mask(axes: Any, mask: Grid, colour: str) -> None:
    rows, columns = mask.cells.shape
    extent = (0, columns * mask.resolution, 0, rows * mask.resolution)
    # Unlike `imshow`, this leaves the view as it is.
    image = AxesImage(axes, cmap=ListedColormap([colour]), origin="lower", extent=extent)
    image.set_data(np.ma.masked_less_equal(mask.cells, 0))
    image.set_alpha(_ZONE_OPACITY)
    placement = Affine2D().rotate(mask.origin.yaw).translate(mask.origin.x, mask.origin.y)
    image.set_transform(placement + axes.transData)
    axes.add_image(image)


def _draw_grid(axes: Any, grid: Grid) -> None:
    colour_indices = np.zeros(grid.cells.shape, np.uint8)
    colour_indices[grid.cells == UNKNOWN] = 1
    colour_indices[grid.cells == OCCUPIED] = 2
    rows, columns = grid.cells.shape
    image = axes.imshow(
        colour_indices,
        cmap=ListedColormap(list(_CELL_COLOURS)),
        vmin=0,
        vmax=len(_CELL_COLOURS) - 1,
        origin="lower",
        extent=(0, columns * grid.resolution, 0, rows * grid.resolution),
    )
    placement = Affine2D().rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    image.set_transform(placement + axes.transData)

    # A saved map is often mostly unknown, so the view fits the known cells and not the image.
    known = np.argwhere(grid.cells != UNKNOWN)[:, ::-1] * grid.resolution
    axes.ignore_existing_data_limits = True
    axes.update_datalim(grid.origin.to_parent(known))
    axes.set_autoscale_on(True)
    image.sticky_edges.x.clear()
    image.sticky_edges.y.clear()


def _unit_circle(angles: Array) -> PointPairs:
    return np.column_stack((np.cos(angles), np.sin(angles)))


def draw_robot(axes: Any, footprint: Footprint, pose: Pose, **style: Any) -> Any:
    """Draw `robot_outline` in a Matplotlib line `style`, and return the line."""
    style.setdefault("color", BLUE)
    style.setdefault("linewidth", 1.0)
    (line,) = axes.plot(*robot_outline(footprint, pose).T, **style)
    return line


def robot_outline(footprint: Footprint, pose: Pose) -> PointPairs:
    """Return the closed outline at `pose`, and then a line from the origin to the front."""
    _, front, _, _ = footprint.bounds
    pen_up = (np.nan, np.nan)
    nose = (pen_up, (0.0, 0.0), (front, 0.0))
    return pose.to_parent(np.vstack((footprint.outline, footprint.outline[:1], nose)))


def draw_ellipse(axes: Any, centre: Array, covariance: Array, **style: Any) -> None:
    """Draw the ellipse that holds 95% of a normal distribution in the plane."""
    variances, directions = np.linalg.eigh(covariance)
    semi_axes = np.sqrt(CHI_SQUARED_95 * np.maximum(variances, 0.0))
    rim = centre + (_unit_circle(np.linspace(0, 2 * np.pi, 60)) * semi_axes) @ directions.T
    axes.plot(*rim.T, linewidth=1.0, **style)


def draw_regions(axes: Any, regions: Iterable[Any], around: PointPairs) -> None:
    """Shade the floor's markings, and set a view that holds the points `around`."""
    middle_x, middle_y = (around.min(axis=0) + around.max(axis=0)) / 2
    spans = np.ptp(around, axis=0)
    half_width = _VIEW_SHARE * spans.max() + _VIEW_MARGIN
    half_height = max(_VIEW_SHARE * spans[1] + _VIEW_MARGIN, half_width / _MAX_VIEW_ASPECT)

    # A region may be unbounded, so it is drawn as where its signed distance is negative.
    reach = _REGION_OVERSCAN * half_width
    x, y = np.meshgrid(
        np.linspace(middle_x - reach, middle_x + reach, _REGION_SAMPLES),
        np.linspace(middle_y - reach, middle_y + reach, _REGION_SAMPLES),
    )
    for region in regions:
        distances = region.distance(x + 1j * y)
        if distances.min() < 0:
            axes.contourf(x, y, distances, (-1e9, 0), colors=[GREY], alpha=0.22)
    axes.set_aspect("equal", adjustable="box")
    axes.set_xlim(middle_x - half_width, middle_x + half_width)
    axes.set_ylim(middle_y - half_height, middle_y + half_height)
