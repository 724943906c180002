"""The benchmark's scenes. The people are timed to meet a robot that drives straight on."""

import cmath
import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from tom_planner.config import PlannerConfig
from tom_planner.simulation.benchmark.recorded import recorded_scene
from tom_planner.simulation.scenarios.scenario import (
    WALKING_SPEEDS,
    PersonSpec,
    Scenario,
    cast,
    in_the_field,
)
from tom_planner.simulation.scenarios.shapes import WALL_THICKNESS, Point, Shape, draw_map, wall
from tom_planner.types import RobotState

TIME_LIMIT = 30.0  # s

_START, _GOAL = (-4.0, 0.0), (4.0, 0.0)
_END = 7.0  # m from the middle to the far walls
_AT_MIDDLE = 4.5  # s that the default robot needs to get there
_HALF_WALL = WALL_THICKNESS / 2
_STROLLING_SPEEDS = (0.4, 0.6)  # m/s; a robot at 1 m/s overtakes nobody who walks

_LONG = "[[0.45, 0.275], [0.45, -0.275], [-0.45, -0.275], [-0.45, 0.275]]"
_OMNI = {"motion_model": "omni", "max_lateral_speed": 0.5}
_ACKERMANN = {"motion_model": "ackermann", "min_turning_radius": 0.8}
BODIES: dict[str, dict[str, Any]] = {
    "disc diff_drive": {},
    "disc omni": _OMNI,
    "disc ackermann": _ACKERMANN,
    "long diff_drive": {"footprint": _LONG},
    "long omni": {"footprint": _LONG, **_OMNI},
    "long ackermann": {"footprint": _LONG, **_ACKERMANN},
}


def make_scene(
    scene: str,
    people: str,
    seed: int,
    config: PlannerConfig | None = None,
    condition: str = "ideal",
) -> Scenario:
    """One of `SCENES` with the chosen people, or else the crowd in the track file of that name.

    A seed gives the same floor, routes and speeds whoever the people are. The condition is
    "ideal", "field", or one of `BODIES`.
    """
    if scene in SCENES:
        drawn = SCENES[scene](np.random.default_rng([seed, zlib.crc32(scene.encode())]))
        # One seed gives each scene's lone walker another manner, and the same kind.
        turn = seed + 4 * list(SCENES).index(scene)
        drawn = replace(drawn, people=cast(drawn.people, people, turn))
    else:
        drawn = recorded_scene(Path(scene), seed)
    config = replace(config or drawn.config, **BODIES.get(condition, {}))
    drawn = replace(drawn, seed=seed, time_limit=TIME_LIMIT, config=config)
    return in_the_field(drawn) if condition == "field" else drawn


def _corridor(random: Generator) -> Scenario:
    walls = _room(_width(random, 1.9, 2.6))
    route = (random.uniform(4.5, 6), _off_centre(random)), (-6.3, _off_centre(random))
    return _scene("Head-on in a corridor", [_walker(random, route)], walls)


def _doorway(random: Generator) -> Scenario:
    walls = _room(6) + wall([(0, -3.1), (0, -0.55)]) + wall([(0, 0.55), (0, 3.1)])
    speed = random.uniform(*WALKING_SPEEDS)
    away = min(speed * (_AT_MIDDLE + random.uniform(-0.7, 0.7)), 6.6)
    route = (away, 2 * _off_centre(random)), (-6.0, 2 * _off_centre(random))
    return _scene("Meeting at a doorway", [_walker(random, route, speed)], walls)


def _crossing(random: Generator) -> Scenario:
    people = []
    side = random.choice([-1, 1])
    for index, lane in enumerate((-1.6, 0.2, 2.0)):
        x, speed = lane + _off_centre(random), random.uniform(*WALKING_SPEEDS)
        heading = cmath.rect(side * (-1) ** index, math.pi / 2 + random.uniform(-0.2, 0.2))
        away = speed * (_AT_MIDDLE + x + random.uniform(-0.6, 0.6))
        people.append(_walker(random, _points(x - away * heading, x + 5 * heading), speed))
    return _scene("Crossing traffic", people)


