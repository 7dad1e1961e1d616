"""Calendars that are made of others: when two both work, when either does, and with more days."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, Calendar, Shifts
from cpmopt.readers.values.weeks import merged_shifts

_BOTH_ENDS = 2  # minutes: the first and the last


def with_days(calendar: Calendar, days: Mapping[int, Shifts]) -> Calendar:
    """The calendar with other shifts on these days, which are given by their numbers."""
    dated = sorted((dict(calendar.exceptions) | dict(days)).items())
    exceptions = tuple((day, shifts) for day, shifts in dated if shifts != calendar.week[day % 7])
    return replace(calendar, exceptions=exceptions)


def in_common(first: Calendar, second: Calendar) -> Calendar:
    """The time that both work. It may have no work week."""

    def overlaps(own: Shifts, other: Shifts) -> Shifts:
        spans = ((max(one[0], two[0]), min(one[1], two[1])) for one in own for two in other)
        return tuple((begin, end) for begin, end in spans if begin < end)

    return _combined(first, second, f"{first.name} and {second.name}", overlaps)


def either(first: Calendar, second: Calendar) -> Calendar:
    """The time that at least one of them works."""
    name = f"{first.name} or {second.name}"
    return _combined(first, second, name, lambda own, other: merged_shifts(own + other))


def _combined(
    first: Calendar, second: Calendar, name: str, combine: Callable[[Shifts, Shifts], Shifts]
) -> Calendar:
    if first.works_like(second):
        return first
    week = tuple(map(combine, first.week, second.week))
    days = {day for day, _ in (*first.exceptions, *second.exceptions)}
    dated = {day: combine(clock(first).shifts(day), clock(second).shifts(day)) for day in days}
    return with_days(Calendar(name, week, first.day_minutes), dated)


def worked_from_to(calendar: Calendar, start: int, finish: int) -> Calendar:
    """The calendar on which work can begin at one instant and end at another.

    A day off gets the usual shifts, and the nearest shift is drawn out to meet the instant.
    """
    [(usual, _)] = Counter(filter(None, calendar.week)).most_common(1)

    day, minute = divmod(start, DAY)
    shifts = clock(calendar).shifts(day) or usual
    if following := [begin for begin, end in shifts if end > minute]:
        shifts = merged_shifts([*shifts, (minute, max(minute, following[0]))])
    calendar = with_days(calendar, {day: shifts})

    day, minute = divmod(finish - 1, DAY)
    shifts = clock(calendar).shifts(day) or usual
    if earlier := [end for begin, end in shifts if begin <= minute]:
        shifts = merged_shifts([*shifts, (min(minute, earlier[-1]), minute + 1)])
    return with_days(calendar, {day: shifts})


def working_at_ends(calendar: Calendar, start: int, finish: int, minutes: int) -> Calendar:
    """The calendar with work just after a start and just before a finish that are in time off.

    An end gets what is lacking of so many minutes. If none is, it borrows one from the work.
    """
    length = max(minutes, minutes_between(calendar, start, finish))
    if not minutes:
        return calendar

    if clock(calendar).as_start(start) != start:
        lacking = max(1, length - minutes_between(calendar, start, finish))
        day, minute = divmod(start, DAY)
        end = min(DAY, minute + min(lacking, finish - start))
        calendar = _with_shift(calendar, day, (minute, end))
    if clock(calendar).as_finish(finish) != finish:
        lacking = max(1, length - minutes_between(calendar, start, finish))
        day, minute = divmod(finish - 1, DAY)
        begin = max(0, minute + 1 - min(lacking, finish - start))
        calendar = _with_shift(calendar, day, (begin, minute + 1))

    while minutes_between(calendar, start, finish) > max(length, _BOTH_ENDS):
        own = clock(calendar)
        calendar = _without_minute(calendar, round(own.start_at(own.position(start) + 1)))
    return calendar


def _with_shift(calendar: Calendar, day: int, shift: tuple[int, int]) -> Calendar:
    return with_days(calendar, {day: merged_shifts([*clock(calendar).shifts(day), shift])})


def _without_minute(calendar: Calendar, instant: int) -> Calendar:
    day, minute = divmod(instant, DAY)
    parts = (
        part
        for begin, end in clock(calendar).shifts(day)
        for part in ((begin, min(end, minute)), (max(begin, minute + 1), end))
    )
    return with_days(calendar, {day: tuple((begin, end) for begin, end in parts if begin < end)})


def minutes_between(calendar: Calendar, first: int, last: int) -> int:
    position = clock(calendar).position
    return round(position(last) - position(first))
