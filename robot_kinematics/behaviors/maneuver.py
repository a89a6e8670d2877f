"""A maneuver file as a behaviour, on floor sensors."""

from dataclasses import dataclass

from robot_kinematics.analysis.maneuver import Maneuvers
from robot_kinematics.behaviors.base import Behavior, Response
from robot_kinematics.behaviors.percepts import Percepts


@dataclass
class ManeuverBehavior(Behavior):
    maneuvers: Maneuvers

    def reset(self) -> None:
        self._state = next(iter(self.maneuvers.states))

    def __call__(self, percepts: Percepts) -> Response:
        states, readings = self.maneuvers.states, percepts.readings
        for _ in states:
            exits = states[self._state].exits
            target = next(
                (to for each, to in exits if readings.get(each.topic) == each.inside), None
            )
            if target is None:
                break
            self._state = target
        return Response(states[self._state].twist, None, f"in state {self._state}")
