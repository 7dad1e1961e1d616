"""A saved plan's three estimates, which must keep in step with its durations."""

from collections.abc import Sequence
from typing import Any

from cpmopt.model.project import Project
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.vocabulary import PLANNED_DURATION
from cpmopt.readers.values.cells import to_cell
from cpmopt.results.base import Columns
from cpmopt.support.numbers import tidy

_PLACES = 6  # of a day, which is far finer than a minute


def restated_estimates(project: Project, table: Columns) -> Columns:
    """The columns of estimates, restated beside the durations that the table has."""
    estimates = project.uncertainty.estimates
    if estimates.problems:  # they stay as they were written
        return {}

    planned = table.get(PLANNED_DURATION) or [None] * len(table["id"])
    restated: dict[str, Sequence[Any]] = {}
    for name, header in estimates.headers.items():
        cells = [cell or None for cell in table[header]]
        is_in_days = heading(header).unit in (None, "day") and "%" not in header
        for row, own in estimates.ranges.items():
            day = project.activities[row].calendar.day_minutes
            if (minutes := getattr(own, name)) is not None:
                share = own.share(day * (planned[row] or table["duration"][row]))
                days = tidy(round(minutes * share / day, _PLACES))
                cells[row] = days if is_in_days else f"{days}d"
        has_text = any(isinstance(cell, str) for cell in cells)
        restated[header] = list(map(to_cell, cells)) if has_text else cells
    return restated
