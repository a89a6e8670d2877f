"""Markers that explain the motion in rviz2. Nothing is built while nobody subscribes."""

import cmath
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.geometry import Pose, Twist
from robot_kinematics.nodes.base import RobotNode
from robot_kinematics.safety.track import MovingObstacle

_Colour = tuple[float, float, float]
_Vector = tuple[float, float]

_BLUE = (0.2, 0.6, 1.0)
_GREY = (0.7, 0.7, 0.7)
_ORANGE = (1.0, 0.5, 0.0)
_RED = (1.0, 0.25, 0.2)
_WHITE = (1.0, 1.0, 1.0)
_BEHAVIOR_COLOURS = (
    (1.0, 0.65, 0.1),
    (0.3, 0.85, 0.4),
    (0.8, 0.45, 1.0),
    (0.2, 0.85, 0.9),
    (1.0, 1.0, 0.3),
)

# These sizes are multiples of a unit, which is the robot's reach, so that they suit any robot.
_OUTLINE_WIDTH = 0.04
_TRACK_WIDTH = 0.08
_AXIS_WIDTH = 0.02
_ICR_DIAMETER = 0.25
_SHAFT_WIDTH = 0.07
_HEAD_WIDTH = 0.175
_LETTER_SIZE = 0.45
_SPACE_WIDTH = 0.25
# The unit is at least this (m), or a small robot's names could not be read in a view of a room.
_SMALLEST_UNIT = 0.35
# The wheels' axes go on for this many reaches beyond the centre of rotation.
_AXIS_OVERHANG = 2.0
# The lowest name is this many lines of text above the robot's middle, which clears its outline.
_LOWEST_NAME_LINE = 3
# A centre of rotation that is further away than this (m) means nearly straight motion.
_FARTHEST_ICR = 20.0
# A slower velocity than this (m/s) has no direction worth drawing.
_SLOWEST_ARROW = 1e-3
# A tracked obstacle's circle is drawn with this many sides.
_CIRCLE_SIDES = 24


class Decision(NamedTuple):
    """What each behaviour asks for, as a velocity in the robot's frame, and what came of it.

    `tracks` are the obstacles that the guard has seen to move, in the robot's frame too, and
    `pose` is where that frame is in the odometry frame, if that is known.
    """

    vectors: Mapping[str, _Vector]
    result: Twist
    in_charge: str
    tracks: Sequence[MovingObstacle] = ()
    pose: Pose | None = None


