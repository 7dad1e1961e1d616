"""Calendars as lookup tables over a window of days. Instants count from the window's start."""

from collections import Counter
from typing import Any

import numpy as np

from cpmopt.cpm.array_clock import ArrayClock, Times
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.project import Project
from cpmopt.model.time import Instant

Array = Any  # of NumPy

MOST_TABLE_MINUTES = 25_000_000  # over all calendars; each takes 4 to 12 bytes
BEYOND = 2**29  # minutes: more than any window has, and three of them fit into 32 bits


class LookupClock(ArrayClock):
    """Answers by one look in a table, where an `ArrayClock` searches its shifts."""

    def __init__(self, begins: Times, ends: Times) -> None:
        super().__init__(begins, ends)
        is_worked = np.zeros(ends[-1], bool)
        for begin, end in zip(begins.tolist(), ends.tolist(), strict=True):
            is_worked[begin:end] = True

        self._positions = np.zeros(len(is_worked) + 1, np.int32)
        np.cumsum(is_worked, out=self._positions[1:])
        self._starts = np.flatnonzero(is_worked).astype(np.int32)
        self._finishes = np.concatenate([self._starts[:1], self._starts + 1])

    def position(self, instants: Times) -> Times:
        return self._positions.take(instants, mode="clip")

    def start_at(self, positions: Times) -> Times:
        return self._starts.take(positions, mode="clip")

    def finish_at(self, positions: Times) -> Times:
        return self._finishes.take(positions, mode="clip")


class Window:
    """A project's clocks over some days.

    A date that would fall outside comes out at or beyond `first` or `last`, and so is noticed.
    """

    def __init__(self, project: Project, days: range) -> None:
        self.days = days
        self.base = days.start * DAY

        uses = Counter(dict.fromkeys(project.calendars(), 0))
        uses.update(activity.calendar for activity in project.activities)
        self._clocks: dict[Calendar, ArrayClock] = {}
        self._room = MOST_TABLE_MINUTES
        clocks = [self.clock(calendar) for calendar, _ in uses.most_common()]
        self.first = max(int(own.begins[0]) for own in clocks) + 1
        self.last = min(int(own.ends[-1]) for own in clocks) - 1

    def clock(self, calendar: Calendar) -> ArrayClock:
        """The calendar's clock, which has tables for as long as there is room for them."""
        if calendar not in self._clocks:
            twins = (own for other, own in self._clocks.items() if other.works_like(calendar))
            self._clocks[calendar] = next(twins, None) or self._new_clock(calendar)
        return self._clocks[calendar]

    def _new_clock(self, calendar: Calendar) -> ArrayClock:
        shifts = ArrayClock.of(calendar, self.days)
        begins, ends = shifts.begins - self.base, shifts.ends - self.base
        if ends[-1] > self._room:
            return ArrayClock(begins, ends)
        self._room -= ends[-1]
        return LookupClock(begins, ends)

    def local(self, instant: Instant) -> int:
        """An instant as it is counted within the window."""
        return round(min(2 * BEYOND, max(-BEYOND, instant - self.base)))
