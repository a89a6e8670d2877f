"""The checks of a topic that must keep coming: its senders, its rate and its stamps."""

from collections.abc import Iterator
from itertools import pairwise

from robot_kinematics.doctor.survey import Finding, Level, Role, Survey, Topic
from robot_kinematics.safety.monitor import ODOMETRY_TIMEOUT
from robot_kinematics.safety.settings import GuardSettings

# The guard accepts a reading that is this much older than its timeout (s).
_SWEEP_ALLOWANCE = 0.2
# The guard believes a sensor to be late up to this age (s), and beyond it to have another clock.
_LARGEST_BELIEVED_AGE = 15.0
# A stamp that is this far from this computer's time (s) is worth a warning.
_CLOCK_TOLERANCE = 1.0
# A stamp under this (s) is no date. It counts from the start of a simulation or a log.
_EARLIEST_DATE = 1e8
# It takes this many equal stamps to call a stream frozen, since joints may share one.
_FEWEST_FROZEN_STAMPS = 5


def check_stream(survey: Survey, name: str, role: Role) -> list[Finding]:
    """Return the findings about a topic on which at least one message was heard."""
    return [
        *_check_senders(name, survey.topics[name], role),
        *_check_rate(survey, name, role),
        *_check_stamps(survey, name, role),
    ]


def _check_senders(name: str, topic: Topic, role: Role) -> Iterator[Finding]:
    """Joints may come from several nodes, but a pose or a sensor has one source."""
    if role is not Role.JOINTS and len({each.node for each in topic.publishers}) > 1:
        yield Finding(Level.WARNING, f"{topic.senders} all publish {name}. Keep one of them.")


def _timeout(survey: Survey, role: Role) -> float:
    if role is Role.SENSOR:
        return survey.parameter("sensor_timeout", GuardSettings().sensor_timeout)
    return ODOMETRY_TIMEOUT


def _check_rate(survey: Survey, name: str, role: Role) -> Iterator[Finding]:
    topic = survey.topics[name]
    timeout = _timeout(survey, role)
    gap = topic.longest_gap
    # A simulation may run slowly, so only its own stamps can judge it.
    if not survey.uses_sim_time:
        gap = max(gap, survey.ended - topic.samples[-1].arrived)
    if gap <= timeout:
        return
    cure = "Check its driver, the load and the network."
    if role is Role.SENSOR:
        cure += " If the sensor is this slow, give its 'rate' in the robot file."
    yield Finding(
        Level.WARNING,
        f"{name} paused for {gap:.1f} s, and a pause of over {timeout:g} s stops the robot. {cure}",
    )


def _check_stamps(survey: Survey, name: str, role: Role) -> Iterator[Finding]:
    topic = survey.topics[name]
    stamps = topic.stamps
    if topic.age is None:
        text = f"{name} has no stamps, so a delay cannot be seen. Make its driver stamp it."
        yield Finding(Level.WARNING, text)
    elif len(stamps) >= _FEWEST_FROZEN_STAMPS and len(set(stamps)) == 1:
        yield Finding(Level.PROBLEM, f"{name} repeats one stamp. Restart {topic.senders}.")
    elif stamps[-1] < _EARLIEST_DATE and not survey.uses_sim_time:
        yield Finding(
            Level.WARNING,
            f"{name} is stamped with the time of a simulation or a log. Set use_sim_time to true.",
        )
    elif role is Role.SENSOR and (lateness := _lateness(survey, topic.age)) is not None:
        yield Finding(
            Level.PROBLEM,
            f"{name} arrives {lateness:.1f} s after its stamp, which is too late for the guard. "
            "Check the load and the network, and synchronise the computers' clocks.",
        )
    elif abs(topic.age) > _CLOCK_TOLERANCE:
        side = "behind" if topic.age > 0 else "ahead of"
        yield Finding(
            Level.WARNING,
            f"the stamps of {name} are {abs(topic.age):.1f} s {side} this computer's clock. "
            "The nodes allow for that, but tf2 and rviz2 do not, so synchronise the clocks.",
        )
    elif role is not Role.JOINTS and any(later < earlier for earlier, later in pairwise(stamps)):
        text = f"the stamps of {name} go backward. Check the clock of {topic.senders}."
        yield Finding(Level.WARNING, text)


def _lateness(survey: Survey, age: float) -> float | None:
    """Return a sensor's delay (s), unless the odometry's clock or this one shows it on time."""
    odometry_ages = [topic.age for topic in survey.topics_for(Role.ODOMETRY).values()]
    delays = [age - each for each in odometry_ages if each is not None] + [age]
    allowed = _timeout(survey, Role.SENSOR) + _SWEEP_ALLOWANCE
    if any(abs(delay) <= allowed for delay in delays):
        return None
    return next((delay for delay in delays if 0 < delay <= _LARGEST_BELIEVED_AGE), None)
