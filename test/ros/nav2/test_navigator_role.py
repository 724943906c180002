"""The node with no Nav2 at all, under the calls that Nav2's clients make."""

import math
import signal
import sys
from dataclasses import replace

import numpy as np
import pytest
from lifecycle_msgs.srv import GetState
from nav2_msgs.srv import ClearEntireCostmap, ManageLifecycleNodes
from ros.bench import OPEN_FLOOR, PERIOD
from ros.nav2.client import ABORTED, CANCELED, SUCCEEDED, Client
from ros.processes import Process, ros_arguments
from std_srvs.srv import Trigger

from tom_planner import OccupancyMap
from tom_planner.ros import messages


def navigator(bench, name="navigate_to_pose", scenario=OPEN_FLOOR):
    bench.reset(scenario, nav2_role="navigator")
    client = Client(bench, name)
    bench.connect()
    return client


def under_way(client):
    handle = client.go_to(30, 0)
    client.bench.connect(lambda _: client.bench.world.robot.linear > 0.8)
    return handle


def seconds(duration):
    return duration.sec + duration.nanosec / 1e9


def position(bench):
    return bench.world.robot.x, bench.world.robot.y


def test_it_arrives_facing_the_way_asked_and_tells_how_far_it_is(bench):
    client, began = navigator(bench), bench.steps
    status, result = client.outcome(client.go_to(4, 0, 1.5), steps=150)
    assert (status, result.error_code) == (SUCCEEDED, 0)
    assert math.dist(position(bench), (4, 0)) < 0.3
    assert bench.world.robot.yaw == pytest.approx(1.5, abs=0.2)
    midway = min(client.feedback, key=lambda each: abs(each.current_pose.pose.position.x - 2))
    left = 4 - midway.current_pose.pose.position.x
    assert midway.current_pose.header.frame_id == "map"
    assert midway.distance_remaining == pytest.approx(left, abs=0.2)
    assert seconds(midway.estimated_time_remaining) == pytest.approx(left, rel=0.3)
    elapsed = seconds(client.feedback[-1].navigation_time)
    assert (bench.steps - began) * PERIOD / 2 < elapsed <= (bench.steps - began) * PERIOD


def test_it_drives_through_poses_given_from_where_the_robot_stood(bench):
    client = navigator(bench, "navigate_through_poses")
    poses, track = [(2, 0), (4, 1.5), (6, 0)], []
    handle = client.go_through(poses, "base_link")
    while not handle.future.done():
        track.append((bench.step().status, *position(bench), bench.world.robot.linear))
        assert len(track) < 300
    status, result = client.outcome(handle)
    assert status == SUCCEEDED and math.dist(position(bench), (6, 0)) < 0.3
    for pose in poses[:2]:
        _, x, y, speed = min(track, key=lambda entry: math.dist(entry[1:3], pose))
        assert math.dist((x, y), pose) < 0.7 and speed > 0.3
    assert [entry[0] for entry in track].count("arrived") == 1
    remaining = [feedback.number_of_poses_remaining for feedback in client.feedback]
    assert list(dict.fromkeys(remaining)) == [3, 2, 1]
    assert client.feedback[0].distance_remaining == pytest.approx(7, abs=0.6)
    if hasattr(result, "waypoint_statuses"):
        assert [entry.waypoint_status for entry in result.waypoint_statuses] == [1, 1, 1]


def test_a_cancelled_goal_ends_at_once_and_the_robot_brakes_within_its_limit(bench):
    client = navigator(bench)
    handle = under_way(client)
    assert client.cancel(handle) and client.outcome(handle)[0] == CANCELED
    speeds = [bench.world.robot.linear, *(action.linear for action in bench.run(14))]
    assert speeds[-1] == 0 and min(np.diff(speeds)) > -1.0 * PERIOD - 1e-3
    assert not client.cancel(handle)


