"""What every optimised plan says: the decision first, then its price, then the schedule."""

from collections.abc import Sequence

from cpmopt.reports.describe.reasons import limit_facts
from cpmopt.reports.describe.schedules import named, schedule_body, schedule_facts
from cpmopt.reports.document import Document, Field, Listing, View, days, money, number, percent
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
    facts += [*limit_facts(plan), *_side_effect_facts(plan)]
    if plan.peak:
        lead = f"{lead} {_peak_text(plan)}"

    body = schedule_body(plan, view)
    tables = [*_peak_tables(plan), *listings, *body.listings]
    return Document(plan.title, lead, facts, tables, body.sketches)


def _peak_text(plan: Plan) -> str:
    assert plan.timing
    has_work = any(activity.estimate.work for activity in plan.timing.project.to_do)
    peak = plan.labour_peak or 0
    if has_work or any(plan.columns["crew"]):
        return f"The peak on site is {number(peak)} {'person' if peak == 1 else 'people'}."
    return f"The peak on site is {number(peak)}, over all resources."


def _side_effect_facts(plan: Plan) -> list[tuple[str, str]]:
    facts = []
    if plan.overtime:
        facts.append(("Overtime", f"{_man_days(plan.overtime)}, which the largest crews leave"))
    if plan.idle_work is not None:
        facts.append(("Idle", _man_days(plan.idle_work)))
    if plan.float_used is not None:
        used = f"{days(plan.float_used)}, added up over the activities"
        facts.append(("Float used up", used if plan.float_used else "none"))
    return facts


def _man_days(amount: float) -> str:
    return f"{number(amount)} {'man-day' if amount == 1 else 'man-days'}"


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


def _peak_tables(plan: Plan) -> list[Listing]:
    """The most of each resource on site, before and after. Nothing without resources."""
    if not plan.peak:
        return []

    fields = [Field("Resource", list(plan.peak), "text")]
    if plan.normal_peak:
        fields.append(Field("Peak before", [plan.normal_peak.get(name) for name in plan.peak]))
    fields.append(Field("Peak", list(plan.peak.values())))
    return [Listing("On site at one time", fields)]
