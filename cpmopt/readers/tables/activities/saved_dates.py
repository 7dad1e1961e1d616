"""The starts and finishes that a table came with, and the week and hours that they imply."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from cpmopt.model.calendar import DAY, OFFICE_HOURS, day_number, length, to_instant
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.date_fit import (
    NOON,
    OFFICE_WEEK,
    Convention,
    Dates,
    Durations,
    convention,
    fits_by_order,
    sample_durations,
)
from cpmopt.readers.tables.profile import HALF, SAMPLE_ROWS, attempt
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, DATES
from cpmopt.readers.values.dates import date_orders, may_be_date
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.spans import Span
from cpmopt.readers.values.weeks import parse_week
from cpmopt.readers.values.words import fold, words
from cpmopt.support.wording import listed, quoted

LONGEST_DAY = 11 * 60  # minutes, with its break
CLEARLY_BETTER = 0.3  # the share of the rows by which one order of day and month must fit better
SHOWN_WORDS = 3  # that stand in place of dates, in a notice

# A start was typed in the wrong year if work of under SHORT_WORK days lasts a year and a bit.
YEAR = 365
SHORT_WORK = 100
SHORT_WORK_ELAPSED = 150  # the days that such work may take, with weekends and holidays


class DaySpan(NamedTuple):
    """The numbers of the days on which a row starts and finishes."""

    first: int
    last: int


@dataclass(frozen=True)
class SavedDates:
    """A table's own dates, by row."""

    starts: Dates
    finishes: Dates
    manual: Sequence[bool]  # placed by hand in MS Project
    convention: Convention = field(default_factory=Convention)
    hours: str = ""  # the shifts, where the file's day begins later than the usual one
    problems: Sequence[str] = ()  # of the starts, which matter only if the start is not given

    def day_spans(self) -> list[DaySpan | None]:
        return [
            DaySpan(day_number(start), day_number(finish)) if start and finish else None
            for start, finish in zip(self.starts, self.finishes, strict=True)
        ]


def read_saved_dates(table: Table, diagnostics: Diagnostics) -> SavedDates | None:
    """A table's starts and finishes, with what they imply. None if it has no start dates."""
    if table.saved or table.imported or not any(map(may_be_date, set(table.cells("start")))):
        return None
    table = _with_finishes(table)
    durations = _durations(table)
    order = diagnostics.hints.date_order or _likelier_order(table, durations, diagnostics)

    trial = Diagnostics(replace(diagnostics.hints, date_order=order))
    values = Values(_dates_alone(table, diagnostics), trial)
    starts = values.dates("start")
    problems = list(trial.problems)
    finishes = values.dates("finish")
    if objection := _objection(table, starts, problems, trial):
        diagnostics.notice(objection)
        return None
    if unread := trial.problems[len(problems) :]:
        diagnostics.notice(f"Not compared: {unread[0]}")

    for row in _slips_of_a_year(starts, finishes, durations):
        fault = "is about a year too far from its finish for the duration, and was not used."
        diagnostics.notice(table.columns["start"].fault(row, fault))
        starts[row] = None

    return SavedDates(
        starts,
        finishes,
        manual=list(map(_is_manual, table.cells("task_mode"))),
        convention=convention(starts, finishes, durations),
        hours=_hours(starts, finishes),
        problems=problems,
    )


def _objection(
    table: Table, starts: Dates, problems: Sequence[str], trial: Diagnostics
) -> str | None:
    """Why the starts are not used, if their column seems to hold something else."""
    column = table.columns["start"]
    if not any(starts) and not trial.doubts:
        example = quoted(next(filter(None, column.cells)))
        return f"Starts such as {example} are no dates, and were not used. Give --start."

    is_local = all(claim.is_local for claim in ACTIVITIES.claims(column.header))
    if problems and is_local and "finish" not in table and "start" not in trial.hints.columns:
        return f"The starts were not used: {problems[0]}"
    return None


def _is_manual(mode: str) -> bool:
    return bool(mode) and fold(mode) in words("manual")


