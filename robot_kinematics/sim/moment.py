"""One moment of a simulated run, as an animation shows it."""

from typing import NamedTuple

from robot_kinematics.geometry import Pose, PoseArray
from robot_kinematics.world.scene import Snapshot


class Moment(NamedTuple):
    """The truth at one moment, beside what the robot made of it.

    Attributes:
        time: The time (s), on any one clock.
        pose: The true pose.
        scene: Where the people truly were, and which doors were shut.
        odometry: The pose by odometry alone, if it is to be shown.
        plan: The navigator's latest plan in the odometry frame, if it is to be shown.
        reason: What the robot said of its goal.
    """

    time: float
    pose: Pose
    scene: Snapshot
    odometry: Pose | None = None
    plan: PoseArray | None = None
    reason: str = ""
