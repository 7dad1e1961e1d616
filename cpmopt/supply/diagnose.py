"""Why a system has no answer."""

from copy import deepcopy

import numpy as np

from cpmopt.solvers.highs import Highs
from cpmopt.supply.system import System
from cpmopt.support.time_budget import TimeBudget


def conflict(system: System, time_budget: TimeBudget) -> list[str]:
    """Limits that cannot all hold, none of which can be spared unless time runs out.

    Limits are lifted in ever smaller batches, and stay lifted if the rest still conflict.
    """
    program = deepcopy(system.program)
    program.cost[:] = 0
    highs = Highs(program, relaxed=True)
    if program.whole.any() and highs.solve(time_budget).status != "infeasible":
        highs = Highs(program)
    needed = [
        (name, limits.kind, index)
        for limits in system.limits
        for name, index in zip(limits.ids, limits.indices.tolist(), strict=True)
        if limits.kind != "balance"
    ]

    def set_limits(batch: list[tuple[str, str, int]], *, lifted: bool) -> None:
        rows, columns = (
            np.array([i for _, kind, i in batch if kind == k], np.intp) for k in ("row", "bound")
        )
        if lifted:
            highs.bound_rows(rows, -np.inf, np.inf)
            highs.bound(columns, np.where(program.lower[columns] < 0, -np.inf, 0), np.inf)
        else:
            highs.bound_rows(rows, program.row_lower[rows], program.row_upper[rows])
            highs.bound(columns, program.lower[columns], program.upper[columns])

    size = len(needed)
    while size > 1 and time_budget.left:
        size, kept = (size + 1) // 2, []
        for batch in (needed[at : at + size] for at in range(0, len(needed), size)):
            set_limits(batch, lifted=True)
            if highs.solve(time_budget).status != "infeasible":
                set_limits(batch, lifted=False)
                kept += batch
        needed = kept
    return [name for name, _, _ in needed]


def runaways(system: System, time_budget: TimeBudget) -> list[str]:
    """The processes of a direction in which the objective improves for ever."""
    ray = deepcopy(system.program)
    ray.lower, ray.upper = (
        np.where(np.isfinite(ray.lower), 0.0, -1),
        np.where(np.isfinite(ray.upper), 0.0, 1),
    )
    ray.row_lower, ray.row_upper = (
        np.where(np.isfinite(each), 0, each) for each in (ray.row_lower, ray.row_upper)
    )
    steps = Highs(ray, relaxed=True).solve(time_budget).values
    if steps is None:
        return []
    moving = np.flatnonzero(np.abs(steps) > 1e-9)
    return [
        system.processes[at] for at in moving[np.argsort((ray.cost * steps)[moving], kind="stable")]
    ]
