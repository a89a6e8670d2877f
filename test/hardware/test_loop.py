import threading
import time

from robot_kinematics import JointMotion, load_robot
from robot_kinematics.hardware import MockDriver
from robot_kinematics.hardware.loop import DriverLoop


def test_an_exception_in_a_driver_stops_the_motors_before_it_is_closed():
    calls, closed = [], threading.Event()

    class Failing(MockDriver):
        def write(self, speeds, steering):
            calls.append(any(speeds.values()))
            if calls.count(True) == 3 and calls[-1]:
                raise ZeroDivisionError

        def close(self):
            self.write = lambda *_: None
            closed.set()

    loop = DriverLoop(Failing(load_robot("differential")), lambda _: None)
    loop.start()
    deadline = time.monotonic() + 10
    while not closed.wait(0.01) and time.monotonic() < deadline:
        loop.send(JointMotion({"left_wheel_joint": 1.0}, {}, {}))
    problem = loop.problem
    loop.finish()
    assert calls[-2:] == [True, False]
    assert "ZeroDivisionError" in problem
