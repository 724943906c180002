"""One laser's recent scans, as ranges by bearing: the reference of _native/range_image.h.

Only the hits are given, so where the laser can see is learnt from where it has given returns.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tom_planner.types import Array

BINS = 360
IMAGES = 5  # the present one, then the others from the oldest on
OLDEST_IMAGE = 2.0  # s
DENSE_GAP, SPARSE_GAP = 2, 10  # bins between two returns that count as covered by them

# By how much a fixed thing may seem to shift between scans, through noise and localisation.
RANGE_SLACK, SIDE_SLACK = 0.15, 0.06  # m
ANGLE_SLACK = 0.01  # rad
TIME_SLACK = 0.1  # s between a scan and its pose, which shows when the turn rate changes
WIDEST_WINDOW = 30  # bins to either side

BLIND_ZONE = 1.2  # m: the largest minimum range that a laser is taken to have
BLIND_GROWTH = 0.02  # m/s at which one stray near return is forgotten
LEAST_REACH, REACH_SLACK = 3.0, 0.3  # m
LONGEST_STRIDE = 1.5  # m that something may recede between two images

# What a scan says of a place: a return there, one nearer, all beyond it, or some beams gave none.
PRESENT, SHADOWED, THROUGH, SILENT = range(4)


class Sight(NamedTuple):
    verdict: Array
    range: Array
    found: Array  # the range of the return in that direction
    is_in_arc: Array


@dataclass
class Laser:
    poses: Array  # POSE[image]
    images: Array  # [image, bin]; infinite where there was no return
    reach: Array  # one REACH
    faces_ahead: bool  # one of several may look backwards

    def take(self, hits: Array, dt: float) -> None:
        """Make the present image."""
        turns, ranges = self._polar(0, hits)
        image, reach = self.images[0], self.reach
        image[:] = np.inf
        np.minimum.at(image, _bins(turns), ranges.astype(np.float32))
        nearest, farthest, ahead, behind = reach.item()
        reach["nearest"] = ranges.min(initial=min(nearest + BLIND_GROWTH * dt, BLIND_ZONE))
        reach["farthest"] = ranges.max(initial=farthest)
        reach["ahead"] = abs(turns).max(initial=ahead)
        reach["behind"] = (0.5 - abs(turns)).max(initial=behind)
        filled = np.flatnonzero(image < np.inf)
        gaps = (np.roll(filled, -1) - filled - 1) % BINS
        nearer = np.minimum(image[filled], image[np.roll(filled, -1)])
        longest = SPARSE_GAP if gaps.all() else DENSE_GAP
        for step in range(1, longest + 1):
            is_covered = (gaps >= step) & (gaps <= longest)
            image[(filled[is_covered] + step) % BINS] = nearer[is_covered]

    def look(self, image: int, points: Array) -> Sight:
        turns, ranges = self._polar(image, points)
        turning = abs(self.poses["turn_rate"][image] - self.poses["turn_rate"][0])
        angles = SIDE_SLACK / (ranges + 1e-9) + ANGLE_SLACK + TIME_SLACK * turning
        half = np.minimum(np.ceil(angles * (BINS / (2 * np.pi))), WIDEST_WINDOW).astype(int)
        widest = half.max(initial=0)
        window = _bins(turns) + np.clip(np.arange(-widest, widest + 1)[:, None], -half, half)
        beyond = self.images[image][window % BINS] - ranges
        signs = abs(beyond) <= RANGE_SLACK, beyond < 0, np.isinf(beyond)
        verdict = np.select([s.any(axis=0) for s in signs], [PRESENT, SHADOWED, SILENT], THROUGH)
        if self.faces_ahead or self.reach["ahead"] <= self.reach["behind"]:
            is_in_arc = abs(turns) <= self.reach["ahead"]
        else:
            is_in_arc = 0.5 - abs(turns) <= self.reach["behind"]
        return Sight(verdict, ranges, self.images[image][_bins(turns)], is_in_arc)

    def is_empty(self, sight: Sight) -> Array:
        """Whether the beams passed a place, or gave no return where they would have."""
        farthest = max(self.reach["farthest"] - REACH_SLACK, LEAST_REACH)
        in_range = (sight.range >= self.reach["nearest"]) & (sight.range < farthest)
        return (sight.verdict == THROUGH) | ((sight.verdict == SILENT) & sight.is_in_arc & in_range)

    def has_moved(self, hits: Array) -> Array:
        """Whether each hit lies where nothing was, or just behind where something no longer is.

        The oldest image that says either so or that the hit was there already decides.
        """
        moved, is_open = np.zeros(len(hits), bool), np.ones(len(hits), bool)
        for image in range(1, IMAGES):
            if self.poses["time"][0] - self.poses["time"][image] < OLDEST_IMAGE:
                then, eye = self.look(image, hits), self.poses["place"][image]
                is_behind = (then.found < then.range) & (then.range - then.found < LONGEST_STRIDE)
                before = eye + np.where(is_behind, then.found, 0) / (then.range + 1e-12) * (
                    hits - eye
                )
                has_receded = is_behind & self.is_empty(self.look(0, before))
                is_open &= then.verdict != PRESENT
                moved |= is_open & (self.is_empty(then) | has_receded)
        return moved

    def _polar(self, image: int, points: Array) -> tuple[Array, Array]:
        """Bearings in turns from the heading, and ranges."""
        offsets = points - self.poses["place"][image]
        turns = (np.angle(offsets) - self.poses["yaw"][image]) / (2 * np.pi)
        return turns - np.floor(turns + 0.5), abs(offsets)


def _bins(turns: Array) -> Array:
    return ((turns + 1) * BINS + 0.5).astype(int) % BINS
