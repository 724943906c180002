"""A run in plain words."""

import math
from collections import Counter

from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.levels import describe_evidence
from tom_planner.inference.evidence import is_telling

_MOST_GENERAL_NOTES = 3  # in the summary; the list below it has all
_ENDINGS = {
    "idle": "At the end it had no goal",
    "planning": "At the end it was still looking for a route",
    "driving": "At the end it was on its way",
    "waiting": "At the end it was waiting",
    "blocked": "At the end it was blocked",
    "unreachable": "At the end it had no way to its goal",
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
        "Closest gap": f"{gap:.2f} m" if math.isfinite(gap) else "–",
        "Mean level λ": f"{recording.beliefs[-1][1].mean:.2f}" if recording.beliefs else "–",
    }


def warnings(recording: Recording) -> list[str]:
    """What a reader must not miss."""
    found = []
    if (gap := _closest_gap(recording)) < 0:
        found.append(f"The robot and a person overlapped, by up to {-gap:.2f} m as tracked.")
    if seconds := recording.status_seconds["stopped"]:
        stopped = "would have stopped" if recording.shadow else "was stopped"
        found.append(f"The planner {stopped} for {_duration(seconds)}{_main_cause(recording)}.")
    general = [note.text for note in recording.notes if note.start is None]
    return found + general[:_MOST_GENERAL_NOTES]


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


def count_of(number: int, one: str, many: str = "") -> str:
    """Such as "1 note" or "1,200 notes"."""
    return f"1 {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def _main_cause(recording: Recording) -> str:
    frames = recording.frames.kept
    reasons = Counter(f.reason for f in frames if f.status == "stopped" and f.reason)
    share = "mostly " if len(reasons) > 1 else ""
    return "".join(f" ({share}{reason})" for reason, _ in reasons.most_common(1))


def _drive(recording: Recording) -> str:
    duration = _duration(recording.end - recording.start)
    sentences = [f"The robot covered {recording.distance:,.1f} m in {duration}."]
    if recording.shadow:
        sentences.append("The planner only watched; the charts show what it would have commanded.")
    else:
        sentences.append(_ending(recording))
    if seconds := recording.guarded_seconds:
        acted = "would have overridden" if recording.shadow else "overrode"
        sentences.append(f"The safety guard {acted} the plan for {_duration(seconds)}.")
    return " ".join(sentences)


def _ending(recording: Recording) -> str:
    last = recording.frames.kept[-1]
    reached = "its goal" if recording.arrivals == 1 else f"{recording.arrivals:,} goals"
    arrivals = f"It reached {reached}. " if recording.arrivals else ""
    if last.status == "arrived":
        return arrivals.rstrip()
    reason = f" ({last.reason.rstrip('.')})" if last.reason else ""
    return f"{arrivals}{_ENDINGS[last.status]}{reason}."


def _meetings(recording: Recording) -> str:
    if not recording.people and not recording.encounters:
        return "It saw nobody."
    seen = f"It saw {count_of(len(recording.people), 'person', 'people')}"
    if not recording.encounters:
        return f"{seen}, but finished no encounter with anyone."
    outcomes = Counter(_OUTCOMES.get(e.outcome, e.outcome) for e in recording.encounters)
    had = f"{seen} and had {count_of(len(recording.encounters), 'encounter')}"
    if len(outcomes) == 1:
        return f"{had}, in which {next(iter(outcomes))}."
    tally = ", ".join(f"in {count:,} {outcome}" for outcome, count in outcomes.most_common())
    return f"{had}: {tally}."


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
        share = f"{telling:,}" if telling else "none"
        source = f"In {share} of them the person's walk told something of how they reasoned."
    return (
        f"{source} The robot's estimate of λ, the mean level of people here, {moved} "
        f"(90% credible range {low:.2f} to {high:.2f}). It now expects {math.exp(-last.mean):.0%} "
        "of people to walk on as if it were not there."
    )


def _closest_gap(recording: Recording) -> float:
    return min([recording.closest_gap, *(e.closest_gap for e in recording.encounters)])


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
