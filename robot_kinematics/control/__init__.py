"""Pose feedback, path following and line-and-arc trajectories.

`controller` runs one task at a time. A task is one of these:

- Parking at a pose. `parking` chooses `polar_parking`, `direct_parking` or `car_parking`.
- Following a path. `path_following` cuts it up with `segmentation`, and drives each segment with
  `segment_tracker` at the speeds that `velocity_profile` plans.
- Driving a `trajectory` by the clock, with `trajectory_tracking`.
"""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = ["ControlSettings", "Controller", "Curve", "Move", "Trajectory", "dubins", "reeds_shepp"]

if TYPE_CHECKING:
    from robot_kinematics.control.car_curves import Curve, dubins, reeds_shepp
    from robot_kinematics.control.controller import Controller
    from robot_kinematics.control.settings import ControlSettings
    from robot_kinematics.control.trajectory import Move, Trajectory
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "car_curves": ("Curve", "dubins", "reeds_shepp"),
            "controller": ("Controller",),
            "settings": ("ControlSettings",),
            "trajectory": ("Move", "Trajectory"),
        },
    )
