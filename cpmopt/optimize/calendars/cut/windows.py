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

    def __init__(self, costs: Costs) -> None:
        self._lattice = lattice = costs.lattice
        self._allowed = [(each.low, each.high) for each in costs.ranges]
        self._cheapest = [
            (each.cheapest, None if each.high is None else each.cheapest) for each in costs.ranges
        ]
        self.soonest = lowest(lattice, self._allowed)
        self.relaxed = lowest(lattice, self._cheapest)

    def of(self, deadline: Instant, *, finish_is_free: bool) -> Window | None:
        """Both of its sides are solutions. None if there is no solution by the deadline."""
        lattice = self._lattice
        ceilings = np.array(lattice.ceilings(deadline))
        if (self.soonest > ceilings).any():
            return None
        high = highest(lattice, self._allowed, np.minimum(ceilings, self.relaxed))

        if not finish_is_free:  # it may pay to finish as soon as can be
            ceilings[lattice.finish] = self.soonest[lattice.finish]
        late = highest(lattice, self._cheapest, np.minimum(ceilings, self.relaxed))
        return Window(np.maximum(self.soonest, late), high)

    def lateness(self, window: Window) -> Floats:
        """The days by which each activity finishes sooner than at the cheapest durations."""
        levels_a_day = np.array([ladder.levels_a_day for ladder in self._lattice.ladders])
        days: Floats = (2 * self.relaxed - window.low - window.high) / levels_a_day / 2
        return days[1::2]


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
