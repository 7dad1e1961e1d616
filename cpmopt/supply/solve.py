"""From a system to its result: the best quantities, or the reason why there are none."""

from collections.abc import Sequence
from dataclasses import replace
from math import fsum
from typing import Any, NamedTuple

import numpy as np

from cpmopt.results.base import Columns
from cpmopt.results.plans import relative_gap
from cpmopt.results.supply import Supply
from cpmopt.solvers.highs import SMALLEST, Highs
from cpmopt.solvers.program import Floats, Matrix, Outcome
from cpmopt.solvers.scaling import LARGE, SMALL, Scaling, sizes_of
from cpmopt.supply.diagnose import conflict, runaways
from cpmopt.supply.prices import Pricer, Prices
from cpmopt.supply.solution import Solution, rechecked
from cpmopt.supply.system import Limits, System
from cpmopt.support.errors import refuse
from cpmopt.support.numbers import LARGEST_WHOLE, tidy
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import listed

OBJECTIVE_DECIMALS = 8
SHOWN_DECIMALS = 9
INFINITE = 1e29  # a solver may write 1e30 for "no limit"
# The share of its costs by which the rounding of whole quantities may move a proven optimum.
ROUNDING_GAP = 1e-7
MOST_NAMED = 20  # limits in the reason for a conflict; the result's `culprits` has them all

_TOO_LARGE = "In a model this large, prices have no ranges and unused arcs no limits."
_NO_RANGES = "The solver could not find over what range each price holds."
_UNPROVEN = (
    "The model's numbers differ too much in size for a proof. "
    "State the largest or the smallest in other units."
)


class _Decimals(NamedTuple):
    """The further decimals that a model of very small numbers needs."""

    quantity: int
    price: int


def solve(system: System, time_budget: TimeBudget, *, whole: bool) -> Supply:
    """The best quantities, which are `whole` numbers if asked, and the price of each limit."""
    if whole:
        program = replace(system.program, whole=np.ones(len(system.processes), bool))
        system = replace(system, program=program)
    matrix = system.program.matrix()
    _refuse_tiny_coefficients(system, matrix)

    highs, outcome = _run(system, time_budget)
    result = Supply(
        command=system.command,
        notices=tuple(system.notices),
        status=outcome.status,
        sense="maximise" if system.maximise else "minimise",
        title=system.title,
    )
    if outcome.values is None:
        return _with_reason(result, system, time_budget)

    solution = rechecked(system.program, matrix, outcome)
    pricer = Pricer(system, highs, solution)
    if not pricer.has_ranges and solution.duals is not None:
        notice = _TOO_LARGE if pricer.is_too_large else _NO_RANGES
        result = replace(result, notices=(*result.notices, notice))
    if outcome.status == "optimal" and not _meets_bound(system, solution, outcome):
        outcome = replace(outcome, status="feasible")
    if outcome.status == "feasible" and time_budget.left:
        result = replace(result, notices=(*result.notices, _UNPROVEN))

    decimals = _decimals(system, highs.scaling)
    objective = _objective(system, solution)
    bound = _bound(system, outcome, objective)
    return replace(
        result,
        status=outcome.status,
        objective=objective,
        bound=bound,
        gap=relative_gap(objective, bound),
        quantity_columns=_quantity_columns(system, solution, decimals),
        limits=_limit_columns(system, pricer.groups, pricer.prices(time_budget), decimals),
    )


def _run(system: System, time_budget: TimeBudget) -> tuple[Highs, Outcome]:
    """The solver and its outcome. It is believed to be unbounded only if something runs away."""
    other_way = {"presolve": "off"} if system.program.whole.any() else {"solver": "ipm"}
    for options in ({}, other_way):
        highs = Highs(system.program, relaxed=False, **options)
        outcome = highs.solve(time_budget, watched=not system.maximise)
        if outcome.status != "unbounded" or runaways(system, time_budget):
            return highs, outcome
        if not time_budget.left:
            return highs, Outcome("timeout")
    raise ArithmeticError("the model's numbers differ too much in size; state some in other units")


def _refuse_tiny_coefficients(system: System, matrix: Matrix) -> None:
    """Refuse those that the solver would take for zero."""
    tiny = np.abs(matrix.values) <= SMALLEST
    refuse(
        f"{system.title}: the coefficient {value:g} of {system.processes[column]} is "
        "too small to solve with. State its row in a smaller unit."
        for column, value in zip(matrix.columns[tiny], matrix.values[tiny], strict=True)
    )


