"""From the passes to a schedule: its dates, floats and critical path, as columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum
from operator import sub, truediv
from typing import Any

from cpmopt.cpm.actuals import minutes_done, span_efforts, with_actuals
from cpmopt.cpm.clock import clock
from cpmopt.cpm.floats import Floats, floats
from cpmopt.cpm.network import Ends, Network
from cpmopt.cpm.passes import backward, forward, postponed
from cpmopt.cpm.paths import LongestPath, longest_path, one_chain
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, to_datetime
from cpmopt.model.costs import own_cost
from cpmopt.model.project import Project
from cpmopt.model.time import Days, Instant, Minutes
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Times, Timing, least_float
from cpmopt.support.memo import Memo
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import HALF_MINUTE


@dataclass
class _Dates:
    """What the passes give, before it is turned into days and dates."""

    planned: Ends
    to_come: Ends  # the planned dates of the work that remains
    early: Ends
    late: Ends
    remaining: Sequence[Minutes]
    whole: Sequence[Minutes]  # with the work that is done
    floats: Floats
    critical: list[bool]
    path: LongestPath
    chain: list[int]


def build_schedule(
    project: Project,
    durations: Sequence[Minutes] | None = None,
    *,
    deadline: Instant | None = None,
    holds: Mapping[int, Instant] | None = None,
    crews: Sequence[float | None] | None = None,
) -> Schedule:
    """Schedule a project, with its own remaining durations and crews unless others are given.

    Late dates count back from `deadline`, or else from the finish. `holds` keeps some activities
    from starting before an instant.
    """
    placement = Placement.of(remaining(project), durations)
    dates = _run_passes(placement, deadline, holds)
    if placement.network.project is not project:
        _add_progress(project, placement, dates)

    timing = _timing(project, placement, dates, holds or {})
    stamps = Stamps(project)
    columns = _columns(placement.network, timing, dates, crews, stamps)
    finish = max(timing.planned.finish)
    notices = dict.fromkeys((*project.notices, *_holiday_notices(project, finish)))
    return Schedule(
        command="schedule",
        notices=tuple(notices),
        duration=stamps.offset[finish],
        start_date=stamps.date[project.start],
        finish_date=stamps.date[finish],
        deadline=None if deadline is None else stamps.offset[deadline],
        critical_path=tuple(project.activities[index].id for index in dates.chain),
        compared=project.agreement.compared if project.agreement else None,
        differing=project.agreement.differing if project.agreement else None,
        columns=columns,
        summary_columns=_roll_up(timing, columns, stamps),
        timing=timing,
    )


def _run_passes(
    placement: Placement, deadline: Instant | None, holds: Mapping[int, Instant] | None
) -> _Dates:
    soonest = forward(placement)
    held = forward(placement, holds=holds) if holds else soonest
    late = backward(placement, soonest, max(held[1::2]) if deadline is None else deadline)
    path = longest_path(placement, soonest)
    chain = one_chain(placement, soonest, path.links)

    early = postponed(placement, soonest, late)
    planned = held if holds else early
    spare = floats(placement, early, late, max(planned[1::2]))
    if placement.network.rules.aligns_late_milestones:
        _align_late_milestones(placement, early, late)

    critical = [minutes <= 0 for minutes in spare.total_float]
    durations = placement.durations
    return _Dates(planned, planned, early, late, durations, durations, spare, critical, path, chain)


def _add_progress(project: Project, placement: Placement, dates: _Dates) -> None:
    """Put in what the passes leave out: actual dates, and the spans of level of effort."""
    spans = span_efforts(project, placement, dates.planned, dates.early, dates.late)
    dates.remaining = [spans.get(index, left) for index, left in enumerate(dates.remaining)]
    dates.whole = [left + minutes_done(project, i) for i, left in enumerate(dates.remaining)]
    dates.planned = with_actuals(project, dates.planned, starts=True)
    dates.early = with_actuals(project, dates.early, starts=False)
    dates.late = with_actuals(project, dates.late, starts=False)

    finished = (index for index, activity in enumerate(project.activities) if activity.finished)
    idle = {*spans, *finished}
    dates.chain = [index for index in dates.chain if index not in idle]
    for index in idle:
        dates.critical[index] = dates.path.on_path[index] = False
        for minutes in dates.floats:
            minutes[index] = 0


def _timing(
    project: Project, placement: Placement, dates: _Dates, holds: Mapping[int, Instant]
) -> Timing:
    # Equal dates stay one object, which spares their conversion.
    early = Times.of(dates.early)
    planned = early if dates.planned is dates.early else Times.of(dates.planned)
    to_come = planned if dates.to_come is dates.planned else Times.of(dates.to_come)
    return Timing(
        project=project,
        durations=dates.remaining,
        planned=planned,
        to_come=to_come,
        early=early,
        late=Times.of(dates.late),
        driving=[placement.network.project.links[link] for link in dates.path.links],
        holds=holds,
    )


def _columns(
    network: Network,
    timing: Timing,
    dates: _Dates,
    crews: Sequence[float | None] | None,
    stamps: Stamps,
) -> Columns:
    activities, in_days = timing.project.to_do, _in_days(network)
    whole = in_days(dates.whole)
    return {
        "id": [activity.id for activity in activities],
        "name": [activity.name or None for activity in activities],
        "duration": whole,
        "remaining_duration": whole if dates.remaining is dates.whole else in_days(dates.remaining),
        "crew": [activity.estimate.crew for activity in activities] if crews is None else crews,
        "cost": list(map(own_cost, activities, dates.remaining)),
        **stamps.columns({"": timing.planned, "early_": timing.early, "late_": timing.late}),
        **{name: in_days(minutes) for name, minutes in dates.floats._asdict().items()},
        "critical": dates.critical,
        "on_longest_path": dates.path.on_path,
    }


def _in_days(network: Network) -> Callable[[Sequence[Minutes]], list[Days]]:
    """A function that turns working minutes into days of each activity's own calendar."""
    day, *others = {own.calendar.day_minutes for own in set(network.clocks)}
    if not others:
        return Memo[Minutes, Days](lambda minutes: tidy(minutes / day)).of
    lengths = [own.calendar.day_minutes for own in network.clocks]
    return lambda minutes: list(map(tidy, map(truediv, minutes, lengths)))


