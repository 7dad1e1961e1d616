"""Where a table lies in a grid: the rows of its header, and the columns beneath them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice, pairwise, zip_longest
from typing import NamedTuple

from cpmopt.readers.diagnostics import Hints, RowFault
from cpmopt.readers.files.grid import Grid, letter
from cpmopt.readers.tables.headers import Vocabulary, heading
from cpmopt.readers.tables.profile import MOSTLY, is_figure
from cpmopt.readers.tables.table import Column
from cpmopt.readers.values.links import is_no_link
from cpmopt.readers.values.numbers import plain
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

SEARCH_ROWS = 60  # a header is looked for among this many filled rows
LOOK_AHEAD = 8  # and compared with this many beneath it

Row = Sequence[str]


class Header(NamedTuple):
    """Its rows are indices of the grid. Where there is no header, `last` is before `first`."""

    first: int
    last: int
    names: Row
    score: int = 0  # how many fields it names
    missing: Sequence[str] = ()  # the needed fields that it does not name

    @classmethod
    def none_above(cls, row: int) -> "Header":
        return cls(row, row - 1, ())

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Of two that name as many columns, the better has fewer names twice."""
        repeated = len(list(filter(None, self.names))) - len(set(self.names) - {""})
        return bool(self.names) and not self.missing, self.score, -repeated


@dataclass(frozen=True)
class Block:
    """A header and the cells beneath it, before the columns have a meaning."""

    grid: Grid
    header: Header
    lines: Sequence[int]
    columns: Sequence[Column]  # those beyond the header too
    notices: list[str] = field(default_factory=list)

    def row(self, row: int) -> list[str]:
        return [column.cells[row] for column in self.columns]

    def is_header_row(self, row: int) -> bool:
        """Whether a row is a copy of one of the header's own."""
        cells = self.row(row)
        tops = map(cleaned, self.grid.rows[self.header.first : self.header.last + 1])
        return any(top[: _width(top)] == cells[: _width(cells)] for top in tops)

    def without_rows(self, rows: Sequence[int]) -> "Block":
        if not rows:
            return self
        dropped = set(rows)
        kept = [row for row in range(len(self.lines)) if row not in dropped]
        columns = [column.only(kept) for column in self.columns]
        lines = [self.lines[row] for row in kept]
        return replace(self, lines=lines, columns=columns, notices=list(self.notices))

    def without_repeated_headers(self) -> "Block":
        top = cleaned(self.grid.rows[self.header.last]) if self.header.names else []
        at = _width(top) - 1
        if not 0 <= at < len(self.columns) or top[at] not in self.columns[at].cells:
            return self
        cells = self.columns[at].cells
        again = [row for row, c in enumerate(cells) if c == top[at] and self.is_header_row(row)]
        kept = self.without_rows(again)
        if again:
            lines = listed([self.lines[row] for row in again])
            kept.notices.append(f"{self.grid.where} {lines}: skipped, being the header again.")
        return kept

    def overflow(self, besides: Sequence[Column] = ()) -> list[str]:
        """A fault for each row of a text file that goes on beyond the last header."""
        used = {column.position for column in besides}
        beyond = [c for c in self.columns[len(self.header.names) :] if c.position not in used]
        mark = self.grid.delimiter
        if not mark or not self.header.names:
            return []
        advice = (
            f"lies beyond the last header. Put double quotes around a cell that holds '{mark}'."
        )
        faults: list[str] = []
        for row, cells in enumerate(zip(*(column.cells for column in beyond), strict=True)):
            if any(cells):
                line, text = self.lines[row], mark.join(cells).rstrip(mark)
                message = f"{self.grid.where} {line}: {quoted(text)} {advice}"
                faults.append(RowFault.of(message, self.grid.where, advice, line))
        return faults


def fold_header(header: str) -> str:
    return plain(header[:200]).casefold()


def cleaned(row: Row) -> list[str]:
    return [(c.strip().strip("\u200b\ufeff") if type(c) is str else c) for c in row]


def leading_rows(grid: Grid, hints: Hints) -> dict[int, list[str]]:
    """The first filled rows by index, from where --rows and --header-row say to look."""
    begin = hints.header_line - 1 if hints.header_line else hints.lines.start
    filled = (
        index
        for index, (line, row) in enumerate(zip(grid.lines, grid.rows, strict=True))
        if begin <= line < hints.lines.stop and any(map(str.strip, row))
    )
    indices = list(islice(filled, SEARCH_ROWS + LOOK_AHEAD))
    if indices and hints.rows and hints.header_line is None:
        indices = [*_header_above(grid, indices[0]), *indices]
    return {index: cleaned(grid.rows[index]) for index in indices}


def _header_above(grid: Grid, first: int) -> list[int]:
    """The nearest row of words above the rows of --rows, unless they begin with their own."""
    for index in range(first, -1, -1):
        cells = list(filter(None, cleaned(grid.rows[index])))
        if len(cells) > 1 and not any(map(is_figure, cells)):
            return [index] if index < first else []
    return []


def stands_out(row: Row, beneath: Sequence[Row]) -> bool:
    """Whether a row has words where the rows beneath it have figures, as a header does."""
    words = figures = 0
    for at, cell in enumerate(row[:500]):
        below = [other[at] for other in beneath if at < len(other) and other[at]]
        if is_no_link(cell) or not below or sum(map(is_figure, below)) < MOSTLY * len(below):
            continue
        if is_figure(cell):
            figures += 1
        else:
            words += 1
    return words > figures and sum(map(bool, row)) > 1


