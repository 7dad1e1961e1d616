"""The stages of the search: the plans of earlier deadlines, a descent, and an exchange."""

from collections.abc import Sequence
from functools import cached_property
from math import ceil, inf

import numpy as np

from cpmopt.optimize.confidence.descent import Descent
from cpmopt.optimize.confidence.exchange import Exchange
from cpmopt.optimize.confidence.ladders import Ladder
from cpmopt.optimize.confidence.trials import Trial, Trials
from cpmopt.optimize.problem.cost_curves import cheapest_durations
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.solution import Solution
from cpmopt.support.time_budget import TimeBudget

LOOK_BACK = 8  # later deadlines that are tried after the bisection
# Shares of the time that is left.
DEADLINES_SHARE = 0.35
SOLVE_SHARE = 0.4  # of that, for one deadline
DESCENT_SHARE = 0.5
EXCHANGE_SHARE = 0.8  # the rest is for the fresh draws


class Search:
    """Leaves every plan that it tries with the `Trials`."""

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._instance = instance = trials.instance
        self._indirect = instance.axis.indirect()
        self._planner = instance.planner(self._indirect)
        self.plain_plans: dict[int, Trial] = {}  # those of `crash`, by days before the deadline

    def run(self) -> None:
        instance, trials = self._instance, self._trials
        trials.of([curve.low for curve in instance.problem.cost_curves])
        trials.of(instance.shortest.durations)
        if instance.is_too_soon(instance.deadline):
            return

        time_budget = instance.time_budget.part(DEADLINES_SHARE).unwatched()
        if self._holds_when_sooner(0, time_budget):  # no plan that meets the deadline is cheaper
            return
        self._earlier_deadlines(time_budget)
        self._improve()

    def _holds_when_sooner(self, days: int, time_budget: TimeBudget) -> bool:
        """Whether the plan holds that `crash` gives for so many days before the deadline."""
        instance, shortest = self._instance, self._instance.shortest
        deadline = max(shortest.finish, instance.deadline - days / instance.axis.days)
        share = time_budget.part(SOLVE_SHARE)
        solution = self._planner.solve(deadline, share, shortest.solution, polish=True).solution
        if solution is None:
            return False
        self.plain_plans[days] = self._trials.of(solution.durations)
        return self._trials.holds(self.plain_plans[days])

    def _earlier_deadlines(self, time_budget: TimeBudget) -> None:
        """Bisect for the fewest whole days before the deadline at which that plan holds."""
        instance = self._instance
        too_few = 0
        enough = ceil((instance.deadline - instance.shortest.finish) * instance.axis.days) + 1
        while enough - too_few > 1 and time_budget.left:
            days = (too_few + enough) // 2
            if self._holds_when_sooner(days, time_budget):
                enough = days
            else:
                too_few = days

        # A sooner plan may shorten other work, and so be less likely than a later one.
        for days in range(too_few, max(0, too_few - LOOK_BACK), -1):
            if days not in self.plain_plans and time_budget.left:
                self._holds_when_sooner(days, time_budget)

    def _improve(self) -> None:
        if not self._ladders:
            return
        start = self._trials.cheapest or self._trials.likeliest
        durations = self._descended(start.durations)

        exchange = self._exchange(self._instance.time_budget.part(EXCHANGE_SHARE))
        exchange.settle(exchange.rungs_of(durations))
        if self._trials.holds(start) and self._trials.cheapest == start:
            exchange.settle(exchange.rungs_of(start.durations))
        exchange.swap()

    def tighten(self, trial: Trial) -> None:
        """Make a plan hold again, once the trials want more of it. This has no time limit."""
        if self._ladders:
            exchange = self._exchange(TimeBudget.to_the_end())
            exchange.buy(exchange.rungs_of(trial.durations))

    def _exchange(self, time_budget: TimeBudget) -> Exchange:
        return Exchange(self._trials, self._ladders, self._longest, self._day_rate, time_budget)

    def _descended(self, start: Sequence[float]) -> list[float]:
        """The durations at the end of the descent, each on its nearest rung."""
        instance = self._instance
        longest = np.array(instance.minutes(Solution(self._longest)), float)
        saved = (longest - instance.minutes(Solution(start))).clip(0)
        descent = Descent(self._trials.sample, self._ladders, longest, self._day_rate)
        deadline = instance.days(instance.deadline) or 0
        saved = descent.run(saved, deadline, instance.time_budget.part(DESCENT_SHARE))

        durations = list(self._longest)
        for index, ladder in self._ladders.items():
            durations[index] = ladder.durations[np.abs(ladder.saved - saved[index]).argmin()]
        return durations

    @cached_property
    def _longest(self) -> Sequence[float]:
        """The cheapest durations that keep the dates imposed on activities."""
        instance = self._instance
        cheapest = cheapest_durations(instance.problem.cost_curves)
        if not instance.problem.latest and instance.multi_calendar is None:
            return cheapest

        planner = instance.planner(Indirect(), own_deadline=False)
        time_budget = instance.time_budget.part(DEADLINES_SHARE).unwatched()
        result = planner.solve(inf, time_budget, instance.shortest.solution, polish=True)
        return result.solution.durations if result.solution else cheapest

    @cached_property
    def _ladders(self) -> dict[int, Ladder]:
        """Those of the activities that have a choice."""
        instance = self._instance
        known = (self._trials.cheapest or self._trials.likeliest).durations
        ladders = {}
        for index, curve in enumerate(instance.problem.cost_curves):
            unit, longest = instance.units[index], self._longest[index]
            if curve.low < longest:
                whole = instance.problem.whole
                ladders[index] = Ladder.of(curve, unit, longest, [known[index]], whole=whole)
        return {index: ladder for index, ladder in ladders.items() if len(ladder.saved) > 1}

    @cached_property
    def _day_rate(self) -> float:
        """What one more planned day costs, near the best plan of an earlier deadline."""
        instance = self._instance
        trial = self._trials.cheapest or self._trials.likeliest
        finish = instance.axis.time(max(instance.times(Solution(trial.durations)).finish))
        day = 1 / instance.axis.days
        return self._indirect.cost(finish + day) - self._indirect.cost(finish)
