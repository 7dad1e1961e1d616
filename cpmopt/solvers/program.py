"""A mathematical program, built a block at a time, and what a solver makes of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpmopt.results.plans import Status

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Array = NDArray[Any]


@dataclass(frozen=True)
class Outcome:
    """What a solver found.

    `values` is None without a solution. `bound` is true even when the search stopped early. Only
    the optimum of a linear program has prices: `reduced_costs` by column, and `duals` by row.
    """

    status: Status
    values: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf
    reduced_costs: Floats | None = None
    duals: Floats | None = None


class Block(NamedTuple):
    """Columns or rows that were added together."""

    name: str
    size: int


class Matrix(NamedTuple):
    """The entries of a sparse matrix."""

    rows: Ints
    columns: Ints
    values: Floats


def columns_of(rows: Iterable[Iterable[float]], width: int) -> Floats:
    """An array for each field of some records. np.array is much slower with named tuples."""
    return np.fromiter(chain.from_iterable(rows), float).reshape(-1, width).T


def _floats() -> Floats:
    return np.zeros(0)


@dataclass
class Program:
    """Minimise offset + cost·x + curvature·x² within bounds on the columns and on the rows."""

    offset: float = 0
    cost: Floats = field(default_factory=_floats)
    curvature: Floats = field(default_factory=_floats)
    lower: Floats = field(default_factory=_floats)
    upper: Floats = field(default_factory=_floats)
    whole: Array = field(default_factory=lambda: np.zeros(0, bool))
    row_lower: Floats = field(default_factory=_floats)
    row_upper: Floats = field(default_factory=_floats)
    # Columns a and b, a constant and a typical b, for a·b ≥ constant.
    products: list[tuple[Ints, Ints, Floats, Floats]] = field(default_factory=list)
    column_blocks: list[Block] = field(default_factory=list)
    row_blocks: list[Block] = field(default_factory=list)
    _entries: list[tuple[Array, ...]] = field(default_factory=list)

    @property
    def linear(self) -> bool:
        return not self.products and not self.curvature.any()

    def add_columns(
        self,
        name: str,
        count: int,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0,
        *,
        whole: ArrayLike = False,
    ) -> Ints:
        """Add a block of columns, and return their numbers. One value may stand for them all."""
        first = len(self.cost)
        self.cost = _grown(self.cost, cost, count)
        self.curvature = _grown(self.curvature, 0, count)
        self.lower = _grown(self.lower, lower, count)
        self.upper = _grown(self.upper, upper, count)
        self.whole = _grown(self.whole, whole, count)
        self.column_blocks.append(Block(name, count))
        return np.arange(first, first + count)

    def add_rows(self, name: str, count: int, lower: ArrayLike, upper: ArrayLike = np.inf) -> Ints:
        """Add a block of empty rows, and return their numbers."""
        first = len(self.row_lower)
        self.row_lower = _grown(self.row_lower, lower, count)
        self.row_upper = _grown(self.row_upper, upper, count)
        self.row_blocks.append(Block(name, count))
        return np.arange(first, first + count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to entries of the matrix. The three arguments are broadcast together."""
        entries = np.broadcast_arrays(rows, columns, values)
        self._entries.append(tuple(map(np.ravel, entries)))

    def matrix(self) -> Matrix:
        """The entries sorted by row, without repeats or zeros."""
        if not self._entries:
            return Matrix(np.zeros(0, np.intp), np.zeros(0, np.intp), _floats())

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        width = len(self.cost)
        cell_of_entry = rows.astype(np.intp) * width + columns.astype(np.intp)
        cells, groups = np.unique(cell_of_entry, return_inverse=True)
        sums = np.bincount(groups, values, len(cells)).astype(float)

        nonzero = sums != 0
        cells = cells[nonzero]
        return Matrix(cells // width, cells % width, sums[nonzero])


def _grown(array: Array, values: ArrayLike, count: int) -> Array:
    return np.concatenate([array, np.broadcast_to(np.asarray(values, array.dtype), count)])
