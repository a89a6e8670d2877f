import math
import re
import signal
import sys
import time

import numpy as np
import psutil
import pytest
from PIL import Image
from support.data import public_data

pytest.importorskip("rclpy", reason="rclpy is not installed")
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger
from support.client import (
    ABORTED,
    CANCELED,
    LATCHED,
    SUCCEEDED,
    WHEELS,
    Goals,
    joint_state,
    miss,
    planar,
    pose_stamped,
    robot_file,
    set_parameter,
)


class Motors:
    """Plays a differential robot, with nothing of the package."""

    def __init__(self, ros):
        self.commands, self._publisher = (
            ros.listen(JointState, "joint_commands"),
            ros.publisher(JointState, "joint_states"),
        )
        self.place, self.yaw, self._rolled, self._time = 0j, 0.0, np.zeros(2), time.time()

    def __call__(self):
        before, self._time = self._time, time.time()
        speeds = (
            dict(zip(self.commands[-1].name, self.commands[-1].velocity, strict=True))
            if self.commands
            else {}
        )
        steps = np.array([speeds.get(name, 0.0) for name in WHEELS]) * (self._time - before)
        turn = 0.05 * (steps[1] - steps[0]) / 0.32
        self.place += 0.05 * steps.mean() * np.exp(1j * (self.yaw + turn / 2))
        self.yaw, self._rolled = self.yaw + turn, self._rolled + steps
        self._publisher.publish(joint_state(self._time, WHEELS, self._rolled))


def assert_parked(pose, goal):
    metres, degrees = miss(pose, goal)
    assert metres < 0.01
    assert degrees < 1


def test_a_client_plays_the_motors_and_goals_end_in_every_way(ros):
    graph = ros.start_command("run", "--robot", robot_file(ros), "--driver", "topics")
    motors, goals = Motors(ros), Goals(ros)
    odometry = ros.listen(Odometry, "odom", 1)
    ros.wait(lambda: odometry, "odom", each=motors)
    assert not set_parameter(ros, "controller", "k_alpha", 0.5).successful
    assert set_parameter(ros, "controller", "k_rho", 2).successful
    goals.send(9, 9, 0)
    ros.spin(1.0, motors)
    goals.send(0.3, 0.6, 2.0)
    assert goals.result(each=motors) == SUCCEEDED
    assert_parked((motors.place.real, motors.place.imag, motors.yaw), (0.3, 0.6, 2.0))
    goals.send(9, 9, 0)
    ros.call(Trigger, "cancel_goal")
    assert goals.result(each=motors) == CANCELED
    goals.send(1, 1, 0, "nowhere")
    assert goals.result(each=motors) == ABORTED
    goals.send(9, 9, 0)
    ros.publisher(Bool, "emergency_stop", subscribers=3).publish(Bool(data=True))
    assert goals.result(each=motors) == CANCELED
    nodes = psutil.Process(graph.pid).children()
    graph.send_signal(signal.SIGKILL)
    ros.wait(
        lambda: not any(n.is_running() and n.status() != "zombie" for n in nodes),
        "the nodes end with their parent",
    )
    assert (len(nodes), list(motors.commands[-1].velocity)) == (4, [0, 0])


@pytest.mark.parametrize(
    ("robot", "flags"),
    [("mecanum", ["--one-process"]), ("ackermann", []), ("swerve", ["--use-sim-time"])],
)
def test_other_drives_park(ros, robot, flags):
    ros.start_command("run", "--robot", robot, *flags)
    truths, goals = ros.stream(Odometry, "ground_truth"), Goals(ros)
    goals.send(0.2, 0.4, 0.5)
    assert goals.result() == SUCCEEDED
    assert_parked(planar(truths[-1]), (0.2, 0.4, 0.5))


def test_a_plan_and_a_trajectory(ros):
    (moves := ros.folder / "moves.yaml").write_text("moves: [{line: -0.3}, {turn: 90 deg}]")
    ros.start_command(
        "run", "--robot", robot_file(ros), "--one-process", "--param", f"trajectory={moves}"
    )
    truths, goals, plans = (
        ros.stream(Odometry, "ground_truth"),
        Goals(ros),
        ros.publisher(Path, "plan"),
    )
    plan = Path(
        poses=[
            pose_stamped(math.sin(a) / 2, (1 - math.cos(a)) / 2, a)
            for a in np.linspace(0, math.pi / 2, 30)
        ]
    )
    ros.wait(lambda: goals.statuses, each=lambda: plans.publish(plan), period=0.5)
    assert goals.result() == SUCCEEDED
    assert max(abs(math.dist(planar(each)[:2], (0, 0.5)) - 0.5) for each in truths) < 0.02
    assert ros.call(Trigger, "start_trajectory").success
    ros.spin(0.5)
    assert goals.result() == SUCCEEDED
    assert miss(planar(truths[-1]), (0.5, 0.2, 0))[0] < 0.02


