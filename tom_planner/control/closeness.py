"""The expected cost of passing near a predicted path, whose error grows with time."""

import numpy as np

from tom_planner import _native
from tom_planner.config import PlannerConfig
from tom_planner.control.rollouts import Motions
from tom_planner.plane import nearest_offset
from tom_planner.prediction.pace import Pace
from tom_planner.prediction.predictions import Predictions
from tom_planner.types import Array

_MOST_VELOCITY_ERROR = 0.4  # m/s
_SETTING_OFF = 0.15, 0.45  # m/s between which someone who stands becomes a walker
_USUAL_CLOSING_SPEED = 1.5  # m/s
_SLIP = 0.21  # error in a predicted swerve, as a share of it


def closeness_cost(
    motions: Motions,
    paths: Array,
    people: list[int],
    chances: Array,
    predictions: Predictions,
    config: PlannerConfig,
    swerves: Array | None = None,
) -> Array:
    """[sample]: the sum over `paths` [path, time], which `people` take with these `chances`.

    `swerves` [path, xy, time, sample] move each person off their path.
    """
    caution, pace = predictions.caution, Pace.of(config)
    times = pace.times()[1:] - pace.step / 2
    speeds = np.abs(predictions.velocities[people])
    errors = np.array([predictions.tracks[index].velocity_std for index in people])
    drift = caution.drift + caution.from_velocity_error * np.minimum(errors, _MOST_VELOCITY_ERROR)
    drift += caution.from_unsteadiness * predictions.unsteadiness[people]
    drift *= np.interp(speeds, _SETTING_OFF, (caution.when_standing, 1))
    hurry = np.minimum(predictions.closing_speeds[people], 3.0) - _USUAL_CLOSING_SPEED
    fade = caution.fade * caution.fade_growth ** hurry[:, None]
    fading = 1 / (1 + (times / fade) ** caution.fade_power)
    fading += caution.urgency * np.exp(-times / caution.urgent_time)
    spread = caution.spread + drift[:, None] * times
    by_step = np.array([spread, chances[:, None] * fading], np.float32)

    contact = config.robot_radius + config.person_radius
    prices = [contact, config.personal_space, caution.discomfort, caution.contact, caution.depth]
    prices += [caution.lingering * pace.step, _SLIP, caution.bow, caution.bow_time / pace.step]
    terms = np.array([*prices, contact + caution.bow_width], np.float32)
    paths = (paths - motions.origin).astype(np.complex64)
    library = _native.library()
    if library is None:
        return _in_numpy(terms, motions, paths, by_step, swerves)
    costs = np.zeros(motions.under_way.shape[1], np.float32)
    arrays = _native.addresses(terms, motions.xy, motions.under_way, paths, by_step, costs)
    shifts = None if swerves is None else _native.addresses(swerves)[0]
    library.closeness_cost(len(paths), *motions.under_way.shape, *arrays, shifts)
    return costs


def _in_numpy(
    terms: Array, motions: Motions, paths: Array, by_step: Array, swerves: Array | None
) -> Array:
    reach, space, discomfort, contact, depth, lingering, slip, bow, bow_steps, bow_reach = terms
    spread, weight = by_step[..., None]
    offsets = motions.xy[0] + 1j * motions.xy[1] - paths[..., None]
    if swerves is not None:
        shifts = swerves[:, 0] + 1j * swerves[:, 1]
        offsets -= shifts
        spread = spread + slip * np.minimum(np.abs(shifts[:, 1:]), 1)
    moves, strides = np.diff(offsets, axis=1), np.diff(paths)[..., None]
    nearest = nearest_offset(offsets[:, :-1], moves)
    gap = np.abs(nearest) - reach
    intrusion, doubt = np.clip(1 - gap / space, 0, 1), np.clip(1 - gap / spread, 0, 1)
    cost = discomfort * intrusion**2 + contact * (doubt**2 + np.maximum(-gap / depth, 0))
    cost *= np.abs(moves) + lingering
    ahead = np.maximum(1 - np.abs(nearest - bow_steps * strides) / bow_reach, 0)
    cost += bow * np.abs(strides) * ahead**2
    return (cost * weight * motions.under_way).sum(axis=(0, 1))
