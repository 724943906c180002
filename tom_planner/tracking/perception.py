"""What is round the robot: the floor as it now is, and the bodies that move on it."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tom_planner.config import PlannerConfig
from tom_planner.maps.blind_spots import blind_spots
from tom_planner.maps.floor import Floor
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.maps.streaks import without_streaks
from tom_planner.plane import as_complex, as_xy
from tom_planner.tracking.groups import linked_pairs
from tom_planner.tracking.movers import Movers, without_people
from tom_planner.tracking.scans import Scan, Scans
from tom_planner.tracking.tables import ESTIMATE, rows_of
from tom_planner.tracking.track import Track
from tom_planner.tracking.tracker import LONGEST_PREDICTION, Tracker
from tom_planner.types import Array, Person, RobotState

NO_LINKS = np.empty((0, 2), complex)
_AGE_GAIN, _OLDEST = 0.1, 0.5  # the share of each new age that counts, and the most in s
_ASTERN = -0.87  # cosine of the bearing from which a sighting shows that a sensor looks back


class Perception:
    """Turns the map, the scans and the detections into a `Floor` and tracks.

    `floor` is replaced by `set_map`, and by the first scan if that frees streaks of the map.
    Otherwise scans change it in place.
    """

    def __init__(self, map: OccupancyMap | None, config: PlannerConfig) -> None:
        self.floor = Floor(map)
        self.age = 0.0  # s by which the detections are usually old
        self.sees_behind = False  # until a sensor has shown that it does
        self._config, self._has_laser = config, False
        self._tracker, self._movers = Tracker(config.person_radius), Movers(config.person_radius)
        self._scans = Scans()
        self._scan: Scan | None = None
        self._robot = RobotState(0.0, 0.0, 0.0)
        self._pairs: Array | None = None  # found when first asked for

    @property
    def noise(self) -> float:
        """The estimated standard deviation of a detection along one axis, in metres."""
        return self._tracker.noise

    @property
    def linked(self) -> Array:
        """[link, 2]: the people who are together, as indices into the last update's tracks."""
        if self._pairs is None:
            self._pairs = linked_pairs(self._tracker.estimates, self.floor, self._robot)
        return self._pairs

    @property
    def links(self) -> Array:
        """Complex [link, 2]: the centres of those people, between whom the robot should not drive.

        There are at most 32, the nearest first. A queue or a ring is a chain of them.
        """
        if len(estimates := self._tracker.estimates) < 2 or not len(pairs := self.linked):
            return NO_LINKS
        return estimates[:, :2].take(pairs, axis=0).view(complex)[..., 0]

    def configure(self, config: PlannerConfig) -> None:
        self._config = config

    def set_map(self, map: OccupancyMap | None) -> None:
        # An unknown speck may be a chair leg, so it counts as free only while a laser looks too.
        self._lay_floor(without_streaks(map) if map and self._has_laser else map)

    def set_obstacles(
        self,
        points: ArrayLike,
        scanners: Sequence[tuple[float, float, int]] | None = None,
        observed_at: float | None = None,
    ) -> None:
        """Keep a scan's hits[N, 2] for the next update.

        Each of `scanners` is where a laser stood and how many consecutive hits are its. Without
        them one laser stands at the robot's centre, and without a time the scan is of just now.
        """
        hits = np.array(points, float, order="C").reshape(-1, 2)
        scan = Scan(hits, tuple(scanners or ()), observed_at)
        scan.check()
        self._scan = scan
        if len(hits) and not self._has_laser:
            self._has_laser, map = True, self.floor.map
            if map and (mended := without_streaks(map)) is not map:
                self._lay_floor(mended)

    def forget_obstacles(self) -> None:
        """Drop every scanned point, seen or remembered, until the next scan."""
        self._scans.forget()
        self.floor.set_obstacles(())

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        self._tracker.move(turn, offset)
        self._movers.move(turn, offset)
        self._scans.move(turn, offset)

    def shift(self, turn: complex, offset: complex) -> None:
        """As `move`, when only the robot, and so its laser, is known to have jumped."""
        self._tracker.shift(turn, offset)
        self._movers.move(turn, offset)
        self._scans.move(turn, offset)

    def clear(self) -> None:
        """Forget every track."""
        self._tracker.clear()
        self._movers.clear()
        self._scans.restart()
        self._pairs = None

    def update(
        self, t: float, robot: RobotState, people: list[Person], observed_at: float
    ) -> list[Track]:
        """Take in the people seen at `observed_at`, and return every track predicted to `t`.

        People come first, and then the movers that only the laser sees.
        """
        config, floor = self._config, self.floor
        self.age += _AGE_GAIN * (min(max(t - observed_at, 0.0), _OLDEST) - self.age)
        fov = config.tracker_fov if self.sees_behind else min(config.tracker_fov, math.pi)
        then = _earlier(robot, t - observed_at) if fov < 6.28 else robot
        view = robot.x, robot.y, then.yaw, fov / 2, config.tracker_range
        tracks = self._tracker.update(t, people, observed_at, floor, view)
        self._robot, self._pairs = robot, None
        if not self.sees_behind:
            seen = [track.measurement for track in tracks if track.measurement is not None]
            self.sees_behind = any(_is_astern(place, then) for place in seen)
        scan, self._scan = self._scan, None
        if scan is not None and self._scans.is_news(scan, t):
            self._take(scan, t, robot)
        elif scan is None and (obstacles := self._scans.lapsed(t)) is not None:
            floor.set_obstacles(obstacles)
        if movers := self._movers.tracks(t, floor) + self._movers.ended:
            tracks += without_people(movers, tracks)
        return tracks

    def blind_spots(self, robot: RobotState) -> Array:
        """Complex [spot]: where someone hidden behind a wall or an obstacle could step into view.

        They are the door mouths and corners within 4 m, all round: at most 6, the nearest first.
        """
        return blind_spots(self.floor, complex(robot.x, robot.y))

    def _lay_floor(self, map: OccupancyMap | None) -> None:
        hits, self.floor = self.floor.hits.points, Floor(map)
        self.floor.set_obstacles(hits)

    def _take(self, scan: Scan, t: float, robot: RobotState) -> None:
        age = 0.0 if scan.observed_at is None else t - scan.observed_at
        age = min(max(age, 0.0), LONGEST_PREDICTION)
        people = rows_of(self._tracker.estimates, ESTIMATE)
        movers = self._movers.tracks(t - age, self.floor)
        bodies = np.ones((len(people) + len(movers), 4))
        bodies[: len(people), :2] = as_xy(people["position"] - age * people["velocity"])
        bodies[: len(people), 2] = np.maximum(people["radius"], self._config.person_radius)
        if movers:
            bodies[len(people) :] = [
                (mover.position.real, mover.position.imag, mover.radius, 0.0) for mover in movers
            ]
        then = _earlier(robot, age)
        if not self.sees_behind:
            self.sees_behind = bool(_is_astern(as_complex(scan.hits), then).any())
        found = self._scans.take(scan, t - age, then, self.floor, bodies)
        self._tracker.touch(t - age, found.touches[: len(people)])
        self._movers.take(found.clusters, t - age, self.floor)
        self.floor.set_obstacles(found.obstacles)


def _is_astern(places: Any, robot: RobotState) -> Any:
    """Of one complex place, or of each in an array."""
    offsets = (places - complex(robot.x, robot.y)) * cmath.rect(1, -robot.yaw)
    return offsets.real < _ASTERN * abs(offsets)


def _earlier(robot: RobotState, seconds: float) -> RobotState:
    """Where the robot was, if it has kept its speeds."""
    if not seconds:
        return robot
    yaw = robot.yaw - seconds * robot.angular
    way = seconds * complex(robot.linear, robot.lateral) * cmath.rect(1, (yaw + robot.yaw) / 2)
    return RobotState(robot.x - way.real, robot.y - way.imag, yaw, robot.linear, robot.angular)
