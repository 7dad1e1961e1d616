"""One round of the population search: plain, under caps on peaks, or in turn with crashing."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from math import inf
from random import Random

from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.kernel.islands import Breeder
from cpmopt.optimize.resources.problem import Caps
from cpmopt.optimize.resources.search.caps import lower_priced_peaks
from cpmopt.optimize.resources.search.keeper import Keeper
from cpmopt.optimize.resources.search.recrash import recrashed
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.support.time_budget import TimeBudget

STINT_STEPS = 7e5  # for each activity, between two crashes with the waits as links


@dataclass
class Breeding:
    """So many `steps` of the kernel, whose drafts go to the keeper."""

    keeper: Keeper
    breeder: Breeder
    steps: float
    pool: Executor
    goes_on: Callable[[], bool]

    def trial(self, caps: Caps, share: float) -> bool:
        """Breed under some caps for a share of the steps. Says whether that gave a better plan."""
        steps = self.steps * share
        draft = self.breeder.breed(caps, steps, self._enough(caps), self.pool, self.goes_on)
        return draft is not None and self.keeper.offer_draft(draft, caps)

    def _enough(self, caps: Caps) -> float:
        """The kernel's value, which leaves out the peaks, at which breeding may stop."""
        problem = self.keeper.problem
        if problem.is_flattening or problem.aim.target:  # any plan that is on time will do
            return inf
        bound = self.keeper.incumbent.bound
        if problem.aim.is_quickest:
            return bound
        return bound - sum(price * caps.get(name, 0) for name, price in problem.aim.prices.items())

    def with_caps(self, bounds: Bounds, first_caps: Caps) -> None:
        keeper = self.keeper
        if keeper.best is None:
            self.trial(first_caps, 1)
        elif not keeper.problem.is_flattening:
            self.trial(keeper.best.priced_peaks, 1)
        if keeper.best:
            lower_priced_peaks(bounds, self._best, self.trial, self.goes_on)

    def with_crashing(self, random: Random, time_budget: TimeBudget) -> None:
        stints = max(1, round(self.steps / (STINT_STEPS * self.keeper.problem.count)))
        for _ in range(stints):
            self.trial({}, 1 / stints)
            if not self.goes_on():
                return
            if self.keeper.best is None:
                continue
            for plan in recrashed(self.keeper.best, random, time_budget):
                self.keeper.offer(plan)
                self.breeder.adopt(plan.draft)

    def _best(self) -> Timetable:
        assert self.keeper.best
        return self.keeper.best
