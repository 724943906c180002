"""Fill a `Recording` from an input pipeline, alike in the node and in replay."""

from collections.abc import Iterable

from tom_planner.analysis.incidents.input_gaps import TIMED_INPUTS
from tom_planner.analysis.recording import Recording
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.types import Decision, Encounter


class PipelineLog:
    def __init__(self, recording: Recording, pipeline: InputPipeline) -> None:
        self.recording, self._pipeline = recording, pipeline
        recording.lacks.add("people")
        recording.add_encounters((), pipeline.planner.belief)
        pipeline.on_heard, options = self._hear, pipeline.options
        timeouts = dict.fromkeys(TIMED_INPUTS, options.input_timeout)
        recording.input_gaps.timeouts = timeouts | {"tf": options.transform_timeout}

    def add(
        self,
        now: float,
        decision: Decision,
        recorded: tuple[float, float] | None = None,
        other: Decision | None = None,
    ) -> None:
        """Take a tick. `recorded` and `other` are as for `Recording.add`."""
        recording, pipeline = self.recording, self._pipeline
        recording.goal = pipeline.goal[:2] if pipeline.goal else None
        recording.config = pipeline.planner.config
        problems = pipeline.problems
        # The pipeline keeps the last pose that it knew.
        is_lost = "odom" in problems or problems.get("tf", "").endswith("needed for odom")
        robot, belief = None if is_lost else pipeline.robot, pipeline.planner.belief
        recording.add(now, robot, decision, belief, recorded, problems=problems, other=other)

    def finish(self, ended: Iterable[Encounter]) -> None:
        """Take the last encounters, and all that holds for the whole run."""
        recording, pipeline = self.recording, self._pipeline
        recording.add_encounters(ended, pipeline.planner.belief)
        recording.map = pipeline.map
        recording.keepout = pipeline.filters.keepout or recording.keepout
        recording.speed_zones = pipeline.filters.speed_zones or recording.speed_zones
        recording.facts["Frame"] = pipeline.frame
        if recording.people:
            recording.lacks.discard("people")
        for name, count in sorted(pipeline.dropped.items()):
            recording.note(None, f"{name}: {count:,} of its messages could not be used")

    def _hear(self, name: str, now: float) -> None:
        if name == "people":
            self.recording.lacks.discard(name)
        self.recording.hear(name, now)
