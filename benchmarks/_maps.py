"""Long crossings of the public maps."""

import numpy as np
from scipy import ndimage
from support.data import public_data

from robot_kinematics import Place, Pose, World, load_world

MAPS = ("tb3_sandbox", "depot", "warehouse")


def crossing(name: str, seed: int = 0) -> tuple[World, Pose, Place]:
    """Two far-apart poses with half a metre of room, in the largest free area of a map."""
    world = load_world(public_data("maps") / f"{name}.yaml")
    grid, random = world.grid, np.random.default_rng(seed)
    room = ndimage.distance_transform_edt(np.pad(grid.cells == 0, 1))[1:-1, 1:-1] * grid.resolution
    areas, _ = ndimage.label(room > 0.3)
    cells = np.argwhere((areas == np.bincount(areas[areas > 0]).argmax()) & (room > 0.5))
    points = grid.origin.to_parent((cells[:, ::-1] + 0.5) * grid.resolution)
    along = points @ random.normal(size=2)
    start, goal = (points[index].tolist() for index in (along.argmin(), along.argmax()))
    return world, Pose(*start, random.uniform(-3, 3)), Place(*goal, random.uniform(-3, 3))
