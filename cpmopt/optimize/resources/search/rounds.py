"""The one search under limits: first plans, then rounds of breeding beside the exact model.

Each round is four times the last, and both its parts end by a count. What they found is merged in a
fixed order, so a search that ends by proof repeats.
"""

from collections.abc import Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from math import inf
from random import Random

from cpmopt.cpm.passes import backward
from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.exact.model import Exact
from cpmopt.optimize.resources.exact.solve import is_within_reach, solve_exactly
from cpmopt.optimize.resources.kernel.compiled import has_numba
from cpmopt.optimize.resources.problem import Caps, ResourceProblem
from cpmopt.optimize.resources.search.breeding import Breeding
from cpmopt.optimize.resources.search.follower import Follower
from cpmopt.optimize.resources.search.keeper import Best, Keeper
from cpmopt.optimize.resources.search.population import PopulationSearch
from cpmopt.optimize.resources.search.recrash import suits_recrash
from cpmopt.optimize.resources.timetable import Draft, Staffing, Timetable
from cpmopt.support.time_budget import TimeBudget

SMALL = 40  # activities; so few are left to the exact model at first, and nothing is compiled
ROUNDS_WHILE_SMALL = 2
GROWTH = 4
MOST_ROUNDS = 20  # far more than any time limit allows, unless each round ends at once
PATIENCE = 4  # rounds without a gain, where there is no exact model
FIRST_STEPS = 2e8  # of the kernel, on each thread
SMALL_STEPS = 5e7
# CP-SAT's deterministic seconds in the first round. It gets less while breeding gains.
FIRST_WORK = 0.25
SIDE_WORK = 0.01
MIDDLING = 70  # activities; up to here the exact model always gets its full time
FOLLOWER_SHARE = 0.5  # of the time that is left, where the exact model follows
PRICES = (0.25, 1, 4)  # of a minute, against a typical one, that give the modes of first plans


