"""Whole-number models whose optimum consists of costs that are tiny beside the largest."""

import numpy as np
import pytest

from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Program
from cpmopt.support.time_budget import TimeBudget


def maximised(values, rows, limits, upper=np.inf):
    program = Program()
    columns = program.add_columns("x", len(values), 0, upper, -np.array(values), whole=True)
    added = program.add_rows("limit", len(rows), -np.inf, limits)
    program.put(added[:, None], columns, rows)
    return Highs(program).solve(TimeBudget(30))


def test_a_huge_value_that_cannot_be_had_hides_no_ordinary_one():
    # x + 7y <= 5 leaves y = 0 and x = 5.
    outcome = maximised([0.05, 1e15], [[1, 7]], [5])
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(-0.25))


@pytest.mark.parametrize("upper", [5, np.inf])
@pytest.mark.parametrize(
    ("values", "rows", "limits", "best"),
    [
        # y = 2 fills the first row.
        ([-1e9, 3e-8, 2e-8], [[5e12, 4e12, 3e12], [7e-8, 1e-8, 3e-8]], [8e12, 1.5e-7], 6e-8),
        # The second row leaves y = 0 and z <= 1, so x + z is at most 3.
        ([6e-8, 3e12, 6e-8], [[7, 7, 4], [0, 7, 5]], [23, 5], 18e-8),
    ],
)
def test_the_bound_allows_for_values_that_the_solver_overlooks(values, rows, limits, best, upper):
    outcome = maximised(values, rows, limits, upper)
    assert -outcome.bound >= best * (1 - 1e-9)
    assert outcome.status == "feasible" or -outcome.objective == pytest.approx(best, abs=0)


def test_faint_values_that_cannot_matter_leave_the_proof():
    outcome = maximised([1e-8, 1e12], [[1, 1]], [3])
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(-3e12))
