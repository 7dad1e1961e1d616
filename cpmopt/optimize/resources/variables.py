"""The starts of a levelling problem as CP-SAT variables, tied by the links."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from cpmopt.cpm.clock import clock
from cpmopt.cpm.passes import backward
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.time import Instant, Position
from cpmopt.optimize.calendars.lookup_model import LookupModel
from cpmopt.optimize.resources.problem import LevellingProblem
from cpmopt.solvers.program import Array
from cpmopt.solvers.sat import new_model

# Days of time off after the horizon, in which a finish may still lie.
OVERHANG = 7


class Range(NamedTuple):
    """The values that a start can have."""

    first: int
    last: int


class ResourceAxis(NamedTuple):
    """Activities that can hold a resource at once, and the axis on which they meet."""

    members: list[int]
    time: Callable[[float], float]  # from the skylines' axis


class Variables(ABC):
    """An activity starts at `origin + unit * variable`, as a position on its own calendar.

    Unless it `has_every_start` that a best plan may need, a model proves nothing.
    """

    sat: Any
    starts: list[Any]
    ranges: list[Range]
    has_every_start = True

    def __init__(self, problem: LevellingProblem, horizon: Instant, unit: int, origin: int) -> None:
        self.problem = problem
        self.horizon = horizon
        self.unit = unit
        self.origin = origin
        self.lengths = [round(minutes / unit) for minutes in problem.scheme.durations]

    def value_at(self, place: Position) -> float:
        return (place - self.origin) / self.unit

    def place_at(self, value: float) -> Position:
        return self.origin + self.unit * round(value)

    @abstractmethod
    def finish(self, index: int) -> Any:
        """An activity's finish, in units of the project's calendar from its start."""

    @abstractmethod
    def axes(self, users: Iterable[int]) -> Iterable[ResourceAxis]:
        """The axes on each of which a resource with these users must keep its limit."""

    @abstractmethod
    def interval(self, index: int, axis: ResourceAxis) -> Any:
        """The time for which an activity holds its resources."""

    def last_date(self) -> Any:
        """A term that puts the earlier of two dates first, where they are one working day."""
        return 0


class OneCalendar(Variables):
    """A start is a whole number of steps from the project's start."""

    def __init__(self, problem: LevellingProblem, horizon: Instant) -> None:
        axis = problem.instance.axis
        origin = round(clock(problem.project.calendar).position(problem.project.start))
        parts = problem.parts
        super().__init__(problem, horizon, axis.unit // parts, origin)

        early = problem.scheme.early
        late = backward(problem.scheme.placement, early, horizon)
        self.ranges = [
            Range(ceil(self._steps(first)), floor(self._steps(last)))
            for first, last in zip(early[::2], late[::2], strict=True)
        ]
        self.sat = sat = new_model()
        self.starts = [sat.new_int_var(first, max(first, last), "") for first, last in self.ranges]

        network = problem.instance.problem
        ends = []
        for start, cost_curve in zip(self.starts, network.cost_curves, strict=True):
            ends += [start, start + round(cost_curve.low * parts)]
        for arc in network.arcs:
            sat.add(ends[arc.head] >= ends[arc.tail] + round(arc.lag * parts))

    def _steps(self, instant: Instant) -> float:
        return self.value_at(clock(self.problem.project.calendar).position(instant))

    def finish(self, index: int) -> Any:
        return self.starts[index] + self.lengths[index]

    def axes(self, users: Iterable[int]) -> Iterable[ResourceAxis]:
        last = self._steps(self.horizon)
        return [ResourceAxis(list(users), lambda at: min(last, max(0, self.value_at(at))))]

    def interval(self, index: int, axis: ResourceAxis) -> Any:
        return self.sat.new_fixed_size_interval_var(self.starts[index], self.lengths[index], "")


class MultiCalendar(Variables):
    """A start is a position in minutes, in a lookup model."""

    def __init__(
        self,
        problem: LevellingProblem,
        horizon: Instant,
        lookups: LookupModel,
        *,
        every_start: bool,
    ) -> None:
        super().__init__(problem, horizon, unit=1, origin=0)
        self.has_every_start = every_start
        self._lookups = lookups
        self.sat = lookups.sat

        starts = [lookups.ends[2 * index] for index in range(problem.scheme.count)]
        self.starts = [start.position for start in starts]
        self.ranges = [Range(start.positions[0], start.positions[-1]) for start in starts]

    def finish(self, index: int) -> Any:
        return self._lookups.finish_minutes(index)

    def axes(self, users: Iterable[int]) -> Iterator[ResourceAxis]:
        """One axis for each set of calendars that ever works together, which counts that time."""
        by_calendar: dict[Calendar, list[int]] = defaultdict(list)
        for index in users:
            by_calendar[self.problem.scheme.clocks[index].calendar].append(index)

        cuts = self._shift_changes(by_calendar)
        at_work = [_at_work(by_calendar, begin, end) for begin, end in pairwise(cuts)]
        for together in filter(None, dict.fromkeys(at_work)):
            spells = np.where([each == together for each in at_work], np.diff(cuts), 0)
            minutes = np.cumsum([0, *spells])
            members = [index for calendar in together for index in by_calendar[calendar]]
            yield ResourceAxis(members, partial(_interpolated, cuts, minutes))

    def _shift_changes(self, calendars: Iterable[Calendar]) -> list[int]:
        """The instants at which a shift of some calendar begins or ends."""
        days = range(self.problem.project.start // DAY, int(self.horizon // DAY) + OVERHANG + 1)
        instants = set()
        for calendar in calendars:
            for day in days:
                for begin, end in clock(calendar).shifts(day):
                    instants |= {day * DAY + begin, day * DAY + end}
        return sorted(instants)

    def interval(self, index: int, axis: ResourceAxis) -> Any:
        begin = self._lookups.ends[2 * index].lookup(axis.time)
        end = self._lookups.ends[2 * index + 1].lookup(axis.time)
        size = self.sat.new_int_var(0, round(axis.time(self.horizon)) + DAY, "")
        return self.sat.new_interval_var(begin, size, end, "")

    def last_date(self) -> Any:
        """The minute of the finish, weighted to outdo all starts. Friday then beats Saturday."""
        start = self.problem.project.start
        last = self.sat.new_int_var(0, ceil(self.horizon - start) + OVERHANG * DAY, "")
        for index in range(len(self.starts)):
            self.sat.add(last >= self._lookups.ends[2 * index + 1].lookup(lambda at: at - start))
        return last * sum(each.last - each.first + 1 for each in self.ranges)


def _at_work(calendars: Iterable[Calendar], begin: Instant, end: Instant) -> tuple[Calendar, ...]:
    """The calendars that have working time between two instants."""
    return tuple(
        each for each in calendars if clock(each).position(end) > clock(each).position(begin)
    )


def _interpolated(instants: Sequence[int], minutes: Array, instant: Instant) -> float:
    return float(np.interp(instant, instants, minutes))
