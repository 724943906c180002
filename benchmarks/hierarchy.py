"""Time one encounter's whole hierarchy beside the general solvers: python -m benchmarks.hierarchy

Our time runs from the two lanes to every Q function and policy. Theirs is only the solving of the
same MDPs, built for them beforehand, by whichever of their methods is faster.
"""

import argparse
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.lane_as_general import WrittenOut
from benchmarks.peers import cpu_seconds, quantecon_solvers, time_mdpsolver
from tom_planner import OccupancyMap, PlannerConfig, _native
from tom_planner.control.lane_game import IMPOSSIBLE, PERSON, ROBOT, LaneGame
from tom_planner.control.lane_layout import lane_game, lay_person_lane, lay_robot_lane
from tom_planner.control.lanes import DISCOUNT
from tom_planner.games.person_model import PersonModel
from tom_planner.maps.floor import Floor
from tom_planner.reasoning import Hierarchy, build_hierarchy, solve_mdp
from tom_planner.reasoning.checks import Array
from tom_planner.routing.global_planner import GlobalPlanner

TOLERANCE = 1e-4  # the lane solver's measured error is printed beside it
METHODS = ("mpi", "vi")
REPEATS = 15


def walls(*boxes: tuple[float, float, float]) -> Floor:
    """Each box spans x from and to, on both sides of a gap of the given width round y = 0."""
    y, x = np.mgrid[-4:4:0.05, -3:13:0.05] + 0.025
    solid = np.zeros(x.shape, bool)
    for start, end, gap in boxes:
        solid |= (start < x) & (x < end) & (np.abs(y) > gap / 2)
    return Floor(OccupancyMap(100 * solid.astype(np.int8), 0.05, (-3, -4, 0)))


SCENES = {
    "Head-on, in the open": (walls(), 6 + 0.1j, -1.2 + 0j),
    "Crossing": (walls(), 3 - 3.4j, 1.2j),
    "Overtaking": (walls(), 1.5 + 0.1j, 0.5 + 0j),
    "Standing person": (walls(), 3 + 0.1j, 0j),
    "Corridor, 1.8 m": (walls((-3, 13, 1.8)), 6 + 0.1j, -1.2 + 0j),
    "Doorway, 1.1 m": (walls((2.9, 3.1, 1.1)), 6 + 0.1j, -1.2 + 0j),
}


def encounter(floor: Floor, position: complex, velocity: complex) -> LaneGame:
    """The game that the planner lays out for a robot at the origin, heading along x."""
    config, model = PlannerConfig(), PersonModel()
    global_planner = GlobalPlanner(floor, config.robot_radius)
    global_planner.set_goal(11.0, 0.0)
    global_planner.finish(0.0, 0.0)
    robot = lay_robot_lane(floor, global_planner, 0j, config)
    assert robot is not None
    person = lay_person_lane(floor, position, velocity, config, model)
    return lane_game(robot, person, config, model)


def planners_mdps(max_level: int) -> list[tuple[int, int]]:
    """Each as (agent, the other's level)."""
    robots = [(ROBOT, level) for level in range(max_level + 1)]
    return robots + [(PERSON, level) for level in range(max_level)]


def solve_hierarchy(game: LaneGame, max_level: int) -> Hierarchy:
    hierarchy = build_hierarchy(game, max_level)
    for agent, level in planners_mdps(max_level):
        hierarchy.q_against(agent, level)
    return hierarchy


def compare(game: LaneGame, max_level: int) -> list[tuple[float, float]]:
    """CPU seconds and the largest error of the lane solver, quantecon and mdpsolver."""
    hierarchy = solve_hierarchy(game, max_level)
    general, forbidden = WrittenOut(game), IMPOSSIBLE / 2
    errors, optima, solvers, mdpsolver = [], [], [], []
    for agent, level in planners_mdps(max_level):
        policy = hierarchy.policy(1 - agent, level)
        problem = (*general.induced_mdp(agent, [policy, policy]), DISCOUNT)
        exact = solve_mdp(*problem, TOLERANCE / 100).values
        optima.append(exact)
        errors.append(np.abs(hierarchy.q_against(agent, level).max(axis=1) - exact).max())
        solvers += quantecon_solvers(*problem, TOLERANCE, METHODS, forbidden)
        mdpsolver.append(_fastest(time_mdpsolver(*problem, TOLERANCE, METHODS, forbidden), exact))
    (seconds, _), *runs = cpu_seconds(
        [partial(solve_hierarchy, game, max_level), *solvers], REPEATS
    )
    quantecon = [
        _fastest(runs[index * len(METHODS) : (index + 1) * len(METHODS)], exact)
        for index, exact in enumerate(optima)
    ]
    peers = [(sum(t for t, _ in each), max(e for _, e in each)) for each in (quantecon, mdpsolver)]
    return [(seconds, max(errors)), *peers]


def _fastest(runs: Sequence[tuple[float, Array]], exact: Array) -> tuple[float, float]:
    return min((seconds, float(np.abs(values - exact).max())) for seconds, values in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--max-level", type=int, default=PlannerConfig().max_level)
    max_level = parser.parse_args().max_level
    print(f"Sweeps: {'compiled' if _native.library() else 'NumPy'}. CPU ms (largest error).\n")
    print("| Encounter | States | Lane solver | quantecon | mdpsolver | Ratio |")
    print("|---|---|---|---|---|---|")
    for name, scene in SCENES.items():
        game = encounter(*scene)
        runs = compare(game, max_level)
        cells = " | ".join(f"{1000 * seconds:.1f} ({error:.0e})" for seconds, error in runs)
        ratio = min(runs[1][0], runs[2][0]) / runs[0][0]
        print(f"| {name} | {np.prod(game.shape):,} | {cells} | {ratio:.1f} |", flush=True)


if __name__ == "__main__":
    main()
