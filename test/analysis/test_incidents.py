import math

import numpy as np
import pytest
from analysis.made_up_runs import PRIOR

from tom_planner.analysis.incidents import incident
from tom_planner.analysis.recording import Recording
from tom_planner.config import PlannerConfig
from tom_planner.types import Decision, Encounter, PersonEstimate, RobotState

LONG = "[[0.9, 0.2], [0.9, -0.2], [-0.1, -0.2], [-0.1, 0.2]]"


def standing(name, x, y, **details):
    return PersonEstimate(name, x, y, 0, 0, (1, 0, 0), **details)


def driven(speeds, people=(), goal=(99, 0), stated=None, lacks=(), **parameters):
    """Along x, with one of `speeds` each 0.1 s. The odometry says `stated`, or else the truth."""
    recording, x = Recording("A drive", None, PlannerConfig(**parameters)), 0.0
    recording.goal, recording.lacks = goal, set(lacks)
    for step, (speed, said) in enumerate(zip(speeds, stated or speeds, strict=True)):
        x += speed / 10 * bool(step)
        decision = Decision(0, 0, "driving", people=tuple(people))
        recording.add(step / 10, RobotState(x, 0, 0, said), decision, PRIOR)
    return recording


def kinds(recording):
    return [(each.kind, each.person) for each in recording.incidents()]


def test_contacts_and_close_fast_passes_are_ranked_and_a_pass_that_touches_counts_once():
    sides = {"grazed": 0.5, "close": 0.7, "hit": 0.3, "wide": 0.8, "closer": 0.6}
    people = [standing(name, 2 + 2 * n, y) for n, (name, y) in enumerate(sides.items())]
    recording = driven([1.0] * 120, people)
    assert kinds(recording) == [
        *(("contact", "hit"), ("contact", "grazed")),
        *(("close_pass", "closer"), ("close_pass", "close")),
    ]
    overlap = math.sqrt(0.55**2 - 0.3**2)
    assert recording.incident_entries()[0] == {
        **{"kind": "contact", "person": "hit", "at": 6, "x": 6, "y": 0, "gap": -0.25, "speed": 1},
        "start": pytest.approx(6 - overlap, abs=0.1),
        "end": pytest.approx(6 + overlap, abs=0.1),
    }


def test_a_slow_pass_is_not_a_fast_one():
    assert kinds(driven([0.4] * 100, [standing("1", 2, 0.6)])) == []


def test_a_touch_between_two_steps_is_found():
    recording = driven([5.0] * 4, [standing("1", 0.75, 0.52)], max_speed=5)
    assert kinds(recording) == [("contact", "1")]
    assert recording.closest_gap == pytest.approx(-0.03, abs=0.002)


def test_gaps_are_to_the_footprint_and_to_each_person_s_own_size():
    people = [
        standing("beside", 0, 0.5),
        standing("ahead", 1.1, 0),
        standing("big", 0, -0.6, radius=0.5),
    ]
    assert kinds(driven([0.0], people, footprint=LONG)) == [
        ("contact", "big"),
        ("contact", "ahead"),
    ]
    assert kinds(driven([0.0], people)) == [("contact", "big"), ("contact", "beside")]


def test_a_guess_at_someone_out_of_sight_or_a_moving_thing_is_no_contact():
    recording = driven(
        [0.0], [standing("1", 0.1, 0, unseen=1.0), standing("2", 0.1, 0, is_person=False)]
    )
    assert (kinds(recording), recording.closest_gap, recording.people) == ([], math.inf, {"1"})


@pytest.mark.parametrize(("lateness", "lost_at", "found"), [(0, 99, 1), (0.8, 99, 1), (0, 13, 0)])
def test_a_late_tracker_hides_no_contact_and_a_lost_track_makes_none(lateness, lost_at, found):
    recording = Recording("A drive", None, PlannerConfig())
    for step in range(25):
        person = standing("1", 2, 0, unseen=lateness + max(step - lost_at, 0) / 10)
        decision = Decision(0, 0, "idle", people=(person,))
        recording.add(step / 10, RobotState(step / 10, 0, 0, 0.4), decision, PRIOR)
    assert kinds(recording) == [("contact", "1")] * found


