"""A project as the optimisers take it: the remaining work, under dates that are all binding."""

from dataclasses import replace
from typing import NamedTuple

from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import Ends, forward
from cpmopt.cpm.paths import required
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
    network = _network(project)
    early, rest = forward(network), network.project
    refuse(
        f"{project.place(index)}: {activity.id} is fixed before the project's start, where it "
        "cannot be planned. Give an earlier --start."
        for index, activity in enumerate(rest.activities)
        if index in network.forced and early[2 * index] < network.origin
    )
    shown, normalised, eased = list(project.activities), list(rest.activities), []
    overridden = _overridden(network, early)
    for index, activity in enumerate(rest.activities):
        if index in overridden:  # it stays where its mandatory date has put it
            end, date = network.forced[index]
            shown[index] = no_sooner(shown[index], "SF"[end % 2], round(date))
            at = round(early[end])
            dates = (
                Constraints(None, round(date), None, at) if end % 2 else Constraints(at, None, at)
            )
            normalised[index] = activity._replace(constraints=dates)
        elif activity.constraints:
            dates = Constraints(*activity.constraints[:4])
            position = network.clocks[index].position
            for end, name in enumerate(("start_by", "finish_by"), 2 * index):
                limit = network.ceilings.get(end)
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


def _network(project: Project) -> Network:
    rest = remaining(project)
    return Network(rest, [each.duration or 0 for each in rest.activities])


def _from_the_start(project: Project) -> tuple[Project, list[str]]:
    """MS Project lets a start-to-finish link pull work before the start. A plan may not."""
    pulled = sorted({link.after for link in project.links if link.type == "SF"})
    if project.rules.rules != "msproject" or not pulled:
        return project, []
    network, activities = _network(project), list(project.activities)
    early = forward(network)
    for index in pulled:
        activities[index] = no_sooner(activities[index], "S", network.origin)
    moved = [activities[index].id for index in pulled if early[2 * index] < network.origin]
    notice = f"The file starts {listed(moved)} before the project. In the plan, no work does."
    return replace(project, activities=activities), [notice] * bool(moved)


def _overridden(network: Network, early: Ends) -> set[int]:
    """The activities that were placed by hand, or whose mandatory dates break a link."""
    activities = network.project.activities
    found = {i for i in network.forced if (dates := activities[i].constraints) and dates.manual}
    for link, head in enumerate(network.heads):
        if head // 2 in network.forced:
            position = network.clocks[head // 2].position
            if position(required(network, early, link)) > position(early[head]):
                found.add(head // 2)
    return found
