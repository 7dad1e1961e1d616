"""A project: activities, the links between them, and the terms of the contract.

Durations and lags are working minutes, and dates are instants. Activities and links are named
tuples because a million of them must be cheap to build.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import product
from math import floor
from operator import attrgetter
from typing import Any, NamedTuple

from cpmopt.model.calendar import ELAPSED, Calendar, to_datetime
from cpmopt.model.paperwork import Paperwork
from cpmopt.model.rules import Rules
from cpmopt.model.time import Instant, Minutes
from cpmopt.model.uncertainty import Uncertainty
from cpmopt.support.tolerances import ROUNDING

_CONSTRAINTS = attrgetter("constraints")

LINK_TYPES = ("FS", "SS", "FF", "SF")
START_MILESTONE, FINISH_MILESTONE = "start milestone", "finish milestone"
LEVEL_OF_EFFORT = "level of effort"
WBS_SUMMARY = "wbs summary"  # in a file: a level of effort that spans its summary
POINT = "point"  # in a network: no work, but a place through which links pass


class Lag(NamedTuple):
    """The working time that a link waits, which is negative for a lead."""

    minutes: int
    calendar: Calendar
    percent: float = 0  # of the predecessor's duration

    def after(self, duration: Minutes) -> Minutes:
        """The lag's length behind a predecessor of this duration."""
        if not self.percent:
            return self.minutes
        share = self.percent * duration / 100
        return floor(share + ROUNDING) if isinstance(duration, int) else share


class Link(NamedTuple):
    """One end of `after` comes no earlier than one end of `before`, plus the lag."""

    before: int
    after: int
    type: str = "FS"
    lag: Lag | None = None

    @property
    def from_end(self) -> str:
        """The end of `before` from which it counts: "S" or "F"."""
        return self.type[0]

    @property
    def to_end(self) -> str:
        """The end of `after` that it holds: "S" or "F"."""
        return self.type[1]

    @property
    def tail(self) -> int:
        """The number of its first end: 2i is the start of activity i, and 2i + 1 its finish."""
        return 2 * self.before + (self.from_end == "F")

    @property
    def head(self) -> int:
        """The number of the end that it holds."""
        return 2 * self.after + (self.to_end == "F")

    @property
    def is_plain(self) -> bool:
        """Whether it is finish to start without a lag, as a bare id in a list is."""
        return self.type == "FS" and self.lag is None


class SummaryLink(NamedTuple):
    """A link between two large summaries, which stands for one between each pair of members."""

    before: str  # the summaries' ids
    after: str
    befores: tuple[int, ...]  # the activities that it joins
    afters: tuple[int, ...]
    type: str
    lag: Lag | None

    def between(self, befores: Iterable[int], afters: Iterable[int]) -> Iterator[Link]:
        """Its links between some of those activities."""
        return (Link(*pair, self.type, self.lag) for pair in product(befores, afters))


class Constraints(NamedTuple):
    """Dates imposed on an activity. "After" moves early dates, and "by" late dates."""

    start_after: int | None = None
    finish_after: int | None = None
    start_by: int | None = None
    finish_by: int | None = None
    forced: str | None = None  # "start" or "finish": that end's "by" date overrides the links
    late: bool = False  # as late as possible
    manual: bool = False  # placed by hand, and so with float although it is forced
    delay: int = 0  # elapsed minutes by which MS Project's levelling holds back its start
    expected_finish: int | None = None  # from which P6 has derived its remaining duration

    @property
    def dates(self) -> tuple[int | None, ...]:
        return self.start_after, self.finish_after, self.start_by, self.finish_by

    @property
    def overrides_links(self) -> bool:
        """Whether it may put the activity elsewhere than at the earliest that its links allow."""
        return bool(self.forced) or self.late or self.manual


class Option(NamedTuple):
    """One way of doing an activity. Either all of a row's options have a crew, or none has.

    So it is with their resources. Those of the option in use are in the estimate too.
    """

    duration: int
    cost: float
    number: int = 0  # as in the names of its columns
    crew: float | None = None
    resources: tuple[tuple[str, float], ...] | None = None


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
    option: int | None = None  # the number of the one in use, where the duration does not tell
    stays_near: bool | None = None  # whether a new crew must leave it near its planned duration


