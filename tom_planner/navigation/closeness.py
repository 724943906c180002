"""The expected cost of passing near a predicted path, whose error grows with time."""

import numpy as np

from tom_planner.navigation.config import PlannerConfig
from tom_planner.navigation.outlook import Outlook
from tom_planner.navigation.pace import Pace
from tom_planner.navigation.plane import swept_distance
from tom_planner.navigation.values import Array

_DISCOMFORT = 0.6  # s for each metre passed at a gap of zero
_LINGERING = 0.5  # m/s; staying near costs as much as passing at this speed
_CONTACT = 6.0  # s for each metre passed in certain contact
_DEPTH = 0.3  # m of overlap that double it
_FADE = 2.2  # s ahead at which a cost counts half, since there is time to mend it
_SPREAD = 0.1  # m
_DRIFT = 0.015  # m/s, for anyone
_FROM_VELOCITY_ERROR, _FROM_UNSTEADINESS = 0.15, 0.45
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

    # Near the robot, single precision is ample.
    offsets = (robot - robot[0, 0]).astype(np.complex64)
    offsets = offsets - (paths - robot[0, 0]).astype(np.complex64)[..., None]
    moves = offsets[:, 1:] - offsets[:, :-1]
    gap = swept_distance(offsets[:, :-1], moves) - (config.robot_radius + config.person_radius)
    intrusion = np.minimum(np.maximum(1 - gap / config.personal_space, 0), 1)
    doubt = np.minimum(np.maximum(1 - gap / spread, 0), 1)
    contact = doubt * doubt + np.maximum(gap / -_DEPTH, 0)
    exposure = (np.abs(moves) + _LINGERING * pace.step) / (1 + (times / _FADE) ** 2)
    return (_DISCOMFORT * intrusion * intrusion + _CONTACT * contact) * exposure
