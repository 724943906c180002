"""The node's files replace neither its inputs nor each other."""

import pytest
from ros.processes import Process, executable


@pytest.mark.parametrize(
    ("parameters", "line"),
    [
        ({"belief_file": "kept", "report_file": "link"}, "another output, belief_file"),
        ({"calibration": "kept", "report_file": "link"}, "is an input"),
        ({"belief_file": "params.yaml"}, "is an input"),
    ],
)
def test_a_clash_is_named_and_nothing_is_written(ros, tmp_path, parameters, line):
    contents = {"kept": "kept", "params.yaml": "/**:\n  ros__parameters:\n    shadow: true\n"}
    for name, text in contents.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link").symlink_to("kept")
    words = [executable("planner"), "--ros-args", "--params-file", str(tmp_path / "params.yaml")]
    for name, file in parameters.items():
        words += ["-p", f"{name}:={tmp_path / file}"]
    planner = Process(words, tmp_path / "log")
    assert planner.end() == 1 and line in planner.output
    assert {name: (tmp_path / name).read_text() for name in contents} == contents
