"""The ways in which planning fails."""


class NoPlanError(Exception):
    """There is no route, and the message says why.

    Attributes:
        final: Whether it is certain. If not, more scans may show a way.
    """

    def __init__(self, text: str, *, final: bool = False) -> None:
        super().__init__(text)
        self.final = final


class BlockedGoalError(NoPlanError):
    """There is no route because an obstacle is on the goal."""


class TightGoalError(BlockedGoalError):
    """The robot would fit at the goal, but not with the guard's margin."""
