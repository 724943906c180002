from types import SimpleNamespace

import numpy as np
import pytest
from _native.twins import both

from tom_planner.prediction.gaits import Gaits


def gait_after(*velocities, doubt=0.1):
    gaits = Gaits()
    for step, velocity in enumerate(velocities):
        gaits.update(
            0.1,
            [SimpleNamespace(key=1, age=step / 10, velocity_std=doubt, velocity=complex(velocity))],
        )
    return gaits[0]


def test_a_small_stray_is_expected_to_fade_and_a_real_turn_to_last():
    assert gait_after(*[1.2] * 30, 1.2 + 0.15j).expected.imag == pytest.approx(0.12, abs=0.005)
    assert gait_after(*[1.2] * 30, 1.2j).expected == pytest.approx(1.2j)


def test_someone_who_halts_is_remembered_to_have_been_going_somewhere():
    gait = gait_after(*[1.2j] * 30, *[0] * 20)
    assert (gait.expected, gait.walk, gait.halted) == pytest.approx((0, 1.2j, 2.0), abs=0.06)


def test_a_velocity_that_may_be_all_noise_is_no_walk_to_resume():
    assert gait_after(*[1.2j] * 30, *[0] * 20, doubt=0.5).walk == 0


def test_someone_who_sets_off_is_expected_to_speed_up_and_a_stroller_is_not():
    starting = gait_after(*[0] * 20, *1j * np.arange(1, 6) / 10).expected
    assert 0.68 < starting.imag < 0.8 and starting.real == 0
    assert gait_after(*[0.5j] * 25).expected == pytest.approx(0.5j)
    assert abs(gait_after(*[0] * 20, 0.2).expected) <= 0.2


def test_a_step_of_no_time_changes_nothing():
    gaits = Gaits()
    for _ in range(2):
        gaits.update(0.0, [SimpleNamespace(key=1, age=0.5, velocity_std=0.1, velocity=1 + 0j)])
        assert gaits[0] == (1, 1, 0, 0, 1)


def test_the_kernel_keeps_each_gait_with_its_track_as_its_reference_does():
    def followed():
        gaits, random, found = Gaits(), np.random.default_rng(0), []
        for step in range(60):
            keys = random.permutation(5)[: 4 + (step % 20 > 0)].tolist()
            walks = [0.4j * key * (step < 35) + random.normal(0, 0.1) for key in keys]
            people = zip(keys, walks, strict=True)
            gaits.update(
                0.1,
                [
                    SimpleNamespace(key=k, age=step / 10, velocity_std=0.1, velocity=v)
                    for k, v in people
                ],
            )
            found += [gaits[index] for index in range(len(keys))]
        return np.array(found)

    compiled, reference = both(followed)
    np.testing.assert_allclose(compiled, reference, atol=1e-9)
    assert compiled[:, 3].real.max() > 1 and abs(compiled[:, 2]).max() > 1
