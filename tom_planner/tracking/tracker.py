"""Turn detections into one continuous track a body. Geometry rules; ids only break ties."""

import math
from collections.abc import Sequence

import numpy as np

from tom_planner.maps.floor import Floor
from tom_planner.tracking.association import misfit
from tom_planner.tracking.coasting import COAST, CONFIRMING_HITS, View
from tom_planner.tracking.detector_habits import Repeats, first_totals, next_period
from tom_planner.tracking.motion_filter import MotionFilters
from tom_planner.tracking.tables import ESTIMATE, RECORD, TOTALS, rows_of, width
from tom_planner.tracking.track import Detection, Numbering, Track, make_ids_distinct, usable
from tom_planner.tracking.tracker_step import LONGEST_PREDICTION, MAX_TRACKS, tracker_step
from tom_planner.types import Array, Person

__all__ = ["CONFIRMING_HITS", "LONGEST_PREDICTION", "MAX_TRACKS", "Track", "Tracker"]

SHIFT_LAG = 1.0  # s by which the detections may jump later than the robot

_SEES_ALL = 0.0, 0.0, 0.0, 0.0, 0.0
_COUNT, _VARIANCE, _PERIOD = map(list(TOTALS.names or ()).index, ("count", "variance", "period"))


class Tracker:
    """Follows people through noise, missed detections, ghosts and unreliable ids.

    No track is smaller than `least_radius`, and keys count up from `first_key`.
    """

    def __init__(self, least_radius: float = 0.25, first_key: int = 1) -> None:
        self._least_radius = least_radius
        self._totals, self._repeats = first_totals(first_key), Repeats()
        self._records = np.zeros((0, width(RECORD)))
        self._numbers = Numbering()
        self.clear()

    @property
    def noise(self) -> float:
        """The estimated standard deviation of a detection along one axis, in metres."""
        return math.sqrt(self._totals[_VARIANCE])

    def clear(self) -> None:
        """Forget every track, but not what is known of the sensor."""
        self._totals[_COUNT] = 0
        self.estimates = np.zeros((0, width(ESTIMATE)))  # the last update's tracks, as rows
        self._detections: list[Detection] = []
        self._time = self._listed_at = self._shifted_at = -math.inf
        self._other_frame = (1 + 0j, 0j)  # the move that is tried against each list after a shift

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        if len(tracks := self._tracks()):
            for points in tracks["seen"], tracks["touched"], tracks["modes"]["position"]:
                points[...] = turn * points + offset
            for name in "step", "drift", "usual":
                tracks[name] *= turn
            tracks["modes"]["velocity"] *= turn

    def shift(self, turn: complex, offset: complex) -> None:
        """As `move`, when only the robot is known to have jumped.

        A sensor on the robot jumps with it, one on the ceiling does not, and a tracker that works
        in the map's frame follows late. So the next lists decide whether the tracks stay moved.
        """
        self._shifted_at = self._time
        self._try_frame(turn, offset)

    def touch(self, t: float, places: Array) -> None:
        """Note where a laser finds each of the last update's tracks: NaN if nowhere."""
        tracks, is_found = self._tracks(), places == places
        np.copyto(tracks["touched"], places, where=is_found)
        np.copyto(tracks["touched_at"], t, where=is_found)

    def update(
        self,
        t: float,
        people: Sequence[Person],
        observed_at: float,
        floor: Floor,
        view: View = _SEES_ALL,
    ) -> list[Track]:
        """Take in the people seen at `observed_at`, and return every track predicted to `t`.

        `view` is the detector's (x, y, yaw, half its angle, range). Tracks outside it, or behind
        walls or people, live longer unseen.
        """
        detections = usable(people)
        looks, dt = self._keep_time(detections, observed_at)
        if not (detections or len(self.estimates)):
            return []
        numbers = self._numbers
        listed = [
            (x, y, vx, vy, numbers[name], radius, numbers[group])
            for x, y, name, vx, vy, radius, group in detections
        ]
        if looks and self._time - self._shifted_at < SHIFT_LAG:
            self._choose_frame(np.array([complex(x, y) for x, y, *_ in listed], complex), dt)
        if (needed := len(self.estimates) + len(listed)) > len(self._records):
            self._records = np.resize(self._records, (2 * needed, width(RECORD)))
        estimates = np.empty((len(self._records), width(ESTIMATE)))
        given = self._records, self._totals, listed, *floor.grid, view
        count = tracker_step(*given, looks, self._time, dt, t, estimates)
        self.estimates = estimates[:count]
        return self._report()

    def _tracks(self) -> Array:
        return rows_of(self._records[: int(self._totals[_COUNT])], RECORD)

    def _keep_time(self, detections: list[Detection], observed_at: float) -> tuple[bool, float]:
        """Whether this list is a new look at the people, and how long after the last it comes."""
        dt, waited = observed_at - self._time, observed_at - self._listed_at
        repeated = detections == self._detections
        if not -COAST / 2 < dt < 2 * LONGEST_PREDICTION:
            self.clear()
            self._time, looks, dt = observed_at, True, 0.0
        elif waited > 1e-6 and self._repeats.is_news(repeated and bool(detections), waited):
            self._time, looks = observed_at, True
            self._totals[_PERIOD] = next_period(self._totals.item(_PERIOD), dt)
        else:
            # No time has passed to measure motion over, but a newcomer must not be missed.
            looks, dt = not repeated, 0.0
        self._listed_at, self._detections = max(self._listed_at, observed_at), detections
        return looks, dt

    def _choose_frame(self, points: Array, dt: float) -> None:
        mean, (turn, offset) = MotionFilters(self._tracks()).blend(), self._other_frame
        predicted = mean["position"] + dt * mean["velocity"]
        if misfit(turn * predicted + offset, points) < misfit(predicted, points) - 2 * self.noise:
            self._try_frame(turn, offset)

    def _try_frame(self, turn: complex, offset: complex) -> None:
        self.move(turn, offset)
        self._tracks()["doubted_at"] = self._time
        self._other_frame = (1 / turn, -offset / turn)

    def _report(self) -> list[Track]:
        texts, least, tracks = self._numbers.texts, self._least_radius, []
        # The columns are those of ESTIMATE. Reading them by name would cost more than the kernel.
        for (
            x, y, vx, vy, seen_x, seen_y, _, _, key, name, radius, _, velocity_std, position_std,
            age, seen_at, is_measured, is_confirmed, is_doubtful,
        ) in self.estimates.tolist():  # fmt: skip
            track = Track(
                int(key),
                texts[name],
                complex(x, y),
                complex(vx, vy),
                velocity_std,
                age,
                complex(seen_x, seen_y) if is_measured else None,
                seen_at,
                is_confirmed != 0,
                is_doubtful != 0,
                radius if radius > least else least,
                True,
                position_std,
            )
            tracks.append(track)
        make_ids_distinct(tracks)
        if len(texts) > 4 * len(tracks) + 8:
            rows = rows_of(self.estimates, ESTIMATE)
            self._numbers.keep(rows["name"].tolist() + rows["group"].tolist())
        return tracks
