import numpy as np
import pytest
from _native.twins import both
from maps.floor_plans import plan
from tracking.laser_scenes import ranges_to

from tom_planner.maps.blind_spots import blind_spots
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy

SOUTH = (-4, 3.9, 12, 4)
NORTH = (-4, 6, 12, 6.1)


def floor_of(boxes, eye, is_mapped):
    floor, ways = (
        Floor(plan(16, 10, *np.add(boxes, (4, 0, 4, 0)), origin=(-4, 0, 0)) if is_mapped else None),
        np.exp(1j * np.arange(720) / 114.6),
    )
    if not is_mapped:
        ranges = ranges_to(eye, ways, boxes)
        floor.set_obstacles(as_xy(eye + ranges[ranges < 8] * ways[ranges < 8]))
    return floor


@pytest.mark.parametrize("is_mapped", [True, False], ids=["mapped", "scanned"])
@pytest.mark.parametrize("x", [3.0, 3.63, 4.5])
@pytest.mark.parametrize(
    ("boxes", "expected"),
    [
        ([SOUTH, NORTH], []),
        ([(6, 5.5, 6.05, 5.55), (6.5, 4, 6.55, 4.05)], []),
        ([SOUTH, (-4, 6, 5.5, 6.1), (6.4, 6, 12, 6.1)], [5.5 + 6.1j]),
        ([SOUTH, (-4, 6, 5.5, 10)], [5.5 + 6j]),
        ([(6, 0, 6.1, 4.5), (6, 5.5, 6.1, 10)], [6 + 4.5j, 6 + 5.5j]),
        ([SOUTH, (-4, 6, 5.5, 6.1), (5.65, 6, 12, 6.1)], []),
    ],
    ids=["corridor", "poles", "side door", "corner", "door ahead", "slit"],
)
def test_where_someone_could_step_out(boxes, expected, x, is_mapped):
    eye = complex(x, 5.01)
    spots, reference = both(lambda: blind_spots(floor_of(boxes, eye, is_mapped), eye))
    np.testing.assert_allclose(spots, reference, atol=1e-6)
    # The far jamb of a door may be a spot too.
    assert all(any(abs(spot - place) < 1.1 for place in expected) for spot in spots)
    assert all(abs(spots - place).min() < 0.35 for place in expected)


def test_an_open_floor_has_none():
    assert blind_spots(Floor(), 0j).shape == (0,)
