"""A file's sheets, and the one that holds the table."""

from typing import Any

from cpmopt.model.errors import InputError, listed, quoted
from cpmopt.readers.files.access import Pathlike, label, read_bytes
from cpmopt.readers.files.delimited import read_delimited
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_ACTIVITIES, MOST_LINKS
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.layout import find_header, read_table
from cpmopt.readers.tables.table import Table


def read_grids(data: bytes, file: str, vocabulary: Vocabulary, reading: Reading) -> list[Grid]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from cpmopt.readers.files.workbook import read_workbook

        return read_workbook(data, file)
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        raise InputError(f"{file} is not a table. Save the table as CSV or .xlsx.")
    chosen = {header.casefold() for header in reading.hints.columns.values()}

    def known(row: Any) -> int:
        return vocabulary.known(row) + sum(cell.strip().casefold() in chosen for cell in row)

    most = MOST_ACTIVITIES if vocabulary.kind == "activities" else MOST_LINKS
    return [read_delimited(data, file, reading, known, most)]


def read_plain_table(path: Pathlike, vocabulary: Vocabulary, reading: Reading) -> Table:
    """The one table of a file."""
    grids = read_grids(read_bytes(path), label(path), vocabulary, reading)
    grid = choose_grid(grids, vocabulary, reading)
    return read_table(grid, vocabulary, reading, reading.hints.columns)


def choose_grid(grids: list[Grid], vocabulary: Vocabulary, reading: Reading) -> Grid:
    """The sheet that --sheet names, or else the visible one that fits best."""
    sheet, names = reading.hints.sheet, [grid.sheet or "" for grid in grids]
    if not grids:
        raise InputError("The workbook has no sheet of cells. Save the table in it.")
    if sheet is not None and any(names):
        for number, grid in enumerate(grids, 1):
            if sheet.casefold() == names[number - 1].casefold() or (
                sheet == str(number) and sheet not in names
            ):
                return grid
        raise InputError(f"--sheet {quoted(sheet)}: the sheets are {listed(names, 30)}.")
    own = [grid for grid in grids if (grid.sheet or "").lower() == vocabulary.kind]
    if len(grids) == 1 or own:
        return (own or grids)[0]
    headers = [find_header(grid, vocabulary, reading.hints.columns) for grid in grids]
    ranks = [
        (bool(header and not header.missing), not grid.hidden, header.score if header else -1)
        for grid, header in zip(grids, headers, strict=True)
    ]
    best = ranks.index(max(ranks))
    others = [quoted(names[at]) for at, rank in enumerate(ranks) if rank[0] and at != best]
    if others:
        reading.notice(
            f"The {vocabulary.kind} were read from the sheet {quoted(names[best])}, and not from "
            f"{listed(others)}. Choose with --sheet."
        )
    return grids[best]
