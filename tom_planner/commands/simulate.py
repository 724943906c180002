"""`tom-planner simulate`: drive a scenario without ROS, faster than real time."""

import argparse
import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from tqdm import tqdm

from tom_planner.analysis.animation import write_animation
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import write_report
from tom_planner.analysis.report.levels import describe_evidence
from tom_planner.errors import InputError
from tom_planner.planner import Planner
from tom_planner.simulation.loop import Step, drive, set_task
from tom_planner.simulation.scenarios.file import BUILT_IN, load_scenario
from tom_planner.simulation.scenarios.scenario import PEOPLE_CHOICES, Scenario, in_the_field
from tom_planner.simulation.world import World
from tom_planner.textfiles import check_writable, write_atomically
from tom_planner.types import Decision, Encounter

SUMMARY_VERSION = 1

_BAG_START = 100.0  # s; to ROS, a stamp of zero means no stamp


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", help=f"{', '.join(BUILT_IN)}, or a YAML file"
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for report.html and summary.json"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="draws the people and the tracker's noise"
    )
    parser.add_argument(
        "--people",
        choices=PEOPLE_CHOICES,
        metavar="KIND",
        help=f"in place of the scenario's kinds: {', '.join(PEOPLE_CHOICES)}",
    )
    parser.add_argument(
        "--field", action="store_true", help="use the standard field's late base and poor tracker"
    )
    for flag, metavar, text in (
        ("--bag", "FOLDER", "record the run as an MCAP rosbag (default: DIR/bag)"),
        ("--gif", "FILE", "draw the run as an animation (default: DIR/run.gif)"),
    ):
        parser.add_argument(flag, type=Path, nargs="?", const=True, metavar=metavar, help=text)


def run(arguments: argparse.Namespace) -> int:
    """Drive and write the results. A robot that does not arrive is an error, after the report."""
    report, summary = arguments.out / "report.html", arguments.out / "summary.json"
    bag = arguments.out / "bag" if arguments.bag is True else arguments.bag
    gif = arguments.out / "run.gif" if arguments.gif is True else arguments.gif
    scenario = load_scenario(arguments.scenario, arguments.seed, arguments.people)
    scenario = in_the_field(scenario) if arguments.field else scenario
    world, planner = World(scenario), Planner(scenario.map, scenario.config)
    in_bag = [bag / "metadata.yaml", bag / f"{bag.name}.mcap"] if bag else []
    check_writable([report, summary, gif, *in_bag])
    set_task(planner, scenario)
    recording = Recording(scenario.title, scenario.map, scenario.config)
    recording.goal = scenario.goal
    recording.keepout, recording.speed_zones = scenario.keepout, scenario.speed_zones

    steps = _until_done(drive(world, planner))
    last = _record(_bagged(steps, bag, world) if bag else steps, world, planner, recording)
    recording.facts, recording.failure = _facts(world), _failure(last, scenario)
    if world.wall_touches:
        recording.note(None, f"The robot touched walls or obstacles; times: {world.wall_touches}")
    write_report(recording, report)
    write_atomically(
        summary, json.dumps(_summary(world, planner, recording, last), indent=2) + "\n"
    )
    if gif:
        write_animation(recording, gif)

    print(
        f"{'Arrived' if last.status == 'arrived' else 'Gave up'} after {recording.end:.1f} s; "
        f"contacts: {world.contacts}; wall touches: {world.wall_touches}; "
        f"mean level λ: {planner.belief.mean:.2f}."
    )
    for name, path in (("Report", report), ("Bag", bag), ("Animation", gif)):
        if path:
            print(f"{name}: {path}")
    if recording.failure:
        raise InputError(recording.failure)
    return 0


def _failure(last: Decision, scenario: Scenario) -> str:
    if last.status == "arrived":
        return ""
    if last.status == "unreachable":
        return f"the goal cannot be reached: {last.reason}"
    state = ": ".join(filter(None, (last.status, last.reason)))
    return f"no arrival within the time_limit of {scenario.time_limit:g} s ({state})"


def _until_done(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        yield step
        is_still = math.hypot(step.robot.linear, step.robot.lateral, step.robot.angular) < 1e-3
        if step.decision.status in ("arrived", "unreachable") and is_still:
            return


def _bagged(steps: Iterable[Step], path: Path, world: World) -> Iterator[Step]:
    """The same steps, each written to a bag on the way."""
    from tom_planner.analysis.bags.writer import BagWriter  # rosbags is slow to import

    scenario = world.scenario
    with BagWriter(path) as bag:
        if scenario.map is not None:
            bag.write_map(_BAG_START, scenario.map)
        bag.write_goal(_BAG_START, *scenario.goal, scenario.goal_yaw)
        for step in steps:
            command = step.decision.linear, step.decision.angular, step.decision.lateral
            seen_at = _BAG_START + world.crowd.observed_at
            bag.write_step(_BAG_START + step.t, step.robot, step.seen, *command, seen_at)
            yield step


def _record(
    steps: Iterable[Step], world: World, planner: Planner, recording: Recording
) -> Decision:
    """Run the steps, printing each encounter as it ends. Returns the last decision."""
    recording.add_encounters((), planner.belief)
    for step in tqdm(steps, unit=" steps", delay=3, leave=False, disable=None):
        recording.add(step.t, step.robot, step.decision, planner.belief, truth=world.crowd.people())
        _print(step.decision.encounters)
    unfinished = planner.end_encounters()
    recording.add_encounters(unfinished, planner.belief)
    _print(unfinished)
    return step.decision


def _print(encounters: Iterable[Encounter]) -> None:
    for encounter in encounters:
        tqdm.write(
            f"{encounter.end:6.1f} s  met {encounter.person!r}: {encounter.outcome}, gap "
            f"{encounter.closest_gap:.2f} m; evidence: {describe_evidence(encounter.likelihood)}"
        )


def _facts(world: World) -> dict[str, str]:
    """What only a simulator can know."""
    scenario = world.scenario
    kinds = {person.kind for person in scenario.people} | {"recorded" for _ in scenario.tracks}
    return {
        "Seed": str(scenario.seed),
        "People": ", ".join(sorted(kinds)) or "none",
        "Contacts": str(world.contacts),
        "Wall touches": str(world.wall_touches),
        "True closest gap": f"{world.closest_gap:.2f} m".replace("inf m", "–"),
    }


def _summary(
    world: World, planner: Planner, recording: Recording, last: Decision
) -> dict[str, object]:
    return {
        "version": SUMMARY_VERSION,
        "arrived": last.status == "arrived",
        "duration": recording.end,
        "contacts": world.contacts,
        "wall_touches": world.wall_touches,
        "closest_gap": world.closest_gap if math.isfinite(world.closest_gap) else None,
        "people": len(recording.people),
        "encounters": [asdict(encounter) for encounter in recording.encounters],
        "belief": asdict(planner.belief) | {"mean": planner.belief.mean},
        "incidents": recording.incident_entries(),
    }
