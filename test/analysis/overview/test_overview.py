import time
from pathlib import Path

import pytest

from tom_planner.analysis.overview.estimates import by_hour, by_place, estimate_table
from tom_planner.analysis.overview.names import run_names
from tom_planner.analysis.recording import Meeting
from tom_planner.types import Encounter

NOON = 1_700_049_600  # in UTC
IGNORES, YIELDS, UNSEEN = (1, 0.01, 0.01), (0.01, 1, 0.01), (1, 1, 1)


def met(likelihood, place=(0.5, 0.5), stamp=NOON):
    encounter = Encounter("1", stamp, stamp + 1, likelihood, (1, 0, 0), 1, "passed freely")
    return Meeting(encounter, stamp, stamp + 1, stamp, place, False)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["/site/mon/bag", "/site/tue/bag"], ["mon", "tue"]),
        (["/s/mon/out/bag/metadata.yaml", "/s/tue/out/bag"], ["mon", "tue"]),
        (["/s/a/am/b.mcap", "/s/a/pm/b.mcap", "/s/b/am/b.mcap"], ["a-am", "a-pm", "b-am"]),
        (["/s/one.mcap", "/s/old/two.mcap"], ["one", "two"]),
        (["/s/run.mcap", "/s/run.db3"], ["run.mcap", "run.db3"]),
        (["/s/bag", "/s/old/bag"], ["bag", "old"]),
        (["/s/A/bag", "/s/a/bag", "/s/summary.json/bag"], ["A", "a-2", "summary.json-2"]),
    ],
)
def test_runs_are_named_by_what_differs_in_their_paths(paths, names):
    assert run_names(list(map(Path, paths)), ["summary.json"]) == names


def test_each_place_has_its_own_estimate_or_too_little_evidence():
    meetings = [met(IGNORES)] * 20 + [met(YIELDS, (21, 0.5))] * 20
    meetings += [met(YIELDS, (-1, 7))] * 4 + [met(UNSEEN, (-1, 7))] * 30
    side, cells = by_place(meetings)
    assert (side, list(cells)) == (5, [(-1, 1), (0, 0), (4, 0)])
    assert cells[0, 0].belief.interval()[1] < 0.3 < cells[4, 0].belief.interval()[0]
    assert cells[4, 0].belief.mean == pytest.approx(1, abs=0.05)
    assert cells[-1, 1] == (34, 4, None)
    assert '<td>4 of 34</td><td><span class="absent">too little' in estimate_table(
        "", {"": cells[-1, 1]}
    )


def test_hours_are_local_and_a_simulator_s_clock_has_none(monkeypatch):
    meetings = [met(YIELDS, stamp=stamp) for stamp in (NOON, NOON + 86_400, NOON + 3600, 100)]
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        hours = by_hour(meetings)
    time.tzset()
    assert {hour: estimate.encounters for hour, estimate in hours.items()} == {21: 2, 22: 1}
