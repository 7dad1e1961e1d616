"""What an optimised plan says: the decision first, then its price, then the schedule."""

from cpmopt.reports.describe.levelling import levelling_lead, levelling_tables
from cpmopt.reports.describe.schedules import named, schedule_body, schedule_facts
from cpmopt.reports.document import Document, Field, Listing, View, days, money, number, percent
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Change, Obstacle, Plan
from cpmopt.support.wording import counted

TITLES = {
    "crash": "Crash plan",
    "crew": "Crew plan",
    "supervise": "Supervision plan",
    "level": "Levelled plan",
}
COST_LABELS = {"penalty": "Late penalty", "bonus": "Early bonus", "crew": "Sum of crews"}


def status_text(status: str, bound: float | None, gap: float | None) -> str:
    if status != "feasible":
        return "optimal (proven)" if status == "optimal" else status
    if bound is None or gap is None:
        return "feasible, not proven optimal"
    return f"feasible, not proven optimal: the bound is {money(bound)}, a gap of {percent(gap)}"


def describe_plan(plan: Plan, view: View) -> Document:
    title = f"{TITLES[plan.command]} for {plan.title}"
    if plan.objective is None:
        return _without_plan(plan, title)
    facts = [("Status", status_text(plan.status, plan.bound, plan.gap)), *schedule_facts(plan)]
    if plan.command == "crash":
        facts.append(("One day sooner", _next_day(plan)))
    if plan.command == "level":
        lead, listings = levelling_lead(plan), levelling_tables(plan)
    else:
        lead, listings = _lead(plan), [*([_changes(plan)] if plan.changes else []), _costs(plan)]
    listings += [_peaks(plan)] * (plan.command != "crash" and bool(plan.peak))
    body = schedule_body(plan, view)
    return Document(title, lead, facts, [*listings, *body.listings], body.sketches)


def _without_plan(plan: Plan, title: str) -> Document:
    facts = [("Status", str(plan.status))]
    for label, value in (("Normal", plan.normal_duration), ("Shortest", plan.shortest_duration)):
        facts += [] if value is None else [(f"{label} duration", days(value))]
    columns = to_columns(plan.obstacles, Obstacle)
    fields = [
        *named(columns),
        Field("Days", columns["duration"]),
        Field("Earliest finish", columns["finish"]),
        Field("Held by", columns["limit"], "id"),
    ]
    chain = [Listing("The chain that prevents better", fields)] if plan.obstacles else []
    return Document(title, plan.reason or "", facts, chain)


def _lead(plan: Plan) -> str:
    duration, total = plan.duration or 0, plan.objective or 0
    finish = f"finish in {days(duration)}"
    if saved := round((plan.normal_duration or duration) - duration, 4):
        finish += f", {number(abs(saved))} {'sooner' if saved > 0 else 'later'}"
    compared = ""
    if plan.normal_objective is not None and (more := round(total - plan.normal_objective, 2)):
        compared = f", {money(abs(more))} {'more' if more > 0 else 'less'} than the file's own plan"
    count = counted(len(plan.changes), "activity", "activities")
    shortens = plan.command == "crash" and all(
        c.duration < (c.duration_before or 0) for c in plan.changes
    )
    action = (
        f"{'Shorten' if shortens else 'Change'} {count} to"
        if plan.changes
        else "Change nothing, and"
    )
    what = "man count" if plan.command == "crew" else "cost"
    if plan.command == "crew" and total != (plan.costs or {})["crew"]:
        what = "man count with indirect cost"
    return f"{action} {finish}. The {what} is {money(total)}{compared}."


def _next_day(plan: Plan) -> str:
    if plan.next_day_cost is not None:
        return f"costs {money(plan.next_day_cost)} more"
    if plan.shortest_duration is not None and (plan.duration or 0) - 1 < plan.shortest_duration:
        return "is not possible"
    return "was not priced. Ask for it with --deadline"


def _changes(plan: Plan) -> Listing:
    columns = to_columns(plan.changes, Change)
    fields = [
        Field("Days before", columns["duration_before"]),
        Field("Days after", columns["duration"]),
    ]
    if plan.command == "crash":
        saved = [(change.duration_before or 0) - change.duration for change in plan.changes]
        fields.append(Field("Days saved", saved))
    else:
        fields += [
            Field("Crew before", columns["crew_before"]),
            Field("Crew after", columns["crew"]),
        ]
    fields.append(Field("Starts later", [each or None for each in columns["delay"]]))
    if plan.command != "crew":
        fields.append(Field("Extra cost", columns["extra_cost"], "money"))
    known = [each for each in fields if each.filled]
    return Listing("Changes", [*named(columns), *known])


def _costs(plan: Plan) -> Listing:
    costs = {COST_LABELS.get(k, k.capitalize()): v for k, v in (plan.costs or {}).items() if v}
    amounts = [*costs.values(), plan.objective]
    return Listing(
        "Costs", [Field("Item", [*costs, "Total"], "id"), Field("Amount", amounts, "money")]
    )


def _peaks(plan: Plan) -> Listing:
    peak, before = plan.peak or {}, plan.normal_peak
    fields = [Field("Resource", list(peak), "text"), Field("Peak", list(peak.values()))]
    if before:
        fields.insert(1, Field("Peak before", [before.get(name) for name in peak]))
    return Listing("On site at one time", fields)