class Search:
    """`bound` is what is known of the value from elsewhere."""

    def __init__(self, problem: ResourceProblem, time_budget: TimeBudget, bound: float = -inf):
        self.problem = problem
        self.time_budget = time_budget
        self.bounds = Bounds(problem)
        self.keeper = Keeper(problem, time_budget.watcher, max(bound, self.bounds.least_value))

        self._first_plans: list[Timetable] = []  # which may be late, or too dear
        self._population: PopulationSearch | None = None
        self._has_model = is_within_reach(problem)
        self._rounds_run = 0
        self._random = Random(time_budget.seed)
        self._idle_rounds = 0  # in a row, in which breeding has gained nothing

    def run(self, seeds: Sequence[Draft] = (), rounds: float = inf) -> Best:
        keeper = self.keeper
        self._start(seeds)
        if keeper.best is None and self.bounds.shortage:
            keeper.incumbent.raise_bound(inf)
        return self.go_on(rounds)

    def go_on(self, rounds: float) -> Best:
        """Search until so many rounds have been run in all."""
        keeper = self.keeper
        with ThreadPoolExecutor(self.time_budget.threads) as pool:
            if self.problem.aim.target:
                self._follow(pool)
            for number in range(self._rounds_run, MOST_ROUNDS):
                if number >= rounds or not self._goes_on(keeper) or self._is_spent:
                    break
                self._round(number, pool)

        is_out_of_time = not (self.time_budget.left or self.time_budget.watcher.interrupted)
        if is_out_of_time and not (keeper.is_done or has_numba()):
            self.problem.instance.note(
                "Time ran out. With the extra cpmopt[fast], the search is many times as quick."
            )
        keeper.incumbent.gave_up = self._is_spent and self._goes_on(keeper)
        return keeper.incumbent

    def _goes_on(self, keeper: Keeper) -> bool:
        return bool(self.time_budget.left) and not keeper.is_done

    @property
    def _is_spent(self) -> bool:
        """Whether further rounds promise nothing, although nothing is proven."""
        if self._has_model:
            return False
        if self.problem.aim.target and self.keeper.best:
            return True
        patience = ROUNDS_WHILE_SMALL if self.problem.count <= SMALL else PATIENCE
        return self._idle_rounds >= patience

    # First plans

    def _start(self, seeds: Sequence[Draft]) -> None:
        """Offer each seed as it is, and then plans by priority rules."""
        keeper = self.keeper
        late_seeds = []
        for seed in seeds:
            timetable = keeper.staffing(seed.choices).at(seed.starts)
            keeper.offer(timetable)
            if keeper.is_done:
                return
            if timetable.is_late and not timetable.overdrawn:
                late_seeds.append(timetable)

        choices = dict.fromkeys((*(seed.choices for seed in seeds), *self._choices_by_price()))
        for each in choices:
            if keeper.is_done or (keeper.best and not self.time_budget.left):
                break
            self._by_rules(keeper.staffing(each))
        self._first_plans += late_seeds
        if keeper.best:
            self._first_plans.append(keeper.best)

    def _choices_by_price(self) -> list[tuple[int, ...]]:
        modes = self.problem.modes
        if not modes.has_choice:
            return [modes.at_price(0)]
        slopes = sorted(
            (each[0].cost - each[-1].cost) / (each[-1].minutes - each[0].minutes)
            for each in modes.by_activity
            if each[0].minutes < each[-1].minutes
        )
        typical = abs(slopes[len(slopes) // 2]) if slopes else 0
        prices = (0, *(typical * price for price in PRICES))
        return [*map(modes.at_price, prices), (0,) * self.problem.count]

    def _by_rules(self, staffing: Staffing) -> None:
        """Try the earliest late start first, and then the work that leads to a date first."""
        scheme = staffing.scheme
        plan = staffing.packed(scheme.late[::2], {})
        self.keeper.offer(plan)
        self._first_plans.append(plan or staffing.on(scheme.early))

        if self.keeper.best is None and (ceilings := scheme.placement.ceilings):
            # From a finish this far off, only the constraints make work urgent.
            distant = max(scheme.finish, *ceilings.values()) + scheme.finish - min(scheme.early)
            late = backward(scheme.placement, scheme.early, distant)
            self.keeper.offer(staffing.packed(late[::2], {}))

    def _follow(self, pool: Executor) -> None:
        """Find a plan that is on time, and move its work towards the target."""
        keeper = self.keeper
        for number in range(MOST_ROUNDS):
            if keeper.best or not self._goes_on(keeper) or self._is_spent:
                break
            self._round(number, pool)
        if keeper.best is None:
            return

        staffing = keeper.best.staffing
        share = self.time_budget.part(FOLLOWER_SHARE if self._has_model else 1)
        for ends in Follower(keeper.best).improve(share):
            keeper.offer(staffing.at(ends[::2]))
            if keeper.is_done:
                break

    # Rounds

    def _round(self, number: int, pool: Executor) -> None:
        keeper = self.keeper
        self._rounds_run = number + 1
        exact_budget = self.time_budget.unwatched()
        exact = self._start_exact(number, pool, exact_budget)
        try:
            bred = keeper.branch()
            if not (self.problem.aim.target and keeper.best):
                self._breed(bred, number, pool, exact)
            if bred.is_done:
                exact_budget.stop()
            found = None if bred.is_done else exact.result()
        finally:
            exact_budget.stop()

        if found and found.status in ("optimal", "infeasible"):
            self._take(found)
        if not keeper.is_done:
            keeper.offer(bred.incumbent.nearest)
            self._idle_rounds = 0 if keeper.offer(bred.best) else self._idle_rounds + 1
            self._take(found)

    def _start_exact(
        self, number: int, pool: Executor, time_budget: TimeBudget
    ) -> Future[Exact | None]:
        keeper = self.keeper
        if not self._has_model:
            return pool.submit(lambda: None)

        work = self._exact_work(number)
        best, bound = keeper.best, keeper.incumbent.bound

        def solve() -> Exact | None:
            exact = solve_exactly(self.bounds, best, bound, time_budget, work)
            # Rounded prices can leave a gap that solving the same model again will not close.
            is_spent = exact and exact.status in ("optimal", "infeasible") and exact.bound <= bound
            self._has_model = not is_spent and (exact is not None or best is None)
            return exact

        return pool.submit(solve)

    def _exact_work(self, number: int) -> float:
        """CP-SAT's deterministic seconds in a round. It forgets what it learnt in the last."""
        problem = self.problem
        if problem.aim.target and self.keeper.best:  # nothing runs beside it
            return inf
        if problem.count <= SMALL:
            return float(FIRST_WORK * GROWTH ** (number + self._idle_rounds))
        is_at_side = not self._idle_rounds and problem.count > MIDDLING
        return float((SIDE_WORK if is_at_side else FIRST_WORK) * GROWTH**number)

    def _take(self, exact: Exact | None) -> None:
        if exact is None:
            return
        keeper = self.keeper
        if exact.draft:
            timetable = keeper.staffing(exact.draft.choices).at(exact.draft.starts)
            if keeper.offer(timetable) and self._population:
                self._population.breeder.adopt(exact.draft)
        if not (exact.bound == inf and keeper.best):
            keeper.incumbent.raise_bound(exact.bound)

    def _breed(
        self, keeper: Keeper, number: int, pool: Executor, exact: Future[Exact | None]
    ) -> None:
        problem = self.problem
        is_small = problem.count <= SMALL and number < ROUNDS_WHILE_SMALL
        if self._population is None or (number == ROUNDS_WHILE_SMALL and problem.count <= SMALL):
            plans = [*self._first_plans, *filter(None, [keeper.best])]
            self._population = PopulationSearch(
                problem, plans, self.time_budget, may_compile=not is_small
            )
        steps = (SMALL_STEPS if is_small else FIRST_STEPS) * GROWTH**number
        bound = keeper.incumbent.bound

        def goes_on() -> bool:
            """Breeding may stop early only where it could have proven nothing itself."""
            found = exact.result() if exact.done() else None
            if found and found.status in ("optimal", "infeasible") and found.bound > bound:
                return False
            return self._goes_on(keeper)

        breeding = Breeding(keeper, self._population.breeder, steps, pool, goes_on)
        if problem.aim.prices:
            breeding.with_caps(self.bounds, self._least_caps(number))
        elif suits_recrash(problem) and not is_small:
            breeding.with_crashing(self._random, self.time_budget.unwatched())
        else:
            breeding.trial({}, 1)

    def _least_caps(self, number: int) -> Caps:
        """Caps for a first plan. Low ones are tried by turns, since only they may fit a budget."""
        if self.problem.aim.budget == inf or number % 2:
            return {}
        return {name: self.bounds.least_peak(name) for name in self.problem.aim.prices}
