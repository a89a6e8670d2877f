"""One obstacle that is followed from scan to scan, by a Kalman filter of constant velocity.

Positions and velocities are complex numbers. Both axes have the same noise, so one covariance of
position p and velocity v serves both:

    predict:  p += v t,  with white noise of density q in the acceleration
    correct:  p += k_p (z - p),  v += k_v (z - p),  for a measured centre z

A track is *confirmed* once it has shown evidence of motion in several scans, and has moved
further than its outline could seem to. It *moves* while it has speed and such evidence, and
otherwise *stands*. Someone who stands right beside the robot *has yielded* to it. They still count
as standing while they shuffle after it, or each step of the robot would stop it again.
"""

import cmath
import copy
import math
from collections import deque
from typing import NamedTuple

from robot_kinematics.geometry import Pose

# The density of the noise in a walker's acceleration (m²/s³), and the spread of speeds (m/s).
_ACCELERATION_DENSITY = 0.35
_FIRST_SPEED_DEVIATION = 1.5
# The velocity of someone who leaves a group differs from the group's by about this much (m/s).
_PARTING_SPEED_DEVIATION = 0.7
# A measured centre errs by a length (m), and by the heading's error (rad) times its range.
_CENTRE_ERROR = 0.035
_BEARING_ERROR = 0.012
# It also errs by this share of the radius that a sighting lacks.
_MISSING_SHARE = 0.6
# The filter runs on when someone turns about, so it is reported within this of the sighting (m).
_LARGEST_LAG = 0.1
# A track is confirmed after this many scans with evidence. It takes one more for each of these
# distances from the lidar (m), since what is far is less sure and less urgent.
_CONFIRMING_SCANS = 2
_DISTANCE_PER_SCAN = 2.0
# It must also have moved by this much (m), plus an angle (rad) times its distance.
_CONFIRMING_DISTANCE = 0.1
_CONFIRMING_ANGLE = 0.04
# Something slower than this stands (m/s). It is above the noise of the estimate.
_SLOWEST_MOTION = 0.2
# Nothing indoors is faster (m/s), so a higher estimate comes from mixing up two objects.
_FASTEST_MOTION = 3.0
# The pace is the highest speed of this long a time (s). As someone turns about, the estimate of
# their velocity passes through zero although they never stop.
_PACE_MEMORY = 0.6
# A track that has been seen for this long (s) without evidence of motion stands.
_EVIDENCE_MEMORY = 1.0
# Beside a blind sector no scan gives any. So for a confirmed track, this travel in that time counts
# as evidence too (m). It is more than the outline of something still can shift.
_EVIDENT_TRAVEL = 0.35
# The radius follows a larger measurement at once, and a smaller one with this time constant (s),
# because a stride opens and closes, and others hide a part.
_RADIUS_MEMORY = 1.0
# Someone who has yielded is known as such for this long after they were last beside the robot (s).
_YIELDING_MEMORY = 1.2
# Meanwhile they stand unless they are faster than this (m/s), which the robot is not beside them.
_SHUFFLING_SPEED = 0.45


class MovingObstacle(NamedTuple):
    """A disc that has been seen to move.

    Attributes:
        id: A number that it keeps for as long as it is tracked.
        position: Its centre at `seen_at`, as x + iy (m).
        velocity: Its velocity (m/s). It is zero while it stands.
        radius: Its radius (m).
        pace: Its highest recent speed (m/s). It is zero while it stands.
        seen_at: When it was last measured (s).
        has_yielded: Whether it has just been standing right beside the robot.
    """

    id: int
    position: complex
    velocity: complex
    radius: float
    pace: float
    seen_at: float
    has_yielded: bool = False

    @property
    def is_moving(self) -> bool:
        """Whether it moves at present, rather than stands."""
        return self.pace > 0.0

    @property
    def is_passive(self) -> bool:
        """Whether it stands or has yielded, and so is not expected to turn into the robot."""
        return self.has_yielded or not self.is_moving

    def position_at(self, time: float) -> complex:
        """Return where its centre is at a time (s), if it keeps its velocity."""
        return self.position + self.velocity * (time - self.seen_at)

    def seen_from(self, pose: Pose) -> "MovingObstacle":
        """Return the same obstacle in the frame that lies at `pose`."""
        turn = cmath.exp(-1j * pose.yaw)
        position = (self.position - complex(pose.x, pose.y)) * turn
        return self._replace(position=position, velocity=self.velocity * turn)


class Sighting(NamedTuple):
    """A disc in one scan.

    Attributes:
        centre: Where it is.
        radius: Its radius (m).
        time: When it was measured (s).
        distance: How far it is from the lidar (m).
        has_evidence: Whether the scan shows that it has moved.
    """

    centre: complex
    radius: float
    time: float
    distance: float
    has_evidence: bool

    @property
    def variance(self) -> float:
        """The variance of the centre along each axis (m²)."""
        return _CENTRE_ERROR**2 + (_BEARING_ERROR * self.distance) ** 2


