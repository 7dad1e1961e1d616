"""Conversion between instants and a calendar's working minutes.

A position is the working time from the epoch to an instant. Friday 17:00 and Monday 08:00 share
a position, so a position has two instants: `finish_at` gives the first and `start_at` the last.
Whole weeks are arithmetic and exceptions are found by binary search, so there is no horizon.
"""

from bisect import bisect_left, bisect_right
from datetime import date, datetime
from functools import lru_cache
from itertools import accumulate

from cpmopt.model.calendar import DAY, Calendar, Shifts, length, night_end, to_instant
from cpmopt.model.time import Days, Instant, Position
from cpmopt.support.memo import Memo
from cpmopt.support.tolerances import CLOCK_NOISE


def snap(minutes: float) -> float:
    """The nearest whole minute where only noise parts them, or else the number as it is."""
    whole = round(minutes)
    return whole if abs(minutes - whole) < CLOCK_NOISE else minutes


class Clock:
    """One calendar's arithmetic. Get it from `clock`."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self._exceptions = dict(calendar.exceptions)
        self._exception_days = list(self._exceptions)

        # The working minutes of a usual week: before each weekday, and in all.
        self._before_weekday = [0, *accumulate(map(length, calendar.week))]
        self._week_minutes = calendar.week_minutes

        # What the exceptions before each one have added, and the position at which each one ends.
        gains = (length(new) - length(calendar.week[day % 7]) for day, new in calendar.exceptions)
        self._gained = [0, *accumulate(gains)]
        self._exception_ends = [self.before(day + 1) for day in self._exception_days]

        # The passes call these for every end, and a dictionary's own method is the quickest call.
        self.position = Memo(self._position).__getitem__
        self.start_at = Memo(self._start_at).__getitem__
        self.finish_at = Memo(self._finish_at).__getitem__

    def shifts(self, day: int) -> Shifts:
        """The working spans of the day with this number."""
        return self._exceptions.get(day, self.calendar.week[day % 7])

    def before(self, day: int) -> int:
        """The position at which a day begins."""
        weeks, weekday = divmod(day, 7)
        gained = self._gained[bisect_left(self._exception_days, day)]
        return weeks * self._week_minutes + self._before_weekday[weekday] + gained

    def dawn(self, day: int) -> int:
        """The instant that parts a day from the one before: midnight, or a night shift's end."""
        return day * DAY + night_end(self.shifts(day - 1), self.shifts(day))

    def as_start(self, instant: Instant) -> Instant:
        """The next moment at which work is done."""
        return self.start_at(self.position(instant))

    def as_finish(self, instant: Instant) -> Instant:
        """The last moment at which work was done."""
        return self.finish_at(self.position(instant))

    def _position(self, instant: Instant) -> Position:
        day, minute = divmod(snap(instant), DAY)
        shifts = self.shifts(int(day))
        done = sum(min(minute, end) - begin for begin, end in shifts if minute > begin)
        return self.before(int(day)) + done

    def _start_at(self, position: Position) -> Instant:
        position = snap(position)
        minute, part = divmod(position, 1)
        return self._minute(int(minute)) + part

    def _finish_at(self, position: Position) -> Instant:
        position = snap(position)
        if position % 1:
            return self._start_at(position)
        return self._minute(int(position) - 1) + 1

    def _minute(self, position: int) -> int:
        """The instant at which the working minute that follows a position begins."""
        day = self._day_of(position)
        left = position - self.before(day)
        for begin, end in self.shifts(day):
            if left < end - begin:
                return day * DAY + begin + left
            left -= end - begin
        raise AssertionError("the day was chosen because it holds this minute")

    def _day_of(self, position: int) -> int:
        """The day that holds the working minute that follows a position."""
        passed = bisect_right(self._exception_ends, position)
        if passed < len(self._exception_days):
            next_exception = self._exception_days[passed]
            if self.before(next_exception) <= position:
                return next_exception

        weeks, rest = divmod(position - self._gained[passed], self._week_minutes)
        weekday = bisect_right(self._before_weekday, rest) - 1
        return weeks * 7 + weekday


@lru_cache(maxsize=256)
def clock(calendar: Calendar) -> Clock:
    """The calendar's shared clock, which remembers what it has worked out."""
    return Clock(calendar)


def offset(calendar: Calendar, start: Instant, instant: Instant) -> Days:
    """Working days from the project's start to an instant."""
    position = clock(calendar).position
    return (position(instant) - position(start)) / calendar.day_minutes


def start_instant(when: Days | date, calendar: Calendar, start: Instant) -> Instant:
    """The instant that an offset or a date means as a start."""
    if isinstance(when, date):
        return to_instant(when)
    own = clock(calendar)
    return own.start_at(own.position(start) + when * calendar.day_minutes)


def finish_instant(when: Days | date, calendars: list[Calendar], start: Instant) -> Instant:
    """The instant that an offset or a date means as a finish.

    An offset is in days of the first calendar. A day ends when work ends on the last of them.
    """
    if isinstance(when, datetime):
        return to_instant(when)

    if isinstance(when, date):
        following = to_instant(when) // DAY + 1
        return max(own.as_finish(own.dawn(following)) for own in map(clock, calendars))
    if when == 0:
        return start

    # Work on other calendars may go on until the project's next working moment.
    next_day = start_instant(when, calendars[0], start)
    return max(clock(each).as_finish(next_day) for each in calendars)
