"""Read a scenario from YAML. docs/simulation.md describes the format."""

import math
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tom_planner.analysis.tracks.reader import TrackOptions, read_tracks
from tom_planner.config import MAX_PEOPLE, PlannerConfig
from tom_planner.errors import InputError
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.settings import settings_of
from tom_planner.simulation.conditions import BaseSpec, LaserSpec, TrackerSpec
from tom_planner.simulation.pedestrians.routes import floor_of
from tom_planner.simulation.scenarios import drawing
from tom_planner.simulation.scenarios.entries import (
    MOST_ITEMS,
    Entries,
    beside,
    number,
    numbers,
    point,
    refusal,
    text,
)
from tom_planner.simulation.scenarios.scenario import (
    KINDS,
    MANNERS,
    TRACKER_NOISE,
    WALKING_SPEEDS,
    PersonSpec,
    Scenario,
    cast,
)
from tom_planner.textfiles import read_yaml
from tom_planner.types import Array, RobotState

VERSION = 1
BUILT_IN = ("corridor", "doorway", "crossing", "furnished")

_LONGEST_RUN = 86_400.0  # s
_FLOOR_KEYS = ("map", "walls", "wall_thickness", "furniture", "obstacles", "keepout", "speed_zones")
_PEOPLE_KEYS = ("people", "tracks", "noise", "occlusion")
_ROBOT_KEYS = ("robot", "planner", "base", "tracker", "laser")
_KEYS = ("version", "title", "time_limit", *_ROBOT_KEYS, *_FLOOR_KEYS, *_PEOPLE_KEYS)
_GAIT_KEYS = ("manner", "wander", "from_rest", "stop_at", "stop_for")
_PERSON_KEYS = ("id", "kind", "route", "speed", "delay", "scatter", "repeat", *_GAIT_KEYS)
_TRACK_KEYS = ("file", "start", "leave_out", "frame_rate", "time_unit", "length_unit", "columns")
_TEXT_KEYS = ("id", "leave_out", "title", "map", "file", "tracks", "calibration")

Spec = TypeVar("Spec", BaseSpec, TrackerSpec, LaserSpec)


def load_scenario(name_or_path: str | Path, seed: int = 0, people: str | None = None) -> Scenario:
    """A built-in scenario or a file, with its ranges drawn from `seed`.

    `people` is one of `PEOPLE_CHOICES`, to replace the kinds that the file gives.
    """
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    path = _find(name_or_path)
    content = read_yaml(path, _TEXT_KEYS)
    try:
        scenario = _scenario(content, path, seed)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if people is None:
        return scenario
    tracks = {} if people == "none" else scenario.tracks
    return replace(scenario, people=cast(scenario.people, people, seed), tracks=tracks)


def _find(name_or_path: str | Path) -> Path:
    if name_or_path in BUILT_IN:
        return Path(__file__).with_name(f"{name_or_path}.yaml")
    if not Path(name_or_path).exists():
        raise InputError(f"{name_or_path}: no such file, and not one of {', '.join(BUILT_IN)}")
    return Path(name_or_path)


def _scenario(content: Any, path: Path, seed: int) -> Scenario:
    # The version comes first: a newer file may well have keys that are unknown here.
    if not isinstance(content, dict) or "version" not in content:
        raise InputError(f"not a scenario: it needs the line `version: {VERSION}`")
    if (version := number(content["version"], "version", 1)) > VERSION:
        raise InputError(f"version {version:g} needs a newer tom_planner")
    top = Entries(content, "", _KEYS)
    robot = Entries(top.get("robot"), "robot", ("start", "goal"))
    start, goal = (
        numbers(robot.get(key), robot.place(key), "[x, y] or [x, y, yaw]", (2, 3))
        for key in ("start", "goal")
    )
    yaw = start[2] if len(start) == 3 else math.atan2(goal[1] - start[1], goal[0] - start[0])
    drawn = [
        _person(Entries(entry, place, _PERSON_KEYS), index, np.random.default_rng([seed, 2, index]))
        for index, (place, entry) in enumerate(top.items("people", MAX_PEOPLE), 1)
    ]
    places = [(start[0], start[1]), (goal[0], goal[1])]
    places += [place for person, _ in drawn for place in person.route]
    outlines = drawing.walls_and_furniture(top)
    map = drawing.floor_map(top, path.parent, outlines, places)
    config = _config(top.get("planner", {}), path.parent)
    scenario = Scenario(
        title=top.text("title", path.stem),
        start=RobotState(start[0], start[1], yaw),
        goal=places[1],
        goal_yaw=goal[2] if len(goal) == 3 else None,
        map=map,
        shapes=outlines,
        config=config,
        people=tuple(_scattered(*person, map, config.person_radius) for person in drawn),
        tracks=_tracks(top.get("tracks"), path.parent) if "tracks" in top else {},
        noise=top.number("noise", 0, 1, TRACKER_NOISE),
        occlusion=top.flag("occlusion"),
        time_limit=top.number("time_limit", 0.1, _LONGEST_RUN, 120),
        seed=seed,
        base=_spec(BaseSpec, top, "base"),
        tracker=_spec(TrackerSpec, top, "tracker"),
        laser=_spec(LaserSpec, top, "laser") if "laser" in top else None,
        obstacles=drawing.obstacles(top),
        keepout=drawing.mask(top, "keepout", path.parent),
        speed_zones=drawing.mask(top, "speed_zones", path.parent),
    )
    _check(scenario)
    return scenario


