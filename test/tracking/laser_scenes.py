"""A robot on a fixed course with a laser, among boxes and discs, as a Perception takes it in."""

import cmath
from dataclasses import dataclass, field

import numpy as np

from tom_planner.config import PlannerConfig
from tom_planner.plane import as_xy
from tom_planner.tracking.perception import Perception
from tom_planner.types import RobotState

ROOM = [(-3, -5.2, 12, -5), (-3, 5, 12, 5.2), (-3.2, -5, -3, 5), (12, -5, 12.2, 5)]


def ranges_to(eye, ways, boxes=(), discs=()):
    """To the first of the boxes (left, bottom, right, top) and discs (centre, radius)."""
    ranges = np.full(len(ways), np.inf)
    for left, bottom, right, top in boxes:
        xs = np.sort((np.array([[left], [right]]) - eye.real) / (ways.real + 1e-12), axis=0)
        ys = np.sort((np.array([[bottom], [top]]) - eye.imag) / (ways.imag + 1e-12), axis=0)
        enters, leaves = np.maximum(xs[0], ys[0]), np.minimum(xs[1], ys[1])
        ranges = np.where((enters > 0) & (enters <= leaves), np.minimum(ranges, enters), ranges)
    for centre, radius in discs:
        offset = (centre - eye) / ways
        depth = np.sqrt(np.maximum(radius**2 - offset.imag**2, 0))
        is_hit = (depth > 0) & (offset.real > depth)
        ranges = np.where(is_hit, np.minimum(ranges, offset.real - depth), ranges)
    return ranges


def legs(place, velocity, t):
    """Two shins that take turns, at two steps a second."""
    swing = 0.16 * velocity * np.sin(2 * np.pi * t) + 0.1j * cmath.rect(1, cmath.phase(velocity))
    return [(place + swing, 0.06), (place - swing, 0.06)]


def nothing(t):
    return []


@dataclass
class Scene:
    course: object = lambda t: (0j, 0.0)  # the place and yaw, by time
    boxes: object = nothing  # by time, as are the discs and the detections
    discs: object = nothing
    people: object = nothing
    map: object = None
    config: dict = field(default_factory=dict)
    beams: int = 360
    view: float = 2 * np.pi
    nearest: float = 0.1
    farthest: float = 8.0
    noise: float = 0.01
    mounts: tuple = ()  # the offset and yaw of each laser, if Perception is told of them
    scan_every: int = 1  # steps
    lateness: float = 0.0  # s by which the scan is older than the pose that places it
    seed: int = 0

    def run(self, seconds):
        """Yields the time, the Perception and its tracks, ten times a second."""
        perception = Perception(self.map, PlannerConfig(**self.config))
        random = np.random.default_rng(self.seed)
        for step in range(round(10 * seconds)):
            t = step / 10
            (place, yaw), (later, later_yaw) = self.course(t), self.course(t + 1e-3)
            speeds = ((later - place) * cmath.rect(1e3, -yaw)).real, 1e3 * (later_yaw - yaw)
            if step % self.scan_every == 0:
                scans = [self._scan(t, *mount, random) for mount in self.mounts or [(0, 0)]]
            scanners = [(eye.real, eye.imag, len(hits)) for eye, hits in scans if self.mounts]
            perception.set_obstacles(as_xy(np.concatenate([hits for _, hits in scans])), scanners)
            robot = RobotState(place.real, place.imag, yaw, *speeds)
            yield t, perception, perception.update(t, robot, self.people(t), t)

    def _scan(self, t, offset, facing, random):
        angles = facing + (np.arange(self.beams) / self.beams - 0.5) * self.view + 0.003
        (eye, ways), (true_eye, true_ways) = (
            (place + offset * cmath.rect(1, yaw), np.exp(1j * (yaw + angles)))
            for place, yaw in (self.course(t), self.course(t - self.lateness))
        )
        ranges = ranges_to(true_eye, true_ways, self.boxes(t), self.discs(t))
        ranges += random.normal(0, self.noise, self.beams)
        is_valid = (ranges >= self.nearest) & (ranges < self.farthest)
        return eye, eye + ranges[is_valid] * ways[is_valid]
