"""When a project ends in each of many draws, and how long its levels of effort last."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import Array, Window
from cpmopt.analysis.risk.passes import Dates, ForwardPass, lag_minutes
from cpmopt.analysis.risk.paths import Trace, traces
from cpmopt.cpm.actuals import Anchor, effort_anchors
from cpmopt.cpm.clock import clock
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement, own_durations
from cpmopt.cpm.progress import remaining
from cpmopt.model.calendar import DAY, FIRST_YEAR, LAST_YEAR, Calendar, day_number
from cpmopt.model.project import LEVEL_OF_EFFORT, Project
from cpmopt.model.time import Instant
from cpmopt.support.errors import InputError

MARGIN = 30  # days of the first window on either side
FIRST_STRETCH = 1.5  # of the planned duration, which the first window allows for
_FIRST_DAY = day_number(date(FIRST_YEAR, 1, 1))
_LAST_DAY = day_number(date(LAST_YEAR, 12, 31))


class Finishes(NamedTuple):
    """How some draws end. Its instants are the project's own, and not a window's."""

    dates: Dates
    instants: Array
    by_calendar: dict[Calendar, Array]  # the last finish of the work on each
    efforts: dict[int, Array]  # by level of effort: the working minutes that it has left

    def overrun(self, deadline: Instant) -> Array:
        """The minutes by which work goes on after a deadline, which are 0 or less if it is met.

        As for a schedule, a milestone may sit on the morning that follows the deadline.
        """
        lasts = self.by_calendar.items()
        return np.max([last - clock(own).as_start(deadline) for own, last in lasts], axis=0)


class Scheduler:
    """Schedules the work that remains, with its window as wide as the draws turn out to need."""

    def __init__(self, project: Project) -> None:
        self.project = project
        rest = remaining(project)
        self.planned = own_durations(rest)
        placement = Placement.of(rest, self.planned)
        self.network = placement.network

        activities = project.activities
        self._anchors = effort_anchors(project)
        self._efforts = [i for i, each in enumerate(activities) if each.kind == LEVEL_OF_EFFORT]
        self._open_work: dict[Calendar, list[int]] = {}
        self._last_actuals: dict[Calendar, int] = {}
        for index, activity in enumerate(activities):
            own = activity.calendar
            if (happened := activity.actual("F")) is not None:
                self._last_actuals[own] = max(happened, self._last_actuals.get(own, happened))
            elif activity.kind != LEVEL_OF_EFFORT:
                self._open_work.setdefault(own, []).append(index)

        early = forward(placement)
        first = int(min(*early, project.start) // DAY)
        last = int(max(early) // DAY)
        self._open(range(first - MARGIN, first + int(FIRST_STRETCH * (last - first)) + MARGIN))

    def _open(self, days: range) -> None:
        days = range(max(days.start, _FIRST_DAY), min(days.stop, _LAST_DAY))
        self.forward = ForwardPass(self.network, Window(self.project, days))

    def run(self, durations: Array) -> Finishes:
        """The finishes, for the whole minutes that remain of each activity in each draw."""
        while True:
            dates = self.forward.run(durations)
            spans = dict(self._effort_spans(dates))
            reached = [dates.ends, *(finish for _, finish in spans.values())]
            if not self._widen(min(map(np.min, reached)), max(map(np.max, reached))):
                return self._finishes(dates, spans)

    def traces(self, dates: Dates) -> Iterator[Trace]:
        """The longest paths of the last run. Finished work and level of effort are on none."""
        for trace in traces(self.forward, dates):
            activity = self.project.activities[trace.activity]
            if not activity.finished and activity.kind != LEVEL_OF_EFFORT:
                yield trace

    def days(self, instants: Array) -> Array:
        """Working days from the project's start."""
        calendar = self.project.calendar
        position = clock(calendar).position
        distinct, places = np.unique(instants, return_inverse=True)
        positions = np.array(list(map(position, distinct.tolist())))
        return (positions[places] - position(self.project.start)) / calendar.day_minutes

    def _widen(self, first: int, last: int) -> bool:
        """Widen the window on each side that these instants reach, and say whether there is one."""
        window = self.forward.window
        length = len(window.days)
        start = window.days.start - length * (first <= window.first)
        stop = window.days.stop + length * (last >= window.last)
        if range(start, stop) == window.days:
            return False

        if start < window.days.start == _FIRST_DAY or stop > window.days.stop == _LAST_DAY:
            raise InputError(
                f"{self.project.name}: a draw reaches beyond the years {FIRST_YEAR} to "
                f"{LAST_YEAR}. Check the pessimistic durations and the impacts of the risks."
            )
        self._open(range(int(start), int(stop)))
        return True

    def _effort_spans(self, dates: Dates) -> Iterator[tuple[int, tuple[Array, Array]]]:
        """The start and the finish of each level of effort, as in cpm/actuals.py."""
        origins = np.full(dates.ends.shape[1], self.forward.origin)
        for index in self._efforts:
            own = self.forward.clocks[index]
            starts = self._anchored(self._anchors.get(2 * index, ()), dates)
            finishes = self._anchored(self._anchors.get(2 * index + 1, ()), dates)
            if index in self.project.summary_efforts and starts:
                yield index, (np.min(starts, axis=0), np.max(finishes, axis=0))
                continue

            start = own.as_start(np.maximum(origins, np.min(starts or [origins], axis=0)))
            finish = own.as_finish(np.max(finishes or [start], axis=0))
            yield index, (start, np.maximum(start, finish))

    def _anchored(self, anchors: Sequence[Anchor], dates: Dates) -> list[Array]:
        found = []
        for anchor in anchors:
            instants = dates.ends[anchor.end]
            if lag := anchor.link.lag:
                own = self.forward.window.clock(lag.calendar)
                minutes = lag_minutes(lag, dates.durations[anchor.link.before])
                instants = own.finish_at(own.position(instants) + anchor.sign * minutes)
            found.append(instants)
        return found

    def _finishes(self, dates: Dates, spans: dict[int, tuple[Array, Array]]) -> Finishes:
        base, count = self.forward.window.base, dates.ends.shape[1]
        by_calendar = {own: np.full(count, last) for own, last in self._last_actuals.items()}

        def reach(calendar: Calendar, finishes: Array) -> None:
            instants = finishes.astype(np.int64) + base
            by_calendar[calendar] = np.maximum(instants, by_calendar.get(calendar, instants))

        for calendar, indices in self._open_work.items():
            last = dates.ends[2 * indices[0] + 1].copy()
            for index in indices:
                np.maximum(last, dates.ends[2 * index + 1], out=last)
            reach(calendar, last)

        efforts = {}
        for index, (start, finish) in spans.items():
            position = self.forward.clocks[index].position
            efforts[index] = position(finish) - position(start)
            if not self.project.activities[index].finished:
                reach(self.project.activities[index].calendar, finish)
        return Finishes(dates, np.max([*by_calendar.values()], axis=0), by_calendar, efforts)
