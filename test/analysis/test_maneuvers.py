import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.data import ROOT

from robot_kinematics import Limits, Pose, Twist, load_behavior, load_maneuvers, load_robot
from robot_kinematics.analysis import prove, run_exactly
from robot_kinematics.analysis.maneuver import (
    Band,
    Claim,
    Condition,
    Maneuvers,
    Polygon,
    Ring,
    State,
)
from robot_kinematics.behaviors import Arbiter
from robot_kinematics.sim import SimSettings, Simulation

ENTERS, LEAVES = Condition("eye", "zone", True), Condition("eye", "zone", False)
WALL = Band(2 + 0j, -math.pi / 2, 0.0)
VERDICTS = {
    "line_follower": "proved",
    "wide_curve": "proved",
    "find_dock": "proved",
    "tight_curve": "refuted",
}


@pytest.mark.parametrize(
    ("twist", "eye", "region", "seconds"),
    [
        (Twist(0.5), 0j, WALL, 4),
        (Twist(0.5, 0, 1e-13), 0j, WALL, 4),
        (Twist(-0.5), 0j, WALL, math.inf),
        (Twist(), 0j, WALL, math.inf),
        (Twist(0, 0, -1), 4j, WALL, math.pi / 6),
        (Twist(2, 0, 1), 0j, WALL, math.pi / 2),
        (Twist(1.999, 0, 1), 0j, WALL, math.inf),
        (Twist(1), 0j, Ring(3 + 1j, 0, 1), 3),
        (Twist(1, 0, 1), 0j, Ring(3j, 0, 1), math.pi),
        (Twist(1), 0j, Ring(0j, 2, 3), 2),
        (Twist(1, 1), 0j, Polygon(np.array([(1, 2), (3, 2), (3, 3), (1, 3.0)])), 2),
    ],
)
def test_event_times(twist, eye, region, seconds):
    maneuvers = Maneuvers({"eye": eye}, {"zone": region}, {"go": State(twist, ())})
    run = run_exactly(maneuvers, Pose(), watch=ENTERS)
    assert (run.time if run.ending == "watched" else math.inf) == pytest.approx(seconds, abs=1e-6)


def test_endless_switching_is_reported():
    states = {"in": State(Twist(1), ((ENTERS, "out"),)), "out": State(Twist(-1), ((LEAVES, "in"),))}
    run = run_exactly(Maneuvers({"eye": 0j}, {"zone": WALL}, states), Pose())
    assert (run.ending, run.time) == ("zeno", pytest.approx(2))


def test_the_stepped_run_converges_to_the_exact_one():
    robot, start, errors = (
        replace(load_robot("differential"), limits=Limits(), sensors=()),
        Pose(0, 0.003, 0.05),
        [],
    )
    exact = run_exactly(load_maneuvers("line_follower"), start, seconds=1.5).pose
    for rate in (40, 400, 4000):
        arbiter = Arbiter(robot, behavior=load_behavior("line_follower").behavior)
        pose = (
            Simulation(robot, start=start, settings=SimSettings(rate=rate), arbiter=arbiter)
            .run(1.5)
            .pose
        )
        errors.append(math.dist(pose, exact))
    assert errors[2] < errors[1] / 3 < errors[0] / 9


@pytest.mark.parametrize(
    "path", sorted((ROOT / "config/maneuvers").iterdir()), ids=lambda path: path.stem
)
def test_bundled_claims(cli, tmp_path, path):
    result = cli("prove", path, "--json", "--plot", tmp_path / "p.png")
    report = json.loads(result.stdout)
    assert (report["verdict"], result.returncode) == (
        VERDICTS[path.stem],
        VERDICTS[path.stem] != "proved",
    )
    if "start" in report:
        assert "nose leaves lane" in cli("prove", path, "--replay", *report["start"]).stdout


def test_the_work_limit_gives_unknown():
    assert prove(load_maneuvers("line_follower"), work_limit=100_000).verdict == "unknown"


def test_a_failure_too_narrow_to_sample_is_not_proved():
    claim = Claim(Pose(0, -1, 0), Pose(0, 1, 0), ENTERS, None)
    states = {
        "go": State(Twist(1), ((Condition("eye", "end", True), "stop"),)),
        "stop": State(Twist(), ()),
    }
    maneuvers = Maneuvers(
        {"eye": 0j}, {"zone": Ring(1 + 0.123456j, 0, 1e-7), "end": WALL}, states, claim
    )
    assert prove(maneuvers, 1_000_000).verdict != "proved"


@settings(max_examples=6)
@given(st.sampled_from(["line_follower", "wide_curve"]), st.floats(0.04, 0.12), st.floats(0.4, 1.5))
def test_no_sampled_run_contradicts_a_proof(name, half_width, turn_rate):
    base = load_maneuvers(name)
    lane = (
        Band(0j, 0, -half_width, half_width)
        if name == "line_follower"
        else Ring(0.15 + 1.5j, 1.5 - half_width, 1.5 + half_width)
    )
    states = {
        n: State(Twist(0.2, 0, math.copysign(turn_rate, s.twist.w)), s.exits)
        for n, s in base.states.items()
    }
    maneuvers = replace(base, regions={**base.regions, "lane": lane}, states=states)
    verdict, claim = prove(maneuvers, 3_000_000), base.claim
    starts = (
        [verdict.start]
        if verdict.start
        else np.random.default_rng(1).uniform(claim.low, claim.high, (15, 3))
    )
    failures = [
        run_exactly(maneuvers, Pose(*start), most=200, watch=claim.condition).ending == "watched"
        for start in starts
    ]
    assert verdict.verdict == "unknown" or any(failures) == (verdict.verdict == "refuted")
