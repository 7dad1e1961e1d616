"""The modes and the starts as CP-SAT variables, tied by the links."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from cpmopt.cpm.clock import clock
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.model.time import Instant, Position
from cpmopt.optimize.calendars.lookup_model import LookupModel
from cpmopt.optimize.problem.whole_numbers import NEARLY_WHOLE
from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.timetable import Draft, Timetable
from cpmopt.solvers.program import Array
from cpmopt.solvers.sat import new_model, one_of, total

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

    starts: list[Any]
    ranges: list[Range]
    has_every_start = True

    def __init__(self, sat: Any, bounds: Bounds, horizon: Instant, unit: int, origin: int) -> None:
        self.sat = sat
        self.bounds = bounds
        self.problem = problem = bounds.problem
        self.horizon = horizon
        self.unit = unit
        self.origin = origin

        axis = problem.instance.axis
        self.per_day = problem.instance.project.calendar.day_minutes / unit
        self.last = max(0, floor(axis.time(horizon) * axis.unit / unit + NEARLY_WHOLE))

        by_activity = problem.modes.by_activity
        self.lengths = [[mode.minutes // unit for mode in modes] for modes in by_activity]
        self.picks: dict[int, list[Any]] = {}  # a flag for each mode, where there is a choice
        for index, modes in enumerate(by_activity):
            if len(modes) > 1:
                self.picks[index] = [sat.new_bool_var("") for _ in modes]
                sat.add_exactly_one(self.picks[index])

    def by_mode(self, index: int, values: Sequence[int]) -> Any:
        """A number or a variable that has the value of an activity's mode."""
        if len(set(values)) == 1:
            return values[0]
        variable = one_of(self.sat, values)
        pairs = list(zip(values, self.picks[index], strict=True))
        for value, pick in pairs:
            self.sat.add(variable == value).only_enforce_if(pick)
        # This follows from the others, but only so does the linear relaxation see it.
        self.sat.add(variable == total([value * pick for value, pick in pairs]))
        return variable

    @cached_property
    def finish(self) -> Any:
        """The project's finish, in units of its calendar from its start."""
        unit = self.problem.instance.axis.unit
        least = ceil(self.bounds.least_finish * unit / self.unit - NEARLY_WHOLE)
        finish = self.sat.new_int_var(min(least, self.last), self.last, "")
        for index in range(self.problem.count):
            self.sat.add(finish >= self.finish_of(index))
        return finish

    # Solutions

    def value_at(self, place: Position) -> float:
        return (place - self.origin) / self.unit

    @property
    def wanted(self) -> list[Any]:
        return [*self.starts, *(pick for picks in self.picks.values() for pick in picks)]

    def values_of(self, timetable: Timetable) -> list[float]:
        """The values that a timetable gives the wanted variables."""
        scheme, choices = timetable.staffing.scheme, timetable.staffing.choices
        places = (scheme.place_of(index, timetable.ends) for index in range(scheme.count))
        values = list(map(self.value_at, places))
        for index, picks in self.picks.items():
            values += [float(at == choices[index]) for at in range(len(picks))]
        return values

    def draft(self, values: Sequence[float]) -> Draft:
        rest = iter(values)
        clocks = self.problem.network.clocks
        starts = [own.finish_at(self.origin + self.unit * round(next(rest))) for own in clocks]
        choices = [0] * len(starts)
        for index, picks in self.picks.items():
            choices[index] = [next(rest) for _ in picks].index(1)
        return Draft(tuple(choices), starts)

    @abstractmethod
    def finish_of(self, index: int) -> Any:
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

    def __init__(self, bounds: Bounds, horizon: Instant) -> None:
        problem = bounds.problem
        project = problem.instance.project
        self._clock = clock(project.calendar)
        origin = round(self._clock.position(project.start))
        super().__init__(new_model(), bounds, horizon, problem.step, origin)

        sat = self.sat
        self.ranges = [
            Range(ceil(self._steps(first)), floor(self._steps(last)))
            for first, last in zip(bounds.early[::2], bounds.late(horizon)[::2], strict=True)
        ]
        self.starts = [sat.new_int_var(first, max(first, last), "") for first, last in self.ranges]
        self._intervals = list(map(self._add_interval, range(problem.count)))
        self._add_rules()

    def _add_interval(self, index: int) -> Any:
        start = self.starts[index]
        length = self.by_mode(index, self.lengths[index])
        if isinstance(length, int):
            return self.sat.new_fixed_size_interval_var(start, length, "")
        return self.sat.new_interval_var(start, length, self.sat.new_int_var(0, self.last, ""), "")

    def _add_rules(self) -> None:
        """Add the links, the date constraints and the horizon."""
        sat, network = self.sat, self.problem.instance.problem
        parts = network.unit // self.unit
        ends = [end for each in self._intervals for end in (each.start_expr(), each.end_expr())]
        for arc in network.arcs:
            modes = self.problem.modes.by_activity[arc.tail // 2]
            lags = [round(network.lag(arc, mode.duration) * parts) for mode in modes]
            sat.add(ends[arc.head] >= ends[arc.tail] + self.by_mode(arc.tail // 2, lags))

        for end, time in network.earliest.items():
            sat.add(ends[end] >= ceil(time * parts - NEARLY_WHOLE))
        for end, time in network.latest.items():
            sat.add(ends[end] <= floor(time * parts + NEARLY_WHOLE))
        for finish in ends[1::2]:
            sat.add(finish <= self.last)

    def _steps(self, instant: Instant) -> float:
        return self.value_at(self._clock.position(instant))

    def finish_of(self, index: int) -> Any:
        return self._intervals[index].end_expr()

    def axes(self, users: Iterable[int]) -> Iterable[ResourceAxis]:
        last = self._steps(self.horizon)
        return [ResourceAxis(list(users), lambda at: min(last, max(0, self.value_at(at))))]

    def interval(self, index: int, axis: ResourceAxis) -> Any:
        return self._intervals[index]


class MultiCalendar(Variables):
    """A start is a position in minutes, in a lookup model."""

    def __init__(
        self,
        bounds: Bounds,
        horizon: Instant,
        lookups: LookupModel,
        *,
        every_start: bool,
    ) -> None:
        super().__init__(lookups.sat, bounds, horizon, unit=1, origin=0)
        self.has_every_start = every_start
        self._lookups = lookups

        starts = [lookups.ends[2 * index] for index in range(self.problem.count)]
        self.starts = [start.position for start in starts]
        self.ranges = [Range(start.positions[0], start.positions[-1]) for start in starts]
        for index, modes in enumerate(self.problem.modes.by_activity):
            durations = [mode.duration for mode in modes]
            self.sat.add(lookups.durations[index] == self.by_mode(index, durations))

    def finish_of(self, index: int) -> Any:
        return self._lookups.finish_minutes(index)

    def axes(self, users: Iterable[int]) -> Iterator[ResourceAxis]:
        """One axis for each set of calendars that ever works together, which counts that time."""
        by_calendar: dict[Calendar, list[int]] = defaultdict(list)
        for index in users:
            by_calendar[self.problem.network.clocks[index].calendar].append(index)

        cuts = self._shift_changes(by_calendar)
        at_work = [_at_work(by_calendar, begin, end) for begin, end in pairwise(cuts)]
        for together in filter(None, dict.fromkeys(at_work)):
            spells = np.where([each == together for each in at_work], np.diff(cuts), 0)
            minutes = np.cumsum([0, *spells])
            members = [index for calendar in together for index in by_calendar[calendar]]
            yield ResourceAxis(members, partial(_interpolated, cuts, minutes))

    def _shift_changes(self, calendars: Iterable[Calendar]) -> list[int]:
        """The instants at which a shift of some calendar begins or ends."""
        start = self.problem.instance.project.start
        days = range(start // DAY, int(self.horizon // DAY) + OVERHANG + 1)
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
        """The minute of the finish, by which Friday beats Saturday."""
        start = self.problem.instance.project.start
        last = self.sat.new_int_var(0, ceil(self.horizon - start) + OVERHANG * DAY, "")
        for index in range(len(self.starts)):
            self.sat.add(last >= self._lookups.ends[2 * index + 1].lookup(lambda at: at - start))
        return last


def _at_work(calendars: Iterable[Calendar], begin: Instant, end: Instant) -> tuple[Calendar, ...]:
    """The calendars that have working time between two instants."""
    return tuple(
        each for each in calendars if clock(each).position(end) > clock(each).position(begin)
    )


def _interpolated(instants: Sequence[int], minutes: Array, instant: Instant) -> float:
    return float(np.interp(instant, instants, minutes))
