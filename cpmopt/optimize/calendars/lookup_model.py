"""The exact multi-calendar model: CP-SAT, with each calendar as a lookup.

Every end gets the list of instants at which some choice of durations could put it, and a
variable that picks one. Links and durations are then looked up in those lists.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from math import fsum, inf
from typing import Any, NamedTuple

from cpmopt.cpm.network import Wait
from cpmopt.model.time import Instant, Position
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.problem.cost_curves import ModeList, has_gaps
from cpmopt.optimize.problem.network import Indirect
from cpmopt.solvers.program import Outcome
from cpmopt.solvers.sat import new_model, one_of, solve_sat, total
from cpmopt.support.time_budget import TimeBudget, Watcher

MOST_ENTRIES = 400_000
PLACINGS_IN_AN_ENTRY = 20  # trying a duration at an instant is this much cheaper than a lookup
# CP-SAT needs whole costs. With these digits their rounding is below a billionth of the total,
# which leaves out what every solution pays.
COST_DIGITS = 13
MOST_DECIMALS = 8
# A choice that alone costs this many times as much as a known solution need be priced no higher.
PROHIBITIVE = 1000


class TooLargeError(Exception):
    """The model would take too long to build."""


class _WithFixedCosts(Watcher):
    """Passes a search's values on to a watcher, with the costs that the model leaves out."""

    def __init__(self, watcher: Watcher, fixed: float) -> None:
        self._watcher = watcher
        self._fixed = fixed

    @property
    def interrupted(self) -> bool:  # type: ignore[override]
        return self._watcher.interrupted

    def improved(self, best: float, bound: float | None) -> None:
        self._watcher.improved(best + self._fixed, None if bound is None else bound + self._fixed)


class _Placing(NamedTuple):
    """Dates that an activity can have."""

    start: Instant
    minutes: int
    finish: Instant


class _End:
    """An end's variables. Those beyond its position are made only if they are used."""

    def __init__(
        self, sat: Any, instants: set[Instant], position: Callable[[Instant], Position]
    ) -> None:
        self.sat = sat
        self.instants = sorted(instants)
        self.positions = [round(position(instant)) for instant in self.instants]
        self.first_at = dict(zip(self.positions[::-1], self.instants[::-1], strict=True))
        self.position = one_of(sat, self.positions)

    @cached_property
    def choice(self) -> Any:
        """The variable that picks one of the instants."""
        choice = self.sat.new_int_var(0, len(self.instants) - 1, "")
        self.sat.add_element(choice, self.positions, self.position)
        return choice

    @cached_property
    def instant(self) -> Any:
        return self.lookup(lambda instant: instant)

    def lookup(self, function: Callable[[Instant], float]) -> Any:
        """A variable that is a function of the end's instant."""
        values = [round(function(instant)) for instant in self.instants]
        value = one_of(self.sat, values)
        self.sat.add_element(self.choice, values, value)
        return value


