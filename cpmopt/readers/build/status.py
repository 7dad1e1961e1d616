"""Progress and kinds of activity, from the activity table."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, to_instant
from cpmopt.model.costs import estimate_of_rest, fixed_estimate
from cpmopt.model.project import (
    FINISH_MILESTONE,
    LEVEL_OF_EFFORT,
    START_MILESTONE,
    WBS_SUMMARY,
    Activity,
    Progress,
)
from cpmopt.model.rules import Rules
from cpmopt.model.time import Minutes
from cpmopt.readers.build.estimates import Estimator
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.codes import P6_KINDS
from cpmopt.readers.values.numbers import BadValueError, parse_number
from cpmopt.support.wording import listed

KINDS = (START_MILESTONE, FINISH_MILESTONE, LEVEL_OF_EFFORT)
STATUS_FIELDS = (
    "actual_start",
    "actual_finish",
    "remaining_duration",
    "percent_complete",
    "activity_type",
)


class _Actuals(NamedTuple):
    start: int
    finish: int | None


class _Report(NamedTuple):
    """What one row says of its progress."""

    actuals: _Actuals | None
    resume: date | None
    remaining: int | None
    percent: float | None

    @property
    def says_what_remains(self) -> bool:
        return self.remaining is not None or self.percent is not None


def with_status(
    activities: Sequence[Activity], estimator: Estimator, data_date: int | None, rules: Rules
) -> tuple[list[Activity], int | None]:
    """The activities with their kinds and progress, and the data date, which progress needs."""
    values = estimator.values
    kinds = values.parse("activity_type", _kind)
    reports = _reports(activities, estimator)
    if data_date is None and rules.habits.needs_data_date:
        data_date = _last_actual(reports, values)

    updated = []
    for row, (activity, kind, report) in enumerate(zip(activities, kinds, reports, strict=True)):
        activity = _with_kind(activity, kind, values, row)
        updated.append(_with_report(activity, report, data_date, values, row))

    overdue = [
        each.id for each, report in zip(updated, reports, strict=True) if _is_overdue(each, report)
    ]
    if overdue:
        values.diagnostics.caveat(
            f"Overdue and unfinished, and taken to have no work left: {listed(overdue)}. "
            "Give a remaining_duration or an actual_finish."
        )
    return updated, data_date


def rows_beyond_links(values: Values) -> set[int]:
    """The rows whose dates no link sets: work that has started, and level of effort."""
    rows: set[int] = set()
    for name in ("actual_start", "actual_finish"):
        rows.update(row for row, cell in enumerate(values.table.cells(name)) if cell)
    kinds = values.parse("activity_type", _kind)
    return rows.union(row for row, kind in enumerate(kinds) if kind == LEVEL_OF_EFFORT)


def _reports(activities: Sequence[Activity], estimator: Estimator) -> list[_Report]:
    values = estimator.values
    starts = values.dates("actual_start")
    finishes = values.dates("actual_finish")
    resumes = values.dates("resume")
    remaining = estimator.minutes("remaining_duration")
    percents = values.parse("percent_complete", _percent)
    actuals = map(_actuals, activities, starts, finishes)
    return list(map(_Report, actuals, resumes, remaining, percents))


def _last_actual(reports: Sequence[_Report], values: Values) -> int | None:
    instants = [instant for each in reports for instant in each.actuals or () if instant]
    if instants:
        values.diagnostics.caveat(
            "There is no data date, so the last actual date is used. Give --data-date."
        )
    return max(instants, default=None)


def _kind(cell: str) -> str | None:
    """One of KINDS, or None for ordinary work such as P6's Task Dependent."""
    words = _words(cell)
    if words in ("loe", "hammock", WBS_SUMMARY):
        return LEVEL_OF_EFFORT
    return words if words in KINDS else None


def summary_efforts(values: Values) -> frozenset[int]:
    """The rows of the levels of effort that span their summaries, and not their links."""
    cells = values.table.cells("activity_type") if "activity_type" in values.table else ()
    return frozenset(row for row, cell in enumerate(cells) if cell and _words(cell) == WBS_SUMMARY)


