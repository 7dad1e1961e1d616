"""The durations' bounds and costs in whole cells and whole money, as a flow needs them."""

from collections.abc import Sequence
from math import ceil, floor, fsum, log2
from typing import NamedTuple

import numpy as np

from cpmopt.optimize.calendars.cut.hinges import Envelope
from cpmopt.optimize.calendars.cut.lattice import Lattice, Rounding
from cpmopt.optimize.problem.network import Indirect
from cpmopt.solvers.program import Array, Ints

NEVER = 2**60  # the capacity of a rule that must hold
MOST_COST = 2**57  # of any plan, once money is scaled
LONGEST_SPAN = 30 * 365 * 24 * 60  # minutes over which a daily cost may run
CELL_NOISE = 1e-7


class Range(NamedTuple):
    """An activity's durations in cells."""

    low: int
    cheapest: int
    high: int | None  # None where it may simply finish before the time that it is given


class Costs:
    """Each hinge costs `rate` for each cell of cell(behind) + `gap` - cell(ahead), if positive.

    Rates are rounded down, so no plan costs less than these say.
    """

    def __init__(self, lattice: Lattice, envelopes: Sequence[Envelope], indirect: Indirect) -> None:
        self.lattice = lattice
        self.envelopes = envelopes
        self._indirect = indirect
        self._least = fsum(each.least for each in envelopes)
        self.scale = self._scale()

        self.ranges: list[Range] = []
        rows: list[tuple[int, int, int, int]] = []
        for index, envelope in enumerate(envelopes):
            self.ranges.append(self._range(index, envelope))
            if not lattice.is_point[index]:
                rows += self._hinges(index, envelope, self.ranges[index])
        self.behind, self.ahead, self.gap, self.rate = np.array(rows, np.int64).reshape(-1, 4).T

    def _scale(self) -> float:
        """A power of two, which leaves whole money and its halves exact."""
        problem, indirect = self.lattice.problem, self._indirect
        daily = indirect.overhead + indirect.penalty + indirect.bonus
        worst = [1.0, daily * LONGEST_SPAN / problem.axis.unit]
        for envelope, unit in zip(self.envelopes, problem.units, strict=True):
            longest = min(envelope.high, LONGEST_SPAN / unit)
            worst += [rate * (at - envelope.low) for at, rate in envelope.shorter]
            worst += [rate * max(0, longest - at) for at, rate in envelope.longer]
        return float(2 ** floor(log2(MOST_COST / fsum(worst))))

    def _range(self, index: int, envelope: Envelope) -> Range:
        lattice = self.lattice
        cells = lattice.problem.units[index] / lattice.step
        is_safe = lattice.rounding is Rounding.SAFE
        low = _up(envelope.low * cells) if is_safe else _down(envelope.low * cells)
        if is_safe and not lattice.is_point[index]:
            low = max(low, _up(lattice.problem.least_work(index) * cells))

        cheapest = max(low, _down(envelope.cheapest * cells))
        if not lattice.problem.is_rigid[index]:
            return Range(low, cheapest, None)
        longest = min(envelope.high * cells, LONGEST_SPAN / lattice.step)
        return Range(low, cheapest, max(cheapest, _down(longest) if is_safe else _up(longest)))

    def _hinges(
        self, index: int, envelope: Envelope, own: Range
    ) -> list[tuple[int, int, int, int]]:
        start, finish = 2 * index, 2 * index + 1
        cells = self.lattice.problem.units[index] / self.lattice.step

        rows = [(start, finish, own.low, NEVER)]
        for at, rate in envelope.shorter:
            if (gap := _down(at * cells)) > own.low:
                rows.append((start, finish, gap, floor(rate / cells * self.scale)))
        if own.high is not None:
            rows.append((finish, start, -own.high, NEVER))
            for at, rate in envelope.longer:
                gap = max(own.cheapest, _up(at * cells))
                rows.append((finish, start, -gap, floor(rate / cells * self.scale)))
        return rows

    def indirect(self, level: int) -> float:
        """What it costs to finish the project at a level."""
        lattice = self.lattice
        instant = lattice.ladders[lattice.finish].instant(level)
        return self._indirect.cost(lattice.problem.axis.time(instant))

    def indirect_steps(self, first: int, last: int) -> Ints:
        """What each level after the first adds to the cost of the project's finish."""
        if self._indirect.free:
            return np.zeros(last - first, np.int64)
        costs = np.array([self.indirect(level) for level in range(first, last + 1)])
        return np.floor(np.maximum(0, np.diff(costs)) * self.scale).astype(np.int64)

    def value(self, cells: Ints, hinges: Array | slice = slice(None)) -> float:
        """The cost of a solution that keeps the bounds, from the cell of each variable."""
        bends = np.maximum(0, cells[self.behind] + self.gap - cells[self.ahead])[hinges]
        rates = self.rate[hinges]
        direct = int(bends @ np.where(rates < NEVER, rates, 0)) / self.scale
        return self._least + direct + self.indirect(int(cells[self.lattice.finish]))


def _down(cells: float) -> int:
    return floor(cells + CELL_NOISE)


def _up(cells: float) -> int:
    return ceil(cells - CELL_NOISE)
