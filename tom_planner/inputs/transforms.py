"""A transform buffer that needs no ROS, so that the node and replay place things alike."""

import math
from collections.abc import Collection

from tom_planner.errors import InputError
from tom_planner.inputs.alternation import MEMORY
from tom_planner.inputs.geometry import IDENTITY, Transform
from tom_planner.inputs.pose_history import DISAGREEMENT, KEPT_SECONDS, PoseHistory

MAX_FRAMES = 2000
SLOWEST_LOCALISATION = 5.0  # s
# How near a jump must land to an earlier pose to show a second publisher, as a share of its length.
# Odometry never jumps. A localiser does, so only a repeat of the very same pose counts.
ODOMETRY_RETURN, OTHER_RETURN = 0.25, 0.01


class TransformBuffer:
    """The tree of frames. A link is named by its child frame.

    Links in `corrections` are localisation's estimates rather than motion: the newest is the
    best for any time, and a step between two is not interpolated.
    """

    def __init__(self) -> None:
        self._links: dict[str, PoseHistory] = {}  # the least recently heard first
        self._rivals: dict[str, PoseHistory] = {}  # the link to another parent that each displaced
        self._lineages: dict[tuple[str, bool], list[str]] = {}  # until the tree changes
        self._paths: dict[tuple[str, str], tuple[list[str], list[str]]] = {}
        self.odometry_frame = ""

    def add(
        self, parent: str, child: str, stamp: float, pose: Transform, static: bool = False
    ) -> None:
        """Record a transform from tf."""
        if not parent or not child or parent == child:
            raise InputError(f"a transform needs two frames, not {parent!r} and {child!r}")
        link = self._add(parent, child, stamp, pose, static)
        if not static:
            share = ODOMETRY_RETURN if parent == self.odometry_frame else OTHER_RETURN
            link.turns.add(pose, stamp, share)

    def suggest(self, parent: str, child: str, stamp: float, pose: Transform) -> None:
        """Record what odometry says, where tf does not already join the two frames."""
        *lower, root = self._lineage(child, provisional=False)
        if root in self._lineage(parent):
            return
        for rival in filter(None, map(self._rivals.get, lower)):
            if rival.parent == parent and stamp - rival.stamps[-1] < MEMORY:
                return  # tf does join them, between the messages of another publisher
        pose = pose if root == child else pose @ self.lookup(child, root, stamp)
        self._add(parent, root, stamp, pose, provisional=True)

    def forget_motion(self) -> None:
        """Keep only the static links, which are not sent again when the clock restarts."""
        self._links = {child: link for child, link in self._links.items() if link.static}
        self._rivals.clear()
        self._forget_paths()

    def connects(self, target: str, source: str) -> bool:
        """Whether the two frames are in one tree."""
        return not set(self._lineage(target)).isdisjoint(self._lineage(source))

    def hangs_from(self, frame: str, ancestor: str) -> bool:
        """Whether a frame is another, or lies below it."""
        return ancestor in self._lineage(frame)

    def links(self, target: str, source: str) -> list[str]:
        """The links between two frames."""
        down, up = self._path(target, source)
        return down + up

    def lookup(
        self, target: str, source: str, stamp: float, corrections: Collection[str] = ()
    ) -> Transform:
        """The pose of `source` in `target` at a time."""
        down, up = self._path(target, source)
        pose = self._along(up, stamp, corrections)
        return self._along(down, stamp, corrections).inverse() @ pose if down else pose

    def known_until(self, target: str, source: str, corrections: Collection[str] = ()) -> float:
        """The latest time at which `lookup` need not extrapolate."""
        until = math.inf
        for child in self.links(target, source):
            if child not in corrections and not (link := self._links[child]).static:
                until = min(until, link.stamps[-1])
        return until

    def require_fresh(
        self, target: str, source: str, now: float, patience: float, corrections: Collection[str]
    ) -> None:
        """Raise `InputError` naming a link between two frames that has stopped, or is disputed."""
        for child in self.links(target, source):
            self._require_agreement(child, now)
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

    def require_one_parent(self, frame: str, now: float) -> None:
        """Raise `InputError` if the place in the tree of this frame or an ancestor is disputed."""
        if self._rivals:
            for child in self._lineage(frame)[:-1]:
                self._require_agreement(child, now)

    def _along(self, path: list[str], stamp: float, corrections: Collection[str]) -> Transform:
        pose = IDENTITY
        for child in path:
            link = self._links[child]
            step = link.poses[-1] if child in corrections else link.at(stamp)
            pose = step if pose is IDENTITY else step @ pose
        return pose

    def _require_agreement(self, child: str, now: float) -> None:
        link, rival = self._links[child], self._rivals.get(child)
        if (others := link.turns.rivals(now)) and link.turns.last:
            both = " and ".join(sorted(map(describe, (link.turns.last, others[0]))))
            raise InputError(f"two sources of {link.parent} to {child} disagree: {both}")
        if rival is None or any(
            not (x.static or now - x.stamps[-1] < MEMORY) for x in (link, rival)
        ):
            return
        if not (link.static or rival.static or link.has_returned or rival.has_returned):
            return  # it has only moved to another parent
        if self._lineage(rival.parent, False)[-1] == self._lineage(child, False)[-1]:
            stamp = min((x.stamps[-1] for x in (link, rival) if not x.static), default=now)
            one, other = self.lookup(rival.parent, child, stamp), rival.at(stamp)
            # Planar odometry knows nothing of the height at which a URDF puts the base.
            level = one._replace(translation=(*one.translation[:2], other.translation[2]))
            if level.distance(other) <= DISAGREEMENT:
                return
        elif link.static or rival.static:
            return  # nothing places the other parent, so it says nothing
        parents = " and ".join(sorted((link.parent, rival.parent)))
        raise InputError(f"{child} has two parents that disagree: {parents}")

    def _add(
        self,
        parent: str,
        child: str,
        stamp: float,
        pose: Transform,
        static: bool = False,
        provisional: bool = False,
    ) -> PoseHistory:
        link = self._links.pop(child, None)
        if not (
            link
            and link.parent == parent
            and link.static == static
            and link.provisional == provisional
        ):
            link = self._relink(child, link, PoseHistory(parent, static, provisional), stamp)
        self._links[child] = link
        link.add(stamp, pose)
        if len(self._links) > MAX_FRAMES:
            oldest = next((name for name, other in self._links.items() if not other.static), child)
            del self._links[oldest]
            self._rivals.pop(oldest, None)
        return link

    def _relink(
        self, child: str, old: PoseHistory | None, new: PoseHistory, stamp: float
    ) -> PoseHistory:
        """The history to go on with, when a frame is new or has another parent."""
        self._forget_paths()
        if old is None:
            self._trim_silent_links(stamp)
        elif old.parent != new.parent and not (old.provisional or new.provisional):
            rival, self._rivals[child] = self._rivals.get(child), old
            if rival and (rival.parent, rival.static) == (new.parent, new.static):
                rival.has_returned = stamp - rival.stamps[-1] < MEMORY
                return rival
        return new

    def _forget_paths(self) -> None:
        self._lineages.clear()
        self._paths.clear()

    def _trim_silent_links(self, stamp: float) -> None:
        """A body tracker leaves dozens of frames behind for each person who has passed."""
        for link in self._links.values():
            if len(link.stamps) > 1 and link.stamps[-1] < stamp - KEPT_SECONDS:
                del link.stamps[:-1], link.poses[:-1]

    def _lineage(self, frame: str, provisional: bool = True) -> list[str]:
        """The frame and its ancestors. A loop in a broken tree ends the list."""
        if known := self._lineages.get((frame, provisional)):
            return known
        if len(self._lineages) > MAX_FRAMES:
            self._forget_paths()
        lineage = self._lineages[frame, provisional] = [frame]
        while (link := self._links.get(lineage[-1])) and link.parent not in lineage:
            if link.provisional and not provisional:
                break
            lineage.append(link.parent)
        return lineage

    def _path(self, target: str, source: str) -> tuple[list[str], list[str]]:
        """The links from each of the two frames up to their common ancestor."""
        if known := self._paths.get((target, source)):
            return known
        above_target, above_source = self._lineage(target), self._lineage(source)
        for depth, frame in enumerate(above_source):
            if frame in above_target:
                path = above_target[: above_target.index(frame)], above_source[:depth]
                return self._paths.setdefault((target, source), path)
        raise InputError(f"no transform from {target} to {source}")


def describe(pose: Transform) -> str:
    """A pose on the floor, for a message to the user."""
    return f"({pose.translation[0]:.1f}, {pose.translation[1]:.1f}, {math.degrees(pose.yaw):.0f}°)"
