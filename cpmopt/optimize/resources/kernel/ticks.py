"""The kernel's time: equal steps of the time in which any activity's calendar works."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, gcd
from typing import Any, NamedTuple, cast

import numpy as np

from cpmopt.cpm.array_clock import ArrayClock
from cpmopt.cpm.clock import Clock
from cpmopt.cpm.network import Wait
from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.time import Instant
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.solvers.program import Ints
from cpmopt.support.memo import Memo

# Beyond any of these the step is made longer than is exact, and lengths are rounded up to it.
MOST_TICKS = 60_000
MOST_MEAN_CELLS = 200  # for which an activity holds resources
MOST_ENTRIES = 8_000_000  # ticks times the kinds of lag
MARGIN = 14  # days of calendar on both sides, for leads and for time off
PARTS_OF_HOURS = (1, 5, 15, 30, 60)
MOST_DOUBLINGS = 24  # of a day


class Cells(NamedTuple):
    """One calendar's cells: the slots in which it works. Each array is as long as the ticks."""

    number: int
    before: Ints  # by tick
    start_tick: Ints  # by cell
    finish_tick: Ints  # by the number of cells that are done


class Ticks:
    """A tick is one instant as a finish and may be a later one as a start."""

    def __init__(self, problem: ResourceProblem, placement: Placement, horizon: Instant) -> None:
        project = problem.instance.project
        origin = placement.network.origin
        days = range(int(origin // DAY) - MARGIN, int(horizon // DAY) + MARGIN)
        self.clocks = Memo[Calendar, ArrayClock](lambda calendar: ArrayClock.of(calendar, days))
        self.calendars = list(dict.fromkeys(each.calendar for each in project.activities))
        self._any = ArrayClock.union(self.clocks[each] for each in self.calendars)

        first = origin if len(self.calendars) == 1 else origin // DAY * DAY
        self._zero = int(self._any.position(first))
        self._span = max(1, int(self._any.position(horizon)) - self._zero)
        self.step = self._step(problem, placement)
        self.last = -(-self._span // self.step) + 1

        positions = self._zero + self.step * np.arange(self.last + 1)
        self.starts = self._any.start_at(positions)
        self.finishes = np.maximum(self._any.finish_at(positions), first)

    def _step(self, problem: ResourceProblem, placement: Placement) -> int:
        project = problem.instance.project
        dates = np.array(
            [placement.network.origin, *placement.floors.values(), *problem.limit_dates]
        )
        marks = np.concatenate([self._any.position(dates), *self._turns()]).round() - self._zero
        marks = marks[(marks > 0) & (marks < self._span)].astype(int)
        common = gcd(*set(problem.lengths())) or project.calendar.day_minutes
        exact = gcd(common, *set(marks.tolist()))

        held = sum(
            modes[-1].minutes
            for modes in problem.modes.by_activity
            if not modes[-1].needs.keys().isdisjoint(problem.names)
        )
        most_ticks = min(MOST_TICKS, MOST_ENTRIES / len({None, *placement.waits}))
        least = max(self._span / most_ticks, held / problem.count / MOST_MEAN_CELLS)
        if exact >= least:
            return exact
        if common >= least:  # then at least the durations and the lags are exact
            return next(step for step in range(ceil(least), common + 1) if common % step == 0)
        days = (project.calendar.day_minutes * 2**power // 4 for power in range(MOST_DOUBLINGS))
        return min(step for step in (*PARTS_OF_HOURS, *days) if step >= least)

    def _turns(self) -> Iterator[Ints]:
        """The positions at which one calendar starts or stops while another works."""
        for calendar in self.calendars:
            own = self.clocks[calendar]
            begins, ends = self._any.position(own.begins), self._any.position(own.ends)
            yield np.setxor1d(begins, ends)

    def up(self, instants: Any) -> Any:
        """The first tick that is no sooner than each instant."""
        ticks = np.ceil((self._any.position(instants) - self._zero) / self.step)
        return ticks.clip(0, self.last).astype(np.int64)

    def down(self, instants: Any) -> Any:
        ticks = (self._any.position(instants) - self._zero) // self.step
        return np.clip(ticks, 0, self.last).astype(np.int64)

    def cells(self, calendar: Calendar) -> Cells:
        own = self.clocks[calendar]
        worked = own.position(self.finishes) - own.position(self.finishes[0])
        is_cell = np.diff(worked // self.step) > 0  # so that no rounding adds up
        slots = np.flatnonzero(is_cell)
        padding = np.full(self.last - len(slots), self.last)
        return Cells(
            number=len(slots),
            before=np.concatenate([[0], np.cumsum(is_cell)]),
            start_tick=np.concatenate([slots, padding, [self.last]]),
            finish_tick=np.concatenate([[0], slots + 1, padding]),
        )

    def after(self, wait: Wait, *, from_start: bool) -> Ints:
        """For each tick of a link's tail, the first of its head, by the placement's own rule."""
        delay = wait.delay and wait.delay._replace(clock=self._for_arrays(wait.delay.clock))
        on_arrays = replace(wait, clock=self._for_arrays(wait.clock), delay=delay)
        ticks: Ints = self.up(on_arrays.earliest(self.starts if from_start else self.finishes))
        return ticks

    def _for_arrays(self, own: Clock) -> Clock:
        return cast(Clock, self.clocks[own.calendar])
