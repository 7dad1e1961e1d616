"""Convex quadratic programs with whole columns, by outer approximation.

HiGHS solves a MIP in which tangents stand for each square, which gives a bound and the whole
columns. Clarabel solves for the rest exactly. Tangents are added there until the two agree.
M. A. Duran and I. E. Grossmann, Mathematical Programming 36, 1986.
"""

from copy import deepcopy
from math import ulp

import numpy as np

from cpmopt.solvers.conic import fixed_cost, solve_conic
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Floats, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# The gap that counts as a proof, as a share of the costs that are not fixed. Clarabel's answers
# may be no more exact than this.
AGREEMENT = 1e-7
# Of the time that is left. The rest lets Clarabel turn the MIP's last choice into a solution.
MASTER_SHARE = 0.8


class _Master:
    """The MIP in which each square is a column that lies above some of its tangents."""

    def __init__(self, program: Program) -> None:
        self._curved = np.flatnonzero(program.curvature)
        self._program = deepcopy(program)
        self._program.curvature[:] = 0
        costs = program.curvature[self._curved]
        self._squares = self._program.add_columns("square", len(self._curved), cost=costs)

    def add_tangents(self, values: Floats) -> None:
        """The tangent to x² at a is square - 2a·x ≥ -a²."""
        points = values[self._curved]
        rows = self._program.add_rows("tangent", len(points), -(points**2))
        self._program.put(rows, self._squares, 1)
        self._program.put(rows, self._curved, -2 * points)

    def solve(self, time_budget: TimeBudget) -> Outcome:
        return Highs(self._program).solve(time_budget)


def solve_mixed(program: Program, time_budget: TimeBudget) -> Outcome:
    """Solve a program that has both curvature and whole columns."""
    master = _Master(program)
    fixed = deepcopy(program)
    whole = np.flatnonzero(program.whole)
    best = Outcome("timeout")
    bound = -np.inf
    tried = set()
    unavoidable = fixed_cost(program)

    while True:
        outer = master.solve(time_budget.part(MASTER_SHARE))
        bound = max(bound, outer.bound)
        if outer.values is None:
            return outer if best.values is None else _unproven(best, bound)

        choice = outer.values[whole].round()
        fixed.lower[whole] = fixed.upper[whole] = choice
        inner = solve_conic(fixed, time_budget)
        if inner.objective < best.objective:
            best = inner
        allowed_gap = AGREEMENT * max(1, abs(bound - unavoidable)) + 2 * ulp(unavoidable)
        if best.objective - bound <= allowed_gap:
            return Outcome("optimal", best.values, best.objective, bound)

        # A choice that comes up again has its tangents already, so more would not help.
        if choice.tobytes() in tried or inner.values is None:
            return _unproven(best, bound)
        tried.add(choice.tobytes())
        master.add_tangents(inner.values)
        master.add_tangents(outer.values)


def _unproven(best: Outcome, bound: float) -> Outcome:
    if best.values is None:
        return Outcome("timeout", bound=bound)
    return Outcome("feasible", best.values, best.objective, bound)
