"""Points of the floor as complex numbers x + iy, so that turning is a multiplication."""

import numpy as np

from tom_planner.types import Array


def as_xy(points: Array) -> Array:
    """Complex [...] as real [..., 2]."""
    packed = np.asarray(points, order="C")
    return packed[..., None].view(packed.real.dtype)


def as_complex(points: Array) -> Array:
    """Real [..., 2] as complex [...]."""
    return points[..., 0] + 1j * points[..., 1]


def unit(vectors: Array) -> Array:
    """Directions of vectors. A zero vector points along x."""
    return np.exp(1j * np.angle(vectors))


def wrap(angle: Array) -> Array:
    """Angles brought into [-π, π]."""
    return angle - 2 * np.pi * np.rint(angle * (0.5 / np.pi))


def swept_distance(offset: Array, move: Array) -> Array:
    """The least length of `offset + s · move` for s from 0 to 1."""
    x, y, dx, dy = offset.real, offset.imag, move.real, move.imag
    share = (x * dx + y * dy) / (dx * dx + dy * dy + 1e-9)
    share = np.minimum(np.maximum(share, -1), 0)
    x, y = x - share * dx, y - share * dy
    return np.sqrt(x * x + y * y)


def nearest_offset(offset: Array, move: Array) -> Array:
    """The shortest `offset + s · move` for s from 0 to 1."""
    share = -(offset * move.conj()).real / (np.abs(move) ** 2 + 1e-9)
    return offset + np.clip(share, 0, 1) * move


def step_distances(offsets: Array) -> Array:
    """The closest approach in each step of relative paths [..., time, sample]."""
    return swept_distance(offsets[..., :-1, :], offsets[..., 1:, :] - offsets[..., :-1, :])


def along(lines: Array, index: Array) -> Array:
    """Points at fractional indices [line, ...] of lines [line, point], extended past the ends."""
    whole = np.clip(index.astype(int), 0, lines.shape[1] - 2)
    rows = np.arange(len(lines)).reshape(-1, *[1] * (index.ndim - 1))
    before = lines[rows, whole]
    return before + (index - whole) * (lines[rows, whole + 1] - before)
