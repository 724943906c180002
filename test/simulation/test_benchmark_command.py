import csv
import json

import pytest
from analysis.conftest import scheduler  # noqa: F401

from tom_planner.cli import main
from tom_planner.commands import benchmark
from tom_planner.simulation.benchmark import studies

QUICK = "--scenes crossing --people blind --robots poisson mpc --runs 2 --set max_speed=2"


def run(out, words):
    return main(["benchmark", "--out", str(out), "--first-seed", "0", *words.split()])


def rows_of(out):
    return list(csv.DictReader((out / "runs.csv").read_text().splitlines()))


def test_a_small_seeded_subset(tmp_path, capsys):
    assert (
        run(
            tmp_path,
            "--scenes corridor doorway --people mixed --robots poisson mpc --runs 2 --jobs 1",
        )
        == 0
    )
    ours = [row for row in rows_of(tmp_path) if row["robot"] == "poisson"]
    assert [(row["arrived"], row["contacts"], row["wall_touches"]) for row in ours] == [
        ("1", "0", "0")
    ] * 4
    assert sorted(row["drive"] for row in ours) == ["1", "2", "3", "4"]
    targets = json.loads((tmp_path / "summary.json").read_text())["targets"]
    assert [target["runs"] for target in targets[:13]] == [4] * 6 + [0] * 7
    assert "These are tuning seeds" in capsys.readouterr().out
    assert "| doorway | mpc | 2 |" in (tmp_path / "tables.md").read_text()
    pytest.importorskip("matplotlib")
    assert "data:image/svg+xml" in (tmp_path / "report.html").read_text()


@pytest.fixture(scope="module")
def in_order(tmp_path_factory):
    out = tmp_path_factory.mktemp("in_order")
    assert run(out, f"{QUICK} --jobs 1") == 0
    return rows_of(out)


@pytest.mark.slow
def test_a_cluster_gives_the_same_runs(tmp_path, in_order, scheduler):  # noqa: F811
    assert run(tmp_path, f"{QUICK} --scheduler {scheduler}") == 0
    assert rows_of(tmp_path) == in_order


@pytest.mark.slow
def test_processes_give_the_same_runs(tmp_path, in_order):
    assert run(tmp_path, f"{QUICK} --jobs 2") == 0
    assert rows_of(tmp_path) == in_order


def test_a_run_that_was_cut_short_goes_on_where_it_was(tmp_path, in_order, monkeypatch):
    def run_block(block):
        made.append(block.robot)
        return studies.run_block(block)

    made = []
    monkeypatch.setattr(benchmark, "run_block", run_block)
    for _ in range(3):
        assert run(tmp_path, f"{QUICK} --jobs 1 --resume") == 0
        assert rows_of(tmp_path) == in_order
        if len(made) == 2:
            (tmp_path / "jobs.jsonl").write_text((tmp_path / "jobs.jsonl").read_text()[:-20])
    assert made == ["poisson", "mpc", "mpc"]


def test_a_failed_job_is_named_and_the_rest_are_kept(tmp_path, monkeypatch, capsys):
    def run_block(block):
        if block.robot == "poisson":
            raise MemoryError("no room")
        return studies.run_block(block)

    monkeypatch.setattr(benchmark, "run_block", run_block)
    assert run(tmp_path, f"{QUICK} --runs 1 --jobs 1") == 1
    assert [row["robot"] for row in rows_of(tmp_path)] == ["mpc"]
    assert "failed and are left out: MemoryError: no room" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--runs 0", "--runs must be from 1"),
        ("--first-seed -1", "must be 0 or more"),
        ("--scenes dorway", "not one of corridor, doorway"),
        ("--recordings absent.txt", "no such track file"),
        ("--studies guard --robots mpc", "do not go with"),
        ("--robots mpc@wide", "a margin is from"),
        ("--robots mcp", "must be one of poisson"),
        ("--set max_speed=99", "max_speed must be"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(tmp_path, capsys, words, reason):
    assert run(tmp_path / "out", words) == 1
    assert reason in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
