"""Lines through complex points: their lengths and directions, and places along them."""

import numpy as np

from tom_planner._native import kernel
from tom_planner.plane import wrap
from tom_planner.types import Array


@kernel("c16[points]")
def line_length(points: Array) -> float:
    return float(np.abs(np.diff(points)).sum())


@kernel("c16[points]", "out f8[points]")
def measure_line(points: Array, along: Array) -> None:
    """The way from the first point to each."""
    along[:1] = 0
    np.cumsum(np.abs(np.diff(points)), out=along[1:])


@kernel("c16[points]", "int", "out f8[points]")
def line_directions(points: Array, span: int, yaws: Array) -> None:
    """At each point, from `span` points to either side, with no jumps."""
    index = np.arange(len(points))
    chords = points.take(index + span, mode="clip") - points.take(index - span, mode="clip")
    yaws[:] = np.angle(chords)
    yaws[1:] = wrap(np.diff(yaws))
    np.cumsum(yaws, out=yaws)


@kernel("c16[points]", "f8[points]", "f8[points]", "f8(3)", "out c16[marks]", "out f8[marks]")
def sample_line(
    points: Array,
    values: Array,
    along: Array,
    marks: tuple[float, float, float],
    places: Array,
    values_there: Array,
) -> None:
    """Interpolate at `marks`: the first of them, their spacing, and the last."""
    first, spacing, last = marks
    metres = np.append(first + spacing * np.arange(len(places) - 1), last)
    places[:], values_there[:] = (np.interp(metres, along, each) for each in (points, values))


@kernel("c16[points]", "f8[points]", "complex", "f8(2)", "i8(3)", "out f8[2]")
def project_on_line(
    points: Array,
    along: Array,
    place: complex,
    window: tuple[float, float],
    indices: tuple[int, int, int],
    found: Array,
) -> int:
    """The point after which the line is nearest to a place, within a window of metres along it.

    Of `indices`, the search never begins before the first or after the second, and never passes
    the third. `found` is how far the place is from the line, and how far along it.
    """
    start, latest, end = indices
    first, last = along.searchsorted(window).tolist()
    first = min(max(first - 1, start), latest, end - 1)
    last = max(min(last, end), first + 1)
    offsets = place - points[first : last + 1]
    offsets, steps = offsets[:-1], offsets[:-1] - offsets[1:]
    shares = np.clip((offsets / (steps + 1e-12)).real, 0, 1)
    distances = abs(offsets - shares * steps)
    nearest = int(distances.argmin())
    found[:] = distances[nearest], along[first + nearest] + shares[nearest] * abs(steps[nearest])
    return first + nearest
