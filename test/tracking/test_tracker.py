import math
import pickle

import numpy as np
import pytest
from _native.twins import both
from scipy.interpolate import CubicSpline

from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.tracking.tracker import MAX_TRACKS, Tracker
from tom_planner.types import Person

OPEN = Floor()


def steady(start, velocity):
    return lambda t: start + velocity * t


def named(index, t, point, rng):
    return Person(str(index), point.real, point.imag)


def anonymous(index, t, point, rng):
    return Person(None, point.real, point.imag)


def follow(walks, seconds, detect=named, rate=10, noise=0.03, seed=0, floor=OPEN):
    """The time and tracks of each update. A walk is a complex point by time; lists are shuffled."""
    rng, tracker, updates = np.random.default_rng(seed), Tracker(), []
    for t in np.arange(0, seconds, 1 / rate):
        points = [walk(t) + noise * complex(*rng.normal(size=2)) for walk in walks]
        people = [detect(index, t, points[index], rng) for index in rng.permutation(len(walks))]
        updates.append((t, tracker.update(t, [p for p in people if p], t, floor)))
    return updates


def nearest(tracks, point):
    return min(tracks, key=lambda track: abs(track.position - point))


def keys_of(updates, walk, since=1.0):
    return {nearest(tracks, walk(t)).key for t, tracks in updates if t >= since}


def velocity_error(updates, walks, since, until=math.inf):
    errors = [
        abs(nearest(tracks, walk(t)).velocity - (walk(t + 1e-3) - walk(t)) / 1e-3)
        for t, tracks in updates
        for walk in walks
        if since <= t <= until
    ]
    return math.sqrt(np.mean(np.square(errors)))


def abreast(walk):
    return [lambda t, lane=lane: walk(t) + 5j * lane for lane in range(20)]


WALKERS = abreast(steady(0, 1.2))


@pytest.mark.parametrize(("rate", "limit"), [(2.5, 0.08), (10, 0.06), (30, 0.05)])
def test_a_steady_walkers_velocity_is_accurate(rate, limit):
    updates = follow(WALKERS, 6, anonymous, rate)
    assert velocity_error(updates, WALKERS, since=2.5) < limit
    assert {track.key for _, tracks in updates for track in tracks} == set(range(1, 21))


def test_a_standing_person_does_not_drift():
    people = abreast(steady(0, 0))
    assert velocity_error(follow(people, 6), people, since=2) < 0.03


@pytest.mark.parametrize(
    ("after", "limit"), [(0, 0.1), (1.2 * np.exp(0.5j), 0.25)], ids=["stop", "swerve"]
)
def test_a_sudden_change_is_followed_within_half_a_second(after, limit):
    people = abreast(lambda t: 1.2 * min(t, 3) + after * max(t - 3, 0))
    updates = follow(people, 5, anonymous)
    assert velocity_error(updates, people, since=3.5, until=3.7) < limit
    assert all(len(tracks) == 20 for _, tracks in updates)


def renamed_every_second(index, t, point, rng):
    return Person(f"{index}-{int(t)}", point.real, point.imag)


def swapped_at_the_crossing(index, t, point, rng):
    return named(index if t < 3 else 1 - index, t, point, rng)


def all_one_id(index, t, point, rng):
    return Person("0", point.real, point.imag)


def often_missed(index, t, point, rng):
    return anonymous(index, t, point, rng) if rng.random() > 0.3 else None


def often_not_a_number(index, t, point, rng):
    x = point.real if rng.random() > 0.2 else rng.choice([math.nan, math.inf, 1e300])
    return Person(str(index), x, point.imag, math.nan, 0.0)


def zero_velocities(index, t, point, rng):
    return Person(str(index), point.real, point.imag, 0.0, 0.0)


def velocities_in_the_body_frame(index, t, point, rng):
    return Person(str(index), point.real, point.imag, 1.2, 0.0)


