"""A project's links, arranged for the passes.

A link joins two ends. End 2i is the start of activity i, and end 2i + 1 is its finish.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd

from cpmopt.cpm.clock import Clock, Memo, clock
from cpmopt.cpm.order import outgoing, topological
from cpmopt.model.calendar import Calendar
from cpmopt.model.errors import listed, refuse
from cpmopt.model.project import Link, Project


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
        self.project = project
        self.durations = own_durations(project) if durations is None else durations
        self.clocks = Memo(clock).of([activity.calendar for activity in activities])
        self.order = topological(len(activities), links)
        self.leaving = outgoing(len(activities), links)
        self.tails = [2 * link[0] + (link[2][0] == "F") for link in links]
        self.heads = [2 * link[1] + (link[2][1] == "F") for link in links]
        self._shared = Memo[tuple[Calendar, float, bool], Wait](
            lambda key: Wait(clock(key[0]), *key[1:])
        )
        self.waits = [self._wait(k) if k[3] or k[2] == "SF" else None for k in links]
        self.constrained = [(i, a.constraints) for i, a in enumerate(activities) if a.constraints]

    @cached_property
    def step(self) -> int:
        """The file's finest step of time, which is 0 where all work shares one calendar."""
        calendars = self.project.calendars()
        if len(calendars) == 1:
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

    def _wait(self, link: Link) -> Wait | None:
        before, _, kind, lag = link
        minutes = lag.after(self.durations[before]) if lag else 0
        if lag and minutes:
            return self._shared[lag.calendar, minutes, kind[1] == "F"]
        # A start on Monday morning lets the successor finish on Friday evening.
        return self._shared[self.clocks[before].calendar, 0, True] if kind == "SF" else None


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
