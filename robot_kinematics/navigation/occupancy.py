"""What the navigator knows, as an occupancy grid for people to look at. No planner reads it."""

import math

import numpy as np

from robot_kinematics.geometry import Array, Pose
from robot_kinematics.geometry.polygons import as_pairs
from robot_kinematics.navigation.obstacle_map import ObstacleMap
from robot_kinematics.navigation.placed_scan import MAPPING_RANGE
from robot_kinematics.robot.scan import Scan
from robot_kinematics.world.description import FREE, OCCUPIED, UNKNOWN, Grid

# The side of a cell (m), as is usual for maps in ROS.
_RESOLUTION = 0.05
# Past this many cells a side, the grid stops growing and moves along with the robot.
_MAX_CELLS_A_SIDE = 2048
# The grid grows by this many spare cells on each side, so that it is seldom copied.
_SPARE_CELLS = 64
# The grid reaches this far beyond the lidar's range (m), since the lidar may be off centre.
_MOUNT_ALLOWANCE = 2.0
# A denser scan is thinned to this many beams at most, which bounds the time to draw it.
_MAX_BEAMS = 720


class Occupancy:
    """Draws an obstacle map as a grid of free, occupied and unknown cells.

    If the obstacle map was given a grid, the sensed points are drawn on a copy of that. Otherwise
    a cell is free once a beam has crossed it, and the grid grows as the robot explores.
    """

    def __init__(self, obstacle_map: ObstacleMap) -> None:
        self._obstacle_map = obstacle_map
        # Whether a beam has crossed each cell, indexed [row, column].
        self._is_seen = np.zeros((0, 0), bool)
        # The column and row of that array's first cell, counted from the map's origin.
        self._first_cell: Array = np.zeros(2, int)

    def mark_seen(self, scan: Scan, pose: Pose) -> None:
        """Mark the cells that a scan's beams cross. `pose` is where the robot made the scan."""
        if self._obstacle_map.known is not None:
            return
        max_range = min(scan.range_max, MAPPING_RANGE)
        self._grow_to_cover(_cells_of(np.array((pose.x, pose.y))), max_range + _MOUNT_ALLOWANCE)

        beam_step = len(scan.ranges) // _MAX_BEAMS + 1
        distances = scan.distances[::beam_step]
        ranges = np.arange(0.0, max_range, _RESOLUTION)
        beams, steps = np.nonzero(ranges < distances[:, None])
        crossed_ranges = ranges[steps]

        lidar_x, lidar_y = pose.to_parent(np.array([(scan.mount.x, scan.mount.y)]))[0]
        towards_x, towards_y = Pose(yaw=pose.yaw).to_parent(scan.directions[::beam_step]).T
        columns = _cells_of(lidar_x + towards_x[beams] * crossed_ranges) - self._first_cell[0]
        rows = _cells_of(lidar_y + towards_y[beams] * crossed_ranges) - self._first_cell[1]
        _paint(self._is_seen, columns, rows, True)

    def grid(self) -> Grid:
        """Return a new grid that shows the obstacle map as it stands."""
        background = self._obstacle_map.known
        if background is None:
            background = self._seen_grid()
            obstacles = self._obstacle_map.points
        else:
            # The fixed points are in the given grid.
            obstacles = np.append(self._obstacle_map.sensed, self._obstacle_map.keep_out.outline)

        cells = background.cells.copy()
        local_points = background.origin.to_local(as_pairs(obstacles))
        columns, rows = _cells_of(local_points, background.resolution).T
        _paint(cells, columns, rows, OCCUPIED)
        return Grid(cells, background.resolution, background.origin)

    def _seen_grid(self) -> Grid:
        cells = np.where(self._is_seen, np.int8(FREE), np.int8(UNKNOWN))
        x, y = (self._first_cell * _RESOLUTION).tolist()
        return Grid(cells, _RESOLUTION, Pose(x, y))

    def _grow_to_cover(self, centre_cell: Array, radius: float) -> None:
        """Enlarge or shift the grid, if need be, to hold everything within `radius` (m)."""
        rows, columns = self._is_seen.shape
        old_low = self._first_cell
        old_high = old_low + np.array((columns, rows))
        radius_in_cells = math.ceil(radius / _RESOLUTION)
        low = centre_cell - radius_in_cells
        high = centre_cell + radius_in_cells
        if (low >= old_low).all() and (high <= old_high).all():
            return

        low -= _SPARE_CELLS
        high += _SPARE_CELLS
        if self._is_seen.size > 0:
            # Keep as much of the old grid as the limit on its size allows.
            low = np.clip(old_low, centre_cell - _MAX_CELLS_A_SIDE // 2, low)
            high = np.clip(old_high, high, centre_cell + _MAX_CELLS_A_SIDE // 2)

        seen_rows, seen_columns = np.nonzero(self._is_seen)
        column_shift, row_shift = old_low - low
        columns, rows = high - low
        self._is_seen = np.zeros((rows, columns), bool)
        self._first_cell = low
        _paint(self._is_seen, seen_columns + column_shift, seen_rows + row_shift, True)


def _cells_of(points: Array, resolution: float = _RESOLUTION) -> Array:
    """Return the column of the cell that holds each x, or the row for each y."""
    return np.floor(points / resolution).astype(int)


def _paint(image: Array, columns: Array, rows: Array, value: int) -> None:
    """Set the cells at these columns and rows. Those off the image are skipped."""
    row_count, column_count = image.shape
    is_inside = (columns >= 0) & (columns < column_count) & (rows >= 0) & (rows < row_count)
    image[rows[is_inside], columns[is_inside]] = value