def _config(content: Any, folder: Path) -> PlannerConfig:
    values = _settings(PlannerConfig, content, "planner")
    if values.get("calibration"):
        values["calibration"] = str(beside(folder, values["calibration"]))
    return PlannerConfig(**values)


def _spec(kind: type[Spec], top: Entries, key: str) -> Spec:
    values = _settings(kind, top.get(key, {}), key)
    try:
        return kind(**values)
    except InputError as error:
        raise InputError(f"{key}.{error}") from None


def _settings(kind: type, content: Any, place: str) -> dict[str, Any]:
    """The values that a mapping gives for a dataclass of settings, each in its declared type."""
    declared = settings_of(kind)
    entries = Entries(content, place, list(declared))
    values: dict[str, Any] = {}
    for name in filter(entries.__contains__, declared):
        default = declared[name].default
        if isinstance(default, str):
            values[name] = entries.text(name)
        elif isinstance(default, bool):
            values[name] = entries.flag(name)
        else:
            value = entries.number(name, -math.inf, math.inf)
            values[name] = int(value) if isinstance(default, int) and value.is_integer() else value
    return values


def _person(entry: Entries, index: int, random: np.random.Generator) -> tuple[PersonSpec, Array]:
    """The person, and how far this seed moves each point of their route."""
    route = tuple(point(value, place) for place, value in entry.items("route", MOST_ITEMS))
    if not route:
        raise InputError(f"{entry.place('route')} needs at least one [x, y]")
    person = PersonSpec(
        id=entry.text("id", str(index)),
        kind=entry.choice("kind", KINDS, "yielding"),
        route=route,
        speed=random.uniform(*entry.span("speed", 0.05, 5, WALKING_SPEEDS)),
        delay=random.uniform(*entry.span("delay", 0, _LONGEST_RUN, 0)),
        repeat=entry.flag("repeat"),
        manner=entry.choice("manner", list(MANNERS), "early"),
        wander=entry.number("wander", 0, 0.5, 0),
        from_rest=entry.flag("from_rest"),
    )
    shifts = entry.number("scatter", 0, 100, 0) * random.uniform(-1, 1, (len(route), 2))
    if "stop_at" in entry or "stop_for" in entry:
        stop_at = random.uniform(*entry.span("stop_at", 0, _LONGEST_RUN, None))
        stop_for = random.uniform(*entry.span("stop_for", 0, _LONGEST_RUN, _LONGEST_RUN))
        person = replace(person, stop_at=stop_at, stop_for=stop_for)
    return person, shifts


def _scattered(
    person: PersonSpec, shifts: Array, map: OccupancyMap | None, radius: float
) -> PersonSpec:
    """Move each point of the route, unless that takes it to a wall or across one."""
    given = np.array(person.route)
    clearance = floor_of(map).clearance(given + np.linspace(0, 1, 20)[:, None, None] * shifts)
    for x, y in given[clearance[0] <= 0][:1]:
        raise InputError(f"person {person.id!r}: ({x:g}, {y:g}) is not on free floor")
    moved = given + shifts * (clearance.min(axis=0) >= radius)[:, None]
    return replace(person, route=tuple((x, y) for x, y in moved.tolist()))


def _tracks(content: Any, folder: Path) -> dict[str, Array]:
    """Recorded people, on a clock that starts with the run."""
    entry = Entries(
        {"file": content} if isinstance(content, str) else content, "tracks", _TRACK_KEYS
    )
    options = TrackOptions(
        entry.number("frame_rate", 1e-3, 1e6) if "frame_rate" in entry else None,
        entry.text("time_unit", "") or None,
        entry.text("length_unit", "") or None,
        entry.text("columns", "") or None,
    )
    try:
        tracks = read_tracks(beside(folder, entry.text("file")), options, warnings.warn)
    except InputError as error:
        message = str(error)
        for key in ("frame_rate", "time_unit", "length_unit", "columns"):
            message = message.replace("--" + key.replace("_", "-"), entry.place(key))
        raise InputError(message) from None
    first = min(track[0, 0] for track in tracks.values())
    last = max(track[-1, 0] for track in tracks.values())
    start = first + entry.number("start", 0, last - first, 0)
    for place, name in entry.items("leave_out", MOST_ITEMS):
        if tracks.pop(text(name, place), None) is None:
            raise refusal(place, "an id in the track file", name)
    return {name: track - [start, 0, 0] for name, track in tracks.items()}


def _check(scenario: Scenario) -> None:
    ids = Counter([person.id for person in scenario.people] + list(scenario.tracks))
    for name, count in ids.most_common(1):
        if count > 1:
            raise InputError(f"two people have the id {name!r}; give each their own `id`")
    start = scenario.start
    if floor_of(scenario.map).clearance([(start.x, start.y)])[0] <= 0:
        raise InputError(f"robot.start ({start.x:g}, {start.y:g}) is not on free floor")
