"""The checks on real people. Each gives rows of a table, with a simple rule beside the planner."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from tom_planner.analysis.calibrate.forecasts import forecast_errors
from tom_planner.analysis.calibrate.meetings import find_meetings
from tom_planner.analysis.calibrate.scoring import level_logs
from tom_planner.analysis.study.folds import FITTED_SCENES, Folds
from tom_planner.analysis.study.ghosts import haunted, must_give_way, shuttles, walks_freely
from tom_planner.analysis.study.reading import (
    CLEAR,
    auc_with_interval,
    encounters_of,
    heeding,
    mean_with_interval,
    pooled,
    stayed_clear,
)
from tom_planner.analysis.study.recordings import (
    CART_CONFIG,
    CITR_CROWDS,
    CONFIG,
    SCENES,
    cart,
    crowd,
    scene,
)
from tom_planner.analysis.study.trials import ROBOT, Trial
from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.types import Array, Encounter

Row = tuple[str, ...]

_STRONG = 0.1  # the likelihood of a level that is ruled out
_WALKING_SPEED = 0.75  # m/s
_RESAMPLES = 1000
_NOBODY_HEEDS = 1e-9  # as λ


@dataclass(frozen=True)
class Read:
    """A trial, and the planner's encounters in it."""

    trial: Trial
    encounters: list[Encounter]

    @property
    def heeding(self) -> float:
        return heeding(self.trial, self.encounters)

    @property
    def closest(self) -> float:
        return float(self.trial.distances().min())