def test_a_contact_during_which_the_person_is_lost_is_one():
    recording = Recording("A drive", None, PlannerConfig())
    for step in range(100):
        people = (standing("1", 1, 0),) * (abs(step - 50) > 10)
        decision = Decision(0, 0, "idle", people=people)
        recording.add(step / 10, RobotState(step / 50, 0, 0, 0.2), decision, PRIOR)
    (contact,) = recording.incidents()
    assert (contact.start, contact.end) == pytest.approx((2.25, 7.75), abs=0.1)


def test_each_encounter_with_one_person_has_its_own_closest_instant():
    recording = Recording("Twice", None, PlannerConfig())
    for t in np.arange(121) / 10:
        away = 1 + abs(t - 3) if t < 6 else 1.5 + abs(t - 9)
        ended = [Encounter("1", t - 6, t, (1, 1, 1), (1, 0, 0), 9, "passed freely")] * (
            t in (6, 12)
        )
        decision = Decision(0, 0, "idle", people=(standing("1", away, 0),), encounters=tuple(ended))
        recording.add(t, RobotState(0, 0, 0), decision, PRIOR)
    found = [(meeting.at, meeting.encounter.closest_gap) for meeting in recording.meetings]
    np.testing.assert_allclose(found, [(3, 0.45), (9, 0.95)])


@pytest.mark.parametrize(
    ("braking", "parameters", "is_hard"),
    [
        ([], {}, True),
        ([0.8, 0.6, 0.4, 0.2], {}, True),
        ([0.8, 0.6, 0.4, 0.2], {"max_decel": 2.0}, False),
        (list(np.arange(9, 0, -1) / 10), {}, False),
    ],
)
def test_a_stop_is_hard_if_it_outdoes_the_brakes(braking, parameters, is_hard):
    recording = driven([1.0] * 21 + braking + [0.0] * 20, [standing("1", 3.5, 0)], **parameters)
    assert kinds(recording) == [("hard_stop", "1")] * is_hard
    for stop in recording.incidents():
        assert (stop.start, stop.speed) == (2, 1)
        assert stop.end == pytest.approx(2.1 + len(braking) / 10, abs=0.11)


def test_a_small_robot_can_stop_hard_too():
    assert kinds(driven([0.22] * 20 + [0.0] * 9, max_speed=0.22)) == [("hard_stop", None)]


def test_one_odd_reading_is_no_stop_and_odometry_without_speeds_hides_nothing():
    assert kinds(driven([1.0] * 41, stated=[1.0] * 20 + [0.0] + [1.0] * 20)) == []
    recording = driven([1.0] * 40 + [0.0] * 9, [standing("1", 1, 0.6)], stated=[0.0] * 49)
    assert kinds(recording) == [("close_pass", "1"), ("hard_stop", None)]
    assert recording.odometer.distance == pytest.approx(3.9)


def test_a_stall_needs_somewhere_to_go():
    halt = [0.1] * 50 + [0.0] * 80
    (stall,) = driven(halt + [0.1] * 30).incidents()
    assert stall.kind == "stall" and stall.start <= 5 and 13 <= stall.end <= stall.start + 9.1
    assert kinds(driven(halt)) == [("stall", None)]
    assert kinds(driven(halt, goal=None)) == kinds(driven(halt[:85])) == []


def test_with_no_goal_on_record_only_a_halt_between_two_drives_is_a_stall():
    rest, drive = [0.0] * 80, [0.1] * 50
    (stall,) = driven(rest + drive + rest + drive + rest, lacks={"goal"}).incidents()
    assert (stall.start, stall.end) == pytest.approx((13, 21), abs=1.1)


def test_overrides_that_flicker_are_one():
    recording = Recording("Guarded", None, PlannerConfig())
    for step in range(50):
        decision = Decision(0, 0, "driving", "a wall", guarded=step in (10, 11, 14, 30))
        recording.add(step / 10, RobotState(0, 0, 0), decision, PRIOR)
    spans = [(e["kind"], e["start"], e["end"], e["cause"]) for e in recording.incident_entries()]
    assert spans == [("override", 1, 1.5, "a wall"), ("override", 3, 3.1, "a wall")]


def test_endless_incidents_are_all_counted_and_the_worst_are_kept(monkeypatch):
    monkeypatch.setattr(incident, "MOST_OF_A_KIND", 10)
    people = [standing(str(n), 2 + n, 0.2 if n == 1 else 0.5) for n in range(30)]
    recording = driven([1.0] * 340, people)
    assert recording.incident_counts() == {"contact": 30}
    assert (len(kinds(recording)), kinds(recording)[0]) == (10, ("contact", "1"))
