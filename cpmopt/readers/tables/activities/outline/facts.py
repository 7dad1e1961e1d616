"""The values and links by which an outline is found and tested."""

from collections import defaultdict
from collections.abc import KeysView, Sequence
from functools import cached_property
from math import isclose

from cpmopt.model.time import Minutes
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import Rows
from cpmopt.readers.tables.activities.saved_dates import DaySpan, read_saved_dates
from cpmopt.readers.tables.date_fit import OFFICE_WEEK
from cpmopt.readers.tables.outlines import Parents
from cpmopt.readers.tables.profile import attempt, length_of
from cpmopt.readers.tables.table import Table, table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import LISTS
from cpmopt.readers.values.links import Resolver

ROUNDED_SUM = 0.005  # the share by which a summary may miss the sum of its rounded members

Members = dict[int, list[int]]  # for each summary, the rows directly beneath it
Amounts = Sequence[float | None]  # by row


class Facts:
    """By row. Each is read only when it is asked for, and its faults are left for later."""

    def __init__(self, table: Table, diagnostics: Diagnostics) -> None:
        self.table = table
        self.rows = Rows(table)
        self._trial = diagnostics.trial()

    @cached_property
    def costs(self) -> Amounts:
        return Values(self.table, self._trial).numbers("normal_cost")

    @cached_property
    def work(self) -> Amounts:
        return list(map(length_of, self.table.cells("work")))

    @cached_property
    def durations(self) -> list[Minutes]:
        spans = Values(self.table, self._trial).spans("duration", table_unit(self.table))
        return [span.minutes(OFFICE_WEEK) if span else 0 for span in spans]

    @cached_property
    def day_spans(self) -> Sequence[DaySpan | None]:
        saved = read_saved_dates(self.table, self._trial)
        return saved.day_spans() if saved else [None] * len(self.table)

    @cached_property
    def links(self) -> list[tuple[int, int]]:
        """Each row with each row that it names."""
        resolver = Resolver(self.rows.ids, self.rows.names, self._trial, suggests=False)
        return [
            (row, reference.row)
            for name in LISTS
            for row, cell in enumerate(self.table.cells(name))
            if cell
            for reference in attempt(resolver.references, cell) or ()
        ]

    @cached_property
    def neighbours(self) -> dict[int, set[int]]:
        """The rows that each row is linked with, either way."""
        neighbours = defaultdict(set)
        for row, other in self.links:
            neighbours[row].add(other)
            neighbours[other].add(row)
        return dict(neighbours)

    @property
    def linked(self) -> KeysView[int]:
        """The rows that have any link."""
        return self.neighbours.keys()


def has_summaries(parents: Parents) -> bool:
    return any(parent is not None for parent in parents)


def members_of(parents: Parents) -> Members:
    members = defaultdict(list)
    for row, parent in enumerate(parents):
        if parent is not None:
            members[parent].append(row)
    return dict(members)


def adds_up(amounts: Amounts, row: int, members: Members) -> bool:
    """Whether a summary's amount is the sum of those beneath it."""

    def beneath(summary: int) -> float:
        return sum(amounts[each] or beneath(each) for each in members.get(summary, ()))

    return isclose(amounts[row] or 0, beneath(row), rel_tol=ROUNDED_SUM)
