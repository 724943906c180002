"""Sample a tree of motions, predict each level's answer to each, and value the actions by QMDP."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.control.actions import action_names
from tom_planner.control.costs import SOCIAL_TERMS, TERMS, escape
from tom_planner.control.costs.term import Scene, Surroundings
from tom_planner.control.course import Course
from tom_planner.control.footprint import footprint_of
from tom_planner.control.gauges import gauges_of
from tom_planner.control.horizon import Horizon, horizon_of
from tom_planner.control.motion_models import Limits
from tom_planner.control.qmdp import Choice, choose
from tom_planner.control.rollout import Start, roll_out
from tom_planner.control.sampler import LAST_PLAN, TAILS, Sampler
from tom_planner.control.separation import close_gap, separation_from
from tom_planner.control.weights import Weights
from tom_planner.frozen import quick_init
from tom_planner.games.tables import PassingTables
from tom_planner.plane import as_xy
from tom_planner.prediction.hypotheses import Crowd, Doubt, Hypotheses, Way, hypotheses_of
from tom_planner.prediction.meetings import Meetings, meet
from tom_planner.types import Array

_ALIGNED = 0.4  # share of `heading_tolerance` to which the robot turns at the end
_WEIGHTY = 0.02  # s of cost from which a person is named


@quick_init
@dataclass(frozen=True)
class Mind:
    """How the robot weighs things. The benchmark takes parts of it away, to see what they give."""

    weights: Weights
    tables: PassingTables
    answers: bool = True  # false: everyone keeps their velocity
    qmdp: bool = True  # false: one motion serves all levels


@quick_init
@dataclass(frozen=True)
class Explanation:
    action: str
    q_values: dict[str, float]
    costs: dict[str, float]
    subject: str
    path: Array
    answers: dict[int, Array]  # [level, time, xy], by track key


class Evaluation:
    """One step's motions, with their costs and the value of each trunk."""

    def __init__(self, scene: Scene, crowd: Crowd, mind: Mind, times: Array, limits: Limits):
        self.scene, self._crowd, self._mind = scene, crowd, mind
        self._own = {name: c for name, term in TERMS.items() if (c := term(scene)) is not None}
        depth = crowd.levels.shape[1]
        self._social: dict[str, Array] = {}
        self._who = who = self._hypotheses(times) if crowd.tracks else None
        if who is not None and who.people:
            self._gauges = gauges_of(scene, limits, min(crowd.unseen.tolist()))
            motions = scene.motions
            met = self._meet(who, motions.points, motions.headings, motions.under_way)
            for name, term in SOCIAL_TERMS.items():
                if (costs := term(scene, who, met)) is not None:
                    self._social[name] = costs
            if who.players:
                contacts = self._social["contact"][: who.players * depth : depth]
                self._own["escape"] = escape.cost(scene, contacts, self._own.get("walls"))
        self._rows = _total(self._social) if self._social else None
        self.choice: Choice = choose(_total(self._own), self._rows, who, depth, TAILS, mind.qmdp)
        self.ranking = (-self.choice.q_values).argsort(kind="stable")  # of the trunks

    def explain(self, trunk: int, tail: int) -> Explanation:
        """The costs and paths of one motion, and the value of each action."""
        motions, motion, who = self.scene.motions, trunk * TAILS + tail, self._who
        q_values: dict[str, float] = {}
        values = self.choice.q_values.tolist()
        names = action_names(self.scene.tree.trunks, motions)
        for index in self.ranking.tolist():
            q_values.setdefault(names[index], values[index])
        costs = {name: each.item(motion) for name, each in self._own.items()}
        subject, answers = "", {}
        if who is not None and self._rows is not None:
            social = np.array([each[:, motion] for each in self._social.values()]).dot(who.chances)
            costs.update(zip(self._social, social.tolist(), strict=True))
            # Whoever would be in the way of driving on counts, however well they are avoided.
            weights = who.chances * (self._rows[:, 0] + self._rows[:, motion])
            weights = np.bincount(who.people, weights)
            if weights.item(heaviest := int(weights.argmax())) > _WEIGHTY:
                subject = self._crowd.tracks[heaviest].id
            answers = self._answers(who, motion) if who.players else {}
        path = as_xy(np.add(motions.points[:, motion], motions.origin, dtype=complex))
        return Explanation(next(iter(q_values)), q_values, costs, subject, path, answers)

    def _hypotheses(self, times: Array) -> Hypotheses:
        scene, weights = self.scene, self.scene.weights
        doubt = Doubt(weights.turn_off, weights.turn_error, weights.walk_on, weights.tracker_error)
        # A wider personal space brings people to matter from farther off.
        wider = max(weights.comfort_reach * scene.config.personal_space - 1, 0)
        motions = scene.motions
        way = Way(motions.origin, motions.points.T[[0, LAST_PLAN]], times, scene.start.delay)
        map, reach = scene.surroundings.floor.map, scene.footprint.reach + wider
        return hypotheses_of(self._crowd, map, way, reach, doubt, self._mind.answers)

    def _meet(self, who: Hypotheses, points: Array, headings: Array, under_way: Array) -> Meetings:
        steps, fade, tables = self.scene.motions.steps, self.scene.fade, self._mind.tables
        return meet(who, points, headings, steps, fade, under_way, tables, self._gauges)

    def _answers(self, who: Hypotheses, motion: int) -> dict[int, Array]:
        motions, depth = self.scene.motions, self._crowd.levels.shape[1]
        one, rows = slice(motion, motion + 1), who.players * depth
        players = Hypotheses([], who.players, who.chances, who.walks[:rows], who.traits[:rows])
        alone = (
            each[:, one].copy() for each in (motions.points, motions.headings, motions.under_way)
        )
        paths = self._meet(players, *alone).paths.view(np.complex64)
        paths = np.add(paths, motions.origin, dtype=complex).view(float)
        return {
            self._crowd.tracks[who.people[first]].key: paths[first : first + depth]
            for first in range(0, rows, depth)
        }


def evaluate(
    sampler: Sampler,
    start: Start,
    course: Course,
    surroundings: Surroundings,
    crowd: Crowd,
    mind: Mind,
    config: PlannerConfig,
    limits: Limits,
    period: float,
) -> Evaluation:
    horizon = horizon_of(limits, period)
    tree = sampler.tree(horizon, course, start, limits.speed)
    aligned = _ALIGNED * config.heading_tolerance
    footprint, weights = footprint_of(config), mind.weights
    close = footprint.half_width + close_gap(
        weights, config.personal_space, start.delay + start.lag
    )
    separation = separation_from(crowd, start.position, start.delay, close, weights)
    motions = roll_out(tree, horizon.steps, start, limits, course, aligned, separation)
    fade = _fade(horizon, weights.foresight)
    scene = Scene(
        config,
        weights,
        footprint,
        surroundings,
        course,
        start,
        tree,
        sampler.commitment,
        crowd.tracks,
        motions,
        fade,
    )
    return Evaluation(scene, crowd, mind, horizon.times, limits)


@lru_cache(maxsize=8)
def _fade(horizon: Horizon, foresight: float) -> Array:
    fade = np.exp(-horizon.times[1:] / float(foresight * horizon.stretch)) * horizon.taper
    fade.flags.writeable = False
    return fade


def _total(costs: dict[str, Array]) -> Array:
    first, second, *rest = costs.values()
    total = first + second
    for each in rest:
        total += each
    return total
