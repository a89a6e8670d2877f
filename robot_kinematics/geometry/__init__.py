"""Poses, twists, polygons and rays in the plane. Units are SI, and angles run counter-clockwise.

This package is private. Its imports are a short cut for the other packages, and users import
`Pose` and `Twist` from `robot_kinematics`.
"""

from robot_kinematics.geometry.arrays import Array, ComplexPoints, PointPairs, PoseArray
from robot_kinematics.geometry.poses import (
    ORIGIN,
    STOP,
    Pose,
    Twist,
    clamp,
    sinc,
    wrap_angle,
    wrap_angles,
)