class LookupModel:
    """The network of a problem in CP-SAT. It is not `possible` if some activity fits nowhere.

    With `movable`, an activity may also start at any later step of its own calendar.
    """

    def __init__(
        self, problem: MultiCalendarProblem, deadline: Instant, *, movable: bool = False
    ) -> None:
        self.problem = problem
        self.network = problem.network
        self.movable = movable
        self.placement = problem.open_placement(problem.lows)
        self.limits = problem.limits(deadline)
        self.last = problem.last_time(deadline)

        self.sat = new_model()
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
        """Add the activities in order, and then the links. Says whether each has a place."""
        network = self.network
        floors = self.problem.floors()
        # For each end, the instants that something may make it wait for, and the one that it must.
        least = [floors.get(end, -inf) for end in range(2 * len(network))]
        bounds = [{instant} for instant in least]

        for index in network.order:
            start, finish = 2 * index, 2 * index + 1
            starts = {max(at, least[start]) for at in bounds[start]}
            finishes = {max(at, least[finish]) for at in bounds[finish]}
            if not self._add_activity(index, starts, finishes - {-inf}):
                return False
            for link in network.leaving[index]:
                head = network.heads[link]
                reached = self._reached(link)
                bounds[head] |= reached
                least[head] = max(least[head], min(reached))

        for link in range(len(network.tails)):
            self._add_link(link)
        return True

    def _wait(self, link: int, minutes: int) -> Wait | None:
        return self.network.wait(self.problem.project.links[link], minutes)

    def _reached(self, link: int) -> set[Instant]:
        """Every instant that a link may require of its head."""
        tail = self.network.tails[link]
        instants = self.ends[tail].instants
        waits = {self._wait(link, minutes) for minutes in self.choices[tail // 2]}
        self._spend(len(waits) * len(instants))
        return {wait.earliest(at) if wait else at for wait in waits for at in instants}

    # Activities

    def _add_activity(self, index: int, starts: set[Instant], finishes: set[Instant]) -> bool:
        """Add an activity whose ends may wait for these instants. Says whether it has a place."""
        if self.movable:
            starts = starts | self._later_starts(index, min(starts))
        choices = self.choices[index] = self._choices(index, starts, finishes)
        placings = self._placings(index, starts, finishes)
        if not placings:
            return False

        sat = self.sat
        unit = self.problem.units[index]
        position = self.network.clocks[index].position
        start = self.ends[2 * index] = _End(sat, {each.start for each in placings}, position)
        finish = self.ends[2 * index + 1] = _End(sat, {each.finish for each in placings}, position)
        duration = self.durations[index] = one_of(sat, [minutes // unit for minutes in choices])
        sat.add(finish.position == start.position + unit * duration)

        if 0 in choices:  # a milestone's two ends are one instant, which may lie in time off
            rows = [(round(p.start), p.minutes // unit, round(p.finish)) for p in placings]
            sat.add_allowed_assignments([start.instant, duration, finish.instant], rows)
        return True

    def _room(self, index: int, first: Instant) -> float:
        """The whole units between an activity's first start and the limit on its finish."""
        limit = self.limits.get(2 * index + 1, inf)
        if limit == inf:
            return inf
        position = self.network.clocks[index].position
        return (position(limit) - position(first)) // self.problem.units[index]

    def _later_starts(self, index: int, first: Instant) -> set[Instant]:
        """Each step of an activity's calendar after its first start, up to its limit."""
        self._spend(self._room(index, first))
        own = self.network.clocks[index]
        unit = self.problem.units[index]
        origin = own.position(self.problem.project.start)
        first_step = int((own.position(first) - origin) // unit)
        last_step = int((own.position(self.limits[2 * index + 1]) - origin) // unit)
        return {own.start_at(origin + step * unit) for step in range(first_step + 1, last_step + 1)}

    def _choices(self, index: int, starts: set[Instant], finishes: set[Instant]) -> list[int]:
        """The durations that are worth trying, in minutes."""
        cost_curve = self.problem.cost_curves[index]
        unit = self.problem.units[index]
        first = min(starts)

        longest = min(cost_curve.high, self._room(index, first))
        if isinstance(cost_curve, ModeList) and cost_curve.crews:  # longer than this gains nothing
            position = self.network.clocks[index].position
            held_back = position(max(finishes, default=first)) - position(first)
            longest = min(longest, max(cost_curve.durations[-1], held_back // unit + 1))
        placings = (longest - cost_curve.low) * (len(starts) + len(finishes))
        self._spend(placings / PLACINGS_IN_AN_ENTRY)

        offered: Sequence[int]
        if isinstance(cost_curve, ModeList) and has_gaps(cost_curve):
            offered = cost_curve.durations
        else:
            offered = range(round(cost_curve.low), round(longest) + 1)
        return [duration * unit for duration in offered if duration <= longest]

    def _placings(self, index: int, starts: set[Instant], finishes: set[Instant]) -> set[_Placing]:
        """An activity's dates that are on time, for each duration and instant to wait for."""
        first = min(starts)
        soonest = min(finishes, default=-inf)
        of_work = [(at, soonest) for at in starts] + [(first, at) for at in finishes]
        of_milestone = [(max(at, first), soonest) for at in starts | finishes]

        earliest = self.placement.earliest
        found = set()  # of bare tuples, which are quicker to make
        for minutes in self.choices[index]:
            for start, finish in of_work if minutes else of_milestone:
                start, finish = earliest(index, start, finish, minutes)
                found.add((start, minutes, finish))

        return {
            _Placing(start, minutes, finish)
            for start, minutes, finish in found
            if self._is_on_time(2 * index, start) and self._is_on_time(2 * index + 1, finish)
        }

    def _is_on_time(self, end: int, instant: Instant) -> bool:
        position = self.network.clocks[end // 2].position
        limit = self.limits.get(end)
        if limit is not None and position(instant) > position(limit):
            return False
        return self.problem.axis.time(instant) <= self.last

    # Links

    def _add_link(self, link: int) -> None:
        """Add a link's rules: once, or for a percentage lag under each duration of its tail."""
        index = self.network.tails[link] // 2
        if index not in self.problem.with_percent_lag:
            self._add_wait(link, self.choices[index][0])
            return

        unit = self.problem.units[index]
        for minutes in self.choices[index]:
            rules = self._add_wait(link, minutes)
            chosen = self.sat.new_bool_var("")
            self.sat.add(self.durations[index] != minutes // unit).only_enforce_if(~chosen)
            for rule in rules:
                rule.only_enforce_if(chosen)

    def _add_wait(self, link: int, minutes: int) -> list[Any]:
        """Add and return the rules of a link behind a predecessor of this duration."""
        network = self.network
        tail, head = self.ends[network.tails[link]], self.ends[network.heads[link]]
        position = network.clocks[network.heads[link] // 2].position
        wait = self._wait(link, minutes)
        due: Callable[[Instant], Instant] = wait.earliest if wait else float

        # The least gap always holds, and within one calendar it is the only one.
        pairs = zip(tail.instants, tail.positions, strict=True)
        gaps = {round(position(due(instant))) - own for instant, own in pairs}
        rules = [self.sat.add(head.position >= tail.position + min(gaps))]

        # Positions say everything, unless the link falls later in the same spell of time off.
        dues = map(due, tail.instants) if self._waits_in_time_off(network.heads[link]) else ()
        if any(head.first_at.get(round(position(at)), at) < at for at in dues):
            rules.append(self.sat.add(head.instant >= tail.lookup(due)))
        elif len(gaps) > 1:
            rules.append(self.sat.add(head.position >= tail.lookup(lambda at: position(due(at)))))
        return rules

    def _waits_in_time_off(self, end: int) -> bool:
        """P6 ends resource dependent work with its last shift, whatever a link asks after that."""
        return not (end % 2 and end // 2 in self.problem.project.own_calendars)

    # The objective

    def solve(
        self,
        indirect: Indirect,
        time_budget: TimeBudget,
        start: Sequence[float] | None,
        *,
        costs: bool,
        known_value: float = inf,
    ) -> Outcome:
        """Find the cheapest durations. Without `costs`, only the indirect cost counts."""
        tables = {index: self._cost_table(index, costs) for index in self.choices}
        finish_table = self._finish_table(indirect)

        # Neither fixed nor prohibitive costs may use up the digits that tell solutions apart.
        fixed = fsum(min(table.values()) for table in (*tables.values(), finish_table))
        most = PROHIBITIVE * max(1, known_value - fixed)
        tables = {index: _above_least(table, most) for index, table in tables.items()}
        finish_table = _above_least(finish_table, most)
        size = sum(max(map(abs, table.values())) for table in tables.values())
        size += max(map(abs, finish_table.values()))
        scale = 10.0 ** min(MOST_DECIMALS, COST_DIGITS - len(str(int(size))))

        terms = [self._priced(self.durations[i], table, scale) for i, table in tables.items()]
        if not indirect.free:
            finish = one_of(self.sat, list(finish_table))
            for index in self.choices:
                self.sat.add(finish >= self.finish_minutes(index))
            terms.append(self._priced(finish, finish_table, scale))
        self.sat.minimize(total(terms))

        for index, duration in enumerate(start or ()):
            self.sat.add_hint(self.durations[index], round(duration))
        wanted = [self.durations[index] for index in sorted(tables)]
        share = time_budget.part(1)
        share.watcher = _WithFixedCosts(time_budget.watcher, fixed)
        outcome = solve_sat(self.sat, wanted, share, scale=scale, linearization_level=2)
        return replace(outcome, objective=outcome.objective + fixed, bound=outcome.bound + fixed)

    def finish_minutes(self, index: int) -> Any:
        """A variable for an activity's finish, in the project's working minutes from its start."""
        return self.ends[2 * index + 1].lookup(self._project_minutes)

    def _project_minutes(self, instant: Instant) -> float:
        axis = self.problem.axis
        return axis.time(instant) * axis.unit

    def _cost_table(self, index: int, costs: bool) -> dict[int, float]:
        """An activity's cost by its duration."""
        unit = self.problem.units[index]
        cost = self.problem.cost_curves[index].cost
        return {each // unit: cost(each / unit) if costs else 0 for each in self.choices[index]}

    def _finish_table(self, indirect: Indirect) -> dict[int, float]:
        """The indirect cost by the minute at which the project can finish."""
        instants = (at for index in self.choices for at in self.ends[2 * index + 1].instants)
        finishes = sorted({round(self._project_minutes(at)) for at in instants})
        return {each: indirect.cost(each / self.problem.axis.unit) for each in finishes}

    def _priced(self, variable: Any, table: dict[int, float], scale: float) -> Any:
        """The cost of a variable's value: a line where the table is one, or else a flag a row."""
        keys = list(table)
        prices = [round(cost * scale) for cost in table.values()]
        slope = (prices[-1] - prices[0]) // max(1, keys[-1] - keys[0])
        if prices == [prices[0] + slope * (key - keys[0]) for key in keys]:
            return prices[0] + slope * (variable - keys[0])

        flags = [self.sat.new_bool_var("") for _ in keys]
        self.sat.add_exactly_one(flags)
        self.sat.add(variable == total([key * flag for key, flag in zip(keys, flags, strict=True)]))
        return total([price * flag for price, flag in zip(prices, flags, strict=True)])


def _above_least(table: dict[int, float], most: float) -> dict[int, float]:
    """What each row of a table costs more than the cheapest, up to `most`."""
    least = min(table.values())
    return {key: min(most, cost - least) for key, cost in table.items()}