def _words(cell: str) -> str:
    return P6_KINDS.get(cell) or re.sub(r"[\W_]+", " ", cell).strip().lower()


def _percent(cell: str) -> float:
    percent = parse_number(cell.rstrip("% "), ".")
    if 0 < percent < 1 and "%" not in cell:
        raise BadValueError(f"may be {percent:g}% or {100 * percent:g}%. Write the % sign.")
    if not 0 <= percent <= 100:
        raise BadValueError("is no percentage. Write 0% to 100%.")
    return percent


def _actuals(activity: Activity, start: date | None, finish: date | None) -> _Actuals | None:
    """The actual dates as instants. A bare date is the beginning or the end of its day's work."""
    own = clock(activity.calendar)
    ended = None
    if finish is not None:
        ended = to_instant(finish)
        if not isinstance(finish, datetime):
            ended = round(max(own.as_finish(own.dawn(ended // DAY + 1)), ended + 1))

    if start is not None:
        begun = to_instant(start)
        first_work = own.as_start(own.dawn(begun // DAY))
        if not isinstance(start, datetime) and first_work < begun + DAY:
            begun = round(first_work)
        return _Actuals(begun, ended)
    if ended is not None:
        as_planned = own.start_at(own.position(ended) - (activity.duration or 0))
        return _Actuals(round(min(ended, as_planned)), ended)
    return None


def _with_kind(activity: Activity, kind: str | None, values: Values, row: int) -> Activity:
    if kind == LEVEL_OF_EFFORT:
        return activity._replace(kind=kind, duration=0, estimate=fixed_estimate(activity))
    if kind and activity.duration:
        fault = f"{values.table.place(row)}: a milestone has no duration. Give 0."
        values.diagnostics.problems.append(fault)
    return activity._replace(kind=kind)


def _with_report(
    activity: Activity, report: _Report, data_date: int | None, values: Values, row: int
) -> Activity:
    if report.actuals:
        start, finish = report.actuals
        if finish is not None and finish < start:
            fault = "is before the actual start. Correct one of them."
            values.diagnostics.problems.append(
                values.table.columns["actual_finish"].fault(row, fault)
            )
        progress = _progress(activity, report, report.actuals, data_date)
        if values.table.saved:  # a saved plan has the estimate of the remaining work already
            progress = progress._replace(estimate=activity.estimate)
        return activity._replace(progress=progress)

    if report.percent:
        values.diagnostics.caveat(
            "A percent complete counts only beside an actual_start, and was not used."
        )
    elif report.remaining is not None and activity.kind != LEVEL_OF_EFFORT:
        return activity._replace(duration=report.remaining)
    return activity


def _progress(
    activity: Activity, report: _Report, actuals: _Actuals, data_date: int | None
) -> Progress:
    own = clock(activity.calendar)
    planned = activity.duration or 0
    so_far = own.position(data_date or actuals.start) - own.position(actuals.start)
    left = 0 if actuals.finish is not None else _remaining(activity, report, so_far)

    resume = to_instant(report.resume) if report.resume else None
    if resume is None and data_date is None and actuals.finish is None and planned:
        # The work goes on from where it has got to.
        resume = round(own.start_at(own.position(actuals.start) + max(0, planned - left)))

    whole = activity
    if (activity.estimate.crash_duration or 0) > planned:
        # It has overrun, and the crash duration was set against what it will now take.
        whole = activity._replace(duration=max(round(so_far) + left, planned))
    return Progress(actuals.start, actuals.finish, left, estimate_of_rest(whole, left), resume)


def _remaining(activity: Activity, report: _Report, so_far: Minutes) -> int:
    """The stated remainder; else by the percent complete; else what the time so far leaves."""
    planned = activity.duration or 0
    if report.remaining is not None and activity.kind != LEVEL_OF_EFFORT:
        return report.remaining
    if report.percent is not None:
        return round(planned * (1 - report.percent / 100))
    return round(min(planned, max(0, planned - so_far)))


def _is_overdue(activity: Activity, report: _Report) -> bool:
    is_under_way = activity.progress is not None and not activity.finished
    has_run_out = bool(activity.duration) and not activity.to_do.duration
    return is_under_way and has_run_out and not report.says_what_remains
