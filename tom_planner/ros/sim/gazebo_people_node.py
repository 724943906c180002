"""The `gazebo_people` executable: walk Gazebo's people, and report them as a tracker would."""

import math

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

from tom_planner.msg import Action, People
from tom_planner.ros import messages, parameters
from tom_planner.ros.running import run
from tom_planner.ros.sim.gazebo_truth import body_at, robot_of, time_of
from tom_planner.simulation.gazebo import bridge as names
from tom_planner.simulation.gazebo.crowd import PERIOD, BodyCrowd, Sighting
from tom_planner.simulation.gazebo.run import RunOptions
from tom_planner.simulation.gazebo.verdict import has_task

_STALE = 0.5  # s


class PeopleNode(Node):
    """Keeps time by the robot's odometry. Everyone waits until the planner sets off."""

    def __init__(self) -> None:
        super().__init__("gazebo_people")
        parameters.declare(self, [RunOptions])
        scenario = parameters.read(self, RunOptions).scenario()
        self._crowd, self._drifts = BodyCrowd(scenario), names.drifts(scenario)
        count = len(self._crowd.ids)
        self._bodies: dict[str, Odometry] = {}
        self._stepped_at = -math.inf
        self._has_begun = False
        self._people = self.create_publisher(People, "people", 10)
        self._commands = {
            names.person_name(index): self.create_publisher(
                Twist, names.person_command_topic(index), 10
            )
            for index in range(count)
        }
        queue = names.people_queue(count)
        self.create_subscription(Odometry, names.PEOPLE_ODOMETRY_TOPIC, self._on_body, queue)
        self.create_subscription(Odometry, names.truth_topic(scenario), self._on_robot, 1)
        self.create_subscription(Action, "tom_planner/action", self._on_action, 10)

    def close(self) -> None:
        """Stop everyone: VelocityControl has no time-out."""
        for command in self._commands.values():
            command.publish(Twist())

    def _on_body(self, odometry: Odometry) -> None:
        self._bodies[odometry.child_frame_id] = odometry

    def _on_action(self, action: Action) -> None:
        self._has_begun |= has_task(action.status)

    def _on_robot(self, odometry: Odometry) -> None:
        t = time_of(odometry)
        if _round_of(t) == _round_of(max(self._stepped_at, -PERIOD)):
            return
        elapsed, self._stepped_at = min(max(t - self._stepped_at, 0.0), _STALE), t
        for name in self._commands:
            if name not in self._bodies or abs(t - time_of(self._bodies[name])) > _STALE:
                # Silence stops the planner, where a shorter list would hide someone from it.
                self.get_logger().warning(
                    f"waiting for {name} on {names.PEOPLE_ODOMETRY_TOPIC}", throttle_duration_sec=5
                )
                self.close()
                return
        poses = [body_at(t, self._bodies[name]) for name in self._commands]
        seen, velocities = self._crowd.step(elapsed * self._has_begun, robot_of(odometry), poses)
        self._report(max(t - seen.age, 0.0), seen)
        for command, velocity in zip(self._commands.values(), velocities, strict=True):
            command.publish(Twist(linear=messages.vector(*velocity)))

    def _report(self, seen_at: float, seen: Sighting) -> None:
        # A robot that is unsure of its place cannot know theirs on the map.
        frame = names.BASE_FRAME if self._drifts else names.MAP_FRAME
        people = seen.from_the_robot() if self._drifts else seen.people
        self._people.publish(messages.people(messages.header(seen_at, frame), people))


def _round_of(t: float) -> int:
    return math.floor(t / PERIOD + 1e-6)


def main() -> int:
    """Run the node until a signal ends it."""
    return run(PeopleNode)
