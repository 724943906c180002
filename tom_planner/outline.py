"""The `footprint` parameter: Nav2's string of corners, read and checked."""

import re
from functools import lru_cache

import numpy as np

from tom_planner.errors import InputError
from tom_planner.types import Array

MAX_CORNERS = 64
MAX_REACH = 3.0  # m from the base's origin
LEAST_AREA = 0.001  # m²

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_CORNER = rf"\[\s*({_NUMBER})\s*,\s*({_NUMBER})\s*\]"
_LIST = re.compile(rf"\[\s*{_CORNER}(?:\s*,\s*{_CORNER})*\s*\]")


@lru_cache(maxsize=32)
def parse_outline(text: str) -> Array:
    """The corners as complex numbers, anticlockwise. An empty text or list has none."""
    if not re.sub(r"^\[\s*\]$", "", text.strip()):
        return np.empty(0, complex)
    shown = " ".join(text[:80].split())
    if not _LIST.fullmatch(text.strip()):
        raise InputError(f"footprint must be a list of corners, [[x, y], …], not {shown!r}")
    corners = np.array([complex(float(x), float(y)) for x, y in re.findall(_CORNER, text)])
    corners = corners[corners != np.roll(corners, -1)]
    if problem := _problem(corners):
        raise InputError(f"footprint {shown} {problem}")
    corners = corners if _signed_area(corners) > 0 else corners[::-1].copy()
    corners.flags.writeable = False
    return corners


def _problem(corners: Array) -> str:
    if not 3 <= len(corners) <= MAX_CORNERS:
        return f"must have from 3 to {MAX_CORNERS} different corners"
    if np.abs(corners).max() > MAX_REACH:
        return f"reaches more than {MAX_REACH:g} m from the base: is it in metres?"
    if _crosses_itself(corners):
        return "crosses itself: list the corners in their order round the robot"
    return "encloses no area" if abs(_signed_area(corners)) < LEAST_AREA else ""


def _signed_area(corners: Array) -> float:
    return float((corners.conj() * np.roll(corners, -1)).imag.sum() / 2)


def _crosses_itself(corners: Array) -> bool:
    edges = np.roll(corners, -1) - corners
    sides = (edges.conj()[:, None] * (corners - corners[:, None])).imag
    straddles = sides * np.roll(sides, -1, axis=1) < -1e-12
    return bool((straddles & straddles.T).any())
