"""Convex quadratic and cone programs, by Clarabel."""

import clarabel
import numpy as np
from scipy import sparse

from cpmopt.solvers.program import Floats, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# Clarabel's own 1e-8 loses the sixth digit on large networks.
TOLERANCE = 1e-9
# Where it stalls short of that, this is still a proof to six digits.
ENOUGH = 1e-7


def solve_conic(program: Program, time_budget: TimeBudget, *, careful: bool = False) -> Outcome:
    if not time_budget.left:
        return Outcome("timeout")
    size = len(program.cost)
    rows, columns, values = program.matrix()
    matrix = sparse.csr_array((values, (rows, columns)), shape=(len(program.row_lower), size))
    stacked = sparse.vstack([sparse.eye_array(size), matrix], format="csr")
    lower = np.concatenate([program.lower, program.row_lower])
    upper = np.concatenate([program.upper, program.row_upper])
    equal = np.flatnonzero(lower == upper)
    above = np.flatnonzero((lower < upper) & np.isfinite(upper))
    below = np.flatnonzero((lower < upper) & np.isfinite(lower))
    cones, limits = _cones(program)
    scale = _scale(program)
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.diags_array(2 * program.curvature / scale)),
        program.cost / scale,
        sparse.csc_matrix(sparse.vstack([stacked[equal], stacked[above], -stacked[below], cones])),
        np.concatenate([upper[equal], upper[above], -lower[below], limits]),
        [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(above) + len(below))]
        + [clarabel.SecondOrderConeT(3)] * (len(limits) // 3),
        _settings(time_budget, careful),
    )
    solver.set_termination_callback(lambda _: not time_budget.left)
    solution = solver.solve()
    status = str(solution.status)
    if status not in ("Solved", "MaxTime", "CallbackTerminated") and not careful:
        return solve_conic(program, time_budget, careful=True)
    if status == "PrimalInfeasible":
        return Outcome("infeasible")
    if status in ("MaxTime", "CallbackTerminated"):
        return Outcome("timeout")
    objective = scale * solution.obj_val + program.offset
    bound = scale * solution.obj_val_dual + program.offset
    if status in ("Solved", "AlmostSolved"):
        return Outcome("optimal", np.array(solution.x), objective, bound)
    last = np.array(solution.x)
    return Outcome("feasible", last, objective) if np.isfinite(last).all() else Outcome("timeout")


def _scale(program: Program) -> float:
    """Costs near 1 suit the solver's tolerances, whatever the currency."""
    sizes = np.abs(np.concatenate([program.cost, program.curvature]))
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 1


def _cones(program: Program) -> tuple[sparse.csr_array, Floats]:
    """With u and v scaled to be near 1, u·v ≥ 1 is the cone ‖(u - v, 2)‖ ≤ u + v."""
    size = len(program.cost)
    if not program.products:
        return sparse.csr_array((0, size)), np.zeros(0)
    first, second, constant, typical = map(np.concatenate, zip(*program.products, strict=True))
    u, v, top = typical / constant, 1 / typical, 3 * np.arange(len(first))
    rows = np.concatenate([top, top, top + 1, top + 1])
    columns = np.concatenate([first, second, first, second])
    entries = np.concatenate([-u, -v, -u, v]), (rows, columns)
    return sparse.csr_array(entries, shape=(3 * len(top), size)), np.tile([0.0, 0, 2], len(top))


def _settings(time_budget: TimeBudget, careful: bool) -> object:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # several times faster than the default on networks
    settings.iterative_refinement_enable = careful  # a quarter of the time, and seldom needed
    settings.max_iter = 500
    settings.time_limit = time_budget.left
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = ENOUGH
    settings.reduced_tol_feas = ENOUGH
    return settings
