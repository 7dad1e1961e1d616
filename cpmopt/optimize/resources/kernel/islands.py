"""The population search, with one population for each thread.

Work is counted in children and not by the clock, so a search repeats for the same seed.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from cpmopt.optimize.problem.incumbent import VALUE_NOISE
from cpmopt.optimize.resources.kernel import evolution
from cpmopt.optimize.resources.kernel.arrays import Goal, Population, Tables, Work
from cpmopt.optimize.resources.kernel.compiled import Evolve
from cpmopt.optimize.resources.kernel.tables import Encoding
from cpmopt.optimize.resources.problem import Caps
from cpmopt.optimize.resources.timetable import Draft
from cpmopt.solvers.program import Array, Ints

# A step is about what the compiled kernel does in a nanosecond.
STEPS_OF_AN_ACTIVITY = 200
STEPS_OF_A_MODE = 15
STEPS_OF_A_CELL = 8
UNCOMPILED_SLOWDOWN = 100
EPOCH_STEPS = 3e7  # between looks at the clock

FIRST_MEMBERS = 8000  # divided by the activities, within the next two
FEWEST_MEMBERS, MOST_FIRST_MEMBERS = 8, 80
MOST_MEMBERS = 400
GROWTH = 2  # of a population that starts afresh
PATIENCE = 100  # children for each member that may gain nothing before that
MOST_NOISE = 0.3  # in a fresh member's order, as a share of the project's duration
PENALTY_STEP = 1.3  # by which the penalty rises or falls in a generation
PENALTY_RANGE = 1000  # each way


class Score(NamedTuple):
    missed: float = inf
    value: float = inf
    tie: float = inf


class _Member(NamedTuple):
    modes: Ints
    starts: Ints | Array  # in ticks, or any keys of an order
    score: Score = Score()


class Breeder:
    """Breeds drafts from some seeds, of which the first has the keys of a priority rule."""

    def __init__(
        self,
        encoding: Encoding,
        seeds: Sequence[Draft],
        compiled: Evolve | None,
        *,
        islands: int,
        seed: int,
    ) -> None:
        self.encoding = encoding
        tables = encoding.tables
        self.child_steps = _child_steps(tables) * (1 if compiled else UNCOMPILED_SLOWDOWN)
        members = list(map(self._member, seeds))
        self._islands = [
            _Island(tables, members, compiled, np.random.default_rng([seed, number]))
            for number in range(islands)
        ]
        self._caps: Caps | None = None

    def _member(self, draft: Draft) -> _Member:
        modes = self.encoding.tables.first_mode[:-1] + draft.choices
        return _Member(modes, self.encoding.ticks.down(np.array(draft.starts)))

    def adopt(self, draft: Draft) -> None:
        """Put a draft from elsewhere among the members."""
        self._islands[0].newcomers.append(self._member(draft))

    def breed(
        self, caps: Caps, steps: float, enough: float, pool: Executor, goes_on: Callable[[], bool]
    ) -> Draft | None:
        """The best draft after so many steps on each island, or once one is worth `enough`."""
        if caps != self._caps:
            self._caps = caps
            goal = self.encoding.goal(caps)
            for island in self._islands:
                island.aim_at(goal)

        children = max(1, round(steps / self.child_steps))
        epoch = max(1, round(EPOCH_STEPS / self.child_steps))
        for done in range(0, children, epoch):
            if not goes_on():
                break
            run = partial(_Island.run, children=min(epoch, children - done))
            list(pool.map(run, self._islands))
            best = self._best()
            if best and not best.score.missed and best.score.value <= enough + VALUE_NOISE:
                break
            for island in self._islands:
                island.renew_if_stale(best)

        best = self._best()
        if best is None or best.score.missed >= evolution.UNPLACED:
            return None
        choices = best.modes - self.encoding.tables.first_mode[:-1]
        instants = self.encoding.ticks.finishes[best.starts]
        return Draft(tuple(choices.tolist()), instants.tolist())

    def _best(self) -> _Member | None:
        found = filter(None, (island.best for island in self._islands))
        return min(found, key=lambda member: member.score, default=None)


def _child_steps(tables: Tables) -> float:
    modes = len(tables.cells) / tables.activities
    held = (tables.cells * np.diff(tables.first_need)).sum() / modes
    steps = tables.activities * (STEPS_OF_AN_ACTIVITY + STEPS_OF_A_MODE * modes)
    return float(steps + STEPS_OF_A_CELL * held + tables.horizon * (1 + tables.words))


def blank_work(tables: Tables, state: int = 1) -> Work:
    def ints(size: int) -> Ints:
        return np.zeros(size, np.int64)

    count = tables.activities
    return Work(
        order=ints(count),
        modes=ints(count),
        ends=ints(2 * count),
        places=ints(count),
        free=ints((tables.horizon + 1) * tables.words),
        choosing=ints(count),
        spent=np.zeros(1),
        random=np.array([state], np.int64),
        sorted=ints(count),
        waiting=ints(count),
        stack=ints(count + 1),
        counts=ints(tables.horizon + 3),
    )


def blank_population(tables: Tables, size: int) -> Population:
    orders, modes, starts = np.zeros((3, size * tables.activities), np.int32)
    missed, value, tie = np.full((3, size), inf)
    return Population(size, orders, modes, starts, missed, value, tie, np.zeros(size, np.int64))


class _Island:
    """One population. When it goes stale it meets the best of all, and then starts afresh."""

    def __init__(
        self,
        tables: Tables,
        seeds: Sequence[_Member],
        compiled: Evolve | None,
        random: np.random.Generator,
    ) -> None:
        self._seeds = seeds
        self._random = random
        self._evolve: Evolve = compiled or evolution.evolve
        self._is_compiled = compiled is not None
        self._tables = tables
        self._work = blank_work(tables, int(random.integers(1, 2**30)))

        self.best: _Member | None = None  # of all its lives, under the present goal
        self.newcomers: list[_Member] = []
        size = max(FEWEST_MEMBERS, min(MOST_FIRST_MEMBERS, FIRST_MEMBERS // tables.activities))
        self._populate(size if compiled else FEWEST_MEMBERS, seeds)

    def _populate(self, size: int, given: Sequence[_Member]) -> None:
        self._population = blank_population(self._tables, size)
        for at in range(1, size):
            self._put(at, given[at - 1] if at <= len(given) else self._fresh())
        self._restart_counts()
        self._has_met_best = False

    def _restart_counts(self) -> None:
        self._scheduled = 1  # members, of which the first needs none
        self._leading = Score()
        self._idle = 0  # children

    def _fresh(self) -> _Member:
        keys = self._seeds[0].starts
        spread = MOST_NOISE * self._random.random() * (1 + np.ptp(keys))
        modes = self._seeds[int(self._random.integers(len(self._seeds)))].modes
        return _Member(modes, keys + self._random.normal(0, spread, len(keys)))

    def _put(self, at: int, member: _Member) -> None:
        count = self._tables.activities
        place = slice(at * count, (at + 1) * count)
        self._population.orders[place] = np.argsort(member.starts, kind="stable")
        self._population.modes[place] = member.modes

    def aim_at(self, goal: Goal) -> None:
        """Keep the members for another goal, under which each must be scheduled again."""
        self._goal = goal
        self._first_penalty = goal.penalty
        if self.best:
            self.newcomers.append(self.best)
        self._population.missed[:] = inf
        self.best = None
        self._restart_counts()

    def run(self, children: int) -> None:
        """Make so many schedules: first of the members that have none, and then of children."""
        population = self._population
        first = self._scheduled
        self._scheduled = min(population.size, first + children)
        children -= self._scheduled - first
        if self._scheduled == population.size and first < population.size:
            self._call(first, self._scheduled, 0)
            first = self._scheduled
        while self.newcomers and first == population.size:
            worst = 1 + int(np.lexsort((population.value[1:], population.missed[1:]))[-1])
            self._put(worst, self.newcomers.pop())
            self._call(worst, worst + 1, 0)

        fittest = self._call(first, self._scheduled, children)
        self._adapt_penalty(fittest, children)
        leader = self._member_at(evolution.BEST)
        self._idle = 0 if leader.score[:2] < self._leading[:2] else self._idle + children
        self._leading = leader.score
        if self.best is None or leader.score < self.best.score:
            self.best = leader

    def _adapt_penalty(self, fittest: int, children: int) -> None:
        """Keep the population at the edge of what is allowed."""
        generations = min(1, children / self._population.size)
        change = PENALTY_STEP ** (generations if self._population.missed[fittest] else -generations)
        least, most = self._first_penalty / PENALTY_RANGE, self._first_penalty * PENALTY_RANGE
        penalty = min(most, max(least, self._goal.penalty * change))
        self._goal = self._goal._replace(penalty=penalty)

    def _call(self, first: int, stop: int, children: int) -> int:
        arrays: tuple[Any, ...] = self._tables, self._goal, self._work, self._population
        if not self._is_compiled:
            arrays = tuple(map(_as_views, arrays))
        return self._evolve(*arrays, first, stop, children)

    def _member_at(self, at: int) -> _Member:
        population, count = self._population, self._tables.activities
        place = slice(at * count, (at + 1) * count)
        score = Score(population.missed[at], population.value[at], population.tie[at])
        return _Member(population.modes[place].copy(), population.starts[place].copy(), score)

    def renew_if_stale(self, best: _Member | None) -> None:
        size = self._population.size
        if self._idle < PATIENCE * size:
            return
        if best and best.score < self._leading and not self._has_met_best:
            self.newcomers.append(best)
            self._has_met_best = True
            self._idle = 0
        else:
            self._populate(min(MOST_MEMBERS, GROWTH * size), ())


def _as_views(arrays: Any) -> Any:
    """The same memory, in a form whose items are plain numbers, which Python handles faster."""
    if isinstance(arrays, tuple):
        return type(arrays)(*map(_as_views, arrays))
    return arrays.data if isinstance(arrays, np.ndarray) else arrays
