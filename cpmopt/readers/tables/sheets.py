"""A file's sheets, and the one that holds the table."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.access import Pathlike, label, read_bytes
from cpmopt.readers.files.delimited import read_delimited
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.files.programme_sheet import is_programme
from cpmopt.readers.limits import MOST_ACTIVITIES, MOST_LINKS
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.naming import read_table
from cpmopt.readers.tables.table import Table
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

SHOWN_SHEETS = 30  # in a message

# How files begin: zip and OLE for workbooks; then PDF, PNG, JPEG and gzip.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_TABLES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")

# Under the wrong delimiter, a cell such as "D,A" would pass for the header "day".
_INITIALS = re.compile(r"\W*(\w{1,2}([,;|\t]\W*\w{0,2})+|\w)\W*")
INITIALS_PREFIX = 50  # characters that are matched, since the pattern is slow on a long cell


def read_grids(
    data: bytes, file: str, vocabulary: Vocabulary, diagnostics: Diagnostics
) -> list[Grid]:
    """A file's sheets. The content decides the format, whatever the name's ending."""
    if data.startswith(_WORKBOOKS):
        from cpmopt.readers.files.workbook import read_workbook

        return _without_programme(read_workbook(data, file), file, diagnostics.hints)
    if data.startswith(_NO_TABLES):
        raise InputError(f"{file} is not a table. Save the table as CSV or .xlsx.")

    chosen = {header.casefold() for header in diagnostics.hints.columns.values()}

    def known(row: Sequence[str]) -> int:
        words = [cell for cell in row if not _INITIALS.fullmatch(cell[:INITIALS_PREFIX])]
        return vocabulary.known(words) + sum(cell.strip().casefold() in chosen for cell in words)

    most = MOST_ACTIVITIES if vocabulary.kind == "activities" else MOST_LINKS
    return [read_delimited(data, file, diagnostics, known, most)]


def _without_programme(grids: list[Grid], file: str, hints: Hints) -> list[Grid]:
    """The sheets, with a bar chart that cpmopt wrote left blank. It has dates, but no links."""
    charts = list(filter(is_programme, grids))
    if not charts:
        return grids
    chosen = _chosen_grid(grids, hints.sheet) if hints.sheet else grids[0]
    if chosen in charts and (hints.sheet or len(grids) == 1):
        raise InputError(
            f"{file}: the sheet {quoted(chosen.sheet)} is a bar chart, and has no links. "
            "Give the workbook with its sheet Activities, and leave out --sheet."
        )
    return [replace(grid, rows=[], lines=[]) if grid in charts else grid for grid in grids]


def read_plain_table(path: Pathlike, vocabulary: Vocabulary, diagnostics: Diagnostics) -> Table:
    """The one table of a file, which its headers must explain."""
    grids = read_grids(read_bytes(path), label(path), vocabulary, diagnostics)
    best, *others = ranked_grids(grids, vocabulary, diagnostics.hints)
    report_sheet(best, others, vocabulary, diagnostics)
    return read_table(best, vocabulary, diagnostics, diagnostics.hints)


def ranked_grids(grids: Sequence[Grid], vocabulary: Vocabulary, hints: Hints) -> list[Grid]:
    """The sheet that --sheet or its own name singles out; or all, the best headers first."""
    if not grids:
        raise InputError("The workbook has no sheet of cells. Save the table in it.")
    if hints.sheet is not None and any(grid.sheet for grid in grids):
        return [_chosen_grid(grids, hints.sheet)]
    for grid in grids:
        if len(grids) == 1 or (grid.sheet or "").lower() == vocabulary.kind:
            return [grid]

    return sorted(grids, key=lambda grid: _rank(grid, vocabulary, hints), reverse=True)


def _chosen_grid(grids: Sequence[Grid], wanted: str) -> Grid:
    """The sheet that --sheet gives, by name or by number."""
    names = [grid.sheet or "" for grid in grids]
    for number, (grid, name) in enumerate(zip(grids, names, strict=True), 1):
        is_by_number = wanted == str(number) and wanted not in names
        if is_by_number or wanted.casefold() == name.casefold():
            return grid
    raise InputError(f"--sheet {quoted(wanted)}: the sheets are {listed(names, SHOWN_SHEETS)}.")


def _rank(grid: Grid, vocabulary: Vocabulary, hints: Hints) -> tuple[bool, bool, int]:
    """A sheet's promise: a complete header, then being visible, then the fields that it names."""
    header = find_header(grid, vocabulary, Hints(hints.columns))
    if header is None:
        return False, not grid.hidden, -1
    return header.rank.is_complete, not grid.hidden, header.score


def report_sheet(
    chosen: Grid, others: Sequence[Grid], vocabulary: Vocabulary, diagnostics: Diagnostics
) -> None:
    """Name the other sheets whose headers would have done."""
    hints = Hints(diagnostics.hints.columns)
    rivals = [
        quoted(grid.sheet)
        for grid in others
        if (grid.sheet or "").lower() != "help"
        and (header := find_header(grid, vocabulary, hints))
        and not header.missing
    ]
    if rivals:
        diagnostics.notice(
            f"The {vocabulary.kind} were read from the sheet {quoted(chosen.sheet)}, and not from "
            f"{listed(rivals)}. Choose with --sheet."
        )
