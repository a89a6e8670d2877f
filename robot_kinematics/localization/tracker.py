"""Follows the robot's pose from scan to scan.

For each scan it

1. predicts the pose from the wheels' step, less the errors that it has learnt (`wheel_errors`);
2. matches the scan to the map from there (`matcher`);
3. tries other motions if the fit is worse than usual (`hypotheses`);
4. checks that the beams do not pass through the map's walls (`view`);
5. updates the covariance (`uncertainty`), and lets the map learn from the scan (`map`).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from robot_kinematics.geometry import STOP, Array, Pose, Twist, wrap_angle
from robot_kinematics.localization import hypotheses
from robot_kinematics.localization.hypotheses import Hypothesis
from robot_kinematics.localization.map import Fix, Map
from robot_kinematics.localization.matcher import COARSE_SKEW_DEVIATION, LEAST_SUPPORT, Match
from robot_kinematics.localization.surfaces import (
    Surfaces,
    dot,
    scan_surfaces,
    sweep_seconds,
    without_body,
)
from robot_kinematics.localization.uncertainty import (
    CERTAIN,
    Uncertainty,
    diagonal_covariance,
    inverse,
    position_deviation,
)
from robot_kinematics.localization.view import View
from robot_kinematics.localization.wheel_errors import WheelErrors, step_uncertainty
from robot_kinematics.robot.description import Robot
from robot_kinematics.robot.scan import Scan

# Errors that every scan of a place shares, such as the map's, never average out (m and rad).
_COVARIANCE_FLOOR = diagonal_covariance(0.01, 0.005)
# What is added while it is lost: the robot may be anywhere in the room, facing any way.
_LOST_COVARIANCE = diagonal_covariance(2.0, 1.0)
# It is lost after this many scans in a row have contradicted the map.
_SCANS_UNTIL_LOST = 3
# In a crowd, some people always happen to stand where others did. So a match of less than this
# weight is not believed while several things of a person's size are left over.
_AMPLE_SUPPORT = 6.0
# A point tells two matches apart if they differ by this much across its surface (m).
_TELLING_SHIFT = 0.03
# All rivals are tried when the overlap falls this far below its recent mean, or the match is this
# many deviations from the prediction. The reversal alone is tried at the second pair of figures.
_LARGE_DROP = 0.2
_LARGE_SURPRISE = 3.0
_SLIGHT_DROP = 0.06
_SLIGHT_SURPRISE = 1.5
# Each scan has this weight in the recent mean of the overlap.
_OVERLAP_SMOOTHING = 0.2
# After a rival has won, all are tried for this many scans.
_SUSPICIOUS_SCANS = 3
# A scan with more overlap than this is not checked for passing through walls.
_EVIDENT_OVERLAP = 0.75
# A scan contradicts the map if it passes through this share of what it could tell about...
_CONTRADICTED_SHARE = 0.3
# ... and through at least this many points, which is more than a door has.
_FEWEST_CONTRADICTED_POINTS = 15
# In a smaller room it passes through nothing, but its overlap falls to this share of the usual.
_COLLAPSED_SHARE = 0.3
# The wheels' errors are learnt only from scans that fix the pose this well (m and rad).
_LEARNING_DEVIATION = 0.015
# Each scan has this weight in the mean square of the wheels' error of turn.
_TURN_ERROR_SMOOTHING = 0.1
# The turn during a sweep is never taken to be known better than this (rad).
_FINE_SKEW_DEVIATION = 0.001
# Until the wheels have moved this far (m or rad), only one scan in this long (s) is matched.
_SLIGHT_STEP = 0.1
_LONGEST_PERIOD = 0.3
# Stamps that are closer than this (s) are bunched, and say nothing of the speed.
_SHORTEST_SCAN_PERIOD = 0.05


class _Candidate(NamedTuple):
    """A hypothesis, the scan as that deskews it, the prior that it gives, and their match."""

    hypothesis: Hypothesis
    surfaces: Surfaces
    guess: Pose
    prior: Array
    match: Match

    def surprise(self) -> float:
        """Return how far the match is from the guess, in standard deviations of the prior."""
        pose, guess = self.match.pose, self.guess
        correction = np.array(
            (pose.x - guess.x, pose.y - guess.y, wrap_angle(pose.yaw - guess.yaw))
        )
        return math.sqrt(correction @ self.prior @ correction)

    def gain_over(self, other: _Candidate) -> float:
        """Return how much more of the scan this explains, by weight, less the two's margins.

        Only points that the two put on different sides of their surface count. One that slides
        along its wall may pass the end of what is mapped, which says nothing.
        """
        mine = self.placed_surfaces()
        across = dot(mine.points - other.placed_surfaces().points, mine.normals)
        gains = (self.match.weights - other.match.weights)[abs(across) > _TELLING_SHIFT]
        return float(gains.sum()) - self.hypothesis.margin + other.hypothesis.margin

    def placed_surfaces(self) -> Surfaces:
        """Return the scan in the map frame."""
        return self.surfaces.unskewed(Twist(w=self.match.skew)).to_parent(self.match.pose)

    def view(self, scan: Scan) -> View:
        """Return the scan's beams in the map frame."""
        twist = self.hypothesis.twist
        if sweep_seconds(scan) != 0.0:
            twist = twist.plus(Twist(w=self.match.skew / sweep_seconds(scan)))
        return View(scan, self.match.pose, twist)


