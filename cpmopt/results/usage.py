"""The use of resources over time, and the curve that a levelled plan may follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from cpmopt.model.project import Project
from cpmopt.model.time import Days, Instant
from cpmopt.results.base import Columns, JsonRows, Result


class Target(NamedTuple):
    """Cumulative man-days or cost to be reached at some instants."""

    measure: str  # "work" or "cost"
    instants: Sequence[Instant]
    totals: Sequence[float]


@dataclass(frozen=True)
class Fit:
    """A levelled plan's cumulative total against the target's, on one of the target's days."""

    day: float
    date: datetime | None
    target: float
    planned: float
    unlevelled: float


@dataclass(frozen=True, kw_only=True)
class Usage(Result):
    """How much of each resource is on site, period by period.

    Public are `by`, `peak`, `labour_peak`, `duration`, `finish_date` and `work`, and what every
    result has. `to_frame()` has a row for each period and resource, where `units` is the most at
    one time, and `to_dict()` has the cumulative work and cost too. The others, such as
    `usage_columns` and `project`, are internal.
    """

    by: str
    peak: Mapping[str, float]
    labour_peak: float  # the most people on site at one time
    duration: Days | None
    finish_date: datetime | None
    work: float  # man-days in all

    usage_columns: Columns = field(repr=False)
    labour: Sequence[float] = field(repr=False)  # the most of all crews, by period
    cumulative_columns: Columns = field(repr=False)
    edges: Sequence[Instant] = field(repr=False)  # between the periods
    project: Project = field(repr=False, compare=False)

    FIGURES = "by peak labour_peak duration finish_date work"

    def series(self, column: str = "units") -> dict[str, Sequence[float]]:
        """Each resource's values, by period."""
        values = self.usage_columns[column]
        stride = len(self.peak)  # each period has a row for every resource
        return {name: values[first::stride] for first, name in enumerate(self.peak)}

    def _details(self) -> dict[str, Any]:
        return {
            "usage": JsonRows(self.usage_columns),
            "cumulative": JsonRows(self.cumulative_columns),
        }

    def table(self) -> Columns:
        return self.usage_columns
