"""The best solution of a search so far, the bound on any other, and whether the two meet."""

from math import inf
from typing import Generic, TypeVar

from cpmopt.results.plans import Status
from cpmopt.support.time_budget import Watcher

# Two values of an objective that are this near are equal.
VALUE_NOISE = 1e-7
# On whole minutes, a solution this near to the bound is proven, whatever its size.
LEAST_GAP = 1e-6
# The share of a total that is lost in adding up doubles. Fixed costs widen a proof by no more.
SUM_NOISE = 5e-15

Kept = TypeVar("Kept")


def affordable(cost: float, amount: float) -> bool:
    return cost <= amount + SUM_NOISE * abs(amount) + VALUE_NOISE


class Incumbent(Generic[Kept]):
    """The solution with the least value so far. The search checks that a solution is valid.

    Values within `tie` of each other are equally good. A proof may leave a gap of `tolerance`,
    plus `relative_tolerance` of what the bound has above `fixed`, which every solution pays. The
    watcher hears the bound only if it `shows_bound`.
    """

    def __init__(
        self,
        watcher: Watcher | None = None,
        *,
        bound: float = -inf,
        tie: float = VALUE_NOISE,
        tolerance: float = VALUE_NOISE,
        relative_tolerance: float = 0,
        fixed: float = 0,
        shows_bound: bool = True,
    ) -> None:
        self.solution: Kept | None = None
        self.value = inf
        self.bound = bound

        self._watcher = watcher or Watcher()
        self._shows_bound = shows_bound
        self._tie = tie
        self._tolerance = tolerance
        self._relative_tolerance = relative_tolerance
        self._fixed = fixed

    def is_beaten_by(self, value: float) -> bool:
        return value < self.value - self._tie

    def admits(self, value: float) -> bool:
        """Whether a solution of this value is no worse than the one that is kept."""
        return value <= self.value + self._tie

    def offer(self, solution: Kept, value: float) -> bool:
        """Keep a solution that is no worse, and tell the watcher. Says whether it is better."""
        is_better = self.is_beaten_by(value)
        if self.admits(value):
            self.solution = solution
            self.value = value
            self._watcher.improved(value, self.bound if self._shows_bound else None)
        return is_better

    def raise_bound(self, bound: float) -> None:
        """Take a bound if it is tighter. An infinite one says that there is no solution."""
        self.bound = max(self.bound, bound)

    @property
    def proven(self) -> bool:
        """Whether there is a solution, and the bound shows that none is better."""
        if self.solution is None or self.bound == -inf:
            return False
        allowed_gap = self._tolerance + SUM_NOISE * abs(self._fixed)
        allowed_gap += self._relative_tolerance * abs(self.bound - self._fixed)
        return self.value <= self.bound + allowed_gap

    @property
    def status(self) -> Status:
        if self.solution is None:
            return "infeasible" if self.bound == inf else "timeout"
        return "optimal" if self.proven else "feasible"

    @property
    def stated_bound(self) -> float:
        """The bound to report, which after a proof is the value itself."""
        return self.value if self.proven else self.bound
