import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.layouts import LAYOUTS, robot_named

from robot_kinematics import Chassis, Pose, Twist, Wheel, load_robot

approx = pytest.approx
twists = st.builds(Twist, *[st.floats(-2, 2)] * 3)
DEGREES_OF_FREEDOM = {
    (3, 0): "omni3 mecanum powered_castor spherical3",
    (2, 0): "differential skid",
    (2, 1): "omni_steer",
    (1, 1): "tricycle bicycle ackermann synchro",
    (1, 2): "two_steer swerve",
}


@pytest.mark.parametrize(
    ("name", "counts"), [(n, k) for k, v in DEGREES_OF_FREEDOM.items() for n in v.split()]
)
def test_inspect_gives_the_textbook_table(cli, name, counts):
    report = json.loads(cli("inspect", name, "--json").stdout)
    assert (report["mobility"], report["steerability"], report["maneuverability"]) == (
        *counts,
        sum(counts),
    )
    assert report["holonomic"] == (counts[0] == 3)
    assert report["stable"]


def test_differential_known_value_from_polar_wheels():
    right = Wheel.from_polar("fixed", 1, -math.pi / 2, math.pi, 1, joint="right")
    left = Wheel.from_polar("fixed", 1, math.pi / 2, 0, 1, joint="left")
    twist = Chassis([left, right]).forward({"right": 4, "left": 2})
    assert twist.from_frame(Pose(yaw=math.pi / 2)) == approx((0, 3, 1))
    assert twist.icr == approx((0, 2 * (4 + 2) / (2 * (4 - 2))))


@pytest.mark.parametrize("angle", [0.3, -1.0, math.pi / 2])
def test_tricycle_known_value(angle):
    chassis, steering = load_robot("tricycle").chassis, {"front_steering_joint": angle}
    twist = chassis.forward({"front_wheel_joint": 10}, steering)
    assert twist == approx((0.5 * math.cos(angle), 0, 0.5 * math.sin(angle) / 0.3), abs=1e-9)
    assert chassis.icr(steering) == approx((0, 0.3 / math.tan(angle)), abs=1e-9)


def test_ackermann_known_values():
    chassis = load_robot("ackermann").chassis
    speeds, steering, _ = chassis.inverse(Twist(1, 0, 0.5))
    assert [math.tan(angle) for angle in steering.values()] == approx([0.3 / 1.88, 0.3 / 2.12])
    assert [0.05 * speed for speed in speeds.values()] == approx([1.88 / 2, 2.12 / 2])
    assert chassis.min_turning_radius == approx(0.3 / math.tan(math.radians(40)) + 0.12)


@pytest.mark.parametrize("name", LAYOUTS)
@given(twist=twists, present=st.floats(-0.5, 0.5))
def test_forward_undoes_inverse_and_no_standard_wheel_slides(name, twist, present):
    chassis = robot_named(name).chassis
    possible = chassis.nearest(twist)
    motion = chassis.inverse(twist, dict.fromkeys(chassis.steering_joints, present))
    assert chassis.forward(*motion) == approx(possible, abs=1e-5)
    assert chassis.nearest(possible) == approx(possible, abs=1e-9)
    for wheel in chassis.wheels:
        if wheel.type in ("fixed", "steered") and not wheel.slides:
            angle = motion.steering.get(wheel.steering_joint, 0.0)
            assert abs(angle) <= (wheel.steering_limit or math.pi) + 1e-9
            heading = wheel.heading + (-angle if wheel.steering_reversed else angle)
            ux, uy = possible.vx - possible.w * wheel.y, possible.vy + possible.w * wheel.x
            assert -math.sin(heading) * ux + math.cos(heading) * uy == approx(0, abs=1e-7)


def test_a_chassis_that_is_stuck_or_unsensed_is_explained_by_wheel(cli, tmp_path):
    wheels = [
        f"{{type: fixed, joint: w{i}, x: {x}, y: {y}, heading: {h}, radius: 0.1}}"
        for i, (x, y, h) in enumerate([(0, 1, 0), (1, 0, 0), (0, 0, 1.57)])
    ]
    (path := tmp_path / "stuck.yaml").write_text(f"wheels: [{', '.join(wheels)}]")
    assert "cannot move: the axes of w0, w1 and w2" in cli("inspect", path).stdout
    path.write_text(
        f"wheels: [{wheels[0]}, {{type: fixed, name: idler, x: 0, y: -1, radius: 0.1}}]"
    )
    assert "give a 'joint' to idler" in cli("inspect", path).stdout
    assert cli("simulate", "--robot", path, "--goal", 1, 0).returncode == 2


def test_top_speed_goes_through_the_gears_and_two_wheels_do_not_stand(cli, tmp_path):
    text = (
        "drive: differential\nwheel_radius: 0.05\n"
        "wheel_separation: 0.2\nmotor_speed: 300\ngear_ratio: 30"
    )
    (path := tmp_path / "geared.yaml").write_text(text)
    report = json.loads(cli("inspect", path, "--json", "--plot", tmp_path / "chassis.png").stdout)
    assert report["top_speeds"] == approx({"forward": 0.5, "sideways": 0, "turn_rate": 5})
    assert not report["stable"]
    assert (tmp_path / "chassis.png").stat().st_size
