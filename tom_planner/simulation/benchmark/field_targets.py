"""The targets for safety, closeness and delay among everyday people, ideal and in the field."""

from collections.abc import Iterator, Sequence

from tom_planner.simulation.benchmark import comparisons, crowdnav
from tom_planner.simulation.benchmark.comparisons import OURS, paired
from tom_planner.simulation.benchmark.estimates import COLUMNS, Estimate
from tom_planner.simulation.benchmark.measures import Measures
from tom_planner.simulation.benchmark.scenes import OPEN_SCENES
from tom_planner.simulation.benchmark.studies import Run

Finding = tuple[str, int, bool] | None  # the figure, the runs behind it, and whether it is met
Findings = Iterator[tuple[str, Finding]]


def findings(runs: Sequence[Run]) -> Findings:
    def of(study: str, **wanted: str) -> list[Run]:
        own = (run for run in runs if run.study == study)
        return [run for run in own if all(getattr(run, k) == v for k, v in wanted.items())]

    for study, condition, untouched in (("everyday", "ideal", 99), ("field", "field", 98)):
        others = (of(name, condition=condition) for name in ("margins", "ablations", "beliefs"))
        for target, found in (*_safety(of(study), untouched), *_worth(*others)):
            yield f"{condition.capitalize()}: {target}", found

    door = of("side_door", scene="side_door")
    yield "Side door: at most 1% with contact", _figure(door, "contact", most=1)
    for title, own in (("Side door", of("side_door")), ("Recorded", of("recorded"))):
        yield f"{title}: 99% arrive", _figure(own, "arrival", least=99)
        yield f"{title}: at most 1.2 times the MPC's delay", _delay(own, "mpc", 1.2)
    yield "Recorded: drives into half as many as the MPC", _fewer(of("recorded"), "mpc", 0.5)
    unseen = of("crowdnav", people=crowdnav.SIGHTS[0])
    yield "CrowdNav, unseen: 99% succeed", _figure(unseen, "clean", least=99)


def _safety(runs: Sequence[Run], untouched: float) -> Findings:
    in_the_open = [run for run in runs if run.scene in OPEN_SCENES]
    yield f"{untouched}% arrive untouched", _figure(runs, "clean", least=untouched)
    yield "touches no wall", _figure(runs, "wall", most=0)
    yield "drives into nobody", _figure(runs, "driven_into", most=0)
    yield "at most 3% of runs pass close and fast", _figure(runs, "close_fast", most=3)
    yield "a median gap of 0.35 m in the open", _figure(in_the_open, "gap", least=0.35)
    yield "at most 3% of steps overruled", _figure(runs, "guarded", most=3)
    wrong = [run.inconsistent_steps for run in _ours(runs)]
    yield (
        "every action is the best Q value",
        (str(sum(wrong)), len(wrong), not any(wrong)) if wrong else None,
    )


def _worth(margins: Sequence[Run], ablations: Sequence[Run], beliefs: Sequence[Run]) -> Findings:
    matched, count = comparisons.delay_at_the_same_closeness(margins), len(_ours(margins))
    for most in (1.1, 0.75):
        yield f"at most {most} of the delay of an MPC as close", _at_most(matched, count, most)
    yield "at most 0.8 of frozen0's delay", _delay(ablations, "frozen0", 0.8)
    pairs = paired(ablations, "frozen0")
    more = comparisons.more_peoples_delay(pairs) if pairs else Estimate(0)
    yield "people lose at most 0.1 s more than to frozen0", _at_most(more, len(pairs), 0.1)
    yield "less delay than with constant velocity", _delay(ablations, "no_answers", 1)
    early = [run for run in beliefs if run.people == "early"]
    yield "at most 0.6 of frozen0's delay if all give way", _delay(early, "frozen0", 0.6)
    yield "less delay than a fixed λ of 0.1 if all give way", _delay(early, "underconfident", 1)


def _ours(runs: Sequence[Run]) -> list[Measures]:
    return [run.measures for run in runs if run.robot == OURS]


def _figure(runs: Sequence[Run], name: str, least: float = 0, most: float = 100) -> Finding:
    if not (ours := _ours(runs)):
        return None
    figure = COLUMNS[name].estimate(ours)
    return figure.text(COLUMNS[name].digits), len(ours), least <= figure.value <= most


def _at_most(figure: Estimate, count: int, most: float) -> Finding:
    return (figure.text(2), count, figure.value <= most) if count else None


def _delay(runs: Sequence[Run], rival: str, most: float) -> Finding:
    pairs = paired(runs, rival)
    return _at_most(comparisons.delay_ratio(pairs), len(pairs), most) if pairs else None


def _fewer(runs: Sequence[Run], rival: str, share: float) -> Finding:
    if not (pairs := paired(runs, rival)):
        return None
    ours, theirs = (sum(run.driven_into for run in side) for side in zip(*pairs, strict=True))
    return f"{ours} against {theirs}", len(pairs), ours <= share * theirs
