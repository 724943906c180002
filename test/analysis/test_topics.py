import numpy as np
import pytest
from analysis.made_up_bags import poses, tf, write_bag

from tom_planner.analysis import messages
from tom_planner.analysis.bags.reader import Bag
from tom_planner.analysis.topics import choose_topics
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import RobotState

ODOM = messages.odometry(1, RobotState(0, 0, 0))
PEOPLE = messages.people(1, [])
POSES = poses(1, [])
GRID = messages.grid(1, OccupancyMap([[0]], 1.0))
GOAL = messages.goal(1, 2, 3, 0)
PATH = messages.path(1, [(0, 0), (1, 0)])
GARBAGE = b"\0\1\0\0oops"


@pytest.fixture
def choose(tmp_path):
    def choose(topics, *extra, **requested):
        entries = [(1, name, message) for name, message in topics.items()]
        return choose_topics(Bag(write_bag(tmp_path / "bag", [*entries, *extra])), requested)

    return choose


def test_topics_are_found_by_type_whatever_their_names(choose):
    choice = choose({"/a": ODOM, "/b": POSES, "/c": GRID, "/d": GOAL, "/e": tf(1, "x", "y")})
    assert choice.used == {"odom": "/a", "people": "/b", "map": "/c", "goal": "/d"}
    assert (choice.tf, choice.problem(), choice.remarks()) == (["/e"], None, [])


def test_what_nav2_publishes_with_the_same_types_is_passed_over(choose):
    topics = {"/odom": ODOM, "/particlecloud": POSES, "/local_costmap/costmap": GRID}
    estimates = [(t, "/ekf_pose", GOAL) for t in range(30)]
    choice = choose(topics | {"/local_plan": PATH, "/trail": PATH, "/plan": PATH}, *estimates)
    assert choice.used == {"odom": "/odom", "plan": "/plan"}
    assert "no people were recorded" in choice.remarks()[0]


def test_the_best_of_several_is_used_and_the_others_are_listed(choose):
    choice = choose({"/odom": ODOM, "/wheels": ODOM, "/legs": POSES, "/tracked": PEOPLE})
    assert choice.used == {"odom": "/odom", "people": "/tracked"}
    assert choice.remarks() == [
        "odom: using /odom, not /wheels; choose with --odom-topic",
        "people: using /tracked, not /legs; choose with --people-topic",
    ]


@pytest.mark.parametrize(("role", "message"), [("odom", ODOM), ("people", PEOPLE)])
def test_a_tie_is_left_to_the_user(choose, role, message):
    choice = choose(
        {"/left": message, "/right": message} | ({"/odom": ODOM} if role != "odom" else {})
    )
    assert choice.problem() == f"{role}: could be /left, /right; choose with --{role}-topic"


def test_naming_one_robot_of_two_brings_its_own_topics(choose):
    own = {"odom": ODOM, "people": PEOPLE, "tf": tf(1, "x", "y")}
    topics = {f"/{robot}/{name}": message for robot in "ab" for name, message in own.items()}
    choice = choose(topics, odom="b/odom")
    assert (choice.used, choice.tf) == ({"odom": "/b/odom", "people": "/b/people"}, ["/b/tf"])


def test_person_frames_count_as_people(choose):
    choice = choose({"/odom": ODOM, "/tf": tf(1, "map", "person_abc")})
    assert choice.people_on_tf and choice.remarks() == []


def test_none_leaves_a_topic_out(choose):
    assert choose({"/odom": ODOM, "/map": GRID}, map="none").used == {"odom": "/odom"}


@pytest.mark.parametrize(
    ("name", "cause"), [("/gone", "has no messages"), ("/map", "is a nav_msgs/msg/OccupancyGrid")]
)
def test_a_wrong_name_is_answered_with_those_that_fit(choose, name, cause):
    with pytest.raises(InputError, match=f"--odom-topic {name} {cause}.*these fit: /odom"):
        choose({"/odom": ODOM, "/map": GRID}, odom=name)


def test_an_undecodable_topic_gives_way_to_the_next(choose):
    choice = choose({"/odom": ODOM, "/legs": POSES}, (1, "/people", messages.PEOPLE, GARBAGE))
    assert choice.used["people"] == "/legs"
    assert choice.remarks() == [f"/people is left out: its data does not fit {messages.PEOPLE}"]


def test_one_bad_first_message_does_not_condemn_a_topic(choose):
    choice = choose({"/odom": ODOM, "/people": PEOPLE}, (0, "/people", messages.PEOPLE, GARBAGE))
    assert choice.used["people"] == "/people"


def scan(frame):
    nothing = np.zeros(0, np.float32)
    return messages.message(
        "sensor_msgs/LaserScan", messages.header(1, frame), *[0.0] * 7, nothing, nothing
    )


def test_lasers_that_fit_equally_well_are_all_used_if_tf_places_them(choose):
    lasers = {f"/{side}_laser": scan(side) for side in ("front", "rear", "spare")}
    mounts = [(1, "/tf_static", tf(1, "base_link", side)) for side in ("front", "rear")]
    choice = choose({"/odom": ODOM, "/people": PEOPLE} | lasers, *mounts)
    assert choice.topics["scan"] == ["/front_laser", "/rear_laser"]
    assert "not /spare_laser" in choice.remarks()[0]


def test_further_trackers_come_from_the_flag_or_from_the_node_s_parameter(tmp_path):
    topics = {"/odom": ODOM, "/people": PEOPLE, "/robot/legs": POSES, "/yolo/tracking": POSES}
    bag = Bag(write_bag(tmp_path / "bag", [(1, *entry) for entry in topics.items()]))
    both = ["/people", "/robot/legs"]
    assert choose_topics(bag, {"people": "people,/robot/legs"}).topics["people"] == both
    choice = choose_topics(bag, {}, InputOptions(people_topics=("legs", "camera")))
    assert choice.topics["people"] == both
    assert choice.remarks() == ["people_topics names camera, which is not in the bag"]
