"""What a search works out for each tile of its terrain: the kernels of terrain.cpp."""

from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.grids import TILE
from tom_planner._native.march import UNIT_COST
from tom_planner.plane import as_complex
from tom_planner.types import Array


class Toll(NamedTuple):
    """What a metre costs more where a disc has little room to spare."""

    spare: float  # m from which it is due
    extra: float  # with none to spare


@kernel("f8[discs, 3]", "f8[n, 2]", "out f8[n]")
def clear_of_discs(discs: Array, places: Array, clearance: Array) -> None:
    """From each place to the nearest edge of the discs, which are x, y and radius."""
    away = abs(as_complex(places) - as_complex(discs)[:, None]) - discs[:, 2:]
    clearance[:] = away.min(axis=0, initial=np.inf)


@kernel("f4[n]", "f4[grounds]", "double", "double", "f4(tolls, 2)", "out u1[n]")
def price_nodes(
    clearance: Array, ground: Array, radius: float, least: float, tolls: list[Toll], costs: Array
) -> None:
    """`ground` is the cost of each node, or one for all. Below the `least` clearance it is shut."""
    cost = ground
    for spare, extra in np.array(tolls, np.float32):
        cost = cost + extra * (np.maximum(np.float32(radius) + spare - clearance, 0) / spare) ** 2
    is_open = (clearance >= np.float32(least)) & (ground > 0)
    costs[:] = np.minimum(cost * UNIT_COST + 0.5, 255) * is_open


@kernel("i4[n]", "i4[n]", "int", "b1[rows, columns]", "out b1[rows, columns]")
def tiles_near(rows: Array, columns: Array, reach: int, known: Array, wanted: Array) -> int:
    """Mark the tiles that are not known, within `reach` of these nodes, and count them."""
    offsets = np.append(np.arange(-reach, reach, TILE), reach)[:, None]
    rows, columns = (
        np.minimum(np.maximum(axis + offsets, 0) // TILE, count - 1)
        for axis, count in zip((rows, columns), known.shape, strict=True)
    )
    wanted[:] = False
    wanted[rows[:, None], columns] = True
    wanted &= ~known
    return int(wanted.sum())
