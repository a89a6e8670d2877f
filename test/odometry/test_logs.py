import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robot_kinematics import load_log, load_robot
from robot_kinematics.formats.table import write_table

CHASSIS = load_robot("differential").chassis
HEADER = "time,left_wheel_joint,right_wheel_joint,x,y,yaw"
TIME = np.arange(100) / 20
TURN = 0.625 * TIME
ROWS = np.column_stack(
    (TIME, 8 * TIME, 12 * TIME, 1 + 0.8 * np.sin(TURN), 0.8 * (1 - np.cos(TURN)), TURN)
)


def text_of(rows=ROWS, header=HEADER):
    return "\n".join([header, *(",".join(f"{v:.9f}" for v in row) for row in rows)]) + "\n"


def replayed(cli, folder, content, *flags):
    (log := folder / "log.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    result = cli("replay", "differential", log, "--out", folder / "out.csv", *flags)
    return result, None if result.returncode else np.loadtxt(
        folder / "out.csv", delimiter=",", skiprows=1
    )


SAVED_AS = {
    "clean": text_of(),
    "bom": text_of().encode("utf-8-sig"),
    "utf-16 with tabs": text_of().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "european": ("Fahrt über den Hof\n" + text_of().replace(",", ";").replace(".", ",")).encode(
        "cp1252"
    ),
    "capitals and blank rows": text_of().upper().replace("\n", "\n,,,,,\n\n"),
    "quoted": "\n".join(",".join(f'"{c}"' for c in row.split(",")) for row in text_of().split()),
    "declared degrees": text_of(
        ROWS * (1, 180 / math.pi, 1, 1, 1, 1),
        HEADER.replace("left_wheel_joint", "left_wheel_joint (deg)"),
    ),
    "a gap and a blank": text_of().replace(",8.000000000,", ",,"),
    "a counter reset": text_of(ROWS - np.outer(TIME >= 3, (0, 24, 36, 0, 0, 0))),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_replay_follows_the_exact_arc_however_the_log_is_saved(cli, tmp_path, form):
    _, track = replayed(cli, tmp_path, SAVED_AS[form])
    assert track[:, :3] == pytest.approx(ROWS[:, [0, 3, 4]], abs=1e-6)
    assert (track[:, [4, 7, 9]] > 0).all()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            text_of(header=HEADER.replace("left_wheel", "lft_wheel")),
            "line 1: the column 'left_wheel_joint' is missing",
        ),
        (text_of(ROWS[[*range(50), 10]]), "line 52: time goes back"),
        (text_of(ROWS * (1, 57.3, 57.3, 1, 1, 1)), "degrees"),
        (text_of(np.round(ROWS * (1, 200, 200, 0, 0, 0)) + ROWS * (1, 0, 0, 0, 0, 0)), "ticks"),
        (text_of(ROWS * (1, 1, 1, 1, 1, 57.3)), "'yaw' looks like degrees"),
        (text_of().replace("0.100000000", "soon"), "line 4: 'time' is 'soon'"),
        (text_of().replace(".", ","), "decimal comma"),
        (HEADER, "no rows"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_log_is_named_by_row_and_cause(cli, tmp_path, content, words):
    result, _ = replayed(cli, tmp_path, content)
    assert result.returncode == 2
    assert words in result.stderr
    assert not (tmp_path / "out.csv").exists()


def test_truth_is_used_for_the_first_pose_only_and_a_gap_is_named(cli, tmp_path):
    rows = np.delete(ROWS, range(40, 60), axis=0)
    rows[1:, 3] += 0.25
    result, track = replayed(
        cli,
        tmp_path,
        text_of(rows),
        "--json",
        "--tum",
        tmp_path / "t.tum",
        "--plot",
        tmp_path / "p.png",
    )
    assert json.loads(result.stdout)["position_error"] == pytest.approx(0.25)
    assert "line 42: a gap" in result.stderr
    expected = (*track[-1, :3], 0, 0, 0, math.sin(TURN[-1] / 2), math.cos(TURN[-1] / 2))
    assert np.loadtxt(tmp_path / "t.tum")[-1] == pytest.approx(expected)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_bag_reads_as_the_same_log(tmp_path, storage):
    rosbag2 = pytest.importorskip("rosbags.rosbag2", reason="rosbags is not installed")
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.LATEST)
    kinds = {name.rsplit("/", 1)[1]: kind for name, kind in store.types.items()}
    with rosbag2.Writer(
        tmp_path / "bag", version=9, storage_plugin=rosbag2.StoragePlugin[storage]
    ) as bag:
        topics = {"/joint_states": "JointState", "/ground_truth": "PoseStamped"}
        outs = [
            bag.add_connection(t, kinds[k].__msgtype__, typestore=store) for t, k in topics.items()
        ]
        for time, left, right, x, y, yaw in ROWS:
            header = kinds["Header"](kinds["Time"](*divmod(round((time + 9) * 1e9), 10**9)), "")
            joints = kinds["JointState"](
                header, HEADER.split(",")[1:3], np.array([left, right]), np.zeros(0), np.zeros(0)
            )
            pose = kinds["Pose"](
                kinds["Point"](x, y, 0),
                kinds["Quaternion"](0, 0, math.sin(yaw / 2), math.cos(yaw / 2)),
            )
            for out, message in zip(
                outs, (joints, kinds["PoseStamped"](header, pose)), strict=True
            ):
                bag.write(
                    out, round((time + 9) * 1e9), store.serialize_cdr(message, message.__msgtype__)
                )
    log = load_log(tmp_path / "bag", CHASSIS)
    assert np.column_stack((log.time - 9, log.joints, log.truth)) == pytest.approx(ROWS, abs=1e-6)


@given(st.lists(st.floats(), min_size=2, max_size=2))
def test_the_quick_number_format_keeps_ten_digits(tmp_path, values):
    write_table(
        tmp_path / "t.csv", "", "%d", [np.arange(2)], np.array([values, (0.99999999999, -1e-5)])
    )
    expected = np.array([(0, *values), (1, 1, -1e-5)])
    np.testing.assert_allclose(
        np.loadtxt(tmp_path / "t.csv", delimiter=","), expected, rtol=1e-9, atol=1e-89
    )
