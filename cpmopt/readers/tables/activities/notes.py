"""The rows that are totals, notes or results. A row that may be work is never left out."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import nan
from typing import NamedTuple

from cpmopt.model.errors import listed, quoted
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.profile import attempt, length_of, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import LINKING
from cpmopt.readers.values.numbers import is_nothing, is_total, parse_number

_TOTAL_OF_SOMETHING = re.compile(r"(?i)^(sub|grand)?[- ]?totals?\b|\b(sub-?)?totals?:?$")


def without_notes(table: Table, reading: Reading) -> Table:
    if not reading.hints.rows:
        table = _without_trailer(table, reading)
    rows = Rows(table)
    notes = {row for row in rows.doubtful() if _is_note(rows, row)}
    notes |= set(_subtotals(rows, notes))
    last = next((row for row in reversed(range(len(table))) if row not in notes), 0)
    if last > 1 and not reading.hints.rows and _adds_up_the_rest(rows, notes, last):
        notes.add(last)
        reading.notice(
            f"If {quoted(rows.label(last), 25)} is work, give --rows ..{table.lines[last]}."
        )
    if not notes:
        return table
    shown = [f"{table.lines[row]} ({quoted(rows.label(row), 25)})" for row in sorted(notes)]
    reading.notice(f"{table.grid.where} {listed(shown)}: skipped, being a total or a note.")
    return table.only([row for row in range(len(table)) if row not in notes])


class Rows:
    """What the rows of a table have, as far as can be told without reading their values."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.ids = table.cells("id")
        self.names = table.cells("name")
        self.links = [table.cells(name) for name in LINKING if name in table]
        timed = [name for name in ("duration", "work", "duration_1") if name in table]
        if "finish" in table:
            timed.append("finish")
        self.times = [table.cells(name) for name in timed]
        self.durations = self.times[0]

    def label(self, row: int) -> str:
        return self.names[row] or self.ids[row] or next(filter(None, self.cells(row)), "")

    def cells(self, row: int) -> list[str]:
        return [column.cells[row] for column in (*self.table.columns.values(), *self.table.extras)]

    def is_timed(self, row: int) -> bool:
        return not all(is_nothing(cells[row]) for cells in self.times)

    def has_links(self, row: int) -> bool:
        return not all(is_nothing(cells[row]) for cells in self.links)

    def is_named_by_links(self, row: int) -> bool:
        own = self.ids[row]
        return bool(own) and (own in self._words or (not own.isalnum() and own in self._lists))

    def is_listed(self, text: str) -> bool:
        return text in self._lists

    @cached_property
    def _lists(self) -> str:
        return "\n".join(cell for cells in self.links for cell in cells)

    @cached_property
    def _words(self) -> set[str]:
        return set(re.findall(r"[\w.]+", re.sub(r"(?<=\d)(FS|SS|FF|SF)\b", " ", self._lists)))

    @cached_property
    def last_timed(self) -> int:
        rows = reversed(range(len(self.table)))
        return next((row for row in rows if any(cells[row] for cells in self.times)), -1)

    @cached_property
    def last_work(self) -> int:
        """The last row that has an id and a time that can be read, and is not called a total."""
        for row in reversed(range(len(self.table))):
            has_time = length_of(self.durations[row]) is not None or (
                "duration" not in self.table and self.is_timed(row)
            )
            if has_time and self.ids[row] and not is_total(self.ids[row]):
                return row
        return len(self.table)

    @cached_property
    def id_shapes(self) -> set[str]:
        """The shapes of the ids of rows that are work."""
        rows = range(min(self.last_work + 1, len(self.table), 1000))
        return {shape(self.ids[row]) for row in rows if self.is_timed(row)}

    @cached_property
    def ids_of_work(self) -> set[str]:
        return set(self.ids[: self.last_work + 1]) - {""}

    def is_after_gap(self, row: int, since: int) -> bool:
        return self.table.lines[row] - self.table.lines[since] > row - since

    def doubtful(self) -> list[int]:
        """The rows that are worth a closer look, which a clean table does not have."""
        rows = set(range(self.last_work + 1, len(self.table)))
        if "" in self.ids or "" in self.durations:
            pairs = enumerate(zip(self.ids, self.durations, strict=True))
            rows.update(row for row, (own, time) in pairs if not own or not time)
        # An id with a digit is no total.
        words = filter(str.isalpha, self.ids) if self._has_short_ids else self.ids
        if totals := {own for own in words if len(own) > 1 and is_total(own)}:
            rows.update(row for row, own in enumerate(self.ids) if own in totals)
        return sorted(rows)

    @property
    def _has_short_ids(self) -> bool:
        joined = "".join(self.ids)
        return " " not in joined and ":" not in joined and "-" not in joined


def _without_trailer(table: Table, reading: Reading) -> Table:
    """Leave out figures that follow the last linked row and a gap, and are unlike the work."""
    lines = table.lines
    if len(lines) < 3 or lines[-1] - lines[0] < len(lines):
        return table
    rows, first = Rows(table), len(table)
    for row in reversed(range(1, len(table))):
        if rows.has_links(row) or rows.is_named_by_links(row):
            break
        if rows.is_after_gap(row, row - 1) and _is_unlike_work(rows, row, first):
            first = row
    trailer = range(first, len(table))
    if any(rows.is_timed(row) and not is_total(rows.ids[row]) for row in trailer):
        reading.notice(
            f"{table.grid.where} {lines[first]} ({quoted(rows.label(first), 25)}) and below: "
            "skipped, being apart from the table and unlike it. Otherwise give --rows FIRST..LAST."
        )
        return table.only(range(first))

    last = len(table) - 1
    is_loose = not rows.has_links(last) and not rows.is_named_by_links(last)
    is_apart = rows.is_after_gap(last, last - 1) and not rows.is_after_gap(last - 1, 0)
    if (
        is_loose
        and is_apart
        and rows.is_timed(last)
        and rows.links
        and not is_total(rows.ids[last])
    ):
        reading.notice(
            f"{table.place(last)} ({quoted(rows.label(last), 25)}) stands apart and has no links. "
            f"If it is no activity, give --rows ..{lines[last - 1]}."
        )
    return table


