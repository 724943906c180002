"""Messages in, decisions out: the one object that the node and replay both feed.

It reads no clock, so the same calls give the same decisions.
"""

import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tom_planner.config import PlannerConfig
from tom_planner.errors import InputError
from tom_planner.inputs.feed import Feed
from tom_planner.inputs.geometry import IDENTITY, frame_name, stamp_of, transform_of
from tom_planner.inputs.locator import Locator, MissingTransform
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.sightings import Sightings
from tom_planner.inputs.surroundings import Scan, obstacles, read_map, read_scan, same_map
from tom_planner.inputs.task import read_goal, read_plan
from tom_planner.inputs.task_keeper import TaskKeeper
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.planner import Planner
from tom_planner.types import Decision, Person, RobotState

CLOCK_JUMP = 0.3  # s backwards that count as a restart of the clock

# What a message with other fields than its type's name promises can raise, beside InputError.
_MALFORMED = (ValueError, AttributeError, TypeError, IndexError)

_log = logging.getLogger(__name__)


class InputPipeline:
    """Feeds a `Planner` from rclpy or rosbags messages, and stops the robot when it cannot.

    `now` is always in seconds on the clock of the messages' stamps.
    """

    def __init__(self, config: PlannerConfig, options: InputOptions) -> None:
        self.planner = Planner(None, config)
        self.map: OccupancyMap | None = None
        self.robot: RobotState | None = None
        self.people: list[Person] = []  # as last given to the planner
        self.problems: dict[str, str] = {}  # by input: all that stopped the last tick
        self.dropped: Counter[str] = Counter()  # by input: messages that could not be used
        self._options = options
        self._locator = Locator(options)
        self._sightings = Sightings(options, self._locator)
        self._scans: Feed[Scan] = Feed(options.input_timeout)
        self._refused: dict[str, str] = {}  # the map or the goal, until a good one comes
        self._correction = IDENTITY  # as of the last step
        self._frame_of_map: str | None = None
        self._tasks = TaskKeeper(self._locator)
        self._now = self._stepped_at = -math.inf

    @property
    def frame(self) -> str:
        """The frame of the robot, the people, the route and the decisions."""
        return self._locator.frame

    @property
    def goal(self) -> tuple[float, float, float | None] | None:
        """The x, y and heading that the planner was last sent to."""
        return self._tasks.goal

    def on_odometry(self, message: Any, now: float) -> None:
        """Take in a nav_msgs/Odometry."""
        with self._receiving("odom", now, self._locator.odometry):
            self._locator.on_odometry(message, now)

    def on_people(self, message: Any, type_name: str, now: float) -> None:
        """Take in a message of one of `PEOPLE_TYPES`."""
        with self._receiving("people", now, self._sightings.feed):
            self._sightings.on_message(message, type_name, now)

    def on_scan(self, message: Any, now: float) -> None:
        """Take in a sensor_msgs/LaserScan. From the first one on, the scan is needed."""
        with self._receiving("scan", now, self._scans):
            self._scans.add(read_scan(message), stamp_of(message.header), now)

    def on_tf(self, message: Any, static: bool, now: float) -> None:
        """Take in a tf2_msgs/TFMessage."""
        self._set_clock(now)
        for link in message.transforms:
            try:
                parent, child = frame_name(link.header.frame_id), frame_name(link.child_frame_id)
                stamp = stamp_of(link.header) or now
                pose = transform_of(link.transform.translation, link.transform.rotation)
                self._locator.transforms.add(parent, child, stamp, pose, static)
            except _MALFORMED:
                self.dropped["tf"] += 1
                continue
            if not static:
                self._sightings.on_frame(child, stamp, now)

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
            self._tasks.replace(self.planner, read_goal, message)

    def on_plan(self, message: Any, now: float) -> None:
        """As `on_goal`, for a nav_msgs/Path. An empty one cancels."""
        with self._receiving("goal", now):
            self._tasks.replace(self.planner, read_plan, message)

    def cancel(self) -> None:
        """Drop the goal."""
        self._refused.pop("goal", None)
        self._tasks.cancel(self.planner)

    def tick(self, now: float) -> Decision:
        """Plan one step. If anything is wrong the command is zero, and the reason says what."""
        self._set_clock(now)
        for feed in (self._locator.odometry, self._sightings.feed):
            feed.note_tick(now)
        self.problems = dict(self._refused)
        try:
            decision = self._step(now)
        except Exception as error:  # whatever it is, the robot must get its zero
            _log.debug("planning failed", exc_info=True)
            self.problems["planner"] = " ".join(f"{type(error).__name__}: {error}".split())
            decision = None
        if decision and not self.problems:
            return decision
        reason = "; ".join(f"{name}: {problem}" for name, problem in self.problems.items())
        stop = Decision(0.0, 0.0, "stopped", reason)
        # A bad goal or map does not keep it from watching people.
        return (
            replace(stop, people=decision.people, encounters=decision.encounters)
            if decision
            else stop
        )

    def _step(self, now: float) -> Decision | None:
        locator, radius = self._locator, self.planner.config.robot_radius
        patience = self._patience(self._options.input_timeout)
        locator.prepare(now, self._patience(self._options.transform_timeout), self._frame_of_map)
        t = sighting = None
        with self._needing("odom"):
            locator.odometry.require_fresh(now, patience)
            step_time = self._step_time(now)
            self.robot, t = locator.robot(step_time), step_time
        if t is None:
            with self._needing("people"):
                self._sightings.require_fresh(now, patience)
            return None
        with self._needing("goal"):
            self._tasks.pass_on(self.planner, now)
        with self._needing("people"):
            sighting = self._sightings.people(now, patience, radius)
        if self._scans.seen:
            with self._needing("scan"):
                self._scans.require_fresh(now, patience)
                self._pass_on_scan()
        if sighting is None or self.robot is None:
            return None
        observed_at, self.people = sighting
        self._stepped_at = t
        self._pass_on_correction()
        decision = self.planner.step(t, self.robot, self.people, observed_at)
        if not math.isfinite(decision.linear + decision.angular):
            raise ArithmeticError("the command is not finite")
        self._tasks.arrived = decision.status == "arrived"
        return decision

    def _patience(self, timeout: float) -> float:
        """The silence to put up with now, if the next tick is not to brake after the time-out."""
        return max(timeout - self.planner.config.control_period, timeout / 2) + 1e-3

    def _step_time(self, now: float) -> float:
        """The odometry's stamp, plus whole periods if it is old: so the tick's phase drops out."""
        stamp, period = self._locator.odometry.recent[-1][0], self.planner.config.control_period
        return max(
            stamp + period * max(0, math.floor((now - stamp) / period + 1e-3)), self._stepped_at
        )

    def _pass_on_correction(self) -> None:
        """A correction of a few centimetres would look like a side step by everybody."""
        old, self._correction = self._correction, self._locator.correction()
        if old != self._correction and self._sightings.on_board:
            change = self._correction @ old.inverse()
            self.planner.relocate(*change.translation[:2], change.yaw)

    def _pass_on_scan(self) -> None:
        stamp, scan = self._scans.recent[-1]
        base = self._locator.base_pose(stamp)
        scanner = self._locator.place(scan.frame, stamp) if scan.frame else base
        self.planner.set_obstacles(obstacles(scan, scanner, base, self.planner.config.robot_radius))

    def _set_clock(self, now: float) -> None:
        if now < self._now - CLOCK_JUMP:
            for part in (self._locator, self._sightings, self._scans):
                part.restart()
            self._now = self._stepped_at = -math.inf
        self._now = max(now, self._now)

    @contextmanager
    def _receiving(self, name: str, now: float, feed: Feed[Any] | None = None) -> Iterator[None]:
        """Skip a bad message. A feed goes stale if that lasts; a map or goal stops us at once."""
        self._set_clock(now)
        self._refused.pop(name, None)
        if feed:
            feed.seen = True
        try:
            yield
        except _MALFORMED as error:
            self.dropped[name] += 1
            text = str(error) if isinstance(error, InputError) else f"unexpected fields ({error})"
            if feed:
                feed.complaint = text
            else:
                self._refused[name] = text

    @contextmanager
    def _needing(self, name: str) -> Iterator[None]:
        """Turn an input's failure into a problem of this tick."""
        try:
            yield
        except MissingTransform as error:
            self.problems["tf"] = f"{error}, needed for {name}"
        except InputError as error:
            self.problems[name] = str(error)
