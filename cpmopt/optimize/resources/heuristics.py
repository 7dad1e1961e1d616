"""Quick plans for each goal. They end by a count and not by the clock, so they are repeatable."""

from collections.abc import Iterator, Sequence
from math import inf
from random import Random

import numpy as np

from cpmopt.analysis.profiles import Floats
from cpmopt.cpm.passes import Ends
from cpmopt.optimize.resources.problem import Task
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.support.time_budget import Effort

PLACES = 40  # tried for one activity at a time, when a target is followed


def priority_rule(task: Task) -> Ends | None:
    """Earliest late start first."""
    return task.mover.forwards(task.mover.late[::2], task.within())


def improvements(task: Task, start: Ends | None, effort: Effort) -> Iterator[Ends]:
    """Plans that keep the limits, though perhaps not the deadline. Later ones tend to be better."""
    patience, random = min(400, 2 * task.mover.count), Random(0)
    if task.goal == "limit":
        yield from _shortened(task, task.within(), start, effort, random, patience)
        return
    if start is None or task.mover.lateness(start):
        start = _on_time(task, task.within(), start, effort, random, patience)
        yield from [start] if start else ()
    if start and task.goal == "flatten":
        yield from _flattened(task, start, effort, random, patience)
    elif start:
        yield from _Follower(task, start).improve(effort)


def _shortened(
    task: Task,
    capacity: Sequence[Skyline],
    start: Ends | None,
    effort: Effort,
    random: Random,
    patience: int,
) -> Iterator[Ends]:
    """Shake the best plan's order, schedule and justify it, and move on if that is no worse."""
    mover, best, idle = task.mover, (inf, inf), 0
    ends = start or mover.late
    typical = 3 * (max(mover.early) - min(mover.early)) / max(1, mover.count) ** 0.5 / 4
    while idle < patience and effort.left:
        keys = ends[::2]
        if best < (inf, inf) or idle:
            centre, reach = random.choice(keys), typical * random.choice((1, 3, 1000))
            shake = typical * random.random()
            keys = [
                key + random.gauss(0, shake) if abs(key - centre) < reach else key for key in keys
            ]
        trial = mover.forwards(keys, capacity)
        scored = [
            ((mover.lateness(each), max(each)), each)
            for each in (trial and mover.justified(trial, capacity), trial)
            if each
        ]
        score, plan = min(scored, key=lambda pair: pair[0], default=(best, ends))
        idle = 0 if score < best else idle + 1
        if score < best:
            yield plan
        if score <= best:
            best, ends = score, plan


def _on_time(
    task: Task,
    capacity: Sequence[Skyline],
    start: Ends | None,
    effort: Effort,
    random: Random,
    patience: int,
) -> Ends | None:
    plans = _shortened(task, capacity, start, effort, random, patience)
    return next((plan for plan in plans if not task.mover.lateness(plan)), None)


def _flattened(
    task: Task, best: Ends, effort: Effort, random: Random, patience: int
) -> Iterator[Ends]:
    """Bisect on the peak with little effort at each, then press it down with more."""
    peak = task.value(best)
    step = 1.0 if all(units % 1 == 0 for units in task.units[-1]) else peak / 200
    out_of_reach = task.floor - step
    for tries in (2, patience):
        while peak - step > out_of_reach and effort.left:
            cap = peak - step * (max(1, (peak - out_of_reach) / step // 2) if tries == 2 else 1)
            plan = _on_time(
                task, task.within(cap), None if tries == 2 else best, effort, random, tries
            )
            if plan is None:
                out_of_reach = cap
            else:
                best, peak = plan, task.value(plan)
                yield plan
        out_of_reach = task.floor - step


class _Follower:
    """Moves one activity at a time to the place where the plan follows the target best."""

    def __init__(self, task: Task, ends: Ends) -> None:
        assert task.target
        self.task, self.mover, self.ends = task, task.mover, ends.copy()
        self.error = task.progress(ends) - task.target.totals
        clocks = self.mover.network.clocks
        self.marks = {
            own: np.array(list(map(own.position, task.target.instants))) for own in set(clocks)
        }
        self.skylines = [each.copy() for each in task.capacity]
        for index in range(self.mover.count):
            self.mover.take(index, self.mover.place_of(index, ends), self.skylines)

    def improve(self, effort: Effort) -> Iterator[Ends]:
        """Squares come first, since absolute errors leave wide flats on which a search stalls."""
        order = list(self.mover.network.order)
        for power, sweeps in ((2, 60), (1.3, 20), (1, 20)):
            for sweep in range(sweeps):
                # Early sweeps take short steps, so that no few activities use up the gain.
                stride = min(1, (sweep + 1) / 20) if power == 2 else 1
                moved = [
                    self._move(i, power, stride) for i in (*order[::-1], *order) if effort.left
                ]
                yield self.ends.copy()
                if not any(moved) and stride == 1:
                    break

    def _move(self, index: int, power: float, stride: float) -> bool:
        mover, ends, unit = self.mover, self.ends, self.task.study.units[index]
        first, start, finish = mover.allowed(index, ends)
        now, last = mover.place_of(index, ends), mover.last(index, ends, mover.deadline)
        if last <= first:
            return False
        steps = np.linspace((first - now) / unit, (last - now) / unit, PLACES) * stride
        places = np.unique(now + unit * np.append(steps.round(), (-1, 0, 1)))
        places = places[(places >= min(first, now)) & (places <= max(last, now))]
        marks, duration = self.marks[mover.network.clocks[index]], mover.network.durations[index]
        near = slice(*np.searchsorted(marks, (places[0], places[-1] + duration + 1)))
        done = _share(marks[near] - places[:, None], duration) - _share(marks[near] - now, duration)
        errors = self.error[near] + self.task.amounts[index] * done
        scores = (np.abs(errors) ** power).sum(axis=1)
        # Work of no weight makes way for the rest: it goes where the curve wants its neighbours.
        behind = self.error[near].sum() < 0
        if not self.task.amounts[index]:
            scores = places if behind else -places
        mover.take(index, now, self.skylines, -1)
        present = scores[places == now][0]
        better = (at for at in np.argsort(scores, kind="stable") if scores[at] < present - 1e-9)
        chosen = next(
            (at for at in better if mover.short_of(index, places[at], self.skylines) is None), None
        )
        place = now if chosen is None else round(places[chosen])
        mover.take(index, place, self.skylines)
        if chosen is not None:
            self.error[near] = errors[chosen]
            mover.put(index, place, ends, start, finish)
        return chosen is not None and bool(self.task.amounts[index])


def _share(elapsed: Floats, duration: float) -> Floats:
    return np.asarray((elapsed / duration).clip(0, 1) if duration else elapsed >= 0, float)
