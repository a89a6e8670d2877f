"""A crossing through the real graph: every node is a process, and they talk over DDS."""

import statistics

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from support.client import SUCCEEDED, Goals, planar, set_parameter
from visualization_msgs.msg import MarkerArray

WALLS = """
polygons:
  - [[-2, -4.1], [7, -4.1], [7, -4], [-2, -4]]
  - [[-2, 5], [7, 5], [7, 5.1], [-2, 5.1]]
"""
# They reach the robot's straight way after 3 s, which is when the robot would be there.
CROSSING = "people: [{route: [[2.5, -2.4], [2.5, 4]], speed: 0.8}]"


def test_the_robot_gives_way_to_a_crossing_person_and_shows_the_track(ros):
    empty, crossed = ros.folder / "empty.yaml", ros.folder / "crossed.yaml"
    empty.write_text(WALLS)
    crossed.write_text(WALLS + CROSSING)
    ros.start_command("run", "--robot", "differential", "--world", empty, "--navigate")
    truths = ros.stream(Odometry, "ground_truth")
    markers = ros.stream(MarkerArray, "markers")
    reports = ros.listen(DiagnosticArray, "diagnostics")
    goals = Goals(ros)

    goals.send(5.0, 0.0, 0.0)
    # The person sets out with the robot, however long the graph has taken to start.
    ros.wait(lambda: planar(truths[-1])[0] > 0.01, "the robot to start")
    assert set_parameter(ros, "simulator", "world", str(crossed)).successful
    assert goals.result() == SUCCEEDED
    assert planar(truths[-1])[:2] == pytest.approx((5.0, 0.0), abs=0.05)

    reports.clear()
    counts = ros.wait(lambda: _values(reports, "contacts"), "the simulator's report")
    assert counts == ["0"] * len(counts)
    shown = {marker.ns for message in markers for marker in message.markers}
    assert {"tracks", "track_velocities"} <= shown
    # The tracks stay on the person's way, at x = 2.5, while the robot drives past.
    arrows = [each for one in markers for each in one.markers if each.ns == "track_velocities"]
    placed = [arrow.points[0].x for arrow in arrows if arrow.header.frame_id == "odom"]
    assert statistics.median(placed) == pytest.approx(2.5, abs=0.2)


def _values(reports, key):
    statuses = (status for report in reports for status in report.status)
    return [pair.value for status in statuses for pair in status.values if pair.key == key]
