"""The load of each resource through time, with every activity working only on its own calendar."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpmopt.analysis.site import Site
from cpmopt.cpm.clock import clock
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, Calendar, to_datetime
from cpmopt.results.schedule import Schedule, Times
from cpmopt.results.usage import Usage
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy

Floats = NDArray[np.float64]
PERIODS = ("day", "week", "month")
MOST_DAYS = 40_000


class Load:
    """Time is cut wherever a shift, a day or an activity begins or ends, and at further cuts."""

    def __init__(self, site: Site, times: Times, cuts: Sequence[float] = ()) -> None:
        self.site, activities = site, site.project.activities
        self._starts, self._finishes = np.array(times.start, float), np.array(times.finish, float)
        live = site.live or [0]
        first, last = (
            int(self._starts[live].min() // DAY),
            int(-(-self._finishes[live].max() // DAY)),
        )
        if last - first > MOST_DAYS:
            raise InputError(f"{site.project.name} spans more than 100 years. Check the durations.")
        self.days = range(first, max(last, first + 1))
        self._members: dict[Calendar, list[int]] = defaultdict(list, {site.project.calendar: []})
        for index in site.live:
            self._members[activities[index].calendar].append(index)
        shifts = {
            calendar: np.array(
                [d * DAY + m for d in self.days for s in clock(calendar).shifts(d) for m in s],
                float,
            )
            for calendar in self._members
        }
        midnights = np.arange(first, self.days.stop + 1) * DAY
        every = [
            midnights,
            self._starts[live],
            self._finishes[live],
            np.array(cuts),
            *shifts.values(),
        ]
        self.cuts = np.unique(np.concatenate(every))
        self.working = {
            c: np.searchsorted(at, self.cuts[:-1], "right") % 2 for c, at in shifts.items()
        }

    def _by_calendar(self, rates: Sequence[float]) -> dict[Calendar, Floats]:
        weights, levels = np.array(rates, float), {}
        for calendar, members in self._members.items():
            begins, ends = (
                np.searchsorted(self.cuts, at[members]) for at in (self._starts, self._finishes)
            )
            steps = np.bincount(begins, weights[members], len(self.cuts)) - np.bincount(
                ends, weights[members], len(self.cuts)
            )
            levels[calendar] = steps.cumsum()[:-1] * self.working[calendar]
        return levels

    def level(self, units: Sequence[float]) -> Floats:
        """The units held between each cut and the next."""
        return np.round(np.sum(list(self._by_calendar(units).values()), axis=0), 8)  # type: ignore[no-any-return]

    def cumulative(self, amounts: Sequence[float], instants: Sequence[float]) -> Floats:
        """How much of the amounts is used by each instant, when each is spread over its work."""
        durations = self.site.durations
        rates = [
            amount / minutes if minutes else 0
            for amount, minutes in zip(amounts, durations, strict=True)
        ]
        flow = np.sum(list(self._by_calendar(rates).values()), axis=0) * np.diff(self.cuts)
        spread = np.interp(instants, self.cuts, np.concatenate([[0], flow.cumsum()]))
        lumps = sorted(
            (self._finishes[i], amounts[i])
            for i in self.site.live
            if amounts[i] and not durations[i]
        )
        paid = np.concatenate([[0], np.cumsum([amount for _, amount in lumps])])
        return spread + paid[np.searchsorted([at for at, _ in lumps], instants, "right")]  # type: ignore[no-any-return]

    def peaks(self) -> dict[str, float]:
        return {
            name: tidy(float(self.level(units).max())) for name, units in self.site.units.items()
        }


def usage(schedule: Schedule, by: str) -> Usage:
    assert schedule.timing
    timing, project = schedule.timing, schedule.timing.project
    if by == "month" and not project.dated:
        raise InputError("--by month needs dates. Give --start DATE.")
    site = Site(project, timing.durations, schedule.columns["crew"])
    early, late = Load(site, timing.to_come), Load(site, timing.late)
    levels = {name: early.level(units) for name, units in site.units.items()}
    busy = np.sum([early.working[project.calendar], *levels.values()], axis=0) > 0
    worked = np.unique(early.cuts[:-1][busy] // DAY).astype(int).tolist() or [early.days[0]]
    keys = [_period(day, by) for day in worked]
    firsts = [
        day for day, key, before in zip(worked, keys, [None, *keys], strict=False) if key != before
    ]
    edges = [day * DAY for day in (*firsts, worked[-1] + 1)]
    bounds, stamps = np.searchsorted(early.cuts, edges), Stamps(project)

    def rounded(values: Floats) -> list[float]:
        return [tidy(value) for value in values.round(6).tolist()]

    def by_period(columns: Mapping[str, Floats]) -> list[float]:
        return rounded(np.array(list(columns.values())).T.ravel())

    def highest(level: Floats) -> Floats:
        return np.array([level[a:b].max() for a, b in pairwise(bounds)])

    most = {name: highest(level) for name, level in levels.items()}
    work = {
        name: np.diff(early.cumulative(site.man_days(units), edges))
        for name, units in site.units.items()
    }
    days = [max(0, stamps.offset[edge]) for edge in edges[:-1]]
    dates = [stamps.date[edge] for edge in edges[:-1]]
    cumulative: dict[str, Any] = {"day": days, "date": dates}
    for measure in ("work", "cost"):
        for name, load in (("early", early), ("late", late)):
            cumulative[f"{name}_{measure}"] = rounded(
                load.cumulative(site.amounts(measure), edges[1:])
            )
    return Usage(
        command="resources",
        notices=schedule.notices,
        by=by,
        peak={name: tidy(float(level.max())) for name, level in levels.items()},
        duration=schedule.duration,
        finish_date=schedule.finish_date,
        work=tidy(float(sum(site.amounts("work")))),
        usage_columns={
            "day": [day for day in days for _ in levels],
            "date": [date for date in dates for _ in levels],
            "resource": list(levels) * len(days),
            "units": by_period(most),
            "work": by_period(work),
        },
        labour=rounded(highest(early.level(site.labour))),
        cumulative_columns=cumulative,
        edges=edges,
        project=project,
    )


def _period(day: int, by: str) -> object:
    return day if by == "day" else day // 7 if by == "week" else f"{to_datetime(day * DAY):%Y%m}"
