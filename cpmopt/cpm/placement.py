"""The one rule that places an activity on its calendar, forwards and backwards.

The passes, the serial scheme and the models on several calendars all place work through it.
"""

from collections.abc import Sequence
from functools import cached_property
from math import gcd, inf
from typing import NamedTuple

from cpmopt.cpm.clock import Clock
from cpmopt.cpm.network import Delay, Ends, Network, Wait
from cpmopt.cpm.progress import remaining
from cpmopt.model.calendar import DAY
from cpmopt.model.project import FINISH_MILESTONE, START_MILESTONE, Constraints, Project
from cpmopt.model.time import Instant, Minutes, Position
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed

FAR = 10**12  # minutes; beyond any date


class Forced(NamedTuple):
    """An end whose last date overrides the links."""

    end: int
    instant: Instant


class Placement:
    """A network with its durations, and the bounds that links and constraints then set."""

    def __init__(
        self, network: Network, durations: Sequence[Minutes], step: int | None = None
    ) -> None:
        """`step` is for an optimiser that moves work in steps other than the file's finest."""
        self._step = step
        self.network = network
        self.durations = durations
        self.waits = self._waits()
        self.floors: dict[int, Instant] = {}  # by end
        self.ceilings: dict[int, Instant] = {}
        self.forced: dict[int, Forced] = {}  # by activity
        self.fixed: set[int] = set()  # activities whose late dates are mandatory too
        self.manual: set[int] = set()  # those whose late dates follow MS Project's habits

        project = network.project
        # P6 ends these with their resources' work, whatever time off a link asks for after it.
        self._on_resource_calendars = project.own_calendars
        if project.rules.habits.pulls_before_start and project.data_date is None:
            self.floors = {2 * index: -FAR for index in self._pulled()}
        for index in network.constrained:
            self._constrain(index, project.activities[index].constraints or Constraints())

    @classmethod
    def of(cls, project: Project, durations: Sequence[Minutes] | None = None) -> "Placement":
        """A project without progress, with its own durations unless others are given."""
        return cls(Network(project), own_durations(project) if durations is None else durations)

    @classmethod
    def of_remaining(cls, project: Project) -> "Placement":
        """The work that is left. Work whose duration is still to be chosen takes no time."""
        rest = remaining(project)
        return cls.of(rest, [each.duration or 0 for each in rest.activities])

    def _pulled(self) -> set[int]:
        """The successors of start-to-finish links, and the work that starts from theirs."""
        links = self.network.project.links
        waiting = [link.after for link in links if link.type == "SF"]
        pulled = set(waiting)
        while waiting:
            for number in self.network.leaving[waiting.pop()]:
                link = links[number]
                if link.to_end == "S" and link.after not in pulled:
                    pulled.add(link.after)
                    waiting.append(link.after)
        return pulled

    def _waits(self) -> list[Wait | None]:
        network = self.network
        waits = network.fixed_waits.copy() if network.percent_links else network.fixed_waits
        for number in network.percent_links:
            link = network.project.links[number]
            waits[number] = network.wait(link, self.durations[link.before])
        return waits

    def _constrain(self, index: int, dates: Constraints) -> None:
        """Turn an activity's date constraints into floors and ceilings on its two ends."""
        start = 2 * index
        finish = start + 1
        if self.network.habits.dates_keep_to_work:
            dates = self._within_work(index, dates)

        if dates.start_after is not None:
            self.floors[start] = self._start_floor(index, dates.start_after, dates.forced)
        if delay := self.network.delays.get(index):
            self.floors[start] = delay.after(max(self.network.origin, self.floors.get(start, -inf)))
        if dates.finish_after is not None:
            self.floors[finish] = dates.finish_after
        if dates.start_by is not None:
            self.ceilings[start] = dates.start_by
        if dates.finish_by is not None:
            self.ceilings[finish] = dates.finish_by

        end = finish if dates.forced == "finish" else start
        if dates.forced and end in self.ceilings:
            self._force(end, is_manual=dates.manual)

    def _force(self, end: int, *, is_manual: bool) -> None:
        """Let an end's ceiling override its links."""
        index = end // 2
        self.forced[index] = Forced(end, self.ceilings[end])
        if is_manual:  # it has float all the same
            del self.ceilings[end]
            if self.network.habits.manual_work_stays_ahead:
                self.manual.add(index)
        elif end in self.floors:
            self.fixed.add(index)

    def _within_work(self, index: int, dates: Constraints) -> Constraints:
        """The dates, with a start moved on to the next work and a finish back to the last."""
        own = self.network.clocks[index]
        if not self.durations[index]:
            return dates
        if dates.start_by is not None:
            dates = dates._replace(start_by=round(own.as_start(dates.start_by)))
        if dates.finish_after is not None:
            dates = dates._replace(finish_after=_at_work(own, dates.finish_after))
        if dates.finish_by is not None and dates.forced == "finish":
            dates = dates._replace(finish_by=_at_work(own, dates.finish_by))
        return dates

    def _start_floor(self, index: int, floor: Instant, forced: str | None) -> Instant:
        """The earliest start that a date allows.

        A forced one may precede the project's, and in MS Project so may one without predecessors,
        or that a start-to-finish link pulls.
        """
        network = self.network
        if self.durations[index] or not floor % DAY:
            floor = network.clocks[index].as_start(floor)
        is_alone = network.habits.pulls_before_start and not network.arriving[index]
        is_pulled = self.floors.get(2 * index) == -FAR
        if (forced == "start" or is_alone or is_pulled) and network.project.data_date is None:
            return floor
        return max(network.origin, floor)

    @cached_property
    def step(self) -> int:
        """The file's finest step of time, or 0 on one calendar. P6 and Project use none."""
        if self._step is not None:
            return self._step
        return self._finest_step() if self.network.habits.keeps_whole_steps else 0

    def in_whole_steps(self) -> "Placement":
        """The same work, with late dates that it can really have under any program's rules."""
        return Placement(self.network, self.durations, self._finest_step())

    def _finest_step(self) -> int:
        calendars = self.network.project.calendars()
        if len(calendars) == 1:
            return 0
        lags = {wait.minutes for wait in self.waits if wait}
        days = {calendar.day_minutes for calendar in calendars}
        return gcd(*map(round, {*self.durations, *lags, *days}))

    # Forwards

    def required(self, link: int, ends: Ends) -> Instant:
        """The earliest instant that a link allows its head, with its tail as in `ends`."""
        wait, instant = self.waits[link], ends[self.network.tails[link]]
        return wait.earliest(instant) if wait else instant

    def bounds(self, index: int, ends: Ends) -> tuple[Instant, Instant]:
        """What an activity's start and finish must wait for, with its predecessors as in `ends`."""
        network, waits = self.network, self.waits
        start = self.floors.get(2 * index, network.origin)
        finish = self.floors.get(2 * index + 1, -inf)
        for link in network.arriving[index]:
            # As `required`, written out since the serial scheme spends its time here.
            instant, wait = ends[network.tails[link]], waits[link]
            if wait:
                instant = wait.earliest(instant)
            if network.heads[link] & 1:
                finish = max(finish, instant)
            elif instant > start:
                start = instant
        return start, finish

    def earliest(
        self, index: int, start: Instant, finish: Instant, duration: Minutes
    ) -> tuple[Instant, Instant]:
        """The earliest start and finish of an activity whose ends may not come before these."""
        if not duration:
            instant = self._milestone(index, max(start, finish))
            return instant, instant

        own = self.network.clocks[index]
        position = own.position(start)
        if finish > start:
            position = max(position, own.position(finish) - duration)
        worked = own.finish_at(position + duration)
        if finish > worked and index not in self._on_resource_calendars:
            # A link puts the finish in time off. It waits there, or in P6 and Project for morning.
            may_wait_there = self.network.habits.finishes_in_time_off
            worked = finish if may_wait_there else own.as_start(finish)
        return own.start_at(position), worked

    def _milestone(self, index: int, instant: Instant) -> Instant:
        kind, own = self.network.project.activities[index].kind, self.network.clocks[index]
        if kind is None and self.network.habits.empty_tasks_wait:
            return own.as_start(instant)
        if kind not in (START_MILESTONE, FINISH_MILESTONE):
            return instant
        if kind == START_MILESTONE or instant <= self.network.origin:
            return own.as_start(instant)
        may_stay = self.network.habits.finishes_in_time_off or own.as_finish(instant) == instant
        return instant if may_stay else own.as_start(instant)

    def capped(self, index: int, start: Instant, finish: Instant) -> tuple[Instant, Instant]:
        """The bounds of an activity whose mandatory date overrides links that would delay it."""
        own, duration, origin = (
            self.network.clocks[index],
            self.durations[index],
            self.network.origin,
        )
        end, cap = self.forced[index]
        is_finish = end % 2
        if self.network.project.data_date is not None:  # but no work is done in the past
            soonest = own.finish_at(own.position(origin) + (duration if is_finish else 0))
            cap = max(cap, soonest, origin)

        last_start = last_finish = cap
        if duration and is_finish:
            last_start = own.start_at(own.position(cap) - duration)
        elif duration:
            last_finish = own.finish_at(own.position(cap) + duration)
        return min(start, last_start), min(finish, last_finish)

    # Backwards

    def allowed(self, link: int, limit: Instant, early: Ends) -> Instant:
        """The latest instant that a link allows its tail, given the limit on its head."""
        wait = self.waits[link]
        if wait is None:
            return limit
        if wait.delay:
            limit = self._undelayed(wait.delay, limit)
        own, minutes = wait.clock, wait.minutes
        tail = self.network.tails[link]
        if minutes >= 0 or wait.to_finish:
            limit = own.start_at(own.position(limit) - minutes)
        else:
            first = own.position(early[tail]) + minutes
            limit = own.start_at(self.begun_by(own, limit, first) - minutes)

        if tail % 2 and tail // 2 in self._on_resource_calendars:
            return self.network.own_clocks[tail // 2].as_finish(limit)
        return limit

    def _undelayed(self, delay: Delay, limit: Instant) -> Instant:
        """The last instant from which a delay ends by a limit."""
        instant = limit - delay.minutes
        if self.step:
            return delay.clock.start_at(self.begun_by(delay.clock, instant, -inf))
        return instant

    def limits(
        self, index: int, ends: Ends, finish: Instant, early: Ends
    ) -> tuple[Instant, Instant]:
        """What an activity must start and finish by, with its successors as in `ends`."""
        network = self.network
        start = self.ceilings.get(2 * index, inf)
        finish = min(finish, self.ceilings.get(2 * index + 1, inf))
        for link in network.leaving[index]:
            instant = ends[network.heads[link]]
            if self.waits[link]:
                instant = self.allowed(link, instant, early)
            if not network.tails[link] & 1:
                start = min(start, instant)
            elif instant < finish:
                finish = instant
        return start, finish

    def begun_by(self, own: Clock, limit: Instant, early: Position) -> Position:
        """The last position at which work on a calendar can begin by a limit.

        A limit on Saturday needs a start on Friday: a step before the weekend, or at the
        `early` position if that is later.
        """
        position = own.position(limit)
        if own.start_at(position) <= limit or early >= position:
            return position
        return max(position - self.step, early)

    def last_finish(self, index: int, start: Instant, finish: Instant, early: Ends) -> Position:
        """The last position at which an activity can finish, if its ends may not pass these."""
        own = self.network.clocks[index]
        position = own.position(finish)
        if start < finish:
            begun = self.begun_by(own, start, own.position(early[2 * index]))
            return min(position, begun + self.durations[index])
        return position

    def latest(
        self, index: int, start: Instant, finish: Instant, early: Ends
    ) -> tuple[Instant, Instant]:
        """The latest start and finish of an activity whose ends may not pass these."""
        own, duration = self.network.clocks[index], self.durations[index]
        if self.manual and index in self.manual:  # its late dates are no sooner than its own
            start, finish = max(start, early[2 * index]), max(finish, early[2 * index + 1])
        if not duration:
            instant = self._late_milestone(index, min(start, finish), early[2 * index])
            return instant, instant

        # Most activities have no limit on their start, and are spared a call.
        position = (
            self.last_finish(index, start, finish, early)
            if start < finish
            else own.position(finish)
        )
        worked = own.finish_at(position)
        soonest = early[2 * index + 1]
        if soonest > worked and own.position(soonest) == position:  # a link holds it in time off
            worked = min(soonest, finish)
        if self.manual and index in self.manual and own.position(finish) == position:
            worked = min(finish, own.start_at(position))

        begun = own.start_at(position - duration)
        if begun > start and self.network.habits.starts_late_at_limit:
            begun = own.finish_at(position - duration)
        return begun, worked

    def _late_milestone(self, index: int, limit: Instant, early: Instant) -> Instant:
        """The last instant that `_milestone` does not move past a limit."""
        kind, own = self.network.project.activities[index].kind, self.network.clocks[index]
        if kind is None and self.network.habits.empty_tasks_wait:
            return own.as_finish(limit)
        if kind not in (START_MILESTONE, FINISH_MILESTONE):
            return limit
        if kind == FINISH_MILESTONE:
            return limit if self.network.habits.finishes_in_time_off else own.as_finish(limit)
        if own.as_start(limit) <= limit:
            return limit

        # At the end of a day it would wait for the next morning.
        begun = self.begun_by(own, limit, own.position(early))
        return own.start_at(begun) if begun < own.position(limit) else own.as_finish(limit)

    def last_hold(self, index: int, late_start: Instant, early: Ends) -> Instant:
        """How long work can be held. A task of no duration must not wait on past its late date."""
        if self.durations[index] or self._milestone(index, late_start) <= late_start:
            return late_start
        own = self.network.clocks[index]
        return own.start_at(self.begun_by(own, late_start, own.position(early[2 * index])))

    def as_late(self, index: int, start: Instant, finish: Instant) -> tuple[Instant, Instant]:
        """Where work goes that is as late as possible, if these are the dates that it may have."""
        own, duration = self.network.clocks[index], self.durations[index]
        if duration:
            return own.as_start(start), finish
        kind = self.network.project.activities[index].kind
        if kind != FINISH_MILESTONE and self.network.habits.lazy_milestones_start_work:
            return own.as_start(start), own.as_start(start)
        return start, finish


def _at_work(own: Clock, finish: int) -> int:
    """A finish that is not in time off. The very start of a shift is not."""
    return finish if own.as_start(finish) == finish else round(own.as_finish(finish))


def own_durations(project: Project) -> list[Minutes]:
    """The file's durations, which must all be known."""
    activities = project.activities
    known: list[Minutes] = [each.duration for each in activities if each.duration is not None]
    if len(known) == len(activities):
        return known
    unknown = [each for each in activities if each.duration is None]
    raise InputError(
        f"{project.where} {listed([each.line for each in unknown])}: work is given without a "
        f"duration or a crew for {listed([each.id for each in unknown])}. Add one of them, or let "
        "`cpmopt crew` choose both."
    )
