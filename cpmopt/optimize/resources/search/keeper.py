"""The best timetable so far. Every search's proposals are placed and checked here."""

from copy import copy

from cpmopt.optimize.problem.incumbent import (
    LEAST_GAP,
    Incumbent,
    affordable,
)
from cpmopt.optimize.resources.modes import Choices
from cpmopt.optimize.resources.problem import Caps, ResourceProblem
from cpmopt.optimize.resources.timetable import Draft, Staffing, Timetable
from cpmopt.support.time_budget import Watcher
from cpmopt.support.tolerances import ROUNDING

# A target's amounts are rounded for CP-SAT, to within this share of their total.
AMOUNT_ROUNDING = 1e-7
COST_ROUNDING = 1e-10  # and so are costs, to within this share of those that a plan can avoid


class Best(Incumbent[Timetable]):
    """An incumbent, with what there is to say when it has no plan or no proof."""

    nearest: Timetable | None = None  # the soonest that keeps the limits, but is late
    gave_up = False  # whether its search ended with time to spare, and more would not help


class Keeper:
    def __init__(self, problem: ResourceProblem, watcher: Watcher, bound: float) -> None:
        self.problem = problem
        self._staffing = Staffing(problem, problem.modes.at_price(0))
        cheapest = sum(mode.cost for mode in self._staffing.modes)
        self.incumbent = Best(
            watcher,
            bound=bound,
            tie=ROUNDING,
            tolerance=LEAST_GAP + AMOUNT_ROUNDING * sum(self._staffing.amounts),
            relative_tolerance=COST_ROUNDING if problem.instance.objective.chooses_durations else 0,
            fixed=0 if problem.aim.is_quickest else cheapest,
        )

    @property
    def best(self) -> Timetable | None:
        return self.incumbent.solution

    @property
    def is_done(self) -> bool:
        return self.incumbent.status in ("optimal", "infeasible")

    def branch(self) -> "Keeper":
        """A keeper that starts from this one's best, and whose gains may be thrown away."""
        other = copy(self)
        other.incumbent = copy(self.incumbent)
        return other

    def staffing(self, choices: Choices) -> Staffing:
        if choices != self._staffing.choices:
            self._staffing = Staffing(self.problem, choices)
        return self._staffing

    def is_valid(self, timetable: Timetable) -> bool:
        if timetable.is_late or not affordable(timetable.cost, self.problem.aim.budget):
            return False
        return not timetable.overdrawn

    def offer(self, timetable: Timetable | None) -> bool:
        """Keep a timetable that is valid and no worse. Says whether it is better."""
        if timetable is None:
            return False
        if timetable.is_late:
            self._keep_if_nearest(timetable)
            return False
        if not self.incumbent.admits(timetable.value):
            return False
        is_better = self.incumbent.is_beaten_by(timetable.value)
        if self.best and not is_better and timetable.tie > self.best.tie:
            return False
        return self.is_valid(timetable) and self.incumbent.offer(timetable, timetable.value)

    def _keep_if_nearest(self, late: Timetable) -> None:
        nearest = self.incumbent.nearest
        is_sooner = nearest is None or late.finish < nearest.finish
        if self.best is None and is_sooner and not late.overdrawn:
            self.incumbent.nearest = late

    def placed(self, draft: Draft, caps: Caps) -> list[Timetable]:
        """A draft at its own starts, and packed again in their order, which mends any rounding."""
        staffing = self.staffing(draft.choices)
        packed = staffing.packed(draft.starts, caps)
        return [staffing.at(draft.starts), *filter(None, [packed])]

    def offer_draft(self, draft: Draft, caps: Caps) -> bool:
        gains = [self.offer(timetable) for timetable in self.placed(draft, caps)]
        return any(gains)
