"""Pure pursuit of a course, for many motions at once: the steering of the rollout's reference."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tom_planner.control import course as columns
from tom_planner.control.motion_models import TURNS_ON_THE_SPOT, Limits
from tom_planner.control.reference import SPACING
from tom_planner.types import Array

HEADING_GAIN = 2.5  # 1/s
_GENTLE_BRAKING = 0.95  # share of the limit, which leaves some in hand
_STAYING = 1.5  # s after arriving for which a meeting counts, or it would stop before a follower


class Steering(NamedTuple):
    """The kernel reads these in this order, after the limits, the heading and the velocities."""

    lag: float
    least_speed: float
    least_turn: float
    gear: float = 1.0
    stops: float = 0.0
    settle_radius: float = 0.0
    aligned: float = math.inf  # rad of error at which the last turn ends
    gain: float = HEADING_GAIN
    lane_aim: float = 1.0
    close_speed: float = 0.0
    speed_for_gap: float = 0.0
    wake: float = 0.0
    braking: float = _GENTLE_BRAKING
    spacing: float = SPACING


class Pursuer:
    """Each motion's place on the course, and the velocity that pure pursuit wants there."""

    def __init__(self, table: Array, limits: Limits, how: Steering, steps: Array, count: int):
        self._table, self._limits, self._how = table, limits, how
        self._period, self._step = float(steps[0]), float(steps[-1])
        self._points, self._tangents, self._facings = table[0:6:2] + 1j * table[1:6:2]
        self._place, self._elapsed = np.zeros(count), np.zeros(count)
        self._under_way = self._counts = np.ones(count)

    def locate(self, point: Array, heading: Array, velocity: Array, dt: float) -> list[Array]:
        how, limits, table, last = self._how, self._limits, self._table, len(self._points) - 1
        is_car, is_omni = limits.curvature < TURNS_ON_THE_SPOT, limits.lateral_speed > 0
        here = (self._place + 0.5).astype(int)
        offset = (point - self._points[here]) * self._tangents[here].conj()
        self._aside, self._normal = offset.imag, 1j * self._tangents[here] * heading.conj()
        place = np.clip(here + offset.real / how.spacing, self._place, last)
        here = (place + 0.5).astype(int)
        self._widest = table[columns.LEFT, here], table[columns.RIGHT, here]
        # From beside the course the aim is nearer, so as to be on it before it narrows.
        aim = table[columns.AIM, here] - np.minimum(np.abs(offset.imag), 1) / how.spacing
        aim = (np.minimum(np.maximum(aim, here + 2), last) + 0.5).astype(int)
        aim = np.where(table[columns.AIM, here] == last, last, aim)
        towards = self._points[aim] - point
        distance = np.abs(towards)
        self._place = np.maximum(place, aim - 1.3 * distance / how.spacing)
        left = distance + (last - aim) * how.spacing
        if is_car:  # it cannot turn to a near point, and so aims along the last arc beyond the end
            along = np.maximum((towards * self._tangents[aim].conj()).real, 0)
            left = np.where((aim == last) & (distance < 0.5), along, left)
            near_end, further = max(last - 3, 0), (aim == last) * np.maximum(0.5 - along, 0)
            turn = (self._facings[last] * self._facings[near_end].conj()).imag
            half_bend = turn / (2 * abs(self._points[last] - self._points[near_end]) + 0.01)
            towards = towards + self._tangents[aim] * further * (1 + 1j * half_bend * further)
        self._distance = np.abs(towards)
        self._bearing = towards * heading.conj() / (self._distance + 1e-6)
        self._is_settled = (left < how.settle_radius) & bool(how.stops)
        self._facing = self._facings[np.where(self._is_settled, last, here)] * heading.conj()

        top = table[columns.SPEED, here]
        slowness = (table[columns.TIME_LEFT, here] - table[columns.TIME_LEFT, aim]) + 1e-3 / top
        slowness /= (aim - here) * how.spacing + 1e-3
        if how.stops:
            decel = how.braking * limits.decel
            late = decel * (how.lag + self._period / 2)
            stoppable = np.sqrt(late**2 + 2 * decel * left) - late
            top = np.minimum(top, np.maximum(stoppable, how.least_speed))
        self._top = self._allowed = top
        closing = (self._bearing.conj() * (velocity[0] + 1j * velocity[1])).real
        starting = np.maximum(top - closing, 0) ** 2 / (2 * limits.accel * (top + 1e-3))
        turning = (1 - how.gear * self._bearing.real) * (not is_omni) / limits.turn_rate
        driving = table[columns.TIME_LEFT, aim] + np.minimum(distance, left) * slowness
        aligning = np.maximum(np.abs(_angle(self._facing)) - how.aligned, 0) / limits.turn_rate
        last_turn = 0 if how.aligned > math.pi else math.pi / limits.turn_rate
        needed = np.where(self._is_settled, aligning, driving + starting + turning + last_turn)
        self._elapsed += self._under_way * dt
        self._under_way = np.minimum(needed / 0.3, 1)
        self._counts = np.maximum(self._under_way, self._counts - dt / _STAYING)
        return [self._elapsed + needed, np.abs(offset.imag), self._counts]

    @property
    def to_edges(self) -> Array:
        return np.column_stack([self._widest[0] - self._aside, self._widest[1] + self._aside])

    def heed(
        self,
        walkers: Sequence[tuple[complex, complex, float]],
        point: Array,
        heading: Array,
        velocity: Array,
        time: float,
        dt: float,
    ) -> None:
        """Lower the speed allowed, so that whoever will be passed closely is passed slowly."""
        how, way = self._how, velocity[0] + 0.05 * self._how.gear + 1j * velocity[1]
        driving = self._top * heading * way / (np.abs(way) + 1e-6)
        for place, walking, close in walkers:
            offset, closing = place + walking * time - point, walking - driving
            slowness = 1 / (np.abs(closing) ** 2 + 1e-6)
            nearest = np.maximum(-(offset * closing.conj()).real * slowness, 0)
            miss = np.abs(offset + nearest * closing)
            close = close + how.wake * np.abs(closing)
            until = nearest - np.sqrt(np.maximum(close**2 - miss**2, 0) * slowness)
            allowed = how.close_speed + how.speed_for_gap * np.maximum(miss - close, 0)
            allowed += how.braking * self._limits.decel * np.maximum(until - how.lag - dt / 2, 0)
            self._allowed = np.minimum(self._allowed, allowed)

    def steer(self, plan: Array, velocity: Array) -> Array:
        how, limits = self._how, self._limits
        is_car, is_omni = limits.curvature < TURNS_ON_THE_SPOT, limits.lateral_speed > 0
        pace = np.clip(plan[0], -1, 1)
        care, first, second, *marks = plan[2:]
        changes, rejoins, line = marks - self._place * how.spacing
        lane = second + (first - second) * np.clip(3 * changes / how.lane_aim, 0, 1)
        lane = np.clip(lane, -self._widest[1], self._widest[0])
        hold = np.clip(3 * rejoins / how.lane_aim, 0, 1)
        pull = (lane - self._aside) * np.maximum(self._distance / how.lane_aim - 1, 0)
        aim = self._bearing * self._distance + self._normal * hold * (lane + pull)
        nearness = np.minimum(1 / (np.abs(aim) + 1e-6), 4)
        bearing = aim / (np.abs(aim) + 1e-6) * ((1 + 0.25j * plan[1]) / (1 - 0.25j * plan[1])) ** 2
        speed = pace * np.where(pace < 0, np.minimum(self._top, limits.reverse_speed), self._top)
        decel, before = 0.7 * limits.decel, np.maximum(line, 0)
        late = decel * (how.lag + self._step / 2)
        early = np.minimum(np.sqrt(late**2 + 2 * decel * before) - late, self._top)
        speed = np.where(before > 0, np.maximum(speed, early), speed)
        speed = np.minimum(speed, self._allowed + np.maximum(plan[0] - 1, 0) * self._top)
        least = np.minimum(how.least_speed, self._top)
        speed = np.where(pace > 0.3, np.maximum(speed, least), speed) * ~self._is_settled
        if is_omni:
            move, error = speed * bearing, _angle(self._facing)
            most = np.where(move.real < 0, limits.reverse_speed, limits.speed) + 1e-6
            excess = np.maximum(np.abs(move.real) / most, np.abs(move.imag) / limits.lateral_speed)
            move = move / np.maximum(excess, 1)
        else:
            ahead = bearing * how.gear
            # With care, the nearer the aim, the better it must face it before it drives on.
            share = 1 - (1 - ahead.real) * (0.5 + care * (0.3 + nearness**2))
            share = np.where(pace < 0, 1, np.maximum(share, 0.5 * is_car))
            move = how.gear * speed * share + 0j
            error = _angle(np.where(self._is_settled, self._facing, ahead))
        error = error - velocity[2] * how.lag
        gain = np.maximum(how.gain, 2 * np.abs(velocity[0]) * nearness)
        turn = np.minimum(gain, 0.9 / (self._step + how.lag / 2)) * np.abs(error)
        turn = np.minimum(turn, np.sqrt(limits.turn_accel * np.abs(error)))
        must_turn = self._is_settled | (np.abs(error) > 0.15)
        turn = np.where(must_turn, np.maximum(turn, how.least_turn), turn)
        ending = np.maximum(pace, 0) * (np.abs(error) > how.aligned)
        turn = np.copysign(turn, error) * np.where(self._is_settled, ending, 1)
        return np.array([move.real, move.imag, turn])


def _angle(direction: Array) -> Array:
    """Near enough the angle of a unit number, with no trigonometry."""
    return np.copysign(np.abs(direction - 1) * (1.2 - 0.2 * direction.real), direction.imag)
