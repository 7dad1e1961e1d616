"""A project's links as arrays. Nothing here depends on the durations.

A link joins two ends. End 2i is the start of activity i, and end 2i + 1 is its finish.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from cpmopt.cpm.clock import Clock, clock
from cpmopt.cpm.order import outgoing, topological
from cpmopt.model.calendar import ELAPSED, Calendar
from cpmopt.model.project import Link, Project
from cpmopt.model.time import Instant, Minutes
from cpmopt.support.memo import Memo

# An instant for every end.
Ends = list[Instant]


class Delay(NamedTuple):
    """Elapsed time by which work is held back, from when it could begin on its calendar."""

    clock: Clock
    minutes: int

    def after(self, instant: Instant) -> Instant:
        return self.clock.as_start(instant) + self.minutes


@dataclass(frozen=True)
class Wait:
    """The time between the two ends of a link."""

    clock: Clock
    minutes: Minutes
    to_finish: bool
    delay: Delay | None = None  # of the successor, which follows the lag

    def earliest(self, instant: Instant) -> Instant:
        """The earliest instant for the successor's end, given the predecessor's."""
        position = self.clock.position(instant) + self.minutes
        if self.minutes < 0 and not self.to_finish:
            instant = self.clock.start_at(position)
        else:
            instant = self.clock.finish_at(position)
        return self.delay.after(instant) if self.delay else instant


class Network:
    """Activities and links by number. One network serves any number of sets of durations."""

    def __init__(self, project: Project) -> None:
        activities, links = project.activities, project.links
        self.project = project
        self.rules = project.rules
        self.habits = project.rules.habits
        self.origin = project.origin_of_work
        self.clocks = Memo(clock).of([activity.calendar for activity in activities])
        self.order = topological(len(activities), links)
        self.leaving = outgoing(len(activities), links)
        self.constrained = [index for index, each in enumerate(activities) if each.constraints]
        self.delays = {
            index: Delay(self.clocks[index], dates.delay)
            for index in self.constrained
            if (dates := activities[index].constraints) and dates.delay
        }
        # P6 takes a link's date to an activity's own calendar before that of its resources.
        self.own_clocks = {index: clock(each) for index, each in project.own_calendars.items()}

        # Links are unpacked, and not asked for their ends, which is twice as quick.
        self.tails = [2 * before + (kind[0] == "F") for before, _, kind, _ in links]
        self.heads = [2 * after + (kind[1] == "F") for _, after, kind, _ in links]

        self._waits = Memo[tuple[Calendar, Minutes, bool], Wait](_wait)
        timed = [at for at, (_, _, kind, lag) in enumerate(links) if lag or kind == "SF"]
        self.percent_links = [at for at in timed if (lag := links[at].lag) and lag.percent]
        # A percentage lag has its wait only in a placement, where the durations are known.
        self.fixed_waits: list[Wait | None] = [None] * len(links)
        if waiting := self.delays.keys() | self.own_clocks.keys():
            timed += [at for at, link in enumerate(links) if not waiting.isdisjoint(link[:2])]
        for at in timed:
            self.fixed_waits[at] = self.wait(links[at], 0)

    def __len__(self) -> int:
        return len(self.clocks)

    @cached_property
    def arriving(self) -> list[list[int]]:
        """For each activity, the numbers of the links into it."""
        arriving: list[list[int]] = [[] for _ in self.clocks]
        for link, head in enumerate(self.heads):
            arriving[head // 2].append(link)
        return arriving

    def wait(self, link: Link, duration: Minutes) -> Wait | None:
        """A link's wait behind a predecessor of this duration. None where it has none."""
        wait = self._lag_wait(link, duration)
        delay = self.delays.get(link.after)
        if link.after in self.own_clocks and link.to_end == "S":
            delay = Delay(self.own_clocks[link.after], 0)
        if delay or link.before in self.own_clocks:
            return replace(wait or self._waits[ELAPSED, 0, False], delay=delay)
        return wait

    def _lag_wait(self, link: Link, duration: Minutes) -> Wait | None:
        if link.lag and (minutes := link.lag.after(duration)):
            ends_work = link.to_end == "F" and self.habits.finishes_in_time_off
            return self._waits[link.lag.calendar, minutes, ends_work]
        # A start on Monday morning lets the successor finish on Friday evening.
        if link.type == "SF" and self.habits.finishes_in_time_off:
            return self._waits[self.clocks[link.before].calendar, 0, True]
        return None


def _wait(key: tuple[Calendar, Minutes, bool]) -> Wait:
    calendar, minutes, to_finish = key
    return Wait(clock(calendar), minutes, to_finish)
