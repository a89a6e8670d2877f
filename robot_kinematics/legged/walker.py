"""From a twist to joint angles: the feet that are down move with the floor, and the rest step.

Each control step does this:

1. It slows the twist if a foot nears the end of its range, or the static margin runs out.
2. It moves every foot by -u dt, with u = (vx - w y, vy + w x), as the floor moves under the body.
3. It runs the pattern generator, and lifts the feet that are due. The generator waits while the
   other feet could not carry the body, and while every foot is still close to its home. So a slow
   robot steps less often, and for the last centimetres to a goal it only leans.
4. It carries each lifted foot toward its foothold, which is ahead of its home by half the distance
   that it will then pass under the body. A swing has its own clock, and so always ends.
5. It sways the body, in a gait that always has three feet down.
6. It solves each leg's inverse kinematics.

Points are x + iy in metres, in the base frame as it would be without the sway.
"""

import cmath
from collections.abc import Collection
from dataclasses import dataclass

from robot_kinematics.geometry import ORIGIN, STOP, Twist, clamp
from robot_kinematics.legged import swing
from robot_kinematics.legged.body import LeggedBody
from robot_kinematics.legged.gait import Gait
from robot_kinematics.legged.leg import Leg, Posture
from robot_kinematics.legged.oscillators import PatternGenerator
from robot_kinematics.legged.sag import torque_arms, weight_shares
from robot_kinematics.legged.sway import Sway

# No step is taken while every foot is within this share of the stroke from its home.
_LEAN_SHARE = 0.12
# The robot slows to a stop over this last share of a foot's range.
_BRAKING_SHARE = 0.2
# A static gait's clock slows until the feet use the first share of their stroke, or it has the
# second share of its rate.
_EASY_SHARE = 0.9
_SLOWEST_CADENCE = 0.55
# The robot keeps its full speed down to the first share of the static margin at which a foot
# lifts, and stops at the second.
_FULL_SPEED_SAFETY = 0.5
_STOPPING_SAFETY = 0.25
# After a change of gait, the period and the duty factor settle with this time constant (cycles).
_BLEND_CYCLES = 0.5


@dataclass
class Foot:
    """The state of one foot.

    Attributes:
        leg: Its leg.
        home: Where it stands at rest.
        point: Where it is.
        posture: The leg's commanded posture.
        progress: The share of its swing that has passed, or None while it is down.
        swing_time: How long that swing takes at the full cadence (s).
    """

    leg: Leg
    home: complex
    point: complex
    posture: Posture
    progress: float | None = None
    swing_time: float = 1.0

    @property
    def is_down(self) -> bool:
        """Whether it is on the floor."""
        return self.progress is None

    @property
    def grip(self) -> float:
        """How far it has taken up its load, from 0 to 1."""
        return 1.0 if self.progress is None else swing.grip(self.progress)


