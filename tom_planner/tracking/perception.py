"""What is round the robot: the floor as it now is, and the bodies that move on it."""

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import PlannerConfig
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.plane import as_complex
from tom_planner.tracking.track import Track
from tom_planner.tracking.tracker import Tracker
from tom_planner.types import Array, Person, RobotState

_BODY_SLACK = 0.2  # m round a person in which a scan's hits are their legs and bags


class Perception:
    """Turns the map, the scans and the detections into a `Floor` and tracks."""

    def __init__(self, map: OccupancyMap | None, config: PlannerConfig) -> None:
        self.floor = Floor(map)  # `set_map` replaces it, and scans change it in place
        self.links: Array = np.empty((0, 2), complex)
        self._config = config
        self._tracker = Tracker()
        self._scan: Array | None = None

    @property
    def noise(self) -> float:
        """The estimated standard deviation of a detection along one axis, in metres."""
        return self._tracker.noise

    def configure(self, config: PlannerConfig) -> None:
        self._config = config

    def set_map(self, map: OccupancyMap | None) -> None:
        if self._scan is None and len(self.floor.hits.points):
            self._scan = self.floor.hits.points
        self.floor = Floor(map)

    def set_obstacles(self, points: ArrayLike) -> None:
        """Keep a scan's hits[N, 2] for the next update."""
        self._scan = np.array(points, float).reshape(-1, 2)

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._tracker.move(turn, offset)

    def shift(self, turn: complex, offset: complex) -> None:
        """As `move`, when only the robot is known to have jumped."""
        self._tracker.shift(turn, offset)

    def clear(self) -> None:
        """Forget every track."""
        self._tracker.clear()

    def update(
        self, t: float, robot: RobotState, people: list[Person], observed_at: float
    ) -> list[Track]:
        """Take in the people seen at `observed_at`, and return every track predicted to `t`."""
        tracks = self._tracker.update(t, people, observed_at, self.floor)
        for track in tracks:
            track.radius = self._config.person_radius
        if self._scan is not None:
            points, self._scan = self._scan, None
            if tracks and len(points):
                bodies = as_complex(np.array([track.position for track in tracks]))
                nearest = np.abs(as_complex(points)[:, None] - bodies).min(axis=1)
                points = points[nearest > self._config.person_radius + _BODY_SLACK]
            self.floor.set_obstacles(points)
        return tracks

    def blind_spots(self, robot: RobotState) -> Array:
        """The nearest places from which someone could step out unseen."""
        return np.empty(0, complex)
