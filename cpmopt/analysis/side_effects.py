"""What a plan gives up that its objective does not show: idle people, float and time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from math import fsum

from cpmopt.analysis.site import Site
from cpmopt.cpm.clock import clock
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import LEVEL_OF_EFFORT, Contract
from cpmopt.model.time import Days
from cpmopt.results.plans import Plan
from cpmopt.results.schedule import Times
from cpmopt.support.numbers import tidy

DECIMALS = 4
_TIME_IS_FREE = (
    "Nothing prices time: there is no overhead, penalty, bonus or deadline, so the finish may be "
    "as late as suits the crews. Give --overhead X or --deadline N."
)


def with_side_effects(plan: Plan, site: Site) -> Plan:
    """The plan with its idle man-days and the float that it uses up."""
    assert plan.timing
    notices = plan.notices
    if plan.command == "supervise" and not _prices_time(plan.timing.project.contract):
        notices += (_TIME_IS_FREE,)
    idle = idle_work(site, plan.timing.to_come)
    return replace(plan, notices=notices, idle_work=idle, float_used=_float_used(plan))


def _prices_time(terms: Contract) -> bool:
    rates = terms.overhead, terms.late_penalty, terms.early_bonus
    return terms.deadline is not None or any(rates)


def idle_work(site: Site, times: Times) -> float | None:
    """The man-days in the valleys of each trade's profile, and of crews beyond their work."""
    if not site.units:
        return None

    calendar = site.project.calendar
    position = clock(calendar).position
    spans = [
        (position(start) / calendar.day_minutes, position(finish) / calendar.day_minutes)
        for start, finish in zip(times.start, times.finish, strict=True)
    ]
    waiting = fsum(_valleys(site.units[trade], spans) for trade in site.trades)

    paid = zip(site.project.to_do, site.man_days(site.crews), strict=True)
    spare = fsum(max(0, days - (each.estimate.work or days)) for each, days in paid)
    return tidy(round(waiting + spare, DECIMALS))


def _valleys(units: Sequence[float], spans: Sequence[tuple[Days, Days]]) -> float:
    """The man-days in which people who are needed both before and after have no work."""
    steps: dict[Days, float] = defaultdict(float)
    for amount, (start, finish) in zip(units, spans, strict=True):
        if amount:
            steps[start] += amount
            steps[finish] -= amount

    days = sorted(steps)
    lengths = [last - first for first, last in pairwise(days)]
    levels = list(accumulate(steps[day] for day in days[:-1]))
    most_before = accumulate(levels, max)
    most_after = reversed(list(accumulate(reversed(levels), max)))
    kept = map(min, most_before, most_after)
    return fsum(
        (people - level) * length
        for people, level, length in zip(kept, levels, lengths, strict=True)
    )


def _float_used(plan: Plan) -> Days | None:
    """The total float that the activities had in the file's own plan, and have no more."""
    assert plan.timing
    project = plan.timing.project
    if any(activity.duration is None for activity in project.activities):
        return None
    if not plan.changes:
        return 0

    before = (plan.unlevelled or build_schedule(project)).columns["total_float"]
    after = plan.columns["total_float"]
    lost = (
        max(0, before[index] - max(0, after[index]))
        for index, activity in enumerate(project.activities[: project.work_count])
        if not activity.finished and activity.kind != LEVEL_OF_EFFORT
    )
    return tidy(round(fsum(lost), DECIMALS))
