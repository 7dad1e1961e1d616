"""Where the activity table ends, and another table or a copy of its workings begins."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest

from cpmopt.readers.tables.block import Block
from cpmopt.readers.tables.headers import LONGEST_INITIALS, fold_header
from cpmopt.readers.tables.layout import LOOK_AHEAD
from cpmopt.readers.tables.profile import MOSTLY, are_figures, count_filled, is_figure
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.numbers import is_nothing

VARIETY_ROWS = 1000  # that show which column has the fewest values, and so is quickest to search
LIST_PREFIX = 200  # characters of a cell that are searched for the labels of rows above


def to_its_end(block: Block) -> Block:
    """The block without what follows the table, and without its header where that is repeated."""
    if len(block.lines) <= 1:
        return block
    end, repeats = _end_and_repeats(block)
    kept = block.without_header_rows(repeats)
    if end == len(block.lines):
        return kept

    notice = (
        f"{block.grid.where} {block.lines[end]}: another table begins, and was skipped. "
        "Otherwise give --rows FIRST..LAST."
    )
    return kept.without_rows(range(end - len(repeats), len(kept.lines)), notice)


def _end_and_repeats(block: Block) -> tuple[int, list[int]]:
    """The row after the table's last, and the rows above it that repeat the header."""
    figures = _figure_columns(block)
    labels = _Labels(block)
    end = _first_copy(block, labels)

    repeats: list[int] = []
    for row in _rows_of_words(block, figures):
        if row >= end:
            break
        if _repeats_header(block, row):
            if labels.come_again(row + 1):
                return row, repeats
            repeats.append(row)
        elif row and _begins_another_table(block, row, figures, labels):
            return row, repeats
    return end, repeats


def _gaps(lines: Sequence[int]) -> Iterator[int]:
    """The rows that follow an empty one."""
    if lines[-1] - lines[0] < len(lines):  # this spares a clean table the search
        return
    for row, (above, line) in enumerate(pairwise(lines), 1):
        if line > above + 1:
            yield row


def _opening_rows(block: Block) -> int:
    """How many of the first rows show what the table is like: a few, up to any gap."""
    return min(next(_gaps(block.lines), LOOK_AHEAD), LOOK_AHEAD)


def _figure_columns(block: Block) -> list[Column]:
    """The columns that hold figures in the table's first rows, if need be beyond a gap."""
    for count in (_opening_rows(block), LOOK_AHEAD):
        if found := [column for column in block.columns if are_figures(column.cells[:count])]:
            return found
    return []


def _rows_of_words(block: Block, figures: Sequence[Column]) -> list[int]:
    """The rows with several words and no figure. In a clean table this looks at one column."""
    rows: Sequence[int] = range(len(block.lines))
    if figures:
        plainest = min(figures, key=lambda column: len(set(column.cells[:VARIETY_ROWS])))
        words = {cell for cell in set(plainest.cells) if not is_figure(cell)}
        if not words:
            return []
        rows = [row for row, cell in enumerate(plainest.cells) if cell in words]
    return [row for row in rows if _are_words(block.row(row))]


def _are_words(cells: Sequence[str]) -> bool:
    return count_filled(cells) > 1 and not any(map(is_figure, cells))


def _repeats_header(block: Block, row: int) -> bool:
    """Whether a row heads the same columns again, perhaps in other words or only some of them."""
    if block.is_header_row(row):
        return True

    same = other = 0
    for above, cell in zip(block.header.names, block.row(row), strict=False):
        if not cell:
            continue
        fields = ACTIVITIES.fields([cell]) if len(cell) > LONGEST_INITIALS else set()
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
        count = _opening_rows(self.block)
        for column in self.block.columns:
            opening = column.cells[:count]
            filled = list(filter(None, opening))
            if len(set(filled)) == len(filled) and len(filled) >= MOSTLY * len(opening):
                return column.cells
        return [""] * len(self.block.lines)

    @cached_property
    def _first_rows(self) -> dict[str, int]:
        return {cell: row for row, cell in reversed(list(enumerate(self.cells))) if cell}

    def stands_above(self, text: str, row: int) -> bool:
        """Whether a text is the label of some row above this one."""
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
            if any(self.stands_above(text, first) for text in self._possible_links(row)):
                return True
        return False

    def _possible_links(self, row: int) -> Iterator[str]:
        """The cells of a row that may be links, each whole and in its parts."""
        for header, cell in zip_longest(self.block.header.names, self.block.row(row), fillvalue=""):
            if not is_figure(cell) or "predecessors" in ACTIVITIES.fields([header]):
                yield cell
                yield from re.split(r"[;, ]+", cell[:LIST_PREFIX])


def _begins_another_table(
    block: Block, row: int, figures: Sequence[Column], labels: _Labels
) -> bool:
    """Whether a row of words is the header of another table, and no heading within this one."""
    if labels.are_named_from(row) or labels.stands_above(labels.cells[row], row):
        return False

    has_words_for_figures = any(not is_nothing(column.cells[row]) for column in figures)
    is_set_apart = _is_set_apart(block, row, figures, labels)
    words = [cell for cell in block.row(row) if len(cell) > 1]
    if ACTIVITIES.known(words) > 1:  # with known headers, one sign is enough
        return has_words_for_figures or is_set_apart
    return has_words_for_figures and is_set_apart and row + 1 < len(block.lines)


def _is_set_apart(block: Block, row: int, figures: Sequence[Column], labels: _Labels) -> bool:
    """Whether a row follows a gap, perhaps after a title, and the table does not go on beneath."""
    if not any(block.lines[at] > block.lines[at - 1] + 1 for at in (row, max(1, row - 1))):
        return False
    beneath = [column.cells[row + 1 : row + 1 + LOOK_AHEAD] for column in figures]
    figures_go_on = all(any(map(is_figure, cells)) for cells in beneath)
    return not figures_go_on or labels.come_again(row + 1)


def _first_copy(block: Block, labels: _Labels) -> int:
    """The row at which workings without a header list the same activities again; else the end."""

    def figure_columns(first: int, stop: int) -> list[bool]:
        return [all(map(is_figure, column.cells[first:stop])) for column in block.columns]

    for row in _gaps(block.lines):
        cells = labels.cells
        begins_again = row > 1 and cells[0] != "" and cells[row] == cells[0]
        is_copy = begins_again and cells[:row] == cells[row : 2 * row]
        # A second floor repeats the names of the first too, but in the same kinds of columns.
        if is_copy and figure_columns(0, row) != figure_columns(row, 2 * row):
            return row
    return len(block.lines)