class Progress(NamedTuple):
    """What has happened to an activity. Its own duration and estimate stay as they were planned."""

    actual_start: int
    actual_finish: int | None
    remaining: int  # the duration of the work that is left
    estimate: Estimate  # of that work
    resume: int | None = None  # when it may go on


class Activity(NamedTuple):
    """A piece of work, or a milestone, as it was planned."""

    id: str
    name: str
    duration: int | None  # None where only the work is known
    calendar: Calendar
    estimate: Estimate = Estimate()
    constraints: Constraints | None = None
    events: tuple[str, str] | None = None  # in an arrow diagram
    line: int = 0  # in its file
    key: str = ""  # survives renumbering: MS Project's UID, P6's activity code, or else the id
    kind: str | None = None  # START_MILESTONE, FINISH_MILESTONE or LEVEL_OF_EFFORT
    progress: Progress | None = None

    @property
    def to_do(self) -> "Activity":
        """The activity with the duration and the estimate of the work that is left."""
        if self.progress is None:
            return self
        return self._replace(duration=self.progress.remaining, estimate=self.progress.estimate)

    def actual(self, end: str) -> int | None:
        """When its start ("S") or its finish ("F") happened, if it has."""
        if self.progress is None:
            return None
        return self.progress.actual_finish if end == "F" else self.progress.actual_start

    @property
    def finished(self) -> bool:
        return self.progress is not None and self.progress.actual_finish is not None

    @property
    def label(self) -> str:
        """The id, with the name where that says more."""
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

    deadline: Instant | None = None
    overhead: float = 0
    contract_finish: Instant | None = None
    late_penalty: float = 0
    early_bonus: float = 0
    supervision_rate: float | None = None
    peak_costs: tuple[tuple[str, float], ...] = ()  # by resource, for each unit of its peak
    # By term, a bare date as it was typed. Its instant may be days before, when work ends.
    typed_dates: tuple[tuple[str, date], ...] = ()

    def day_of(self, term: str) -> date:
        """The date to print for "deadline" or "contract_finish", which must be stated."""
        return dict(self.typed_dates).get(term) or to_datetime(getattr(self, term) - 1).date()

    def faults(self) -> Iterator[str]:
        """What keeps these terms from being priced."""
        if (self.late_penalty or self.early_bonus) and self.contract_finish is None:
            yield (
                "A late penalty or an early bonus needs the day from which it counts. "
                "Give --contract-finish N or DATE."
            )


class Limit(NamedTuple):
    """The most units of a resource between two instants, which may be infinite."""

    resource: str
    units: float
    first: Instant
    last: Instant


class Origin(NamedTuple):
    """The program's file from which a project came."""

    program: str
    data: bytes
    key: str  # of the project within the file
    saved: Mapping[str, tuple[str, ...]]  # by id: early start and finish, late start and finish
    doubts: Mapping[str, str] = {}  # by id: what cpmopt only approximates of the activity
    former_ids: Mapping[str, str] = {}  # by id: that in the file from which this one was written


