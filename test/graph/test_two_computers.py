import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.board import Board

pytest.importorskip("rclpy", reason="rclpy is not installed")
from support.client import robot_file

TELEOP = """
import time, rclpy
from geometry_msgs.msg import TwistStamped
rclpy.init()
node = rclpy.create_node("teleop")
publisher, message = node.create_publisher(TwistStamped, "cmd_vel", 1), TwistStamped()
message.twist.linear.x = 0.3
while True:
    message.header.stamp = node.get_clock().now().to_msg()
    publisher.publish(message)
    time.sleep(0.05)
"""


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True, timeout=20)


@pytest.fixture
def hosts():
    """Two network namespaces, joined by one cable and to nothing else."""
    names = [f"rk{os.getpid()}{side}" for side in "ab"]
    try:
        ip("netns", "add", names[0])
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("network namespaces cannot be made here: it needs root and iproute2")
    try:
        ip("netns", "add", names[1])
        ip(
            "-n",
            names[0],
            "link",
            "add",
            "cable",
            "type",
            "veth",
            "peer",
            "name",
            "cable",
            "netns",
            names[1],
        )
        for number, name in enumerate(names, 1):
            ip("-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "cable")
            for link in ("lo", "cable"):
                ip("-n", name, "link", "set", link, "up")
            ip("-n", name, "route", "add", "default", "dev", "cable")
        yield names
    finally:
        for name in names:
            subprocess.run(
                ["ip", "netns", "delete", name], capture_output=True, timeout=20, check=False
            )


def test_a_cut_link_stops_the_robot_whatever_the_clocks_say(hosts, ros):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if not library:
        pytest.skip("libfaketime is not installed")
    robot, laptop = (
        (
            "ip",
            "netns",
            "exec",
            name,
            "env",
            "-u",
            "ROS_LOCALHOST_ONLY",
            "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET",
            "FASTDDS_BUILTIN_TRANSPORTS=UDPv4",
        )
        for name in hosts
    )
    laptop += (
        f"LD_PRELOAD={library}",
        "FAKETIME=+7m",
    )
    run = (
        sys.executable,
        "-m",
        "robot_kinematics",
        "run",
        "--robot",
        robot_file(ros),
        "--driver",
        "arduino",
        "--one-process",
    )
    with Board(ros.folder) as board:
        wiring = ("--param", f"device={board.device}", "--param", "enc_counts_per_rev=1000")
        ros.start(*robot, *run, *wiring, "--nodes", "hardware_bridge", "odometry")
        ros.start(*laptop, *run, "--nodes", "arbiter", "controller")
        ros.start(*laptop, sys.executable, "-c", TELEOP)
        ros.wait(lambda: board.counts[0] > 1500, "the robot drives", 60)
        ip("-n", hosts[1], "link", "set", "cable", "down")
        ros.spin(1.0)
        assert board.ticks == [0, 0]
        ip("-n", hosts[1], "link", "set", "cable", "up")
        ros.wait(lambda: board.ticks[0], "the robot drives again", 60)
