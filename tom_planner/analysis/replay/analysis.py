"""Replay one recording through the planner."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tom_planner.analysis import messages
from tom_planner.analysis.bags.files import recording_name
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.replay.driven_route import cruising_speed, driven_waypoints, with_plans
from tom_planner.analysis.replay.events import Event
from tom_planner.analysis.replay.options import SourceOptions
from tom_planner.analysis.replay.playback import Playback, deliver
from tom_planner.analysis.replay.results import Result
from tom_planner.analysis.report import write_report
from tom_planner.config import PlannerConfig
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.reasoning import GammaBelief
from tom_planner.settings import settings_of
from tom_planner.types import Decision

Progress = Callable[[float, float], None]  # seconds played, of how many

_WARM_UP = 1.0  # s that a recorder may take to find every topic
_COMMAND_LIFE = 0.5  # s
_SPEEDING = 1.25  # times max_speed
_SPEEDING_SHARE = 0.1  # of the steps


@dataclass(frozen=True)
class ReplaySettings:
    """All that a replay needs beside its file. It travels to other processes."""

    source: SourceOptions = field(default_factory=SourceOptions)
    config: PlannerConfig = field(default_factory=PlannerConfig)
    inputs: InputOptions = field(default_factory=InputOptions)
    map: Path | None = None  # in place of a recorded one
    prior: GammaBelief | None = None  # in place of the config's
    speed_is_given: bool = False  # if not, a driven route is followed at the pace it was driven


def analyse(
    settings: ReplaySettings, path: Path, progress: Progress | None = None
) -> tuple[Result, bytes]:
    """Replay a bag or a table. The page comes as bytes, so that a worker needs no shared folder."""
    recording = replay(settings, path, progress)
    with TemporaryDirectory() as folder:
        write_report(recording, page := Path(folder, "report.html"))
        return Result.of(path, recording), page.read_bytes()


def replay(settings: ReplaySettings, path: Path, progress: Progress | None = None) -> Recording:
    """Play a bag or a table as the node would have met it."""
    playback = Playback(path, settings.source, settings.config, settings.inputs)
    source = playback.source
    if settings.map:
        grid = messages.grid(0.0, OccupancyMap.load(settings.map), settings.inputs.map_frame)
        playback.opening.append(Event(-math.inf, "map", grid))
    pipeline = playback.pipeline(source.roles)
    pipeline.planner.belief = settings.prior or pipeline.planner.belief
    log = _Log(path, pipeline)
    log.recording.facts = dict(source.facts)
    if "cmd_vel" not in source.roles:
        log.recording.facts["Recorded speeds"] = "from the robot's motion"

    events = playback.events(source.roles)
    if source.roles.isdisjoint({"goal", "plan"}):
        waypoints = driven_waypoints(playback)
        events = with_plans(events, waypoints)
        log.recording.facts["Route"] = "as the robot drove, since no goal was recorded"
        if not settings.speed_is_given and "action" not in source.roles:
            _match_pace(
                pipeline, log.recording, cruising_speed(waypoints, settings.config.control_period)
            )
    for event in events:
        if event.role == "cmd_vel":
            log.command = event
        elif decision := deliver(pipeline, event):
            log.add(event.time, decision)
            if progress:
                progress(source.played, source.duration)
    if not log.has_planned:
        raise playback.failure(log.problems)
    return log.finish(source.notes())


def _match_pace(pipeline: InputPipeline, recording: Recording, speed: float | None) -> None:
    """Meetings are foreseen at `max_speed`, so one that is far off would miss the real ones."""
    config = pipeline.planner.config
    if speed and not 1 / _SPEEDING <= speed / config.max_speed <= _SPEEDING:
        low, high = settings_of(config)["max_speed"].limits or (speed, speed)
        speed = min(max(float(f"{speed:.2g}"), low), high)
        pipeline.planner.config = recording.config = replace(config, max_speed=speed)
        recording.facts["Top speed"] = f"{speed:g} m/s, as the robot drove"


class _Log:
    """Fills a `Recording` from a pipeline's ticks."""

    def __init__(self, path: Path, pipeline: InputPipeline) -> None:
        self.recording = Recording(
            f"Replay of {recording_name(path)}", None, pipeline.planner.config
        )
        self.recording.shadow = True
        self.recording.add_encounters((), pipeline.planner.belief)
        self.command: Event | None = None  # the last that was recorded
        self.has_planned = False
        self.problems: Counter[str] = Counter()
        self._pipeline = pipeline
        self._first_tick: float | None = None
        self._goal_failed = False
        self._speeding_steps, self._top_speed = 0, 0.0

    def add(self, now: float, decision: Decision) -> None:
        pipeline, recording = self._pipeline, self.recording
        problems = [f"{name}: {text}" for name, text in pipeline.problems.items()]
        self.has_planned |= not problems or bool(decision.people)
        if not self.has_planned:
            self.problems.update(problems)
            self._first_tick = now if self._first_tick is None else self._first_tick
            if abs(now - self._first_tick) < _WARM_UP:
                return
        self._goal_failed |= any(p.startswith("goal") or p.endswith("goal") for p in problems)
        recording.goal = pipeline.goal[:2] if pipeline.goal else None
        recording.add(now, pipeline.robot, decision, pipeline.planner.belief, self._recorded(now))
        for problem in problems:
            recording.note(now, problem)
        if pipeline.robot and abs(pipeline.robot.linear) > _SPEEDING * recording.config.max_speed:
            self._speeding_steps += 1
            self._top_speed = max(self._top_speed, abs(pipeline.robot.linear))

    def finish(self, source_notes: list[str]) -> Recording:
        pipeline, recording = self._pipeline, self.recording
        recording.add_encounters(pipeline.planner.end_encounters(), pipeline.planner.belief)
        recording.map = pipeline.map
        recording.facts["Frame"] = pipeline.frame
        notes = []
        for name, count in sorted(pipeline.dropped.items()):
            notes.append(f"{name}: {count:,} of its messages could not be used")
        if self._goal_failed and not any(frame.goal for frame in recording.frames.kept):
            notes.append(
                "no recorded goal was usable; `--goal-topic none` follows the driven route"
            )
        if self._speeding_steps > _SPEEDING_SHARE * recording.steps:
            notes.append(
                f"The robot drove at up to {self._top_speed:.1f} m/s, but the planner assumed "
                f"{recording.config.max_speed:g}; give its real limit with --set max_speed=…"
            )
        for text in notes + source_notes:
            recording.note(None, text)
        return recording

    def _recorded(self, now: float) -> tuple[float, float] | None:
        if self.command is None or abs(now - self.command.time) > _COMMAND_LIFE:
            return None
        twist = getattr(self.command.message, "twist", self.command.message)
        return float(twist.linear.x), float(twist.angular.z)
