"""The `simulator` executable: a scenario's robot and people on the planner's topics."""

import math
import time
from array import array
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from tom_planner.errors import InputError
from tom_planner.msg import Action, People
from tom_planner.ros import messages, parameters
from tom_planner.ros.inlets import Stream, latched, message_type
from tom_planner.ros.options import SimulatorOptions
from tom_planner.ros.running import Finished, run
from tom_planner.simulation.scenarios.file import load_scenario
from tom_planner.simulation.sensors.laser import Laser
from tom_planner.simulation.world import World

_COMMAND_LIFE = 0.5  # s, as in a real base
_FIRST_CALLS = 0.1  # s between steps until a planner answers
_LONGEST_WAIT = 2.0  # s for an answer after that
_GIVE_UP = 60.0  # s without a working planner, if it is to finish


class SimulatorNode(Node):
    """Steps a `World` once each control period, on the wall clock or in lockstep."""

    def __init__(self) -> None:
        super().__init__("simulator")
        parameters.declare(self, [SimulatorOptions])
        self._options = options = parameters.read(self, SimulatorOptions)
        refusal = SetParametersResult(successful=False, reason="it is read only at the start")
        self.add_on_set_parameters_callback(lambda _: refusal)
        scenario = load_scenario(options.scenario, options.seed, options.people or None)
        self._world, self._period = World(scenario), scenario.config.control_period
        self._steps = 0
        self._command, self._commanded_at = Twist(), 0.0
        self._is_answered = False
        self._has_begun = not options.lockstep
        self._stepped_at = self._working_at = time.monotonic()

        header = messages.header(self._now())
        if scenario.map is not None:
            grid = messages.grid(header, scenario.map)
            self.create_publisher(OccupancyGrid, "map", latched()).publish(grid)
        goal = messages.goal(header, *scenario.goal, scenario.goal_yaw)
        self.create_publisher(PoseStamped, "goal_pose", latched()).publish(goal)
        self._odometry = self.create_publisher(Odometry, "odom", 10)
        self._people = self.create_publisher(People, "people", 10)
        if scenario.laser:
            self._scans = self.create_publisher(LaserScan, "scan", 10)
        self._tf = None
        with suppress(InputError):  # only RViz needs it
            self._tf = self.create_publisher(message_type("tf2_msgs/msg/TFMessage"), "/tf", 10)
        kind = TwistStamped if options.stamped_cmd_vel else Twist
        self._commands = Stream(self, "cmd_vel", kind, self._on_command)

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        if options.lockstep:
            self._clock_topic = self.create_publisher(ClockMessage, "/clock", 10)
            self.create_subscription(Action, "tom_planner/action", self._on_action, 10)
            self.create_timer(self._period / options.pace, self._step_if_answered, clock=steady)
        else:
            self.create_timer(self._period, self._step, clock=steady)

    def close(self) -> None:
        """Say how the run went."""
        world = self._world
        gap = f"; closest gap {world.closest_gap:.2f} m" if math.isfinite(world.closest_gap) else ""
        self.get_logger().info(
            f"{'Arrived' if world.arrived else 'Not at the goal'} after {world.t:.1f} s; "
            f"contacts: {world.contacts}; walls touched: {world.wall_touches}{gap}"
        )

    def _now(self) -> float:
        return self._steps * self._period if self._options.lockstep else time.time()

    def _on_command(self, message: Any) -> None:
        self._command, self._commanded_at = getattr(message, "twist", message), self._world.t

    def _on_action(self, action: Action) -> None:
        if self._steps and action.header.stamp == messages.stamp(self._now()):
            self._is_answered = True
            # People wait until the planner has every input.
            self._has_begun |= action.status not in ("stopped", "idle")
            if action.status != "stopped":
                self._working_at = time.monotonic()

    def _step_if_answered(self) -> None:
        if self._options.finish and time.monotonic() - self._working_at > _GIVE_UP:
            raise InputError(f"no planner with use_sim_time has planned for {_GIVE_UP:.0f} s")
        patience = _LONGEST_WAIT if self._has_begun else _FIRST_CALLS
        is_overdue = time.monotonic() - self._stepped_at > patience
        if is_overdue or (self._is_answered and self._has_begun):
            self._step()

    def _step(self) -> None:
        world = self._world
        self._commands.drain()
        command = self._command if world.t - self._commanded_at < _COMMAND_LIFE else Twist()
        if self._has_begun:
            world.step(command.linear.x, command.angular.z, self._period, command.linear.y)
        self._steps += 1
        self._is_answered, self._stepped_at = False, time.monotonic()
        self._publish()
        has_settled = world.arrived and math.hypot(world.robot.linear, world.robot.lateral) < 0.01
        if self._options.finish and (has_settled or world.t > world.scenario.time_limit):
            raise Finished(0 if world.arrived else 1)

    def _publish(self) -> None:
        world, now = self._world, self._now()
        header = messages.header(now)
        odometry = messages.odometry(header, world.odometry)
        if self._tf:
            link = messages.transform(header, odometry.child_frame_id, odometry.pose.pose)
            self._tf.publish(self._tf.msg_type(transforms=[link]))
        self._odometry.publish(odometry)
        if world.laser:
            self._scans.publish(_scan(header, odometry.child_frame_id, world.laser, world))
        seen = world.crowd.detections()
        seen_at = max(now - (world.t - world.crowd.observed_at), 0.0)
        self._people.publish(messages.people(messages.header(seen_at), seen))
        if self._options.lockstep:
            self._clock_topic.publish(ClockMessage(clock=header.stamp))


def _scan(header: Header, frame: str, laser: Laser, world: World) -> LaserScan:
    return LaserScan(
        header=Header(stamp=header.stamp, frame_id=frame),
        angle_min=float(laser.angles[0]),
        angle_max=float(laser.angles[-1]),
        angle_increment=float(laser.angles[1] - laser.angles[0]),
        range_min=laser.spec.min_range,
        range_max=laser.spec.range,
        ranges=array("f", laser.ranges(world.robot, world.crowd.people()).tolist()),
    )


def main() -> int:
    """Run the node until it finishes or a signal ends it."""
    return run(SimulatorNode)
