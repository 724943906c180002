"""Messages in, decisions out: the one object that the node and replay both feed.

It reads no clock, so the same calls give the same decisions.
"""

import logging
import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

from tom_planner.config import PlannerConfig
from tom_planner.control.footprint import footprint_of
from tom_planner.control.motion_models import Velocity
from tom_planner.errors import InputError
from tom_planner.inputs.costmap_filters import CostmapFilters
from tom_planner.inputs.detection import Alarm
from tom_planner.inputs.faults import MALFORMED, Faults
from tom_planner.inputs.geometry import IDENTITY, frame_name, stamp_of, transform_of
from tom_planner.inputs.locator import Locator
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.people import ROS4HRI, full_type_name
from tom_planner.inputs.scans import Scans
from tom_planner.inputs.sightings import Sightings
from tom_planner.inputs.sources import Origin
from tom_planner.inputs.surroundings import read_map, same_map
from tom_planner.inputs.task import Task, read_goal, read_plan
from tom_planner.inputs.task_keeper import TaskKeeper
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.planner import Planner
from tom_planner.types import Decision, Person, RobotState

CLOCK_JUMP = 0.3  # s backwards that count as a restart of the clock

_log = logging.getLogger(__name__)


class InputPipeline:
    """Feeds a `Planner` from rclpy or rosbags messages, and stops the robot when it cannot.

    `now` is always in seconds on the clock of the messages' stamps. A `publisher` is anything that
    tells one from another on a topic, where the middleware knows.
    """

    def __init__(self, config: PlannerConfig, options: InputOptions) -> None:
        self.planner = Planner(None, config)
        self.map: OccupancyMap | None = None
        self.robot: RobotState | None = None
        self.people: list[Person] = []  # as last given to the planner
        self.seen_at = -math.inf  # when they were seen
        self._faults = Faults()
        self.dropped = self._faults.dropped  # by input: messages that could not be used
        self.unheard: dict[str, str] = {}  # by input: why a publisher cannot be listened to
        self.on_heard: Callable[[str, float], None] | None = None  # an input's name, and when
        self.locator = Locator(options)
        self.tasks = TaskKeeper(self.locator)
        self.filters = CostmapFilters(self.locator)
        self.options = options
        self._sightings = Sightings(options, self.locator)
        self._scans = Scans(options, self.locator)
        self._correction = IDENTITY  # as of the last step
        self._frame_of_map: str | None = None
        self._now = self._stepped_at = -math.inf

    @property
    def frame(self) -> str:
        """The frame of the robot, the people, the route and the decisions."""
        return self.locator.frame

    @property
    def goal(self) -> tuple[float, float, float | None] | None:
        """The x, y and heading that the planner was last sent to."""
        return self.tasks.goal

    @property
    def problems(self) -> dict[str, str]:
        """By input: all that stopped the last tick."""
        return self._faults.problems

    @property
    def warnings(self) -> dict[str, str]:
        """By input: what looks wrong, and does not stop the robot."""
        return {"people": text} if (text := self._sightings.warning) else {}

    def expect(self, role: str, name: str, topic: str) -> None:
        """Say which topic a name in `people_topics` or `scan_topics` stands for."""
        (self._sightings if role == "people" else self._scans).sources.resolve(name, topic)

    def on_odometry(self, message: Any, now: float) -> None:
        """Take in a nav_msgs/Odometry."""
        self._set_clock(now)
        feed, take = self.locator.odometry, self.locator.on_odometry
        if not self._faults.streaming("odom", feed, take, message, now):
            self._note_heard("odom", now)

    def on_people(
        self, message: Any, type_name: str, now: float, topic: str = "", publisher: Hashable = None
    ) -> None:
        """Take in a message of any type that `people.is_readable`."""
        if (kind := full_type_name(type_name)) == ROS4HRI:
            with self._receiving("people", now, topic):
                self._sightings.on_ids(message, topic)
            return
        self._set_clock(now)
        tracker = self._sightings.source_of(message, topic, publisher, now)
        take = partial(self._sightings.on_list, tracker)
        error = self._faults.streaming("people", tracker.feed, take, message, kind, topic, now)
        tracker.alarm = str(error) if isinstance(error, Alarm) else ""
        if not error:
            self._note_heard("people", now)

    def on_scan(
        self, message: Any, now: float, topic: str = "", publisher: Hashable = None
    ) -> None:
        """Take in a sensor_msgs/LaserScan. From the first one on, that laser is needed."""
        self._set_clock(now)
        laser = self._scans.source_of(message, topic, publisher, now)
        take = partial(self._scans.on_scan, laser)
        if not self._faults.streaming("scan", laser.feed, take, message, publisher is None, now):
            self._note_heard("scan", now)

    def on_tf(self, message: Any, static: bool, now: float) -> None:
        """Take in a tf2_msgs/TFMessage."""
        self._set_clock(now)
        for link in message.transforms:
            try:
                parent, child = frame_name(link.header.frame_id), frame_name(link.child_frame_id)
                stamp = stamp_of(link.header) or now
                pose = transform_of(link.transform.translation, link.transform.rotation)
                self.locator.transforms.add(parent, child, stamp, pose, static)
            except MALFORMED:
                self.dropped["tf"] += 1
                continue
            if not static and self._sightings.hri.on_frame(child, stamp, pose.translation, now):
                self._note_heard("people", now)
        if not static:
            self._note_heard("tf", now)

    def on_map(self, message: Any, now: float) -> None:
        """Take in a nav_msgs/OccupancyGrid."""
        with self._receiving("map", now):
            grid = read_map(message)
            if self.map is None or not same_map(grid, self.map):
                self.planner.set_map(grid)
                self.map = grid
            self._frame_of_map = frame_name(message.header.frame_id)

    def on_goal(self, message: Any, now: float) -> None:
        """Take in a geometry_msgs/PoseStamped. It replaces the last goal or plan, even if bad."""
        with self._receiving("goal", now):
            self.tasks.replace(self.planner, read_goal, message)

    def on_plan(self, message: Any, now: float) -> None:
        """As `on_goal`, for a nav_msgs/Path. An empty one cancels."""
        with self._receiving("goal", now):
            self.tasks.replace(self.planner, read_plan, message)

    def on_filter_info(self, message: Any, now: float, topic: str = "") -> None:
        """Take in a nav2_msgs/CostmapFilterInfo. Until its mask has come, the robot stands."""
        with self._receiving("filter_info", now, topic):
            self.filters.on_info(message, topic)

    def on_mask(self, message: Any, now: float, topic: str) -> None:
        """Take in a nav_msgs/OccupancyGrid that a filter names, or will."""
        with self._receiving("mask", now, topic):
            self.filters.on_mask(message, topic)

    def on_speed_limit(self, message: Any, now: float) -> None:
        """Take in a nav2_msgs/SpeedLimit."""
        with self._receiving("speed_limit", now):
            self.filters.on_speed_limit(message)

    def refuse(
        self, role: str, text: str, now: float, topic: str = "", publisher: Hashable = None
    ) -> None:
        """A message came that could not be unpacked. It counts as a bad one of its role.

        `topic` is that which a good one would be given with, if any.
        """
        if role in ("people", "scan"):
            sources = (self._sightings if role == "people" else self._scans).sources
            source = sources.hear(Origin(topic, "", publisher), now, publisher is not None)
            source.feed.complaint = text
            self.dropped[role] += 1
            return
        name = "goal" if role == "plan" else role
        with self._receiving(name, now, topic):
            if name == "goal":
                self.tasks.cancel(self.planner)
            raise InputError(f"the {role} is refused: {text}")

    def cancel(self) -> None:
        """Drop the goal."""
        self.assign([])

    def assign(self, tasks: Sequence[Task]) -> None:
        """Replace the goal with these, to be done in order."""
        self._faults.forgive("goal")
        self.tasks.assign(self.planner, tasks)

    def tick(self, now: float) -> Decision:
        """Plan one step. If anything is wrong the command is zero, and the reason says what."""
        self._set_clock(now)
        self.locator.odometry.note_tick(now)
        self._sightings.sources.note_tick(now)
        self._faults.begin_tick(self.unheard)
        try:
            decision = self._step(now)
        except Exception as error:  # whatever it is, the robot must get its zero
            _log.debug("planning failed", exc_info=True)
            self.problems["planner"] = " ".join(f"{type(error).__name__}: {error}".split())
            decision = None
        notes = [
            f"{name}: {text}" for name, text in (*self.problems.items(), *self.warnings.items())
        ]
        if decision and not self.problems:
            reason = "; ".join(filter(None, (decision.reason, *notes)))
            return replace(decision, reason=reason) if notes else decision
        if decision:  # or it would learn that the base ignores it
            self.planner._overruled(Velocity())
        reason = "; ".join(notes)
        stop = Decision(0.0, 0.0, "stopped", reason)
        # A bad goal or map does not keep it from watching people.
        return (
            replace(stop, people=decision.people, encounters=decision.encounters)
            if decision
            else stop
        )

    def _step(self, now: float) -> Decision | None:
        locator, config = self.locator, self.planner.config
        body = footprint_of(config)
        patience = self._patience(self.options.input_timeout)
        locator.prepare(now, self._patience(self.options.transform_timeout), self._frame_of_map)
        t = sighting = None
        with self._faults.needing("odom"):
            locator.require_odometry(now, patience)
            step_time = self._step_time(now)
            self.robot, t = locator.robot(step_time), step_time
        if t is None:
            with self._faults.needing("people"):
                self._sightings.live(now, patience)
            return None
        with self._faults.needing("goal"):
            self.tasks.pass_on(self.planner, now)
        with self._faults.needing("mask"):
            self.filters.pass_on(self.planner, now)
        with self._faults.needing("people"):
            sighting = self._sightings.people(now, patience, body.half_width, config.tracker_range)
        if self._scans.sources.is_needed:
            with self._faults.needing("scan"):
                self.planner.set_obstacles(*self._scans.obstacles(now, patience, body))
        if sighting is None or self.robot is None:
            return None
        self.seen_at, self.people = sighting
        self._stepped_at = t
        self._pass_on_correction()
        decision = self.planner.step(t, self.robot, self.people, self.seen_at)
        if not math.isfinite(decision.linear + decision.angular):
            raise ArithmeticError("the command is not finite")
        self.tasks.arrived = decision.status == "arrived"
        return decision

    def _patience(self, timeout: float) -> float:
        """The silence to put up with now, if the next tick is not to brake after the time-out."""
        return max(timeout - self.planner.config.control_period, timeout / 2) + 1e-3

    def _step_time(self, now: float) -> float:
        """The odometry's stamp, plus whole periods if it is old: so the tick's phase drops out."""
        stamp, period = self.locator.odometry.recent[-1][0], self.planner.config.control_period
        return max(
            stamp + period * max(0, math.floor((now - stamp) / period + 1e-3)), self._stepped_at
        )

    def _pass_on_correction(self) -> None:
        """A correction of a few centimetres would look like a side step by everybody."""
        old, self._correction = self._correction, self.locator.correction()
        if old != self._correction and self._sightings.on_board:
            change = self._correction @ old.inverse()
            self.planner.relocate(*change.translation[:2], change.yaw)

    def _set_clock(self, now: float) -> None:
        if now < self._now - CLOCK_JUMP:
            for part in (self.locator, self._sightings, self._scans.sources):
                part.restart()
            self._now = self._stepped_at = -math.inf
        self._now = max(now, self._now)

    def _note_heard(self, name: str, now: float) -> None:
        if self.on_heard:
            self.on_heard(name, now)

    def _receiving(self, name: str, now: float, topic: str = "") -> AbstractContextManager[None]:
        self._set_clock(now)
        return self._faults.receiving(name, topic)
