"""What a levelled plan says: what was gained, and which activities wait for what."""

from collections.abc import Sequence

from cpmopt.reports.describe.plans import describe_no_plan, plan_document
from cpmopt.reports.describe.reasons import extra_days
from cpmopt.reports.describe.schedules import named
from cpmopt.reports.document import Document, Field, Listing, View, days, money
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Change, Plan
from cpmopt.results.usage import Fit
from cpmopt.support.wording import counted


def describe_levelling(plan: Plan, view: View) -> Document:
    if plan.objective is None:
        return describe_no_plan(plan)

    listings = []
    if plan.changes:
        listings.append(_move_table(plan.changes))
    if plan.fit:
        listings.append(_fit_table(plan.fit))
    return plan_document(plan, view, _lead(plan), listings)


def _lead(plan: Plan) -> str:
    moved = counted(len(plan.changes), "activity", "activities")
    action = f"Move {moved}" if plan.changes else "Nothing need move"
    against = f"against {money(plan.normal_objective or 0)} unlevelled"

    if plan.goal == "limit":
        duration = days(plan.duration or 0)
        return f"{action} to keep within the limits. The project takes {duration}, {against}."
    measure = "the peak" if plan.goal == "flatten" else "the deviation from the target"
    lead = f"{action}: {measure} is {money(plan.objective or 0)}, {against}."
    if (later := extra_days(plan)) > 0:
        reason = "within the limits" if plan.limits else "since no earlier date binds it"
        lead += f" For that it ends {days(later)} later, {reason}."
    return lead


def _move_table(changes: Sequence[Change]) -> Listing:
    columns = to_columns(changes, Change)
    fields = [
        *named(columns),
        Field("Days later", columns["delay"]),
        Field("Waits for", columns["waits_for"], "id"),
    ]
    return Listing("Changes", fields)


def _fit_table(fit: Sequence[Fit]) -> Listing:
    columns = to_columns(fit, Fit)
    fields = [Field("Day", columns["day"])]
    if any(columns["date"]):
        fields.append(Field("Date", columns["date"], "finish"))
    for name in ("target", "planned", "unlevelled"):
        fields.append(Field(name.capitalize(), columns[name], "money"))
    return Listing("Target against plan", fields)
