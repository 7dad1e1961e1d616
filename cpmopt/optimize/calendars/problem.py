"""A problem whose activities and lags run on different calendars.

A day saved on one calendar is then not a day on the next, so no one axis of time is exact. This
module judges plans on the real calendars, and makes linear problems that are exact at one plan.
Each activity counts time in its own unit, on its own calendar.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import floor, fsum, gcd, inf

from cpmopt.analysis.explain import Tracer
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.placement import Placement
from cpmopt.optimize.one_calendar.shortest import Shortest, on_offer
from cpmopt.optimize.one_calendar.tidy import in_minutes
from cpmopt.optimize.problem.cost_curves import EPSILON, CostCurve
from cpmopt.optimize.problem.network import Arc, Axis, Problem
from cpmopt.optimize.problem.passes import Candidate

LATE = 0.005  # minutes by which a fractional plan may overstep


class MultiCalendarProblem:
    def __init__(
        self, axis: Axis, units: Sequence[int], cost_curves: Sequence[CostCurve], whole: bool
    ) -> None:
        self.axis, self.project, self.units = axis, axis.project, units
        self.cost_curves, self.whole = cost_curves, whole
        self.with_percent_lag = {
            link.before for link in self.project.links if link.lag and link.lag.percent
        }
        self.base = Placement.of(
            self.project, self.minutes([cost_curve.low for cost_curve in cost_curves])
        )
        self._origins = [own.position(self.project.start) for own in self.base.network.clocks]

    def minutes(self, durations: Sequence[float]) -> list[float]:
        return in_minutes(durations, self.units, self.whole)

    def placement(self, durations: Sequence[float]) -> Placement:
        return Placement(self.base.network, self.minutes(durations))

    def time(self, end: int, instant: float) -> float:
        """An instant on the axis of an end's activity. In a whole plan it is rounded down."""
        index = end // 2
        time = (
            self.base.network.clocks[index].position(instant) - self._origins[index]
        ) / self.units[index]
        return floor(time + EPSILON) if self.whole else time

    def limits(self, deadline: float) -> dict[int, float]:
        """The latest instant of each end that has one."""
        limits = (
            dict.fromkeys(range(1, 2 * len(self.cost_curves), 2), deadline)
            if deadline < inf
            else {}
        )
        return limits | {
            end: min(at, limits.get(end, inf)) for end, at in self.base.ceilings.items()
        }

    def late_ends(self, ends: Ends, deadline: float) -> list[int]:
        """The ends that miss their limits by some of their own work, or of the project's."""
        clocks, last = self.base.network.clocks, self.last_time(deadline)
        return [
            end
            for end, limit in self.limits(deadline).items()
            if ends[end] > limit
            and clocks[end // 2].position(ends[end]) > clocks[end // 2].position(limit) + LATE
        ] or [end for end in range(1, len(ends), 2) if self.axis.time(ends[end]) > last]

    def last_time(self, deadline: float) -> float:
        return inf if deadline == inf else self.axis.time(deadline) + LATE / self.axis.unit

    def cost(self, durations: Sequence[float]) -> float:
        return fsum(
            cost_curve.cost(each)
            for cost_curve, each in zip(self.cost_curves, durations, strict=True)
        )

    def linearised(self, placement: Placement, ends: Ends, deadline: float) -> Problem:
        """The problem in which every link keeps the gap that it has at these dates."""
        times = [self.time(end, instant) for end, instant in enumerate(ends)]
        arcs = [
            Arc(tail, head, self.time(head, placement.required(link, ends)) - times[tail])
            for link, (tail, head) in enumerate(
                zip(placement.network.tails, placement.network.heads, strict=True)
            )
        ]
        latest = {end: self.time(end, at) for end, at in self.limits(deadline).items()}
        for end in self.late_ends(ends, deadline):  # rounding must not hide a miss
            latest[end] = min(latest[end], times[end] - (1 if self.whole else 1e-3))
        closing = {
            index: (floor(at + EPSILON) if self.whole else at) - times[2 * index + 1]
            for index, at in enumerate(map(self.axis.time, ends[1::2]))
        }
        problem = Problem(
            self.axis.unit, self.whole, self.cost_curves, arcs, placement.network.order
        )
        return replace(problem, earliest=self._floors(), latest=latest, closing=closing)

    def _floors(self) -> dict[int, float]:
        floors = (
            dict.fromkeys(range(0, 2 * len(self.cost_curves), 2), self.base.network.origin)
            | self.base.floors
        )
        return {end: time for end, at in floors.items() if (time := self.time(end, at)) > 0}

    def relaxation(self, deadline: float) -> Problem:
        """A problem that every real plan satisfies, so that its optimum is a true bound.

        A link within one calendar is exact. Any other only keeps its successor from the dates
        that are too early even with everything at its quickest.
        """
        placement, exact = (
            self.base,
            MultiCalendarProblem(self.axis, self.units, self.cost_curves, whole=False),
        )
        calendars = [activity.calendar for activity in self.project.activities]
        arcs = [
            Arc(tail, head, wait.minutes / self.units[tail // 2] if wait else 0)
            for tail, head, wait in zip(
                placement.network.tails, placement.network.heads, placement.waits, strict=True
            )
            if tail // 2 not in self.with_percent_lag
            and calendars[tail // 2].works_like(calendars[head // 2])
            and (not wait or calendars[tail // 2].works_like(wait.clock.calendar))
        ]
        earliest = exact._floors()
        if not self.with_percent_lag:
            earliest = {end: exact.time(end, at) for end, at in enumerate(self._quickest(False)[1])}
        latest = {end: exact.time(end, at) for end, at in self.limits(deadline).items()}
        # Only work on the project's own calendar says when the project ends.
        closing = {
            i: 0 if own.works_like(self.project.calendar) else -1e9
            for i, own in enumerate(calendars)
        }
        return Problem(
            self.axis.unit,
            self.whole,
            self.cost_curves,
            arcs,
            placement.network.order,
            earliest,
            latest,
            (),
            closing,
        )

    def _choosing(
        self, durations: Sequence[float], choose: Callable[[int, float, float], float]
    ) -> tuple[list[float], Ends]:
        """A forward pass in which each activity's duration is chosen as it is reached."""
        chosen, placement = list(durations), self.placement(durations)

        def minutes(index: int, start: float, finish: float) -> float:
            cost_curve = self.cost_curves[index]
            if cost_curve.low < cost_curve.high and index not in self.with_percent_lag:
                position, unit = placement.network.clocks[index].position, self.units[index]
                ended = -inf if finish == -inf else position(finish) / unit
                chosen[index] = choose(index, position(start) / unit, ended)
                return (
                    round(chosen[index] * unit)
                    if self.whole and not chosen[index] % 1
                    else chosen[index] * unit
                )
            return placement.durations[index]

        return chosen, forward(placement, choose=minutes)

    def _quickest(self, offered: bool) -> tuple[list[float], Ends]:
        """As optimize.timing.quickest. Unless `offered`, durations need not be on offer."""

        def choose(index: int, start: float, finish: float) -> float:
            cost_curve = self.cost_curves[index]
            duration = min(cost_curve.high, max(cost_curve.low, finish - start))
            if not offered:
                return duration
            return on_offer(cost_curve, floor(duration + EPSILON) if self.whole else duration)

        return self._choosing([cost_curve.low for cost_curve in self.cost_curves], choose)

    def shortest(self) -> Shortest:
        durations, ends = self._quickest(True)
        relaxed, late = self._quickest(False)[1], self.late_ends(ends, inf)
        if late:
            proven = not self.with_percent_lag and bool(self.late_ends(relaxed, inf))
        else:
            proven = not self.with_percent_lag and max(relaxed) >= max(ends) - LATE
        return self.described(durations, proven)

    def described(self, durations: Sequence[float], proven: bool) -> Shortest:
        tracer = Tracer(self.placement(durations))
        ends, missed = tracer.early, next(iter(self.late_ends(tracer.early, inf)), None)
        last = max(reversed(self.base.network.order), key=lambda index: ends[2 * index + 1])
        chain = [index for index, _ in tracer.early_chain(last if missed is None else missed // 2)]
        times, plan = list(map(self.axis.time, ends)), Candidate(durations)
        if missed is None:
            return Shortest(plan, max(times), proven, times, durations, chain)
        return Shortest(None, inf, proven, times, durations, chain, missed)

    def relaxed(self, durations: Sequence[float], deadline: float) -> list[float]:
        """As optimize.timing.relax, on the real calendars. The caller checks the outcome."""
        placement = self.placement(durations)
        placement.step = gcd(*set(self.units))
        early = forward(placement)
        late = backward(placement, early, deadline)

        def choose(index: int, start: float, finish: float) -> float:
            limits = placement.limits(index, late, deadline, early)
            own, unit, cost_curve, now = (
                placement.network.clocks[index],
                self.units[index],
                self.cost_curves[index],
                durations[index],
            )
            begun = (
                inf
                if limits[0] == inf
                else placement.begun_by(own, limits[0], own.position(early[2 * index])) / unit
            )
            low, high = (
                max(cost_curve.low, finish - begun),
                min(cost_curve.high, own.position(limits[1]) / unit - start),
            )
            if self.whole:
                low, high = -floor(EPSILON - low), floor(high + EPSILON)
            return cost_curve.best(min(now, low), max(now, high))

        return self._choosing(durations, choose)[0]
