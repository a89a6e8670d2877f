"""A driver on a thread of its own: it connects, exchanges, stops on any doubt, and reconnects."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from robot_kinematics.chassis.kinematics import JointMotion
from robot_kinematics.hardware.driver import Driver, DriverError

# If the node's own thread hangs, the motors stop after this long.
_COMMAND_LIFE = 0.25
_RETRY = 0.3
_LONGEST_FAREWELL = 2.0


class Sample(NamedTuple):
    positions: dict[str, float]
    velocities: dict[str, float]
    ranges: Mapping[str, float]


class DriverLoop:
    """`on_sample` runs on the loop's thread.

    `ready_since` is infinite while it is not connected.
    """

    def __init__(self, driver: Driver, on_sample: Callable[[Sample], None]) -> None:
        self._driver, self._on_sample = driver, on_sample
        self._command: tuple[JointMotion, float] | None = None
        self._wake, self._is_over = threading.Event(), False
        self._positions: dict[str, float] = {}
        self._offsets: dict[str, float] = {}
        self._read_at = math.nan
        self._thread = threading.Thread(target=self._run, daemon=True)
        self.ready_since, self.problem = math.inf, ""

    def start(self) -> None:
        self._thread.start()

    def send(self, motion: JointMotion) -> None:
        before, self._command = self._command, (motion, time.monotonic())
        if before and any(before[0].speeds.values()) and not any(motion.speeds.values()):
            self._wake.set()

    def finish(self) -> None:
        self._is_over = self._driver.is_ending = True
        self._wake.set()
        self._thread.join(_LONGEST_FAREWELL)

    def _run(self) -> None:
        while not self._is_over:
            try:
                self._driver.open()
                self._offsets, self._read_at = {}, math.nan
                self.ready_since, self.problem = time.monotonic(), ""
                self._exchange_until_over()
            except DriverError as error:
                self.problem = str(error)
            except Exception as error:  # Whatever a driver raises, the motors must stop.
                self.problem = f"the driver failed ({type(error).__name__}: {error}). Check it."
            finally:
                self.ready_since = math.inf
                for farewell in (self._driver.stop, self._driver.close):
                    with contextlib.suppress(Exception):
                        farewell()
            if not self._is_over:
                self._wake.clear()
                self._wake.wait(_RETRY)

    def _exchange_until_over(self) -> None:
        driver, due = self._driver, time.monotonic()
        while not self._is_over:
            self._wake.clear()
            motion, sent = self._command or (None, -math.inf)
            if motion and sent >= self.ready_since and time.monotonic() - sent < _COMMAND_LIFE:
                driver.write(motion.speeds, motion.steering)
            else:
                driver.stop()
            self._report(driver.read())
            if driver.trouble != self.problem:
                self.problem = driver.trouble
                self.ready_since = math.inf if self.problem else time.monotonic()
            due = max(due + driver.period, time.monotonic())
            if not self._is_over and self._wake.wait(due - time.monotonic()):
                due = time.monotonic()

    def _report(self, reading: Mapping[str, float] | None) -> None:
        """After a reconnection, rolling joints go on from where they were."""
        now, positions, velocities = time.monotonic(), {}, {}
        for joint, value in (reading or {}).items():
            if not math.isfinite(value):
                continue
            last = self._positions.get(joint, value)
            if joint in self._driver.robot.chassis.rolled_by:
                value += self._offsets.setdefault(joint, last - value)
            positions[joint] = float(value)
            velocities[joint] = (
                (value - last) / (now - self._read_at) if now > self._read_at else 0.0
            )
        if positions:
            self._positions |= positions
            self._read_at = now
        self._on_sample(Sample(positions, velocities, self._driver.read_ranges()))