class StatedOutline(NamedTuple):
    """A table with summaries, by row, before their links and dates were passed on to the work."""

    keys: Sequence[str]
    ids: Sequence[str]
    parents: Sequence[int | None]
    links: Sequence[Link]  # between rows
    constraints: Sequence[Constraints | None]
    manual: Set[int]  # the summaries through which no link or date passes
    work: Sequence[int]  # the row of each activity
    inherited: Sequence[Constraints | None]  # by activity: its dates with those of its summaries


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
    rules: Rules = field(default_factory=Rules)
    data_date: int | None = None  # no remaining work is done before it
    status_date: int | None = None  # stands for the data date in checks, and holds no work
    origin: Origin | None = None
    saved_ends: Mapping[int, SavedEnds] = field(default_factory=dict)  # by activity
    is_as_saved: bool = True  # neither edited by a scenario nor moved by --start
    agreement: Agreement | None = None  # of the project as it was read
    baselines: Mapping[int, int] = field(default_factory=dict)  # finishes, by activity
    baseline_starts: Mapping[int, int] = field(default_factory=dict)
    # By activity, where it works on its resources' calendar: its own, which measures its float.
    own_calendars: Mapping[int, Calendar] = field(default_factory=dict)
    summary_efforts: frozenset[int] = frozenset()  # the levels of effort that span their summary
    inherited_links: frozenset[Link] = frozenset()  # which a predecessor has from its summary
    limits: Sequence[Limit] = ()
    file_limits: Sequence[Limit] = ()  # a program's maximum units, which bind only when asked
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    seed: int = 0  # of simulations and searches
    threads: int | None = None  # of searches
    paperwork: Paperwork = field(default_factory=Paperwork)
    latest_finish: Instant | None = None  # from which the start was found
    summaries: Sequence[Summary] = ()
    summary_links: Sequence[SummaryLink] = ()
    outline: StatedOutline | None = None
    junctions: int = 0  # how many of the last activities only carry those; see cpm/junctions.py
    extras: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the user's own columns
    notation: Mapping[str, Any] = field(default_factory=dict)  # of the user's dates and numbers
    unit: str = "day"  # in which the file gives its durations
    where: str = "row"  # what stands before an activity's line number in a message
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Project {self.name!r}: {self.work_count} activities>"

    @property
    def work_count(self) -> int:
        """How many activities the file has."""
        return len(self.activities) - self.junctions

    @property
    def currency(self) -> str:
        return self.paperwork.currency or ""

    @property
    def shown_data_date(self) -> int | None:
        """The instant that a chart marks: the data date, or else the status date."""
        return self.status_date if self.data_date is None else self.data_date

    @property
    def has_own_keys(self) -> bool:
        """Whether its ids are only the numbers of rows, so that its keys are other than those."""
        return self.origin is not None and not self.origin.program.startswith("P6")

    @property
    def origin_of_work(self) -> int:
        """The instant before which no remaining work is done."""
        return self.start if self.data_date is None else max(self.start, self.data_date)

    @cached_property
    def to_do(self) -> Sequence[Activity]:
        """The activities with the durations and the estimates of the work that is left."""
        if any(map(attrgetter("progress"), self.activities)):
            return [activity.to_do for activity in self.activities]
        return self.activities

    def with_to_do(self, to_do: Sequence[Activity]) -> "Project":
        """The project in which these stand for `to_do`. What was planned for started work stays."""
        activities = list(to_do)
        for index, planned in enumerate(self.activities):
            if planned.progress:
                progress = planned.progress._replace(estimate=to_do[index].estimate)
                activities[index] = planned._replace(
                    constraints=to_do[index].constraints, progress=progress
                )
        return replace(self, activities=activities)

    def every_link(self) -> Iterator[Link]:
        """The links between activities, with those that a summary's link stands for."""
        yield from self.links
        if self.junctions:  # their links already carry those of the summaries
            return
        for stated in self.summary_links:
            yield from stated.between(stated.befores, stated.afters)

    def place(self, index: int) -> str:
        """Where an activity is in its file, for a message: "row 7 (A)"."""
        activity = self.activities[index]
        return f"{self.where} {activity.line} ({activity.id})"

    def calendars(self) -> list[Calendar]:
        """Every calendar in use, the project's first."""
        found = {self.calendar: None}
        found.update(dict.fromkeys(activity.calendar for activity in self.activities))
        found.update(dict.fromkeys(link.lag.calendar for link in self.links if link.lag))
        found.update(dict.fromkeys(each.lag.calendar for each in self.summary_links if each.lag))
        found.update(dict.fromkeys(self.own_calendars.values()))
        if any(each.delay for each in filter(None, map(_CONSTRAINTS, self.activities))):
            found[ELAPSED] = None
        return list(found)

    def float_calendar(self, index: int) -> Calendar:
        """The calendar on which an activity's float is measured."""
        return self.own_calendars.get(index) or self.activities[index].calendar
