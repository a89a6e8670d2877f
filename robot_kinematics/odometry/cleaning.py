"""A recorded log, checked for the usual slips and mended where that needs no guess."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from robot_kinematics.chassis.kinematics import Chassis
from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.errors import InputError
from robot_kinematics.geometry import Array, wrap_angles
from robot_kinematics.odometry.encoder import CALM, SHORTEST_INTERVAL, Encoder
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import integrate

_Place = Callable[[int], str]
_LARGEST = 1e15
_FASTEST_RIM = 10.0
# One arc through a gap is a guess once the robot has moved this far (m) in it.
_HARMLESS_GAP = 0.05
_TO_RADIANS = "Convert it to radians, or put '(deg)' after its heading if it holds degrees."


def cleaned(chassis: Chassis, log: WheelLog, place: _Place, wrap: float = 0.0) -> WheelLog:
    """`place` words where a row is in the user's file. `wrap` is the counters' span in radians."""
    _check_time(log.time, place)
    joints, notes = log.joints.copy(), list(log.notes)
    names = chassis.rolling_joints + chassis.steering_joints
    for name, column in zip(names, joints.T, strict=True):
        known = abs(column) < _LARGEST
        if not known.any():
            raise InputError(f"{place(0)}: '{name}' has no values. Record that joint too.")
        rows = np.flatnonzero(known)
        values, time = column[rows], log.time[rows]

        def where(index: int, rows: Array = rows, name: str = name) -> str:
            return f"{place(int(rows[index]))}: '{name}'"

        if name in chassis.rolled_by:
            values = _continuous(chassis.rolled_by[name][0], time, values, wrap, where, notes)
        else:
            _check_steering(chassis.steered_by[name][0], values, where)
            values = np.unwrap(values)
        if not known.all():
            blank = int(known.argmin())
            notes.append(f"{place(blank)}: '{name}' is blank, and was interpolated.")
            column[:] = np.interp(log.time, time, values)
        column[rows] = values
    truth = log.truth
    if truth is not None:
        truth = np.where(abs(truth) < _LARGEST, truth, np.nan)
    log = replace(log, joints=joints, truth=truth)
    _check_against_truth(chassis, log, place)
    return replace(log, notes=(*notes, *_gaps(chassis, log, place)))


def _check_time(time: Array, place: _Place) -> None:
    if not (known := abs(time) < 1e19).all():
        raise InputError(f"{place(int(known.argmin()))}: 'time' is not a number. Give seconds.")
    if len(back := np.flatnonzero(np.diff(time) < 0)):
        row = int(back[0]) + 1
        raise InputError(
            f"{place(row)}: time goes back, from {time[row - 1]:g} to {time[row]:g}. "
            "Sort the rows, or give each run a file of its own."
        )


def _continuous(
    wheel: Wheel, time: Array, values: Array, wrap: float, where: _Place, notes: list[str]
) -> Array:
    """Wraps, resets and stray readings taken out, by the node's own encoder."""
    if len(values) < 2:
        return values
    steps, seconds = np.diff(values), np.maximum(np.diff(time), SHORTEST_INTERVAL)
    moving = np.flatnonzero(steps)
    rim = abs(steps[moving]) * wheel.radius / seconds[moving]
    fastest = min(_FASTEST_RIM, 3 * wheel.top_speed * wheel.radius)
    is_whole = len(np.unique(steps[:1000])) > 2 and not (values % 1).any()
    if len(moving) >= 10 and (np.quantile(rim, 0.75) > fastest or is_whole):
        row = int(moving[(rim > fastest).argmax()]) + 1
        unit = "encoder ticks" if not (values % 1).any() else "degrees or ticks"
        raise InputError(
            f"{where(row)} would roll at {np.median(rim):.3g} m/s: it looks like {unit}, "
            f"not radians. {_TO_RADIANS}"
        )
    expected = np.concatenate(([0.0], steps[:-1] / seconds[:-1])) * seconds
    doubtful = np.flatnonzero(abs(steps - expected) * wheel.radius >= CALM)
    mended, done, jumps = steps.copy(), -1, []
    for start in doubtful.tolist():
        if start <= done:
            continue
        # Two readings before the doubt give the encoder the speed that the node's would have.
        encoder, first = Encoder(wheel, wrap), max(start - 1, 0)
        for row in range(first, start + 1):
            encoder.read(float(time[row]), float(values[row]))
        for done in range(start, len(steps)):
            value, count = encoder.value, encoder.jumps
            encoder.read(float(time[done + 1]), float(values[done + 1]))
            mended[done] = encoder.value - value
            jumps += [done + 1] * (encoder.jumps - count)
            if abs(mended[done] - steps[done]) < 1e-9:
                mended[done] = steps[done]
                break
    if jumps:
        notes.append(
            f"{where(jumps[0])} jumps, as in a counter reset or wrap. "
            f"{len(jumps)} such jump(s) were left out."
        )
    return values + np.concatenate(([0.0], np.cumsum(mended - steps)))