def _circle(random: Generator) -> Scenario:
    places = int(random.integers(5, 8)) + 1  # the robot has one
    people = []
    for place in range(1, places):
        angle = math.tau * (place + random.uniform(-0.2, 0.2)) / places
        start = -cmath.rect(random.uniform(4, 5), angle)
        end = cmath.rect(5, angle + random.uniform(-0.1, 0.1))
        people.append(_walker(random, _points(start, end)))
    return _scene("Circle crossing", people)


def _overtaking(random: Generator) -> Scenario:
    walls = _room(_width(random, 2.4, 3.0))
    route = (random.uniform(-2.8, -2.2), _off_centre(random)), (6.3, _off_centre(random))
    stroller = _walker(random, route, random.uniform(*_STROLLING_SPEEDS))
    return _scene("Overtaking", [stroller], walls)


def _overtaken(random: Generator) -> Scenario:
    walls = _room(_width(random, 2.4, 3.0))
    route = (random.uniform(-6.6, -6.0), _off_centre(random)), (6.3, _off_centre(random))
    return _scene("Being overtaken", [_walker(random, route, random.uniform(1.25, 1.4))], walls)


def _corner(random: Generator) -> Scenario:
    """A corridor turns left about (0, 0), and neither sees the other until close to the turn."""
    width = _width(random, 2.4, 3.0)
    near, far, end = _HALF_WALL, width + _HALF_WALL, _END + _HALF_WALL
    outline = [(-near, near), (-end, near), (-end, -far), (far, -far), (far, end), (-near, end)]
    # They take the turn wide enough for a robot that first sees them there to keep clear.
    lane, speed = random.uniform(1.1, 1.3), random.uniform(*WALKING_SPEEDS)
    away = min(speed * (_AT_MIDDLE + random.uniform(-0.8, 0.4)), 6.6)
    turn = _points(*(cmath.rect(lane, -k * math.pi / 6) for k in range(4)))
    route = (lane, away), *turn, (-6.3, -lane)
    scene = _scene(
        "A blind corner",
        [_walker(random, route, speed)],
        wall([*outline, outline[0]]),
        start=(-4.0, -1.2),
        goal=(1.2, 4.0),
    )
    return replace(scene, occlusion=True)


def _group(random: Generator) -> Scenario:
    """People who talk in a ring. Those who yield step aside, and then step back."""
    count, turn = int(random.integers(3, 6)), random.uniform(0, math.tau)
    centre = complex(random.uniform(-0.5, 0.5), 2 * _off_centre(random))
    radius = 0.3 + 0.12 * count
    spots = (centre + cmath.rect(radius, turn + math.tau * k / count) for k in range(count))
    return _scene("A standing group", [_walker(random, _points(spot)) for spot in spots], _room(6))


def _side_door(random: Generator, turns_in: bool) -> Scenario:
    """The robot leaves a room for a hall along x. Someone in the hall turns in, or walks past."""
    between = random.uniform
    door, hall = random.choice([1.0, 1.2, 1.4]), random.choice([2.0, 2.5, 3.0])
    start, speed = complex(between(-3.5, 3.5), between(-4, -2.5)), between(*WALKING_SPEEDS)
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
    goal = 5 * goal_side, float(hall / 2)
    scene = _scene("A side door", [_walker(random, route, speed)], walls, (0.0, -3.0), (0.0, 1.0))
    return replace(scene, start=RobotState(start.real, start.imag, cmath.phase(-start)), goal=goal)


def _side_passage(random: Generator) -> Scenario:
    """Someone steps out of a side passage, unseen until then, and turns towards the robot."""
    end, y, mouth = _END + _HALF_WALL, 1.2 + _HALF_WALL, 0.7 + _HALF_WALL
    passage = [(mouth, y), (mouth, end), (-mouth, end), (-mouth, y)]
    walls = wall([(-end, y), (-end, -y), (end, -y), (end, y), *passage, (-end, y)])
    speed, x, lane = random.uniform(*WALKING_SPEEDS), _off_centre(random), _off_centre(random)
    away = min(speed * (_AT_MIDDLE + random.uniform(-1.5, 0)), 6.6)
    route = (x, away), (x, lane), (-6.3, lane)
    return replace(_scene("A side passage", [_walker(random, route, speed)], walls), occlusion=True)


