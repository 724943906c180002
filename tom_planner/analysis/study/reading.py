"""What the planner reads in a trial, and what a one-line rule reads."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.stats import rankdata

from tom_planner.analysis.calibrate.watching import STEP, trails_of, watch
from tom_planner.analysis.study.ghosts import COLLISION_COURSE
from tom_planner.analysis.study.trials import COURSE_TIME, ROBOT, Trial
from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.level_estimator import LevelEstimator
from tom_planner.reasoning.belief import GammaBelief
from tom_planner.types import Array, Encounter

PRIOR = GammaBelief(1, 1)
CLEAR = 0.4  # m between centres that the rule asks of someone who heeds the robot

_RULE_AHEAD = 2.0  # s
_RESAMPLES = 1000


def encounters_of(trial: Trial, model: PersonModel, config: PlannerConfig) -> list[Encounter]:
    """By the planner's tracker and level estimator. Times count from the trial's first row."""
    trails = trails_of(trial.tracks())
    robots = [trail for trail in trails if trail.name == ROBOT]
    people = [trail for trail in trails if trail.name != ROBOT]
    estimator = LevelEstimator(config, model, PRIOR)
    ended: list[Encounter] = []
    for step, (robot,), tracks, seen in watch(people, robots, config):
        ended += estimator.observe(step * STEP, robot.state(step), tracks, seen.floor, seen.noise)
    return [*ended, *estimator.end_encounters()]


def heeding(trial: Trial, encounters: Sequence[Encounter]) -> float:
    """P(level ≥ 1) by the last encounter that began by the passing."""
    begun = [met for met in encounters if met.start <= trial.passing() - trial.times[0]]
    return 1 - (begun[-1].levels[0] if begun else PRIOR.level_probabilities(1)[0])


def pooled(likelihoods: Iterable[Sequence[float]]) -> GammaBelief:
    belief = PRIOR
    for likelihood in likelihoods:
        belief = belief.observe_likelihood(likelihood)
    return belief


def stayed_clear(trial: Trial) -> list[bool]:
    """The rule, for each person whose course, held for 2 s, once led into the robot."""
    verdicts = []
    for person, rows in trial.people.items():
        times = trial.times
        there = (times >= rows[0, 0] + COURSE_TIME) & (times <= rows[-1, 0] - _RULE_AHEAD)
        walk, distances = trial.walk(person), trial.distances(person)
        velocity = (walk - np.interp(times - COURSE_TIME, times, walk)) / COURSE_TIME
        robot = np.interp(times + _RULE_AHEAD, times, trial.robot)
        due = times[there & (np.abs(walk + _RULE_AHEAD * velocity - robot) < COLLISION_COURSE)]
        if len(due):
            after = (times >= due[0]) & (times <= min(due[0] + 2 * _RULE_AHEAD, rows[-1, 0]))
            verdicts.append(bool(distances[after].min() >= CLEAR))
    return verdicts


def auc(higher: Sequence[float] | Array, lower: Sequence[float] | Array) -> float:
    """The share of pairs in the right order, a tie counting half."""
    count = len(higher)
    ranks = rankdata(np.r_[higher, lower])[:count]
    return float((ranks.sum() - count * (count + 1) / 2) / (count * len(lower)))


def auc_with_interval(higher: Sequence[float], lower: Sequence[float]) -> str:
    """With the central 90% of a bootstrap."""
    random = np.random.default_rng(0)
    draws = [
        auc(random.choice(higher, len(higher)), random.choice(lower, len(lower)))
        for _ in range(_RESAMPLES)
    ]
    low, high = np.percentile(draws, [5, 95])
    return f"{auc(higher, lower):.2f} ({low:.2f} to {high:.2f})"


def mean_with_interval(belief: GammaBelief) -> str:
    low, high = belief.interval()
    return f"{belief.mean:.2f} ({low:.2f} to {high:.2f})"
