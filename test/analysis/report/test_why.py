import pytest

from tom_planner.analysis.packing import Step, pack
from tom_planner.analysis.report.why import sentence
from tom_planner.types import Decision, PersonEstimate, RobotState

PRIOR = (0.37, 0.37, 0.26)


def told(decision, shadow=False, prior=PRIOR):
    step = Step(0, RobotState(0, 0, 0), True, (decision,), None, None, (), 0.25)
    return sentence(pack(step, 9, 3).choice, prior, shadow)


def deciding(action, levels, **details):
    people = PersonEstimate("1", 1, 0, 0, 0, (0, 1, 0)), PersonEstimate("7", 3, 0, 0, 0, levels)
    return Decision(0, 0, "driving", action=action, subject="7", people=people, **details)


@pytest.mark.parametrize(
    ("action", "levels", "words"),
    [
        ("slow", (0.7, 0.05, 0.25), "Slowing for 7, who has not reacted and is probably level 0."),
        (
            "on",
            (0.01, 0.9, 0.09),
            "Holding its course despite 7, who has reacted and is probably level 1.",
        ),
        (
            "on left",
            PRIOR,
            "Bearing left for 7, who has shown little so far and may be of any level.",
        ),
        (
            "back right",
            (0.55, 0.05, 0.4),
            "Backing off and turning right for 7, who has not reacted and may be level 0 or 2+.",
        ),
    ],
)
def test_it_names_the_action_the_person_and_what_they_have_shown(action, levels, words):
    assert told(deciding(action, levels)) == words


def test_what_is_usual_here_is_not_taken_for_what_this_person_did():
    usual = (0.9, 0.09, 0.01)
    assert "has shown little so far and is probably level 0" in told(
        deciding("wait", usual), prior=usual
    )


def test_a_watching_planner_only_would_and_the_filter_has_the_last_word():
    assert told(deciding("slow", PRIOR), shadow=True).startswith("Would slow for 7")
    overruled = deciding("on right", PRIOR, guarded=True)
    assert told(overruled).startswith("The safety filter overrules the plan to bear right for 7")


def test_without_an_action_it_gives_the_status_and_its_reason():
    assert told(Decision(0, 0, "stopped", "odom: stale")) == "Stopped: odom: stale."
    assert told(Decision(0, 0, "blocked", "a door is shut", "wait")) == "Blocked: a door is shut."
    assert told(Decision(0, 0, "idle", "no goal"), shadow=True) == "Would be idle: no goal."
