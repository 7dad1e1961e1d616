"""The work that remains at the data date, as a project without progress.

Progress changes the network and not the passes. A finished activity stays as a point of no
duration, lags lose the time that has run, and links that no longer bind are left out.
"""

from dataclasses import replace

from cpmopt.cpm.clock import clock
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Constraints, Lag, Link, Project


def remaining(project: Project) -> Project:
    activities = list(project.activities)
    special = [
        i for i, each in enumerate(activities) if each.progress or each.kind == LEVEL_OF_EFFORT
    ]
    if not special:
        return project
    for index in special:
        activities[index] = _rest_of(activities[index])
    links = []
    for link in project.links:
        before, after = project.activities[link.before], project.activities[link.after]
        if LEVEL_OF_EFFORT in (before.kind, after.kind) or overtaken(project, link, after):
            continue
        happened = before.progress and before.progress[link.type[0] == "F"]
        if happened is None:
            links.append(link)
        elif project.data_date is not None and not _from_actual(project, link, before):
            links.append(
                link._replace(lag=_rest_of_lag(link.lag, before, happened, project.data_date))
            )
        elif not (after.progress and after.progress[link.type[1] == "F"] is not None):
            due = happened
            if link.lag and before.progress:
                own = clock(link.lag.calendar)
                due = round(
                    own.finish_at(own.position(due) + link.lag.after(before.progress.planned))
                )
            activities[link.after] = no_sooner(activities[link.after], link.type[1], due)
    return replace(project, activities=activities, links=_leading_to_work(project, links))


def _leading_to_work(project: Project, links: list[Link]) -> list[Link]:
    """A link into finished work matters only where it passes a delay on to unfinished work."""
    arriving: dict[int, list[int]] = {}
    for link in links:
        arriving.setdefault(link.after, []).append(link.before)
    queue = [i for i, a in enumerate(project.activities) if not a.finished]
    live = set(queue)
    for index in queue:
        found = set(arriving.get(index, ())) - live
        live |= found
        queue += found
    return [link for link in links if link.after in live]


def _rest_of(activity: Activity) -> Activity:
    progress, dates = activity.progress, activity.constraints or Constraints()
    if progress is None or progress.actual_finish is not None:
        return activity._replace(duration=0, constraints=None, progress=None, kind=None)
    dates = dates._replace(start_after=progress.resume, start_by=None, late=False)
    if dates.forced == "start":
        dates = dates._replace(forced=None)
    return activity._replace(constraints=dates, progress=None)


def overtaken(project: Project, link: Link, after: Activity) -> bool:
    """Whether the successor has gone ahead, and no longer waits for this link."""
    if after.progress is None or project.rules.out_of_sequence == "retained":
        return False
    if project.rules.out_of_sequence == "actual":
        return after.finished
    return after.progress[link.type[1] == "F"] is not None


def _from_actual(project: Project, link: Link, before: Activity) -> bool:
    """Whether a link counts from what happened, rather than from the work that remains."""
    rules = project.rules
    return link.type[0] == "S" and rules.start_lag == "actual" and bool(before.duration)


def _rest_of_lag(lag: Lag | None, before: Activity, since: int, data_date: int) -> Lag | None:
    if lag is None or before.progress is None:
        return None
    position = clock(lag.calendar).position
    left = lag.after(before.progress.planned) - (position(data_date) - position(since))
    return Lag(round(left), lag.calendar) if left > 0 else None


def no_sooner(activity: Activity, end: str, instant: int) -> Activity:
    dates = activity.constraints or Constraints()
    known = dates.finish_after if end == "F" else dates.start_after
    later = instant if known is None else max(known, instant)
    dates = dates._replace(finish_after=later) if end == "F" else dates._replace(start_after=later)
    return activity._replace(constraints=dates)
