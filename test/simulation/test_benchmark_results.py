import csv
import math
from dataclasses import replace

import numpy as np
import pytest

from tom_planner import PlannerConfig
from tom_planner.simulation.benchmark import estimates, tables
from tom_planner.simulation.benchmark.comparisons import delay_at_the_same_closeness
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.report import write_results
from tom_planner.simulation.benchmark.studies import Guess, Run, Study, blocks_of, standard_studies
from tom_planner.simulation.benchmark.targets import confusion, verdicts

CLEAN = Measures(True, 0, 0, False, 10.0, 1.0, 0.0, 0.3, 0.0, 1.0, 0)


def runs_of(robot, people="mixed_all", scene="corridor", count=8, **measures):
    return [
        Run("s", scene, people, robot, seed, replace(CLEAN, **measures)) for seed in range(count)
    ]


def outcome(runs, words):
    (verdict,) = (verdict for verdict in verdicts(runs) if words in verdict.target)
    return verdict.outcome


def test_intervals_match_the_textbook():
    assert estimates.percentage([0] * 20) == pytest.approx((0, 0, 16.11), abs=0.01)
    assert estimates.mean([1, 2, 3, 4, 5]) == pytest.approx((3, 1.037, 4.963), abs=0.001)
    assert estimates.mean_amount([0, 0, 3]).low == 0
    assert estimates.mean([4]).text(1) == "4.0"
    assert estimates.median([math.inf]).text(1) == "–"


def test_the_bootstrap_covers_the_median_and_keeps_pairs_together():
    values = np.random.default_rng(0).exponential(size=200)
    _, low, high = estimates.median(values.tolist())
    assert 0.5 < low < math.log(2) < high < 1
    assert estimates.ratio(values / 2, values) == pytest.approx((0.5, 0.5, 0.5))
    assert math.isnan(estimates.ratio([1, 1], [0, 0]).value)


@pytest.mark.parametrize(
    ("words", "people", "rival", "good", "bad"),
    [
        ("blind: at most half", "mixed_all", "mpc", {"contacts": 1}, {"contacts": 2}),
        ("blind: at most 0.75", "mixed", "mpc", {"delay": 0.74}, {"delay": 0.76}),
        ("robot-plus-people", "mixed", "mpc", {"delay": 0.8}, {"delay": 0.5, "people_delay": 0.5}),
        ("closest gap", "mixed", "mpc", {"closest_gap": 0.2}, {"closest_gap": 0.19}),
        ("blind: no wall", "mixed", "mpc", {}, {"wall_touches": 1}),
        ("freezes", "mixed", "mpc", {}, {"froze": True}),
        ("Recorded: at most half", "recorded", "mpc", {"contacts": 1}, {"contacts": 2}),
        ("Recorded: no more", "recorded", "mpc", {}, {"delay": 1.01}),
        ("frozen level 0", "orca", "frozen0", {"delay": 0.79}, {"delay": 0.81}),
    ],
)
def test_a_target_is_judged_at_its_threshold(words, people, rival, good, bad):
    theirs = runs_of(rival, people, contacts=2)
    assert outcome(runs_of("poisson", people, **good) + theirs, words) == "met"
    assert outcome(runs_of("poisson", people, **bad) + theirs, words) == "missed"
    assert outcome(runs_of("poisson", "level1") + runs_of(rival, "level1"), words) == "not run"


def test_the_guard_and_learning_are_judged_on_their_own_runs():
    assert outcome(runs_of("overconfident", "blind", contacts=1), "λ = 3") == "missed"
    assert outcome(runs_of("overconfident", "blind", "circle", contacts=1), "λ = 3") == "not run"
    lesson = [
        Run("learning", "doorway", people, "poisson", 0, CLEAN, drive, mean_level)
        for people in ("blind", "orca")
        for drive, mean_level in ((23, 1.0), (24, 0.3))
    ]
    assert (outcome(lesson, "below 0.4"), outcome(lesson, "above 0.9")) == ("met", "missed")


