"""Files as bytes and as grids. The content decides the format, whatever the name's ending."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from cpmopt.model.errors import InputError, listed, nearest, quoted
from cpmopt.readers.cells import Grid, to_cell
from cpmopt.readers.delimited import read_delimited
from cpmopt.readers.headers import Vocabulary
from cpmopt.readers.layout import find_header, read_table
from cpmopt.readers.limits import MOST_ACTIVITIES, MOST_BYTES, MOST_LINKS
from cpmopt.readers.reading import Reading
from cpmopt.readers.table import Table

Pathlike = str | os.PathLike[str]
Files = dict[str, bytes]

_files: ContextVar[Files | None] = ContextVar("files", default=None)


@contextmanager
def remembering(files: Files) -> Iterator[Files]:
    """Within this, every file that is read is kept in `files`, and is taken from there if it is.

    So a caller can tell which files a result rests on, and can carry them to another machine.
    """
    token = _files.set(files)
    try:
        yield files
    finally:
        _files.reset(token)


def label(path: Pathlike) -> str:
    return "standard input" if os.fspath(path) == "-" else Path(path).name


def read_bytes(path: Pathlike) -> bytes:
    files, name = _files.get(), os.path.normpath(path)
    if files is None:
        return _read(name)
    if name not in files:
        files[name] = _read(name)
    return files[name]


def _read(name: str) -> bytes:
    try:
        if name == "-":
            data = sys.stdin.buffer.read(MOST_BYTES + 1)
        elif os.path.getsize(name) > MOST_BYTES:
            data = None
        else:
            data = Path(name).read_bytes()
    except FileNotFoundError:
        path = Path(name)
        beside = os.listdir(path.parent) if path.parent.is_dir() else []
        hint = nearest(path.name, beside[:5000]) or " Check the name and the folder."
        raise InputError(f"{name}: there is no such file.{hint}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {reason}. Give a file you can open.") from None
    if data is None or len(data) > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of 1 GB. Split the project.")
    return data


def read_grids(data: bytes, file: str, vocabulary: Vocabulary, reading: Reading) -> list[Grid]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from cpmopt.readers.workbook import read_workbook

        return read_workbook(data, file)
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        raise InputError(f"{file} is not a table. Save the table as CSV or .xlsx.")
    chosen = {header.casefold() for header in reading.hints.columns.values()}

    def known(row: Any) -> int:
        return vocabulary.known(row) + sum(cell.strip().casefold() in chosen for cell in row)

    most = MOST_ACTIVITIES if vocabulary.kind == "activities" else MOST_LINKS
    return [read_delimited(data, file, reading, known, most)]


def frame_grid(frame: Any) -> Grid:
    """A pandas DataFrame. Its rows are numbered from 0, as by `iloc`."""
    if any(frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None)
    rows = [[str(name) for name in frame.columns]]
    rows += [list(map(to_cell, row)) for row in cells.itertuples(index=False, name=None)]
    return Grid("DataFrame", rows, range(-1, len(rows) - 1))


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
