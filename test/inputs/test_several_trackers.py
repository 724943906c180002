"""No source of people hides another's, each has a time-out, and one person is one track."""

import json

import numpy as np
import pytest
from analysis.made_up_bags import meeting_entries, write_bag
from inputs.made_up_messages import make, marker, point, pose_array, tf
from inputs.rig import POSES, Rig, is_stopped

from tom_planner.analysis import messages
from tom_planner.cli import main
from tom_planner.types import Person

# How the front and the rear tracker can be told apart. A bag of one topic and frame has no way.
APART = {
    "topic": ({"topic": "/front"}, {"topic": "/rear"}),
    "frame": ({"frame": "front"}, {"frame": "rear"}),
    "publisher": ({"publisher": 1}, {"publisher": 2}),
}
ALL_WAYS = APART | {"nothing": ({}, {})}


@pytest.fixture
def rig():
    rig = Rig()
    for frame in ("front", "rear"):
        rig.tf(tf(0, "map", frame), static=True)
    return rig


def run(rig, ticks, *sources):
    for _ in range(ticks):
        rig.odom()
        for points, source in sources:
            rig.people(points, **source)
        decision = rig.tick()
    return decision


def places(decision):
    return sorted((round(person.x, 1), round(person.y, 1)) for person in decision.people)


@pytest.mark.parametrize("lates", [(0.0, 0.0), (0.15, 0.0), (0.0, 0.15)])
@pytest.mark.parametrize("way", ALL_WAYS)
def test_each_trackers_people_are_kept_and_one_seen_twice_is_one(rig, way, lates):
    front, rear = (s | {"ahead": -late} for s, late in zip(ALL_WAYS[way], lates, strict=True))
    decision = run(rig, 15, ([(3, 0), (0, 2.01)], front), ([(0.02, 2), (-3, 0)], rear))
    assert (decision.status, places(decision)) == ("idle", [(-3, 0), (0, 2), (3, 0)])
    assert places(run(rig, 25, ([(3, 0)], front), ([], rear))) == [(3, 0)]


@pytest.mark.parametrize("way", ALL_WAYS)
def test_a_slow_trackers_person_outlasts_a_quick_ones_empty_lists(rig, way):
    front, rear = ALL_WAYS[way]
    for _ in range(5):
        assert places(run(rig, 1, ([(3, 0)], front), ([], rear))) == [(3, 0)]
        assert [places(run(rig, 1, ([], rear))) for _ in range(3)] == [[(3, 0)]] * 3


def test_a_slow_trackers_list_is_one_measurement_but_is_repeated_before_its_tracks_end():
    rig = Rig(input_timeout=1.5)
    slow, quick = ([(3, 0)], {"topic": "slow"}), ([], {"topic": "quick"})
    given = []
    for sources in [(slow, quick)] + [(quick,)] * 9:
        run(rig, 1, *sources)
        given.append(len(rig.pipeline.people))
    assert given == [1, 0, 0, 0, 1, 0, 0, 0, 1, 0]


def test_two_who_stand_close_stay_two_though_each_tracker_sees_both(rig):
    pair, shifted = [(3, 0), (3, 0.45)], [(3, 0.15), (3, 0.6)]
    run(rig, 1, (pair, {"topic": "a"}), (shifted, {"topic": "b"}))
    assert len(rig.pipeline.people) == 2


@pytest.mark.parametrize(
    ("way", "name"), [("topic", "on /rear"), ("frame", "in rear"), ("publisher", "one publisher")]
)
def test_a_tracker_that_dies_stops_the_robot_until_it_or_a_successor_speaks(rig, way, name):
    front, rear = (([], source) for source in APART[way])
    run(rig, 3, front, rear)
    assert run(rig, 3, front).status == "idle"
    assert is_stopped(run(rig, 2, front), f"people: stale ({name}")
    assert run(rig, 30, front).status == "stopped"
    assert run(rig, 1, front, ([], rear[1] | {"publisher": 3})).status == "idle"


def test_a_second_tracker_that_is_too_slow_is_not_passed_over(rig):
    front, rear = (([], source) for source in APART["frame"])
    for _ in range(3):
        run(rig, 1, front, rear)
        decision = run(rig, 9, front)
    assert is_stopped(decision, "stale (in rear)")


def test_a_restart_a_new_frame_or_one_stray_message_leaves_no_debt(rig):
    run(rig, 3, ([], {"publisher": 1}))
    run(rig, 3, ([], {"publisher": 2}))
    run(rig, 3, ([], {"publisher": 2, "frame": "front"}))
    run(rig, 1, ([], {"publisher": 2, "frame": "front"}), ([], {"publisher": 9}))
    assert run(rig, 10, ([], {"publisher": 2, "frame": "front"})).status == "idle"