def _slips_of_a_year(starts: Dates, finishes: Dates, durations: Durations) -> list[int]:
    """The few rows whose dates fit their durations only if the start is a year later."""
    dated = enumerate(zip(starts, finishes, durations, strict=False))
    rows = [
        row
        for row, (start, finish, duration) in dated
        if start and finish and duration and _is_a_year_out(start, finish, duration)
    ]
    return rows if len(rows) < HALF * len(durations) else []


def _is_a_year_out(start: date, finish: date, duration: Span) -> bool:
    is_short = duration.minutes(OFFICE_WEEK) < SHORT_WORK * OFFICE_WEEK.day_minutes
    beyond_a_year = day_number(finish) - day_number(start) - YEAR
    return is_short and 0 <= beyond_a_year <= SHORT_WORK_ELAPSED


def _with_finishes(table: Table) -> Table:
    """The table with a baseline's finishes as its own, where the baseline's are the only dates."""
    is_baseline = "baseline" in table.columns["start"].header.lower()
    has_others = table.columns.keys() & {"finish", "actual_start", "actual_finish"}
    if is_baseline and "baseline_finish" in table and not has_others:
        return table.with_columns({"finish": table.columns["baseline_finish"]})
    return table


def _dates_alone(table: Table, diagnostics: Diagnostics) -> Table:
    """The table without words such as TBD among its dates."""
    columns = {}
    for name in DATES:
        distinct = set(table.cells(name))
        others = {cell for cell in distinct if not may_be_date(cell) and not is_nothing(cell)}
        if not others:
            continue
        column = table.columns[name]
        shown = listed(sorted(map(quoted, others)), SHOWN_WORDS)
        diagnostics.notice(f"{column.title}: {shown} was not used, being no date.")
        cells = ["" if cell in others else cell for cell in column.cells]
        columns[name] = replace(column, cells=cells)
    return table.with_columns(columns)


def _durations(table: Table) -> Durations:
    """The durations of a sample, except on rows that have a calendar of their own."""
    if "duration" not in table:
        return []
    durations = sample_durations(table.columns["duration"])
    calendars = table.cells("calendar")[:SAMPLE_ROWS]
    if len(set(calendars)) == 1 and not _is_week(calendars[0]):
        return durations  # one name throughout is the project's calendar
    return [None if own else each for each, own in zip(durations, calendars, strict=True)]


def _is_week(cell: str) -> bool:
    return bool(attempt(lambda text: parse_week(text, OFFICE_HOURS), cell))


def _likelier_order(table: Table, durations: Durations, diagnostics: Diagnostics) -> str | None:
    """The order of day and month under which the durations fit, where no date proves one."""
    if "finish" not in table or date_orders({*table.cells("start"), *table.cells("finish")}):
        return None
    fits = fits_by_order(durations, table.columns["start"], table.columns["finish"])
    if abs(fits["dmy"] - fits["mdy"]) < CLEARLY_BETTER:
        return None

    order = max(fits, key=fits.__getitem__)
    first = "day" if order == "dmy" else "month"
    diagnostics.notice(
        f"Dates were read with the {first} first, which fits the durations. "
        "Otherwise give --date-order."
    )
    return order


def _hours(starts: Dates, finishes: Dates) -> str:
    """Eight hours between the usual start and finish, if that start would split each usual day."""
    begin = _commonest_minute(starts)
    end = _commonest_minute(finishes)
    office_begin, _ = OFFICE_HOURS[0]
    office_day = length(OFFICE_HOURS)
    if not office_begin < begin < NOON or not office_day <= end - begin <= LONGEST_DAY:
        return ""

    shift = office_day // 2
    morning = f"{_clock_time(begin)}-{_clock_time(begin + shift)}"
    afternoon = f"{_clock_time(end - shift)}-{_clock_time(end)}"
    return f"{morning} {afternoon}"


def _commonest_minute(dates: Dates) -> int:
    """The minute of the day that most of the dates have."""
    counts = Counter(to_instant(day) % DAY for day in dates if day)
    return max(counts, key=counts.__getitem__, default=0)


def _clock_time(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
