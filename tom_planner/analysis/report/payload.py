"""The data that the page's scripts read. data.js unpacks it."""

import base64
import io
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from tom_planner.analysis.frames import STATUSES
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import levels
from tom_planner.analysis.report.map_picture import picture_of
from tom_planner.inference.evidence import is_telling
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.types import Array

# Free, unknown and wall are one grey at three opacities, to suit a light page and a dark one.
_MAP_GREY = bytes([104, 117, 136])
_MAP_OPACITIES = bytes([0, 55, 255])
_NOWHERE = (math.nan, math.nan)


def payload(recording: Recording) -> dict[str, Any]:
    """Times count from the run's start, and positions from the robot's first one.

    That keeps Unix times and UTM coordinates exact enough in 32-bit floats.
    """
    config, frames, start = recording.config, recording.frames.kept, recording.start
    visited = np.array([frame.pose[:2] for frame in frames]).reshape(-1, 2)
    zero = visited[0] if frames else np.zeros(2)
    return {
        "duration": recording.end - start,
        "shadow": recording.shadow,
        "robotRadius": config.robot_radius,
        "personRadius": config.person_radius,
        "levelNames": levels.level_names(config.max_level),
        "levelColours": levels.LEVEL_COLOURS[: config.max_level + 1],
        "statuses": STATUSES,
        "map": None if recording.map is None else _map(recording.map, visited, zero),
        "frames": _frames(recording, zero),
        "beliefs": [
            _rounded([max(t - start, 0), belief.mean, *belief.interval()])
            for t, belief in recording.beliefs
        ],
        "encounters": [
            {
                "person": encounter.person,
                "span": _rounded([begin - start, end - start]),
                "levels": _rounded(encounter.levels),
                "likelihood": _rounded(encounter.likelihood),
                "evidence": levels.describe_evidence(encounter.likelihood),
                "telling": is_telling(encounter.likelihood),
                "gap": _rounded([encounter.closest_gap])[0],
                "outcome": encounter.outcome,
            }
            for encounter, (begin, end) in zip(
                recording.encounters, recording.encounter_spans, strict=True
            )
        ],
        "gaps": [_rounded([begin - start, end - start]) for begin, end in recording.gaps],
        "notes": [
            {
                "text": note.text,
                "count": note.count,
                "span": _rounded(t - start for t in (note.start, note.end) if t is not None),
            }
            for note in recording.notes
        ],
        "notesLeftOut": recording.notes_left_out,
    }


def _frames(recording: Recording, zero: Array) -> dict[str, Any]:
    frames = recording.frames.kept
    words: dict[str, int] = {}

    def number(word: str) -> int:
        return words.setdefault(word, len(words))

    # A goal that was only set after the run held throughout.
    late_goal = _NOWHERE
    if recording.goal is not None and not any(frame.goal for frame in frames):
        late_goal = (recording.goal[0], recording.goal[1])
    motion = np.array(
        [
            (f.t, *f.pose, *(f.goal or late_goal), *f.command, *(f.recorded or _NOWHERE))
            for f in frames
        ]
    ).reshape(-1, 10)
    motion[:, :6] -= (recording.start, *zero, 0, *zero)
    state = [
        (STATUSES.index(f.status), f.seen, number(f.reason), number(f.action), len(f.ids), f.games)
        for f in frames
    ]
    ids = np.fromiter((number(person) for frame in frames for person in frame.ids), "<u4")
    return {
        "motion": _base64(motion.astype("<f4").tobytes()),
        "state": _base64(np.array(state, "<u4").tobytes()),
        "ids": _base64(ids.tobytes()),
        "levels": _base64(b"".join(frame.levels for frame in frames)),
        "bodies": _base64(b"".join(frame.bodies for frame in frames)),
        "paths": _base64(b"".join(frame.paths for frame in frames)),
        "pathPoints": frames[0].path_points().shape[1] if frames else 0,
        "words": list(words),
    }


def _map(map: OccupancyMap, visited: Array, zero: Array) -> dict[str, Any]:
    picture = picture_of(map, visited)
    picture.image.putpalette(_MAP_GREY * len(_MAP_OPACITIES))
    file = io.BytesIO()
    picture.image.save(file, "PNG", bits=2, transparency=_MAP_OPACITIES)
    x, y, yaw = picture.origin
    return {
        "png": _base64(file.getvalue()),
        "size": [side * picture.resolution for side in picture.image.size],
        "origin": [float(x - zero[0]), float(y - zero[1]), float(yaw)],
    }


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _rounded(values: Iterable[float]) -> list[float | None]:
    return [round(float(value), 3) if math.isfinite(value) else None for value in values]
