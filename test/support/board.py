"""A motor board on a pseudo-terminal, which speaks the ros_arduino_bridge protocol and can
misbehave.
"""

import contextlib
import os
import select
import threading
import time
import tty
from pathlib import Path

FRAME = 0.033
_BYTE_TIME = 10 / 57600


class Board:
    """`tamper(request, reply)` returns the bytes to send, and may sleep to make them late."""

    def __init__(self, folder, mute=0.0):
        self.device, self.tamper = Path(folder, "ttyBoard"), lambda request, reply: reply
        self.requests, self.counts, self.ticks = [], [0.0, 0.0], [0, 0]
        # For each encoder, how far it counts for a tick of each motor.
        self.coupling = [(1, 0), (0, 1)]
        self._mute, self._thread = mute, None

    def __enter__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.device.symlink_to(os.ttyname(self._slave))
        self.restart(self._mute)
        self._is_plugged = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        if self._is_plugged:
            self._is_plugged = False
            self._thread.join()
            self.device.unlink()
            os.close(self._master)
            os.close(self._slave)

    def restart(self, mute=0.0):
        self.counts, self.ticks, self._awake = [0.0, 0.0], [0, 0], time.monotonic() + mute

    def _serve(self):
        pending, last = b"", time.monotonic()
        while self._is_plugged:
            if select.select([self._master], [], [], 0.005)[0]:
                pending += os.read(self._master, 256)
            now = time.monotonic()
            for encoder, (left, right) in enumerate(self.coupling):
                self.counts[encoder] += (
                    (left * self.ticks[0] + right * self.ticks[1]) * (now - last) / FRAME
                )
            last = now
            *lines, pending = pending.split(b"\r")
            for line in lines if now >= self._awake else ():
                self.requests.append((now, line.decode()))
                reply = self.tamper(
                    line.decode(), f"{self._answer(*line.decode().split())}\r\n".encode()
                )
                time.sleep(_BYTE_TIME * (len(line) + 1 + len(reply)))
                with contextlib.suppress(OSError):
                    os.write(self._master, reply)

    def _answer(self, command, *arguments):
        if command in "mo":
            self.ticks = [int(each) // (1 if command == "m" else 10) for each in arguments]
        if command == "e":
            return " ".join(str((int(count // 1) + 2**31) % 2**32 - 2**31) for count in self.counts)
        return {"b": "57600", "p": "42"}.get(command, "OK")
