"""Levelling as a constraint program."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil, floor, inf, lcm
from typing import Any, NamedTuple

import numpy as np

from cpmopt.cpm.clock import clock
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward
from cpmopt.model.calendar import DAY, Calendar
from cpmopt.optimize.calendars.lookup_model import LookupModel, TooLargeError
from cpmopt.optimize.resources.problem import LevellingProblem
from cpmopt.results.plans import Status
from cpmopt.solvers.sat import new_model, solve_sat, total
from cpmopt.support.time_budget import TimeBudget

MOST_TERMS = 20_000  # pairs of an activity and a target's day
MOST_MIXED = 150  # activities on several calendars
TIDY_WORK = 1.0  # CP-SAT's deterministic seconds for starting an optimal plan as early as can be


class Exact(NamedTuple):
    status: Status
    places: list[float] | None = None
    bound: float = -inf


def solve_exactly(
    problem: LevellingProblem, best: Ends | None, time_budget: TimeBudget, *, proven: bool
) -> Exact | None:
    """None where the model would be too large. With `proven`, only the ties are broken."""
    if not time_budget.left or (
        problem.instance.multi_calendar and problem.scheme.count > MOST_MIXED
    ):
        return None
    try:
        model = _Model(problem, best)
    except TooLargeError:
        return None
    return model.solve(best, time_budget, proven) if model.possible else Exact("infeasible")


def _scale(numbers: Sequence[float]) -> int:
    """A factor that makes some numbers whole, or nearly."""
    values = np.array([each for each in set(numbers) if each < inf])
    return next(
        (
            s
            for s in (1, 2, 4, 10, 20, 60, 100, 1000)
            if np.allclose(values * s, (values * s).round(), 0, 1e-6)
        ),
        720_720,
    )


class _Model:
    """Each activity's start is `origin + unit * variable`, as a position on its own calendar."""

    def __init__(self, problem: LevellingProblem, best: Ends | None) -> None:
        self.problem, self.scheme, self.instance = problem, problem.scheme, problem.instance
        self.placement, self.axis = problem.scheme.placement, problem.instance.axis
        self.horizon = self._horizon(best)
        self.possible, self.lookups = True, None
        if self.instance.multi_calendar:
            self.lookups = LookupModel(self.instance.multi_calendar, self.horizon, movable=True)
            self.sat, self.possible, self.unit, self.origin = (
                self.lookups.sat,
                self.lookups.possible,
                1,
                0,
            )
            if not self.possible:
                return
            ends = [self.lookups.ends[2 * index] for index in range(self.scheme.count)]
            self.starts, self.ranges = (
                [end.position for end in ends],
                [(end.positions[0], end.positions[-1]) for end in ends],
            )
        else:
            self.sat, self.unit = new_model(), self.axis.unit
            self.origin = round(clock(problem.project.calendar).position(problem.project.start))
            self._add_network()
        self.lengths = [round(minutes / self.unit) for minutes in self.placement.durations]
        self.objective, self.scale = self._add_goal()

    def _horizon(self, best: Ends | None) -> float:
        if self.problem.goal == "limit" and best:
            return min(self.scheme.deadline, self.axis.deadline_at(self.axis.time(max(best))))
        if self.scheme.deadline < inf:
            return self.scheme.deadline
        # Everything fits, one at a time, after the last date that a limit or a constraint names.
        dated = [
            at for each in self.problem.limits for at in (each.first, each.last) if abs(at) < inf
        ]
        serial = sum(self.placement.durations) + sum(
            abs(w.minutes) for w in self.placement.waits if w
        )
        return self.axis.deadline_at(
            self.axis.time(max(*self.scheme.early, *dated))
            + (7 if self.instance.multi_calendar else 1) * serial / self.axis.unit
            + 1
        )

    def _add_network(self) -> None:
        problem, time = self.instance.problem, self.axis.time
        late = backward(self.placement, self.scheme.early, self.horizon)
        self.ranges = [
            (ceil(time(a)), floor(time(b)))
            for a, b in zip(self.scheme.early[::2], late[::2], strict=True)
        ]
        self.starts = [
            self.sat.new_int_var(first, max(first, last), "") for first, last in self.ranges
        ]
        ends = [
            start + side * round(cost_curve.low)
            for start, cost_curve in zip(self.starts, problem.cost_curves, strict=True)
            for side in (0, 1)
        ]
        for tail, head, lag, _ in problem.arcs:
            self.sat.add(ends[head] >= ends[tail] + round(lag))

    def _add_goal(self) -> tuple[Any, float]:
        problem, objective, scale = self.problem, None, 1.0
        for units, skyline in zip(problem.units, problem.within(), strict=True):
            factor = _scale([*units, *skyline.free])
            needs = {i: round(each * factor) for i, each in enumerate(units) if each}
            if problem.goal == "flatten" and skyline not in problem.capacity:
                objective = self.sat.new_int_var(
                    floor(problem.floor * factor + 1e-6), sum(needs.values()), ""
                )
                self._add_resource(needs, objective, [])
                scale = factor
                continue
            free = [
                sum(needs.values()) if each == inf else floor(each * factor + 1e-6)
                for each in skyline.free[:-1]
            ]
            dips = [
                (a, b, max(free) - each)
                for (a, b), each in zip(pairwise(skyline.times), free, strict=True)
                if each < max(free)
            ]
            self._add_resource(needs, max(free), dips)
        if problem.goal == "limit":
            return self._add_finish()
        return self._add_target() if problem.target else (objective, scale)

    def _add_resource(
        self, needs: dict[int, int], capacity: Any, dips: list[tuple[float, float, int]]
    ) -> None:
        """On several calendars, there is one axis for each set of them that ever works together."""
        sat = self.sat
        for members, count in self._axes(needs):
            intervals, amounts = [], []
            for index in members:
                if self.lookups:
                    begin, end = (
                        self.lookups.ends[2 * index + side].lookup(count) for side in (0, 1)
                    )
                    intervals.append(
                        sat.new_interval_var(
                            begin, sat.new_int_var(0, round(count(self.horizon)) + DAY, ""), end, ""
                        )
                    )
                else:
                    intervals.append(
                        sat.new_fixed_size_interval_var(self.starts[index], self.lengths[index], "")
                    )
                amounts.append(needs[index])
            for first, last, lost in dips:
                begin, end = floor(count(first)), ceil(count(last))
                intervals += [sat.new_fixed_size_interval_var(begin, end - begin, "")] * (
                    end > begin
                )
                amounts += [lost] * (end > begin)
            sat.add_cumulative(intervals, amounts, capacity)

    def _axes(self, needs: dict[int, int]) -> list[tuple[list[int], Callable[[float], float]]]:
        if not self.lookups:
            last = self.axis.time(self.horizon)
            return [(list(needs), lambda at: min(last, max(0, (at - self.origin) / self.unit)))]
        users: dict[Calendar, list[int]] = defaultdict(list)
        for index in needs:
            users[self.placement.network.clocks[index].calendar].append(index)
        days = range(self.problem.project.start // DAY, int(self.horizon // DAY) + 8)
        cuts = sorted(
            {d * DAY + m for c in users for d in days for s in clock(c).shifts(d) for m in s}
        )
        at_work = [
            frozenset(c for c in users if clock(c).position(b) > clock(c).position(a))
            for a, b in pairwise(cuts)
        ]
        axes: list[tuple[list[int], Callable[[float], float]]] = []
        for together in filter(None, dict.fromkeys(at_work)):
            minutes = np.cumsum(
                [
                    0,
                    *(
                        (b - a) * (each == together)
                        for (a, b), each in zip(pairwise(cuts), at_work, strict=True)
                    ),
                ]
            )
            members = [
                index for calendar in users if calendar in together for index in users[calendar]
            ]
            axes.append((members, lambda at, minutes=minutes: float(np.interp(at, cuts, minutes))))  # type: ignore[misc]
        return axes

    def _add_finish(self) -> tuple[Any, float]:
        per_day = self.problem.project.calendar.day_minutes / self.unit
        last = floor(self.axis.time(self.horizon) * self.axis.days * per_day + 1e-6)
        finish = self.sat.new_int_var(
            min(last, ceil(self.problem.floor * per_day - 1e-6)), last, ""
        )
        for index, start in enumerate(self.starts):
            if self.lookups:
                self.sat.add(
                    finish
                    >= self.lookups.ends[2 * index + 1].lookup(
                        lambda at: self.axis.time(at) * self.axis.unit
                    )
                )
            else:
                self.sat.add(finish >= start + self.lengths[index])
        return finish, per_day

    def _add_target(self) -> tuple[Any, float]:
        problem, sat, target = self.problem, self.sat, self.problem.target
        assert target
        weighty = [index for index, amount in enumerate(problem.amounts) if amount]
        rates = {index: problem.amounts[index] / max(1, self.lengths[index]) for index in weighty}
        size = max(target.totals[-1], sum(problem.amounts)) * len(target.totals)
        # On several calendars a rate is by the minute, and is a round number by the day.
        day = (
            lcm(*(c.calendar.day_minutes for c in self.placement.network.clocks))
            if self.lookups
            else 1
        )
        scale = min(day * _scale([day * x for x in (*rates.values(), *target.totals)]), 1e15 / size)
        errors, terms = [], 0
        for instant, wanted in zip(target.instants, target.totals, strict=True):
            tidied, open_terms = -wanted, []
            for index in weighty:
                mark = floor(
                    (self.placement.network.clocks[index].position(instant) - self.origin)
                    / self.unit
                )
                (first, last), length = self.ranges[index], self.lengths[index]
                if last + length <= mark:
                    tidied += problem.amounts[index]
                elif first < mark + (not length):
                    done = self._clipped(mark + (not length) - self.starts[index], max(1, length))
                    open_terms.append(round(rates[index] * scale) * done)
            if (terms := terms + len(open_terms)) > MOST_TERMS:
                raise TooLargeError
            error, gap = (
                sat.new_int_var(0, ceil(size * scale), ""),
                total(open_terms) + round(tidied * scale),
            )
            sat.add(error >= gap)
            sat.add(error >= -gap)
            errors.append(error)
        return total(errors), scale

    def _clipped(self, elapsed: Any, length: int) -> Any:
        begun, done = self.sat.new_int_var(0, 2**31, ""), self.sat.new_int_var(0, length, "")
        self.sat.add_max_equality(begun, [elapsed, 0])
        self.sat.add_min_equality(done, [begun, length])
        return done

    def _last_minute(self) -> Any:
        """Friday and Saturday can be the same working day. The earlier date comes first."""
        if not self.lookups or self.problem.goal != "limit":
            return 0
        start = self.problem.project.start
        last = self.sat.new_int_var(0, ceil(self.horizon - start) + 7 * DAY, "")
        for index in range(self.scheme.count):
            self.sat.add(last >= self.lookups.ends[2 * index + 1].lookup(lambda at: at - start))
        return last * sum(round(most - least) + 1 for least, most in self.ranges)

    def _hint(self, values: Sequence[float]) -> None:
        self.sat.clear_hints()
        for start, value in zip(self.starts, values, strict=True):
            self.sat.add_hint(start, round(value))

    def solve(self, best: Ends | None, time_budget: TimeBudget, proven: bool) -> Exact:
        values = (
            [
                (self.scheme.place_of(i, best) - self.origin) / self.unit
                for i in range(self.scheme.count)
            ]
            if best
            else None
        )
        status: Status = "optimal"
        bound = self.problem.value(best) if best else -inf
        if not proven:
            if values:
                self._hint(values)
            self.sat.minimize(self.objective)
            outcome = solve_sat(self.sat, self.starts, time_budget, scale=self.scale)
            if outcome.values is None:
                return Exact(outcome.status)
            status, values, bound = outcome.status, outcome.values.tolist(), outcome.bound
        assert values is not None
        if status == "optimal":
            self._hint(values)
            self.sat.add(self.objective <= round(bound * self.scale))
            self.sat.minimize(total(self.starts) + self._last_minute())
            tidied = solve_sat(
                self.sat, self.starts, time_budget.unwatched(), max_deterministic_time=TIDY_WORK
            )
            values = values if tidied.values is None else tidied.values.tolist()
        return Exact(status, [self.origin + self.unit * round(value) for value in values], bound)
