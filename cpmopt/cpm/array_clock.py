"""A calendar's arithmetic on whole arrays of instants, within a span of days."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, Calendar

Times = Any  # an array of instants or of positions, or one alone


class ArrayClock:
    """Has the methods of a `Clock`. It is true only within its span."""

    def __init__(self, begins: Times, ends: Times, first_position: int = 0) -> None:
        self.begins = begins
        self.ends = ends
        self.before = first_position + np.concatenate([[0], np.cumsum(ends - begins)[:-1]])

    @classmethod
    def of(cls, calendar: Calendar, days: range) -> "ArrayClock":
        own = clock(calendar)
        first_position = own.before(days.start)
        shifts = [
            (day * DAY + begin, day * DAY + end) for day in days for begin, end in own.shifts(day)
        ]
        next_work = round(own.start_at(own.before(days.stop)))  # so that there is always a shift
        begins, ends = np.array([*shifts, (next_work, next_work + 1)], np.int64).T
        return cls(begins, ends, first_position)

    @classmethod
    def union(cls, clocks: Iterable["ArrayClock"]) -> "ArrayClock":
        """The clock that runs whenever any of these does."""
        shifts = np.concatenate([np.stack([each.begins, each.ends], axis=1) for each in clocks])
        begins, ends = shifts[np.argsort(shifts[:, 0])].T
        reached = np.maximum.accumulate(ends)
        is_new = np.concatenate([[True], begins[1:] > reached[:-1]])
        return cls(begins[is_new], reached[np.append(is_new[1:], True)])

    def position(self, instants: Times) -> Times:
        shift = np.maximum(np.searchsorted(self.begins, instants, "right") - 1, 0)
        worked = np.clip(instants, self.begins[shift], self.ends[shift]) - self.begins[shift]
        return self.before[shift] + worked

    def start_at(self, positions: Times) -> Times:
        return self._instants(positions, np.searchsorted(self.before, positions, "right"))

    def finish_at(self, positions: Times) -> Times:
        return self._instants(positions, np.searchsorted(self.before, positions, "left"))

    def _instants(self, positions: Times, shifts_begun: Times) -> Times:
        shift = np.maximum(shifts_begun - 1, 0)
        return self.begins[shift] + positions - self.before[shift]

    def as_start(self, instants: Times) -> Times:
        return self.start_at(self.position(instants))

    def as_finish(self, instants: Times) -> Times:
        return self.finish_at(self.position(instants))
