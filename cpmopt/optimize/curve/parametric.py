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
FIRST_END = 2  # the node of end 0; the other ends follow it
# Only activities with less float than this can matter for so many steps, and the rest are left out.
REACH = 12
MOST_STEPS = 1000  # a longer curve takes steps of several units


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    low: Floats
    high: Floats
    excess: Array  # the flow less the price

    def both_ways(self) -> tuple[Ints, Ints]:
        """The tails and the heads of the arcs, and then of their reverses."""
        return np.concatenate([self.tail, self.head]), np.concatenate([self.head, self.tail])

    def slack(self, times: Floats) -> Floats:
        """How far each arc can shrink, and then how far each can grow, at no change of flow."""
        length = times[self.head] - times[self.tail]
        shrink = length - np.where(self.excess < 0, self.high, self.low)
        grow = np.where(self.excess > 0, self.low, self.high) - length
        return np.concatenate([shrink, grow])

    def among(self, nodes: Array) -> tuple[Ints, "_Arcs"]:
        """Which arcs lie within a mask of nodes, and those arcs with the nodes renumbered."""
        inside = np.flatnonzero(nodes[self.tail] & nodes[self.head])
        number = nodes.cumsum() - 1
        tail, head = number[self.tail[inside]], number[self.head[inside]]
        return inside, _Arcs(tail, head, self.low[inside], self.high[inside], self.excess[inside])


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
    arcs = _network(problem, prices)
    times = np.array([0, max(ends), *ends], float)
    tails, heads = arcs.both_ways()
    onwards = Paths(len(times), tails, heads)
    backwards = Paths(len(times), heads, tails)
    pending = sorted(stops)
    reach = REACH * max(1, (times[SINK] - last) // MOST_STEPS)

    while times[SINK] > last:
        times -= onwards.distances(arcs.slack(times), [SOURCE, SINK])  # all as early as can be
        floats = backwards.distances(arcs.slack(times), [SINK], reach)
        near = np.isfinite(floats)
        near[SOURCE] = True
        inside, part = arcs.among(near)

        before = times.copy()
        goal = max(last, times[SINK] - reach)
        for local in _shorten(part, times[near], pending, goal):
            # Outside the part, a node moves only once the time saved exceeds its float.
            moved = (before[SINK] - local[SINK] - floats[near]).clip(0)
            times[near] = np.maximum(local, before[near] - moved)
            yield float(times[SINK]), times[FIRST_END + 1 :: 2] - times[FIRST_END::2]
        arcs.excess[inside] = part.excess


def _shorten(arcs: _Arcs, times: Floats, stops: list[float], goal: float) -> Iterator[Floats]:
    """Yield the nodes' times after each step towards `goal`, and pop the stops that it passes."""
    tails, heads = arcs.both_ways()
    backwards = Paths(len(times), heads, tails)
    onwards = Paths(len(times), tails, heads)

    while times[SINK] > goal:
        slack = arcs.slack(times)
        critical = np.isfinite(backwards.distances(slack, [SINK], 0))
        if critical[SOURCE]:
            tight = np.flatnonzero((slack == 0) & critical[tails] & critical[heads])
            _augment(arcs, tight, tails[tight], heads[tight])
            slack = arcs.slack(times)

        while stops and stops[-1] >= times[SINK]:
            stops.pop()
        next_stop = max(goal, stops[-1]) if stops else goal
        most = times[SINK] - next_stop

        distances = onwards.distances(slack, [SOURCE], most)
        step = min(most, distances[SINK])
        times = times - np.minimum(distances, step)
        if step:
            yield times


def _augment(arcs: _Arcs, tight: Ints, tails: Ints, heads: Ints) -> None:
    """Send the most flow that some arcs allow. They are numbered as in `both_ways`."""
    count = len(arcs.tail)
    forward = tight < count
    excess = arcs.excess[tight % count]
    room = np.where(forward, -excess, excess)
    room = np.where(room > 0, room, 2 * MOST_PRICE)  # past its price, an arc takes any flow

    flows = maximum_flow(tails, heads, room, SOURCE, SINK)
    np.add.at(arcs.excess, tight % count, np.where(forward, flows, -flows))


def _network(problem: Problem, prices: Sequence[int]) -> _Arcs:
    """An arc for each activity, and then one for each link."""
    starts = FIRST_END + 2 * np.arange(len(problem.cost_curves))
    low, high = np.array([(each.low, each.high) for each in problem.cost_curves], float).T
    tail, head, lag = columns_of(_links(problem) + _open_ends(problem), 3)
    return _Arcs(
        tail=np.concatenate([starts, tail]).astype(np.intp),
        head=np.concatenate([starts + 1, head]).astype(np.intp),
        low=np.concatenate([low, lag]),
        high=np.concatenate([high, np.full(len(lag), np.inf)]),
        excess=np.concatenate([-np.array(prices, np.int64), np.zeros(len(lag), np.int64)]),
    )


def _links(problem: Problem) -> list[tuple[int, int, float]]:
    """The tail, head and lag of each link and date constraint."""
    links = [(FIRST_END + tail, FIRST_END + head, lag) for tail, head, lag, _ in problem.arcs]
    links += [(SOURCE, FIRST_END + end, time) for end, time in problem.earliest.items()]
    links += [(FIRST_END + end, SOURCE, -time) for end, time in problem.latest.items()]
    return links


def _open_ends(problem: Problem) -> list[tuple[int, int, float]]:
    """The links from the source and to the sink that no other link implies."""
    sure = [arc for arc in problem.arcs if arc.lag >= 0]
    led = {arc.head for arc in sure}
    leading = {arc.tail for arc in sure}

    ends = range(2 * len(problem.cost_curves))
    from_source = [(SOURCE, FIRST_END + end, 0) for end in ends[::2] if end not in led]
    to_sink = [(FIRST_END + end, SINK, 0) for end in ends[1::2] if end not in leading]
    return [*from_source, *to_sink]
