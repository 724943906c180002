"""Where a person goes who ignores the robot: straight on, bent round walls and into doors."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from tom_planner._native import kernel
from tom_planner.maps.floor import WALL_OCCUPANCY
from tom_planner.maps.occupancy import OccupancyMap
from tom_planner.prediction.sightlines import BRUSH, DEAD_END, SIDE, Sightlines
from tom_planner.types import Array

STANDING_SPEED = 0.25  # m/s; a tracker's noise alone gives nearly this

# walking.cpp has the same numbers.
STRAIGHT_ON = 2  # as a side: they take no turn at a junction

_STRIDE = 0.6  # m between choices of direction
_GENTLEST = 0.5  # rad by which they turn in a stride, at a junction

_NO_CELLS = np.zeros((0, 0), np.int8)


def walks_of(
    map: OccupancyMap | None, origin: complex, people: Array, times: Array, unseen: float = 0.0
) -> Array:
    """[person, time, (x, y, vx, vy, room to the left, room to the right)], from `origin`.

    Each of `people` is (x, y, vx, vy, side, measures room). With a side of 0 they take the easier
    turn wherever their way ends at a junction. With 1 or -1 they turn left or right, into the next
    door or else at the junction. A walk that would be the same as with 0 is NaN.
    Their places rest on a straight walk for the last `unseen` s, in which a turn may have begun.
    """
    cells, frame = _NO_CELLS, (0.0, 0.0, 1.0, 0.0, 1.0)
    if map is not None:
        corner, yaw = complex(*map.origin[:2]) - origin, map.origin[2]
        cells = map.cells
        frame = corner.real, corner.imag, math.cos(yaw), math.sin(yaw), map.resolution
    walks = np.empty((len(people), len(times), 6), np.float32)
    _walk(people, times, cells, (*frame, WALL_OCCUPANCY, unseen), walks)
    return walks


@kernel("f4[people, 6]", "f4[times]", "i1[rows, columns]", "f8(7)", "out f4[people, times, 6]")
def _walk(
    people: Array, times: Array, cells: Array, frame: tuple[float, ...], walks: Array
) -> None:
    walls, steps = Sightlines(cells, *frame[:-1]), np.diff(times).tolist()
    for (x, y, vx, vy, side, measures), walk in zip(people.tolist(), walks, strict=True):
        speed = math.hypot(vx, vy)
        me = _Walker(complex(x, y), complex(vx, vy) / speed if speed else 1 + 0j, side)
        # Someone inside a wall shows that the map is wrong there, so it cannot steer them.
        is_walled = bool(cells.size) and not walls.hit(np.array(me.point))
        if is_walled and speed > STANDING_SPEED:
            me.heading = walls.along(me.point, me.heading)
        turns_off = abs(side) == 1 and is_walled
        door = walls.next_door(me.point, me.heading, side) if turns_off else math.inf
        needs_fork, free, stride = side and door == math.inf, 0.0, 0.0
        if is_walled and speed > STANDING_SPEED and door == math.inf:
            unseen = speed * frame[-1]
            earlier = _Walker(me.point - unseen * me.heading, me.heading, side)
            if (way := earlier.steer(walls)) > unseen and earlier.has_turned:
                earlier.point += unseen * earlier.heading
                me, free, stride = earlier, way - unseen, _STRIDE - unseen
        for row, dt in zip(walk, [*steps, steps[-1]], strict=True):
            if door <= speed * dt / 2:
                me.heading, door, stride = me.heading * 1j * side, math.inf, 0.0
            if stride <= 0:
                steers = is_walled and speed > STANDING_SPEED and door == math.inf
                free, stride = me.steer(walls) if steers else math.inf, _STRIDE
            move, point, heading = max(min(speed * dt, free), 1e-4 * dt), me.point, me.heading
            row[:4] = point.real, point.imag, move / dt * heading.real, move / dt * heading.imag
            row[4:] = walls.room_beside(point, heading, move) if is_walled and measures else SIDE
            me.point += move * heading
            free, stride, door = free - move, stride - move, door - move
        if needs_fork and not me.has_forked:
            walk[:] = math.nan


@dataclass
class _Walker:
    point: complex
    heading: complex
    side: float
    turning: float = 0.0  # rad that are left of a turn at a junction
    has_declined: bool = False  # the easier turn
    has_turned: bool = False

    @property
    def has_forked(self) -> bool:
        return self.has_declined and (self.has_turned or self.side == STRAIGHT_ON)

    def steer(self, walls: Sightlines) -> float:
        """Choose the next stride's heading. Returns how far the way is then free."""
        point, straight = self.point, self.heading
        # An arc's first chord turns by half as much as the others.
        ahead, share = walls.ahead(point, straight), 1 if self.turning else 0.5
        if not self.turning:
            self.heading, free = walls.best_way(point, straight)
            if ahead >= DEAD_END:
                return free
            left, right = (walls.way_out(point, straight, side) for side in (1, -1))
            if min(left, right) == math.inf:
                return free
            easier = 1 if left <= right else -1
            self.side = self.side or easier
            self.has_declined |= not self.has_turned and self.side != easier
            if self.side == STRAIGHT_ON:
                return free
            if (turn := left if self.side > 0 else right) < math.inf:
                self.turning, self.has_turned = turn, True
        # The arc ends midway between the corner and the wall ahead.
        turn = min(self.turning, share * max(_GENTLEST, 2 * _STRIDE / (ahead + BRUSH)))
        self.heading, self.turning = straight * cmath.rect(1, self.side * turn), self.turning - turn
        return max(walls.ahead(point, self.heading) - BRUSH, 0)
