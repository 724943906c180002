"""Run each hypothesis against each motion of the robot, and measure the meeting.

A person of level 1 or more looks up their departure in the solved passing game at every step, at
the state that this very motion brings about. They step aside only as far as the walls allow. At a
door, one who is already out of the robot's way waits before it, and any other swings in.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.frozen import quick_init
from tom_planner.games.tables import PassingTables
from tom_planner.plane import as_xy, nearest_offset
from tom_planner.prediction.hypotheses import Hypotheses
from tom_planner.types import Array

_BEHIND = 0.35  # cosine of the angle from straight behind, within which a walker sees nothing
_DEEPEST = 4.0  # spreads, at which a contact is as bad as any
_STAYING = 0.7  # m/s: staying in contact counts like passing at this speed
_SOONER = 0.05  # m of distance that weigh as much as meeting a second sooner
_STANDING = 0.003  # m² moved in a step, below which someone has no front
_BENDING_STEPS, _SHARPEST = 6, 0.5  # in which a change of velocity counts, and up to how many m/s
_SQUEEZE = 0.05  # m by which a person will swing in for a door, and not wait


class Gauges(NamedTuple):
    """What a meeting is measured by. The kernel reads the fields in this order."""

    middle_x: float  # the robot, as a rounded box
    middle_y: float
    half_length: float
    half_width: float
    rounding: float
    comfort_reach: float  # m of gap at which closeness begins
    lingering: float  # m/s: staying near counts like passing at this speed
    close_gap: float  # m, within which the robot should keep to `close_speed`
    close_speed: float
    speed_for_gap: float  # m/s more for each metre beyond it
    spread: float  # m of gap from which contact is feared
    decel: float
    reaction: float  # s before the brakes bite
    unnoticed: float  # s for which someone may have stood before a command can answer it
    stopping_gap: float  # m
    committed: float  # s for which a walker's drift counts against passing in front of them
    bend: float  # s: close_gap widens by so long a spell of their coming change of velocity
    wake: float  # s: and by so long a spell of the speed at which the two pass
    rush: float  # s/m: the share that each m/s of that speed adds to closeness


@quick_init
@dataclass(frozen=True)
class Meetings:
    """Arrays are [hypothesis, motion]. The cost terms that use them give their formulas."""

    closeness: Array
    contact: Array
    haste: Array
    overrun: Array
    waited: Array  # s
    sidestep: Array  # m
    miss: Array  # m, signed, as they pass
    value: Array  # s: the game's, at the horizon
    paths: Array  # [hypothesis, time, xy], against the first motion


def meet(
    hypotheses: Hypotheses,
    points: Array,
    headings: Array,
    steps: Array,
    fade: Array,
    under_way: Array,
    tables: PassingTables,
    gauges: Gauges,
) -> Meetings:
    """Poses are [time, motion]. A step counts by `fade[step]` and `under_way[step, motion]`.

    The fade ends at the step in which the first motion would meet that person. Otherwise slowing
    down would pay, merely by putting the meeting off.
    """
    rows, count = len(hypotheses.walks), points.shape[1]
    measures = np.empty((8, rows, count), np.float32)
    paths = np.empty((rows, len(points), 2), np.float32)
    grid = tables.time_step, tables.miss_step, tables.departure_step
    _meet(
        *(points, headings, steps, fade, under_way),
        *(hypotheses.walks, hypotheses.traits),
        *(tables.answers, tables.values, (gauges, grid)),
        *(measures, paths, np.empty((8, count), np.float32)),
    )
    return Meetings(*measures, paths)  # type: ignore[call-arg]


@kernel(
    *("c8[poses, motions]", "c8[poses, motions]", "f4[steps]", "f4[steps]"),
    *("f4[steps, motions]", "f4[rows, poses, 6]", "f4[rows, 5]"),
    *("f4[levels, times, misses, own, other]", "f4[levels, times, misses, own, other]", "f4(22)"),
    *("out f4[8, rows, motions]", "out f4[rows, poses, 2]", "out f4[8, motions]"),
)
def _meet(
    points: Array,
    headings: Array,
    steps: Array,
    fade: Array,
    under_way: Array,
    walks: Array,
    traits: Array,
    answers: Array,
    values: Array,
    numbers: tuple[Gauges, tuple[float, float, float]],
    measures: Array,
    paths: Array,
    scratch: Array,
) -> None:
    gauges, (time_step, miss_step, departure_step) = numbers
    rows = np.arange(len(walks))[:, None]
    level, radius = traits.T[:2, :, None]
    level, zeros = level.astype(int), np.zeros(measures.shape[1:])
    clear = abs(gauges.middle_y) + gauges.half_width + gauges.rounding + radius
    _, times, misses, owns, others = answers.shape
    person = walks[:, :1, 0] + 1j * walks[:, :1, 1] + zeros
    departure = traits[:, 2:3] + 1j * traits[:, 3:4] + zeros
    stride, aside = zeros.astype(int), zeros
    measures[:], paths[:, 0] = 0, walks[:, 0, :2]
    apart = np.abs(walks.view(np.complex64)[:, 1:, 0] - points[1:, 0]) + _SOONER * steps.cumsum()
    fades = np.maximum(fade, fade[apart.argmin(axis=1), None])
    leads = traits[:, 4:] * np.minimum(gauges.unnoticed + steps.cumsum(), gauges.committed)
    soon = walks.view(np.complex64)[:, : _BENDING_STEPS + 1, 1]
    bending = np.minimum(np.abs(soon - soon[:, :1]).max(axis=1, keepdims=True), _SHARPEST)
    close_gap = gauges.close_gap + gauges.bend * bending
    for k, dt in enumerate(steps.tolist()):
        walking = walks[rows, stride, 2] + 1j * walks[rows, stride, 3]
        facing, driving = walking / (np.abs(walking) + 1e-12), (points[k + 1] - points[k]) / dt
        offset, closing = person - points[k], walking - driving
        speed = np.abs(closing) + 1e-6
        normal = 1j * closing / speed
        miss, ahead = _dot(offset, normal), -_dot(offset, closing) / speed**2
        own = _dot(departure, normal)
        # Dead ahead both sides are as good, and the mean of the two would be no answer.
        side = np.copysign(np.clip(np.abs(miss) / miss_step + 0.5, 1, misses // 2), miss)
        state = (
            level,
            np.clip(ahead / time_step + 0.5, 0, times - 1).astype(int),
            side.astype(int) + misses // 2,
            np.clip(own / departure_step + owns / 2, 0, owns - 1).astype(int),
            others // 2,
        )
        is_coming = (ahead > 0) & (ahead < times * time_step)
        is_seen = _dot(offset, facing) < _BEHIND * np.abs(offset)
        wanted = answers[state] * (is_coming & is_seen & (level > 0))
        departure = (own + (wanted - own) * min(dt / time_step, 1)) * normal * (level > 0)

        swerve = _dot(departure, 1j * facing) * dt
        column = 4 + (aside + swerve < 0)
        room, next_room = (walks[rows, stride + n, column] - radius for n in (0, 1))
        is_stopped = (np.abs(aside + swerve) > room) & (swerve * (aside + swerve) > 0)
        is_narrowing = (np.abs(aside) > next_room + _SQUEEZE) & (next_room < room - _SQUEEZE)
        waits = is_coming & is_narrowing & (np.abs(miss) > clear) & (k > 0)
        excess = np.clip(np.abs(aside) - np.maximum(next_room, 0) - _SQUEEZE, 0, dt) * ~waits
        swerve = np.where(excess > 0, -np.copysign(excess, aside), swerve * ~is_stopped)
        aside = aside + swerve
        onward = (walking + _dot(departure, facing) * facing) * dt * ~waits
        move = onward + 1j * facing * swerve

        step = _Step(dt, fades[:, k, None], leads[:, k, None], close_gap)
        passing = _passing(offset, move, driving, headings[k + 1], radius, step, gauges)
        measures[:4] += under_way[k] * step.fade**2 * np.array(passing)
        measures[4] += waits * dt
        measures[5] += np.abs(move - walking * dt) * ~waits
        measures[6] = np.where((ahead > 0) | (k == 0), miss, measures[6])
        person, stride = person + move, stride + ~waits
        paths[:, k + 1] = as_xy(person[:, 0])
    measures[7] = values[state] * (is_coming & (ahead > dt))


class _Step(NamedTuple):
    dt: float
    fade: Array  # of each row, as are the others
    lead: Array  # m by which they may be ahead of their walk
    close_gap: Array


def _passing(
    offset: Array,
    move: Array,
    driving: Array,
    heading: Array,
    radius: Array,
    step: _Step,
    by: Gauges,
) -> list[Array]:
    """One step's closeness, contact, haste and overrun, over the square of the fade."""
    dt, fade, lead, close_gap = step
    passed, speed = move - driving * dt, np.abs(driving)
    nearest = nearest_offset(offset, passed)
    # A robot that passes behind someone can still brake, but one in front cannot speed up.
    facing = move / np.sqrt(np.abs(move) ** 2 + _STANDING)
    nearest = nearest + facing * np.clip(-_dot(nearest, facing), 0, lead)
    gap = _box_distance(nearest, heading, by) - radius
    way, close = np.abs(passed), np.clip(1 - gap / by.comfort_reach, 0, 1)
    exposure = way + _STAYING * dt
    closeness = close**2 / fade * (way * (1 + by.rush * way / dt) + by.lingering * dt)
    depth = np.clip(1 - gap / by.spread, 0, _DEEPEST)
    contact = np.minimum(depth, 1) * depth
    close_gap = close_gap + by.wake * way / dt
    haste = np.maximum(
        speed - by.close_speed - by.speed_for_gap * np.maximum(gap - close_gap, 0), 0
    )
    # Where braking from here would end, against all the places at which the person might halt.
    offset, braking = offset + passed, speed / by.decel
    stop, earlier = driving * (by.reaction + braking / 2), move / dt * by.unnoticed
    halting = nearest_offset(offset - stop - earlier, move / dt * (by.reaction + braking) + earlier)
    lacking = np.maximum(by.stopping_gap + radius - _box_distance(halting, heading, by), 0)
    approach = np.maximum(_dot(driving, offset) / (np.abs(offset) + 1e-6), 0)
    return [closeness, contact * exposure, haste * exposure, lacking * approach * dt]


def _box_distance(offset: Array, heading: Array, box: Gauges) -> Array:
    seen = offset * heading.conj() - complex(box.middle_x, box.middle_y)
    x, y = np.abs(seen.real) - box.half_length, np.abs(seen.imag) - box.half_width
    inside = np.minimum(np.maximum(x, y), 0)
    return np.hypot(np.maximum(x, 0), np.maximum(y, 0)) + inside - box.rounding


def _dot(a: Array, b: Array) -> Array:
    return (a * b.conj()).real
