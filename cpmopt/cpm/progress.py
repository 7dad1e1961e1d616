"""The work that remains at the data date, as a project without progress.

Progress changes the network and not the passes. A finished activity stays as a point of no
duration, lags lose the time that has run, and links that no longer bind are left out.
"""

from collections import defaultdict
from dataclasses import replace

from cpmopt.cpm.clock import clock
from cpmopt.model.project import LEVEL_OF_EFFORT, POINT, Activity, Constraints, Lag, Link, Project
from cpmopt.model.rules import Habits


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
        activities[index] = _rest_of(activities[index], project.rules.habits)
    if project.rules.habits.actuals_end_project:
        _hold_last_actual(project, activities)

    links = []
    for link in project.links:
        before, after = project.activities[link.before], project.activities[link.after]
        if LEVEL_OF_EFFORT in (before.kind, after.kind) or overtaken(project, link, after):
            continue
        happened = before.actual(link.from_end)
        if happened is None:
            links.append(_with_planned_lag(link, before))
        elif project.data_date is not None and not counts_from_actual(project, link, before):
            links.append(link._replace(lag=rest_of_lag(project, link)))
        elif after.actual(link.to_end) is None:  # the link has become a date
            due = after_lag(link.lag, before, happened)
            activities[link.after] = no_sooner(activities[link.after], link.to_end, due)
    return replace(project, activities=activities, links=leading_to_work(project, links))


def _with_planned_lag(link: Link, before: Activity) -> Link:
    """A percentage behind started work is of its planned duration, and not of what is left."""
    if not (before.progress and link.lag and link.lag.percent):
        return link
    minutes = round(link.lag.after(before.duration or 0))
    return link._replace(lag=Lag(minutes, link.lag.calendar) if minutes else None)


def leading_to_work(project: Project, links: list[Link]) -> list[Link]:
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


def _hold_last_actual(project: Project, activities: list[Activity]) -> None:
    """Keep the work that finished last at its actual finish, which the project cannot precede."""
    finishes = (activity.actual("F") for activity in project.activities)
    happened = [(instant, index) for index, instant in enumerate(finishes) if instant is not None]
    if happened and project.data_date is None:
        instant, index = max(happened)
        activities[index] = no_sooner(activities[index], "F", instant)


def _rest_of(activity: Activity, habits: Habits) -> Activity:
    """What is left of started work, or of a level of effort, as work that has not started."""
    progress, rest = activity.progress, activity.to_do._replace(progress=None)
    if progress is None or activity.finished:
        return rest._replace(duration=0, constraints=None, kind=POINT)

    dates = activity.constraints or Constraints()
    left = Constraints(
        start_after=progress.resume,
        finish_by=dates.finish_by,
        expected_finish=dates.expected_finish,
    )
    if habits.dates_hold_started_work:
        forced = None if dates.forced == "start" else dates.forced
        left = left._replace(finish_after=dates.finish_after, forced=forced)
    return rest._replace(constraints=left)


def overtaken(project: Project, link: Link, after: Activity) -> bool:
    """Whether the successor has gone ahead, and no longer waits for this link."""
    if after.progress is None or project.rules.out_of_sequence == "retained":
        return False
    if project.rules.out_of_sequence == "actual":
        return after.finished
    return after.actual(link.to_end) is not None


def counts_from_actual(project: Project, link: Link, before: Activity) -> bool:
    """Whether a link counts from what happened, rather than from the work that remains."""
    is_under_way = bool(before.to_do.duration)
    return link.from_end == "S" and project.rules.start_lag == "actual" and is_under_way


def after_lag(lag: Lag | None, before: Activity, since: int) -> int:
    if lag is None:
        return since
    own = clock(lag.calendar)
    return round(own.finish_at(own.position(since) + lag.after(before.duration or 0)))


def rest_of_lag(project: Project, link: Link) -> Lag | None:
    """What is left at the data date of a lag that runs from an actual date."""
    lag, before = link.lag, project.activities[link.before]
    since = before.actual(link.from_end)
    if lag is None or since is None:
        return lag

    position = clock(lag.calendar).position
    run = position(project.data_date or since) - position(since)
    if not project.rules.habits.lags_wait_for_actuals:
        run = max(0, run)
    left = lag.after(before.duration or 0) - run
    return Lag(round(left), lag.calendar) if left > 0 else None


def no_sooner(activity: Activity, end: str, instant: int) -> Activity:
    """The activity with its start ("S") or its finish ("F") held to an instant or later."""
    dates = activity.constraints or Constraints()
    known = dates.finish_after if end == "F" else dates.start_after
    later = instant if known is None else max(known, instant)
    dates = dates._replace(finish_after=later) if end == "F" else dates._replace(start_after=later)
    return activity._replace(constraints=dates)
