from types import SimpleNamespace

import pytest

from tom_planner.analysis import messages
from tom_planner.analysis.replay.events import (
    TICK,
    Event,
    on_node_clock,
    with_recorded_ticks,
    with_regular_ticks,
)
from tom_planner.types import RobotState


def odom(recorded, stamp=None):
    stamp = recorded if stamp is None else stamp
    return Event(recorded, "odom", messages.odometry(stamp, RobotState(0, 0, 0)))


def times(events, role):
    return [event.time for event in events if event.role == role]


def test_a_robots_own_clock_is_kept_with_its_latency():
    events = [odom(100 + n / 10, 99.98 + n / 10) for n in range(5)]
    assert list(on_node_clock(events)) == events


def test_a_simulation_recorded_in_wall_time_runs_on_its_stamps():
    events = []
    for n in range(10):  # at half of real time
        events += [odom(1e9 + n / 5, 5 + n / 10), Event(1e9 + n / 5 + 0.1, "people")]
    played = list(on_node_clock(events))
    assert times(played, "odom") == pytest.approx([5 + n / 10 for n in range(10)])
    expected = [5.05 + n / 10 for n in range(9)]
    assert times(played, "people")[:9] == pytest.approx(expected, abs=1e-5)


def test_one_stray_stamp_does_not_move_the_clock_but_a_restart_does():
    stamps = [5.0, 5.1, 900.0, 5.3, 5.4, 1.0, 1.1, 1.2]
    played = on_node_clock(odom(100 + n / 10, stamp) for n, stamp in enumerate(stamps))
    assert times(played, "odom") == pytest.approx([5.0, 5.1, 5.2, 5.3, 5.4, 1.0, 1.1, 1.2])


def test_messages_do_not_pile_up_while_odometry_is_silent():
    source = iter([odom(1.0), *(Event(1 + n / 10, "people") for n in range(1000))])
    played = on_node_clock(source)
    assert [next(played).role for _ in range(3)] == ["odom", "people", "people"]
    assert len(list(source)) > 900


def test_ticks_pause_through_a_long_silence():
    events = [odom(start + n / 10) for start in (1, 1e6) for n in range(10)]
    ticks = times(with_regular_ticks(events, 0.1, patience=0.5), TICK)
    assert ticks[:2] == pytest.approx([1.045, 1.145])
    assert len(ticks) == 25 and ticks[15] == pytest.approx(1e6 + 0.045, abs=1e-6)


def test_ticks_start_again_when_the_clock_goes_back():
    events = [odom(start + n / 10) for start in (50, 1) for n in range(3)]
    ticks = times(with_regular_ticks(events, 0.1, patience=0.5), TICK)
    assert ticks == pytest.approx([50.045, 50.145, 1.045, 1.145, 1.245])


def test_the_nodes_own_ticks_come_before_what_arrived_while_it_planned():
    def action(recorded, stamp, reason=""):
        return Event(
            recorded, "action", SimpleNamespace(header=messages.header(stamp), reason=reason)
        )

    events = [odom(1.0), odom(1.05), action(1.08, 1.02), action(1.09, 1.02, "clock: paused")]
    played = list(with_recorded_ticks([*events, odom(1.1), action(1.15, 1.12)]))
    assert [event.role for event in played] == ["odom", TICK, "odom", "odom", TICK]
    assert times(played, TICK) == pytest.approx([1.02, 1.12])
