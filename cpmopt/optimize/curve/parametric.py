"""The whole linear time-cost curve in one pass, by Fulkerson's method.

D. R. Fulkerson, "A network flow computation for project cost curves", Management Science 7, 1961.

The dual of linear crashing is a flow of money along critical paths. A maximum flow finds the
cheapest set of activities to shorten, and perhaps some to lengthen again; a shortest path finds
how far that goes before another path becomes critical.

Every arc has a duration between `low` and `high`, and a `price`. It is at `high` while it carries
less than its price, and at `low` once it carries more. A link has no `high` and no price.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cpmopt.optimize.problem.network import Problem
from cpmopt.solvers.graphs import Paths, maximum_flow
from cpmopt.solvers.program import Array, Floats, Ints, columns_of

# Prices must add up to less than this, so that no flow overflows 64 bits.
MOST_PRICE = 2**56
SOURCE, SINK = 0, 1
# Only activities with less float than this can matter for so many steps, and the rest are left out.
REACH = 12


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    low: Floats
    high: Floats
    excess: Array  # the flow less the price

    def both_ways(self) -> tuple[Ints, Ints]:
        return np.concatenate([self.tail, self.head]), np.concatenate([self.head, self.tail])

    def slack(self, times: Floats) -> Floats:
        """How far each arc can shrink, and then how far each can grow, at no change of flow."""
        length = times[self.head] - times[self.tail]
        shrink = length - np.where(self.excess < 0, self.high, self.low)
        return np.concatenate([shrink, np.where(self.excess > 0, self.low, self.high) - length])


def walk(
    problem: Problem,
    prices: Sequence[int],
    ends: Sequence[float],
    stops: Sequence[float],
    last: float,
) -> Iterator[tuple[float, Floats]]:
    """Yield each finish, down to `last`, at which the slope may change or that is in `stops`.

    Each comes with optimal durations. `ends` are the earliest times at the cheapest durations.
    """
    count = len(problem.cost_curves)
    arcs = _network(problem, prices)
    times = np.array([0, max(ends), *ends], float)
    tails, heads = arcs.both_ways()
    onwards, backwards = Paths(len(times), tails, heads), Paths(len(times), heads, tails)
    pending, reach = sorted(stops), REACH * max(1, (times[SINK] - last) // 1000)
    while times[SINK] > last:
        times -= onwards.distances(arcs.slack(times), [SOURCE, SINK])  # all as early as can be
        floats = backwards.distances(arcs.slack(times), [SINK], reach)
        near = np.isfinite(floats)
        near[SOURCE] = True
        inside = np.flatnonzero(near[arcs.tail] & near[arcs.head])
        number = near.cumsum() - 1
        part = _Arcs(
            number[arcs.tail[inside]], number[arcs.head[inside]], *(a[inside] for a in arcs[2:])
        )
        before, goal = times.copy(), max(last, times[SINK] - reach)
        for local in _shorten(part, times[near], pending, goal):
            # Outside the part, a node moves only once the time saved exceeds its float.
            moved = (before[SINK] - local[SINK] - floats[near]).clip(0)
            times[near] = np.maximum(local, before[near] - moved)
            yield float(times[SINK]), times[3 : 3 + 2 * count : 2] - times[2 : 2 + 2 * count : 2]
        arcs.excess[inside] = part.excess


def _shorten(arcs: _Arcs, times: Floats, stops: list[float], goal: float) -> Iterator[Floats]:
    tails, heads = arcs.both_ways()
    backwards, count = Paths(len(times), heads, tails), len(arcs.tail)
    onwards = Paths(len(times), tails, heads)
    while times[SINK] > goal:
        slack = arcs.slack(times)
        critical = np.isfinite(backwards.distances(slack, [SINK], 0))
        if critical[SOURCE]:
            tight = np.flatnonzero((slack == 0) & critical[tails] & critical[heads])
            forward, excess = tight < count, arcs.excess[tight % count]
            room = np.where(forward, -excess, excess)
            room = np.where(room > 0, room, 2 * MOST_PRICE)
            flows = maximum_flow(tails[tight], heads[tight], room, SOURCE, SINK)
            np.add.at(arcs.excess, tight % count, np.where(forward, flows, -flows))
            slack = arcs.slack(times)
        while stops and stops[-1] >= times[SINK]:
            stops.pop()
        most = times[SINK] - max(goal, stops[-1] if stops else goal)
        distances = onwards.distances(slack, [SOURCE], most)
        step = min(most, distances[SINK])
        times = times - np.minimum(distances, step)
        if step:
            yield times


def _network(problem: Problem, prices: Sequence[int]) -> _Arcs:
    """Node 2 + e is end e."""
    starts = 2 + 2 * np.arange(len(problem.cost_curves))
    links = [(tail + 2, head + 2, lag) for tail, head, lag, _ in problem.arcs]
    links += [(SOURCE, end + 2, time) for end, time in problem.earliest.items()]
    links += [(end + 2, SOURCE, -time) for end, time in problem.latest.items()]
    # An activity needs no arc from the source, or to the sink, that a link already implies.
    sure = [arc for arc in problem.arcs if arc.lag >= 0]
    led, leading = {arc.head + 2 for arc in sure}, {arc.tail + 2 for arc in sure}
    links += [(SOURCE, start, 0) for start in starts.tolist() if start not in led]
    links += [(start + 1, SINK, 0) for start in starts.tolist() if start + 1 not in leading]
    tail, head, lag = columns_of(links, 3)
    low, high = np.array(
        [(cost_curve.low, cost_curve.high) for cost_curve in problem.cost_curves], float
    ).T
    return _Arcs(
        np.concatenate([starts, tail]).astype(np.intp),
        np.concatenate([starts + 1, head]).astype(np.intp),
        np.concatenate([low, lag]),
        np.concatenate([high, np.full(len(lag), np.inf)]),
        np.concatenate([-np.array(prices, np.int64), np.zeros(len(lag), np.int64)]),
    )
