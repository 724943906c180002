"""What only the laser sees move is tracked, and what stands still is not."""

import math
from dataclasses import replace

import numpy as np
import pytest
from _native.twins import both
from tracking.laser_scenes import ROOM, Scene, legs

from tom_planner.types import Person


def ahead(t):
    return 0.8 * t + 0j, 0.0


def weaving(t):
    return 0.8 * t + 0.5j * math.sin(1.5 * t), math.atan(0.94 * math.cos(1.5 * t))


def turning_in_fits(t):
    return 3 + 0j, 1.5 * (t // 2 + min(t % 2, 1))


def clutter(seed):
    """Cupboards, table legs, pillars and a railing, clear of the robot's way."""
    random = np.random.default_rng(seed)
    places = random.uniform(-2, 11, 40) + 1j * random.uniform(1.2, 4.5, 40) * (-1) ** np.arange(40)
    sizes = random.uniform(0.2, 1.5, (8, 2))
    boxes = [(p.real, p.imag, p.real + w, p.imag + h / 3) for p, (w, h) in zip(places, sizes)]  # noqa: B905
    discs = [(place, random.choice([0.015, 0.03, 0.2])) for place in places[8:]]
    return boxes, discs + [(complex(x, 1.0), 0.015) for x in np.arange(5, 8, 0.15)]


def mover_errors(scene, place, velocity, since, until):
    """The largest error of the place, and the RMS error of the velocity, of the one mover."""
    errors = []
    for t, _, tracks in scene.run(until):
        if t >= since:
            (mover,) = tracks
            assert not mover.is_person
            off = mover.position - place - velocity * t
            errors.append((abs(off), abs(mover.velocity - velocity)))
    return max(off for off, _ in errors), math.sqrt(np.mean([off**2 for _, off in errors]))


@pytest.mark.parametrize("walls", [[], ROOM], ids=["open floor", "room"])
@pytest.mark.parametrize(
    ("place", "velocity"),
    [(5 - 4j, 1.2j), (6 + 0.9j, -1.0), (1.5, 1.3), (3 + 1.5j, -0.4j)],
    ids=["crossing", "oncoming", "receding", "slow"],
)
def test_a_walkers_legs_are_one_mover(walls, place, velocity):
    scene = Scene(
        ahead, lambda t: walls, lambda t: legs(place + velocity * t, velocity, t), beams=720
    )
    off, velocity_off = mover_errors(scene, place, velocity, 1.6, 3.0)
    assert off < 0.25 and velocity_off < 0.3


def trolley(t):
    return [(4.7, t - 4.5, 5.3, t - 3.5)]


@pytest.mark.parametrize("scan_every", [1, 2])
def test_a_trolley_is_a_mover_of_its_own_size_and_no_obstacle(scan_every):
    scene = Scene(ahead, trolley, scan_every=scan_every)
    off, velocity_off = mover_errors(scene, 5 - 4j, 1j, 1.7, 4.5)
    assert off < 0.3 and velocity_off < 0.25
    *_, (_, perception, (mover,)) = scene.run(3)
    assert 0.45 < mover.radius < 0.75
    assert perception.floor.clearance([(4.7, y) for y in np.arange(-3, -0.5, 0.1)]).min() > 0.5


def test_a_mover_that_stops_becomes_an_obstacle_and_is_never_neither():
    for t, perception, tracks in Scene(boxes=lambda t: trolley(min(t, 3))).run(7):
        near_side = np.array([4.7, min(t, 3) - 4])
        gaps = [abs(track.position - complex(*near_side)) - track.radius for track in tracks]
        assert min([perception.floor.clearance(near_side), *gaps]) < 0.1
    assert tracks == []


@pytest.mark.parametrize("course", [ahead, weaving, turning_in_fits])
@pytest.mark.parametrize(
    "laser",
    [
        {},
        {"beams": 1080, "view": 4.7, "noise": 0.02, "lateness": 0.05},
        {"beams": 200, "view": 1.2, "farthest": 4.0},
        {"view": 3.3, "mounts": ((0.3, 0), (-0.3, math.pi))},
    ],
    ids=["plain", "late", "narrow", "two"],
)
@pytest.mark.parametrize("seed", range(2))
def test_nothing_that_stands_becomes_a_mover(course, laser, seed):
    boxes, discs = clutter(seed)
    scene = Scene(course, lambda t: boxes + ROOM * seed, lambda t: discs, seed=seed, **laser)
    assert not any(tracks for _, _, tracks in scene.run(6))


def test_a_person_whom_the_tracker_reports_is_no_mover_too():
    def walk(t):
        return 4 + (1.2 * t - 3) * 1j

    scene = Scene(
        discs=lambda t: legs(walk(t), 1.2j, t),
        people=lambda t: [Person("a", 4.0, walk(t).imag)] * (t >= 2),
        beams=720,
    )
    for t, _, tracks in scene.run(5):
        if t > 1.5:
            (track,) = tracks
            assert track.is_person == (t >= 2)
            assert track.velocity == pytest.approx(1.2j, abs=0.45)  # from the first detection


def test_the_laser_follows_a_person_who_has_left_the_cameras_view():
    def walk(t):
        return 2 * np.exp(0.5j * t)

    scene = Scene(
        discs=lambda t: legs(walk(t), 0.5j * walk(t), t),
        people=lambda t: [Person("a", walk(t).real, walk(t).imag)] * (t < 1.5),
        config={"tracker_fov": 1.5},
    )
    *_, (t, _, (track,)) = scene.run(8)
    assert track.id == "a" and abs(track.position - walk(t)) < 0.25


def test_a_cart_pushed_by_a_person_is_a_mover_beside_them():
    scene = Scene(
        boxes=lambda t: [(3.75, t - 2.5, 4.25, t - 1.7)],
        discs=lambda t: legs(4 + (t - 3) * 1j, 1j, t),
        people=lambda t: [Person("a", 4.0, t - 3)],
    )
    *_, (_, _, (person, cart)) = scene.run(3)
    assert person.is_person and cart.velocity == pytest.approx(1j, abs=0.2)


@pytest.mark.parametrize("mounts", [(), ((0.3, 0), (-0.3, math.pi))])
def test_the_reference_reads_scans_alike(mounts):
    boxes, discs = clutter(0)
    scene = Scene(
        weaving,
        lambda t: boxes + trolley(t + 1) + [(1.9, -0.6, 2.0, -0.3)] * (t < 2.6),
        lambda t: discs + legs(5 - t, -1, t) + legs(1 + 0.9j + 1.2 * t, 1.2, t),
        lambda t: [Person("a", 5 - t, 0.0)] * (t < 2),
        config={"tracker_fov": 1.0},
        nearest=0.6,
    )
    scene = replace(scene, mounts=mounts, view=3.3) if mounts else scene

    def run():
        rows = []
        for _, perception, tracks in scene.run(3.2):
            rows += [
                perception.floor.hits.points,
                *((t.position.real, t.position.imag) for t in tracks),
            ]
        assert not all(track.is_person for track in tracks)
        return np.vstack(rows)

    np.testing.assert_allclose(*both(run), atol=1e-6)
