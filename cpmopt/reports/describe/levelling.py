"""What a levelled plan says: what was gained, and which activities wait for what."""

from cpmopt.reports.describe.schedules import named
from cpmopt.reports.document import Field, Listing, days, money
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Change, Plan
from cpmopt.results.usage import Fit
from cpmopt.support.wording import counted


def levelling_lead(plan: Plan) -> str:
    moved = counted(len(plan.changes), "activity", "activities")
    action = f"Move {moved}" if plan.changes else "Nothing need move"
    now, before = money(plan.objective or 0), money(plan.normal_objective or 0)
    if plan.goal == "limit":
        length = f"{days(plan.duration or 0)}, against {before} unlevelled"
        return f"{action} to keep within the limits. The project takes {length}."
    what = "the peak" if plan.goal == "flatten" else "the deviation from the target"
    return f"{action}: {what} is {now}, against {before} unlevelled."


def levelling_tables(plan: Plan) -> list[Listing]:
    columns, fit = to_columns(plan.changes, Change), to_columns(plan.fit, Fit)
    moves = [Field("Days later", columns["delay"]), Field("Waits for", columns["waits_for"], "id")]
    totals = [
        Field(name.capitalize(), fit[name], "money") for name in ("target", "planned", "unlevelled")
    ]
    when = [Field("Day", fit["day"]), *[Field("Date", fit["date"], "finish")] * any(fit["date"])]
    listings = [
        Listing("Changes", [*named(columns), *moves]),
        Listing("Target against plan", [*when, *totals]),
    ]
    return [listing for listing in listings if listing.fields[0].values]
