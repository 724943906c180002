"""Read people from the markers that a tracker draws for RViz."""

from typing import Any

import numpy as np

from tom_planner.inputs.detection import Detection, limited
from tom_planner.inputs.geometry import frame_name, stamp_of, transform_of, vector_of
from tom_planner.inputs.options import InputOptions
from tom_planner.types import Person

ADD, DELETE, DELETE_ALL = 0, 2, 3
ARROW = 0
SOLIDS = (1, 2, 3, 10)  # cube, sphere, cylinder, mesh
LISTS = (6, 7, 8)  # of cubes, spheres or points

# A marker that is not drawn again is a missed detection, not a person who has stopped. It is only
# carried over to another message of the same burst, or to one that does nothing but delete.
BURST = 0.03  # s
CARRIED = 0.3  # s
ONE_BODY = 0.2  # m between the markers of a head, a trunk and so on


class MarkerBoard:
    """The markers that currently stand for people."""

    def __init__(self, options: InputOptions) -> None:
        self._ignored = options.ignored_ids
        self._draws_bodies = False  # then its arrows are velocities
        # By namespace and id: when it arrived, its stamp, and what it shows.
        self._drawn: dict[tuple[str, int], tuple[float, float | None, list[Detection]]] = {}

    def read(self, message: Any, now: float) -> tuple[float | None, list[Detection]]:
        """Apply a MarkerArray. Returns the stamp, if any, and all that is now drawn."""
        markers = list(limited(message.markers))
        added = [marker for marker in markers if marker.action == ADD]
        self._draws_bodies |= any(marker.type in SOLIDS + LISTS for marker in added)
        life = CARRIED if markers and not added else BURST
        self._drawn = {key: old for key, old in self._drawn.items() if 0 <= now - old[0] < life}
        for marker in markers:
            key = (marker.ns, marker.id)
            if marker.action == DELETE_ALL:
                self._drawn = {
                    key: old for key, old in self._drawn.items() if marker.ns not in ("", key[0])
                }
            elif marker.action == DELETE:
                self._drawn.pop(key, None)
            elif marker.action == ADD and (shown := self._shown_by(marker)):
                self._drawn[key] = (now, stamp_of(marker.header), shown)
        stamps = [stamp for _, stamp, _ in self._drawn.values() if stamp is not None]
        people = [person for _, _, shown in self._drawn.values() for person in shown]
        return max(stamps, default=None), list(limited(people))

    def _shown_by(self, marker: Any) -> list[Detection]:
        name, frame = f"{marker.ns}/{marker.id}".lstrip("/"), frame_name(marker.header.frame_id)
        if marker.ns in self._ignored or name in self._ignored:
            return []
        is_body = marker.type in SOLIDS
        if not (
            is_body or marker.type in LISTS or (marker.type == ARROW and not self._draws_bodies)
        ):
            return []
        if is_body or (marker.type == ARROW and not len(marker.points)):
            return [Detection(name, vector_of(marker.pose.position), frame=frame)]
        pose = transform_of(marker.pose.position, marker.pose.orientation)
        if marker.type == ARROW:
            return [Detection(name, pose.apply(vector_of(marker.points[0])), frame=frame)]
        return [
            Detection("", pose.apply(vector_of(p)), frame=frame) for p in limited(marker.points)
        ]


def merge_parts(parts: list[Person]) -> list[Person]:
    """One person for each cluster of markers, at its middle and under its first name."""
    if len(parts) < 2:
        return parts
    parts = sorted(parts, key=lambda part: (part.id or "", part.x, part.y))
    points = np.array([complex(part.x, part.y) for part in parts])
    free, people = np.ones(len(parts), bool), []
    for index, part in enumerate(parts):
        if free[index]:
            cluster = free & (abs(points - points[index]) <= ONE_BODY)
            free &= ~cluster
            middle = complex(points[cluster].mean())
            people.append(Person(part.id, middle.real, middle.imag))
    return people
