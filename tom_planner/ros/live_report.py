"""The report of a live run."""

from collections.abc import Iterable
from pathlib import Path

from tom_planner.analysis.pipeline_log import PipelineLog
from tom_planner.analysis.recording import Recording
from tom_planner.analysis.report import write_report
from tom_planner.errors import InputError
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.types import Decision, Encounter


class LiveReport:
    """Gathers each step, and is written at the end."""

    def __init__(self, pipeline: InputPipeline, path: str) -> None:
        self._pipeline, self._path = pipeline, Path(path).expanduser()
        self._recording = Recording("A live run", None, pipeline.planner.config)
        self._log = PipelineLog(self._recording, pipeline)

    def add(self, now: float, decision: Decision, shadow: bool) -> None:
        """Take a step. The wait for the first inputs is no fault, and is left out."""
        if self._recording.steps or not self._pipeline.problems:
            self._recording.shadow = shadow
            self._log.add(now, decision)

    def write(self, last_encounters: Iterable[Encounter]) -> Path:
        """Returns where it is. Raises `InputError` if it cannot be written."""
        self._log.finish(last_encounters)
        if not self._recording.steps:
            raise InputError("not written, since no step was planned")
        write_report(self._recording, self._path)
        return self._path.absolute()
