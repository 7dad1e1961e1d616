"""The questions of durations and crews, where limits bind or peaks have a price."""

from dataclasses import replace
from functools import partial
from math import ceil, inf

from cpmopt.model.time import Days, Instant
from cpmopt.optimize.asking import best_result, next_day_cost, over_budget
from cpmopt.optimize.curve.points import curve, empty_curve
from cpmopt.optimize.instance import SEARCH_SHARE, Instance
from cpmopt.optimize.plans.priced import priced_plan
from cpmopt.optimize.plans.refusals import impossible, no_plan
from cpmopt.optimize.problem.incumbent import affordable
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.solution import SolveResult
from cpmopt.optimize.resources.limited import (
    LimitedInstance,
    LimitedPlanner,
    as_result,
    as_timetable,
    search_quickest,
)
from cpmopt.optimize.resources.plan.causes import binding_limits, causes
from cpmopt.optimize.resources.plan.floats import with_levelled_floats
from cpmopt.optimize.resources.problem import Aim, ResourceProblem, explain_all_labour
from cpmopt.optimize.resources.reasons import (
    note_if_given_up,
    oversized,
    why_limits_prevent,
    why_undecided,
)
from cpmopt.optimize.resources.search.keeper import Best
from cpmopt.optimize.resources.search.rounds import Search
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.results.plans import Curve, Plan
from cpmopt.support.numbers import tidy
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import counted

# Of the time that is left.
BUDGET_BOUND_SHARE = 0.1
QUICKEST_SHARE = 0.95  # for a budget; the rest makes the plan of that duration cheaper
CURVE_END_SHARE = 0.15  # for each end of a curve
REASON_SHARE = 0.5
SHORTEST_ROUNDS = 3  # where it only goes with a refusal


def plan_under_limits(instance: Instance, amount: float | None, *, price_next_day: bool) -> Plan:
    """The cheapest plan by the deadline, or the fastest for an amount."""
    assert isinstance(instance, LimitedInstance)
    shortest = instance.shortest
    planner = instance.planner(instance.axis.indirect())
    problem = instance.resource_problem(planner.aim(inf))
    explain_all_labour(problem)
    if reason := oversized(problem):
        return no_plan(instance, "infeasible", reason)

    time_budget = instance.time_budget.part(SEARCH_SHARE)
    if shortest.proven and (shortest.solution is None or instance.is_too_soon(instance.deadline)):
        return _impossible_anyway(instance, time_budget)
    if amount is not None:
        return _fastest(planner, amount, time_budget, price_next_day=price_next_day)
    incumbent = planner.search(instance.deadline, time_budget, None, breaks_ties=True)
    if incumbent.solution is None:
        return _refusal(planner, incumbent, time_budget)

    note_if_given_up(incumbent)
    result = as_result(incumbent)
    if planner.unlimited.status == "feasible" and result.value < planner.unlimited.value:
        planner.unlimited = result._replace(status="feasible")
    return _plan(planner, incumbent.solution, result, price_next_day=price_next_day)


def _fastest(
    planner: LimitedPlanner, amount: float, time_budget: TimeBudget, *, price_next_day: bool
) -> Plan:
    """The soonest finish that an amount pays for, and then the cheapest plan by that finish."""
    instance = planner.instance
    free = instance.without_limits(time_budget.unwatched().part(BUDGET_BOUND_SHARE))
    answer = best_result(free, planner.inner, amount)
    unlimited = answer if isinstance(answer, SolveResult) else SolveResult("timeout")

    aim = replace(planner.aim(inf), is_quickest=True, budget=amount)
    bound = unlimited.finish * instance.axis.days if unlimited.status == "optimal" else -inf
    if isinstance(answer, Plan) and answer.status == "infeasible":
        bound = inf
    share = time_budget.unwatched().part(QUICKEST_SHARE)
    quickest = search_quickest(instance, aim, unlimited.solution, bound, share)

    if quickest.solution is None:
        cheapest = planner.search(instance.deadline, time_budget, None, breaks_ties=True)
        if cheapest.solution is None:
            return _refusal(planner, cheapest, time_budget)
        if not affordable(cheapest.value, amount):
            return over_budget(instance, as_result(cheapest), amount)
        quickest.solution = cheapest.solution
        quickest.value = inf

    finish = instance.axis.time(quickest.solution.finish)
    cheapest = planner.search(finish, time_budget, quickest.solution.solution, breaks_ties=True)
    assert cheapest.solution, "its start is a plan"
    note_if_given_up(quickest)
    result = as_result(cheapest)
    if not quickest.proven:
        result = result._replace(status="feasible", bound=-inf)
    if unlimited.status == "feasible" and result.finish < unlimited.finish:
        unlimited = result._replace(status="feasible")
    planner.unlimited = unlimited
    return _plan(planner, cheapest.solution, result, price_next_day=price_next_day)


