"""The outcomes of a batch side by side: the best of each kind, and each against the baseline."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from cpmopt.batch.scenarios import Batch
from cpmopt.commands import measures
from cpmopt.results.comparison import Comparison, Row
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed

MOST_NAMED = 2  # of the scenarios that share a notice
_PLACES = 8  # beyond these, a difference is binary noise


def compare(batch: Batch, rows: Sequence[Row]) -> Comparison:
    """Compare the rows, which in a shard may lack the baseline."""
    baseline = batch.baseline or batch.scenarios[0].name
    base = next((row for row in rows if row.name == baseline), None)
    best = _best_names(rows)
    compared = [_against(row, base, is_best=row.name in best) for row in rows]

    return Comparison(
        command="batch",
        notices=(*batch.notices, *_merged_notices(rows)),
        baseline=baseline if base else None,
        scenarios=tuple(compared),
        title=batch.title,
    )


def _best_names(rows: Sequence[Row]) -> set[str]:
    """The best scenario of each measure. Plain schedules compete only if nothing else does."""
    rivals = defaultdict(list)
    for row in rows:
        if row.measure and not row.exit_code:
            rivals[row.measure].append(row)

    if len(rivals) > 1:
        rivals.pop(measures.DURATION, None)
    return {min(group, key=_badness).name for group in rivals.values()}


def _badness(row: Row) -> tuple[float, float]:
    objective = row.objective or 0
    if row.measure == measures.VALUE:
        objective = -objective
    return objective, row.duration or 0


def _against(row: Row, base: Row | None, *, is_best: bool) -> Row:
    """The row with its changes from the baseline. Only objectives of one measure are compared."""
    duration_change = objective_change = None
    if base:
        duration_change = _change(row.duration, base.duration)
        if row.measure == base.measure:
            objective_change = _change(row.objective, base.objective)

    return replace(
        row, best=is_best, duration_change=duration_change, objective_change=objective_change
    )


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
    return [f"{listed(names, MOST_NAMED)}: {notice}" for notice, names in names_by_notice.items()]
