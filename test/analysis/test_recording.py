import math

import numpy as np
import pytest
from analysis.made_up_runs import PRIOR, crowded, meeting

from tom_planner.analysis import frames, packing
from tom_planner.analysis.recording import Recording
from tom_planner.config import PlannerConfig
from tom_planner.types import Decision, Encounter, PersonEstimate, RobotState

DRIVING = Decision(1.0, 0.0, "driving")


@pytest.fixture
def recording():
    return Recording("A run", None, PlannerConfig())


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(frames, "_BUDGET", 50_000)
    return 50_000


def test_totals_of_a_known_run():
    recording = meeting(start=100.0)
    assert (recording.start, recording.end, recording.steps) == (100, 110, 101)
    assert recording.odometer.distance == pytest.approx(10)
    assert recording.closest_gap == pytest.approx(1 - 0.3 - 0.25)
    assert [t for t, _ in recording.beliefs] == [100, 107]
    assert [meeting[1:4] for meeting in recording.meetings] == [(102, 107, 105)]


def test_a_frame_gives_back_what_went_in():
    frame = meeting().frames.kept[50]
    np.testing.assert_allclose(frame.positions(), [[5, 1]], atol=0.005)
    np.testing.assert_allclose(frame.probabilities(), [[0, 0.9, 0.1]], atol=0.002)
    ends = [[7.4, 0], [2, 1], [2, 1.9], [2, 0.7]]
    np.testing.assert_allclose(frame.path_points()[:, -1], ends, atol=0.005)


def test_odometry_never_stands_in_for_a_command_nor_an_old_speed_for_a_lost_one(recording):
    recording.add(0.0, RobotState(0, 0, 0, 0.5, 0.1), DRIVING, PRIOR)
    recording.add(0.1, RobotState(0, 0, 0, 0.5, 0.1), DRIVING, PRIOR, recorded=(0.0, 0.0))
    recording.add(0.2, None, DRIVING, PRIOR)
    assert [frame.recorded for frame in recording.frames.kept] == [None, (0, 0), None]
    assert [frame.measured for frame in recording.frames.kept] == [(0.5, 0.1), (0.5, 0.1), None]


def test_a_clock_that_goes_back_runs_on_with_its_encounters(recording):
    def ending(start, end):
        encounter = Encounter("1", start, end, (1, 1, 1), (1, 0, 0), 1.0, "passed freely")
        return Decision(0, 0, "driving", encounters=(encounter,))

    for t, decision in (50, DRIVING), (51, DRIVING), (0, ending(50, 51)), (1, ending(0, 1)):
        recording.add(t, RobotState(0, 0, 0), decision, PRIOR)
    assert [frame.t for frame in recording.frames.kept] == pytest.approx([50, 51, 51.1, 52.1])
    np.testing.assert_allclose(
        [meeting[1:3] for meeting in recording.meetings], [(50, 51), (51.1, 52.1)]
    )
    assert "went back by 51.0 s" in recording.notes[0].text


def test_pauses_jumps_and_lost_poses_are_no_driving(recording):
    steps = [(0, 0), (0, 9), (math.nan, 9), (0.1, math.nan), (0.2, 0.2), (0.3, 40), (30, 40)]
    for t, x in steps:
        recording.add(t, RobotState(x, 0, 0), DRIVING, PRIOR)
    assert recording.odometer.distance == pytest.approx(0.2)
    assert recording.status_seconds["driving"] == pytest.approx(0.3)
    assert recording.gaps == [pytest.approx((0.3, 30))]
    assert [frame.pose[0] for frame in recording.frames.kept] == [0, 0, 0.2, 40, 40]


def test_repeated_notes_join_and_endless_ones_are_counted(recording):
    for t in 1.0, 1.1, 1.2, 9.0:
        recording.note(t, "stale")
    assert [(n.start, n.end, n.count) for n in recording.notes] == [(1, 1.2, 3), (9, 9, 1)]
    for number in range(600):
        recording.note(10.0, f"fault {number}")
    recording.note(None, "the bag was cut off")
    assert (len(recording.notes), recording.notes_left_out) == (501, 102)
    assert recording.notes[-1].text == "the bag was cut off"


def test_a_long_run_is_thinned_evenly_and_keeps_its_totals(small_budget):
    recording = crowded(100, people=30)
    kept = recording.frames.kept
    assert sum(frame.size() for frame in kept if frame.t < 98) <= small_budget
    assert (kept[0].t, kept[-1].t) == (0, 100)
    intervals = np.diff([frame.t for frame in kept])
    assert intervals.max() == pytest.approx(recording.frames.spacing)
    assert {frame.positions().shape for frame in kept} == {(12, 2)}
    assert (len(recording.encounters), len(recording.people)) == (25, 60)
    assert recording.odometer.distance == pytest.approx(100, abs=0.01)


def test_thinning_keeps_trouble_that_lasted_one_step(recording, small_budget):
    for step in range(600):
        decision = Decision(0, 0, "blocked") if step == 33 else DRIVING
        recording.add(step / 10, RobotState(0, 0, 0), decision, PRIOR)
    blocked = 1 << packing.STATUSES.index("blocked")
    (troubled,) = (frame for frame in recording.frames.kept if frame.seen & blocked)
    assert troubled.t < 3.3 < troubled.t + recording.frames.spacing
    assert troubled.choice.status == "driving"


def test_every_step_round_a_contact_outlasts_thinning_and_endless_overrides(monkeypatch, recording):
    monkeypatch.setattr(frames, "_BUDGET", 200_000)
    for step in range(3000):
        people = (PersonEstimate("7", 0.5, 0, 0, 0, (1, 0, 0)),) * (step == 333)
        decision = Decision(0, 0, "driving", guarded=step % 20 == 0, people=people)
        recording.add(step / 10, RobotState(0, 0, 0), decision, PRIOR)
    times = [round(10 * frame.t) for frame in recording.frames.kept]
    assert recording.frames.spacing > 1 and len(times) < 300
    assert set(range(315, 338)) <= set(times)
