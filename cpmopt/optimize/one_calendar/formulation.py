"""A problem as a mathematical program: the network once, then each shape's own terms."""

from collections.abc import Sequence
from math import ceil, floor
from typing import TypeVar

import numpy as np

from cpmopt.optimize.problem.cost_curves import Crashing, Manning, ModeList
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import Candidate
from cpmopt.solvers.program import Array, Floats, Ints, Program, columns_of
from cpmopt.support.errors import InputError

Kind = TypeVar("Kind", Crashing, ModeList, Manning)

MOST_SEGMENTS = 3_000_000


class Formulation:
    """Columns for each activity's start and duration, and for the project's finish."""

    def __init__(self, problem: Problem, indirect: Indirect) -> None:
        self.problem, self.program = problem, Program()
        program, cost_curves, count = self.program, problem.cost_curves, len(problem.cost_curves)
        low, high = np.array(
            [(cost_curve.low, cost_curve.high) for cost_curve in cost_curves], float
        ).T
        # Without percentage lags the corners are whole, so only the menus need integers.
        whole = problem.whole and bool(problem.with_percent_lag)
        self.starts = program.add_columns("start", count)
        self.durations = program.add_columns("duration", count, low, high, whole=whole)
        self.finish = int(program.add_columns("finish", 1, cost=indirect.overhead)[0])
        self.modes: dict[int, Ints] = {}  # each menu's columns
        self._changes: list[tuple[Array, Array | float]] = []
        self._add_links()
        self._add_limits()
        self._add_contract(indirect)
        self.events = self._add_events()
        self._add_crashing(*self._of_kind(Crashing))
        self._add_menus(*self._of_kind(ModeList))
        self._add_manning(*self._of_kind(Manning))

    def candidate(self, values: Floats) -> Candidate:
        program, problem = self.program, self.problem
        columns = self.durations
        durations = values[columns].clip(program.lower[columns], program.upper[columns])
        times = values[self.events].clip(0)
        if problem.whole:
            durations, times = durations.round(), (times / problem.grain).round() * problem.grain
        else:
            near = np.abs(durations - durations.round()) < 1e-5
            near[[index for index in range(len(near)) if index not in self.modes]] = False
            durations[near] = durations[near].round()
        holds = {
            index: time
            for event, time in zip(problem.events, times.tolist(), strict=True)
            for index in event.leaving
        }
        return Candidate(durations.tolist(), holds)

    def whole_columns(self, durations: Sequence[float]) -> tuple[Ints, Floats]:
        """The values that some durations give to the integer columns, as a start for a solver."""
        values = np.full(len(self.program.cost), np.nan)
        values[self.durations] = durations
        for index, columns in self.modes.items():
            cost_curve = self.problem.cost_curves[index]
            assert isinstance(cost_curve, ModeList)
            values[columns] = np.arange(len(columns)) == cost_curve.mode(durations[index])
        known = np.flatnonzero(self.program.whole & ~np.isnan(values))
        return known, values[known]

    def change(self) -> Floats:
        """A second objective: how far a plan is from the file's own, and how late it starts."""
        cost = np.zeros(len(self.program.cost))
        for columns, values in self._changes:
            cost[columns] += values
        cost[self.events] = 1 / (1000 * len(self.events) + 1)
        return cost

    def _of_kind(self, kind: type[Kind]) -> tuple[Ints, list[Kind]]:
        found = {
            i: cost_curve
            for i, cost_curve in enumerate(self.problem.cost_curves)
            if isinstance(cost_curve, kind)
        }
        return np.array(list(found), np.intp), list(found.values())

    def _put_ends(self, rows: Ints, ends: Array, sign: float) -> None:
        self.program.put(rows, self.starts[ends // 2], sign)
        self.program.put(rows, self.durations[ends // 2], sign * (ends % 2))

    def _add_links(self) -> None:
        problem, program = self.problem, self.program
        tails, heads, lags, shares = columns_of(problem.arcs, 4)
        tails, heads = tails.astype(np.intp), heads.astype(np.intp)
        rows = program.add_rows("link", len(tails), lags)
        self._put_ends(rows, heads, 1)
        self._put_ends(rows, tails, -1)
        minutes = shares * problem.unit
        cut = (np.abs(minutes - minutes.round()) > 1e-9) & problem.whole
        program.put(rows[~cut], self.durations[tails[~cut] // 2], -shares[~cut])
        # The schedule rounds a percentage lag down to the minute, so the model must too.
        waits = program.add_columns("lag_minutes", cut.sum(), -np.inf, whole=True)
        rounding = program.add_rows("lag_rounding", cut.sum(), -0.9999)
        program.put(rows[cut], waits, -1 / problem.unit)
        program.put(rounding, waits, 1)
        program.put(rounding, self.durations[tails[cut] // 2], -minutes[cut])

        last = np.ones(len(problem.cost_curves), bool)
        if not problem.closing:
            last[tails[(tails % 2 == 1) & (lags >= 0) & (shares >= 0)] // 2] = False
        open_ends = np.flatnonzero(last)
        gaps = [problem.closing.get(index, 0) for index in open_ends.tolist()]
        rows = program.add_rows("ends_by_finish", len(open_ends), gaps)
        program.put(rows, self.finish, 1)
        self._put_ends(rows, 2 * open_ends + 1, -1)

    def _add_limits(self) -> None:
        problem = self.problem
        ends = sorted({*problem.earliest, *problem.latest})
        lower = [problem.earliest.get(end, -np.inf) for end in ends]
        upper = [problem.latest.get(end, np.inf) for end in ends]
        self._put_ends(
            self.program.add_rows("date", len(ends), lower, upper), np.array(ends, np.intp), 1
        )

    def _add_contract(self, indirect: Indirect) -> None:
        """The finish in three spans: before the contract's date, across it, and after it."""
        if not indirect.penalty and not indirect.bonus:
            return
        program, date = self.program, max(0.0, indirect.contract)
        before, after = (floor(date), ceil(date)) if self.problem.grain == 1 else (date, date)
        across = indirect.bonus * (date - before) + indirect.penalty * (after - date)
        rates = indirect.bonus, across, indirect.penalty
        spans = program.add_columns("contract", 3, 0, (before, after - before, np.inf), rates)
        row = program.add_rows("contract_finish", 1, 0, 0)
        program.put(row, spans, 1)
        program.put(row, self.finish, -1)
        program.offset += indirect.cost(0)

    def _add_events(self) -> Ints:
        program, events = self.program, self.problem.events
        columns = program.add_columns("event", len(events), cost=[event.rate for event in events])
        pairs = [
            (column, end)
            for column, event in zip(columns, events, strict=True)
            for end in (*(2 * i + 1 for i in event.arriving), *(2 * i for i in event.leaving))
        ]
        owners, ends = np.array(pairs, np.intp).reshape(-1, 2).T
        arrives = ends % 2 == 1
        lower, upper = np.where(arrives, 0, -np.inf), np.where(arrives, np.inf, 0)
        rows = program.add_rows("window", len(pairs), lower, upper)
        program.put(rows, owners, 1)
        self._put_ends(rows, ends, -1)
        return columns

    def _add_crashing(self, indices: Ints, cost_curves: list[Crashing]) -> None:
        program, columns = self.program, self.durations[indices]
        low, high, base, slope, curvature, _ = columns_of(cost_curves, 6)
        self._changes.append((columns, -1))
        program.cost[columns] = -slope
        program.offset += float((base + slope * high).sum())
        bent = (curvature > 0) & (low < high)
        rooms = (high - low)[bent]
        rows = program.add_rows("saved", len(rooms), high[bent], high[bent])
        program.put(rows, columns[bent], 1)
        if not self.problem.whole:
            saved = program.add_columns("saved", len(rooms), -np.inf)
            program.curvature[saved] = curvature[bent]
            program.put(rows, saved, 1)
            return
        # One segment for each unit saved is exact on the grid, since each costs more than the last.
        if rooms.sum() > MOST_SEGMENTS:
            raise InputError(
                f"The durations are in steps of {self.problem.unit} minutes, which is too fine for "
                "curved costs in a project of this size. Round them, or give --fractional."
            )
        owners = np.repeat(np.arange(len(rooms)), rooms.astype(np.intp))
        ordinal = np.arange(len(owners)) - np.searchsorted(owners, owners)
        costs = curvature[bent][owners] * (2 * ordinal + 1)
        program.put(rows[owners], program.add_columns("day_saved", len(owners), 0, 1, costs), 1)

    def _add_menus(self, indices: Ints, cost_curves: list[ModeList]) -> None:
        program, columns = self.program, self.durations[indices]
        sizes = np.array([len(cost_curve.durations) for cost_curve in cost_curves], np.intp)
        owners = np.repeat(np.arange(len(cost_curves)), sizes)
        costs = [cost for cost_curve in cost_curves for cost in cost_curve.costs]
        modes = program.add_columns("way", len(owners), 0, 1, costs, whole=True)
        self.modes = dict(zip(indices.tolist(), np.split(modes, sizes.cumsum()), strict=False))
        program.put(program.add_rows("one_way", len(cost_curves), 1, 1)[owners], modes, 1)
        stretches = np.array([bool(cost_curve.crews) for cost_curve in cost_curves], bool)
        rows = program.add_rows("way_duration", len(cost_curves), 0, np.where(stretches, np.inf, 0))
        program.put(rows, columns, 1)
        program.put(
            rows[owners],
            modes,
            [-each for cost_curve in cost_curves for each in cost_curve.durations],
        )
        program.cost[columns] = [cost_curve.running for cost_curve in cost_curves]
        changes = [
            cost_curve.change(mode)
            for cost_curve in cost_curves
            for mode in range(len(cost_curve.durations))
        ]
        self._changes += [(modes, np.array(changes, float)), (columns[stretches], 1e-4)]

    def _add_manning(self, indices: Ints, cost_curves: list[Manning]) -> None:
        if not cost_curves:
            return
        program, columns = self.program, self.durations[indices]
        low, high, work, least, linear, square, running = columns_of(cost_curves, 7)
        crews = program.add_columns(
            "crew", len(cost_curves), np.where(least, least, -np.inf), cost=linear
        )
        program.curvature[crews] = square
        program.cost[columns] = running
        typical = np.sqrt(np.maximum(work, 1) * 4).clip(low, high)
        program.products.append((crews, columns, work, typical))
