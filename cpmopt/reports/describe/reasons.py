"""Why a plan is dearer or later than the file's own, and what its limits cost."""

from collections.abc import Iterator, Sequence

from cpmopt.model.crews import overtime
from cpmopt.model.project import Activity
from cpmopt.reports.document import days, money, number
from cpmopt.results.plans import Change, Plan
from cpmopt.support.wording import listed

# A difference that rounds to nothing at these places is a solver's noise.
DAY_PLACES = 4
MONEY_PLACES = 2
_SHOWN = 4  # names in a sentence


def extra_days(plan: Plan) -> float:
    """How much longer it takes than the file's own plan."""
    if plan.normal_duration is None:
        return 0
    return round((plan.duration or 0) - plan.normal_duration, DAY_PLACES)


def extra_objective(plan: Plan) -> float:
    if plan.normal_objective is None:
        return 0
    return round((plan.objective or 0) - plan.normal_objective, MONEY_PLACES)


def amount_text(plan: Plan, amount: float) -> str:
    """An amount of the objective, which for `crew` is people."""
    return number(amount) if plan.command == "crew" else money(amount)


def why_worse(plan: Plan) -> str:
    """A sentence on why the plan is worse than the file's own in some way. Empty if it is not."""
    is_dearer = extra_objective(plan) > 0
    is_later = extra_days(plan) > 0
    if not (is_dearer or is_later):
        return ""

    reasons = list(_reasons(plan, is_dearer=is_dearer))
    if is_later and extra_objective(plan) < 0:
        saved = "people" if plan.command == "crew" else "money"
        reasons.append(f"taking longer saves {saved}")
    if plan.status == "feasible" and not plan.confidence:
        reasons.append("the search ended without proof, and may do better with more --time-limit")
    if not reasons and is_dearer:
        reasons.append(
            "the budget is spent on time" if not is_later else "its bounds allow no less"
        )
    elif not reasons:
        reasons.append("finishing sooner gains nothing")

    higher = "needs more people" if plan.command == "crew" else "costs more"
    ways = [text for text, holds in ((higher, is_dearer), ("ends later", is_later)) if holds]
    return f"It {' and '.join(ways)} because {'; and because '.join(reasons)}."


def _reasons(plan: Plan, *, is_dearer: bool) -> Iterator[str]:
    """What rules out the file's own plan."""
    assert plan.timing
    if is_dearer and plan.confidence:
        yield f"it must meet the deadline in {100 * plan.confidence:g}% of the draws"
    elif is_dearer and plan.deadline is not None and plan.normal_duration is not None:
        early = round(plan.normal_duration - plan.deadline, DAY_PLACES)
        if early > 0:
            yield f"the deadline is {days(early)} before the file's own finish"
    if plan.limits and _price_of_limits(plan) != "nothing":
        names = _spoken(plan.binding_limits or _limited(plan))
        yield f"it keeps the limits on {listed(names, _SHOWN)}"
    if is_dearer and (late := _late_before(plan)):
        yield f"the file's own plan misses the dates imposed on {listed(late, _SHOWN)}"
    if plan.command == "crash":
        return

    by_id = {activity.id: activity for activity in plan.timing.project.to_do}
    for fault, test in (
        ("are too small for the work of", _is_short_handed),
        ("or durations are outside the bounds of", _is_out_of_bounds),
        ("have parts of people, which become whole, for", _has_part_crew),
    ):
        if ids := [change.id for change in plan.changes if test(by_id[change.id], change)]:
            yield f"the file's crews {fault} {listed(ids, _SHOWN)}"


def _late_before(plan: Plan) -> list[str]:
    """The activities that the file's own plan has after their imposed dates."""
    assert plan.timing
    times = plan.times_before
    if times is None:
        return []

    late = []
    ends = zip(plan.timing.project.activities, times.start, times.finish, strict=False)
    for activity, start, finish in ends:
        if (dates := activity.constraints) and not activity.finished:
            pairs = (start, dates.start_by), (finish, dates.finish_by)
            if any(by is not None and instant > by for instant, by in pairs):
                late.append(activity.id)
    return late


def _is_short_handed(activity: Activity, change: Change) -> bool:
    return overtime(activity, activity.duration or 0, change.crew_before) > 0


def _is_out_of_bounds(activity: Activity, change: Change) -> bool:
    estimate = activity.estimate
    crew, duration = change.crew_before or 0, activity.duration or 0
    crew_fits = (estimate.min_crew or 0) <= crew <= (estimate.max_crew or crew)
    time_fits = (estimate.crash_duration or 0) <= duration <= (estimate.max_duration or duration)
    return bool(estimate.work) and not (crew_fits and time_fits)


def _has_part_crew(activity: Activity, change: Change) -> bool:
    return bool((change.crew_before or 0) % 1) and not (change.crew or 0) % 1


def _limited(plan: Plan) -> list[str]:
    return list(dict.fromkeys(limit.resource for limit in plan.limits))


def _spoken(names: Sequence[str]) -> list[str]:
    return ["all labour" if name == "all" else name for name in names]


def limit_facts(plan: Plan) -> list[tuple[str, str]]:
    """Which resources are limited, which of them hold the plan back, and what that costs."""
    if not plan.limits:
        return []

    facts = [("Limits on", listed(_spoken(_limited(plan))))]
    if plan.binding_limits:
        facts.append(("Limits that bind", listed(_spoken(plan.binding_limits))))
    if plan.command != "level":
        facts.append(("The limits cost", _price_of_limits(plan)))
    return facts


def _price_of_limits(plan: Plan) -> str:
    if plan.unlimited_objective is None or plan.unlimited_duration is None:
        return "an unknown amount. Compare with --no-limits"

    extra = round((plan.objective or 0) - plan.unlimited_objective, MONEY_PLACES)
    longer = round((plan.duration or 0) - plan.unlimited_duration, DAY_PLACES)
    if extra <= 0 and longer <= 0:
        return "nothing"

    measure = " in man count" if plan.command == "crew" else ""
    parts = []
    if extra > 0:  # under a budget they cost days alone, and some money may then be left
        parts.append(f"{amount_text(plan, extra)} more{measure}")
    if longer > 0:
        parts.append(f"{days(longer)} more")
    unlimited = f"{amount_text(plan, plan.unlimited_objective)} in {days(plan.unlimited_duration)}"
    return f"{' and '.join(parts)}, against {unlimited} without them"
