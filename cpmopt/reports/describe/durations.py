"""What a plan of new durations or crews says: what to change, and what that costs."""

from cpmopt.reports.describe.plans import describe_no_plan, peak_tables, plan_document
from cpmopt.reports.describe.schedules import named
from cpmopt.reports.document import Document, Field, Listing, View, days, money, number
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Change, Plan
from cpmopt.support.wording import counted

COST_LABELS = {"penalty": "Late penalty", "bonus": "Early bonus", "crew": "Sum of crews"}
# A difference that rounds to nothing at these places is a solver's noise.
_DAY_PLACES = 4
_MONEY_PLACES = 2


def describe_crash(plan: Plan, view: View) -> Document:
    if plan.objective is None:
        return describe_no_plan(plan)

    saved = [(change.duration_before or 0) - change.duration for change in plan.changes]
    verb = "Shorten" if all(each > 0 for each in saved) else "Change"
    lead = _lead(plan, verb, "cost")

    listings = [*_change_tables(plan, [Field("Days saved", saved)], priced=True), _cost_table(plan)]
    return plan_document(plan, view, lead, listings, [("One day sooner", _next_day(plan))])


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


def _lead(plan: Plan, verb: str, measure: str) -> str:
    """The decision and its price, in two sentences."""
    action = "Change nothing, and"
    if plan.changes:
        action = f"{verb} {counted(len(plan.changes), 'activity', 'activities')} to"
    return f"{action} finish in {_duration_text(plan)}. The {measure} is {_objective_text(plan)}."


def _duration_text(plan: Plan) -> str:
    """The duration, and how it differs from that of the file's own plan."""
    duration = plan.duration or 0
    saved = round((plan.normal_duration or duration) - duration, _DAY_PLACES)
    if not saved:
        return days(duration)

    direction = "sooner" if saved > 0 else "later"
    return f"{days(duration)}, {number(abs(saved))} {direction}"


def _objective_text(plan: Plan) -> str:
    """The objective, and how it differs from that of the file's own plan."""
    total = plan.objective or 0
    if plan.normal_objective is None:
        return money(total)
    extra = round(total - plan.normal_objective, _MONEY_PLACES)
    if not extra:
        return money(total)

    direction = "more" if extra > 0 else "less"
    return f"{money(total)}, {money(abs(extra))} {direction} than the file's own plan"


def _next_day(plan: Plan) -> str:
    """What finishing one day sooner would take."""
    if plan.next_day_cost is not None:
        return f"costs {money(plan.next_day_cost)} more"
    if plan.shortest_duration is not None and (plan.duration or 0) - 1 < plan.shortest_duration:
        return "is not possible"
    return "was not priced. Ask for it with --deadline"


def _crew_tables(plan: Plan, *, priced: bool) -> list[Listing]:
    crews = [
        Field("Crew before", [change.crew_before for change in plan.changes]),
        Field("Crew after", [change.crew for change in plan.changes]),
    ]
    return [*_change_tables(plan, crews, priced=priced), _cost_table(plan), *peak_tables(plan)]


def _change_tables(plan: Plan, own_fields: list[Field], *, priced: bool) -> list[Listing]:
    """The activities that change, with the optimiser's own columns. Nothing if none does."""
    if not plan.changes:
        return []

    columns = to_columns(plan.changes, Change)
    fields = [
        Field("Days before", columns["duration_before"]),
        Field("Days after", columns["duration"]),
        *own_fields,
        Field("Starts later", [delay or None for delay in columns["delay"]]),
    ]
    if priced:
        fields.append(Field("Extra cost", columns["extra_cost"], "money"))

    filled = [field for field in fields if field.filled]
    return [Listing("Changes", [*named(columns), *filled])]


def _cost_table(plan: Plan) -> Listing:
    costs = {kind: amount for kind, amount in (plan.costs or {}).items() if amount}
    labels = [COST_LABELS.get(kind, kind.capitalize()) for kind in costs]
    items = Field("Item", [*labels, "Total"], "id")
    amounts = Field("Amount", [*costs.values(), plan.objective], "money")
    return Listing("Costs", [items, amounts])
