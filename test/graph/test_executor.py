"""The lean executor and the handover between nodes, over real DDS."""

import time

import pytest

rclpy = pytest.importorskip("rclpy", reason="rclpy is not installed")
from std_msgs.msg import Int32
from std_srvs.srv import Trigger

from robot_kinematics.nodes.base import sensor_qos
from robot_kinematics.nodes.executor import is_supported
from robot_kinematics.nodes.handover import Handover

pytestmark = pytest.mark.skipif(not is_supported(), reason="this rclpy has other insides")


@pytest.fixture
def node(ros):
    """A node with an executor of its own. The sandbox's client is outside that."""
    node = rclpy.create_node("inside", context=ros.context)
    executor = Handover(ros.context)
    executor.add_node(node)
    yield node
    node.destroy_node()


def spin_until(ros, node, condition):
    ros.wait(condition, each=lambda: node.executor.spin_once(0.0), period=0.001, timeout=10)


def test_a_message_is_heard_once_and_in_order_as_an_outsider_comes_and_goes(ros, node):
    heard, sent = [], []
    node.create_subscription(Int32, "n", lambda message: heard.append(message.data), sensor_qos())
    publisher = node.executor.wrap(node.create_publisher(Int32, "n", 10))

    def send():
        sent.append(len(sent))
        publisher.publish(Int32(data=sent[-1]))

    node.create_timer(0.01, send)
    spin_until(ros, node, lambda: len(heard) >= 3)
    outside = []
    subscription = ros.node.create_subscription(Int32, "n", outside.append, 10)
    spin_until(ros, node, lambda: len(outside) >= 3)
    ros.node.destroy_subscription(subscription)
    count = len(heard)
    spin_until(ros, node, lambda: len(heard) >= count + 3)
    assert heard == sent


def test_an_inside_publisher_skips_dds_and_an_outside_one_is_still_heard(ros, node):
    heard, own = [], Int32(data=1)
    node.create_subscription(Int32, "n", heard.append, sensor_qos())
    publisher = node.executor.wrap(node.create_publisher(Int32, "n", 10))
    node.create_timer(0.05, lambda: publisher.publish(own))
    spin_until(ros, node, lambda: heard)
    assert heard[0] is own
    ros.publisher(Int32, "n").publish(Int32(data=2))
    spin_until(ros, node, lambda: Int32(data=2) in heard)


def test_a_loop_of_topics_starves_neither_a_stop_nor_a_service(ros, node):
    publisher = node.executor.wrap(node.create_publisher(Int32, "loop", 10))
    node.create_subscription(Int32, "loop", publisher.publish, sensor_qos())
    node.create_timer(0.001, lambda: publisher.publish(Int32()))
    stops = []
    node.create_subscription(Int32, "stop", stops.append, 10)
    node.create_service(Trigger, "ask", lambda _, response: response)
    ros.publisher(Int32, "stop").publish(Int32())
    client = ros.node.create_client(Trigger, "ask")
    spin_until(ros, node, client.service_is_ready)
    answer = client.call_async(Trigger.Request())
    spin_until(ros, node, lambda: stops and answer.done())


def test_a_callback_may_end_others_that_are_ready_in_the_same_turn(ros, node):
    called = []

    def end_the_others():
        called.append("first")
        timer.cancel()
        node.destroy_subscription(subscription)

    node.create_timer(0.001, end_the_others)
    timer = node.create_timer(0.001, lambda: called.append("timer"))
    subscription = node.create_subscription(Int32, "n", called.append, 10)
    ros.publisher(Int32, "n").publish(Int32())
    time.sleep(0.02)
    for _ in range(2):
        node.executor.spin_once(1.0)
    assert set(called) == {"first"}
