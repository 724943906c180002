"""The meetings of a recording, as the planner would have sampled them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tom_planner.analysis.calibrate.watching import STEP, Trail, trails_of, watch
from tom_planner.config import PlannerConfig
from tom_planner.games.person_model import PersonModel
from tom_planner.games.tables import PassingTables, solved_tables
from tom_planner.inference.encounters import Encounters
from tom_planner.inference.sampling import Walk
from tom_planner.prediction.gaits import Gaits
from tom_planner.types import Array

_SUPPOSED_MEAN = 1.0  # the λ that deep walkers assume of others; a fit hardly depends on it
_FEWEST_SAMPLES = 5
_MOST_STAND_INS = 100  # people of one recording who take the robot's part in turn


class Glimpse(NamedTuple):
    """What the tracker knew of a walker at one step."""

    step: int
    samples: int  # taken by then
    position: complex
    velocity: complex
    expected: complex  # the velocity that the planner takes them to keep, if they ignore it


@dataclass(frozen=True, eq=False)
class RecordedMeeting:
    """`config` has the size of `other`, who is the robot or else takes its part."""

    person: str
    start: float
    walk: Walk
    walker: Trail
    other: Trail
    with_robot: bool
    config: PlannerConfig
    glimpses: list[Glimpse] = field(default_factory=list)  # at each sample before the passing

    def tables(self, person: PersonModel) -> PassingTables:
        return solved_tables(person, self.config, _SUPPOSED_MEAN)


def find_meetings(
    tracks: dict[str, Array], robot: str, config: PlannerConfig
) -> list[RecordedMeeting]:
    """In order of time: those with the robot, or with no robot those between people."""
    trails = trails_of(tracks)
    people = [trail for trail in trails if trail.name != robot]
    hosts = [trail for trail in trails if trail.name == robot]
    if not (with_robot := bool(hosts)):
        hosts = people[:: len(people) // _MOST_STAND_INS + 1]
        config = replace(config, robot_radius=config.person_radius, footprint="")
    by_name: dict[str, list[Trail]] = {}
    for trail in people:
        by_name.setdefault(trail.name, []).append(trail)
    watchers: dict[Trail, Encounters] = {}
    found: dict[int, RecordedMeeting] = {}  # by the identity of the walk
    gaits = Gaits()
    for step, here, seen, perception in watch(people, hosts, config):
        gaits.update(STEP, seen)
        watchers = {host: watchers.get(host) or Encounters(config) for host in here}
        indices = {track.key: index for index, track in enumerate(seen)}
        for host, encounters in watchers.items():
            others = [track for track in seen if with_robot or track.id != host.name]
            robot_state, floor = host.state(step), perception.floor
            news = encounters.follow(step * STEP, robot_state, others, floor, perception.noise)
            for met in news.opened:
                for walker in by_name.get(met.person, ()):
                    if walker.first <= step < walker.end:
                        facts = met.person, met.start, met.walk, walker, host, with_robot, config
                        found[id(met.walk)] = RecordedMeeting(*facts)
            for met in [*news.opened, *(met for met, _ in news.sampled)]:
                index = indices[met.key]
                position, velocity = seen[index].position, seen[index].velocity
                closing = (position - host.at(step)) * np.conj(velocity - host.velocity(step))
                if closing.real < 0 and id(met.walk) in found:
                    known = position, velocity, gaits[index].expected
                    found[id(met.walk)].glimpses.append(
                        Glimpse(step, len(met.walk.samples), *known)
                    )
    return _one_at_a_time([m for m in found.values() if len(m.walk.samples) >= _FEWEST_SAMPLES])


def _one_at_a_time(meetings: list[RecordedMeeting]) -> list[RecordedMeeting]:
    """So that no motion counts twice."""
    busy_until: dict[str, float] = {}
    kept = []
    for meeting in meetings:
        if busy_until.get(meeting.person, meeting.start) <= meeting.start:
            busy_until[meeting.person] = meeting.walk.time
            kept.append(meeting)
    return kept
