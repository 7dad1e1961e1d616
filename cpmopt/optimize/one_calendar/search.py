"""The search for a solution with modes: whole crews, or options.

A MIP alone finds poor solutions in a large network. So this solves the relaxation, rounds it and
repairs it, improves it a neighbourhood at a time, and only then hands it to the MIP as a start.
Every stage ends by a count and not by the clock, so a search that ends in time is repeatable.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from math import ceil, inf
from random import Random
from typing import NamedTuple

import numpy as np

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.neighbourhood import Neighbourhoods, subproblem
from cpmopt.optimize.problem.cost_curves import CostCurve, ModeList, has_gaps
from cpmopt.optimize.problem.incumbent import SUM_NOISE, Incumbent
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import direct_cost, earliest, fits, relax
from cpmopt.optimize.problem.solution import Solution
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Array, Floats, Outcome
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

# Activities with modes. Up to SMALL the MIP does well alone, and above LARGE it gets no time kept.
SMALL = 60
LARGE = 1000
REPAIRS = 30  # of the rounded relaxation
NODES = 200  # of the MIP of one neighbourhood
LEAST_IDLE = 4  # neighbourhoods that may gain nothing, however small the network
LP_NOISE = 1e-6  # in a value or a bound of the relaxation


class Stage(NamedTuple):
    """A run of neighbourhoods, which ends when `patience` sweeps of the network gain nothing."""

    size: int
    width: float  # a mode is tried if its reduced cost is below this times the loss of a rounding
    noise: float  # costs are shaken by this times that loss, to wander among equal solutions
    patience: float


STAGES = (
    Stage(size=50, width=0.5, noise=0, patience=0.5),
    Stage(size=35, width=1.5, noise=0.25, patience=60),
)
# A neighbourhood has a good start already, so HiGHS need not look for one.
QUICK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Search:
    """Searches one formulation, for any number of deadlines in turn."""

    def __init__(self, model: Formulation, indirect: Indirect, exact: Highs) -> None:
        self.model = model
        self.problem = model.problem
        self.indirect = indirect
        self.exact = exact
        self.mode_lists = {
            index: cost_curve
            for index, cost_curve in enumerate(self.problem.cost_curves)
            if isinstance(cost_curve, ModeList)
        }
        self.incumbent = Incumbent[Solution]()
        self.deadline = inf

    @cached_property
    def _relaxed(self) -> Highs:
        return Highs(self.model.program, relaxed=True)

    def run(self, deadline: float, time_budget: TimeBudget, start: Solution | None) -> Outcome:
        """The MIP's outcome. It has values only if they are no worse than `incumbent`."""
        self.deadline = deadline
        self.incumbent = incumbent = Incumbent[Solution](time_budget.watcher)
        if start:
            self._try(start)

        if len(self.mode_lists) > SMALL:
            self._relaxed.bound(self.model.finish, 0, deadline)
            relaxation = self._relaxed.solve(time_budget)
            if relaxation.values is None:
                return relaxation

            incumbent.raise_bound(self._rounded_up(relaxation.objective))
            self._round(relaxation.values, time_budget)
            if not self.problem.events:
                share = 0.5 if len(self.mode_lists) <= LARGE else 1
                self._improve(relaxation, time_budget.part(share))
            if incumbent.proven:
                return Outcome("optimal", bound=incumbent.value)

        return self._solve_exactly(time_budget)

    def _solve_exactly(self, time_budget: TimeBudget) -> Outcome:
        incumbent = self.incumbent
        best = incumbent.solution
        known = self.model.whole_columns(best.durations) if best else None
        outcome = self.exact.solve(time_budget, known, watched=True)

        incumbent.raise_bound(outcome.bound)
        if outcome.status != "optimal" and best and outcome.objective > incumbent.value:
            return Outcome("feasible", bound=incumbent.bound)
        return Outcome(outcome.status, outcome.values, outcome.objective, incumbent.bound)

    def _rounded_up(self, bound: float) -> float:
        """A bound raised to a whole amount, where only whole choices cost and in whole amounts."""
        program = self.model.program
        if program.cost[~program.whole].any() or (program.cost % 1).any():
            return bound
        chosen_cost = bound - program.offset
        noise = LP_NOISE + ROUNDING * abs(chosen_cost) + SUM_NOISE * abs(bound)
        return program.offset + ceil(chosen_cost - noise)

    def _try(self, solution: Solution) -> bool:
        """Offer a solution to the incumbent, if it is valid. Says whether it is better."""
        problem = self.problem
        ends = earliest(problem, solution)
        if not fits(problem, ends, self.deadline):
            return False

        if not problem.events:
            solution = self._using_float(solution, ends)
            ends = earliest(problem, solution)
        direct = direct_cost(problem, solution.durations, ends)
        value = direct + self.indirect.cost(max(ends))
        return self.incumbent.offer(solution, value)

    def _using_float(self, solution: Solution, ends: list[float]) -> Solution:
        """Spend a solution's float on cheaper durations."""
        # Time up to the deadline is free only where the project's duration costs nothing.
        limit = self.deadline if self.indirect.free else max(ends)
        return Solution(relax(self.problem, solution.durations, limit))

    # Rounding the relaxation

    def _round(self, values: Floats, time_budget: TimeBudget) -> None:
        """Move each activity to a duration on offer. Fix those that cannot, and solve again."""
        fixed = []
        for _ in range(REPAIRS):
            solution = self.model.solution(values)
            if not self.problem.events:
                solution = self._using_float(solution, earliest(self.problem, solution))
            columns = self._modes_below_gaps(solution.durations)
            if not columns:
                self._try(solution)
                break

            fixed += columns
            self._relaxed.bound(columns, 1, 1)
            repaired = self._relaxed.solve(time_budget).values
            if repaired is None:
                break
            values = repaired

        self._relaxed.bound(np.array(fixed, np.intp), 0, 1)

    def _modes_below_gaps(self, durations: Sequence[float]) -> list[int]:
        """For each duration that lies between two modes, the column of the quicker."""
        return [
            self.model.modes[index][mode_list.mode(durations[index])]
            for index, mode_list in self.mode_lists.items()
            if has_gaps(mode_list) and durations[index] not in mode_list.durations
        ]

    # Neighbourhoods

    def _improve(self, relaxation: Outcome, time_budget: TimeBudget) -> None:
        """Run each stage of neighbourhoods, among the modes that the relaxation makes likely."""
        assert relaxation.values is not None
        assert relaxation.reduced_costs is not None
        largest_shares = (relaxation.values[modes].max() for modes in self.model.modes.values())
        split = sum(share < 1 - LP_NOISE for share in largest_shares)
        loss = (self.incumbent.value - relaxation.objective) / max(1, split)

        nearby = Neighbourhoods(self.problem, self.deadline)
        random = Random(0)
        for stage in STAGES:
            likely = relaxation.reduced_costs <= stage.width * loss
            idle = 0
            while self.incumbent.solution and time_budget.left and not self.incumbent.proven:
                durations = self.incumbent.solution.durations
                free = self._free(likely, durations)
                if not free or idle > LEAST_IDLE + stage.patience * len(free) / stage.size:
                    break

                seed = random.choice(free)
                chosen = nearby.around(seed, stage.size, set(free), durations, random)
                cost_curves = [self._narrowed(index, likely, durations[index]) for index in chosen]
                if stage.noise:
                    cost_curves = _shaken(cost_curves, stage.noise * loss, random)
                idle += 1
                if self._resolve(chosen, cost_curves, durations, time_budget):
                    idle = 0

    def _free(self, likely: Array, durations: Sequence[float]) -> list[int]:
        """The activities that have another likely duration than their present one."""
        flags = likely.tolist()  # a list is quicker to slice than an array
        modes = self.model.modes

        def has_choice(index: int, cost_curve: CostCurve) -> bool:
            if not isinstance(cost_curve, ModeList):
                return cost_curve.low < cost_curve.high
            first = int(modes[index][0])
            own = flags[first : first + len(cost_curve.durations)]
            return bool(sum(own) > own[cost_curve.mode(durations[index])])

        with_percent_lag = self.problem.with_percent_lag
        return [
            index
            for index, cost_curve in enumerate(self.problem.cost_curves)
            if index not in with_percent_lag and has_choice(index, cost_curve)
        ]

    def _narrowed(self, index: int, likely: Array, duration: float) -> CostCurve:
        """An activity's cost curve with only its likely modes, and its present one."""
        if index not in self.mode_lists:
            return self.problem.cost_curves[index]
        mode_list = self.mode_lists[index]
        kept = likely[self.model.modes[index]]
        kept[mode_list.mode(duration)] = True
        return mode_list._replace(
            durations=tuple(compress(mode_list.durations, kept)),
            costs=tuple(compress(mode_list.costs, kept)),
            crews=tuple(compress(mode_list.crews, kept)),
        )

    def _resolve(
        self,
        chosen: list[int],
        cost_curves: list[CostCurve],
        durations: Sequence[float],
        time_budget: TimeBudget,
    ) -> bool:
        """Solve for the chosen activities alone. Says whether that beats the incumbent."""
        problem = subproblem(self.problem, dict(zip(chosen, cost_curves, strict=True)), durations)
        model = Formulation(problem, self.indirect)
        highs = Highs(model.program, relaxed=False, **QUICK)
        highs.bound(model.finish, 0, self.deadline)

        # The last activity of a subproblem is the project's finish.
        start = model.whole_columns([*(durations[index] for index in chosen), 0])
        values = highs.solve(time_budget, start, nodes=NODES).values
        if values is None:
            return False

        changed = list(durations)
        for index, duration in zip(chosen, model.solution(values).durations, strict=False):
            changed[index] = duration
        return self._try(Solution(changed))


def _shaken(cost_curves: list[CostCurve], by: float, random: Random) -> list[CostCurve]:
    """The cost curves with a random amount, up to `by`, on the cost of each mode."""
    shaken = []
    for cost_curve in cost_curves:
        if isinstance(cost_curve, ModeList):
            costs = tuple(cost + by * random.random() for cost in cost_curve.costs)
            cost_curve = cost_curve._replace(costs=costs)
        shaken.append(cost_curve)
    return shaken
