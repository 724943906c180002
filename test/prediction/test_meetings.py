"""How a meeting is measured, on motions along x that are laid out by hand."""

import numpy as np
import pytest

from tom_planner import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import solved_tables
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.prediction.meetings import Gauges, meet
from tom_planner.prediction.walking import walks_of

TIMES = np.arange(21, dtype=np.float32) / 4
GAUGES = Gauges(
    *(0, 0, 0, 0, 0.3),
    comfort_reach=1,
    lingering=0,
    close_gap=0.3,
    close_speed=0.4,
    speed_for_gap=12,
    spread=0.1,
    decel=1,
    reaction=0,
    unnoticed=0,
    stopping_gap=0.1,
    wake=0.0,
    rush=0.0,
    committed=2,
    bend=0,
)


def meetings(person, *speeds, drift=0.0, foresight=1e6, **gauges):
    walks = walks_of(None, 0j, np.array([[*person, 0, 0]], np.float32), TIMES)
    who = Hypotheses([0], 0, np.ones(1), walks, np.array([[0, 0.25, 0, 0, drift]], np.float32))
    points = np.outer(TIMES, speeds).astype(np.complex64)
    fade, whole = np.exp(-TIMES[1:] / foresight), np.ones((20, len(speeds)), np.float32)
    tables = solved_tables(PersonModel(), PlannerConfig(), 1.0)
    return meet(
        who, points, 0 * points + 1, np.diff(TIMES), fade, whole, tables, GAUGES._replace(**gauges)
    )


def test_putting_a_meeting_off_does_not_make_it_cheaper():
    on, slow = meetings((4, 0.9, -1.2, 0), 1.0, 0.3, foresight=1.5).closeness[0]
    assert slow == pytest.approx(on, rel=0.15) and on > 0.1


def test_a_walkers_drift_counts_in_front_of_them_and_not_behind():
    def ratio(start):
        person = 2.5, start, 0, 1
        return meetings(person, 1.0, drift=0.2).closeness / meetings(person, 1.0).closeness

    assert ratio(-4) > 1.5 and ratio(-1) == pytest.approx(1, abs=0.05)


def test_a_quick_pass_is_felt_more_and_must_be_slow_at_a_wider_gap():
    plain, felt = (
        meetings((4, 0.95, -1, 0), 1.0, **gauges) for gauges in ({}, {"rush": 0.3, "wake": 0.05})
    )
    assert felt.closeness == pytest.approx((1 + 0.3 * 2) * plain.closeness, rel=1e-3)
    assert plain.haste == 0 and felt.haste > 0.3


def test_a_deep_contact_costs_more_than_a_graze_for_each_metre():
    graze, deep = (meetings((4, aside, -1, 0), 1.0).contact[0, 0] for aside in (0.5, 0.1))
    assert deep > 3.5 * graze > 0
