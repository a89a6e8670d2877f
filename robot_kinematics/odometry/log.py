"""A recording of a robot's joints, with true poses where they are known."""

from dataclasses import dataclass

import numpy as np

from robot_kinematics.geometry import ORIGIN, Array, Pose


@dataclass(frozen=True, eq=False)
class WheelLog:
    """`joints` is (rows, joints) in radians: the rolling joints, then the steering joints.

    `truth` is (rows, 3), with NaN where it is not known. `notes` tell what was mended in it.
    """

    time: Array
    joints: Array
    truth: Array | None = None
    name: str = "log"
    notes: tuple[str, ...] = ()

    @property
    def posed_rows(self) -> Array:
        """The rows with a whole true pose."""
        if self.truth is None:
            return np.zeros(0, int)
        return np.flatnonzero(np.isfinite(self.truth).all(axis=1))

    @property
    def placed_rows(self) -> Array:
        """The rows with a true position."""
        if self.truth is None:
            return np.zeros(0, int)
        return np.flatnonzero(np.isfinite(self.truth[:, :2]).all(axis=1))

    @property
    def anchor(self) -> tuple[int, Pose]:
        """The row and pose that a replay starts from. A lone end pose is not a start."""
        rows = self.posed_rows
        if self.truth is None or not len(rows) or 0 < rows[0] == self.placed_rows[-1]:
            return 0, ORIGIN
        return int(rows[0]), Pose(*self.truth[rows[0]].tolist())
