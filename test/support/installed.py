"""Tests of launch files need the real ROS packages, and skip where those are absent."""

import shutil

import pytest

from support.data import ROOT


def need(*packages):
    index = pytest.importorskip("ament_index_python.packages")
    pytest.importorskip("launch_ros", reason="launch_ros is not installed")
    pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
    for package in packages:
        if package not in index.get_packages_with_prefixes():
            pytest.skip(f"the ROS package {package} is not installed")
    if not shutil.which("ros2"):
        pytest.skip("ros2 is not installed")


def launch(ros, name, **arguments):
    """By the package's name where colcon has installed it, and else from the checkout."""
    from ament_index_python.packages import get_packages_with_prefixes

    file = f"{name}.launch.py"
    is_installed = "robot_kinematics" in get_packages_with_prefixes()
    target = ("robot_kinematics", file) if is_installed else (ROOT / "launch" / file,)
    return ros.start("ros2", "launch", *target, *(f"{k}:={v}" for k, v in arguments.items()))
