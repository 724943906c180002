"""Steady walkers are predicted more tightly than a crowd that wanders."""

import numpy as np
import pytest

from tom_planner import Person
from tom_planner.maps.floor import Floor
from tom_planner.prediction.caution import Caution
from tom_planner.prediction.gaits import GaitReader
from tom_planner.tracking.tracker import Tracker


def watched(path, seconds=10):
    """Each step's tracks and gaits, for four people who walk side by side."""
    tracker, reader, random = Tracker(), GaitReader(), np.random.default_rng(0)
    steps = []
    for t in np.arange(0, seconds, 0.1):
        places = [np.add(path(t), (0, 3 * k)) + random.normal(0, 0.03, 2) for k in range(4)]
        tracks = tracker.update(t, [Person(str(k), *at) for k, at in enumerate(places)], t, Floor())
        steps.append((tracks, reader.update(0.1, tracks)))
    return steps


def test_straight_walkers_are_steady_and_their_velocity_is_known_better():
    steps = watched(lambda t: (1.2 * t, 0))[20:]
    tracked = [abs(complex(*track.velocity) - 1.2) for tracks, _ in steps for track in tracks]
    steadied = [np.abs(gaits.velocities - 1.2) for _, gaits in steps]
    assert steps[-1][1].restlessness == 0 and np.mean(steadied) < 0.8 * np.mean(tracked)


def test_a_crowd_that_weaves_is_restless_and_gets_more_room():
    _, gaits = watched(lambda t: (1.2 * t, 0.2 * np.sin(1.5 * t)))[-1]
    assert gaits.restlessness == 1 and gaits.unsteadiness.min() > 0.1
    assert Caution.among(1).distrust > Caution.among(0.5).distrust > Caution.among(0).distrust


def test_a_real_turn_is_not_smoothed_away():
    tracks, gaits = watched(lambda t: (1.2 * min(t, 4), 1.2 * max(t - 4, 0)), 4.7)[-1]
    assert gaits.velocities[0] == pytest.approx(complex(*tracks[0].velocity), abs=0.02)
    assert gaits.velocities[0].imag > 0.9


def test_nobody_is_no_trouble():
    gaits = GaitReader().update(0.1, [])
    assert not len(gaits.velocities) and gaits.restlessness == 0
