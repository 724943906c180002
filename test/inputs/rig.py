"""A real InputPipeline and Planner on a clock of the test's own."""

from inputs.made_up_messages import make, pose_array

from tom_planner.analysis import messages
from tom_planner.config import PlannerConfig
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.types import RobotState

POSES = "geometry_msgs/msg/PoseArray"
AT_ORIGIN = RobotState(0.0, 0.0, 0.0)


class Rig:
    """Each method sends one message, stamped now unless it says otherwise."""

    def __init__(self, config=None, **options):
        self.pipeline = InputPipeline(config or PlannerConfig(), InputOptions(**options))
        self.now = 100.0

    def odom(self, robot=AT_ORIGIN, frame="map"):
        self.pipeline.on_odometry(messages.odometry(self.now, robot, frame), self.now)

    def people(self, points=(), frame="map", ahead=0.0, **source):
        message = pose_array(self.now + ahead, points, frame)
        self.pipeline.on_people(message, POSES, self.now, **source)

    def send_people(self, type_name, **fields):
        self.pipeline.on_people(make(type_name, **fields), type_name, self.now)

    def tf(self, message, static=False):
        self.pipeline.on_tf(message, static, self.now)

    def goal(self, x, y, yaw=None, frame="map"):
        self.pipeline.on_goal(messages.goal(self.now, x, y, yaw, frame), self.now)

    def tick(self):
        """Plan, and then let one period pass."""
        decision = self.pipeline.tick(self.now)
        self.now = round(self.now + 0.1, 6)
        return decision

    def step(self, points=(), frame="map"):
        """A tick with fresh odometry and people."""
        self.odom(frame=frame)
        self.people(points, frame)
        return self.tick()

    def seen(self):
        """The x and y of each person last given to the planner, in one flat list."""
        return [value for person in self.pipeline.people for value in (person.x, person.y)]

    def record(self, method):
        """The arguments of every later call of one of the planner's methods."""
        calls, real = [], getattr(self.pipeline.planner, method)

        def recorded(*arguments):
            calls.append(arguments)
            return real(*arguments)

        setattr(self.pipeline.planner, method, recorded)
        return calls


def is_stopped(decision, reason):
    stopped = (decision.status, decision.linear, decision.angular) == ("stopped", 0, 0)
    return stopped and reason in decision.reason
