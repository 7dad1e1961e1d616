"""What the rows of an activity table have, before their values are read."""

import re
from collections.abc import Sequence
from functools import cached_property

from cpmopt.readers.tables.profile import length_of, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import LINKING
from cpmopt.readers.values.numbers import is_nothing, is_total
from cpmopt.support.wording import quoted

SHAPE_ROWS = 1000  # that show which shapes the ids of work have
SHOWN_LABEL = 25  # characters of a row's label in a notice
SHOWN_ROWS = 4  # that a notice names as examples

_TIMED = ("duration", "work", "duration_1", "most_likely", "finish")


class Rows:
    """What the rows of a table have, as far as can be told without reading their values."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.ids = table.cells("id")
        self.names = table.cells("name")
        self.links = [table.cells(name) for name in LINKING if name in table]
        self.times = [table.cells(name) for name in _TIMED if name in table]
        self.durations = self.times[0]  # or what stands for them

    @property
    def labels(self) -> Sequence[str]:
        """The names, or the ids of a table without names."""
        return self.names if "name" in self.table else self.ids

    def label(self, row: int) -> str:
        return self.names[row] or self.ids[row] or next(filter(None, self.cells(row)), "")

    def quoted_label(self, row: int) -> str:
        return quoted(self.label(row), SHOWN_LABEL)

    def cells(self, row: int) -> list[str]:
        return [column.cells[row] for column in self.table.all_columns]

    def is_timed(self, row: int) -> bool:
        return not all(is_nothing(cells[row]) for cells in self.times)

    def has_links(self, row: int) -> bool:
        return not all(is_nothing(cells[row]) for cells in self.links)

    def is_named_by_links(self, row: int) -> bool:
        own = self.ids[row]
        return bool(own) and (own in self._words or (not own.isalnum() and own in self._lists))

    def is_unlinked(self, row: int) -> bool:
        return not self.has_links(row) and not self.is_named_by_links(row)

    def is_listed(self, text: str) -> bool:
        """Whether a text occurs anywhere among the links."""
        return text in self._lists

    @cached_property
    def _lists(self) -> str:
        return "\n".join(cell for cells in self.links for cell in cells)

    @cached_property
    def _words(self) -> set[str]:
        without_types = re.sub(r"(?<=\d)(FS|SS|FF|SF)\b", " ", self._lists)
        return set(link_words(without_types))

    @cached_property
    def last_timed(self) -> int:
        """The last row with any text for a time, or -1."""
        rows = reversed(range(len(self.table)))
        return next((row for row in rows if any(cells[row] for cells in self.times)), -1)

    @cached_property
    def last_work(self) -> int:
        """The last row that has an id and a time that can be read, and is not called a total."""
        for row in reversed(range(len(self.table))):
            has_time = length_of(self.durations[row]) is not None
            if "duration" not in self.table:
                has_time = has_time or self.is_timed(row)
            if has_time and self.ids[row] and not is_total(self.ids[row]):
                return row
        return len(self.table)

    @cached_property
    def id_shapes(self) -> set[str]:
        """The shapes of the ids of rows that are work."""
        rows = range(min(self.last_work + 1, len(self.table), SHAPE_ROWS))
        return {shape(self.ids[row]) for row in rows if self.is_timed(row)}

    @cached_property
    def ids_of_work(self) -> set[str]:
        return set(self.ids[: self.last_work + 1]) - {""}

    def is_after_gap(self, row: int, since: int) -> bool:
        """Whether the file has an empty line between two rows."""
        return self.table.lines[row] - self.table.lines[since] > row - since

    def doubtful(self) -> list[int]:
        """The rows that are worth a closer look, which a clean table does not have."""
        rows = set(range(self.last_work + 1, len(self.table)))
        if not all(self.ids) or not all(self.durations):
            pairs = enumerate(zip(self.ids, self.durations, strict=True))
            rows.update(row for row, cells in pairs if not all(cells))
        if totals := self._total_ids():
            rows.update(row for row, own in enumerate(self.ids) if own in totals)
        return sorted(rows)

    def _total_ids(self) -> set[str]:
        """The ids that label a total."""
        # Among ids of one word, those with a digit are passed over quickly, being no totals.
        joined = "".join(self.ids)
        has_phrases = any(mark in joined for mark in " :-")
        words = self.ids if has_phrases else filter(str.isalpha, self.ids)
        return {own for own in words if len(own) > 1 and is_total(own)}


def link_words(text: str) -> list[str]:
    """The parts of a list of links that may be ids."""
    return re.findall(r"[\w.]+", text)
