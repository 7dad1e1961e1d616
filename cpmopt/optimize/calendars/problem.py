"""A problem whose activities and lags run on different calendars.

A day saved on one calendar is then not a day on the next, so no one axis of time is exact. Each
activity counts time in its own unit, on its own calendar, and solutions are judged by their dates.
Those come from cpm.placement.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import floor, gcd, inf

from cpmopt.analysis.explain import Tracer
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.time import Instant, Minutes
from cpmopt.optimize.calendars.vanishing import Floors, OpenPlacement, SoonestPlacement
from cpmopt.optimize.one_calendar.shortest import Shortest
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, ModeList, narrowed, on_offer
from cpmopt.optimize.problem.network import Arc, Axis, Problem
from cpmopt.optimize.problem.solution import Solution, in_minutes
from cpmopt.support.errors import InputError
from cpmopt.support.tolerances import ROUNDING

LATE = 0.005  # minutes by which a fractional solution may overstep
LIFETIME = 30 * 365 * 24 * 60  # minutes

# Gives an activity's duration from its least start and finish, all in its own unit.
Chooser = Callable[[int, float, float], float]


class MultiCalendarProblem:
    """A project with a cost curve for each activity. `base` has the quickest durations.

    A fractional problem's `whole_curves` gives the cost curves that it would have in whole steps.
    """

    def __init__(
        self,
        axis: Axis,
        units: Sequence[int],
        cost_curves: Sequence[CostCurve],
        whole: bool,
        whole_curves: Callable[[], Sequence[CostCurve]] | None = None,
    ) -> None:
        self.axis = axis
        self.project = axis.project
        self.units = units
        self.cost_curves = cost_curves
        self.whole = whole
        self._whole_curves = whole_curves
        self.with_percent_lag = {
            link.before for link in self.project.links if link.lag and link.lag.percent
        }

        self.lows = [cost_curve.low for cost_curve in cost_curves]
        self.base = Placement.of(self.project, self.minutes(self.lows))
        self.network = self.base.network

    def minutes(self, durations: Sequence[float]) -> list[Minutes]:
        return in_minutes(durations, self.units, self.whole)

    def placement(self, durations: Sequence[float]) -> Placement:
        return Placement(self.network, self.minutes(durations))

    def open_placement(self, durations: Sequence[float]) -> Placement:
        """A placement that stays true if an activity is given another duration."""
        return OpenPlacement(self.network, self.minutes(durations), self.dated_floors)

    @cached_property
    def in_whole_steps(self) -> "MultiCalendarProblem | None":
        """The whole problem, whose plans are plans of a fractional one too."""
        if self.whole or self._whole_curves is None:
            return None
        try:
            cost_curves = self._whole_curves()
        except InputError:  # some activity has no whole crew
            return None
        return MultiCalendarProblem(self.axis, self.units, cost_curves, whole=True)

    def with_lags_up_to(self, durations: Sequence[float]) -> "MultiCalendarProblem":
        """The problem in which no work that a percentage lag hangs on is longer than this."""
        cost_curves = list(self.cost_curves)
        for index in self.lagging:
            cost_curves[index] = narrowed(cost_curves[index], self.lows[index], durations[index])
        return MultiCalendarProblem(self.axis, self.units, cost_curves, self.whole)

    def offered(self, durations: Sequence[float]) -> list[float]:
        """Some durations, as near as the cost curves allow."""
        pairs = zip(self.cost_curves, durations, strict=True)
        return [on_offer(each, max(each.low, duration)) for each, duration in pairs]

    def longest_minutes(self, index: int) -> Minutes:
        """An activity's longest duration, which is a lifetime where nothing limits it."""
        longest = min(LIFETIME, self.cost_curves[index].high * self.units[index])
        return round(longest) if self.whole else longest

    def least_work(self, index: int) -> float:
        """The shortest duration on offer that takes some time."""
        cost_curve = self.cost_curves[index]
        if isinstance(cost_curve, ModeList):
            return next(filter(None, cost_curve.durations))
        return cost_curve.low or (1 if self.whole else 1 / self.units[index])

    @cached_property
    def is_rigid(self) -> list[bool]:
        """For each activity, whether a shorter duration can make anything later.

        That is so where something holds its finish, which then draws on a start that matters.
        """
        network, base = self.network, self.base
        held = {*network.heads, *base.floors}
        watched = {*network.tails, *base.ceilings}
        return [2 * index + 1 in held and 2 * index in watched for index in range(len(network))]

    @cached_property
    def choosing(self) -> list[int]:
        """The activities that have more than one duration."""
        return [index for index, each in enumerate(self.cost_curves) if each.low < each.high]

    @cached_property
    def lagging(self) -> set[int]:
        """The activities whose choice of duration changes a percentage lag."""
        return self.with_percent_lag.intersection(self.choosing)

    @cached_property
    def vanishing(self) -> set[int]:
        """The activities that may be shortened to nothing."""
        return {index for index in self.choosing if not self.lows[index]}

    @cached_property
    def has_monotone_rules(self) -> bool:
        """Whether every rule ties one end to one other, as a cut needs.

        A percentage lag hangs on two ends. Work that is shortened to nothing stops waiting for
        its calendar.
        """
        return not self.vanishing and not self.lagging

    @cached_property
    def has_free_savings(self) -> bool:
        """Whether a plan of least cost may still shorten something needlessly."""
        curves = (self.cost_curves[index] for index in self.choosing)
        return not all(isinstance(each, Crashing) and each.slope > 0 for each in curves)

    def fitted(self, index: int, span: float) -> float:
        """The best duration on offer for an activity that has so much time between its ends."""
        cost_curve = self.cost_curves[index]
        longest = on_offer(cost_curve, max(cost_curve.low, self._on_grid(span)))
        return longest if self.is_rigid[index] else cost_curve.best(cost_curve.low, longest)

    def all_fitted(self, spans: Sequence[float]) -> list[float]:
        durations = self.lows.copy()
        for index in self.choosing:
            durations[index] = self.fitted(index, spans[index])
        return durations

    def _on_grid(self, time: float) -> float:
        """A time, rounded down if the problem is whole."""
        return floor(time + ROUNDING) if self.whole else time

    # Limits on dates

    @cached_property
    def dated_floors(self) -> Floors:
        if not self.vanishing:
            return Floors(self.base.floors, self.base.floors)
        durations = self.lows.copy()
        for index in self.vanishing:
            durations[index] = self.least_work(index)
        return Floors(self.base.floors, self.placement(durations).floors)

    def floors(self) -> dict[int, Instant]:
        """The earliest instant of each end that has one, whatever the durations."""
        starts = range(0, 2 * len(self.network), 2)
        return dict.fromkeys(starts, self.network.origin) | self.dated_floors.weakest()

    def limits(self, deadline: Instant) -> dict[int, Instant]:
        """The latest instant of each end that has one.

        Ends are held to these by their positions. A duration moves a ceiling only within time
        off, and so changes none of those.
        """
        limits: dict[int, Instant] = {}
        if deadline < inf:
            limits = dict.fromkeys(range(1, 2 * len(self.network), 2), deadline)
        for end, instant in self.base.ceilings.items():
            limits[end] = min(instant, limits.get(end, inf))
        return limits

    def last_time(self, deadline: Instant) -> float:
        """The last time on the project's axis that meets a deadline."""
        return inf if deadline == inf else self.axis.time(deadline) + LATE / self.axis.unit

    def late_ends(self, ends: Ends, deadline: Instant) -> list[int]:
        """The ends that miss their limits by some of their own work, or else of the project's."""
        late = []
        for end, limit in self.limits(deadline).items():
            if ends[end] > limit:
                position = self.network.clocks[end // 2].position
                if position(ends[end]) > position(limit) + LATE:
                    late.append(end)
        if late:
            return late

        last = self.last_time(deadline)
        return [end for end in range(1, len(ends), 2) if self.axis.time(ends[end]) > last]

    def outline(self) -> Problem:
        """The links and limits without their times, for what asks only how far they reach."""
        network = self.network
        arcs = [Arc(tail, head, 0) for tail, head in zip(network.tails, network.heads, strict=True)]
        latest = {end: self.axis.time(instant) for end, instant in self.base.ceilings.items()}
        return Problem(
            self.axis.unit, self.whole, self.cost_curves, arcs, network.order, {}, latest
        )

    # Passes that choose durations

    def _choosing(self, durations: Sequence[float], choose: Chooser) -> tuple[list[float], Ends]:
        """A forward pass in which each activity's duration is chosen as it is reached."""
        chosen = list(durations)
        placement = self.open_placement(durations)

        def minutes(index: int, start: Instant, finish: Instant) -> Minutes:
            cost_curve = self.cost_curves[index]
            if cost_curve.low >= cost_curve.high or index in self.with_percent_lag:
                return placement.durations[index]

            position = self.network.clocks[index].position
            unit = self.units[index]
            least_finish = -inf if finish == -inf else position(finish) / unit
            duration = chosen[index] = choose(index, position(start) / unit, least_finish)
            if self.whole and not duration % 1:
                return round(duration * unit)
            return duration * unit

        return chosen, forward(placement, choose=minutes)

    def _quickest(self) -> tuple[list[float], Ends]:
        """As problem.passes.quickest, with durations that are on offer."""

        def choose(index: int, start: float, finish: float) -> float:
            cost_curve = self.cost_curves[index]
            duration = min(cost_curve.high, max(cost_curve.low, finish - start))
            return on_offer(cost_curve, self._on_grid(duration))

        return self._choosing(self.lows, choose)

    def _with_sooner_milestones(self, durations: Sequence[float]) -> tuple[list[float], Ends]:
        """Some durations, with none for work that then finishes sooner.

        Work whose finish is held in time off may wait for the morning, where a milestone does not.
        """
        chosen = list(durations)
        placement = self.open_placement(durations)

        def minutes(index: int, start: Instant, finish: Instant) -> Minutes:
            own = placement.durations[index]
            if index not in self.vanishing:
                return own
            _, as_work = placement.earliest(index, start, finish, own)
            _, as_milestone = placement.earliest(index, start, finish, 0)
            if as_milestone >= as_work:
                return own
            chosen[index] = 0
            return 0

        forward(placement, choose=minutes)
        return chosen, forward(self.placement(chosen))  # a percentage lag may have changed

    def _soonest(self) -> Ends | None:
        """Instants that no durations beat. None if a lead can grow without limit.

        Each percentage lag is at its least, whatever duration its activity is given.
        """
        placement = SoonestPlacement(self.network, self.base.durations, self.dated_floors)
        for number, link in enumerate(self.project.links):
            if link.lag and link.lag.percent < 0:
                longest = self.cost_curves[link.before].high * self.units[link.before]
                if longest == inf:
                    return None
                placement.waits[number] = self.network.wait(link, longest)

        def minutes(index: int, start: Instant, finish: Instant) -> Minutes:
            least = placement.durations[index]
            cost_curve = self.cost_curves[index]
            if finish == -inf or cost_curve.low >= cost_curve.high:
                return least
            position = self.network.clocks[index].position
            room = position(finish) - position(start)
            return min(cost_curve.high * self.units[index], max(least, room))

        return forward(placement, choose=minutes)

    def shortest(self) -> Shortest:
        """The shortest solution by one pass. It is proven if no durations at all do better."""
        durations, ends = self._quickest()
        if self.vanishing:
            passes = (durations, ends), self._with_sooner_milestones(durations)
            durations, ends = min(passes, key=lambda each: self._lateness(each[1]))

        soonest = self._soonest()
        if soonest is None:
            return self.described(durations, proven=False)

        if self.late_ends(ends, inf):
            proven = bool(self.late_ends(soonest, inf))
        else:
            proven = max(soonest) >= max(ends) - LATE
        return self.described(durations, proven=proven)

    def _lateness(self, ends: Ends) -> tuple[bool, Instant]:
        """Ranks some dates: first by whether they miss a limit, and then by their finish."""
        return bool(self.late_ends(ends, inf)), max(ends)

    def described(self, durations: Sequence[float], *, proven: bool) -> Shortest:
        """The shortest durations with their times, and the chain that sets the finish or a miss."""
        tracer = Tracer(self.placement(durations))
        ends = tracer.early
        times = list(map(self.axis.time, ends))

        def chain_to(last: int) -> list[int]:
            return [index for index, _ in tracer.early_chain(last)]

        if late := self.late_ends(ends, inf):
            return Shortest(None, inf, proven, times, durations, chain_to(late[0] // 2), late[0])
        last = max(reversed(self.network.order), key=lambda index: ends[2 * index + 1])
        return Shortest(Solution(durations), max(times), proven, times, durations, chain_to(last))

    def relaxed(self, durations: Sequence[float], deadline: Instant) -> list[float]:
        """As problem.passes.relax, by dates. The caller checks the outcome."""
        placement = Placement(self.base.network, self.minutes(durations), gcd(*set(self.units)))
        early = forward(placement)
        late = backward(placement, early, deadline)

        def last_times(index: int) -> tuple[float, float]:
            """The last start and the last finish, each as if the other had no limit."""
            own = self.network.clocks[index]
            start_by, finish_by = placement.limits(index, late, deadline, early)
            start = inf
            if start_by < inf:
                start = placement.begun_by(own, start_by, own.position(early[2 * index]))
            finish = placement.last_finish(index, inf, finish_by, early)
            return start / self.units[index], finish / self.units[index]

        def choose(index: int, start: float, finish: float) -> float:
            cost_curve = self.cost_curves[index]
            last_start, last_finish = last_times(index)
            low = max(cost_curve.low, finish - last_start)
            high = min(cost_curve.high, last_finish - start)
            if self.whole:  # round inwards
                low, high = -floor(ROUNDING - low), floor(high + ROUNDING)
            return cost_curve.best(min(durations[index], low), max(durations[index], high))

        chosen, _ = self._choosing(durations, choose)
        return chosen
