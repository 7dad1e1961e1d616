"""Levelling from start to finish: a quick solution, better ones, a proof where it can be had."""

from collections.abc import Sequence
from math import inf

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward
from cpmopt.model.project import Limit
from cpmopt.model.time import Position
from cpmopt.optimize.instance import SEARCH_SHARE, Instance
from cpmopt.optimize.plans.refusals import impossible, no_plan
from cpmopt.optimize.problem.incumbent import LEAST_GAP, Incumbent
from cpmopt.optimize.resources.heuristics import dates_first, improvements, priority_rule
from cpmopt.optimize.resources.levelled import held_starts, levelled_plan
from cpmopt.optimize.resources.problem import LevellingProblem
from cpmopt.results.plans import Plan
from cpmopt.results.usage import Target
from cpmopt.support.errors import InputError
from cpmopt.support.tolerances import ROUNDING

MOST_TIDIED = 60  # activities; beyond it, ties are broken by packing to the left
LARGE = 1000  # activities; beyond it, no time is kept back for the exact model
MOST_REASONS = 5
FIRST_PLAN_SHARE = 0.7  # of the time that the heuristics leave, if they find no plan
# A target's amounts are rounded for CP-SAT, to within this share of their total.
AMOUNT_ROUNDING = 1e-7


def level(
    instance: Instance, limits: Sequence[Limit], flatten: str | None, target: Target | None
) -> Plan:
    """The plan within the limits that is shortest, is flattest, or follows the target best."""
    _check_goal(limits, flatten, target)
    if flatten or target:
        _default_deadline(instance, target)

    problem = LevellingProblem(instance, limits, flatten, target)
    if _misses_dates_unlevelled(problem):
        return impossible(instance)
    if reasons := problem.oversized():
        return no_plan(instance, "infeasible", _summary(reasons))

    incumbent = _Search(problem).run()
    if incumbent.status == "infeasible":
        reason = "No plan keeps the limits and the dates. Raise a limit, or the --deadline."
        return no_plan(instance, "infeasible", reason)
    if incumbent.status == "timeout":
        return no_plan(instance, "timeout")
    return levelled_plan(problem, incumbent)


def _check_goal(limits: Sequence[Limit], flatten: str | None, target: Target | None) -> None:
    if flatten and target:
        raise InputError("--flatten and --target are two goals. Give one of them.")
    if not (limits or flatten or target):
        raise InputError("Say what you want: --limit NAME=N, --flatten [NAME] or --target FILE.")


def _default_deadline(instance: Instance, target: Target | None) -> None:
    """Give a deadline to an instance that has none, since work could be spread for ever."""
    if instance.deadline < inf or not instance.normal:
        return
    if target:
        instance.set_deadline(target.instants[-1])
        source = "the target's last day"
    else:
        instance.set_deadline(max(instance.normal.finish))
        source = "the unlevelled duration"
    instance.notices.append(f"The deadline is {source}, {instance.days(instance.deadline):g}.")


def _misses_dates_unlevelled(problem: LevellingProblem) -> bool:
    instance = problem.instance
    if instance.shortest.solution is None or instance.is_too_soon(instance.deadline):
        return True
    return problem.scheme.lateness(problem.scheme.early) > 0


def _summary(reasons: list[str]) -> str:
    text = " ".join(reasons[:MOST_REASONS])
    if len(reasons) > MOST_REASONS:
        text += f" So it is with {len(reasons) - MOST_REASONS:,} more."
    return text


class _Search:
    """Runs the heuristics, and then the exact model."""

    def __init__(self, problem: LevellingProblem) -> None:
        self.problem = problem
        self.scheme = problem.scheme
        self.time_budget = problem.instance.time_budget.part(SEARCH_SHARE)
        self.incumbent = Incumbent[Ends](
            self.time_budget.watcher,
            bound=problem.floor,
            tie=ROUNDING,
            tolerance=LEAST_GAP + AMOUNT_ROUNDING * sum(problem.amounts),
        )

    def run(self) -> Incumbent[Ends]:
        problem, incumbent = self.problem, self.incumbent
        start = priority_rule(problem)
        self._try(start)
        if incumbent.solution is None:
            self._try(dates_first(problem))

        share = 0.5 if self.scheme.count <= LARGE else 1
        for ends in improvements(problem, start, self.time_budget.part(share)):
            self._try(ends)
            if incumbent.proven:
                break

        if incumbent.solution is None and problem.goal == "limit":
            self._find_first_plan()
        if not incumbent.proven or self.scheme.count <= MOST_TIDIED:
            self._solve_exactly()

        if incumbent.solution and not problem.target:  # pack it to the left
            starts = incumbent.solution[::2]
            self._try(self.scheme.forwards(starts, problem.within(incumbent.value)))
        return incumbent

    def _find_first_plan(self) -> None:
        """Seek any plan, since its finish shortens the horizon of the model with every start."""
        from cpmopt.optimize.resources.exact import first_places

        if places := first_places(self.problem, self.time_budget.part(FIRST_PLAN_SHARE)):
            self._try(self._at_places(places))

    def _solve_exactly(self) -> None:
        from cpmopt.optimize.resources.exact import solve_exactly

        incumbent = self.incumbent
        best = incumbent.solution
        exact = solve_exactly(self.problem, best, self.time_budget, proven=incumbent.proven)
        if exact is None:
            return

        is_refuted = exact.status == "infeasible" and best is None
        incumbent.raise_bound(inf if is_refuted else exact.bound)
        if exact.places:
            self._try(self._at_places(exact.places))

    def _at_places(self, places: Sequence[Position]) -> Ends:
        scheme = self.scheme
        holds = {index: scheme.instant_at(index, place) for index, place in enumerate(places)}
        return forward(scheme.placement, holds=holds)

    def _try(self, ends: Ends | None) -> None:
        """Offer a solution to the incumbent, if it is valid as the schedule will place it."""
        if ends is None:
            return
        problem = self.problem
        ends = forward(self.scheme.placement, holds=held_starts(problem, ends))
        if self.scheme.lateness(ends) or self._ends_later(ends):
            return

        value = problem.value(ends)
        if self.incumbent.admits(value) and not problem.overloads(ends):
            self.incumbent.offer(ends, value)

    def _ends_later(self, ends: Ends) -> bool:
        """Whether the goal is an early finish, and this is on a later date than the incumbent's."""
        best = self.incumbent.solution
        return self.problem.goal == "limit" and best is not None and max(ends) > max(best)
