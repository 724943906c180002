"""A run in plain words."""

import math
from collections import Counter

from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report.figures import arrival
from tom_planner.analysis.report.levels import describe_evidence, misfits
from tom_planner.analysis.report.words import count_of, duration, sum_up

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
    "contact": "the two touched",
    "person gave way": "the person gave way",
    "robot gave way": "the robot gave way",
    "passed freely": "neither gave way",
}


def headline(recording: Recording) -> str:
    """What the robot did, and what went wrong."""
    if not recording.frames.kept:
        return "Nothing can be shown: the robot's position was never known."
    distance, seconds = recording.odometer.distance, recording.end - recording.start
    sentences = [f"The robot covered {distance:,.1f} m in {duration(seconds)}.", _ending(recording)]
    sentences.append(sum_up(recording.incident_counts(), recording.shadow))
    if recording.shadow and "decisions" not in recording.lacks:
        sentences.append("The planner only watched.")
    return " ".join(sentences)


def paragraphs(recording: Recording) -> list[str]:
    """Whom the robot met, and what it learnt."""
    parts = [_meetings(recording), _lesson(recording)] if recording.frames.kept else []
    return [part for part in parts if part]


def warnings(recording: Recording) -> list[str]:
    """What a reader must not miss."""
    found = []
    if seconds := recording.status_seconds["stopped"]:
        stopped = "would have stopped" if recording.shadow else "was stopped"
        found.append(f"The planner {stopped} for {duration(seconds)}{_main_cause(recording)}.")
    general = [note.text for note in recording.notes if note.start is None]
    return found + general[:_MOST_GENERAL_NOTES]


def thinning(recording: Recording) -> str:
    """What playback leaves out, if anything."""
    frames = recording.frames
    more = ", and more at the gravest incidents" * frames.has_pins
    cuts = [f"one step every {frames.spacing:.1f} s{more}"] * bool(frames.spacing)
    if any(len(frame.ids) == frames.people_limit for frame in frames.kept):
        cuts.append(f"the nearest {frames.people_limit} people")
    if not cuts:
        return ""
    return (
        f"To keep this file small, playback shows {'; and '.join(cuts)}. "
        "The figures, the incidents and the encounters count everything."
    )


def _main_cause(recording: Recording) -> str:
    choices = (frame.choice for frame in recording.frames.kept)
    reasons = Counter(each.reason for each in choices if each.status == "stopped" and each.reason)
    share = "mostly " if len(reasons) > 1 else ""
    return "".join(f" ({share}{reason})" for reason, _ in reasons.most_common(1))


def _ending(recording: Recording) -> str:
    state, arrivals, last = arrival(recording), recording.arrivals, recording.frames.kept[-1].choice
    if state is None:
        return "No goal was recorded."
    goals = "its goal" if arrivals.count == 1 else f"{arrivals.count:,} goals"
    if state == "arrived":
        return f"It arrived at {goals}."
    earlier = f"It reached {count_of(arrivals.count, 'goal')} before. " * bool(arrivals.count)
    short = f", and ended {arrivals.distance:.2f} m from its goal" * bool(arrivals.goal)
    if recording.failure:
        return f"{earlier}It failed ({recording.failure}){short}."
    verdict = f"{earlier}It {'failed' if state == 'failed' else 'did not arrive'}{short}."
    if recording.shadow or last.status not in _ENDINGS:
        return verdict
    reason = f" ({last.reason.rstrip('.')})" if last.reason else ""
    return f"{verdict} {_ENDINGS[last.status]}{reason}."


def _meetings(recording: Recording) -> str:
    if "people" in recording.lacks:
        return "No people were recorded, so nothing is known of who was there."
    if not recording.people and not recording.meetings:
        return "It saw nobody."
    seen = f"It saw {count_of(len(recording.people), 'person', 'people')}"
    if not recording.meetings:
        return f"{seen}, but finished no encounter with anyone."
    headings = ("contact" if m.contact else m.encounter.outcome for m in recording.meetings)
    outcomes = Counter(_OUTCOMES.get(heading, heading) for heading in headings)
    had = f"{seen} and had {count_of(len(recording.meetings), 'encounter')}"
    if len(outcomes) == 1:
        return f"{had}, in which {next(iter(outcomes))}."
    listed = ", ".join(f"in {count:,} {outcome}" for outcome, count in outcomes.most_common())
    return f"{had}: {listed}."


def _lesson(recording: Recording) -> str:
    if not recording.encounters:
        return ""
    first, last = recording.beliefs[0][1], recording.beliefs[-1][1]
    low, high = last.interval()
    before, after = f"{first.mean:.2f}", f"{last.mean:.2f}"
    moved = f"stayed at {after}" if before == after else f"went from {before} to {after}"
    telling = sum(bool(misfits(encounter.likelihood)) for encounter in recording.encounters)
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
