from dataclasses import replace

import pytest
from simulation.test_benchmark_results import CLEAN

from benchmarks import tune
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.scenes import make_scene


def test_the_search_finds_the_least_loss_of_a_known_bowl(monkeypatch, capsys):
    def evaluate(robot, drives, values):
        assert max(drive.seed for drive in drives) < tune.TUNING_SEEDS
        return [
            replace(CLEAN, steps=1, delay=(values["haste"] - 2) ** 2 + (values["contact"] - 9) ** 2)
        ]

    pytest.importorskip("cma")
    monkeypatch.setattr(tune, "evaluate", evaluate)
    words = "search --robots mpc --vary haste contact --set haste=4 contact=5 --generations 25"
    tune.main([*words.split(), "--first-seed", "990"])
    found = dict(word.split("=") for word in capsys.readouterr().out.split()[-2:])
    assert (float(found["haste"]), float(found["contact"])) == pytest.approx((2, 9), rel=0.03)


def test_weights_and_margins_reach_the_robots():
    scenario = make_scene("crossing", "none", 0)
    name, value = next(iter(tune.present_weights("poisson").items()))
    planner = make_robot("poisson@0.7", scenario, weights={name: value / 2})
    assert (planner.config.personal_space, getattr(planner._weights, name)) == (0.7, value / 2)
    drives = [tune.Drive("stopping", 0, "blind")]
    near, far = (tune.evaluate("mpc", drives, {"comfort_gap": gap})[0] for gap in (0.2, 0.8))
    assert near.closest_gap + 0.2 < far.closest_gap


def test_the_regression_finds_that_personal_space_widens_the_gap(capsys):
    words = "effects --vary personal_space --scenes group --conditions ideal --seeds 2"
    tune.main(words.split())
    name, _, delay, gap = capsys.readouterr().out.splitlines()[1].split()
    assert name == "personal_space" and float(gap) > 0.08 and float(delay) > 0
