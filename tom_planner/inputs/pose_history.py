"""One link of the tree of frames, through time."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from statistics import median

from tom_planner.inputs.alternation import Alternation
from tom_planner.inputs.geometry import Transform

KEPT_SECONDS = 10.0
KEPT_SAMPLES = 500
LONGEST_EXTRAPOLATION = 0.2  # s; after that a pose is held
SHORTEST_BASELINE = 0.04  # s; extrapolating from closer samples would amplify their noise
RESTART = 2.0  # s; a sample this much older than the newest means that its clock went back
DISAGREEMENT = 0.15  # m, or rad, between two sources of one pose


class PoseHistory:
    """The recent poses of one frame in its parent."""

    def __init__(self, parent: str, static: bool = False, provisional: bool = False) -> None:
        self.parent = parent
        self.static = static
        self.provisional = provisional  # not from tf, and dropped when tf speaks
        self.stamps: list[float] = []
        self.poses: list[Transform] = []
        self.turns = Alternation(Transform.distance, DISAGREEMENT)
        self.has_returned = False  # it was heard again after another parent had been named

    def add(self, stamp: float, pose: Transform) -> None:
        """Record a pose. Samples may come out of order."""
        stamps, poses = self.stamps, self.poses
        if not self.static and stamps and stamps[-1] < stamp:
            stamps.append(stamp)
            poses.append(pose)
            if len(stamps) > KEPT_SAMPLES or stamps[0] < stamp - 1.1 * KEPT_SECONDS:
                self._trim()
            return
        if self.static or (stamps and stamp < stamps[-1] - RESTART):
            del stamps[:], poses[:]
        start, end = bisect_left(stamps, stamp), bisect_right(stamps, stamp)
        stamps[start:end], poses[start:end] = [stamp], [pose]
        if len(stamps) > KEPT_SAMPLES:
            self._trim()

    def _trim(self) -> None:
        """By more than is needed, so that it is seldom needed."""
        stamps = self.stamps
        expired = bisect_left(stamps, stamps[-1] - KEPT_SECONDS)
        expired = max(expired, len(stamps) - KEPT_SAMPLES * 9 // 10)
        del stamps[:expired], self.poses[:expired]

    def at(self, stamp: float) -> Transform:
        """The pose at a time: interpolated, briefly extrapolated, or else the nearest."""
        stamps, poses = self.stamps, self.poses
        after = bisect_left(stamps, stamp)
        if after == 0 or (after < len(stamps) and stamps[after] == stamp):
            return poses[after]
        before = after - 1
        if after == len(stamps):
            after, before = before, bisect_right(stamps, stamps[-1] - SHORTEST_BASELINE) - 1
            if before < 0:
                return poses[-1]
            stamp = min(stamp, stamps[-1] + LONGEST_EXTRAPOLATION)
        share = (stamp - stamps[before]) / (stamps[after] - stamps[before])
        return poses[before].towards(poses[after], share)

    def usual_interval(self) -> float:
        """The time between recent samples; 0 until there are two."""
        recent = self.stamps[-6:]
        return median([b - a for a, b in pairwise(recent)] or [0.0])
