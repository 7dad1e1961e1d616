"""What every optimised plan says: the decision first, then its price, then the schedule."""

from collections.abc import Sequence

from cpmopt.reports.describe.schedules import named, schedule_body, schedule_facts
from cpmopt.reports.document import Document, Field, Listing, View, days, money, percent
from cpmopt.results.base import to_columns
from cpmopt.results.plans import Curve, Obstacle, Plan


def status_text(status: str, bound: float | None, gap: float | None) -> str:
    if status == "optimal":
        return "optimal (proven)"
    if status != "feasible":
        return status
    if bound is None or gap is None:
        return "feasible, not proven optimal"
    return f"feasible, not proven optimal: the bound is {money(bound)}, a gap of {percent(gap)}"


def duration_facts(result: Plan | Curve) -> list[tuple[str, str]]:
    """The normal and the shortest duration, where they are known."""
    facts = []
    if result.normal_duration is not None:
        facts.append(("Normal duration", days(result.normal_duration)))
    if result.shortest_duration is not None:
        facts.append(("Shortest duration", days(result.shortest_duration)))
    return facts


def plan_document(
    plan: Plan,
    view: View,
    lead: str,
    listings: Sequence[Listing],
    more_facts: Sequence[tuple[str, str]] = (),
) -> Document:
    """One optimiser's own lead, tables and facts, with the status and the schedule."""
    status = status_text(plan.status, plan.bound, plan.extra_gap)
    if plan.command == "crash" and plan.status == "feasible" and plan.extra_gap is not None:
        status += " of the extra cost"
    facts = [("Status", status), *schedule_facts(plan), *more_facts]
    body = schedule_body(plan, view)
    return Document(plan.title, lead, facts, [*listings, *body.listings], body.sketches)


def describe_no_plan(plan: Plan) -> Document:
    """Why there is no plan, and the chain that prevents one."""
    facts = [("Status", str(plan.status)), *duration_facts(plan)]
    listings = [_obstacle_table(plan.obstacles)] if plan.obstacles else []
    return Document(plan.title, plan.reason or "", facts, listings)


def _obstacle_table(obstacles: Sequence[Obstacle]) -> Listing:
    columns = to_columns(obstacles, Obstacle)
    fields = [
        *named(columns),
        Field("Days", columns["duration"]),
        Field("Earliest finish", columns["finish"]),
        Field("Held by", columns["limit"], "id"),
    ]
    return Listing("The chain that prevents better", fields)


def peak_tables(plan: Plan) -> list[Listing]:
    """The most of each resource on site, before and after. Nothing without resources."""
    if not plan.peak:
        return []

    fields = [Field("Resource", list(plan.peak), "text")]
    if plan.normal_peak:
        fields.append(Field("Peak before", [plan.normal_peak.get(name) for name in plan.peak]))
    fields.append(Field("Peak", list(plan.peak.values())))
    return [Listing("On site at one time", fields)]
