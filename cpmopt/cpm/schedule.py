"""From the passes to a schedule: its dates, floats and critical path, as columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum
from operator import attrgetter, sub, truediv
from typing import Any

from cpmopt.cpm.actuals import minutes_done, span_efforts, with_actuals
from cpmopt.cpm.clock import clock
from cpmopt.cpm.floats.activities import Floats, float_between, floats, manual_float
from cpmopt.cpm.floats.links import link_columns
from cpmopt.cpm.late import late_dates
from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward, lazy_activities, postponed, unpostponed
from cpmopt.cpm.paths import LongestPath, longest_path, one_chain
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import remaining
from cpmopt.cpm.stamps import Stamps
from cpmopt.model.calendar import DAY, Calendar, to_datetime
from cpmopt.model.costs import option_at, own_cost
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Project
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
    postponed: Ends  # the early dates of the work that remains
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
    dates = _run_passes(project, placement, deadline, holds)
    if placement.network.project is not project:
        _add_progress(project, placement, dates)

    timing = _timing(project, placement, dates, holds or {})
    stamps = Stamps(project)
    columns = _columns(placement, timing, dates, crews, stamps)
    finish = max(timing.planned.finish)
    notices = dict.fromkeys((*project.notices, *holiday_notices(project, finish)))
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
        links_of=link_columns,
    )


def _run_passes(
    project: Project,
    placement: Placement,
    deadline: Instant | None,
    holds: Mapping[int, Instant] | None,
) -> _Dates:
    soonest = forward(placement)
    held = forward(placement, holds=holds) if holds else soonest
    finish = max(held[1::2]) if deadline is None else deadline
    late = late_dates(project, placement, soonest, finish).ends
    early = with_lazy_work_postponed(project, placement, soonest, min(finish, max(held[1::2])))

    path = longest_path(placement, soonest)
    chain = one_chain(placement, soonest, path.links)
    if early is not soonest and placement.network.habits.lazy_work_drives:
        path = longest_path(placement, early)

    planned = held if holds else early
    spare = floats(placement, early, late, max(planned[1::2]))
    for index in placement.manual:  # its late dates hide any negative float
        spare.total_float[index] = manual_float(placement, index, early, late, finish)
    if placement.network.habits.aligns_late_milestones:
        _align_late_milestones(placement, early, late)

    if project.rules.critical_by == "longest":
        critical = path.on_path.copy()
    else:
        most = project.rules.critical_float
        critical = [minutes <= most for minutes in spare.total_float]
    durations = placement.durations
    return _Dates(
        planned, planned, early, early, late, durations, durations, spare, critical, path, chain
    )


def with_lazy_work_postponed(
    project: Project, placement: Placement, soonest: Ends, finish: Instant
) -> Ends:
    """The early dates with work as late as possible, which must not move the `finish`."""
    if not lazy_activities(placement):
        return soonest

    # Float that is counted to the minute before time off would put the work after that time.
    if project.rules.as_late == "total" or placement.network.delays:
        placement = placement.in_whole_steps()
    return postponed(placement, soonest, late_dates(project, placement, soonest, finish).ends)


def _add_progress(project: Project, placement: Placement, dates: _Dates) -> None:
    """Put in what the passes leave out: actual dates, and the spans of level of effort."""
    spans = _span_efforts(project, placement, dates)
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

    habits = project.rules.habits
    for index in spans if habits.efforts_float else ():
        calendar = project.float_calendar(index)
        minutes_spare = float_between(project.rules, calendar, index, dates.early, dates.late)
        dates.floats.total_float[index] = minutes_spare
    if habits.started_work_binds:
        _keep_late_finishes_ahead(project, dates)


def _span_efforts(project: Project, placement: Placement, dates: _Dates) -> dict[int, Minutes]:
    """Stretch each level of effort in every pass, and return the planned duration of each."""
    efforts = [i for i, each in enumerate(project.activities) if each.kind == LEVEL_OF_EFFORT]
    if not efforts:
        return {}
    span_efforts(project, placement, dates.late, late=True)
    span_efforts(project, placement, dates.early)
    if dates.planned is not dates.early:
        span_efforts(project, placement, dates.planned)

    spans = {}
    for index in efforts:
        position = placement.network.clocks[index].position
        spans[index] = position(dates.planned[2 * index + 1]) - position(dates.planned[2 * index])
    return spans


def _keep_late_finishes_ahead(project: Project, dates: _Dates) -> None:
    """Started work keeps its negative float, but shows no late finish before its early one."""
    for index, activity in enumerate(project.activities):
        if activity.progress:
            finish = 2 * index + 1
            dates.late[finish] = max(dates.late[finish], dates.early[finish])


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
    placement: Placement,
    timing: Timing,
    dates: _Dates,
    crews: Sequence[float | None] | None,
    stamps: Stamps,
) -> Columns:
    project = timing.project
    activities = project.to_do
    calendars = list(map(attrgetter("calendar"), activities))
    in_days = in_float_days = _in_days(calendars)
    if project.own_calendars:
        in_float_days = _in_days(list(map(project.float_calendar, range(len(activities)))))

    whole = in_days(dates.whole)
    early = timing.early
    if project.rules.habits.shows_soonest_dates and project.rules.as_late == "total":
        early = Times.of(_soonest_shown(placement, dates))
    return {
        "id": [activity.id for activity in activities],
        "name": [activity.name or None for activity in activities],
        "duration": whole,
        "remaining_duration": whole if dates.remaining is dates.whole else in_days(dates.remaining),
        "crew": [activity.estimate.crew for activity in activities] if crews is None else crews,
        "cost": list(map(own_cost, activities, dates.remaining)),
        **stamps.columns({"": timing.planned, "early_": early, "late_": timing.late}),
        **{name: in_float_days(minutes) for name, minutes in dates.floats._asdict().items()},
        "critical": dates.critical,
        "on_longest_path": dates.path.on_path,
        "option": list(map(_option_number, activities, dates.remaining)),
    }


def _option_number(activity: Activity, duration: Minutes) -> int | None:
    option = activity.estimate.options and option_at(activity.estimate, duration)
    return option.number if option else None


def _soonest_shown(placement: Placement, dates: _Dates) -> Ends:
    """The early dates as MS Project shows them, where nothing has gone as late as possible."""
    shown = dates.early.copy()
    soonest = unpostponed(placement, dates.postponed)
    for index in lazy_activities(placement):
        shown[2 * index : 2 * index + 2] = soonest[2 * index : 2 * index + 2]
    return shown


def _in_days(calendars: Sequence[Calendar]) -> Callable[[Sequence[Minutes]], list[Days]]:
    """A function that turns working minutes into days of each activity's own calendar."""
    day, *others = {calendar.day_minutes for calendar in set(calendars)}
    if not others:
        return Memo[Minutes, Days](lambda minutes: tidy(minutes / day)).of
    lengths = [calendar.day_minutes for calendar in calendars]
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


def holiday_notices(project: Project, finish: Instant) -> list[str]:
    """A warning if the work goes on beyond the years whose public holidays are known."""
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
