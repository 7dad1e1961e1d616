"""A small problem around a few activities, in which all others keep their durations."""

from collections.abc import Collection, Container, Mapping, Sequence
from heapq import heappop, heappush
from math import inf
from random import Random

import numpy as np

from cpmopt.optimize.problem.cost_curves import CostCurve, fixed_at
from cpmopt.optimize.problem.network import Arc, Problem
from cpmopt.optimize.problem.passes import earliest, limits, push
from cpmopt.optimize.problem.solution import Solution
from cpmopt.solvers.program import Floats

# A link with this much float is, on average, twice as far to cross as one with none.
NEAR = 5


class Neighbourhoods:
    """Draws sets of activities that lie near each other in the network."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.problem = problem
        self.deadline = deadline
        self._arcs: list[list[Arc]] = [[] for _ in problem.cost_curves]
        for arc in problem.arcs:
            self._arcs[arc.tail // 2].append(arc)
            self._arcs[arc.head // 2].append(arc)

    def around(
        self, seed: int, size: int, free: Container[int], durations: Sequence[float], random: Random
    ) -> list[int]:
        """Grow from a seed along the links with the least float, since those can trade time."""
        early = earliest(self.problem, Solution(durations))
        late = limits(self.problem, durations, min(self.deadline, 2 * max(early)))

        queue = [(0.0, seed)]
        seen = set()
        chosen = set[int]()
        while queue and len(chosen) < size:
            distance, index = heappop(queue)
            if index in seen:
                continue
            seen.add(index)
            if index in free:
                chosen.add(index)

            for tail, head, lag, _ in self._arcs[index]:
                before, after = tail // 2, head // 2
                latest = min(late[2 * after], late[2 * after + 1] - durations[after])
                if head % 2:
                    latest += durations[after]
                slack = max(0, latest - early[tail] - lag)
                further = distance + random.random() * (NEAR + slack)
                heappush(queue, (further, before if after == index else after))

        return [index for index in self.problem.order if index in chosen]


def subproblem(
    problem: Problem, chosen: Mapping[int, CostCurve], durations: Sequence[float]
) -> Problem:
    """The chosen activities, in order, linked by the longest paths through all the others.

    The others are still free to move, so nothing is lost but their choice of duration. One more
    activity, of no duration, stands for the project's finish.
    """
    paths = _LongestPaths(problem, chosen)
    for index in problem.order:
        paths.cross(index, durations[index])
    paths.close()

    origin, between = paths.origin, paths.between
    tails, heads = np.nonzero(np.isfinite(between[:origin]))
    return Problem(
        problem.unit,
        problem.whole,
        cost_curves=[*chosen.values(), fixed_at(0)],
        arcs=list(map(Arc, tails.tolist(), heads.tolist(), between[tails, heads].tolist())),
        order=range(len(chosen) + 1),
        earliest={end: time for end, time in enumerate(between[origin].tolist()) if time > 0},
        latest={end: time for end, time in enumerate(paths.room[:origin].tolist()) if time < inf},
        gridded=problem.gridded,
    )


class _LongestPaths:
    """The longest paths between the ends of some chosen activities, which pass none of them.

    Paths to one end are an array, with a length from each chosen end and, at `origin`, from time
    0. `between` has a column of them for each chosen end and, at `origin`, for the finish.
    Most activities follow no chosen one, so their only path is from time 0, and is a plain number.
    """

    def __init__(self, problem: Problem, chosen: Collection[int]) -> None:
        self.problem = problem
        self.origin = 2 * len(chosen)
        self.between = np.full((self.origin + 1, self.origin + 1), -inf)
        self.room = np.full(self.origin + 1, inf)  # the latest time that date constraints allow

        self._number = {index: at for at, index in enumerate(chosen)}
        self._nowhere = np.full(self.origin + 1, -inf)
        self._reached: dict[int, Floats] = {}
        self._times = [0.0] * (2 * len(problem.cost_curves))
        for end, time in problem.earliest.items():
            self._times[end] = max(0, time)

    def cross(self, index: int, duration: float) -> None:
        """Carry the paths over an activity. Its predecessors must have been crossed."""
        problem, reached = self.problem, self._reached
        if not (index in self._number or 2 * index in reached or 2 * index + 1 in reached):
            push(self.problem, self._times, index, duration)
            return
        paths = self._to_ends(index, duration)

        to_finish = self.between[:, self.origin]
        np.maximum(to_finish, paths[1], out=to_finish)
        for end in (2 * index, 2 * index + 1):
            if end in problem.latest:
                self.room = np.minimum(self.room, problem.latest[end] - paths[end % 2])

        for arc in problem.leaving[index]:
            path = paths[arc.tail % 2] + (problem.lag(arc, duration) if arc.share else arc.lag)
            if arc.head in reached:
                path = np.maximum(reached[arc.head], path)
            reached[arc.head] = path

    def close(self) -> None:
        """Let the finish wait for the activities that follow no chosen one."""
        corner = self.origin, self.origin
        self.between[corner] = max(self.between[corner], *self._times[1::2])

    def _arriving(self, end: int) -> Floats:
        """The paths to an end, with those from time 0 alone."""
        paths = self._reached.pop(end, self._nowhere).copy()
        paths[self.origin] = max(paths[self.origin], self._times[end])
        return paths

    def _to_ends(self, index: int, duration: float) -> tuple[Floats, Floats]:
        """The paths that leave an activity's start and finish. At a chosen one they begin anew."""
        begun = self._arriving(2 * index)
        is_held = 2 * index + 1 in self._reached or self._times[2 * index + 1] > 0
        ended = self._arriving(2 * index + 1) if is_held else None
        if index not in self._number:
            if ended is not None:
                begun = np.maximum(begun, ended - duration)
            return begun, begun + duration

        start = 2 * self._number[index]
        self.between[:, start] = begun
        if ended is not None:
            self.between[:, start + 1] = ended

        from_start, from_finish = self._nowhere.copy(), self._nowhere.copy()
        from_start[start] = from_finish[start + 1] = 0
        return from_start, from_finish
