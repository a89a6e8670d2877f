"""Topics that several nodes publish in the same way: velocities and short texts."""

from geometry_msgs.msg import TwistStamped
from std_msgs.msg import String

from robot_kinematics.geometry import STOP, Twist
from robot_kinematics.nodes.base import LATCHED, RobotNode
from robot_kinematics.nodes.messages import set_twist


class VelocityOutput:
    """Publishes TwistStamped, or Twist if it is not `stamped`."""

    def __init__(self, node: RobotNode, topic: str, stamped: bool = True) -> None:
        self._node = node
        self._last = STOP
        self._stamped = TwistStamped()
        self._stamped.header.frame_id = node.base_frame
        self._message = self._stamped if stamped else self._stamped.twist
        self._publisher = node.create_fast_publisher(type(self._message), topic, 10)

    def publish(self, twist: Twist) -> None:
        self._last = twist
        self._node.put_stamp(self._stamped.header.stamp)
        set_twist(self._stamped.twist, twist)
        self._publisher.publish(self._message)

    def rest(self) -> None:
        """Publish a zero, unless that was the last command."""
        if self._last != STOP:
            self.publish(STOP)


class TextOutput:
    """A latched String that is published only when it changes."""

    def __init__(self, node: RobotNode, topic: str) -> None:
        self._last: str | None = None
        self._publisher = node.create_publisher(String, topic, LATCHED)

    def publish(self, text: str) -> None:
        if text != self._last:
            self._last = text
            self._publisher.publish(String(data=text))
