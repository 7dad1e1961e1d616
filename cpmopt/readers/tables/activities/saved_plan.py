"""A table that cpmopt itself saved. Its headers are exact, and nothing is inferred."""

from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.block import Block, Header, cut
from cpmopt.readers.tables.layout import leading_rows
from cpmopt.readers.tables.naming import as_table, chosen_columns
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES, COMPUTED, ONLY_SAVED, PLANNED_DURATION
from cpmopt.readers.values.cells import unguard

_MARKS = frozenset(("independent_float", "on_longest_path", "id"))  # no other header has them all
_HEADERS = {name: name for name in ONLY_SAVED} | {"start": "start_date"}  # by field


def read_saved_plan(grid: Grid, diagnostics: Diagnostics) -> Table | None:
    """The table without its computed columns, which are stale. None if it is no saved plan."""
    hints = diagnostics.hints
    rows = leading_rows(grid, hints)
    top = next((index for index, row in rows.items() if _MARKS.issubset(row)), None)
    if top is None:
        return None

    header = Header(top, top, list(map(unguard, rows[top])))
    block = cut(grid, header, hints).without_repeated_headers()
    if grid.delimiter:
        block = replace(block, columns=list(map(_unguarded, block.columns)))
    columns = _columns(block, diagnostics)

    block.report(diagnostics)
    computed = [column for column in block.columns if column.header in COMPUTED]
    table = replace(as_table(block, columns, computed), saved=True)
    return _with_planned_durations(table)


def _with_planned_durations(table: Table) -> Table:
    """The table with what was planned for started work, whose `duration` is what it came to."""
    if PLANNED_DURATION not in table or "duration" not in table:
        return table
    shown = table.columns["duration"]
    pairs = zip(table.cells(PLANNED_DURATION), shown.cells, strict=True)
    cells = [planned or whole for planned, whole in pairs]
    return table.with_columns({"duration": replace(shown, cells=cells)})


def _unguarded(column: Column) -> Column:
    """A column without the apostrophes that keep a spreadsheet from running its cells."""
    # The test spares nearly every cell a call.
    cells = [unguard(cell) if cell[:1] == "'" else cell for cell in column.cells]
    return replace(column, cells=cells)


def _columns(block: Block, diagnostics: Diagnostics) -> dict[str, Column]:
    """Each field's column. Of two with one header, the first counts."""
    by_header = {column.header: column for column in reversed(block.columns)}
    fields = [name for name in ACTIVITIES.sure if name in by_header and name not in COMPUTED]
    columns = {name: by_header[name] for name in fields}
    columns.pop("wbs", None)  # only a label here, since the outline is saved as `parent`
    columns |= chosen_columns(block, ACTIVITIES, diagnostics.hints.columns)
    for name, header in _HEADERS.items():
        if header in by_header:
            columns[name] = by_header[header]
    return columns
