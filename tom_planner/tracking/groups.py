"""Who is with whom: pairs that talk, queues, and groups that stand or walk together."""

import numpy as np

from tom_planner._native import kernel
from tom_planner._native.grids import wall_between
from tom_planner.maps.floor import Floor
from tom_planner.tracking.tables import ESTIMATE, rows_of, width
from tom_planner.types import Array, RobotState

MAX_LINKS = 32
MOST_PEOPLE, FARTHEST = 48, 10.0  # of those nearest to the robot are looked at, within so many m
LEAST_AGE = 0.8  # s for which both must have been followed
STANDING_SPEED = 0.4  # m/s; a queue shuffles
SAME_PACE = 0.3  # m/s by which the velocities of two who walk together differ, over a second
# The most metres between two who stand, who walk, and whom the detector gives one group.
STANDING_APART, WALKING_APART, GROUP_APART = 2.2, 1.5, 4.0


def linked_pairs(estimates: Array, floor: Floor, robot: RobotState) -> Array:
    """[link, 2]: rows of the tracker's estimates, those nearest to the robot first."""
    pairs = np.empty((MAX_LINKS, 2), np.int32)
    return pairs[: _link_people(estimates, *floor.grid, robot.x, robot.y, pairs)]


@kernel(
    f"f8[n, {width(ESTIMATE)}]", "i1[rows, columns]", "f8[4]", "double", "double", "out i4[most, 2]"
)
def _link_people(table: Array, cells: Array, frame: Array, x: float, y: float, out: Array) -> int:
    people = rows_of(table, ESTIMATE)
    away = abs(people["position"] - complex(x, y))
    rows = np.argsort(away, kind="stable")
    rows = rows[((away < FARTHEST) & (people["is_confirmed"] > 0))[rows]][:MOST_PEOPLE]
    a, b = people[rows][:, None], people[rows]
    apart = abs(a["position"] - b["position"])
    stand = np.maximum(abs(a["usual"]), abs(b["usual"])) < STANDING_SPEED
    walk = abs(a["usual"] - b["usual"]) < SAME_PACE
    limit = np.select([stand, walk], [STANDING_APART, WALKING_APART], 0)
    limit *= np.minimum(a["age"], b["age"]) >= LEAST_AGE
    are_named = (a["group"] != 0) & (b["group"] != 0)
    limit = np.where(are_named, GROUP_APART * (a["group"] == b["group"]), limit)
    lengths = np.full(apart.shape, np.inf)
    for i, j in np.argwhere(np.triu(apart < limit, 1)):
        if not wall_between(cells, frame, b["position"][i], b["position"][j]):
            lengths[i, j] = lengths[j, i] = apart[i, j]
    # A link is left out if a third person joins its two by shorter ones.
    by_third = np.maximum(lengths[:, None], lengths).min(axis=2, initial=np.inf)
    pairs = rows[np.argwhere(np.triu((lengths < np.inf) & (lengths <= by_third)))][: len(out)]
    out[: len(pairs)] = pairs
    return len(pairs)