def find_header(grid: Grid, vocabulary: Vocabulary, hints: Hints) -> Header | None:
    """The row, or pair of rows, that names the most columns. None in an empty grid."""
    return max(headers(grid, vocabulary, hints), key=lambda each: each.rank, default=None)


def headers(grid: Grid, vocabulary: Vocabulary, hints: Hints) -> list[Header]:
    """Each of the first rows, and each pair of them, rated as the header."""
    rows = leading_rows(grid, hints)
    if hints.header_line == 0:
        return [Header.none_above(index) for index in islice(rows, 1)]

    indices = list(rows)
    singles = {i: _rated(i, i, rows[i], vocabulary, hints) for i in indices[:SEARCH_ROWS]}
    pairs = []
    for at, (upper, lower) in enumerate(pairwise(indices[:SEARCH_ROWS])):
        below = rows[lower][: _width(rows[upper]) + 2]
        if grid.lines[lower] != grid.lines[upper] + 1 or any(c[:1].isdigit() for c in below):
            continue
        if all(map(_only_unit, below)):
            names = [f"{a} {b}".strip() for a, b in zip_longest(rows[upper], below, fillvalue="")]
            singles[upper] = _rated(upper, lower, names, vocabulary, hints)
            continue
        pair = _rated(
            upper, lower, _joined(rows[upper], rows[lower], vocabulary), vocabulary, hints
        )
        pairs.append(pair)
        beneath = [rows[index] for index in indices[at + 2 : at + 2 + LOOK_AHEAD]]
        if _goes_on(singles[upper], singles[lower], beneath):
            del singles[upper]

    found = [*singles.values(), *pairs]
    if hints.header_line is None:
        return found
    found = [h for h in found if hints.header_line in (grid.lines[h.first], grid.lines[h.last])]
    if not found:
        raise InputError(
            f"--header-row {hints.header_line}: that row of {grid.label} is empty. "
            "Give the row that holds the headers, or 0 for none."
        )
    return found


def _width(row: Row) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _goes_on(upper: Header, lower: Header, beneath: Sequence[Row]) -> bool:
    """Whether the lower row is more of the header, and not the first row of the table."""
    if not stands_out(lower.names, beneath):
        return False
    pairs = [(a, b) for a, b in zip(upper.names, lower.names, strict=False) if a]
    repeats = any(fold_header(above) == fold_header(below) for above, below in pairs)
    hangs = bool(pairs) and not pairs[0][1] and bool(upper.score)
    is_fuller = not upper.score and all(lower.names[: _width(upper.names)])
    return repeats or hangs or is_fuller or (not lower.missing and lower.score > 1)


def _rated(first: int, last: int, names: Row, vocabulary: Vocabulary, hints: Hints) -> Header:
    wanted = {fold_header(header): name for name, header in hints.columns.items() if header}
    chosen = {wanted[fold_header(name)] for name in names if fold_header(name) in wanted}
    placed = {name for header, name in wanted.items() if header.startswith("#")}

    # In a row with figures, I and J are activities and not the events of an arrow.
    words = [name for name in names if len(name) > 2 or not name.isascii()]
    trusted = names if vocabulary.known(words) > 1 or not any(map(is_figure, names)) else words
    missing = vocabulary.missing(vocabulary.fields(trusted) | chosen | placed)
    return Header(first, last, names, vocabulary.known(trusted) + 2 * len(chosen), missing)


def _only_unit(cell: str) -> bool:
    words, unit, _ = heading(cell)
    bracketed = cell[:1] + cell[-1:] in ("()", "[]")
    return bracketed or not words or (unit is not None and len(words) == 1)


def _joined(upper: Row, lower: Row, vocabulary: Vocabulary) -> list[str]:
    """One header from two rows. A blank in the upper row continues the group to its left."""
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        both = f"{group} {below}".strip()
        if not below or above == below:
            names.append(above)
            group = ""
        elif vocabulary.known([both]) or vocabulary.known([group]) > vocabulary.known([below]):
            names.append(both)
        else:
            names.append(below)
    return names


def cut(grid: Grid, header: Header, hints: Hints) -> Block:
    """The block beneath a header, without its empty rows."""
    rows = grid.rows[header.last + 1 :]
    lines = grid.lines[header.last + 1 :]
    keep = list(map(str.strip, map("".join, rows)))
    if hints.rows:
        allowed = hints.lines
        keep = [text if line in allowed else "" for text, line in zip(keep, lines, strict=True)]
    if not all(keep):
        rows = list(compress(rows, keep))
        lines = list(compress(lines, keep))

    notices = []
    above = [grid.lines[i] for i in range(header.first) if any(map(str.strip, grid.rows[i]))]
    if above and not hints.rows and not hints.header_line:
        what = "header" if header.names else "table"
        notices.append(f"{grid.where} {listed(above)}: skipped, being above the {what}.")
    return Block(grid, header, lines, columns_of(grid, header.names, rows, lines), notices)


def columns_of(grid: Grid, names: Row, rows: Sequence[Row], lines: Sequence[int]) -> list[Column]:
    """Rows as columns, without the spaces around their cells."""
    raw: list[Sequence[str]] = list(zip_longest(*rows, fillvalue=""))
    raw += [[""] * len(rows)] * (len(names) - len(raw))
    columns = []
    for at, (name, cells) in enumerate(zip_longest(names, raw, fillvalue="")):
        if grid.delimiter:
            stripped = list(map(str.strip, cells))
        else:
            stripped = [cell.strip() if type(cell) is str else cell for cell in cells]
        columns.append(Column(str(name) or f"column {letter(at)}", stripped, grid, at, lines))
    return columns
