"""The `gazebo_referee` executable: give the planner its map and goal, and judge the run."""

import math
import time

from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from ros_gz_interfaces.msg import Contacts

from tom_planner.inputs.geometry import stamp_of
from tom_planner.msg import Action
from tom_planner.ros import messages, parameters
from tom_planner.ros.inlets import latched
from tom_planner.ros.running import Finished, run
from tom_planner.ros.sim.gazebo_frames import Frames
from tom_planner.ros.sim.gazebo_goal import GoalAction, GoalSender, GoalTopic
from tom_planner.ros.sim.gazebo_truth import robot_of, time_of
from tom_planner.simulation.gazebo import bridge as names
from tom_planner.simulation.gazebo.crowd import homes
from tom_planner.simulation.gazebo.run import RunOptions
from tom_planner.simulation.gazebo.verdict import Judge

_SETTLING = 1.0  # s of real time for the latched map to reach a planner that has just come up
_GIVE_UP = 120.0  # s of real time without progress, in a checked run


class RefereeNode(Node):
    """Stands in for the map server, localisation and the user."""

    def __init__(self) -> None:
        super().__init__("gazebo_referee")
        parameters.declare(self, [RunOptions])
        self._options = parameters.read(self, RunOptions)
        self._scenario = scenario = self._options.scenario()
        self._judge = Judge(scenario)
        self._people = {
            names.person_name(index): f"person {name!r}"
            for index, name in enumerate(homes(scenario))
        }
        self._action = Action(status="silent")
        self._progress_at, self._idle_since = time.monotonic(), math.inf
        self._is_goal_sent = self._is_announced = False

        if scenario.map is not None:
            grid = messages.grid(messages.header(0, names.MAP_FRAME), scenario.map)
            self.create_publisher(OccupancyGrid, "map", latched()).publish(grid)
        self._frames = Frames(self, scenario)
        is_topic = self._options.goal_via == "goal_pose"
        self._goal: GoalSender = GoalTopic(self) if is_topic else GoalAction(self, self._judge)
        self.create_subscription(Contacts, names.CONTACTS_TOPIC, self._on_contacts, 10)
        self.create_subscription(Odometry, names.truth_topic(scenario), self._on_robot, 10)
        self.create_subscription(Action, "tom_planner/action", self._on_action, 10)
        self.create_timer(0.1, self._review, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def close(self) -> None:
        """A checked run that is cut short has failed."""
        self._judge.fail("the run was ended before the robot arrived")
        self._announce()
        if self._options.check and not self._judge.passed:
            raise Finished(1)

    def _on_contacts(self, message: Contacts) -> None:
        # Names read MODEL::LINK::COLLISION, and the sensor's own comes first.
        models = [contact.collision2.name.split("::")[0] for contact in message.contacts]
        self._judge.on_contact([self._people.get(model, model or "something") for model in models])

    def _on_robot(self, odometry: Odometry) -> None:
        self._frames.on_truth(odometry)
        self._judge.on_robot(time_of(odometry), robot_of(odometry))
        if self._judge.set_off is not None:
            self._progress_at = time.monotonic()

    def _on_action(self, action: Action) -> None:
        self._action = action
        if self._is_goal_sent:
            self._judge.on_status(stamp_of(action.header) or 0.0, action.status, action.reason)

    def _review(self) -> None:
        now = time.monotonic()
        obstacle = self._obstacle()
        if not (self._is_goal_sent or obstacle):
            self._idle_since = min(self._idle_since, now)
            if now - self._idle_since > _SETTLING:
                self._send_goal()
        if self._options.check and now - self._progress_at > _GIVE_UP:
            self._judge.fail(f"nothing happened for {_GIVE_UP:g} s: {obstacle}")
        if self._judge.reason:
            self._announce()
            if self._options.check:
                raise Finished(0 if self._judge.passed else 1)

    def _obstacle(self) -> str:
        """What keeps a run from starting, or from going on."""
        # Contacts come only when there are some, so with no publisher every run would pass.
        for topic in (names.ODOMETRY_TOPIC, names.SCAN_TOPIC, names.CONTACTS_TOPIC):
            if not self.count_publishers(topic):
                return f"nothing publishes {topic}"
        status, reason = self._action.status, self._action.reason
        if status == "idle" and not self._is_goal_sent:
            return "" if self._goal.is_ready else f"nothing serves {self._options.goal_via}"
        return f"the planner is {status}" + (f" ({reason})" if reason else "")

    def _send_goal(self) -> None:
        header = messages.header(0, names.MAP_FRAME)
        self._goal.send(messages.goal(header, *self._scenario.goal, self._scenario.goal_yaw))
        self._is_goal_sent = True

    def _announce(self) -> None:
        if not self._is_announced:
            self._is_announced = True
            self.get_logger().info(self._judge.line)
            self._judge.save(self._options.out)


def main() -> int:
    """Run the node until its verdict if the run is checked, or else until a signal ends it."""
    return run(RefereeNode)
