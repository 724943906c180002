"""A simulated drive that the planner sees only through messages, spoilt in a chosen way."""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tom_planner.analysis import messages
from tom_planner.inputs.options import InputOptions
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.reasoning import GammaBelief
from tom_planner.simulation.world import World
from tom_planner.types import Person

EPOCH = 1000.0  # s on the clock at the start


class Sound:
    """A tracker on the robot and a localiser that both work. Each fault overrides one part."""

    lead = 0.0  # s by which people are stamped ahead

    def __init__(self, world, rng):
        self.world, self.rng = world, rng

    def spoil(self, people):
        """What the tracker makes of the detections, in the true frame."""
        return people

    def localisation(self):
        """The x, y and yaw of the true frame in the map."""
        return 0.0, 0.0, 0.0


class IdsChange(Sound):
    def spoil(self, people):
        return [replace(p, id=f"{p.id}-{int(self.world.t)}") for p in people]


class IdsSwap(Sound):
    """Two people take each other's id when they come within a metre."""

    swapped = frozenset()

    def spoil(self, people):
        for a, b in pairwise(people):
            if math.hypot(a.x - b.x, a.y - b.y) < 1:
                self.swapped = self.swapped or {a.id: b.id, b.id: a.id}
        return [replace(p, id=self.swapped[p.id]) if p.id in self.swapped else p for p in people]


class Shuffled(Sound):
    def spoil(self, people):
        return [replace(people[index], id=None) for index in self.rng.permutation(len(people))]


class Missed(Sound):
    def spoil(self, people):
        return [person for person in people if self.rng.random() > 0.3]


class Ghosts(Sound):
    """Up to three in each list, anywhere in the walls within five metres."""

    def spoil(self, people):
        floor, robot = self.world.scenario.map, self.world.robot
        if floor is None:
            return people
        walls = (np.argwhere(floor.cells > 50)[:, ::-1] + 0.5) * floor.resolution + floor.origin[:2]
        near = walls[np.hypot(*(walls - (robot.x, robot.y)).T) < 5]
        spots = self.rng.choice(near, self.rng.integers(4)).tolist()
        return people + [Person(f"ghost {self.rng.integers(9)}", x, y) for x, y in spots]


class ZeroVelocities(Sound):
    def spoil(self, people):
        return [replace(person, vx=0.0, vy=0.0) for person in people]


class NotANumber(Sound):
    def spoil(self, people):
        people = [replace(person, vx=math.nan, vy=math.nan) for person in people]
        return [replace(p, x=math.nan) if self.rng.random() < 0.2 else p for p in people]


class StampedAhead(Sound):
    lead = 0.1


class LocalisationJumps(Sound):
    """It is a metre behind, and comes right while people approach."""

    def __init__(self, world, rng):
        super().__init__(world, rng)
        self.right_at = rng.uniform(1.2, 2.6)

    def localisation(self):
        return -1.0 * (self.world.t < self.right_at), 0.0, 0.0


class LocalisationJitters(Sound):
    """Small corrections three times a second, as AMCL makes them."""

    def __init__(self, world, rng):
        super().__init__(world, rng)
        self.errors = rng.normal(0, (0.04, 0.04, 0.01), (1000, 3))

    def localisation(self):
        x, y, yaw = self.errors[int(3 * self.world.t)].tolist()
        return x, y, yaw


FAULTS = [
    IdsChange,
    IdsSwap,
    Shuffled,
    Missed,
    Ghosts,
    ZeroVelocities,
    NotANumber,
    StampedAhead,
    LocalisationJumps,
    LocalisationJitters,
]


@dataclass
class Outcome:
    world: World
    faults: list
    encounters: list
    belief: GammaBelief


def drive(scenario, faults):
    """Drive to the goal, or until the time limit, with all these faults at once."""
    world, pipeline = World(scenario), InputPipeline(scenario.config, InputOptions())
    faults = [fault(world, np.random.default_rng([scenario.seed, 9])) for fault in faults]
    if scenario.map is not None:
        pipeline.on_map(messages.grid(EPOCH, scenario.map), EPOCH)
    pipeline.on_goal(messages.goal(EPOCH, *scenario.goal, None), EPOCH)
    encounters, status = [], ""
    while status != "arrived" and world.t < scenario.time_limit:
        _publish(world, faults, pipeline)
        decision = pipeline.tick(EPOCH + world.t)
        assert "planner" not in pipeline.problems, decision.reason
        encounters += decision.encounters
        status = decision.status
        world.step(decision.linear, decision.angular, scenario.config.control_period)
    encounters += pipeline.planner.end_encounters()
    return Outcome(world, faults, encounters, pipeline.planner.belief)


def _publish(world, faults, pipeline):
    now, robot, people = EPOCH + world.t, world.robot, world.crowd.detections()
    for fault in faults:
        people = fault.spoil(people)
    correction = np.sum([fault.localisation() for fault in faults], axis=0).tolist()
    pipeline.on_tf(_transform(now, "map", "odom", *correction), False, now)
    pipeline.on_tf(_transform(now, "odom", "base_link", robot.x, robot.y, robot.yaw), False, now)
    pipeline.on_odometry(messages.odometry(now, robot, "odom"), now)
    stamp = now + sum(fault.lead for fault in faults)
    seen = [_seen_from(robot, person) for person in people]
    pipeline.on_people(messages.people(stamp, seen, "base_link"), messages.PEOPLE, now)


def _seen_from(robot, person):
    point = complex(person.x - robot.x, person.y - robot.y) * cmath.rect(1, -robot.yaw)
    return replace(person, x=point.real, y=point.imag)


def _transform(t, parent, child, x, y, yaw):
    shift = messages.message("geometry_msgs/Vector3", x, y, 0.0)
    pose = messages.message("geometry_msgs/Transform", shift, messages.pose(x, y, yaw).orientation)
    header = messages.header(t, parent)
    link = messages.message("geometry_msgs/TransformStamped", header, child, pose)
    return messages.message("tf2_msgs/TFMessage", [link])