def _plan(
    planner: LimitedPlanner, best: Timetable, result: SolveResult, *, price_next_day: bool
) -> Plan:
    instance = planner.instance
    plan = priced_plan(instance, result, partial(with_levelled_floats, best))
    waits = causes(best)
    by_id = {instance.project.activities[index].id: cause for index, cause in waits.items()}
    changes = [
        replace(change, waits_for=by_id.get(change.id)) if change.delay else change
        for change in plan.changes
    ]
    plan = replace(plan, changes=tuple(changes), limits=tuple(instance.project.limits))

    unlimited = planner.unlimited
    free = as_timetable(instance, unlimited.solution) if unlimited.solution else None
    plan = replace(plan, binding_limits=binding_limits(best, free, waits))
    # The planner without limits does not see what peaks cost.
    if unlimited.solution and not instance.project.contract.peak_costs:
        plan = _with_unlimited(plan, instance, unlimited)
    if price_next_day:
        plan = replace(plan, next_day_cost=next_day_cost(instance, planner, result))
    return plan


def _with_unlimited(plan: Plan, instance: Instance, unlimited: SolveResult) -> Plan:
    notices = plan.notices
    if unlimited.status != "optimal":
        notices += ("The plan without limits is not proven, so the limits may cost more.",)
    return replace(
        plan,
        unlimited_objective=tidy(unlimited.value),
        unlimited_duration=instance.days(unlimited.finish),
        notices=notices,
    )


def _refusal(planner: LimitedPlanner, incumbent: Best, time_budget: TimeBudget) -> Plan:
    """Why there is no plan, and how long one within the limits takes."""
    instance = planner.instance
    if planner.unlimited.status == "infeasible":
        return _impossible_anyway(instance, time_budget)
    problem = instance.resource_problem(planner.aim(inf))
    if incumbent.status != "infeasible":
        return no_plan(instance, "timeout", why_undecided(problem, incumbent))

    reason = why_limits_prevent(problem, time_budget.part(REASON_SHARE))
    reason += _shortest_text(instance, time_budget)
    return no_plan(instance, "infeasible", reason)


def _impossible_anyway(instance: LimitedInstance, time_budget: TimeBudget) -> Plan:
    """The result for a date that no plan meets, even without the limits."""
    plan = impossible(instance)
    if not instance.project.limits or instance.shortest.solution is None:
        return plan
    reason = f"{plan.reason} That is without the limits.{_shortest_text(instance, time_budget)}"
    return replace(plan, reason=reason, shortest_duration=instance.shortest_days)


def _shortest_text(instance: LimitedInstance, time_budget: TimeBudget) -> str:
    if instance.deadline == inf:
        return ""
    quickest = _quickest(instance, time_budget, SHORTEST_ROUNDS)
    if quickest.solution is None:
        return ""
    least = counted(ceil(100 * quickest.value - ROUNDING) / 100, "working day")  # as a deadline
    proof = "possible" if quickest.proven else "found"
    return f" Within the limits, the shortest {proof} takes {least}."


def _quickest(instance: LimitedInstance, time_budget: TimeBudget, rounds: float = inf) -> Best:
    """Find the shortest plan within the limits, whatever it costs, and tell the instance."""
    shortest = instance.unlimited_shortest
    bound = shortest.finish * instance.axis.days if shortest.proven else -inf
    aim = Aim(is_quickest=True)
    unwatched = time_budget.unwatched()
    incumbent = search_quickest(instance, aim, shortest.solution, bound, unwatched, rounds)
    if incumbent.solution:
        instance.found_shortest(incumbent.solution, proven=incumbent.proven)
    return incumbent


def curve_under_limits(
    instance: Instance, first: Instant | None, last: Instant | None, step: Days | None
) -> Curve:
    """The curve from the duration of the cheapest modes, within the limits, to the shortest."""
    assert isinstance(instance, LimitedInstance)
    if instance.shortest.solution is None:
        return curve(instance, first, last, step)
    problem = instance.resource_problem(instance.aim(inf, Indirect()))
    explain_all_labour(problem)
    if reason := oversized(problem):
        return empty_curve(instance, "infeasible", reason)

    quickest = _quickest(instance, instance.time_budget.part(CURVE_END_SHARE))
    if quickest.status == "infeasible":
        return empty_curve(
            instance, "infeasible", why_limits_prevent(problem, instance.time_budget)
        )
    if quickest.solution is None:
        return empty_curve(instance, "timeout", "No plan was found. Give a longer --time-limit.")

    if first is None and not instance.objective.quantity.chooses_crews:
        _level_cheapest(instance, problem.without_oversized())
    if first is None and problem.aim.prices:
        _find_best_total(instance)
    return curve(instance, first, last, step)


def _level_cheapest(instance: LimitedInstance, problem: ResourceProblem) -> None:
    """Find how long the cheapest modes take, since no longer deadline saves anything on them."""
    modes = problem.modes.only(problem.modes.at_price(0))
    fixed = replace(problem, modes=modes, aim=Aim(is_quickest=True))
    share = instance.time_budget.unwatched().part(CURVE_END_SHARE)
    if best := Search(fixed, share).run().solution:
        instance.unhurried = instance.axis.time(best.finish)
        instance.known.append(best)


def _find_best_total(instance: LimitedInstance) -> None:
    """A lower peak may be worth a longer job, so the curve reaches out to the least total."""
    planner = instance.planner(instance.axis.indirect(), own_deadline=False)
    share = instance.time_budget.unwatched().part(CURVE_END_SHARE)
    if best := planner.search(inf, share, None, breaks_ties=True).solution:
        instance.unhurried = max(instance.unhurried or 0, instance.axis.time(best.finish))
