"""Perfect motors with no hardware, to try a graph or to stand in for a robot in tests."""

import time
from collections.abc import Mapping

from robot_kinematics.hardware.driver import Driver


class MockDriver(Driver):
    def open(self) -> None:
        chassis = self.robot.chassis
        self._positions = dict.fromkeys(chassis.rolling_joints + chassis.steering_joints, 0.0)
        self._speeds: Mapping[str, float] = {}
        self._time = time.monotonic()

    def write(self, speeds: Mapping[str, float], steering: Mapping[str, float]) -> None:
        self._positions, self._speeds = self.read() | dict(steering), speeds

    def read(self) -> dict[str, float]:
        before, self._time = self._time, time.monotonic()
        for joint, speed in self._speeds.items():
            self._positions[joint] += speed * (self._time - before)
        return dict(self._positions)
