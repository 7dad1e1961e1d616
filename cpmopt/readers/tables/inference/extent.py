"""Where the activity table may begin, and where it ends."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.layout import (
    LOOK_AHEAD,
    Block,
    Header,
    cut,
    fold_header,
    headers,
    leading_rows,
    stands_out,
)
from cpmopt.readers.tables.profile import MOSTLY, is_figure
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.support.wording import listed

MOST_HEADERS = 4  # that are tried in one sheet


def blocks(grid: Grid, hints: Hints) -> Iterator[Block]:
    """Each part of a sheet that may be the table, the likeliest by its header first."""
    for header in _likely_headers(grid, hints):
        block = cut(grid, header, hints)
        yield block.without_repeated_headers() if hints.rows else _to_its_end(block)


def _likely_headers(grid: Grid, hints: Hints) -> list[Header]:
    """Rows that name fields, rows that look unlike those beneath, and no header at all."""
    rated = sorted(headers(grid, ACTIVITIES, hints), key=lambda each: each.rank, reverse=True)
    if hints.header_line is not None:
        return rated[:1]
    rows = leading_rows(grid, hints)

    def beneath(index: int) -> list[list[str]]:
        return [row for at, row in rows.items() if at > index][:LOOK_AHEAD]

    found: list[Header] = []
    for header in rated:
        overlaps = any(header.first <= each.last and each.first <= header.last for each in found)
        if overlaps or len(found) == MOST_HEADERS:
            continue
        has_words = header.score > 1 and not (header.missing and any(map(is_figure, header.names)))
        is_one_row = header.first == header.last
        if has_words or (
            (is_one_row or header.score) and _heads(header.names, beneath(header.last))
        ):
            found.append(header)

    first_data = next((at for at, row in rows.items() if _may_be_activity(row)), None)
    if first_data is not None and all(header.first > first_data for header in found):
        found.append(Header.none_above(first_data))
    return found or rated[:1]


def _heads(row: Sequence[str], beneath: Sequence[Sequence[str]]) -> bool:
    """Whether a row stands out, and spans its table as a title does not."""
    widest = max((sum(map(bool, each)) for each in beneath), default=0)
    return stands_out(row, beneath) and 2 * sum(map(bool, row)) > widest


def _may_be_activity(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 1 and any(map(is_figure, row))


def _to_its_end(block: Block) -> Block:
    """The block without what follows the table, and without its header where that is repeated."""
    if len(block.lines) < 2:
        return block
    figures, labels = _figure_columns(block), _Labels(block)
    repeats = []
    end = _first_copy(block, labels)
    for row in _rows_of_words(block, figures):
        if row >= end:
            break
        if _repeats_header(block, row):
            if labels.come_again(row + 1):
                end = row
            else:
                repeats.append(row)
        elif row and _begins_another_table(block, row, figures, labels):
            end = row

    kept = block.without_rows([*repeats, *range(end, len(block.lines))])
    where, lines = block.grid.where, block.lines
    if repeats:
        again = listed([lines[row] for row in repeats])
        kept.notices.append(f"{where} {again}: skipped, being the header again.")
    if end < len(lines):
        kept.notices.append(
            f"{where} {lines[end]}: another table begins, and was skipped. "
            "Otherwise give --rows FIRST..LAST."
        )
    return kept


def _figure_columns(block: Block) -> list[Column]:
    """The columns that hold figures in the table's first rows, up to any gap."""
    count = min(next(_gaps(block.lines), LOOK_AHEAD), LOOK_AHEAD, len(block.lines))
    for rows in (count, min(LOOK_AHEAD, len(block.lines))):
        found = [c for c in block.columns if sum(map(is_figure, c.cells[:rows])) >= MOSTLY * rows]
        if found:
            return found
    return []


def _gaps(lines: Sequence[int]) -> Iterator[int]:
    """The rows that follow an empty one."""
    if lines[-1] - lines[0] >= len(lines):
        yield from (row for row, (a, b) in enumerate(pairwise(lines), 1) if b > a + 1)


