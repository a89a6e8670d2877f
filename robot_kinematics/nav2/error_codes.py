"""Nav2's error codes, which are the same in Jazzy, Kilted and Lyrical. Humble has none.

Each action has a range of its own. As in Nav2, the actions that navigate report the code of the
planner or the controller that failed.
"""

from enum import Enum, auto


class Fault(Enum):
    """Why a task has failed."""

    UNKNOWN = auto()
    INVALID_INPUT = auto()
    BEHAVIOR_TREE = auto()
    FRAME = auto()
    TIMEOUT = auto()
    COLLISION = auto()
    NO_PROGRESS = auto()
    GOAL_OCCUPIED = auto()
    NO_PATH = auto()


_PLANNER = {
    Fault.UNKNOWN: 200,
    Fault.FRAME: 202,
    Fault.GOAL_OCCUPIED: 206,
    Fault.NO_PATH: 208,
}
_PLANNER_THROUGH_POSES = {fault: code + 100 for fault, code in _PLANNER.items()}
_NAVIGATOR = _PLANNER | {Fault.NO_PROGRESS: 105}
_CODES: dict[str, dict[Fault, int]] = {
    "navigate_to_pose": {
        **_NAVIGATOR,
        Fault.UNKNOWN: 9000,
        Fault.BEHAVIOR_TREE: 9001,
        Fault.FRAME: 9002,
    },
    "navigate_through_poses": {
        **_NAVIGATOR,
        Fault.UNKNOWN: 9100,
        Fault.BEHAVIOR_TREE: 9101,
        Fault.FRAME: 9102,
    },
    "follow_waypoints": {Fault.UNKNOWN: 600, Fault.INVALID_INPUT: 602},
    "follow_path": {
        Fault.UNKNOWN: 100,
        Fault.FRAME: 102,
        Fault.INVALID_INPUT: 103,
        Fault.NO_PROGRESS: 105,
    },
    "compute_path_to_pose": _PLANNER,
    "compute_path_through_poses": {**_PLANNER_THROUGH_POSES, Fault.INVALID_INPUT: 309},
    "smooth_path": {Fault.UNKNOWN: 500},
    "spin": {Fault.UNKNOWN: 700, Fault.TIMEOUT: 701, Fault.FRAME: 702, Fault.COLLISION: 703},
    "backup": {
        Fault.UNKNOWN: 710,
        Fault.TIMEOUT: 711,
        Fault.FRAME: 712,
        Fault.INVALID_INPUT: 713,
        Fault.COLLISION: 714,
    },
    "drive_on_heading": {
        Fault.UNKNOWN: 720,
        Fault.TIMEOUT: 721,
        Fault.FRAME: 722,
        Fault.COLLISION: 723,
        Fault.INVALID_INPUT: 724,
    },
    "assisted_teleop": {Fault.UNKNOWN: 730},
    "follow_gps_waypoints": {Fault.UNKNOWN: 600},
}


def error_code(action: str, fault: Fault | None) -> int:
    """Return the code with which an action reports a fault. No fault is 0."""
    if fault is None:
        return 0
    codes = _CODES[action]
    return codes.get(fault, codes[Fault.UNKNOWN])
