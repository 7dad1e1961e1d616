"""Where the activity table may begin, and where it ends."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from cpmopt.model.errors import listed
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.reading import Hints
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
    figures = _figure_columns(block)
    repeats = []
    end = _first_copy(block)
    for row in _rows_of_words(block, figures):
        if row >= end:
            break
        if _repeats_header(block, row) and not _ids_come_again(block, row + 1):
            repeats.append(row)
        elif row and _begins_another_table(block, row, figures):
            end = row

    kept = block.without_rows([*repeats, *range(end, len(block.lines))])
    where, lines = block.grid.where, block.lines
    if repeats:
        again = listed([lines[row] for row in repeats])
        kept.notices.append(f"{where} {again}: skipped, being the header again.")
    if end < len(lines):
        kept.notices.append(
            f"{where} {lines[end]}: another table begins, and was not read. "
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


def _begins_another_table(block: Block, row: int, figures: Sequence[Column]) -> bool:
    cells = [cell for cell in block.row(row) if not is_nothing(cell)]
    if _repeats_header(block, row):
        return True
    # A row that names something of the table above is one of its activities or headings.
    if any(cell in column.cells[:row] for column in block.columns for cell in cells):
        return False
    has_words_for_figures = any(not is_nothing(column.cells[row]) for column in figures)
    after_gap = any(block.lines[at] > block.lines[at - 1] + 1 for at in (row, max(1, row - 1)))
    if ACTIVITIES.known([cell for cell in cells if len(cell) > 1]) > 1:
        return has_words_for_figures or after_gap

    beneath = [column.cells[row + 1 : row + 1 + LOOK_AHEAD] for column in figures]
    goes_on = all(any(map(is_figure, cells)) for cells in beneath)
    differs = not goes_on or _ids_come_again(block, row + 1)
    return after_gap and has_words_for_figures and row + 1 < len(block.lines) and differs


def _ids_come_again(block: Block, first: int) -> bool:
    """Whether the rows from `first` on begin by repeating the ids of those above."""
    for column in block.columns:
        above = list(filter(None, column.cells[: first - 1]))
        if above and len(set(above)) == len(above) >= MOSTLY * (first - 1):
            below = list(filter(None, column.cells[first : first + min(LOOK_AHEAD, len(above))]))
            return bool(below) and set(below) <= set(above)
    return False


def _first_copy(block: Block) -> int:
    """The row at which workings without a header list the same activities again; else the end."""
    labels = [c.cells for c in block.columns if not any(map(is_figure, c.cells[:LOOK_AHEAD]))]
    for row in _gaps(block.lines):
        for cells in labels:
            is_copy = row > 1 and cells[row] == cells[0] and cells[:row] == cells[row : 2 * row]
            if is_copy and len(set(cells[:row]) - {""}) == row:
                return row
    return len(block.lines)
