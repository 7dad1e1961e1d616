"""The three estimates of each duration, from the activity table."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from cpmopt.model.calendar import ELAPSED
from cpmopt.model.project import FINISH_MILESTONE, LEVEL_OF_EFFORT, START_MILESTONE, Activity
from cpmopt.model.time import Minutes
from cpmopt.model.uncertainty import Estimates, Range
from cpmopt.readers.build.uncertainty.amounts import (
    Amount,
    Percentage,
    amounts,
    are_changes,
    factor,
    parse_distribution,
)
from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.tables.table import Table, table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ESTIMATES, NOW_DAYS, RANGE_FIELDS
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.spans import Span
from cpmopt.support.tolerances import HALF_MINUTE
from cpmopt.support.wording import listed


def read_estimates(
    whole: Table,
    work: Table,
    activities: Sequence[Activity],
    bases: Sequence[int | None],
    hints: Hints,
) -> Estimates:
    """The ranges of the rows that are `work`. `bases` has the duration that each row states."""
    if work.columns.keys().isdisjoint(RANGE_FIELDS):
        return Estimates()

    diagnostics = Diagnostics(hints)
    values = Values(work, diagnostics)
    unit = table_unit(work)
    rows = zip(*(amounts(values, name, unit) for name in ESTIMATES), strict=True)
    distributions = values.parse("distribution", parse_distribution)

    stated = bases
    bases = _as_shown(values, activities, stated)

    ranges = {}
    for row, (cells, basis) in enumerate(zip(rows, bases, strict=True)):
        activity = activities[row]
        if basis is None or not (any(cells) or distributions[row]):
            continue
        optimistic, most_likely, pessimistic = _in_minutes(cells, basis, activity)
        ranges[row] = Range(basis, optimistic, most_likely, pessimistic, distributions[row])
        if not activity.finished and activity.kind != LEVEL_OF_EFFORT:
            faults = [
                *_cell_faults(cells, activity, ranges[row]),
                *_disorder(ranges[row], activity),
            ]
            diagnostics.problems += [work.columns[name].fault(row, why) for name, why in faults]

    notices = [*diagnostics.notices, *_unused_notices(whole, activities, ranges)]
    if changed := [activities[row].id for row in ranges if bases[row] != stated[row]]:
        notices.append(
            f"The durations of {listed(changed)} are no longer their {NOW_DAYS}, so their "
            f"estimates were scaled in proportion. Clear {NOW_DAYS} to take them as written."
        )
    headers = {name: work.columns[name].header for name in ESTIMATES if name in work}
    return Estimates(ranges, headers, diagnostics.all_problems(), tuple(notices))


def _as_shown(
    values: Values, activities: Sequence[Activity], stated: Sequence[int | None]
) -> list[int | None]:
    """The durations beside which a table from `init` was filled in, or else those stated now."""
    rows = zip(values.spans(NOW_DAYS), activities, stated, strict=True)
    return [
        (span and own and round(span.minutes(activity.calendar))) or own
        for span, activity, own in rows
    ]


def _in_minutes(
    cells: Sequence[Amount | None], basis: int, activity: Activity
) -> Iterator[Minutes | None]:
    for cell in cells:
        if isinstance(cell, Percentage):
            yield basis * factor(cell, is_change=are_changes(cells))
        else:
            yield cell and cell.minutes(activity.calendar)


def _cell_faults(
    cells: Sequence[Amount | None], activity: Activity, estimates: Range
) -> Iterator[tuple[str, str]]:
    """Each faulty estimate's field, with its fault."""
    is_milestone = activity.kind in (START_MILESTONE, FINISH_MILESTONE)
    for name, cell in zip(ESTIMATES, cells, strict=True):
        minutes = getattr(estimates, name) or 0
        if minutes < 0:
            yield name, "gives a negative duration. Write the whole duration, or a change as -10%."
        elif minutes and is_milestone:
            yield name, "belongs to a milestone, which takes no time. Clear it, or add a risk."
        elif isinstance(cell, Span) and cell.elapsed and activity.calendar is not ELAPSED:
            yield name, "is elapsed time, and the duration is not. Write both in one kind of time."


def _disorder(estimates: Range, activity: Activity) -> Iterator[tuple[str, str]]:
    """The bound that is on the wrong side of the most likely duration, with its fault."""
    likely = estimates.triple.likely / activity.calendar.day_minutes
    middle = f"the most likely duration, {likely:,.6g} days. Correct one of them."
    if estimates.most_likely is None:
        middle = f"the duration, {likely:,.6g} days. Correct one of them, or give a most_likely."

    is_above, is_below = (low > high + HALF_MINUTE for low, high in pairwise(estimates.triple))
    if is_above and estimates.optimistic is not None:
        yield "optimistic", f"is above {middle}"
    if is_below and estimates.pessimistic is not None:
        yield "pessimistic", f"is below {middle}"


def _unused_notices(
    whole: Table, activities: Sequence[Activity], ranges: dict[int, Range]
) -> Iterator[str]:
    """Say where estimates stand on rows whose durations follow from other work."""
    work = {activity.id for activity in activities}
    rows = zip(whole.cells("id"), *map(whole.cells, ESTIMATES), strict=True)
    unused = [own for own, *cells in rows if own not in work and not all(map(is_nothing, cells))]
    unused += [activities[row].id for row in ranges if activities[row].kind == LEVEL_OF_EFFORT]
    if unused:
        yield (
            f"The estimates of {listed(unused)} are not used, since a summary or a level of effort "
            "lasts as long as other work. Give them to that work, or name the summary in a risk."
        )
