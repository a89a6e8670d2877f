import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture
def ros(tmp_path):
    """A private ROS domain on localhost, with a client node, in which to start processes."""
    pytest.importorskip("rclpy", reason="rclpy is not installed")
    from support.ros import RosSandbox

    with RosSandbox(tmp_path) as sandbox:
        yield sandbox


@pytest.fixture
def cli(capsys):
    """Run a command in this process; the result has returncode, stdout and stderr."""
    from robot_kinematics.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        return subprocess.CompletedProcess([sys.executable, *arguments], status, *output)

    return run