def test_a_goal_is_aborted_by_whatever_takes_its_place(bench):
    client = navigator(bench)
    through = Client(bench, "navigate_through_poses")
    first = under_way(client)
    second = through.go_through([(20, 0), (30, 0)])
    assert client.outcome(first)[0] == ABORTED
    assert min(action.linear for action in bench.run(5)) > 0.5

    bench.send("goal_pose", messages.goal(bench.header(), 30, 1))
    bench.connect(lambda _: second.future.done())
    status, result = through.outcome(second)
    assert status == ABORTED and "goal_pose" in result.error_msg
    assert bench.run(3)[-1].status == "driving"

    assert client.cancel(client.go_to(-5, 0))  # both before the next step
    assert bench.step().status == "idle"

    third = under_way(client)
    assert bench.call("cancel", Trigger).success
    assert client.outcome(third)[0] == ABORTED
    assert bench.step().status == "idle"


def test_an_abort_gives_the_cause(bench):
    cells = np.zeros((60, 100), np.int8)
    cells[:, 50:52] = 100
    through = navigator(bench, "navigate_through_poses")
    client = Client(bench, "navigate_to_pose")
    bench.send("map", messages.grid(bench.header(), OccupancyMap(cells, 0.1, (-2.0, -3.0, 0.0))))
    bench.spin(0.2)
    status, result = client.outcome(client.go_to(6, 0), steps=100)
    assert (status, result.error_code) == (ABORTED, 208)
    assert result.error_msg.startswith("unreachable: ")
    status, result = client.outcome(client.go_to(1, 0, frame="nowhere"), steps=30)
    assert (status, result.error_code) == (ABORTED, getattr(result, "TF_ERROR", 202))
    assert bench.run(2)[-1].status == "idle"

    status, result = through.outcome(through.go_through([]), steps=3)
    assert status == ABORTED and result.error_code and "poses, not 0" in result.error_msg
    status, result = through.outcome(through.go_through([position(bench), (6, 0), (1, 0)]), 100)
    assert (status, result.error_code) == (ABORTED, 308)
    if hasattr(result, "waypoint_statuses"):
        assert [entry.waypoint_status for entry in result.waypoint_statuses] == [1, 3, 0]


def test_it_answers_for_the_navigator_and_its_manager(bench):
    def manage(command):
        name = "lifecycle_manager_navigation/manage_nodes"
        assert bench.call(name, ManageLifecycleNodes, command=command).success
        label = bench.call("bt_navigator/get_state", GetState).current_state.label
        return label, bench.call("lifecycle_manager_navigation/is_active", Trigger).success

    navigator(bench, scenario=replace(OPEN_FLOOR, goal=(3, 0)))
    commands = ManageLifecycleNodes.Request
    assert manage(commands.STARTUP) == ("active", True)
    assert manage(commands.PAUSE) == ("inactive", False)
    assert manage(commands.RESUME) == ("active", True)
    assert manage(commands.RESET) == ("unconfigured", False)
    assert manage(commands.STARTUP) == ("active", True)
    for kind in "local", "global":
        bench.call(f"{kind}_costmap/clear_entirely_{kind}_costmap", ClearEntireCostmap)


def test_a_client_hears_that_the_node_has_ended(start):
    bench = start(nav2_role="navigator")
    client = Client(bench, "navigate_to_pose")
    bench.connect()
    handle = under_way(client)
    assert bench.planner.end(signal.SIGINT) == 0
    assert client.outcome(handle)[0] == ABORTED
    assert "Traceback" not in bench.planner.output


def test_a_role_without_nav2_s_messages_gives_one_line(ros, tmp_path):
    program = (
        "import sys; sys.modules['nav2_msgs'] = None\n"
        "from tom_planner.ros.planner_node import main; sys.exit(main())"
    )
    words = ros_arguments("/bare", {"nav2_role": "navigator"})
    planner = Process([sys.executable, "-c", program, *words], tmp_path / "log")
    assert planner.end() == 1
    (said,) = planner.output.splitlines()
    assert "nav2_role navigator needs the packages nav2_msgs and bond" in said
