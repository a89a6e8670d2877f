"""Finds the dead band of the motors from the commands under which the robot stands still.

The robot has *stalled* when a command has had time to act, and should have moved it by more than
odometry can miss, yet it has not moved. What that means depends on what follows:

- If it then starts under a command that is only somewhat faster, it was within the dead band. That
  command is the slowest that is known to move it.
- If it also stalls under a command that is faster than any dead band, it is blocked, and nothing
  is learnt.

A block that ends just in time looks like a wide dead band. So an unusually wide one is forgotten
when the robot next sets off, and is kept only if it is found again.

All speeds are those of the fastest wheel's rim (m/s).
"""

import math
from collections import deque

# A sticky wheel that does move rests for less than this between its bursts (s).
_LONGEST_STICK = 0.35
# A slower command (m/s) is as good as a stop.
_NEGLIGIBLE_SPEED = 0.002
# A stall needs a commanded travel of this many times the least motion that odometry shows.
_MISSING_MOTIONS = 1.5
# Only a robot that has stood for this long (s) starts from rest, rather than coasting.
_REST_TIME = 0.3
# A dead band above this (m/s) is unusual. The robot has set off again once it moves, this long
# after its last stall (s), under this multiple of the largest dead band.
_USUAL_DEAD_BAND = 0.06
_SETTING_OFF_TIME = 3.0
_SETTING_OFF_MULTIPLE = 1.2
# This many changes of the command are kept, which is several seconds of them.
_MOST_COMMANDS = 400


class StallDetector:
    """Tells a dead band from a blocked robot.

    Args:
        largest_dead_band: A robot that stands under this command (m/s) is blocked.

    Attributes:
        dead_band: The fastest command that is taken not to move the robot (m/s). It rises as soon
            as the robot stalls, and falls back if the robot proves to be blocked.
        min_speed: The slowest command that has ended a stall (m/s), or None before any has.
        starts_at: The slowest command that has started the robot from rest (m/s), or infinity.
        is_stalled: Whether the robot stands under a command that should have moved it.
        stalled_at: The fastest command that it has withstood in its latest stall (m/s).
        is_blocked: Whether it has done so under a fast one, and has not moved since.
    """

    def __init__(self, largest_dead_band: float) -> None:
        self._largest_dead_band = largest_dead_band
        self.dead_band = 0.0
        self.min_speed: float | None = None
        self.starts_at = math.inf
        self.is_stalled = False
        self.stalled_at = 0.0
        self.is_blocked = False
        self._confirmed_dead_band = 0.0
        self._has_stalled = False
        self._has_doubted = False
        self._stall_time = -math.inf
        self._still_since = -math.inf
        self._reversed_at = -math.inf
        # The commands since the robot last moved, as (time, speed), of which the first was in
        # force at that time.
        self._commands: deque[tuple[float, float]] = deque(maxlen=_MOST_COMMANDS)

    def command(self, now: float, speed: float) -> None:
        """Note the command that leaves the bridge at `now` (s)."""
        if not self._commands or self._commands[-1][1] != speed:
            self._commands.append((now, speed))

    def note_reversal(self, now: float) -> None:
        """Note that the command has reversed, which may undo a motion too small to be seen."""
        self._reversed_at = now

    def note_gap(self, stamp: float) -> None:
        """Note that odometry resumes at `stamp` (s). What the commands did before is not known."""
        self.is_stalled = False
        self._has_stalled = False
        self._still_since = stamp
        self._forget_commands_before(stamp)

    def note_motion(self, stamp: float, reaction_time: float) -> None:
        """Note that odometry shows the robot to have moved by `stamp` (s)."""
        if self.is_blocked:
            self.is_blocked = False
        elif stamp - self._still_since > _REST_TIME and self._commands:
            self._learn_from_start(max(speed for _, speed in self._commands))
        else:
            self._doubt_unusual_dead_band(stamp)
        self.is_stalled = False
        self._has_stalled = False
        self._still_since = stamp
        self._forget_commands_before(stamp - reaction_time)

    def note_rest(self, stamp: float, reaction_time: float, least_motion: float) -> None:
        """Note that the robot has moved by less than `least_motion` (m) since it last moved."""
        if stamp - self._still_since < _LONGEST_STICK:
            return
        speed = self._speed_withstood(stamp - reaction_time, _MISSING_MOTIONS * least_motion)
        self.is_stalled = speed > 0
        if not self.is_stalled:
            return
        self.stalled_at = max(self.stalled_at, speed) if self._has_stalled else speed
        self._has_stalled = True
        self._stall_time = stamp
        # The commands that slowed the robot down have acted, and will not be what starts it again.
        self._forget_commands_before(self._still_since)
        if self.is_blocked:
            return
        if speed < self._largest_dead_band:
            self.dead_band = max(self.dead_band, speed)
        else:
            self.is_blocked = True
            self.dead_band = self._confirmed_dead_band

    def _forget_commands_before(self, time: float) -> None:
        while len(self._commands) > 1 and self._commands[1][0] <= time:
            self._commands.popleft()

    def _doubt_unusual_dead_band(self, stamp: float) -> None:
        if self._has_doubted or self.dead_band <= _USUAL_DEAD_BAND:
            return
        _, speed = self._commands[-1]
        is_fast = speed > _SETTING_OFF_MULTIPLE * self._largest_dead_band
        if is_fast and stamp - self._stall_time > _SETTING_OFF_TIME:
            self._has_doubted = True
            self.dead_band = 0.0
            self._confirmed_dead_band = 0.0
            self.min_speed = None

    def _speed_withstood(self, end: float, missing_travel: float) -> float:
        """Return the highest speed that was commanded in vain, up to the time `end` (s), or 0.

        The time at that speed or above must be enough for `missing_travel` (m). It may be made up
        of several pulses.
        """
        begin = max(self._still_since, self._reversed_at)
        spans = []
        for start, speed in reversed(self._commands):
            seconds = end - max(start, begin)
            if seconds > 0 and speed >= _NEGLIGIBLE_SPEED:
                spans.append((speed, seconds))
            end = min(end, start)
        total_seconds = 0.0
        for speed, seconds in sorted(spans, reverse=True):
            total_seconds += seconds
            if total_seconds >= _LONGEST_STICK and speed * total_seconds >= missing_travel:
                return speed
        return 0.0

    def _learn_from_start(self, speed: float) -> None:
        """Learn from a start from rest, under commands of up to `speed`."""
        if speed < _NEGLIGIBLE_SPEED:
            # It was pushed.
            return
        self.starts_at = min(self.starts_at, speed)
        if speed < self.dead_band:
            # What held the robot before was no dead band.
            self.dead_band = 0.0
            self.min_speed = None
        elif self._has_stalled and speed <= self._largest_dead_band:
            self.min_speed = speed
        self._confirmed_dead_band = self.dead_band
