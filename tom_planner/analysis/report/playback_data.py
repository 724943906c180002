"""The frames as typed arrays in base64. data.js unpacks them."""

import base64
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np

from tom_planner.analysis.packing import PATH_POINTS, STATUSES, THING, Frame
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.levels import level_names
from tom_planner.analysis.report.why import sentence
from tom_planner.reasoning import GammaBelief
from tom_planner.types import Array

_COMMAND_NUMBERS = 6  # at the start of `Choice.numbers`


class _Words(dict[str, int]):
    """Numbers each text in the order met."""

    def __missing__(self, word: str) -> int:
        self[word] = len(self)
        return self[word]


def playback_data(recording: Recording, zero: Array) -> dict[str, Any]:
    """Times count from the run's start, and positions from `zero`."""
    frames, words = recording.frames.kept, _Words()
    motion = np.frombuffer(b"".join(frame.motion for frame in frames), "<f8").reshape(-1, 10)
    motion = np.column_stack([[frame.t for frame in frames], motion])
    motion[:, :6] -= (recording.start, *zero, 0, *zero)
    ids = np.fromiter((words[person] for frame in frames for person in frame.ids), "<u4")
    has_few_ids = len(words) <= 2**16
    sides = [(recording.config.max_level, recording.beliefs)]
    if recording.comparison:
        sides.append((recording.comparison.config.max_level, recording.comparison.beliefs))
    return {
        "motion": encoded(motion.astype("<f4")),
        "state": encoded(np.array([(frame.seen, len(frame.ids)) for frame in frames], "<u2")),
        "ids": encoded(ids.astype("<u2") if has_few_ids else ids),
        "hasFewIds": has_few_ids,
        "levels": encoded(b"".join(frame.levels for frame in frames)),
        "bodies": encoded(b"".join(frame.bodies for frame in frames)),
        "pathPoints": PATH_POINTS,
        "planners": [
            _choices(frames, side, *about, recording.shadow, words)
            for side, about in enumerate(sides)
        ],
        "words": list(words),
    }


def encoded(data: bytes | Array) -> str:
    return base64.b64encode(data if isinstance(data, bytes) else data.tobytes()).decode()


def _choices(
    frames: Sequence[Frame],
    side: int,
    max_level: int,
    beliefs: Sequence[tuple[float, GammaBelief]],
    shadow: bool,
    words: _Words,
) -> dict[str, Any]:
    choices = [frame.choices[side] for frame in frames]
    layouts = dict.fromkeys(choice.names for choice in choices)
    actions, terms = ([*dict.fromkeys(n for each in layouts for n in each[k])] for k in (0, 1))
    first_term = _COMMAND_NUMBERS + len(actions)
    columns = {
        layout: [
            *range(_COMMAND_NUMBERS),
            *(_COMMAND_NUMBERS + actions.index(name) for name in layout[0]),
            *(first_term + terms.index(name) for name in layout[1]),
        ]
        for layout in layouts
    }
    numbers = np.full((len(choices), first_term + len(terms)), np.nan, "<f4")
    times = [t for t, _ in beliefs]
    priors = [belief.level_probabilities(max_level).tolist() for _, belief in beliefs]
    state = []
    for row, frame, choice in zip(numbers, frames, choices, strict=True):
        row[columns[choice.names]] = np.frombuffer(choice.numbers, "<f4")
        prior = priors[max(bisect_right(times, frame.t) - 1, 0)]
        why = sentence(choice, prior, shadow, _is_thing(frame, choice.subject))
        texts = (words[text] for text in (why, choice.reason, choice.action, choice.subject))
        state.append((STATUSES.index(choice.status), choice.guarded, len(choice.players), *texts))
    return {
        "levelNames": level_names(max_level),
        "actions": actions,
        "terms": terms,
        "numbers": encoded(numbers),
        "state": encoded(np.array(state, "<u4")),
        "players": encoded(np.array([words[p] for c in choices for p in c.players], "<u4")),
        "levels": encoded(b"".join(choice.levels for choice in choices)),
        "paths": encoded(b"".join(choice.paths for choice in choices)),
    }


def _is_thing(frame: Frame, name: str) -> bool:
    return name in frame.ids and frame.body_table()["kind"][frame.ids.index(name)] == THING
