"""The moves of a neighbourhood search: which modes to try, and the small MIP that tries them."""

from collections.abc import Sequence
from itertools import compress
from random import Random
from typing import NamedTuple

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.neighbourhood import subproblem
from cpmopt.optimize.problem.cost_curves import CostCurve, ModeList
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Array
from cpmopt.solvers.staircase import Staircase
from cpmopt.support.time_budget import TimeBudget

NODES = 30  # of the MIP of one neighbourhood
# With a good start, HiGHS need not look for one.
QUICK = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class LikelyModes:
    """The modes that are worth trying, from a flag for each of a formulation's columns."""

    def __init__(self, model: Formulation, flags: Array) -> None:
        self._problem = model.problem
        self._flags = {index: flags[modes].tolist() for index, modes in model.modes.items()}
        self._free: set[int] = set()
        self._sole_mode: dict[int, int] = {}

        for index, cost_curve in enumerate(model.problem.cost_curves):
            if index in model.problem.with_percent_lag or cost_curve.low == cost_curve.high:
                continue
            if index not in self._flags or sum(self._flags[index]) > 1:
                self._free.add(index)
            elif any(self._flags[index]):
                self._sole_mode[index] = self._flags[index].index(True)

    def free(self, durations: Sequence[float]) -> set[int]:
        """The activities that have another likely duration than their present one."""
        strayed = {
            index
            for index, mode in self._sole_mode.items()
            if self._mode_list(index).mode(durations[index]) != mode
        }
        return self._free | strayed

    def narrowed(self, index: int, duration: float) -> CostCurve:
        """An activity's cost curve with only its likely modes, and its present one."""
        if index not in self._flags:
            return self._problem.cost_curves[index]
        mode_list = self._mode_list(index)
        kept = self._flags[index].copy()
        kept[mode_list.mode(duration)] = True
        return mode_list._replace(
            durations=tuple(compress(mode_list.durations, kept)),
            costs=tuple(compress(mode_list.costs, kept)),
            crews=tuple(compress(mode_list.crews, kept)),
        )

    def _mode_list(self, index: int) -> ModeList:
        mode_list = self._problem.cost_curves[index]
        assert isinstance(mode_list, ModeList)
        return mode_list


def shaken(cost_curve: CostCurve, by: float, random: Random) -> CostCurve:
    """A cost curve with a random amount, up to `by`, on the cost of each mode."""
    if not by or not isinstance(cost_curve, ModeList):
        return cost_curve
    costs = tuple(cost + by * random.random() for cost in cost_curve.costs)
    return cost_curve._replace(costs=costs)


class Move(NamedTuple):
    """Some activities to solve for, while all others keep their `durations`."""

    problem: Problem
    indirect: Indirect
    deadline: float
    durations: Sequence[float]
    chosen: dict[int, CostCurve]

    def solve(self, time_budget: TimeBudget) -> dict[int, float]:
        """The durations that change, by activity. It alters nothing, so any thread may run it."""
        durations = self.durations
        model = Formulation(subproblem(self.problem, self.chosen, durations), self.indirect)
        model.program.upper[model.finish] = self.deadline

        # The last activity of a subproblem is the project's finish.
        start = model.whole_columns([*(durations[index] for index in self.chosen), 0])
        stairs = Staircase(model.program, model.modes.values())
        highs = Highs(stairs.program, relaxed=False, **QUICK)
        steps = highs.solve(time_budget, stairs.to_steps(*start), nodes=NODES).values
        if steps is None:
            return {}

        solution = model.solution(stairs.from_steps(steps))
        found = zip(self.chosen, solution.durations, strict=False)
        return {index: duration for index, duration in found if duration != durations[index]}
