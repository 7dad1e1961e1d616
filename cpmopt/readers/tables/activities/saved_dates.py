"""The starts and finishes that a table came with, and the work week that they imply.

They are a checksum: finish - start against the duration shows which days are worked, and whether a
finish is the last day of work or the day after it.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from math import ceil
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, OFFICE_HOURS, Calendar, day_number, length, to_instant
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.profile import MOSTLY, NEARLY_ALL, SAMPLE_ROWS, attempt
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.dates import date_orders, may_be_date, parse_date
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.readers.values.weeks import parse_week
from cpmopt.readers.values.words import fold, words
from cpmopt.support.wording import listed, quoted

USUAL_WEEK = "Mon-Fri"
NOON = DAY // 2
LONGEST_DAY = 11 * 60  # with its break
# Of weeks that fit equally well, the first is taken.
_WEEKS = {
    name: Calendar(name, parse_week(name, OFFICE_HOURS), length(OFFICE_HOURS))
    for name in (USUAL_WEEK, "Mon-Sun", "Mon-Sat", "Sun-Thu", "Sat-Thu", "Sat-Wed", "Mon-Thu")
}
OFFICE_WEEK = _WEEKS[USUAL_WEEK]

Dates = Sequence[date | None]


class Convention(NamedTuple):
    """How a table's dates follow from its durations."""

    week: str = USUAL_WEEK
    day_after: bool | None = None  # whether a finish is the day after the work; None if unknown
    fit: float = 0  # the share of the rows that bear it out


@dataclass(frozen=True)
class SavedDates:
    """By row of the table."""

    starts: Dates
    finishes: Dates
    manual: Sequence[bool]  # placed by hand in MS Project
    convention: Convention = field(default_factory=Convention)
    hours: str = ""  # the shifts, where the file's day begins later than the usual one
    problems: Sequence[str] = ()  # of the starts, which matter only if the start is not given

    def day_spans(self) -> list[tuple[int, int] | None]:
        return [
            (day_number(start), day_number(finish)) if start and finish else None
            for start, finish in zip(self.starts, self.finishes, strict=True)
        ]


def start_instant(start: date) -> int:
    """The day's beginning, whatever the file's own hours, unless work begins in the afternoon."""
    instant = to_instant(start)
    return instant if instant % DAY >= NOON else instant - instant % DAY


def finish_instant(finish: date, *, day_after: bool) -> int:
    """The day's end, unless work ends by lunch."""
    instant = to_instant(finish)
    midnight, minute = instant - instant % DAY, instant % DAY
    if not isinstance(finish, datetime):
        return midnight if day_after else midnight + DAY
    if minute > NOON + 120:
        return midnight + DAY
    return midnight + NOON if minute > NOON - 120 else midnight


def read_saved_dates(table: Table, diagnostics: Diagnostics) -> SavedDates | None:
    """None for a table without start dates."""
    if table.saved or table.imported or not any(map(may_be_date, set(table.cells("start")))):
        return None
    table = _with_finishes(table)
    spans = _durations(table)
    order = diagnostics.hints.date_order or _likelier_order(table, spans, diagnostics)
    trial = Diagnostics(replace(diagnostics.hints, date_order=order))
    values = Values(_dates_alone(table, diagnostics), trial)
    starts = values.dates("start")
    problems = list(trial.problems)
    finishes = values.dates("finish")
    if not any(starts) and not trial.doubts:
        example = quoted(next(filter(None, table.cells("start"))))
        diagnostics.notice(
            f"Starts such as {example} are no dates, and were not used. Give --start."
        )
        return None
    is_local = all(claim.is_local for claim in ACTIVITIES.claims(table.columns["start"].header))
    if problems and is_local and "finish" not in table and "start" not in diagnostics.hints.columns:
        diagnostics.notice(f"The starts were not used: {problems[0]}")
        return None
    if unread := trial.problems[len(problems) :]:
        diagnostics.notice(f"Not compared: {unread[0]}")

    modes = table.cells("task_mode")
    manual = [bool(mode) and fold(mode) in words("manual") for mode in modes]
    for row in _slips_of_a_year(starts, finishes, spans):
        fault = "is about a year too far from its finish for the duration, and was not used."
        diagnostics.notice(table.columns["start"].fault(row, fault))
        starts[row] = None
    convention = _convention(starts, finishes, spans)
    return SavedDates(starts, finishes, manual, convention, _hours(starts, finishes), problems)


