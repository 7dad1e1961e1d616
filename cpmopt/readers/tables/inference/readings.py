"""A whole reading of a block: a meaning for each of its columns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

from cpmopt.readers.tables.date_fit import dates_agree
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.inference.candidates import Logic, Timing
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ESTIMATES, LINKING
from cpmopt.readers.values.dates import may_be_date

WEIGHED = ("id", *LINKING, "duration", *ESTIMATES)  # the fields that a reading decides

_DUE = frozenset(("due", "fallig"))


@dataclass(frozen=True)
class TableReading:
    """One way to read the links, with one to read the durations."""

    evidence: Evidence
    logic: Logic
    timing: Timing
    lesser: dict[str, Column] = field(default_factory=dict)  # other fields found by their values

    @property
    def score(self) -> float:
        return self.logic.score + self.timing.score

    @property
    def is_possible(self) -> bool:
        """Whether the links and the durations have no column in common."""
        linking = (*self.logic.columns.values(), *self.logic.absorbed)
        taken = {column.position for column in linking}
        return all(column.position not in taken for column in self.timing.columns.values())

    @property
    def outcome(self) -> Hashable:
        """What two readings have in common if they give the same schedule."""
        lag = self.lesser.get("lag")
        return self.logic.links, self.timing.outcome, lag and lag.position

    @property
    def decided(self) -> dict[str, Column]:
        return {**self.lesser, **self.logic.columns, **self.timing.columns}

    @property
    def inferred(self) -> list[str]:
        """The fields whose headers did not say what they hold."""
        stated = {name: column.position for name, column in self.evidence.named.items()}
        if own := self.evidence.own_ids:
            stated["id"] = own.position
        return [name for name, each in self.decided.items() if stated.get(name) != each.position]

    @cached_property
    def columns(self) -> dict[str, Column]:
        """Every field's column: those decided here, and those that the headers name."""
        named = self.evidence.named
        taken = {column.position for column in self.decided.values()}
        may_share = {"name", "wbs", *self.evidence.chosen}
        columns = {
            name: column
            for name, column in named.items()
            if self._keeps_its_header(name) and (name in may_share or column.position not in taken)
        }

        # Labels that the links do not name are still worth showing.
        if "id" in named and named["id"].position not in taken:
            columns.setdefault("name", named["id"])
        return columns | self.decided

    def _keeps_its_header(self, name: str) -> bool:
        """Whether a named field is neither decided by weighing nor belied by its values."""
        if name == "start" and name not in self.evidence.chosen:
            return any(map(may_be_date, set(self.evidence.named[name].cells)))
        if name == "finish":
            return not self._has_due_dates
        return name not in WEIGHED

    @property
    def _has_due_dates(self) -> bool:
        """Whether the finishes are headed as due dates, and do not go with the durations."""
        duration = self.timing.columns.get("duration")
        if "finish" not in self.evidence.naming.local or not duration or not any(duration.cells):
            return False

        finish = self.evidence.named["finish"]
        start = self.evidence.named.get("start", duration)
        is_due = not _DUE.isdisjoint(heading(finish.header).words)
        return is_due and not dates_agree(duration, start, finish)
