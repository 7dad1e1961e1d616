"""--with: a table that adds columns to a project, by activity id."""

from collections.abc import Sequence
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.edits import as_numbers
from cpmopt.readers.tables.activities.meanings import with_meanings_settled
from cpmopt.readers.tables.activities.range_columns import with_range_columns
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, FOR_REFERENCE, NOW_DAYS, RANGE_FIELDS
from cpmopt.readers.values.cells import unguard
from cpmopt.support.wording import nearest

_OVERLAY = replace(ACTIVITIES, kind="added columns", needs=(("id",),), local=None)
_MOST_HINTS = 20  # each compares an id with all of the project's


def overlaid(table: Table, path: str, diagnostics: Diagnostics) -> Table:
    """The table with a file's columns. A filled cell replaces its own, and a blank leaves it."""
    added = _read_added(path, diagnostics)
    rows = _matching_rows(table.cells("id"), added, diagnostics)

    columns = {}
    for name, column in added.columns.items():
        if name in ("id", "name") or (name in RANGE_FIELDS and not any(column.cells)):
            continue
        columns[name] = _rearranged(column, rows)
        if name in table:
            columns[name] = _over_own(columns[name], name, added, table, diagnostics)
    return table.with_columns(columns)


def _read_added(path: str, diagnostics: Diagnostics) -> Table:
    apart = diagnostics.of_another_table()
    added = with_meanings_settled(read_plain_table(path, _OVERLAY, apart), apart)
    added = with_range_columns(added)
    extras = [column for column in added.extras if column.header not in FOR_REFERENCE]
    report_columns(replace(added, extras=extras), diagnostics)
    shown = next((column for column in added.extras if column.header == NOW_DAYS), None)
    return added.with_columns({NOW_DAYS: shown}) if shown and "duration" not in added else added


def _matching_rows(ids: Sequence[str], added: Table, diagnostics: Diagnostics) -> list[int | None]:
    """For each of the project's ids, the row of the added table that has it."""
    known = set(ids)
    column = added.columns["id"]
    rows: dict[str, int] = {}
    for row, cell in enumerate(Values(added, diagnostics).texts("id")):
        name = cell if cell in known else unguard(cell)
        if name not in known:
            hint = nearest(name, known) if len(diagnostics.problems) < _MOST_HINTS else ""
            diagnostics.problems.append(column.fault(row, f"is no id of the project.{hint}"))
        elif name in rows:
            diagnostics.problems.append(column.fault(row, "stands twice. Remove one."))
        rows[name] = row
    return [rows.get(name) for name in ids]


def _rearranged(column: Column, rows: Sequence[int | None]) -> Column:
    """The column in the order of these rows, with a blank for each None."""
    cells = ["" if row is None else column.cells[row] for row in rows]
    lines = [0 if row is None else column.lines[row] for row in rows]
    return replace(column, cells=cells, lines=lines)


def _over_own(
    column: Column, name: str, added: Table, table: Table, diagnostics: Diagnostics
) -> Column:
    """An added column, with its blanks filled from the project's column of that name."""
    own = table.columns[name]
    if not table.imported and not _have_same_units(own, column):
        diagnostics.problems.append(
            f"{column.grid.label}: '{column.header}' and the project's '{own.header}' have "
            "different units. Give both the same header."
        )

    # The two files may write numbers differently, so each settles its own before they are mixed.
    new_numbers = as_numbers(added, name, diagnostics)
    old_numbers = as_numbers(table, name, diagnostics)
    pairs = zip(column.cells, own.cells, strict=True)
    cells = [new_numbers.get(new, new) or old_numbers.get(old, old) for new, old in pairs]
    return replace(column, cells=cells, grid=replace(column.grid, delimiter=None))


def _have_same_units(column: Column, other: Column) -> bool:
    first, second = heading(column.header), heading(other.header)
    return first.unit == second.unit and first.scale == second.scale
