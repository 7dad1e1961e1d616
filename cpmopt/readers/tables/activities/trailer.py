"""Workings, paths and rates that follow the table in its own columns."""

import re

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import Rows
from cpmopt.readers.tables.profile import SAMPLE_ROWS, attempt, length_of, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.links import Resolver
from cpmopt.readers.values.numbers import is_total
from cpmopt.readers.values.spans import split_estimates
from cpmopt.support.wording import quoted

_CODE = re.compile(r"[^\W\d]+\W?\d+")


def without_trailer(table: Table, diagnostics: Diagnostics) -> Table:
    """Leave out what follows a gap, if none of it is new work."""
    if diagnostics.hints.rows or len(table) < 3:
        return table
    has_empty_rows = table.lines[-1] - table.lines[0] >= len(table)
    if not has_empty_rows and "" not in table.cells("id"):
        return table
    rows = Rows(table)
    first = _Trailer(rows, diagnostics).first_row()

    if any(rows.is_timed(row) and not is_total(rows.ids[row]) for row in range(first, len(table))):
        diagnostics.notice(
            f"{table.place(first)} ({quoted(rows.label(first), 25)}) and below: skipped, being "
            "apart from the table and unlike it. Otherwise give --rows FIRST..LAST."
        )
        return table.only(range(first))
    last = len(table) - 1
    if _stands_alone(rows, last):
        diagnostics.notice(
            f"{table.place(last)} ({quoted(rows.label(last), 25)}) stands apart and has no links. "
            f"If it is no activity, give --rows ..{table.lines[last - 1]}."
        )
    return table


def _stands_alone(rows: Rows, last: int) -> bool:
    is_apart = rows.is_after_gap(last, last - 1) and not rows.is_after_gap(last - 1, 0)
    is_loose = bool(rows.links) and not rows.has_links(last) and not rows.is_named_by_links(last)
    return is_apart and is_loose and rows.is_timed(last) and not is_total(rows.ids[last])


class _Trailer:
    def __init__(self, rows: Rows, diagnostics: Diagnostics) -> None:
        self.rows = rows
        count = len(rows.table)
        self.gaps = [row for row in range(1, count) if self._follows_gap(row)]
        self.first_rows = {own: row for row, own in reversed(list(enumerate(rows.ids)))}
        self.resolver = Resolver(rows.ids, rows.names, diagnostics.trial(), suggests=False)
        # The first part of the table that has any work shows what work looks like.
        timed = [row for row in range(min(count, SAMPLE_ROWS)) if self._has_time(row)]
        self.top = next((gap for gap in self.gaps if timed and gap > timed[0]), count)
        self.shapes = {shape(rows.ids[row]) for row in timed if row < self.top}
        self.is_linked = any(map(rows.has_links, range(min(count, SAMPLE_ROWS))))

    def first_row(self) -> int:
        """The gap from which on there is no new work; else the table's end."""
        first = end = len(self.rows.table)
        for gap in reversed([gap for gap in self.gaps if gap >= self.top]):
            part = range(gap, first)
            has_header = any(map(self._is_header, part[:3]))
            if any(self._is_work(row, has_header) for row in part):
                break
            first = gap

        # One repeated id, or one row without any, is more likely a slip that must be reported.
        timed = [row for row in range(first, end) if self._has_time(row)]
        is_slip = (
            len(timed) == 1 and not self._is_new(timed[0]) and not self._is_header(timed[0] - 1)
        )
        return end if is_slip else first

    def _follows_gap(self, row: int) -> bool:
        """A row is empty too if only a drawing beside the table fills it."""
        return not self._is_empty(row) and (
            self.rows.is_after_gap(row, row - 1) or self._is_empty(row - 1)
        )

    def _is_empty(self, row: int) -> bool:
        return not any(column.cells[row] for column in self.rows.table.columns.values())

    def _has_time(self, row: int) -> bool:
        if self.rows.table.columns.keys().isdisjoint(("duration", "most_likely")):
            return self.rows.is_timed(row)
        cells = (times[row] for times in self.rows.times)
        return any(length_of(cell) is not None or split_estimates(cell) for cell in cells)

    def _is_new(self, row: int) -> bool:
        own = self.rows.ids[row]
        return bool(own) and self.first_rows[own] == row

    def _is_header(self, row: int) -> bool:
        """Whether a row has a word above the next row's number."""
        word = self.rows.durations[row][:1].isalpha()
        return word and row + 1 < len(self.rows.table) and self._has_time(row + 1)

    def _is_work(self, row: int, has_header: bool) -> bool:
        rows, own = self.rows, self.rows.ids[row]
        if is_total(own):
            return False
        lists = (cells[row] for cells in rows.links if cells[row])
        is_linked = "from" in rows.table or any(attempt(self.resolver.references, c) for c in lists)
        if not self._is_new(row):
            return is_linked and self._has_time(row) and not has_header
        if (is_linked and rows.has_links(row)) or (
            rows.is_named_by_links(row) and self._has_time(row)
        ):
            return True
        if has_header:
            return False
        is_alike = shape(own) in self.shapes
        if not self._has_time(row):
            return is_alike and shape(own) != "w"
        # A row with a code for its id is work of another kind, such as procurement.
        is_coded = _CODE.fullmatch(own) is not None or (bool(rows.names[row]) and shape(own) != "w")
        return is_alike or is_coded or not self.is_linked
