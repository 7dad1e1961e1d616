"""The levels between which some optimum lies, which are all that the cut needs nodes for.

The least and the greatest of two solutions, end by end, are solutions too, and together they cost
no more. So no end need be later than it is with every activity at its own cheapest duration, nor
sooner than its late date there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.cut.costs import Costs
from cpmopt.optimize.calendars.cut.lattice import BOTTOM, TOP, Lattice
from cpmopt.solvers.program import Floats, Ints

Spans = Sequence[tuple[int, int | None]]  # each activity's least and most cells


class Window(NamedTuple):
    """The lowest and the highest level of each variable."""

    low: Ints
    high: Ints


class Windows:
    """Finds the window of each deadline. What no deadline changes is worked out once."""

    def __init__(self, costs: Costs, *, finish_is_free: bool) -> None:
        self._lattice = lattice = costs.lattice
        self._finish_is_free = finish_is_free
        self._allowed = [(each.low, each.high) for each in costs.ranges]
        self._cheapest = [
            (each.cheapest, None if each.high is None else each.cheapest) for each in costs.ranges
        ]
        self._soonest = lowest(lattice, self._allowed)
        self._early = lowest(lattice, self._cheapest)

    def of(self, deadline: Instant) -> Window | None:
        """Both of its sides are solutions. None if there is no solution by the deadline."""
        ceilings = self._ceilings(deadline)
        if (self._soonest > ceilings).any():
            return None
        high = highest(self._lattice, self._allowed, ceilings)
        return Window(np.maximum(self._soonest, self._late(ceilings)), high)

    def floats(self, deadline: Instant) -> Floats:
        """Each activity's float in days at the cheapest durations, or 0 if that is positive."""
        levels_a_day = np.array([ladder.levels_a_day for ladder in self._lattice.ladders])
        days: Floats = (self._late(self._ceilings(deadline)) - self._early) / levels_a_day
        return days[1::2]

    def _ceilings(self, deadline: Instant) -> Ints:
        ceilings: Ints = np.minimum(self._lattice.ceilings(deadline), self._early)
        return ceilings

    def _late(self, ceilings: Ints) -> Ints:
        ceilings = ceilings.copy()
        if not self._finish_is_free:  # it may pay to finish as soon as can be
            ceilings[-1] = self._soonest[-1]
        return highest(self._lattice, self._cheapest, ceilings)


def lowest(lattice: Lattice, spans: Spans) -> Ints:
    """The forward pass: the least solution whose durations keep to the spans."""
    levels = lattice.floors.copy()
    ladders = lattice.ladders
    for index in lattice.order:
        for tail, head, rule in lattice.arriving[index]:
            levels[head] = max(levels[head], rule.above[levels[tail]])

        start, finish = 2 * index, 2 * index + 1
        if lattice.is_point[index]:
            levels[finish] = levels[start]
            continue
        low, high = spans[index]
        first, last = ladders[start], ladders[finish]
        levels[finish] = max(levels[finish], last.first(first.cell(levels[start]) + low))
        if high is not None:
            levels[start] = max(levels[start], first.first(last.cell(levels[finish]) - high))
        if index in lattice.inner:
            levels[finish] = max(levels[finish], levels[start])

    for tail, head, rule in lattice.closing:
        levels[head] = max(levels[head], rule.above[levels[tail]])
    assert BOTTOM not in levels
    return np.array(levels)


def highest(lattice: Lattice, spans: Spans, ceilings: Ints) -> Ints:
    """The backward pass: the greatest solution under the ceilings, whatever the floors."""
    levels = ceilings.tolist()
    assert TOP not in levels
    ladders = lattice.ladders
    for tail, head, rule in lattice.closing:
        levels[tail] = min(levels[tail], rule.below[levels[head]])

    for index in reversed(lattice.order):
        start, finish = 2 * index, 2 * index + 1
        if lattice.is_point[index]:
            levels[finish] = levels[start]
        else:
            low, high = spans[index]
            first, last = ladders[start], ladders[finish]
            if index in lattice.inner:
                levels[start] = min(levels[start], levels[finish])
            levels[start] = min(levels[start], first.last(last.cell(levels[finish]) - low))
            if high is not None:
                levels[finish] = min(levels[finish], last.last(first.cell(levels[start]) + high))

        for tail, head, rule in lattice.arriving[index]:
            levels[tail] = min(levels[tail], rule.below[levels[head]])
    return np.array(levels)
