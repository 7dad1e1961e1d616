"""A search among whole rungs: buy until the plan holds, give back what it can spare, and swap."""

from collections.abc import Container, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from cpmopt.analysis.risk.clocks import Array
from cpmopt.model.time import Days
from cpmopt.optimize.confidence.ladders import Ladder
from cpmopt.optimize.confidence.trials import Trial, Trials
from cpmopt.optimize.problem.solution import Solution
from cpmopt.support.time_budget import TimeBudget

MOST_TRIALS = 120  # of one search, which ends by this count so that it is repeatable
MOST_MISSES = 4  # single rungs that cannot be given back, before no more are tried
PURCHASE_SHARE = 0.7  # of the days that are lacking, which one round buys
# A rung is given back on trial although it seems to lose this many times the days to spare.
DARING = 1.5
_TINY_GAIN = 1e-9  # days

Rungs = dict[int, int]  # by activity


class _Move(NamedTuple):
    """One activity's change of rung. Both figures are positive in either direction."""

    activity: int
    rung: int
    money: float
    days: Days  # at the confidence

    @property
    def price(self) -> float:
        return self.money / max(self.days, _TINY_GAIN)


class _Worth(NamedTuple):
    """What a minute less of each activity brings, near some plan."""

    days: Array
    overhead: Array


class Exchange:
    """Every plan that it tries is kept by the `Trials`, which know the best."""

    def __init__(
        self,
        trials: Trials,
        ladders: Mapping[int, Ladder],
        longest: Sequence[float],
        day_rate: float,
        time_budget: TimeBudget,
    ) -> None:
        self._trials = trials
        self._ladders = ladders
        self._longest = longest
        self._day_rate = day_rate
        self._time_budget = time_budget
        self._deadline = trials.instance.days(trials.instance.deadline) or 0
        self._turn = 0

    def rungs_of(self, durations: Sequence[float]) -> Rungs:
        return {index: ladder.rung(durations[index]) for index, ladder in self._ladders.items()}

    def settle(self, rungs: Rungs, barred: Container[int] = ()) -> None:
        """Make a plan hold without buying more of the `barred`, and then give back what it can."""
        if held := self.buy(rungs, barred):
            self._give_back(held)

    def swap(self) -> None:
        """Give back each dear rung of the best plan in turn, and buy cheaper ones in its place."""
        last_trial = len(self._trials) + MOST_TRIALS
        tried: set[tuple[int, int]] = set()
        while (best := self._trials.cheapest) and len(self._trials) < last_trial:
            rungs = self.rungs_of(best.durations)
            sales = self._sales(rungs, self._worth(rungs))
            move = next((each for each in sales if (each.activity, each.rung) not in tried), None)
            if move is None or not self._time_budget.left:
                return
            tried.add((move.activity, move.rung))
            self.settle(_moved(rungs, [move]), barred={move.activity})

    def _durations(self, rungs: Rungs) -> list[float]:
        durations = list(self._longest)
        for index, rung in rungs.items():
            durations[index] = float(self._ladders[index].durations[rung])
        return durations

    def _trial(self, rungs: Rungs) -> Trial:
        return self._trials.of(self._durations(rungs))

    def _worth(self, rungs: Rungs) -> _Worth:
        sample = self._trials.sample
        minutes = self._trials.instance.minutes(Solution(self._durations(rungs)))
        self._turn += 1
        _, days = sample.gains(minutes, self._turn)
        if self._day_rate:
            return _Worth(days, self._day_rate * sample.planned_gains(minutes))
        return _Worth(days, 0 * days)

    def _move(self, index: int, rung: int, other: int, worth: _Worth) -> _Move:
        ladder = self._ladders[index]
        minutes = abs(ladder.saved[other] - ladder.saved[rung])
        money = abs(ladder.costs[other] - ladder.costs[rung]) - worth.overhead[index] * minutes
        return _Move(index, other, float(money), float(worth.days[index] * minutes))

    def buy(self, rungs: Rungs, barred: Container[int] = ()) -> Rungs | None:
        """The plan with enough bought that it holds, or None if nothing more helps."""
        rounds = 0
        while not self._trials.holds(trial := self._trial(rungs)):
            # Where days are gained only in jumps, each round buys more than the one before.
            rounds += 1
            lacking = PURCHASE_SHARE * (trial.standing.days - self._deadline)
            offers = [each for each in self._purchases(rungs) if each.activity not in barred]
            if not offers or not self._time_budget.left:
                return None
            chosen = [*_within(offers, lacking)]
            least = (rounds + 1) // 2
            rungs = _moved(rungs, chosen if len(chosen) >= least else offers[:least])
        return rungs

    def _purchases(self, rungs: Rungs) -> list[_Move]:
        """The next rung of each activity that would gain time, the best value first."""
        worth = self._worth(rungs)
        moves = [
            self._move(index, rung, self._ladders[index].next_on_hull(rung), worth)
            for index, rung in rungs.items()
            if worth.days[index] > 0 and rung + 1 < len(self._ladders[index].saved)
        ]
        return sorted(moves, key=lambda move: move.price)

    def _sales(self, rungs: Rungs, worth: _Worth) -> list[_Move]:
        """The rung above for each activity that has been shortened, the worst value first."""
        moves = [self._move(i, rung, rung - 1, worth) for i, rung in rungs.items() if rung]
        return sorted(moves, key=lambda move: -move.price)

    def _give_back(self, rungs: Rungs) -> None:
        missed: set[int] = set()
        most = inf
        while len(missed) < MOST_MISSES and self._time_budget.left:
            trial = self._trial(rungs)
            spare = max(0, self._deadline - trial.standing.days)
            sales = self._sales(rungs, self._worth(rungs))
            sales = [each for each in sales if each.activity not in missed and each.money >= 0]
            chosen = [*_within(sales, spare)] or [*_within(sales, DARING * spare)][:1]
            chosen = chosen[: int(min(most, len(chosen)))]
            if not chosen:
                return

            longer = self._trial(_moved(rungs, chosen))
            if self._trials.holds(longer) and longer.value <= trial.value:
                rungs = _moved(rungs, chosen)
                most *= 2
            elif len(chosen) == 1:
                missed.add(chosen[0].activity)
            else:
                most = len(chosen) // 2


def _within(moves: Sequence[_Move], days: Days) -> Iterator[_Move]:
    """The first moves that together fit into some days."""
    for move in moves:
        if move.days <= days:
            days -= move.days
            yield move


def _moved(rungs: Rungs, moves: Sequence[_Move]) -> Rungs:
    return rungs | {move.activity: move.rung for move in moves}
