import math
import os
import shutil

import numpy as np
import psutil
import pytest
from support.data import ROBOTS
from support.installed import launch, need

pytest.importorskip("rclpy", reason="rclpy is not installed")
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState, LaserScan
from std_srvs.srv import Trigger
from support.client import SUCCEEDED, Goals, miss, planar

from robot_kinematics import load_robot

START = (1.0, -1.0, 0.5)
GOAL = (2.8, 1.1, 0.6)


def start(ros, robot, **more):
    need("ros_gz_sim", "ros_gz_bridge")
    if not shutil.which("gz"):
        pytest.skip("Gazebo is not installed")
    options = {"start": "1 -1 0.5", "gui": "false", "lidar": "false", "namespace": "bot"}
    process = launch(ros, "gazebo", robot=robot, **(options | more))
    truths, odometry = ros.listen(PoseStamped, "bot/true_pose"), ros.listen(Odometry, "bot/odom", 1)
    ros.wait(lambda: len(truths) > 100 and odometry, "the robot in Gazebo", 30)
    return process, truths, odometry


def seen_from_start(pose):
    dx, dy, cos, sin = (
        pose[0] - START[0],
        pose[1] - START[1],
        math.cos(START[2]),
        math.sin(START[2]),
    )
    return cos * dx + sin * dy, cos * dy - sin * dx, pose[2] - START[2]


@pytest.mark.parametrize("robot", ROBOTS)
def test_parks_by_gazebos_true_pose_and_then_stands_still(ros, robot):
    _, truths, _ = start(ros, robot)
    goals = Goals(ros, "bot")
    goal = (*GOAL[:2], 0.0) if robot == "synchro" else GOAL
    goals.send(*goal)
    assert goals.result() == SUCCEEDED
    metres, degrees = miss(seen_from_start(planar(truths[-1])), goal)
    print(f"{robot}: {100 * metres:.1f} cm, {degrees:.2f} deg")
    assert metres < (0.15 if robot == "skid" else 0.05)
    assert degrees < (10 if robot == "skid" else 3)
    parked = len(truths)
    ros.spin(1.5)
    assert (
        max(math.dist(planar(each)[:2], planar(truths[-1])[:2]) for each in truths[parked:]) < 1e-3
    )
    assert (
        max(math.hypot(each.pose.orientation.x, each.pose.orientation.y) for each in truths) < 0.01
    )


def test_the_lidar_sees_a_pillar_and_the_navigator_drives_round_it(ros):
    if not (engine := os.environ.get("ROBOT_KINEMATICS_RENDER_ENGINE")):
        pytest.skip("set ROBOT_KINEMATICS_RENDER_ENGINE to ogre2 or ogre where Gazebo can render")
    world = ros.folder / "pillar.yaml"
    world.write_text("circles: [[2.2, -0.2, 0.25]]")
    options = {"lidar": "true", "render_engine": engine, "navigate": "true"}
    _, truths, _ = start(ros, "differential", world=world, **options)
    scans = ros.listen(LaserScan, "bot/scan")
    ros.wait(lambda: len(scans) > 3, "scans", 60)
    scan, ranges = scans[-1], np.array(scans[-1].ranges)
    angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    hit = np.isfinite(ranges)
    points = load_robot("differential").lidars[0].x + ranges[hit] * np.exp(1j * angles[hit])
    assert scan.header.frame_id == "laser"
    assert len(points) > 10
    assert abs(points - complex(*seen_from_start((2.2, -0.2, 0))[:2])) == pytest.approx(
        0.25, abs=0.03
    )
    goals = Goals(ros, "bot")
    goals.send(3.0, 0, 0)
    assert goals.result(120) == SUCCEEDED
    assert miss(seen_from_start(planar(truths[-1])), (3, 0, 0))[0] < 0.05
    assert min(math.dist(planar(each)[:2], (2.2, -0.2)) for each in truths) > 0.25 + 0.18


def test_joint_rate_and_a_pause_and_a_reset(ros):
    process, truths, odometry = start(ros, "differential")
    joints, goals = ros.listen(JointState, "bot/joint_states"), Goals(ros, "bot")

    def control(request):
        types = ("--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean")
        call = ros.start(
            "gz",
            "service",
            "-s",
            "/world/floor/control",
            *types,
            "--timeout",
            5000,
            "--req",
            request,
        )
        ros.wait(lambda: call.poll() is not None, request)
        assert "true" in call.output

    goals.send(1.5, 0, 0)
    ros.spin(1.0)
    control("pause: true")
    ros.spin(1.5)
    control("pause: false")
    assert goals.result() == SUCCEEDED
    assert miss(seen_from_start(planar(truths[-1])), (1.5, 0, 0))[0] < 0.05
    stamps = [each.header.stamp.sec + each.header.stamp.nanosec * 1e-9 for each in joints]
    assert (len(stamps) - 1) / (stamps[-1] - stamps[0]) < 200
    control("reset: {all: true}")
    ros.wait(lambda: odometry[-1].header.stamp.sec < stamps[-1] - 2, "odometry after the reset")
    assert ros.call(Trigger, "bot/reset_odometry").success
    goals.send(0.5, 0, 0)
    assert goals.result() == SUCCEEDED
    assert miss(seen_from_start(planar(truths[-1])), (0.5, 0, 0))[0] < 0.05
    assert process.poll() is None
    assert "Traceback" not in process.output


def test_the_launch_ends_when_gazebos_bridge_dies(ros):
    process, _, _ = start(ros, "differential")
    children = psutil.Process(process.pid).children(recursive=True)
    (bridge,) = (child for child in children if child.name().startswith("parameter_bridg"))
    bridge.kill()
    ros.wait(lambda: process.poll() is not None, "the end of the launch")
    assert not psutil.wait_procs(children, timeout=10)[1]