def _with_reason(result: Supply, system: System, time_budget: TimeBudget) -> Supply:
    """A result without quantities, with why it has none and what is to blame."""
    if result.status == "infeasible":
        culprits = conflict(system, time_budget)
        how = " in whole quantities" if system.program.whole.any() else ""
        named = listed(culprits, MOST_NAMED)
        reason = f"These limits cannot all be met{how}: {named}. Ease one of them."
    elif result.status == "unbounded":
        culprits = runaways(system, TimeBudget.to_the_end())
        reason = f"Nothing limits {listed(culprits)}, and more is always better. Add a limit."
    else:
        culprits = []
        reason = "Time ran out before an answer was found. Give a longer --time-limit."
    return replace(result, reason=reason, culprits=tuple(culprits))


def _meets_bound(system: System, solution: Solution, outcome: Outcome) -> bool:
    """Whether the quantities as they are shown cost what the solver has proven to be least."""
    program = system.program
    terms = program.cost * solution.quantities
    size = np.abs(terms).sum() + sizes_of(program.cost).min(initial=1)
    allowed = ROUNDING_GAP * size + np.spacing(abs(outcome.bound))
    return bool(terms.sum() + program.offset <= outcome.bound + allowed)


def _decimals(system: System, scaling: Scaling) -> _Decimals:
    largest_cost = sizes_of(system.program.cost).max(initial=0) or 1
    least_unit = np.append(scaling.columns, scaling.rows).min(initial=1)
    largest_row_unit = scaling.rows.max(initial=1)
    return _Decimals(_decimals_for(least_unit), _decimals_for(largest_cost / largest_row_unit))


def _decimals_for(size: float) -> int:
    return 0 if size >= SMALL else -int(np.floor(np.log10(size)))


def _objective(system: System, solution: Solution) -> float:
    terms = np.append(system.program.cost * solution.quantities, system.program.offset)
    value = system.sign * fsum(terms)
    size = np.abs(terms).sum()
    if 0 < size < SMALL:
        return round(value, OBJECTIVE_DECIMALS + _decimals_for(size))
    return tidy(round(value, OBJECTIVE_DECIMALS))


def _bound(system: System, outcome: Outcome, objective: float) -> float | None:
    if outcome.status == "optimal":
        return objective
    return system.sign * outcome.bound if np.isfinite(outcome.bound) else None


def _quantity_columns(system: System, solution: Solution, decimals: _Decimals) -> Columns:
    reduced_costs: Sequence[Any] = [None] * len(solution.quantities)
    if solution.reduced_costs is not None:
        reduced_costs = _shown(system.sign * solution.reduced_costs, decimals.price)
    return {
        "id": system.processes,
        "quantity": _shown(solution.quantities, decimals.quantity),
        "reduced_cost": reduced_costs,
    }


def _limit_columns(
    system: System, groups: Sequence[Limits], prices: Prices, decimals: _Decimals
) -> Columns:
    return {
        "id": [name for limits in groups for name in limits.ids],
        "kind": [limits.kind for limits in groups for _ in limits.ids],
        "used": _shown(prices.used, decimals.quantity),
        "limit": _shown(prices.limit, decimals.quantity),
        "slack": _shown(prices.slack, decimals.quantity),
        "shadow_price": _shown(system.sign * prices.shadow_price, decimals.price),
        "valid_from": _shown(prices.valid_from, decimals.quantity),
        "valid_to": _shown(prices.valid_to, decimals.quantity),
    }


def _shown(values: Floats, more_decimals: int) -> Sequence[Any]:
    """Tidy numbers, with None for what is infinite or unknown. `tidy` is too slow for so many."""
    # Rounding multiplies and divides, which would spoil the last digits of a large number.
    is_large = np.abs(values) >= LARGE
    rounded = np.where(is_large, values, values.round(SHOWN_DECIMALS + more_decimals))
    is_whole = (rounded == rounded.round()) & (np.abs(rounded) < LARGEST_WHOLE)
    is_known = np.abs(rounded) < INFINITE  # which NaN is not

    numbers = rounded.astype(object)
    numbers[is_whole] = rounded[is_whole].astype(np.int64)
    numbers[~is_known] = None
    return list(numbers)
