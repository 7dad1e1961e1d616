"""A table that cpmopt itself saved. Its headers are exact, and nothing is inferred."""

from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.layout import Header, cut, leading_rows
from cpmopt.readers.tables.naming import as_table, chosen_columns
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES, COMPUTED
from cpmopt.readers.values.cells import unguard

_MARKS = frozenset(("independent_float", "on_longest_path", "id"))


def read_saved_plan(grid: Grid, diagnostics: Diagnostics) -> Table | None:
    """None if the grid is no saved plan. The computed columns are stale, and are left out."""
    hints = diagnostics.hints
    rows = leading_rows(grid, hints)
    top = next((index for index, row in rows.items() if _MARKS.issubset(row)), None)
    if top is None:
        return None
    names = list(map(unguard, rows[top]))
    block = cut(grid, Header(top, top, names), hints).without_repeated_headers()
    if grid.delimiter:
        unguarded = [
            replace(column, cells=[unguard(c) if c[:1] == "'" else c for c in column.cells])
            for column in block.columns
        ]
        block = replace(block, columns=unguarded)

    by_header = {column.header: column for column in reversed(block.columns)}
    fields = [name for name in ACTIVITIES.sure if name in by_header and name not in COMPUTED]
    columns = {name: by_header[name] for name in fields}
    columns |= chosen_columns(block, ACTIVITIES, hints.columns)
    if "workweek" in by_header:
        columns["workweek"] = by_header["workweek"]
    if "start_date" in by_header:
        columns["start"] = by_header["start_date"]

    for notice in block.notices:
        diagnostics.notice(notice)
    diagnostics.problems += block.overflow()
    computed = [column for column in block.columns if column.header in COMPUTED]
    return replace(as_table(block, columns, computed), saved=True)