def test_encounters_that_tell_nothing_are_counted_apart():
    guesses = Guess(1, (0.1, 1, 0.4)), Guess(1, (0.1, 0.3, 1)), Guess(0, (1, 0.1, 0.9))
    runs = [replace(runs_of("poisson", "level1")[0], guesses=guesses)]
    assert confusion(runs).tolist() == [[0, 0, 0, 1], [0, 1, 1, 0], [0, 0, 0, 0]]
    assert outcome(runs, "classified") == "missed"


def test_every_lost_scene_is_listed():
    ours = {"won": {"delay": 0.5}, "slow": {"delay": 2}, "rough": {"delay": 0.5, "contacts": 1}}
    runs = [run for name, m in ours.items() for run in runs_of("poisson", scene=name, **m)]
    runs += [run for name in ours for run in runs_of("mpc", scene=name)]
    assert [row[1] for row in tables.losses(runs).rows] == ["slow", "rough"]


def test_all_robots_of_a_study_get_the_same_drives_once():
    for study in standard_studies(["crowd.txt"]):
        blocks = blocks_of(study, 10_000, PlannerConfig())
        drives = {
            tuple(
                (b.people, b.condition, *drive)
                for b in blocks
                if b.robot == robot
                for drive in b.drives
            )
            for robot in study.robots
        }
        (shared,) = drives
        cells = len(study.scenes) * len(study.people) * len(study.conditions)
        assert len(set(shared)) == len(shared) == cells * study.runs
        assert min(seed for *_, seed in shared) == 10_000


def test_delay_is_compared_at_the_gap_that_the_planner_keeps():
    def ratio(gap):
        runs = runs_of("poisson", closest_gap=gap, delay=1.5)
        runs += runs_of("mpc@0.6", closest_gap=0.5, delay=3) + runs_of("mpc", closest_gap=0.3)
        return delay_at_the_same_closeness(runs).value

    assert (ratio(0.3), ratio(0.4)) == pytest.approx((1.5, 0.75))
    assert math.isnan(ratio(0.6))


@pytest.mark.parametrize(
    ("words", "bad"),
    [
        ("arrive untouched", {"contacts": 1}),
        ("touches no wall", {"wall_touches": 1}),
        ("into nobody", {"driven_into": 1}),
        ("close and fast", {"close_and_fast": True}),
        ("in the open", {"closest_gap": 0.34}),
        ("overruled", {"guarded_steps": 4}),
        ("best Q value", {"inconsistent_steps": 1}),
        ("0.8 of frozen0", {"delay": 0.81}),
        ("people lose", {"people_delay": 0.21}),
    ],
)
def test_a_target_in_the_field_is_judged_at_its_threshold(words, bad):
    def outcomes(**measures):
        runs = runs_of("poisson", "everyday", "circle", **measures)
        runs += runs_of("frozen0", "everyday", "circle")
        found = verdicts(
            [replace(r, study=s, condition="field") for r in runs for s in ("field", "ablations")]
        )
        return [verdict.outcome for verdict in found if words in verdict.target]

    good = {"closest_gap": 0.35, "steps": 100, "guarded_steps": 2, "delay": 0.79}
    good |= {"people_delay": 0.19, "people_met": 2}
    assert outcomes(**good) == ["not run", "met"]
    assert outcomes(**good | bad) == ["not run", "missed"]


def test_a_files_name_stays_text(tmp_path):
    name = "=1+1|<script>$x^$"
    runs = runs_of("poisson", "recorded", name) + runs_of("mpc", "recorded", name)
    write_results(tmp_path, [Study("s", "Crowds", (name,), ("recorded",), (), 8)], runs, [])
    assert "--accent:" in (tmp_path / "report.html").read_text()
    assert "<script>" not in (tmp_path / "report.html").read_text()
    assert r"=1+1\|\<script>" in (tmp_path / "tables.md").read_text()
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [row["scene"] for row in rows] == ["'" + name] * 16
