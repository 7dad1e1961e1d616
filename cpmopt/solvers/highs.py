"""Linear and mixed-integer programs, by HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from cpmopt.results.plans import Status
from cpmopt.solvers.program import Floats, Ints, Matrix, Outcome, Program
from cpmopt.solvers.proofs import MIP_GAP, Scaled, overlooked_savings, prices_prove
from cpmopt.solvers.scaling import LARGE, Scaling, cost_unit, scaling_for
from cpmopt.support.time_budget import TimeBudget

# HiGHS takes a coefficient up to this size for zero. It is the least that it can be set to.
SMALLEST = 1e-12
# HiGHS's own tolerance for duals. A price below it is rounding, however small the costs.
DUAL_TOLERANCE = 1e-7
FINEST_TOLERANCE = 1e-10  # the least that HiGHS's tolerances can be set to
MAGNIFIER = 2.0**10  # of the costs, to bring a price that is in doubt above the tolerance
# Rows and columns. A smaller LP ends at once, and a call at each iteration would only slow it.
LEAST_INTERRUPTED = 2_000
NO_NODE_LIMIT = 2**31 - 1  # the largest whole number that HiGHS takes
_ANY_THREADS = 0
_DUAL_SIMPLEX = 1
_PRIMAL_SIMPLEX = 4

_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # gives the same answer every time, and leaves the other cores to a batch
    "mip_rel_gap": 0.0,  # by default a plan within 0.01% of its bound would count as optimal
    "small_matrix_value": SMALLEST,
    # By default a limit or a cost of 1e20 is infinite, and a coefficient of 1e15 is refused.
    "infinite_bound": np.inf,
    "infinite_cost": np.inf,
    "large_matrix_value": np.inf,
}

_Model = highspy.HighsModelStatus
_PROVEN: dict[Any, Status] = {
    _Model.kOptimal: "optimal",
    _Model.kModelEmpty: "optimal",
    _Model.kInfeasible: "infeasible",
    _Model.kUnbounded: "unbounded",
}
_STOPPED = (_Model.kTimeLimit, _Model.kInterrupt, _Model.kSolutionLimit, _Model.kIterationLimit)
_ANSWERED = (*_PROVEN, *_STOPPED)


class Ranges(NamedTuple):
    """The least and the most that each tight row or column can be, at the same price."""

    rows: Floats
    columns: Floats


def new_highs() -> Any:
    """A silent, repeatable solver without a model."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    return highs


