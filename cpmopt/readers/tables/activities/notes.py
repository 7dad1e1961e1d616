"""The rows that are totals, notes or results. A row that may be work is never left out."""

import re
from collections.abc import Iterator, Sequence
from math import nan
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import Rows, link_words
from cpmopt.readers.tables.profile import SHORT_SAMPLE, WORDS, attempt, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.numbers import is_total, parse_number
from cpmopt.support.wording import listed

FEWEST_PARTS = 2  # of a sum, since a number that equals one other is only a repeat
FEWEST_LINKED_PARTS = 4  # of a sum whose id is like those of work, and which only lacks links
SUM_NOISE = 1e-6  # the error of adding up decimals as doubles
LONGEST_ID = 60  # characters, beyond which a lone cell is a sentence
MOST_SEARCHED_LABELS = 5000  # for totals in other languages, which takes a look at each

_TOTAL_OF_SOMETHING = re.compile(r"(?i)^(sub|grand)?[- ]?totals?\b|\b(sub-?)?totals?:?$")


def without_notes(table: Table, diagnostics: Diagnostics) -> Table:
    rows = Rows(table)
    notes = {row for row in rows.doubtful() if _is_note(rows, row)}
    notes |= set(_subtotals(rows, notes))
    if not diagnostics.hints.rows and (total := _closing_total(rows, notes)):
        notes.add(total)
        diagnostics.notice(
            f"If {rows.quoted_label(total)} is work, give --rows ..{table.lines[total]}."
        )
    if not notes:
        return table

    shown = [f"{table.lines[row]} ({rows.quoted_label(row)})" for row in sorted(notes)]
    diagnostics.notice(f"{table.grid.where} {listed(shown)}: skipped, being a total or a note.")
    return table.only([row for row in range(len(table)) if row not in notes])


def _closing_total(rows: Rows, notes: set[int]) -> int | None:
    """The last row, if it is a total in any language: unlinked, and the sum of a column."""
    last = next((row for row in reversed(range(len(rows.table))) if row not in notes), 0)
    if last < FEWEST_PARTS or shape(rows.ids[last]) != WORDS or not rows.is_unlinked(last):
        return None

    work = [row for row in range(last) if row not in notes]
    for cells in _summed_columns(rows, work, last):
        if _ends_with_sum(cells, [*work, last]):
            return last
    return None


def _summed_columns(rows: Rows, work: Sequence[int], last: int) -> list[Sequence[str]]:
    """The columns in which a sum would show that the last row, whose id is words, is no work."""
    costs = rows.table.cells("normal_cost")
    if all(shape(rows.ids[row]) != WORDS for row in work[:SHORT_SAMPLE]):
        return [costs, rows.durations]
    if len(work) < FEWEST_LINKED_PARTS or not any(map(rows.has_links, work)):
        return []
    if " " in rows.ids[last]:  # a phrase among phrases is more likely work
        return [costs]
    return [costs, rows.durations]


def _is_note(rows: Rows, row: int) -> bool:
    """Whether a doubtful row is a total or a note."""
    if _sums_durations(rows, row):
        return True
    if rows.is_named_by_links(row):
        return False
    if row > rows.last_work and _is_afterthought(rows, row):
        return True
    if rows.has_links(row):
        return False
    if _is_labelled_total(rows, row):
        return True
    if rows.ids[row]:
        return _is_lone_remark(rows, row)

    is_subtotal = rows.names[row].startswith(("Total", "Subtotal", "Sub-total"))
    return is_subtotal or not any(cells[row] for cells in rows.times)


def _is_labelled_total(rows: Rows, row: int) -> bool:
    """Whether its id, or any cell of a row without an id, calls it a total."""
    own = rows.ids[row]
    return is_total(own) or (not own and any(map(is_total, rows.cells(row))))


def _sums_durations(rows: Rows, row: int) -> bool:
    """Whether a row has the last time, which is the sum of all above, and no label of work."""
    if row != rows.last_timed:
        return False
    is_anonymous = not rows.ids[row] and not rows.names[row]
    may_be_total = is_anonymous or _is_labelled_total(rows, row)
    return may_be_total and _is_sum(rows.durations[: row + 1])


def _is_lone_remark(rows: Rows, row: int) -> bool:
    """Whether a row has only its id, and that is prose or a footnote."""
    own = rows.ids[row]
    is_alone = set(rows.cells(row)) <= {own, ""}
    is_prose = own[0] in "#*`" or ":" in own or len(own) > LONGEST_ID
    is_footnote = row > rows.last_timed and rows.is_after_gap(row, rows.last_timed)
    return is_alone and (is_prose or is_footnote)


def _is_afterthought(rows: Rows, row: int) -> bool:
    """Whether a row beneath the last activity is unlike an activity in its id and its links."""
    own = rows.ids[row]
    if is_total(own):
        return True
    if _names_work(rows, row) or not rows.is_after_gap(row, rows.last_work):
        return False
    if not own:
        return not rows.names[row]
    is_sentence = " " in own and not rows.is_timed(row)
    return is_sentence or shape(own) not in rows.id_shapes


def _names_work(rows: Rows, row: int) -> bool:
    lists = (cells[row] for cells in rows.links)
    return any(rows.ids_of_work.intersection([cell, *link_words(cell)]) for cell in lists)


def _subtotals(rows: Rows, notes: set[int]) -> Iterator[int]:
    """Unlinked rows that are named a total, or "Total something" and add up the rows above."""
    if not _may_have_totals(rows.labels):
        return

    whole = part = _Sum()  # of all the work so far, and of that since the last total
    for row, label in enumerate(rows.labels):
        time = attempt(_number, rows.durations[row])
        adds_up = part.equals(time) or whole.equals(time)
        if row in notes or _is_subtotal(rows, row, label, adds_up=adds_up):
            part = _Sum()
            yield row
        elif rows.durations[row]:
            whole = whole.plus(time)
            part = part.plus(time)


def _may_have_totals(labels: Sequence[str]) -> bool:
    if "total" in "".join(labels).lower():
        return True
    return len(labels) <= MOST_SEARCHED_LABELS and any(map(is_total, labels))


def _is_subtotal(rows: Rows, row: int, label: str, *, adds_up: bool) -> bool:
    is_called_so = is_total(label) or (adds_up and bool(_TOTAL_OF_SOMETHING.search(label)))
    return is_called_so and rows.is_unlinked(row) and not rows.is_listed(label)


class _Sum(NamedTuple):
    total: float = 0
    parts: int = 0

    def plus(self, number: float | None) -> "_Sum":
        """The sum with one more part. A cell that is no number spoils it."""
        return _Sum(self.total + (nan if number is None else number), self.parts + 1)

    def equals(self, number: float | None) -> bool:
        if number is None or self.parts < FEWEST_PARTS:
            return False
        return abs(self.total - number) < SUM_NOISE


def _number(cell: str) -> float:
    return parse_number(cell, ".")


def _ends_with_sum(cells: Sequence[str], rows: Sequence[int]) -> bool:
    """Whether the last of some rows has the sum of the others."""
    return bool(cells[rows[-1]]) and _is_sum([cells[row] for row in rows])


def _is_sum(cells: Sequence[str]) -> bool:
    """Whether the last filled cell is the sum of those before it."""
    try:
        *parts, whole = map(_number, filter(None, cells))
    except ValueError:  # a cell is no number, or none is filled
        return False
    return _Sum(sum(parts), len(parts)).equals(whole)
