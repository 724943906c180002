"""Run the planner's own filters over recorded meetings."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from tom_planner.analysis.calibrate.meetings import PREDICTED, STEP, Meeting
from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.response import Mover
from tom_planner.inference.evidence import Evidence, Reasoning
from tom_planner.maps.floor import Floor
from tom_planner.reasoning.belief import level_probabilities
from tom_planner.types import Array

_SUPPOSED_MEAN = 1.0  # the λ that deep walkers assume of others; the fit hardly depends on it


@dataclass(frozen=True)
class Walkers:
    """A whole account of a recording. A `mean_level` of 0 is constant velocity."""

    person: PersonModel
    detection_noise: float
    mean_level: float


def level_logs(
    meetings: Sequence[Meeting], person: PersonModel, noise: float, config: PlannerConfig
) -> Array:
    """[meeting, level]: the log density of each walker's positions, in no fixed order."""
    return np.concatenate(
        [
            evidence.log_likelihoods()[[len(m.other) == step + 1 for m in open_meetings]]
            for step, open_meetings, evidence in _filter(meetings, person, noise, config)
        ]
    )


def log_likelihood(logs: Array, mean_level: float) -> float:
    """Of all the meetings, with levels drawn from Poisson(mean_level)."""
    prior = level_probabilities(mean_level, logs.shape[1] - 1)
    return float(logsumexp(logs, b=prior, axis=1).sum())


def score(meetings: Sequence[Meeting], model: Walkers, config: PlannerConfig) -> dict[str, float]:
    """The log density for each position, and the mean error of predictions 2 s ahead."""
    logs = level_logs(meetings, model.person, model.detection_noise, config)
    positions = sum(len(meeting.other) - 2 for meeting in meetings)
    prior = level_probabilities(model.mean_level, config.max_level)
    errors = []
    for step, now, evidence in _filter(meetings, model.person, model.detection_noise, config):
        ahead = copy.deepcopy(evidence)
        for later in range(PREDICTED):
            _predict(ahead, now, step, later, config)
        for meeting, place in zip(now, ahead.positions(prior), strict=True):
            if step + PREDICTED < len(meeting.walker):
                errors.append(abs(place - meeting.walker[step + PREDICTED]))
    return {
        "log_likelihood": log_likelihood(logs, model.mean_level) / positions,
        "error_2s": float(np.mean(errors)) if errors else float("nan"),
    }


def _filter(
    meetings: Sequence[Meeting], person: PersonModel, noise: float, config: PlannerConfig
) -> Iterator[tuple[int, list[Meeting], Evidence]]:
    """After each step, the meetings that are still open and their filters."""
    for with_robot in (False, True):
        now = [meeting for meeting in meetings if meeting.with_robot == with_robot]
        evidence = Evidence(person, config.max_level, config.person_radius)
        evidence.add(len(now))
        for index, meeting in enumerate(now):
            before, start = meeting.walker[:2]
            spread = float(np.hypot(noise / STEP, person.noise / 4))
            evidence.restart(index, start, (start - before) / STEP, spread)
        step = 1
        while now:
            _predict(evidence, now, step, 0, config)
            step, seen = step + 1, np.ones(len(now), bool)
            evidence.observe(seen, np.array([meeting.walker[step] for meeting in now]), noise, seen)
            yield step, now, evidence
            evidence.keep(np.array([len(meeting.other) > step + 1 for meeting in now]))
            now = [meeting for meeting in now if len(meeting.other) > step + 1]


def _predict(
    evidence: Evidence, meetings: list[Meeting], step: int, later: int, config: PlannerConfig
) -> None:
    """One step on from `later` steps after `step`, knowing nothing that came after `step`."""
    before, place = np.array([meeting.other[step - 1 : step + 1] for meeting in meetings]).T
    radius = config.robot_radius if meetings[0].with_robot else config.person_radius
    other = Mover(place + later * (place - before), (place - before) / STEP, 0 * place, radius)
    reasoning = Reasoning(config.max_level, config.hierarchy, _SUPPOSED_MEAN)
    evidence.predict(STEP, Floor(), other, reasoning, np.zeros(len(meetings)))
