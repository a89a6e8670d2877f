"""A legged robot on live nodes, through each of the bridge's drivers."""

import math
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray, String
from support.client import LATCHED, joint_state, repeating, set_parameter, wait_for_diagnostic
from visualization_msgs.msg import MarkerArray

from robot_kinematics import load_robot

BODY = load_robot("quadruped").legged
FOLDED = (0.0, 1.1, -2.2) * 4


def highest_foot(angles):
    by_leg = np.reshape(angles, (4, 3)).tolist()
    return max(leg.forward(q).foot[2] for leg, q in zip(BODY.legs, by_leg, strict=True)) - 0.015


@pytest.mark.parametrize(
    ("driver", "kind", "topic", "field", "ending"),
    [
        ("topics", JointState, "joint_commands", "position", signal.SIGINT),
        ("ros2_control", Float64MultiArray, "servos", "data", signal.SIGKILL),
    ],
)
def test_it_rises_walks_and_is_left_standing_when_the_bridge_ends(
    ros, driver, kind, topic, field, ending
):
    more = {"position_topic": topic} if driver == "ros2_control" else {}
    bridge = ros.start_node("hardware_bridge", robot="quadruped", driver=driver, **more)
    joints = ros.publisher(JointState, "joint_states")
    send = repeating(ros, "cmd_vel_out", 0.3)
    commands = []

    def latest():
        return list(getattr(commands[-1], field)) if commands else FOLDED

    def servos():
        joints.publish(joint_state(0.0, BODY.joint_names, latest()))
        send()

    # It must not begin to rise while nothing listens.
    ros.spin(0.7, servos)
    commands = ros.listen(kind, topic)
    ros.wait(lambda: commands, "a command", each=servos)
    assert list(getattr(commands[0], field)) == pytest.approx(FOLDED, abs=0.15)
    ros.wait(lambda: abs(highest_foot(latest())) < 1e-3, "the stance", each=servos)
    ros.spin(0.6, servos)
    ros.wait(lambda: highest_foot(latest()) > 0.02, "a step", each=servos)
    bridge.send_signal(ending)
    ros.wait(lambda: bridge.poll() is not None, "the bridge's end")
    ros.wait(lambda: abs(highest_foot(latest())) < 0.003, "every foot down")


def test_the_mock_walks_shows_its_feet_changes_gait_and_stops_for_a_tilt(ros):
    ros.start_node("hardware_bridge", robot="quadruped", driver="mock")
    ros.start_node("odometry", robot="quadruped")
    markers, send = ros.stream(MarkerArray, "feet"), repeating(ros, "cmd_vel_out", 0.2)

    def feet_down():
        (polygon,) = (each for each in markers[-1].markers if each.ns == "support_polygon")
        return len(polygon.points) - 1

    ros.wait(lambda: feet_down() == 2, "a trot", each=send)
    assert "crawl" in set_parameter(ros, "hardware_bridge", "gait", "crall").reason
    assert set_parameter(ros, "hardware_bridge", "gait", "crawl").successful
    ros.wait(lambda: feet_down() == 3, "a crawl", each=send)

    imu, tilted = ros.publisher(Imu, "imu"), Imu()
    tilted.orientation.x, tilted.orientation.w = math.sin(0.25), math.cos(0.25)
    wait_for_diagnostic(ros, "tilted", each=lambda: (send(), imu.publish(tilted)))
    holdups = ros.stream(String, "bridge_holdup", LATCHED)
    ros.wait(lambda: holdups and "tilted" in holdups[-1].data, "the bridge's holdup", each=send)
    ros.spin(0.5, send)
    for _ in range(10):
        ros.spin(0.1, send)
        assert feet_down() == 4
