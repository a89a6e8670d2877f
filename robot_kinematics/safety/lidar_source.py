"""What one lidar tells of obstacles: its scans are filtered, placed and remembered."""

import math
from dataclasses import replace

import numpy as np

from robot_kinematics.geometry import ComplexPoints, Twist, wrap_angle, wrap_angles
from robot_kinematics.geometry.polygons import as_complex, as_pairs
from robot_kinematics.robot.footprint import Footprint
from robot_kinematics.robot.scan import Scan
from robot_kinematics.safety.beams import first_bearing_and_step, is_full_circle, nearest_marked
from robot_kinematics.safety.contacts import Obstacles, drift, outside_points
from robot_kinematics.safety.ego_motion import EgoMotion, View, placed, seen_from
from robot_kinematics.safety.obstacle_memory import ObstacleMemory
from robot_kinematics.safety.rear_walls import continued_walls
from robot_kinematics.safety.scan_filter import FilteredScan, ScanFilter
from robot_kinematics.safety.scan_view import ScanView
from robot_kinematics.safety.tracker import MotionTracker

# A point may be this many deviations of the noise from its obstacle. Returns from a wide surface
# are averaged, and there are many of them.
_WIDE_DEVIATIONS = 1.0
_NARROW_DEVIATIONS = 1.5
# A wall that is continued into a blind sector may be this far from its place (m), plus the noise.
_GUESS_ERROR = 0.03
# Behaviours are told of hidden points within this distance of the footprint (m).
_BEHAVIOR_MEMORY = 0.8
# A walker's returns lie up to this far outside the tracked disc (m), as legs swing and hide.
_WALKER_FRINGE = 0.3

# -- Too near
# A remembered point within this angle (rad) of a beam, and this far (m) beyond the minimum range
# at most, is what the beam reports as too near.
_EXPLAINING_ANGLE = math.radians(10)
_EXPLAINING_RANGE = 0.03
# A post fills less of the view than this (rad). Something wider that is near from the first scan
# is *suspect*: it may be a mask or an obstacle, until a travel (m) has left it unchanged.
_WIDEST_POST = math.radians(18)
_PROVING_TRAVEL = 0.2
# The robot may not head for a suspect, nor within an angle of its edges. It may always move at
# more than the second angle from its middle (rad).
_SUSPECT_SPREAD = math.radians(20)
_WIDEST_SUSPECT_ANGLE = math.radians(80)

# -- Scans with no valid reading
# Returns beyond this share of the range may all fade out at once.
_FADING_SHARE = 0.8
# Nearer ones cannot, if they fill more than this share of the beams.
_VANISHING_SHARE = 0.1
# No robot turns further between two scans (rad).
_LARGEST_TURN = 0.8


