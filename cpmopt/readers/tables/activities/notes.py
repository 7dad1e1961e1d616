"""The rows that are totals, notes or results. A row that may be work is never left out."""

import re
from collections.abc import Iterator, Sequence
from math import nan
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import Rows
from cpmopt.readers.tables.profile import attempt, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.values.numbers import is_total, parse_number
from cpmopt.support.wording import listed, quoted

_TOTAL_OF_SOMETHING = re.compile(r"(?i)^(sub|grand)?[- ]?totals?\b|\b(sub-?)?totals?:?$")


def without_notes(table: Table, diagnostics: Diagnostics) -> Table:
    rows = Rows(table)
    notes = {row for row in rows.doubtful() if _is_note(rows, row)}
    notes |= set(_subtotals(rows, notes))
    last = next((row for row in reversed(range(len(table))) if row not in notes), 0)
    if last > 1 and not diagnostics.hints.rows and _adds_up_the_rest(rows, notes, last):
        notes.add(last)
        diagnostics.notice(
            f"If {quoted(rows.label(last), 25)} is work, give --rows ..{table.lines[last]}."
        )
    if not notes:
        return table
    shown = [f"{table.lines[row]} ({quoted(rows.label(row), 25)})" for row in sorted(notes)]
    diagnostics.notice(f"{table.grid.where} {listed(shown)}: skipped, being a total or a note.")
    return table.only([row for row in range(len(table)) if row not in notes])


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
