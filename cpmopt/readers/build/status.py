"""Progress, kinds of activity and typed constraints, from the activity table."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from math import ceil, gcd

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, to_instant
from cpmopt.model.costs import direct_cost, slope
from cpmopt.model.project import (
    FINISH_MILESTONE,
    LEVEL_OF_EFFORT,
    START_MILESTONE,
    Activity,
    Estimate,
    Progress,
    Rules,
)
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


def with_status(
    activities: Sequence[Activity], estimator: Estimator, data_date: int | None, rules: Rules
) -> tuple[list[Activity], int | None]:
    """The activities with their kinds and progress, and the data date, which progress needs."""
    values = estimator.values
    table, diagnostics = values.table, values.diagnostics
    kinds = values.parse("activity_type", _kind)
    starts, finishes, resumes = map(values.dates, ("actual_start", "actual_finish", "resume"))
    left, percents = estimator.minutes("remaining_duration"), _percents(values)
    actuals = [_actuals(*each) for each in zip(activities, starts, finishes, strict=True)]
    latest = max((instant for pair in actuals if pair for instant in pair if instant), default=None)
    # MS Project has no data date: work that has not started may lie in the past.
    if data_date is None and latest is not None and rules.rules != "msproject":
        data_date = latest
        diagnostics.notice(
            "There is no data date, so the last actual date is used. Give --data-date."
        )

    updated, overdue = [], []
    for row, activity in enumerate(activities):
        activity = activity._replace(kind=kinds[row])
        if activity.kind == LEVEL_OF_EFFORT:
            activity = activity._replace(duration=0, estimate=_fixed(activity))
        elif activity.kind and activity.duration:
            diagnostics.problems.append(f"{table.place(row)}: a milestone has no duration. Give 0.")
        if pair := actuals[row]:
            start, finish = pair
            if finish is not None and finish < start:
                fault = "is before the actual start. Correct one of them."
                diagnostics.problems.append(table.columns["actual_finish"].fault(row, fault))
            resume = resumes[row]
            progress = Progress(
                start, finish, activity.duration or 0, to_instant(resume) if resume else None
            )
            rest = (
                0
                if finish is not None
                else _rest(activity, start, data_date or start, left[row], percents[row])
            )
            if finish is None and activity.duration:
                if not rest and left[row] is None and percents[row] is None:
                    overdue.append(activity.id)
                if data_date is None and not resume:  # the work goes on from where it has got to
                    own = clock(activity.calendar)
                    reached = own.position(start) + max(0, activity.duration - rest)
                    progress = progress._replace(resume=round(own.start_at(reached)))
            if (activity.estimate.crash_duration or 0) > (activity.duration or 0):
                # It has overrun, and the crash duration was set against what it will now take.
                position = clock(activity.calendar).position
                longer = round(position(data_date or start) - position(start)) + rest
                activity = activity._replace(duration=max(longer, activity.duration or 0))
            estimate = activity.estimate if table.saved else _for_the_rest(activity, rest)
            activity = activity._replace(duration=rest, progress=progress, estimate=estimate)
        elif percents[row]:
            diagnostics.notice(
                "A percent complete counts only beside an actual_start, and was not used."
            )
        elif left[row] is not None and activity.kind != LEVEL_OF_EFFORT:
            activity = activity._replace(duration=left[row])
        updated.append(activity)
    if overdue:
        diagnostics.notice(
            f"Overdue and unfinished, and taken to have no work left: {listed(overdue)}. "
            "Give a remaining_duration or an actual_finish."
        )
    return updated, data_date


def _kind(cell: str) -> str | None:
    """Any other type, such as P6's Task Dependent, is ordinary work."""
    words = P6_KINDS.get(cell) or re.sub(r"[\W_]+", " ", cell).strip().lower()
    return LEVEL_OF_EFFORT if words in ("loe", "hammock") else words if words in KINDS else None


def _percents(values: Values) -> list[float | None]:
    def parse(cell: str) -> float:
        percent = parse_number(cell.rstrip("% "), ".")
        if 0 < percent < 1 and "%" not in cell:
            raise BadValueError(f"may be {percent:g}% or {100 * percent:g}%. Write the % sign.")
        if not 0 <= percent <= 100:
            raise BadValueError("is no percentage. Write 0% to 100%.")
        return percent

    return values.parse("percent_complete", parse)


def _actuals(
    activity: Activity, start: date | None, finish: date | None
) -> tuple[int, int | None] | None:
    """A bare date means the beginning of that day's work for a start, and its end for a finish."""
    own = clock(activity.calendar)
    begun = ended = None
    if start is not None:
        begun = to_instant(start)
        if not isinstance(start, datetime) and own.as_start(begun) < begun + DAY:
            begun = round(own.as_start(begun))
    if finish is not None:
        ended = to_instant(finish)
        if not isinstance(finish, datetime):
            ended = round(max(own.as_finish(ended + DAY), ended + 1))
    if begun is None and ended is not None:
        begun = round(min(ended, own.start_at(own.position(ended) - (activity.duration or 0))))
    if ended is None and activity.duration == 0 and activity.kind not in (None, LEVEL_OF_EFFORT):
        ended = begun
    return None if begun is None else (begun, ended)


def _rest(
    activity: Activity, start: int, data_date: int, left: int | None, percent: float | None
) -> int:
    """The stated remainder; else by the percent complete; else what the time so far leaves."""
    planned, position = activity.duration or 0, clock(activity.calendar).position
    if left is not None and activity.kind != LEVEL_OF_EFFORT:
        return left
    if percent is not None:
        return round(planned * (1 - percent / 100))
    return round(min(planned, max(0, planned - position(data_date) + position(start))))


def _fixed(activity: Activity) -> Estimate:
    """The estimate of work whose duration no optimiser may choose."""
    estimate = activity.estimate
    cost = (
        direct_cost(activity, activity.duration or 0) if estimate.options else estimate.normal_cost
    )
    kept = ("running_cost", "window_cost", "crew", "trade", "resources")
    return Estimate(normal_cost=cost, **{name: getattr(estimate, name) for name in kept})


def _for_the_rest(activity: Activity, rest: int) -> Estimate:
    """Work and bounds are given for the whole activity, so the remainder has its share of them."""
    estimate, planned = activity.estimate, activity.duration
    if not rest:
        return _fixed(activity)._replace(crew=None, resources=None)
    if estimate.options or not planned:
        return _fixed(activity)
    share, step = rest / planned, gcd(rest, activity.calendar.day_minutes)

    def scaled(minutes: int | None) -> int | None:
        return minutes and ceil(minutes * share / step - 1e-9) * step

    priced = estimate.crash_cost is not None or estimate.cost_slope is not None
    return estimate._replace(
        crash_duration=scaled(estimate.crash_duration),
        max_duration=scaled(estimate.max_duration),
        crash_cost=None,
        cost_slope=slope(activity) if priced else None,
        work=estimate.work and estimate.work * share,
    )
