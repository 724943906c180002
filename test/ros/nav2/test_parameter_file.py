"""The robot that a Nav2 parameter file describes."""

import pytest
import yaml

from tom_planner import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.ros.nav2.parameter_file import Nav2File
from tom_planner.settings import settings_of


def content(controller=None, costmap=None, smoother=None, **server):
    return {
        "controller_server": {"ros__parameters": {"FollowPath": controller or {}, **server}},
        "local_costmap": {"local_costmap": {"ros__parameters": costmap or {}}},
        "velocity_smoother": {"ros__parameters": smoother or {}},
    }


def read(*parts, distribution="jazzy", **server):
    ours = Nav2File(content(*parts, **server)).planner_parameters(distribution)
    PlannerConfig(**{name: ours[name] for name in ours.keys() & settings_of(PlannerConfig).keys()})
    return ours


def test_mppi_s_limits_are_held_to_the_smoother_s():
    mppi = {"plugin": "nav2_mppi_controller::MPPIController", "vx_max": 0.9, "wz_max": 1.2}
    mppi |= {"ax_max": 0.7, "ax_min": -4.0, "az_max": 99.0, "motion_model": "DiffDrive"}
    smoother = {"max_velocity": [0.8, 0.0, 2.0], "max_accel": [2.5, 0.0, 99.0]}
    checker = {"xy_goal_tolerance": 0.1, "yaw_goal_tolerance": 6.28}
    progress = {"required_movement_radius": 0.2, "movement_time_allowance": 15}
    server = {"goal_checker_plugins": ["tight"], "tight": checker, "progress_checker": progress}
    assert read(mppi, {"robot_radius": 0.22}, smoother, **server) == {
        "robot_radius": 0.23,
        "max_speed": 0.8,
        "max_reverse_speed": 0.35,
        "max_lateral_speed": 0.0,
        "max_turn_rate": 1.2,
        "max_accel": 0.7,
        "max_decel": 2.5,
        "max_turn_accel": 50.0,
        "goal_tolerance": 0.1,
        "heading_tolerance": 3.15,
        "progress_radius": 0.2,
        "progress_timeout": 15.0,
        "stamped_cmd_vel": False,
    }


@pytest.mark.parametrize(
    ("controller", "expected"),
    [
        ({"max_vel_x": 0.26, "min_vel_x": 0.0}, {"max_speed": 0.26, "max_reverse_speed": 0}),
        ({"vx_min": 0.1}, {"max_reverse_speed": 0}),
        ({"desired_linear_vel": 0.4}, {"max_speed": 0.4, "max_reverse_speed": 0}),
        ({"primary_controller": {"vx_max": 0.3}}, {"max_speed": 0.3}),
        ({"max_vel_y": 0.2}, {"motion_model": "omni", "max_lateral_speed": 0.2}),
        ({"motion_model": "Omni", "vy_max": 0.6}, {"max_lateral_speed": 0.4}),
        (
            {"motion_model": "Ackermann", "AckermannConstraints": {"min_turning_r": 0.9}},
            {"motion_model": "ackermann", "min_turning_radius": 0.9},
        ),
        (
            {"motion_model": "base", "base": {"plugin": "mppi::OmniMotionModel"}},
            {"motion_model": "omni"},
        ),
    ],
)
def test_other_controllers_and_bases(controller, expected):
    assert read(controller, {}, {"max_velocity": [1, 0.4, 2]}).items() >= expected.items()


def test_a_footprint_outranks_the_radius_and_is_padded():
    costmap = {"robot_radius": 0.1, "footprint_padding": 0.05}
    ours = read({}, costmap | {"footprint": "[ [0.3, 0.2], [-0.3, 0.0], [0.3, -0.2] ]"})
    assert yaml.safe_load(ours["footprint"]) == [[0.35, 0.25], [-0.35, 0], [0.35, -0.25]]
    assert read({}, costmap | {"footprint": "[]"})["robot_radius"] == 0.15


@pytest.mark.parametrize(
    ("distribution", "given", "expected"),
    [
        ("humble", True, False),
        ("jazzy", None, False),
        ("jazzy", True, True),
        ("kilted", None, True),
        ("kilted", False, False),
    ],
)
def test_the_command_has_the_type_that_the_smoother_takes(distribution, given, expected):
    ours = read({}, {}, {"enable_stamped_cmd_vel": given}, distribution=distribution)
    assert ours["stamped_cmd_vel"] is expected


def test_sections_are_found_under_a_namespace_and_wildcards():
    nested = {"/robot1": content({"vx_max": 0.3}), "/robot2": content({"vx_max": 0.4})}
    nested["/**"] = {"ros__parameters": {"enable_stamped_cmd_vel": True}}
    ours = Nav2File(nested, "robot1").planner_parameters("jazzy")
    assert (ours["max_speed"], ours["stamped_cmd_vel"]) == (0.3, True)
    assert Nav2File({"/**": content()}, "robot1").names("controller_server")


def test_the_lasers_and_filters_in_use_are_found():
    sources = {"observation_sources": "front rear depth", "front": {"topic": "/front"}}
    sources |= {"rear": {"topic": "rear"}, "depth": {"topic": "d", "data_type": "PointCloud2"}}
    costmap = {"plugins": ["voxels"], "voxels": sources, "filters": ["on", "off"]}
    costmap["unused"] = {"observation_sources": "a", "a": {"topic": "unused"}}
    costmap["on"] = {"filter_info_topic": "zones"}
    costmap["off"] = {"filter_info_topic": "old_zones", "enabled": False}
    assert Nav2File(content({}, costmap)).scan_topics() == ["/front", "rear"]
    assert read({}, costmap)["filter_info_topics"] == ["zones"]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ([], "no controller_server"),
        (content({"vx_max": "fast"}), "vx_max must be a number, not 'fast'"),
        (content({}, {"footprint": "[[1, 2]]"}), "footprint"),
        (content({}, {}, {"max_velocity": 0.5}), "max_velocity must be three numbers"),
    ],
)
def test_what_cannot_be_read_is_named(file, words):
    with pytest.raises(InputError, match=words):
        Nav2File(file).planner_parameters("jazzy")
