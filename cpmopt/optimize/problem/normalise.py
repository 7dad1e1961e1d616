"""A project as the optimisers take it: the remaining work, under dates that are all binding."""

from dataclasses import replace
from typing import NamedTuple

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.cpm.progress import no_sooner, remaining
from cpmopt.model.project import Constraints, Project
from cpmopt.support.errors import refuse
from cpmopt.support.wording import listed


class NormalForms(NamedTuple):
    """Two forms of one project, which any durations give the same dates in."""

    shown: Project  # with the file's progress and mandatory dates, to report on
    normalised: Project  # with neither, to solve
    notices: list[str]


def normalise(project: Project) -> NormalForms:
    native = project.rules.rules == "cpmopt"
    if native and not any(a.constraints and any(a.constraints[4:]) for a in project.activities):
        return NormalForms(project, remaining(project), [])
    project, notices = _from_the_start(project)
    placement = _placement(project)
    early, rest = forward(placement), placement.network.project
    refuse(
        f"{project.place(index)}: {activity.id} is fixed before the project's start, where it "
        "cannot be planned. Give an earlier --start."
        for index, activity in enumerate(rest.activities)
        if index in placement.forced and early[2 * index] < placement.network.origin
    )
    shown, normalised, eased = list(project.activities), list(rest.activities), []
    overridden = _overridden(placement, early)
    for index, activity in enumerate(rest.activities):
        if index in overridden:  # it stays where its mandatory date has put it
            end, date = placement.forced[index]
            shown[index] = no_sooner(shown[index], "SF"[end % 2], round(date))
            at = round(early[end])
            dates = (
                Constraints(None, round(date), None, at) if end % 2 else Constraints(at, None, at)
            )
            normalised[index] = activity._replace(constraints=dates)
        elif activity.constraints:
            dates = Constraints(*activity.constraints[:4])
            position = placement.network.clocks[index].position
            for end, name in enumerate(("start_by", "finish_by"), 2 * index):
                limit = placement.ceilings.get(end)
                if not native and limit is not None and position(early[end]) > position(limit):
                    dates = dates._replace(**{name: round(early[end])})  # type: ignore[arg-type]
                    eased.append(activity.id)
            normalised[index] = activity._replace(constraints=dates)
    if eased:
        notices.append(
            f"The file already misses the dates imposed on {listed(eased)}. They get no later."
        )
    links = [link for link in rest.links if link.after not in overridden]
    return NormalForms(
        replace(project, activities=shown),
        replace(rest, activities=normalised, links=links),
        notices,
    )


def _placement(project: Project) -> Placement:
    rest = remaining(project)
    return Placement.of(rest, [each.duration or 0 for each in rest.activities])


def _from_the_start(project: Project) -> tuple[Project, list[str]]:
    """MS Project lets a start-to-finish link pull work before the start. A plan may not."""
    pulled = sorted({link.after for link in project.links if link.type == "SF"})
    if project.rules.rules != "msproject" or not pulled:
        return project, []
    placement, activities = _placement(project), list(project.activities)
    early = forward(placement)
    for index in pulled:
        activities[index] = no_sooner(activities[index], "S", placement.network.origin)
    moved = [
        activities[index].id for index in pulled if early[2 * index] < placement.network.origin
    ]
    notice = f"The file starts {listed(moved)} before the project. In the plan, no work does."
    return replace(project, activities=activities), [notice] * bool(moved)


def _overridden(placement: Placement, early: Ends) -> set[int]:
    """The activities that were placed by hand, or whose mandatory dates break a link."""
    activities = placement.network.project.activities
    found = {i for i in placement.forced if (dates := activities[i].constraints) and dates.manual}
    for link, head in enumerate(placement.network.heads):
        if head // 2 in placement.forced:
            position = placement.network.clocks[head // 2].position
            if position(placement.required(link, early)) > position(early[head]):
                found.add(head // 2)
    return found
