"""The questions that one plan answers: by a deadline, within a budget, or cheapest of all."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from cpmopt.optimize.asking import best_result, next_day_cost, normal_cost
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.priced import priced_plan
from cpmopt.optimize.plans.refusals import endless_activities, no_plan
from cpmopt.results.plans import Plan
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed

FAR_OFF = 1e9  # a finish that is after any contract's date


class Budget(NamedTuple):
    amount: float
    extra: bool = False  # on top of the cost of the file's own plan


def crash(instance: Instance, budget: Budget | None) -> Plan:
    """The cheapest plan, or the fastest within a budget. Something must make time count."""
    if not budget and not _time_counts(instance):
        normal = instance.days(instance.normal_finish)
        least = instance.days(instance.shortest.finish)
        raise InputError(
            f"{instance.project.name} takes {normal:g} working days as it stands, and {least:g} "
            "at the shortest. Say what you want: --deadline N, --budget X, --overhead X, or "
            "--contract-finish N with --late-penalty or --early-bonus."
        )
    return choose_durations(instance, budget, price_next_day=True)


def _time_counts(instance: Instance) -> bool:
    """Whether a date or a price gives a reason to finish anything sooner."""
    if instance.deadline < inf or instance.project.contract.early_bonus:
        return True
    if instance.axis.indirect().cost(FAR_OFF) or instance.project.contract.peak_costs:
        return True
    if instance.shortest.solution is None:  # some date cannot be kept, and that is the answer
        return True
    constraints = (each.constraints for each in instance.given.activities if each.constraints)
    return any(each.start_by is not None or each.finish_by is not None for each in constraints)


def size_crews(instance: Instance) -> Plan:
    """The plan with the best crews. A man count is by default within the file's own duration."""
    is_man_count = not instance.objective.quantity.is_money
    if is_man_count and instance.deadline == inf and instance.normal:
        instance.set_deadline(max(instance.normal.finish))
        instance.notices.append(
            f"The deadline is the file's own duration, {instance.days(instance.deadline):g}."
        )

    if endless := endless_activities(instance):
        cost = "" if is_man_count else ", a running_cost"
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
    """The cheapest plan by the instance's deadline, or the fastest that a budget pays for."""
    amount = None
    if budget:
        amount = budget.amount + normal_cost(instance) if budget.extra else budget.amount
    if instance.is_limited:
        from cpmopt.optimize.under_limits import plan_under_limits

        return plan_under_limits(instance, amount, price_next_day=price_next_day)

    planner = instance.planner(instance.axis.indirect())
    result = best_result(instance, planner, amount)
    if isinstance(result, Plan):
        return result
    plan = priced_plan(instance, result)
    if price_next_day:
        plan = replace(plan, next_day_cost=next_day_cost(instance, planner, result))
    return plan
