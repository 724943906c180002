"""The scan input: every laser's beams, as obstacles in the planning frame."""

import math
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tom_planner.control.footprint import Footprint
from tom_planner.errors import InputError
from tom_planner.inputs.alternation import Alternation
from tom_planner.inputs.geometry import Transform, frame_name, stamp_of
from tom_planner.inputs.locator import Locator
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.sources import Origin, Source, Sources
from tom_planner.types import Array

MAX_BEAMS = 100_000
FARTHEST_HIT = 1000.0  # m; some drivers give the largest float for no return, and for range_max
FLOOR_BAND = 0.05  # m above the robot's base within which a beam that points down hit the floor
HEADROOM = 2.0  # m

# Two lasers under one topic and frame are told apart by the nearest hit in each sector.
_SECTORS = 128
_OTHER_RANGE = 0.3  # m
_OTHER_ANGLE = 0.2  # rad
_LEAST_JUMP = 2.5  # sectors
_RETURN_SHARE = 0.25


class Scan(NamedTuple):
    """A scan's beams. A range is `FARTHEST_HIT` where there was no hit."""

    frame: str
    stamp: float
    first_angle: float
    increment: float
    ranges: Array


class Obstacles(NamedTuple):
    """The hits of all lasers."""

    points: Array  # [N, 2]
    scanners: list[tuple[float, float, int]]  # each one's x and y, and how many rows are its
    stamp: float  # of the newest


class Laser(Source):
    """One source of scans."""

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.turns: Alternation[tuple[Scan, Array]] = Alternation(_difference, _LEAST_JUMP)


class Scans:
    """Keeps each laser's newest scan."""

    def __init__(self, options: InputOptions, locator: Locator) -> None:
        self.sources = Sources(Laser, options.input_timeout, options.scan_topics)
        self._locator = locator

    def source_of(self, message: Any, topic: str, publisher: Hashable, now: float) -> Laser:
        """The source of a scan that has just come."""
        frame = frame_name(message.header.frame_id) if hasattr(message, "header") else ""
        return self.sources.hear(Origin(topic, frame, publisher), now)

    def on_scan(self, laser: Laser, message: Any, is_shared: bool, now: float) -> None:
        """Take in a sensor_msgs/LaserScan, of which this source may be several lasers."""
        scan = read_scan(message, now)
        laser.feed.add(scan, stamp_of(message.header), now)
        if is_shared:
            nearest = np.minimum.reduceat(scan.ranges, _sector_starts(len(scan.ranges)))
            laser.turns.add((scan, nearest), now, _RETURN_SHARE)

    def obstacles(self, now: float, patience: float, body: Footprint) -> Obstacles:
        """Raises `InputError` if a laser has failed."""
        scans = []
        for laser in self.sources.live(now, patience).values():
            rivals = [scan for scan, _ in laser.turns.rivals(now) if now - scan.stamp <= patience]
            scans.append(
                laser.turns.last[0] if rivals and laser.turns.last else laser.feed.recent[-1][1]
            )
            scans += rivals
        points, scanners = [], []
        for scan in scans:
            base = self._locator.base_pose(scan.stamp)
            scanner = self._locator.place(scan.frame, scan.stamp) if scan.frame else base
            points.append(_hits(scan, scanner, base, body))
            scanners.append((*scanner.translation[:2], len(points[-1])))
        return Obstacles(np.concatenate(points), scanners, max(scan.stamp for scan in scans))


def read_scan(message: Any, now: float) -> Scan:
    """By REP 117, -inf is too close to measure, +inf is nothing in range, and NaN is an error."""
    if len(message.ranges) > MAX_BEAMS:
        raise InputError(f"{len(message.ranges)} beams are more than the limit of {MAX_BEAMS}")
    angles = float(message.angle_min), float(message.angle_increment)
    if not math.isfinite(sum(angles)):
        raise InputError("its angles are not finite")
    if not angles[1] and len(message.ranges) > 1:
        raise InputError("its angle_increment is 0")
    nearest = float(message.range_min) if message.range_min > 1e-6 else 1e-6
    farthest = float(message.range_max) if 0 < message.range_max < FARTHEST_HIT else FARTHEST_HIT
    ranges = np.array(message.ranges, float)
    ranges[ranges == -np.inf] = nearest
    is_valid = ranges >= nearest
    if nearest >= farthest or not is_valid.any():
        raise InputError("no beam is valid: all are NaN, 0 or under range_min")
    ranges[~is_valid | (ranges >= farthest)] = FARTHEST_HIT
    return Scan(
        frame_name(message.header.frame_id), stamp_of(message.header) or now, *angles, ranges
    )


def _hits(scan: Scan, scanner: Transform, base: Transform, body: Footprint) -> Array:
    """The hits [N, 2] in the planning frame, less the floor, the ceiling and the robot's body."""
    is_hit = scan.ranges < FARTHEST_HIT
    flat = (_directions(scan.first_angle, scan.increment, len(is_hit)) * scan.ranges)[:, is_hit]
    mount = base.inverse() @ scanner
    axes = [(*mount.rotate(axis), *scanner.rotate(axis)[:2]) for axis in ((1, 0, 0), (0, 1, 0))]
    offsets = np.array(axes).T @ flat  # x, y and z about the base, and then x and y on the floor
    (x, y, height), rise = mount.translation, offsets[2]
    about_base = offsets[0] + 1j * offsets[1] + complex(x, y)
    dropped = np.abs(about_base) <= body.reach
    if dropped.any():
        dropped[dropped] = body.distance(about_base[dropped]) <= 0
    if axes[0][2] or axes[1][2]:
        dropped |= rise < min(FLOOR_BAND - height, -FLOOR_BAND)
        dropped |= rise > max(HEADROOM - height, FLOOR_BAND)
    return offsets[3:, ~dropped].T + scanner.translation[:2]


@lru_cache(maxsize=8)
def _directions(first: float, increment: float, count: int) -> Array:
    angles = first + increment * np.arange(count)
    return np.array([np.cos(angles), np.sin(angles)])


@lru_cache(maxsize=32)
def _sector_starts(beams: int) -> Array:
    return np.linspace(0, beams, min(beams, _SECTORS), endpoint=False).astype(int)


def _difference(old: tuple[Scan, Array], new: tuple[Scan, Array]) -> float:
    if abs(old[0].first_angle - new[0].first_angle) > _OTHER_ANGLE or len(old[1]) != len(new[1]):
        return 4 * _SECTORS  # so that any scan of the right angles is a return
    return float(np.count_nonzero(np.abs(old[1] - new[1]) > _OTHER_RANGE))
