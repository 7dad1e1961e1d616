"""A solver's quantities, checked against the limits before they are shown."""

from typing import NamedTuple

import numpy as np

from cpmopt.solvers.program import Floats, Matrix, Outcome, Program
from cpmopt.support.errors import RecheckError

# By how much a row may miss its limit, relative to the size of its terms. It is HiGHS's own
# tolerance for a whole number, which the rounding of a quantity may use up.
ROW_TOLERANCE = 1e-6


class Solution(NamedTuple):
    """By process, and then by row. Whole quantities have no prices."""

    quantities: Floats
    reduced_costs: Floats | None
    totals: Floats
    inflows: Floats  # the sum of a row's positive terms: for a balance, what passes through
    duals: Floats | None


def rechecked(program: Program, matrix: Matrix, outcome: Outcome) -> Solution:
    """The solution, with whole quantities rounded. Raises RecheckError if it breaks a row."""
    assert outcome.values is not None
    quantities = np.where(program.whole, outcome.values.round(), outcome.values)
    terms = matrix.values * quantities[matrix.columns]

    def by_row(entries: Floats) -> Floats:
        return np.bincount(matrix.rows, entries, len(program.row_lower)).astype(float)

    totals = by_row(terms)
    slack = ROW_TOLERANCE * (1 + by_row(np.abs(terms)))
    is_broken = (totals < program.row_lower - slack) | (totals > program.row_upper + slack)
    if is_broken.any():
        raise RecheckError("the solver's quantities break a limit")
    return Solution(quantities, outcome.reduced_costs, totals, by_row(terms.clip(0)), outcome.duals)
