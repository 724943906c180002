"""The node in controller_server's place, under the calls that Nav2's other nodes make."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from nav2_msgs.action import FollowPath
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Path
from ros import sensors
from ros.bench import OPEN_FLOOR, PERIOD
from ros.nav2.client import ABORTED, CANCELED, SUCCEEDED, Client, line
from ros.processes import FAULTY

from tom_planner import OccupancyMap
from tom_planner.ros import messages
from tom_planner.ros.inlets import latched
from tom_planner.ros.nav2.long_paths import quick_follow_path
from tom_planner.simulation.scenarios.scenario import PersonSpec

STILL = (0.0, 0.0)
CODES = FollowPath.Result
FAR = line((0, 0), (30, 0))


def controller(bench, scenario=OPEN_FLOOR, **parameters):
    bench.reset(scenario, nav2_role="controller", **parameters)
    client = Client(bench, "follow_path")
    bench.connect()
    return client


def under_way(client):
    handle = client.follow(FAR)
    client.bench.connect(lambda _: client.bench.world.robot.linear > 0.5)
    return handle


def signs_off(bench):
    """One zero after the last command that moved, and then nothing."""
    bench.wait_for(lambda: bench.command == STILL)
    return bench.falls_silent() and bench.commands[-2][0] > 0.3


def test_a_path_that_is_planned_again_each_second_is_driven_in_one_motion(bench):
    walker = PersonSpec("1", "blind", ((8, 1.6), (-9, 1.6)), speed=1.0)
    client = controller(bench, replace(OPEN_FLOOR, people=(walker,)))
    handles, actions = [client.follow(line((0, 0), (7, 0)))], []
    bench.connect(lambda _: bench.world.robot.linear > 0.1)
    while bench.world.robot.x < 5.5:
        actions += bench.run(10)
        handles.append(client.follow(line((bench.world.robot.x, bench.world.robot.y), (7, 0))))
        assert len(handles) < 15
    assert min(action.linear for action in actions[10:]) > 0.5
    status, result = client.outcome(handles[-1], steps=80)
    assert (status, result.error_code) == (SUCCEEDED, 0)
    assert math.dist((bench.world.robot.x, bench.world.robot.y), (7, 0)) < 0.3
    for status, result in map(client.outcome, handles[:-1]):
        assert (status, result.error_code) == (ABORTED, 0)
    assert bench.falls_silent() and bench.command == STILL

    distances = [feedback.distance_to_goal for feedback in client.feedback]
    assert max(distances) > 6 and distances[-1] < 0.5 and max(np.diff(distances)) < 0.2
    assert max(feedback.speed for feedback in client.feedback) == pytest.approx(1, abs=0.1)
    bench.run(30)
    beliefs = bench.heard["tom_planner/belief"]
    assert [met.person for belief in beliefs for met in belief.encounters] == ["1"]


def test_without_a_goal_it_is_silent_and_deaf_to_goal_pose_and_plan(bench):
    client = controller(bench)
    goals = bench.advertise("goal_pose", type(messages.goal(bench.header(), 0, 0)))
    plans = bench.advertise("plan", Path)
    bench.sensors["goal_pose"] = lambda: messages.goal(bench.header(), 5, 0)
    bench.sensors["plan"] = lambda: messages.path(bench.header(), FAR[:20])
    assert {action.status for action in bench.run(5)} == {"idle"}
    assert not bench.commands
    under_way(client)
    assert goals.get_subscription_count() == plans.get_subscription_count() == 0


def test_a_cancelled_goal_ends_with_one_zero(bench):
    client = controller(bench)
    handle = under_way(client)
    assert client.cancel(handle)
    assert client.outcome(handle)[0] == CANCELED  # with no step in between
    assert signs_off(bench)
    assert bench.step().status == "idle"
    under_way(client)


def test_each_failure_has_its_code(bench):
    client = controller(bench, fault_timeout=1.0)
    for points, frame, code, words in [
        ([], "map", CODES.INVALID_PATH, "empty"),
        ([(0, 0), (math.nan, 1), (2, 0)], "map", CODES.INVALID_PATH, "finite"),
        (FAR, "nowhere", CODES.TF_ERROR, "nowhere"),
    ]:
        replaced = under_way(client)
        status, result = client.outcome(client.follow(points, frame), steps=15)
        assert (status, result.error_code) == (ABORTED, code)
        assert words in result.error_msg
        assert client.outcome(replaced)[0] == ABORTED
        assert bench.falls_silent() and bench.command == STILL

    handle = under_way(client)
    del bench.sensors["odom"]
    status, result = client.outcome(handle, steps=25)
    assert (status, result.error_code) == (ABORTED, CODES.CONTROLLER_TIMED_OUT)
    assert result.error_msg.startswith("odom: ")


def test_wheels_that_get_nowhere_fail_even_though_the_path_is_sent_again(bench):
    client = controller(bench, progress_timeout=2.0)
    bench.sensors["odom"] = lambda: messages.odometry(bench.header(), OPEN_FLOOR.start)
    client.follow(FAR)
    bench.run(15)
    status, result = client.outcome(client.follow(FAR), steps=15)
    assert (status, result.error_code) == (ABORTED, CODES.FAILED_TO_MAKE_PROGRESS)
    retry = client.follow(FAR)  # at once, as Nav2's tree does: it has its full time
    bench.run(15)
    bench.spin(0.1)
    assert not retry.future.done()


def test_waiting_for_a_person_is_no_failure_until_the_patience_ends(bench):
    cells = np.full((40, 120), 100, np.int8)
    cells[14:26, 1:-1] = 0
    corridor = OccupancyMap(cells, 0.1, (-2.0, -2.0, 0.0))
    people = (PersonSpec("1", "standing", ((4, 0),)),)
    scenario = replace(OPEN_FLOOR, map=corridor, people=people)
    client = controller(bench, scenario, progress_timeout=1.0, people_patience=4.0)
    bench.send("map", messages.grid(bench.header(), corridor))
    bench.connect(lambda action: bench.spin(0.05) or True)
    began = bench.steps
    status, result = client.outcome(client.follow(line((0, 0), (8, 0))), steps=200)
    assert (status, result.error_code) == (ABORTED, CODES.PATIENCE_EXCEEDED)
    assert (bench.steps - began) * PERIOD > 4
    assert bench.world.contacts == 0


def test_the_bond_and_the_goal_last_only_while_the_node_is_active(bench):
    client = controller(bench)
    beats = bench.listen("bond", "bond/Status")
    handle = under_way(client)
    bench.wait_for(lambda: len(beats) > 2)
    assert {(beat.id, beat.active) for beat in beats} == {("tom_planner", True)}
    bench.connect(lambda _: bench.world.robot.linear > 0.5)

    assert bench.transition("deactivate")
    status, result = client.outcome(handle)
    assert status == ABORTED and "deactivated" in result.error_msg
    assert signs_off(bench)
    bench.wait_for(lambda: not beats[-1].active)
    assert not client.follow(FAR).accepted
    ended = len(beats)
    bench.spin(0.25)
    assert len(beats) == ended

    assert bench.transition("activate")
    bench.wait_for(lambda: beats[-1].active)
    assert len({beat.instance_id for beat in beats}) == 2
    assert bench.connect().status == "idle"
    assert bench.falls_silent()


def test_the_path_of_a_client_that_vanishes_is_finished_and_the_next_is_served(bench):
    client = controller(bench)
    client.follow(line((0, 0), (2, 0)))
    bench.connect(lambda action: action.linear > 0)
    bench.action_clients.pop().destroy()
    bench.until(lambda action: action.status == "arrived")
    assert bench.falls_silent() and bench.command == STILL
    client = Client(bench, "follow_path")
    assert client.outcome(client.follow([(3, 0)]), steps=80)[0] == SUCCEEDED


def test_nav2_is_answered_while_a_step_hangs(start, tmp_path):
    bench = start(command=[sys.executable, "-c", FAULTY], nav2_role="controller")
    client, beats = Client(bench, "follow_path"), bench.listen("bond", "bond/Status")
    bench.connect()
    first = under_way(client)
    (tmp_path / "hang").touch()
    assert bench.step(0.2) is None
    beats.clear()
    second = client.follow(FAR)
    assert client.outcome(first)[0] == ABORTED
    bench.call("local_costmap/clear_entirely_local_costmap", ClearEntireCostmap)
    assert client.cancel(second) and client.outcome(second)[0] == CANCELED
    bench.wait_for(lambda: beats and bench.command == STILL)
    bench.spin(0.1)
    sent = len(bench.commands)
    (tmp_path / "hang").unlink()
    bench.connect(lambda action: action.status == "idle")
    assert len(bench.commands) == sent  # not even the command that was being planned


def test_the_costmap_and_the_footprint_are_in_odom(bench):
    scenario = replace(OPEN_FLOOR, people=(PersonSpec("1", "standing", ((-1.2, 0),)),))
    outline = "[[0.5, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.5, -0.2]]"
    bench.reset(scenario, nav2_role="controller", footprint=outline)
    sensors.Localised(bench)
    bench.sensors["scan"] = lambda: sensors.scan(bench, [(0, 1.2, 0.2)])
    grids = bench.listen("local_costmap/costmap_raw", "nav2_msgs/Costmap", latched())
    outlines = bench.listen("local_costmap/published_footprint", "geometry_msgs/PolygonStamped")

    def in_odom(x, y):
        return sensors.from_robot(sensors.Localised.ORIGIN, x, y)

    def cost(x, y):
        about, (x, y) = grids[-1].metadata, in_odom(x, y)
        row = int((y - about.origin.position.y) / about.resolution)
        column = int((x - about.origin.position.x) / about.resolution)
        return np.reshape(grids[-1].data, (about.size_y, about.size_x))[row, column]

    bench.connect(lambda _: grids and outlines and cost(0, 1.0) == cost(-1.2, 0) == 254)
    assert (cost(0, 0), cost(0, 0.87), cost(0, -1), cost(1.2, 0)) == (0, 253, 0, 0)
    assert grids[-1].header.frame_id == outlines[-1].header.frame_id == "odom"
    corners = [(point.x, point.y) for point in outlines[-1].polygon.points]
    assert len(corners) == 4
    assert min(math.dist(corner, in_odom(0.5, -0.2)) for corner in corners) < 1e-3


def test_long_paths_are_taken_the_quick_way():
    assert quick_follow_path() is not FollowPath
