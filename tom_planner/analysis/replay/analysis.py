"""Replay one recording through the planner, or through two side by side."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from tom_planner.analysis import messages
from tom_planner.analysis.bags.files import recording_name
from tom_planner.analysis.comparison import Comparison
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.replay.commands import RecordedCommands
from tom_planner.analysis.replay.driven_route import cruising_speed, driven_waypoints, with_plans
from tom_planner.analysis.replay.events import TICK, Event, deliver
from tom_planner.analysis.replay.log import SPEEDING, ReplayLog
from tom_planner.analysis.replay.options import SourceOptions
from tom_planner.analysis.replay.playback import LevelReader, Playback
from tom_planner.analysis.replay.results import Result
from tom_planner.analysis.replay.table_source import TableSource
from tom_planner.analysis.report.page import report_page
from tom_planner.config import PlannerConfig
from tom_planner.inputs.costmap_filters import KEEP_OUT, SPEED_IN_PERCENT
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.planner import Planner
from tom_planner.reasoning import GammaBelief
from tom_planner.settings import settings_of

Progress = Callable[[float, float], None]  # seconds played, of how many


class Parameters(NamedTuple):
    config: PlannerConfig = PlannerConfig()
    inputs: InputOptions = InputOptions()
    speed_is_given: bool = False  # if not, a driven route is followed at the pace it was driven


@dataclass(frozen=True)
class ReplaySettings:
    """All that a replay needs beside its file. It travels to other processes."""

    source: SourceOptions = field(default_factory=SourceOptions)
    parameters: Parameters = field(default_factory=Parameters)
    what_if: Parameters | None = None
    map: Path | None = None  # each of these three in place of a recorded one
    keepout: Path | None = None
    speed_zones: Path | None = None
    prior: GammaBelief | None = None  # in place of the config's
    levels_only: bool = False
    has_overview: bool = False

    @property
    def config(self) -> PlannerConfig:
        return self.parameters.config


def analyse(
    settings: ReplaySettings, named: tuple[str, Path], progress: Progress | None = None
) -> tuple[Result, bytes]:
    """Replay a bag or a table. The page comes as bytes, so that a worker needs no shared folder."""
    name, path = named
    recording = replay(settings, path, progress)
    recording.title = f"Replay of {name}"
    return Result.of(path, recording), report_page(recording, settings.has_overview)


def replay(settings: ReplaySettings, path: Path, progress: Progress | None = None) -> Recording:
    """Play a bag or a table as the node would have met it."""
    playback = Playback(path, settings.source, *settings.parameters[:2])
    source, sides = playback.source, [*filter(None, (settings.parameters, settings.what_if))]
    kind = LevelReader if settings.levels_only else Planner
    pipelines = [playback.pipeline(source.roles, kind, side[:2]) for side in sides]
    for pipeline in pipelines:
        pipeline.planner.belief = settings.prior or pipeline.planner.belief
    recording = Recording(f"Replay of {recording_name(path)}", None, settings.config)
    recording.shadow, recording.facts = True, dict(source.facts)
    lacks = {
        "goal": source.roles.isdisjoint({"goal", "plan"}),
        "speeds": isinstance(source, TableSource),
        "decisions": settings.levels_only,
    }
    recording.lacks = {name for name, is_lacking in lacks.items() if is_lacking}

    events = _with_files(playback, settings)
    if lacks["goal"] and not settings.levels_only:
        waypoints = driven_waypoints(playback)
        events = with_plans(events, waypoints)
        recording.facts["Route"] = "as the robot drove, since no goal was recorded"
        pace = cruising_speed(waypoints, settings.config.control_period)
        for side, pipeline in zip(sides, pipelines, strict=True):
            if pace and not side.speed_is_given and "action" not in source.roles:
                _match_pace(pipeline, pace)
        if (speed := pipelines[0].planner.config.max_speed) != settings.config.max_speed:
            recording.facts["Top speed"] = f"{speed:g} m/s, as the robot drove"
    if settings.what_if:
        recording.comparison = Comparison(pipelines[1].planner.config, _changes(*pipelines))

    log, commands = ReplayLog(recording, pipelines), RecordedCommands()
    for event in events:
        if event.role == "cmd_vel":
            commands.add(event)
        elif event.role != TICK:
            for pipeline in pipelines:
                deliver(pipeline, event)
        else:
            obeyed = commands.since_last_tick(event.time)
            for pipeline in pipelines:
                pipeline.planner._overruled(obeyed)
            decisions = [pipeline.tick(event.time) for pipeline in pipelines]
            log.add(event.time, commands.at(event.time), *decisions)
            if progress:
                progress(source.played, source.duration)
    if not log.has_planned:
        raise playback.failure(log.problems)
    log.finish(source.notes())
    return recording


def _with_files(playback: Playback, settings: ReplaySettings) -> Iterable[Event]:
    """The recording's events, with the map and the masks that were given as files."""
    frame = settings.parameters.inputs.map_frame

    def grid(path: Path) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the command has given them once
            return messages.grid(0.0, OccupancyMap.load(path), frame)

    if settings.map:
        playback.opening.append(Event(-math.inf, "map", grid(settings.map)))
    given, replaced = [], set()
    for kind, path in (KEEP_OUT, settings.keepout), (SPEED_IN_PERCENT, settings.speed_zones):
        if path:
            topic = f"/given_mask_{kind}"
            info = SimpleNamespace(type=kind, filter_mask_topic=topic, base=0.0, multiplier=1.0)
            given.append(Event(-math.inf, "mask", grid(path), topic=topic))
            given.append(Event(-math.inf, "filter_info", info, topic=topic))
            replaced.add(kind == KEEP_OUT)
    recorded = (
        event
        for event in playback.events(playback.source.roles)
        if event.role != "filter_info" or (event.message.type == KEEP_OUT) not in replaced
    )
    return chain(given, recorded)


def _match_pace(pipeline: InputPipeline, speed: float) -> None:
    """A planner much faster or slower than the robot would foresee other meetings."""
    config = pipeline.planner.config
    if not 1 / SPEEDING <= speed / config.max_speed <= SPEEDING:
        low, high = settings_of(config)["max_speed"].limits or (speed, speed)
        speed = min(max(float(f"{speed:.2g}"), low), high)
        pipeline.planner.config = replace(config, max_speed=speed)


def _changes(*pipelines: InputPipeline) -> dict[str, tuple[object, object]]:
    first, second = (asdict(each.planner.config) | asdict(each.options) for each in pipelines)
    return {name: (value, second[name]) for name, value in first.items() if value != second[name]}
