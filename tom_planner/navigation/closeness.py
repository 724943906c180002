"""The expected cost of passing near a predicted path, whose error grows with time."""

import numpy as np

from tom_planner import sweeps
from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import Pace
from tom_planner.navigation.plane import swept_distance
from tom_planner.navigation.values import Array

_DISCOMFORT = 0.5  # s for each metre passed at a gap of zero
_LINGERING = 0.32  # m/s; staying near costs as much as passing at this speed
_CONTACT = 3.0  # s for each metre passed in certain contact
_DEPTH = 0.14  # m of overlap that double it
_FADE = 1.45  # s ahead at which a cost counts half, since there is time to mend it
_URGENCY, _URGENT_TIME = 8.0, 0.55  # what is about to happen counts more still
_SPREAD = 0.095  # m
_DRIFT = 0.012  # m/s, for anyone
_FROM_VELOCITY_ERROR, _FROM_UNSTEADINESS = 0.22, 0.55
_MOST_VELOCITY_ERROR = 0.4  # m/s


def closeness_costs(
    robot: Array, paths: Array, people: list[int], outlook: Outlook, config: PlannerConfig
) -> Array:
    """[path, step, sample] for `robot` [time, sample] and the `paths` [path, time] of `people`."""
    pace = Pace.of(config)
    times = (pace.times()[1:, None] - pace.step / 2).astype(np.float32)
    errors = np.array([outlook.tracks[index].velocity_std for index in people])
    drift = _DRIFT + _FROM_VELOCITY_ERROR * np.minimum(errors, _MOST_VELOCITY_ERROR)
    drift += _FROM_UNSTEADINESS * outlook.unsteadiness[people]
    spread = _SPREAD + drift[:, None, None].astype(np.float32) * times
    fading = 1 / (1 + (times / _FADE) ** 2) + _URGENCY * np.exp(-times / _URGENT_TIME)
    contact_distance = config.robot_radius + config.person_radius
    prices = [contact_distance, config.personal_space, _DISCOMFORT, _CONTACT, _DEPTH]
    terms = np.array([*prices, _LINGERING * pace.step], np.float32)
    library = sweeps.library()
    if library is None:
        return _in_numpy(terms, robot, paths, spread, fading)
    costs = np.empty((len(paths), len(times), robot.shape[1]), np.float32)
    arrays = sweeps.addresses(terms, robot, paths, spread, fading, costs)
    library.closeness_costs(*costs.shape, *arrays)
    return costs


def _in_numpy(terms: Array, robot: Array, paths: Array, spread: Array, fading: Array) -> Array:
    contact_distance, space, discomfort, contact, depth, lingering = terms
    offsets = (robot - paths[..., None]).astype(np.complex64)
    moves = offsets[:, 1:] - offsets[:, :-1]
    gap = swept_distance(offsets[:, :-1], moves) - contact_distance
    intrusion, doubt = np.clip(1 - gap / space, 0, 1), np.clip(1 - gap / spread, 0, 1)
    cost = discomfort * intrusion**2 + contact * (doubt**2 + np.maximum(-gap / depth, 0))
    return cost * (np.abs(moves) + lingering) * fading
