"""Plans as a search for confidence judges them, and the best one so far."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from cpmopt.optimize.confidence.sample import Sample, Standing
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.recheck import broken_rules
from cpmopt.optimize.problem.cost_curves import total_cost
from cpmopt.optimize.problem.solution import Solution
from cpmopt.support.tolerances import ROUNDING


class Trial(NamedTuple):
    durations: tuple[float, ...]  # in the problem's units
    value: float  # the objective, which is infinite if the plan itself misses a date
    standing: Standing


class Trials:
    """Tries each plan once."""

    def __init__(self, instance: Instance, sample: Sample) -> None:
        self.instance = instance
        self.sample = sample
        self.wanted = sample.confidence  # the share of the sample in which a plan must be on time
        self._indirect = instance.axis.indirect()
        self._tried: dict[tuple[float, ...], Trial] = {}

    def __len__(self) -> int:
        return len(self._tried)

    def of(self, durations: Sequence[float]) -> Trial:
        key = tuple(durations)
        if key not in self._tried:
            standing = self.sample.standing(self.instance.minutes(Solution(key)))
            trial = self._tried[key] = Trial(key, self.value(key), standing)
            if self.holds(trial):
                self.instance.time_budget.watcher.improved(trial.value, None)
        return self._tried[key]

    def value(self, durations: Sequence[float]) -> float:
        """A plan's objective, which needs no simulation."""
        instance, solution = self.instance, Solution(durations)
        times = instance.times(solution)
        if any(broken_rules(instance.project, instance.minutes(solution), times)):
            return inf
        finish = instance.axis.time(max(times.finish))
        return total_cost(instance.problem.cost_curves, durations) + self._indirect.cost(finish)

    def holds(self, trial: Trial) -> bool:
        return trial.value < inf and trial.standing.on_time >= self.wanted - ROUNDING

    @property
    def cheapest(self) -> Trial | None:
        """The cheapest plan that holds; of equals, the likeliest."""
        holding = filter(self.holds, self._tried.values())
        return min(holding, key=lambda each: (each.value, -each.standing.on_time), default=None)

    @property
    def likeliest(self) -> Trial:
        """The plan with the best chance; of equals, the one with the soonest percentile."""
        return max(self._tried.values(), key=_promise)


def _promise(trial: Trial) -> tuple[float, float, float]:
    return trial.standing.on_time, -trial.standing.days, -trial.value
