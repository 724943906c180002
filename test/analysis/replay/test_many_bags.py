import pytest
from analysis.made_up_bags import meeting_entries, meeting_rows, write_bag, write_table

from tom_planner.reasoning import GammaBelief


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """Two bags of one name, and a broken one."""
    folder = tmp_path_factory.mktemp("bags")
    (folder / "broken.mcap").write_text("hello")
    return [
        write_bag(folder / "monday" / "run", meeting_entries(seconds=4.5, swerve=1.0)),
        folder / "broken.mcap",
        write_bag(folder / "tuesday" / "run", meeting_entries(seconds=4.5, swerve=0.7)),
    ]


@pytest.mark.slow
def test_one_bad_bag_stops_no_other_and_every_way_of_running_agrees(replay, sources, scheduler):
    run = replay(*sources, "--jobs", 2)
    summary = run.summary
    assert (run.code, summary["people"], len(summary["encounters"])) == (1, 2, 2)
    (failure,) = summary["failed"]
    assert "broken.mcap: is not an MCAP" in failure["reason"] and failure["reason"] in run.errors
    first, second = (entry["likelihood"] for entry in summary["encounters"])
    pooled = GammaBelief(1, 1).observe_likelihood(first).observe_likelihood(second)
    assert summary["belief"]["mean"] == pytest.approx(pooled.mean, rel=0.02)
    assert all(summary["belief"] != each["belief"] for each in summary["runs"])
    overview = (run.out / "report.html").read_text(encoding="utf-8")
    for name in "monday-run", "tuesday-run":
        assert f'href="{name}/report.html"' in overview
        page = (run.out / name / "report.html").read_text(encoding="utf-8")
        assert 'href="../report.html"' in page and f"<h1>Replay of {name}</h1>" in page

    assert replay(*reversed(sources), "--scheduler", scheduler).summary == summary


def test_a_source_named_twice_counts_once(replay, tmp_path):
    bag = write_bag(tmp_path / "bag", meeting_entries(seconds=0.3))
    table = write_table(tmp_path / "walk.csv", meeting_rows(seconds=0.3))
    run = replay(
        bag, table, bag / ".." / "bag", bag / "bag.mcap", bag / "metadata.yaml", "--jobs", 1
    )
    assert (run.code, len(run.summary["runs"])) == (0, 2)


def test_if_all_fail_nothing_is_written(replay, tmp_path):
    run = replay(tmp_path / "a.mcap", tmp_path / "b.mcap", "--jobs", 1)
    assert (run.code, run.out.exists()) == (1, False)
    assert "none of the 2 recordings could be replayed" in run.errors
