"""Choosing among the optima of a program by a second cost."""

import numpy as np

from cpmopt.solvers.highs import DUAL_TOLERANCE, Highs
from cpmopt.solvers.program import Floats, Outcome
from cpmopt.solvers.proofs import rounding_in_prices
from cpmopt.support.time_budget import TimeBudget

# By how much a tie may cost more than the optimum, so that rounding does not cut the optimum off.
TIE_SLACK = 1e-6
RELATIVE_TIE_SLACK = 1e-15


def break_ties(
    solver: Highs, best: Outcome, second: Floats, time_budget: TimeBudget, nodes: int
) -> Floats:
    """Among the solutions as good as an optimal one, one that is least by a second cost."""
    assert best.values is not None
    program = solver.program
    lower, upper = solver.lower.copy(), solver.upper.copy()
    row_count = len(program.row_lower)

    if best.reduced_costs is None or best.duals is None:
        _cap_cost(solver, best.values)
    else:
        _hold_priced_bounds(solver, best.values, best.reduced_costs, best.duals)
    solver.set_costs(second)
    whole = np.flatnonzero(program.whole)
    try:
        tied = solver.solve(time_budget, (whole, best.values[whole].round()), nodes=nodes)
    except ArithmeticError:  # the optimum stands without a tie
        tied = best

    # Leave the solver with the program that it had.
    if solver.highs.getNumRow() > row_count:
        solver.highs.deleteRows(1, np.array([row_count], np.int32))
    solver.bound_rows(np.arange(row_count), program.row_lower, program.row_upper)
    solver.bound(np.arange(len(lower)), lower, upper)
    solver.set_costs(program.cost)
    return best.values if tied.values is None else tied.values


def _cap_cost(solver: Highs, values: Floats) -> None:
    """Add a row that allows no solution dearer than this one."""
    cost = solver.cost
    used = np.flatnonzero(cost).astype(np.int32)
    terms = cost * values / solver.scaling.columns
    slack = TIE_SLACK / max(1, solver.cost_unit) + RELATIVE_TIE_SLACK * np.abs(terms).sum()
    most = terms.sum() + slack
    solver.highs.addRow(-np.inf, most, len(used), used, cost[used])


def _hold_priced_bounds(
    solver: Highs, values: Floats, reduced_costs: Floats, duals: Floats
) -> None:
    """Keep tight each bound with a price. By complementary slackness, only optima are left."""
    program = solver.program
    zero = max(DUAL_TOLERANCE, rounding_in_prices(solver.cost)) * solver.cost_unit
    reduced_costs = reduced_costs * solver.scaling.columns
    duals = duals * solver.scaling.rows

    held = np.flatnonzero(np.abs(reduced_costs) > zero)
    solver.bound(held, values[held], values[held])

    tight_lower = np.where(duals < -zero, program.row_upper, program.row_lower)
    tight_upper = np.where(duals > zero, program.row_lower, program.row_upper)
    solver.bound_rows(np.arange(len(program.row_lower)), tight_lower, tight_upper)
