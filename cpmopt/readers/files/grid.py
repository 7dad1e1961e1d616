"""Rows of cells, as every kind of file is first read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from cpmopt.readers.values.cells import to_cell


def letter(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0."""
    quotient, rest = divmod(column, 26)
    last = chr(ord("A") + rest)
    return letter(quotient - 1) + last if quotient else last


@dataclass(frozen=True)
class Grid:
    """One sheet, or one delimited file."""

    file: str
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]  # of each row, from 1
    sheet: str | None = None
    delimiter: str | None = None  # None where cells are typed
    hidden: bool = False
    encoding: str | None = None
    unit: str | None = None  # what its rows are called, if neither lines nor rows

    @property
    def label(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet '{self.sheet}'"

    def transposed(self) -> "Grid":
        """The grid with its columns as rows."""
        rows = list(zip_longest(*self.rows, fillvalue=""))
        lines = range(1, len(rows) + 1)
        return replace(self, file=self.label, sheet=None, rows=rows, lines=lines, unit="column")

    @property
    def where(self) -> str:
        """What stands before a row's number in a message."""
        usual = "line" if self.delimiter else "row"
        return f"{self.label}, {self.unit or usual}"


def frame_grid(frame: Any) -> Grid:
    """A pandas DataFrame. Its rows are numbered from 0, as by `iloc`."""
    if any(frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None)
    rows = [list(map(to_cell, row)) for row in cells.itertuples(index=False, name=None)]

    has_header = list(frame.columns) != list(range(len(frame.columns)))
    if not has_header:
        return Grid("DataFrame", rows, range(len(rows)))
    header = [str(name) for name in frame.columns]
    return Grid("DataFrame", [header, *rows], range(-1, len(rows)))