@pytest.mark.parametrize(
    "detect",
    [
        anonymous,
        renamed_every_second,
        swapped_at_the_crossing,
        all_one_id,
        often_missed,
        often_not_a_number,
        zero_velocities,
        velocities_in_the_body_frame,
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_two_who_cross_keep_their_tracks_and_velocities(detect, seed):
    people = [steady(-3.6, 1.2), steady(-3.6j - 0.5, 1.2j)]
    updates = follow(people, 6, detect, seed=seed)
    assert [len(keys_of(updates, walk)) for walk in people] == [1, 1]
    assert velocity_error(updates, people, since=2) < 0.12
    assert all(len({track.id for track in tracks}) == len(tracks) for _, tracks in updates)


def test_a_track_goes_by_the_callers_latest_id():
    updates = follow([steady(0, 1)], 2.5, renamed_every_second)
    assert [updates[k][1][0].id for k in (0, 15, 24)] == ["0-0", "0-1", "0-2"]


def test_the_order_of_the_list_changes_nothing():
    people = [Person(None, 0.4 * k, 0.1 * k * k) for k in range(6)]
    results = []
    for order in (people, people[::-1]):
        tracks = Tracker().update(0.0, order, 0.0, OPEN)
        results.append([(track.id, track.position) for track in tracks])
    assert results[0] == results[1]


def test_true_velocities_serve_from_the_first_detection():
    (track,) = Tracker().update(0.0, [Person("a", 0.0, 0.0, 1.2, -0.5)], 0.0, OPEN)
    assert track.velocity == pytest.approx(1.2 - 0.5j, abs=0.1)


def test_ghosts_in_a_wall_make_no_track_and_pull_nobody_in():
    cells = np.zeros((40, 200), np.int8)
    cells[20:] = 100
    walker = steady(1.2 + 0.7j, 1.1)

    def with_ghosts(index, t, point, rng):
        if index == 0:
            return often_missed(index, t, point, rng)
        return Person(None, point.real + rng.uniform(-1, 1), rng.uniform(1.02, 1.4))

    updates = follow([walker] * 3, 7, with_ghosts, floor=Floor(OccupancyMap(cells, 0.05)))
    assert max(len(tracks) for _, tracks in updates) == 1
    assert velocity_error(updates, [walker], since=2) < 0.12


def test_a_lone_detection_is_reported_at_once_but_not_confirmed_or_kept():
    updates = follow([steady(0, 0)], 1, lambda *seen: named(*seen) if seen[1] == 0 else None)
    assert [track.confirmed for track in updates[0][1]] == [False]
    assert updates[-1][1] == []


def hidden(start, end):
    return lambda *seen: None if start <= seen[1] < end else anonymous(*seen)


def test_a_hidden_person_walks_on_for_a_second():
    updates = follow([steady(0, 1.2)], 4.5, hidden(3, 9))
    t, (track,) = updates[38]
    assert track.measurement is None
    assert track.position == pytest.approx(1.2 * t, abs=0.2)
    assert updates[-1][1] == []


def test_whoever_turns_up_after_a_long_gap_is_in_doubt():
    updates = follow([steady(0, 1.2)], 5, hidden(3, 3.65))
    assert [updates[k][1][0].doubtful for k in (29, 37, 49)] == [False, True, False]


def test_two_who_merge_are_in_doubt():
    updates = follow([steady(-3 + 0.02j, 1), steady(3, -1)], 3.15, anonymous)
    assert not any(track.doubtful for track in updates[20][1])
    assert all(track.doubtful for track in updates[-1][1])


@pytest.mark.parametrize("stamped", [True, False])
def test_a_slow_detectors_list_may_be_passed_on_at_every_step(stamped):
    tracker = Tracker()
    for step in range(60):
        t, seen_at = step / 10, step // 4 * 0.4
        people = [Person(None, 1.2 * seen_at, 0.0)]
        tracks = tracker.update(t, people, seen_at if stamped else t, OPEN)
        if t > 3:
            (track,) = tracks
            assert track.position == pytest.approx(1.2 * t, abs=0.05)
            assert track.velocity == pytest.approx(1.2, abs=0.05)


def test_a_noiseless_stop_is_not_taken_for_a_repeated_list():
    updates = follow([lambda t: complex(min(t, 2))], 2.35, noise=0)
    assert abs(updates[-1][1][0].velocity) < 0.1


@pytest.mark.parametrize("noise", [0.02, 0.1])
def test_the_noise_is_learnt(noise):
    rng, tracker = np.random.default_rng(0), Tracker()
    for t in np.arange(0, 8, 0.1):
        people = [Person(None, *rng.normal((t, 3 * lane), noise)) for lane in range(5)]
        tracker.update(t, people, t, OPEN)
    assert tracker.noise == pytest.approx(noise, rel=0.15)


def test_a_paused_clock_moves_nobody_but_shows_a_newcomer():
    tracker = Tracker()
    for t in np.arange(0, 2.05, 0.1):
        (before,) = tracker.update(t, [Person("a", t, 0.0)], t, OPEN)
    for _ in range(20):
        first, second = tracker.update(t, [Person("a", t, 0.0), Person("b", 5.0, 5.0)], t, OPEN)
    assert (first.position, first.velocity) == (before.position, before.velocity)
    assert second.id == "b"


@pytest.mark.parametrize("jump", [-60, 60])
def test_a_clock_jump_starts_new_tracks(jump):
    tracker = Tracker()
    (old,) = tracker.update(100.0, [Person("a", 0.0, 0.0)], 100.0, OPEN)
    (new,) = tracker.update(100.0 + jump, [Person("a", 0.2, 0.0)], 100.0 + jump, OPEN)
    assert new.key != old.key
    assert (new.position, new.velocity) == pytest.approx((0.2, 0))


@pytest.mark.parametrize("lag", [0, 0.3, math.inf], ids=["on board", "late", "on the ceiling"])
@pytest.mark.parametrize(("turn", "offset"), [(1, 1j), (np.exp(0.4j), -0.5), (1, 0.2j)])
def test_tracks_follow_a_jump_of_localisation_if_the_detections_do(turn, offset, lag):
    rng, tracker = np.random.default_rng(0), Tracker()
    for step in range(35):
        t, jumped = step / 10, step >= 20 + 10 * lag
        if step == 20:
            tracker.shift(turn, offset)
        points = np.array([3 + t, 3 + t + 1j]) * (turn if jumped else 1) + offset * jumped
        people = [Person(None, *rng.normal((p.real, p.imag), 0.02)) for p in points]
        tracks = tracker.update(t, people, t, OPEN)
        if step >= 20:
            assert len(tracks) == 2
            for point in points:
                track = nearest(tracks, point)
                assert abs(track.position - point) < 0.1
                assert abs(track.velocity - (turn if jumped else 1)) < 0.2
                assert track.doubtful or step not in (20, 20 + 10 * lag)


def test_map_coordinates_of_millions_of_metres_lose_no_accuracy():
    people = abreast(steady(5e5 + 6e6j, 1.2))
    assert velocity_error(follow(people, 4), people, since=2.5) < 0.06


def test_five_hundred_people_keep_five_hundred_tracks():
    people = [steady(complex(*divmod(k, 25)), 1 + 0.5j) for k in range(500)]
    updates = follow(people, 1.5, anonymous)
    assert {track.key for track in updates[-1][1]} == set(range(1, 501))


def test_ever_new_people_take_no_more_memory():
    tracker, sizes = Tracker(), []
    for step in range(1000):
        tracker.update(step / 10, [Person(f"{step:04}", 20.0 * step, 0.0)], step / 10, OPEN)
        if step in (99, 999):
            sizes.append(len(pickle.dumps(tracker)))
    assert sizes[1] < 1.05 * sizes[0]


def test_tracks_are_bounded_even_while_the_clock_stands():
    tracker = Tracker()
    for row in range(4):
        people = [Person(None, 3.0 * k, 3.0 * row) for k in range(500)]
        tracks = tracker.update(0.0, people, 0.0, OPEN)
    assert len(tracks) == MAX_TRACKS


def test_a_recorded_crowd_is_followed_without_ids_and_with_misses(shared_data):
    rows = np.loadtxt(shared_data / "pedestrians" / "crowds_zara01.txt")
    rows = rows[rows[:, 0] < 1500]
    walks = [rows[rows[:, 1] == person] for person in np.unique(rows[:, 1])]
    walks = [CubicSpline(0.04 * w[:, 0], w[:, 2] + 1j * w[:, 3]) for w in walks if len(w) > 3]
    rng, tracker, pairs = np.random.default_rng(0), Tracker(), set()
    for t in np.arange(0, 60, 0.1):
        seen = {
            complex(walk(t)) + 0.03 * complex(*rng.normal(size=2)): index
            for index, walk in enumerate(walks)
            if walk.x[0] <= t <= walk.x[-1] and rng.random() > 0.3
        }
        for track in tracker.update(t, [Person(None, p.real, p.imag) for p in seen], t, OPEN):
            if track.confirmed and track.measurement is not None:
                pairs.add((seen[track.measurement], track.key))
    assert len(walks) > 20
    assert len(walks) <= len(pairs) <= 1.1 * len(walks)


def test_a_person_who_brushes_a_wall_is_not_lost():
    cells = np.zeros((40, 200), np.int8)
    cells[20:] = 100
    updates = follow([steady(0.5 + 0.7j, 1.2 + 0.08j)], 7, floor=Floor(OccupancyMap(cells, 0.05)))
    assert [[track.key for track in tracks] for _, tracks in updates] == [[1]] * 70


@pytest.mark.parametrize("rate", [2.5, 10, 30])
def test_the_stated_uncertainty_holds_the_truth(rate):
    def wandering(t):
        return 1.1 * t + 0.4j * np.sin(0.9 * t) + 0.2 * np.sin(1.3 * t)

    people, errors = abreast(wandering), []
    for t, tracks in follow(people, 7, often_missed, rate, noise=0.06):
        for walk in people if t > 2 else ():
            track, velocity = nearest(tracks, walk(t)), (walk(t + 1e-3) - walk(t)) / 1e-3
            off = abs(track.position - walk(t)), abs(track.velocity - velocity)
            if off[0] < 2:  # else they are lost for now
                errors.append((off[0] / track.position_std, off[1] / track.velocity_std))
    # A Gaussian has 95% within 2.45 deviations, and a median of 1.18.
    assert (np.quantile(errors, 0.95, axis=0) < 3).all()
    assert (np.median(errors, axis=0) > 0.6).all()


def test_an_update_twice_at_one_time_changes_nothing():
    rng, once, twice = np.random.default_rng(0), Tracker(), Tracker()
    for t in np.arange(0, 3, 0.1):
        people = [Person(None, *rng.normal((t, lane), 0.03)) for lane in range(3) if t < lane + 1]
        twice.update(t, people, t, OPEN)
        first, second = (tracker.update(t, people, t, OPEN) for tracker in (once, twice))
        assert [(a.key, a.position, a.velocity) for a in first] == [
            (b.key, b.position, b.velocity) for b in second
        ]


def test_a_person_whom_two_sensors_report_has_one_track():
    updates = follow([steady(0, 1.2), steady(0.15j, 1.2)], 5)
    assert {track.key for _, tracks in updates for track in tracks} == {1}
    assert velocity_error(updates, [steady(0.075j, 1.2)], since=2) < 0.08


def test_two_who_walk_arm_in_arm_keep_two_tracks():
    updates = follow([steady(0, 1.2), steady(0.42j, 1.2)], 5, anonymous)
    assert {len(tracks) for t, tracks in updates if t > 0.5} == {2}


@pytest.mark.parametrize(
    ("given", "kept"), [(0.6, 0.6), (0.1, 0.25), (None, 0.25), (math.nan, 0.25), (400, 0.25)]
)
def test_a_given_radius_counts_if_it_is_larger_than_the_usual(given, kept):
    (track,) = Tracker().update(0.0, [Person("a", 0.0, 0.0, radius=given)], 0.0, OPEN)
    assert track.radius == kept


def lifetime(walk, view, floor=OPEN, others=()):
    """For how long the track of someone who is seen until t = 2 outlives that."""
    tracker = Tracker()
    for t in np.arange(0, 15, 0.1):
        people = [Person("lost", walk(t).real, walk(t).imag)] * bool(t < 2.05)
        tracks = tracker.update(t, [*people, *others], t, floor, tuple(view))
        if "lost" not in [track.id for track in tracks]:
            return t - 2
    return math.inf


def screened():
    cells = np.zeros((200, 200), np.int8)
    cells[:, 140:142] = 100
    return Floor(OccupancyMap(cells, 0.05, (-5, -5, 0)))


@pytest.mark.parametrize(
    ("walk", "view", "more", "seconds"),
    [
        (steady(4 - 3j, 1j), (0, 0, 0, math.pi, 8), {}, 1),
        (steady(4 - 3j, 1j), (0, 0, 3, 0.76, 8), {}, 3),
        (steady(4 - 3j, 1j), (0, 0, 0, math.pi, 3), {}, 3),
        (steady(4 - 3j, 1j), (0, 0, 0, math.pi, 8), {"floor": screened()}, 3),
        (steady(4, 0), (0, 0, 0, math.pi, 8), {"others": [Person("near", 2.0, 0.1)]}, 8),
        (steady(4, 0), (0, 0, 0, math.pi, 8), {"others": [Person("far", 6.0, 0.1)]}, 1),
        (steady(4.2, -1), (0, 0, 3, 0.5, 8), {"floor": screened()}, 1.2),
    ],
    ids=["in view", "aside", "far", "behind a wall", "behind one", "before one", "into a wall"],
)
def test_a_track_lives_longer_where_it_cannot_be_seen(walk, view, more, seconds):
    for found in both(lambda: lifetime(walk, view, **more)):
        assert found == pytest.approx(seconds, abs=0.15)


def test_someone_long_hidden_does_not_claim_a_newcomer():
    tracker, view = Tracker(), (0, 0, 0, 0.5, 8.0)
    for t in np.arange(0, 6, 0.1):
        people = [Person(None, 2.0, 2.0)] * bool(t < 1) + [Person(None, 2.0, 0.5)] * bool(t > 5)
        tracks = tracker.update(t, people, t, OPEN, view)
    assert [track.position for track in tracks] == pytest.approx([2 + 2j, 2 + 0.5j], abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_reference_tracks_a_thick_crowd_alike(seed):
    def run():
        rng, tracker, rows = np.random.default_rng(seed), Tracker(), []
        starts, velocities = rng.uniform(-3, 3, (25, 2)), rng.normal(0, 0.7, (25, 2))
        for t in np.arange(0, 4, 0.1):
            places = rng.normal(starts + t * velocities, 0.05)
            people = [
                Person(str(k) if k % 2 else None, *places[k], *velocities[k] * (k % 3), k / 40)
                for k in np.flatnonzero(rng.random(25) > 0.2)
            ]
            tracker.update(t + 0.1, people, t, screened(), (0, 0, t, 2, 5))
            rows.append(tracker.estimates)
            tracker.touch(t, np.where(t > 2, tracker.estimates[:, :2] @ [1, 1j], np.nan))
        return np.vstack(rows)

    np.testing.assert_allclose(*both(run), atol=1e-6)
