"""The public recordings of the study, from the folder that docs/data.md describes."""

from pathlib import Path

import numpy as np

from tom_planner.analysis.study.trials import ROBOT, Trial
from tom_planner.analysis.tracks.reader import TrackOptions, read_tracks
from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.plane import as_complex
from tom_planner.types import Array

CONFIG = PlannerConfig(robot_radius=0.22)  # both of NavWareSet's robots are 0.43 m wide
CART_CONFIG = PlannerConfig(footprint="[[1, 0.6], [-1.2, 0.6], [-1.2, -0.6], [1, -0.6]]")

# The numbers of NavWareSet's scenes, (compliant, non-compliant), with the HSR and with the Jackal.
SCENES = {
    "frontal": ((1, 8), (15, 21)),
    "crossing": ((5, 12), (19, 25)),
    "corner": ((3, 10), (17, 23)),
    "obstruction": ((2, 9), (16, 22)),
    "circle": ((6, 13), (20, 26)),
}
CITR_CROWDS = "bidirection_no_vehicle_3v7_01", "bidirection_no_vehicle_5v5_01"

_CITR_RATE, _ETH_RATE = 29.97, 25.0  # frames a second


def scene(data: Path, number: int) -> list[Trial]:
    """The trials of one of NavWareSet's scenes, in the order of their files' names."""
    folder = data / "navwareset" / f"{number:02d}_poses"
    if not (files := sorted(folder.glob("*.csv"))):
        raise InputError(f"{folder} holds no trials; docs/data.md says where to get them")
    return [_trial(file.stem, read_tracks(file)) for file in files]


def crowd(data: Path, name: str) -> dict[str, Array]:
    """One of ETH, UCY or CITR."""
    if (file := data / "pedestrians" / f"{name}.txt").exists():
        return read_tracks(file, TrackOptions(frame_rate=_ETH_RATE))
    return _citr(data, name, "ped")


def cart(data: Path) -> Trial:
    """CITR's people, who meet a golf cart head-on."""
    name = "front_interaction_01"
    (vehicle,) = _citr(data, name, "veh").values()
    return _trial(name, {ROBOT: vehicle, **_citr(data, name, "ped")})


def _citr(data: Path, name: str, kind: str) -> dict[str, Array]:
    file = data / "pedestrians" / f"{name}_traj_{kind}_filtered.csv"
    return read_tracks(file, TrackOptions(frame_rate=_CITR_RATE))


def _trial(name: str, tracks: dict[str, Array]) -> Trial:
    start = np.array([tracks[ROBOT][0, 0], 0, 0])
    people = {person: rows - start for person, rows in tracks.items()}
    robot = people.pop(ROBOT)
    return Trial(name, robot[:, 0], as_complex(robot[:, 1:]), people)
