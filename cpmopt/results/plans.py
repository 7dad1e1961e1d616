"""The results of the optimisers."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from cpmopt.model.project import Limit, Project
from cpmopt.results.base import Columns, JsonRows, Result, records, to_columns
from cpmopt.results.schedule import Schedule, Times
from cpmopt.results.usage import Fit

# "optimal" is proven. "feasible" is a valid plan without proof, and "timeout" is no plan.
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "timeout"]

_LEAST_SCALE = 1e-9  # so that an objective and a bound of 0 have a gap of 0


def unproven_share(unproven: float, extra: float) -> float:
    """How much of an extra cost a bound leaves unproven, from 0 to 1."""
    return unproven / max(extra, unproven) if unproven > 0 else 0.0


def relative_gap(objective: float, bound: float | None) -> float | None:
    """How far the bound is from the objective, as a fraction of the larger."""
    if bound is None:
        return None
    return abs(objective - bound) / max(abs(objective), abs(bound), _LEAST_SCALE)


@dataclass(frozen=True)
class Change:
    """How a plan differs from the file in one activity."""

    id: str
    name: str | None
    duration_before: float | None
    duration: float
    crew_before: float | None
    crew: float | None
    extra_cost: float | None
    delay: float = 0  # working days from the early start to the planned one
    waits_for: str | None = None  # in a plan that keeps limits
    option: int | None = None  # the number of the one chosen
    overtime: float = 0  # man-days that the crew cannot do in normal hours


@dataclass(frozen=True)
class Obstacle:
    """An activity on the chain that prevents a shorter plan, at its earliest."""

    id: str
    name: str | None
    duration: float
    finish: float
    limit: str


@dataclass(frozen=True, kw_only=True)
class Plan(Schedule):
    """A schedule that an optimiser chose. Without a plan, `reason` says why.

    Public are those of a `Schedule`, and `status`, `objective`, `bound`, `gap` (a fraction),
    `extra_gap`, `costs`, `changes`, `fit`, `next_day_cost`, `peak`, `labour_peak`,
    `shortest_duration`, `normal_duration`, `normal_objective`, `normal_peak`, `reason`,
    `obstacles`, `overtime`, `idle_work`, `float_used`, `unlimited_objective`, `unlimited_duration`,
    `binding_limits`, `confidence`, `on_time` and `on_time_error`. The others, such as `columns`,
    `timing`, `goal` and `model`, are internal.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    costs: Mapping[str, float] | None = None  # they add up to the objective
    reason: str | None = None
    shortest_duration: float | None = None
    normal_duration: float | None = None  # of the file's own plan
    normal_objective: float | None = None
    next_day_cost: float | None = None
    peak: Mapping[str, float] | None = None
    labour_peak: float | None = None  # the most people on site at one time
    normal_peak: Mapping[str, float] | None = None
    overtime: float | None = None  # man-days, in a crash
    idle_work: float | None = None  # man-days of people who are on site without work
    float_used: float | None = None  # the total float that the activities lose, added up
    # Under limits: the best plan that was found without them, and the resources that hold it back.
    unlimited_objective: float | None = None
    unlimited_duration: float | None = None
    binding_limits: tuple[str, ...] = ()
    # With a confidence: the share that was asked for, that of fresh draws, and its 95% margin.
    confidence: float | None = None
    on_time: float | None = None
    on_time_error: float | None = None
    changes: tuple[Change, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    fit: tuple[Fit, ...] = ()  # of a plan levelled to a target

    goal: str = field(default="", repr=False)  # of levelling: limit, flatten or target
    limits: tuple[Limit, ...] = field(default=(), repr=False)
    unlevelled: Schedule | None = field(default=None, repr=False, compare=False)
    title: str = field(default="", repr=False)  # the project's name
    times_before: Times | None = field(default=None, repr=False, compare=False)
    model: Callable[[], bytes] | None = field(default=None, repr=False, compare=False)  # as MPS

    FIGURES = (
        "status objective bound gap extra_gap reason shortest_duration normal_duration "
        "normal_objective next_day_cost costs peak labour_peak normal_peak overtime "
        f"idle_work float_used unlimited_objective unlimited_duration {Schedule.FIGURES} "
        "confidence on_time on_time_error"
    )

    @property
    def extra_gap(self) -> float | None:
        """The share of a crash's extra cost that is not proven. For other plans it is `gap`."""
        if self.command != "crash" or self.objective is None or self.bound is None:
            return self.gap
        return unproven_share(self.objective - self.bound, (self.costs or {}).get("crashing", 0))

    def _details(self) -> dict[str, Any]:
        return {
            "binding_limits": self.binding_limits,
            "changes": JsonRows(to_columns(self.changes, Change)),
            "fit": list(map(vars, self.fit)),
            "obstacles": records(to_columns(self.obstacles, Obstacle)),
            **super()._details(),
        }


@dataclass(frozen=True)
class Choice:
    """An activity's duration and crew from one point of a curve onwards."""

    id: str
    duration: float
    crew: float | None
    option: int | None = None


@dataclass(frozen=True)
class Point:
    """One deadline of a curve. `slope` and `changes` compare it with the point before."""

    deadline: float
    date: datetime | None
    value: float | None
    indirect: float | None
    total: float | None
    status: Status
    gap: float | None
    slope: float | None
    changes: tuple[Choice, ...]
    extra_gap: float | None = None  # of the cost above that of the cheapest durations
    free: bool = False  # it costs no more than the point before, thanks to a weekend or a holiday


class Quantity(NamedTuple):
    """What an objective is an amount of."""

    title: str  # of a curve's values
    measure: str  # a batch compares only scenarios that share it
    is_money: bool = True
    chooses_crews: bool = False


COST = Quantity("Direct cost", "cost")
MAN_COUNT = Quantity("Man count", "man count", is_money=False, chooses_crews=True)
SUPERVISION_COST = Quantity("Supervision cost", "supervision cost", chooses_crews=True)


@dataclass(frozen=True, kw_only=True)
class Curve(Result):
    """The best value for each deadline, longest first, and the point with the least total.

    Public are `minimised`, `status`, `reason`, `points`, `best`, `normal_duration` and
    `shortest_duration`; the best point's `objective`, `duration` and `finish_date`; and what every
    result has. The others, such as `project`, are internal.
    """

    minimised: str  # cost, crew or supervision
    status: Status
    points: tuple[Point, ...] = ()
    best: Point | None = None
    reason: str | None = None
    shortest_duration: float | None = None
    normal_duration: float | None = None
    project: Project = field(repr=False, compare=False)
    quantity: Quantity = field(default=COST, repr=False, compare=False)

    FIGURES = (
        "minimised status reason objective duration finish_date shortest_duration normal_duration"
    )

    @property
    def objective(self) -> float | None:
        return self.best.total if self.best else None

    @property
    def duration(self) -> float | None:
        return self.best.deadline if self.best else None

    @property
    def finish_date(self) -> datetime | None:
        return self.best.date if self.best else None

    def _details(self) -> dict[str, Any]:
        points = [
            vars(point) | {"changes": list(map(vars, point.changes))} for point in self.points
        ]
        return {"best": self.best and asdict(self.best), "points": points}

    def table(self) -> Columns:
        changes = [
            ";".join(f"{choice.id}:{choice.duration:g}" for choice in point.changes)
            for point in self.points
        ]
        return {**to_columns(self.points, Point), "changes": changes}