class Study:
    """Reads each trial when a check first needs it."""

    def __init__(self, data: Path, left_out: str = "nothing") -> None:
        self._data, self.folds = data, Folds(data, left_out)

    @cached_property
    def frontal(self) -> tuple[list[Read], list[Read]]:
        """Before the compliant robots, and before the others."""
        compliant, blunt = np.transpose(SCENES["frontal"])
        return self._read(self._trials(compliant)), self._read(self._trials(blunt))

    @cached_property
    def real_and_ghosts(self) -> tuple[list[Read], list[Read]]:
        real, ghosts = [], []
        for compliant, blunt in (*SCENES["frontal"], *SCENES["crossing"]):
            meetings = list(filter(must_give_way, scene(self._data, blunt)))
            real += meetings
            ghosts += haunted(meetings, list(filter(walks_freely, scene(self._data, compliant))))
        return self._read(real), self._read(ghosts)

    def placebo(self) -> Iterator[Row]:
        """Is anyone read as giving way who had no need to, or to a robot that was not there?"""
        yield "Check", "Planner", "Simple rule"
        (free, forced), (real, ghosts) = self.frontal, self.real_and_ghosts
        yield (
            f"Head-on, {len(forced)} who had to give way against {len(free)}: AUC",
            auc_with_interval(*([read.heeding for read in each] for each in (forced, free))),
            auc_with_interval(*([read.trial.sidestep for read in each] for each in (forced, free))),
        )
        yield (
            f"{len(real)} real meetings against {len(ghosts)} ghosts: AUC",
            auc_with_interval(*([read.heeding for read in each] for each in (real, ghosts))),
            auc_with_interval(*([read.closest for read in each] for each in (real, ghosts))),
        )
        for name, reads in (("the real meetings", real), ("the ghosts", ghosts)):
            clear = [read.closest >= CLEAR for read in reads]
            yield f"λ from {name}", _mean_level(reads), self._rule(clear)
        for names in (["crowds_zara01"], ["biwi_hotel"], CITR_CROWDS):
            trials = [trial for name in names for trial in shuttles(name, crowd(self._data, name))]
            reads = [_by_default(trial, CONFIG) for trial in trials]
            label = names[0] if len(names) == 1 else "CITR"
            title = f"λ from a ghost in {label}, {len(_encounters(reads))} encounters"
            yield title, _mean_level(reads), self._rule(_verdicts(reads))

    def scenes(self) -> Iterator[Row]:
        """What is read in each kind of scene."""
        yield "Scene", "Robot", "Encounters", "Observable", "Person gave way", "λ", "λ by the rule"
        for kind, numbers in SCENES.items():
            for robot, some in zip(
                ("compliant", "non-compliant"), np.transpose(numbers), strict=True
            ):
                if kind in FITTED_SCENES:
                    reads = self._read(self._trials(some))
                else:
                    reads = [_by_default(t.until_passed(), CONFIG) for t in self._trials(some)]
                yield kind.capitalize(), robot, *self._summary(reads)
        yield "CITR", "golf cart", *self._summary([_by_default(cart(self._data), CART_CONFIG)])

    def depth(self) -> Iterator[Row]:
        """Do those who met a non-compliant robot need a level above 1?"""
        numbers = [blunt for kind in FITTED_SCENES for _, blunt in SCENES[kind]]
        met = _encounters(self._read(self._trials(numbers)))
        fits = np.array([each.likelihood for each in met if each.observable])
        shares = _best_shares(fits)
        random = np.random.default_rng(0)
        draws = [_best_shares(random.choice(fits, len(fits))) for _ in range(_RESAMPLES // 5)]
        yield (
            f"Of {len(fits)} observable encounters",
            "Share",
            "Only this level fits",
            "Nats lost without it",
        )
        for level, (low, high) in enumerate(np.percentile(draws, [5, 95], axis=0).T):
            others = np.delete(fits, level, axis=1)
            lost = np.log(fits @ shares).sum() - np.log(others @ _best_shares(others)).sum()
            alone = (others.max(axis=1) < _STRONG).sum()
            share = f"{shares[level]:.2f} ({low:.2f} to {high:.2f})"
            yield f"Level {level}", share, str(alone), f"{lost:.1f}"

    def look_aheads(self) -> Iterator[Row]:
        """Would one level that starts later do as well as two? By the defaults, on all trials."""
        trials = self._trials([blunt for kind in FITTED_SCENES for _, blunt in SCENES[kind]])
        meetings = [met for t in trials for met in find_meetings(t.tracks(), ROBOT, CONFIG)]
        yield "Look-ahead", "Nats over walking alone: levels 0 and 1", "Levels 0, 1 and 2"
        for look_ahead in (PersonModel.look_ahead, 2.5, 2.0, 1.5, 1.0):
            logs = level_logs(meetings, PersonModel(look_ahead=look_ahead))
            odds = np.exp(logs - logs[:, :1])
            gains = (np.log(some @ _best_shares(some)).sum() for some in (odds[:, :2], odds))
            yield f"{look_ahead:.1f} s", *(f"{gain:.0f}" for gain in gains)

    def forecasts(self) -> Iterator[Row]:
        """Where will they be in 2 s? By the game's answer to the robot's true motion, or not."""
        opening, under_way, throughout = [], [], []
        for trial in self._trials(np.ravel([SCENES[kind] for kind in FITTED_SCENES])):
            model = self.folds.model_for(trial)
            for meeting in find_meetings(trial.tracks(), ROBOT, CONFIG):
                means = model.mean_level, _NOBODY_HEEDS, 0
                game, alone, steady = (forecast_errors(meeting, model.person, m) for m in means)
                pairs = [(game[glimpse], alone[glimpse], steady[glimpse]) for glimpse in game]
                walking = [abs(glimpse.velocity) > _WALKING_SPEED for glimpse in game]
                opening += pairs[:1]
                under_way += list(compress(pairs, walking))[:1]
                throughout += [np.mean(pairs, axis=0)] if pairs else []
        yield "Mean error in m", "Meetings", "Game", "Level 0 alone", "Constant velocity", "Gain"
        yield "As the meeting opens", *_gain(np.array(opening))
        yield "Once the person is up to speed", *_gain(np.array(under_way))
        yield "Throughout the approach", *_gain(np.array(throughout))

    def _trials(self, numbers: Sequence[int] | Array) -> list[Trial]:
        return [trial for number in numbers for trial in scene(self._data, number)]

    def _read(self, trials: Sequence[Trial]) -> list[Read]:
        cut = [trial.until_passed() for trial in trials]
        return [Read(t, encounters_of(t, self.folds.model_for(t).person, CONFIG)) for t in cut]

    def _rule(self, verdicts: Sequence[bool]) -> str:
        """λ, if those who heed the robot stay clear as the real ones do, and others as ghosts."""
        real, ghosts = (
            np.mean([r.closest >= CLEAR for r in each]) for each in self.real_and_ghosts
        )
        likelihoods = np.array([[1 - ghosts, 1 - real], [ghosts, real]])
        return f"{pooled(likelihoods[int(clear)] for clear in verdicts).mean:.2f}"

    def _summary(self, reads: Sequence[Read]) -> Row:
        met = _encounters(reads)
        gave_way = sum(each.outcome in ("person gave way", "both gave way") for each in met)
        counts = len(met), sum(each.observable for each in met), gave_way
        return *map(str, counts), _mean_level(reads), self._rule(_verdicts(reads))


def _by_default(trial: Trial, config: PlannerConfig) -> Read:
    """For recordings that no fit has seen."""
    return Read(trial, encounters_of(trial, PersonModel(), config))


def _encounters(reads: Sequence[Read]) -> list[Encounter]:
    return [each for read in reads for each in read.encounters]


def _verdicts(reads: Sequence[Read]) -> list[bool]:
    return [clear for read in reads for clear in stayed_clear(read.trial)]


def _mean_level(reads: Sequence[Read]) -> str:
    return mean_with_interval(pooled(each.likelihood for each in _encounters(reads)))


def _gain(pairs: Array) -> Row:
    gains = pairs[:, -1] - pairs[:, 0]
    draws = np.random.default_rng(0).choice(gains, (_RESAMPLES, len(gains))).mean(axis=1)
    low, high = np.percentile(draws, [5, 95])
    means = (f"{mean:.3f}" for mean in pairs.mean(axis=0))
    return str(len(pairs)), *means, f"{gains.mean():.3f} ({low:.3f} to {high:.3f})"


def _best_shares(likelihoods: Array) -> Array:
    """The most likely share of each level, by expectation maximisation."""
    shares = np.full(likelihoods.shape[1], 1 / likelihoods.shape[1])
    for _ in range(200):
        shares = shares * (likelihoods / (likelihoods @ shares)[:, None]).mean(axis=0)
    return shares
