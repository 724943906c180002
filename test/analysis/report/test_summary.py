from dataclasses import replace

import pytest
from analysis.made_up_runs import PRIOR, crowded, meeting

from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import summary
from tom_planner.analysis.report.figures import figures
from tom_planner.analysis.report.levels import describe_evidence
from tom_planner.config import PlannerConfig
from tom_planner.types import Decision, RobotState


def text_of(recording):
    return " ".join([summary.headline(recording), *summary.paragraphs(recording)])


def drive(xs, goals, status="driving", shadow=False):
    recording = Recording("A drive", None, PlannerConfig())
    recording.shadow = shadow
    for step, (x, goal) in enumerate(zip(xs, goals, strict=True)):
        recording.goal = None if goal is None else (goal, 0)
        recording.add(step, RobotState(x, 0, 0, 1), Decision(1, 0, status), PRIOR)
    return recording


def test_it_tells_the_drive_the_meeting_and_the_lesson():
    text = text_of(meeting())
    assert "covered 10.0 m in 10.0 s. It arrived" in text
    assert "Incidents: 1 safety filter override." in text
    assert "1 encounter, in which the person gave way" in text
    assert "from 1.00 to 1.16" in text
    assert summary.warnings(meeting()) == []


def test_what_a_watching_planner_would_have_done_is_no_incident_of_the_robot():
    recording = meeting()
    recording.shadow = True
    assert "No incident was found" in text_of(recording) and "only watched" in text_of(recording)
    assert "would have stepped in once" in text_of(recording)


def test_it_counts_goals_and_says_how_the_run_ended():
    recording = meeting()
    for step, status in enumerate(["arrived", "driving", "arrived", "driving", "stopped"], 1):
        decision = Decision(0, 0, status, reason="no odometry")
        recording.add(10 + step, RobotState(9, 0, 0), decision, PRIOR)
    recording.add(16, None, decision, PRIOR)
    assert (
        "reached 2 goals before. It did not arrive, and ended 1.00 m from its goal. "
        "At the end the planner was stopped (no odometry)"
    ) in text_of(recording)
    assert summary.warnings(recording) == ["The planner was stopped for 1.0 s (no odometry)."]


@pytest.mark.parametrize(
    ("xs", "goals", "state", "count"),
    [
        ([0, 1, 1.9], [2, 2, 2], "arrived", 1),
        ([0, 1, 2, 3], [2, 2, 2, None], "arrived", 1),
        ([0, 1, 1.6], [2, 2, 2], "not reached", 0),
        ([0, 0.1, 1], [0, 0, 0], "not reached", 0),  # a patrol that has only begun
        ([0, 1, 2, 1, 0], [2, 2, 2, 0, 0], "arrived", 2),
        ([0, 1, 2, 1], [2, 2, 2, 0], "not reached", 1),
        ([0, 1], [None, None], "not recorded", 0),
    ],
)
def test_a_recorded_robot_arrives_by_its_own_pose(xs, goals, state, count):
    recording = drive(xs, goals, shadow=True)
    assert (figures(recording)["Goal"].value, recording.arrivals.count) == (state, count)


def test_a_run_that_was_given_up_has_failed():
    assert figures(drive([0, 1], [5, 5], "unreachable"))["Goal"].value == "failed"
    recording = drive([0, 1], [5, 5])
    recording.failure = "time ran out"
    assert "It failed (time ran out), and ended 4.00 m from its goal." in text_of(recording)


def test_a_note_on_the_whole_run_is_a_warning():
    recording = meeting()
    recording.note(None, "the bag is cut off")
    recording.note(3.0, "a short gap")
    assert summary.warnings(recording) == ["the bag is cut off"]


def test_a_contact_heads_the_page_whatever_the_outcome():
    recording = meeting(side=0.47)
    assert "Incidents: 1 contact" in text_of(recording)
    assert "in which the two touched" in text_of(recording)
    assert figures(recording)["Closest gap"] == ("-0.08 m", "computed", True)


def test_what_was_not_measured_is_absent_and_not_zero():
    recording = drive([0, 1], [5, 5])
    assert figures(recording)["Closest gap"][:2] == ("nobody seen", "absent")
    recording.lacks.add("people")
    absent = {name for name, figure in figures(recording).items() if figure.source == "absent"}
    assert absent == {"Contacts", "Closest gap", "People", "Encounters", "Mean level λ"}
    assert "saw nobody" not in text_of(recording)


def test_the_prior_is_not_shown_as_a_finding():
    recording = drive([0, 1], [5, 5])
    recording.add_encounters([replace(meeting().encounters[0], likelihood=(1, 1, 1))], PRIOR)
    assert figures(recording)["Mean level λ"][:2] == ("no evidence", "absent")


def test_it_owns_up_to_people_left_out_of_playback():
    assert summary.thinning(meeting()) == ""
    recording = crowded(1, people=200)
    assert "the nearest 96 people" in summary.thinning(recording)
    assert figures(recording)["People"].value == "200"


@pytest.mark.parametrize(
    ("likelihood", "words"),
    [
        ((1, 1, 1), "little or none"),
        ((1, 0.6, 0.9), "little or none"),
        ((1, 0.4, 0.1), "weak, for level 0"),
        ((0.01, 1, 0.8), "strong, for level 1 or 2+"),
    ],
)
def test_evidence_in_words(likelihood, words):
    assert describe_evidence(likelihood) == words
