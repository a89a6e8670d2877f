"""The numbers that decide when the replanner plans again."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReplanTuning:
    """The replanner's fixed tuning. What users set is in `NavigatorSettings`."""

    check_period: float = 0.1
    """How often the route is checked against the map (s). Scans are mapped about as often."""

    retry_period: float = 0.5
    """How long to wait after a failed plan (s), so that new scans can show a way."""

    retry_share: float = 0.25
    """That wait grows to this share of the time that the robot has waited."""

    longest_retry_period: float = 2.5
    """It grows no longer than this (s). A route that clears is noticed at once."""

    rest_per_search_time: float = 2.0
    """The wait after a failed plan grows by this many times its duration, to spare the computer."""

    crowd_patience_share: float = 0.25
    """Standing for people who walk spends the patience at this rate, as a crowd keeps changing."""

    stall_radius: float = 0.003
    """A robot that moves less than this has stalled (m). It is above the odometry's jitter."""

    stall_time: float = 1.5
    """How long a stall lasts before a new plan (s). It outlasts a stop to swing the steering."""

    parking_stall_time: float = 6.0
    """The same at the end of a route (s). There the controller rests to see where slow motors have
    left the robot, and a new plan would make it begin all over again."""

    progress_radius: float = 0.3
    """A robot that stays within this is stuck (m), however much it shuffles and turns."""

    goal_distance_tolerance: float = 0.25
    """The controller's success counts only this near to the goal (m). It is loose, because the
    controller judges the parking, and this only catches a goal or a map that has shifted."""

    goal_heading_tolerance: float = 0.25
    """The controller's success counts only this near to the goal's heading (rad)."""

    tracking_window: int = 40
    """Among how many poses ahead the robot is looked for. That is about a metre, so it is not
    mistaken for being on a later part of the route that passes close by."""

    max_tracking_error: float = 0.25
    """A robot further than this from its route gets a new one (m)."""

    watched_past_margin: float = 0.1
    """Clearances are watched up to this much over the margin (m). Further out, nothing matters."""

    clearance_hysteresis: float = 0.008
    """How far clearance must shrink to count as a change (m). It is above the map's rounding."""

    cramping_loss: float = 0.03
    """A route that loses this much clearance is cramped (m): passable, but worth improving."""

    cramping_horizon: float = 4.0
    """Cramping further ahead than this is ignored (m), since later scans will show more of it."""

    min_replan_interval: float = 0.1
    """The least time between plans, for trouble right at the robot (s)."""

    replan_interval_per_metre: float = 0.1
    """The extra time between plans for each metre to the trouble (s/m). Far trouble can wait."""

    planning_time: float = 0.25
    """How long the robot is taken to drive on while a plan is made and sent (s)."""

    blockage_standoff: float = 0.3
    """The kept part of a route ends this far before a blockage (m), to leave room to swerve."""

    min_moving_speed: float = 0.05
    """A slower robot stops at once, so none of its old route is kept (m/s)."""

    waiting_distance: float = 0.7
    """The robot waits this far before a blockage (m). That leaves room for a door or a person."""

    waiting_hysteresis: float = 0.07
    """It halts this much sooner (m), or the jitter of a blockage would bring plan after plan."""

    leaving_distance: float = 0.5
    """Within this distance of where the goal began (m), the robot is still leaving its start."""

    leaving_step: float = 0.05
    """Until then, getting this much further from the start (m) counts as progress."""

    run_in_distance: float = 1.0
    """The gentle arcs that lead along a wall into a tight goal are about this long (m)."""

    bystander_distance: float = 1.5
    """Someone this near to the robot's outline at the goal (m) may be why it cannot park."""

    stalls_before_recovery: int = 2
    """The robot recovers after this many stalls in one place. A new plan cures most first ones."""

    cramped_clearance: float = 0.12
    """A robot with less clearance (m) may be held by the obstacle, or too near to see it."""

    backing_timeout: float = 4.0
    """Backing away ends after this long (s), even if the robot has not got there."""

    look_time: float = 0.7
    """How long the robot stands and looks after backing away (s): three scans of a slow lidar."""

    unconfirmed_age: float = 1.0
    """A recovery forgets the obstacles that have not been seen for this long (s)."""

    blind_range: float = 0.5
    """Unseen obstacles this near to the robot (m) are forgotten only as a last resort."""


TUNING = ReplanTuning()
