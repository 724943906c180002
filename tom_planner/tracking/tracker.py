"""Turn detections into one continuous track a body. Geometry rules; ids only break ties."""

import math
from collections.abc import Sequence

import numpy as np

from tom_planner.config import MAX_PEOPLE
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy
from tom_planner.tracking.association import assign, candidates, misfit
from tom_planner.tracking.detector_habits import DetectorHabits
from tom_planner.tracking.motion_filter import MotionFilters
from tom_planner.tracking.track import Detection, Track, distinct_ids, usable
from tom_planner.types import Array, Person

CONFIRMING_HITS = 3
COAST = 1.0  # s that a lost track lives on; half of it if never confirmed
LONGEST_PREDICTION = 2.0  # s
LONG_GAP = 0.45  # s
DOUBT = 0.25  # s that a close call is remembered
MAX_TRACKS = 2 * MAX_PEOPLE
SHIFT_LAG = 1.0  # s by which the detections may jump later than the robot

# Added to the score of a pair, in nats.
SAME_ID_BONUS = 1.5
CONFIRMED_BONUS = 1.5
IN_WALL_PENALTY = 9.0  # only a track that is expected just there may follow a detection into a wall

DRIFT_MEMORY = 0.7  # s
DRIFT_SLACK = 0.12  # m

_HISTORY = np.dtype(
    [
        ("key", int),
        ("born", float),
        ("hits", int),
        ("seen_at", float),
        ("seen", complex),  # the last detection
        ("gap", float),  # the time between the last two
        ("step", complex),  # the motion between them
        ("drift", complex),  # recent motion that the given velocities do not account for
        ("doubted_at", float),
    ]
)


