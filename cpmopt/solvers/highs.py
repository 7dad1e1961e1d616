"""Linear and mixed-integer programs, by HiGHS."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from cpmopt.results.plans import Status
from cpmopt.solvers.program import Block, Floats, Ints, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# HiGHS takes a coefficient up to this size for zero. It is the least that it can be set to.
SMALLEST = 1e-12
# A reduced cost or a dual below this, relative to the largest cost, is rounding.
ZERO_PRICE = 1e-12
# So is one below this, however small the costs: it is HiGHS's own tolerance for duals.
DUAL_TOLERANCE = 1e-7
# By how much a tie may cost more than the optimum, so that rounding does not cut the optimum off.
TIE_SLACK = 1e-6
NO_NODE_LIMIT = 2**31 - 1  # the largest whole number that HiGHS takes
_ANY_THREADS = 0

_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # gives the same answer every time, and leaves the other cores to a batch
    "mip_rel_gap": 0.0,  # by default a plan within 0.01% of its bound would count as optimal
    "small_matrix_value": SMALLEST,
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


def new_highs() -> Any:
    """A silent, repeatable solver without a model."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    return highs


class Highs:
    """A program that is kept in the solver, so that a changed one starts from the last basis."""

    def __init__(self, program: Program, *, relaxed: bool = False, **options: object) -> None:
        """`relaxed` lets whole columns take fractions. The options are HiGHS's own."""
        self.program = program
        self.highs = new_highs()
        self.integer = bool(program.whole.any()) and not relaxed
        # The columns' bounds as they now stand in the solver.
        self.lower = program.lower.copy()
        self.upper = program.upper.copy()

        self._pass_model()
        self.configure(**options)

    def _pass_model(self) -> None:
        program = self.program
        matrix = program.matrix()
        row_starts = np.searchsorted(matrix.rows, np.arange(len(program.row_lower) + 1))

        status = self.highs.passModel(
            len(program.cost),
            len(program.row_lower),
            len(matrix.values),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            program.offset,
            program.cost,
            program.lower,
            program.upper,
            program.row_lower,
            program.row_upper,
            row_starts.astype(np.int32),
            matrix.columns.astype(np.int32),
            matrix.values,
            (program.whole & self.integer).astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused the model; some numbers may be too large")

    def configure(self, **options: object) -> None:
        """Set options, under HiGHS's names, for every later solve."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def bound(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change some columns' bounds in the solver. The program keeps its own."""
        chosen = np.atleast_1d(columns).astype(np.int32)
        self.lower[chosen] = lower
        self.upper[chosen] = upper
        self.highs.changeColsBounds(len(chosen), chosen, self.lower[chosen], self.upper[chosen])

    def bound_rows(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change some rows' bounds in the solver. The program keeps its own."""
        chosen = np.atleast_1d(rows).astype(np.int32)
        count = len(chosen)
        self.highs.changeRowsBounds(count, chosen, _spread(lower, count), _spread(upper, count))

    def ranges(self) -> dict[str, Floats]:
        """The least and the most that each tight "row" or "bound" can be, at the same price."""
        _, ranging = self.highs.getRanging()
        return {
            "row": np.array([ranging.row_bound_dn.value_, ranging.row_bound_up.value_]),
            "bound": np.array([ranging.col_bound_dn.value_, ranging.col_bound_up.value_]),
        }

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

        # The simplex clock runs on from one solve to the next. The MIP's starts again.
        spent = 0 if self.integer else self.highs.getRunTime()
        self.configure(time_limit=spent + time_budget.left, mip_max_nodes=nodes)
        if start is not None and self.integer:
            columns, values = start
            self.highs.setSolution(len(columns), columns.astype(np.int32), values)

        with self._listening(time_budget, watched):
            self._run()
        if self.highs.getModelStatus() not in _ANSWERED:
            self._run_afresh()
        return self._outcome()

    def _run(self) -> None:
        self.highs.run()
        if self.highs.getModelStatus() == _Model.kNotset:
            # The caller has used HiGHS with other threads, and their number is now fixed.
            self.configure(threads=_ANY_THREADS)
            self.highs.run()

    def _run_afresh(self) -> None:
        """Run without presolve, which may not tell infeasible from unbounded, or an old basis."""
        self.highs.clearSolver()
        self.configure(presolve="off")
        self.highs.run()
        self.configure(presolve="choose")

    @contextmanager
    def _listening(self, time_budget: TimeBudget, watched: bool) -> Iterator[None]:
        """Let Ctrl-C stop a MIP's search, and a watcher follow it."""

        def hear(event: Any) -> None:
            event.interrupt(not time_budget.left)
            if watched:
                search = event.data_out
                time_budget.watcher.improved(search.mip_primal_bound, search.mip_dual_bound)

        if self.integer:
            self.highs.cbMipInterrupt.subscribe(hear)
        try:
            yield
        finally:
            self.highs.cbMipInterrupt.clear()

    def _outcome(self) -> Outcome:
        model = self.highs.getModelStatus()
        if model == _Model.kUnboundedOrInfeasible:
            return Outcome("unbounded" if self._has_solution() else "infeasible")
        if model not in _ANSWERED:
            raise ArithmeticError(f"HiGHS failed: {self.highs.modelStatusToString(model)}")

        proven = _PROVEN.get(model)
        if proven == "optimal":
            return self._optimum()
        return Outcome(proven) if proven else self._incumbent()

    def _optimum(self) -> Outcome:
        """The proven solution, with its prices unless it has whole columns."""
        solution = self.highs.getSolution()
        values = np.array(solution.col_value)
        objective = self.highs.getInfo().objective_function_value
        if self.integer:
            return Outcome("optimal", values, objective, bound=objective)

        reduced_costs = np.array(solution.col_dual)
        duals = np.array(solution.row_dual)
        return Outcome("optimal", values, objective, objective, reduced_costs, duals)

    def _incumbent(self) -> Outcome:
        """What a search that was stopped has found. Only a MIP has anything to show."""
        if not self.integer:
            return Outcome("timeout")

        info = self.highs.getInfo()
        bound = info.mip_dual_bound if info.valid else -np.inf
        if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            return Outcome("timeout", bound=bound)
        values = np.array(self.highs.getSolution().col_value)
        return Outcome("feasible", values, info.objective_function_value, bound)

    def _has_solution(self) -> bool:
        """Whether anything is feasible. Without costs, a program cannot be unbounded."""
        self._set_costs(np.zeros(len(self.lower)))
        self.highs.run()
        found = bool(self.highs.getModelStatus() == _Model.kOptimal)
        self._set_costs(self.program.cost)
        return found

    def _set_costs(self, cost: Floats) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def break_ties(
        self, best: Outcome, second: Floats, time_budget: TimeBudget, nodes: int
    ) -> Floats:
        """Among the solutions as good as an optimal one, one that is least by a second cost."""
        assert best.values is not None
        program = self.program
        lower, upper = self.lower.copy(), self.upper.copy()
        row_count = len(program.row_lower)

        if best.reduced_costs is None or best.duals is None:
            self._cap_cost(best.values)
        else:
            self._hold_priced_bounds(best.values, best.reduced_costs, best.duals)
        self._set_costs(second)
        whole = np.flatnonzero(program.whole)
        tied = self.solve(time_budget, (whole, best.values[whole].round()), nodes=nodes)

        # Leave the solver with the program that it had.
        if self.highs.getNumRow() > row_count:
            self.highs.deleteRows(1, np.array([row_count], np.int32))
        self.bound_rows(np.arange(row_count), program.row_lower, program.row_upper)
        self.bound(np.arange(len(lower)), lower, upper)
        self._set_costs(program.cost)
        return best.values if tied.values is None else tied.values

    def _cap_cost(self, values: Floats) -> None:
        """Add a row that allows no solution dearer than this one."""
        cost = self.program.cost
        used = np.flatnonzero(cost).astype(np.int32)
        most = float(cost @ values) + TIE_SLACK
        self.highs.addRow(-np.inf, most, len(used), used, cost[used])

    def _hold_priced_bounds(self, values: Floats, reduced_costs: Floats, duals: Floats) -> None:
        """Keep tight each bound with a price. By complementary slackness, only optima are left."""
        program = self.program
        zero = max(DUAL_TOLERANCE, ZERO_PRICE * np.abs(program.cost).max())

        held = np.flatnonzero(np.abs(reduced_costs) > zero)
        self.bound(held, values[held], values[held])

        tight_lower = np.where(duals < -zero, program.row_upper, program.row_lower)
        tight_upper = np.where(duals > zero, program.row_lower, program.row_upper)
        self.bound_rows(np.arange(len(program.row_lower)), tight_lower, tight_upper)

    def mps(self) -> bytes:
        """The program as it stands, as an MPS file."""
        for index, name in enumerate(_names(self.program.column_blocks)):
            self.highs.passColName(index, name)
        for index, name in enumerate(_names(self.program.row_blocks)):
            self.highs.passRowName(index, name)

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "cpmopt.mps")
            self.highs.writeModel(str(path))
            return path.read_bytes()


def _names(blocks: Iterable[Block]) -> Iterator[str]:
    """A name for each column or row. The third of the block `start` is start_3."""
    for block in blocks:
        for number in range(1, block.size + 1):
            yield f"{block.name}_{number}"


def _spread(values: ArrayLike, count: int) -> Floats:
    """An array of this length, from one number or from as many."""
    return np.broadcast_to(np.asarray(values, float), count).copy()
