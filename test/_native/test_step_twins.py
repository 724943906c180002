"""The small kernels of a step against their references, on every call that real drives make."""

import copy

import numpy as np
import pytest
from _native.twins import both
from driving.closed_loop import Base, travel, walker
from maps.floor_plans import plan

from tom_planner import Planner, PlannerConfig, RobotState, _native
from tom_planner._native.grids import Sites
from tom_planner._native.polyline import project_on_line
from tom_planner.routing.obstacle_memory import ObstacleMemory
from tom_planner.routing.terrain import disc_clearance

HALL = plan(14, 6, (6.9, 0, 7.1, 2.45), (6.9, 3.55, 7.1, 6), origin=(-7, -3, 0))
LONG = "[[0.5, 0.25], [0.5, -0.25], [-0.3, -0.25], [-0.3, 0.25]]"
KERNELS = {
    *("line_length", "measure_line", "line_directions", "sample_line", "project_on_line"),
    *("match_models", "value_trunks", "time_costs", "effort_costs", "parting_costs"),
    *("price_nodes", "tiles_near", "path_costs"),
    *("least_room", "sweep_between", "wall_hazards", "approach_hazards"),
    *("grow_tree", "keep_tails", "allow_speeds", "probe_lanes", "cut_lanes", "rank_threats"),
    *("change_costs", "escape_costs", "wall_costs"),
}
# Rounding decides between tails that cost alike, and whether a motion just crosses a line.
SHARES = {"value_trunks": 0.9, "parting_costs": 0.99}


def test_they_agree(monkeypatch):
    if _native.library() is None:
        pytest.skip("the kernels are not built")
    call, shares = _native.Kernel.__call__, {}

    def compared(kernel, *arguments):
        if (name := kernel.__name__.lstrip("_")) not in KERNELS:
            return call(kernel, *arguments)
        copies = copy.deepcopy(arguments)
        result = call(kernel, *arguments)
        assert result == pytest.approx(float(kernel.reference(*copies) or 0)), name
        for index, (ours, theirs) in enumerate(zip(arguments, copies, strict=True)):
            if isinstance(ours, np.ndarray) and ours.size:
                close = np.isclose(ours, theirs, rtol=1e-4, atol=1e-4, equal_nan=True)
                shares.setdefault((name, index), []).append(close.mean())
        return result

    monkeypatch.setattr(_native.Kernel, "__call__", compared)
    pair = walker(-1.5, 0.9, 0), walker(-1.5, -0.5, 0)
    people = walker(5.5, 0.2, -1.2), walker(-2, -2.5, 0, 0.9, stops_at=2.3), *pair
    for config, goal, uses_tree in [
        ({}, (1.5, -1), True),
        ({"motion_model": "omni", "max_lateral_speed": 0.5, "footprint": LONG}, (1.5, -1), False),
        ({"motion_model": "ackermann", "min_turning_radius": 0.6}, (-5.5, 0, 0.0), True),
    ]:
        planner = Planner(HALL, PlannerConfig(**config))
        planner._qmdp = uses_tree
        planner.set_goal(*goal)
        travel(planner, *people, start=RobotState(-4.5, 0, 0), seconds=5, base=Base(0.1, 0.1))
    assert {name for name, _ in shares} == KERNELS
    assert not {key for key, each in shares.items() if np.mean(each) < SHARES.get(key[0], 1)}


def test_places_are_as_far_from_discs():
    discs, places = np.array([[0, 0, 1], [4, 0, 0.5]]), np.array([[0, 0.5], [4, 3], [2, 0]])
    for clearance in both(lambda: disc_clearance(discs, places)):
        assert clearance == pytest.approx([-0.5, 2.5, 1])


def test_a_site_is_found_just_within_reach():
    sites = Sites(np.array([[0.0, 0], [3, 5]]))
    for found in both(lambda: [sites.any_within(6 + 1j, reach) for reach in (4.99, 5.01)]):
        assert found == [False, True]


def test_the_same_scan_points_are_remembered():
    first, second, hits = np.random.default_rng(0).normal(0, [[[0.5]], [[0.5]], [[2]]], (3, 600, 2))

    def remembered():
        memory = ObstacleMemory()
        memory.add(first)
        memory.add(second)
        thinned = len(memory.points)
        memory.forget_seen_through(0.1 - 0.2j, hits)
        assert 200 < len(memory.points) + 100 < thinned < 1100
        return memory.points

    np.testing.assert_array_equal(*both(remembered))


def test_a_place_is_found_only_within_the_window():
    there_and_back, found = np.array([0, 1, 2, 1 + 0.1j, 0.1j]), np.empty(2)
    line = there_and_back, np.arange(5.0), 0.5 + 0.1j
    for project in project_on_line, project_on_line.reference:
        assert project(*line, (0, 1.5), (0, 0, 4), found) == 0
        assert found == pytest.approx([0.1, 0.5])
        assert project(*line, (0, 9), (0, 0, 4), found) == 3
        assert found == pytest.approx([0, 3.5])