class Tracker:
    """Follows people through noise, missed detections, ghosts and unreliable ids."""

    def __init__(self) -> None:
        self._next_key = 1
        self._habits = DetectorHabits()
        self.clear()

    @property
    def noise(self) -> float:
        """The estimated standard deviation of a detection along one axis, in metres."""
        return math.sqrt(self._habits.variance)

    def clear(self) -> None:
        """Forget every track, but not what is known of the sensor."""
        self._filters = MotionFilters()
        self._history = np.empty(0, _HISTORY)
        self._ids: list[str] = []
        self._detections: list[Detection] = []
        self._time = self._listed_at = self._shifted_at = -math.inf
        self._other_frame = (1 + 0j, 0j)  # the move that is tried against each list after a shift

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._filters.move(turn, offset)
        history = self._history
        history["seen"] = turn * history["seen"] + offset
        history["step"] *= turn
        history["drift"] *= turn

    def shift(self, turn: complex, offset: complex) -> None:
        """As `move`, when only the robot is known to have jumped.

        A sensor on the robot jumps with it, one on the ceiling does not, and a tracker that works
        in the map's frame follows late. So the next lists decide whether the tracks stay moved.
        """
        self._shifted_at = self._time
        self._try_frame(turn, offset)

    def update(
        self, t: float, people: Sequence[Person], observed_at: float, floor: Floor
    ) -> list[Track]:
        """Take in the people seen at `observed_at`, and return every track predicted to `t`."""
        detections = usable(people)
        dt, waited = observed_at - self._time, observed_at - self._listed_at
        repeated = detections == self._detections
        if not -COAST / 2 < dt < 2 * LONGEST_PREDICTION:
            self.clear()
            self._time = observed_at
            measured = self._observe(detections, floor, 0.0)
        elif waited > 1e-6 and self._habits.is_news(repeated and bool(detections), waited):
            self._time = observed_at
            self._habits.learn_period(dt)
            self._filters.predict(dt)
            measured = self._observe(detections, floor, dt)
        elif repeated:
            measured = np.zeros(len(self._ids), bool)
        else:
            # No time has passed to measure motion over, but a newcomer must not be missed.
            measured = self._observe(detections, floor, 0.0)
        self._listed_at = max(self._listed_at, observed_at)
        self._detections = detections
        return self._report(t, measured)

    def _observe(self, detections: list[Detection], floor: Floor, dt: float) -> Array:
        """Correct, start and end tracks. Returns the mask of those that were measured."""
        points = np.array([complex(d[0], d[1]) for d in detections], complex)
        given = np.array([complex(d[3], d[4]) for d in detections], complex)
        ids = [d[2] for d in detections]
        in_wall = floor.in_wall(as_xy(points)) if detections else np.zeros(0, bool)
        if self._time - self._shifted_at < SHIFT_LAG:
            self._choose_frame(points)
        tracks, matches = self._associate(points, ids, in_wall)
        for track, match in zip(tracks.tolist(), matches.tolist(), strict=True):
            self._ids[track] = ids[match] or self._ids[track]

        measured = np.zeros(len(self._ids), bool)
        velocities = np.zeros(len(self._ids), complex)
        if dt > 0 and len(tracks):
            measured[tracks] = True
            velocities[tracks] = self._measure(tracks, points[matches], given[matches])
            self._filters.see_positions(measured, self._history["seen"], self._habits.variance)

        new = ~in_wall
        new[matches] = False
        if new.any():
            self._start(points[new], [ids[index] for index in new.nonzero()[0]])
            measured = np.concatenate([measured, new[new]])
            velocities = np.concatenate([velocities, given[new]])
        # Exactly zero is what a tracker without velocities sends.
        if velocities.any() and math.isfinite(variance := self._habits.velocity_variance):
            self._filters.see_velocities(velocities != 0, velocities, variance)
        return measured[self._end_lost_tracks()]

    def _choose_frame(self, points: Array) -> None:
        (predicted, _), (turn, offset) = self._filters.positions(), self._other_frame
        if misfit(turn * predicted + offset, points) < misfit(predicted, points) - 2 * self.noise:
            self._try_frame(turn, offset)

    def _try_frame(self, turn: complex, offset: complex) -> None:
        self.move(turn, offset)
        self._history["doubted_at"] = self._time
        self._other_frame = (1 / turn, -offset / turn)

    def _associate(self, points: Array, ids: list[str], in_wall: Array) -> tuple[Array, Array]:
        predicted, variances = self._filters.positions()
        tracks, matches, scores = candidates(predicted, variances + self._habits.variance, points)
        pairs = zip(tracks.tolist(), matches.tolist(), strict=True)
        same_id = np.array([self._ids[i] == ids[j] != "" for i, j in pairs], bool)
        confirmed = self._history["hits"][tracks] >= CONFIRMING_HITS
        scores += SAME_ID_BONUS * same_id + CONFIRMED_BONUS * confirmed
        scores -= IN_WALL_PENALTY * in_wall[matches]
        tracks, matches, doubted = assign(tracks, matches, scores)
        self._history["doubted_at"][doubted] = self._time
        # Where somebody was lost a while ago, somebody else may have come into view.
        unseen = self._time - self._history["seen_at"][tracks]
        for pair in np.flatnonzero(unseen > max(LONG_GAP, 1.5 * self._habits.period)):
            if not self._ids[tracks[pair]] == ids[matches[pair]] != "":
                self._history["doubted_at"][tracks[pair]] = self._time
        return tracks, matches

    def _measure(self, tracks: Array, points: Array, given: Array) -> Array:
        """Record these tracks' detections. Returns the given velocities, zero where wrong."""
        history = self._history
        gap = self._time - history["seen_at"][tracks]
        step = points - history["seen"][tracks]
        self._habits.learn_noise(step, gap, history["step"][tracks], history["gap"][tracks])
        history["hits"][tracks] += 1
        history["seen_at"][tracks] = self._time
        history["seen"][tracks] = points
        history["gap"][tracks] = gap
        history["step"][tracks] = step
        offered = given != 0
        if not offered.any():
            return given
        # In a running sum of steps the noise cancels, while a wrong velocity adds up.
        drift = history["drift"][tracks] * np.exp(-gap / DRIFT_MEMORY) + step - given * gap
        history["drift"][tracks] = drift * offered
        wrong = offered & (np.abs(drift) > 3 * self.noise + DRIFT_SLACK)
        self._habits.learn_disagreement(np.count_nonzero(wrong) / np.count_nonzero(offered))
        return given * ~wrong

    def _start(self, points: Array, ids: list[str]) -> None:
        born = np.zeros(len(points), _HISTORY)
        born["key"] = self._next_key + np.arange(len(points))
        born["born"] = born["seen_at"] = self._time
        born["hits"], born["seen"], born["gap"], born["doubted_at"] = 1, points, np.inf, -np.inf
        self._next_key += len(points)
        self._history = np.concatenate([self._history, born])
        self._ids += ids
        self._filters.add(points, self._habits.variance)

    def _end_lost_tracks(self) -> Array:
        """Returns the mask of the tracks that are kept."""
        unseen = self._time - self._history["seen_at"]
        life = max(COAST, 5 * self._habits.period) + 1e-3
        kept = unseen < np.where(self._history["hits"] >= CONFIRMING_HITS, life, life / 2)
        if len(kept) > MAX_TRACKS:
            kept[np.argsort(unseen, kind="stable")[MAX_TRACKS:]] = False
        if not kept.all():
            self._history = self._history[kept]
            self._ids = [self._ids[index] for index in kept.nonzero()[0]]
            self._filters.keep(kept)
        return kept

    def _report(self, t: float, measured: Array) -> list[Track]:
        history = self._history
        velocity, velocity_variance = self._filters.velocities()
        ahead = min(max(t - self._time, -LONGEST_PREDICTION), LONGEST_PREDICTION)
        position = (self._filters.weight * self._filters.position).sum(0) + ahead * velocity
        seen = zip(as_xy(history["seen"].copy()), measured.tolist(), strict=True)
        return list(
            map(
                Track,
                history["key"].tolist(),
                distinct_ids(self._ids, history["key"], history["seen_at"]),
                as_xy(position),
                as_xy(velocity),
                np.sqrt(velocity_variance).tolist(),
                np.maximum(t - history["born"], 0.0).tolist(),
                [point if is_new else None for point, is_new in seen],
                history["seen_at"].tolist(),
                (history["hits"] >= CONFIRMING_HITS).tolist(),
                (self._time - history["doubted_at"] < DOUBT).tolist(),
            )
        )
