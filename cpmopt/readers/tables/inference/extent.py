"""Where in a sheet the activity table may begin."""

from collections.abc import Iterator, Sequence

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.block import Block, Header, Row, cut
from cpmopt.readers.tables.inference.table_end import to_its_end
from cpmopt.readers.tables.layout import headers, leading_rows, rows_beneath, stands_out
from cpmopt.readers.tables.profile import HALF, count_filled, is_figure
from cpmopt.readers.tables.vocabulary import ACTIVITIES

MOST_HEADERS = 4  # that are tried in one sheet, since each costs a pass over all of its rows


def blocks(grid: Grid, hints: Hints) -> Iterator[Block]:
    """Each part of a sheet that may be the table, the likeliest by its header first."""
    for header in _likely_headers(grid, hints):
        block = cut(grid, header, hints)
        yield block.without_repeated_headers() if hints.rows else to_its_end(block)


def _likely_headers(grid: Grid, hints: Hints) -> list[Header]:
    """Rows that name fields, rows that look unlike those beneath, and no header at all."""
    rated = sorted(headers(grid, ACTIVITIES, hints), key=lambda each: each.rank, reverse=True)
    if hints.header_line is not None:
        return rated[:1]

    rows = leading_rows(grid, hints)
    found: list[Header] = []
    for header in rated:
        is_open = len(found) < MOST_HEADERS and not any(map(header.overlaps, found))
        if is_open and _is_likely(header, rows_beneath(rows, header.last)):
            found.append(header)
    return [*found, *_no_header(rows, found)] or rated[:1]


def _is_likely(header: Header, beneath: Sequence[Row]) -> bool:
    """Whether a header names several fields, or else looks like a header."""
    may_be_activity = header.missing and any(map(is_figure, header.names))
    if header.score > 1 and not may_be_activity:
        return True
    if header.first != header.last and not header.score:
        return False

    # A header spans its table, as a title does not.
    widest = max(map(count_filled, beneath), default=0)
    return stands_out(header.names, beneath) and count_filled(header.names) > HALF * widest


def _no_header(rows: dict[int, list[str]], found: Sequence[Header]) -> list[Header]:
    """A table without a header, if a row like an activity comes before all the headers found."""
    alike = (at for at, row in rows.items() if count_filled(row) > 1 and any(map(is_figure, row)))
    first = next(alike, None)
    if first is not None and all(header.first > first for header in found):
        return [Header.none_above(first)]
    return []
