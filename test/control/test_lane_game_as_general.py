"""A small lane game gives the same hierarchy through its own solver and the general one."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from tom_planner import OccupancyMap, _native
from tom_planner.control.lane_game import IMPOSSIBLE, Closeness, LaneGame
from tom_planner.control.lanes import ACTION_COLUMNS, ACTION_ROWS, lay_lane
from tom_planner.maps.floor import Floor
from tom_planner.reasoning import build_hierarchy

WrittenOut = runpy.run_path(Path(__file__).parents[2] / "benchmarks/lane_as_general.py")[
    "WrittenOut"
]


def small_game(scene):
    cells = np.zeros((60, 60), np.int8)
    if scene == "doorway":
        cells[:25, 29:31] = cells[36:, 29:31] = 100
    floor = Floor(OccupancyMap(cells, 0.1, (-3, -3, 0)))
    costs = 0.6 + 0.13 * np.abs(ACTION_COLUMNS) + 0.21 * (ACTION_ROWS < 0)
    shape = {"radius": 0.25, "column_width": 0.3}
    robot = lay_lane(floor, np.linspace(-1.2, 1.2, 9) + 0j, columns=5, action_costs=costs, **shape)
    heading = {"crossing": 1j, "standing": -0.01}.get(scene, -1)
    walk = np.linspace(-1.1, 1.0, 7) * heading + 0.07j
    standing = scene == "standing"
    person = lay_lane(floor, walk, columns=3, action_costs=costs[:9], standing=standing, **shape)
    return LaneGame((robot, person), (Closeness(0.5, 0.4, 1, 30), Closeness(0.5, 0.3, 2, 20)), 0.5)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("kind", ["level_k", "poisson"])
@pytest.mark.parametrize("scene", ["head-on", "crossing", "doorway", "standing"])
def test_both_solvers_give_the_same_q_values_and_policies(scene, kind, compiled, monkeypatch):
    if not compiled:
        monkeypatch.setattr(_native, "library", lambda: None)
    elif _native.library() is None:
        pytest.skip("the sweeps were not compiled")
    game = small_game(scene)
    lanes, general = (build_hierarchy(each, 3, kind, 1.5) for each in (game, WrittenOut(game)))
    for level, agent in np.ndindex(4, 2):
        q, expected = lanes.q_against(agent, level), general.q_against(agent, level)
        possible = expected > IMPOSSIBLE / 2
        assert np.array_equal(q > IMPOSSIBLE / 2, possible)
        np.testing.assert_allclose(q[possible], expected[possible], atol=1e-3)
        np.testing.assert_allclose(lanes.policy(agent, level), general.policy(agent, level), 1e-6)
    assert not np.array_equal(lanes.policy(1, 1), lanes.policy(1, 0)), "the two never meet"
