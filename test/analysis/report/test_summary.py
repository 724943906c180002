from dataclasses import replace

import pytest
from analysis.made_up_runs import PRIOR, crowded, meeting

from tom_planner.analysis.report import summary
from tom_planner.analysis.report.levels import describe_evidence
from tom_planner.types import Decision


def text_of(recording):
    return " ".join(summary.paragraphs(recording))


def test_it_tells_the_drive_the_meeting_and_the_lesson():
    text = text_of(meeting())
    assert "covered 10.0 m in 10.0 s. It reached its goal." in text
    assert "guard overrode the plan for 0.5 s" in text
    assert "1 encounter, in which the person gave way" in text
    assert "from 1.00 to 1.16" in text
    assert summary.warnings(meeting()) == []


def test_a_planner_that_only_watched_claims_no_driving():
    recording = meeting()
    recording.shadow = True
    assert "only watched" in text_of(recording)
    assert "reached" not in text_of(recording)
    assert "overrode" not in text_of(recording)


def test_it_counts_goals_and_says_how_the_run_ended():
    recording = meeting()
    for step, status in enumerate(["arrived", "driving", "arrived", "stopped", "stopped"], 1):
        recording.add(10 + step, None, Decision(0, 0, status, reason="no odometry"), PRIOR)
    assert "reached 2 goals. At the end the planner was stopped (no odometry)" in text_of(recording)
    assert summary.warnings(recording) == ["The planner was stopped for 1.0 s (no odometry)."]


def test_a_note_on_the_whole_run_is_a_warning():
    recording = meeting()
    recording.note(None, "the bag is cut off")
    recording.note(3.0, "a short gap")
    assert summary.warnings(recording) == ["the bag is cut off"]


def test_contact_is_a_warning():
    recording = meeting()
    recording.add_encounters([replace(recording.encounters[0], closest_gap=-0.08)], PRIOR)
    assert "0.08 m" in summary.warnings(recording)[0]
    assert summary.figures(recording)["Closest gap"] == "-0.08 m"


def test_it_owns_up_to_people_left_out_of_playback():
    assert summary.thinning(meeting()) == ""
    recording = crowded(1, people=200)
    assert "the nearest 96 people" in summary.thinning(recording)
    assert summary.figures(recording)["People"] == "200"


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