class LidarSource:
    """The obstacles that one lidar has seen.

    Args:
        footprint: The robot's outline.
        motion: The robot's recent poses.
        radius: How far from the robot points are remembered (m).
        ignore_inside: Whether every return from inside the footprint is the robot itself.

    Attributes:
        view: Where its latest usable scan looked, or None before the first.
        contacts: Points for what that scan reports as too near, in the robot's frame.
        tracker: Follows the obstacles that move.
    """

    def __init__(
        self, footprint: Footprint, motion: EgoMotion, radius: float, ignore_inside: bool
    ) -> None:
        self.view: View | None = None
        self.contacts: ComplexPoints = np.zeros(0, complex)
        self.tracker = MotionTracker(footprint, motion)
        self._footprint = footprint
        self._motion = motion
        self._radius = radius
        self._ignore_inside = ignore_inside
        self._filter = ScanFilter(footprint, ignore_inside)
        self._memory = ObstacleMemory(radius)
        self._latest: ScanView | None = None
        self._untracked: tuple[ScanView, float] | None = None
        self._has_earlier_scan = False
        # These are worked out for the latest scan when the robot first reverses by it.
        self._rear_walls: ComplexPoints | None = None
        self._flags_too_near = False
        self._first_travel = motion.travel

    @property
    def noise(self) -> float:
        """The standard deviation of its ranges (m), or 0 before the first scan."""
        return 0.0 if self._latest is None else self._latest.filtered.noise

    def sense(self, scan: Scan, stamp: float, now: float, trusts_blank: bool) -> bool:
        """Take a scan, and return False if it is blank for no good reason.

        A scan with no valid reading comes from a broken or covered lidar, or from one that writes
        zero or NaN in open space. It is believed if the last scan showed little in reach.
        """
        filtered = self._filter.apply(scan)
        is_invalid = np.isnan(scan.distances) | filtered.is_body
        # A failed lidar may still give a stray return, which must not pass for a working one.
        if not trusts_blank and (is_invalid | filtered.is_lone).all():
            if self._has_lost_much(stamp):
                return False
            if is_invalid.all():
                if self._latest is None:
                    return False
                # It may still be broken, so it is not allowed to clear what has been seen.
                filtered = replace(filtered, is_proven=np.zeros(len(scan.ranges), bool))

        motion = self._motion
        if (filtered.is_too_near & (filtered.readings == -np.inf)).any():
            self._flags_too_near = True
        self._has_earlier_scan = self._latest is not None
        self._latest = ScanView(filtered, stamp, motion, self._flags_too_near)
        self._memory.update(self._latest, complex(motion.pose.x, motion.pose.y), motion.travel, now)
        self.catch_up()
        self._untracked = (self._latest, stamp)
        if self.tracker.has_tracks:
            self.catch_up()
            self._forget_walkers(stamp)
        self.contacts = self._find_contacts(filtered)
        self._rear_walls = None

        first, step = first_bearing_and_step(scan)
        span = step * (len(scan.ranges) - 1)
        reach = min(scan.range_max, self._radius)
        self.view = View(motion.pose_at(stamp), _origin(scan), first + span / 2, abs(span), reach)
        return True

    def catch_up(self) -> None:
        """Give the tracker a scan that was held back, as it could not change the next command."""
        if self._untracked is not None:
            self.tracker.update(*self._untracked)
            self._untracked = None

    def obstacles(self) -> Obstacles:
        """Return every point that the guard must heed."""
        remembered = self._memory.points
        noise = self.noise
        errors = np.where(remembered.is_wide, _WIDE_DEVIATIONS * noise, _NARROW_DEVIATIONS * noise)
        drifts = drift(self._motion.travel - remembered.travels)
        errors += np.where(remembered.is_hidden, drifts, 0.0)
        measured = Obstacles(seen_from(self._motion.pose, remembered.positions), errors)
        return Obstacles.joined((measured, Obstacles.exact(self.contacts)))

    def rear_walls(self) -> Obstacles:
        """Return the guessed parts of walls in a blind sector behind the robot."""
        if self._latest is None or self.view is None:
            return Obstacles.exact(np.zeros(0, complex))
        if self._rear_walls is None:
            guessed = continued_walls(self._latest.filtered)
            # A wall cannot pass through the robot, so such a guess is wrong.
            if (self._footprint.distance(as_pairs(guessed)) < 0.0).any():
                guessed = guessed[:0]
            self._rear_walls = placed(self.view.robot_pose, guessed)
        points = seen_from(self._motion.pose, self._rear_walls)
        return Obstacles(points, np.full(len(points), _GUESS_ERROR + self.noise))

    def percepts(self) -> ComplexPoints:
        """Return the points that behaviours steer by, in the robot's frame.

        They are the latest returns in beam order, less those that may be phantoms, and then the
        near points that have passed out of sight.
        """
        if self._latest is None:
            return np.zeros(0, complex)
        is_return = ~np.isnan(self._latest.filtered.ranges)
        if self._has_earlier_scan:
            is_return[self._memory.tentative_beams] = False
        returns = seen_from(self._motion.pose, self._latest.ends[is_return])

        remembered = self._memory.points
        is_recalled = remembered.is_hidden & ~remembered.is_tentative
        hidden = seen_from(self._motion.pose, remembered.positions[is_recalled])
        hidden = hidden[abs(hidden) < self._footprint.reach + _BEHAVIOR_MEMORY]
        return np.concatenate((returns, self.contacts, hidden))

    def heads_for_suspect(self, twist: Twist) -> bool:
        """Return whether a twist moves toward a wide thing that has been too near all along."""
        has_moved = self._motion.travel - self._first_travel > _PROVING_TRAVEL
        if self._latest is None or self._ignore_inside or has_moved:
            return False
        scan = self._latest.filtered.scan
        is_body = self._latest.filtered.is_body
        (beams,) = is_body.nonzero()
        if len(beams) * abs(scan.angle_increment) <= _WIDEST_POST:
            return False

        before, after = nearest_marked(~is_body, beams, is_full_circle(scan))
        widths = (after - before - 1) * abs(scan.angle_increment)
        is_middle = (beams == (before + after) // 2) & (widths > _WIDEST_POST)
        directions = as_complex(scan.directions)[beams[is_middle]]
        places = outside_points(self._footprint, _origin(scan), directions)
        velocities = complex(twist.vx, twist.vy) + 1j * twist.w * places
        half_angles = np.minimum(widths[is_middle] / 2 + _SUSPECT_SPREAD, _WIDEST_SUSPECT_ANGLE)
        approach_speeds = (velocities * directions.conjugate()).real
        return bool((approach_speeds > abs(velocities) * np.cos(half_angles)).any())

    def _has_lost_much(self, stamp: float) -> bool:
        """Return whether the last usable scan showed more than can have left the view since."""
        if self._latest is None or self.view is None:
            return False
        filtered = self._latest.filtered
        is_in_reach = filtered.ranges < _FADING_SHARE * filtered.scan.range_max
        filled_angle = float(is_in_reach.mean()) * self.view.width
        # A turn takes things into a blind sector.
        turn = abs(wrap_angle(self._motion.pose_at(stamp).yaw - self.view.robot_pose.yaw))
        return filled_angle > _VANISHING_SHARE * self.view.width + min(turn, _LARGEST_TURN)

    def _forget_walkers(self, stamp: float) -> None:
        """Keep those who brush past the robot from leaving points in the lidar's blind spots."""
        motion = self._motion
        for each in self.tracker.obstacles(stamp):
            radius = each.radius + _WALKER_FRINGE
            if each.is_moving and abs(each.position) < self._footprint.reach + radius:
                centre = each.seen_from(motion.pose.inverse()).position
                self._memory.forget_walker(centre, radius, motion.travel)

    def _find_contacts(self, filtered: FilteredScan) -> ComplexPoints:
        """Return a contact for each beam that is too near, unless the memory knows the cause."""
        if not filtered.is_too_near.any():
            return np.zeros(0, complex)
        scan = filtered.scan
        directions = as_complex(scan.directions)[filtered.is_too_near]
        offsets = seen_from(self._motion.pose, self._memory.points.positions) - _origin(scan)
        offsets = offsets[abs(offsets) < scan.range_min + _EXPLAINING_RANGE]
        angles = wrap_angles(np.angle(directions)[:, None] - np.angle(offsets))
        is_explained = (abs(angles) < _EXPLAINING_ANGLE).any(axis=1)
        # A measured return from inside the footprint is nearer than anything remembered.
        is_explained &= filtered.readings[filtered.is_too_near] == -np.inf
        return outside_points(self._footprint, _origin(scan), directions[~is_explained])


def _origin(scan: Scan) -> complex:
    return complex(scan.mount.x, scan.mount.y)
