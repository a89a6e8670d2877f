import math

import numpy as np
import pytest

from robot_kinematics import Twist, load_robot
from robot_kinematics.odometry import Odometer

kinematics = pytest.importorskip("wpimath.kinematics", reason="robotpy-wpimath is not installed")
geometry = pytest.importorskip("wpimath.geometry")
RADIUS = 0.05
CORNERS = ("frontLeft", "frontRight", "rearLeft", "rearRight")


def compare(robot, step):
    """`step(twist, motion)` checks the inverse kinematics, and returns wpimath's twist for it."""
    chassis, random = robot.chassis, np.random.default_rng(1)
    odometer, pose, travel = (
        Odometer(robot),
        geometry.Pose2d(),
        np.zeros(len(chassis.rolling_joints)),
    )
    for second in range(50):
        twist = chassis.nearest(Twist(*random.uniform(-0.3, 0.3, 3)))
        motion = chassis.inverse(twist)
        speeds = step(kinematics.ChassisSpeeds(*twist), motion)
        assert chassis.forward(*motion) == pytest.approx(
            (speeds.vx, speeds.vy, speeds.omega), abs=1e-9
        )
        # It steers at rest, and then rolls.
        for half in (0, 1):
            travel += half * np.array(list(motion.speeds.values()))
            odometer.update(
                2 * second + half, odometer.joints.names, [*travel, *motion.steering.values()]
            )
        pose = pose.exp(geometry.Twist2d(speeds.vx, speeds.vy, speeds.omega))
    assert odometer.pose == pytest.approx((pose.x, pose.y, pose.rotation().radians()), abs=1e-9)


def places(robot):
    return [geometry.Translation2d(wheel.x, wheel.y) for wheel in robot.chassis.wheels]


@pytest.mark.parametrize("name", ["differential", "mecanum"])
def test_unsteered(name):
    robot, sides = load_robot(name), ("left", "right") if name == "differential" else CORNERS
    peer = (
        kinematics.DifferentialDriveKinematics(0.32)
        if len(sides) == 2
        else kinematics.MecanumDriveKinematics(*places(robot))
    )

    def step(twist, motion):
        wheels = peer.toWheelSpeeds(twist)
        assert [RADIUS * s for s in motion.speeds.values()] == pytest.approx(
            [getattr(wheels, s) for s in sides], abs=1e-9
        )
        return peer.toChassisSpeeds(wheels)

    compare(robot, step)


def test_swerve():
    robot = load_robot("swerve")
    peer = kinematics.SwerveDrive4Kinematics(*places(robot))

    def step(twist, motion):
        states = peer.toSwerveModuleStates(twist)
        for state, speed, angle in zip(
            states, motion.speeds.values(), motion.steering.values(), strict=True
        ):
            ours = RADIUS * speed * math.cos(angle), RADIUS * speed * math.sin(angle)
            assert ours == pytest.approx(
                (state.speed * state.angle.cos(), state.speed * state.angle.sin()), abs=1e-9
            )
        return peer.toChassisSpeeds(states)

    compare(robot, step)
