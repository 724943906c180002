"""A lane: the lattice on which one player moves, laid along that player's own route."""

from dataclasses import dataclass

import numpy as np

from tom_planner import _native
from tom_planner.maps.floor import Floor
from tom_planner.plane import as_xy, unit
from tom_planner.types import Array

DISCOUNT = 0.98
FULL_PACE = 2  # rows in one step at full speed
PACES = {"on": FULL_PACE, "slow": 1, "wait": 0, "back": -1}
SIDES = {"": 0, " left": 1, " right": -1}
ACTIONS = tuple(pace + side for pace in PACES for side in SIDES)
ACTION_ROWS = np.repeat(list(PACES.values()), len(SIDES))
ACTION_COLUMNS = np.tile(list(SIDES.values()), len(PACES))

_NUDGES = np.array([0.0, 0.17, -0.17, 0.33, -0.33, 0.5, -0.5])  # of a column's width


@dataclass(frozen=True)
class Lane:
    """Cells are numbered row by row. The last row is the exit: whoever is there has left."""

    centre: Array  # [row]
    normal: Array  # [row], to the left
    row_length: float
    column_width: float
    points: Array  # [row, column]
    successor: Array  # [action, cell]; -1 where the action is impossible
    regret: Array  # [action, cell]: what the action costs beyond the best way when alone

    @property
    def rows(self) -> int:
        return int(self.points.shape[0])

    @property
    def columns(self) -> int:
        return int(self.points.shape[1])

    def locate(self, points: Array) -> tuple[Array, Array]:
        """The fractional row and the offset in metres of each point."""
        nearest = np.abs(points[..., None] - self.centre).argmin(axis=-1)
        local = (points - self.centre[nearest]) * self.normal[nearest].conj()
        return nearest - local.imag / self.row_length, local.real

    def locate_one(self, point: complex) -> tuple[float, float]:
        """As `locate`, and far quicker for one point."""
        nearest = int(np.abs(self.centre - point).argmin())
        local = complex((point - self.centre[nearest]) / self.normal[nearest])
        return nearest - local.imag / self.row_length, local.real

    def cell_at(self, point: complex) -> int:
        """The nearest cell."""
        row, offset = self.locate_one(point)
        column = min(
            max(round(offset / self.column_width) + self.columns // 2, 0), self.columns - 1
        )
        return min(max(round(row), 0), self.rows - 1) * self.columns + column

    def read(self, tables: Array, points: Array) -> Array:
        """Interpolate `tables` [level, cell] at `points` [sample]."""
        library = _native.library()
        if library is None:
            cells, weights = self.corners(*self.locate(points))
            return (tables[:, cells] * weights).sum(axis=1)
        # NumPy 1 widens float32 scalars, so tables that were weighted by some arrive as doubles.
        tables = np.ascontiguousarray(tables, np.float32)
        values = np.empty((len(tables), len(points)), np.float32)
        spacing = np.array([self.row_length, self.column_width])
        arrays = _native.addresses(spacing, self.centre, self.normal, points, tables, values)
        library.read_lane_tables(*values.shape, self.rows, self.columns, *arrays)
        return values

    def corners(self, rows: Array, offsets: Array) -> tuple[Array, Array]:
        """The four cells round each place and their bilinear weights, each [4, ...]."""
        rows = np.minimum(np.maximum(rows, 0), self.rows - 1.001)
        columns = offsets / self.column_width + self.columns // 2
        columns = np.minimum(np.maximum(columns, 0), self.columns - 1.001)
        row, column = rows.astype(np.intp), columns.astype(np.intp)
        up, left = (rows - row).astype(np.float32), (columns - column).astype(np.float32)
        first = row * self.columns + column
        cells = np.array([first, first + 1, first + self.columns, first + self.columns + 1])
        down, right = 1 - up, 1 - left
        return cells, np.array([down * right, down * left, up * right, up * left])


def lay_lane(
    floor: Floor,
    centre: Array,
    *,
    radius: float,
    columns: int,
    column_width: float,
    action_costs: Array,
    standing: bool = False,
) -> Lane:
    """Lay a lattice along evenly spaced points. An infinite cost forbids an action.

    A standing player never leaves the first row, but may step aside.
    """
    normal = 1j * unit(np.gradient(centre))
    offsets, home = _fit_between_walls(floor, centre, normal, radius, columns, column_width)
    successor = _successors(home, np.isfinite(action_costs), standing)
    costs = np.where(successor >= 0, action_costs[:, None], np.inf)
    costs[:, -columns:] = np.where(np.arange(len(costs)) == 0, 0.0, np.inf)[:, None]
    successor[np.isinf(costs)] = -1
    return Lane(
        centre=np.ascontiguousarray(centre, complex),
        normal=normal.astype(complex),
        row_length=max(float(np.abs(np.diff(centre)).max()), 1e-3),
        column_width=column_width,
        points=centre[:, None] + normal[:, None] * offsets,
        successor=successor.astype(np.int32),
        regret=_regret(successor, costs).astype(np.float32),
    )


def _fit_between_walls(
    floor: Floor, centre: Array, normal: Array, radius: float, columns: int, width: float
) -> tuple[Array, Array]:
    """Each cell's offset, and the column that stands in for it.

    A cell that just touches a wall is nudged clear, so that the lattice loses no narrow gap. One
    inside a wall becomes a twin of the next free cell inwards, so that interpolation is sound.
    """
    middle, column = columns // 2, np.arange(columns)
    tried = (column[:, None] - middle + _NUDGES) * width
    places = centre[:, None, None] + normal[:, None, None] * tried
    fits = floor.clearance(as_xy(places), 2 * radius) >= radius
    offsets = tried[column, fits.argmax(axis=2)]
    free = np.asarray(fits.any(axis=2))
    free[:, middle] = True
    home = np.where(free, column, middle)
    home[:, middle:] = np.maximum.accumulate(home[:, middle:], axis=1)
    home[:, middle::-1] = np.minimum.accumulate(home[:, middle::-1], axis=1)
    return np.take_along_axis(offsets, home, axis=1), home


def _successors(home: Array, allowed: Array, standing: bool) -> Array:
    rows, columns = home.shape
    free = np.zeros((rows + 1, columns + 1), bool)  # index -1 and one past the end are walls
    free[:rows, :columns] = home == np.arange(columns)
    row = np.arange(rows)[:, None]
    pace = ACTION_ROWS[: len(allowed), None, None] * (not standing)
    to_row = np.minimum(row + pace, rows - 1)
    to_column = home + ACTION_COLUMNS[: len(allowed), None, None]
    via_row = np.minimum(row + np.sign(pace), rows - 1)
    possible = free[to_row, to_column] & (free[via_row, home] | free[via_row, to_column])
    possible &= allowed[:, None, None]
    return np.where(possible, to_row * columns + to_column, -1).reshape(len(allowed), -1)


def _regret(successor: Array, costs: Array) -> Array:
    """Costs shaped by the value of being alone, so that a game's value is all interaction."""
    alone = np.zeros(successor.shape[1])
    for _ in range(60):
        options = costs + DISCOUNT * alone[successor]
        best = options.min(axis=0)
        if np.array_equal(best, alone):
            break
        alone = best
    return np.where(successor >= 0, options - best, 0.0)
