"""Linear and mixed-integer programs, by HiGHS."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from cpmopt.results.plans import Status
from cpmopt.solvers.program import Block, Floats, Ints, Outcome, Program
from cpmopt.solvers.scaling import LARGE, Scaling, cost_unit, scaling_for, sizes_of
from cpmopt.support.time_budget import TimeBudget

# HiGHS takes a coefficient up to this size for zero. It is the least that it can be set to.
SMALLEST = 1e-12
# A reduced cost or a dual below this, relative to the largest cost, is rounding.
ZERO_PRICE = 1e-12
# But it must also be below this share of the least cost.
LEAST_PRICE = 1e-3
# So is one below this, however small the costs: it is HiGHS's own tolerance for duals.
DUAL_TOLERANCE = 1e-7
FINEST_TOLERANCE = 1e-10  # the least that HiGHS's tolerances can be set to
# An optimum is proven if prices of the wrong sign could save at most this share of its costs.
PROOF = 1e-9
MAGNIFIER = 2.0**10  # of the costs, to bring a price that is in doubt above the tolerance
MIP_GAP = 1e-6  # absolute; HiGHS's own default
FAINT_COST = 2 * MIP_GAP  # a MIP's search may overlook a cost below this, in the solver's units
# By how much a tie may cost more than the optimum, so that rounding does not cut the optimum off.
TIE_SLACK = 1e-6
RELATIVE_TIE_SLACK = 1e-15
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
        self._pass_model(self.highs, self.scaling, offset=0)
        self._set_costs(program.cost)
        self.configure(**options)

    def _pass_model(self, highs: Any, scaling: Scaling, offset: float) -> None:
        program = self.program
        matrix = self._matrix
        row_starts = np.searchsorted(matrix.rows, np.arange(len(program.row_lower) + 1))

        status = highs.passModel(
            len(program.cost),
            len(program.row_lower),
            len(matrix.values),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            offset,
            program.cost * scaling.columns,
            self.lower / scaling.columns,
            self.upper / scaling.columns,
            self._row_lower / scaling.rows,
            self._row_upper / scaling.rows,
            row_starts.astype(np.int32),
            matrix.columns.astype(np.int32),
            scaling.entries(matrix),
            (program.whole & self.integer).astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise ArithmeticError("HiGHS refused the model; some numbers may be too large")

    def _set_costs(self, cost: Floats) -> None:
        scaled = cost * self.scaling.columns
        self._cost_unit = cost_unit(scaled, integer=self.integer)
        self._cost = scaled / self._cost_unit
        self._pass_costs(self._cost)
        self.configure(mip_abs_gap=MIP_GAP / max(1, self._cost_unit))

    def _pass_costs(self, cost: Floats) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def _value(self, scaled: float) -> float:
        """A value of the solver's objective as one of the program's."""
        return scaled * self._cost_unit + self.program.offset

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
        least = np.where(is_free & (self._cost < 0), self.lower, -np.inf)
        most = np.where(is_free & (self._cost >= 0), self.upper, np.inf)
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
        self._pass_costs(self._cost * LARGE / np.abs(self._cost).max(initial=LARGE))
        self._run_afresh(time_budget)
        self._pass_costs(self._cost)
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

        reduced_costs = np.array(solution.col_dual) * self._cost_unit / self.scaling.columns
        duals = np.array(solution.row_dual) * self._cost_unit / self.scaling.rows
        return Outcome("optimal", values, objective, objective, reduced_costs, duals)

    def _whole_optimum(self) -> Outcome:
        """A MIP's optimum. It is unproven if costs that the solver overlooks could matter."""
        found = self._optimum()
        assert found.values is not None
        savings = self._faint_savings(found.values)
        spent = np.abs(self._cost) @ np.abs(found.values / self.scaling.columns)

        # What has no bound is taken to move as far as the largest number in the model.
        limits = [self.lower, self.upper, self._row_lower, self._row_upper, found.values]
        reach = sizes_of(np.concatenate(limits)).max(initial=1)
        within_reach = np.minimum(savings, np.abs(self._cost) * reach / self.scaling.columns)
        if within_reach.sum() <= PROOF * spent:
            return found

        bound = found.objective - float(savings.sum()) * self._cost_unit
        return replace(found, status="feasible", bound=bound)

    def _faint_savings(self, values: Floats) -> Floats:
        """The most that each column with a faint cost could save, in the solver's units."""
        sizes = np.abs(self._cost)
        is_faint = (sizes > 0) & (sizes < FAINT_COST)
        room = np.where(self._cost > 0, values - self.lower, self.upper - values).clip(0)
        savings: Floats = sizes * np.where(is_faint, room, 0) / self.scaling.columns
        return savings

    def _verified_optimum(self, time_budget: TimeBudget) -> Outcome:
        """An LP's optimum. If its prices leave a doubt, they are magnified and it is run again."""
        first = self._optimum()
        if self._prices_prove():
            return first

        self.configure(dual_feasibility_tolerance=FINEST_TOLERANCE)
        self._pass_costs(self._cost * MAGNIFIER)
        self._run(time_budget)
        is_unbounded = self.highs.getModelStatus() == _Model.kUnbounded
        self._pass_costs(self._cost)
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
        units = np.append(self.scaling.columns, self.scaling.rows)
        lower = np.append(self.lower, self._row_lower) / units
        upper = np.append(self.upper, self._row_upper) / units
        values = np.append(solution.col_value, solution.row_value)
        prices = np.append(solution.col_dual, solution.row_dual)

        # What has no bound is taken to move as far as the largest number in the model.
        reach = sizes_of(np.concatenate([lower, upper, values])).max(initial=1)
        room = np.where(prices > 0, values - lower, upper - values).clip(0, reach)
        counts = np.abs(prices) > self._rounding_in_prices()
        saving = np.abs(prices[counts]) @ room[counts]
        spent = np.abs(self._cost) @ np.abs(solution.col_value)
        return bool(saving <= PROOF * spent)

    def _rounding_in_prices(self) -> float:
        """The size below which one of the solver's prices is no price."""
        sizes = sizes_of(self._cost)
        if not len(sizes):
            return np.inf
        return float(min(ZERO_PRICE * sizes.max(), LEAST_PRICE * sizes.min()))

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
        self._pass_costs(self._cost)

        if model == _Model.kOptimal:
            return "unbounded"
        if model in _STOPPED:
            return "timeout"
        if model in (_Model.kInfeasible, _Model.kUnboundedOrInfeasible):
            return "infeasible"
        raise ArithmeticError(f"HiGHS failed: {self.highs.modelStatusToString(model)}")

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
        try:
            tied = self.solve(time_budget, (whole, best.values[whole].round()), nodes=nodes)
        except ArithmeticError:  # the optimum stands without a tie
            tied = best

        # Leave the solver with the program that it had.
        if self.highs.getNumRow() > row_count:
            self.highs.deleteRows(1, np.array([row_count], np.int32))
        self.bound_rows(np.arange(row_count), program.row_lower, program.row_upper)
        self.bound(np.arange(len(lower)), lower, upper)
        self._set_costs(program.cost)
        return best.values if tied.values is None else tied.values

    def _cap_cost(self, values: Floats) -> None:
        """Add a row that allows no solution dearer than this one."""
        cost = self._cost
        used = np.flatnonzero(cost).astype(np.int32)
        terms = cost * values / self.scaling.columns
        slack = TIE_SLACK / max(1, self._cost_unit) + RELATIVE_TIE_SLACK * np.abs(terms).sum()
        most = terms.sum() + slack
        self.highs.addRow(-np.inf, most, len(used), used, cost[used])

    def _hold_priced_bounds(self, values: Floats, reduced_costs: Floats, duals: Floats) -> None:
        """Keep tight each bound with a price. By complementary slackness, only optima are left."""
        program = self.program
        zero = max(DUAL_TOLERANCE, self._rounding_in_prices()) * self._cost_unit
        reduced_costs = reduced_costs * self.scaling.columns
        duals = duals * self.scaling.rows

        held = np.flatnonzero(np.abs(reduced_costs) > zero)
        self.bound(held, values[held], values[held])

        tight_lower = np.where(duals < -zero, program.row_upper, program.row_lower)
        tight_upper = np.where(duals > zero, program.row_lower, program.row_upper)
        self.bound_rows(np.arange(len(program.row_lower)), tight_lower, tight_upper)

    def mps(self) -> bytes:
        """The program as it stands, as an MPS file in its own units."""
        highs = new_highs()
        self._pass_model(highs, Scaling.none(self.program), self.program.offset)
        for index, name in enumerate(_names(self.program.column_blocks)):
            highs.passColName(index, name)
        for index, name in enumerate(_names(self.program.row_blocks)):
            highs.passRowName(index, name)

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "cpmopt.mps")
            highs.writeModel(str(path))
            return path.read_bytes()


def _names(blocks: Iterable[Block]) -> Iterator[str]:
    """A name for each column or row. The third of the block `start` is start_3."""
    for block in blocks:
        for number in range(1, block.size + 1):
            yield f"{block.name}_{number}"


def _ends(down: Any, up: Any, statuses: list[Any], values: list[float]) -> Floats:
    """Both ends of some ranges. In the basis HiGHS's mean something else, so it is a point."""
    is_basic = np.array(list(map(int, statuses))) == int(highspy.HighsBasisStatus.kBasic)
    count = len(values)
    return np.where(is_basic, values, [down.value_[:count], up.value_[:count]])
