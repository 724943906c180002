"""All that a route must keep clear of, and what of it has changed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from tom_planner._native.grids import Sites
from tom_planner.control.footprint import distance_from
from tom_planner.maps.floor import MAX_CLEARANCE, Floor
from tom_planner.plane import as_complex
from tom_planner.routing.body import Body
from tom_planner.routing.obstacle_memory import ObstacleMemory
from tom_planner.routing.terrain import Clutter, Ground, Rules, disc_clearance, uncapped
from tom_planner.types import Array, RobotState

Gaps = Callable[[Array, Array], Array]  # the room round the body at (points, yaws)

GRAZE = 0.04  # m of overlap with an obstacle that are left to the controller

_MOVED = 0.15  # m by which a disc must move or shrink to have left its place
_ELBOW_ROOM = 0.06  # m that a disc leaves round a robot which is already within it


class Surroundings:
    """`ground` is replaced whenever the map, the zones, the body or its trespassing change."""

    def __init__(self, floor: Floor, body: Body) -> None:
        self.body, self.ground = body, Ground(floor, body.radius)
        self.discs: Array = np.empty((0, 3))
        self.is_trespassing = False  # the robot is in a keep-out zone
        self.forget()

    @property
    def has_clutter(self) -> bool:
        return bool(len(self.discs) or len(self.ground.floor.obstacles))

    def forget(self) -> None:
        """Drop the scan points that earlier searches met."""
        self._memory = ObstacleMemory()

    def set_ground(self, floor: Floor, keepout: Floor | None, body: Body) -> None:
        old, self.body = (self.ground.floor, self.ground.keepout, self.body), body
        if (floor, keepout) != old[:2] or body.route_key != old[2].route_key:
            self.ground = Ground(floor, body.radius, keepout)

    def note_trespass(self, robot: RobotState) -> None:
        keepout, is_inside = self.ground.keepout, False
        if keepout is not None:
            pose = np.array([complex(robot.x, robot.y)]), np.array([robot.yaw])
            gap = self.body.gaps(lambda places: uncapped(keepout.clearance(places)), *pose)[0]
            is_inside = bool(gap < (0.0 if self.is_trespassing else -GRAZE))
        if is_inside != self.is_trespassing:
            self.is_trespassing, self.ground = is_inside, replace(self.ground)

    def rules(self, robot: RobotState) -> Rules:
        """For a search that begins now."""
        floor = self.ground.floor
        self._memory.forget_seen_through(complex(robot.x, robot.y), floor.hits.points)
        if len(floor.obstacles):
            self._memory.add(floor.obstacles)
        return Rules(self.ground, Clutter(Sites(self._memory.points), self._discs_for(robot)))

    def has_cleared(self, clutter: Clutter, robot: RobotState) -> bool:
        """Whether some of what a search went round has gone, so that there may be a better way."""
        if len(clutter.discs):
            depths = -disc_clearance(self.discs, clutter.discs[:, :2])
            if (depths < clutter.discs[:, 2] - _MOVED).any():
                return True
        self._memory.forget_seen_through(complex(robot.x, robot.y), self.ground.floor.hits.points)
        return len(self._memory.points) < 0.8 * len(clutter.points.points)

    def gaps(self, robot: RobotState, points: Array, yaws: Array) -> Array:
        """The room round the body at these poses, one after another, by what is seen now."""
        floor, keepout, discs = self.ground.floor, self.ground.keepout, self._discs_for(robot)

        def clearance(places: Array) -> Array:
            room = uncapped(floor.clearance(places))
            return np.minimum(room, disc_clearance(discs, places)) if len(discs) else room

        gaps = self.body.gaps(clearance, points, yaws)
        if keepout is None:
            return gaps
        to_zones = self.body.gaps(lambda places: uncapped(keepout.clearance(places)), points, yaws)
        if self.is_trespassing:
            to_zones[np.logical_and.accumulate(to_zones < GRAZE)] = np.inf
        return np.minimum(gaps, to_zones)

    def remembered_gaps(self, robot: RobotState, points: Array, yaws: Array) -> Array:
        """As `gaps`, with the scan points that have gone out of sight too."""
        remembered = partial(Sites(self._memory.points).distance, cap=2 * MAX_CLEARANCE)
        return np.minimum(self.gaps(robot, points, yaws), self.body.gaps(remembered, points, yaws))

    def obstruction(self, robot: RobotState, points: Array, yaws: Array) -> str:
        """What it is, besides the map, that these poses run into."""
        discs = self._discs_for(robot)
        if len(discs):
            gaps = self.body.gaps(lambda places: disc_clearance(discs, places), points, yaws)
            if gaps.min() < GRAZE:
                return "standing people close"
        return "an obstacle that is not on the map closes"

    def _discs_for(self, robot: RobotState) -> Array:
        """The discs, shrunk where need be so that none holds the robot."""
        if not len(self.discs):
            return self.discs
        room = distance_from(self.body.footprint, robot, as_complex(self.discs)) - _ELBOW_ROOM
        radii = np.maximum(np.minimum(self.discs[:, 2], room), 0)
        return np.column_stack([self.discs[:, :2], radii])
