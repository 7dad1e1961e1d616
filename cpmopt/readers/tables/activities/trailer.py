"""Workings, paths and rates that follow the table in its own columns."""

import re

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import Rows
from cpmopt.readers.tables.profile import SAMPLE_ROWS, WORDS, attempt, length_of, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.links import Resolver
from cpmopt.readers.values.numbers import is_total
from cpmopt.readers.values.spans import split_estimates

FEWEST_ROWS = 3  # of a table that can show both what work looks like and what does not
HEADER_ROWS = 3  # after a gap, among which a title and a header of workings would be

_CODE = re.compile(r"[^\W\d]+\W?\d+")


def without_trailer(table: Table, diagnostics: Diagnostics) -> Table:
    """Leave out what follows a gap, if none of it is new work."""
    if diagnostics.hints.rows or len(table) < FEWEST_ROWS:
        return table
    has_empty_rows = table.lines[-1] - table.lines[0] >= len(table)
    if not has_empty_rows and all(table.cells("id")):
        return table

    rows = Rows(table)
    first = _Trailer(rows, diagnostics).first_row()
    if any(_may_be_work(rows, row) for row in range(first, len(table))):
        diagnostics.caveat(
            f"{table.place(first)} ({rows.quoted_label(first)}) and below: skipped, being "
            "apart from the table and unlike it. Otherwise give --rows FIRST..LAST."
        )
        return table.only(range(first))

    last = len(table) - 1
    if _stands_alone(rows, last):
        diagnostics.caveat(
            f"{table.place(last)} ({rows.quoted_label(last)}) stands apart and has no links. "
            f"If it is no activity, give --rows ..{table.lines[last - 1]}."
        )
    return table


def _may_be_work(rows: Rows, row: int) -> bool:
    return rows.is_timed(row) and not is_total(rows.ids[row])


def _stands_alone(rows: Rows, last: int) -> bool:
    """Whether the last row follows the table's only gap, and has no part in its links."""
    is_apart = rows.is_after_gap(last, last - 1) and not rows.is_after_gap(last - 1, 0)
    return is_apart and bool(rows.links) and rows.is_unlinked(last) and _may_be_work(rows, last)


class _Trailer:
    """The parts into which gaps divide a table, and which of their rows are work."""

    def __init__(self, rows: Rows, diagnostics: Diagnostics) -> None:
        self.rows = rows
        count = len(rows.table)
        self.gaps = [row for row in range(1, count) if self._follows_gap(row)]
        self.first_rows = {own: row for row, own in reversed(list(enumerate(rows.ids)))}
        self.resolver = Resolver(rows.ids, rows.names, diagnostics.trial(), suggests=False)

        # The first part of the table that has any work shows what work looks like.
        sample = range(min(count, SAMPLE_ROWS))
        timed = list(filter(self._has_time, sample))
        self.top = next((gap for gap in self.gaps if timed and gap > timed[0]), count)
        self.shapes = {shape(rows.ids[row]) for row in timed if row < self.top}
        self.is_linked = any(map(rows.has_links, sample))

    def first_row(self) -> int:
        """The gap from which on there is no new work; else the table's end."""
        first = end = len(self.rows.table)
        for gap in reversed([gap for gap in self.gaps if gap >= self.top]):
            part = range(gap, first)
            has_header = any(map(self._is_header, part[:HEADER_ROWS]))
            if any(self._is_work(row, has_header) for row in part):
                break
            first = gap

        return end if self._is_slip(range(first, end)) else first

    def _is_slip(self, part: range) -> bool:
        """Whether a part's one timed row has a repeated id, or none, and so must be reported."""
        timed = list(filter(self._has_time, part))
        return len(timed) == 1 and not self._is_new(timed[0]) and not self._is_header(timed[0] - 1)

    def _follows_gap(self, row: int) -> bool:
        is_after_empty = self.rows.is_after_gap(row, row - 1) or self._is_empty(row - 1)
        return is_after_empty and not self._is_empty(row)

    def _is_empty(self, row: int) -> bool:
        """Whether only a drawing beside the table fills a row."""
        return not any(column.cells[row] for column in self.rows.table.columns.values())

    def _has_time(self, row: int) -> bool:
        if self.rows.table.columns.keys().isdisjoint(("duration", "most_likely")):
            return self.rows.is_timed(row)
        cells = (times[row] for times in self.rows.times)
        return any(length_of(cell) is not None or split_estimates(cell) for cell in cells)

    def _is_new(self, row: int) -> bool:
        """Whether a row has an id that no row above it has."""
        own = self.rows.ids[row]
        return bool(own) and self.first_rows[own] == row

    def _is_header(self, row: int) -> bool:
        """Whether a row has a word above the next row's number."""
        word = self.rows.durations[row][:1].isalpha()
        return word and row + 1 < len(self.rows.table) and self._has_time(row + 1)

    def _is_work(self, row: int, has_header: bool) -> bool:
        """Whether a row after a gap is work. `has_header` says that its part has its own."""
        rows = self.rows
        if is_total(rows.ids[row]):
            return False
        if not self._is_new(row):
            return not has_header and self._has_time(row) and self._links_resolve(row)

        if rows.has_links(row) and self._links_resolve(row):
            return True
        if rows.is_named_by_links(row) and self._has_time(row):
            return True
        return not has_header and self._looks_like_work(row)

    def _links_resolve(self, row: int) -> bool:
        if "from" in self.rows.table:
            return True
        lists = (cells[row] for cells in self.rows.links if cells[row])
        return any(attempt(self.resolver.references, cell) for cell in lists)

    def _looks_like_work(self, row: int) -> bool:
        """Whether a new row without links is work, by the look of its id."""
        own = self.rows.ids[row]
        is_alike = shape(own) in self.shapes
        is_words = shape(own) == WORDS
        if not self._has_time(row):
            return is_alike and not is_words

        # A row with a code for its id is work of another kind, such as procurement.
        is_coded = bool(_CODE.fullmatch(own) or (self.rows.names[row] and not is_words))
        return is_alike or is_coded or not self.is_linked
