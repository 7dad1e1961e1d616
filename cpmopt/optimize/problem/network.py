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
from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Activity, Project
from cpmopt.model.time import Instant
from cpmopt.optimize.problem.cost_curves import CostCurve
from cpmopt.support.tolerances import ROUNDING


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
        """Convex costs of which this is the least: itself, unless the bonus exceeds the penalty."""
        if self.bonus <= self.penalty:
            return [self]
        rates = self.penalty, self.bonus
        return [Indirect(self.overhead, self.contract, rate, rate) for rate in rates]


@dataclass(frozen=True)
class Problem:
    """Activities with their cost curves, the arcs between their ends, and limits on those."""

    unit: int
    whole: bool
    cost_curves: Sequence[CostCurve]
    arcs: Sequence[Arc]
    order: Sequence[int]
    earliest: Mapping[int, float] = field(default_factory=dict)  # by end
    latest: Mapping[int, float] = field(default_factory=dict)
    events: Sequence[Event] = ()
    gridded: bool = True  # whether a whole plan's times are whole too

    @cached_property
    def leaving(self) -> list[list[Arc]]:
        """For each activity, the arcs from its two ends."""
        arcs: list[list[Arc]] = [[] for _ in self.cost_curves]
        for arc in self.arcs:
            arcs[arc.tail // 2].append(arc)
        return arcs

    @cached_property
    def with_percent_lag(self) -> set[int]:
        """The activities on whose duration a lag depends."""
        return {arc.tail // 2 for arc in self.arcs if arc.share}

    @cached_property
    def off_grid(self) -> bool:
        """Whether durations must be whole although the times between them need not be."""
        return self.whole and (bool(self.with_percent_lag) or not self.gridded)

    @property
    def grain(self) -> float:
        """The least difference between two finishes, or 0 where they are continuous."""
        if not self.whole:
            return 0
        return 1 / self.unit if self.off_grid else 1

    def lag(self, arc: Arc, duration: float) -> float:
        """An arc's length behind a tail of this duration."""
        minutes = arc.share * duration * self.unit
        if self.whole:
            minutes = floor(minutes + ROUNDING)
        return arc.lag + minutes / self.unit

    def within(self, deadline: float) -> float:
        """The last finish that a plan can have and still meet a deadline."""
        grain = self.grain
        if not grain or deadline == inf:
            return deadline
        return floor(deadline / grain + ROUNDING) * grain


class Axis:
    """The project's calendar as the problem's axis of time."""

    def __init__(self, project: Project, unit: int) -> None:
        self.project = project
        self.unit = unit
        self._clock = clock(project.calendar)
        self._origin = self._clock.position(project.start)
        self.days = unit / project.calendar.day_minutes  # in one unit

    def time(self, instant: Instant) -> float:
        return (self._clock.position(instant) - self._origin) / self.unit

    def start_at(self, time: float) -> Instant:
        return self._clock.start_at(self._origin + time * self.unit)

    def finish_at(self, time: float) -> Instant:
        return self._clock.finish_at(self._origin + time * self.unit)

    def deadline_at(self, time: float) -> Instant:
        """The instant that a deadline in days means, as for --deadline."""
        return finish_instant(time * self.days, self._calendars, self.project.start)

    def end_of_work(self, time: float) -> Instant:
        """The last instant at which any crew works within a time, such as on the Saturday after."""
        finish = self.finish_at(time)
        if len(self._crewed) == 1:
            return finish
        return max(finish, finish_instant(time * self.days, self._crewed, self.project.start))

    @cached_property
    def _crewed(self) -> list[Calendar]:
        worked = (each.calendar for each in self.project.activities if each.calendar is not ELAPSED)
        return list(dict.fromkeys((self.project.calendar, *worked)))

    @cached_property
    def _calendars(self) -> list[Calendar]:
        return self.project.calendars()

    def indirect(self) -> Indirect:
        """The contract's terms on this axis."""
        terms = self.project.contract
        return Indirect(
            overhead=terms.overhead * self.days,
            contract=0 if terms.contract_finish is None else self.time(terms.contract_finish),
            penalty=terms.late_penalty * self.days,
            bonus=terms.early_bonus * self.days,
        )


def finest_step(project: Project) -> int:
    """The minutes of a whole day, or of the largest part of one in which the file is whole."""
    return gcd(*set(_minutes(project)))


def _minutes(project: Project) -> Iterator[int]:
    """Every length of working time of which an early date may be the sum."""
    yield from (calendar.day_minutes for calendar in project.calendars())
    yield from (link.lag.minutes for link in project.links if link.lag)

    floors = [project.data_date]
    for activity in project.activities:
        yield from lengths(activity)
        if dates := activity.constraints:
            floors += [dates.start_after, dates.finish_after]

    position = clock(project.calendar).position
    for instant in floors:
        if instant is not None:
            yield round(position(instant) - position(project.start))


def lengths(activity: Activity) -> Iterator[int]:
    """Every duration that the file gives an activity."""
    estimate = activity.estimate
    yield from filter(None, (activity.duration, estimate.crash_duration, estimate.max_duration))
    yield from (option.duration for option in estimate.options or ())


def network_problem(
    axis: Axis, cost_curves: Sequence[CostCurve], *, whole: bool, windows: bool
) -> Problem:
    """The problem of a project whose activities and lags all run on its own calendar."""
    project = axis.project
    arcs = _arcs(project, axis.unit)
    order = topological(len(cost_curves), project.links)
    events = _events(project, axis.days) if windows else []

    earliest, latest = _date_limits(axis)
    gridded = all(minutes % axis.unit == 0 for minutes in set(_minutes(project)))
    if whole and gridded and not any(arc.share for arc in arcs):
        earliest = {end: ceil(time) for end, time in earliest.items()}
        latest = {end: floor(time) for end, time in latest.items()}
    if project.data_date is not None and (now := axis.time(project.data_date)) > 0:
        for start in range(0, 2 * len(cost_curves), 2):
            earliest[start] = max(now, earliest.get(start, 0))

    return Problem(
        axis.unit, whole, cost_curves, arcs, order, earliest, latest, events, gridded=gridded
    )


def _arcs(project: Project, unit: int) -> list[Arc]:
    # Links are unpacked, and not asked for their ends, which is twice as quick.
    return [
        Arc(
            2 * before + (kind[0] == "F"),
            2 * after + (kind[1] == "F"),
            lag.minutes / unit if lag else 0,
            lag.percent / 100 if lag else 0,
        )
        for before, after, kind, lag in project.links
    ]


def _date_limits(axis: Axis) -> tuple[dict[int, float], dict[int, float]]:
    """The earliest and the latest times that date constraints allow, by end."""
    earliest: dict[int, float] = {}
    latest: dict[int, float] = {}
    for index, activity in enumerate(axis.project.activities):
        if not (dates := activity.constraints):
            continue
        for times, end, instant in (
            (earliest, 2 * index, dates.start_after),
            (earliest, 2 * index + 1, dates.finish_after),
            (latest, 2 * index, dates.start_by),
            (latest, 2 * index + 1, dates.finish_by),
        ):
            if instant is not None:
                times[end] = axis.time(instant)
    return earliest, latest


def _events(project: Project, days: float) -> list[Event]:
    """The nodes of an arrow diagram whose time has a price."""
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
