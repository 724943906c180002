import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan

from tom_planner.config import PlannerConfig
from tom_planner.tracking.perception import Perception
from tom_planner.types import Person, RobotState


def links_over_time(walks, groups=None, map=None, noise=0.05):
    """For each step from 1.5 s to 4 s, the linked pairs of walks, each a place and a velocity."""
    perception, random, found = Perception(map, PlannerConfig()), np.random.default_rng(0), []
    for t in np.arange(0, 4, 0.1):
        places = [p + v * t + noise * complex(*random.normal(size=2)) for p, v in walks]
        people = [
            Person(str(k), place.real, place.imag, group=groups and groups[k])
            for k, place in enumerate(places)
        ]
        tracks = perception.update(t, RobotState(0, 0, 0), people, t)
        ends = [[tracks[k].position for k in pair] for pair in perception.linked]
        assert perception.links.tolist() == ends
        if t > 1.5:
            pairs = ("".join(sorted(tracks[k].id for k in pair)) for pair in perception.linked)
            found.append(" ".join(sorted(pairs)))
    return found


@pytest.mark.parametrize(
    ("walks", "links"),
    [
        ([(3, 0), (3 + 1.8j, 0)], "01"),
        ([(3, 0), (3 + 2.6j, 0)], ""),
        ([(3 + 0.9j * k, 0) for k in range(4)], "01 12 23"),
        ([(3 + 0.9 * 1j**k, 0) for k in range(4)], "01 03 12 23"),
        ([(6, -1.2), (6 + 0.8j, -1.2)], "01"),
        ([(6, -1.2), (6 + 2j, -1.2)], ""),
        ([(6, -1.2), (1 + 0.8j, 1.2)], ""),
        ([(6, -1.2), (3 + 0.8j, 0)], ""),
        ([(6, -1.5), (4.5 + 0.8j, -0.9)], ""),
    ],
    ids=[
        "chat",
        "apart",
        "queue",
        "ring",
        "abreast",
        "two lanes",
        "meeting",
        "passing",
        "overtaking",
    ],
)
def test_who_is_linked(walks, links):
    assert set(links_over_time(walks)) == {links}


def test_the_detectors_groups_outrank_how_people_stand():
    walks = [(3, 0), (3 + 3j, 0), (4, 0)]
    assert set(links_over_time(walks, ["a", "a", "b"])) == {"01"}


def test_two_with_a_wall_between_them_are_not_together():
    walks = [(2 + 2j, 0), (3.2 + 2j, 0)]
    assert set(links_over_time(walks, map=plan(6, 6, (2.5, 0, 2.6, 6)))) == {""}


def test_the_reference_links_a_crowd_alike():
    random = np.random.default_rng(1)
    walks = [(complex(*random.uniform(0, 7, 2)), random.choice([0, 0, 0.5])) for _ in range(30)]
    groups = random.choice(["", "", "a", "b"], 30).tolist()
    compiled, reference = both(lambda: links_over_time(walks, groups, plan(9, 9, (3, 0, 3.1, 4))))
    assert compiled == reference and len(compiled[-1].split()) > 15
