"""The robot leaves a room while a blind walker in the hall turns in at its door, or walks past.

python -m benchmarks.side_door
"""

import cmath
from multiprocessing import Pool

import numpy as np

from tom_planner import RobotState
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.robots import make_robot
from tom_planner.simulation.benchmark.trial import run_driver
from tom_planner.simulation.scenarios.scenario import WALKING_SPEEDS, PersonSpec, Scenario
from tom_planner.simulation.scenarios.shapes import draw_map, wall

SEEDS = range(30000, 30100)


def side_door(seed: int, turns_in: bool) -> Scenario:
    """The hall runs along x, and the door is at the origin, with the room below it."""
    random = np.random.default_rng(seed)
    between = random.uniform
    door, hall, speed = between(1, 1.5), between(2, 3), between(*WALKING_SPEEDS)
    start = complex(between(-3.5, 3.5), between(-4, -2.5))
    walker_side, goal_side = random.choice([-1.0, 1.0], 2).tolist()
    lane, seconds_to_door = between(0.7, hall - 0.7), max(abs(start) + between(-1.5, 1.5), 2)
    turn = (between(-0.1, 0.1), lane if random.random() < 0.6 else 0.6), (between(-1, 1), -5.0)
    first = walker_side * speed * seconds_to_door, lane
    route = (first, *turn) if turns_in else (first, (-11 * walker_side, lane))
    walls = (
        *wall([(-12, -6), (12, -6), (12, hall), (-12, hall), (-12, -6)]),
        *wall([(-12, 0), (-door / 2, 0)]),
        *wall([(door / 2, 0), (12, 0)]),
    )
    return Scenario(
        title="A side door",
        start=RobotState(start.real, start.imag, cmath.phase(-start)),
        goal=(5 * goal_side, hall / 2),
        map=draw_map(walls, route),
        people=(PersonSpec("1", "blind", route, speed),),
        time_limit=30,
        seed=seed,
    )


def drive(robot: str, seed: int, turns_in: bool) -> Measures:
    """One run."""
    scenario = side_door(seed, turns_in)
    return run_driver(scenario, make_robot(robot, scenario, None)).measures


def main() -> None:
    """Print a table."""
    print("| The walker | Robot | Runs | Arrived | With contact | Wall touched | Delay, s |")
    print("| --- " * 7 + "|")
    with Pool() as pool:
        for turns_in in (True, False):
            for robot in ("poisson", "mpc"):
                runs = pool.starmap(drive, [(robot, seed, turns_in) for seed in SEEDS])
                counts = np.count_nonzero(
                    [(r.arrived, r.contacts, r.wall_touches) for r in runs], 0
                )
                delay = f"{np.mean([run.delay for run in runs]):.1f}"
                cells = "turns in" if turns_in else "walks past", robot, len(runs), *counts, delay
                print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
