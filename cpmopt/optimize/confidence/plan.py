"""The plan that the search found, once draws that it never saw have borne it out."""

from dataclasses import replace
from itertools import chain, count
from math import ceil, inf

from cpmopt.analysis.risk.blind_spots import blind_spots
from cpmopt.analysis.risk.draws import Blows, shapes
from cpmopt.analysis.risk.statistics import share_error
from cpmopt.optimize.confidence.sample import SEARCH_SERIES, Sample
from cpmopt.optimize.confidence.search import Search
from cpmopt.optimize.confidence.trials import Trial, Trials
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.priced import priced_plan
from cpmopt.optimize.plans.refusals import impossible, no_plan
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.results.plans import Plan
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import ROUNDING

RISK_SERIES = 0  # the draws of `risk`, which so gives the saved plan the same chance
ERROR_PLACES = 4


def confident_plan(instance: Instance, confidence: float) -> Plan:
    """A cheap plan that meets the instance's deadline in a share of the draws, or why none does."""
    project = instance.given
    if project.contract.deadline is None:
        raise InputError("--confidence needs the finish that it is about. Give --deadline N|DATE.")
    if any(activity.estimate.window_cost for activity in project.to_do):
        raise InputError("--confidence cannot price window costs. Give them as a running_cost.")
    if instance.shortest.solution is None:
        return impossible(instance) if instance.shortest.proven else no_plan(instance, "timeout")

    sample = Sample(project, project.contract.deadline, confidence)
    uncertain = {*shapes(project, sample.scheduler.planned), *Blows(project).activities}
    for warning in blind_spots(project, sample.scheduler.network, uncertain):
        instance.note(warning)

    trials = Trials(instance, sample)
    search = Search(trials)
    search.run()
    if not instance.time_budget.left:
        instance.note("The search was cut short. A longer --time-limit may find a cheaper plan.")
    return _borne_out(trials, search)


def _borne_out(trials: Trials, search: Search) -> Plan:
    """Try the best plan on fresh draws. If it falls short, ask more of it and draw again."""
    instance, sample = trials.instance, trials.sample
    least = sample.confidence - share_error(
        sample.confidence, sample.project.uncertainty.iterations
    )

    # The sample may have been unlucky for a cheaper plan, which a user could find with `risk`.
    near = (each for each in search.plain_plans.values() if each.standing.on_time >= least)
    rival, best = min(near, key=lambda each: each.value, default=None), trials.cheapest
    if rival and best and rival.value < best.value:
        on_time = _fresh_on_time(trials, rival, RISK_SERIES)
        if on_time >= sample.confidence:
            return _with_chance(_as_plan(instance, rival), sample, on_time)

    for series in chain([RISK_SERIES], count(SEARCH_SERIES + 1)):
        trial = trials.cheapest or trials.likeliest
        on_time = _fresh_on_time(trials, trial, series)
        if on_time >= (least if trials.holds(trial) else sample.confidence) and trial.value < inf:
            return _with_chance(_as_plan(instance, trial), sample, on_time)
        if not trials.holds(trial):
            return _with_chance(_out_of_reach(trials, trial, on_time), sample, on_time)

        lacking = sample.confidence - on_time
        trials.wanted = trial.standing.on_time + lacking
        search.tighten(trial)
    raise AssertionError("the series have no end")


def _fresh_on_time(trials: Trials, trial: Trial, series: int) -> float:
    return trials.sample.fresh_on_time(trials.instance.minutes(Solution(trial.durations)), series)


def _as_plan(instance: Instance, trial: Trial) -> Plan:
    return priced_plan(instance, SolveResult("feasible", Solution(trial.durations), trial.value))


def _with_chance(plan: Plan, sample: Sample, on_time: float) -> Plan:
    error = tidy(round(share_error(on_time, sample.project.uncertainty.iterations), ERROR_PLACES))
    return replace(plan, confidence=sample.confidence, on_time=on_time, on_time_error=error)


def _out_of_reach(trials: Trials, best: Trial, on_time: float) -> Plan:
    """The best chance that can be had, and the soonest deadline that has the wanted one."""
    instance = trials.instance
    wanted = f"{100 * trials.sample.confidence:g}%"
    day = instance.days(instance.deadline) or 0
    soonest = max(best.standing.days, instance.days(instance.shortest.finish) or 0)
    advice = ""
    if soonest > day:
        advice = f" For {wanted}, the deadline must be day {ceil(soonest - ROUNDING):,} or later."

    if instance.is_too_soon(instance.deadline):
        plan = impossible(instance)
        return replace(plan, reason=f"{plan.reason}{advice}")
    reason = (
        f"No plan was found that meets day {day:g} in {wanted} of the draws. The best, with all "
        f"the crashing that helps, meets it in {on_time:.1%}."
    )
    return no_plan(instance, "infeasible", reason + advice)
