"""The map that the localizer builds as it goes, from the scans that it keeps (see `keyframes`).

The anchor is the keyframe nearest to the robot, and scans are matched to the anchor's
neighbourhood. Whenever the robot leaves its anchor, it takes the first of these that it can:

1. an unlinked keyframe of this place that the scan fits, as at the end of a loop;
2. a linked keyframe that was taken near here;
3. the present scan, as a new keyframe.

The first removes the drift of the loop from the pose at once, but does not bend the map.
"""

from collections import deque

from robot_kinematics.geometry import Pose, wrap_angle
from robot_kinematics.localization.keyframes import (
    KEYFRAME_SPACING,
    Keyframe,
    KeyframeStore,
    merged_surfaces,
)
from robot_kinematics.localization.map import Fix
from robot_kinematics.localization.matcher import LEAST_SUPPORT, Match, ScanMatcher
from robot_kinematics.localization.occupancy import occupancy_grid
from robot_kinematics.localization.surfaces import NO_SURFACES
from robot_kinematics.localization.uncertainty import (
    CERTAIN,
    Uncertainty,
    diagonal_covariance,
    inverse,
    position_deviation,
)
from robot_kinematics.localization.view import View
from robot_kinematics.world.description import Grid

# A scan of which less than this share is on the map is kept at this share of the usual spacing.
_NOVEL_OVERLAP = 0.6
_NOVEL_SPACING_SHARE = 0.3
# Whatever stands where one of this many recent scans saw empty space is moving.
_RECENT_VIEWS = 12
# Only one in this many of those is consulted, since they differ little.
_RECENT_VIEW_STRIDE = 4
# Unlinked keyframes are recognised within this distance (m), so after about this much drift.
_REVISIT_RADIUS = 1.5
_REVISIT_PRIOR = inverse(diagonal_covariance(1.0, 0.3))
_REVISIT_REACH = 0.8
# They must explain this share of the scan, and fix the position this well (m).
_REVISIT_OVERLAP = 0.65
_REVISIT_DEVIATION = 0.02
# Keyframes agree if they place the robot within this distance (m) and angle (rad) of each other.
_AGREED_DISTANCE = 0.05
_AGREED_ANGLE = 0.015


class BuiltMap:
    """The scans that have been kept, of which those around the robot form the local map.

    This is a `Map`.

    Args:
        capacity: The most keyframes to hold.
    """

    def __init__(self, capacity: int) -> None:
        self.store = KeyframeStore(capacity)
        self.matcher = ScanMatcher(NO_SURFACES)
        self._anchor: Keyframe | None = None
        self._local: list[Keyframe] = []
        self._recent_views: deque[View] = deque(maxlen=_RECENT_VIEWS)

    def grid(self) -> Grid:
        """Return the whole map as an occupancy grid, or raise InputError if it is empty."""
        return occupancy_grid([keyframe.view for keyframe in self.store.keyframes])

    def drift_at(self, pose: Pose) -> Uncertainty:
        if self._anchor is None:
            return CERTAIN
        return self._anchor.drift.carried(self._anchor.view.pose, pose)

    def move_to(self, pose: Pose) -> None:
        self._recent_views.clear()
        self._centre_on(_nearest(self.store.near(pose, _REVISIT_RADIUS), pose))

    def leave(self) -> None:
        self._recent_views.clear()
        self._centre_on(None)

    def extend(self, fix: Fix) -> tuple[Pose, Uncertainty]:
        pose = fix.view.pose
        self._recent_views.append(fix.view)
        spacing = KEYFRAME_SPACING
        if fix.overlap < _NOVEL_OVERLAP:
            spacing *= _NOVEL_SPACING_SHARE
        if self._anchor is not None and self._anchor.separation(pose) < spacing / 2:
            return pose, fix.uncertainty
        linked = [] if self._anchor is None else [self._anchor, *self._anchor.links]
        nearest = _nearest(linked, pose)
        is_covered = nearest is not None and nearest.separation(pose) < spacing
        if is_covered and nearest is self._anchor:
            return pose, fix.uncertainty
        if fix.surfaces.total_weight < LEAST_SUPPORT:
            return pose, fix.uncertainty

        revisit = self._revisit(fix, linked, nearest if is_covered else None)
        if revisit is not None:
            return revisit.pose, CERTAIN.corrected(_REVISIT_PRIOR, revisit.information)
        if is_covered:
            self._centre_on(nearest)
            return pose, fix.uncertainty
        self._keep(fix)
        # The pose's error has become the keyframe's.
        return pose, CERTAIN

    def _revisit(self, fix: Fix, linked: list[Keyframe], cover: Keyframe | None) -> Match | None:
        """Go over to an unlinked keyframe of this place, if there is one and the scan fits it.

        If the keyframe `cover` already serves here, only an older one is of interest.
        """
        pose = fix.view.pose
        strangers = [
            each
            for each in self.store.near(pose, _REVISIT_RADIUS)
            if each not in linked and (cover is None or each.number < cover.number)
        ]
        stranger = _nearest(strangers, pose)
        if stranger is None:
            return None
        matcher = ScanMatcher(merged_surfaces(stranger.neighbourhood()))
        match = matcher.match(fix.surfaces, pose, _REVISIT_PRIOR, _REVISIT_REACH)
        deviation = position_deviation(inverse(match.information + _REVISIT_PRIOR))
        if match.overlap < _REVISIT_OVERLAP or deviation > _REVISIT_DEVIATION:
            return None
        shift = match.pose.distance_to(pose)
        turn = abs(wrap_angle(match.pose.yaw - pose.yaw))
        if self._anchor is not None and shift < _AGREED_DISTANCE and turn < _AGREED_ANGLE:
            stranger.link(self._anchor)
        else:
            self._recent_views.clear()
        self._centre_on(stranger)
        return match

    def _keep(self, fix: Fix) -> None:
        surfaces = fix.surfaces.to_parent(fix.view.pose)
        for view in list(self._recent_views)[:-1:_RECENT_VIEW_STRIDE]:
            surfaces = surfaces.select(~view.judge(surfaces).is_seen_through)
        drift = self.drift_at(fix.view.pose).plus(fix.uncertainty)
        keyframe = self.store.add(fix.view, surfaces, drift)
        for other in self._local:
            keyframe.link(other)
        self._centre_on(keyframe)

    def _centre_on(self, anchor: Keyframe | None) -> None:
        self._anchor = anchor
        self._local = [] if anchor is None else anchor.neighbourhood()
        for keyframe in self._local:
            self.store.visit(keyframe)
        surfaces = merged_surfaces(self._local)
        if self._recent_views:
            # People who have since walked on are left out.
            surfaces = surfaces.select(~self._recent_views[-1].judge(surfaces).is_seen_through)
        self.matcher = ScanMatcher(surfaces)


def _nearest(keyframes: list[Keyframe], pose: Pose) -> Keyframe | None:
    """Return the keyframe whose view is most like that from `pose`. The older wins a tie."""
    return min(keyframes, key=lambda each: (each.separation(pose), each.number), default=None)
