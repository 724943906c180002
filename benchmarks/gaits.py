"""The gait's forecast against constant velocity, on recorded people: python -m benchmarks.gaits"""

import numpy as np

from tom_planner.analysis.calibrate.forecasts import AHEAD
from tom_planner.analysis.calibrate.watching import STEP, Trail, trails_of, watch
from tom_planner.analysis.public_data import data_folder
from tom_planner.analysis.study.recordings import CONFIG, SCENES, crowd, scene
from tom_planner.prediction.gaits import Gaits
from tom_planner.types import Array

NOISES = 0.0, 0.06  # m that are added to each detection
SETTLED = 0.35  # s of a track's age, before which it has no velocity


def errors(tracks: dict[str, Array], noise: float) -> list[tuple[float, float]]:
    """In metres, by the gait and by constant velocity, from each step of each track."""
    trails, random, gaits = trails_of(tracks), np.random.default_rng(0), Gaits()
    noisy = [
        Trail(
            str(name),
            trail.first,
            trail.points + random.normal(0, noise, (len(trail.points), 2)) @ [1, 1j],
        )
        for name, trail in enumerate(trails)
    ]
    found = []
    for step, _, seen, _ in watch(noisy, noisy, CONFIG):
        gaits.update(STEP, seen)
        for index, track in enumerate(seen):
            trail, then = trails[int(track.id.partition("#")[0])], step + AHEAD / STEP
            if track.age > SETTLED and then < trail.end:
                way = trail.at(then) - track.position
                found.append(
                    (abs(way - AHEAD * gaits[index].expected), abs(way - AHEAD * track.velocity))
                )
    return found


def main() -> None:
    data, numbers = data_folder(), np.ravel([SCENES["frontal"], SCENES["corner"]])
    sources = {name: [crowd(data, name)] for name in ("biwi_hotel", "crowds_zara01", "students001")}
    sources["NavWareSet"] = [trial.people for number in numbers for trial in scene(data, number)]
    print("| Recording | Noise, m | Gait | Constant velocity |")
    for name, recordings in sources.items():
        for noise in NOISES:
            gait, steady = np.mean(
                [e for tracks in recordings for e in errors(tracks, noise)], axis=0
            )
            print(f"| {name} | {noise:g} | {gait:.3f} | {steady:.3f} |", flush=True)


if __name__ == "__main__":
    main()
