"""The shadow price of each limit, and the range of the limit over which that price holds."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Array, Floats
from cpmopt.supply.solution import Solution
from cpmopt.supply.system import Kind, Limits, System
from cpmopt.support.time_budget import TimeBudget

MOST_RANGED = 20_000  # rows and columns; beyond it the ranges take longer than the solve
MOST_REPRICED = 300  # limits, each of which takes a solve of its own
NEAR = 1e-7  # relative; HiGHS's own tolerance, within which a limit counts as reached
# A limit is raised by these together to find its next price: a step that is well beyond NEAR.
LEAST_RAISE = 1e-4
RELATIVE_RAISE = 1e-6

_SHOWN_ORDER = ("row", "bound", "balance")


class Prices(NamedTuple):
    """By limit, with NaN for what is unknown. A price has the sign of the program's costs."""

    used: Floats
    limit: Floats  # the nearer one, of a min and a max
    slack: Floats
    shadow_price: Floats
    valid_from: Floats
    valid_to: Floats


class _NextPrice(NamedTuple):
    """The price of more of a limit."""

    shadow_price: float
    valid_from: float
    valid_to: float


_NO_PRICE = _NextPrice(np.nan, np.nan, np.nan)


class Pricer:
    """Prices the limits of a system that the solver has just solved."""

    def __init__(self, system: System, highs: Highs, solution: Solution) -> None:
        self._program = system.program
        self._highs = highs
        self._solution = solution

        size = len(solution.quantities) + len(solution.totals)
        self.has_ranges = not highs.integer and size <= MOST_RANGED
        self.groups = sorted(system.limits, key=lambda limits: _SHOWN_ORDER.index(limits.kind))
        if len(solution.quantities) > MOST_RANGED:
            self.groups = [self._without_unused(limits) for limits in self.groups]

    def prices(self, time_budget: TimeBudget) -> Prices:
        """The prices of all the limits in `groups`, in that order."""
        ranges = self._highs.ranges() if self.has_ranges else None
        parts = [self._price(limits, ranges) for limits in self.groups]
        prices = Prices(*np.concatenate(parts, axis=1))
        if self.has_ranges:
            self._reprice(prices, time_budget)
        return prices

    def _without_unused(self, limits: Limits) -> Limits:
        """The limits, less the bounds of processes that are not used."""
        if limits.kind != "bound":
            return limits
        is_used = self._solution.quantities[limits.indices] != 0
        ids = list(compress(limits.ids, is_used.tolist()))
        return Limits(ids, limits.indices[is_used], limits.kind)

    def _price(self, limits: Limits, ranges: dict[str, Floats] | None) -> Prices:
        """The prices of one group of limits, as the optimum itself gives them."""
        solution, at = self._solution, limits.indices
        lower, upper = self._bounds(limits.kind, at)
        if limits.kind == "bound":
            used, duals = solution.quantities[at], solution.reduced_costs
            lower = np.where(lower == 0, -np.inf, lower)  # a floor of 0 is no limit that anyone set
        else:
            used, duals = solution.totals[at], solution.duals

        is_max = upper - used <= used - lower
        limit = np.where(is_max, upper, lower)
        slack = np.minimum(upper - used, used - lower).clip(0)

        price = valid_from = valid_to = np.full(len(at), np.nan)
        if duals is not None:
            price = np.where(slack <= _noise(used), duals[at], 0)
            price[(lower == -np.inf) & (price > 0)] = 0  # it is the floor of 0 that binds

        if ranges:
            # A limit without a price keeps none for as long as it leaves what is used alone.
            free = np.array([np.where(is_max, used, -np.inf), np.where(is_max, np.inf, used)])
            unpriced = np.where(lower == upper, limit, free)
            priced = ranges[_side(limits.kind)][:, at]
            valid_from, valid_to = np.where(price != 0, priced, unpriced)

        if limits.kind == "balance":
            used = solution.inflows[at]
        return Prices(used, limit, slack, price, valid_from, valid_to)

    def _reprice(self, prices: Prices, time_budget: TimeBudget) -> None:
        """Where a price holds only below its limit, put in the one that holds above it."""
        owners = [(limits.kind, index) for limits in self.groups for index in limits.indices]
        ends_at_limit = prices.valid_to <= prices.limit + _noise(prices.limit)
        stuck = np.flatnonzero(np.isfinite(prices.limit) & ends_at_limit)

        for at in stuck[:MOST_REPRICED].tolist():
            kind, index = owners[at]
            if above := self._next_price(kind, index, prices.limit[at], time_budget):
                prices.shadow_price[at] = above.shadow_price
                prices.valid_from[at] = above.valid_from
                prices.valid_to[at] = above.valid_to

    def _next_price(
        self, kind: Kind, index: int, limit: float, time_budget: TimeBudget
    ) -> _NextPrice | None:
        """Solve with a limit a little higher, and put it back. None if that settles nothing."""
        set_bounds = self._highs.bound if kind == "bound" else self._highs.bound_rows
        lower, upper = self._bounds(kind, np.array([index]))
        step = LEAST_RAISE + RELATIVE_RAISE * abs(limit)
        raised_lower = np.where(lower == limit, lower + step, lower)
        raised_upper = np.where(upper == limit, upper + step, upper)

        set_bounds(index, raised_lower, raised_upper)
        raised = self._highs.solve(time_budget)
        duals = raised.reduced_costs if kind == "bound" else raised.duals

        found = None
        if duals is not None:
            _, top = self._highs.ranges()[_side(kind)][:, index]
            valid_to = max(limit + step, top) if duals[index] else np.nan
            found = _NextPrice(duals[index], limit, valid_to)
        elif raised.status == "infeasible":
            found = _NO_PRICE

        set_bounds(index, lower, upper)
        return found

    def _bounds(self, kind: Kind, indices: Array) -> tuple[Floats, Floats]:
        """The lower and the upper bounds of some columns or rows."""
        program = self._program
        if kind == "bound":
            return program.lower[indices], program.upper[indices]
        return program.row_lower[indices], program.row_upper[indices]


def _side(kind: Kind) -> str:
    """The key of a kind of limit in the solver's ranges. To the solver a balance is a row."""
    return "bound" if kind == "bound" else "row"


def _noise(values: Floats) -> Floats:
    """How far from each value a number may be, and still count as equal to it."""
    noise: Floats = NEAR * (1 + np.abs(values))
    return noise
