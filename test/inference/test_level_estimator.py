"""What is read from a walk, and what an encounter says of it."""

import cmath

import numpy as np
import pytest
from maps.floor_plans import plan

from tom_planner import Person, PlannerConfig, RobotState
from tom_planner.games.person_model import PersonModel
from tom_planner.inference.encounters import MOST_ENCOUNTERS
from tom_planner.inference.level_estimator import LevelEstimator
from tom_planner.inference.sampling import Jitter
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.staged_meeting import StagedMeeting
from tom_planner.tracking.perception import Perception

PRIOR = GammaBelief(1, 1)


class Watcher:
    """The tracker and the estimator, on a robot whose drive is given."""

    def __init__(self, map=None, belief=PRIOR, person=None, **config):
        config = PlannerConfig(**config)
        self.perception = Perception(map, config)
        self.estimator = LevelEstimator(config, person or PersonModel(), belief)
        self.ended, self.t, self.random = [], 0.0, np.random.default_rng(0)

    def watch(self, *walks, until=9.0, drive=lambda t: complex(t), noise=0.02):
        while (t := self.t) < until:
            place, velocity = drive(t), (drive(t + 0.01) - drive(t)) / 0.01
            robot = RobotState(place.real, place.imag, cmath.phase(velocity), abs(velocity))
            seen = [walk(t) + complex(*self.random.normal(0, noise, 2)) for walk in walks]
            people = [Person(str(id), each.real, each.imag) for id, each in enumerate(seen)]
            self.tracks = self.perception.update(t, robot, people, t)
            facts = self.tracks, self.perception.floor, self.perception.noise
            self.ended += self.estimator.observe(t, robot, *facts)
            self.t = round(t + 0.1, 6)
        return self.ended


def ramp(t, start, length):
    return min(max((t - start) / length, 0), 1)


def oncoming(y=0.1, aside=0.0, start=3.0, length=3.0):
    """They pass the robot at 6 s."""
    return lambda t: complex(13.2 - 1.2 * t, y + aside * ramp(t, start, length))


@pytest.mark.parametrize(
    "tracker", [{}, {"period": 0.4}, {"period": 1 / 30}, {"smoothing": 0.3, "noise": 0.03}]
)
@pytest.mark.parametrize("level", range(3))
def test_the_games_walkers_are_named_right_by_any_tracker(level, tracker):
    met = [StagedMeeting(f"level{level}", seed=s, **tracker).encounters(PRIOR) for s in range(4)]
    assert sum(np.argmax(each.levels) == level for (each,) in met) >= 3


@pytest.mark.parametrize(
    ("walk", "level", "outcome"),
    [
        (oncoming(), 0, "passed freely"),
        (oncoming(aside=0.7), 1, "person gave way"),
        (oncoming(aside=0.6, start=4.6, length=1.3), 2, "person gave way"),
        (lambda t: complex(6, 0.1 + 0.7 * ramp(t, 3, 3)), 1, "person gave way"),
        # Into the robot's way is no giving way.
        (oncoming(y=0.7, aside=-0.6), 0, "passed freely"),
    ],
)
def test_a_walk_is_read_by_when_and_whither_it_departs(walk, level, outcome):
    watcher = Watcher()
    (met,) = watcher.watch(walk)
    assert met.levels[level] > 0.8 and met.outcome == outcome and met.observable
    assert watcher.estimator.belief == PRIOR.observe_likelihood(met.likelihood)


def test_someone_who_starts_from_rest_is_read_as_well():
    def walk(t):
        under_way = max(t - 2, 0)
        return complex(10.1 - 1.2 * (under_way + 0.6 * np.expm1(-under_way / 0.6)), 0.1)

    assert Watcher().watch(walk)[-1].levels[0] > 0.9
    assert Watcher().watch(lambda t: walk(t) + 0.6j * ramp(t, 4, 2))[-1].levels[0] < 0.2


def test_when_the_robot_gives_way_first_nothing_is_seen_and_the_encounter_says_so():
    watcher = Watcher(belief_retention=0.8)
    (met,) = watcher.watch(oncoming(), drive=lambda t: complex(t, -0.33 * max(t - 1, 0)))
    assert (met.outcome, met.observable, met.likelihood) == ("robot gave way", False, (1, 1, 1))
    assert watcher.estimator.belief == PRIOR


