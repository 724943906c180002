"""What the node sends: commands for any base, and the reasons for them."""

from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from ros.bench import OPEN_FLOOR, PERIOD
from std_srvs.srv import Trigger

from tom_planner import PlannerConfig, RobotState
from tom_planner.ros import drawing, messages
from tom_planner.types import Decision


def test_an_omnidirectional_base_is_driven_sideways_and_the_step_is_explained(bench):
    base = {"motion_model": "omni", "max_lateral_speed": 0.6}
    scenario = replace(OPEN_FLOOR, goal=(0, 1.5), goal_yaw=0.0, config=PlannerConfig(**base))
    bench.reset(scenario, **base, command_latency=0.05)
    explained = bench.listen("tom_planner/explanation", "tom_planner/Explanation")
    health = bench.listen("diagnostics", "diagnostic_msgs/DiagnosticArray")
    bench.connect(lambda _: explained)
    bench.send_goal()
    action = bench.connect(lambda _: bench.lateral > 0.25)
    bench.wait_for(lambda: explained[-1].header.stamp == action.header.stamp)
    last = explained[-1]
    assert last.lateral >= bench.lateral and last.latency == pytest.approx(0.05)
    assert len(last.terms) == len(last.costs) and "time" in last.terms
    bench.until(lambda action: action.status == "arrived")
    assert bench.world.arrived

    def latencies():
        values = (entry for message in health for entry in message.status[0].values)
        return [entry.value for entry in values if entry.key == "latency (s)"]

    bench.wait_for(lambda: "0.05" in latencies())


def test_an_explanation_pairs_each_term_with_its_cost():
    decision = Decision(1.0, 0.0, "driving", costs={"time": 0.5, "walls": 2.0}, subject="7")
    told = messages.explanation(messages.header(1), decision)
    assert (dict(zip(told.terms, told.costs, strict=True)), told.subject) == (decision.costs, "7")


def test_a_lower_top_speed_and_a_cancellation_brake_within_the_limit(bench):
    bench.reset(max_decel=0.5)
    bench.drive()
    bench.until(lambda _: bench.command[0] > 0.95)
    earlier = len(bench.commands) - 1
    assert bench.set(max_speed=0.5).successful
    bench.until(lambda _: bench.command[0] < 0.51)
    assert bench.call("cancel", Trigger).success
    bench.until(lambda _: bench.command == (0, 0))
    speeds = [linear for linear, _ in bench.commands[earlier:]]
    assert min(np.diff(speeds)) == pytest.approx(-0.5 * PERIOD, abs=1e-3)


def test_a_base_that_takes_the_other_type_is_named(start):
    bench = start(remappings=["cmd_vel:=wheels"])
    bench.node.create_subscription(Twist, "wheels", print, 1)
    warning = (
        f"{bench.namespace}/bench takes Twist, and hears nothing: set stamped_cmd_vel to false"
    )
    bench.wait_for(lambda: warning in bench.planner.output)


def test_markers_show_the_footprint_and_the_q_values_that_decided():
    config = PlannerConfig(footprint="[[1, 0], [0, 0.3], [0, -0.3]]")
    values = {"hold": -3.0, "bear left": -1.254}
    decision = Decision(1.0, 0.0, "driving", action="bear left", q_values=values)
    drawn = drawing.markers(messages.header(1), decision, RobotState(2, 0, np.pi / 2), config)
    (outline,) = (marker for marker in drawn.markers if marker.points)
    corners = [(round(point.x, 6), round(point.y, 6)) for point in outline.points]
    assert corners == [(2, 1), (1.7, 0), (2.3, 0), (2, 1)]
    (label,) = (marker for marker in drawn.markers if marker.ns == "q_values")
    assert label.text == "bear_left:-1.25*\nhold:-3.00"
