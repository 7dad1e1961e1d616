"""Constraint programs, by OR-Tools' CP-SAT."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from cpmopt.results.plans import Status
from cpmopt.solvers.program import Outcome
from cpmopt.support.time_budget import TimeBudget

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
    return cp_model.LinearExpr.sum(list(terms))


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, time_budget: TimeBudget, scale: float) -> None:
        super().__init__()
        self._time_budget, self._scale = time_budget, scale

    def on_solution_callback(self) -> None:
        self._time_budget.watcher.improved(
            self.objective_value / self._scale, self.best_objective_bound / self._scale
        )


def solve_sat(
    model: Any,
    wanted: Sequence[Any],
    time_budget: TimeBudget,
    *,
    scale: float = 1,
    **parameters: object,
) -> Outcome:
    """The values of the wanted variables. The model's objective is `scale` times the true one."""
    if not time_budget.left:
        return Outcome("timeout")
    solver, answers = cp_model.CpSolver(), []
    settings = {
        "num_workers": 1,
        "catch_sigint_signal": False,
        "max_time_in_seconds": min(time_budget.left, 1e9),
    }
    for name, value in (settings | parameters).items():
        setattr(solver.parameters, name, value)
    # Python hears Ctrl-C only on its main thread, so the search gets another.
    search = threading.Thread(
        target=lambda: answers.append(solver.solve(model, _Listener(time_budget, scale)))
    )
    search.start()
    try:
        while search.is_alive() and not time_budget.watcher.interrupted:
            search.join(0.05)
    finally:
        while search.is_alive():
            solver.stop_search()
            search.join(0.05)
    status = _STATUSES.get(solver.status_name(answers[0])) if answers else None
    if status is None:
        raise ArithmeticError(f"CP-SAT refused the model: {model.validate()[:200]}")
    if status in ("infeasible", "timeout"):
        return Outcome(status)
    values = np.array([solver.value(each) for each in wanted], float)
    return Outcome(
        status, values, solver.objective_value / scale, solver.best_objective_bound / scale
    )
