"""Pass a command only if a way to come to rest without contact remains after it.

It knows nothing of levels. The ways are full braking along a few arcs, rolled through the base's
latency for as long as stopping takes. A walker may halt anywhere on their present course, and may
have done so already since they were last seen.
"""

import math
from typing import NamedTuple

import numpy as np

from tom_planner.control.costs.term import Surroundings
from tom_planner.control.footprint import Footprint
from tom_planner.control.hazards import approach_hazards
from tom_planner.control.motion_models import Limits, Velocity
from tom_planner.control.rollout import Motions, Start, Tree, roll_out
from tom_planner.plane import as_xy
from tom_planner.prediction.hypotheses import Crowd
from tom_planner.prediction.walking import STANDING_SPEED
from tom_planner.types import Array

WALL_MARGIN = 0.02  # m
PERSON_MARGIN = 0.05  # m

_BENDS = 0.0, 0.6, -0.6, 1.5, -1.5  # 1/m; the command's own and the last that was safe join them
_CREEPING = 0.05  # m/s that may be left towards a walker; towards one who stands, a tenth of it
_HALTS = 0.1  # m between the places at which a walker may halt
_SETTLING = 4  # time constants of the lag
_SLOWEST_BEND = 0.05  # m/s


class Verdict(NamedTuple):
    command: Velocity
    choice: int | None  # of the commands offered; None is braking
    cause: str = ""  # why the first was refused


class SafetyFilter:
    def __init__(self, footprint: Footprint) -> None:
        self._footprint, self._last_bend = footprint, 0.0
        self._corners = as_xy(footprint.corners.astype(np.complex64))

    def check(
        self,
        commands: Array,
        start: Start,
        limits: Limits,
        period: float,
        surroundings: Surroundings,
        crowd: Crowd,
    ) -> Verdict:
        """The first of commands[(linear, lateral, angular), n] that is safe, or else the safest."""
        if self._is_far_from_all(
            commands[:, 0].tolist(), start, limits, period, surroundings, crowd
        ):
            return Verdict(Velocity.rounded(commands[:, 0]), 0)
        # A real base takes the period to reach its command, which is like this much more lag.
        slow = start._replace(lag=start.lag + period / 2)
        wanted, cause = commands[:, :1], ""
        for is_last_try in (False, True):
            motions, bends = self._stops(wanted, slow, limits, period)
            walls = self._wall_hazards(motions, surroundings)
            people = self._people_hazards(motions, start.delay, crowd)
            hazards = walls + people
            safest = int(hazards.argmin())  # the first, among equals
            if hazards[safest] <= 0 or is_last_try:
                break
            cause = "a person" if people[safest] > walls[safest] else "an obstacle"
            bends_now = np.array([*_BENDS, self._last_bend, _bend(*start.command[::2])])
            wanted = np.hstack([commands, _braking(start.command, bends_now, limits, period)])
        choice, self._last_bend = safest // len(bends), float(bends[safest % len(bends)])
        return Verdict(
            motions.command(safest), choice if choice < commands.shape[1] else None, cause
        )

    def _is_far_from_all(
        self,
        command: list[float],
        start: Start,
        to: Limits,
        dt: float,
        around: Surroundings,
        crowd: Crowd,
    ) -> bool:
        """Whether nothing is within reach of any stop, so that none need be rolled out."""
        fastest = max(start.command.speed, start.velocity.speed, math.hypot(*command[:2]))
        braking, late = fastest / to.decel, start.lag + 2 * dt
        reach = fastest * (braking / 2 + late) + self._footprint.reach
        if crowd.tracks:
            until = braking + to.turn_rate / to.turn_accel + _SETTLING * late + start.delay
            walks = np.abs(crowd.velocities) * (crowd.unseen + until) + crowd.radii
            if (np.abs(crowd.positions - start.position) - walks).min() < reach + PERSON_MARGIN:
                return False
        room = around.floor.clearance([(start.position.real, start.position.imag)])[0]
        return bool(room > reach + around.wall_margin)

    def _stops(self, commands: Array, start: Start, to: Limits, dt: float) -> tuple[Motions, Array]:
        linear, lateral, angular = commands[:, 0].tolist()
        bends = np.array([_bend(linear, angular), self._last_bend, *_BENDS], np.float32)
        fastest = max(start.command.speed, start.velocity.speed, math.hypot(linear, lateral))
        braking = fastest / to.decel + to.turn_rate / to.turn_accel + _SETTLING * start.lag
        steps = np.full(int(braking / dt) + 3, dt, np.float32)
        base, carry = np.zeros((2, len(steps), 4, len(bends)), np.float32)
        base[1:, 3], carry[0] = bends, 1
        trunks = np.zeros((4, commands.shape[1]), np.float32)
        trunks[:3] = commands
        tree = Tree(trunks, base, carry, np.zeros((5, len(bends)), np.float32))
        return roll_out(tree, steps, start, to), bends

    def _wall_hazards(self, motions: Motions, surroundings: Surroundings) -> Array:
        floor, footprint, margin = surroundings.floor, self._footprint, surroundings.wall_margin
        if floor.map is None and not len(floor.obstacles):
            return np.zeros(motions.points.shape[1], np.float32)
        # Between two poses no point of the outline is farther than this from one of them.
        unseen = motions.speeds * (motions.steps[0] / 2)
        if swing := footprint.reach - footprint.rounding:
            unseen += np.abs(motions.headings[1:] - motions.headings[:-1]) * (swing / 2)
        points = motions.points.astype(complex) + motions.origin
        gaps = footprint.wall_gaps(
            floor, points, motions.headings, margin + float(unseen.max()) + 0.01
        )
        # A robot that is within the margin already need only come no nearer.
        now = float(gaps[0, 0]) - 1e-5
        needed = np.minimum(margin + unseen, np.maximum(unseen, now)) if now > 0 else now
        return np.maximum((needed - gaps[1:]).max(axis=0), 0) * (PERSON_MARGIN / WALL_MARGIN)

    def _people_hazards(self, motions: Motions, delay: float, crowd: Crowd) -> Array:
        hazards = np.zeros(motions.points.shape[1], np.float32)
        if crowd.tracks:
            people = np.empty((len(crowd.tracks), 6), np.float32)
            earlier = crowd.unseen
            places = people.view(np.complex64)
            places[:, 0] = crowd.positions - (crowd.velocities * earlier + motions.origin)
            places[:, 1], people[:, 4] = crowd.velocities, earlier + delay
            people[:, 5] = crowd.radii + (self._footprint.rounding + PERSON_MARGIN)
            numbers = np.array([motions.steps[0], _CREEPING, STANDING_SPEED, _HALTS], np.float32)
            poses = as_xy(motions.points), as_xy(motions.headings)
            approach_hazards(*poses, self._corners, people, numbers, hazards)
        return hazards


def _bend(linear: float, angular: float) -> float:
    return angular / linear if abs(linear) > _SLOWEST_BEND else 0.0


def _braking(command: Velocity, bends: Array, limits: Limits, dt: float) -> Array:
    """The first command of braking along each arc."""
    linear = math.copysign(max(abs(command.linear) - limits.decel * dt, 0), command.linear)
    return np.array([0 * bends, 0 * bends, linear * bends], np.float32)
