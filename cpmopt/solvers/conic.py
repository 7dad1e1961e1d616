"""Convex quadratic and cone programs, by Clarabel."""

from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from cpmopt.solvers.program import Floats, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# Clarabel's own 1e-8 loses the sixth digit on large networks.
TOLERANCE = 1e-9
# Where it stalls short of that, this is still a proof to six digits.
STALLED_TOLERANCE = 1e-7
# More than Clarabel's own 200, so that the time limit is what ends a slow solve.
MOST_ITERATIONS = 500

_CONE_ROWS = 3  # of the cone that stands for one product
_STOPPED = ("MaxTime", "CallbackTerminated")


class _Constraints(NamedTuple):
    """Clarabel's form: limits - matrix·x lies in the cones, which take the rows in turn."""

    matrix: sparse.csc_matrix
    limits: Floats
    cones: list[Any]


def solve_conic(program: Program, time_budget: TimeBudget, *, careful: bool = False) -> Outcome:
    """Solve a program without regard to whole columns.

    A quick solve that fails is done again `careful`ly, with iterative refinement.
    """
    if not time_budget.left:
        return Outcome("timeout")

    scale = _cost_scale(program)
    hessian = sparse.csc_matrix(sparse.diags_array(2 * program.curvature / scale))
    matrix, limits, cones = _constraints(program)
    settings = _settings(time_budget, careful)
    solver = clarabel.DefaultSolver(hessian, program.cost / scale, matrix, limits, cones, settings)
    solver.set_termination_callback(lambda _: not time_budget.left)
    solution = solver.solve()

    if not careful and str(solution.status) not in ("Solved", *_STOPPED):
        return solve_conic(program, time_budget, careful=True)
    return _outcome(solution, scale, program.offset)


def _outcome(solution: Any, scale: float, offset: float) -> Outcome:
    status = str(solution.status)
    if status == "PrimalInfeasible":
        return Outcome("infeasible")
    if status in _STOPPED:
        return Outcome("timeout")

    values = np.array(solution.x)
    objective = scale * solution.obj_val + offset
    if status in ("Solved", "AlmostSolved"):
        return Outcome("optimal", values, objective, bound=scale * solution.obj_val_dual + offset)
    if np.isfinite(values).all():  # the last iterate, which proves no bound
        return Outcome("feasible", values, objective)
    return Outcome("timeout")


def _cost_scale(program: Program) -> float:
    """The typical cost. Costs near 1 suit the solver's tolerances, whatever the currency."""
    sizes = np.abs(np.concatenate([program.cost, program.curvature]))
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 1


def _constraints(program: Program) -> _Constraints:
    """The equations, then the inequalities, then the products. A column's bounds become rows."""
    width = len(program.cost)
    rows, columns, values = program.matrix()
    own_rows = sparse.csr_array((values, (rows, columns)), shape=(len(program.row_lower), width))
    linear = sparse.vstack([sparse.eye_array(width), own_rows], format="csr")

    lower = np.concatenate([program.lower, program.row_lower])
    upper = np.concatenate([program.upper, program.row_upper])
    equal = np.flatnonzero(lower == upper)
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
