"""The result of `risk`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from typing import Any, NamedTuple

from cpmopt.model.project import Project
from cpmopt.model.time import Days
from cpmopt.results.base import Columns, JsonRows, Result, to_columns
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import ROUNDING

HEADLINE_PERCENTS = (10, 50, 80, 90)
MOST_BARS = 60  # of a histogram


@dataclass(frozen=True)
class Percentile:
    """The finish, and apart from it the cost, that this percentage of the draws do not exceed."""

    percent: int
    duration: Days
    finish_date: datetime | None
    cost: float


@dataclass(frozen=True)
class Driver:
    """How one activity bears on the finish."""

    id: str
    name: str | None
    criticality: float  # the share of the draws in which it is on the longest path
    sensitivity: float  # its swing, as a share of the standard deviation of the finish
    swing: Days  # by how much one standard deviation of its duration moves the finish


@dataclass(frozen=True)
class RiskEffect:
    """By how much the P80 and the mean finish and cost fall without one risk."""

    name: str
    probability: float
    days: Days
    cost: float
    mean_days: Days
    mean_cost: float


class Draws(NamedTuple):
    """How each draw ended, as arrays."""

    finishes: Any  # instants
    days: Any
    costs: Any


def _headline(percent: int, figure: str) -> Any:
    """A property for one figure of one percentile."""
    return property(lambda forecast: getattr(forecast.at(percent), figure))


@dataclass(frozen=True, kw_only=True)
class Forecast(Result):
    """When a project is likely to finish, and what it is likely to cost.

    Public are the fields of its JSON, where `activities` is a mapping by id, and what every result
    has. The others, such as `project` and `draws`, are internal.
    """

    iterations: int
    seed: int
    duration: Days  # as planned, and so are the next two
    finish_date: datetime | None
    cost: float
    deadline: Days | None
    on_time: float  # the share of the draws that meet the deadline, or else the planned finish
    mean_duration: Days
    mean_cost: float
    # Margins of the sampling error, at 95%.
    on_time_error: float
    p80_duration_error: Days
    p80_cost_error: float
    percentiles: tuple[Percentile, ...] = field(repr=False)
    activities: Mapping[str, Driver] = field(repr=False)
    risks: tuple[RiskEffect, ...] = field(repr=False)  # the greatest saving first

    project: Project = field(repr=False, compare=False)
    is_priced: bool = field(repr=False)  # whether anything costs money
    ranged: int = field(repr=False)  # how many activities have a range
    draws: Draws = field(repr=False, compare=False)

    p10_duration = _headline(10, "duration")
    p10_finish_date = _headline(10, "finish_date")
    p10_cost = _headline(10, "cost")
    p50_duration = _headline(50, "duration")
    p50_finish_date = _headline(50, "finish_date")
    p50_cost = _headline(50, "cost")
    p80_duration = _headline(80, "duration")
    p80_finish_date = _headline(80, "finish_date")
    p80_cost = _headline(80, "cost")
    p90_duration = _headline(90, "duration")
    p90_finish_date = _headline(90, "finish_date")
    p90_cost = _headline(90, "cost")

    FIGURES = (
        "iterations seed duration finish_date cost deadline on_time on_time_error "
        "mean_duration mean_cost "
        + "".join(f"p{at}_duration p{at}_finish_date p{at}_cost " for at in HEADLINE_PERCENTS)
        + "p80_duration_error p80_cost_error contingency_days contingency_cost objective"
    )

    def at(self, percent: int) -> Percentile:
        return next(each for each in self.percentiles if each.percent == percent)

    @property
    def contingency_days(self) -> Days:
        """What must be added to the planned duration to reach P80."""
        return tidy(self.at(80).duration - self.duration)

    @property
    def contingency_cost(self) -> float:
        return tidy(round(self.at(80).cost - self.cost, 2))

    @property
    def objective(self) -> float:
        """What a batch compares: the P80 cost, or without costs the P80 duration."""
        return self.at(80).cost if self.is_priced else self.at(80).duration

    def histogram(self) -> tuple[list[Days], list[float]]:
        """The edges of equal spans of days, and the share of the draws that end within each."""
        import numpy as np

        days = self.draws.days
        widths = (size * 10**power for power in count(-1) for size in (1, 2, 5))
        width = next(each for each in widths if np.ptp(days) <= MOST_BARS * each)
        # Work that ends with day 20 is in the span up to 20, and not in the one after.
        spans = np.ceil(days / width - ROUNDING).astype(int)
        first, last = int(spans.min()), int(spans.max())
        edges = [tidy(span * width) for span in range(first - 1, last + 1)]
        return edges, (np.bincount(spans - first) / len(days)).tolist()

    def _details(self) -> dict[str, Any]:
        return {
            "percentiles": list(map(vars, self.percentiles)),
            "risks": list(map(vars, self.risks)),
            "activities": JsonRows(self.table()),
        }

    def table(self) -> Columns:
        return to_columns(list(self.activities.values()), Driver)
