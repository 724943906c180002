"""The study's own measures, and the planner on recorded people."""

import numpy as np
import pytest

from tom_planner.analysis.study.checks import Study
from tom_planner.analysis.study.ghosts import haunted, must_give_way, shuttles, walks_freely
from tom_planner.analysis.study.reading import auc, encounters_of, pooled, stayed_clear
from tom_planner.analysis.study.recordings import CONFIG, crowd
from tom_planner.analysis.study.trials import Trial
from tom_planner.games.person_model import PersonModel

TIMES = np.arange(0, 9, 0.1)


def trial(walk, robot):
    return Trial("", TIMES, robot, {"1": np.column_stack([TIMES, walk.real, walk.imag])})


def mean_level(reads):
    return pooled(met.likelihood for read in reads for met in read.encounters).mean


def test_auc_counts_a_tie_as_half():
    assert auc([2, 1], [1, 0]) == 0.875 and auc([0], [1]) == 0


def test_a_ghost_stands_to_its_walker_as_the_real_robot_stood_to_its_own():
    aside = 0.6j * np.clip(TIMES - 3, 0, 1)
    real, free = trial(TIMES + aside, 10 - TIMES + 0.2j), trial(5 + 1.5j * TIMES, 0j * TIMES)
    ghost, _ = haunted([real], [free])
    assert must_give_way(real) and walks_freely(free) and not walks_freely(real)
    assert ghost.course().miss == pytest.approx(real.course().miss, abs=0.06)
    assert ghost.distances().min() == pytest.approx(0.2, abs=0.06)
    assert stayed_clear(ghost) == [False]


@pytest.fixture(scope="module")
def study(shared_data):
    return Study(shared_data)


def test_those_who_had_to_give_way_rank_above_those_who_did_not(study):
    free, forced = ([read.heeding for read in reads] for reads in study.frontal)
    assert (len(forced), len(free)) == (27, 26) and auc(forced, free) > 0.8


def test_real_meetings_are_told_from_ghosts(study):
    real, ghosts = study.real_and_ghosts
    assert (len(real), len(ghosts)) == (38, 76)
    assert auc([read.heeding for read in real], [read.heeding for read in ghosts]) > 0.9
    assert mean_level(real) > 0.8 and mean_level(ghosts) < 0.25


@pytest.mark.slow
@pytest.mark.parametrize("name", ["crowds_zara01", "biwi_hotel"])
def test_a_crowd_does_not_give_way_to_a_ghost(shared_data, name):
    trials = shuttles(name, crowd(shared_data, name))
    met = [each for trial in trials for each in encounters_of(trial, PersonModel(), CONFIG)]
    assert len(met) > 150 and pooled(each.likelihood for each in met).mean < 0.25
