"""The data that the page's scripts read."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from tom_planner.analysis.comparison import Difference
from tom_planner.analysis.incidents.incident import Incident
from tom_planner.analysis.packing import STATUSES
from tom_planner.analysis.recording import Meeting, Recording
from tom_planner.analysis.report import levels
from tom_planner.analysis.report.figures import speed_source
from tom_planner.analysis.report.map_picture import picture_of, picture_of_zones
from tom_planner.analysis.report.playback_data import encoded, playback_data
from tom_planner.analysis.report.words import KIND_NAMES, describe_incident, duration
from tom_planner.control.footprint import footprint_of
from tom_planner.reasoning import GammaBelief
from tom_planner.types import Array

_KEEPOUT_RED, _SPEED_YELLOW = bytes([220, 30, 30]), bytes([235, 170, 0])


def payload(recording: Recording) -> dict[str, Any]:
    """Times count from the run's start, and positions from the robot's first one.

    That keeps Unix times and UTM coordinates exact enough in 32-bit floats.
    """
    config, frames, start = recording.config, recording.frames.kept, recording.start
    visited = np.array([frame.pose[:2] for frame in frames]).reshape(-1, 2)
    zero = visited[0] if frames else np.zeros(2)
    footprint, comparison = footprint_of(config), recording.comparison
    return {
        "duration": recording.end - start,
        "shadow": recording.shadow,
        "lacks": sorted(recording.lacks),
        "hasCommands": recording.has_commands,
        "speedSource": speed_source(recording),
        "corners": [_rounded([corner.real, corner.imag]) for corner in footprint.corners],
        "robotRadius": footprint.reach,
        "levelColours": levels.LEVEL_COLOURS,
        "levelMeanings": [levels.level_meaning(n) for n in range(len(levels.LEVEL_COLOURS))],
        "statuses": STATUSES,
        "kindNames": KIND_NAMES,
        "layers": list(_layers(recording, visited, zero)),
        "frames": playback_data(recording, zero),
        "beliefs": _beliefs(recording.beliefs, start),
        "incidents": [_incident(each, recording) for each in recording.incidents()],
        "encounters": [_encounter(meeting, start) for meeting in recording.meetings],
        "differences": comparison and [_difference(d, start) for d in comparison.differences],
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


def _beliefs(history: Sequence[tuple[float, GammaBelief]], start: float) -> list[Any]:
    return [_rounded([max(t - start, 0), b.mean, *b.interval()]) for t, b in history]


def _times(each: Incident | Meeting | Difference, start: float) -> dict[str, Any]:
    at = None if each.at is None else round(each.at - start, 3)
    return {"span": _rounded([each.start - start, each.end - start]), "at": at}


def _incident(incident: Incident, recording: Recording) -> dict[str, Any]:
    title, detail = describe_incident(incident, recording.shadow)
    is_closest = incident.kind in ("contact", "close_pass") and incident.gap is not None
    return _times(incident, recording.start) | {
        "kind": incident.kind,
        "person": incident.person,
        "gap": incident.gap if is_closest else None,
        "title": title,
        "detail": detail,
    }


def _encounter(meeting: Meeting, start: float) -> dict[str, Any]:
    encounter = meeting.encounter
    return _times(meeting, start) | {
        "person": encounter.person,
        "levels": _rounded(encounter.levels),
        "likelihood": _rounded(encounter.likelihood),
        "evidence": levels.describe_evidence(encounter.likelihood),
        "telling": bool(levels.misfits(encounter.likelihood)),
        "observable": bool(encounter.observable),
        "gap": _rounded([encounter.closest_gap])[0],
        "outcome": encounter.outcome,
        "contact": meeting.contact,
    }


def _difference(difference: Difference, start: float) -> dict[str, Any]:
    first, second = (
        f"{choice}, {linear:.2f} m/s, {angular:.2f} rad/s"
        for choice, (linear, angular) in zip(difference.choices, difference.commands, strict=True)
    )
    concerned = f", about {difference.person}" * bool(difference.person)
    return _times(difference, start) | {
        "person": difference.person or None,
        "title": f"They differ for {duration(difference.end - difference.start)}{concerned}",
        "detail": f"A: {first} · B: {second}",
    }


def _layers(recording: Recording, visited: Array, zero: Array) -> Iterator[dict[str, Any]]:
    floor, keepout, slow = recording.map, recording.keepout, recording.speed_zones
    for name, picture, colour in (
        ("map", floor and picture_of(floor, visited), ()),
        ("keepout", keepout and picture_of_zones(keepout, 100, visited), (_KEEPOUT_RED,)),
        ("speed", slow and picture_of_zones(slow, 1, visited), (_SPEED_YELLOW,)),
    ):
        if picture:
            x, y, yaw = picture.origin
            origin = [float(x - zero[0]), float(y - zero[1]), float(yaw)]
            png = encoded(picture.png(*colour))
            yield {"name": name, "png": png, "size": picture.size, "origin": origin}


def _rounded(values: Iterable[float]) -> list[float | None]:
    return [round(float(value), 3) if math.isfinite(value) else None for value in values]
