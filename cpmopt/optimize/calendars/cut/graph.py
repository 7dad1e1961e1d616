"""The graph of one window, and its minimum cut.

A node says that a variable is at or above a level, and is true on the source's side. An arc from
one node to another says that the first implies the second, at the price of its capacity.
"""

from collections.abc import Callable, Sequence

import numpy as np

from cpmopt.optimize.calendars.cut.costs import NEVER, Costs
from cpmopt.optimize.calendars.cut.ladders import Ladder
from cpmopt.optimize.calendars.cut.lattice import Lattice
from cpmopt.optimize.calendars.cut.windows import Window
from cpmopt.solvers.min_cut import SINK, SOURCE, Arcs, source_side
from cpmopt.solvers.program import Array, Ints
from cpmopt.support.time_budget import TimeBudget

_LEVELS = 2**32  # more than there are, so that a function and a level make one key


class Cutter:
    """A lattice as arrays, from which the graph of any window is made at once."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        ties = list(lattice.ties())
        rules = {rule: number for number, rule in enumerate(dict.fromkeys(t.rule for t in ties))}
        self.tails = np.array([tie.tail for tie in ties], np.int64)
        self.heads = np.array([tie.head for tie in ties], np.int64)
        self._rule_numbers = np.array([rules[tie.rule] for tie in ties], np.int64)
        self._rules = [rule.above.__getitem__ for rule in rules]

        ladders = {each: number for number, each in enumerate(dict.fromkeys(lattice.ladders))}
        self._ladders: list[Ladder] = list(ladders)
        self._ladder_numbers = np.array([ladders[each] for each in lattice.ladders])
        self._is_open = np.array([not each.is_by_cell for each in lattice.ladders])
        self.levels_a_day = np.array([each.levels_a_day for each in lattice.ladders])

        # The finish of an activity that takes no time is no variable of its own.
        self._unused = 2 * np.flatnonzero(lattice.is_point) + 1

    def cells(self, levels: Ints) -> Ints:
        """The cell of every variable."""
        functions = [ladder.cell for ladder in self._ladders]
        return self._on_open_ladders(functions, np.arange(len(levels)), levels)

    def first_levels(self, variables: Ints, cells: Ints) -> Ints:
        return self._on_open_ladders([each.first for each in self._ladders], variables, cells)

    def required(self, ties: Ints, levels: Ints) -> Ints:
        """The lowest level of each tie's head, with its tail at a level."""
        return _apply(self._rules, self._rule_numbers[ties], levels)

    def _on_open_ladders(
        self, functions: Sequence[Callable[[int], int]], variables: Ints, values: Ints
    ) -> Ints:
        is_open = self._is_open[variables]
        results = values.copy()
        numbers = self._ladder_numbers[variables[is_open]]
        results[is_open] = _apply(functions, numbers, values[is_open])
        return results

    def widths(self, window: Window) -> Ints:
        """How many nodes each variable has."""
        widths: Ints = window.high - window.low
        widths[self._unused] = 0
        return widths

    def size(self, costs: Costs, window: Window) -> int:
        """At least as many arcs as a window's graph has, found without building it."""
        widths = self.widths(window)
        of_hinges = np.minimum(widths[costs.behind], widths[costs.ahead]).sum()
        of_ties = np.minimum(widths[self.tails], widths[self.heads]).sum()
        return int(2 * widths.sum() + of_hinges + of_ties)

    def cut(
        self,
        costs: Costs,
        window: Window,
        time_budget: TimeBudget,
        *,
        latest: bool,
        kept: Array | None = None,
    ) -> Ints | None:
        """The cheapest levels in a window that has a solution, or None if the time runs out.

        Of equally cheap ones, they are the soonest or the latest. With `kept`, only the links
        between those variables count.
        """
        graph = _Graph(self, costs, window)
        if not graph.count:
            return window.low
        is_true = source_side(graph.arcs(kept), time_budget, largest=latest)
        if is_true is None:
            return None

        climbed = np.concatenate([[0], np.cumsum(is_true[2 : 2 + graph.count])])
        firsts = graph.offsets - 2
        levels: Ints = window.low + climbed[firsts + graph.widths] - climbed[firsts]
        levels[self._unused] = levels[self._unused - 1]
        return levels


