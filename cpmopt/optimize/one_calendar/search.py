"""The search for a plan with whole choices: crews, or discrete ways of working.

A plain MIP finds poor plans in a large network. So this solves the relaxation, rounds it and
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
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import Candidate, direct_cost, earliest, finish, fits, relax
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Array, Floats, Outcome
from cpmopt.support.time_budget import TimeBudget

SMALL, LARGE = 60, 1000  # menus: up to SMALL the MIP does well alone, and above LARGE it does not
REPAIRS = 30
NODES = 200


class Stage(NamedTuple):
    """A run of neighbourhoods, which ends when `patience` sweeps of the network gain nothing."""

    size: int
    width: float  # a way is tried if its reduced cost is below this times the loss of a rounding
    noise: float  # costs are shaken by this times that loss, to wander among equal plans
    patience: float


STAGES = (Stage(50, 0.5, 0, 0.5), Stage(35, 1.5, 0.25, 60))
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
    def __init__(self, model: Formulation, indirect: Indirect, exact: Highs) -> None:
        self.model, self.problem, self.indirect, self.exact = model, model.problem, indirect, exact
        self.menus = {
            i: s for i, s in enumerate(self.problem.cost_curves) if isinstance(s, ModeList)
        }
        self.best: Candidate | None = None
        self.value, self.bound, self.deadline = inf, -inf, inf

    @cached_property
    def _relaxed(self) -> Highs:
        return Highs(self.model.program, relaxed=True)

    def run(
        self, deadline: float, time_budget: TimeBudget, start: Candidate | None
    ) -> tuple[Outcome, Candidate | None]:
        """The MIP's outcome, which has values only if they are the best; and the best before it."""
        self.best, self.value, self.bound, self.deadline = None, inf, -inf, deadline
        if start:
            self._offer(start, time_budget)
        if len(self.menus) > SMALL:
            self._relaxed.bound(self.model.finish, 0, deadline)
            relaxation = self._relaxed.solve(time_budget)
            if relaxation.values is None:
                return relaxation, self.best
            self.bound = self._rounded_up(relaxation.objective)
            self._round(relaxation.values, time_budget)
            if not self.problem.events:
                self._improve(relaxation, time_budget.part(0.5 if len(self.menus) <= LARGE else 1))
            if self._proven:
                return Outcome("optimal", bound=self.value), self.best
        known = self.model.whole_columns(self.best.durations) if self.best else None
        outcome = self.exact.solve(time_budget, known, watched=True)
        bound = max(self.bound, outcome.bound)
        if outcome.status != "optimal" and self.best and outcome.objective > self.value:
            return Outcome("feasible", bound=bound), self.best
        return Outcome(outcome.status, outcome.values, outcome.objective, bound), self.best

    @property
    def _proven(self) -> bool:
        return self.value <= self.bound + 1e-7

    def _rounded_up(self, bound: float) -> float:
        """Where only whole choices cost, and in whole amounts, so does every plan."""
        program = self.model.program
        if program.cost[~program.whole].any() or (program.cost % 1).any():
            return bound
        return program.offset + ceil(bound - program.offset - 1e-6 - 1e-9 * abs(bound))

    def _offer(self, plan: Candidate, time_budget: TimeBudget) -> bool:
        """Keep a plan that is valid and no worse than the best. Says whether it is better."""
        problem = self.problem
        ends = earliest(problem, plan)
        if not fits(problem, ends, self.deadline):
            return False
        if not problem.events:
            plan = Candidate(relax(problem, plan.durations, self._limit(ends)))
            ends = earliest(problem, plan)
        value = direct_cost(problem, plan.durations, ends) + self.indirect.cost(
            finish(problem, ends)
        )
        better = value < self.value - 1e-7
        if value <= self.value + 1e-7:
            self.best, self.value = plan, value
            time_budget.watcher.improved(value, self.bound)
        return better

    def _limit(self, ends: list[float]) -> float:
        """Time up to the deadline is free only where the project's duration costs nothing."""
        return self.deadline if self.indirect.free else finish(self.problem, ends)

    def _round(self, values: Floats, time_budget: TimeBudget) -> None:
        """Move each activity to a duration on offer. Fix those that cannot, and solve again."""
        problem, model, fixed = self.problem, self.model, []
        for _ in range(REPAIRS):
            plan = model.candidate(values)
            if not problem.events:
                plan = Candidate(
                    relax(problem, plan.durations, self._limit(earliest(problem, plan)))
                )
            between = [
                index
                for index, menu in self.menus.items()
                if has_gaps(menu) and plan.durations[index] not in menu.durations
            ]
            if not between:
                self._offer(plan, time_budget)
                break
            chosen = [model.modes[i][self.menus[i].mode(plan.durations[i])] for i in between]
            fixed += chosen
            self._relaxed.bound(chosen, 1, 1)
            if (repaired := self._relaxed.solve(time_budget).values) is None:
                break
            values = repaired
        self._relaxed.bound(np.array(fixed, np.intp), 0, 1)

    def _improve(self, relaxation: Outcome, time_budget: TimeBudget) -> None:
        assert relaxation.values is not None
        assert relaxation.reduced_costs is not None
        problem, random = self.problem, Random(0)
        nearby = Neighbourhoods(problem, self.deadline)
        split = sum(
            relaxation.values[modes].max() < 1 - 1e-6 for modes in self.model.modes.values()
        )
        loss = (self.value - relaxation.objective) / max(1, split)
        for size, width, noise, patience in STAGES:
            likely = relaxation.reduced_costs <= width * loss
            idle = 0
            while self.best and time_budget.left and not self._proven:
                durations = self.best.durations
                free = self._free(likely, durations)
                if not free or idle > 4 + patience * len(free) / size:
                    break
                seed = random.choice(list(free))
                chosen = nearby.around(seed, size, free, durations, random)
                cost_curves = {i: self._narrowed(i, likely, durations[i]) for i in chosen}
                if noise:
                    cost_curves = {
                        i: _shaken(each, noise * loss, random) for i, each in cost_curves.items()
                    }
                idle = 0 if self._resolve(cost_curves, list(durations), time_budget) else idle + 1

    def _free(self, likely: Array, durations: Sequence[float]) -> dict[int, None]:
        """The activities that have another likely duration than their present one."""
        flags, modes = likely.tolist(), self.model.modes

        def has_choice(index: int, cost_curve: CostCurve) -> bool:
            if not isinstance(cost_curve, ModeList):
                return cost_curve.low < cost_curve.high
            first = int(modes[index][0])
            own = flags[first : first + len(cost_curve.durations)]
            return bool(sum(own) > own[cost_curve.mode(durations[index])])

        cost_curves, with_percent_lag = (
            enumerate(self.problem.cost_curves),
            self.problem.with_percent_lag,
        )
        return {
            i: None
            for i, cost_curve in cost_curves
            if i not in with_percent_lag and has_choice(i, cost_curve)
        }

    def _narrowed(self, index: int, likely: Array, duration: float) -> CostCurve:
        if index not in self.menus:
            return self.problem.cost_curves[index]
        menu, kept = self.menus[index], likely[self.model.modes[index]]
        kept[menu.mode(duration)] = True
        return menu._replace(
            durations=tuple(compress(menu.durations, kept)),
            costs=tuple(compress(menu.costs, kept)),
            crews=tuple(compress(menu.crews, kept)),
        )

    def _resolve(
        self, cost_curves: dict[int, CostCurve], durations: list[float], time_budget: TimeBudget
    ) -> bool:
        model = Formulation(subproblem(self.problem, cost_curves, durations), self.indirect)
        highs = Highs(model.program, relaxed=False, **QUICK)
        highs.bound(model.finish, 0, self.deadline)
        start = model.whole_columns([*(durations[index] for index in cost_curves), 0])
        if (values := highs.solve(time_budget, start, nodes=NODES).values) is None:
            return False
        for index, duration in zip(cost_curves, model.candidate(values).durations, strict=False):
            durations[index] = duration
        return self._offer(Candidate(durations), time_budget)


def _shaken(cost_curve: CostCurve, by: float, random: Random) -> CostCurve:
    if not isinstance(cost_curve, ModeList):
        return cost_curve
    return cost_curve._replace(
        costs=tuple(cost + by * random.random() for cost in cost_curve.costs)
    )
