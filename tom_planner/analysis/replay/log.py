"""Record a replay's ticks, and note what its user should put right."""

from collections import Counter
from collections.abc import Sequence

from tom_planner.analysis.pipeline_log import PipelineLog
from tom_planner.analysis.recording import Recording, keep_belief
from tom_planner.config import PlannerConfig
from tom_planner.control.motion_models import Velocity
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.types import Decision

SPEEDING = 1.25  # times max_speed

_SPEEDING_SHARE = 0.1  # of the steps
_WARM_UP = 1.0  # s that a recorder may take to find every topic


class ReplayLog:
    """The first pipeline is the one reported. A second is that of the recording's comparison."""

    def __init__(self, recording: Recording, pipelines: Sequence[InputPipeline]) -> None:
        self.has_planned = False
        self.problems: Counter[str] = Counter()  # until then
        self._recording, self._pipelines = recording, pipelines
        self._log = PipelineLog(recording, pipelines[0])
        self._warnings: dict[str, str] = {}
        self._first_tick: float | None = None
        self._goal_failed = False
        self._speeding_steps, self._top_speed = 0, 0.0

    def add(
        self,
        now: float,
        command: Velocity | None,
        decision: Decision,
        other: Decision | None = None,
    ) -> None:
        pipeline, recording = self._pipelines[0], self._recording
        problems = [f"{name}: {text}" for name, text in pipeline.problems.items()]
        self.has_planned |= not problems or bool(decision.people)
        if not self.has_planned:
            self.problems.update(problems)
            self._first_tick = now if self._first_tick is None else self._first_tick
            if abs(now - self._first_tick) < _WARM_UP:
                return
        self._goal_failed |= any(p.startswith("goal") or p.endswith("goal") for p in problems)
        self._log.add(now, decision, command and (command.linear, command.angular), other)
        self._keep_other_belief()
        self._warnings |= pipeline.warnings
        if pipeline.robot and abs(pipeline.robot.linear) > SPEEDING * recording.config.max_speed:
            self._speeding_steps += 1
            self._top_speed = max(self._top_speed, abs(pipeline.robot.linear))

    def finish(self, source_notes: list[str]) -> None:
        recording = self._recording
        ended, *_ = [pipeline.planner.end_encounters() for pipeline in self._pipelines]
        self._log.finish(ended)
        self._keep_other_belief()
        notes = [f"{name}: {text}" for name, text in self._warnings.items()]
        if self._goal_failed and recording.arrivals.goal is None:
            notes.append(
                "no recorded goal was usable; `--goal-topic none` follows the driven route"
            )
        is_speeding = self._speeding_steps > _SPEEDING_SHARE * recording.steps
        if is_speeding and "decisions" not in recording.lacks:
            notes.append(
                f"The robot drove at up to {self._top_speed:.1f} m/s, but the planner assumed "
                f"{recording.config.max_speed:g}; give its real limit with --set max_speed=…"
            )
        config = recording.config
        is_usual = not config.footprint and config.robot_radius == PlannerConfig.robot_radius
        if is_usual and recording.closest_gap < 0:
            notes.append(
                f"Contacts assume a robot of radius {config.robot_radius:g} m; if that is not its "
                "size, give it with --set robot_radius=… or --set footprint=…"
            )
        for text in notes + source_notes:
            recording.note(None, text)

    def _keep_other_belief(self) -> None:
        if comparison := self._recording.comparison:
            keep_belief(comparison.beliefs, self._recording.end, self._pipelines[1].planner.belief)