def _crossroads(random: Generator) -> Scenario:
    """Someone crosses the corridor from one side passage to another, unseen until then."""
    end, y = _END + _HALF_WALL, _width(random, 1.6, 2.4) / 2 + _HALF_WALL
    mouth, side = 0.7 + _HALF_WALL, float(random.choice([-1, 1]))
    half = [(end, y), (mouth, y), (mouth, end), (-mouth, end), (-mouth, y), (-end, y)]
    walls = wall([*half, *((-x, -y) for x, y in half), half[0]])
    speed, x = random.uniform(*WALKING_SPEEDS), _off_centre(random)
    away = min(speed * (_AT_MIDDLE + random.uniform(-0.5, 1.0)), 6.6)
    route = (x, side * away), (x, -side * 6.3)
    return replace(_scene("A crossroads", [_walker(random, route, speed)], walls), occlusion=True)


def _stopping(random: Generator) -> Scenario:
    """Someone who would have crossed just ahead of the robot stops dead in its way."""
    speed, side = random.uniform(*WALKING_SPEEDS), float(random.choice([-1, 1]))
    stop_at, x = _AT_MIDDLE - random.uniform(1.0, 1.8), _off_centre(random)
    walker = _walker(random, ((x, -side * speed * stop_at), (x, side * 5)), speed)
    stopper = replace(walker, stop_at=stop_at, stop_for=random.uniform(3, 6))
    return _scene("A crosser who stops dead", [stopper])


def _queue(random: Generator) -> Scenario:
    """A line of people across the way, far enough apart to squeeze between."""
    spacing, middle = random.uniform(1.2, 1.5), _off_centre(random)
    spots = [(_off_centre(random) / 2, middle + spacing * (k - 1.5)) for k in range(4)]
    return _scene("A queue", [PersonSpec("", "standing", (spot,)) for spot in spots])


SCENES: dict[str, Callable[[Generator], Scenario]] = {
    "corridor": _corridor,
    "doorway": _doorway,
    "crossing": _crossing,
    "circle": _circle,
    "overtaking": _overtaking,
    "overtaken": _overtaken,
    "corner": _corner,
    "group": _group,
    "side_door": partial(_side_door, turns_in=True),
    "past_door": partial(_side_door, turns_in=False),
    "side_passage": _side_passage,
    "stopping": _stopping,
    "queue": _queue,
    "crossroads": _crossroads,
}
STANDARD_SCENES = tuple(SCENES)[:8]
OPEN_SCENES = ("crossing", "circle")
ONE_PERSON_SCENES = ("corridor", "doorway", "overtaking", "overtaken", "corner")


def _scene(
    title: str,
    people: Sequence[PersonSpec],
    walls: tuple[Shape, ...] = (),
    start: Point = _START,
    goal: Point = _GOAL,
) -> Scenario:
    return Scenario(
        title=title,
        start=RobotState(*start, 0.0),
        goal=goal,
        map=draw_map(walls, (start, goal)) if walls else None,
        shapes=walls,
        people=tuple(replace(person, id=str(index)) for index, person in enumerate(people, 1)),
    )


def _room(width: float) -> tuple[Shape, ...]:
    x, y = _END + _HALF_WALL, width / 2 + _HALF_WALL
    return wall([(-x, -y), (x, -y), (x, y), (-x, y), (-x, -y)])


def _walker(random: Generator, route: tuple[Point, ...], speed: float | None = None) -> PersonSpec:
    return PersonSpec("", "blind", route, speed or random.uniform(*WALKING_SPEEDS))


def _width(random: Generator, least: float, most: float) -> float:
    """In tenths of a metre, so that both walls lie on the edges of the map's cells."""
    return int(random.integers(round(10 * least), round(10 * most) + 1)) / 10


def _off_centre(random: Generator) -> float:
    return random.uniform(-0.25, 0.25)


def _points(*points: complex) -> tuple[Point, ...]:
    return tuple((float(point.real), float(point.imag)) for point in points)
