"""The `robot-kinematics` program.

Each command is a module with two functions. `configure(parser)` adds its arguments, and
`run(options)` does the work and returns the exit status. Bad input raises InputError, which `main`
prints as one line. A command imports Matplotlib only when it has to draw.
"""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from robot_kinematics import __version__
from robot_kinematics.errors import InputError, suggest

# Each command's module and summary. Only the chosen one is imported, to keep start-up short.
_COMMANDS = {
    "demo": ("demo", "drive a flawed simulated robot past a person, and save an animation"),
    "inspect": ("inspect", "say how a chassis can move"),
    "import": ("import_urdf", "make a robot file from a URDF"),
    "urdf": ("urdf", "print a robot's URDF"),
    "simulate": ("simulate", "run the same components headless, as fast as they go"),
    "run": ("run", "start the node graph"),
    "trajectory": ("trajectory", "simulate a trajectory file, open loop and tracked"),
    "field": ("field", "draw a behaviour file's field over a world"),
    "mission": ("mission", "rehearse a mission in the simulator"),
    "check-hardware": ("check_hardware", "find swapped or reversed motors and encoders"),
    "doctor": ("doctor", "check a running graph, and say why the robot is not moving"),
    "replay": ("replay", "run odometry over a wheel log or a bag"),
    "calibrate": ("calibrate", "fit a robot to logs with true poses, or to bags with scans"),
    "self-calibrate": ("self_calibrate", "drive a pattern on the running robot, and calibrate it"),
    "umbmark": ("umbmark", "calibrate a differential robot from the ends of square runs"),
    "predict": ("predict", "say where the robot can end up"),
    "prove": ("prove", "check the claim of a maneuver behaviour"),
}
_PROGRAM = "robot-kinematics"
_BAD_INPUT = 2
# As a shell reports a signal: 128 plus the number of SIGINT or SIGPIPE.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises InputError, and does not exit."""

    def __init__(self, prog: str, description: str) -> None:
        super().__init__(prog=prog, description=description, allow_abbrev=False)
        # By default argparse takes -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _usage() -> str:
    rows = "\n".join(f"  {name:<16}{summary}" for name, (_, summary) in _COMMANDS.items())
    return f"usage: {_PROGRAM} COMMAND [--help] ...\n\ncommands:\n{rows}"


def _dispatch(arguments: Sequence[str]) -> int:
    if not arguments:
        print(_usage(), file=sys.stderr)
        return _BAD_INPUT
    name = arguments[0]
    if name in ("-h", "--help"):
        print(_usage())
        return 0
    if name == "--version":
        print(f"{_PROGRAM} {__version__}")
        return 0
    if name not in _COMMANDS:
        raise InputError(f"'{name}' is not a command. {suggest(name, _COMMANDS)}")
    module, summary = _COMMANDS[name]
    command = import_module(f"{__name__}.{module}")
    parser = _Parser(f"{_PROGRAM} {name}", f"{summary[0].upper()}{summary[1:]}.")
    command.configure(parser)
    return command.run(parser.parse_args(arguments[1:]))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, by default that of `sys.argv`.

    Returns:
        The exit status: 0 when it is done, 1 when the job failed, and 2 for bad input.
    """
    # The matrices are small, so more threads only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python would fail again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    return status
