"""Convex quadratic programs with whole columns, by outer approximation.

HiGHS solves a MIP in which tangents stand for each square, which gives a bound and the whole
columns. Clarabel solves for the rest exactly. Tangents are added there until the two agree.
M. A. Duran and I. E. Grossmann, Mathematical Programming 36, 1986.
"""

from copy import deepcopy

import numpy as np

from cpmopt.solvers.conic import solve_conic
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Floats, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

AGREEMENT = 1e-7


def solve_mixed(program: Program, time_budget: TimeBudget) -> Outcome:
    master, fixed = deepcopy(program), deepcopy(program)
    bent, whole = np.flatnonzero(program.curvature), program.whole
    master.curvature[:] = 0
    squares = master.add_columns("square", len(bent), cost=program.curvature[bent])

    def add_tangents(values: Floats) -> None:
        at = values[bent]
        rows = master.add_rows("tangent", len(bent), -(at**2))
        master.put(rows, squares, 1)
        master.put(rows, bent, -2 * at)

    best, bound, tried = Outcome("timeout"), -np.inf, set()
    while True:
        outer = Highs(master).solve(time_budget.part(0.8))
        bound = max(bound, outer.bound)
        if outer.values is None:
            return (
                outer
                if best.values is None
                else Outcome("feasible", best.values, best.objective, bound)
            )
        choice = outer.values[: len(whole)][whole].round()
        # A choice that comes up again has its tangents already, so more would not help.
        again = choice.tobytes() in tried
        tried.add(choice.tobytes())
        fixed.lower[whole] = fixed.upper[whole] = choice
        inner = solve_conic(fixed, time_budget)
        best = min(best, inner, key=lambda outcome: outcome.objective)
        if best.objective - bound <= AGREEMENT * max(1, abs(bound)):
            return Outcome("optimal", best.values, best.objective, bound)
        if again or inner.values is None:
            return Outcome(
                "timeout" if best.values is None else "feasible", best.values, best.objective, bound
            )
        add_tangents(inner.values)
        add_tangents(outer.values)
