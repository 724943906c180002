"""A run in plain words."""

import math
from collections import Counter

from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.levels import describe_evidence, is_telling

_ENDINGS = {
    "arrived": "It reached its goal",
    "idle": "At the end it had no goal",
    "planning": "At the end it was still looking for a route",
    "driving": "At the end it was still on its way",
    "waiting": "At the end it was waiting",
    "blocked": "At the end it was blocked",
    "unreachable": "Its goal could not be reached",
    "stopped": "At the end the planner was stopped",
}
_OUTCOMES = {
    "person gave way": "the person gave way",
    "robot gave way": "the robot gave way",
    "passed freely": "neither had to give way",
}


def paragraphs(recording: Recording) -> list[str]:
    """What the robot did, whom it met, and what it learnt."""
    if not recording.frames.kept:
        return ["Nothing can be shown: the robot's position was never known."]
    parts = [_drive(recording), _meetings(recording), _lesson(recording)]
    return [part for part in parts if part]


def figures(recording: Recording) -> dict[str, str]:
    """The few numbers to take in at a glance."""
    gap = _closest_gap(recording)
    return {
        "Duration": _duration(recording.end - recording.start),
        "Distance": f"{recording.distance:,.1f} m",
        "People": f"{len(recording.people):,}",
        "Encounters": f"{len(recording.encounters):,}",
        "Closest gap, as tracked": f"{gap:.2f} m" if math.isfinite(gap) else "–",
        "Mean level λ": f"{recording.beliefs[-1][1].mean:.2f}" if recording.beliefs else "–",
    }


def warnings(recording: Recording) -> list[str]:
    """What a reader must not miss."""
    found = []
    if (gap := _closest_gap(recording)) < 0:
        found.append(f"The robot and a person overlapped, by up to {-gap:.2f} m as tracked.")
    if seconds := recording.status_seconds["stopped"]:
        found.append(f"The planner was stopped for {_duration(seconds)}.")
    if count := len(recording.notes) + recording.notes_left_out:
        found.append(f"See {_count(count, 'note')} on gaps and dropped data, below.")
    return found


def thinning(recording: Recording) -> str:
    """What playback leaves out, if anything."""
    frames = recording.frames
    cuts = [f"one step every {frames.spacing:.1f} s"] if frames.spacing else []
    if any(len(frame.ids) == frames.people_limit for frame in frames.kept):
        cuts.append(f"the nearest {frames.people_limit} people")
    if not cuts:
        return ""
    return (
        f"To keep this file small, playback shows {' and '.join(cuts)}. "
        "The summary and the encounters count everything."
    )


def _drive(recording: Recording) -> str:
    last = recording.frames.kept[-1]
    reason = f" ({last.reason.rstrip('.')})" if last.reason and last.status != "arrived" else ""
    text = (
        f"The robot covered {recording.distance:,.1f} m in "
        f"{_duration(recording.end - recording.start)}. {_ENDINGS[last.status]}{reason}."
    )
    if recording.guarded_seconds:
        text += f" The safety guard overrode the plan for {_duration(recording.guarded_seconds)}."
    return text


def _meetings(recording: Recording) -> str:
    if not recording.people and not recording.encounters:
        return "It saw nobody."
    seen = f"It saw {_count(len(recording.people), 'person', 'people')}"
    if not recording.encounters:
        return f"{seen}, but finished no encounter with anyone."
    outcomes = Counter(_OUTCOMES.get(e.outcome, e.outcome) for e in recording.encounters)
    if len(recording.encounters) == 1:
        return f"{seen} and had 1 encounter, in which {next(iter(outcomes))}."
    tally = ", ".join(f"in {count:,} {outcome}" for outcome, count in outcomes.most_common())
    return f"{seen} and had {len(recording.encounters):,} encounters: {tally}."


def _lesson(recording: Recording) -> str:
    if not recording.encounters:
        return ""
    first, last = recording.beliefs[0][1], recording.beliefs[-1][1]
    low, high = last.interval()
    before, after = f"{first.mean:.2f}", f"{last.mean:.2f}"
    moved = f"stayed at {after}" if before == after else f"went from {before} to {after}"
    telling = sum(is_telling(encounter.likelihood) for encounter in recording.encounters)
    if len(recording.encounters) == 1:
        evidence = describe_evidence(recording.encounters[0].likelihood)
        source = f"The evidence on how that person reasoned was {evidence}."
    else:
        source = f"{telling:,} of them showed how the person reasoned."
    return (
        f"{source} The robot's estimate of λ, the mean level of people here, {moved} "
        f"(90% credible range {low:.2f} to {high:.2f}). It now expects {math.exp(-last.mean):.0%} "
        "of people to walk on as if it were not there."
    )


def _closest_gap(recording: Recording) -> float:
    return min([recording.closest_gap, *(e.closest_gap for e in recording.encounters)])


def _count(number: int, one: str, many: str = "") -> str:
    return f"1 {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
