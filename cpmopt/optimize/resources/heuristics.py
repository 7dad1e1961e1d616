"""Quick plans for each goal. They end by a count and not by the clock, so they are repeatable."""

from collections.abc import Iterator, Sequence
from math import inf
from random import Random

import numpy as np

from cpmopt.analysis.profiles import Floats
from cpmopt.cpm.network import Ends
from cpmopt.optimize.resources.problem import LevellingProblem
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.support.time_budget import TimeBudget

PLACES = 40  # tried for one activity at a time, when a target is followed


def priority_rule(problem: LevellingProblem) -> Ends | None:
    """Earliest late start first."""
    return problem.scheme.forwards(problem.scheme.late[::2], problem.within())


def improvements(
    problem: LevellingProblem, start: Ends | None, time_budget: TimeBudget
) -> Iterator[Ends]:
    """Plans that keep the limits, though perhaps not the deadline. Later ones tend to be better."""
    patience, random = min(400, 2 * problem.scheme.count), Random(0)
    if problem.goal == "limit":
        yield from _shortened(problem, problem.within(), start, time_budget, random, patience)
        return
    if start is None or problem.scheme.lateness(start):
        start = _on_time(problem, problem.within(), start, time_budget, random, patience)
        yield from [start] if start else ()
    if start and problem.goal == "flatten":
        yield from _flattened(problem, start, time_budget, random, patience)
    elif start:
        yield from _Follower(problem, start).improve(time_budget)


def _shortened(
    problem: LevellingProblem,
    capacity: Sequence[Skyline],
    start: Ends | None,
    time_budget: TimeBudget,
    random: Random,
    patience: int,
) -> Iterator[Ends]:
    """Shake the best plan's order, schedule and justify it, and move on if that is no worse."""
    scheme, best, idle = problem.scheme, (inf, inf), 0
    ends = start or scheme.late
    typical = 3 * (max(scheme.early) - min(scheme.early)) / max(1, scheme.count) ** 0.5 / 4
    while idle < patience and time_budget.left:
        keys = ends[::2]
        if best < (inf, inf) or idle:
            centre, reach = random.choice(keys), typical * random.choice((1, 3, 1000))
            shake = typical * random.random()
            keys = [
                key + random.gauss(0, shake) if abs(key - centre) < reach else key for key in keys
            ]
        trial = scheme.forwards(keys, capacity)
        scored = [
            ((scheme.lateness(each), max(each)), each)
            for each in (trial and scheme.justified(trial, capacity), trial)
            if each
        ]
        score, plan = min(scored, key=lambda pair: pair[0], default=(best, ends))
        idle = 0 if score < best else idle + 1
        if score < best:
            yield plan
        if score <= best:
            best, ends = score, plan


def _on_time(
    problem: LevellingProblem,
    capacity: Sequence[Skyline],
    start: Ends | None,
    time_budget: TimeBudget,
    random: Random,
    patience: int,
) -> Ends | None:
    plans = _shortened(problem, capacity, start, time_budget, random, patience)
    return next((plan for plan in plans if not problem.scheme.lateness(plan)), None)


def _flattened(
    problem: LevellingProblem, best: Ends, time_budget: TimeBudget, random: Random, patience: int
) -> Iterator[Ends]:
    """Bisect on the peak with little effort at each, then press it down with more."""
    peak = problem.value(best)
    step = 1.0 if all(units % 1 == 0 for units in problem.units[-1]) else peak / 200
    out_of_reach = problem.floor - step
    for tries in (2, patience):
        while peak - step > out_of_reach and time_budget.left:
            cap = peak - step * (max(1, (peak - out_of_reach) / step // 2) if tries == 2 else 1)
            plan = _on_time(
                problem,
                problem.within(cap),
                None if tries == 2 else best,
                time_budget,
                random,
                tries,
            )
            if plan is None:
                out_of_reach = cap
            else:
                best, peak = plan, problem.value(plan)
                yield plan
        out_of_reach = problem.floor - step


class _Follower:
    """Moves one activity at a time to the place where the plan follows the target best."""

    def __init__(self, problem: LevellingProblem, ends: Ends) -> None:
        assert problem.target
        self.problem, self.scheme, self.ends = problem, problem.scheme, ends.copy()
        self.error = problem.progress(ends) - problem.target.totals
        clocks = self.scheme.placement.network.clocks
        self.marks = {
            own: np.array(list(map(own.position, problem.target.instants))) for own in set(clocks)
        }
        self.skylines = [each.copy() for each in problem.capacity]
        for index in range(self.scheme.count):
            self.scheme.take(index, self.scheme.place_of(index, ends), self.skylines)

    def improve(self, time_budget: TimeBudget) -> Iterator[Ends]:
        """Squares come first, since absolute errors leave wide flats on which a search stalls."""
        order = list(self.scheme.placement.network.order)
        for power, sweeps in ((2, 60), (1.3, 20), (1, 20)):
            for sweep in range(sweeps):
                # Early sweeps take short steps, so that no few activities use up the gain.
                stride = min(1, (sweep + 1) / 20) if power == 2 else 1
                moved = [
                    self._move(i, power, stride) for i in (*order[::-1], *order) if time_budget.left
                ]
                yield self.ends.copy()
                if not any(moved) and stride == 1:
                    break

    def _move(self, index: int, power: float, stride: float) -> bool:
        scheme, ends, unit = self.scheme, self.ends, self.problem.instance.units[index]
        first, start, finish = scheme.allowed(index, ends)
        now, last = scheme.place_of(index, ends), scheme.last(index, ends, scheme.deadline)
        if last <= first:
            return False
        steps = np.linspace((first - now) / unit, (last - now) / unit, PLACES) * stride
        places = np.unique(now + unit * np.append(steps.round(), (-1, 0, 1)))
        places = places[(places >= min(first, now)) & (places <= max(last, now))]
        marks, duration = (
            self.marks[scheme.placement.network.clocks[index]],
            scheme.placement.durations[index],
        )
        near = slice(*np.searchsorted(marks, (places[0], places[-1] + duration + 1)))
        done = _share(marks[near] - places[:, None], duration) - _share(marks[near] - now, duration)
        errors = self.error[near] + self.problem.amounts[index] * done
        scores = (np.abs(errors) ** power).sum(axis=1)
        # Work of no weight makes way for the rest: it goes where the curve wants its neighbours.
        behind = self.error[near].sum() < 0
        if not self.problem.amounts[index]:
            scores = places if behind else -places
        scheme.take(index, now, self.skylines, -1)
        present = scores[places == now][0]
        better = (at for at in np.argsort(scores, kind="stable") if scores[at] < present - 1e-9)
        chosen = next(
            (at for at in better if scheme.short_of(index, places[at], self.skylines) is None), None
        )
        place = now if chosen is None else round(places[chosen])
        scheme.take(index, place, self.skylines)
        if chosen is not None:
            self.error[near] = errors[chosen]
            scheme.put(index, place, ends, start, finish)
        return chosen is not None and bool(self.problem.amounts[index])


def _share(elapsed: Floats, duration: float) -> Floats:
    return np.asarray((elapsed / duration).clip(0, 1) if duration else elapsed >= 0, float)
