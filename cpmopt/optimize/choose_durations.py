"""The questions that one plan answers: by a deadline, within a budget, or cheapest of all."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from cpmopt.optimize.instance import AnyPlanner, Instance
from cpmopt.optimize.one_calendar.planner import Answer
from cpmopt.optimize.plans.from_solution import as_plan, normal_costs
from cpmopt.optimize.plans.refusals import (
    endless_activities,
    impossible,
    no_plan,
)
from cpmopt.optimize.problem.cost_curves import has_gaps
from cpmopt.optimize.problem.passes import TOLERANCE
from cpmopt.results.plans import Plan
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed

MOST_REPRICED = 5000  # activities; an interior-point solve cannot start from the last one
SEARCH = 0.95  # of the time limit; the rest is for the recheck and the report


class Budget(NamedTuple):
    amount: float
    extra: bool = False  # on top of the cost of the file's own plan


def crash(instance: Instance, budget: Budget | None) -> Plan:
    asked = (
        budget
        or instance.deadline < inf
        or instance.axis.indirect().cost(1e9)
        or _has_limits(instance)
    )
    if not asked and not instance.project.contract.early_bonus:
        least = instance.days(instance.shortest.finish)
        raise InputError(
            f"{instance.project.name} takes {instance.days(instance.normal_finish):g} working "
            f"days as it stands, and {least:g} at the shortest. Say what you want: --deadline N, --budget X, "
            "--overhead X, or --contract-finish N with --late-penalty or --early-bonus."
        )
    return choose_durations(instance, budget, price_next_day=True)


def _has_limits(instance: Instance) -> bool:
    return any(
        each.constraints and each.constraints.finish_by for each in instance.given.activities
    )


def size_crews(instance: Instance) -> Plan:
    if instance.objective.command == "crew" and instance.deadline == inf and instance.normal:
        instance.set_deadline(max(instance.normal.finish))
        instance.notices.append(
            f"The deadline is the file's own duration, {instance.days(instance.deadline):g}."
        )
    if endless := endless_activities(instance):
        cost = "" if instance.objective.command == "crew" else ", a running_cost"
        return no_plan(
            instance,
            "unbounded",
            f"Nothing limits the duration of {listed(endless)}, so a smaller crew is always "
            f"better. Give --deadline or --overhead, or in the file a min_crew{cost} or a "
            "max_duration.",
        )
    return choose_durations(instance)


def choose_durations(
    instance: Instance, budget: Budget | None = None, *, price_next_day: bool = False
) -> Plan:
    deadline, shortest, time_budget = instance.deadline, instance.shortest, instance.time_budget
    if shortest.proven and (shortest.plan is None or deadline < shortest.finish - TOLERANCE):
        return impossible(instance)
    planner = instance.planner(instance.axis.indirect())
    answer = planner.solve(
        deadline, time_budget.part(0.3 if budget else SEARCH), shortest.plan, polish=True
    )
    if answer.plan is None:
        return (
            impossible(instance) if answer.status == "infeasible" else no_plan(instance, "timeout")
        )
    if budget:
        normal = normal_costs(instance)[1] or 0
        amount = budget.amount + normal * budget.extra
        if not _affordable(answer.value, amount):
            return _over_budget(instance, answer, amount, normal)
        answer = _fastest(instance, planner, answer, amount)
    plan = as_plan(instance, answer)
    return (
        replace(plan, next_day_cost=_next_day(instance, planner, answer))
        if price_next_day
        else plan
    )


def _affordable(cost: float, amount: float) -> bool:
    return cost <= amount + 1e-12 * abs(amount) + 1e-7


def _over_budget(instance: Instance, cheapest: Answer, amount: float, normal: float) -> Plan:
    if _affordable(cheapest.bound, amount):
        return no_plan(instance, "timeout")
    reason = f"No plan costs {amount:,.12g} or less: the cheapest costs {cheapest.value:,.12g}."
    if amount < normal / 2:
        reason += f" For money on top of the normal cost, give --budget +{amount:.12g}."
    return no_plan(instance, "infeasible", reason)


def _fastest(instance: Instance, planner: AnyPlanner, best: Answer, amount: float) -> Answer:
    """Bisect on the deadline, since the least cost never falls as the deadline shortens."""
    shortest, time_budget = instance.shortest, instance.time_budget
    # A MIP's tolerance would blur a finer step.
    grain = instance.grain or (1e-4 if any(map(has_gaps, instance.problem.cost_curves)) else 1e-7)
    # No deadline up to `short` is known to be affordable, and `proven` says that none is.
    short, proven, trial = shortest.finish - grain, shortest.proven, shortest.finish
    while best.finish - short > 1.5 * grain and shortest.plan:
        answer = planner.solve(trial, time_budget.part(0.3), shortest.plan)
        if (
            answer.plan
            and answer.value <= amount + (1e-7 if instance.problem.whole else 0) + 1e-15 * amount
        ):
            best = answer._replace(finish=min(trial, answer.finish))
        else:
            short = trial
            proven &= answer.status == "optimal" or not _affordable(answer.bound, amount)
        trial = short + grain * max(1, round((best.finish - short) / grain) // 2)
    polished = planner.solve(best.finish, time_budget, best.plan, polish=True)
    best = polished if _affordable(polished.value, amount) else best
    return best if proven else best._replace(status="feasible", bound=-inf)


def _next_day(instance: Instance, planner: AnyPlanner, answer: Answer) -> float | None:
    day, shortest = 1 / instance.axis.days, instance.shortest
    if answer.status != "optimal" or answer.finish - day < shortest.finish - TOLERANCE:
        return None
    if planner.curved and len(instance.problem.cost_curves) > MOST_REPRICED:
        return None
    sooner = planner.least(answer.finish - day, instance.time_budget, shortest.plan)
    return (
        None if sooner is None else tidy(round(sooner - answer.value, 3 if planner.curved else 5))
    )
