"""A file's sheets, and the one that holds the table."""

import re
from collections.abc import Sequence

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.access import Pathlike, label, read_bytes
from cpmopt.readers.files.delimited import read_delimited
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_ACTIVITIES, MOST_LINKS
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.naming import read_table
from cpmopt.readers.tables.table import Table
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted


def read_grids(
    data: bytes, file: str, vocabulary: Vocabulary, diagnostics: Diagnostics
) -> list[Grid]:
    """The content decides the format, whatever the name's ending."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from cpmopt.readers.files.workbook import read_workbook

        return read_workbook(data, file)
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        raise InputError(f"{file} is not a table. Save the table as CSV or .xlsx.")
    chosen = {header.casefold() for header in diagnostics.hints.columns.values()}

    def known(row: Sequence[str]) -> int:
        # Under the wrong delimiter, a cell such as "D,A" would pass for the header "day".
        words = [
            cell
            for cell in row
            if not re.fullmatch(r"\W*(\w{1,2}([,;|\t]\W*\w{0,2})+|\w)\W*", cell[:50])
        ]
        return vocabulary.known(words) + sum(cell.strip().casefold() in chosen for cell in words)

    most = MOST_ACTIVITIES if vocabulary.kind == "activities" else MOST_LINKS
    return [read_delimited(data, file, diagnostics, known, most)]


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
    names = [grid.sheet or "" for grid in grids]
    if hints.sheet is not None and any(names):
        for number, (grid, name) in enumerate(zip(grids, names, strict=True), 1):
            by_number = hints.sheet == str(number) and hints.sheet not in names
            if by_number or hints.sheet.casefold() == name.casefold():
                return [grid]
        raise InputError(f"--sheet {quoted(hints.sheet)}: the sheets are {listed(names, 30)}.")
    own = [grid for grid in grids if (grid.sheet or "").lower() == vocabulary.kind]
    if own or len(grids) == 1:
        return [(own or grids)[0]]

    def rank(grid: Grid) -> tuple[bool, bool, int]:
        header = find_header(grid, vocabulary, Hints(hints.columns))
        complete, score, _ = header.rank if header else (False, -1, 0)
        return complete, not grid.hidden, score

    return sorted(grids, key=rank, reverse=True)


def report_sheet(
    chosen: Grid, others: Sequence[Grid], vocabulary: Vocabulary, diagnostics: Diagnostics
) -> None:
    """Name the other sheets whose headers would have done."""
    hints = Hints(diagnostics.hints.columns)
    rivals = [
        quoted(grid.sheet)
        for grid in others
        if (header := find_header(grid, vocabulary, hints)) and not header.missing
    ]
    if rivals:
        diagnostics.notice(
            f"The {vocabulary.kind} were read from the sheet {quoted(chosen.sheet)}, and not from "
            f"{listed(rivals)}. Choose with --sheet."
        )