def pass_model(
    highs: Any, program: Program, matrix: Matrix, scaling: Scaling, *, integer: bool
) -> None:
    """Give a solver a program in some units, without its offset."""
    row_starts = np.searchsorted(matrix.rows, np.arange(len(program.row_lower) + 1))
    status = highs.passModel(
        len(program.cost),
        len(program.row_lower),
        len(matrix.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0,
        program.cost * scaling.columns,
        program.lower / scaling.columns,
        program.upper / scaling.columns,
        program.row_lower / scaling.rows,
        program.row_upper / scaling.rows,
        row_starts.astype(np.int32),
        matrix.columns.astype(np.int32),
        scaling.entries(matrix),
        (program.whole & integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused the model; some numbers may be too large")


class Highs:
    """A program that is kept in the solver, so that a changed one starts from the last basis.

    The solver has it in units that suit its tolerances. All that goes in or out is in its own.
    """

    def __init__(self, program: Program, *, relaxed: bool = False, **options: object) -> None:
        """`relaxed` lets whole columns take fractions. The options are HiGHS's own."""
        self.program = program
        self.highs = new_highs()
        self.integer = bool(program.whole.any()) and not relaxed
        # The bounds as they now stand.
        self.lower = program.lower.copy()
        self.upper = program.upper.copy()
        self._row_lower = program.row_lower.copy()
        self._row_upper = program.row_upper.copy()

        self._matrix = program.matrix()
        self.scaling = scaling_for(program, self._matrix)
        # The offset stays outside, where it can neither widen a gap nor drown the costs.
        pass_model(self.highs, program, self._matrix, self.scaling, integer=self.integer)
        self.set_costs(program.cost)
        self.configure(**options)

    def set_costs(self, cost: Floats) -> None:
        """Change the costs in the solver, which has them as `cost`, in units of `cost_unit`."""
        scaled = cost * self.scaling.columns
        self.cost_unit = cost_unit(scaled, integer=self.integer)
        self.cost = scaled / self.cost_unit
        self._pass_costs(self.cost)
        self.configure(mip_abs_gap=MIP_GAP / max(1, self.cost_unit))

    def _pass_costs(self, cost: Floats) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def _value(self, scaled: float) -> float:
        """A value of the solver's objective as one of the program's."""
        return scaled * self.cost_unit + self.program.offset

    def configure(self, **options: object) -> None:
        """Set options, under HiGHS's names, for every later solve."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def bound(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change some columns' bounds in the solver. The program keeps its own."""
        chosen = np.atleast_1d(columns).astype(np.int32)
        self.lower[chosen] = lower
        self.upper[chosen] = upper

        units = self.scaling.columns[chosen]
        scaled = self.lower[chosen] / units, self.upper[chosen] / units
        self.highs.changeColsBounds(len(chosen), chosen, *scaled)

    def bound_rows(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change some rows' bounds in the solver. The program keeps its own."""
        chosen = np.atleast_1d(rows).astype(np.int32)
        self._row_lower[chosen] = lower
        self._row_upper[chosen] = upper

        units = self.scaling.rows[chosen]
        scaled = self._row_lower[chosen] / units, self._row_upper[chosen] / units
        self.highs.changeRowsBounds(len(chosen), chosen, *scaled)

    def ranges(self) -> Ranges | None:
        """The ranges at the last optimum, unless HiGHS fails to give them."""
        if not len(self._matrix.values):  # HiGHS solves this without the simplex, so has none
            rows = np.zeros((2, len(self._row_lower)))
            return Ranges(rows, self._lone_ranges())

        status, ranging = self.highs.getRanging()
        if status != highspy.HighsStatus.kOk or not ranging.valid:
            return None

        basis = self.highs.getBasis()
        solution = self.highs.getSolution()
        rows = _ends(
            ranging.row_bound_dn, ranging.row_bound_up, basis.row_status, solution.row_value
        )
        columns = _ends(
            ranging.col_bound_dn, ranging.col_bound_up, basis.col_status, solution.col_value
        )
        return Ranges(rows * self.scaling.rows, columns * self.scaling.columns)

    def _lone_ranges(self) -> Floats:
        """The ranges of columns that are in no row. A bound can move as far as the other one."""
        is_free = self.lower < self.upper
        least = np.where(is_free & (self.cost < 0), self.lower, -np.inf)
        most = np.where(is_free & (self.cost >= 0), self.upper, np.inf)
        return np.array([least, most])

    def solve(
        self,
        time_budget: TimeBudget,
        start: tuple[Ints, Floats] | None = None,
        *,
        nodes: int = NO_NODE_LIMIT,
        watched: bool = False,
    ) -> Outcome:
        """Solve the program as it stands, within the time and a number of the MIP's nodes.

        `start` gives the whole columns of a known solution, and their values. If the search is
        `watched`, the time budget's watcher hears of its incumbent and its bound.
        """
        if not time_budget.left:
            return Outcome("timeout")

        self.configure(mip_max_nodes=nodes)
        if start is not None and self.integer:
            columns, values = start
            scaled = values / self.scaling.columns[columns]
            self.highs.setSolution(len(columns), columns.astype(np.int32), scaled)

        with self._listening(time_budget, watched):
            self._run_until_answered(time_budget)
            if self.highs.getModelStatus() != _Model.kUnboundedOrInfeasible:
                return self._outcome(time_budget)
        return Outcome(self._unbounded_or_infeasible(time_budget))

    def _run_until_answered(self, time_budget: TimeBudget) -> None:
        for run in (self._run, self._run_afresh, self._run_primal, self._run_in_two_steps):
            run(time_budget)
            model = self.highs.getModelStatus()
            is_undecided = model == _Model.kUnboundedOrInfeasible and run != self._run
            if model in _ANSWERED or is_undecided:
                return

    def _run(self, time_budget: TimeBudget) -> None:
        # The simplex clock runs on from one solve to the next. The MIP's starts again.
        spent = 0 if self.integer else self.highs.getRunTime()
        self.configure(time_limit=spent + time_budget.left)
        self.highs.run()
        if self.highs.getModelStatus() == _Model.kNotset:
            # The caller has used HiGHS with other threads, and their number is now fixed.
            self.configure(threads=_ANY_THREADS)
            self.highs.run()

    def _run_afresh(self, time_budget: TimeBudget) -> None:
        """Run without presolve, which may not tell infeasible from unbounded, or an old basis."""
        self.highs.clearSolver()
        self.configure(presolve="off")
        self._run(time_budget)
        self.configure(presolve="choose")

    def _run_primal(self, time_budget: TimeBudget) -> None:
        """Run the primal simplex, since the dual one gives up on very large prices."""
        self.configure(simplex_strategy=_PRIMAL_SIMPLEX)
        self._run_afresh(time_budget)
        self.configure(simplex_strategy=_DUAL_SIMPLEX)

    def _run_in_two_steps(self, time_budget: TimeBudget) -> None:
        """Settle the large costs in a unit that suits them, and go on from there with all."""
        self._pass_costs(self.cost * LARGE / np.abs(self.cost).max(initial=LARGE))
        self._run_afresh(time_budget)
        self._pass_costs(self.cost)
        self.configure(simplex_strategy=_PRIMAL_SIMPLEX)
        self._run(time_budget)
        self.configure(simplex_strategy=_DUAL_SIMPLEX)

    @contextmanager
    def _listening(self, time_budget: TimeBudget, watched: bool) -> Iterator[None]:
        """Let Ctrl-C stop the solver, and a watcher follow a MIP's search."""

        def hear(event: Any) -> None:
            event.interrupt(not time_budget.left)
            if watched and self.integer:
                best = self._value(event.data_out.mip_primal_bound)
                bound = self._value(event.data_out.mip_dual_bound)
                time_budget.watcher.improved(best, bound)

        callback = self.highs.cbMipInterrupt if self.integer else self.highs.cbSimplexInterrupt
        if self.integer or len(self.lower) + len(self._row_lower) >= LEAST_INTERRUPTED:
            callback.subscribe(hear)
        try:
            yield
        finally:
            callback.clear()

    def _outcome(self, time_budget: TimeBudget) -> Outcome:
        model = self.highs.getModelStatus()
        if model not in _ANSWERED:
            raise ArithmeticError(f"HiGHS failed: {self.highs.modelStatusToString(model)}")

        proven = _PROVEN.get(model)
        if proven == "optimal":
            return self._whole_optimum() if self.integer else self._verified_optimum(time_budget)
        return Outcome(proven) if proven else self._incumbent()

    def _optimum(self) -> Outcome:
        """The solver's optimum, with its prices unless it has whole columns."""
        solution = self.highs.getSolution()
        values = np.array(solution.col_value) * self.scaling.columns
        objective = self._value(self.highs.getInfo().objective_function_value)
        if self.integer:
            return Outcome("optimal", values, objective, bound=objective)

        reduced_costs = np.array(solution.col_dual) * self.cost_unit / self.scaling.columns
        duals = np.array(solution.row_dual) * self.cost_unit / self.scaling.rows
        return Outcome("optimal", values, objective, objective, reduced_costs, duals)

    def _whole_optimum(self) -> Outcome:
        """A MIP's optimum. It is unproven if costs that the solver overlooks could matter."""
        found = self._optimum()
        assert found.values is not None
        savings = overlooked_savings(self._scaled(), found.values / self.scaling.columns)
        if not savings:
            return found
        return replace(found, status="feasible", bound=found.objective - savings * self.cost_unit)

    def _verified_optimum(self, time_budget: TimeBudget) -> Outcome:
        """An LP's optimum. If its prices leave a doubt, they are magnified and it is run again."""
        first = self._optimum()
        if self._prices_prove():
            return first

        self.configure(dual_feasibility_tolerance=FINEST_TOLERANCE)
        self._pass_costs(self.cost * MAGNIFIER)
        self._run(time_budget)
        is_unbounded = self.highs.getModelStatus() == _Model.kUnbounded
        self._pass_costs(self.cost)
        self._run(time_budget)
        self.configure(dual_feasibility_tolerance=DUAL_TOLERANCE)

        if is_unbounded:
            return Outcome("unbounded")
        if self.highs.getModelStatus() == _Model.kOptimal and self._prices_prove():
            return self._optimum()
        return replace(first, status="feasible", bound=-np.inf, reduced_costs=None, duals=None)

    def _prices_prove(self) -> bool:
        """Whether the prices of the wrong sign, which HiGHS tolerates, could save nothing."""
        if self.highs.getInfo().max_dual_infeasibility <= 0:
            return True

        solution = self.highs.getSolution()
        values = np.append(solution.col_value, solution.row_value)
        prices = np.append(solution.col_dual, solution.row_dual)
        return prices_prove(self._scaled(), values, prices)

    def _scaled(self) -> Scaled:
        units = np.append(self.scaling.columns, self.scaling.rows)
        lower = np.append(self.lower, self._row_lower) / units
        upper = np.append(self.upper, self._row_upper) / units
        return Scaled(self.cost, lower, upper, units)

    def _incumbent(self) -> Outcome:
        """What a search that was stopped has found. Only a MIP has anything to show."""
        if not self.integer:
            return Outcome("timeout")

        info = self.highs.getInfo()
        bound = self._value(info.mip_dual_bound) if info.valid else -np.inf
        if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return Outcome("timeout", bound=bound)
        values = np.array(self.highs.getSolution().col_value) * self.scaling.columns
        return Outcome("feasible", values, self._value(info.objective_function_value), bound)

    def _unbounded_or_infeasible(self, time_budget: TimeBudget) -> Status:
        """Which it is, if time allows. Without costs, a program cannot be unbounded."""
        self._pass_costs(np.zeros(len(self.lower)))
        with self._listening(time_budget, watched=False):
            self._run(time_budget)
        model = self.highs.getModelStatus()
        self._pass_costs(self.cost)

        if model == _Model.kOptimal:
            return "unbounded"
        if model in _STOPPED:
            return "timeout"
        if model in (_Model.kInfeasible, _Model.kUnboundedOrInfeasible):
            return "infeasible"
        raise ArithmeticError(f"HiGHS failed: {self.highs.modelStatusToString(model)}")


def _ends(down: Any, up: Any, statuses: list[Any], values: list[float]) -> Floats:
    """Both ends of some ranges. In the basis HiGHS's mean something else, so it is a point."""
    is_basic = np.array(list(map(int, statuses))) == int(highspy.HighsBasisStatus.kBasic)
    count = len(values)
    return np.where(is_basic, values, [down.value_[:count], up.value_[:count]])
