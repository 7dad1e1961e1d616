"""A problem as a mathematical program: the network once, then each cost curve's own terms."""

from collections.abc import Sequence
from math import ceil, floor, fsum
from typing import TypeVar

import numpy as np

from cpmopt.optimize.problem.cost_curves import Crashing, Manning, ModeList
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.solution import Solution
from cpmopt.solvers.program import Array, Floats, Ints, Program, columns_of
from cpmopt.support.errors import InputError
from cpmopt.support.tolerances import ROUNDING

Kind = TypeVar("Kind", Crashing, ModeList, Manning)

MOST_SEGMENTS = 3_000_000
# A mode's duration that a solver gives this near to a whole number is that number.
NEARLY_WHOLE = 1e-5
# Rounding down takes off less than one minute. A program has no strict inequalities.
MOST_ROUNDED_OFF = 0.9999
# In breaking ties, a mode's idle time counts this little beside a change of mode.
IDLE_WEIGHT = 1e-4
# So many units of delay in every event count less than one unit of change in a duration.
EVENT_DELAY = 1000


class Formulation:
    """Columns for each activity's start and duration, and for the project's finish."""

    def __init__(self, problem: Problem, indirect: Indirect) -> None:
        self.problem = problem
        self.program = program = Program()

        count = len(problem.cost_curves)
        low, high = np.array([(each.low, each.high) for each in problem.cost_curves], float).T
        # With whole lags and dates the corners are whole, so only the modes need integers.
        whole = problem.off_grid
        self.starts = program.add_columns("start", count)
        self.durations = program.add_columns("duration", count, low, high, whole=whole)
        self.finish = int(program.add_columns("finish", 1, cost=indirect.overhead)[0])
        self.modes: dict[int, Ints] = {}  # a column for each mode, by activity
        self._changes: list[tuple[Array, Array | float]] = []

        self._add_network()
        self._add_limits()
        self._add_contract(indirect)
        self.events = self._add_events()

        self._add_crashing(*self._of_kind(Crashing))
        self._add_modes(*self._of_kind(ModeList))
        self._add_manning(*self._of_kind(Manning))

    def solution(self, values: Floats) -> Solution:
        """The durations and the held starts in a solver's values, without its noise."""
        program, problem = self.program, self.problem
        columns = self.durations
        durations = values[columns].clip(program.lower[columns], program.upper[columns])
        times = values[self.events].clip(0)

        if problem.whole:
            durations = durations.round()
            times = (times / problem.grain).round() * problem.grain
        else:
            near = np.abs(durations - durations.round()) < NEARLY_WHOLE
            near[[index for index in range(len(near)) if index not in self.modes]] = False
            durations[near] = durations[near].round()

        holds = {
            index: time
            for event, time in zip(problem.events, times.tolist(), strict=True)
            for index in event.leaving
        }
        return Solution(durations.tolist(), holds)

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
        """A second objective: how far a solution is from the file's own, and how late it starts."""
        cost = np.zeros(len(self.program.cost))
        for columns, values in self._changes:
            cost[columns] += values
        cost[self.events] = 1 / (EVENT_DELAY * len(self.events) + 1)
        return cost

    def _of_kind(self, kind: type[Kind]) -> tuple[Ints, list[Kind]]:
        """The activities that have one kind of cost curve, and those curves."""
        cost_curves = enumerate(self.problem.cost_curves)
        found = {index: each for index, each in cost_curves if isinstance(each, kind)}
        return np.array(list(found), np.intp), list(found.values())

    def _put_ends(self, rows: Ints, ends: Array, sign: float) -> None:
        """Add each end's time to its row. A finish is the start plus the duration."""
        self.program.put(rows, self.starts[ends // 2], sign)
        self.program.put(rows, self.durations[ends // 2], sign * (ends % 2))

    def _add_network(self) -> None:
        tails, heads, lags, shares = columns_of(self.problem.arcs, 4)
        tails, heads = tails.astype(np.intp), heads.astype(np.intp)
        rows = self.program.add_rows("link", len(tails), lags)
        self._put_ends(rows, heads, 1)
        self._put_ends(rows, tails, -1)
        self._add_percent_lags(rows, self.durations[tails // 2], shares)

        is_followed = (tails % 2 == 1) & (lags >= 0) & (shares >= 0)
        self._add_finish(followed=tails[is_followed] // 2)

    def _add_percent_lags(self, rows: Ints, durations: Ints, shares: Floats) -> None:
        """Add to each link's row its share of the column in `durations`."""
        problem, program = self.problem, self.program
        minutes = shares * problem.unit
        cut = (np.abs(minutes - minutes.round()) > ROUNDING) & problem.whole
        program.put(rows[~cut], durations[~cut], -shares[~cut])

        # The schedule rounds a percentage lag down to the minute, so the model must too.
        count = int(cut.sum())
        waits = program.add_columns("lag_minutes", count, -np.inf, whole=True)
        rounding = program.add_rows("lag_rounding", count, -MOST_ROUNDED_OFF)
        program.put(rows[cut], waits, -1 / problem.unit)
        program.put(rounding, waits, 1)
        program.put(rounding, durations[cut], -minutes[cut])

    def _add_finish(self, followed: Array) -> None:
        """End the project after every activity. A link does that for those that are `followed`."""
        problem, program = self.problem, self.program
        last = np.ones(len(problem.cost_curves), bool)
        last[followed] = False
        open_ends = np.flatnonzero(last)
        rows = program.add_rows("ends_by_finish", len(open_ends), 0)
        program.put(rows, self.finish, 1)
        self._put_ends(rows, 2 * open_ends + 1, -1)

    def _add_limits(self) -> None:
        problem = self.problem
        ends = sorted({*problem.earliest, *problem.latest})
        lower = [problem.earliest.get(end, -np.inf) for end in ends]
        upper = [problem.latest.get(end, np.inf) for end in ends]
        rows = self.program.add_rows("date", len(ends), lower, upper)
        self._put_ends(rows, np.array(ends, np.intp), 1)

    def _add_contract(self, indirect: Indirect) -> None:
        """The finish in three spans: before the contract's date, across it, and after it."""
        if not indirect.penalty and not indirect.bonus:
            return
        program = self.program
        date = max(0.0, indirect.contract)
        before, after = (floor(date), ceil(date)) if self.problem.grain == 1 else (date, date)
        across = indirect.bonus * (date - before) + indirect.penalty * (after - date)
        rates = indirect.bonus, across, indirect.penalty

        spans = program.add_columns("contract", 3, 0, (before, after - before, np.inf), rates)
        row = program.add_rows("contract_finish", 1, 0, 0)
        program.put(row, spans, 1)
        program.put(row, self.finish, -1)
        program.offset += indirect.cost(0)

    def _add_events(self) -> Ints:
        """A column for each priced event, which lies between its arrivals and its departures."""
        program = self.program
        events = self.problem.events
        columns = program.add_columns("event", len(events), cost=[event.rate for event in events])
        pairs = [
            (column, end)
            for column, event in zip(columns, events, strict=True)
            for end in (*(2 * i + 1 for i in event.arriving), *(2 * i for i in event.leaving))
        ]
        owners, ends = np.array(pairs, np.intp).reshape(-1, 2).T

        arrives = ends % 2 == 1
        lower = np.where(arrives, 0, -np.inf)
        upper = np.where(arrives, np.inf, 0)
        rows = program.add_rows("window", len(pairs), lower, upper)
        program.put(rows, owners, 1)
        self._put_ends(rows, ends, -1)
        return columns

    def _add_crashing(self, indices: Ints, cost_curves: list[Crashing]) -> None:
        program = self.program
        columns = self.durations[indices]
        low, high, base, slope, curvature, _ = columns_of(cost_curves, 6)
        program.cost[columns] = -slope
        program.offset += fsum((base + slope * high).tolist())
        self._changes.append((columns, -1))

        bent = (curvature > 0) & (low < high)
        rooms = (high - low)[bent]
        rows = program.add_rows("saved", len(rooms), high[bent], high[bent])
        program.put(rows, columns[bent], 1)
        if self.problem.whole:
            self._add_segments(rows, rooms, curvature[bent])
        else:
            saved = program.add_columns("saved", len(rooms), -np.inf)
            program.curvature[saved] = curvature[bent]
            program.put(rows, saved, 1)

    def _add_segments(self, rows: Ints, rooms: Floats, curvature: Floats) -> None:
        """A column for each unit saved. Each costs more than the last, so they fill in order."""
        if rooms.sum() > MOST_SEGMENTS:
            raise InputError(
                f"The durations are in steps of {self.problem.unit} minutes, which is too fine for "
                "curved costs in a project of this size. Round them, or give --fractional."
            )

        owners = np.repeat(np.arange(len(rooms)), rooms.astype(np.intp))
        ordinal = np.arange(len(owners)) - np.searchsorted(owners, owners)
        costs = curvature[owners] * (2 * ordinal + 1)
        segments = self.program.add_columns("day_saved", len(owners), 0, 1, costs)
        self.program.put(rows[owners], segments, 1)

    def _add_modes(self, indices: Ints, mode_lists: list[ModeList]) -> None:
        """A column for each mode, of which an activity takes one. MPS files call it a "way"."""
        program = self.program
        count = len(mode_lists)
        sizes = np.array([len(each.durations) for each in mode_lists], np.intp)
        owners = np.repeat(np.arange(count), sizes)
        # What every mode costs is kept out of the solver's tolerances.
        fixed_costs = [min(each.costs) for each in mode_lists]
        program.offset += fsum(fixed_costs)
        costs = np.array([cost for each in mode_lists for cost in each.costs], float)
        costs -= np.repeat(fixed_costs, sizes)
        modes = program.add_columns("way", len(owners), 0, 1, costs, whole=True)
        self.modes = dict(zip(indices.tolist(), np.split(modes, sizes.cumsum()), strict=False))
        program.put(program.add_rows("one_way", count, 1, 1)[owners], modes, 1)

        columns = self.durations[indices]
        stretches = np.array([bool(each.crews) for each in mode_lists], bool)
        rows = program.add_rows("way_duration", count, 0, np.where(stretches, np.inf, 0))
        program.put(rows, columns, 1)
        program.put(rows[owners], modes, [-time for each in mode_lists for time in each.durations])
        program.cost[columns] = [each.running for each in mode_lists]

        changes = [each.change(mode) for each in mode_lists for mode in range(len(each.durations))]
        self._changes.append((modes, np.array(changes, float)))
        self._changes.append((columns[stretches], IDLE_WEIGHT))

    def _add_manning(self, indices: Ints, cost_curves: list[Manning]) -> None:
        """A column for each fractional crew, with crew x duration ≥ work."""
        if not cost_curves:
            return
        program = self.program
        columns = self.durations[indices]
        low, high, work, least, linear, square, running = columns_of(cost_curves, 7)

        lower = np.where(least, least, -np.inf)
        crews = program.add_columns("crew", len(cost_curves), lower, cost=linear)
        program.curvature[crews] = square
        program.cost[columns] = running

        typical = np.sqrt(np.maximum(work, 1) * 4).clip(low, high)  # only scales the cone
        program.products.append((crews, columns, work, typical))