def _rows_of_words(block: Block, figures: Sequence[Column]) -> list[int]:
    """The rows with several words and no figure. In a clean table this looks at one column."""
    rows: Sequence[int] = range(len(block.lines))
    if figures:
        cells = min(figures, key=lambda column: len(set(column.cells[:1000]))).cells
        words = {cell for cell in set(cells) if not is_figure(cell)}
        rows = [row for row, cell in enumerate(cells) if cell in words] if words else []
    return [
        row
        for row in rows
        if sum(map(bool, cells_of := block.row(row))) > 1 and not any(map(is_figure, cells_of))
    ]


def _repeats_header(block: Block, row: int) -> bool:
    """Whether a row heads the same columns again, perhaps in other words or only some of them."""
    if block.is_header_row(row):
        return True
    same = other = 0
    for above, cell in zip(block.header.names, block.row(row), strict=False):
        if not cell:
            continue
        fields = ACTIVITIES.fields([cell]) if len(cell) > 2 else set()
        if fold_header(above) == fold_header(cell) or fields & ACTIVITIES.fields([above]):
            same += 1
        elif fields:
            other += 1
    return same > 1 and not other


class _Labels:
    """The column that tells a block's rows apart, before it is known which holds the ids."""

    def __init__(self, block: Block) -> None:
        self.block = block

    @cached_property
    def cells(self) -> Sequence[str]:
        """The leftmost column whose first cells are filled and all differ."""
        count = min(next(_gaps(self.block.lines), LOOK_AHEAD), LOOK_AHEAD)
        for column in self.block.columns:
            filled = list(filter(None, column.cells[:count]))
            if filled and len(set(filled)) == len(filled) >= MOSTLY * len(column.cells[:count]):
                return column.cells
        return [""] * len(self.block.lines)

    @cached_property
    def _first_rows(self) -> dict[str, int]:
        return {cell: row for row, cell in reversed(list(enumerate(self.cells))) if cell}

    def stands_above(self, text: str, row: int) -> bool:
        return self._first_rows.get(text, row) < row

    def come_again(self, first: int) -> bool:
        """Whether the rows from `first` on begin by repeating the labels of those above."""
        below = list(filter(None, self.cells[first : first + min(LOOK_AHEAD, first - 1)]))
        return bool(below) and all(self.stands_above(cell, first) for cell in below)

    def are_named_from(self, first: int) -> bool:
        """Whether new rows from `first` on name rows above, and so belong to the same table."""
        for row in range(first, min(first + LOOK_AHEAD, len(self.cells))):
            if self.stands_above(self.cells[row], first):
                continue
            for header, cell in zip_longest(
                self.block.header.names, self.block.row(row), fillvalue=""
            ):
                may_link = not is_figure(cell) or "predecessors" in ACTIVITIES.fields([header])
                parts = [cell, *re.split(r"[;, ]+", cell[:200])]
                if may_link and any(self.stands_above(part, first) for part in parts):
                    return True
        return False


def _begins_another_table(
    block: Block, row: int, figures: Sequence[Column], labels: _Labels
) -> bool:
    if labels.are_named_from(row) or labels.stands_above(labels.cells[row], row):
        return False
    has_words_for_figures = any(not is_nothing(column.cells[row]) for column in figures)
    after_gap = any(block.lines[at] > block.lines[at - 1] + 1 for at in (row, max(1, row - 1)))
    beneath = [column.cells[row + 1 : row + 1 + LOOK_AHEAD] for column in figures]
    goes_on = all(any(map(is_figure, cells)) for cells in beneath)
    differs = not goes_on or labels.come_again(row + 1)

    if ACTIVITIES.known([cell for cell in block.row(row) if len(cell) > 1]) > 1:
        return has_words_for_figures or (after_gap and differs)
    return after_gap and has_words_for_figures and differs and row + 1 < len(block.lines)


def _first_copy(block: Block, labels: _Labels) -> int:
    """The row at which workings without a header list the same activities again; else the end."""

    def figure_columns(first: int, stop: int) -> list[bool]:
        return [all(map(is_figure, column.cells[first:stop])) for column in block.columns]

    for row in _gaps(block.lines):
        cells = labels.cells
        is_copy = row > 1 and cells[row] == cells[0] != "" and cells[:row] == cells[row : 2 * row]
        # A second floor repeats the names of the first too, but in the same kinds of columns.
        if is_copy and figure_columns(0, row) != figure_columns(row, 2 * row):
            return row
    return len(block.lines)