def _slips_of_a_year(starts: Dates, finishes: Dates, spans: Sequence[Span | None]) -> list[int]:
    """The few rows whose dates fit their durations only if the start is a year later."""
    rows = [
        row
        for row, (start, finish, span) in enumerate(zip(starts, finishes, spans, strict=False))
        if start and finish and span and span.minutes(OFFICE_WEEK) < 100 * OFFICE_WEEK.day_minutes
        if 365 <= day_number(finish) - day_number(start) <= 365 + 150
    ]
    return rows if 2 * len(rows) < len(spans) else []


def _with_finishes(table: Table) -> Table:
    """A baseline's finishes go with the starts where the baseline's are the only dates."""
    is_baseline = "baseline" in table.columns["start"].header.lower()
    has_others = table.columns.keys() & {"finish", "actual_start", "actual_finish"}
    if is_baseline and "baseline_finish" in table and not has_others:
        return table.with_columns({"finish": table.columns["baseline_finish"]})
    return table


def _dates_alone(table: Table, diagnostics: Diagnostics) -> Table:
    """The table without words such as TBD among its dates."""
    columns = {}
    for name in (name for name in ("start", "finish") if name in table):
        column = table.columns[name]
        if others := {c for c in set(column.cells) if not may_be_date(c) and not is_nothing(c)}:
            shown = listed(sorted(map(quoted, others)), 3)
            diagnostics.notice(f"{column.title}: {shown} was not used, being no date.")
            columns[name] = replace(column, cells=["" if c in others else c for c in column.cells])
    return table.with_columns(columns)


def _durations(table: Table) -> list[Span | None]:
    """The durations of a sample, except on rows that have a calendar of their own."""
    if "duration" not in table:
        return []
    calendars = table.cells("calendar")[:SAMPLE_ROWS]
    is_one_name = len(set(calendars)) == 1 and not attempt(_week, calendars[0])
    spans = _spans(table.columns["duration"])
    return [None if own and not is_one_name else s for s, own in zip(spans, calendars, strict=True)]


def _week(text: str) -> object:
    return parse_week(text, OFFICE_HOURS)


def _spans(column: Column) -> list[Span | None]:
    unit = column.unit or "day"
    return [attempt(lambda c: parse_span(c, ".", unit), c) for c in column.cells[:SAMPLE_ROWS]]


def _sample(column: Column, order: str) -> Dates:
    return [attempt(lambda c: parse_date(c, order), c) for c in column.cells[:SAMPLE_ROWS]]


def _likelier_order(
    table: Table, spans: Sequence[Span | None], diagnostics: Diagnostics
) -> str | None:
    """The order of day and month under which the durations fit, where no date proves one."""
    if "finish" not in table:
        return None
    start, finish = table.columns["start"], table.columns["finish"]
    if date_orders({*start.cells, *finish.cells}):
        return None
    day_first, month_first = (
        _convention(_sample(start, order), _sample(finish, order), spans).fit
        for order in ("dmy", "mdy")
    )
    if abs(day_first - month_first) < 0.3:
        return None
    order, first = ("dmy", "day") if day_first > month_first else ("mdy", "month")
    diagnostics.notice(
        f"Dates were read with the {first} first, which fits the durations. "
        "Otherwise give --date-order."
    )
    return order


def duration_fit(duration: Column, start: Column, finish: Column) -> float:
    """The share of the rows on which a column is the time from the start to the finish."""
    spans = _spans(duration)
    return max(
        _convention(_sample(start, order), _sample(finish, order), spans).fit
        for order in ("dmy", "mdy")
    )


