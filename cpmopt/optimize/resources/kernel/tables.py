"""A problem as the kernel's arrays."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from statistics import median
from typing import Any

import numpy as np

from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import Calendar
from cpmopt.model.time import Instant
from cpmopt.optimize.problem.incumbent import VALUE_NOISE
from cpmopt.optimize.resources.kernel.arrays import Goal, Links, Tables
from cpmopt.optimize.resources.kernel.ticks import Ticks
from cpmopt.optimize.resources.kernel.words import Words
from cpmopt.optimize.resources.problem import Caps, ResourceProblem
from cpmopt.solvers.program import Ints

FIRST_PENALTY = 8.0  # typical prices of a tick
BUDGET_NOISE = 1e-12  # of the budget; the kernel adds costs up in no careful way


class Encoding:
    """The `tables` of a problem, up to a horizon, and its goal under any caps."""

    def __init__(self, problem: ResourceProblem, placement: Placement, horizon: Instant) -> None:
        self.problem = problem
        self.placement = placement
        self.ticks = ticks = Ticks(problem, placement, horizon)
        self._words = Words(problem)
        self._cells = {calendar: ticks.cells(calendar) for calendar in ticks.calendars}
        self._calendars = [each.calendar for each in problem.instance.project.activities]

        # Where each function from tick to tick begins, once they are all in one array.
        self._maps: list[Ints] = []
        self._offsets: dict[Hashable, int] = {}
        self.tables = self._tables()

    def _tables(self) -> Tables:
        problem, ticks = self.problem, self.ticks
        modes = [mode for each in problem.modes.by_activity for mode in each]
        cells = _ints([-(-mode.minutes // ticks.step) for mode in modes])
        is_costless = problem.aim.is_quickest and problem.aim.budget == inf
        needs = [self._words.needs(mode) for mode in modes]

        activities = range(problem.count)
        as_point = _ints([self._placing(index, 0) for index in activities])
        as_finish = _ints([self._placing(index, 1) for index in activities])
        arriving, leaving = self._links()
        every_tick = np.arange(ticks.last + 1)
        inverses = [np.searchsorted(each, every_tick, "right") - 1 for each in self._maps]

        offsets = {calendar: at * (ticks.last + 1) for at, calendar in enumerate(self._cells)}
        calendars = self._cells.values()
        return Tables(
            activities=problem.count,
            horizon=ticks.last,
            words=len(self._words.guards),
            first_mode=_firsts(problem.modes.by_activity),
            calendar=_ints([offsets[each] for each in self._calendars]),
            last_cell=_ints([self._cells[each].number for each in self._calendars]),
            as_point=as_point,
            as_finish=as_finish,
            floors=self._floors(),
            ceilings=self._ceilings(),
            cells=cells,
            cost=np.array([0 if is_costless else mode.cost for mode in modes], float),
            load=cells * np.array(list(map(self._words.share, modes)), float),
            first_need=_firsts(needs),
            need_word=_ints([word for each in needs for word in each]),
            need=_ints([need for each in needs for need in each.values()]),
            cell_at=_joined([each.before for each in calendars]),
            start_tick=_joined([each.start_tick for each in calendars]),
            finish_tick=_joined([each.finish_tick for each in calendars]),
            maps=_joined(self._maps),
            inverses=_joined(inverses),
            arriving=arriving,
            leaving=leaving,
            guard=_ints(self._words.guards),
        )

    def _offset(self, key: Hashable, make: Callable[[], Ints]) -> int:
        if key not in self._offsets:
            self._offsets[key] = len(self._maps) * (self.ticks.last + 1)
            self._maps.append(make())
        return self._offsets[key]

    def _unchanged(self) -> int:
        return self._offset(None, lambda: np.arange(self.ticks.last + 1))

    # Activities

    def _floors(self) -> Ints:
        floors = np.tile([float(self.placement.network.origin), -inf], self.problem.count)
        for end, instant in self.placement.floors.items():
            floors[end] = instant
        return _ints(self.ticks.up(floors))

    def _ceilings(self) -> Ints:
        ceilings = np.full(2 * self.problem.count, self.ticks.last)
        for end, instant in self.placement.ceilings.items():  # time off after it is no delay
            cells = self._cells[self._calendars[end // 2]]
            ceilings[end] = cells.start_tick[cells.before[self.ticks.down(instant)]]
        return _ints(ceilings)

    def _placing(self, index: int, minutes: int) -> int:
        """Where an activity's finish goes when it is asked for in time off.

        The placement is tried once at the end of some work and once a minute after it.
        """
        calendar = self._calendars[index]
        own = self.placement.network.clocks[index]
        stop = self._a_stop(calendar)
        moves = []
        for instant in (stop, stop + 1):
            start = own.start_at(own.position(stop) - 1)
            _, finish = self.placement.earliest(index, start, instant, minutes)
            moves.append(int(np.sign(finish - instant)))
        if not any(moves):
            return self._unchanged()
        return self._offset((calendar, *moves), lambda: self._moved(calendar, *moves))

    def _a_stop(self, calendar: Calendar) -> int:
        """The end of the calendar's last shift before its longest time off in the later days."""
        own = self.ticks.clocks[calendar]
        half = len(own.begins) // 2
        gaps = np.append(own.begins[half + 1 :] - own.ends[half:-1], 0)
        return int(own.ends[half + gaps.argmax()])

    def _moved(self, calendar: Calendar, at_stop: int, in_time_off: int) -> Ints:
        """Each tick, moved back to the last work for -1, and on to the next work for 1."""
        cells = self._cells[calendar]
        ticks = np.arange(self.ticks.last + 1)
        targets = {-1: cells.finish_tick[cells.before], 0: ticks, 1: cells.start_tick[cells.before]}
        return np.where(targets[-1] == ticks, targets[at_stop], targets[in_time_off])

    # Links

    def _links(self) -> tuple[Links, Links]:
        network = self.placement.network
        rules = [self._link(number) for number in range(len(network.tails))]
        tables = _ints([table for table, _ in rules])
        shares = np.array([share for _, share in rules], float)
        tails, heads = _ints(network.tails), _ints(network.heads)

        def side(by_activity: Sequence[Sequence[int]], own: Ints, other: Ints) -> Links:
            order = _ints([link for links in by_activity for link in links])
            first = _firsts(by_activity)
            return Links(first, other[order], own[order] % 2, tables[order], shares[order])

        return side(network.arriving, heads, tails), side(network.leaving, tails, heads)

    def _link(self, number: int) -> tuple[int, float]:
        """A link's function, and the share of its predecessor's cells that it adds to that."""
        network = self.placement.network
        link = network.project.links[number]
        modes = self.problem.modes.by_activity[link.before]
        wait = network.wait(link, modes[0].minutes)
        if link.lag and link.lag.percent and len(modes) > 1:
            if not self.problem.instance.multi_calendar:
                return self._unchanged(), link.lag.percent / 100
            if link.lag.percent > 0:  # the longest wait is safe
                wait = network.wait(link, modes[-1].minutes)
        if wait is None:
            return self._unchanged(), 0

        from_start = link.from_end == "S" and modes[-1].minutes > 0
        key = wait, from_start
        return self._offset(key, lambda: self.ticks.after(wait, from_start=from_start)), 0

    # The goal

    def goal(self, caps: Caps) -> Goal:
        """The goal with the peaks at their caps, whose cost the kernel leaves out."""
        aim, ticks = self.problem.aim, self.ticks
        axis = self.problem.instance.axis
        position = ticks.clocks[axis.project.calendar].position
        first = self.placement.network.origin
        times = axis.time(first) + (position(ticks.finishes) - position(first)) / axis.unit

        paid = sum(price * caps.get(name, 0) for name, price in aim.prices.items())
        return Goal(
            capacity=self._words.capacity(ticks, caps),
            time=times * axis.days,
            time_cost=np.array(list(map(aim.indirect.cost, times.tolist())), float),
            deadline=int(ticks.down(aim.deadline)) if aim.deadline < inf else ticks.last,
            is_quickest=aim.is_quickest,
            budget=float(aim.budget + BUDGET_NOISE * abs(aim.budget) + VALUE_NOISE - paid),
            price=self.price,
            penalty=FIRST_PENALTY * (1 if aim.is_quickest else self.price),
        )

    @cached_property
    def price(self) -> float:
        """What a cell that is saved typically costs."""
        cells, costs = self.tables.cells.tolist(), self.tables.cost.tolist()
        slopes = [
            abs(costs[mode] - costs[mode + 1]) / (cells[mode + 1] - cells[mode])
            for first, stop in pairwise(self.tables.first_mode.tolist())
            for mode in range(first, stop - 1)
            if cells[mode] < cells[mode + 1] and costs[mode] != costs[mode + 1]
        ]
        return float(median(slopes)) if slopes else 1.0


def _ints(values: Any) -> Ints:
    return np.array(values, np.int64)


def _firsts(groups: Sequence[Any]) -> Ints:
    """Where each group begins when they are put in a row, and where the last ends."""
    return _ints(np.cumsum([0, *map(len, groups)]))


def _joined(arrays: Sequence[Ints]) -> Ints:
    return np.concatenate(arrays).astype(np.int32)
