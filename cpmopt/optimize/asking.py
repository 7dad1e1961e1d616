"""What one planner is asked for a deadline, for a budget, and for the price of the next day."""

from math import inf, log10, ulp

from cpmopt.optimize.instance import SEARCH_SHARE, AnyPlanner, Instance
from cpmopt.optimize.plans.priced import normal_prices
from cpmopt.optimize.plans.refusals import impossible, no_plan, undecided
from cpmopt.optimize.problem.cost_curves import has_gaps
from cpmopt.optimize.problem.incumbent import VALUE_NOISE, affordable
from cpmopt.optimize.problem.solution import SolveResult
from cpmopt.results.plans import Plan
from cpmopt.support.numbers import tidy

MOST_REPRICED = 5000  # activities; an interior-point solve cannot start from the last one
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


def best_result(
    instance: Instance, planner: AnyPlanner, amount: float | None
) -> SolveResult | Plan:
    """The cheapest solution by the deadline, the fastest for an amount, or why there is none."""
    shortest = instance.shortest
    if shortest.proven and (shortest.solution is None or instance.is_too_soon(instance.deadline)):
        return impossible(instance)

    share = instance.time_budget.part(SEARCH_SHARE if amount is None else TRIAL_SHARE)
    result = planner.solve(instance.deadline, share, shortest.solution, polish=True)

    # Nothing can follow without a plan.
    if amount is not None and not share.left and _is_undecided(result, amount):
        share = instance.time_budget.part(SEARCH_SHARE)
        start = result.solution or shortest.solution
        result = planner.solve(instance.deadline, share, start, polish=True)

    if result.solution is None:
        if result.status == "infeasible":
            return impossible(instance)
        return undecided(instance) if share.left else no_plan(instance, "timeout")

    if amount is None:
        return result
    if not affordable(result.value, amount):
        return over_budget(instance, result, amount)
    return _fastest(instance, planner, result, amount)


def normal_cost(instance: Instance) -> float:
    prices = normal_prices(instance)
    return prices.total if prices else 0


def _is_undecided(result: SolveResult, amount: float) -> bool:
    """Whether a search has neither found a solution within an amount nor ruled one out."""
    if result.status in ("optimal", "infeasible"):
        return False
    return affordable(result.bound, amount) and not affordable(result.value, amount)


def over_budget(instance: Instance, cheapest: SolveResult, amount: float) -> Plan:
    """The result when even the cheapest solution that was found costs too much."""
    if affordable(cheapest.bound, amount):
        return no_plan(instance, "timeout")
    reason = f"No plan costs {amount:,.12g} or less: the cheapest costs {cheapest.value:,.12g}."
    if amount < normal_cost(instance) / 2:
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
            proven &= result.status == "optimal" or not affordable(result.bound, amount)
        steps = round((best.finish - short) / grain)
        trial = short + grain * max(1, steps // 2)

    polished = planner.solve(best.finish, time_budget, best.solution, polish=True)
    if affordable(polished.value, amount):
        best = polished
    return best if proven else best._replace(status="feasible", bound=-inf)


def _deadline_step(instance: Instance) -> float:
    if grain := instance.grain:
        return grain
    return MIP_GRAIN if any(map(has_gaps, instance.problem.cost_curves)) else LP_GRAIN


def next_day_cost(instance: Instance, planner: AnyPlanner, result: SolveResult) -> float | None:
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
