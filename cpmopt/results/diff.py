"""The result of `diff`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from cpmopt.model.time import Days
from cpmopt.results.base import Columns, Result, to_columns
from cpmopt.results.schedule import Schedule
from cpmopt.support.numbers import tidy

Value = str | float | None  # a date is its ISO text


@dataclass(frozen=True)
class Alteration:
    """One thing that a user changed. `id` is None where it belongs to the whole project."""

    id: str | None
    name: str | None
    field: str
    before: Value
    after: Value
    kind: str  # one of the causes of a slip, or "costs" or "names"


@dataclass(frozen=True)
class Effect(Alteration):
    """A change with the working days by which it moved the finish."""

    days: Days


@dataclass(frozen=True)
class Move:
    """An activity's finish in both revisions. Offsets count from each one's own start."""

    id: str
    name: str | None
    finish_before: Days
    finish: Days
    finish_date_before: datetime | None
    finish_date: datetime | None
    slip: Days

    @property
    def has_moved(self) -> bool:
        """Whether it has, if only from one of the project's days off to another."""
        if self.slip or not (self.finish_date and self.finish_date_before):
            return bool(self.slip)
        return self.finish_date.date() != self.finish_date_before.date()


@dataclass(frozen=True)
class Rename:
    """A removed and an added activity that may be the same one."""

    before: str
    after: str
    name: str | None
    reason: str


class Match(NamedTuple):
    """One activity's number in each revision's schedule."""

    old: int | None
    new: int | None


class Step(NamedTuple):
    """One cause in a waterfall, with the days of slip before it and after it."""

    cause: str
    before: Days
    after: Days


class Span(NamedTuple):
    first: float
    last: float


class Bars(NamedTuple):
    """When an activity runs in each revision that has it, as instants."""

    id: str
    label: str
    old: Span | None
    new: Span | None
    is_on_path: bool


@dataclass(frozen=True, kw_only=True)
class Diff(Result):
    """What changed between two revisions, and what that did to the finish.

    Public are the fields of its JSON, and what every result has. The others, such as `old` and
    `matches`, are internal.
    """

    finish_date_before: datetime | None
    finish_date: datetime | None
    duration_before: Days
    duration: Days
    slip: Days  # of the new revision's calendar
    causes: Mapping[str, Days]  # they add up to the slip
    cost_before: float
    cost: float
    cost_change: float
    added: int
    removed: int
    drivers: tuple[Effect, ...] = field(repr=False)
    milestones: tuple[Move, ...] = field(repr=False)  # that moved, the furthest first
    joined_path: tuple[str, ...] = field(repr=False)  # ids that are new on the longest path
    left_path: tuple[str, ...] = field(repr=False)  # and that are off it, although unfinished
    renames: tuple[Rename, ...] = field(repr=False)
    changes: tuple[Alteration, ...] = field(repr=False)

    old: Schedule = field(repr=False, compare=False)
    new: Schedule = field(repr=False, compare=False)
    matches: Sequence[Match] = field(repr=False, compare=False)
    moves: Sequence[Move] = field(repr=False, compare=False)  # of every activity that both have

    FIGURES = (
        "finish_date_before finish_date duration_before duration slip causes cost_before cost "
        "cost_change added removed"
    )

    @property
    def steps(self) -> list[Step]:
        """The causes that moved the finish, in their order."""
        steps: list[Step] = []
        for kind, days in self.causes.items():
            if days:
                before = steps[-1].after if steps else 0
                steps.append(Step(kind.capitalize(), before, tidy(before + days)))
        return steps

    def _details(self) -> dict[str, Any]:
        return {
            "drivers": list(map(vars, self.drivers)),
            "milestones": list(map(vars, self.milestones)),
            "joined_path": self.joined_path,
            "left_path": self.left_path,
            "renames": list(map(vars, self.renames)),
            "changes": list(map(vars, self.changes)),
        }

    def table(self) -> Columns:
        return to_columns(self.changes, Alteration)
