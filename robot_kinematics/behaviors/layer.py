"""A behaviour in its place in a coordinator: its name, gain, releaser and timing."""

import math
from dataclasses import dataclass, field

from robot_kinematics.behaviors.base import Behavior, Response
from robot_kinematics.behaviors.percepts import Percepts
from robot_kinematics.behaviors.releasers import Releaser
from robot_kinematics.geometry import Twist
from robot_kinematics.settings import Declared, setting


@dataclass
class Layer(Declared):
    behavior: Behavior = field(default_factory=Behavior)
    releaser: Releaser | None = None
    name: str = setting("", "What reports call it. The default is its type.")
    weight: float = setting(1.0, "Its gain in a sum or a vote.", low=0.0, high=1000.0)
    hold: float = setting(0.0, "It runs on for this long after its `when` ends, s.", low=0.0)
    suppress: float = setting(
        0.0, "Its last output replaces that of its `targets` for this long, s.", low=0.0
    )
    inhibit: float = setting(0.0, "It silences its `targets`, and for this long after, s.", low=0.0)
    targets: tuple[str, ...] = setting((), "Names of lower layers. Empty means all of them.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._began, self._released = math.nan, -math.inf
        self.last_active = -math.inf
        self.last_response: Response | None = None

    def reset(self) -> None:
        self.__post_init__()
        self.behavior.reset()

    def is_released(self, now: float) -> bool:
        return self.releaser is None or 0 <= now - self._released <= self.hold

    def respond(self, percepts: Percepts) -> Response | None:
        now = percepts.now
        if self.releaser is not None:
            self._began = self._began if self._began <= now else now
            if self.releaser(percepts, now - self._began, False):
                self._released = now
            elif not self.is_released(now):
                if self._released > -math.inf:
                    self._released = -math.inf
                    self.behavior.reset()
                return None
        answer = self.behavior(percepts)
        if answer is None:
            return None
        if isinstance(answer, Response):
            response = answer if answer.who else Response(*answer[:3], self.name)
        elif isinstance(answer, Twist):
            response = Response(answer, None, "", self.name)
        else:
            response = Response(None, (float(answer[0]), float(answer[1])), "", self.name)
        self.last_active, self.last_response = now, response
        if response.who == self.name:
            percepts.responses[self.name] = response
        return response
