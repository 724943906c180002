"""The safety filter's kernel: how nearly each way of stopping drives into someone."""

import math

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.footprint import Polygon
from tom_planner.plane import nearest_offset
from tom_planner.types import Array


@kernel(
    *("f4[poses, motions, 2]", "f4[poses, motions, 2]", "f4[corners, 2]", "f4[people, 6]"),
    *("f4[4]", "out f4[motions]"),
)
def approach_hazards(
    poses: Array, facings: Array, outline: Array, people: Array, numbers: Array, hazards: Array
) -> None:
    """The lesser of the depth within someone's margin and the speed towards them, at its worst.

    Each of `people` is (x, y, vx, vy, how long they have walked from there, radius with margin).
    """
    dt, creeping, standing, spacing = numbers.tolist()
    points, headings, corners = (a.view(np.complex64)[..., 0] for a in (poses, facings, outline))
    moves, turns = np.diff(points, axis=0), headings[1:] * headings[:-1].conj()
    driving, turning = (moves * headings[1:].conj())[..., None] / dt, turns.imag[..., None] / dt
    reach = np.abs(points).max() + np.abs(corners).max()
    for x, y, vx, vy, walked, radius in people.tolist():
        speed = math.hypot(vx, vy)
        farthest = speed * (walked + dt * np.arange(1, len(points)))[:, None, None]
        if math.hypot(x, y) > reach + radius + farthest.max():
            continue
        along = np.minimum(np.arange(int(farthest.max() / spacing) + 2) * spacing, farthest)
        halts = complex(x, y) + complex(vx, vy) / (speed + 1e-9) * along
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
