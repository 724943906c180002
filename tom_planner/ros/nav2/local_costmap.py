"""The local costmap's topics, for Nav2's behaviours and its collision monitor."""

import cmath
import math
from array import array

import numpy as np
from geometry_msgs.msg import Point32, PolygonStamped
from nav2_msgs.msg import Costmap
from rclpy.node import Node

from tom_planner.control.footprint import Footprint, footprint_of
from tom_planner.errors import InputError
from tom_planner.inputs.pipeline import InputPipeline
from tom_planner.plane import as_xy
from tom_planner.ros import messages
from tom_planner.ros.inlets import latched
from tom_planner.types import Array, Decision

FREE, INSCRIBED, LETHAL = 0, 253, 254

_RESOLUTION = 0.05  # m
_BEYOND = 1.5  # m of costmap round the footprint
_PERIOD = 0.2  # s, at which Nav2 updates its own
_DISC = np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))  # as Nav2 draws one


class LocalCostmap:
    """The walls, scanned obstacles, people and keep-out zones round the robot, in `odom`."""

    def __init__(self, node: Node, pipeline: InputPipeline) -> None:
        self._node, self._pipeline = node, pipeline
        self._grid = node.create_publisher(Costmap, "local_costmap/costmap_raw", latched())
        self._outline = node.create_publisher(
            PolygonStamped, "local_costmap/published_footprint", 1
        )
        self._body = footprint_of(pipeline.planner.config)
        self._corners = (
            self._body.corners if len(self._body.corners) > 1 else _DISC * self._body.reach
        )
        self._cells = 2 * math.ceil((self._body.reach + _BEYOND) / _RESOLUTION)
        steps = (np.arange(self._cells) + 0.5) * _RESOLUTION
        self._centres = steps + 1j * steps[:, None]
        self._published_at = math.inf

    def publish(self, now: float, decision: Decision) -> None:
        """Publish both, if it is time and the robot's place is known."""
        pipeline, odometry = self._pipeline, self._pipeline.locator.latest
        if (
            0 <= now - self._published_at < _PERIOD - 1e-3
            or not odometry
            or "odom" in pipeline.problems
        ):
            return
        try:
            # The costmap's users look the robot up in tf, so that is where its pose must come from.
            correction = pipeline.locator.correction()
            pose = correction.inverse() @ pipeline.locator.base_pose(odometry.stamp)
        except InputError:
            return
        self._published_at = now
        header = messages.header(odometry.stamp, odometry.frame)
        position = complex(*pose.translation[:2])

        outline = PolygonStamped(header=header)
        corners = position + self._corners * cmath.rect(1, pose.yaw)
        outline.polygon.points = [Point32(x=c.real, y=c.imag) for c in corners.tolist()]
        self._outline.publish(outline)

        middle = complex(round(position.real / _RESOLUTION), round(position.imag / _RESOLUTION))
        origin = (middle - (1 + 1j) * self._cells / 2) * _RESOLUTION
        turn, shift = cmath.rect(1, correction.yaw), complex(*correction.translation[:2])
        costs = self._costs((origin + self._centres) * turn + shift, decision)
        grid = Costmap(header=header, data=array("B", costs.tobytes()))
        about = grid.metadata
        about.map_load_time = about.update_time = header.stamp
        about.layer, about.resolution = "master", _RESOLUTION
        about.size_x = about.size_y = self._cells
        about.origin = messages.pose(origin.real, origin.imag)
        self._grid.publish(grid)

    def close(self) -> None:
        """Withdraw the topics."""
        self._node.destroy_publisher(self._grid)
        self._node.destroy_publisher(self._outline)

    def _costs(self, points: Array, decision: Decision) -> Array:
        planner, inscribed = self._pipeline.planner, _inscribed_radius(self._body)
        cap = inscribed + _RESOLUTION
        room = planner._perception.floor.clearance(as_xy(points), cap)
        if keepout := planner._router.keepout:
            room = np.minimum(room, keepout.clearance(as_xy(points), cap))
        middle, diagonal = points.mean(), self._cells * _RESOLUTION
        for person in decision.people:
            if abs((place := complex(person.x, person.y)) - middle) < diagonal:
                radius = person.radius or planner.config.person_radius
                room = np.minimum(room, np.abs(points - place) - radius)
        # A scanned point must mark the cell that it lies in, wherever in it that is.
        kinds = [room <= _RESOLUTION / math.sqrt(2), room <= inscribed]
        return np.select(kinds, [LETHAL, INSCRIBED], FREE).astype(np.uint8)


def _inscribed_radius(body: Footprint) -> float:
    return max(-float(body.distance(np.zeros(1, complex))[0]), 0.0)
