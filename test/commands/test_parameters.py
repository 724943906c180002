import argparse

import numpy as np
import pytest

from tom_planner.commands.parameters import add_parameter_arguments, read_parameters
from tom_planner.errors import InputError
from tom_planner.outline import parse_outline

NODE_FILE = """
amcl:
  ros__parameters: {max_speed: 4}
robot1:
  tom_planner:
    ros__parameters: {max_speed: 0.5, prior_rate: 1e-1, use_sim_time: true, ignored_ids: [me]}
/**:
  ros__parameters: {max_speed: 3.0, robot_radius: 0.2}
"""


def read(*words):
    parser = argparse.ArgumentParser()
    add_parameter_arguments(parser)
    return read_parameters(parser.parse_args(map(str, words)))


def test_flags_outrank_the_nodes_section_which_outranks_wildcards(tmp_path):
    (file := tmp_path / "params.yaml").write_text(NODE_FILE)
    config, inputs = read("--params", file)
    assert (config.max_speed, config.robot_radius, config.prior_rate) == (0.5, 0.2, 0.1)
    assert inputs.ignored_ids == ("me",)
    config, inputs = read("--params", file, "--set", "max_speed:=2", "--set", "ignored_ids=[1, b]")
    assert (config.max_speed, inputs.ignored_ids) == (2, ("1", "b"))


@pytest.mark.parametrize(
    ("flag", "reason"),
    [
        ("max_speed", "needs NAME=VALUE"),
        ("max_sped=1", "did you mean max_speed"),
        ("max_speed=99", "max_speed must be from 0.05 to 5"),
        ("max_speed=0,5", "max_speed must be a number"),
        ("max_level={", "max_level must be a whole number"),
    ],
)
def test_a_bad_flag_is_named(flag, reason):
    with pytest.raises(InputError, match=reason):
        read("--set", flag)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("max_speed: 1", "has no ros__parameters"),
        ("/**: {ros__parameters: {hierarchy: deep}}", "hierarchy must be one of"),
        ("{[", "not valid YAML"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, reason):
    (file := tmp_path / "params.yaml").write_text(text)
    with pytest.raises(InputError, match=f"params.yaml.*{reason}"):
        read("--params", file)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("/**: {ros__parameters: {max_sped: 1}}", "'max_sped' is ignored; did you mean max_speed"),
        ("tom_planner: {ros__parameters: {shadwo: true}}", "did you mean shadow"),
        ("tom_planner: {ros__parameters: {zzz: 1}}", "'zzz' is ignored$"),
        ("/**: {ros__parameters: {max_speed: 1, max_speed: 2}}", "given twice"),
        ("/**: {ros__parameters: {}, max_speed: 1}", "indent it under"),
        ("/**: {ros__parameters: {}}\ntom_planner: {ros_parameters: {}}", "mean ros__parameters"),
    ],
)
def test_a_key_that_has_no_effect_is_named(tmp_path, text, warning):
    (file := tmp_path / "params.yaml").write_text(text)
    with pytest.warns(UserWarning, match=warning):
        read("--params", file)


@pytest.mark.filterwarnings("error")
def test_joined_files_and_other_nodes_keys_raise_no_warning(tmp_path):
    more = "/**: {ros__parameters: {shadow: true, laser_model: beam, ignored_ids: [010]}}"
    (file := tmp_path / "params.yaml").write_text(
        NODE_FILE.replace(", ignored_ids: [me]", "") + more
    )
    config, inputs = read("--params", file)
    assert (config.robot_radius, inputs.ignored_ids) == (0.2, ("010",))


def test_the_burger_s_preset_holds_its_body_and_wheels(pytestconfig):
    config, _ = read("--params", pytestconfig.rootpath / "config/turtlebot3.yaml")
    corners = parse_outline(config.footprint)
    edges = np.roll(corners, -1) - corners
    for point in -0.102 + 0.07j, 0.038 + 0.07j, -0.033 + 0.089j, 0.033 + 0.089j:
        for side in point, point.conjugate():
            assert (edges.conj() * (side - corners)).imag.min() > -1e-12
    assert abs(corners).max() <= config.robot_radius