def test_a_tracker_that_names_no_frame_when_it_sees_nobody_is_one_source(rig):
    for _ in range(4):
        run(rig, 1, ([(3, 0)], {"frame": "front"}))
        run(rig, 1, ([], {"frame": ""}))
    assert run(rig, 10, ([], {"frame": ""})).status == "idle"


def test_a_second_tracker_on_another_clock_is_no_clear_view(rig):
    sources = ([], {"frame": "front"}), ([], {"frame": "rear", "ahead": -50})
    assert is_stopped(run(rig, 3, *sources), "(check use_sim_time) (in rear)")


def test_a_topic_that_is_named_is_waited_for():
    rig = Rig(people_topics=("rear/people",))
    front, rear = ([], {"topic": "/r1/people"}), ([], {"topic": "/r1/rear/people"})
    assert is_stopped(run(rig, 1, front), "people: nothing received on rear/people")
    assert run(rig, 1, front, rear).status == "idle"


def send(rig, topic, people, late=0.0):
    message = messages.people(rig.now - late, people)
    rig.pipeline.on_people(message, messages.PEOPLE, rig.now, topic)


def test_a_walker_between_two_noisy_cameras_keeps_one_name_and_their_own_pace():
    rig, rng, names, errors = Rig(), np.random.default_rng(1), set(), []

    def walker(name, late):
        dx, dy = rng.normal(0, 0.03, 2)
        return [Person(name, 4 - 1.4 * (rig.now - late - 100) + dx, 1.5 + dy)]

    for count in range(55):
        x = 4 - 1.4 * (rig.now - 100)
        rig.odom()
        send(rig, "front", walker("1", 0.25) if x > -1 else [], 0.25)
        if count % 2:
            send(rig, "rear", walker("9", 0.0) if x < 1 else [])
        (person,) = rig.tick().people
        names.add(person.id)
        errors += [abs(person.x - x)] * (count > 12)
    assert names == {"1"}
    assert max(errors) < 0.2


def test_two_trackers_equal_ids_and_groups_are_not_mixed_up():
    rig = Rig()
    rig.odom()
    for topic, x in ("front", 3.0), ("rear", -3.0):
        agent = make("hunav_msgs/Agent", id=1, type=1, group_id=0, position__position=point(x, 0))
        message = make("hunav_msgs/Agents", header=messages.header(rig.now), agents=[agent])
        rig.pipeline.on_people(message, "hunav_msgs/Agents", rig.now, topic)
    rig.tick()
    first, second = rig.pipeline.people
    assert (first.id, second.id) == ("1", "rear:1")
    assert None is not first.group != second.group is not None


def test_markers_ros4hri_and_a_list_are_fused():
    rig = Rig()
    rig.odom()
    drawn = make("visualization_msgs/MarkerArray", markers=[marker(3, 3.0, 1.0)])
    rig.pipeline.on_people(drawn, "visualization_msgs/MarkerArray", rig.now, "legs")
    rig.pipeline.on_people(make("hri_msgs/IdsList", ids=["a"]), "hri_msgs/IdsList", rig.now, "hri")
    rig.tf(tf(rig.now, "map", "person_a", (5.0, 0.0, 1.7)))
    rig.people([(3.1, 1.0), (-2.0, 0.0)], topic="camera")
    assert places(rig.tick()) == [(-2, 0), (3, 1), (5, 0)]


def test_a_fast_trackers_runner_is_one_person_at_the_newest_place():
    rig = Rig()
    for count in range(8):
        rig.odom()
        for late in (0.075, 0.05, 0.025, 0.0):
            points = [(9 - 3 * (count / 10 - late), 1.0), (2.0, 2.0)][:: 1 if late else -1]
            rig.pipeline.on_people(pose_array(rig.now - late, points), POSES, rig.now)
        rig.tick()
        assert rig.seen() == pytest.approx([2, 2, 9 - 0.3 * count, 1])


@pytest.mark.parametrize("second", ["/people", "/rear/people"])
def test_replay_meets_the_walker_whom_one_of_two_trackers_sees(tmp_path, second):
    def summary(name, entries, *words):
        bag = write_bag(tmp_path / name, entries)
        assert main(["replay", str(bag), "--out", str(tmp_path / f"{name}-out"), *words]) == 0
        return json.loads((tmp_path / f"{name}-out" / "summary.json").read_text())

    alone = meeting_entries()
    empty = [(t + 0.01, second, messages.people(t + 0.01, [])) for t, _, _ in alone[::2]]
    both = summary("both", alone + empty, "--set", f"people_topics=[{second}]")
    (met,), (right,) = both["encounters"], summary("alone", alone)["encounters"]
    assert (both["people"], met["person"]) == (1, "Ada")
    assert met["closest_gap"] == pytest.approx(right["closest_gap"], abs=0.03)
