"""Play a bag or a table into an `InputPipeline`."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tom_planner.analysis.bags.files import is_bag
from tom_planner.analysis.replay.bag_source import BagSource
from tom_planner.analysis.replay.events import Event, with_recorded_ticks, with_regular_ticks
from tom_planner.analysis.replay.options import SourceOptions
from tom_planner.analysis.replay.table_source import TableSource
from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.planner import Planner
from tom_planner.types import Array, Decision, Person, RobotState

Source = BagSource | TableSource

# All that places the robot. A map does, by naming the frame.
POSE_ROLES = frozenset({"odom", "tf", "tf_static", "map"})

_NO_DECISION = Decision(0.0, 0.0, "idle")
_TICKS_AFTER_TIMEOUT = 1.0  # s; enough to show that the planner stopped


class Playback:
    """One recording, with the parameters to play it by."""

    def __init__(
        self, path: Path, options: SourceOptions, config: PlannerConfig, inputs: InputOptions
    ) -> None:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        self.source: Source = (
            BagSource(path, options.topics, inputs)
            if is_bag(path)
            else TableSource(path, options, config.control_period, inputs.map_frame)
        )
        self.config = config
        self._path = path
        self._inputs = inputs
        self.opening: list[Event] = []  # given before the recording's own

    def pipeline(
        self,
        roles: Collection[str],
        kind: type[Planner] = Planner,
        parameters: tuple[PlannerConfig, InputOptions] | None = None,
    ) -> InputPipeline:
        """A fresh pipeline for these roles, with the playback's parameters or with others."""
        config, inputs = parameters or (self.config, self._inputs)
        listens = "people" in roles and "people" in self.source.roles
        # What is played is known to the pipeline from its first message.
        inputs = replace(inputs, people_topics=(), scan_topics=())
        pipeline = InputPipeline(
            config, inputs if listens else replace(inputs, require_people=False)
        )
        if kind is not Planner:
            pipeline.planner = kind(None, config)
        return pipeline

    def events(self, roles: Collection[str]) -> Iterator[Event]:
        """The messages of these roles, with a tick wherever the node would plan, or really did."""
        yield from self.opening
        if "action" in self.source.roles:
            yield from with_recorded_ticks(self.source.events({*roles, "action"}))
        else:
            patience = self._inputs.input_timeout + _TICKS_AFTER_TIMEOUT
            period = self.config.control_period
            yield from with_regular_ticks(self.source.events(roles), period, patience)

    def failure(self, problems: Counter[str]) -> InputError:
        """Why not one step could be planned, from the pipeline's problems as `input: text`."""
        causes = [text for text, _ in problems.most_common(1)] + self.source.notes()
        misses_pose = any(text.endswith("needed for odom") for text in causes)
        if misses_pose and "map" in self.source.roles:
            causes.append("`--map-topic none` replays it without the map")
        cause = "; ".join(causes) or "it has no usable odometry"
        return InputError(f"{self._path}: no step could be replayed: {cause}")


class Onlooker(Planner):
    """Takes a planner's place in a pipeline, at no cost, and keeps what it was last given."""

    given: tuple[float, RobotState, Sequence[Person], float] | None = None

    def set_map(self, map: OccupancyMap | None) -> None:
        """Ignore the map."""

    def step(
        self,
        t: float,
        robot: RobotState,
        people: Iterable[Person] = (),
        observed_at: float | None = None,
    ) -> Decision:
        """Only keep the arguments."""
        self.given = t, robot, list(people), t if observed_at is None else observed_at
        return _NO_DECISION


class LevelReader(Planner):
    """Tracks people and reads their levels as a planner does, and decides nothing."""

    def _decide(self, *_: object) -> tuple[Decision, dict[int, Array]]:
        return _NO_DECISION, {}
