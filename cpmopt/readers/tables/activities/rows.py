"""What the rows of an activity table have, before their values are read."""

import re
from functools import cached_property

from cpmopt.readers.tables.profile import length_of, shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import LINKING
from cpmopt.readers.values.numbers import is_nothing, is_total


class Rows:
    """What the rows of a table have, as far as can be told without reading their values."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.ids = table.cells("id")
        self.names = table.cells("name")
        self.links = [table.cells(name) for name in LINKING if name in table]
        timed = [
            name for name in ("duration", "work", "duration_1", "most_likely") if name in table
        ]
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
