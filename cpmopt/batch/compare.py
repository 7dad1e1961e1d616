"""The outcomes of a batch side by side: the best of each kind, and each against the baseline."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from cpmopt.batch.scenarios import Batch
from cpmopt.commands import measures
from cpmopt.reports.document import last_day
from cpmopt.results.comparison import TIME_MEASURES, Comparison, Row, are_dated
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed

MOST_NAMED = 2  # of the scenarios that share a notice
_PLACES = 8  # beyond these, a difference is binary noise


def compare(batch: Batch, rows: Sequence[Row]) -> Comparison:
    """Compare the rows, which in a shard may lack the baseline."""
    baseline = batch.baseline or batch.scenarios[0].name
    base = next((row for row in rows if row.name == baseline), None)
    contests = _contests(rows)
    best = {_best(rivals).name for rivals in contests}
    compared = [_against(row, base, is_best=row.name in best) for row in rows]

    return Comparison(
        command="batch",
        notices=(*batch.notices, *_undated_notices(contests), *_merged_notices(rows)),
        baseline=baseline if base else None,
        scenarios=tuple(compared),
        title=batch.title,
    )


def _contests(rows: Sequence[Row]) -> list[list[Row]]:
    """The rivals of each measure. Plain schedules compete only if nothing else does."""
    rivals = defaultdict(list)
    for row in rows:
        if row.measure and not row.exit_code:
            rivals[row.measure].append(row)

    if len(rivals) > 1:
        rivals.pop(measures.DURATION, None)
    return list(rivals.values())


def _best(rivals: Sequence[Row]) -> Row:
    """The best objective, and of equals the first to finish: by date, if all have one."""
    is_dated = are_dated(rivals)

    def badness(row: Row) -> tuple[float, datetime | None, float]:
        finish = row.finish_date if is_dated else None
        return _loss(row), finish, row.duration or 0

    return min(rivals, key=badness)


def _loss(row: Row) -> float:
    """The objective with less as better, or 0 where only the time counts."""
    if row.objective is None or row.measure in TIME_MEASURES:
        return 0
    return -row.objective if row.measure == measures.VALUE else row.objective


def _undated_notices(contests: Sequence[Sequence[Row]]) -> list[str]:
    """A notice for each race in which only some of the rivals have dates."""
    notices = []
    for rivals in contests:
        undated = [row.name for row in rivals if not row.finish_date]
        if rivals[0].measure in TIME_MEASURES and 0 < len(undated) < len(rivals):
            notices.append(
                f"The scenarios are ranked by working days, as there are no dates for "
                f"{listed(undated, MOST_NAMED)}. Give each a start to rank them by finish date."
            )
    return notices


def _against(row: Row, base: Row | None, *, is_best: bool) -> Row:
    """The row with its changes from the baseline. Only objectives of one measure are compared."""
    duration_change = finish_change = objective_change = None
    if base:
        finish_change = _days_later(row.finish_date, base.finish_date)
        duration_change = _change(row.duration, base.duration)
        if row.measure == base.measure:
            objective_change = _change(row.objective, base.objective)

    return replace(
        row,
        best=is_best,
        duration_change=duration_change,
        finish_change=finish_change,
        objective_change=objective_change,
    )


def _days_later(finish: datetime | None, base: datetime | None) -> int | None:
    """The calendar days between two last days of work."""
    if finish is None or base is None:
        return None
    return (last_day(finish).date() - last_day(base).date()).days


def _change(value: float | None, base: float | None) -> float | None:
    if value is None or base is None:
        return None
    return tidy(round(value - base, _PLACES))


def _merged_notices(rows: Sequence[Row]) -> list[str]:
    """Each notice once, after the names of the scenarios that gave it."""
    names_by_notice = defaultdict(list)
    for row in rows:
        for notice in row.notices:
            names_by_notice[notice].append(row.name)
    return [
        type(notice)(f"{listed(names, MOST_NAMED)}: {notice}")  # an aside stays one
        for notice, names in names_by_notice.items()
    ]
