"""The node hears whatever a robot's other nodes send, and drives by it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from ros import sensors
from ros.bench import OPEN_FLOOR
from std_msgs.msg import String
from std_srvs.srv import Trigger
from tom_planner.msg import People
from visualization_msgs.msg import Marker, MarkerArray

from tom_planner import OccupancyMap
from tom_planner.ros import messages
from tom_planner.ros.inlets import latched
from tom_planner.simulation.scenarios.scenario import PersonSpec


def arrived(action):
    return action.status == "arrived"


def floor(gap):
    """A wall across a room at x = 3, which may have a gap."""
    cells = np.zeros((80, 120), np.int8)
    cells[:, 50:52] = 100
    cells[55:75, 50:52] = 0 if gap else 100
    return OccupancyMap(cells, 0.1, (-2.0, -4.0, 0.0))


def as_poses(bench):
    return sensors.pose_array(bench.header(), [(4, 2)])


def as_markers(bench):
    body = Marker(header=bench.header(), type=Marker.CYLINDER, pose=messages.pose(4, 2))
    return MarkerArray(markers=[body])


def as_people_msgs(bench):
    kinds = pytest.importorskip("people_msgs.msg")
    person = kinds.Person(name="<b>Ada</b>", position=messages.point(4, 2))
    return kinds.People(header=bench.header(), people=[person])


def sees_the_person(bench, x=4, y=2):
    def is_seen(_):
        people = bench.heard["tom_planner/belief"] and bench.belief.people
        return people and math.dist((people[0].position.x, people[0].position.y), (x, y)) < 0.05

    return bench.connect(is_seen)


@pytest.mark.parametrize("sense", [as_poses, as_markers, as_people_msgs])
def test_the_type_of_people_is_found_from_the_graph(bench, sense):
    bench.reset()
    bench.sensors["people"] = lambda: sense(bench)
    assert sees_the_person(bench).status == "idle"


def test_a_named_type_is_kept_to_and_another_is_reported(bench):
    bench.reset(people_type="geometry_msgs/PoseArray")
    action = bench.connect(lambda action: "published as" in action.reason)
    assert "tom_planner/msg/People, not as geometry_msgs/msg/PoseArray" in action.reason
    bench.advertise("people", type(as_poses(bench)))
    bench.sensors["people"] = lambda: as_poses(bench)
    sees_the_person(bench)
    assert bench.connect().status == "idle"


def test_an_unknown_type_is_reported_and_a_tracker_may_be_exchanged(bench):
    bench.reset()
    bench.connect()
    bench.advertise("people", String)
    bench.sensors["people"] = String
    action = bench.connect(lambda action: "known type" in action.reason)
    assert "std_msgs/msg/String" in action.reason
    bench.advertise("people", MarkerArray)
    bench.sensors["people"] = lambda: as_markers(bench)
    sees_the_person(bench)


def test_ros4hri_frames_through_a_latched_optical_frame(bench):
    bench.reset()
    del bench.sensors["people"]
    mount = messages.pose(0.2, 0)
    turn = mount.orientation
    turn.x, turn.y, turn.z, turn.w = -0.5, 0.5, -0.5, 0.5
    fixed = sensors.links(messages.transform(messages.header(0, "base_link"), "camera", mount))
    bench.advertise("tf_static", type(fixed), latched()).publish(fixed)
    head = messages.pose(-2.0, -1.6)
    head.position.z = 3.8
    bench.sensors["tf"] = lambda: sensors.links(
        messages.transform(bench.header("camera"), "person_ab", head)
    )
    sees_the_person(bench)
    assert bench.belief.people[0].id == "ab"


def test_remapped_best_effort_topics_and_plain_twist(start):
    bench = start(remappings=["people:=tracks", "goal_pose:=target"], stamped_cmd_vel=False)
    bench.sensors["tracks"] = bench.sensors.pop("people")
    for topic, kind in ("odom", Odometry), ("tracks", People), ("target", PoseStamped):
        bench.advertise(topic, kind, qos_profile_sensor_data)
    bench.sensors["target"] = lambda: messages.goal(bench.header(), 5, 0)
    bench.connect(lambda _: bench.world.robot.x > 0.5)
    assert bench.command[0] > 0


@pytest.mark.parametrize("qos", [latched(), QoSProfile(depth=1), qos_profile_sensor_data])
def test_a_map_of_any_quality_can_be_replaced(bench, qos):
    bench.reset(replace(OPEN_FLOOR, goal=(6, 0)))
    publisher = bench.advertise("map", OccupancyGrid, qos)
    if qos == latched():  # sent before the node listens
        bench.transition("deactivate")
        bench.transition("cleanup")
        publisher.publish(messages.grid(bench.header(), floor(gap=False)))
        assert bench.transition("configure") and bench.transition("activate")
    else:
        bench.sensors["map"] = lambda: messages.grid(bench.header(), floor(gap=False))
    bench.connect()
    bench.send_goal()
    assert bench.connect(lambda action: action.status == "unreachable").reason
    bench.sensors["map"] = lambda: messages.grid(bench.header(), floor(gap=True))
    bench.connect(lambda action: action.status == "driving")


def test_it_arrives_on_a_map_that_slam_keeps_replacing(bench):
    bench.reset(replace(OPEN_FLOOR, goal=(5, 1), map=floor(gap=True)))

    def growing():
        grid = floor(gap=True)
        grid.cells[0, : bench.steps // 10 % 100] = -1
        return messages.grid(bench.header(), grid)

    bench.sensors["map"] = growing
    bench.drive()
    bench.until(arrived, steps=250)
    assert bench.world.wall_touches == 0


def test_with_no_map_it_plans_in_odom(bench):
    bench.reset(replace(OPEN_FLOOR, goal=(1.5, 0.5), goal_yaw=2.0))
    sensors.Localised(bench)
    del bench.sensors["tf"]
    bench.sensors["odom"] = lambda: messages.odometry(bench.header("odom"), bench.world.robot)
    bench.drive("odom")
    assert bench.until(arrived, steps=150).header.frame_id == "odom"
    assert bench.world.arrived
    assert bench.world.robot.yaw == pytest.approx(2.0, abs=0.2)


def test_a_scan_adds_a_pillar_that_no_map_has(bench):
    bench.reset(replace(OPEN_FLOOR, goal=(4.5, 0)))
    bench.sensors["scan"] = lambda: sensors.scan(bench, [(2.2, 0, 0.3)])
    bench.drive()
    gaps = []

    def arrived_measuring(action):
        gaps.append(math.dist((bench.world.robot.x, bench.world.robot.y), (2.2, 0)) - 0.6)
        return arrived(action)

    bench.until(arrived_measuring, steps=200)
    assert min(gaps) > 0


def test_it_gets_past_a_person_who_stands_at_the_bumper(bench):
    bench.reset(
        replace(OPEN_FLOOR, goal=(3, 0), people=(PersonSpec("1", "standing", ((0.65, 0),)),))
    )
    bench.sensors["scan"] = lambda: sensors.scan(bench, [(0.65, 0, 0.2)])
    bench.connect()
    bench.send_goal()
    bench.until(lambda action: action.status in ("arrived", "blocked"), steps=300)
    assert bench.world.contacts == 0


def test_a_plan_supplies_the_route_and_can_be_replaced_or_cancelled(bench):
    bench.reset()
    routes = bench.listen("tom_planner/route", "nav_msgs/Path", latched())
    bench.connect()
    bow = [(x, 3.5 * math.sin(x * math.pi / 6)) for x in np.linspace(0, 6, 40)]
    bench.send("plan", messages.path(bench.header(), bow))
    bench.connect(lambda action: action.status == "driving")
    bench.wait_for(lambda: routes and routes[-1].poses)
    published = [stamped.pose.position for stamped in routes[-1].poses]
    assert max(point.y for point in published) == pytest.approx(3.5, abs=0.3)
    assert published[-1].x == pytest.approx(6, abs=0.1)
    bench.until(lambda _: bench.world.robot.x > 3)
    assert bench.world.robot.y > 2.3  # it cuts the bend a little

    bench.send("goal_pose", messages.goal(bench.header(), 3, 9))
    bench.until(lambda _: bench.world.robot.y > 4)
    assert bench.call("cancel", Trigger).success
    assert bench.step().status == "idle"
    bench.until(lambda _: bench.command == (0, 0), steps=12)
    bench.wait_for(lambda: not routes[-1].poses)
