"""Constraint programs, by OR-Tools' CP-SAT."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from cpmopt.results.plans import Status
from cpmopt.solvers.program import Outcome
from cpmopt.support.time_budget import TimeBudget

LONGEST_SEARCH = 1e9  # seconds; stands for no limit
POLL_SECONDS = 0.05  # between looks at Ctrl-C, which then seems to act at once
MOST_QUOTED = 200  # characters of CP-SAT's complaint, which may print a whole constraint

_PARAMETERS = {
    "num_workers": 1,  # gives the same answer every time, and leaves the other cores to a batch
    "catch_sigint_signal": False,  # Ctrl-C is for the time budget's watcher to hear
}
_STATUSES: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "FEASIBLE": "feasible",
    "INFEASIBLE": "infeasible",
    "UNKNOWN": "timeout",
}


def new_model() -> Any:
    return cp_model.CpModel()


def one_of(model: Any, values: Sequence[int]) -> Any:
    """A variable that takes one of some values."""
    return model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(set(values))), "")


def total(terms: Sequence[Any]) -> Any:
    """The sum of some expressions, as one flat expression."""
    return cp_model.LinearExpr.sum(list(terms))


class _Listener(cp_model.CpSolverSolutionCallback):
    """Tells the watcher of each new incumbent."""

    def __init__(self, time_budget: TimeBudget, scale: float) -> None:
        super().__init__()
        self._time_budget = time_budget
        self._scale = scale

    def on_solution_callback(self) -> None:
        best = self.objective_value / self._scale
        bound = self.best_objective_bound / self._scale
        self._time_budget.watcher.improved(best, bound)


def solve_sat(
    model: Any,
    wanted: Sequence[Any],
    time_budget: TimeBudget,
    *,
    scale: float = 1,
    **parameters: object,
) -> Outcome:
    """Solve a model for the values of the wanted variables.

    The model's objective is `scale` times the true one. The parameters are CP-SAT's own.
    """
    if not time_budget.left:
        return Outcome("timeout")

    solver = cp_model.CpSolver()
    time_limit = {"max_time_in_seconds": min(time_budget.left, LONGEST_SEARCH)}
    for name, value in {**_PARAMETERS, **time_limit, **parameters}.items():
        setattr(solver.parameters, name, value)

    status = _search(solver, model, time_budget, scale)
    if status is None:
        raise ArithmeticError(f"CP-SAT refused the model: {model.validate()[:MOST_QUOTED]}")
    if status in ("infeasible", "timeout"):
        return Outcome(status)

    values = np.array([solver.value(variable) for variable in wanted], float)
    objective = solver.objective_value / scale
    return Outcome(status, values, objective, bound=solver.best_objective_bound / scale)


def _search(solver: Any, model: Any, time_budget: TimeBudget, scale: float) -> Status | None:
    """Run the solver until it ends or is interrupted. None where it refuses the model."""
    answers = []

    def run() -> None:
        answers.append(solver.solve(model, _Listener(time_budget, scale)))

    # Python hears Ctrl-C only on its main thread, so the search gets another.
    search = threading.Thread(target=run)
    search.start()
    try:
        while search.is_alive() and time_budget.left:
            search.join(POLL_SECONDS)
    finally:
        while search.is_alive():
            solver.stop_search()
            search.join(POLL_SECONDS)

    return _STATUSES.get(solver.status_name(answers[0])) if answers else None
