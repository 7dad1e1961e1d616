"""The exact model on real calendars: CP-SAT, with each calendar as a lookup.

Every end gets the list of instants at which some choice of durations could put it, and a
variable that picks one. Links and durations are then looked up in those lists.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from math import inf
from typing import Any

from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.problem.cost_curves import ModeList, has_gaps
from cpmopt.optimize.problem.network import Indirect
from cpmopt.solvers.program import Outcome
from cpmopt.solvers.sat import new_model, one_of, solve_sat, total
from cpmopt.support.time_budget import TimeBudget

MOST_ENTRIES = 400_000


class TooLargeError(Exception):
    pass


class _End:
    def __init__(self, sat: Any, instants: set[float], position: Callable[[float], float]) -> None:
        self.sat, self.instants = sat, sorted(instants)
        self.positions = [round(position(instant)) for instant in self.instants]
        self.first_at = dict(zip(self.positions[::-1], self.instants[::-1], strict=True))
        self.position = one_of(sat, self.positions)

    @cached_property
    def choice(self) -> Any:
        choice = self.sat.new_int_var(0, len(self.instants) - 1, "")
        self.sat.add_element(choice, self.positions, self.position)
        return choice

    @cached_property
    def instant(self) -> Any:
        return self.lookup(lambda instant: instant)

    def lookup(self, function: Callable[[float], float]) -> Any:
        values = [round(function(instant)) for instant in self.instants]
        value = one_of(self.sat, values)
        self.sat.add_element(self.choice, values, value)
        return value


class LookupModel:
    """With `movable`, an activity may also start at any later step of its own calendar."""

    def __init__(
        self, multi_calendar: MultiCalendarProblem, deadline: float, *, movable: bool = False
    ) -> None:
        self.movable = movable
        self.multi_calendar, self.placement, self.sat = (
            multi_calendar,
            multi_calendar.base,
            new_model(),
        )
        self.limits, self.last = multi_calendar.limits(deadline), multi_calendar.last_time(deadline)
        self.ends: dict[int, _End] = {}
        self.durations: dict[int, Any] = {}
        self.choices: dict[int, list[int]] = {}  # in minutes
        self._entries = 0.0
        self.possible = self._build()

    def _spend(self, entries: float) -> None:
        self._entries += entries
        if self._entries > MOST_ENTRIES:
            raise TooLargeError

    def _build(self) -> bool:
        placement = self.placement
        floors = (
            dict.fromkeys(range(0, 2 * len(placement.durations), 2), placement.network.origin)
            | placement.floors
        )
        bounds = [{floors.get(end, -inf)} for end in range(2 * len(placement.durations))]
        least = [min(each) for each in bounds]
        for index in placement.network.order:
            starts, finishes = (
                {max(at, least[end]) for at in bounds[end]} for end in (2 * index, 2 * index + 1)
            )
            if not self._add_activity(index, starts, finishes - {-inf}):
                return False
            for link in placement.network.leaving[index]:
                tail, head = self.ends[placement.network.tails[link]], placement.network.heads[link]
                waits = {self._wait(link, each) for each in self.choices[index]}
                self._spend(len(waits) * len(tail.instants))
                reached = {
                    wait.earliest(at) if wait else at for wait in waits for at in tail.instants
                }
                bounds[head] |= reached
                least[head] = max(least[head], min(reached))
        for link in range(len(placement.network.tails)):
            self._add_link(link)
        return True

    def _wait(self, link: int, minutes: int) -> Any:
        return self.placement.network.wait(self.multi_calendar.project.links[link], minutes)

    def _add_activity(self, index: int, starts: set[float], finishes: set[float]) -> bool:
        placement, cost_curve, unit = (
            self.placement,
            self.multi_calendar.cost_curves[index],
            self.multi_calendar.units[index],
        )
        own, first = placement.network.clocks[index], min(starts)
        limit = self.limits.get(2 * index + 1, inf)
        room = inf if limit == inf else (own.position(limit) - own.position(first)) // unit
        longest = min(cost_curve.high, room)
        if self.movable:
            self._spend(room)
            origin = own.position(self.multi_calendar.project.start)
            steps = range(
                int((own.position(first) - origin) // unit) + 1,
                int((own.position(limit) - origin) // unit) + 1,
            )
            starts = starts | {own.start_at(origin + step * unit) for step in steps}
        if isinstance(cost_curve, ModeList) and cost_curve.crews:  # longer than this gains nothing
            held_back = own.position(max(finishes, default=first)) - own.position(first)
            longest = min(longest, max(cost_curve.durations[-1], held_back // unit + 1))
        self._spend((longest - cost_curve.low) * (len(starts) + len(finishes)) / 20)
        offered = (
            cost_curve.durations
            if isinstance(cost_curve, ModeList) and has_gaps(cost_curve)
            else range(round(cost_curve.low), round(longest) + 1)
        )
        choices = self.choices[index] = [each * unit for each in offered if each <= longest]
        soonest, triples = min(finishes, default=-inf), set()
        for minutes in choices:
            if not minutes:
                for at in starts | finishes:
                    point, _ = placement.earliest(index, max(at, first), soonest, 0)
                    triples.add((point, 0, point))
                continue
            for start, finish in [
                *((at, soonest) for at in starts),
                *((first, at) for at in finishes),
            ]:
                start, finish = placement.earliest(index, start, finish, minutes)
                triples.add((start, minutes, finish))
        triples = {
            each
            for each in triples
            if self._in_time(2 * index, each[0]) and self._in_time(2 * index + 1, each[2])
        }
        if not triples:
            return False
        begin, end = (
            _End(self.sat, {each[side] for each in triples}, own.position) for side in (0, 2)
        )
        self.ends[2 * index], self.ends[2 * index + 1] = begin, end
        duration = self.durations[index] = one_of(self.sat, [each // unit for each in choices])
        self.sat.add(end.position == begin.position + unit * duration)
        if 0 in choices:  # a milestone's two ends are one instant, which may lie in time off
            rows = [(round(a), minutes // unit, round(b)) for a, minutes, b in triples]
            self.sat.add_allowed_assignments([begin.instant, duration, end.instant], rows)
        return True

    def _in_time(self, end: int, instant: float) -> bool:
        position, limit = self.placement.network.clocks[end // 2].position, self.limits.get(end)
        on_time = limit is None or position(instant) <= position(limit)
        return on_time and self.multi_calendar.axis.time(instant) <= self.last

    def _add_link(self, link: int) -> None:
        placement, index = self.placement, self.placement.network.tails[link] // 2
        tail, head = (
            self.ends[placement.network.tails[link]],
            self.ends[placement.network.heads[link]],
        )
        position, unit = (
            placement.network.clocks[placement.network.heads[link] // 2].position,
            self.multi_calendar.units[index],
        )
        waits = {minutes: self._wait(link, minutes) for minutes in self.choices[index]}
        for minutes, wait in (
            waits.items() if index in self.multi_calendar.with_percent_lag else [*waits.items()][:1]
        ):
            due = wait.earliest if wait else float
            gaps = {
                round(position(due(at))) - p
                for at, p in zip(tail.instants, tail.positions, strict=True)
            }
            # The least gap always holds, and within one calendar it is the only one.
            rules = [self.sat.add(head.position >= tail.position + min(gaps))]
            # Positions say everything, unless the link falls later in the same spell of time off.
            if any(
                head.first_at.get(round(position(at)), at) < at for at in map(due, tail.instants)
            ):
                rules.append(self.sat.add(head.instant >= tail.lookup(due)))
            elif len(gaps) > 1:
                rules.append(
                    self.sat.add(head.position >= tail.lookup(partial(_then, due, position)))
                )
            if index in self.multi_calendar.with_percent_lag:
                chosen = self.sat.new_bool_var("")
                self.sat.add(self.durations[index] != minutes // unit).only_enforce_if(~chosen)
                for rule in rules:
                    rule.only_enforce_if(chosen)

    def solve(
        self,
        indirect: Indirect,
        time_budget: TimeBudget,
        start: Sequence[float] | None,
        costs: bool,
    ) -> Outcome:
        multi_calendar, sat, axis = self.multi_calendar, self.sat, self.multi_calendar.axis
        tables = {
            index: {
                each // multi_calendar.units[index]: multi_calendar.cost_curves[index].cost(
                    each / multi_calendar.units[index]
                )
                * costs
                for each in choices
            }
            for index, choices in self.choices.items()
        }
        finishes = [self.ends[2 * index + 1] for index in tables]
        times = sorted(
            {round(axis.time(at) * axis.unit) for end in finishes for at in end.instants}
        )
        # CP-SAT needs whole costs. At this scale their rounding is below a billionth of the total.
        size = sum(max(map(abs, table.values())) for table in tables.values())
        size += max(abs(indirect.cost(time / axis.unit)) for time in times)
        scale = 10.0 ** min(8, 13 - len(str(int(size))))
        terms = [
            self._priced(self.durations[index], table, scale) for index, table in tables.items()
        ]
        if not indirect.free:
            finish = one_of(sat, times)
            for end in finishes:
                sat.add(finish >= end.lookup(lambda at: axis.time(at) * axis.unit))
            terms.append(
                self._priced(finish, {t: indirect.cost(t / axis.unit) for t in times}, scale)
            )
        sat.minimize(total(terms))
        for index, duration in enumerate(start or ()):
            sat.add_hint(self.durations[index], round(duration))
        wanted = [self.durations[index] for index in sorted(tables)]
        return solve_sat(sat, wanted, time_budget, scale=scale, linearization_level=2)

    def _priced(self, variable: Any, table: dict[int, float], scale: float) -> Any:
        keys, prices = list(table), [round(cost * scale) for cost in table.values()]
        slope = (prices[-1] - prices[0]) // max(1, keys[-1] - keys[0])
        if all(
            price == prices[0] + slope * (key - keys[0])
            for key, price in zip(keys, prices, strict=True)
        ):
            return prices[0] + slope * (variable - keys[0])
        flags = [self.sat.new_bool_var("") for _ in keys]
        self.sat.add_exactly_one(flags)
        self.sat.add(variable == total([key * flag for key, flag in zip(keys, flags, strict=True)]))
        return total([price * flag for price, flag in zip(prices, flags, strict=True)])


def _then(
    first: Callable[[float], float], second: Callable[[float], float], instant: float
) -> float:
    return second(first(instant))