def _check_steering(wheel: Wheel, values: Array, where: _Place) -> None:
    if wheel.steering_limit is not None:
        wrong = abs(wrap_angles(values)) > wheel.steering_limit + 0.5
        wrong |= abs(values) > max(math.tau, wheel.steering_limit) + 0.5
    else:
        # A joint without a limit can wind, but it gets beyond a turn in small steps.
        wrong = abs(values) > math.tau + 0.5
        swings = abs(np.diff(values))
        is_held = np.ptp(values) < 1e-6 and wheel.type == "steered"
        wrong &= is_held or bool(swings.any() and np.quantile(swings[swings > 0], 0.9) > 1.0)
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{where(row)} is {values[row]:g}: degrees or ticks? {_TO_RADIANS}")


def _check_against_truth(chassis: Chassis, log: WheelLog, place: _Place) -> None:
    """Wrong units that the speeds alone do not give away."""
    rows = log.posed_rows
    if log.truth is None or len(rows) < 2:
        return
    yaw = log.truth[rows, 2]
    poses = integrate(chassis, log.joints)[rows]
    turned, reckoned_turn = np.ptp(yaw), np.ptp(poses[:, 2])
    if abs(yaw).max() > math.tau + 0.5 and turned > 5 * reckoned_turn + math.tau:
        row = int(rows[(abs(yaw) > math.tau).argmax()])
        raise InputError(f"{place(row)}: 'yaw' looks like degrees. {_TO_RADIANS}")
    if len(rows) < 20:
        return
    stride = max(min(len(rows) // 20, 10), 1)
    true_travel, travel = (
        np.hypot(*np.diff(track[::stride, :2], axis=0).T).sum()
        for track in (log.truth[rows], poses)
    )
    if travel > 10 * true_travel + 1.0:
        raise InputError(
            f"{place(int(rows[1]))}: the joints roll {travel:.3g} m where the truth moves "
            f"{true_travel:.3g} m. They look like degrees or ticks: convert them to radians."
        )
    if true_travel > 50 * travel and travel > 0.2:
        raise InputError(
            f"{place(int(rows[1]))}: 'x' and 'y' move {true_travel:.3g} where the wheels roll "
            f"{travel:.3g} m. Give them in metres, and the joints in radians."
        )


def _gaps(chassis: Chassis, log: WheelLog, place: _Place) -> list[str]:
    seconds = np.diff(log.time)
    if not len(seconds):
        return []
    radii = [wheels[0].radius for wheels in chassis.rolled_by.values()]
    long = np.flatnonzero(seconds > max(5 * float(np.median(seconds)), 0.25))
    rolled = abs(log.joints[long + 1] - log.joints[long])[:, : len(radii)] * radii
    moved = long[rolled.max(axis=1) > _HARMLESS_GAP]
    return [
        f"{place(row + 1)}: a gap of {seconds[row]:.3g} s while the robot moved. "
        "It is taken as one arc."
        for row in moved[:5].tolist()
    ]
