"""A project's links, arranged for the passes.

A link joins two ends. End 2i is the start of activity i, and end 2i + 1 is its finish.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd

from cpmopt.cpm.clock import Clock, clock
from cpmopt.cpm.order import outgoing, topological
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.project import Constraints, Link, Project
from cpmopt.support.errors import refuse
from cpmopt.support.memo import Memo
from cpmopt.support.wording import listed

FAR = 10**12  # minutes; beyond any date


@dataclass(frozen=True)
class Wait:
    """The time between the two ends of a link."""

    clock: Clock
    minutes: float
    to_finish: bool

    def earliest(self, instant: float) -> float:
        """The earliest instant for the successor's end, given the predecessor's."""
        position = self.clock.position(instant) + self.minutes
        if self.minutes < 0 and not self.to_finish:
            return self.clock.start_at(position)
        return self.clock.finish_at(position)


class Network:
    """The links of a project whose activities take the given durations."""

    def __init__(self, project: Project, durations: Sequence[float] | None = None) -> None:
        activities, links = project.activities, project.links
        self.project, self.native = project, project.rules.rules == "cpmopt"
        self.durations = own_durations(project) if durations is None else durations
        self.clocks = Memo(clock).of([activity.calendar for activity in activities])
        self.order = topological(len(activities), links)
        self.leaving = outgoing(len(activities), links)
        self.tails = [2 * link[0] + (link[2][0] == "F") for link in links]
        self.heads = [2 * link[1] + (link[2][1] == "F") for link in links]
        self._shared = Memo[tuple[Calendar, float, bool], Wait](
            lambda key: Wait(clock(key[0]), *key[1:])
        )
        self.waits = [
            self.wait(k, self.durations[k[0]]) if k[3] or k[2] == "SF" else None for k in links
        ]
        self.origin = max(
            project.start, project.start if project.data_date is None else project.data_date
        )
        self.floors: dict[int, float] = {}  # by end
        self.ceilings: dict[int, float] = {}
        self.forced: dict[int, tuple[int, float]] = {}  # by activity: an end and its last date
        self.fixed: set[int] = set()  # activities whose late dates are mandatory too
        if project.rules.rules == "msproject":
            self.floors = {2 * k.after: -FAR for k in links if k.type == "SF"}
        for index, dates in [(i, a.constraints) for i, a in enumerate(activities) if a.constraints]:
            self._constrain(index, dates)

    def _constrain(self, index: int, dates: Constraints) -> None:
        start, own = 2 * index, self.clocks[index]
        if dates.start_after is not None:
            after = (
                own.as_start(dates.start_after)
                if self.durations[index] or not dates.start_after % DAY
                else dates.start_after
            )
            self.floors[start] = (
                after
                if dates.forced == "start" and self.project.data_date is None
                else max(self.origin, after)
            )
        if dates.finish_after is not None:
            self.floors[start + 1] = dates.finish_after
        for end, instant in enumerate((dates.start_by, dates.finish_by), start):
            if instant is not None:
                self.ceilings[end] = instant
        end = start + (dates.forced == "finish")
        if dates.forced and end in self.ceilings:
            self.forced[index] = end, self.ceilings.pop(end) if dates.manual else self.ceilings[end]
            if end in self.floors and not dates.manual:
                self.fixed.add(index)

    @cached_property
    def step(self) -> int:
        """The file's finest step of time, or 0 on one calendar. P6 and Project use none."""
        calendars = self.project.calendars()
        if len(calendars) == 1 or not self.native:
            return 0
        lags = {wait.minutes for wait in self.waits if wait}
        days = (calendar.day_minutes for calendar in calendars)
        return gcd(*map(round, {*self.durations, *lags, *days}))

    def begun_by(self, own: Clock, limit: float, early: float) -> float:
        """The last position at which work on a calendar can begin by a limit.

        A limit on Saturday needs a start on Friday: a step before the weekend, or at the
        `early` position if that is later.
        """
        position = own.position(limit)
        if own.start_at(position) <= limit:
            return position
        return max(position - self.step, early) if early < position else position

    def latest(self, link: int, limit: float, early: Sequence[float]) -> float:
        """The latest instant for a link's tail, given the limit on its head."""
        wait = self.waits[link]
        if wait is None:
            return limit
        own, minutes = wait.clock, wait.minutes
        if minutes >= 0 or wait.to_finish:
            return own.start_at(own.position(limit) - minutes)
        first = own.position(early[self.tails[link]]) + minutes
        return own.start_at(self.begun_by(own, limit, first) - minutes)

    def wait(self, link: Link, duration: float) -> Wait | None:
        before, _, kind, lag = link
        minutes = lag.after(duration) if lag else 0
        if lag and minutes:
            return self._shared[lag.calendar, minutes, kind[1] == "F" and self.native]
        # A start on Monday morning lets the successor finish on Friday evening.
        return (
            self._shared[self.clocks[before].calendar, 0, True]
            if kind == "SF" and self.native
            else None
        )


def own_durations(project: Project) -> list[float]:
    """The file's durations, which must all be known."""
    known: list[float] = [a.duration for a in project.activities if a.duration is not None]
    if len(known) < len(project.activities):
        unknown = [a for a in project.activities if a.duration is None]
        refuse([
            f"{project.where} {listed([a.line for a in unknown])}: work is given without a "
            f"duration or a crew for {listed([a.id for a in unknown])}. Add one of them, or let "
            "`cpmopt crew` choose both."
        ])  # fmt: skip
    return known
