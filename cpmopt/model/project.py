"""A project: activities, the links between them, and the terms of the contract.

Durations and lags are working minutes, and dates are instants. Activities and links are named
tuples because a million of them must be cheap to build.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import floor
from typing import Any, NamedTuple

from cpmopt.model.calendar import Calendar

LINK_TYPES = ("FS", "SS", "FF", "SF")
START_MILESTONE, FINISH_MILESTONE = "start milestone", "finish milestone"
LEVEL_OF_EFFORT = "level of effort"


class Lag(NamedTuple):
    minutes: int
    calendar: Calendar
    percent: float = 0  # of the predecessor's duration

    def after(self, duration: float) -> float:
        """The lag's length behind a predecessor of this duration."""
        if not self.percent:
            return self.minutes
        share = self.percent * duration / 100
        return floor(share + 1e-9) if isinstance(duration, int) else share


class Link(NamedTuple):
    """One end of `after` comes no earlier than one end of `before`, plus the lag."""

    before: int
    after: int
    type: str = "FS"
    lag: Lag | None = None


class Constraints(NamedTuple):
    """Dates imposed on an activity. "After" moves early dates, and "by" late dates."""

    start_after: int | None = None
    finish_after: int | None = None
    start_by: int | None = None
    finish_by: int | None = None
    forced: str | None = None  # "start" or "finish": that end's "by" date overrides the links
    late: bool = False  # as late as possible
    manual: bool = False  # placed by hand, and so with float although it is forced

    @property
    def dates(self) -> tuple[int | None, ...]:
        return self.start_after, self.finish_after, self.start_by, self.finish_by


class Progress(NamedTuple):
    """An activity with progress has its remaining duration as its duration."""

    actual_start: int
    actual_finish: int | None
    planned: int  # the whole duration, as the file gave it
    resume: int | None = None  # when the remaining work may go on


class Option(NamedTuple):
    """One way of doing an activity."""

    duration: int
    cost: float


class Estimate(NamedTuple):
    """What the estimator knows of an activity's cost and crew. Rates are for one day."""

    crash_duration: int | None = None
    max_duration: int | None = None
    normal_cost: float | None = None
    crash_cost: float | None = None
    cost_slope: float | None = None
    cost_curvature: float | None = None
    running_cost: float | None = None
    window_cost: float | None = None
    work: float | None = None  # man-days
    crew: float | None = None
    min_crew: float | None = None
    max_crew: float | None = None
    supervision_rate: float | None = None
    trade: str | None = None
    resources: tuple[tuple[str, float], ...] | None = None
    options: tuple[Option, ...] | None = None


class Activity(NamedTuple):
    id: str
    name: str
    duration: int | None  # None where only the work is known
    calendar: Calendar
    estimate: Estimate = Estimate()
    constraints: Constraints | None = None
    events: tuple[str, str] | None = None  # in an arrow diagram
    line: int = 0
    kind: str | None = None
    progress: Progress | None = None

    @property
    def finished(self) -> bool:
        return self.progress is not None and self.progress.actual_finish is not None

    @property
    def label(self) -> str:
        return f"{self.id} ({self.name})" if self.name and self.name != self.id else self.id


class Summary(NamedTuple):
    """A heading of the outline. It spans its members and is no work itself."""

    id: str
    name: str
    parent: str | None
    members: tuple[int, ...]  # every activity beneath it, at any depth


@dataclass(frozen=True)
class Contract:
    """The project's own terms. Dates are instants, and money is for one working day."""

    deadline: float | None = None
    overhead: float = 0
    contract_finish: float | None = None
    late_penalty: float = 0
    early_bonus: float = 0
    supervision_rate: float | None = None


@dataclass(frozen=True)
class Rules:
    """The points on which scheduling programs differ. docs/exchange.md explains each."""

    rules: str = "cpmopt"  # the program whose ways are followed in all else
    out_of_sequence: str = "retained"
    start_lag: str = "actual"
    total_float: str = "start"
    open_ends: str = "float"
    as_late: str = "free"


RULE_CHOICES = {
    "rules": ("cpmopt", "p6", "msproject"),
    "out_of_sequence": ("retained", "override", "actual"),
    "start_lag": ("actual", "early"),
    "total_float": ("start", "finish", "least"),
    "open_ends": ("float", "critical"),
    "as_late": ("free", "total"),
}
PROGRAM_RULES = {
    "cpmopt": Rules(),
    "p6": Rules("p6", start_lag="early", total_float="finish"),
    "msproject": Rules("msproject", total_float="least", as_late="total"),
}


class Limit(NamedTuple):
    """The most units of a resource between two instants, which may be infinite."""

    resource: str
    units: float
    first: float
    last: float


class Origin(NamedTuple):
    """The program's file from which a project came."""

    program: str
    data: bytes
    key: str  # of the project within the file
    saved: Mapping[str, tuple[str, ...]]  # by id: early start and finish, late start and finish


class SavedEnds(NamedTuple):
    """The start and the finish that a table gave an activity."""

    start: int
    finish: int | None


class Agreement(NamedTuple):
    """How many activities have saved dates, and how many of them the schedule puts elsewhere."""

    compared: int
    differing: int


@dataclass(frozen=True, repr=False)
class Project:
    """A project as `cpmopt.read` returns it. Only `name` and `notices` are public."""

    name: str
    activities: Sequence[Activity]
    links: Sequence[Link]
    calendar: Calendar
    start: int
    dated: bool  # without a start date, `start` is a nominal Monday
    contract: Contract = Contract()
    rules: Rules = Rules()
    data_date: int | None = None  # no remaining work is done before it
    origin: Origin | None = None
    saved_ends: Mapping[int, SavedEnds] = field(default_factory=dict)  # by activity
    is_as_saved: bool = True  # neither edited by a scenario nor moved by --start
    agreement: Agreement | None = None  # of the project as it was read
    baselines: Mapping[int, int] = field(default_factory=dict)  # finishes, by activity
    limits: Sequence[Limit] = ()
    summaries: Sequence[Summary] = ()
    extras: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the user's own columns
    notation: Mapping[str, Any] = field(
        default_factory=dict
    )  # how the user writes dates and numbers
    unit: str = "day"  # in which the file gives its durations
    where: str = "row"  # what stands before an activity's line number in a message
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Project {self.name!r}: {len(self.activities)} activities>"

    def place(self, index: int) -> str:
        activity = self.activities[index]
        return f"{self.where} {activity.line} ({activity.id})"

    def calendars(self) -> list[Calendar]:
        """Every calendar in use, the project's first."""
        found = {self.calendar: None}
        found.update(dict.fromkeys(activity.calendar for activity in self.activities))
        found.update(dict.fromkeys(link.lag.calendar for link in self.links if link.lag))
        return list(found)
