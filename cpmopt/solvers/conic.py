"""Convex quadratic and cone programs, by Clarabel."""

from dataclasses import replace
from math import fsum
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from cpmopt.solvers.program import Array, Floats, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# Clarabel's own 1e-8 loses the sixth digit on large networks.
TOLERANCE = 1e-9
# Where it stalls short of that, this is still a proof to six digits.
STALLED_TOLERANCE = 1e-7
# More than Clarabel's own 200, so that the time limit is what ends a slow solve.
MOST_ITERATIONS = 500

# An optimum is exact enough if its error is below this share of the cost that was chosen.
EXACT_ENOUGH = 1e-7
# Otherwise it is sought again, with no unit of a column priced above this many times that cost.
PROHIBITIVE = 1e3
MOST_RESCALINGS = 3
# A column with a prohibitive price is at its cheapest bound if it is this near.
AT_REST = 1e-7

_CONE_ROWS = 3  # of the cone that stands for one product
_STOPPED = ("MaxTime", "CallbackTerminated")


class _Constraints(NamedTuple):
    """Clarabel's form: limits - matrix·x lies in the cones, which take the rows in turn."""

    matrix: sparse.csc_matrix
    limits: Floats
    cones: list[Any]


class _Costs(NamedTuple):
    """An objective in which each column is counted from its cheapest bound."""

    linear: Floats
    curvature: Floats
    scale: float  # Costs near 1 suit the solver's tolerances, whatever the currency.


def solve_conic(program: Program, time_budget: TimeBudget) -> Outcome:
    """Solve a program without regard to whole columns.

    The solver's error grows with the dearest price. Where that drowns the optimum, prices are
    capped and it is sought again. Lower prices leave the bound true.
    """
    if _has_crossed_limits(program):
        return Outcome("infeasible")

    rest = _cheapest_bounds(program)
    constraints = _constraints(program)
    constraints = constraints._replace(limits=constraints.limits - constraints.matrix @ rest)
    sizes = np.abs(np.concatenate([program.cost, program.curvature]))
    sizes = sizes[sizes > 0] if sizes.any() else np.ones(1)

    costs = _Costs(program.cost, program.curvature, float(np.median(sizes)))
    outcome = _solve(costs, constraints, time_budget)
    for _ in range(MOST_RESCALINGS):
        size = float(sizes.min())  # The dearest prices may also have made the solver fail.
        if outcome.status == "optimal":
            size = max(size, abs(outcome.objective))
            error = max(abs(outcome.objective - outcome.bound), TOLERANCE * costs.scale)
            if error <= EXACT_ENOUGH * size:
                break
        if sizes.max() <= PROHIBITIVE * sizes.min():
            break

        costs = _capped(program, PROHIBITIVE * size, size)
        again = _solve(costs, constraints, time_budget)
        if again.status != "optimal":
            break
        outcome = _at_own_prices(again, program, costs)

    if outcome.values is None:
        return outcome
    fixed = fixed_cost(program)
    return Outcome(
        outcome.status, outcome.values + rest, outcome.objective + fixed, outcome.bound + fixed
    )


def fixed_cost(program: Program) -> float:
    """The objective with each column at its cheapest bound. It must not widen a tolerance."""
    return fsum([program.offset, *(program.cost * _cheapest_bounds(program)).tolist()])


def _has_cheapest_bound(program: Program) -> Array:
    """For each column, whether its cost is linear and is least at a bound."""
    bounds = np.where(program.cost < 0, program.upper, program.lower)
    return np.asarray(np.isfinite(bounds) & (program.cost != 0) & (program.curvature == 0))


def _cheapest_bounds(program: Program) -> Floats:
    """The bound at which each column costs least, or 0 where there is none."""
    bounds = np.where(program.cost < 0, program.upper, program.lower)
    return np.where(_has_cheapest_bound(program), bounds, 0)


def _has_crossed_limits(program: Program) -> bool:
    columns = program.lower > program.upper + STALLED_TOLERANCE
    rows = program.row_lower > program.row_upper + STALLED_TOLERANCE
    return bool(columns.any() or rows.any())


def _capped(program: Program, most: float, scale: float) -> _Costs:
    """Costs that are nowhere above the program's own."""
    linear = np.where(_has_cheapest_bound(program), program.cost.clip(-most, most), program.cost)
    # A square yields a little at any price, so its cap must be far higher.
    curvature = program.curvature.clip(max=most / AT_REST)
    return _Costs(linear, curvature, scale)


def _at_own_prices(outcome: Outcome, program: Program, costs: _Costs) -> Outcome:
    """An optimum under capped costs, valued by the program's own."""
    assert outcome.values is not None
    is_at_rest = (costs.linear != program.cost) & (np.abs(outcome.values) < AT_REST)
    values = np.where(is_at_rest, 0, outcome.values)
    objective = float(program.cost @ values + program.curvature @ values**2)
    return replace(outcome, values=values, objective=objective)


