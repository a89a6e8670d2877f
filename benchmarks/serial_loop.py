"""The arduino driver's loop, on a pseudo-terminal that takes as long as 57600 baud does."""

import tempfile
import time
from collections.abc import Iterator

from support.board import Board

from benchmarks._measure import Row
from robot_kinematics import JointMotion, load_robot
from robot_kinematics.hardware.arduino import ArduinoDriver, ArduinoSettings
from robot_kinematics.hardware.loop import DriverLoop


def rows() -> Iterator[Row]:
    robot, stamps = load_robot("differential"), []
    with tempfile.TemporaryDirectory() as folder, Board(folder) as board:
        driver = ArduinoDriver(robot, ArduinoSettings(str(board.device), enc_counts_per_rev=3000))
        loop = DriverLoop(
            driver, lambda sample: sample.positions and stamps.append(time.monotonic())
        )
        loop.start()
        for _ in range(300):
            loop.send(JointMotion(dict.fromkeys(robot.chassis.rolling_joints, -15.0), {}, {}))
            time.sleep(0.02)
        loop.finish()
    yield Row(
        "Serial loop at 57600 baud", (len(stamps) - 1) / (stamps[-1] - stamps[0]), "Hz", at_least=30
    )
