"""Markers that explain the motion in rviz2. Nothing is built while nobody subscribes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import cycle
from typing import Any, NamedTuple

from geometry_msgs.msg import Point
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from robot_kinematics.geometry import Twist
from robot_kinematics.nodes.base import RobotNode

_Colour = tuple[float, float, float]
_BLUE, _GREY, _RED, _WHITE = (0.2, 0.6, 1.0), (0.7, 0.7, 0.7), (1.0, 0.25, 0.2), (1.0, 1.0, 1.0)
_PALETTE = ((1.0, 0.65, 0.1), (0.3, 0.85, 0.4), (0.8, 0.45, 1.0), (0.2, 0.85, 0.9), (1.0, 1.0, 0.3))
_FARTHEST_ICR = 20.0


class Decision(NamedTuple):
    """What each behaviour asks for, as a velocity in the robot's frame, and what came of it."""

    vectors: Mapping[str, tuple[float, float]]
    result: Twist
    in_charge: str


class MarkerBoard:
    """Publishes `markers` five times a second, calling `decision` only when it is heard."""

    def __init__(self, node: RobotNode, decision: Callable[[], Decision]) -> None:
        self._node, self._decision = node, decision
        self._size = node.robot.footprint.reach
        self._angles: dict[str, float] = {}
        self._publisher = node.create_publisher(MarkerArray, "markers", 1)
        node.add_chore(self._publish)

    def _publish(self) -> None:
        if not self._publisher.get_subscription_count():
            return
        vectors, result, in_charge = self._decision()
        outline = self._node.robot.footprint.outline.tolist()
        markers = [
            Marker(action=Marker.DELETEALL, header=Header(frame_id=self._node.base_frame)),
            self._marker("footprint", Marker.LINE_STRIP, _BLUE, [*outline, outline[0]]),
            self._text("in_charge", in_charge or "idle", _WHITE, (0.0, 0.0), 4 * self._size),
            *self._kinematics(self._node.robot.chassis.nearest(result)),
            *self._arrow("result", (result.vx, result.vy), _RED),
        ]
        for index, ((name, tip), colour) in enumerate(zip(vectors.items(), cycle(_PALETTE))):
            for arrow in self._arrow("behaviors", tip, colour):
                label = self._text("behavior_names", name, colour, tip, self._size)
                arrow.id = label.id = index
                markers += [arrow, label]
        self._publisher.publish(MarkerArray(markers=markers))

    def _kinematics(self, twist: Twist) -> Iterator[Any]:
        chassis = self._node.robot.chassis
        self._angles = chassis.inverse(twist, self._angles).steering
        icr = twist.icr if twist.icr and math.hypot(*twist.icr) < _FARTHEST_ICR else None
        length = 2 * self._size + (math.hypot(*icr) if icr else 0.0)
        ends = []
        for wheel in chassis.effective_wheels:
            if wheel.type != "castor":
                steering = self._angles.get(wheel.steering_joint or "", 0.0)
                heading = wheel.heading + steering * wheel.steering_sign
                reach = length if wheel.type in ("fixed", "steered") else 2 * wheel.radius
                dx, dy = -reach * math.sin(heading), reach * math.cos(heading)
                ends += [(wheel.x - dx, wheel.y - dy), (wheel.x + dx, wheel.y + dy)]
        if ends:
            yield self._marker("wheel_axes", Marker.LINE_LIST, _GREY, ends, width=0.02)
        if icr:
            yield self._marker("icr", Marker.SPHERE_LIST, _RED, [icr], width=0.25)

    def _arrow(self, group: str, tip: tuple[float, float], colour: _Colour) -> Iterator[Any]:
        if 1e-3 < math.hypot(*tip) < math.inf:
            arrow = self._marker(group, Marker.ARROW, colour, [(0.0, 0.0), tip], width=0.07)
            arrow.scale.y, arrow.scale.z = 2.5 * arrow.scale.x, 0.0
            for point in arrow.points:
                point.z = self._size
            yield arrow

    def _text(
        self, group: str, text: str, colour: _Colour, at: tuple[float, float], height: float
    ) -> Any:
        marker = self._marker(group, Marker.TEXT_VIEW_FACING, colour, (), width=0.4)
        marker.text, position = text, marker.pose.position
        marker.scale.x = marker.scale.y = 0.0
        position.x, position.y, position.z = float(at[0]), float(at[1]), height
        return marker

    def _marker(
        self, group: str, kind: int, colour: _Colour, points: Iterable[Any], width: float = 0.04
    ) -> Any:
        """A zero stamp and `frame_locked` keep it on the robot between messages."""
        marker = Marker(ns=group, type=kind, frame_locked=True)
        marker.header.frame_id = self._node.base_frame
        marker.points = [Point(x=float(x), y=float(y)) for x, y in points]
        marker.scale.x = width * self._size
        if kind not in (Marker.LINE_STRIP, Marker.LINE_LIST):
            marker.scale.y = marker.scale.z = marker.scale.x
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = (*colour, 1.0)
        return marker
