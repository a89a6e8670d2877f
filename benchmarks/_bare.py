"""The least that rclpy can do: `odometry [tf]`, `relay IN OUT` of twists, or `odom OUT`."""

import sys

import rclpy
from geometry_msgs.msg import TransformStamped, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState


def main(kind: str, *arguments: str) -> None:
    rclpy.init(args=[])
    node = rclpy.create_node(f"bare_{arguments[0] if arguments else kind}")
    if kind == "relay":
        node.create_subscription(
            TwistStamped,
            arguments[0],
            node.create_publisher(TwistStamped, arguments[1], 10).publish,
            10,
        )
    elif kind == "odom":
        relayed = node.create_publisher(Odometry, arguments[0], 10)
        node.create_subscription(Odometry, "odom", relayed.publish, 10)
    else:
        publisher = node.create_publisher(Odometry, "bare_odom", 10)
        if arguments:
            from tf2_ros import TransformBroadcaster

            broadcaster = TransformBroadcaster(node)

        def convert(joints: JointState) -> None:
            odometry = Odometry(header=joints.header)
            odometry.pose.pose.position.x = joints.position[0]
            publisher.publish(odometry)
            if arguments:
                broadcaster.sendTransform(TransformStamped(header=joints.header))

        node.create_subscription(JointState, "joint_states", convert, 10)
    rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
