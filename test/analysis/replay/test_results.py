import csv
import json
from itertools import permutations
from pathlib import Path

import pytest
from analysis.made_up_runs import crowded, meeting

from tom_planner.analysis.overview.page import write_overview
from tom_planner.analysis.replay.results import Result, pooled_belief, write_results


def written(folder, *recordings):
    results = [Result.of(Path(f"run{n}"), run) for n, run in enumerate(recordings)]
    write_results(folder, results, {}, 2)
    with (folder / "encounters.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file)), json.loads((folder / "summary.json").read_text())


def test_both_files_tell_the_same_encounter(tmp_path):
    recording = meeting("Zoë", start=100.0)
    (row,), summary = written(tmp_path, recording)
    (entry,) = summary["encounters"]
    assert (summary["version"], summary["people"]) == (1, 1)
    assert summary["belief"]["shape"] == recording.beliefs[-1][1].shape
    assert (entry["start"], entry["end"], entry["stamp"], entry["level"]) == (2, 7, 102, 1)
    for name in "person", "start", "end", "stamp", "outcome", "closest_gap", "level":
        assert row[name] == str(entry[name])
    assert [float(row[f"likelihood_{level}"]) for level in range(3)] == entry["likelihood"]
    assert float(row["probability_1"]) == pytest.approx(entry["levels"][1])


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-A1", "@SUM(A1)", "\t=1+1", ' =HYPERLINK("x")'])
def test_a_formula_in_a_name_stays_text(tmp_path, name):
    (row,), summary = written(tmp_path, meeting(name))
    assert row["person"] == f"'{name}"
    assert summary["encounters"][0]["person"] == name


def test_other_names_are_unchanged(tmp_path):
    name = '<script>, "x";\n=1'
    assert written(tmp_path, meeting(name))[0][0]["person"] == name


def test_pooling_counts_each_encounter_once_in_any_order():
    runs = [meeting(), crowded(12, 3), crowded(8, 4)]
    results = [Result.of(Path("run"), run) for run in runs]
    (pooled,) = {pooled_belief(order) for order in permutations(results)}
    one_by_one = results[0].prior
    for encounter in (encounter for run in runs for encounter in run.encounters):
        one_by_one = one_by_one.observe_likelihood(encounter.likelihood)
    assert pooled.mean == pytest.approx(one_by_one.mean, rel=0.03)
    assert pooled.rate == pytest.approx(one_by_one.rate, rel=0.1)


def test_markup_in_a_bags_name_stays_text_in_the_overview(tmp_path):
    name = "<script>#1"
    write_overview(tmp_path / "page", {name: Result.of(Path(name), meeting())}, {"x": name})
    page = (tmp_path / "page").read_text(encoding="utf-8")
    assert "<script>#" not in page and page.count("&lt;script&gt;#1") >= 2
    assert 'href="%3Cscript%3E%231/report.html"' in page
