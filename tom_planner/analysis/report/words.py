"""Counts, times and incidents in a reader's words."""

from collections.abc import Mapping

from tom_planner.analysis.incidents.incident import KINDS, Incident

_NAMES = {
    "contact": ("contact", "contacts"),
    "close_pass": ("close fast pass", "close fast passes"),
    "hard_stop": ("hard stop", "hard stops"),
    "stall": ("stall", "stalls"),
    "override": ("safety filter override", "safety filter overrides"),
    "input_gap": ("input gap", "input gaps"),
}
KIND_NAMES = {kind: many.capitalize() for kind, (_, many) in _NAMES.items()}


def count_of(number: int, one: str, many: str = "") -> str:
    """Such as "1 note" or "1,200 notes"."""
    return f"1 {one}" if number == 1 else f"{number:,} {many or one + 's'}"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def tally(counts: Mapping[str, int]) -> str:
    """Such as "1 contact, 2 stalls"."""
    return ", ".join(count_of(counts[kind], *_NAMES[kind]) for kind in KINDS if counts.get(kind))


def sum_up(counts: Mapping[str, int], shadow: bool) -> str:
    """What a planner that only watched would have done is no incident of the robot's."""
    supposed = counts.get("override", 0) * shadow
    found = tally({**counts, "override": 0} if shadow else counts)
    text = f"Incidents: {found}." if found else "No incident was found."
    times = "once" if supposed == 1 else f"{supposed:,} times"
    return text + f" This planner's safety filter would have stepped in {times}." * bool(supposed)


def describe_incident(incident: Incident, shadow: bool) -> tuple[str, str]:
    """A heading and the details. With `shadow`, the planner only watched."""
    person, gap, speed = incident.person, incident.gap or 0.0, incident.speed or 0.0
    lasted = duration(incident.end - incident.start)
    nearest = f"; nearest was {person}, at a gap of {gap:.2f} m" if person else ""
    cause = f": {incident.cause}" if incident.cause else ""
    whom = person or "someone"
    return {
        "contact": (f"Contact with {whom}", f"overlap of {-gap:.2f} m, robot at {speed:.2f} m/s"),
        "close_pass": (f"Close fast pass of {whom}", f"gap of {gap:.2f} m at {speed:.2f} m/s"),
        "hard_stop": ("Hard stop", f"from {speed:.2f} m/s in {lasted}{nearest}"),
        "stall": ("Stall", f"stood for {lasted}{nearest}"),
        "override": (
            "Safety filter would override" if shadow else "Safety filter override",
            f"{'this planner, ' * shadow}for {lasted}{cause}{nearest}",
        ),
        "input_gap": (f"Input gap of {lasted}", incident.cause),
    }[incident.kind]
