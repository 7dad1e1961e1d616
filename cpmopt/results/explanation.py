"""The result of `explain`."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from cpmopt.results.base import Columns, Result, records, to_columns
from cpmopt.results.schedule import Schedule, ScheduledActivity


@dataclass(frozen=True)
class Step:
    """One activity on a chain, and what holds it there."""

    dates: str  # "early" or "late"
    id: str
    name: str | None
    start: float
    finish: float
    start_date: datetime | None
    finish_date: datetime | None
    set_by: str
    also: str | None  # other causes that give the same dates


@dataclass(frozen=True, kw_only=True)
class Explanation(Result, ScheduledActivity):
    """An activity, and the chains that set its early and late dates, each in order of time.

    Public are `steps`, the fields of an activity of a `Schedule`, and what every result has. The
    others, such as `schedule`, are internal.
    """

    steps: tuple[Step, ...]
    schedule: Schedule = field(repr=False, compare=False)

    FIGURES = " ".join(ScheduledActivity.__annotations__)

    def _details(self) -> dict[str, Any]:
        return {"steps": records(self.table())}

    def table(self) -> Columns:
        return to_columns(self.steps, Step)
