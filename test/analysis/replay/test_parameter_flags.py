import argparse

import pytest

from tom_planner.commands.parameters import add_parameter_arguments, read_parameters
from tom_planner.errors import InputError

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
