import pytest
import yaml
from support.data import ROOT

from robot_kinematics import InputError
from robot_kinematics.bringup.description import describe
from robot_kinematics.bringup.options import GraphOptions
from robot_kinematics.cli.common import parameter_entry


def parameters(folder, *words, **options):
    graph = describe(GraphOptions(**options), False, folder, parameter_entry(words).named())
    sections = yaml.safe_load((folder / "parameters.yaml").read_text())
    return graph, {node: section["ros__parameters"] for node, section in sections.items()}


def test_the_example_file_applies_under_a_namespace_and_flags_win(tmp_path):
    example = str(ROOT / "config/examples/parameters.yaml")
    graph, values = parameters(
        tmp_path, "device=007", params_file=example, namespace="a/b", nodes=("arbiter",)
    )
    assert [process.module for process in graph.processes] == ["arbiter"]
    assert (
        values["/a/b/hardware_bridge"]["device"],
        values["/a/b/controller"]["allow_reverse"],
    ) == ("007", False)
    assert values["/a/b/arbiter"]["joystick.priority"] == 150
    assert ("/tf", "tf") in graph.remappings


@pytest.mark.parametrize(
    ("words", "localize", "frame"),
    [
        ([], False, "odom"),
        ([], True, "map"),
        (["odom_frame=wheels"], False, "wheels"),
        (["map_frame=site"], True, "site"),
    ],
)
def test_the_view_is_fixed_to_the_map_only_beside_the_localizer(tmp_path, words, localize, frame):
    graph, _ = parameters(tmp_path, *words, localize=localize)
    assert graph.fixed_frame == frame


@pytest.mark.parametrize(
    ("words", "options", "message"),
    [
        (["k_rhoo=1"], {}, "Did you mean 'k_rho'"),
        (["timeout=-1"], {}, "Give 0.02 to 10"),
        ([], {"driver": "ardiuno"}, "Did you mean 'arduino'"),
        ([], {"namespace": "1 2"}, "letters"),
        ([], {"nodes": ("bridge",)}, "hardware_bridge"),
    ],
)
def test_a_slip_is_caught_before_any_node_starts(tmp_path, words, options, message):
    with pytest.raises(InputError, match=message):
        parameters(tmp_path, *words, **options)
