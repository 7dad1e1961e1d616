"""Units in which a program's numbers suit a solver whose tolerances are absolute.

Every factor is a power of two, so scaling loses no digit. Numbers of a usual size are left alone.
"""

from math import ceil, floor, log2
from typing import NamedTuple

import numpy as np

from cpmopt.solvers.program import Floats, Ints, Matrix, Program

# Sizes between these are usual: far above a tolerance of 1e-7, and rounded far more finely.
SMALL = 2.0**-7
LARGE = 2.0**20
# No cost is raised beyond this for the sake of a small one.
MOST_RAISED = 2.0**26
# A cost below this share of the largest is lost in any sum with it.
NEGLIGIBLE = 2.0**-53


class Scaling(NamedTuple):
    """What the solver's unit of each column, and of each row, is in the program's own units."""

    columns: Floats
    rows: Floats

    @classmethod
    def none(cls, program: Program) -> "Scaling":
        return cls(np.ones(len(program.cost)), np.ones(len(program.row_lower)))

    def entries(self, matrix: Matrix) -> Floats:
        """The matrix's values as the solver gets them."""
        return matrix.values * self.columns[matrix.columns] / self.rows[matrix.rows]


def scaling_for(program: Program, matrix: Matrix) -> Scaling:
    """Units for the rows, then for the columns, and then for all quantities together."""
    sizes = np.abs(matrix.values)
    rows = _units(sizes, matrix.rows, len(program.row_lower))
    columns = 1 / _units(sizes / rows[matrix.rows], matrix.columns, len(program.cost))
    if program.whole.any():  # a whole number must stay one
        return Scaling(np.where(program.whole, 1, columns), rows)

    column_limits = np.array([program.lower, program.upper]) / columns
    row_limits = np.array([program.row_lower, program.row_upper]) / rows
    limits = sizes_of(np.append(column_limits, row_limits))
    [common] = _units(limits, np.zeros(len(limits), np.intp), 1)
    return Scaling(columns * common, rows * common)


def _units(sizes: Floats, groups: Ints, count: int) -> Floats:
    """For each group whose sizes are all small or all large, the unit that brings them to 1."""
    if not len(sizes) or (sizes.min() >= SMALL and sizes.max() <= LARGE):
        return np.ones(count)

    least = np.full(count, np.inf)
    most = np.zeros(count)
    np.minimum.at(least, groups, sizes)
    np.maximum.at(most, groups, sizes)

    units = np.ones(count)
    all_small = (most > 0) & (most < SMALL)
    all_large = (most > 0) & (least > LARGE)
    units[all_small] = most[all_small]
    units[all_large] = least[all_large]
    powers: Floats = np.exp2(np.floor(np.log2(units)))
    return powers


def cost_unit(cost: Floats, *, integer: bool = False) -> float:
    """A unit in which the least cost still counts, and the largest is usual if that allows."""
    sizes = sizes_of(cost)
    if not len(sizes):
        return 1

    most = sizes.max()
    least = sizes[sizes > NEGLIGIBLE * most].min()
    if least < SMALL:
        return min(1.0, 2.0 ** floor(log2(max(least, most / MOST_RAISED))))
    if most > LARGE:
        if integer:  # no prices check a MIP, whose optimum may consist of its least costs alone
            least = max(SMALL, sizes.min())
        return 2.0 ** min(ceil(log2(most / LARGE)), floor(log2(least / SMALL)))
    return 1


def sizes_of(values: Floats) -> Floats:
    """The sizes of the values that are neither zero nor infinite."""
    sizes: Floats = np.abs(values[np.isfinite(values) & (values != 0)])
    return sizes