def _is_unlike_work(rows: Rows, first: int, stop: int) -> bool:
    """Whether some rows have a header of their own, or ids of other shapes than the first rows."""
    above = [row for row in range(min(first, 100)) if length_of(rows.durations[row]) is not None]
    shapes = {shape(rows.ids[row]) for row in above}
    own = range(first, min(stop, first + 100))
    if not above or not all(rows.ids[row] for row in own):
        return False
    has_header = any(
        rows.durations[row].replace(" ", "").isalpha()
        and length_of(rows.durations[row + 1]) is not None
        for row in own[:-1][:2]
    )
    is_linked = any(map(rows.has_links, above))
    # A row with a code or a name beside its id is work of another kind, such as procurement.
    is_coded = any(rows.names[row] or re.fullmatch(r"[^\W\d]+\W?\d+", rows.ids[row]) for row in own)
    return has_header or (
        is_linked and not is_coded and shapes.isdisjoint(shape(rows.ids[row]) for row in own)
    )


def _adds_up_the_rest(rows: Rows, notes: set[int], last: int) -> bool:
    """Whether the last row is a total in any language: unlinked, and the sum of a column."""
    if rows.has_links(last) or shape(rows.ids[last]) != "w":
        return False
    work = [row for row in range(last) if row not in notes]
    is_linked = any(map(rows.has_links, work))
    is_unlike = all(shape(rows.ids[row]) != "w" for row in work[:100])
    if not (is_unlike or (is_linked and len(work) > 3)) or rows.is_named_by_links(last):
        return False
    columns = [rows.table.cells("normal_cost")]
    if is_unlike or " " not in rows.ids[last]:  # a phrase among phrases is more likely work
        columns.append(rows.durations)
    return any(cells[last] and _is_sum([cells[row] for row in (*work, last)]) for cells in columns)


def _is_note(rows: Rows, row: int) -> bool:
    own, cells = rows.ids[row], rows.cells(row)
    is_labelled = is_total(own) or (not own and any(map(is_total, cells)))
    is_anonymous = not own and not rows.names[row]
    if (
        row == rows.last_timed
        and (is_labelled or is_anonymous)
        and _is_sum(rows.durations[: row + 1])
    ):
        return True
    if rows.is_named_by_links(row):
        return False
    if row > rows.last_work and _is_afterthought(rows, row):
        return True
    if rows.has_links(row):
        return False
    if is_labelled:
        return True
    if not own:
        is_subtotal = rows.names[row].startswith(("Total", "Subtotal", "Sub-total"))
        return is_subtotal or not any(each[row] for each in rows.times)

    is_alone = set(cells) <= {own, ""}
    is_prose = own[0] in "#*`" or ":" in own or len(own) > 60
    is_footnote = row > rows.last_timed and rows.is_after_gap(row, rows.last_timed)
    return is_alone and (is_prose or is_footnote)


def _is_afterthought(rows: Rows, row: int) -> bool:
    """Whether a row beneath the last activity is unlike an activity in its id and its links."""
    own = rows.ids[row]
    if is_total(own):
        return True
    ids = rows.ids_of_work
    tokens = (token for cells in rows.links for token in re.findall(r"[\w.]+", cells[row]))
    if ids.intersection(tokens) or any(cells[row] in ids for cells in rows.links):
        return False
    is_apart = rows.is_after_gap(row, rows.last_work)
    if not own:
        return is_apart and not rows.names[row]
    is_sentence = " " in own and not rows.is_timed(row)
    return is_apart and (shape(own) not in rows.id_shapes or is_sentence)


def _subtotals(rows: Rows, notes: set[int]) -> Iterator[int]:
    """Unlinked rows that are named a total, or "Total something" and add up the rows above."""
    labels = rows.names if "name" in rows.table else rows.ids
    text = "".join(labels)
    if "total" not in text.lower() and (len(labels) > 5000 or not any(map(is_total, labels))):
        return
    whole = part = _Sum()  # of all the work so far, and of that since the last total
    for row, label in enumerate(labels):
        time = attempt(lambda cell: parse_number(cell, "."), rows.durations[row])
        adds_up = _TOTAL_OF_SOMETHING.search(label) and (part.equals(time) or whole.equals(time))
        is_subtotal = (is_total(label) or adds_up) and not (
            rows.has_links(row) or rows.is_named_by_links(row) or rows.is_listed(label)
        )
        if row in notes or is_subtotal:
            part = _Sum()
            yield row
        elif rows.durations[row]:
            whole, part = whole.plus(time), part.plus(time)


class _Sum(NamedTuple):
    total: float = 0
    parts: int = 0

    def plus(self, number: float | None) -> "_Sum":
        """A cell that is no number spoils the sum."""
        return _Sum(self.total + (nan if number is None else number), self.parts + 1)

    def equals(self, number: float | None) -> bool:
        return number is not None and self.parts > 1 and abs(self.total - number) < 1e-6


def _is_sum(cells: Sequence[str]) -> bool:
    """Whether the last cell is the sum of those before it."""
    try:
        *parts, whole = (parse_number(cell, ".") for cell in cells if cell)
    except ValueError:
        return False
    return len(parts) > 1 and abs(sum(parts) - whole) < 1e-6
