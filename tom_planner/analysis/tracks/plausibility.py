"""Settle a track table's units, and refuse a reading in which people do not move as people do."""

import math

import numpy as np

from tom_planner.analysis.tracks.clock import unix_unit
from tom_planner.analysis.tracks.layout import MAPPING_HINT, METRES, SECONDS
from tom_planner.analysis.tracks.options import TrackOptions
from tom_planner.analysis.tracks.table import Table
from tom_planner.analysis.tracks.values import optional_numbers
from tom_planner.errors import InputError
from tom_planner.types import Array

_ETH_FRAME_STEP = 10
_ETH_FRAME_RATE = 25.0
# Beyond these, seconds and metres are not believed unless the file or an option says so.
_SLOWEST_WALK = 0.15  # m/s
_FASTEST_RUN = 12.0  # m/s
_LONGEST_STEP = 15.0  # s between one person's rows
_SHORTEST_WALK = 2.0  # m; those who cover less may be standing
_SMALLEST_FLOOR = 0.009  # m; as degrees of latitude, a kilometre
_TALLEST = 5  # times a person's range in y; a z that ranges further is no height


def to_si_units(
    tracks: dict[str, Array], table: Table, options: TrackOptions, is_seconds: bool
) -> dict[str, Array]:
    """Tracks of t, x, y, heading and speed, with the first three in seconds and metres."""
    seconds: float | None = 1.0
    if table.layout.clock == "frame":
        seconds = _frame_period(table, options, _typical_step(tracks))
    elif not is_seconds:
        seconds = _scale(table, "time", options.time_unit, SECONDS)
        if seconds is None and options.frame_rate is None:
            seconds = unix_unit(np.concatenate([track[:, 0] for track in tracks.values()]))
    x_unit, y_unit = (_scale(table, axis, options.length_unit, METRES) for axis in "xy")
    scale = np.array([seconds or 1.0, x_unit or y_unit or 1.0, y_unit or x_unit or 1.0, 1, 1])
    tracks = {person: track * scale for person, track in tracks.items()}

    if seconds is None and (doubt := _doubt_of_seconds(tracks)):
        if options.frame_rate is None:
            raise InputError(f"{doubt}; set --time-unit, or --frame-rate if time counts frames")
        for track in tracks.values():
            track[:, 0] /= options.frame_rate
    extent = np.ptp(np.concatenate([track[:, 1:3] for track in tracks.values()]), axis=0).max()
    if len(tracks) > 1 and 0 < extent < _SMALLEST_FLOOR and not (x_unit or y_unit):
        raise InputError(
            f"in metres, everyone would be within {1000 * extent:.1g} mm; "
            "if x and y are degrees, project them to metres"
        )
    if (speed := _walking_speed(tracks)) > _FASTEST_RUN:
        if not (x_unit or y_unit):
            raise InputError(f"in metres, people would move at {speed:.0f} m/s; set --length-unit")
        if seconds is None and options.frame_rate is None:
            raise InputError(f"in seconds, people would move at {speed:.0f} m/s; set --time-unit")
    return tracks


def check_assumed_order(table: Table, points: Array) -> None:
    """Four columns without a header are frame, id, x and y only if no other order fits as well."""
    ids = optional_numbers(table, "id")
    frames, places = points[:, 0], points[:, 1] + 1j * points[:, 2]
    if not np.isfinite(ids).all():
        return
    if (ids % 1).any():
        doubt = "the second does not hold whole ids"
    elif 2 * _stride(frames, ids, places) < _stride(ids, frames, places):
        doubt = "they fit id, frame, x, y better than frame, id, x, y"
    else:
        return
    raise InputError(f"its 4 columns have no header, and {doubt}; {MAPPING_HINT}")


def check_height(tracks: dict[str, Array]) -> None:
    """Cameras and game engines have y upright, and the floor in x and z."""
    x, y, z = np.sum([np.ptp(track[:, [1, 2, 5]], axis=0) for track in tracks.values()], axis=0)
    if z > _TALLEST * y and z > x / _TALLEST:
        raise InputError(
            "people move in the column z and hardly in y, which may be their height; "
            "set --columns y=z, or --columns y=y to keep it"
        )


def _stride(ids: Array, times: Array, places: Array) -> float:
    """The typical distance between one id's rows; infinite if no id has two."""
    order = np.lexsort([times, ids])
    strides = abs(np.diff(places[order]))[np.diff(ids[order]) == 0]
    return float(np.median(strides)) if strides.size else math.inf


def _frame_period(table: Table, options: TrackOptions, step: float) -> float:
    if rate := table.frame_rate or options.frame_rate:
        return 1 / rate
    if table.layout.header or options.columns:
        raise InputError("it counts frames, not seconds; set --frame-rate (CITR: 29.97, inD: 25)")
    if options.time_unit is not None:
        return SECONDS[options.time_unit]
    if step not in (0, _ETH_FRAME_STEP):
        raise InputError(
            f"it has no header, and its first column steps by {step:g} where ETH/UCY frames step "
            f"by {_ETH_FRAME_STEP}; set --frame-rate, or --time-unit if it holds times"
        )
    return 1 / _ETH_FRAME_RATE


def _scale(table: Table, role: str, option: str | None, known: dict[str, float]) -> float | None:
    """SI units in one unit of the column, if its header or else an option says."""
    unit = table.units.get(role)
    if unit in known:
        return known[unit]
    if unit and not option:
        flag = "--time-unit" if role == "time" else "--length-unit"
        raise InputError(f"{role} is in {unit[:40]!r}; convert it, or set {flag} if it is known")
    return known[option] if option else None


def _doubt_of_seconds(tracks: dict[str, Array]) -> str:
    if (step := _typical_step(tracks)) > _LONGEST_STEP:
        return f"in seconds, a person's rows would be {step:g} s apart"
    if (speed := _walking_speed(tracks)) < _SLOWEST_WALK:
        return f"in seconds, people would walk at {speed:.2g} m/s"
    return ""


def _typical_step(tracks: dict[str, Array]) -> float:
    steps = np.concatenate([np.diff(track[:, 0]) for track in tracks.values()])
    return float(np.median(steps)) if steps.size else 0.0


def _walking_speed(tracks: dict[str, Array]) -> float:
    """A brisk speed among those who go somewhere; NaN if nobody does."""
    steps = [
        np.diff(track[:, :3], axis=0)
        for track in tracks.values()
        if np.ptp(track[:, 1:3], axis=0).max() > _SHORTEST_WALK
    ]
    if not steps:
        return math.nan
    dt, dx, dy = np.concatenate(steps).T
    speeds = np.hypot(dx, dy) / np.maximum(dt, 1e-12)
    return float(np.percentile(speeds[speeds > 0], 75))
