"""Robots that were never there. Whoever is read as giving way to one is misread."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from tom_planner.analysis.study.trials import Trial
from tom_planner.plane import unit
from tom_planner.types import Array

COLLISION_COURSE = 0.5  # m of miss

_LEAST_NOTICE = 1.0  # s
_GHOSTS_A_MEETING = 2
_SHUTTLE_SPEED, _SHUTTLE_TURN, _SHUTTLE_STEP = 1.0, 2.0, 0.1  # m/s, s and s


def must_give_way(trial: Trial, person: str | None = None) -> bool:
    """Whether they set off on a collision course, with time to leave it."""
    course = trial.course(person)
    if course is None:
        return False
    return course.miss < COLLISION_COURSE and course.miss_time - course.time >= _LEAST_NOTICE - 1e-3


def walks_freely(trial: Trial) -> bool:
    course = trial.course()
    return course is not None and course.miss >= COLLISION_COURSE


def haunted(meetings: Sequence[Trial], free_walks: Sequence[Trial]) -> list[Trial]:
    """Each meeting lends its robot to the next free walks, which start over when they run out."""
    lenders = [meeting for meeting in meetings for _ in range(_GHOSTS_A_MEETING)]
    return [_lent(meeting, walk) for meeting, walk in zip(lenders, cycle(free_walks), strict=False)]


def _lent(meeting: Trial, walk: Trial) -> Trial:
    """The walk, with the meeting's robot set to miss it just as it was set to miss its own."""
    real, free = meeting.course(), walk.course()
    assert real and free
    turn = complex(unit(np.array(free.velocity / real.velocity)))
    when = free.time + (real.miss_time - real.time) * abs(real.velocity / free.velocity)
    times = walk.times - when + real.miss_time
    robot = np.interp(times, meeting.times, meeting.robot)
    return replace(
        walk,
        name=f"{walk.name} with the robot of {meeting.name}",
        robot=free.at(when) + turn * (robot - real.at(real.miss_time)),
    )


def shuttles(name: str, people: dict[str, Array]) -> list[Trial]:
    """A crowd twice, with a ghost that drives to and fro along each diagonal of its middle."""
    rows = np.concatenate(list(people.values()))
    (left, low), (right, high) = np.percentile(rows[:, 1:3], [10, 90], axis=0)
    times = np.arange(rows[:, 0].min(), rows[:, 0].max() + 1e-6, _SHUTTLE_STEP)
    trials = []
    for number, (first, last) in enumerate([(low, high), (high, low)], 1):
        start, line = complex(left, first), complex(right - left, last - first)
        driving = abs(line) / _SHUTTLE_SPEED
        legs, into = np.divmod(times - times[0], driving + _SHUTTLE_TURN)
        share = np.minimum(into / driving, 1)
        robot = start + line * np.where(legs % 2, 1 - share, share)
        trials.append(Trial(f"{name}, diagonal {number}", times, robot, people))
    return trials
