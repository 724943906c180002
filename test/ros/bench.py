"""A simulated robot and its sensors, around a planner node in another process."""

import signal
import time
from collections import defaultdict
from functools import partial
from itertools import count

import rclpy
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from ros.processes import PATIENCE, Process, executable, ros_arguments
from rosgraph_msgs.msg import Clock

from tom_planner.ros import messages
from tom_planner.ros.inlets import message_type
from tom_planner.ros.options import PLANNER_PARAMETERS
from tom_planner.settings import settings_of
from tom_planner.simulation.scenarios.scenario import Scenario
from tom_planner.simulation.world import World
from tom_planner.types import RobotState

PERIOD = 0.1
OPEN_FLOOR = Scenario(title="Open floor", start=RobotState(0, 0, 0), goal=(30, 0))
DEFAULTS = {
    name: entry.default for kind in PLANNER_PARAMETERS for name, entry in settings_of(kind).items()
}
_numbers = count()


class Bench:
    """Each step publishes `sensors`, waits for the planner, and moves `world` by its command.

    In lockstep the bench owns the clock, so a busy machine changes no result.
    """

    def __init__(self, log, lockstep=True, command=None, launch=(), remappings=(), **parameters):
        self.period = parameters.get("control_period", PERIOD)
        self.namespace, self.lockstep = f"/bench_{next(_numbers)}", lockstep
        words = ros_arguments(self.namespace, parameters | {"use_sim_time": lockstep}, remappings)
        if launch:
            words = [*launch, f"namespace:={self.namespace}"]
        self._start = partial(Process, [*(command or [executable("planner")]), *words], log)
        self.planner = self._start()
        self.node = rclpy.create_node("bench", namespace=self.namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._publishers, self._subscriptions, self._clients = {}, {}, {}
        self.action_clients, self._changed = [], set()
        self.steps = 1000
        self._clock = self.node.create_publisher(Clock, "clock", 10)
        self._set_up(OPEN_FLOOR, parameters.get("stamped_cmd_vel", True))

    def reset(self, scenario=OPEN_FLOOR, **parameters):
        """A fresh planner with these parameters, by way of the node's lifecycle."""
        self.transition("deactivate")
        self.transition("cleanup")
        while self._publishers:
            self.node.destroy_publisher(self._publishers.popitem()[1])
        while self._subscriptions:
            self.node.destroy_subscription(self._subscriptions.popitem()[1])
        while self.action_clients:
            self.action_clients.pop().destroy()
        self._set_up(scenario, parameters.get("stamped_cmd_vel", True))
        result = self.set(**{name: DEFAULTS[name] for name in self._changed} | parameters)
        assert result.successful, result.reason
        assert self.transition("configure") and self.transition("activate"), self.planner.output

    def restart(self):
        """End the planner's process and start another, while the robot's side runs on."""
        assert self.planner.end(signal.SIGINT) == 0
        self.planner = self._start()

    def close(self):
        self.planner.end(signal.SIGINT)
        self._executor.shutdown()
        self.node.destroy_node()

    @property
    def t(self):
        return self.steps * self.period if self.lockstep else time.time()

    def header(self, frame="map", ahead=0.0):
        return messages.header(self.t + ahead, frame)

    def advertise(self, topic, kind, qos=10):
        if topic in self._publishers:
            self.node.destroy_publisher(self._publishers.pop(topic))
        self._publishers[topic] = self.node.create_publisher(kind, topic, qos)
        return self._publishers[topic]

    def send(self, topic, message, listeners=1):
        """Publish once the planner listens. A message that comes only once must not be missed."""
        publisher = self._publishers.get(topic) or self.advertise(topic, type(message))
        self.wait_for(lambda: publisher.get_subscription_count() >= listeners)
        publisher.publish(message)

    def listen(self, topic, type_name, qos=100):
        """Returns the list that the topic's messages are added to."""
        kind, heard = message_type(type_name), self.heard[topic]
        self._subscriptions[topic] = self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def stop_listening(self, topic):
        self.node.destroy_subscription(self._subscriptions.pop(topic))

    def call(self, name, kind, **fields):
        """Call one of the node's own services or, given a name with a slash, any."""
        if name not in self._clients:
            full_name = name if "/" in name else f"tom_planner/{name}"
            self._clients[name] = self.node.create_client(kind, full_name)
        self.wait_for(self._clients[name].service_is_ready)
        for _ in range(4):  # DDS drops the answer to a client that it has not yet discovered
            future = self._clients[name].call_async(kind.Request(**fields))
            if self.wait_for(future.done, seconds=PATIENCE / 4):
                return future.result()
        raise AssertionError(f"{name} does not answer:\n{self.planner.output}")

    def transition(self, label):
        return self.call("change_state", ChangeState, transition=Transition(label=label)).success

    @property
    def state(self):
        return self.call("get_state", GetState).current_state.label

    def values(self, names):
        answer = self.call("get_parameters", GetParameters, names=list(names))
        return dict(zip(names, map(parameter_value_to_python, answer.values), strict=True))

    def set(self, **values):
        self._changed |= values.keys() & DEFAULTS.keys()
        changes = [
            Parameter(name, value=list(value) or [""] if isinstance(value, tuple) else value)
            for name, value in values.items()
        ]
        listed = [change.to_parameter_msg() for change in changes]
        return self.call(
            "set_parameters_atomically", SetParametersAtomically, parameters=listed
        ).result

    def wait_for(self, condition, seconds=None):
        """Spin until it holds. Given `seconds`, say whether it did; without, it must."""
        deadline = time.monotonic() + (seconds or PATIENCE)
        while not condition():
            if time.monotonic() > deadline or not (seconds or self.planner.is_running):
                assert seconds, f"waited in vain; the planner said:\n{self.planner.output}"
                return False
            self._executor.spin_once(timeout_sec=0.01)
        return True

    def spin(self, seconds):
        self.wait_for(lambda: False, seconds)

    def catch_up(self):
        """Take one message of each topic that has one waiting."""
        for _ in (*self._subscriptions, *self.action_clients):
            self._executor.spin_once(timeout_sec=0)

    def publish_step(self):
        self.steps += 1
        for topic, sense in list(self.sensors.items()):
            message = sense()
            (self._publishers.get(topic) or self.advertise(topic, type(message))).publish(message)
        self._clock.publish(Clock(clock=self.header().stamp))

    def await_step(self, condition):
        """As `wait_for`. `/clock` is best effort, and a busy machine may lose a message."""
        for _ in range(PATIENCE):
            if self.wait_for(condition, 1) or not self.planner.is_running:
                break
            self._clock.publish(Clock(clock=self.header().stamp))
        assert condition(), f"there was no step; the planner said:\n{self.planner.output}"
        return True

    def step(self, seconds=None):
        """Returns the planner's action, or None if it gave none within `seconds`."""
        actions, now = (
            self.heard["tom_planner/action"],
            messages.stamp((self.steps + 1) * self.period),
        )
        earlier = len(actions)
        self.publish_step()

        def answers():
            return [a for a in actions[earlier:] if not self.lockstep or a.header.stamp == now]

        if not (self.wait_for(answers, seconds) if seconds else self.await_step(answers)):
            return None
        self.catch_up()  # the command was sent before the action
        self.world.step(*self.command, self.period, self.lateral)
        return answers()[0]

    def run(self, steps):
        return [self.step() for _ in range(steps)]

    def until(self, condition, steps=100):
        """Step until the action meets a condition, and return that action."""
        for _ in range(steps):
            if condition(action := self.step()):
                return action
        raise AssertionError(f"not within {steps} steps: {action}\n{self.planner.output}")

    def connect(self, condition=lambda action: action.status != "stopped"):
        """Step, however long discovery takes, until the action meets a condition."""
        deadline = time.monotonic() + PATIENCE
        while not ((action := self.step(0.2)) and condition(action)):
            assert time.monotonic() < deadline, f"{action}\n{self.planner.output}"
            assert self.planner.is_running, self.planner.output
            self.spin(0.03)
        return action

    def falls_silent(self):
        """Whether a few more steps bring no command."""
        self.spin(0.1)
        count = len(self.commands)
        for _ in range(3):
            self.step(0.05)
        return len(self.commands) == count

    def send_goal(self, frame="map"):
        scenario = self.world.scenario
        self.send("goal_pose", messages.goal(self.header(frame), *scenario.goal, scenario.goal_yaw))

    def drive(self, frame="map"):
        """Connect, send the scenario's goal, and return once the robot moves."""
        self.connect()
        self.send_goal(frame)
        self.connect(lambda _: self.world.robot.linear > 0.15)

    @property
    def commands(self):
        twists = [getattr(message, "twist", message) for message in self.heard["cmd_vel"]]
        return [(twist.linear.x, twist.angular.z) for twist in twists]

    @property
    def command(self):
        return self.commands[-1] if self.heard["cmd_vel"] else (0.0, 0.0)

    @property
    def lateral(self):
        heard = self.heard["cmd_vel"]
        return getattr(heard[-1], "twist", heard[-1]).linear.y if heard else 0.0

    @property
    def belief(self):
        return self.heard["tom_planner/belief"][-1]

    def _set_up(self, scenario, stamped):
        self.world, self.heard = World(scenario), defaultdict(list)
        self.sensors = {
            "odom": lambda: messages.odometry(self.header(), self.world.robot),
            "people": lambda: messages.people(self.header(), self.world.crowd.detections()),
        }
        self.listen("cmd_vel", "geometry_msgs/TwistStamped" if stamped else "geometry_msgs/Twist")
        self.listen("tom_planner/belief", "tom_planner/Belief")
        self.listen("tom_planner/action", "tom_planner/Action")
