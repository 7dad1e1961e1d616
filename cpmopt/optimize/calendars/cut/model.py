"""One grid's graph of a problem, solved for one deadline after another."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.cut.costs import Costs
from cpmopt.optimize.calendars.cut.graph import Cutter
from cpmopt.optimize.calendars.cut.hinges import Envelope
from cpmopt.optimize.calendars.cut.lattice import Lattice
from cpmopt.optimize.calendars.cut.windows import Window, Windows
from cpmopt.optimize.problem.network import Indirect
from cpmopt.solvers.program import Ints
from cpmopt.support.time_budget import TimeBudget

MOST_ARCS = 7_000_000  # in one graph, which then takes under a gigabyte
ARCS_A_SECOND = 300_000  # that a slow machine cuts
SLAB_ARCS = 600_000
LEAST_SLAB = 8  # days; a thinner one is caught between two weekends
NARROWING_SHARE = 0.7  # of the time, where the rest must give a bound


class Found(NamedTuple):
    """A bound on the cost, and the best solution that is known. They meet if the cut was whole."""

    bound: float
    levels: Ints


class CutModel:
    """The best ends never get sooner as the deadline gets later, so each solve narrows the next."""

    def __init__(self, lattice: Lattice, envelopes: Sequence[Envelope], indirect: Indirect) -> None:
        self.lattice = lattice
        self.indirect = indirect
        self.costs = Costs(lattice, envelopes, indirect)
        self.cutter = Cutter(lattice)
        self._windows = Windows(self.costs, finish_is_free=indirect.free)
        self._last_window: tuple[Instant, Window | None] | None = None
        self._solved: dict[Instant, Ints] = {}

    def window(self, deadline: Instant) -> Window | None:
        """Where the ends of some optimum lie. None if no solution meets the deadline."""
        if self._last_window is None or self._last_window[0] != deadline:
            self._last_window = deadline, self._windows.of(deadline)
        return self._last_window[1]

    def size(self, window: Window) -> int:
        return self.cutter.size(self.costs, window)

    def narrowed(self, window: Window, deadline: Instant) -> Window:
        """The part of a deadline's window that lies between the solutions of its neighbours."""
        low, high = window
        if sooner := [each for each in self._solved if each <= deadline]:
            low = np.maximum(low, self._solved[max(sooner)])
        if later := [each for each in self._solved if each >= deadline]:
            high = np.minimum(high, self._solved[min(later)])
        return Window(low, high)

    def minimise(
        self,
        window: Window,
        deadline: Instant,
        time_budget: TimeBudget,
        on_the_way: Callable[[Ints], object],
    ) -> Found:
        """Cut a deadline's window. `on_the_way` hears the solutions that a large one passes."""
        window = self.narrowed(window, deadline)
        if not self.fits(window, time_budget):
            window = self._peeled(window, time_budget.part(NARROWING_SHARE), on_the_way)

        if self.fits(window, time_budget):
            levels = self.cutter.cut(self.costs, window, time_budget, latest=True)
            if levels is not None:
                self._solved[deadline] = levels
                return Found(self.value(levels), levels)
        return Found(self._partial_bound(window, deadline, time_budget), window.high)

    def fits(self, window: Window, time_budget: TimeBudget) -> bool:
        """Whether there is the memory and, by all signs, the time to cut a window whole."""
        return self.size(window) <= _affordable(time_budget)

    def value(self, levels: Ints) -> float:
        return self.costs.value(self.cutter.cells(levels))

    def spans(self, levels: Ints) -> list[float]:
        """The time between each activity's two ends, in its own unit."""
        cells = self.cutter.cells(levels)[:-1]
        minutes = (cells[1::2] - cells[::2]) * self.lattice.step
        spans: list[float] = (minutes / np.array(self.lattice.problem.units)).tolist()
        return spans

    def around(self, levels: Ints, window: Window, days: float) -> Window:
        """The part of a window that is near to a solution."""
        reach = np.ceil(days * self.cutter.levels_a_day).astype(np.int64)
        return Window(
            np.maximum(window.low, levels - reach), np.minimum(window.high, levels + reach)
        )

    def _peeled(
        self, window: Window, time_budget: TimeBudget, on_the_way: Callable[[Ints], object]
    ) -> Window:
        """Narrow a window that is too large, by cutting thin slabs from its top and its bottom.

        Some optimum lies at or below the best solution of the top slab, and at or above that of
        the bottom one. So this loses nothing, and needs little memory.
        """
        days = LEAST_SLAB
        while self.size(self.around(window.high, window, 2 * days)) < min(
            SLAB_ARCS, self.size(window)
        ):
            days *= 2

        while time_budget.left and not self.fits(window, time_budget):
            top = self.around(window.high, window, days)
            if not self.fits(top, time_budget):
                break
            high = self.cutter.cut(self.costs, top, time_budget, latest=False)
            if high is None:
                break
            on_the_way(high)

            bottom = self.around(window.low, Window(window.low, high), days)
            low = self.cutter.cut(self.costs, bottom, time_budget, latest=True)
            peeled = Window(window.low if low is None else low, high)
            if self.size(window) - self.size(peeled) < self.size(top) / 2:
                days *= 2
            window = peeled
        return window

    def _partial_bound(self, window: Window, deadline: Instant, time_budget: TimeBudget) -> float:
        """The cut of the most critical activities alone, with as many as there is room for.

        The others lose their links, and each gets all the time that its own window has.
        """
        by_float = np.argsort(self._windows.floats(deadline), kind="stable")
        count = len(by_float)
        while True:
            kept = np.zeros(len(window.low), bool)
            kept[2 * by_float[:count]] = kept[2 * by_float[:count] + 1] = kept[-1] = True
            is_start = np.arange(len(kept)) % 2 == 0
            fixed = np.where(is_start, window.low, window.high)
            part = Window(np.where(kept, window.low, fixed), np.where(kept, window.high, fixed))
            if not count or self.fits(part, time_budget):
                break
            count = count * 3 // 4

        levels = self.cutter.cut(self.costs, part, time_budget, latest=True, kept=kept)
        if levels is None:
            return -inf
        counted = kept[self.costs.behind] | is_start[self.costs.behind]
        return self.costs.value(self.cutter.cells(levels), counted)


def _affordable(time_budget: TimeBudget) -> float:
    return min(MOST_ARCS, ARCS_A_SECOND * time_budget.left)