def _align_late_milestones(placement: Placement, early: Ends, late: Ends) -> None:
    """Show a milestone's late date on the same side of the night as its early date."""
    for index in [index for index, duration in enumerate(placement.durations) if not duration]:
        own = placement.network.clocks[index]
        first, last = early[2 * index], late[2 * index]
        is_late_in_morning = own.as_start(last) == last or not last % DAY
        if own.position(first) == own.position(last) and first <= last:
            last = first
        elif is_late_in_morning and own.as_start(first) != first:
            last = own.as_finish(last)
        late[2 * index] = late[2 * index + 1] = last


def _roll_up(timing: Timing, columns: Columns, stamps: Stamps) -> Columns:
    """Each summary's span, cost and least float."""
    summaries = timing.project.summaries

    def of_members(values: Sequence[Any]) -> list[list[Any]]:
        return [[values[index] for index in summary.members] for summary in summaries]

    spans = Times(
        start=list(map(min, of_members(timing.planned.start))),
        finish=list(map(max, of_members(timing.planned.finish))),
    )
    ends = stamps.columns({"": spans})

    return {
        "id": [summary.id for summary in summaries],
        "name": [summary.name or None for summary in summaries],
        "parent": [summary.parent for summary in summaries],
        "duration": [tidy(span) for span in map(sub, ends["finish"], ends["start"])],
        "cost": list(map(_total_cost, of_members(columns["cost"]))),
        **ends,
        "total_float": [
            least_float(timing.project, columns["total_float"], summary.members)
            for summary in summaries
        ],
    }


def with_costs(schedule: Schedule, costs: Sequence[float | None]) -> Schedule:
    """The schedule with these costs for its activities, and their sums for its summaries."""
    assert schedule.timing
    summaries = schedule.timing.project.summaries
    sums = [_total_cost([costs[index] for index in summary.members]) for summary in summaries]
    return replace(
        schedule,
        columns={**schedule.columns, "cost": costs},
        summary_columns={**schedule.summary_columns, "cost": sums},
    )


def _total_cost(costs: Sequence[float | None]) -> float | None:
    return tidy(fsum(filter(None, costs))) if any(costs) else None


def _holiday_notices(project: Project, finish: Instant) -> list[str]:
    calendars = {project.calendar, *(activity.calendar for activity in project.activities)}
    last_days = [each.known_until for each in calendars if each.known_until is not None]
    if not last_days or finish <= (min(last_days) + 1) * DAY:
        return []
    return [f"Public holidays are not all known after {to_datetime(min(last_days) * DAY).year}."]


def misses_deadline(timing: Timing) -> bool:
    """Whether some work is done after it. A milestone may sit on the morning that follows."""
    deadline = timing.project.contract.deadline
    if deadline is None:
        return False
    for activity, finish in zip(timing.project.activities, timing.planned.finish, strict=True):
        if finish > deadline:
            position = clock(activity.calendar).position
            if position(finish) > position(deadline) + HALF_MINUTE:
                return True
    return False
