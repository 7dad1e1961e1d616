"""Links between two large summaries, at the cost of the sum of their sizes.

Each member of the first summary is linked to a junction, which takes no time, and the junction to
each member of the second. Junctions follow the project's own activities, and no result shows one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from cpmopt.model.project import LEVEL_OF_EFFORT, POINT, Activity, Link, Project, SummaryLink
from cpmopt.results.schedule import Schedule, Times, Timing

AnySchedule = TypeVar("AnySchedule", bound=Schedule)

# A junction is used where it spares this many links for each one that it needs.
LEAST_SAVING = 10


def is_worth_a_junction(befores: int, afters: int, kind: str) -> bool:
    """MS Project lets an SF link pull its own successor before the start, so those stay direct."""
    return kind != "SF" and befores * afters > LEAST_SAVING * (befores + afters)


def with_junctions(project: Project, summary_links: Sequence[SummaryLink]) -> Project:
    """The project with a junction for each of these links."""
    if not summary_links:
        return project

    activities = list(project.activities)
    links = list(project.links)
    for stated in summary_links:
        befores = [index for index in stated.befores if _can_lead(activities[index])]
        afters = [index for index in stated.afters if _can_follow(activities[index])]

        # The members that cannot pass through a junction are linked directly.
        links += stated.between(_others(stated.befores, befores), stated.afters)
        links += stated.between(befores, _others(stated.afters, afters))

        if befores and afters:
            junction = len(activities)
            name = f"{stated.before} > {stated.after}"
            activities.append(Activity(name, "", 0, project.calendar, key=name, kind=POINT))
            links += stated.between(befores, [junction])
            links += (Link(junction, after, "F" + stated.type[1]) for after in afters)

    return replace(
        project,
        activities=activities,
        links=links,
        summary_links=tuple(summary_links),
        junctions=len(activities) - len(project.activities),
    )


def _others(indices: Iterable[int], taken: Iterable[int]) -> list[int]:
    return sorted(set(indices).difference(taken))


def _can_lead(activity: Activity) -> bool:
    """Work that goes as late as possible must see its successors themselves."""
    is_lazy = activity.constraints is not None and activity.constraints.late
    return activity.kind != LEVEL_OF_EFFORT and not is_lazy


def _can_follow(activity: Activity) -> bool:
    """Work that may come before its links allow would leave the junction to set the finish."""
    is_forced = activity.constraints is not None and activity.constraints.forced
    return activity.kind != LEVEL_OF_EFFORT and not is_forced and activity.progress is None


class Bundle(NamedTuple):
    """The links into one junction, and the activities behind it. Each pair makes a link."""

    links: list[Link]
    afters: list[int]

    @property
    def size(self) -> int:
        return len(self.links) * len(self.afters)


def split_links(project: Project) -> tuple[list[Link], list[Bundle]]:
    """The links that join work directly, and those that pass through each junction."""
    count = project.work_count
    direct = []
    bundles = [Bundle([], []) for _ in range(project.junctions)]
    for link in project.links:
        if link.after >= count:
            bundles[link.after - count].links.append(link)
        elif link.before >= count:
            bundles[link.before - count].afters.append(link.after)
        else:
            direct.append(link)
    return direct, bundles


def without_junctions(schedule: AnySchedule) -> AnySchedule:
    """The schedule as users see it."""
    timing = schedule.timing
    if timing is None or not timing.project.junctions:
        return schedule
    count = timing.project.work_count
    hidden = {activity.id for activity in timing.project.activities[count:]}
    return replace(
        schedule,
        columns={name: values[:count] for name, values in schedule.columns.items()},
        critical_path=tuple(own for own in schedule.critical_path if own not in hidden),
        timing=_timing_without_junctions(timing),
    )


def _timing_without_junctions(timing: Timing) -> Timing:
    project, count = timing.project, timing.project.work_count

    def shown(times: Times) -> Times:
        return Times(times.start[:count], times.finish[:count])

    # What a summary's link gives is in `summary_links`, whether it was direct or not.
    stated = [(set(each.befores), set(each.afters), each) for each in project.summary_links]
    links = [
        link
        for link in project.links
        if max(link.before, link.after) < count
        and not any(
            link.before in befores
            and link.after in afters
            and (link.type, link.lag) == (each.type, each.lag)
            for befores, afters, each in stated
        )
    ]
    return Timing(
        project=replace(project, activities=project.activities[:count], links=links, junctions=0),
        durations=timing.durations[:count],
        planned=shown(timing.planned),
        to_come=shown(timing.to_come),
        early=shown(timing.early),
        late=shown(timing.late),
        driving=_driving_without_junctions(timing.driving, count),
        holds={index: instant for index, instant in timing.holds.items() if index < count},
    )


def _driving_without_junctions(driving: Sequence[Link], count: int) -> list[Link]:
    """One driver of each junction stands for all."""
    drivers = {link.after: link for link in driving if link.after >= count}
    return [
        drivers[link.before]._replace(after=link.after) if link.before in drivers else link
        for link in driving
        if link.after < count and (link.before < count or link.before in drivers)
    ]
