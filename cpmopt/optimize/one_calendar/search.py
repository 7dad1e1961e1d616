"""The search for a solution with modes: whole crews, or options.

A MIP alone finds poor solutions in a large network. So this solves the relaxation, rounds it and
repairs it, improves it a neighbourhood at a time, and only then hands it to the MIP as a start.
Meanwhile the cuts of a short MIP raise the bound.

A search that ends by proof is repeatable, however its threads are timed. Stages end by counts,
moves are merged in the order in which they were drawn, the short MIP gives nothing but a bound,
and the answer is the first solution that reached the best value.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from functools import cached_property, partial
from math import ceil, inf
from random import Random
from typing import NamedTuple

import numpy as np

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.moves import QUICK, LikelyModes, Move, shaken
from cpmopt.optimize.one_calendar.neighbourhood import Neighbourhoods
from cpmopt.optimize.one_calendar.workers import Workers
from cpmopt.optimize.problem.cost_curves import ModeList, has_gaps
from cpmopt.optimize.problem.incumbent import SUM_NOISE, VALUE_NOISE, Incumbent
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import direct_cost, earliest, fits, relax
from cpmopt.optimize.problem.solution import Solution
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Floats, Outcome
from cpmopt.solvers.staircase import Staircase
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

SMALL = 60  # activities with modes, up to which the MIP does well alone
REPAIRS = 30  # of the rounded relaxation
BOUND_NODES = 1  # of the short MIP. Its cuts raise the bound, and its branches hardly do
BOUND_SHARE = 0.4  # of the time that is left, for the short MIP if it has no thread of its own
SPEND_EVERY = 8  # so many moves that gain nothing, before the float that they freed is spent
LEAST_IDLE = 4  # neighbourhoods that may gain nothing, however small the network
LP_NOISE = 1e-6  # in a value or a bound of the relaxation


class Stage(NamedTuple):
    """A run of neighbourhoods, which ends when `patience` sweeps of the network gain nothing."""

    size: int
    width: float  # a mode is tried if its reduced cost is below this times the loss of a rounding
    noise: float  # costs are shaken by this times that loss, to wander among equal solutions
    drift: float  # the search may stand this times that loss above the incumbent
    patience: float


STAGES = (
    Stage(size=50, width=0.5, noise=0.15, drift=0, patience=5),
    Stage(size=35, width=0.8, noise=0.25, drift=0, patience=15),
    Stage(size=22, width=1.5, noise=0.4, drift=7, patience=90),
)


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
        # Where the search stands, which may be a little worse than the incumbent.
        self._durations: Sequence[float] = ()
        self._value = inf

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
            if incumbent.solution and not incumbent.proven and not self.problem.events:
                self._improve(relaxation, time_budget)
            if incumbent.proven:
                return Outcome("optimal", bound=incumbent.value)

        return self._solve_exactly(time_budget)

    def _solve_exactly(self, time_budget: TimeBudget) -> Outcome:
        incumbent = self.incumbent
        best = incumbent.solution
        known = self.model.whole_columns(best.durations) if best else None
        outcome = self.exact.solve(time_budget, known, watched=True)

        incumbent.raise_bound(outcome.bound)
        if best and len(self.mode_lists) > SMALL and incumbent.proven:
            return Outcome("optimal", bound=incumbent.value)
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

    def _try(self, solution: Solution, most: float = inf, *, spend_float: bool = True) -> bool:
        """Move to a solution if it is valid and costs at `most` so much. Says whether it did."""
        problem = self.problem
        ends = earliest(problem, solution)
        if not fits(problem, ends, self.deadline):
            return False

        if spend_float and not problem.events:
            solution = self._using_float(solution, ends)
            ends = earliest(problem, solution)
        direct = direct_cost(problem, solution.durations, ends)
        value = direct + self.indirect.cost(max(ends))
        if value > most + VALUE_NOISE:
            return False

        self._durations = solution.durations
        self._value = value
        if self.incumbent.is_beaten_by(value):
            self.incumbent.offer(solution, value)
        return True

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

        random = Random(time_budget.seed)
        with Workers(time_budget) as workers:
            bound = workers.start(partial(self._cut_bound, self._to_incumbent()), BOUND_SHARE)
            for stage in STAGES:
                likely = LikelyModes(self.model, relaxation.reduced_costs <= stage.width * loss)
                moves = _Moves(self, likely, stage, loss, random)
                self._to_incumbent()
                self._run_stage(moves, workers, bound, time_budget)
            if not self.incumbent.proven:
                self.incumbent.raise_bound(bound.result())

    def _to_incumbent(self) -> Sequence[float]:
        """Stand at the incumbent, and give its durations."""
        assert self.incumbent.solution
        self._durations = self.incumbent.solution.durations
        self._value = self.incumbent.value
        return self._durations

    def _cut_bound(self, durations: Sequence[float], time_budget: TimeBudget) -> float:
        """The bound that HiGHS's cuts give. They are stronger on a staircase of modes."""
        model = self.model
        stairs = Staircase(model.program, model.modes.values())
        highs = Highs(stairs.program, relaxed=False, **QUICK)
        highs.bound(model.finish, 0, self.deadline)
        start = stairs.to_steps(*model.whole_columns(durations))
        try:
            return highs.solve(time_budget, start, nodes=BOUND_NODES).bound
        except ArithmeticError:  # the relaxation's bound stands
            return -inf

    def _run_stage(
        self, moves: "_Moves", workers: Workers, bound: Future[float], time_budget: TimeBudget
    ) -> None:
        """Keep the workers busy with moves, and merge them in the order in which they began."""
        incumbent = self.incumbent
        running = deque[tuple[Move, Future[dict[int, float]]]]()
        most_running = 2 * workers.count - 1  # so that one slow move leaves no thread idle
        idle = 0
        while time_budget.left and not incumbent.proven:
            while len(running) < most_running and (move := moves.draw(self._durations, idle)):
                running.append((move, workers.start(move.solve)))
            if not running:
                break

            move, changes = running.popleft()
            before = incumbent.value
            spend_float = idle % SPEND_EVERY == 0
            self._merge(move, changes.result(), before + moves.drift, spend_float)
            idle = 0 if incumbent.value < before else idle + 1
            if bound.done():
                incumbent.raise_bound(bound.result())

    def _merge(
        self, move: Move, changes: Mapping[int, float], most: float, spend_float: bool
    ) -> None:
        """Add a move's changes to those made since it began. If they clash, keep the better."""
        if not changes:
            return
        present = self._durations
        has_moved = self._try(_changed(present, changes), most, spend_float=spend_float)
        if not has_moved and move.durations is not present:
            self._try(_changed(move.durations, changes), self._value, spend_float=spend_float)


class _Moves:
    """Draws the moves of one stage."""

    def __init__(
        self, search: Search, likely: LikelyModes, stage: Stage, loss: float, random: Random
    ) -> None:
        self._move = partial(Move, search.problem, search.indirect, search.deadline)
        self._nearby = Neighbourhoods(search.problem, search.deadline)
        self._likely = likely
        self._stage = stage
        self._noise = stage.noise * loss
        self.drift = stage.drift * loss
        self._random = random

    def draw(self, durations: Sequence[float], idle: int) -> Move | None:
        """A move from some durations, unless `idle` moves without a gain are enough."""
        likely, stage, random = self._likely, self._stage, self._random
        free = likely.free(durations)
        if not free or idle > LEAST_IDLE + stage.patience * len(free) / stage.size:
            return None

        centre = random.choice(sorted(free))
        chosen = {
            index: shaken(likely.narrowed(index, durations[index]), self._noise, random)
            for index in self._nearby.around(centre, stage.size, free, durations, random)
        }
        return self._move(durations, chosen)


def _changed(durations: Sequence[float], changes: Mapping[int, float]) -> Solution:
    changed = list(durations)
    for index, duration in changes.items():
        changed[index] = duration
    return Solution(changed)
