"""Requests and replies of the ros_arduino_bridge firmware, kept in step."""

import errno
import re
import time

import serial

from robot_kinematics.hardware.driver import DriverError

_REPLY_TIME = 0.07
_LONGEST_LINE = 200
_CURES = {
    errno.ENOENT: "there is no such device. Plug the board in, or set 'device'.",
    errno.EACCES: (
        "permission denied. Join its group: sudo usermod -aG dialout $USER, and log in again."
    ),
    errno.EBUSY: "the port is in use. Close the serial monitor or the other node that has it.",
}
_CURES[errno.EAGAIN] = _CURES[errno.EBUSY]


class SerialLink:
    """Replies carry no tag.

    After one goes astray, `b` is asked, and all before its answer dropped.
    """

    def __init__(self, device: str, baud_rate: int) -> None:
        self._device, self._greeting = device, str(baud_rate).encode()
        # A slow line needs time for the characters too.
        self._patience = _REPLY_TIME + 400 / baud_rate
        self._pending, self.is_in_step = b"", False
        try:
            self._port = serial.Serial(
                device, baud_rate, timeout=0.01, write_timeout=0.05, exclusive=True
            )
        except (OSError, ValueError) as error:
            cure = _CURES.get(
                getattr(error, "errno", 0), f"not a serial port ({error}). Check 'device'."
            )
            raise DriverError(f"{device}: {cure}") from None

    def close(self) -> None:
        self._port.close()

    def tell(self, request: str) -> None:
        """Send without waiting for the reply, as a stop must be."""
        self.is_in_step = False
        self._write(request)

    def get_in_step(self) -> bool:
        self._write("b")
        deadline = time.monotonic() + self._patience
        while (line := self._line(deadline)) is not None:
            if line in (self._greeting, b"57600"):
                self.is_in_step = True
                break
        return self.is_in_step

    def ask(self, request: str, reply: bytes) -> re.Match[bytes] | None:
        """The reply if it is whole, in time and of this pattern."""
        if not self.is_in_step and not self.get_in_step():
            return None
        self._write(request)
        deadline = time.monotonic() + self._patience
        line = self._line(deadline)
        while line in (self._greeting, b"57600"):  # A late answer to an earlier `b`.
            line = self._line(deadline)
        match = re.fullmatch(reply, line or b"")
        self.is_in_step = match is not None and not self._pending
        return match if self.is_in_step else None

    def _write(self, request: str) -> None:
        try:
            self._port.write(request.encode() + b"\r")
        except OSError:
            raise self._lost() from None

    def _line(self, deadline: float) -> bytes | None:
        try:
            while b"\r\n" not in self._pending:
                is_late = time.monotonic() > deadline
                if not is_late or self._port.in_waiting:
                    self._pending += self._port.read(self._port.in_waiting or 1)
                if (is_late or len(self._pending) > _LONGEST_LINE) and b"\r\n" not in self._pending:
                    self._pending = b""
                    return None
        except OSError:
            raise self._lost() from None
        line, _, self._pending = self._pending.partition(b"\r\n")
        return line if time.monotonic() < deadline + self._patience else None

    def _lost(self) -> DriverError:
        return DriverError(f"{self._device}: the connection is lost. Check the cable.")
