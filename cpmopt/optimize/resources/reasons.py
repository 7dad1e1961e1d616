"""Why no plan keeps the limits: which resource is short, and in which span."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, floor, inf

from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import Limit
from cpmopt.model.time import Instant
from cpmopt.optimize.plans.limits import EVERYONE, spoken
from cpmopt.optimize.resources.bounds import Bounds, Shortage
from cpmopt.optimize.resources.exact.solve import is_within_reach, solve_exactly
from cpmopt.optimize.resources.problem import Aim, ResourceProblem
from cpmopt.optimize.resources.search.keeper import Best
from cpmopt.support.numbers import tidy
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.wording import counted, listed

MOST_REASONS = 5
PROOF_WORK = 0.3  # CP-SAT's deterministic seconds for each part of the limits that is tried


def oversized(problem: ResourceProblem) -> str:
    """Names the activities that alone need more than there ever is. It is empty if none does."""
    reasons = []
    for index, modes in enumerate(problem.modes.by_activity):
        if all(map(problem.lacking, modes)):
            mode = min(modes, key=lambda each: each.needs[problem.lacking(each)[0]])
            label = problem.instance.project.activities[index].label
            least = "at least " if len(modes) > 1 else ""
            reasons += [
                f"{label} alone needs {least}{mode.needs[name]:g} {_unit(name)}, and the limit is "
                f"{problem.dated_capacity(name).most:g}."
                for name in problem.lacking(mode)
            ]

    text = " ".join(reasons[:MOST_REASONS])
    if len(reasons) > MOST_REASONS:
        text += f" So it is with {len(reasons) - MOST_REASONS:,} more."
    return text


def _unit(name: str) -> str:
    return "people" if name == EVERYONE else name


def why_limits_prevent(problem: ResourceProblem, time_budget: TimeBudget) -> str:
    """The reason for a problem that is proven to have no plan. It still has all its modes."""
    problem = replace(problem, aim=Aim(problem.aim.deadline))
    if shortage := Bounds(problem.without_oversized()).shortage:
        cause = _shortage_text(problem, shortage)
    else:
        cause = _conflict_text(problem, time_budget)
    advice = "Raise a limit, or the --deadline." if problem.aim.deadline < inf else "Raise a limit."
    return f"No plan keeps the limits and the dates. {cause} {advice}"


def why_undecided(problem: ResourceProblem, best: Best) -> str:
    """The reason for a search that has neither a plan nor a proof that there is none."""
    instance = problem.instance
    reason = "No plan was found within the limits, and none was ruled out."
    if problem.aim.deadline < inf:
        reason += (
            f" The deadline is day {instance.days(instance.axis.time(problem.aim.deadline)):g}."
        )
    if best.nearest:
        days = round(instance.days(instance.axis.time(best.nearest.finish)) or 0, 2)
        reason += f" The nearest plan takes {counted(tidy(days), 'working day')}"
        is_past_deadline = best.nearest.finish > problem.aim.deadline
        reason += "." if is_past_deadline else ", but misses a date constraint."
    advice = "Ease a limit or a date" + (
        "." if best.gave_up else ", or give a longer --time-limit."
    )
    return f"{reason} {advice}"


def note_if_given_up(best: Best) -> None:
    if best.solution and best.gave_up:
        best.solution.problem.instance.note(
            "The search stopped early, since it had ceased to gain and could prove no more. "
            "Another --seed may find a better plan."
        )


def _shortage_text(problem: ResourceProblem, shortage: Shortage) -> str:
    day = problem.instance.project.calendar.day_minutes
    span = _span_text(problem, shortage.begin, shortage.end)
    return (
        f"The work that must be done {span} needs {shortage.needed / day:,.6g} days of "
        f"{spoken(shortage.resource)}, and the limit gives {shortage.available / day:,.6g}."
    )


def _conflict_text(problem: ResourceProblem, time_budget: TimeBudget) -> str:
    """Lift each limit in turn, and then the first and the last days, while there is no plan."""

    def has_no_plan(limits: Sequence[Limit]) -> bool:
        eased = replace(problem, limits=limits).without_oversized()
        if not (time_budget.left and is_within_reach(eased)):
            return False
        exact = solve_exactly(Bounds(eased), None, -inf, time_budget, PROOF_WORK)
        return exact is not None and exact.bound == inf

    limits = list(problem.limits)
    for name in problem.limited:
        others = [limit for limit in limits if limit.resource != name]
        if others and has_no_plan(others):
            limits = others
    names = list(dict.fromkeys(limit.resource for limit in limits))
    subject = f"too little of {listed(list(map(spoken, names)))}"
    days = _days_in_question(problem)
    if len(days) < 2:
        return f"There is {subject}{_since_text(problem, limits)}."

    axis = problem.instance.axis

    def lifted(first: float, last: float) -> list[Limit]:
        begin, end = (
            axis.start_at(day / axis.days) if abs(day) < inf else day for day in (first, last)
        )
        return [Limit(name, inf, begin, end) for name in names]

    first = _last_true(days[:-1], lambda day: has_no_plan([*limits, *lifted(-inf, day)]))
    limits += lifted(-inf, first)
    later = range(days[-1], first, -1)
    last = _last_true(later, lambda day: has_no_plan([*limits, *lifted(day, inf)]))
    span = _span_text(problem, axis.start_at(first / axis.days), axis.finish_at(last / axis.days))
    return f"There is {subject} {span}, however the work is arranged."


def _since_text(problem: ResourceProblem, limits: Sequence[Limit]) -> str:
    """Without a date to keep, it is a limit that falls for good that leaves work undone."""
    falls = [each.first for each in limits if each.first > -inf and each.last == inf]
    if not falls:
        return ""
    instance = problem.instance
    if instance.project.dated:
        return f" from {to_datetime(min(falls)).date()} on"
    return f" from day {instance.days(instance.axis.time(min(falls))):g} on"


def _days_in_question(problem: ResourceProblem) -> range:
    """From the start to the deadline, or else to the last date by which some work is due."""
    last = problem.aim.deadline
    if last == inf:
        dates = (each.constraints for each in problem.instance.project.activities)
        due = [at for each in dates if each for at in (each.start_by, each.finish_by) if at]
        last = max(due, default=problem.network.origin)
    axis = problem.instance.axis
    first_day, last_day = (axis.time(at) * axis.days for at in (problem.network.origin, last))
    return range(floor(first_day), ceil(last_day) + 1)


def _last_true(days: range, holds: Callable[[int], bool]) -> int:
    """The last of some days for which a test is known to hold. It holds for the first."""
    known, doubted = 0, len(days)
    while doubted - known > 1:
        middle = (known + doubted) // 2
        if holds(days[middle]):
            known = middle
        else:
            doubted = middle
    return days[known]


def _span_text(problem: ResourceProblem, begin: Instant, end: Instant) -> str:
    instance = problem.instance
    if instance.project.dated:
        first, last = to_datetime(begin).date(), to_datetime(end - 1).date()
        return f"on {first}" if first >= last else f"from {first} to {last}"
    first_day, last_day = (instance.days(instance.axis.time(at)) for at in (begin, end))
    return f"between day {first_day:g} and day {last_day:g}"
