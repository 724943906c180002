"""A transform buffer that needs no ROS, so that the node and replay place things alike."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection
from itertools import pairwise
from statistics import median

from tom_planner.errors import InputError
from tom_planner.inputs.geometry import IDENTITY, Transform

KEPT_SECONDS = 10.0
KEPT_SAMPLES = 500
MAX_FRAMES = 2000
LONGEST_EXTRAPOLATION = 0.2  # s; after that a pose is held
SHORTEST_BASELINE = 0.04  # s; extrapolating from closer samples would amplify their noise
RESTART = 2.0  # s; a sample this much older than the newest means that its clock went back
SLOWEST_LOCALISATION = 5.0  # s


class PoseHistory:
    """The recent poses of one frame in its parent."""

    def __init__(self, parent: str, static: bool = False, provisional: bool = False) -> None:
        self.parent = parent
        self.static = static
        self.provisional = provisional  # not from tf, and dropped when tf speaks
        self.stamps: list[float] = []
        self.poses: list[Transform] = []

    def add(self, stamp: float, pose: Transform) -> None:
        """Record a pose. Samples may come out of order."""
        stamps, poses = self.stamps, self.poses
        if self.static or (stamps and stamp < stamps[-1] - RESTART):
            del stamps[:], poses[:]
        start, end = bisect_left(stamps, stamp), bisect_right(stamps, stamp)
        stamps[start:end], poses[start:end] = [stamp], [pose]
        expired = max(bisect_left(stamps, stamps[-1] - KEPT_SECONDS), len(stamps) - KEPT_SAMPLES)
        del stamps[:expired], poses[:expired]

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


class TransformBuffer:
    """The tree of frames. A link is named by its child frame.

    Links in `corrections` are localisation's estimates rather than motion: the newest is the
    best for any time, and a step between two is not interpolated.
    """

    def __init__(self) -> None:
        self._links: dict[str, PoseHistory] = {}  # the least recently heard first

    def add(
        self, parent: str, child: str, stamp: float, pose: Transform, static: bool = False
    ) -> None:
        """Record a transform from tf."""
        if not parent or not child or parent == child:
            raise InputError(f"a transform needs two frames, not {parent!r} and {child!r}")
        self._add(PoseHistory(parent, static), child, stamp, pose)

    def suggest(self, parent: str, child: str, stamp: float, pose: Transform) -> None:
        """Record what odometry says, where tf does not already join the two frames."""
        root = self._lineage(child, provisional=False)[-1]
        if root not in self._lineage(parent):
            pose = pose @ self.lookup(child, root, stamp)
            self._add(PoseHistory(parent, provisional=True), root, stamp, pose)

    def forget_motion(self) -> None:
        """Keep only the static links, which are not sent again when the clock restarts."""
        self._links = {child: link for child, link in self._links.items() if link.static}

    def connects(self, target: str, source: str) -> bool:
        """Whether the two frames are in one tree."""
        return not set(self._lineage(target)).isdisjoint(self._lineage(source))

    def links(self, target: str, source: str) -> list[str]:
        """The links between two frames."""
        down, up = self._path(target, source)
        return down + up

    def lookup(
        self, target: str, source: str, stamp: float, corrections: Collection[str] = ()
    ) -> Transform:
        """The pose of `source` in `target` at a time."""

        def along(path: list[str]) -> Transform:
            pose = IDENTITY
            for child in path:
                link = self._links[child]
                pose = (link.poses[-1] if child in corrections else link.at(stamp)) @ pose
            return pose

        down, up = self._path(target, source)
        return along(down).inverse() @ along(up) if down else along(up)

    def known_until(self, target: str, source: str, corrections: Collection[str] = ()) -> float:
        """The latest time at which `lookup` need not extrapolate."""
        links = [self._links[c] for c in self.links(target, source) if c not in corrections]
        return min((link.stamps[-1] for link in links if not link.static), default=math.inf)

    def require_fresh(
        self, target: str, source: str, now: float, patience: float, corrections: Collection[str]
    ) -> None:
        """Raise `InputError` naming a link between two frames that has stopped."""
        for child in self.links(target, source):
            link = self._links[child]
            age = now - link.stamps[-1]
            if link.static or -KEPT_SECONDS < age <= patience:
                continue
            # A localiser that is slow by habit is not failing: odometry carries the pose.
            interval = link.usual_interval() if child in corrections else 0.0
            if interval > 0.75 * patience and 0 < age < min(2.5 * interval, SLOWEST_LOCALISATION):
                continue
            fault = "is stale" if age > 0 else "is stamped far ahead of the clock"
            raise InputError(f"the transform from {link.parent} to {child} {fault}")

    def _add(self, fresh: PoseHistory, child: str, stamp: float, pose: Transform) -> None:
        if child not in self._links:
            self._trim_silent_links(stamp)
        link = self._links.pop(child, fresh)
        kind = (fresh.parent, fresh.static, fresh.provisional)
        self._links[child] = link if (link.parent, link.static, link.provisional) == kind else fresh
        self._links[child].add(stamp, pose)
        if len(self._links) > MAX_FRAMES:
            moving = (name for name, other in self._links.items() if not other.static)
            del self._links[next(moving, child)]

    def _trim_silent_links(self, stamp: float) -> None:
        """A body tracker leaves dozens of frames behind for each person who has passed."""
        for link in self._links.values():
            if len(link.stamps) > 1 and link.stamps[-1] < stamp - KEPT_SECONDS:
                del link.stamps[:-1], link.poses[:-1]

    def _lineage(self, frame: str, provisional: bool = True) -> list[str]:
        """The frame and its ancestors. A loop in a broken tree ends the list."""
        lineage = [frame]
        while (link := self._links.get(lineage[-1])) and link.parent not in lineage:
            if link.provisional and not provisional:
                break
            lineage.append(link.parent)
        return lineage

    def _path(self, target: str, source: str) -> tuple[list[str], list[str]]:
        """The links from each of the two frames up to their common ancestor."""
        above_target, above_source = self._lineage(target), self._lineage(source)
        for depth, frame in enumerate(above_source):
            if frame in above_target:
                return above_target[: above_target.index(frame)], above_source[:depth]
        raise InputError(f"no transform from {target} to {source}")
