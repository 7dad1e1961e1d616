"""From a cut's solution to durations that are on offer, at as little more cost as can be found.

The cut prices a duration on the line between two that are on offer. Each such activity is sent to
one of the two, a few at a time, and the others adjust in a narrow window around the solution.
"""

from collections.abc import Callable, Sequence
from math import floor, inf
from random import Random

from cpmopt.optimize.calendars.cut.costs import Costs
from cpmopt.optimize.calendars.cut.hinges import Envelope, Hinge
from cpmopt.optimize.calendars.cut.model import CutModel
from cpmopt.optimize.calendars.cut.windows import Window
from cpmopt.optimize.problem.cost_curves import CostCurve, ModeList, narrowed, on_offer
from cpmopt.solvers.program import Ints
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

REACH = 3  # days by which one cut may move an end
MOST_ROUNDS = 40  # of one dive
SENT_SHARE = 0.35  # of the activities that are between two durations, in one round
UPWARDS = 0.55  # how far towards the longer duration an activity must be to be sent there
NOISE = 0.25  # in that share, which makes each dive another
FREED_SHARE = 0.25  # of the project's time, in which one dive lets the activities go again
STEEPNESS = 4  # times what the shorter duration costs more, for each unit short of the longer

Bounds = dict[int, tuple[float, float]]  # by activity: the durations to which it has been sent


class Diver:
    """Rounds one window's solution again and again, each time from the best so far."""

    def __init__(
        self,
        model: CutModel,
        window: Window,
        levels: Ints,
        hinges: Callable[[CostCurve, int], Envelope],
    ) -> None:
        self._model = model
        self._window = window
        self._hinges = hinges
        self._problem = model.lattice.problem
        self._choosing = self._problem.choosing
        self._random = Random(0)

        self._levels = levels
        self._bounds: Bounds = {}
        self._value = inf
        self.failures = 0  # dives since the last that found something better

    def dive(self, time_budget: TimeBudget) -> Sequence[float] | None:
        """The spans of a rounded solution, if it is better than any before."""
        bounds = self._partly_freed()
        envelopes = list(self._model.costs.envelopes)
        for index, (low, high) in bounds.items():
            envelopes[index] = self._sent(index, low, high)

        levels = self._levels
        has_changed = len(bounds) < len(self._bounds)
        for _ in range(MOST_ROUNDS):
            if has_changed:
                levels = self._adjusted(levels, envelopes, time_budget)
            spans = self._model.spans(levels)
            between = self._between(spans, envelopes)
            if not between or not time_budget.left:
                break
            for index, sent_to in self._choices(between, spans, bounds).items():
                bounds[index] = sent_to
                envelopes[index] = self._sent(index, *sent_to)
            has_changed = True

        value = self._true_value(levels, spans)
        is_better = value < self._value - ROUNDING * abs(value)
        self.failures = 0 if is_better else self.failures + 1
        if value <= self._value:
            self._levels, self._bounds, self._value = levels, bounds, value
        return spans if is_better else None

    def _partly_freed(self) -> Bounds:
        """The best solution's bounds, without those of the activities in one stretch of time."""
        ladders = self._model.lattice.ladders
        by_time = sorted(
            self._bounds, key=lambda i: ladders[2 * i].instant(int(self._levels[2 * i]))
        )
        count = max(2, round(FREED_SHARE * len(by_time)))
        first = self._random.randint(1 - count, max(0, len(by_time) - 1))
        freed = set(by_time[max(0, first) : first + count])
        return {index: each for index, each in self._bounds.items() if index not in freed}

    def _adjusted(
        self, levels: Ints, envelopes: Sequence[Envelope], time_budget: TimeBudget
    ) -> Ints:
        model = self._model
        costs = Costs(model.lattice, envelopes, model.indirect)
        near = model.around(levels, self._window, REACH)
        adjusted = model.cutter.cut(costs, near, time_budget, latest=self._random.random() < 0.5)
        return levels if adjusted is None else adjusted

    def _between(self, spans: Sequence[float], envelopes: Sequence[Envelope]) -> list[int]:
        """The activities whose spans the cut has priced wrongly, or that cannot fill theirs."""
        problem = self._problem
        found = []
        for index in self._choosing:
            span, envelope = spans[index], envelopes[index]
            duration = problem.fitted(index, span)
            is_rigid = problem.is_rigid[index]
            priced = envelope.cost(span if is_rigid else min(span, envelope.cheapest))
            cost = problem.cost_curves[index].cost(duration)
            if abs(cost - priced) > ROUNDING * max(1, abs(cost)) or (is_rigid and duration < span):
                found.append(index)
        return found

    def _choices(self, between: list[int], spans: Sequence[float], bounds: Bounds) -> Bounds:
        """Send some of the activities on, those nearest to one of their two durations first."""
        choices = []
        for index in between:
            cost_curve, span = self._problem.cost_curves[index], spans[index]
            low, high = bounds.get(index, (cost_curve.low, cost_curve.high))
            shorter, longer = _neighbours(cost_curve, span)
            share = (span - shorter) / (longer - shorter) + self._random.uniform(-NOISE, NOISE)
            if span < low:  # it could not get to where it was sent
                choices.append((inf, index, (cost_curve.low, shorter)))
            elif span > high:
                choices.append((inf, index, (cost_curve.low, cost_curve.high)))
            elif share > UPWARDS and longer <= high:
                choices.append((share - UPWARDS, index, (longer, high)))
            else:
                choices.append((UPWARDS - share, index, (min(low, shorter), shorter)))

        choices.sort(reverse=True)
        count = max(1, round(SENT_SHARE * len(choices)))
        return {index: sent_to for _, index, sent_to in choices[:count]}

    def _sent(self, index: int, low: float, high: float) -> Envelope:
        """An activity's hinges within some bounds, which are dear to leave but do not bind."""
        cost_curve = self._problem.cost_curves[index]
        own = self._model.costs.envelopes[index]
        within = self._hinges(narrowed(cost_curve, low, high), self._problem.units[index])
        rise = own.cost(own.low) - own.least + sum(rate for _, rate in own.longer)
        steep = STEEPNESS * max(rise, ROUNDING * abs(own.least), ROUNDING)

        shorter, longer = list(within.shorter), list(within.longer)
        if within.low > own.low:
            shorter.append(Hinge(within.low, steep))
        if high < own.high:
            longer.append(Hinge(high, steep))
        return Envelope(own.low, own.high, within.least, shorter, longer)

    def _true_value(self, levels: Ints, spans: Sequence[float]) -> float:
        problem = self._problem
        costs = (problem.cost_curves[i].cost(problem.fitted(i, spans[i])) for i in self._choosing)
        return sum(costs) + self._model.costs.indirect(int(levels[-1]))


def _neighbours(cost_curve: CostCurve, span: float) -> tuple[float, float]:
    """The durations on either side of a span at which a curve has a price of its own."""
    if not isinstance(cost_curve, ModeList):
        shorter = on_offer(cost_curve, floor(span + ROUNDING))
        return shorter, shorter + 1

    mode = cost_curve.mode(span)
    shorter, *longer = cost_curve.durations[mode : mode + 2]
    return shorter, longer[0] if longer else max(span, shorter) + 1