def _solve(
    costs: _Costs, constraints: _Constraints, time_budget: TimeBudget, *, careful: bool = False
) -> Outcome:
    """Run the solver. A quick solve that fails is done again `careful`ly, with refinement."""
    if not time_budget.left:
        return Outcome("timeout")

    hessian = sparse.csc_matrix(sparse.diags_array(2 * costs.curvature / costs.scale))
    settings = _settings(time_budget, careful)
    solver = clarabel.DefaultSolver(hessian, costs.linear / costs.scale, *constraints, settings)
    solver.set_termination_callback(lambda _: not time_budget.left)
    solution = solver.solve()

    if not careful and str(solution.status) not in ("Solved", *_STOPPED):
        return _solve(costs, constraints, time_budget, careful=True)
    return _outcome(solution, costs, constraints)


def _outcome(solution: Any, costs: _Costs, constraints: _Constraints) -> Outcome:
    status = str(solution.status)
    if status == "PrimalInfeasible":
        return Outcome("infeasible")
    if status in _STOPPED:
        return Outcome("timeout")

    values = np.array(solution.x)
    objective = costs.scale * solution.obj_val
    if status in ("Solved", "AlmostSolved"):
        return Outcome("optimal", values, objective, _checked_bound(solution, costs, constraints))
    if np.isfinite(values).all():  # the last iterate, which proves no bound
        return Outcome("feasible", values, objective)
    return Outcome("timeout")


def _checked_bound(solution: Any, costs: _Costs, constraints: _Constraints) -> float:
    """The dual objective, less what it owes to prices that do not quite balance."""
    values = np.array(solution.x)
    prices = costs.scale * np.array(solution.z)
    imbalance = costs.linear + 2 * costs.curvature * values + constraints.matrix.T @ prices
    return float(costs.scale * solution.obj_val_dual + min(0, imbalance @ values))


def _constraints(program: Program) -> _Constraints:
    """The equations, then the inequalities, then the products. A column's bounds become rows."""
    width = len(program.cost)
    rows, columns, values = program.matrix()
    own_rows = sparse.csr_array((values, (rows, columns)), shape=(len(program.row_lower), width))
    linear = sparse.vstack([sparse.eye_array(width), own_rows], format="csr")

    lower = np.concatenate([program.lower, program.row_lower])
    upper = np.concatenate([program.upper, program.row_upper])
    equal = np.flatnonzero(lower >= upper)
    at_most = np.flatnonzero((lower < upper) & np.isfinite(upper))
    at_least = np.flatnonzero((lower < upper) & np.isfinite(lower))

    products, product_limits = _product_rows(program)
    matrix = sparse.vstack([linear[equal], linear[at_most], -linear[at_least], products])
    limits = np.concatenate([upper[equal], upper[at_most], -lower[at_least], product_limits])
    cones = [
        clarabel.ZeroConeT(len(equal)),
        clarabel.NonnegativeConeT(len(at_most) + len(at_least)),
    ]
    cones += [clarabel.SecondOrderConeT(_CONE_ROWS)] * (len(product_limits) // _CONE_ROWS)
    return _Constraints(sparse.csc_matrix(matrix), limits, cones)


def _product_rows(program: Program) -> tuple[sparse.csr_array, Floats]:
    """The rows and the limits of a cone for each product.

    With its columns scaled to u and v, both near 1, u·v ≥ 1 is the cone ‖(u - v, 2)‖ ≤ u + v.
    """
    width = len(program.cost)
    if not program.products:
        return sparse.csr_array((0, width)), np.zeros(0)

    first, second, constant, typical = map(np.concatenate, zip(*program.products, strict=True))
    count = len(first)
    to_u = typical / constant
    to_v = 1 / typical

    sum_rows = _CONE_ROWS * np.arange(count)
    difference_rows = sum_rows + 1
    rows = np.concatenate([sum_rows, sum_rows, difference_rows, difference_rows])
    columns = np.concatenate([first, second, first, second])
    values = np.concatenate([-to_u, -to_v, -to_u, to_v])
    matrix = sparse.csr_array((values, (rows, columns)), shape=(_CONE_ROWS * count, width))
    return matrix, np.tile([0.0, 0, 2], count)


def _settings(time_budget: TimeBudget, careful: bool) -> object:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # several times faster than the default on networks
    settings.iterative_refinement_enable = careful  # a quarter of the time, and seldom needed
    settings.max_iter = MOST_ITERATIONS
    settings.time_limit = time_budget.left

    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = STALLED_TOLERANCE
    settings.reduced_tol_feas = STALLED_TOLERANCE
    return settings
