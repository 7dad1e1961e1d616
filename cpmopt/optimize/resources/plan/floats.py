"""The floats of a plan under limits: from its own dates, and within its limits.

The project is scheduled once more, with the plan's starts as dates and its handovers as links.
Only figures are taken from that schedule, so a saved plan gains no links.
"""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from heapq import heappop, heappush

from cpmopt.cpm.clock import clock
from cpmopt.cpm.progress import no_sooner, overtaken
from cpmopt.cpm.schedule import build_schedule
from cpmopt.model.project import Activity, Constraints, Lag, Link, Project
from cpmopt.model.time import Instant
from cpmopt.optimize.resources.plan.handovers import Handovers, handovers
from cpmopt.optimize.resources.timetable import Timetable
from cpmopt.results.base import Columns
from cpmopt.results.schedule import Schedule, Timing


def with_levelled_floats(timetable: Timetable, schedule: Schedule) -> Schedule:
    """The schedule with floats that can be spent, and with the chain that sets its finish."""
    timing = schedule.timing
    assert timing
    project = _in_order(timing, handovers(timetable, timing.to_come))
    durations = timetable.staffing.scheme.durations
    ordered = build_schedule(project, durations, crews=schedule.columns["crew"])
    assert ordered.timing

    return replace(
        schedule,
        critical_path=ordered.critical_path,
        columns=_within_total_float(ordered.columns),
        summary_columns=ordered.summary_columns,
        # The early times stay those without holds, by which a saved plan tells what has moved.
        timing=replace(timing, late=ordered.timing.late, driving=ordered.timing.driving),
    )


def _in_order(timing: Timing, found: Handovers) -> Project:
    """The project whose early dates are the plan's, and whose rules keep the limits."""
    project = timing.project
    starts = timing.to_come.start
    ranks = _ranks(project, starts)

    links = list(project.links)
    for giver, taker in sorted(found.pairs):
        link = Link(giver, taker)
        if ranks[giver] < ranks[taker] and _binds(project, link) and not _is_delayed(timing, taker):
            links.append(link)
        else:  # the link would close a loop, be overridden or add a delay, so a date stands for it
            found.end_by(giver, starts[taker])

    for first, second in sorted(found.sharing):
        if ranks[first] < ranks[second] and second in timing.holds:
            links += _wait_for_time_off(project, Link(first, second, "SS"), starts)

    activities = list(project.activities)
    for index, instant in timing.holds.items():
        activities[index] = _held(activities[index], round(instant))
    for index, instant in found.finish_by.items():
        activities[index] = _due(activities[index], round(instant))
    # MS Project's free slack ignores a summary's links, but a handover among them must count.
    return replace(project, activities=activities, links=links, inherited_links=frozenset())


def _ranks(project: Project, starts: Sequence[Instant]) -> dict[int, int]:
    """Each activity's place in the order of the starts, so far as the links allow that order."""
    sorter = TopologicalSorter[int](dict.fromkeys(range(len(starts)), ()))
    for link in project.links:
        sorter.add(link.after, link.before)
    sorter.prepare()

    ranks: dict[int, int] = {}
    ready: list[tuple[Instant, int]] = []
    while sorter.is_active():
        for index in sorter.get_ready():
            heappush(ready, (starts[index], index))
        _, index = heappop(ready)
        ranks[index] = len(ranks)
        sorter.done(index)
    return ranks


def _wait_for_time_off(project: Project, link: Link, starts: Sequence[Instant]) -> list[Link]:
    """The link with the lag that it has, if its successor starts when the other's shift is over."""
    before = project.activities[link.before]
    own = clock(before.calendar)
    start = starts[link.after]
    if before.progress or own.as_start(start) == start:
        return []
    worked = own.position(start) - own.position(starts[link.before])
    return [link._replace(lag=Lag(round(worked), before.calendar))]


def _binds(project: Project, link: Link) -> bool:
    """Whether a delay would pass along a link."""
    after = project.activities[link.after]
    is_forced = after.constraints is not None and after.constraints.forced
    return not is_forced and not overtaken(project, link, after)


def _is_delayed(timing: Timing, index: int) -> bool:
    """Whether the file's levelling delay, which follows every link, still places an activity."""
    dates = timing.project.activities[index].constraints
    return bool(dates and dates.delay) and index not in timing.holds


def _held(activity: Activity, start: int) -> Activity:
    if dates := activity.constraints:  # the start has the file's levelling delay in it
        activity = activity._replace(constraints=dates._replace(delay=0))
    if activity.progress:
        return activity._replace(progress=activity.progress._replace(resume=start))
    return no_sooner(activity, "S", start)


def _due(activity: Activity, finish: int) -> Activity:
    dates = activity.constraints or Constraints()
    if dates.finish_by is not None:
        finish = min(finish, dates.finish_by)
    return activity._replace(constraints=dates._replace(finish_by=finish))


def _within_total_float(columns: Columns) -> Columns:
    """Free and independent float look only at successors, but a limit's date binds them too."""

    def capped(floats: Sequence[float], caps: Sequence[float]) -> list[float]:
        return [min(days, max(0, cap)) for days, cap in zip(floats, caps, strict=True)]

    free = capped(columns["free_float"], columns["total_float"])
    independent = capped(capped(columns["independent_float"], free), columns["safety_float"])
    return {**columns, "free_float": free, "independent_float": independent}
