"""Scenarios in a table: a row for each, and a column for each option."""

from collections.abc import Mapping, Sequence

from cpmopt.batch.drafts import FIELDS, NOTES, Draft, DraftFile, parse_draft
from cpmopt.commands.catalogue import OPTIONS
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.access import label, read_bytes, remembering
from cpmopt.readers.tables.block import cut
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.naming import name_columns
from cpmopt.readers.tables.sheets import ranked_grids, read_grids, read_plain_table
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, nearest, quoted

_SYNONYMS = {
    "name": "scenario,scenario name",
    "project": "file,project file",
    "note": ",".join(NOTES),
}
SCENARIOS = Vocabulary(
    "scenarios",
    sure=dict.fromkeys(FIELDS, "") | _SYNONYMS,
    needs=(("name",), ("project", "command", "extends")),
    exact=("holiday", "holidays", "start", "starts"),
    forgiving=False,
)


def read_table_drafts(path: str, diagnostics: Diagnostics) -> DraftFile:
    table = _read_table(path, diagnostics)
    _check_columns(table, diagnostics)
    columns = _texts(table, diagnostics)
    names = columns.pop("name")
    columns.pop("note", None)

    drafts = []
    for row, name in enumerate(names):
        if not name:
            diagnostics.problems.append(f"{table.place(row)}: the scenario has no name. Give one.")
        cells = {key: column[row] for key, column in columns.items()}
        drafts.append(_draft(name, table.place(row), cells))
    return DraftFile(drafts)


def _read_table(path: str, diagnostics: Diagnostics) -> Table:
    with remembering({}):  # standard input cannot be read twice
        try:
            return read_plain_table(path, SCENARIOS, diagnostics)
        except InputError as error:
            if not _lacks_needed_columns(path, diagnostics.trial()):
                raise
            advice = "If the file is a project, add --command NAME."
            raise InputError(*error.problems, advice) from None


def _lacks_needed_columns(path: str, diagnostics: Diagnostics) -> bool:
    """Whether the file has a table, but not with the headers of scenarios."""
    hints = diagnostics.hints
    try:
        grids = read_grids(read_bytes(path), label(path), SCENARIOS, diagnostics)
        grid = ranked_grids(grids, SCENARIOS, hints)[0]
        header = find_header(grid, SCENARIOS, hints)
        if header is None:
            return False
        naming = name_columns(cut(grid, header, hints), SCENARIOS, hints.columns)
    except InputError:
        return False
    return bool(SCENARIOS.missing(set(naming.columns)))


def _check_columns(table: Table, diagnostics: Diagnostics) -> None:
    """Report each column that is no option, or is in another unit than days."""
    file = table.grid.label
    for column in table.extras:
        hint = nearest(column.header, FIELDS) or f" The columns are name, {listed(FIELDS, 60)}."
        diagnostics.problems.append(f"{file}: {quoted(column.header)} is no option.{hint}")

    for column in table.columns.values():
        if column.unit not in (None, "day"):
            diagnostics.problems.append(
                f"{file}: {quoted(column.header)} has a unit. Options are in days; convert it."
            )


def _texts(table: Table, diagnostics: Diagnostics) -> dict[str, Sequence[str]]:
    """The cells by field, with amounts and dates rewritten so that each can be read alone."""
    values = Values(table, diagnostics)
    columns: dict[str, Sequence[str]] = {name: values.texts(name) for name in table.columns}
    for name in table.columns:
        if name in OPTIONS and (notation := OPTIONS[name].notation):
            columns[name] = values.canonical(name, dates=notation == "date")
    return columns


def _draft(name: str, place: str, cells: Mapping[str, str]) -> Draft:
    """One row's draft. A cell such as 90|100 holds several values to try."""
    texts = {}
    matrix = {}
    for key, cell in cells.items():
        is_namibia = key in ("holiday", "holidays") and cell.upper() == "NA"
        drops_inherited = cell.lower() == "none"
        if is_nothing(cell) and not (is_namibia or drops_inherited):
            continue
        if "|" in cell:
            matrix[key] = [part.strip() for part in cell.split("|")]
        else:
            texts[key] = cell
    return parse_draft(name, place, texts, matrix)
