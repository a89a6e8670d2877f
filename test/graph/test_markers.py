"""Where the markers put names and tracks. test_people hears them from a real arbiter."""

import math
from unittest.mock import Mock

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

from visualization_msgs.msg import Marker

from robot_kinematics import load_robot
from robot_kinematics.geometry import STOP, Pose
from robot_kinematics.nodes.markers import Decision, MarkerBoard
from robot_kinematics.safety.track import MovingObstacle


def drawn(decision, robot):
    node = Mock(robot=robot, base_frame="base_link", odom_frame="odom", now=lambda: 0.0)
    MarkerBoard(node, lambda: decision)
    (chore,) = node.add_chore.call_args.args
    chore()
    (message,) = node.create_publisher().publish.call_args.args
    return message.markers


@pytest.mark.parametrize("name", ["differential", "ackermann", "hexapod"])
def test_names_clear_the_robot_and_each_other_from_any_direction(name):
    robot = load_robot(name)
    vectors = {"avoid": (0.3, 0.0), "go_to_goal": (0.3, 0.0), "wander": (0.3, 0.0)}
    markers = drawn(Decision(vectors, STOP, "go_to_goal"), robot)
    names = [each for each in markers if each.type == Marker.TEXT_VIEW_FACING]
    assert [each.text.strip() for each in names] == ["go_to_goal", "avoid", "wander"]
    assert all(each.pose == names[0].pose for each in names)

    # rviz2 centres a block of lines on its position, and the name is the block's first line.
    clear_above = robot.footprint.reach
    for each in names:
        top = len(each.text.split("\n")) * each.scale.z / 2
        assert top - each.scale.z >= clear_above - 1e-9
        clear_above = top


@pytest.mark.parametrize(
    ("pose", "frame", "tail", "tip"),
    [
        (Pose(1.0, 2.0, math.pi / 2), "odom", (1.0, 5.0), (0.5, 5.0)),
        (None, "base_link", (3.0, 0.0), (3.0, 0.5)),
    ],
)
def test_a_track_is_placed_by_odometry_if_there_is_any(pose, frame, tail, tip):
    walker = MovingObstacle(id=7, position=3.0, velocity=0.5j, radius=0.2, pace=0.5, seen_at=0.0)
    markers = drawn(Decision({}, STOP, "", [walker], pose), load_robot("differential"))
    circle, arrow = (each for each in markers if each.ns.startswith("track"))
    assert circle.header.frame_id == arrow.header.frame_id == frame
    for point in circle.points:
        assert math.dist((point.x, point.y), tail) == pytest.approx(0.2)
    assert (arrow.points[0].x, arrow.points[0].y) == pytest.approx(tail)
    assert (arrow.points[1].x, arrow.points[1].y) == pytest.approx(tip)