class MarkerBoard:
    """Publishes `markers` five times a second, and calls `decision` only when it is heard."""

    def __init__(self, node: RobotNode, decision: Callable[[], Decision]) -> None:
        self._node = node
        self._decision = decision
        self._reach = node.robot.footprint.reach
        self._unit = max(self._reach, _SMALLEST_UNIT)
        self._steering: dict[str, float] = {}
        self._publisher = node.create_publisher(MarkerArray, "markers", 1)
        node.add_chore(self._publish)

    def _publish(self) -> None:
        if not self._publisher.get_subscription_count():
            return
        vectors, result, in_charge, tracks, pose = self._decision()
        outline = self._node.robot.footprint.outline.tolist()
        closed_outline = [*outline, outline[0]]
        markers = [
            Marker(action=Marker.DELETEALL, header=Header(frame_id=self._node.base_frame)),
            self._lines("footprint", Marker.LINE_STRIP, _BLUE, closed_outline, _OUTLINE_WIDTH),
            *self._wheel_axes_and_icr(self._node.robot.chassis.nearest(result)),
            *self._behaviors(vectors, in_charge),
            *self._tracks(tracks, pose),
        ]
        if _is_drawable((result.vx, result.vy)):
            markers.append(self._robot_arrow("result", _RED, (result.vx, result.vy)))
        self._publisher.publish(MarkerArray(markers=markers))

    def _behaviors(self, vectors: Mapping[str, _Vector], in_charge: str) -> list[Any]:
        """An arrow for each behaviour, and a column of their names in the same colours.

        The one in charge is lowest. At the tips, names would overlap whenever arrows agree.
        """
        colours = dict(zip(vectors, cycle(_BEHAVIOR_COLOURS)))
        drawn = [name for name, vector in vectors.items() if _is_drawable(vector)]
        arrows = [self._robot_arrow("behaviors", colours[name], vectors[name]) for name in drawn]
        names = [self._text("in_charge", in_charge or "idle", colours.get(in_charge, _WHITE), 0)]
        for name in drawn:
            if name != in_charge:
                names.append(self._text("behavior_names", name, colours[name], row=len(names)))
        for index, marker in (*enumerate(arrows), *enumerate(names)):
            marker.id = index
        return arrows + names

    def _tracks(self, tracks: Sequence[MovingObstacle], pose: Pose | None) -> list[Any]:
        """Tracks are drawn in the odometry frame, or they would swing round as the robot turns."""
        frame = self._node.base_frame
        if pose is not None:
            frame = self._node.odom_frame
            tracks = [track.seen_from(pose.inverse()) for track in tracks]
        markers = []
        for index, track in enumerate(tracks):
            for marker in self._track(track):
                marker.header.frame_id = frame
                marker.id = index
                markers.append(marker)
        return markers

    def _track(self, track: MovingObstacle) -> list[Any]:
        """A circle, which is grey while it stands, and an arrow to where it will be in a second."""
        centre = track.position_at(self._node.now())
        angles = (math.tau * side / _CIRCLE_SIDES for side in range(_CIRCLE_SIDES + 1))
        rim = [_as_vector(centre + cmath.rect(track.radius, angle)) for angle in angles]
        colour = _ORANGE if track.is_moving else _GREY
        markers = [self._lines("tracks", Marker.LINE_STRIP, colour, rim, _TRACK_WIDTH)]
        if _is_drawable(_as_vector(track.velocity)):
            tip = _as_vector(centre + track.velocity)
            markers.append(self._arrow("track_velocities", colour, _as_vector(centre), tip))
        return markers

    def _wheel_axes_and_icr(self, twist: Twist) -> list[Any]:
        """The axes of the standard wheels are drawn long enough to meet in the ICR."""
        if self._node.robot.legged:
            return []
        chassis = self._node.robot.chassis
        self._steering = chassis.inverse(twist, self._steering).steering
        icr = twist.icr
        if icr is not None and math.hypot(*icr) >= _FARTHEST_ICR:
            icr = None
        length = _AXIS_OVERHANG * self._reach
        if icr is not None:
            length += math.hypot(*icr)
        wheels = [wheel for wheel in chassis.effective_wheels if wheel.type != "castor"]
        ends = [end for wheel in wheels for end in self._axis_ends(wheel, length)]

        markers = []
        if ends:
            markers.append(self._lines("wheel_axes", Marker.LINE_LIST, _GREY, ends, _AXIS_WIDTH))
        if icr is not None:
            ball = self._marker("icr", Marker.SPHERE_LIST, _RED, [icr])
            ball.scale.x = ball.scale.y = ball.scale.z = _ICR_DIAMETER * self._unit
            markers.append(ball)
        return markers

    def _axis_ends(self, wheel: Wheel, length: float) -> tuple[_Vector, _Vector]:
        """A wheel that can slide sideways does not place the ICR, so it gets only a stub."""
        heading = wheel.heading
        if wheel.steering_joint is not None:
            heading += self._steering.get(wheel.steering_joint, 0.0) * wheel.steering_sign
        if wheel.type not in ("fixed", "steered"):
            length = 2 * wheel.radius
        dx = -length * math.sin(heading)
        dy = length * math.cos(heading)
        return (wheel.x - dx, wheel.y - dy), (wheel.x + dx, wheel.y + dy)

    def _lines(
        self, group: str, kind: int, colour: _Colour, points: Iterable[_Vector], width: float
    ) -> Any:
        marker = self._marker(group, kind, colour, points)
        marker.scale.x = width * self._unit
        return marker

    def _arrow(self, group: str, colour: _Colour, tail: _Vector, tip: _Vector) -> Any:
        arrow = self._marker(group, Marker.ARROW, colour, [tail, tip])
        arrow.scale.x = _SHAFT_WIDTH * self._unit
        arrow.scale.y = _HEAD_WIDTH * self._unit
        return arrow

    def _robot_arrow(self, group: str, colour: _Colour, velocity: _Vector) -> Any:
        """It is raised, so that the body does not hide it."""
        arrow = self._arrow(group, colour, (0.0, 0.0), velocity)
        for point in arrow.points:
            point.z = self._reach
        return arrow

    def _text(self, group: str, text: str, colour: _Colour, row: int) -> Any:
        """rviz2 centres a text on its position, so two blank lines below raise it by one line.

        That stacks the rows on the screen. Rows at different heights would overlap from above.
        """
        marker = self._marker(group, Marker.TEXT_VIEW_FACING, colour, ())
        marker.text = text + "\n\n" * (_LOWEST_NAME_LINE + row)
        marker.scale.x = _SPACE_WIDTH * self._unit  # By default, a space is over a metre wide.
        marker.scale.z = _LETTER_SIZE * self._unit
        marker.pose.position = Point(z=self._reach)
        return marker

    def _marker(
        self, group: str, kind: int, colour: _Colour, points: Iterable[Sequence[float]]
    ) -> Any:
        """A zero stamp and `frame_locked` keep it on its frame between messages."""
        red, green, blue = colour
        return Marker(
            header=Header(frame_id=self._node.base_frame),
            ns=group,
            type=kind,
            frame_locked=True,
            points=[Point(x=float(x), y=float(y)) for x, y in points],
            color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
        )


def _as_vector(number: complex) -> _Vector:
    return number.real, number.imag


def _is_drawable(velocity: _Vector) -> bool:
    return _SLOWEST_ARROW < math.hypot(*velocity) < math.inf
