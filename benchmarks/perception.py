"""One step of perception, beside its NumPy reference: python -m benchmarks.perception"""

import time
import tracemalloc
from collections.abc import Iterator
from unittest import mock

import numpy as np

from tom_planner import OccupancyMap, Person, PlannerConfig, RobotState, _native
from tom_planner.plane import as_xy
from tom_planner.tracking.perception import Perception
from tom_planner.types import Array

HALF_SIDE = 12.0  # m, of a square hall
STEPS, WARM_UP = 60, 20
CASES = (10, 0), (100, 0), (10, 1080), (100, 1080), (500, 10_000), (500, 100_000)


def hall() -> OccupancyMap:
    cells = np.pad(np.zeros((round(40 * HALF_SIDE),) * 2, np.int8), 4, constant_values=100)
    return OccupancyMap(cells, 0.05, (-HALF_SIDE - 0.2, -HALF_SIDE - 0.2, 0))


def scan(eye: complex, places: Array, beams: int) -> Array:
    """The hits on the hall's walls and on people, who are discs of 0.15 m."""
    ways = np.exp(2j * np.pi * (np.arange(beams) + 0.5) / beams)
    ranges = np.minimum(
        (np.copysign(HALF_SIDE, ways.real) - eye.real) / ways.real,
        (np.copysign(HALF_SIDE, ways.imag) - eye.imag) / ways.imag,
    )
    for offset in places - eye:
        middle, half = np.array([np.angle(offset), 0.15 / abs(offset)]) * beams / (2 * np.pi)
        on = np.arange(round(middle - half), round(middle + half)) % beams
        ranges[on] = np.minimum(ranges[on], abs(offset) - 0.1)
    return as_xy(eye + ranges * ways)


def steps(count: int, beams: int) -> Iterator[tuple[float, RobotState, list[Person], Array | None]]:
    """People who walk in rings, of whom a tenth are missed, round a robot that drives on."""
    random = np.random.default_rng(0)
    starts = random.uniform(2, 11, count) * np.exp(1j * random.uniform(0, 2 * np.pi, count))
    rates = random.uniform(-1.4, 1.4, count) / abs(starts)
    for t in np.arange(STEPS) / 10:
        eye, places = complex(0.5 * t - 1.5), starts * np.exp(1j * rates * t)
        seen = as_xy(places) + random.normal(0, 0.04, (count, 2))
        people = [
            Person(str(k), *xy) for k, xy in enumerate(seen.tolist()) if random.random() > 0.1
        ]
        yield (
            t,
            RobotState(eye.real, 0, 0, 0.5),
            people,
            scan(eye, places, beams) if beams else None,
        )


def milliseconds(given: list[tuple[float, RobotState, list[Person], Array | None]]) -> float:
    perception = Perception(hall(), PlannerConfig())
    for step, (t, robot, people, hits) in enumerate(given):
        if step == WARM_UP:
            start = time.process_time()
        if hits is not None:
            perception.set_obstacles(hits)
        perception.update(t, robot, people, t)
        perception.blind_spots(robot)
    return 1e3 * (time.process_time() - start) / (len(given) - WARM_UP)


def main() -> None:
    print("| People | Beams | Compiled, ms | NumPy, ms | Peak of Python's memory, MB |")
    print("|---|---|---|---|---|")
    for count, beams in CASES:
        given = list(steps(count, beams))
        compiled = min(milliseconds(given) for _ in range(3))
        with mock.patch.object(_native, "library", lambda: None):
            reference = milliseconds(given[: WARM_UP + 5])
        tracemalloc.start()
        milliseconds(given[: WARM_UP + 1])
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"| {count} | {beams:,} | {compiled:.2f} | {reference:.1f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