def test_the_closest_gap_is_the_closest_and_turning_off_far_away_is_no_giving_way():
    def turns_off(t):
        return complex(16 - 1.3 * min(t, 2.5), 1.3 * max(t - 2.5, 0))

    assert Watcher().watch(turns_off, until=12) == []
    (met,) = Watcher().watch(oncoming(aside=1.8, start=1.5, length=1.5))
    assert met.closest_gap == pytest.approx(1.9 - 0.55, abs=0.06)
    (met,) = Watcher(footprint="[[1, 0.2], [-1, 0.2], [-1, -0.2], [1, -0.2]]").watch(oncoming(1))
    assert met.closest_gap == pytest.approx(1 - 0.2 - 0.25, abs=0.06)


def test_a_second_meeting_keeps_the_evidence_of_the_first():
    def there_and_back(t):  # the second time they pass too wide to show anything
        turned = ramp(t, 8, 2)
        return oncoming(aside=0.7)(min(t, 8)) + 0.6j * turned + 1.2 * max(t - 10, 0)

    first, second = Watcher().watch(there_and_back, until=18, drive=lambda t: complex(min(t, 8)))
    assert first.levels[1] > 0.8 and not second.observable
    assert second.levels[1] == pytest.approx(0.9 * first.levels[1] + 0.1 * 0.36, abs=0.01)


def test_the_preferred_velocity_leaves_out_the_departure():
    watcher = Watcher()
    watcher.watch(oncoming(aside=0.75), until=4.8, noise=0.005)
    (track,), (preferred,) = watcher.tracks, watcher.estimator.preferred_velocities(watcher.tracks)
    assert track.velocity.imag > 0.2 and preferred == pytest.approx(-1.2, abs=0.1)
    assert watcher.estimator.levels(watcher.tracks)[0][1] > 0.6


def test_nobody_is_tested_by_a_robot_that_a_wall_will_stop():
    hall = plan(20, 6, (7.5, 0, 10, 6), origin=(-3, -3, 0))
    watcher = Watcher(hall)
    watcher.watch(oncoming(), until=4)
    assert watcher.estimator.end_encounters() == ()
    watcher = Watcher()
    watcher.watch(oncoming(), until=4)
    assert watcher.estimator.end_encounters()[0].likelihood[1] < 0.5


def test_a_change_of_frame_changes_nothing():
    walk, turn, offset = oncoming(aside=0.7), cmath.rect(1, 2), 4e5 + 5e6j
    watcher = Watcher()
    watcher.watch(walk, until=3.5, noise=0)
    watcher.perception.move(turn, offset)
    watcher.estimator.move(turn, offset)
    (met,) = watcher.watch(
        lambda t: turn * walk(t) + offset, drive=lambda t: turn * t + offset, noise=0
    )
    assert met.likelihood == pytest.approx(Watcher().watch(walk, noise=0)[0].likelihood, abs=1e-3)


def test_more_people_than_it_can_weigh_take_turns():
    count = MOST_ENCOUNTERS + 6
    file = [lambda t, i=i: complex(3 + 0.7 * (i // 3) - 1.2 * t, i % 3 - 1) for i in range(count)]
    met = Watcher().watch(*file, until=8, noise=0.005)
    assert len({each.person for each in met}) == count


def test_jitter_is_white_noise_as_it_is_and_smoothed_noise_at_more_than_its_steps_show():
    def learnt(kept):
        random, jitter, errors = np.random.default_rng(0), Jitter(), [0j]
        for _ in range(600):
            errors.append(
                kept * errors[-1] + np.sqrt(1 - kept**2) * complex(*random.normal(0, 0.05, 2))
            )
        trail = [(step / 4, step * 0.3 + error) for step, error in enumerate(errors)]
        for step in range(len(trail) - 4):
            jitter.learn(trail[step : step + 5], 1)
        return np.sqrt(jitter.variances(0))

    assert learnt(0) == pytest.approx(0.05, rel=0.2)
    assert learnt(0.45) == pytest.approx(0.05, rel=0.2)


def test_what_is_forgotten_gives_way_to_a_vague_prior():
    watcher = Watcher(belief=GammaBelief(1, 101), belief_retention=0.8)
    (met,) = watcher.watch(oncoming(aside=0.7))
    expected = GammaBelief(1, 81).observe_likelihood(met.likelihood)
    assert vars(watcher.estimator.belief) == pytest.approx(vars(expected))


def test_making_more_room_from_a_course_that_was_clear_is_heeding_but_no_giving_way():
    (met,) = Watcher(person=PersonModel(comfort_distance=1.0)).watch(oncoming(1.0, 0.8, 4, 2))
    assert met.likelihood[0] < 0.3 and met.outcome == "passed freely"
