"""The load of each resource through time, with every activity working only on its own calendar."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpmopt.analysis.site import UNIT_DECIMALS, Site
from cpmopt.cpm.clock import clock
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, Calendar, to_datetime
from cpmopt.model.crews import overtime
from cpmopt.model.time import Instant
from cpmopt.results.schedule import Schedule, Times
from cpmopt.results.usage import Usage
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import counted, listed

Floats = NDArray[np.float64]
PERIODS = ("day", "week", "month")
MOST_DAYS = 40_000  # over a century; every shift of every day is held in memory
SHOWN_DECIMALS = 6


class Load:
    """A site's use of resources between some instants, within which nothing changes.

    Time is cut wherever a shift, a day or an activity begins or ends, and at any further `cuts`.
    """

    def __init__(self, site: Site, times: Times, cuts: Sequence[Instant] = ()) -> None:
        self.site = site
        self._starts = np.array(times.start, float)
        self._finishes = np.array(times.finish, float)
        self._members = _by_calendar(site)

        live = site.live or [0]  # a finished project still has a day to show
        starts, finishes = self._starts[live], self._finishes[live]
        self.days = _days_between(starts.min(), finishes.max())
        if len(self.days) > MOST_DAYS:
            raise InputError(f"{site.project.name} spans more than 100 years. Check the durations.")

        shifts = {calendar: _shift_edges(calendar, self.days) for calendar in self._members}
        midnights = np.arange(self.days.start, self.days.stop + 1) * DAY
        every_cut = [midnights, starts, finishes, np.array(cuts), *shifts.values()]
        self.cuts = np.unique(np.concatenate(every_cut))

        # 1 from each cut to the next where work is done: an odd number of edges has then passed.
        self.working = {
            calendar: np.searchsorted(edges, self.cuts[:-1], "right") % 2
            for calendar, edges in shifts.items()
        }

    def _total(self, rates: Sequence[float]) -> Floats:
        """Between each cut and the next, the sum of the rates of the activities at work."""
        weights = np.array(rates, float)
        levels = []
        for calendar, members in self._members.items():
            begins = np.searchsorted(self.cuts, self._starts[members])
            ends = np.searchsorted(self.cuts, self._finishes[members])
            taken = np.bincount(begins, weights[members], len(self.cuts))
            released = np.bincount(ends, weights[members], len(self.cuts))
            levels.append((taken - released).cumsum()[:-1] * self.working[calendar])

        total: Floats = np.sum(levels, axis=0)
        return total

    def level(self, units: Sequence[float]) -> Floats:
        """The units held between each cut and the next."""
        return np.round(self._total(units), UNIT_DECIMALS)

    def cumulative(self, amounts: Sequence[float], instants: Sequence[Instant]) -> Floats:
        """How much of the amounts is used by each instant, when each is spread over its work."""
        rates = [
            amount / minutes if minutes else 0
            for amount, minutes in zip(amounts, self.site.durations, strict=True)
        ]
        used = self._total(rates) * np.diff(self.cuts)
        spread = np.interp(instants, self.cuts, _running_total(used))
        return spread + self._lump_sums(amounts, instants)

    def _lump_sums(self, amounts: Sequence[float], instants: Sequence[Instant]) -> Floats:
        """How much is used by each instant at milestones, which have no work to spread it over."""
        lumps = sorted(
            (self._finishes[index], amounts[index])
            for index in self.site.live
            if amounts[index] and not self.site.durations[index]
        )
        paid = _running_total([amount for _, amount in lumps])
        passed = np.searchsorted([instant for instant, _ in lumps], instants, "right")
        return paid[passed]

    def peak(self, units: Sequence[float]) -> float:
        return _peak(self.level(units))

    def peaks(self) -> dict[str, float]:
        """The most units of each resource that are held at one moment."""
        return {name: self.peak(units) for name, units in self.site.units.items()}


def _by_calendar(site: Site) -> dict[Calendar, list[int]]:
    """The unfinished activities on each calendar. The project's own is always there."""
    members: dict[Calendar, list[int]] = defaultdict(list, {site.project.calendar: []})
    for index in site.live:
        members[site.project.activities[index].calendar].append(index)
    return members


