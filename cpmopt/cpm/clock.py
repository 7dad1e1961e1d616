"""Conversion between instants and a calendar's working minutes.

A position is the working time from the epoch to an instant. Friday 17:00 and Monday 08:00 share
a position, so a position has two instants: `finish_at` gives the first and `start_at` the last.
Whole weeks are arithmetic and exceptions are found by binary search, so there is no horizon.
"""

from bisect import bisect_left, bisect_right
from datetime import date, datetime
from functools import lru_cache
from itertools import accumulate

from cpmopt.model.calendar import DAY, Calendar, Shifts, length, to_instant
from cpmopt.support.memo import Memo
from cpmopt.support.tolerances import CLOCK_NOISE


def snap(minutes: float) -> float:
    whole = round(minutes)
    return whole if abs(minutes - whole) < CLOCK_NOISE else minutes


class Clock:
    """One calendar's arithmetic. Get it from `clock`."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self._exceptions = dict(calendar.exceptions)
        self._days = list(self._exceptions)
        self._weekly = [0, *accumulate(map(length, calendar.week))]
        gains = (length(new) - length(calendar.week[day % 7]) for day, new in calendar.exceptions)
        self._gained = [0, *accumulate(gains)]
        self._ends = [self.before(day + 1) for day in self._days]
        self.position = Memo(self._position).__getitem__
        self.start_at = Memo(self._start_at).__getitem__
        self.finish_at = Memo(self._finish_at).__getitem__

    def shifts(self, day: int) -> Shifts:
        return self._exceptions.get(day, self.calendar.week[day % 7])

    def before(self, day: int) -> int:
        """The position at which a day begins."""
        weeks, weekday = divmod(day, 7)
        gained = self._gained[bisect_left(self._days, day)]
        return weeks * self._weekly[7] + self._weekly[weekday] + gained

    def as_start(self, instant: float) -> float:
        """The next moment at which work is done."""
        return self.start_at(self.position(instant))

    def as_finish(self, instant: float) -> float:
        """The last moment at which work was done."""
        return self.finish_at(self.position(instant))

    def _position(self, instant: float) -> float:
        day, minute = divmod(snap(instant), DAY)
        done = sum(
            min(minute, end) - begin for begin, end in self.shifts(int(day)) if minute > begin
        )
        return self.before(int(day)) + done

    def _start_at(self, position: float) -> float:
        position = snap(position)
        minute, part = divmod(position, 1)
        return self._minute(int(minute)) + part

    def _finish_at(self, position: float) -> float:
        position = snap(position)
        if position % 1:
            return self._start_at(position)
        return self._minute(int(position) - 1) + 1

    def _minute(self, position: int) -> int:
        """The instant at which the working minute that follows a position begins."""
        index = bisect_right(self._ends, position)
        if index < len(self._days) and self.before(self._days[index]) <= position:
            day = self._days[index]
        else:
            weeks, rest = divmod(position - self._gained[index], self._weekly[7])
            day = weeks * 7 + bisect_right(self._weekly, rest) - 1
        left = position - self.before(day)
        for begin, end in self.shifts(day):
            if left < end - begin:
                return day * DAY + begin + left
            left -= end - begin
        raise AssertionError("the day was chosen because it holds this minute")


@lru_cache(maxsize=256)
def clock(calendar: Calendar) -> Clock:
    return Clock(calendar)


def offset(calendar: Calendar, start: float, instant: float) -> float:
    """Working days from the project's start to an instant."""
    position = clock(calendar).position
    return (position(instant) - position(start)) / calendar.day_minutes


def start_instant(when: float | date, calendar: Calendar, start: float) -> float:
    """The instant that an offset or a date means as a start."""
    if isinstance(when, date):
        return to_instant(when)
    own = clock(calendar)
    return own.start_at(own.position(start) + when * calendar.day_minutes)


def finish_instant(when: float | date, calendars: list[Calendar], start: float) -> float:
    """The same as a finish. A date ends when work ends on the last of the calendars."""
    if isinstance(when, datetime):
        return to_instant(when)
    if isinstance(when, date):
        return max(clock(each).as_finish(to_instant(when) + DAY) for each in calendars)
    own = clock(calendars[0])
    if when == 0:
        return start
    # Work on other calendars may go on until the project's next working moment.
    resumes = own.start_at(own.position(start) + when * calendars[0].day_minutes)
    return max(clock(each).as_finish(resumes) for each in calendars)