def comes_before(first: Column, second: Column) -> bool:
    """Whether one column's dates are, as a rule, no later than another's."""
    for order in date_orders({*first.cells, *second.cells}) or ("dmy", "mdy"):
        pairs = zip(_sample(first, order), _sample(second, order), strict=True)
        gaps = [to_instant(b) - to_instant(a) for a, b in pairs if a and b]
        if gaps and sum(gap >= 0 for gap in gaps) >= NEARLY_ALL * len(gaps):
            return True
    return False


def _convention(starts: Dates, finishes: Dates, spans: Sequence[Span | None]) -> Convention:
    rows = [
        (start, finish, span)
        for start, finish, span in zip(starts, finishes, spans, strict=False)
        if start and finish and span and not span.elapsed and span.terms[0].amount
    ]
    if not rows:
        return Convention(_week_of_days(starts, finishes) if not any(spans) else USUAL_WEEK)
    fits = [
        Convention(week, day_after, sum(_fits(*row, week, day_after) for row in rows) / len(rows))
        for day_after in (False, True)
        for week in _WEEKS
    ]
    usual, best = fits[0], max(each.fit for each in fits)
    timed = sum(bool(span and not span.elapsed and span.terms[0].amount) for span in spans)
    if usual.fit == best or best < MOSTLY or 2 * len(rows) < timed:
        return usual
    tied = [each for each in fits if each.fit == best]
    return max(tied, key=lambda each: _handovers(starts, finishes, each))


def _handovers(starts: Dates, finishes: Dates, convention: Convention) -> int:
    """How many rows start just as another finishes."""
    position, day_after = clock(_WEEKS[convention.week]).position, bool(convention.day_after)
    ends = (finish_instant(day, day_after=day_after) for day in finishes[:SAMPLE_ROWS] if day)
    reached = set(map(position, ends))
    return sum(position(start_instant(day)) in reached for day in starts[:SAMPLE_ROWS] if day)


def _fits(start: date, finish: date, duration: Span, week: str, day_after: bool) -> bool:
    calendar = _WEEKS[week]
    own = clock(calendar)
    first, last = start_instant(start), finish_instant(finish, day_after=day_after)
    if not own.shifts(day_number(start)):
        return False
    # A week of work may be dated from Monday to Sunday, whichever days are worked.
    is_last_day = (
        not day_after and not isinstance(finish, datetime) and duration.terms[0].unit != "week"
    )
    if is_last_day and not own.shifts(day_number(finish)):
        return False
    worked = (own.position(last) - own.position(first)) / calendar.day_minutes
    days = duration.minutes(calendar) / calendar.day_minutes
    return worked == days if days == int(days) else days <= worked <= ceil(days) + 1


def _week_of_days(starts: Dates, finishes: Dates) -> str:
    """Without durations: the first week that has every day on which work starts or finishes."""
    if not any(finishes):
        return USUAL_WEEK
    counts = Counter(day.weekday() for day in (*starts, *finishes) if day)
    # A weekend date among very many is a slip, and no sign that weekends are worked.
    weekdays = [day for day, count in counts.items() if 25 * count > counts.total()]
    shortest_first = (USUAL_WEEK, "Mon-Sat", "Mon-Sun")
    return next(name for name in shortest_first if all(_WEEKS[name].week[d] for d in weekdays))


def _hours(starts: Dates, finishes: Dates) -> str:
    """Eight hours between the usual start and finish, if that start would split each usual day."""
    begins, ends = (
        Counter(to_instant(day) % DAY for day in days if day).most_common(1) or [(0, 0)]
        for days in (starts, finishes)
    )
    begin, end, half = begins[0][0], ends[0][0], length(OFFICE_HOURS) // 2
    if not OFFICE_HOURS[0][0] < begin < NOON or not 2 * half <= end - begin <= LONGEST_DAY:
        return ""
    a, b, c, d = (f"{m // 60:02}:{m % 60:02}" for m in (begin, begin + half, end - half, end))
    return f"{a}-{b} {c}-{d}"
