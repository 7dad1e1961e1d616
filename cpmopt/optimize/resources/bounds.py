"""What no plan can beat, found without a search: from the links, and from the work to be done."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import ceil, fsum, inf
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.profiles import Floats
from cpmopt.cpm.array_clock import ArrayClock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import DAY
from cpmopt.model.project import Link
from cpmopt.model.time import Instant
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.optimize.resources.timetable import Staffing
from cpmopt.support.tolerances import ROUNDING

HEADS_TRIED = 40  # early starts from which a bound looks for the densest work
MOST_SPAN_STEPS = 3_000_000  # spans times modes, for each resource
EXCESS_NOISE = 1e-6  # of a span's capacity


class Shortage(NamedTuple):
    """A span in which more of a resource is needed than there is, in units times minutes."""

    resource: str
    begin: Instant
    end: Instant
    needed: float
    available: float


class Bounds:
    """`early` has dates that no modes beat. On one calendar so has `late`, for any finish."""

    def __init__(self, problem: ResourceProblem) -> None:
        self.problem = problem
        self.axis = problem.instance.axis
        self.placement = _relaxed(problem)
        self.early = forward(self.placement)

    def late(self, finish: Instant) -> Ends:
        return backward(self.placement, self.early, finish)

    @property
    def least_value(self) -> float:
        if self.problem.aim.target:
            return self._least_deviation()
        if self.problem.aim.is_quickest:
            return self.least_finish * self.axis.days
        return self.least_direct_cost + self.problem.aim.indirect.cost(self.least_finish)

    @cached_property
    def least_direct_cost(self) -> float:
        """Every activity in its cheapest mode, and every peak at its lowest."""
        costs = [min(mode.cost for mode in modes) for modes in self.problem.modes.by_activity]
        return fsum(costs) + self.least_peak_cost

    @property
    def least_peak_cost(self) -> float:
        return fsum(
            price * self.least_peak(name) for name, price in self.problem.aim.prices.items()
        )

    @cached_property
    def least_finish(self) -> float:
        """The time that the links need, or that a fully used resource needs if that is more."""
        by_links = self.axis.time(max(self.early))
        if self.problem.instance.multi_calendar:
            return by_links

        heads, tails = self._heads_and_tails(max(self.early))
        if self.placement.ceilings:  # a date constraint is no time that must follow
            tails = np.zeros_like(tails)
        bound = 0.0
        for name in self.problem.limited:
            if most := self.problem.capacity(name).most:
                bound = max(bound, _densest(self._least_work(name) / most, heads, tails, np.add))
        parts = self.axis.unit // self.problem.step
        return max(by_links, ceil(bound * parts - ROUNDING) / parts)

    def least_peak(self, name: str) -> float:
        """The largest need of one activity, or the mean level of the densest work if more."""
        needs = self.problem.needs(name)
        peak = max(map(min, needs))
        deadline = self.problem.aim.deadline
        if self.problem.instance.multi_calendar or deadline == inf:
            return peak

        def mean_level(work: Floats, idle: Floats) -> Floats:
            spans = np.maximum(ROUNDING, self.axis.time(deadline) - idle)
            return np.asarray(work / spans, float)

        heads, tails = self._heads_and_tails(deadline)
        peak = max(peak, _densest(self._least_work(name), heads, tails, mean_level))
        is_whole = not any(need % 1 for each in needs for need in each)
        return ceil(peak - ROUNDING) if is_whole else peak

    def _least_work(self, name: str) -> Floats:
        """For each activity, the least units times time of any of its modes."""
        work = [
            min(mode.needs.get(name, 0) * mode.minutes for mode in modes)
            for modes in self.problem.modes.by_activity
        ]
        return np.asarray(np.array(work) / self.axis.unit, float)

    def _heads_and_tails(self, finish: Instant) -> tuple[Floats, Floats]:
        """For each activity, the time that must pass before it, and what must follow it."""
        heads = np.array([self.axis.time(at) for at in self.early[::2]])
        finishes = np.array([self.axis.time(at) for at in self.late(finish)[1::2]])
        return heads, self.axis.time(finish) - finishes

    def _least_deviation(self) -> float:
        """How far the target lies outside the envelope of the early and the late dates."""
        problem = self.problem
        assert problem.aim.target
        staffing = Staffing(problem, problem.modes.at_price(0))
        wanted = np.array(problem.aim.target.totals)
        shortfall = np.maximum(wanted - staffing.on(self.early).progress, 0)
        if problem.instance.multi_calendar:
            return float(shortfall.sum())

        # Float that cannot be spent only widens the envelope, so the bound stays true.
        excess = np.maximum(staffing.on(self.late(problem.aim.deadline)).progress - wanted, 0)
        return float((shortfall + excess).sum())

    @cached_property
    def shortage(self) -> Shortage | None:
        """The span that is most overfilled by work that cannot leave it before the deadline."""
        if self.problem.aim.deadline == inf or not self.problem.limited:
            return None
        spans = _Spans(self)
        found = filter(None, map(spans.worst, self.problem.limited))
        return max(found, key=lambda each: each.needed - each.available, default=None)


def _relaxed(problem: ResourceProblem) -> Placement:
    """The quickest modes, without the rules under which a slower mode can be sooner."""
    project = problem.instance.project
    by_activity = problem.modes.by_activity
    choosing = {i for i, modes in enumerate(by_activity) if modes[0].minutes != modes[-1].minutes}

    def is_kept(link: Link) -> bool:
        if link.after in choosing and link.to_end == "F":
            return False
        is_percent = bool(link.lag and link.lag.percent)
        return not (link.before in choosing and (link.from_end == "S" or is_percent))

    activities = list(project.activities)
    for index in choosing:
        if dates := activities[index].constraints:
            dates = dates._replace(finish_after=None, start_by=None)
            activities[index] = activities[index]._replace(constraints=dates)
    relaxed = replace(project, activities=activities, links=list(filter(is_kept, project.links)))
    return Placement.of(relaxed, [modes[0].minutes for modes in by_activity])


def _densest(
    work: Floats, heads: Floats, tails: Floats, measure: Callable[[Floats, Floats], Floats]
) -> float:
    """The most that `measure` gives for the work that must fit between a head and a tail."""
    best = 0.0
    order = np.argsort(-tails)
    for head in _spread(heads, HEADS_TRIED):
        inside = order[(heads[order] >= head) & (work[order] > 0)]
        best = max(best, measure(work[inside].cumsum(), head + tails[inside]).max(initial=0))
    return float(best)


def _spread(values: Floats, count: int) -> Floats:
    """Some of the values, from the least to the most."""
    return np.unique(np.quantile(np.unique(values), np.linspace(0, 1, count), method="lower"))


class _Spans:
    """Energetic reasoning: P. Baptiste, C. Le Pape and W. Nuijten, Annals of OR 92, 1999."""

    def __init__(self, bounds: Bounds) -> None:
        self.problem = problem = bounds.problem
        deadline = problem.aim.deadline
        self.starts = np.array(bounds.early[::2])
        self.finishes = np.full(problem.count, deadline)
        if not problem.instance.multi_calendar:
            self.finishes = np.array(bounds.late(deadline)[1::2])

        first = min(self.starts.min(), self.finishes.min())
        last = max(self.starts.max(), deadline)
        days = range(int(first // DAY), int(last // DAY) + 1)
        self.calendars = [activity.calendar for activity in problem.instance.project.activities]
        self.clocks = {each: ArrayClock.of(each, days) for each in dict.fromkeys(self.calendars)}

    def worst(self, name: str) -> Shortage | None:
        needs = self.problem.needs(name)
        users = [index for index, each in enumerate(needs) if min(each)]
        if not users:
            return None

        size = sum(len(needs[index]) for index in users)
        tried = max(2, min(HEADS_TRIED, int((MOST_SPAN_STEPS / size) ** 0.5)))
        edges = _spread(self.starts[users], tried), _spread(self.finishes[users], tried)
        begins, ends = (each.ravel() for each in np.meshgrid(*edges))
        begins, ends = begins[begins < ends], ends[begins < ends]

        needed = np.zeros(len(begins))
        for calendar, own in self.clocks.items():
            span = own.position(begins), own.position(ends)
            for index in (each for each in users if self.calendars[each] == calendar):
                needed += self._least_inside(index, needs[index], *span)
        available = self._available(name, users, begins, ends)

        excess = needed - available * (1 + EXCESS_NOISE)
        if not len(excess) or excess.max() <= EXCESS_NOISE:
            return None
        at = int(excess.argmax())
        return Shortage(name, *(float(each[at]) for each in (begins, ends, needed, available)))

    def _least_inside(self, index: int, needs: list[float], begins: Floats, ends: Floats) -> Floats:
        """The least that an activity uses between positions, however it is placed."""
        own = self.clocks[self.calendars[index]]
        minutes = np.array([[mode.minutes] for mode in self.problem.modes.by_activity[index]])
        if_early = own.position(self.starts[index]) + minutes - begins
        if_late = ends - (own.position(self.finishes[index]) - minutes)
        inside = np.minimum(np.minimum(if_early, if_late), np.minimum(minutes, ends - begins))
        least: Floats = (inside.clip(0) * np.array(needs)[:, None]).min(axis=0)
        return least

    def _available(self, name: str, users: list[int], begins: Floats, ends: Floats) -> Floats:
        at_work = ArrayClock.union(self.clocks[each] for each in {self.calendars[i] for i in users})
        skyline = self.problem.dated_capacity(name)
        available = np.zeros(len(begins))
        for first, last, units in skyline.steps():
            minutes = at_work.position(ends.clip(first, last))
            minutes -= at_work.position(begins.clip(first, last))
            available[minutes > 0] += units * minutes[minutes > 0]
        return available
