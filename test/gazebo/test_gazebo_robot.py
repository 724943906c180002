import cmath
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from tom_planner.config import PlannerConfig
from tom_planner.simulation.conditions import BaseSpec, LaserSpec
from tom_planner.simulation.gazebo.robot import robot
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import RobotState

OPEN = Scenario(title="open", start=RobotState(0, 0, 0), goal=(4, 0))


def built(**changes):
    return ElementTree.fromstring(robot(replace(OPEN, **changes)))


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_it_is_built_to_the_planners_limits():
    model = built(config=PlannerConfig(robot_radius=0.2, max_accel=0.7))
    assert model.findtext("link/collision[@name='body']//radius") == "0.2"
    assert model.findtext(".//max_linear_acceleration") == "0.7"
    model = built(config=PlannerConfig(max_accel=0.7, max_decel=2))
    assert model.findtext(".//min_linear_acceleration") == "-2"


def test_a_polygon_is_its_body():
    corners = [[0.7, 0.25], [-0.4, 0.25], [-0.4, -0.25], [0.7, -0.25]]
    model = built(config=PlannerConfig(footprint=str(corners)))
    points = model.iterfind("link/collision[@name='body']//point")
    assert [numbers(point, ".") for point in points] == corners


def test_mecanum_rollers_hold_where_the_drive_expects():
    model = built(config=PlannerConfig(motion_model="omni", max_lateral_speed=0.5))
    # MecanumDrive turns these wheels forwards, or backwards, to move left.
    signs = {"front_left": -1, "front_right": 1, "back_left": 1, "back_right": -1}
    for name, sign in signs.items():
        joint = model.find(f"joint[@name='{model.findtext(f'plugin/{name}_joint')}']")
        wheel = model.find(f"link[@name='{joint.findtext('child')}']")
        x, y, _ = numbers(wheel, ".//fdir1")
        assert y / x == pytest.approx(sign)
        x, y, *_ = numbers(wheel, "pose")
        assert (x > 0, y > 0) == ("front" in name, "left" in name)
        assert [2 * abs(x)] == numbers(model, "plugin/wheelbase")


def test_slipping_wheels_give_the_odometry():
    model = built(base=BaseSpec(slip=0.2))
    true_radius = numbers(model, "link[@name='left_wheel']//radius")[0]
    assert true_radius / numbers(model, "plugin/wheel_radius")[0] == pytest.approx(0.8)
    assert [p.findtext("odom_topic") for p in model.iter("plugin")] == ["/odom", "/true_odom"]
    assert [p.findtext("odom_topic") for p in built().iter("plugin")] == [None, "/odom"]


def test_the_laser_is_the_scenarios():
    laser = built(laser=LaserSpec(beams=90, fov=2, range=5, noise=0.02)).find(".//lidar")
    tags = ("samples", "min_angle", "max_angle", "max", "stddev")
    assert [laser.findtext(f".//{tag}") for tag in tags] == ["90", "-1", "1", "5", "0.02"]
    all_round = built().find(".//lidar")
    step = 2 * numbers(all_round, ".//max_angle")[0] / 359
    assert step == pytest.approx(cmath.tau / 360)
