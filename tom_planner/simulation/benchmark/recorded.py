"""Scenes from recorded crowds, with the robot in one walker's place."""

import math
import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

from tom_planner.analysis.tracks.reader import read_tracks
from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.simulation.benchmark.fairness import is_avoidable
from tom_planner.simulation.pedestrians.crowd import Crowd
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.types import Array, RobotState

FIRST_REPORTED_SEED = 10_000  # lower seeds are for tuning, and draw on a recording's first half

_SHORTEST, _LONGEST = 5.0, 10.0  # m from the start to the goal
_LATEST_START = 1.5  # s into the walker's track
_SPAN = 30.0  # s of the recording that a scene holds
_CLEAR_START = 0.85  # m from the robot's centre to anyone's
_ATTEMPTS = 200


@lru_cache(maxsize=256)
def recorded_scene(path: Path, seed: int) -> Scenario:
    """Seeds in a row take different walkers. One whose place is not fair is passed over."""
    tracks, walkers = _half(path, seed >= FIRST_REPORTED_SEED)
    random = np.random.default_rng([seed, 3])
    for attempt in range(_ATTEMPTS if walkers else 0):
        walker = walkers[random.integers(len(walkers)) if attempt else seed % len(walkers)]
        scene = _in_place_of(walker, tracks, random.uniform(0, _LATEST_START), path.stem)
        start = scene.start.x, scene.start.y
        nearest = min((math.dist(start, (p.x, p.y)) for p in Crowd(scene).people()), default=9)
        is_long = math.dist(start, scene.goal) >= _SHORTEST
        if is_long and nearest >= _CLEAR_START and is_avoidable(scene):
            return scene
    raise InputError(f"{path}: nobody walks {_SHORTEST:g} m where a robot could take their place")


@lru_cache(maxsize=8)
def _half(path: Path, is_second: bool) -> tuple[dict[str, Array], list[str]]:
    """The tracks within one half of a recording, and its long walkers in a fixed random order."""
    whole = read_tracks(path, warn=warnings.warn)
    times = np.concatenate([track[:, 0] for track in whole.values()])
    middle = (times.min() + times.max()) / 2
    parts = {name: track[(track[:, 0] >= middle) == is_second] for name, track in whole.items()}
    tracks = {name: track for name, track in parts.items() if len(track) > 1}
    # Without this, the robot would finish on a floor that the cut has emptied.
    latest = (times.max() if is_second else middle) - min(_SPAN / 2, np.ptp(times) / 4)
    walkers = [
        name
        for name, track in tracks.items()
        if track[0, 0] <= latest and math.dist(track[0, 1:], track[-1, 1:]) >= _SHORTEST
    ]
    return tracks, [walkers[k] for k in np.random.default_rng(0).permutation(len(walkers))]


def _in_place_of(walker: str, tracks: dict[str, Array], late: float, title: str) -> Scenario:
    times, points = tracks[walker][:, 0], tracks[walker][:, 1] + 1j * tracks[walker][:, 2]
    begin = times[0] + late
    start, second_on = np.interp([begin, begin + 1], times, points)
    ahead = np.append(start, points[times > begin])
    goal = ahead[np.maximum.accumulate(abs(ahead - start)) <= _LONGEST][-1]
    speed = min(abs(second_on - start), PlannerConfig().max_speed)
    return Scenario(
        title=f"{title}, in the place of walker {walker}",
        start=RobotState(*map(float, (start.real, start.imag, np.angle(second_on - start), speed))),
        goal=(float(goal.real), float(goal.imag)),
        tracks={
            name: track - [begin, 0, 0]
            for name, track in tracks.items()
            if name != walker and track[0, 0] < begin + _SPAN and track[-1, 0] > begin
        },
        time_limit=_SPAN,
    )
