"""Quick solutions for each goal. They end by a count and not by the clock, so they repeat."""

from collections.abc import Iterator, Sequence
from math import inf
from random import Random
from typing import NamedTuple

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward
from cpmopt.model.time import Instant, Minutes
from cpmopt.optimize.resources.follower import Follower
from cpmopt.optimize.resources.problem import LevellingProblem
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.support.time_budget import TimeBudget

# How many orders in a row may gain nothing: two for each activity, up to the most.
MOST_PATIENCE = 400
BISECTION_PATIENCE = 2
REACHES = (1, 3, 1000)  # of a shake, in typical shifts; the last is the whole project
PEAK_STEPS = 200  # into which a peak of part crews is divided


class _Score(NamedTuple):
    lateness: Minutes
    finish: Instant


_UNSCORED = _Score(inf, inf)


def priority_rule(problem: LevellingProblem) -> Ends | None:
    """The serial scheme with the earliest late start first."""
    return problem.scheme.forwards(problem.scheme.late[::2], problem.within())


def dates_first(problem: LevellingProblem) -> Ends | None:
    """The serial scheme with the work that leads to a date constraint before all other work."""
    scheme = problem.scheme
    ceilings = scheme.placement.ceilings
    if not ceilings:
        return None

    # From a finish this far off, only the constraints make work urgent.
    span = scheme.finish - min(scheme.early)
    distant = max(scheme.finish, *ceilings.values()) + span
    late = backward(scheme.placement, scheme.early, distant)
    return scheme.forwards(late[::2], problem.within())


def improvements(
    problem: LevellingProblem, start: Ends | None, time_budget: TimeBudget
) -> Iterator[Ends]:
    """Solutions that keep the limits, though perhaps not the deadline. Later ones tend to gain."""
    search = _OrderSearch(problem, time_budget)
    if problem.goal == "limit":
        yield from search.shortened(problem.within(), start, search.patience)
        return

    if start is None or problem.scheme.lateness(start):
        start = search.on_time(problem.within(), start, search.patience)
        if start is None:
            return
        yield start

    if problem.goal == "flatten":
        yield from search.flattened(start)
    else:
        yield from Follower(problem, start).improve(time_budget)


class _OrderSearch:
    """A search among the orders in which the serial scheme takes the activities."""

    def __init__(self, problem: LevellingProblem, time_budget: TimeBudget) -> None:
        self.problem = problem
        self.scheme = scheme = problem.scheme
        self.time_budget = time_budget
        self.patience = min(MOST_PATIENCE, 2 * scheme.count)
        self._random = Random(0)

        # Three quarters of one activity's length, if the network is as deep as it is wide.
        span = max(scheme.early) - min(scheme.early)
        self._typical_shift = 3 * span / max(1, scheme.count) ** 0.5 / 4

    def shortened(
        self, capacity: Sequence[Skyline], start: Ends | None, patience: int
    ) -> Iterator[Ends]:
        """Shake the best order, schedule and justify it, and move on if that is no worse."""
        ends = start or self.scheme.late
        best = _UNSCORED
        idle = 0
        while idle < patience and self.time_budget.left:
            keys = ends[::2]
            if idle or best < _UNSCORED:  # the first order is tried as it is
                keys = self._shaken(keys)
            idle += 1
            if not (scored := self._scheduled(keys, capacity)):
                continue

            score, trial = scored
            if score < best:
                idle = 0
                yield trial
            if score <= best:
                best, ends = score, trial

    def _shaken(self, keys: list[float]) -> list[float]:
        """The keys with noise on those near one of them."""
        random = self._random
        centre = random.choice(keys)
        reach = self._typical_shift * random.choice(REACHES)
        shake = self._typical_shift * random.random()
        return [key + random.gauss(0, shake) if abs(key - centre) < reach else key for key in keys]

    def _scheduled(
        self, keys: list[float], capacity: Sequence[Skyline]
    ) -> tuple[_Score, Ends] | None:
        """An order's solution with its score: justified, unless that is worse."""
        scheme = self.scheme
        trial = scheme.forwards(keys, capacity)
        if trial is None:
            return None
        both = filter(None, (scheme.justified(trial, capacity), trial))
        scored = [(_Score(scheme.lateness(ends), max(ends)), ends) for ends in both]
        return min(scored, key=lambda pair: pair[0])

    def on_time(
        self, capacity: Sequence[Skyline], start: Ends | None, patience: int
    ) -> Ends | None:
        """The first solution found that keeps the deadline and the date constraints."""
        solutions = self.shortened(capacity, start, patience)
        return next((ends for ends in solutions if not self.scheme.lateness(ends)), None)

    def flattened(self, best: Ends) -> Iterator[Ends]:
        """Bisect on the peak with few tries at each, then press it down step by step with more."""
        problem = self.problem
        peak = problem.value(best)
        is_whole = all(units % 1 == 0 for units in problem.units[-1])
        step = 1.0 if is_whole else peak / PEAK_STEPS

        # Steps of part crews would pass over the bound, which the largest crew alone often sets.
        if not is_whole and (found := self.on_time(problem.within(problem.floor), None, 1)):
            yield found
            return

        for is_bisecting in (True, False):
            out_of_reach = problem.floor - step
            while peak - step > out_of_reach and self.time_budget.left:
                if is_bisecting:
                    cap = peak - step * max(1, (peak - out_of_reach) / step // 2)
                    found = self.on_time(problem.within(cap), None, BISECTION_PATIENCE)
                else:
                    cap = peak - step
                    found = self.on_time(problem.within(cap), best, self.patience)

                if found is None:
                    out_of_reach = cap
                else:
                    best = found
                    peak = problem.value(found)
                    yield found
