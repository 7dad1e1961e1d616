"""--with: a table that adds columns to a project, by activity id."""

from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.edits import as_numbers
from cpmopt.readers.tables.activities.meanings import with_meanings_settled
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, FOR_REFERENCE
from cpmopt.readers.values.cells import unguard
from cpmopt.support.wording import nearest

_OVERLAY = replace(ACTIVITIES, kind="added columns", needs=(("id",),), local=None)


def overlaid(table: Table, path: str, diagnostics: Diagnostics) -> Table:
    """A cell that is filled replaces the project's own, and a blank one leaves it."""
    apart = diagnostics.of_another_table()
    added = with_meanings_settled(read_plain_table(path, _OVERLAY, apart), apart)
    extras = [column for column in added.extras if column.header not in FOR_REFERENCE]
    report_columns(replace(added, extras=extras), diagnostics)
    known, source = set(table.cells("id")), {}
    for row, name in enumerate(Values(added, diagnostics).texts("id")):
        name = name if name in known else unguard(name)
        if name not in known or name in source:
            hint = nearest(name, known) if len(diagnostics.problems) < 20 else ""
            fault = (
                "stands twice. Remove one." if name in known else f"is no id of the project.{hint}"
            )
            diagnostics.problems.append(added.columns["id"].fault(row, fault))
        source[name] = row
    rows = [source.get(name) for name in table.cells("id")]
    columns = dict(table.columns)
    for name, column in added.columns.items():
        if name in ("id", "name"):
            continue
        cells, grid = ["" if row is None else column.cells[row] for row in rows], column.grid
        if name in table:
            own = table.columns[name]
            if heading(own.header)[1:] != heading(column.header)[1:] and not table.imported:
                diagnostics.problems.append(
                    f"{grid.label}: '{column.header}' and the project's '{own.header}' have "
                    "different units. Give both the same header."
                )
            exact = as_numbers(added, name, diagnostics), as_numbers(table, name, diagnostics)
            pairs = zip(cells, own.cells, strict=True)
            cells = [exact[0].get(new, new) or exact[1].get(old, old) for new, old in pairs]
            grid = replace(grid, delimiter=None)
        lines = [0 if row is None else column.lines[row] for row in rows]
        columns[name] = replace(column, cells=cells, lines=lines, grid=grid)
    return replace(table, columns=columns)
