import pytest
from analysis.made_up_bags import START, meeting_entries, write_bag

from tom_planner.analysis import messages
from tom_planner.analysis.replay import analysis
from tom_planner.config import PlannerConfig


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    goal = START, "/goal_pose", messages.goal(START, 9, 0, None)
    return write_bag(
        tmp_path_factory.mktemp("what_if") / "bag", [goal, *meeting_entries(seconds=4)]
    )


def test_each_side_decides_as_it_would_alone(bag):
    first, second = (
        analysis.Parameters(PlannerConfig(max_level=n, personal_space=n / 3)) for n in (1, 3)
    )
    both = analysis.replay(analysis.ReplaySettings(parameters=first, what_if=second), bag)
    for side, parameters in enumerate((first, second)):
        alone = analysis.replay(analysis.ReplaySettings(parameters=parameters), bag)
        assert [f.choices[side] for f in both.frames.kept] == [f.choice for f in alone.frames.kept]
    assert both.comparison.beliefs[-1] == alone.beliefs[-1] != both.beliefs[-1]


def test_the_summary_says_where_they_differ(replay, bag, tmp_path):
    file = tmp_path / "slow.yaml"
    file.write_text("tom_planner: {ros__parameters: {max_speed: 0.3}}")
    run = replay(
        bag, "--set", "courtesy=1", "--what-if-params", file, "--what-if", "passing_side=left"
    )
    what_if = run.summary["runs"][0]["what_if"]
    assert what_if["parameters"] == {"max_speed": [1, 0.3], "passing_side": ["none", "left"]}
    assert what_if["steps"] == 41 and what_if["differing_steps"] > 20
    largest = what_if["differences"][0]
    assert largest["start"] <= largest["at"] <= largest["end"]
    assert largest["commands"][0] != largest["commands"][1]
    assert "Recorded people do not react" in (run.out / "report.html").read_text(encoding="utf-8")


def test_a_parameter_that_plays_no_part_makes_no_difference(replay, bag):
    what_if = replay(bag, "--what-if", "heading_tolerance=1").summary["runs"][0]["what_if"]
    assert (what_if["differing_steps"], what_if["differences"]) == (0, [])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["max_sped=1"], "--what-if: there is no parameter 'max_sped'"),
        (["courtesy=9"], "--what-if: courtesy must be"),
        (["courtesy=0.5"], "changes no parameter"),
        (["control_period=0.2"], "cannot change control_period"),
        (["courtesy=1", "--levels-only"], "no decisions"),
        (["calibration=gone.json"], "gone.json"),
    ],
)
def test_what_cannot_be_compared_is_refused_in_one_line(replay, bag, words, cause):
    run = replay(bag, "--what-if", *words)
    assert (run.code, run.errors.count("\n"), run.out.exists()) == (1, 1, False)
    assert cause in run.errors


def test_reading_levels_alone_reads_the_same_levels(replay, tmp_path):
    bag = write_bag(tmp_path / "bag", meeting_entries(swerve=1.0))
    full, quick = replay(bag), replay(bag, "--levels-only")
    assert full.summary["encounters"] == quick.summary["encounters"] != []
    assert full.summary["belief"] == quick.summary["belief"] != quick.summary["prior"]
    assert "only levels were read" in (quick.out / "report.html").read_text(encoding="utf-8")
