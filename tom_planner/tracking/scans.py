"""The lasers' scans over time: what stands in the way, seen or remembered, and what has moved."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner.errors import InputError
from tom_planner.maps.floor import Floor
from tom_planner.tracking.range_image import BINS, BLIND_ZONE, IMAGES
from tom_planner.tracking.scan_memory import LONGEST_MEMORY
from tom_planner.tracking.scan_step import scan_step
from tom_planner.tracking.tables import CLUSTER, POSE, SPOT, rows_of, width
from tom_planner.types import Array, RobotState

MAX_SPOTS = 8192  # remembered; the nearest are kept
MAX_CLUSTERS = 256
MAX_LASERS = 16
IMAGE_SPACING = 0.24  # s between the scans that are kept to compare with
LONGEST_STEP = 0.5  # s that one scan can vouch for
LONGEST_REPEAT = 0.25  # s for which the same hits with no stamp are one scan, passed on again


class Scan(NamedTuple):
    hits: Array  # [N, 2]
    scanners: Sequence[tuple[float, float, int]]  # x, y and number of hits; none is the robot
    observed_at: float | None

    def check(self) -> None:
        counts = [count for _, _, count in self.scanners]
        if counts and (sum(counts) != len(self.hits) or min(counts) < 0):
            raise InputError(
                f"the scanners' counts {counts} do not add up to {len(self.hits)} hits"
            )
        if len(counts) > MAX_LASERS:
            raise InputError(f"{len(counts)} scanners are more than the limit of {MAX_LASERS}")
        if not abs(sum(abs(x) + abs(y) for x, y, _ in self.scanners)) < 1e9:
            raise InputError("a scanner's place is not a finite number")
        if not math.isfinite(self.observed_at or 0.0):
            raise InputError(f"a scan's time must be finite, not {self.observed_at}")


class Findings(NamedTuple):
    obstacles: Array  # [N, 2]
    touches: Array  # complex, by body: where a person's hits place them, or NaN
    clusters: Array  # [cluster, (x, y, radius)] of hits that have moved


class Scans:
    def __init__(self) -> None:
        self._spots = np.zeros((0, width(SPOT)))
        self._counts = np.zeros(3, np.int64)
        self._shown = np.empty((0, 2))
        self._last: Scan | None = None
        self._taken_at = self._kept_at = -math.inf
        self._expect(1)

    def forget(self) -> None:
        """Drop all that is remembered, but not what is known of the lasers."""
        self._counts[:], self._shown = 0, np.empty((0, 2))
        self.restart()

    def restart(self) -> None:
        """The clock has jumped: no earlier scan shows motion any more."""
        self._last, self._taken_at, self._kept_at = None, -math.inf, -math.inf
        rows_of(self._poses, POSE)["time"] = -math.inf
        rows_of(self._spots[: self._counts[0]], SPOT)["born"] = -math.inf

    def move(self, turn: complex, offset: complex) -> None:
        """Change frames: a point p becomes turn * p + offset."""
        if len(self._spots):
            poses, spots = rows_of(self._poses, POSE), rows_of(self._spots[: self._counts[0]], SPOT)
            for points in poses["place"], spots["place"], self._shown.view(complex):
                points[...] = turn * points + offset
            poses["yaw"] += cmath.phase(turn)

    def is_news(self, scan: Scan, t: float) -> bool:
        """Whether a scan is more than the last one passed on again."""
        last = self._last
        if last is None or not np.array_equal(scan.hits, last.hits):
            return True
        if scan.observed_at is None:
            return t - self._taken_at > LONGEST_REPEAT
        return scan.observed_at != last.observed_at

    def take(
        self, scan: Scan, t: float, robot: RobotState, floor: Floor, bodies: Array
    ) -> Findings:
        """Take in a scan made at `t`, when the tracks were bodies[track, BODY]."""
        scanners = scan.scanners or [(robot.x, robot.y, len(scan.hits))]
        if len(scanners) != len(self._poses):
            self._expect(len(scanners))
        if not len(self._spots):
            self._spots = np.zeros((MAX_SPOTS, width(SPOT)))
        dt = min(max(t - self._taken_at, 0.0), LONGEST_STEP) if self._last else 0.0
        # A scan is skewed by the turn just before it, which the present speed need not show.
        turned = math.remainder(robot.yaw - self._poses[0, 0, 2], math.tau)
        turn_rate = turned / dt if dt > 0.01 else robot.angular
        self._last, self._taken_at = scan, t
        self._poses[:, 0] = [(x, y, robot.yaw, turn_rate, t) for x, y, _ in scanners]
        ends = np.array([count for _, _, count in scanners], np.int64).cumsum()
        touches, obstacles = np.empty((len(bodies), 2)), np.empty((len(scan.hits) + MAX_SPOTS, 2))
        clusters = np.empty((MAX_CLUSTERS, width(CLUSTER)))
        found = scan_step(
            *(scan.hits, ends, self._poses, self._images, self._reaches, *floor.grid, bodies),
            *(self._spots, dt, touches, obstacles, clusters, self._counts),
        )
        if not 0 <= t - self._kept_at < IMAGE_SPACING:
            self._kept_at = t
            for history in self._poses, self._images:
                history[:, 1:] = history[:, [*range(2, IMAGES), 0]]
        self._shown = obstacles[: self._counts[1]]
        return Findings(obstacles[: self._counts[2]], touches.view(complex)[:, 0], clusters[:found])

    def lapsed(self, t: float) -> Array | None:
        """The obstacles that are left, once scans have stopped for longer than the memory lasts."""
        if self._counts[2] == self._counts[1] or t - self._taken_at < LONGEST_MEMORY:
            return None
        spots = self._spots[: self._counts[0]]
        self._counts[2] = self._counts[1]
        return np.vstack([self._shown, spots[rows_of(spots, SPOT)["is_held"] > 0, :2]])

    def _expect(self, lasers: int) -> None:
        self._poses = np.zeros((lasers, IMAGES, width(POSE)))
        rows_of(self._poses, POSE)["time"] = -math.inf
        self._images = np.zeros((lasers, IMAGES, BINS), np.float32)
        self._reaches = np.tile([BLIND_ZONE, 0.0, 0.0, 0.0], (lasers, 1))
