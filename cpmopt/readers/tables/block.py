"""A header and the cells beneath it, cut out of a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, zip_longest
from operator import itemgetter
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics, Hints, RowFault
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.table import Column, stand_in_header
from cpmopt.support.wording import listed, quoted

Row = Sequence[str]


class HeaderRank(NamedTuple):
    """The greater is the better header."""

    is_complete: bool
    score: int
    uniqueness: int  # 0, less one for each name that comes again


class Header(NamedTuple):
    """The rows of a grid, by index, that head a table. Without any, `last` is before `first`."""

    first: int
    last: int
    names: Row
    score: int = 0  # how many fields it names
    missing: Sequence[str] = ()  # the needed fields that it does not name

    @classmethod
    def none_above(cls, row: int) -> "Header":
        return cls(row, row - 1, ())

    @property
    def rank(self) -> HeaderRank:
        names = list(filter(None, self.names))
        is_complete = bool(self.names) and not self.missing
        return HeaderRank(is_complete, self.score, len(set(names)) - len(names))

    def overlaps(self, other: "Header") -> bool:
        return self.first <= other.last and other.first <= self.last


@dataclass(frozen=True)
class Block:
    """A header and the cells beneath it, before the columns have a meaning."""

    grid: Grid
    header: Header
    lines: Sequence[int]
    columns: Sequence[Column]  # those beyond the header too
    notices: Sequence[str] = field(default_factory=tuple)

    @property
    def headed_columns(self) -> Sequence[Column]:
        """The columns as far as the header's row goes."""
        return self.columns[: len(self.header.names)]

    def has_header(self, column: Column) -> bool:
        return any(self.header.names[column.position : column.position + 1])

    def row(self, row: int) -> list[str]:
        return [column.cells[row] for column in self.columns]

    def is_header_row(self, row: int) -> bool:
        """Whether a row is a copy of one of the header's own."""
        cells = trimmed(self.row(row))
        tops = self.grid.rows[self.header.first : self.header.last + 1]
        return any(trimmed(cleaned(top)) == cells for top in tops)

    def with_notice(self, notice: str) -> "Block":
        return replace(self, notices=[*self.notices, notice])

    def without_rows(self, rows: Sequence[int], notice: str) -> "Block":
        """The block without some rows, and with the notice that says why."""
        dropped = set(rows)
        kept = [row for row in range(len(self.lines)) if row not in dropped]
        columns = [column.only(kept) for column in self.columns]
        lines = [self.lines[row] for row in kept]
        return replace(self, lines=lines, columns=columns).with_notice(notice)

    def without_header_rows(self, rows: Sequence[int]) -> "Block":
        """The block without these rows, which head its columns again."""
        if not rows:
            return self
        lines = listed([self.lines[row] for row in rows])
        return self.without_rows(
            rows, f"{self.grid.where} {lines}: skipped, being the header again."
        )

    def without_repeated_headers(self) -> "Block":
        """The block without exact copies of its header. Its last column shows where to look."""
        if not self.header.names:
            return self
        top = trimmed(cleaned(self.grid.rows[self.header.last]))
        if not 0 < len(top) <= len(self.columns):
            return self

        cells = self.columns[len(top) - 1].cells
        if top[-1] not in cells:
            return self
        alike = (row for row, cell in enumerate(cells) if cell == top[-1])
        return self.without_header_rows(list(filter(self.is_header_row, alike)))

    def overflow(self, besides: Sequence[Column] = ()) -> list[str]:
        """A fault for each row of a text file that goes on beyond the last header."""
        mark = self.grid.delimiter
        if not mark or not self.header.names:
            return []

        used = {column.position for column in besides}
        beyond = self.columns[len(self.header.names) :]
        unused = [column.cells for column in beyond if column.position not in used]
        advice = (
            f"lies beyond the last header. Put double quotes around a cell that holds '{mark}'."
        )
        faults: list[str] = []
        for line, cells in zip(self.lines, zip(*unused, strict=True), strict=False):
            if any(cells):
                text = mark.join(cells).rstrip(mark)
                message = f"{self.grid.where} {line}: {quoted(text)} {advice}"
                faults.append(RowFault.of(message, self.grid.where, advice, line))
        return faults

    def report(self, diagnostics: Diagnostics, absorbed: Sequence[Column] = ()) -> None:
        """Pass on its notices and faults, once it is taken for the table."""
        for notice in self.notices:
            diagnostics.notice(notice)
        diagnostics.problems += self.overflow(besides=absorbed)


def cleaned(row: Row) -> list[str]:
    """A row without the spaces and invisible marks around its text cells."""
    return [cell.strip().strip("\u200b\ufeff") if type(cell) is str else cell for cell in row]


def trimmed(row: Row) -> Row:
    """A row without the blank cells at its end."""
    width = max((at + 1 for at, cell in enumerate(row) if cell), default=0)
    return row[:width]


def is_filled(row: Row) -> bool:
    return any(map(str.strip, row))


def cut(grid: Grid, header: Header, hints: Hints) -> Block:
    """The block beneath a header, without its empty rows."""
    rows = grid.rows[header.last + 1 :]
    lines = grid.lines[header.last + 1 :]
    if hints.rows or not _all_begin_filled(rows):
        keep = _rows_to_keep(rows, lines, hints)
        rows = list(compress(rows, keep))
        lines = list(compress(lines, keep))
    block = Block(grid, header, lines, columns_of(grid, header.names, rows, lines))

    above = [grid.lines[index] for index in range(header.first) if is_filled(grid.rows[index])]
    if not above or hints.rows or hints.header_line:
        return block
    what = "header" if header.names else "table"
    return block.with_notice(f"{grid.where} {listed(above)}: skipped, being above the {what}.")


def _all_begin_filled(rows: Sequence[Row]) -> bool:
    """Whether the first column alone shows that no row is empty, as it does in a clean table."""
    return all(rows) and all(map(str.strip, map(itemgetter(0), rows)))


def _rows_to_keep(rows: Sequence[Row], lines: Sequence[int], hints: Hints) -> list[bool]:
    """Whether each row is filled, and within --rows."""
    filled = map(bool, map(str.strip, map("".join, rows)))  # is_filled, without a call a row
    if not hints.rows:
        return list(filled)
    allowed = hints.lines
    return [has_text and line in allowed for has_text, line in zip(filled, lines, strict=True)]


def columns_of(grid: Grid, names: Row, rows: Sequence[Row], lines: Sequence[int]) -> list[Column]:
    """Rows as columns, without the spaces around their cells."""
    raw = _transposed(rows)
    raw += [[""] * len(rows)] * (len(names) - len(raw))

    columns = []
    for at, (name, cells) in enumerate(zip_longest(names, raw, fillvalue="")):
        if grid.delimiter:
            stripped = list(map(str.strip, cells))
        else:  # stripping would turn a number or a date into plain text
            stripped = [cell.strip() if type(cell) is str else cell for cell in cells]
        columns.append(Column(str(name) or stand_in_header(at), stripped, grid, at, lines))
    return columns


def _transposed(rows: Sequence[Row]) -> list[Row]:
    """The cells of each column. Short rows are filled up with blanks."""
    widths = set(map(len, rows))
    if len(widths) != 1:
        return list(zip_longest(*rows, fillvalue=""))

    # Slicing one long list is faster than zip, which makes an iterator for every row.
    (width,) = widths
    cells = list(chain.from_iterable(rows))
    return [cells[at::width] for at in range(width)]
