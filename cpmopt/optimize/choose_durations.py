"""The questions that one plan answers: by a deadline, within a budget, or cheapest of all."""

from dataclasses import replace
from math import inf, log10, ulp
from typing import NamedTuple

from cpmopt.optimize.instance import SEARCH_SHARE, AnyPlanner, Instance
from cpmopt.optimize.plans.priced import normal_prices, priced_plan
from cpmopt.optimize.plans.refusals import endless_activities, impossible, no_plan, undecided
from cpmopt.optimize.problem.cost_curves import has_gaps
from cpmopt.optimize.problem.incumbent import SUM_NOISE, VALUE_NOISE
from cpmopt.optimize.problem.solution import SolveResult
from cpmopt.results.plans import Plan
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import listed

MOST_REPRICED = 5000  # activities; an interior-point solve cannot start from the last one
FAR_OFF = 1e9  # a finish that is after any contract's date
TRIAL_SHARE = 0.3  # of the time that is left, for each deadline that is tried for a budget
RETRIAL_SHARE = 0.7  # for one that is tried again, because it was undecided when its time ran out
# The step between fractional deadlines. A MIP's tolerance would blur the finer one.
LP_GRAIN = 1e-7
MIP_GRAIN = 1e-4
# The share of a budget by which a trial may exceed it. It is less than a plan may.
TRIAL_NOISE = 1e-15
# Decimals in the price of the next day. An interior point gives fewer.
PRICE_DIGITS = 5
CURVED_PRICE_DIGITS = 3
LEAST_PRICE_DIGITS = 2
TOTAL_NOISE = 8  # units in the last place of a total, which a difference of two inherits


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
    if instance.axis.indirect().cost(FAR_OFF):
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
    shortest = instance.shortest
    if shortest.proven and (shortest.solution is None or instance.is_too_soon(instance.deadline)):
        return impossible(instance)

    planner = instance.planner(instance.axis.indirect())
    share = instance.time_budget.part(TRIAL_SHARE if budget else SEARCH_SHARE)
    result = planner.solve(instance.deadline, share, shortest.solution, polish=True)

    normal = _normal_cost(instance) if budget else 0
    amount = inf
    if budget:
        amount = budget.amount + normal if budget.extra else budget.amount
        if not share.left and _is_undecided(result, amount):  # nothing can follow without a plan
            share = instance.time_budget.part(SEARCH_SHARE)
            start = result.solution or shortest.solution
            result = planner.solve(instance.deadline, share, start, polish=True)

    if result.solution is None:
        if result.status == "infeasible":
            return impossible(instance)
        return undecided(instance) if share.left else no_plan(instance, "timeout")

    if budget:
        if not _affordable(result.value, amount):
            return _over_budget(instance, result, amount, normal)
        result = _fastest(instance, planner, result, amount)

    plan = priced_plan(instance, result)
    if price_next_day:
        plan = replace(plan, next_day_cost=_next_day_cost(instance, planner, result))
    return plan


def _normal_cost(instance: Instance) -> float:
    prices = normal_prices(instance)
    return prices.total if prices else 0


def _affordable(cost: float, amount: float) -> bool:
    return cost <= amount + SUM_NOISE * abs(amount) + VALUE_NOISE


def _is_undecided(result: SolveResult, amount: float) -> bool:
    """Whether a search has neither found a solution within an amount nor ruled one out."""
    if result.status in ("optimal", "infeasible"):
        return False
    return _affordable(result.bound, amount) and not _affordable(result.value, amount)


def _over_budget(instance: Instance, cheapest: SolveResult, amount: float, normal: float) -> Plan:
    """The result when even the cheapest solution that was found costs too much."""
    if _affordable(cheapest.bound, amount):
        return no_plan(instance, "timeout")
    reason = f"No plan costs {amount:,.12g} or less: the cheapest costs {cheapest.value:,.12g}."
    if amount < normal / 2:
        reason += f" For money on top of the normal cost, give --budget +{amount:.12g}."
    return no_plan(instance, "infeasible", reason)


def _fastest(
    instance: Instance, planner: AnyPlanner, best: SolveResult, amount: float
) -> SolveResult:
    """Bisect on the deadline, since the least cost never falls as the deadline shortens."""
    shortest = instance.shortest
    time_budget = instance.time_budget
    grain = _deadline_step(instance)
    noise = VALUE_NOISE if instance.problem.whole else 0
    most = amount + noise + TRIAL_NOISE * amount

    # No deadline up to `short` is known to be affordable, and `proven` says that none is.
    short = shortest.finish - grain
    proven = shortest.proven
    trial = shortest.finish
    while best.finish - short > 1.5 * grain and shortest.solution:
        share = time_budget.part(TRIAL_SHARE)
        result = planner.solve(trial, share, shortest.solution)
        # A linear program that is cut short has nothing to show, and later shares are smaller.
        is_empty = result.bound <= planner.floor
        if is_empty and not share.left and time_budget.left and _is_undecided(result, amount):
            result = planner.solve(trial, time_budget.part(RETRIAL_SHARE), shortest.solution)

        if result.solution and result.value <= most:
            best = result._replace(finish=min(trial, result.finish))
        else:
            short = trial
            proven &= result.status == "optimal" or not _affordable(result.bound, amount)
        steps = round((best.finish - short) / grain)
        trial = short + grain * max(1, steps // 2)

    polished = planner.solve(best.finish, time_budget, best.solution, polish=True)
    if _affordable(polished.value, amount):
        best = polished
    return best if proven else best._replace(status="feasible", bound=-inf)


def _deadline_step(instance: Instance) -> float:
    if grain := instance.grain:
        return grain
    return MIP_GRAIN if any(map(has_gaps, instance.problem.cost_curves)) else LP_GRAIN


def _next_day_cost(instance: Instance, planner: AnyPlanner, result: SolveResult) -> float | None:
    """What finishing one day sooner would add, where that is possible and can be proven."""
    deadline = result.finish - 1 / instance.axis.days
    if result.status != "optimal" or instance.is_too_soon(deadline):
        return None
    if planner.curved and len(instance.problem.cost_curves) > MOST_REPRICED:
        return None

    sooner = planner.least(deadline, instance.time_budget, instance.shortest.solution)
    if sooner is None:
        return None
    digits = CURVED_PRICE_DIGITS if planner.curved else PRICE_DIGITS
    noise = TOTAL_NOISE * ulp(max(abs(sooner), abs(result.value)))
    known_digits = max(LEAST_PRICE_DIGITS, int(-log10(noise)))
    return tidy(round(sooner - result.value, min(digits, known_digits)))
