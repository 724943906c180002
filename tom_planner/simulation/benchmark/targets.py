"""The figures that the planner sets out to reach, and whether a set of runs reaches them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tom_planner.inference.evidence import is_telling
from tom_planner.simulation.benchmark import estimates, field_targets
from tom_planner.simulation.benchmark.comparisons import OURS, Pairs, paired
from tom_planner.simulation.benchmark.estimates import COLUMNS
from tom_planner.simulation.benchmark.field_targets import Finding
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.scenes import ONE_PERSON_SCENES
from tom_planner.simulation.benchmark.studies import LESSON, RECORDED, Run
from tom_planner.simulation.scenarios.scenario import MIXTURES
from tom_planner.types import Array


class Verdict(NamedTuple):
    """One target, judged by the figure itself and not by its interval."""

    target: str
    figure: str
    runs: int
    outcome: str  # "met", "missed" or "not run"


def verdicts(runs: Sequence[Run]) -> list[Verdict]:
    """A verdict on every target, whichever studies were made."""
    return [
        Verdict(target, *found[:2], "met" if found[2] else "missed")
        if found
        else Verdict(target, "–", 0, "not run")
        for target, found in (*_findings(runs), *field_targets.findings(runs))
    ]


def confusion(runs: Iterable[Run]) -> Array:
    """Encounters with hierarchy agents, [true level, likeliest level], and last the untold.

    An encounter tells the levels apart if one fits clearly better than every other.
    It goes by the likelihood, since the belief of a block with one level would give that away.
    """
    guesses = [
        guess
        for r in runs
        if r.robot == OURS and r.people.startswith("level")
        for guess in r.guesses
    ]
    levels = len(guesses[0].likelihood) if guesses else 0
    counts = np.zeros((levels, levels + 1), int)
    for level, likelihood in guesses:
        counts[level, np.argmax(likelihood) if is_telling(sorted(likelihood)[-2:]) else -1] += 1
    return counts


def _findings(runs: Sequence[Run]) -> Iterator[tuple[str, Finding]]:
    runs = [run for run in runs if run.condition == "ideal"]
    mixed = [run for run in runs if run.people in MIXTURES]
    pairs, ours = paired(mixed, "mpc"), [run.measures for run in mixed if run.robot == OURS]
    delay = COLUMNS["delay"].of_run
    yield "Half blind: at most half the MPC's contacts", _contacts(pairs)
    yield "Half blind: at most 0.75 of the MPC's delay", _at_most(0.75, pairs, delay, "%")
    yield (
        "Half blind: at most 0.9 of the MPC's robot-plus-people delay",
        _at_most(0.9, pairs, lambda run: run.delay + run.people_delay, " s"),
    )
    yield "Half blind: a median closest gap of at least 0.2 m", _gap(ours)
    yield "Half blind: no wall touches", _none([run.wall_touches for run in ours])
    yield "Half blind: at most 1% freezes", _freezes(ours)

    pairs = paired((run for run in runs if run.people == RECORDED), "mpc")
    yield "Recorded: at most half the MPC's contacts", _contacts(pairs)
    yield "Recorded: no more delay than the MPC", _at_most(1.0, pairs, delay, "%")

    pairs = paired((r for r in runs if r.people in ("orca", "social_force", "yielding")), "frozen0")
    yield "Yielding people: 20% less delay than frozen level 0", _at_most(0.8, pairs, delay, "%")
    misled = [
        run.measures.contacts
        for run in runs
        if (run.robot, run.people) == ("overconfident", "blind") and run.scene in ONE_PERSON_SCENES
    ]
    yield "Sure of λ = 3, one blind person: no contact", _none(misled)
    yield f"λ below 0.4 after {LESSON} drives among blind walkers", _learnt(runs, "blind", 0, 0.4)
    yield f"λ above 0.9 after {LESSON} drives among ORCA agents", _learnt(runs, "orca", 0.9, np.inf)
    yield "Hierarchy agents: 90% of telling encounters classified right", _classified(runs)


def _contacts(pairs: Pairs) -> Finding:
    if not pairs:
        return None
    ours, theirs = (sum(run.contacts for run in side) for side in zip(*pairs, strict=True))
    return f"{ours} against {theirs}", len(pairs), 2 * ours <= theirs


def _at_most(share: float, pairs: Pairs, of: Callable[[Measures], float], unit: str) -> Finding:
    if not pairs:
        return None
    ours, theirs = ([of(run) for run in side] for side in zip(*pairs, strict=True))
    means = f"{np.mean(ours):.2f}{unit} against {np.mean(theirs):.2f}{unit}"
    figure = f"{means}; ratio {estimates.ratio(ours, theirs).text(2)}"
    return figure, len(pairs), sum(ours) <= share * sum(theirs)


def _gap(runs: Sequence[Measures]) -> Finding:
    gap = COLUMNS["gap"].estimate(runs)
    return (gap.text(3, " m"), len(runs), gap.value >= 0.2) if runs else None


def _none(counts: Sequence[int]) -> Finding:
    return (str(sum(counts)), len(counts), not any(counts)) if counts else None


def _freezes(runs: Sequence[Measures]) -> Finding:
    if not runs:
        return None
    frozen = COLUMNS["freeze"].estimate(runs)
    return frozen.text(1, "%"), len(runs), frozen.value <= 1


def _learnt(runs: Iterable[Run], people: str, low: float, high: float) -> Finding:
    """Every whole block must end within the limits."""
    ends = [
        run.mean_level or 0.0
        for run in runs
        if (run.study, run.robot, run.people, run.drive) == ("learning", OURS, people, LESSON)
    ]
    figure = ", ".join(f"{end:.2f}" for end in ends)
    return (figure, LESSON * len(ends), all(low < end < high for end in ends)) if ends else None


def _classified(runs: Sequence[Run]) -> Finding:
    counts = confusion(runs)
    made = sum(run.robot == OURS and run.people.startswith("level") for run in runs)
    told, right = int(counts[:, :-1].sum()), int(np.trace(counts))
    if not told:
        return ("no encounter was telling", made, False) if made else None
    share = estimates.percentage([1] * right + [0] * (told - right))
    figure = f"{share.text(0, '%')}: {right} of {told}, and {counts[:, -1].sum()} untold"
    return figure, made, right >= 0.9 * told
