"""The step in which a cut moves work: the length of a cell of working time, in minutes."""

from collections.abc import Iterable, Iterator
from math import gcd
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, ELAPSED, Calendar, Shifts, length
from cpmopt.model.project import Project
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.problem.network import lengths


class Grid(NamedTuple):
    """Any cell of one calendar is a whole cell of another, or lies in its time off."""

    coarsest: int  # the longest step of which that is true
    finest: int  # the longest that also holds every date of a whole plan
    days: frozenset[Shifts]  # each kind of working day

    def steps(self) -> list[int]:
        """The steps from the finest to the coarsest, each of which the finest divides."""
        multiples = range(self.finest, self.coarsest + 1, self.finest)
        return [step for step in multiples if self.coarsest % step == 0]

    def borders(self, step: int) -> list[int]:
        """The minutes of a day at which a cell begins or ends on some calendar, and midnight."""
        minutes = {0}
        for shifts in self.days:
            done = 0
            for begin, end in shifts:
                first = begin + -done % step
                minutes.update(minute % DAY for minute in range(first, end + 1, step))
                done += end - begin
        return sorted(minutes)


def grid_of(problem: MultiCalendarProblem) -> Grid:
    project = problem.project
    calendars = [each for each in project.calendars() if each is not ELAPSED]
    if _needs_every_hour(problem):
        calendars.append(ELAPSED)
    days = frozenset(shifts for calendar in calendars for shifts in _working_days(calendar))

    if len(days) == 1:  # the calendars differ only in which days they work
        coarsest = length(next(iter(days)))
    else:
        coarsest = gcd(DAY, *(minute for shifts in days for shift in shifts for minute in shift))

    positions = (clock(each).position(at) for each in calendars for at in _floors(problem))
    finest = gcd(coarsest, *{*_lengths(problem), *map(round, positions)})
    return Grid(coarsest, finest, days)


def _working_days(calendar: Calendar) -> Iterable[Shifts]:
    return filter(None, (*calendar.week, *(shifts for _, shifts in calendar.exceptions)))


def _needs_every_hour(problem: MultiCalendarProblem) -> bool:
    """Whether elapsed time can end at another time of day than it began."""
    project = problem.project
    if any(activity.calendar is ELAPSED for activity in project.activities):
        return True
    delays = (delay.minutes for delay in problem.network.delays.values())
    lags = (link.lag for link in project.links if link.lag and link.lag.calendar is ELAPSED)
    return any(minutes % DAY for minutes in delays) or any(
        lag.percent or lag.minutes % DAY for lag in lags
    )


def _floors(problem: MultiCalendarProblem) -> set[float]:
    floors = problem.dated_floors
    return {problem.network.origin, *floors.shortest.values(), *floors.working.values()}


def _lengths(problem: MultiCalendarProblem) -> Iterator[int]:
    """Every length of time of which the dates of a whole plan are sums."""
    project: Project = problem.project
    yield from (delay.minutes for delay in problem.network.delays.values())
    for index, activity in enumerate(project.activities):
        yield from lengths(activity)
        cost_curve = problem.cost_curves[index]
        if cost_curve.low < cost_curve.high:
            yield problem.units[index]
    for link, wait in zip(project.links, problem.base.waits, strict=True):
        cost_curve = problem.cost_curves[link.before]
        if link.lag and link.lag.percent and cost_curve.low < cost_curve.high:
            yield 1
        elif wait:
            yield round(wait.minutes)
