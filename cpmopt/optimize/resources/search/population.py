"""The population search of one problem: its seeds, its horizon, and whether it is compiled."""

from collections.abc import Sequence
from concurrent.futures import wait
from math import inf

from cpmopt.model.calendar import DAY
from cpmopt.model.time import Instant
from cpmopt.optimize.resources.kernel import compiled
from cpmopt.optimize.resources.kernel.islands import Breeder, blank_population, blank_work
from cpmopt.optimize.resources.kernel.tables import Encoding
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.optimize.resources.timetable import Draft, Timetable
from cpmopt.support.time_budget import TimeBudget

POLL_SECONDS = 0.05
MOST_SLOWDOWN = 4  # how many times as long as the longest first plan the best may be
REACH = 1.6  # and how many times as long as the best a poor one
SPARE_DAYS = 10


class PopulationSearch:
    """It is compiled only if it `may_compile`, which takes seconds once and a second each run."""

    def __init__(
        self,
        problem: ResourceProblem,
        first_plans: Sequence[Timetable],
        time_budget: TimeBudget,
        *,
        may_compile: bool,
    ) -> None:
        self.problem = problem
        self.time_budget = time_budget
        scheme = first_plans[0].staffing.scheme
        encoding = Encoding(problem, scheme.placement, _horizon(problem, first_plans))

        evolve = self._compiled(encoding) if may_compile else None
        # The later of the first plans are the better, and a small population has room for few.
        shift = scheme.placement.network.origin - min(scheme.late)
        by_rule = Draft(first_plans[0].staffing.choices, [at + shift for at in scheme.late[::2]])
        self.breeder = Breeder(
            encoding,
            [by_rule, *(plan.draft for plan in reversed(first_plans))],
            evolve,
            islands=time_budget.threads if evolve else 1,
            seed=time_budget.seed,
        )

    def _compiled(self, encoding: Encoding) -> compiled.Evolve | None:
        if not compiled.has_numba():
            return None
        tables = encoding.tables
        example = tables, encoding.goal({}), blank_work(tables), blank_population(tables, 1)
        loading = compiled.in_background(*example)
        while self.time_budget.left and not loading.done():
            wait([loading], POLL_SECONDS)

        instance = self.problem.instance
        if self.time_budget.watcher.interrupted:
            return None
        if not loading.done():
            instance.note(
                "Time ran out while the search was being loaded. The first run compiles it, and "
                "needs a --time-limit of a minute."
            )
            return None
        if error := loading.exception():
            instance.note(f"The search runs slowly, since Numba failed: {error!s:.200}")
            return None
        return loading.result()


def _horizon(problem: ResourceProblem, first_plans: Sequence[Timetable]) -> Instant:
    """An instant that leaves room for poor orders, and for slower plans where they may pay."""
    origin = problem.network.origin
    longest = max(plan.finish for plan in first_plans) - origin
    if not problem.aim.is_quickest and (problem.aim.prices or problem.aim.deadline < inf):
        longest = max(longest, min(problem.aim.deadline - origin, MOST_SLOWDOWN * longest))
    return origin + REACH * longest + SPARE_DAYS * DAY
