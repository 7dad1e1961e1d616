"""A project: activities, the links between them, and the terms of the contract.

Durations and lags are working minutes, and dates are instants. Activities and links are named
tuples because a million of them must be cheap to build.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import floor
from typing import NamedTuple

from cpmopt.model.calendar import Calendar

LINK_TYPES = ("FS", "SS", "FF", "SF")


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
    """Dates imposed on an activity. The first two move early dates; the others, late dates."""

    start_after: int | None = None
    finish_after: int | None = None
    start_by: int | None = None
    finish_by: int | None = None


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
    summaries: Sequence[Summary] = ()
    extras: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the user's own columns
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