class _Graph:
    """Numbers the nodes of one window, and makes its arcs."""

    def __init__(self, cutter: Cutter, costs: Costs, window: Window) -> None:
        self._cutter = cutter
        self._costs = costs
        self._window = window
        self.widths = cutter.widths(window)
        self.offsets = 2 + np.cumsum(self.widths) - self.widths
        self.count = int(self.widths.sum())

    def arcs(self, kept: Array | None) -> Arcs:
        cutter = self._cutter
        ties = np.arange(len(cutter.tails))
        if kept is not None:
            ties = ties[kept[cutter.tails] & kept[cutter.heads]]

        parts = (self._rungs(), self._links(ties), *self._hinges(), self._finish())
        return self._with_ends_merged(Arcs(*map(np.concatenate, zip(*parts, strict=True))))

    def _nodes(self, variables: Ints, levels: Ints) -> Ints:
        """The node of each statement, or the source or sink where the window settles it."""
        rise = levels - self._window.low[variables]
        nodes: Ints = self.offsets[variables] + rise - 1
        nodes[rise <= 0] = SOURCE
        nodes[rise > self.widths[variables]] = SINK
        return nodes

    def _rungs(self) -> Arcs:
        """A variable that is at or above a level is so for the level beneath."""
        is_lowest = np.zeros(2 + self.count + 1, bool)
        is_lowest[self.offsets] = True
        upper = 2 + np.flatnonzero(~is_lowest[2:-1])
        return Arcs(upper, upper - 1, np.full(len(upper), NEVER))

    def _links(self, ties: Ints) -> Arcs:
        cutter, (low, high) = self._cutter, self._window
        tails, heads = cutter.tails[ties], cutter.heads[ties]
        ties = ties[self.widths[tails] + self.widths[heads] > 0]
        ties = ties[cutter.required(ties, high[cutter.tails[ties]]) > low[cutter.heads[ties]]]

        tails = cutter.tails[ties]
        rows, levels = _ranges(low[tails], high[tails])
        ties = ties[rows]
        heads = self._nodes(cutter.heads[ties], cutter.required(ties, levels))
        tails = self._nodes(cutter.tails[ties], levels)

        # The rungs already carry what the level beneath implies.
        is_new = np.ones(len(rows), bool)
        is_new[1:] = (rows[1:] != rows[:-1]) | (heads[1:] != heads[:-1])
        return Arcs(tails[is_new], heads[is_new], np.full(is_new.sum(), NEVER))

    def _hinges(self) -> tuple[Arcs, Arcs]:
        """A hinge pays for each cell that one end has reached, with the other not `gap` beyond."""
        cutter, costs = self._cutter, self._costs
        low, high = map(cutter.cells, self._window)
        behind, ahead, gap = costs.behind, costs.ahead, costs.gap
        unmet = low[ahead] - gap + 1  # from this cell on, the other end may fall short

        def arcs(first: Ints, last: Ints) -> Arcs:
            rows, cells = _ranges(first, last)
            tails = self._nodes(behind[rows], cutter.first_levels(behind[rows], cells))
            heads = self._nodes(ahead[rows], cutter.first_levels(ahead[rows], cells + gap[rows]))
            return Arcs(tails, heads, costs.rate[rows])

        from_source = arcs(unmet, np.minimum(low[behind], high[ahead] - gap))
        return from_source, arcs(np.maximum(unmet, low[behind] + 1), high[behind])

    def _finish(self) -> Arcs:
        """Each level of the project's finish has its own indirect cost."""
        finish = self._cutter.lattice.finish
        steps = self._costs.indirect_steps(self._window.low[finish], self._window.high[finish])
        nodes = self.offsets[finish] + np.arange(len(steps))
        return Arcs(nodes, np.full(len(steps), SINK), steps)

    def _with_ends_merged(self, arcs: Arcs) -> Arcs:
        """The arcs with one at most between a node and the source or sink, and no idle ones."""
        tails, heads, capacities = arcs
        is_firm = capacities == NEVER
        pull = np.zeros(2 + self.count, np.int64)  # towards the source
        for ends, others, end, sign in ((tails, heads, SOURCE, 1), (heads, tails, SINK, -1)):
            chosen = (ends == end) & ~is_firm
            np.add.at(pull, others[chosen], sign * capacities[chosen])
        pull[heads[(tails == SOURCE) & is_firm]] = NEVER
        pull[tails[(heads == SINK) & is_firm]] = -NEVER

        pulled = 2 + np.flatnonzero(pull[2:])
        is_up = pull[pulled] > 0
        inner = (tails > SINK) & (heads > SINK) & (capacities > 0)
        last = 1 + self.count  # an arc without capacity tells the solver of every node
        return Arcs(
            np.concatenate([tails[inner], np.where(is_up, SOURCE, pulled), [SOURCE, last]]),
            np.concatenate([heads[inner], np.where(is_up, pulled, SINK), [last, SINK]]),
            np.concatenate([capacities[inner], np.abs(pull[pulled]), [0, 0]]),
        )


def _ranges(firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
    """Every number of each range, with the row of its range beside it."""
    counts = np.maximum(0, lasts - firsts + 1)
    rows = np.repeat(np.arange(len(counts)), counts)
    starts = np.cumsum(counts) - counts
    return rows, np.arange(len(rows)) + (firsts - starts)[rows]


def _apply(functions: Sequence[Callable[[int], int]], numbers: Ints, values: Ints) -> Ints:
    """Each value under the function with its number, with one call for each distinct pair."""
    keys, places = np.unique(numbers * _LEVELS + (values + _LEVELS // 2), return_inverse=True)
    distinct_numbers, shifted = np.divmod(keys, _LEVELS)
    pairs = zip(distinct_numbers.tolist(), (shifted - _LEVELS // 2).tolist(), strict=True)
    return np.array([functions[number](value) for number, value in pairs], np.int64)[places]
