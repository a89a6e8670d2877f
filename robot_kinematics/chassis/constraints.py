"""The rolling and sideways constraint of each wheel, as rows that multiply a twist."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from robot_kinematics.chassis.wheel import Wheel
from robot_kinematics.geometry import Array, Pose

# Axes that miss each other by about a degree count as meeting: files round pi/2 to 1.57.
RANK_TOLERANCE = 0.02


def velocity_row(wheel: Wheel, direction: float | Array) -> Array:
    """The row that gives the chassis velocity at the wheel along a direction, or along many."""
    if isinstance(direction, float):
        cos, sin = math.cos(direction), math.sin(direction)
        return np.array((cos, sin, sin * wheel.x - cos * wheel.y))
    cosines, sines = np.cos(direction), np.sin(direction)
    return np.stack((cosines, sines, sines * wheel.x - cosines * wheel.y), axis=-1)


def rolling_row(wheel: Wheel, steering: float | Array = 0.0) -> Array:
    """row @ twist = radius * joint speed."""
    row = velocity_row(wheel, wheel.heading + wheel.roller_angle + steering)
    return row / math.cos(wheel.roller_angle) if wheel.roller_angle else row


def sideways_row(wheel: Wheel, steering: float | Array = 0.0) -> Array:
    """row @ twist = 0 for a standard wheel, and offset * steering rate for a castor."""
    row = velocity_row(wheel, wheel.heading + math.pi / 2 + steering)
    row[..., 2] -= wheel.offset
    return row


def centroid(wheels: Sequence[Wheel]) -> tuple[float, float]:
    return sum(w.x for w in wheels) / len(wheels), sum(w.y for w in wheels) / len(wheels)


def on_virtual_axle(wheels: Sequence[Wheel], track_multiplier: float) -> tuple[Wheel, ...]:
    """The wheels, with sliding ones moved to where a wheel that grips would act alike."""
    sliding = [wheel for wheel in wheels if wheel.slides]
    if not sliding:
        return tuple(wheels)
    # Doubled angles average wheels that face opposite ways to the same line.
    heading = 0.5 * math.atan2(
        sum(math.sin(2 * wheel.heading) for wheel in sliding),
        sum(math.cos(2 * wheel.heading) for wheel in sliding),
    )
    axle = Pose(*centroid(sliding), heading)

    def moved(wheel: Wheel) -> Wheel:
        across = Pose(wheel.x, wheel.y).relative_to(axle).y
        place = axle.compose(Pose(0.0, across * track_multiplier))
        return replace(wheel, x=place.x, y=place.y)

    return tuple(moved(wheel) if wheel.slides else wheel for wheel in wheels)


def grouped(wheels: Iterable[Wheel], key: str) -> dict[str, list[Wheel]]:
    """Wheels by the joint that they name under `key`."""
    groups = defaultdict(list)
    for wheel in wheels:
        if joint := getattr(wheel, key):
            groups[joint].append(wheel)
    return dict(groups)


def permanent_rows(wheels: Sequence[Wheel]) -> Array:
    """Rows with row @ twist = 0 however the chassis steers."""
    rows = [sideways_row(wheel) for wheel in wheels if wheel.holds_course]
    unsteered = [wheel for wheel in wheels if not wheel.steers and wheel.type != "castor"]
    for first, *others in grouped(unsteered, "joint").values():
        for other in others:
            rows.append(rolling_row(first) - rolling_row(other) * first.radius / other.radius)
    for first, *others in grouped((w for w in wheels if w.steers), "steering_joint").values():
        # Wheels that steer as one stay parallel, so the chassis cannot turn.
        rows += [np.array((0, 0, math.dist((first.x, first.y), (w.x, w.y)))) for w in others]
    return np.array(rows).reshape(-1, 3)


def null_space(rows: Array) -> Array:
    """Orthonormal columns that span what the rows leave free."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, strengths, directions = np.linalg.svd(rows)
    return directions[int(np.sum(strengths > RANK_TOLERANCE)) :].T
