"""How a table's starts and finishes fit its durations.

They are a checksum: finish - start against the duration shows which days are worked, and whether a
finish is the last day of work or the day after it.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from math import ceil
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, OFFICE_HOURS, Calendar, day_number, length, to_instant
from cpmopt.readers.tables.profile import (
    DATE_ORDERS,
    HALF,
    MOSTLY,
    NEARLY_ALL,
    SAMPLE_ROWS,
    attempt,
    date_of,
)
from cpmopt.readers.tables.table import Column
from cpmopt.readers.values.dates import date_orders
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.readers.values.weeks import parse_week

NOON = DAY // 2
LUNCHTIME = 120  # minutes either side of noon, within which a finish ends the morning
STRAY_DAY = 25  # a weekday on no more than one date in so many is a slip, and is not worked

USUAL_WEEK = "Mon-Fri"
# Of weeks that fit equally well, the first is taken.
_WEEKS = {
    name: Calendar(name, parse_week(name, OFFICE_HOURS), length(OFFICE_HOURS))
    for name in (USUAL_WEEK, "Mon-Sun", "Mon-Sat", "Sun-Thu", "Sat-Thu", "Sat-Wed", "Mon-Thu")
}
OFFICE_WEEK = _WEEKS[USUAL_WEEK]

Dates = Sequence[date | None]
Durations = Sequence[Span | None]


class Convention(NamedTuple):
    """How a table's dates follow from its durations."""

    week: str = USUAL_WEEK
    day_after: bool | None = None  # whether a finish is the day after the work; None if unknown
    fit: float = 0  # the share of the rows that bear it out


class _DatedWork(NamedTuple):
    start: date
    finish: date
    duration: Span


def start_instant(start: date) -> int:
    """The day's beginning, whatever the file's own hours, unless work begins in the afternoon."""
    instant = to_instant(start)
    minute = instant % DAY
    return instant if minute >= NOON else instant - minute


def finish_instant(finish: date, *, day_after: bool) -> int:
    """The day's end, unless work ends by lunch."""
    midnight = day_number(finish) * DAY
    if not isinstance(finish, datetime):
        return midnight if day_after else midnight + DAY

    minute = to_instant(finish) - midnight
    if minute > NOON + LUNCHTIME:
        return midnight + DAY
    if minute > NOON - LUNCHTIME:
        return midnight + NOON
    return midnight


def sample_durations(column: Column) -> Durations:
    unit = column.unit or "day"
    sample = column.cells[:SAMPLE_ROWS]
    return [attempt(lambda text: parse_span(text, ".", unit), cell) for cell in sample]


def _sample_dates(column: Column, order: str) -> Dates:
    return [date_of(cell, order) for cell in column.cells[:SAMPLE_ROWS]]


def fits_by_order(durations: Durations, start: Column, finish: Column) -> dict[str, float]:
    """For each order of day and month, the share of the rows whose dates fit their duration."""
    return {
        order: convention(_sample_dates(start, order), _sample_dates(finish, order), durations).fit
        for order in DATE_ORDERS
    }


def duration_fit(duration: Column, start: Column, finish: Column) -> float:
    """The share of the rows on which a column is the time from the start to the finish."""
    return max(fits_by_order(sample_durations(duration), start, finish).values())


def dates_agree(duration: Column, start: Column, finish: Column) -> bool:
    """Whether a column is mostly the time from the start to the finish."""
    return duration_fit(duration, start, finish) >= MOSTLY


def comes_before(first: Column, second: Column) -> bool:
    """Whether one column's dates are, as a rule, no later than another's."""
    for order in date_orders({*first.cells, *second.cells}) or DATE_ORDERS:
        pairs = zip(_sample_dates(first, order), _sample_dates(second, order), strict=True)
        gaps = [to_instant(late) - to_instant(early) for early, late in pairs if early and late]
        if gaps and sum(gap >= 0 for gap in gaps) >= NEARLY_ALL * len(gaps):
            return True
    return False


def convention(starts: Dates, finishes: Dates, durations: Durations) -> Convention:
    """The convention that fits best. It takes good evidence to depart from the usual one."""
    if not any(durations):
        return Convention(_week_of_days(starts, finishes))
    work = _dated_work(starts, finishes, durations)
    if not work:
        return Convention()

    tried = [_tried(work, week, day_after) for day_after in (False, True) for week in _WEEKS]
    usual = tried[0]
    best_fit = max(each.fit for each in tried)
    has_few_dates = len(work) < HALF * sum(map(_takes_working_time, durations))
    if usual.fit == best_fit or best_fit < MOSTLY or has_few_dates:
        return usual

    tied = [each for each in tried if each.fit == best_fit]
    return max(tied, key=lambda each: _handovers(starts, finishes, each))


def _takes_working_time(duration: Span | None) -> bool:
    return bool(duration and not duration.elapsed and duration.terms[0].amount)


def _dated_work(starts: Dates, finishes: Dates, durations: Durations) -> list[_DatedWork]:
    """The rows that can show a work week."""
    return [
        _DatedWork(start, finish, duration)
        for start, finish, duration in zip(starts, finishes, durations, strict=False)
        if start and finish and duration and _takes_working_time(duration)
    ]


def _tried(work: Sequence[_DatedWork], week: str, day_after: bool) -> Convention:
    fitting = sum(_fits(each, _WEEKS[week], day_after) for each in work)
    return Convention(week, day_after, fitting / len(work))


def _fits(work: _DatedWork, calendar: Calendar, day_after: bool) -> bool:
    """Whether work on this calendar would have just these dates."""
    own_clock = clock(calendar)
    if not own_clock.shifts(day_number(work.start)):
        return False

    # A week of work may be dated from Monday to Sunday, whichever days are worked.
    is_in_weeks = work.duration.terms[0].unit == "week"
    is_last_day = not (day_after or is_in_weeks or isinstance(work.finish, datetime))
    if is_last_day and not own_clock.shifts(day_number(work.finish)):
        return False

    first = own_clock.position(start_instant(work.start))
    last = own_clock.position(finish_instant(work.finish, day_after=day_after))
    worked = (last - first) / calendar.day_minutes
    days = work.duration.minutes(calendar) / calendar.day_minutes
    if days == int(days):
        return worked == days
    return days <= worked <= ceil(days) + 1  # part of a day may be worked at each end


def _handovers(starts: Dates, finishes: Dates, tried: Convention) -> int:
    """How many rows start just as another finishes."""
    position = clock(_WEEKS[tried.week]).position
    day_after = bool(tried.day_after)
    ends = (finish_instant(day, day_after=day_after) for day in finishes[:SAMPLE_ROWS] if day)
    reached = set(map(position, ends))
    return sum(position(start_instant(day)) in reached for day in starts[:SAMPLE_ROWS] if day)


def _week_of_days(starts: Dates, finishes: Dates) -> str:
    """Without durations: the first week that has every day on which work starts or finishes."""
    if not any(finishes):
        return USUAL_WEEK
    counts = Counter(day.weekday() for day in (*starts, *finishes) if day)
    worked = [day for day, count in counts.items() if STRAY_DAY * count > counts.total()]
    shortest_first = (USUAL_WEEK, "Mon-Sat", "Mon-Sun")
    return next(name for name in shortest_first if all(_WEEKS[name].week[day] for day in worked))
