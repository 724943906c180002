from types import SimpleNamespace

import pytest

from tom_planner.prediction.gaits import Gaits


def gait_after(*velocities):
    gaits = Gaits()
    for step, velocity in enumerate(velocities):
        (gait,) = gaits.update(0.1, [SimpleNamespace(key=1, age=step / 10)], [velocity])
    return gait


def test_a_small_stray_is_expected_to_fade_and_a_real_turn_to_last():
    assert 0.04 < gait_after(*[1.2] * 30, 1.2 + 0.15j).expected.imag < 0.1
    assert gait_after(*[1.2] * 30, 1.2j).expected == pytest.approx(1.2j)


def test_someone_who_halts_is_remembered_to_have_been_going_somewhere():
    gait = gait_after(*[1.2j] * 30, *[0] * 20)
    assert (gait.expected, gait.walk, gait.halted) == pytest.approx((0, 1.2j, 2.0), abs=0.06)


def test_a_step_of_no_time_changes_nothing():
    gaits, track = Gaits(), SimpleNamespace(key=1, age=0.5)
    assert gaits.update(0.0, [track], [1.0]) == gaits.update(0.0, [track], [1.0])
