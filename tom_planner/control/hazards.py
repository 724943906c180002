"""The safety filter's kernels: how nearly each way of stopping drives into someone or a wall."""

import math
from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.footprint import Polygon
from tom_planner.plane import nearest_offset
from tom_planner.types import Array

_PEOPLE = "c16[people]", "c16[people]", "f8[people]", "f8[people]"


class Caution(NamedTuple):
    """The kernel reads the fields in this order."""

    origin: complex  # of the poses
    delay: float  # s until the first of them
    dt: float
    margin: float  # m that are added to each radius
    creeping: float  # m/s that may be left towards a walker; towards one who stands, a tenth of it
    standing: float  # m/s
    spacing: float  # m between the places at which a walker may halt


@kernel(*_PEOPLE, "complex", "double")
def least_room(
    positions: Array, velocities: Array, radii: Array, unseen: Array, place: complex, until: float
) -> float:
    """The nearest to a place that anyone's body comes, if they walk straight at it until then."""
    walks = np.abs(velocities) * (unseen + until) + radii
    return float((np.abs(positions - place) - walks).min(initial=math.inf))


@kernel("f4[steps, motions]", "c8[poses, motions]", "f4(3)", "out f4[steps, motions]")
def sweep_between(
    speeds: Array, headings: Array, numbers: tuple[float, ...], swept: Array
) -> float:
    """How far the outline reaches between two poses, beyond both of them. Returns the most."""
    dt, swing, rounding = numbers
    swept[:] = speeds * (dt / 2)
    if swing:
        swept += np.abs(np.diff(headings, axis=0)) * (swing / 2)
    else:  # two discs that overlap leave only a shallow notch between them
        swept *= np.minimum(swept / rounding, 1)
    return float(swept.max())


@kernel("f4[poses, motions]", "f4[steps, motions]", "double", "double", "out f4[motions]")
def wall_hazards(gaps: Array, swept: Array, margin: float, scale: float, hazards: Array) -> None:
    """`scale` times the depth within the margin, at its worst."""
    # A robot that is within the margin already need only come no nearer.
    now = gaps[0, 0] - np.float32(1e-5)
    needed = np.minimum(margin + swept, np.maximum(swept, now)) if now > 0 else now
    hazards[:] = np.maximum((needed - gaps[1:]).max(axis=0), 0) * scale


@kernel(*_PEOPLE, *["c8[poses, motions]"] * 2, "c8[corners]", "f8(8)", "out f4[motions]")
def approach_hazards(
    positions: Array,
    velocities: Array,
    radii: Array,
    unseen: Array,
    points: Array,
    headings: Array,
    corners: Array,
    caution: Caution,
    hazards: Array,
) -> None:
    """The lesser of the depth within someone's margin and the speed towards them, at its worst.

    Each may have halted as much as `unseen` seconds ago.
    """
    origin, delay, dt, margin, creeping, standing, spacing = caution
    starts, hazards[:] = positions - velocities * unseen - origin, 0
    moves, turns = np.diff(points, axis=0), headings[1:] * headings[:-1].conj()
    driving, turning = (moves * headings[1:].conj())[..., None] / dt, turns.imag[..., None] / dt
    reach = np.abs(points).max() + np.abs(corners).max()
    for start, velocity, walked, radius in zip(
        starts, velocities, unseen + delay, radii + margin, strict=True
    ):
        speed = abs(velocity)
        farthest = speed * (walked + dt * np.arange(1, len(points)))[:, None, None]
        if abs(start) > reach + radius + farthest.max():
            continue
        along = np.minimum(np.arange(int(farthest.max() / spacing) + 2) * spacing, farthest)
        halts = start + velocity / (speed + 1e-9) * along
        seen = (halts - points[1:, :, None]) * headings[1:, :, None].conj()
        offsets = nearest_offset(corners - seen[..., None], np.roll(corners, -1) - corners)
        outward = -np.take_along_axis(offsets, np.abs(offsets).argmin(-1)[..., None], -1)[..., 0]
        gaps = Polygon(corners).distance(seen) if len(corners) > 1 else np.abs(seen)
        rim = driving + 1j * turning * (seen - outward)
        at_rim = (rim * outward.conj()).real / (np.abs(outward) + 1e-6) * (gaps > 0)
        approach = np.maximum((driving * seen.conj()).real / (np.abs(seen) + 1e-6), at_rim)
        approach = np.maximum(approach - creeping * (1 if speed > standing else 0.1), 0)
        depth = np.maximum(radius - gaps, 0)
        worst = (np.minimum(depth, approach) + depth * approach).max(axis=(0, 2))
        np.maximum(hazards, worst, out=hazards)
