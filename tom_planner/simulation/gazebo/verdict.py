"""Judge a run in Gazebo: the robot must arrive in time, and touch nothing."""

import json
import math
from pathlib import Path

from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.textfiles import write_atomically
from tom_planner.types import RobotState

VERSION = 1
PATIENCE = 10.0  # s of simulated time that the planner may be stopped, or without a way

_AT_REST = 0.05  # m/s
_SLACK = 0.05  # m beyond the goal's tolerance, for the braking that follows an arrival


def has_task(status: str) -> bool:
    """Whether a planner with this status has a goal, and a route or the reason for none."""
    return status not in ("idle", "stopped", "planning")


class Judge:
    """The first failure or the arrival settles the verdict. Times are the simulator's."""

    def __init__(self, scenario: Scenario) -> None:
        self.passed = False
        self.reason = ""  # empty until there is a verdict
        self.touched: list[str] = []
        self._scenario = scenario
        self.set_off: float | None = None
        self._hindered_since: float | None = None
        self._seconds = 0.0
        self._status = ""
        self.awaits_result = False  # of an action, which is then the planner's word
        self._has_succeeded = False

    def on_status(self, t: float, status: str, reason: str) -> None:
        """Take what the planner says of itself."""
        self._status = status
        if self.set_off is None and has_task(status):
            self.set_off = t
        if self.set_off is None or status not in ("stopped", "unreachable", "idle"):
            self._hindered_since = None
        elif self._hindered_since is None:
            self._hindered_since = t
        elif t - self._hindered_since > PATIENCE:
            self.fail(f"the planner was {status} for {PATIENCE:g} s{reason and ': '}{reason}")

    def on_result(self, has_succeeded: bool, error: str) -> None:
        """Take the result of `navigate_to_pose`."""
        self._has_succeeded = has_succeeded
        if not has_succeeded:
            self.fail(f"navigate_to_pose did not succeed{error and ': '}{error}")

    def on_robot(self, t: float, robot: RobotState) -> None:
        """Take the robot's true state. The planner's word alone is no arrival."""
        if self.reason or self.set_off is None:
            return
        self._seconds = max(t - self.set_off, 0.0)
        distance = math.dist((robot.x, robot.y), self._scenario.goal)
        is_there = distance <= self._scenario.config.goal_tolerance + _SLACK
        claims_it = self._has_succeeded if self.awaits_result else self._status == "arrived"
        if is_there and claims_it and math.hypot(robot.linear, robot.lateral) < _AT_REST:
            self.passed, self.reason = True, f"arrived in {self._seconds:.1f} s and touched nothing"
        elif self._seconds > self._scenario.time_limit:
            limit = self._scenario.time_limit
            self.fail(f"still {distance:.2f} m from the goal at the time limit of {limit:g} s")

    def on_contact(self, things: list[str]) -> None:
        """Take the names of what the robot's body is touching."""
        if things and not self.reason:
            self.touched = sorted(set(things))
            self.fail(f"touched {' and '.join(self.touched)}")

    def fail(self, reason: str) -> None:
        """Fail the run, unless it has its verdict."""
        self.reason = self.reason or reason

    @property
    def line(self) -> str:
        """The verdict in words."""
        return f"{'PASS' if self.passed else 'FAIL'}: {self.reason}"

    def save(self, folder: str) -> None:
        """Write verdict.json, unless no folder is named."""
        content = {
            "version": VERSION,
            "passed": self.passed,
            "reason": self.reason or "the run has not finished",
            "seconds": round(self._seconds, 2),
            "touched": self.touched,
        }
        if folder:
            path = Path(folder, "verdict.json").expanduser()
            write_atomically(path, json.dumps(content, indent=2) + "\n")
