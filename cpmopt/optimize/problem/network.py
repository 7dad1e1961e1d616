"""The one question that every optimiser answers: a duration for each activity, at least cost.

Times are counted in `unit` working minutes from the project's start. Ends are numbered as in
cpm.network.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, floor, gcd, inf
from typing import NamedTuple

from cpmopt.cpm.clock import clock, finish_instant
from cpmopt.cpm.order import topological
from cpmopt.model.calendar import Calendar
from cpmopt.model.project import Activity, Project
from cpmopt.optimize.problem.cost_curves import EPSILON, CostCurve


class Arc(NamedTuple):
    """head ≥ tail + lag + share · the duration of the tail's activity."""

    tail: int
    head: int
    lag: float
    share: float = 0


class Event(NamedTuple):
    """A node of an arrow diagram. Each unit of its time costs `rate`, which may be negative."""

    rate: float
    arriving: Sequence[int]
    leaving: Sequence[int]


@dataclass(frozen=True)
class Indirect:
    """What the project's duration costs, for each unit of time."""

    overhead: float = 0
    contract: float = 0
    penalty: float = 0
    bonus: float = 0

    @property
    def free(self) -> bool:
        return not (self.overhead or self.penalty or self.bonus)

    def cost(self, finish: float) -> float:
        late = finish - self.contract
        return self.overhead * finish + late * (self.penalty if late > 0 else self.bonus)

    def convex_parts(self) -> list["Indirect"]:
        """A bonus above the penalty is not convex, but it is the lesser of two straight lines."""
        if self.bonus <= self.penalty:
            return [self]
        return [Indirect(self.overhead, self.contract, r, r) for r in (self.penalty, self.bonus)]


@dataclass(frozen=True)
class Problem:
    unit: int
    whole: bool
    cost_curves: Sequence[CostCurve]
    arcs: Sequence[Arc]
    order: Sequence[int]
    earliest: Mapping[int, float] = field(default_factory=dict)  # by end
    latest: Mapping[int, float] = field(default_factory=dict)
    events: Sequence[Event] = ()
    closing: Mapping[int, float] = field(default_factory=dict)  # finish ≥ an activity's + this
    gridded: bool = True  # whether a whole plan's times are whole too

    @cached_property
    def leaving(self) -> list[list[Arc]]:
        arcs: list[list[Arc]] = [[] for _ in self.cost_curves]
        for arc in self.arcs:
            arcs[arc[0] >> 1].append(arc)
        return arcs

    @cached_property
    def with_percent_lag(self) -> set[int]:
        """The activities on whose duration a lag depends."""
        return {arc.tail // 2 for arc in self.arcs if arc.share}

    @property
    def grain(self) -> float:
        """The least difference between two finishes, or 0 where they are continuous."""
        return (
            0
            if not self.whole
            else 1 / self.unit
            if self.with_percent_lag or not self.gridded
            else 1
        )

    def lag(self, arc: Arc, duration: float) -> float:
        minutes = arc.share * duration * self.unit
        return arc.lag + (floor(minutes + EPSILON) if self.whole else minutes) / self.unit

    def within(self, deadline: float) -> float:
        """The last finish that a plan can have and still meet a deadline."""
        grain = self.grain
        return floor(deadline / grain + EPSILON) * grain if grain and deadline < inf else deadline


class Axis:
    """The project's calendar as the problem's axis of time."""

    def __init__(self, project: Project, unit: int) -> None:
        self.project, self.unit, self._clock = project, unit, clock(project.calendar)
        self._origin = self._clock.position(project.start)
        self.days = unit / project.calendar.day_minutes  # in one unit

    def time(self, instant: float) -> float:
        return (self._clock.position(instant) - self._origin) / self.unit

    def start_at(self, time: float) -> float:
        return self._clock.start_at(self._origin + time * self.unit)

    def finish_at(self, time: float) -> float:
        return self._clock.finish_at(self._origin + time * self.unit)

    def deadline_at(self, time: float) -> float:
        """The instant that a deadline in days means, as for --deadline."""
        return finish_instant(time * self.days, self._calendars, self.project.start)

    @cached_property
    def _calendars(self) -> list[Calendar]:
        return self.project.calendars()

    def indirect(self) -> Indirect:
        terms = self.project.contract
        contract = 0 if terms.contract_finish is None else self.time(terms.contract_finish)
        rates = terms.late_penalty * self.days, terms.early_bonus * self.days
        return Indirect(terms.overhead * self.days, contract, *rates)


def finest_step(project: Project) -> int:
    """The minutes of a whole day, or of the largest part of one in which the file is whole."""
    return gcd(*set(_minutes(project)))


def _minutes(project: Project) -> Iterator[int]:
    position = clock(project.calendar).position
    yield from (calendar.day_minutes for calendar in project.calendars())
    yield from (link.lag.minutes for link in project.links if link.lag)
    floors = [project.data_date]
    for activity in project.activities:
        yield from lengths(activity)
        floors += activity.constraints.dates[:2] if activity.constraints else ()
    yield from (round(position(at) - position(project.start)) for at in floors if at is not None)


def lengths(activity: Activity) -> Iterator[int]:
    """Every duration that the file gives an activity."""
    estimate = activity.estimate
    yield from filter(None, (activity.duration, estimate.crash_duration, estimate.max_duration))
    yield from (option.duration for option in estimate.options or ())


def network_problem(
    axis: Axis, cost_curves: Sequence[CostCurve], *, whole: bool, windows: bool
) -> Problem:
    """The problem of a project whose activities and lags all run on its own calendar."""
    project, unit = axis.project, axis.unit
    arcs = [
        Arc(
            2 * before + (kind[0] == "F"),
            2 * after + (kind[1] == "F"),
            lag.minutes / unit if lag else 0,
            lag.percent / 100 if lag else 0,
        )
        for before, after, kind, lag in project.links
    ]
    earliest: dict[int, float] = {}
    latest: dict[int, float] = {}
    on_grid = whole and not any(arc.share for arc in arcs)
    for index, activity in enumerate(project.activities):
        for at, instant in enumerate(activity.constraints.dates if activity.constraints else ()):
            if instant is not None and at < 2:
                earliest[2 * index + at] = (
                    ceil(axis.time(instant)) if on_grid else axis.time(instant)
                )
            elif instant is not None:
                latest[2 * index + at - 2] = (
                    floor(axis.time(instant)) if on_grid else axis.time(instant)
                )
    if project.data_date is not None and (now := axis.time(project.data_date)) > 0:
        earliest |= {
            end: max(now, earliest.get(end, 0)) for end in range(0, 2 * len(cost_curves), 2)
        }
    order = topological(len(cost_curves), project.links)
    events = _events(project, axis.days) if windows else []
    return Problem(unit, whole, cost_curves, arcs, order, earliest, latest, events)


def _events(project: Project, days: float) -> list[Event]:
    rates: dict[str, float] = defaultdict(float)
    arriving, leaving = defaultdict(list), defaultdict(list)
    for index, activity in enumerate(project.activities):
        if activity.events:
            tail, head = activity.events
            leaving[tail].append(index)
            arriving[head].append(index)
            if rate := activity.estimate.window_cost:
                rates[tail] -= rate * days
                rates[head] += rate * days
    return [Event(rate, arriving[name], leaving[name]) for name, rate in rates.items() if rate]
