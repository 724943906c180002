"""The sampler's kernels: add the last step's best plans to this step's draws, and keep the next."""

from typing import NamedTuple

import numpy as np

from tom_planner._native import kernel
from tom_planner.control.course import FIELDS
from tom_planner.types import Array

# What describes a tail. Times count in steps, and places along the course in steps at top speed.
LANE, NEXT_LANE, CHANGES, REJOINS, LINE, PACE, RESUMES = range(7)
TRAITS = 7
CHANNELS, WAY = 8, 3  # of a plan, and the one at which a tail's lanes and places begin

_PLAN = "f4[steps, 8, tails]"
_COURSE = f"f4[{FIELDS}, points]", "f8(4)"


class Ruler(NamedTuple):
    """How a tail's places lie on a course. The kernels read the fields in this order."""

    origin: complex
    stride: float  # m in a step at top speed
    spacing: float  # m between the course's points


@kernel(
    *("f4[8, trunks]", "f4[3, trunks]", "f4(2)", "f4[7, tails]", "f4[kept, tails]", "f4[tails]"),
    *(_PLAN, _PLAN, "f4[2, 7]", *_COURSE, "f4(2)", "c16[2, kept]", "out f4[7, kept]"),
    *("out f4[8, trunks]", "out f4[7, tails]", f"out {_PLAN}"),
)
def grow_tree(
    drawn_trunks: Array,
    trunk_shares: Array,
    last_trunk: tuple[float, float],
    drawn_tails: Array,
    tail_shares: Array,
    from_own_lane: Array,
    plain: Array,
    uncarried: Array,
    bounds: Array,
    table: Array,
    ruler: Ruler,
    elapsed: tuple[float, float],
    lanes: Array,
    kept: Array,
    trunks: Array,
    tails: Array,
    base: Array,
) -> None:
    """`bounds` is the least and most of each trait, and `elapsed` the steps driven and waited.

    `lanes` is where on the floor each of the `kept` tails left each lane, or NaN at first.
    """
    kept[CHANGES:PACE] -= elapsed[0]
    kept[RESUMES] -= elapsed[1]
    points, tangents = _marks(kept, table, ruler)  # the course may have moved, and they have not
    np.copyto(kept[:CHANGES], ((lanes - points) / tangents).imag, where=lanes == lanes)
    x, y, along_x, along_y = table[:4, 0]
    tails[:] = drawn_tails + kept @ tail_shares
    tails[:CHANGES] += (x * along_y - y * along_x) * from_own_lane
    tails[:] = np.clip(tails, *bounds[..., None])
    ways = tails[:PACE].copy()
    ways[CHANGES:] *= ruler.stride
    base[:] = plain
    base[:, WAY:] = ways
    base[:, 0] += (tails[PACE] - 1) * np.clip(tails[RESUMES] - np.arange(len(base))[:, None], 0, 1)
    base *= uncarried

    best, (repeats, steers, paces) = tail_shares[0].argmax(), trunk_shares
    trunks[:] = drawn_trunks
    trunks[:2] += np.outer(last_trunk, repeats)
    trunks[WAY : WAY + LINE] = np.outer(ways[:LINE, best], steers)
    trunks[WAY + LINE] = ways[LINE, best] * paces
    trunks[0] += (tails[PACE, best] - 1) * np.clip(tails[RESUMES, best], 0, 1) * paces
    trunks[0] = np.clip(trunks[0], *bounds[:, PACE])


@kernel("f4[7, tails]", "i8(kept)", *_COURSE, "out f4[7, kept]", "out c16[2, kept]")
def keep_tails(
    tails: Array, chosen: list[int], table: Array, ruler: Ruler, kept: Array, lanes: Array
) -> None:
    kept[:] = tails[:, chosen]
    points, tangents = _marks(kept, table, ruler)
    lanes[:] = points + 1j * tangents * kept[:CHANGES]


def _marks(kept: Array, table: Array, ruler: Ruler) -> tuple[Array, Array]:
    """The course's points and tangents where the kept tails leave their lanes."""
    index = (kept[CHANGES:LINE] * np.float32(ruler.stride / ruler.spacing)).astype(int)
    rows = table[:4].take(index, axis=1, mode="clip").astype(float)
    points, tangents = rows[::2] + 1j * rows[1::2]
    return points + ruler.origin, tangents + 1e-9
