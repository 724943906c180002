"""The lifecycle, the parameters, shadow mode and the saved belief."""

from pathlib import Path

import pytest
from ament_index_python import get_package_share_directory
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.srv import DescribeParameters
from ros.bench import DEFAULTS
from ros.processes import Process, executable, ros_arguments
from std_srvs.srv import Trigger

from tom_planner.inputs.belief_file import load_belief, save_belief
from tom_planner.reasoning import GammaBelief

CONFIG = Path(get_package_share_directory("tom_planner"), "config")
STILL = (0.0, 0.0)


def test_deactivation_stops_the_robot_until_it_is_activated(bench):
    bench.reset(input_timeout=10)
    bench.drive()
    assert bench.transition("deactivate")
    assert bench.wait_for(lambda: bench.command == STILL, seconds=5)
    assert bench.falls_silent()
    assert bench.transition("activate")
    bench.connect(lambda _: bench.command != STILL)


def test_a_transition_that_is_not_allowed_is_refused(bench):
    bench.reset()
    again = Transition(id=Transition.TRANSITION_ACTIVATE)
    assert not bench.call("change_state", ChangeState, transition=again).success
    assert bench.state == "active"


def test_a_managed_node_with_the_parameter_file(start):
    bench = start(file=CONFIG / "planner.yaml", autostart=False, max_sped=2, ignored_ids=[0, 7])
    assert bench.state == "unconfigured"
    assert not bench.call("cancel", Trigger).success
    given = {"autostart": False, "ignored_ids": ("0", "7")}
    expected = {k: list(v) if isinstance(v, tuple) else v for k, v in (DEFAULTS | given).items()}
    assert bench.values(DEFAULTS) == expected
    assert "there is no parameter max_sped; did you mean max_speed?" in bench.planner.output

    assert bench.set(people_type="absent_msgs/People").successful
    assert not bench.transition("configure")
    assert bench.set(people_type="", scan_topics=["no name!"]).successful
    assert not bench.transition("configure")
    assert bench.set(scan_topics=[""]).successful
    assert bench.transition("configure") and bench.transition("activate")
    bench.drive()
    assert bench.wait_for(lambda: bench.node.count_subscribers(f"{bench.namespace}/scan") == 1)
    assert bench.transition("shutdown")
    bench.wait_for(lambda: bench.command == STILL)
    assert bench.state == "finalized"


@pytest.mark.parametrize("robot", ["turtlebot3", "turtlebot4"])
def test_a_turtlebot_keeps_to_its_speed_and_lets_go_of_cmd_vel(start, tmp_path, robot):
    bench = start(file=CONFIG / f"{robot}.yaml", belief_file=tmp_path / "belief.json")
    bench.drive()
    bench.run(10)
    assert 0.2 <= max(linear for linear, _ in bench.commands) <= 0.26
    assert "no parameter" not in bench.planner.output
    bench.call("cancel", Trigger)
    bench.run(12)
    assert bench.command == STILL
    assert bench.falls_silent()


def test_parameters_are_described_and_change_only_where_that_is_safe(bench):
    bench.reset()
    described = bench.call("describe_parameters", DescribeParameters, names=list(DEFAULTS))
    assert all(entry.description for entry in described.descriptors)
    (radius,) = described.descriptors[0].floating_point_range
    assert (radius.from_value, radius.to_value) == (0.02, 2.0)

    bench.drive()
    assert "unconfigured" in bench.set(robot_radius=0.5).reason
    for wrong in -1.0, 9, float("nan"), "fast":
        assert not bench.set(max_speed=wrong).successful
    assert bench.set(max_speed=0.4, max_accel=2).successful
    assert max(action.linear for action in bench.run(20)[10:]) == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize(
    ("parameters", "line"),
    [
        ({"max_speed": -1}, "max_speed must be from 0.05 to 5, not -1"),
        ({"file": "absent.yaml"}, "absent.yaml"),
        ({"belief_file": "."}, "not a regular file"),
    ],
)
def test_a_bad_start_gives_one_line(ros, tmp_path, parameters, line):
    planner = Process([executable("planner"), *ros_arguments("/bad", parameters)], tmp_path / "log")
    assert planner.end() == 1
    assert line in planner.output.splitlines()[-1]
    assert "Traceback" not in planner.output


def test_help_starts_no_node(ros, tmp_path):
    planner = Process([executable("planner"), "--help"], tmp_path / "log")
    assert planner.end() == 0
    assert planner.output.startswith("usage: planner")


def test_shadow_mode_publishes_all_but_the_command(bench):
    bench.reset(shadow=True)
    drawn = bench.listen("tom_planner/markers", "visualization_msgs/MarkerArray")
    bench.connect()
    bench.send_goal()
    bench.connect(lambda action: action.linear > 0 and drawn and bench.heard["tom_planner/belief"])
    assert not bench.commands
    assert bench.node.count_publishers(f"{bench.namespace}/cmd_vel") == 0

    assert bench.set(shadow=False).successful
    bench.connect(lambda _: bench.command != STILL)
    assert bench.set(shadow=True).successful
    bench.wait_for(lambda: bench.command == STILL)
    assert bench.falls_silent()


def test_the_belief_is_loaded_and_can_be_reset(bench, tmp_path):
    save_belief(file := tmp_path / "belief.json", GammaBelief(30.0, 20.0))
    bench.reset(belief_file=str(file), prior_shape=2.0)
    bench.connect(lambda _: bench.heard["tom_planner/belief"])
    assert (bench.belief.shape, bench.belief.rate, bench.belief.mean_level) == (30, 20, 1.5)
    assert bench.call("reset_belief", Trigger).success
    assert load_belief(file) == GammaBelief(2.0, 1.0)
    bench.until(lambda _: bench.belief.mean_level == 2, steps=3)


def test_a_damaged_belief_is_kept_aside_and_reported(bench, tmp_path):
    (file := tmp_path / "belief.json").write_text('{"version": 1, "sha')
    bench.reset(belief_file=str(file))
    health = bench.listen("diagnostics", "diagnostic_msgs/DiagnosticArray")
    bench.connect(lambda _: health and bench.heard["tom_planner/belief"])
    assert "belief.json.damaged-1" in health[-1].status[0].message
    assert (tmp_path / "belief.json.damaged-1").read_text() == '{"version": 1, "sha'
    assert bench.belief.mean_level == 1
