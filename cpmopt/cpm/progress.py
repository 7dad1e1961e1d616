"""The work that remains at the data date, as a project without progress.

Progress changes the network and not the passes. A finished activity stays as a point of no
duration, lags lose the time that has run, and links that no longer bind are left out.
"""

from collections import defaultdict
from dataclasses import replace

from cpmopt.cpm.clock import clock
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Constraints, Lag, Link, Project


def remaining(project: Project) -> Project:
    """The project itself, if it has neither progress nor level of effort."""
    special = [
        index
        for index, activity in enumerate(project.activities)
        if activity.progress or activity.kind == LEVEL_OF_EFFORT
    ]
    if not special:
        return project
    activities = list(project.activities)
    for index in special:
        activities[index] = _rest_of(activities[index])

    links = []
    for link in project.links:
        before, after = project.activities[link.before], project.activities[link.after]
        if LEVEL_OF_EFFORT in (before.kind, after.kind) or overtaken(project, link, after):
            continue
        happened = before.actual(link.from_end)
        if happened is None:
            links.append(_with_planned_lag(link, before))
        elif project.data_date is not None and not _from_actual(project, link, before):
            lag = _rest_of_lag(link.lag, before, happened, project.data_date)
            links.append(link._replace(lag=lag))
        elif after.actual(link.to_end) is None:  # the link has become a date
            due = _after_lag(link.lag, before, happened)
            activities[link.after] = no_sooner(activities[link.after], link.to_end, due)
    return replace(project, activities=activities, links=_leading_to_work(project, links))


def _with_planned_lag(link: Link, before: Activity) -> Link:
    """A percentage behind started work is of its planned duration, and not of what is left."""
    if not (before.progress and link.lag and link.lag.percent):
        return link
    minutes = round(link.lag.after(before.duration or 0))
    return link._replace(lag=Lag(minutes, link.lag.calendar) if minutes else None)


def _leading_to_work(project: Project, links: list[Link]) -> list[Link]:
    """A link into finished work matters only where it passes a delay on to unfinished work."""
    predecessors = defaultdict(set)
    for link in links:
        predecessors[link.after].add(link.before)

    queue = [index for index, activity in enumerate(project.activities) if not activity.finished]
    live = set(queue)
    for index in queue:
        found = predecessors[index] - live
        live |= found
        queue += found
    return [link for link in links if link.after in live]


def _rest_of(activity: Activity) -> Activity:
    """What is left of started work, or of a level of effort, as work that has not started."""
    progress, rest = activity.progress, activity.to_do._replace(progress=None)
    if progress is None or activity.finished:
        return rest._replace(duration=0, constraints=None, kind=None)

    dates = activity.constraints or Constraints()
    forced = None if dates.forced == "start" else dates.forced
    dates = dates._replace(start_after=progress.resume, start_by=None, late=False, forced=forced)
    return rest._replace(constraints=dates)


def overtaken(project: Project, link: Link, after: Activity) -> bool:
    """Whether the successor has gone ahead, and no longer waits for this link."""
    if after.progress is None or project.rules.out_of_sequence == "retained":
        return False
    if project.rules.out_of_sequence == "actual":
        return after.finished
    return after.actual(link.to_end) is not None


def _from_actual(project: Project, link: Link, before: Activity) -> bool:
    """Whether a link counts from what happened, rather than from the work that remains."""
    is_under_way = bool(before.to_do.duration)
    return link.from_end == "S" and project.rules.start_lag == "actual" and is_under_way


def _after_lag(lag: Lag | None, before: Activity, since: int) -> int:
    if lag is None:
        return since
    own = clock(lag.calendar)
    return round(own.finish_at(own.position(since) + lag.after(before.duration or 0)))


def _rest_of_lag(lag: Lag | None, before: Activity, since: int, data_date: int) -> Lag | None:
    if lag is None:
        return None
    position = clock(lag.calendar).position
    left = lag.after(before.duration or 0) - (position(data_date) - position(since))
    return Lag(round(left), lag.calendar) if left > 0 else None


def no_sooner(activity: Activity, end: str, instant: int) -> Activity:
    """The activity with its start ("S") or its finish ("F") held to an instant or later."""
    dates = activity.constraints or Constraints()
    known = dates.finish_after if end == "F" else dates.start_after
    later = instant if known is None else max(known, instant)
    dates = dates._replace(finish_after=later) if end == "F" else dates._replace(start_after=later)
    return activity._replace(constraints=dates)
