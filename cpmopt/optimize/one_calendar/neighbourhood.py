"""A small problem around a few activities, in which all others keep their durations."""

from collections.abc import Container, Mapping, Sequence
from heapq import heappop, heappush
from math import inf
from random import Random

import numpy as np

from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing
from cpmopt.optimize.problem.network import Arc, Problem
from cpmopt.optimize.problem.passes import Candidate, earliest, limits
from cpmopt.solvers.program import Floats

# A link with this much float is, on average, twice as far to cross as one with none.
NEAR = 5


class Neighbourhoods:
    def __init__(self, problem: Problem, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self._arcs: list[list[Arc]] = [[] for _ in problem.cost_curves]
        for arc in problem.arcs:
            self._arcs[arc.tail // 2].append(arc)
            self._arcs[arc.head // 2].append(arc)

    def around(
        self, seed: int, size: int, free: Container[int], durations: Sequence[float], random: Random
    ) -> list[int]:
        """Grow from a seed along the links with the least float, since those can trade time."""
        early = earliest(self.problem, Candidate(durations))
        late = limits(self.problem, durations, min(self.deadline, 2 * max(early)))
        queue, seen, chosen = [(0.0, seed)], set(), set[int]()
        while queue and len(chosen) < size:
            distance, index = heappop(queue)
            if index not in seen:
                seen.add(index)
                chosen.update([index] if index in free else ())
                for tail, head, lag, _ in self._arcs[index]:
                    after, side = divmod(head, 2)
                    start = min(late[2 * after], late[2 * after + 1] - durations[after])
                    slack = max(0, start + side * durations[after] - early[tail] - lag)
                    further = distance + random.random() * (NEAR + slack)
                    heappush(queue, (further, tail // 2 + after - index))
        return [index for index in self.problem.order if index in chosen]


def subproblem(
    problem: Problem, chosen: Mapping[int, CostCurve], durations: Sequence[float]
) -> Problem:
    """The chosen activities, in order, linked by the longest paths through all the others.

    The others are still free to move, so nothing is lost but their choice of duration. One more
    activity, of no duration, stands for the project's finish.
    """
    number = {index: at for at, index in enumerate(chosen)}
    # Paths lead from each end of a chosen activity and, in the last place, from time 0.
    origin = 2 * len(chosen)
    nowhere = np.full(origin + 1, -inf)
    zero = np.append(nowhere[1:], 0)
    reached = {end: zero + time for end, time in problem.earliest.items()}
    into = np.full((origin + 1, origin + 1), -inf)
    room = np.full(origin + 1, inf)
    for index in problem.order:
        start, duration = 2 * index, durations[index]
        begun, ended = np.maximum(zero, reached.pop(start, zero)), reached.pop(start + 1, None)
        paths: tuple[Floats, Floats]
        if index in number:
            own = 2 * number[index]
            into[:, own], into[:, own + 1] = begun, nowhere if ended is None else ended
            paths = nowhere.copy(), nowhere.copy()
            paths[0][own] = paths[1][own + 1] = 0
        else:
            begun = begun if ended is None else np.maximum(begun, ended - duration)
            paths = begun, begun + duration
        np.maximum(into[:, origin], paths[1] + problem.closing.get(index, 0), out=into[:, origin])
        for end in problem.latest.keys() & {start, start + 1} if problem.latest else ():
            room = np.minimum(room, problem.latest[end] - paths[end % 2])
        for arc in problem.leaving[index]:
            path = paths[arc.tail % 2] + (problem.lag(arc, duration) if arc.share else arc.lag)
            reached[arc.head] = np.maximum(reached[arc.head], path) if arc.head in reached else path
    tails, heads = np.nonzero(np.isfinite(into[:origin]))
    return Problem(
        problem.unit,
        problem.whole,
        cost_curves=[*chosen.values(), Crashing(0, 0, 0)],
        arcs=list(map(Arc, tails.tolist(), heads.tolist(), into[tails, heads].tolist())),
        order=range(len(chosen) + 1),
        earliest={end: time for end, time in enumerate(into[origin].tolist()) if time > 0},
        latest={end: time for end, time in enumerate(room[:origin].tolist()) if time < inf},
    )
