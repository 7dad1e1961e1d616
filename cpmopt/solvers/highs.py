"""Linear and mixed-integer programs, by HiGHS."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from cpmopt.results.plans import Status
from cpmopt.solvers.program import Floats, Ints, Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# A reduced cost or a dual below this, relative to the largest cost, is rounding.
ZERO_PRICE = 1e-12
_Model = highspy.HighsModelStatus
_PROVEN: dict[Any, Status] = {
    _Model.kOptimal: "optimal",
    _Model.kModelEmpty: "optimal",
    _Model.kInfeasible: "infeasible",
    _Model.kUnbounded: "unbounded",
}
_STOPPED = (_Model.kTimeLimit, _Model.kInterrupt, _Model.kSolutionLimit, _Model.kIterationLimit)
SMALLEST = 1e-12  # HiGHS takes a coefficient up to this size for zero


def new_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    # One thread gives the same answer every time, and leaves the other cores to a batch.
    for name, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        highs.setOptionValue(name, value)
    highs.setOptionValue("small_matrix_value", SMALLEST)
    return highs


class Highs:
    """A program that is kept in the solver, so that a changed one starts from the last basis."""

    def __init__(self, program: Program, *, relaxed: bool = False, **options: object) -> None:
        self.program, self.highs = program, new_highs()
        self.integer = bool(program.whole.any()) and not relaxed
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        rows, columns, values = program.matrix()
        starts = np.searchsorted(rows, np.arange(len(program.row_lower) + 1))
        status = self.highs.passModel(
            *(len(program.cost), len(program.row_lower), len(values)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.offset),
            *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
            *(starts.astype(np.int32), columns.astype(np.int32), values),
            (program.whole & self.integer).astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused the model; some numbers may be too large")
        self.configure(**options)

    def configure(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def bound(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen = np.atleast_1d(columns).astype(np.int32)
        self.lower[chosen], self.upper[chosen] = lower, upper
        self.highs.changeColsBounds(len(chosen), chosen, self.lower[chosen], self.upper[chosen])

    def bound_rows(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen = np.atleast_1d(rows).astype(np.int32)
        bounds = (
            np.broadcast_to(np.asarray(each, float), len(chosen)).copy() for each in (lower, upper)
        )
        self.highs.changeRowsBounds(len(chosen), chosen, *bounds)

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
        nodes: int = 2**31 - 1,
        watched: bool = False,
    ) -> Outcome:
        """`start` gives the whole columns of a known solution."""
        highs = self.highs
        if not time_budget.left:
            return Outcome("timeout")
        # The simplex clock runs on from one solve to the next. The MIP's starts again.
        spent = 0 if self.integer else highs.getRunTime()
        self.configure(time_limit=spent + time_budget.left, mip_max_nodes=nodes)
        if start is not None and self.integer:
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        with self._listening(time_budget, watched):
            highs.run()
            if highs.getModelStatus() == _Model.kNotset:
                # The caller has used HiGHS with other threads, and their number is now fixed.
                self.configure(threads=0)
                highs.run()
        if highs.getModelStatus() not in (*_PROVEN, *_STOPPED):
            # Presolve may not tell infeasible from unbounded, and an old basis may mislead.
            highs.clearSolver()
            self.configure(presolve="off")
            highs.run()
            self.configure(presolve="choose")
        return self._outcome()

    @contextmanager
    def _listening(self, time_budget: TimeBudget, watched: bool) -> Iterator[None]:
        def hear(event: Any) -> None:
            event.interrupt(not time_budget.left)
            if watched:
                time_budget.watcher.improved(
                    event.data_out.mip_primal_bound, event.data_out.mip_dual_bound
                )

        if self.integer:
            self.highs.cbMipInterrupt.subscribe(hear)
        try:
            yield
        finally:
            self.highs.cbMipInterrupt.clear()

    def _outcome(self) -> Outcome:
        model, info = self.highs.getModelStatus(), self.highs.getInfo()
        if model == _Model.kUnboundedOrInfeasible:
            return Outcome("unbounded" if self._has_solution() else "infeasible")
        if model not in (*_PROVEN, *_STOPPED):
            raise ArithmeticError(f"HiGHS failed: {self.highs.modelStatusToString(model)}")
        found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
        status = _PROVEN.get(model, "feasible" if found and self.integer else "timeout")
        bound = info.mip_dual_bound if self.integer and info.valid else -np.inf
        if status not in ("optimal", "feasible"):
            return Outcome(status, bound=bound if status == "timeout" else -np.inf)
        solution, objective = self.highs.getSolution(), info.objective_function_value
        values = np.array(solution.col_value)
        if self.integer:
            return Outcome(status, values, objective, objective if status == "optimal" else bound)
        prices = np.array(solution.col_dual), np.array(solution.row_dual)
        return Outcome(status, values, objective, objective, *prices)

    def _has_solution(self) -> bool:
        self._price(np.zeros(len(self.lower)))
        self.highs.run()
        found = bool(self.highs.getModelStatus() == _Model.kOptimal)
        self._price(self.program.cost)
        return found

    def _price(self, cost: Floats) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def break_ties(
        self, best: Outcome, second: Floats, time_budget: TimeBudget, nodes: int
    ) -> Floats:
        """Among the solutions as good as an optimal one, one that is least by a second cost."""
        assert best.values is not None
        program, highs, values = self.program, self.highs, best.values
        lower, upper, rows = self.lower.copy(), self.upper.copy(), len(program.row_lower)
        every_row = np.arange(rows, dtype=np.int32)
        if best.reduced_costs is None or best.duals is None:
            used = np.flatnonzero(program.cost).astype(np.int32)
            most = float(program.cost @ values)
            highs.addRow(-np.inf, most + 1e-6, len(used), used, program.cost[used])
        else:
            # By complementary slackness, the optima are what keeps the priced bounds tight.
            zero = max(1e-7, ZERO_PRICE * np.abs(program.cost).max())
            held = np.flatnonzero(np.abs(best.reduced_costs) > zero)
            self.bound(held, values[held], values[held])
            tight_lower = np.where(best.duals < -zero, program.row_upper, program.row_lower)
            tight_upper = np.where(best.duals > zero, program.row_lower, program.row_upper)
            self.bound_rows(every_row, tight_lower, tight_upper)
        self._price(second)
        whole = np.flatnonzero(program.whole)
        tied = self.solve(time_budget, (whole, values[whole].round()), nodes=nodes)
        if highs.getNumRow() > rows:
            highs.deleteRows(1, np.array([rows], np.int32))
        self.bound_rows(every_row, program.row_lower, program.row_upper)
        self.bound(np.arange(len(lower)), lower, upper)
        self._price(program.cost)
        return values if tied.values is None else tied.values

    def mps(self) -> bytes:
        """The program as it stands. The third column of the block `start` is named start_3."""
        program, highs = self.program, self.highs
        for blocks, name in (
            (program.column_blocks, highs.passColName),
            (program.row_blocks, highs.passRowName),
        ):
            names = (f"{block}_{at + 1}" for block, count in blocks for at in range(count))
            for index, text in enumerate(names):
                name(index, text)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "cpmopt.mps")
            highs.writeModel(str(path))
            return path.read_bytes()
