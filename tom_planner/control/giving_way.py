"""How someone who heeds the robot would answer each of its sampled motions.

Solving the one-move game at every step of every sample would take too long. So the game is solved
once, for a typical meeting, to find what share of the missing room each level makes. Along a
rollout the person then keeps steering for that share, and waits where a wall is in the way.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from tom_planner import _native
from tom_planner.config import PlannerConfig
from tom_planner.control.rollouts import Motions
from tom_planner.games.person_model import PersonModel
from tom_planner.games.response import Mover, ResponseGame
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy, unit
from tom_planner.prediction.pace import Pace
from tom_planner.types import Array

_TYPICAL_SPEEDS = 1.0, 1.2  # m/s of the robot and the person
_TYPICAL_MISSES = np.array([0.3, 0.5, 0.7, 0.9])  # of the distance at contact
_TYPICAL_TIME = 0.7  # of the look-ahead

_LOOK, _COMFORT = 1.9, 0.71  # multiples of the person model's
_GAIN = 2.4
_SLOWNESS = 2.1  # s added to the time left, so that a near meeting brings no leap
_FASTEST = 0.44  # m/s of departure
_REACTION_TIME = 0.41  # s
_ONSET = 0.53  # s after which a new response is counted on in full
_AMBIGUITY = 0.076  # m of miss within which they hardly know which side to take
_BRAKING = 0.25  # share of the departure
_HURRY = 0.1  # share of their speed that they may add
_RETURN = 0.15  # 1/s, to their own line
_WALL_ROOM = 0.1  # m
_WALL_SOFTNESS = 0.05  # m
_LAG_COST, _SWERVE_COST = 1.5, 0.11  # s for each second of lag, and for each metre swerved
_PATCH_SPACING, _PATCH_MARGIN = 0.1, 1.0  # m
_WIDEST_PATCH = 80  # nodes along a side; a runner's patch is coarser


@dataclass(frozen=True)
class Answer:
    swerves: Array  # [xy, time, sample], from the person's path
    delays: Array  # [sample]: s that the person loses


class _Manner(NamedTuple):
    step: float
    look_ahead: float
    room: float
    slowness: float
    fastest: float
    blend: float
    ambiguity: float
    braking: float
    hurry: float
    return_rate: float
    wall_softness: float
    lag_cost: float
    swerve_cost: float
    patch_spacing: float


@lru_cache(maxsize=64)
def level_shares(model: PersonModel, config: PlannerConfig, mean_level: float) -> Array:
    """[level]: the share of the room that is missing in a typical meeting, which each makes."""
    contact, time = config.robot_radius + config.person_radius, _TYPICAL_TIME * model.look_ahead
    misses, (driving, walking) = _TYPICAL_MISSES * contact, _TYPICAL_SPEEDS
    places = time * (driving + walking) + 1j * misses
    person = Mover(places, np.full_like(places, -walking), 0 * places, config.person_radius)
    robot = Mover.one(0, driving, config.robot_radius)
    game = ResponseGame(Floor(), model, robot, person, np.ones((2, len(places))))
    departures, _ = game.departures(config.max_level, config.hierarchy, mean_level)
    made = np.abs(departures).mean(axis=2).sum(axis=0) * time
    return made / (contact + model.comfort_distance - misses).sum()


def give_way(
    motions: Motions,
    path: Array,
    share: float,
    floor: Floor,
    model: PersonModel,
    config: PlannerConfig,
) -> Answer:
    """`path` [time] is how the person would walk if alone."""
    pace = Pace.of(config)
    speed, heading = abs(path[1] - path[0]) / pace.step, unit(path[-1:] - path[0])[0]
    corner, spacing, patch = _clearance_round(path, heading, floor, config)
    clearance = floor.clearance(as_xy(path), 2 * config.person_radius + _WALL_ROOM)
    # Whoever is already nearer to a wall than people like may stay that near.
    needed = np.minimum(clearance[1:], clearance[0]) - 0.02
    needed = np.minimum(needed, config.person_radius + _WALL_ROOM) - _WALL_SOFTNESS
    gains = _GAIN * share * np.minimum(pace.times()[1:] / _ONSET, 1)
    by_step = np.array([gains, needed], np.float32)
    manner = _Manner(
        step=pace.step,
        look_ahead=_LOOK * model.look_ahead,
        room=config.robot_radius + config.person_radius + _COMFORT * model.comfort_distance,
        slowness=_SLOWNESS,
        fastest=_FASTEST,
        blend=-np.expm1(-pace.step / _REACTION_TIME),
        ambiguity=_AMBIGUITY,
        braking=_BRAKING,
        hurry=_HURRY * speed,
        return_rate=_RETURN,
        wall_softness=_WALL_SOFTNESS,
        lag_cost=_LAG_COST / max(speed, 0.5),
        swerve_cost=_SWERVE_COST * pace.step,
        patch_spacing=spacing,
    )
    frame = np.array([corner - motions.origin, heading], np.complex64)
    path = (path - motions.origin).astype(np.complex64)
    answer = Answer(np.zeros_like(motions.xy), np.zeros(motions.xy.shape[2], np.float32))
    library = _native.library()
    if library is None:
        _in_numpy(manner, motions, path, by_step, frame, patch, answer)
    else:
        terms = np.array(manner, np.float32)
        given = _native.addresses(terms, motions.xy, motions.under_way, path, by_step, frame, patch)
        results = _native.addresses(answer.swerves, answer.delays)
        library.give_way(*motions.under_way.shape, *patch.shape, *given, *results)
    return answer


def _clearance_round(
    path: Array, heading: complex, floor: Floor, config: PlannerConfig
) -> tuple[complex, float, Array]:
    """The corner, spacing and values [left, ahead] of a grid that lies along `heading`."""
    if floor.map is None and not len(floor.obstacles):
        return path[0], _PATCH_SPACING, np.empty((0, 0), np.float32)
    local = as_xy((path - path[0]) / heading)
    low, size = local.min(axis=0) - _PATCH_MARGIN, np.ptp(local, axis=0) + 2 * _PATCH_MARGIN
    spacing = max(_PATCH_SPACING, size.max() / _WIDEST_PATCH)
    ahead, left = (np.arange(0, length, spacing) for length in size)
    corner = path[0] + heading * complex(*low)
    nodes = as_xy(corner + heading * (ahead + 1j * left[:, None]))
    return corner, spacing, floor.clearance(nodes, config.person_radius + 2 * _WALL_ROOM)


def _in_numpy(
    c: _Manner,
    motions: Motions,
    path: Array,
    by_step: Array,
    frame: Array,
    patch: Array,
    answer: Answer,
) -> None:
    robot = motions.xy[0] + 1j * motions.xy[1]
    swerve, departure = np.zeros((2, robot.shape[1]), complex)
    for step, (gain, needed) in enumerate(by_step.T):
        stride = path[step + 1] - path[step]
        heading = unit(stride)
        offset = path[step] + swerve - robot[step]
        closing = (stride - (robot[step + 1] - robot[step])) / c.step
        time = -(offset * closing.conj()).real / (np.abs(closing) ** 2 + 1e-6)
        time = np.clip(time, 0, c.look_ahead)
        miss = offset + closing * time
        lacking = np.maximum(c.room - np.abs(miss), 0)
        urge = np.minimum(gain * lacking / (time + c.slowness), c.fastest)
        wanted = miss / np.hypot(np.abs(miss), c.ambiguity)
        wanted -= c.braking * heading * ((offset / heading).real < 0)
        departure += c.blend * (urge * wanted - departure)
        departure -= heading * np.maximum((departure / heading).real - c.hurry, 0)
        move = stride + c.step * (
            departure - c.return_rate * 1j * heading * (swerve / heading).imag
        )
        if patch.size:
            node = (path[step] + swerve + move - frame[0]) / (frame[1] * c.patch_spacing)
            clearance = map_coordinates(patch, [node.imag, node.real], order=1, mode="nearest")
            move *= np.clip((clearance - needed) / c.wall_softness, 0, 1)
        swerve += move - stride
        lost = c.swerve_cost * np.abs(departure) - c.lag_cost * ((move - stride) / heading).real
        answer.delays[:] += motions.under_way[step] * lost
        answer.swerves[:, step + 1] = swerve.real, swerve.imag
