"""The order in which a plan's work takes each limited resource.

Each unit is followed from one holder to the next. Work may then be delayed in any way that keeps
those handovers, and no limit breaks.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.profiles import Load
from cpmopt.model.calendar import Calendar
from cpmopt.model.time import Instant
from cpmopt.optimize.resources.skyline import SLACK, Skyline
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.results.schedule import Times


@dataclass
class Handovers:
    """Which activity passes units to which, and the dates by which some must give theirs up."""

    pairs: set[tuple[int, int]] = field(default_factory=set)
    sharing: set[tuple[int, int]] = field(default_factory=set)  # the second starts in between
    finish_by: dict[int, Instant] = field(default_factory=dict)

    def end_by(self, index: int, instant: Instant) -> None:
        self.finish_by[index] = min(instant, self.finish_by.get(index, inf))


@dataclass(eq=False)
class _Holder:
    """An activity; or, without an `index`, a time in which a limit is below its most."""

    index: int | None
    start: Instant
    finish: Instant
    need: float
    owed: float = 0  # the part of its need that it shares with work on another calendar


class _Event(NamedTuple):
    instant: Instant
    is_start: bool
    holder: _Holder


def handovers(timetable: Timetable, times: Times) -> Handovers:
    """The handovers at these dates. A resource whose peak has a price is limited to that peak."""
    problem, staffing = timetable.problem, timetable.staffing
    names = dict.fromkeys((*problem.limited, *problem.aim.prices))
    found = Handovers()
    if not names:
        return found

    load = Load(staffing.site, times)
    peaks = timetable.priced_peaks
    limits = [problem.dated_capacity(name, peaks.get(name, inf)) for name in names]

    activities = problem.instance.project.activities
    predecessors: dict[int | None, list[int]] = defaultdict(list)
    for link in problem.instance.project.links:
        if link.type == "FS":
            predecessors[link.after].append(link.before)

    for calendars in _working_together(load):
        for units, limit in zip(staffing.units, limits, strict=False):
            holders = [
                _Holder(index, times.start[index], times.finish[index], need)
                for index, need in enumerate(units)
                if need and activities[index].calendar in calendars
            ]
            most = min(limit.most, sum(holder.need for holder in holders))
            _Pool(most, predecessors, found).follow([*_dips(limit, most), *holders])
    return found


def _working_together(load: Load) -> list[set[Calendar]]:
    """The largest sets of calendars that ever work at once. Only those compete for a resource."""
    patterns = np.unique(np.array(list(load.working.values())), axis=1).T
    sets = [
        {calendar for calendar, works in zip(load.working, pattern, strict=True) if works}
        for pattern in patterns
    ]
    return [each for each in sets if not any(each < other for other in sets)]


def _dips(limit: Skyline, most: float) -> Iterator[_Holder]:
    for begin, end, units in limit.steps():
        if units < most:
            yield _Holder(None, begin, end, most - units)


class _Pool:
    """One resource's units, as they are taken and given back."""

    def __init__(
        self, units: float, predecessors: Mapping[int | None, list[int]], found: Handovers
    ) -> None:
        self._predecessors = predecessors
        self._found = found
        # By the activity that held them last, the longest idle first. None stands for no activity.
        self._idle: dict[int | None, float] = {None: units} if units else {}
        self._at_work: dict[_Holder, None] = {}  # an ordered set

    def follow(self, holders: Sequence[_Holder]) -> None:
        events = [_Event(holder.start, True, holder) for holder in holders]
        events += [_Event(holder.finish, False, holder) for holder in holders]
        for event in sorted(events, key=lambda each: (each.instant, each.is_start)):
            if event.is_start:
                self._take(event.holder)
            else:
                self._give_back(event.holder)

    def _take(self, holder: _Holder) -> None:
        """Take units, first from those to whom a handover adds no new rule."""
        self._at_work[holder] = None
        preferred = [*self._predecessors.get(holder.index, ()), None]

        wanted = holder.need
        while wanted > SLACK and self._idle:
            giver = next(each for each in chain(preferred, self._idle) if each in self._idle)
            taken = min(wanted, self._idle[giver])
            wanted -= taken
            self._idle[giver] -= taken
            if self._idle[giver] <= SLACK:
                del self._idle[giver]
            self._record(giver, holder)

        if wanted > SLACK:
            # It fits only into the others' time off. That is no order, so all stay where they are.
            holder.owed = wanted
            for other in self._at_work:
                if other.index is not None:
                    self._found.end_by(other.index, other.finish)
                    if holder.index is not None and other.start < holder.start:
                        self._found.sharing.add((other.index, holder.index))

    def _record(self, giver: int | None, holder: _Holder) -> None:
        if giver is None:
            return
        if holder.index is None:
            self._found.end_by(giver, holder.start)
        else:
            self._found.pairs.add((giver, holder.index))

    def _give_back(self, holder: _Holder) -> None:
        """Free a holder's units, except those that work which shared them still needs."""
        del self._at_work[holder]
        units = holder.need - holder.owed
        for other in self._at_work:
            repaid = min(units, other.owed)
            other.owed -= repaid
            units -= repaid
        if units > SLACK:
            self._idle[holder.index] = self._idle.get(holder.index, 0) + units