def _days_between(start: Instant, finish: Instant) -> range:
    """The numbers of the days that a span touches, which are at least one."""
    first = int(start // DAY)
    stop = int(-(-finish // DAY))
    return range(first, max(stop, first + 1))


def _shift_edges(calendar: Calendar, days: range) -> Floats:
    """The instants at which work begins and ends, by turns."""
    shifts = clock(calendar).shifts
    edges = [day * DAY + minute for day in days for shift in shifts(day) for minute in shift]
    return np.array(edges, float)


def _running_total(amounts: Sequence[float] | Floats) -> Floats:
    """The sum before each amount, and then that of them all."""
    return np.concatenate([[0], np.cumsum(amounts)])


def _peak(level: Floats) -> float:
    return tidy(float(level.max()))


def usage(schedule: Schedule, by: str) -> Usage:
    """The resources, work and cost of a schedule in each period: a day, a week or a month."""
    assert schedule.timing
    timing = schedule.timing
    project = timing.project
    if by == "month" and not project.dated:
        raise InputError("--by month needs dates. Give --start DATE.")

    site = Site(project, timing.durations, schedule.columns["crew"])
    early = Load(site, timing.to_come)
    late = Load(site, timing.late)
    levels = {name: early.level(units) for name, units in site.units.items()}
    periods = _Periods(early, levels, by)

    return Usage(
        command="resources",
        notices=(*schedule.notices, *_overtime_notices(site)),
        by=by,
        peak={name: _peak(level) for name, level in levels.items()},
        labour_peak=early.peak(site.labour),
        duration=schedule.duration,
        finish_date=schedule.finish_date,
        work=tidy(float(sum(site.amounts("work")))),
        usage_columns=_usage_columns(early, levels, periods),
        labour=_shown(periods.highest(early.level(site.labour))),
        cumulative_columns=_cumulative_columns(early, late, periods),
        edges=periods.edges,
        project=project,
    )


def _overtime_notices(site: Site) -> list[str]:
    rows = zip(site.project.to_do, site.durations, site.crews, strict=True)
    lacking = {
        activity.id: days
        for activity, minutes, crew in rows
        if minutes and (days := overtime(activity, minutes, crew))
    }
    if not lacking:
        return []
    total = tidy(round(sum(lacking.values()), 2))
    return [
        f"The crews of {listed([*lacking])} cannot do all their work in normal hours. "
        f"That overtime, {counted(total, 'man-day')}, is not counted here."
    ]


class _Periods:
    """The days, weeks or months in which there is work. Each begins on its first day of work."""

    def __init__(self, load: Load, levels: Mapping[str, Floats], by: str) -> None:
        project = load.site.project
        busy = np.sum([load.working[project.calendar], *levels.values()], axis=0) > 0
        worked = np.unique(load.cuts[:-1][busy] // DAY).astype(int).tolist() or [load.days[0]]

        first_days = [next(days) for _, days in groupby(worked, lambda day: _period(day, by))]
        starts = [day * DAY for day in first_days]
        self.edges = [*starts, (worked[-1] + 1) * DAY]
        self._cuts = np.searchsorted(load.cuts, self.edges)

        stamps = Stamps(project)
        self.days = [max(0, stamps.offset[start]) for start in starts]
        self.dates = [stamps.date[start] for start in starts]

    def highest(self, level: Floats) -> Floats:
        """The most that one of the load's levels reaches in each period."""
        return np.array([level[first:stop].max() for first, stop in pairwise(self._cuts)])


def _period(day: int, by: str) -> object:
    """A value that the days of one period share."""
    if by == "day":
        return day
    if by == "week":
        return day // 7
    return f"{to_datetime(day * DAY):%Y%m}"


def _usage_columns(load: Load, levels: Mapping[str, Floats], periods: _Periods) -> dict[str, Any]:
    """A row for each resource in each period."""
    site = load.site
    most = [periods.highest(level) for level in levels.values()]
    work = [
        np.diff(load.cumulative(site.man_days(units), periods.edges))
        for units in site.units.values()
    ]
    return {
        "day": [day for day in periods.days for _ in levels],
        "date": [date for date in periods.dates for _ in levels],
        "resource": list(levels) * len(periods.days),
        "units": _shown(np.array(most).T.ravel()),
        "work": _shown(np.array(work).T.ravel()),
    }


def _cumulative_columns(early: Load, late: Load, periods: _Periods) -> dict[str, Any]:
    """The work and the cost up to the end of each period, at the early dates and at the late."""
    ends = periods.edges[1:]
    columns: dict[str, Any] = {"day": periods.days, "date": periods.dates}
    for measure in ("work", "cost"):
        amounts = early.site.amounts(measure)
        columns[f"early_{measure}"] = _shown(early.cumulative(amounts, ends))
        columns[f"late_{measure}"] = _shown(late.cumulative(amounts, ends))
    return columns


def _shown(values: Floats) -> list[float]:
    return [tidy(value) for value in values.round(SHOWN_DECIMALS).tolist()]