class Tracker:
    """Estimates the pose in the map at each scan.

    Args:
        map: What the scans are matched to.
        robot: The robot, whose file gives its footprint and the errors of its wheels.

    Attributes:
        map: As above.
        pose: The pose in the map, at the middle of the last sweep.
        wheel_pose: The odometry's pose at that moment.
    """

    def __init__(self, map: Map, robot: Robot) -> None:
        self.map = map
        self.pose = Pose()
        self.wheel_pose = Pose()
        self._contradicting_scans = 0
        self._wheel_errors = WheelErrors(robot.noise)
        self._footprint = robot.footprint
        self._uncertainty = CERTAIN
        self._stamp = -math.inf
        self._last_wheel_step = STOP
        self._last_step = STOP
        self._usual_overlap = 0.0
        self._suspicious_scans = 0
        self._turn_variance = COARSE_SKEW_DEVIATION**2

    @property
    def is_lost(self) -> bool:
        """Whether several scans in a row could not have been taken at any pose that was tried."""
        return self._contradicting_scans >= _SCANS_UNTIL_LOST

    @property
    def local_covariance(self) -> Array:
        """The covariance of `pose` relative to the map around it."""
        return self._uncertainty.covariance(self._wheel_errors.covariance)

    def covariance_at(self, pose: Pose) -> Array:
        """Return the covariance in the map frame of a pose that the wheels have reached since."""
        uncertainty = self._uncertainty.plus(self.map.drift_at(self.pose))
        uncertainty = uncertainty.carried(self.pose, pose).plus(step_uncertainty(self.pose, pose))
        covariance = uncertainty.covariance(self._wheel_errors.covariance) + _COVARIANCE_FLOOR
        return covariance + _LOST_COVARIANCE if self.is_lost else covariance

    def begin_anew(self) -> None:
        """Stop being lost, by taking the present estimate as the start of a new local map."""
        self._uncertainty = Uncertainty(self.covariance_at(self.pose), CERTAIN.sensitivity)
        self._contradicting_scans = 0
        self._usual_overlap = 0.0
        self.map.leave()

    def set_pose(self, pose: Pose, wheel_pose: Pose, covariance: Array) -> None:
        """Put the robot at `pose` in the map, at the moment when odometry says `wheel_pose`."""
        self.pose = pose
        self.wheel_pose = wheel_pose
        self._contradicting_scans = 0
        self._uncertainty = Uncertainty(covariance, CERTAIN.sensitivity)
        self._usual_overlap = 0.0
        self._suspicious_scans = _SUSPICIOUS_SCANS
        self._wheel_errors.break_stretch()
        self.map.move_to(pose)

    def needs(self, scan: Scan, stamp: float, odometry: Callable[[float], Pose]) -> bool:
        """Return False if `update` with these arguments would only repeat the last match."""
        if self._suspicious_scans > 0 or self._contradicting_scans > 0:
            return True
        if abs(stamp - self._stamp) >= _LONGEST_PERIOD:
            return True
        step = self.wheel_pose.twist_to(odometry(stamp + sweep_seconds(scan) / 2))
        return max(step.speed, abs(step.w)) >= _SLIGHT_STEP

    def update(self, scan: Scan, stamp: float, odometry: Callable[[float], Pose]) -> None:
        """Take a scan, the time of its first beam (s), and the odometry's pose at any time."""
        sweep = sweep_seconds(scan)
        wheel_pose = odometry(stamp + sweep / 2)
        wheel_step = self.wheel_pose.twist_to(wheel_pose)
        wheel_twist = STOP
        if sweep != 0.0:
            wheel_twist = odometry(stamp).twist_to(odometry(stamp + sweep)).scaled(1.0 / sweep)
        scan = without_body(scan, self._footprint)
        wheels = hypotheses.from_wheels(
            self._wheel_errors.correct(wheel_step),
            self._wheel_errors.correct(wheel_twist),
            self._last_wheel_step,
        )
        seconds = max(stamp - self._stamp, _SHORTEST_SCAN_PERIOD)
        self._stamp = stamp
        self.wheel_pose = wheel_pose
        self._last_wheel_step = wheels.step

        by_wheels = self._try(scan_surfaces(scan, wheels.twist), wheels)
        best = self._best(scan, by_wheels, self._rivals(by_wheels, seconds))
        is_contradicted = self._contradicts_map(scan, best)
        if is_contradicted:
            best = self._best(scan, best, hypotheses.searches(wheels))
            is_contradicted = self._contradicts_map(scan, best)

        self._suspicious_scans = max(self._suspicious_scans - 1, 0)
        if best is not by_wheels:
            self._suspicious_scans = _SUSPICIOUS_SCANS
        if is_contradicted:
            self._contradicting_scans += 1
            self._coast(by_wheels.guess)
        else:
            self._contradicting_scans = 0
            self._learn_turn_variance(by_wheels.guess, best.match.pose)
            self._learn_wheel_errors(wheel_step, best)
            self._accept(scan, best)

    def _try(self, surfaces: Surfaces, hypothesis: Hypothesis) -> _Candidate:
        """Match a scan from one start."""
        guess = self.pose.advance(hypothesis.step)
        covariance = self.local_covariance
        prior = inverse(covariance + hypothesis.covariance)
        reach = hypothesis.reach + 2.0 * position_deviation(covariance)
        skew_deviation = COARSE_SKEW_DEVIATION
        if not hypothesis.is_rival:
            # Left freer than the wheels need, the skew wanders and bends the map.
            skew_deviation = max(math.sqrt(self._turn_variance), _FINE_SKEW_DEVIATION)
        match = self.map.matcher.match(surfaces, guess, prior, reach, skew_deviation)
        left_over = (surfaces.weights - match.weights)[~surfaces.is_wall].sum()
        if match.weights.sum() < _AMPLE_SUPPORT and left_over > LEAST_SUPPORT:
            match = match._replace(pose=guess, information=np.zeros((3, 3)), skew=0.0)
        return _Candidate(hypothesis, surfaces, guess, prior, match)

    def _best(self, scan: Scan, best: _Candidate, rivals: Iterable[Hypothesis]) -> _Candidate:
        """Return the best of a candidate and its rivals, which are all given the same points."""
        for hypothesis in rivals:
            further_twist = hypothesis.twist.minus(best.hypothesis.twist)
            surfaces = best.surfaces.unskewed(further_twist.scaled(sweep_seconds(scan)))
            candidate = self._try(surfaces, hypothesis)
            is_plausible = candidate.match.overlap >= hypothesis.least_overlap * self._usual_overlap
            if is_plausible and candidate.gain_over(best) > 0.0:
                best = candidate
        return best

    def _rivals(self, by_wheels: _Candidate, seconds: float) -> Iterable[Hypothesis]:
        """Return the hypotheses that are worth their cost, given how well the wheels fit."""
        if by_wheels.surfaces.total_weight < LEAST_SUPPORT:
            return ()
        drop = self._usual_overlap - by_wheels.match.overlap
        surprise = by_wheels.surprise()
        if self._suspicious_scans > 0 or drop > _LARGE_DROP or surprise > _LARGE_SURPRISE:
            return hypotheses.rivals(by_wheels.hypothesis, self._last_step, seconds)
        if drop > _SLIGHT_DROP or surprise > _SLIGHT_SURPRISE:
            return hypotheses.reversal(by_wheels.hypothesis)
        return ()

    def _contradicts_map(self, scan: Scan, candidate: _Candidate) -> bool:
        if candidate.match.overlap > _EVIDENT_OVERLAP:
            return False
        # Only walls count. A lidar that reports nothing from open space leaves people on the map.
        mapped = self.map.matcher.surfaces
        mapped = mapped.select(mapped.is_wall)
        verdict = candidate.view(scan).judge(mapped)
        has_collapsed = candidate.match.overlap < _COLLAPSED_SHARE * self._usual_overlap
        expected = mapped.weights[verdict.is_in_view].sum()
        comparable = min(expected, candidate.surfaces.total_weight)
        if has_collapsed and comparable >= _FEWEST_CONTRADICTED_POINTS:
            return True
        contradicted = mapped.weights[verdict.is_seen_through].sum()
        judged = contradicted + mapped.weights[verdict.is_confirmed].sum()
        return contradicted >= max(_CONTRADICTED_SHARE * judged, _FEWEST_CONTRADICTED_POINTS)

    def _learn_turn_variance(self, guess: Pose, matched: Pose) -> None:
        error = min(abs(wrap_angle(matched.yaw - guess.yaw)), 2.0 * COARSE_SKEW_DEVIATION)
        self._turn_variance += _TURN_ERROR_SMOOTHING * (error**2 - self._turn_variance)

    def _learn_wheel_errors(self, wheel_step: Twist, candidate: _Candidate) -> None:
        match = candidate.match
        # The identity stands for a prior so weak that the scan alone decides.
        covariance = inverse(match.information + np.eye(3))
        if self._suspicious_scans == 0 and covariance[2, 2] < _LEARNING_DEVIATION**2:
            is_placed = position_deviation(covariance) < _LEARNING_DEVIATION
            self._wheel_errors.compare(wheel_step, self.pose.twist_to(match.pose), is_placed)
        else:
            self._wheel_errors.break_stretch()

    def _coast(self, pose: Pose) -> None:
        """Move to a predicted pose, and add the wheels' errors to the uncertainty."""
        carried = self._uncertainty.carried(self.pose, pose)
        self._uncertainty = carried.plus(step_uncertainty(self.pose, pose))
        self._last_step = self.pose.twist_to(pose)
        self.pose = pose

    def _accept(self, scan: Scan, candidate: _Candidate) -> None:
        match = candidate.match
        self._coast(match.pose)
        uncertainty = self._uncertainty
        if candidate.hypothesis.is_rival:
            # The wheels were wrong, so what the scan does not fix is in doubt.
            doubt = Uncertainty(candidate.hypothesis.covariance, CERTAIN.sensitivity)
            uncertainty = uncertainty.plus(doubt)
        uncertainty = uncertainty.corrected(candidate.prior, match.information)
        if self._usual_overlap == 0.0:
            self._usual_overlap = match.overlap
        self._usual_overlap += _OVERLAP_SMOOTHING * (match.overlap - self._usual_overlap)
        surfaces = candidate.surfaces.unskewed(Twist(w=match.skew))
        fix = Fix(candidate.view(scan), surfaces, match.overlap, uncertainty)
        self.pose, self._uncertainty = self.map.extend(fix)
