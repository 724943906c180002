"""The filter that weighs levels: compiled as its reference, and a true density."""

import numpy as np
import pytest
from _native.twins import both

from tom_planner import PlannerConfig, _native
from tom_planner._native.levels import Sample
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import solved_tables
from tom_planner.inference.bystanders import meeting_others
from tom_planner.inference.evidence import Evidence
from tom_planner.inference.sampling import Walk

TABLES = solved_tables(PersonModel(), PlannerConfig(), 1.0)
STEADY = Sample(0.25, 0, 0.03**2, 0.03**2, 1, 0, 0.3, 0, 5, 0.1, -1, 0, 0, 0, 1, 0, 0)


def weighed(samples):
    evidence = Evidence(2, PersonModel(), 2)
    evidence.begin(1, Walk(1.2, 0.01, 0, 0, 1))
    evidence.weigh([1] * len(samples), samples, TABLES)
    return evidence


@pytest.mark.parametrize(("side", "waits"), [(0, 0), (-1, 0), (1, 1)])
def test_the_kernel_agrees_with_its_reference(monkeypatch, side, waits):
    if _native.library() is None:
        pytest.skip("the kernels were not built")
    random, samples = np.random.default_rng(side + 1), []
    for step in range(18):
        dt, turn = random.choice([0.2, 0.3, 0.45]), random.normal(0, 0.1)
        flags = dict(zip(("starting", "distracted"), random.integers(2, size=2), strict=True))
        samples.append(
            STEADY._replace(
                dt=dt,
                doubt=0.09 * (step == 7),
                y_variance=0.02**2,
                turn_cos=np.cos(turn),
                turn_sin=np.sin(turn),
                x=1.2 * dt,
                y=random.normal(-0.02, 0.03),
                robot_x=10 - 0.65 * step,
                robot_vy=0.1,
                side=side,
                waits=waits,
                plays=step != 9,
                **flags,
            )
        )
    compiled = weighed(samples)
    monkeypatch.setattr(_native, "library", lambda: None)
    reference = weighed(samples)
    assert np.ptp(compiled.log_likelihoods()[1]) > 0.1
    assert np.allclose(compiled._readings, reference._readings, atol=1e-6)


def test_each_level_gives_the_next_sample_a_density_that_sums_to_1():
    before = weighed([STEADY] * 3).log_likelihoods()[1].copy()
    grid, total = np.arange(-0.5, 0.5, 0.04), 0
    for x in grid:
        for y in grid:
            logs = weighed([*[STEADY] * 3, STEADY._replace(x=0.3 + x, y=y)]).log_likelihoods()[1]
            total += np.exp(logs - before) * 0.04**2
    assert total == pytest.approx([1, 1, 1], abs=0.01)


def test_where_no_game_is_played_all_levels_are_alike():
    swerving = [STEADY._replace(plays=0, y=-0.05 * (step > 3)) for step in range(10)]
    assert weighed(swerving).likelihoods(1) == pytest.approx([1, 1, 1], abs=1e-4)


def test_the_kernel_finds_those_who_meet_others_as_its_reference_does():
    random = np.random.default_rng(0)
    positions, velocities = (
        random.normal(0, s, (30, 2)).view(complex)[:, 0].tolist() for s in (5, 0.7)
    )
    asked = random.permutation(30)[:24].tolist()
    compiled, reference = both(lambda: meeting_others(positions, velocities, asked))
    assert compiled == reference and 4 < compiled.bit_count() < 20
    assert meeting_others([0j, 9j, 3 + 0.5j], [1 + 0j, 1 + 0j, -1 + 0j], [1, 2, 0]) == 0b110
