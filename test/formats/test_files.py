import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support.data import ROBOTS, ROOT
from support.mangle import mangled

import robot_kinematics as package
from robot_kinematics import InputError, load_robot, load_world, save_robot
from robot_kinematics.formats.files import replacing

ROVER = """\
name: rover
wheels:
  - {type: fixed, joint: left, x: 0.0, y: 0.16, radius: 0.05, max_speed: 20.0}
  - {type: fixed, joint: right, x: 0.0, y: -0.16, radius: 0.05, max_speed: 20.0}
limits:
    speed: 0.5
sensors:
  - {type: lidar, name: laser, fov: 270°}
hardware: {joints: {left: {pins: [1, 2], ticks_per_turn: 20}}}
inputs: {joy: {topic: joy, priority: 7}}
"""
ROBOT = load_robot("differential")
CONFIG = ROOT / "config"
MAP = (
    "image: map.pgm\nresolution: 0.5\norigin: [1, 2, 0]\n"
    "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.19\n"
)
PICTURE = "P2\n# drawn\n3 2\n255\n0 254 205\n254 254 0\n"
READERS = {
    "robot.yaml": (ROVER, load_robot),
    "short.yaml": ((CONFIG / "robots/ackermann.yaml").read_text(), load_robot),
    "world.yaml": ((CONFIG / "worlds/demo.yaml").read_text(), load_world),
    "map.yaml": (MAP, load_world),
    "map.pgm": (PICTURE, lambda path: load_world(path.with_suffix(".yaml"))),
    "behavior.yaml": ((CONFIG / "behaviors/explore.yaml").read_text(), package.load_behavior),
    "maneuver.yaml": ((CONFIG / "maneuvers/find_dock.yaml").read_text(), package.load_maneuvers),
    "mission.yaml": (
        (CONFIG / "missions/round_trip.yaml").read_text(),
        lambda p: package.load_mission(p, ("goal", "home")),
    ),
    "trajectory.yaml": (
        (CONFIG / "trajectories/racetrack.yaml").read_text(),
        lambda p: package.load_trajectory(p, ROBOT).end,
    ),
    "log.csv": (
        "time,left_wheel_joint,right_wheel_joint,x,y,yaw\n"
        + "".join(f"{i}.0,{i}.5,{i}.25,0.{i},0,0\n" for i in range(6)),
        lambda p: package.load_log(p, ROBOT.chassis),
    ),
    "own.urdf": ((ROOT / "urdf/tricycle.urdf").read_text(), load_robot),
    "foreign.urdf": (
        re.sub(
            "<robot_kinematics>.*</robot_kinematics>",
            "",
            (ROOT / "urdf/swerve.urdf").read_text(),
            flags=re.S,
        ),
        load_robot,
    ),
}


def read(folder, name, content):
    (folder / "map.pgm").write_text(PICTURE)
    (folder / "map.yaml").write_text(MAP)
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return READERS[name][1](folder / name)


def essence(value):
    return re.sub(r" at 0x\w+", "", repr(value))


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_every_reader_takes_other_encodings_and_line_ends(tmp_path, name, encoding):
    text = READERS[name][0]
    assert essence(read(tmp_path, name, text.replace("\n", "\r\n").encode(encoding))) == essence(
        read(tmp_path, name, text)
    )


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=120)
@given(data=st.data())
def test_a_mangled_file_gives_a_result_or_an_error_that_names_it(tmp_path, name, data):
    try:
        read(tmp_path, name, data.draw(mangled(READERS[name][0])))
    except InputError as error:
        assert str(tmp_path) in str(error)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: rover", "My rover\n\nName: rover"),
        ("0.05", "5e-2"),
        ("    speed: 0.5", "\tspeed: 0,5"),
        ("fixed", "Fixed"),
        ("270°", "270 deg"),
    ],
)
def test_what_people_type_reads_the_same(tmp_path, old, new):
    assert read(tmp_path, "robot.yaml", ROVER.replace(old, new)) == read(
        tmp_path, "robot.yaml", ROVER
    )


BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            ROVER.replace("y: -0.16, radius", "y: -0.16, raduis"),
            "line 4: unknown key 'raduis'. Did you mean 'radius'?",
        ),
        (ROVER.replace("speed: 0.5", "speed: -1"), "line 6: 'speed' is '-1'"),
        (ROVER.replace("270°", "270"), "line 8: 'fov' is '270'. That looks like degrees"),
        (ROVER + "name: twice", "line 11: the key 'name' is given twice"),
        (ROVER.replace("[1, 2]", "[1, 1]"), "pin 1 is used twice"),
        (ROVER + "version: 2", "Upgrade"),
        (BOMB, "aliases expand"),
        ("a: " + "[" * 5000, "nested deeper"),
        ("#" * 3_000_000, "limit of 2 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_gets_one_message_and_status_2(cli, tmp_path, text, words):
    (path := tmp_path / "robot.yaml").write_text(text)
    result = cli("inspect", path, "--json")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert str(path) in result.stderr
    assert words in result.stderr


def test_another_code_page_matters_only_in_a_name_and_an_empty_world_is_refused(tmp_path):
    word = "тележка"
    assert (
        read(
            tmp_path, "robot.yaml", f"# {word}\n{ROVER}".replace("°", " deg").encode("cp1251")
        ).name
        == "rover"
    )
    with pytest.raises(InputError, match="line 1: unknown code page"):
        read(tmp_path, "robot.yaml", ROVER.replace("rover", word).encode("cp1251"))
    with pytest.raises(InputError, match="empty"):
        read(tmp_path, "world.yaml", "")


def test_ascii_and_png_maps(tmp_path):
    grid = read(tmp_path, "map.yaml", MAP).grid
    assert grid.cells.tolist() == [[0, 0, 100], [100, 0, -1]]
    assert grid.value_at(np.array((1.1, 2.9))) == 100
    shades = np.array(PICTURE.split()[-6:], np.uint8).reshape(2, 3)
    Image.fromarray(shades).convert("RGB").save(tmp_path / "map.png")
    assert np.array_equal(
        read(tmp_path, "map.yaml", MAP.replace("pgm", "png")).grid.cells, grid.cells
    )


@pytest.mark.parametrize("name", [*ROBOTS, "robot.yaml"])
def test_a_saved_robot_reads_back_equal(tmp_path, name):
    robot = read(tmp_path, name, ROVER) if name in READERS else load_robot(name)
    save_robot(robot, tmp_path / "saved.yaml", "a comment\nof two: lines")
    assert load_robot(tmp_path / "saved.yaml") == robot
    assert math.isfinite(robot.footprint.reach)


def test_a_failed_write_loses_nothing(tmp_path):
    (path := tmp_path / "kept").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
