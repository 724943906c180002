"""Recordings with known contents, made without a planner."""

import math

import numpy as np

from tom_planner.analysis.recording import Recording
from tom_planner.config import PlannerConfig
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.reasoning import GammaBelief
from tom_planner.types import Decision, Encounter, PersonEstimate, RobotState

PRIOR = GammaBelief(1.0, 1.0)
AHEAD = np.linspace(0, 3, 13)[:, None]


def room(origin=(-2.0, -3.0, 0.0)):
    """14 m by 6 m, with a 1 m block whose centre is 2.5 m along and 4.5 m up."""
    cells = np.full((60, 140), 100, np.int8)
    cells[1:-1, 1:-1] = 0
    cells[40:50, 20:30] = 100
    return OccupancyMap(cells, 0.1, origin)


def meeting(name="Ada", map=None, title="A meeting", start=0.0, place=(0.0, 0.0), side=1.0, **body):
    """10 s at 1 m/s along x. One person comes the other way, to the left, from 2 s to 7 s."""
    recording = Recording(title, map, PlannerConfig(**body))
    recording.goal = (place[0] + 10, place[1])
    belief = PRIOR
    for step in range(101):
        t = step / 10
        sure = min(max((t - 2) / 3, 0), 1)
        levels = tuple((1 - sure) * PRIOR.level_probabilities(2) + sure * np.array([0, 0.9, 0.1]))
        at = np.add(place, (10 - t, side))
        paths = np.array([at + AHEAD * (-1, swerve) for swerve in (0, 0.3, -0.1)])
        person = PersonEstimate(name, *at, -1, 0, levels, paths if 2 <= t < 7 else None)
        ended = ()
        if step == 70:
            likelihood = (0.01, 1.0, 0.2)
            span = (start + 2, start + 7)
            ended = (Encounter(name, *span, likelihood, levels, 0.45, "person gave way"),)
            belief = belief.observe_likelihood(likelihood)
        decision = Decision(
            0.8,
            0.1,
            "arrived" if step == 100 else "driving",
            action="slow" if 2 <= t < 7 else "on",
            q_values={"on": -t / 2, "on left": -9.0, "slow": -1.0, "wait": -4.0},
            costs={"time": 1.0, "personal_space": 3.0 * (3 <= t < 6)},
            subject=name if 2 <= t < 7 else "",
            unfiltered=(0.9, -0.2) if 40 <= step < 45 else None,
            guarded=40 <= step < 45,
            people=(person,),
            encounters=ended,
            path=np.add(place, (t, 0)) + AHEAD * (0.8, 0),
        )
        robot = RobotState(place[0] + t, place[1], 0.0, 1.0, 0.0)
        recording.add(start + t, robot, decision, belief)
    return recording


def crowded(seconds, people, period=0.1, map=None):
    """The robot circles among people who are replaced each minute, and meets one every 4 s."""
    recording = Recording("A crowd", map, PlannerConfig())
    random = np.random.default_rng(0)
    belief = PRIOR
    for step in range(round(seconds / period) + 1):
        t = step * period
        if step % round(60 / period) == 0:
            names = [str(step + number) for number in range(people)]
            homes = random.uniform(-25, 25, (people, 2))
            walks = random.uniform(-0.5, 0.5, (people, 2))
            levels = [tuple(shares) for shares in random.dirichlet([1, 1, 1], people)]
        places = homes + walks * (t % 60)
        paths = [np.tile(places[n] + AHEAD * walks[n], (3, 1, 1)) for n in range(3)]
        estimates = tuple(
            PersonEstimate(names[n], *place, *walk, levels[n], paths[n] if n < 3 else None)
            for n, (place, walk) in enumerate(zip(places.tolist(), walks.tolist(), strict=True))
        )
        ended = ()
        if step and step % round(4 / period) == 0:
            likelihood = tuple(np.divide(levels[0], max(levels[0])))
            gap = random.uniform(0.1, 2)
            ended = (Encounter(names[0], t - 3, t, likelihood, levels[0], gap, "passed freely"),)
            belief = belief.observe_likelihood(likelihood)
        angle = t / 20
        robot = RobotState(20 * math.cos(angle), 20 * math.sin(angle), angle + math.pi / 2, 1, 0.05)
        decision = Decision(1.0, 0.05, "driving", people=estimates, encounters=ended)
        recording.add(t, robot, decision, belief)
    return recording
