"""The shadow price of each limit, and the range of the limit over which that price holds."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from cpmopt.solvers.highs import Highs, Ranges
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
        self.is_too_large = size > MOST_RANGED
        can_range = solution.duals is not None and not self.is_too_large
        self._ranges = highs.ranges() if can_range else None
        self.has_ranges = self._ranges is not None
        self.groups = sorted(system.limits, key=lambda limits: _SHOWN_ORDER.index(limits.kind))
        if len(solution.quantities) > MOST_RANGED:
            self.groups = [self._without_unused(limits) for limits in self.groups]

    def prices(self, time_budget: TimeBudget) -> Prices:
        """The prices of all the limits in `groups`, in that order."""
        parts = [self._price(limits, self._ranges) for limits in self.groups]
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

    def _price(self, limits: Limits, ranges: Ranges | None) -> Prices:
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
            price = np.where(slack <= _noise(used, self._units(limits.kind)[at]), duals[at], 0)
            price[(lower == -np.inf) & (price > 0)] = 0  # it is the floor of 0 that binds

        if ranges:
            # A limit without a price keeps none for as long as it leaves what is used alone.
            free = np.array([np.where(is_max, used, -np.inf), np.where(is_max, np.inf, used)])
            binds = (price != 0) | (lower == upper)
            valid_from, valid_to = np.where(binds, _side(ranges, limits.kind)[:, at], free)

        if limits.kind == "balance":
            used = solution.inflows[at]
        return Prices(used, limit, slack, price, valid_from, valid_to)

    def _reprice(self, prices: Prices, time_budget: TimeBudget) -> None:
        """Where a price holds only below its limit, put in the one that holds above it."""
        owners = [(limits.kind, index) for limits in self.groups for index in limits.indices]
        units = np.concatenate([self._units(each.kind)[each.indices] for each in self.groups])
        ends_at_limit = prices.valid_to <= prices.limit + _noise(prices.limit, units)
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
        step = LEAST_RAISE * min(1, self._units(kind)[index]) + RELATIVE_RAISE * abs(limit)
        raised_lower = np.where(lower == limit, lower + step, lower)
        raised_upper = np.where(upper == limit, upper + step, upper)

        set_bounds(index, raised_lower, raised_upper)
        raised = self._highs.solve(time_budget)
        duals = raised.reduced_costs if kind == "bound" else raised.duals

        found = None
        if duals is not None:
            ranges = self._highs.ranges()
            top = _side(ranges, kind)[1, index] if ranges else limit
            # A max that is worth nothing stays so. A min or an exact amount comes to cost more.
            is_spare = not duals[index] and lower[0] != limit
            valid_to = np.inf if is_spare else max(limit + step, top)
            found = _NextPrice(duals[index], limit, valid_to)
        elif raised.status == "infeasible":
            found = _NO_PRICE

        set_bounds(index, lower, upper)
        return found

    def _units(self, kind: Kind) -> Floats:
        """The units in which the solver, and so its tolerance, measures limits of a kind."""
        scaling = self._highs.scaling
        return scaling.columns if kind == "bound" else scaling.rows

    def _bounds(self, kind: Kind, indices: Array) -> tuple[Floats, Floats]:
        """The lower and the upper bounds of some columns or rows."""
        program = self._program
        if kind == "bound":
            return program.lower[indices], program.upper[indices]
        return program.row_lower[indices], program.row_upper[indices]


def _side(ranges: Ranges, kind: Kind) -> Floats:
    """The ranges of one kind of limit. To the solver a balance is a row."""
    return ranges.columns if kind == "bound" else ranges.rows


def _noise(values: Floats, units: Floats) -> Floats:
    """How far from each value a number may be, and still count as equal to it."""
    noise: Floats = NEAR * (np.minimum(1, units) + np.abs(values))
    return noise
