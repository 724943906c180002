"""A decision in one plain sentence."""

from collections.abc import Sequence

from tom_planner.analysis.packing import Choice
from tom_planner.analysis.report.levels import level_names, misfits

_PROBABLE = 0.6
_PACES = {
    "on": ("hold its course", "holding its course"),
    "slow": ("slow", "slowing"),
    "wait": ("wait", "waiting"),
    "back": ("back off", "backing off"),
}
_STATES = {
    "idle": ("be idle", "idle"),
    "planning": ("look for a route", "looking for a route"),
    "driving": ("drive on", "driving on"),
    "waiting": ("wait", "waiting"),
    "blocked": ("be blocked", "blocked"),
    "arrived": ("have arrived", "arrived"),
    "unreachable": ("give up its goal", "giving up its goal"),
    "stopped": ("stop", "stopped"),
}


def sentence(choice: Choice, prior: Sequence[float], shadow: bool, is_thing: bool = False) -> str:
    """`prior` is each level's probability for a stranger. With `shadow` the planner only watched.

    `is_thing` is whether the subject is something that moves and is no person.
    """
    has_action = bool(choice.action) and choice.status in ("driving", "waiting")
    verb, doing = _motion(choice.action) if has_action else _STATES[choice.status]
    rest = ""
    if has_action and choice.subject:
        whom = "a moving object" if is_thing else choice.subject + _who(choice, prior)
        rest = f"{' despite' if choice.action == 'on' else ' for'} {whom}"
    elif choice.reason and not choice.guarded:
        rest = f": {choice.reason.rstrip('.')}"
    elif has_action:
        rest = ", with nobody weighing on the choice"
    if choice.guarded:
        acts = "would overrule" if shadow else "overrules"
        return f"The safety filter {acts} the plan to {verb}{rest}."
    return f"Would {verb}{rest}." if shadow else f"{doing[0].upper()}{doing[1:]}{rest}."


def _motion(action: str) -> tuple[str, str]:
    pace, _, side = action.partition(" ")
    if pace not in _PACES:
        return f"choose “{action}”", f"choosing “{action}”"
    verb, doing = _PACES[pace]
    if not side:
        return verb, doing
    if pace == "on":
        return f"bear {side}", f"bearing {side}"
    steer = ("bear", "bearing") if pace == "slow" else ("turn", "turning")
    return f"{verb} and {steer[0]} {side}", f"{doing} and {steer[1]} {side}"


def _who(choice: Choice, prior: Sequence[float]) -> str:
    if choice.subject not in choice.players:
        return ""
    levels = choice.probabilities()[choice.players.index(choice.subject)].tolist()
    # Their own walk is what sets them apart from a stranger. Rounding hides a very small share.
    evidence = [(share + 1e-4) / (usual + 1e-4) for share, usual in zip(levels, prior, strict=True)]
    ruled_out = misfits([fit / max(evidence) for fit in evidence])
    if 0 in ruled_out:
        shown = "has reacted"
    else:
        shown = "has not reacted" if 1 in ruled_out else "has shown little so far"
    names = level_names(len(levels) - 1)
    order = sorted(range(len(levels)), key=lambda level: -levels[level])
    if levels[order[0]] >= _PROBABLE:
        return f", who {shown} and is probably level {names[order[0]]}"
    if not ruled_out:
        return f", who {shown} and may be of any level"
    fitting = sorted([level for level in order if level not in ruled_out][:2])
    return f", who {shown} and may be level {' or '.join(names[level] for level in fitting)}"
