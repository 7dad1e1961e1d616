"""Solving a system, and pricing its limits."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from cpmopt.results.base import Columns
from cpmopt.results.plans import relative_gap
from cpmopt.results.supply import Supply
from cpmopt.solvers.highs import SMALLEST, Highs
from cpmopt.solvers.program import Floats, Ints, Outcome
from cpmopt.supply.diagnose import conflict, runaways
from cpmopt.supply.system import Limits, System
from cpmopt.support.errors import RecheckError, refuse
from cpmopt.support.numbers import tidy
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import listed

MOST_RANGED = 20_000  # rows and columns; beyond it the ranges take longer than the solve
MOST_REPRICED = 300
NEAR = 1e-7


def solve(system: System, time_budget: TimeBudget, *, whole: bool) -> Supply:
    if whole:
        program = replace(system.program, whole=np.ones(len(system.processes), bool))
        system = replace(system, program=program)
    _, columns, entries = matrix = system.program.matrix()
    tiny = np.flatnonzero(np.abs(entries) <= SMALLEST)
    refuse(
        f"{system.title}: the coefficient {entries[at]:g} of {system.processes[columns[at]]} is "
        "too small to solve with. State its row in a smaller unit."
        for at in tiny
    )
    highs = Highs(system.program)
    outcome, sign = (
        highs.solve(time_budget, watched=not system.maximise),
        -1 if system.maximise else 1,
    )
    result = Supply(
        command=system.command,
        notices=tuple(system.notices),
        status=outcome.status,
        sense="maximise" if system.maximise else "minimise",
        title=system.title,
    )
    if outcome.values is None:
        return _explained(result, system, time_budget)
    values = np.where(system.program.whole, outcome.values.round(), outcome.values)
    objective = tidy(round(sign * float(system.program.cost @ values + system.program.offset), 8))
    bound = (
        objective
        if outcome.status == "optimal"
        else sign * outcome.bound
        if np.isfinite(outcome.bound)
        else None
    )
    reduced = None if outcome.reduced_costs is None else sign * outcome.reduced_costs
    quantities = {
        "id": system.processes,
        "quantity": _numbers(values),
        "reduced_cost": _numbers(reduced, len(values)),
    }
    ranged = not highs.integer and len(values) + len(system.program.row_lower) <= MOST_RANGED
    if not ranged and not highs.integer:
        result = replace(
            result,
            notices=(
                *result.notices,
                "In a model this large, prices have no ranges and unused arcs no limits.",
            ),
        )
    return replace(
        result,
        objective=objective,
        bound=bound,
        gap=relative_gap(objective, bound),
        quantity_columns=quantities,
        limits=_Pricer(system, matrix, highs, outcome, values, time_budget).table(ranged),
    )


def _explained(result: Supply, system: System, time_budget: TimeBudget) -> Supply:
    culprits: list[str] = []
    reason = "Time ran out before an answer was found. Give a longer --time-limit."
    if result.status == "infeasible":
        culprits = conflict(system, time_budget)
        whole = " in whole quantities" * bool(system.program.whole.any())
        reason = f"These limits cannot all be met{whole}: {listed(culprits, 20)}. Ease one of them."
    elif result.status == "unbounded":
        culprits = runaways(system, time_budget)
        reason = f"Nothing limits {listed(culprits)}, and more is always better. Add a limit."
    return replace(result, reason=reason, culprits=tuple(culprits))


def _numbers(values: Floats | None, count: int = 0) -> Sequence[Any]:
    """Tidy numbers, with None for what is infinite or unknown."""
    if values is None:
        return [None] * count
    rounded = values.round(9)
    numbers, whole = rounded.astype(object), (rounded == rounded.round()) & (np.abs(rounded) < 1e15)
    numbers[whole] = rounded[whole].astype(np.int64)
    numbers[~(np.abs(rounded) < 1e29)] = None
    return list(numbers)


class _Pricer:
    def __init__(
        self,
        system: System,
        matrix: tuple[Ints, Ints, Floats],
        highs: Highs,
        outcome: Outcome,
        values: Floats,
        time_budget: TimeBudget,
    ) -> None:
        self.system, self.highs, self.outcome, self.values, self.time_budget = (
            system,
            highs,
            outcome,
            values,
            time_budget,
        )
        program = system.program
        rows, columns, entries = matrix
        terms = entries * values[columns]
        self.totals, self.gross = (
            np.bincount(rows, each, len(program.row_lower)) for each in (terms, terms.clip(0))
        )
        slack = 1e-6 * (1 + np.bincount(rows, np.abs(terms), len(self.totals)))
        if (
            (self.totals < program.row_lower - slack) | (self.totals > program.row_upper + slack)
        ).any():
            raise RecheckError("the solver's quantities break a limit")

    def table(self, ranged: bool) -> Columns:
        ranges = self.highs.ranges() if ranged else None
        groups = sorted(
            self.system.limits, key=lambda each: ("row", "bound", "balance").index(each.kind)
        )
        if len(self.values) > MOST_RANGED:
            groups = [
                self._in_use(limits) if limits.kind == "bound" else limits for limits in groups
            ]
        parts = [self._part(limits, ranges) for limits in groups]
        numbers = np.concatenate(parts, axis=1)
        if ranged:
            self._reprice(groups, numbers)
        numbers[3] *= -1 if self.system.maximise else 1
        names = "used", "limit", "slack", "shadow_price", "valid_from", "valid_to"
        return {
            "id": [name for limits in groups for name in limits.ids],
            "kind": [limits.kind for limits in groups for _ in limits.ids],
            **dict(zip(names, map(_numbers, numbers), strict=True)),
        }

    def _in_use(self, limits: Limits) -> Limits:
        used = self.values[limits.indices] != 0
        return Limits(list(compress(limits.ids, used.tolist())), limits.indices[used], limits.kind)

    def _bounds(self, limits: Limits) -> tuple[Floats, Floats]:
        program, at = self.system.program, limits.indices
        if limits.kind == "bound":  # a quantity's floor of 0 is no limit that anyone set
            lower, upper = program.lower[at], program.upper[at]
            return np.where(lower == 0, -np.inf, lower), upper
        return program.row_lower[at], program.row_upper[at]

    def _part(self, limits: Limits, ranges: dict[str, Floats] | None) -> Floats:
        at, bound, (lower, upper) = limits.indices, limits.kind == "bound", self._bounds(limits)
        used = (self.values if bound else self.totals)[at]
        above = upper - used <= used - lower
        limit, slack = np.where(above, upper, lower), np.minimum(upper - used, used - lower).clip(0)
        prices = np.full((3, len(at)), np.nan)
        if (duals := self.outcome.reduced_costs if bound else self.outcome.duals) is not None:
            prices[0] = np.where(slack <= NEAR * (1 + np.abs(used)), duals[at], 0)
            prices[0, (lower == -np.inf) & (prices[0] > 0)] = 0  # it is the floor of 0 that binds
        if ranges:
            # A limit without a price keeps none for as long as it leaves what is used alone.
            idle = np.where(above, used, -np.inf), np.where(above, np.inf, used)
            own = ranges["bound" if bound else "row"][:, at]
            prices[1:] = np.where((prices[0] != 0) | (lower == upper), own, idle)
            prices[1:, (prices[0] == 0) & (lower == upper)] = limit[
                (prices[0] == 0) & (lower == upper)
            ]
        return np.vstack(
            [self.gross[at] if limits.kind == "balance" else used, limit, slack, prices]
        )

    def _reprice(self, groups: Sequence[Limits], numbers: Floats) -> None:
        """Where a price holds only below its limit, solve a little above it for the next one."""
        owners = [(limits, at) for limits in groups for at in range(len(limits.ids))]
        stuck = np.flatnonzero(
            np.isfinite(numbers[1]) & (numbers[5] <= numbers[1] + NEAR * (1 + np.abs(numbers[1])))
        )
        for place in stuck[:MOST_REPRICED].tolist():
            (limits, at), limit, program = owners[place], numbers[1, place], self.system.program
            index, bound = limits.indices[at : at + 1], limits.kind == "bound"
            change = self.highs.bound if bound else self.highs.bound_rows
            own = (
                (program.lower, program.upper) if bound else (program.row_lower, program.row_upper)
            )
            lower, upper = (each[index] for each in own)
            step = 1e-4 + 1e-6 * abs(limit)
            change(index, lower + step * (lower == limit), upper + step * (upper == limit))
            raised = self.highs.solve(self.time_budget)
            if (duals := raised.reduced_costs if bound else raised.duals) is not None:
                top = self.highs.ranges()["bound" if bound else "row"][1, index[0]]
                numbers[3:, place] = (
                    duals[index[0]],
                    limit,
                    max(limit + step, top) if duals[index[0]] else np.nan,
                )
            elif raised.status == "infeasible":
                numbers[3:, place] = np.nan
            change(index, lower, upper)