class Walker:
    """Moves the feet for a twist. It starts in the stance.

    Args:
        body: The legs.
        centre_of_mass: Its x and y in the base frame (m).
        gait: The gait to begin in.

    Attributes:
        feet: The state of each foot.
        sway: The body's sway.
        gait: The gait that it walks in, or is changing to.
        period: The present time of one cycle (s).
    """

    def __init__(self, body: LeggedBody, centre_of_mass: tuple[float, float], gait: Gait) -> None:
        self._body = body
        self._centre_of_mass = centre_of_mass
        self.feet = [
            Foot(leg, home, home, posture)
            for leg, home, posture in zip(body.legs, body.homes, body.standing, strict=True)
        ]
        self.sway = Sway(body, complex(*centre_of_mass))
        self._cadence = 1.0
        self._begin(gait)

    @property
    def is_at_rest(self) -> bool:
        """Whether every foot is down, and the body has swayed back."""
        return self.sway.is_at_rest and all(foot.is_down for foot in self.feet)

    @property
    def needs_step(self) -> bool:
        """Whether some foot is too far from its home to stay there."""
        lean = _LEAN_SHARE * self._body.stroke
        return any(abs(foot.point - foot.home) > lean for foot in self.feet)

    @property
    def angles(self) -> list[float]:
        """The angle that every joint should have (rad), in the order of `joint_names`."""
        return [angle for foot in self.feet for angle in foot.posture.angles]

    @property
    def torque_arms(self) -> list[float]:
        """The torque that holds the robot up at each joint, divided by its weight (m)."""
        centre = complex(*self._centre_of_mass) + self.sway.offset
        points = [foot.point for foot in self.feet]
        shares = weight_shares(points, [foot.grip for foot in self.feet], centre)
        return torque_arms([foot.posture for foot in self.feet], shares)

    def set_gait(self, gait: Gait) -> None:
        """Change the gait: at once if the robot rests, and otherwise over a few cycles."""
        if self.is_at_rest and not self.needs_step:
            self._begin(gait)
        else:
            self.gait = gait
            self._generator.set_delays(self._body.phases(gait))

    def slowed(self, twist: Twist) -> Twist:
        """Return the twist, slowed along its curve to the gait's top speed."""
        load = self._foot_speed(twist) / self._body.top_speed(self.gait)
        return twist.scaled(1.0 / load) if load > 1.0 else twist

    def cycle_time(self, twist: Twist) -> float:
        """Return the time (s) of a cycle at this twist, if no step has to wait."""
        return self.period / self._cadence_for(twist)

    def step(self, twist: Twist, seconds: float, may_lift: bool = True) -> float:
        """Walk on for `seconds`, and return the share of the twist that the feet could make.

        Without `may_lift`, the feet that are in the air finish their swings, and no more begin.
        """
        share = 1.0
        if twist != STOP:
            share = min(self._share_within_reach(twist), self._share_in_balance())
            twist = twist.scaled(share)
            self._move_floor(twist, seconds)
        self._cadence = self._cadence_for(twist) if may_lift else 1.0
        for foot in self.feet:
            if foot.progress is not None:
                advance = self._cadence * seconds / foot.swing_time
                self._carry(foot, foot.progress, foot.progress + advance, twist)
        is_stepping = may_lift and self.needs_step
        self._aim_sway(twist, is_stepping)
        self.sway.step(seconds)
        if may_lift:
            self._run_generator(twist, self._cadence * seconds, is_stepping)
        for foot in self.feet:
            self._pose_leg(foot)
        return share

    def _begin(self, gait: Gait) -> None:
        self.gait = gait
        self._generator = PatternGenerator(self._body.phases(gait))
        self._swing_time = (1.0 - gait.duty) * self._body.period(gait)
        self.period = self._body.period(gait)

    def _foot_speed(self, twist: Twist) -> float:
        """Return the speed (m/s) of the foot that a twist moves fastest."""
        return max(abs(_velocity_at(twist, foot.home)) for foot in self.feet)

    def _cadence_for(self, twist: Twist) -> float:
        """Return the rate of the gait's clock. A gait that cannot tip steps gently when it can."""
        if not self.gait.is_static:
            return 1.0
        stroke = self._foot_speed(twist) * (self.period - self._swing_time)
        # A foot that has been left behind hurries the gait, as a high speed does.
        lag = max(abs(foot.point - foot.home) for foot in self.feet) / self._body.foot_range
        return clamp(max(stroke / self._body.stroke, lag) / _EASY_SHARE, _SLOWEST_CADENCE, 1.0)

    def _support(self, without: Collection[int] = ()) -> list[complex]:
        """Return the feet that are down, apart from those of some legs."""
        feet = enumerate(self.feet)
        return [foot.point for leg, foot in feet if foot.is_down and leg not in without]

    def _share_within_reach(self, twist: Twist) -> float:
        """Return the share of the twist that takes no foot on the floor out of its range."""
        foot_range = self._body.foot_range
        share = 1.0
        for foot in self.feet:
            offset = foot.point - foot.home
            is_leaving = (offset.conjugate() * _velocity_at(twist, foot.point)).real < 0.0
            if foot.is_down and is_leaving:
                share = min(share, (foot_range - abs(offset)) / (_BRAKING_SHARE * foot_range))
        return max(share, 0.0)

    def _share_in_balance(self) -> float:
        """Return the share of its speed that the robot keeps, as its static margin shrinks."""
        support = self._support()
        if not self.gait.is_static or not 3 <= len(support) < len(self.feet):
            return 1.0
        spare = self.sway.safety(support) - _STOPPING_SAFETY
        return clamp(spare / (_FULL_SPEED_SAFETY - _STOPPING_SAFETY), 0.0, 1.0)

    def _move_floor(self, twist: Twist, seconds: float) -> None:
        x, y, yaw = ORIGIN.advance(twist, seconds)
        turn_back = cmath.rect(1.0, -yaw)
        for foot in self.feet:
            foot.point = (foot.point - complex(x, y)) * turn_back

    def _carry(self, foot: Foot, before: float, after: float, twist: Twist) -> None:
        """Move a lifted foot from one progress of its swing to a later one."""
        foot.progress = after if after < 1.0 else None
        way_left = 1.0 - swing.travel(before)
        if way_left > 0.0:
            foothold = self._foothold(foot, twist, max(1.0 - after, 0.0) * foot.swing_time)
            share = (swing.travel(after) - swing.travel(before)) / way_left
            foot.point += share * (foothold - foot.point)

    def _foothold(self, foot: Foot, twist: Twist, seconds_to_land: float) -> complex:
        """Return the point of the floor, as it lies now, on which a foot is to land."""
        velocity = _velocity_at(twist, foot.home) / self._cadence
        lead = velocity * (self.period - self._swing_time) / 2
        if abs(lead) > self._body.stroke / 2:
            lead *= self._body.stroke / 2 / abs(lead)
        return foot.home + lead + velocity * seconds_to_land

    def _aim_sway(self, twist: Twist, is_stepping: bool) -> None:
        lifted = [leg for leg, foot in enumerate(self.feet) if not foot.is_down]
        if not self.gait.is_static or not (lifted or is_stepping):
            self.sway.relax()
            return
        swings = self._generator.groups()
        if lifted:
            swings.insert(0, lifted)
        support = [foot.point for leg, foot in enumerate(self.feet) if leg not in swings[0]]
        later = [foot.point for leg, foot in enumerate(self.feet) if leg not in swings[1]]
        self.sway.aim(support, later, complex(*twist.at(*self._centre_of_mass)))

    def _run_generator(self, twist: Twist, seconds: float, is_stepping: bool) -> None:
        generator = self._generator
        is_waiting = bool(generator.due())
        if not is_waiting:
            cycles = seconds / self.period
            generator.advance(cycles)
            self._blend_timing(cycles)
        legs = generator.due()
        if self.gait.is_static:
            legs = [leg for leg in generator.groups()[0] if leg in legs]
        if not (legs and is_stepping and self._may_lift(legs)):
            return
        swing_time = max(self._swing_time_of(self.feet[leg], twist) for leg in legs)
        for leg in legs:
            foot = self.feet[leg]
            overdue = generator.begin_cycle(leg) * self.period
            foot.swing_time = swing_time
            # Starting part of the way in keeps the rhythm even, whatever the control rate.
            self._carry(foot, 0.0, min(overdue, seconds) / foot.swing_time, twist)

    def _swing_time_of(self, foot: Foot, twist: Twist) -> float:
        """Return the gait's time for a swing, or longer if the joints need it for a long way."""
        way = abs(self._foothold(foot, twist, self._swing_time) - foot.point)
        speed = self._body.swing_speed + abs(_velocity_at(twist, foot.home))
        return max(self._swing_time, self._cadence * swing.PEAK_TRAVEL_RATE * way / speed)

    def _blend_timing(self, cycles: float) -> None:
        period = self._body.period(self.gait)
        share = min(cycles / _BLEND_CYCLES, 1.0)
        self.period += share * (period - self.period)
        self._swing_time += share * ((1.0 - self.gait.duty) * period - self._swing_time)

    def _may_lift(self, legs: list[int]) -> bool:
        if not all(self.feet[leg].is_down for leg in legs):
            return False
        support = self._support(without=legs)
        if len(support) < self.gait.fewest_feet_down:
            return False
        return not self.gait.is_static or self.sway.can_stand_on(support)

    def _pose_leg(self, foot: Foot) -> None:
        """Solve the leg for its foot. A point beyond its reach is drawn in toward the home."""
        body = self._body
        offset = foot.point - self.sway.offset - foot.home
        if abs(offset) > body.reach:
            offset *= body.reach / abs(offset)
        point = foot.home + offset
        z = body.floor_z + foot.leg.foot_radius
        if foot.progress is not None:
            z += body.step_height * swing.lift(foot.progress)
        posture = foot.leg.follow((point.real, point.imag, z), foot.posture)
        if posture is None:
            return
        if foot.is_down:
            foot.point += foot.leg.rolled(foot.posture, posture)
        foot.posture = posture


def _velocity_at(twist: Twist, point: complex) -> complex:
    return complex(twist.vx, twist.vy) + 1j * twist.w * point
