"""What a plan of new durations or crews says: what to change, and what that costs."""

from cpmopt.reports.describe.plans import describe_no_plan, plan_document
from cpmopt.reports.describe.reasons import amount_text, extra_days, extra_objective, why_worse
from cpmopt.reports.describe.schedules import named
from cpmopt.reports.document import (
    Document,
    Field,
    Listing,
    View,
    chance,
    days,
    money,
    number,
    points,
)
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Change, Plan
from cpmopt.support.wording import counted

COST_LABELS = {
    "penalty": "Late penalty",
    "bonus": "Early bonus",
    "crew": "Sum of crews",
    "peak": "Peak costs",
}


def describe_crash(plan: Plan, view: View) -> Document:
    if plan.objective is None:
        return describe_no_plan(plan)

    saved = [(change.duration_before or 0) - change.duration for change in plan.changes]
    fields = [Field("Days saved", [each or None for each in saved])]
    if any(change.crew != change.crew_before for change in plan.changes):
        fields += _crew_fields(plan)
    fields.append(Field("Overtime", [change.overtime or None for change in plan.changes]))

    is_shorter = all(change.duration < (change.duration_before or 0) for change in _resized(plan))
    lead = _lead(plan, "Shorten" if is_shorter else "Change", "cost")
    listings = [*_change_tables(plan, fields, priced=True), _cost_table(plan)]
    if plan.on_time is None:
        return plan_document(plan, view, lead, listings, [("One day sooner", _next_day(plan))])

    lead += f" The chance of meeting the deadline is {chance(plan.on_time)}."
    return plan_document(plan, view, lead, listings, [("On time", _on_time(plan))])


def _on_time(plan: Plan) -> str:
    assert plan.timing
    draws = plan.timing.project.uncertainty.iterations
    return (
        f"{chance(plan.on_time or 0)} ±{points(plan.on_time_error or 0)}, in {draws:,} draws that "
        f"the search never saw; {100 * (plan.confidence or 0):g}% was asked for"
    )


def describe_crews(plan: Plan, view: View) -> Document:
    if plan.objective is None:
        return describe_no_plan(plan)

    is_crews_alone = plan.objective == (plan.costs or {})["crew"]
    measure = "man count" if is_crews_alone else "man count with indirect cost"
    lead = _lead(plan, "Change", measure)
    return plan_document(plan, view, lead, _crew_tables(plan, priced=False))


def describe_supervision(plan: Plan, view: View) -> Document:
    if plan.objective is None:
        return describe_no_plan(plan)
    lead = _lead(plan, "Change", "cost")
    return plan_document(plan, view, lead, _crew_tables(plan, priced=True))


def _resized(plan: Plan) -> list[Change]:
    """The changes that do more than wait."""
    return [
        change
        for change in plan.changes
        if (change.duration, change.crew) != (change.duration_before, change.crew_before)
        or not (change.delay or change.waits_for)
        or (change.option and change.extra_cost)
    ]


def _lead(plan: Plan, verb: str, measure: str) -> str:
    """The decision, its price, and the reason if the file's own plan looks better."""
    resized = len(_resized(plan))
    steps = [
        f"{step} {counted(count, 'activity', 'activities')}"
        for step, count in ((verb.lower(), resized), ("delay", len(plan.changes) - resized))
        if count
    ]
    action = f"{' and '.join(steps).capitalize()} to" if steps else "Change nothing, and"
    decision = f"{action} finish in {_duration_text(plan)}."
    return f"{decision} The {measure} is {_objective_text(plan)}. {why_worse(plan)}".rstrip()


def _duration_text(plan: Plan) -> str:
    """The duration, and how it differs from that of the file's own plan."""
    duration = days(plan.duration or 0)
    if not (later := extra_days(plan)):
        return duration
    return f"{duration}, {number(abs(later))} {'later' if later > 0 else 'sooner'}"


def _objective_text(plan: Plan) -> str:
    """The objective, and how it differs from that of the file's own plan."""
    total = amount_text(plan, plan.objective or 0)
    if not (extra := extra_objective(plan)):
        return total

    direction = "more" if extra > 0 else "less"
    return f"{total}, {amount_text(plan, abs(extra))} {direction} than the file's own plan"


def _next_day(plan: Plan) -> str:
    """What finishing one day sooner would take."""
    if plan.next_day_cost is not None:
        has_overhead = plan.timing and plan.timing.project.contract.overhead
        net = ", net of overhead" if has_overhead else ""
        return f"costs {money(plan.next_day_cost)} more{net}"
    if plan.shortest_duration is not None and (plan.duration or 0) - 1 < plan.shortest_duration:
        return "is not possible"
    return "was not priced. Ask for it with --deadline"


def _crew_fields(plan: Plan) -> list[Field]:
    return [
        Field("Crew before", [change.crew_before for change in plan.changes], spare=1),
        Field("Crew after", [change.crew for change in plan.changes]),
    ]


def _crew_tables(plan: Plan, *, priced: bool) -> list[Listing]:
    return [*_change_tables(plan, _crew_fields(plan), priced=priced), _cost_table(plan)]


def _change_tables(plan: Plan, own_fields: list[Field], *, priced: bool) -> list[Listing]:
    """The activities that change, with the optimiser's own columns. Nothing if none does."""
    if not plan.changes:
        return []

    columns = to_columns(plan.changes, Change)
    fields = [
        Field("Days before", columns["duration_before"]),
        Field("Days after", columns["duration"]),
        Field("Option", columns["option"]),
        *own_fields,
        Field("Starts later", [delay or None for delay in columns["delay"]]),
        Field("Waits for", columns["waits_for"], "id"),
    ]
    if priced:
        fields.append(Field("Extra cost", columns["extra_cost"], "money"))

    filled = [field for field in fields if field.filled]
    return [Listing("Changes", [*named(columns), *filled])]


def _cost_table(plan: Plan) -> Listing:
    costs = {kind: amount for kind, amount in (plan.costs or {}).items() if amount}
    labels = [COST_LABELS.get(kind, kind.capitalize()) for kind in costs]
    items = Field("Item", [*labels, "Total"], "id")
    amounts = [*costs.values(), plan.objective]
    if plan.command == "crew":
        return Listing("Man count", [items, Field("People", amounts)])
    return Listing("Costs", [items, Field("Amount", amounts, "money")])