class Track:
    """The estimate of one obstacle, which begins with a sighting that has evidence of motion.

    Attributes:
        position: Its centre at `seen_at`.
        last_centre: Where it was last measured.
        velocity: The filter's estimate of its velocity (m/s).
        radius: Its radius (m).
        seen_at: When it was last measured (s).
        evidence_at: When it last showed evidence of motion (s).
        is_confirmed: Whether it is known to have moved.
    """

    def __init__(self, number: int, first: Sighting) -> None:
        self.position = first.centre
        self.last_centre = first.centre
        self.velocity = 0j
        self.radius = first.radius
        self.seen_at = first.time
        self.evidence_at = first.time
        self.is_confirmed = False
        self._number = number
        self._yielded_at = -math.inf
        self._origin = first.centre
        self._evidence_place = first.centre
        self._evidence_count = 1
        self._position_variance = first.variance
        self._covariance = 0.0
        self._velocity_variance = _FIRST_SPEED_DEVIATION**2
        self._recent_speeds: deque[tuple[float, float]] = deque()

    @property
    def obstacle(self) -> MovingObstacle:
        """The present estimate."""
        velocity = self.velocity
        pace = self._pace
        has_yielded = self._has_yielded
        slowest_motion = _SHUFFLING_SPEED if has_yielded else _SLOWEST_MOTION
        if pace < slowest_motion or self.seen_at - self.evidence_at > _EVIDENCE_MEMORY:
            velocity = 0j
            pace = 0.0
        error = self.position - self.last_centre
        position = self.last_centre + cmath.rect(min(abs(error), _LARGEST_LAG), cmath.phase(error))
        return MovingObstacle(
            self._number, position, velocity, self.radius, pace, self.seen_at, has_yielded
        )

    @property
    def _pace(self) -> float:
        return max((speed for _, speed in self._recent_speeds), default=0.0)

    @property
    def _has_yielded(self) -> bool:
        return self.seen_at - self._yielded_at < _YIELDING_MEMORY

    @property
    def _has_walked_on(self) -> bool:
        is_recent = self.seen_at - self.evidence_at <= _EVIDENCE_MEMORY
        travel = abs(self.position - self._evidence_place)
        return self.is_confirmed and is_recent and travel > _EVIDENT_TRAVEL

    def note_nearness(self) -> None:
        """Note that the obstacle is right beside the robot. If it has stopped, it has yielded."""
        # A lack of evidence will not do here, since that is common so near to the lidar.
        if self.is_confirmed and (self._has_yielded or self._pace < _SLOWEST_MOTION):
            self._yielded_at = self.seen_at

    def position_at(self, time: float) -> complex:
        """Return where the centre is expected at a time (s)."""
        return self.position + self.velocity * (time - self.seen_at)

    def observe(self, sighting: Sighting) -> None:
        """Take the next sighting of the obstacle."""
        seconds = max(sighting.time - self.seen_at, 0.0)
        self._predict(seconds)
        self._correct(sighting)
        self.seen_at += seconds
        self.last_centre = sighting.centre

        fading = math.exp(-seconds / _RADIUS_MEMORY)
        self.radius = max(sighting.radius, fading * self.radius + (1 - fading) * sighting.radius)
        self._recent_speeds.append((self.seen_at, abs(self.velocity)))
        while self._recent_speeds[0][0] < self.seen_at - _PACE_MEMORY:
            self._recent_speeds.popleft()

        if sighting.has_evidence or self._has_walked_on:
            self.evidence_at = self.seen_at
            self._evidence_place = self.position
            self._evidence_count += 1
            self.is_confirmed = self.is_confirmed or self._is_convincing(sighting.distance)

    def narrow_to(self, sighting: Sighting) -> None:
        """Move onto one part of a group that has come apart, without taking that for motion."""
        self.position += sighting.centre - self.position_at(sighting.time)
        self.radius = sighting.radius
        self._velocity_variance = max(self._velocity_variance, _PARTING_SPEED_DEVIATION**2)

    def split(self, number: int, sighting: Sighting) -> "Track":
        """Return a track for someone who has left this group. They are known to move already."""
        track = copy.copy(self)
        track._number = number
        track._recent_speeds = self._recent_speeds.copy()
        track._yielded_at = -math.inf
        track.narrow_to(sighting)
        track.observe(sighting)
        return track

    def _is_convincing(self, distance: float) -> bool:
        """Return whether the evidence so far is enough, at this distance from the lidar (m)."""
        travel = abs(self.position - self._origin)
        has_travelled = travel > _CONFIRMING_DISTANCE + _CONFIRMING_ANGLE * distance
        scans_needed = _CONFIRMING_SCANS + distance // _DISTANCE_PER_SCAN
        return has_travelled and self._evidence_count >= scans_needed

    def _predict(self, seconds: float) -> None:
        density = _ACCELERATION_DENSITY
        self.position += self.velocity * seconds
        self._position_variance += (
            2 * self._covariance * seconds
            + self._velocity_variance * seconds**2
            + density * seconds**3 / 3
        )
        self._covariance += self._velocity_variance * seconds + density * seconds**2 / 2
        self._velocity_variance += density * seconds

    def _correct(self, sighting: Sighting) -> None:
        innovation = sighting.centre - self.position
        # If a part is missing, such as one leg, the centre is off by up to the loss of radius.
        missing = _MISSING_SHARE * max(self.radius - sighting.radius, 0.0)
        innovation_variance = self._position_variance + sighting.variance + missing**2
        position_gain = self._position_variance / innovation_variance
        velocity_gain = self._covariance / innovation_variance

        self.position += position_gain * innovation
        self.velocity += velocity_gain * innovation
        if abs(self.velocity) > _FASTEST_MOTION:
            self.velocity *= _FASTEST_MOTION / abs(self.velocity)
        self._velocity_variance -= velocity_gain * self._covariance
        self._covariance *= 1 - position_gain
        self._position_variance *= 1 - position_gain
