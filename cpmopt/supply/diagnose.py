"""Why a system has no answer."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Ints
from cpmopt.supply.system import Kind, System
from cpmopt.support.time_budget import TimeBudget

LEAST_STEP = 1e-9  # of a process along a direction whose steps are at most 1; less is noise


class _Limit(NamedTuple):
    id: str
    kind: Kind
    number: int  # of its row or its column


def conflict(system: System, time_budget: TimeBudget) -> list[str]:
    """Limits that cannot all hold, none of which can be spared unless time runs out.

    Limits are lifted in ever smaller batches, and stay lifted if the rest still conflict.
    """
    highs = _without_costs(system, time_budget)
    needed = [
        _Limit(name, limits.kind, number)
        for limits in system.limits
        if limits.kind != "balance"
        for name, number in zip(limits.ids, limits.indices.tolist(), strict=True)
    ]

    size = len(needed)
    while size > 1 and time_budget.left:
        size = (size + 1) // 2
        kept = []
        for first in range(0, len(needed), size):
            batch = needed[first : first + size]
            _lift(highs, batch)
            if highs.solve(time_budget).status != "infeasible":
                _restore(highs, batch)
                kept += batch
        needed = kept
    return [limit.id for limit in needed]


def _without_costs(system: System, time_budget: TimeBudget) -> Highs:
    """A solver that asks only what is feasible: in fractions, if even those conflict."""
    program = deepcopy(system.program)
    program.cost[:] = 0
    relaxed = Highs(program, relaxed=True)
    if program.whole.any() and relaxed.solve(time_budget).status != "infeasible":
        return Highs(program)
    return relaxed


def _lift(highs: Highs, limits: list[_Limit]) -> None:
    """Take limits away. A quantity that could not be negative still cannot."""
    columns = _numbers(limits, "bound")
    floors = np.where(highs.program.lower[columns] < 0, -np.inf, 0)
    highs.bound_rows(_numbers(limits, "row"), -np.inf, np.inf)
    highs.bound(columns, floors, np.inf)


def _restore(highs: Highs, limits: list[_Limit]) -> None:
    program = highs.program
    rows = _numbers(limits, "row")
    columns = _numbers(limits, "bound")
    highs.bound_rows(rows, program.row_lower[rows], program.row_upper[rows])
    highs.bound(columns, program.lower[columns], program.upper[columns])


def _numbers(limits: list[_Limit], kind: Kind) -> Ints:
    return np.array([limit.number for limit in limits if limit.kind == kind], np.intp)


def runaways(system: System, time_budget: TimeBudget) -> list[str]:
    """The processes of a direction in which the objective improves for ever, the best first."""
    # The direction may not move towards any finite bound, and moves each process by at most 1.
    ray = deepcopy(system.program)
    ray.lower = np.where(np.isfinite(ray.lower), 0.0, -1)
    ray.upper = np.where(np.isfinite(ray.upper), 0.0, 1)
    ray.row_lower = np.where(np.isfinite(ray.row_lower), 0, ray.row_lower)
    ray.row_upper = np.where(np.isfinite(ray.row_upper), 0, ray.row_upper)

    steps = Highs(ray, relaxed=True).solve(time_budget).values
    if steps is None:
        return []

    moving = np.flatnonzero(np.abs(steps) > LEAST_STEP)
    changes = (ray.cost * steps)[moving]
    return [system.processes[column] for column in moving[np.argsort(changes, kind="stable")]]
