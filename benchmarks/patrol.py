"""An hour's patrol of a flawed robot among eight people, through the real graph in real time.

The robot drives round the bundled hall and across it, with the localizer and default settings. The
simulator judges contacts, and its true pose judges each arrival.
"""

import math
import sys
import time
from collections.abc import Iterator
from itertools import cycle

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool, String
from support.client import LATCHED, SUCCEEDED, planar, pose_stamped
from tqdm import trange

from benchmarks._measure import Row
from benchmarks._processes import children, megabytes, sandbox

_PRESET = "hobby"
_MINUTES = 60
# The four corners in turn, and then there and back along a diagonal.
_STOPS = ((8, 0, 1.57), (8, 8, 3.14), (0, 8, -1.57), (0, 0, 0.79), (8, 8, -2.36), (0, 0, 0))
# Memory is compared with that at this minute, when the maps hold the whole hall.
_SETTLED_MINUTE = 5
_FLAT = 1.05
# The client sleeps this long between its turns (s), so that it takes little of the CPU.
_CLIENT_PAUSE = 0.2


def rows() -> Iterator[Row]:
    with sandbox() as ros:
        command = ("run", "--preset", _PRESET, "--world", "hall", "--navigate", "--localize")
        time_limit = 60 * (_MINUTES + 3)
        graph = ros.start(sys.executable, "-m", "robot_kinematics", *command, seconds=time_limit)
        patrol = _Patrol(ros)
        began = time.monotonic()
        sizes = []
        for minute in trange(1, _MINUTES + 1, desc="minutes", leave=False):
            while time.monotonic() < began + 60 * minute:
                patrol.step()
            sizes.append({name: megabytes(node) for name, node in children(graph).items()})

    settled, last = sizes[_SETTLED_MINUTE - 1], sizes[-1]
    yield Row(
        f"Goals that fail in an hour's patrol of `{_PRESET}`",
        len(patrol.failures),
        f"of {len(patrol.failures) + len(patrol.misses)}",
        at_most=0,
        detail=f"the worst true miss is {100 * max(patrol.misses):.1f} cm; {patrol.failures}",
    )
    yield Row(
        "Any contact while it moves",
        int(patrol.has_collided),
        "",
        at_most=0,
        detail=f"people touched it {patrol.contacts} times in all",
    )
    yield Row(
        f"Memory of the node that grows most after minute {_SETTLED_MINUTE}",
        max(last[name] / size for name, size in settled.items()),
        at_most=_FLAT,
        detail=", ".join(f"{name} {settled[name]:.0f} to {last[name]:.0f} MB" for name in last),
    )


class _Patrol:
    """Sends the next stop whenever a goal ends.

    Attributes:
        misses: How far from each stop that it reached the robot truly was (m).
        failures: The reason of each goal that failed.
    """

    def __init__(self, ros) -> None:
        self.misses: list[float] = []
        self.failures: list[str] = []
        self.has_collided = False
        self.contacts = 0
        self._ros = ros
        self._stops = cycle(_STOPS)
        self._statuses = ros.listen(GoalStatus, "goal_status", LATCHED)
        self._reasons = ros.listen(String, "goal_reason", LATCHED)
        self._reports = ros.listen(DiagnosticArray, "diagnostics")
        self._truths = ros.stream(Odometry, "ground_truth", qos_profile_sensor_data)
        self._publisher = ros.publisher(PoseStamped, "goal_pose")
        readiness = ros.stream(Bool, "ready", LATCHED)
        ros.wait(lambda: readiness[-1].data, "the robot")
        self._send()

    def step(self) -> None:
        """Hear what has happened, and go on to the next stop if the goal has ended."""
        time.sleep(_CLIENT_PAUSE)
        self._ros.spin(0.02)
        self._read_reports()
        del self._truths[:-1], self._reasons[:-1]
        if not self._statuses or self._statuses[-1].status < SUCCEEDED:
            return
        self._ros.spin(0.3)
        if self._statuses[-1].status == SUCCEEDED:
            self.misses.append(math.dist(planar(self._truths[-1])[:2], self._stop[:2]))
        else:
            self.failures.append(self._reasons[-1].data)
        self._send()

    def _send(self) -> None:
        self._stop = next(self._stops)
        self._statuses.clear()
        message = pose_stamped(*self._stop, frame="map")
        self._ros.wait(
            lambda: self._statuses,
            "a status",
            each=lambda: self._publisher.publish(message),
            period=2,
        )

    def _read_reports(self) -> None:
        for report in self._reports:
            for status in report.status:
                values = {pair.key: pair.value for pair in status.values}
                if "collided" in values:
                    self.has_collided |= values["collided"] == "True"
                    self.contacts = int(values["contacts"])
        self._reports.clear()
