"""A footprint's gap to walls and scan points, against exact geometry."""

import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import Disc, footprint_of
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy

OUTLINES = {
    "long": "[[0.45, 0.275], [0.45, -0.275], [-0.45, -0.275], [-0.45, 0.275]]",
    "off centre": "[[1.2, 0.0], [0.2, 0.4], [0.2, -0.4]]",
    "forked": "[[0.8, 0.4], [0.8, 0.3], [0, 0.3], [0, -0.3], [0.8, -0.3], [0.8, -0.4], "
    "[-0.4, -0.4], [-0.4, 0.4]]",
    "small": "[[0.04, 0.09], [0.04, -0.09], [-0.1, -0.07], [-0.1, 0.07]]",
    "huge": "[[2.4, 1.5], [2.4, -1.5], [-2.4, -1.5], [-2.4, 1.5]]",
}
BODIES = {name: footprint_of(PlannerConfig(footprint=text)) for name, text in OUTLINES.items()}
BODIES |= {"disc": Disc(0.3), "huge disc": Disc(1.9)}
CAP = 0.4


def poses(body, count=1500):
    random = np.random.default_rng(0)
    away = random.uniform(0, body.reach + 0.8, count)
    bearings, headings = np.exp(1j * random.uniform(0, 2 * np.pi, (2, count)))
    return 6 + 6j + away * bearings, headings


def check(gaps, exact):
    exact = np.minimum(exact, CAP)
    clear = exact > 0
    assert clear.any() and (exact < -0.02).any()
    assert (gaps - exact)[clear].max() < 0.006
    assert (gaps - 0.96 * exact)[clear].min() > -0.02
    assert gaps[~clear].max() < 0.02 and gaps[exact < -0.03].max() <= 0


@pytest.mark.parametrize("body", BODIES.values(), ids=BODIES)
def test_the_gap_to_a_thin_pole_even_if_it_is_inside(body):
    floor, pole = Floor(), 6.011 + 6.013j
    floor.set_obstacles([(pole.real, pole.imag)])
    points, headings = poses(body)
    check(body.wall_gaps(floor, points, headings, CAP), body.distance((pole - points) / headings))


@pytest.mark.parametrize("body", BODIES.values(), ids=BODIES)
def test_the_gap_to_a_mapped_pillar(body):
    floor = Floor(plan(16, 16, (7.9, 7.9, 8.1, 8.1), origin=(-2, -2, 0)))
    side = np.linspace(-0.1, 0.1, 21) + 0.1j
    rim = 6 + 6j + np.concatenate([side * 1j**quarter for quarter in range(4)])
    points, headings = poses(body, 600)
    exact = body.distance((rim[:, None] - points) / headings).min(axis=0)
    check(body.wall_gaps(floor, points, headings, CAP), exact)


@pytest.mark.parametrize("body", BODIES.values(), ids=BODIES)
def test_the_reference_gives_the_same_gaps(body):
    points, headings = poses(body, 300)

    def measure():
        floor = Floor(plan(12, 12, (6, 6, 6.5, 7)))
        floor.set_obstacles(as_xy(points[:3]))
        return body.wall_gaps(floor, points, headings, CAP)

    compiled, reference = both(measure)
    assert np.quantile(abs(compiled - reference), 0.98) < 1e-4
    np.testing.assert_allclose(compiled, reference, atol=0.02)  # a split may go either way


@pytest.mark.parametrize("shape", [(), (0,), (3, 4)])
@pytest.mark.parametrize("name", ["disc", "long"])
def test_gaps_have_the_shape_of_the_poses(name, shape):
    points = np.full(shape, 1 + 1j, np.complex64)
    assert BODIES[name].wall_gaps(Floor(plan(3, 3)), points, points / 1.4142, CAP).shape == shape


def test_the_distance_to_an_outline_is_below_zero_inside():
    points = np.array([0.4, 0.4 + 0.35j, -0.1, -0.7 + 0.8j, 0.9 + 0.3j, -0.5 + 0.3j])
    for found in both(lambda: BODIES["forked"].distance(points)):
        np.testing.assert_allclose(found, [0.3, -0.05, -0.1, 0.5, 0.1, 0.1], atol=1e-6)
    around = poses(BODIES["forked"])[0].reshape(3, -1) - 6 - 6j
    np.testing.assert_allclose(*both(lambda: BODIES["forked"].distance(around)), atol=1e-6)