def test_the_navigator_crosses_a_real_map(ros):
    world = public_data("maps") / "tb3_sandbox.yaml"
    ros.start_command(
        "run", "--robot", "differential", "--world", world, "--start", -2, -0.5, 0, "--navigate"
    )
    truths, maps, goals = (
        ros.stream(Odometry, "ground_truth"),
        ros.listen(OccupancyGrid, "map", LATCHED),
        Goals(ros),
    )
    goals.send(3.8, 1.05, 1.5)
    assert goals.result() == SUCCEEDED
    assert_parked(planar(truths[-1]), (1.8, 0.55, 1.5))
    ros.wait(lambda: maps, "the map")
    assert set(maps[-1].data) == {-1, 0, 100}


def test_a_mission_is_rehearsed_held_paused_and_finished(ros):
    (world := ros.folder / "world.yaml").write_text(
        "circles: [[3, 0, 0.4]]\nlocations: {a: [2, 1], b: [1.5, 0], rock: [2.6, 0]}"
    )
    flags = (
        "--start",
        1,
        1,
        0,
        "--map",
        world,
        "--param",
        "approval=true",
        "--param",
        "rehearse=true",
    )
    graph = ros.start_command(
        "run", "--robot", "differential", "--world", world, "--one-process", *flags
    )
    truths, previews, goals = (
        ros.stream(Odometry, "ground_truth"),
        ros.listen(Path, "plan_preview", LATCHED),
        Goals(ros),
    )
    missions = ros.publisher(String, "mission")
    ros.wait(
        lambda: goals.statuses, each=lambda: missions.publish(String(data="a, rock")), period=2
    )
    assert goals.result() == ABORTED
    assert "in rehearsal" in graph.output
    missions.publish(String(data="a, b"))
    ros.wait(lambda: previews and previews[-1].poses, "a preview")
    assert planar(truths[-1]) == (1, 1, 0)
    for service in ("approve", "pause", "resume"):
        assert ros.call(Trigger, f"{service}_mission").success
        ros.spin(0.7)
    assert goals.result() == SUCCEEDED
    assert miss(planar(truths[-1]), (1.5, 0, 0))[0] < 0.01


def test_a_maneuver_file_follows_its_line_in_the_arbiter(ros):
    ros.start_command(
        "run", "--robot", robot_file(ros), "--behavior", "line_follower", "--one-process"
    )
    truths = ros.stream(Odometry, "ground_truth")
    ros.wait(lambda: planar(truths[-1])[0] > 0.8)
    assert max(abs(planar(each)[1]) for each in truths) < 0.05


def test_the_demo_passes_a_person_and_keeps_to_itself(ros):
    demo = ros.start_command("demo")
    seen = set()
    ros.wait(
        lambda: demo.poll() is not None,
        timeout=150,
        each=lambda: seen.update(ros.node.get_node_names()),
        period=0.5,
    )
    assert (demo.returncode, seen) == (0, {"client"}), demo.output
    assert "localizer" in demo.output
    assert float(re.search(r"True final error: (\S+) mm", demo.output)[1]) < 70
    assert (ros.folder / "demo.png").stat().st_size
    # The person starts below the room's middle, and ends above it.
    with Image.open(ros.folder / "demo.gif") as animation:
        rows = [_row_of_the_person(animation, frame) for frame in (0, animation.n_frames - 1)]
        assert rows[0] - rows[1] > animation.height / 4


def _row_of_the_person(animation, frame):
    animation.seek(frame)
    pixels = np.array(animation.convert("RGB"), int)
    is_purple = np.abs(pixels - (0x8E, 0x4F, 0xB0)).max(axis=2) < 16
    return np.median(np.nonzero(is_purple)[0])


def test_without_rclpy_the_demo_is_headless_and_run_says_why(ros):
    program = (
        "import sys; sys.modules['rclpy'] = None; "
        "from robot_kinematics.cli import main; sys.exit(main())"
    )
    demo = ros.start(sys.executable, "-c", program, "demo", "--robot", "skid", "--plot", "a.svg")
    run = ros.start(sys.executable, "-c", program, "run")
    assert (demo.wait(60), run.wait(60)) == (0, 2)
    assert "headless" in demo.output
    assert demo.output.endswith("Saved a.svg.\n")
    assert (ros.folder / "a.gif").stat().st_size
    assert "rclpy is not installed" in run.output
