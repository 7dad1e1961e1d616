"""A project as the optimisers take it: the remaining work, under dates that are all binding."""

from dataclasses import replace
from typing import NamedTuple

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Forced, Placement
from cpmopt.cpm.progress import leading_to_work, no_sooner, remaining
from cpmopt.model.project import Activity, Constraints, Project
from cpmopt.support.errors import refuse
from cpmopt.support.wording import listed


class NormalForms(NamedTuple):
    """Two forms of one project, which any durations give the same dates in."""

    shown: Project  # with the file's progress and mandatory dates, to report on
    normalised: Project  # with neither, to solve
    notices: list[str]


def normalise(project: Project) -> NormalForms:
    """Turn progress and mandatory dates into constraints that a solver can keep."""
    constraints = (each.constraints for each in project.activities if each.constraints)
    overrides_links = any(each.overrides_links for each in constraints)
    rules = project.rules
    if not (overrides_links or rules.habits.eases_missed_dates or rules.habits.pulls_before_start):
        return NormalForms(project, _with_free_ends(remaining(project)), [])

    project, notices = _from_the_start(project)
    placement = Placement.of_remaining(project)
    early = forward(placement)
    _refuse_dates_before_start(project, placement, early)

    rest = placement.network.project
    normalised, eased = _with_binding_dates(placement, early)
    origin = placement.network.origin
    for index in placement.forced:  # without its mandatory date, a link could pull it to any time
        if placement.floors.get(2 * index, origin) < origin:
            normalised[index] = no_sooner(normalised[index], "S", origin)

    shown = list(project.activities)
    overridden = _overridden(placement, early)
    for index in overridden:  # it stays where its mandatory date has put it
        forced = placement.forced[index]
        shown[index] = no_sooner(shown[index], "SF"[forced.end % 2], round(forced.instant))
        normalised[index] = normalised[index]._replace(constraints=_pinned(forced, early))
    links = leading_to_work(project, [link for link in rest.links if link.after not in overridden])

    if ids := [
        rest.activities[index].id for index in dict.fromkeys(eased) if index not in overridden
    ]:
        notices.append(
            f"The file already misses the dates imposed on {listed(ids)}. They get no later."
        )
    return NormalForms(
        replace(project, activities=shown),
        _with_free_ends(replace(rest, activities=normalised, links=links)),
        notices,
    )


def _with_free_ends(project: Project) -> Project:
    """Open ends that are shown as critical may still slip, so they must not narrow a search."""
    if project.rules.open_ends == "float":
        return project
    return replace(project, rules=replace(project.rules, open_ends="float"))


def _from_the_start(project: Project) -> tuple[Project, list[str]]:
    """The project with no work before its start, and a notice if that moves any.

    MS Project lets a start-to-finish link or a date put work before the start. A plan may not.
    """
    if not project.rules.habits.pulls_before_start:
        return project, []

    placement = Placement.of_remaining(project)
    origin = placement.network.origin
    floors = placement.floors.items()
    pulled = sorted(end // 2 for end, floor in floors if floor < origin and not end % 2)
    pulled = [index for index in pulled if index not in placement.forced]
    if not pulled:
        return project, []

    activities = list(project.activities)
    for index in pulled:
        activities[index] = _not_before(activities[index], origin)

    early = forward(placement)
    notices = []
    if moved := [activities[index].id for index in pulled if early[2 * index] < origin]:
        notices.append(
            f"The file starts {listed(moved)} before the project. In the plan, no work does."
        )
    return replace(project, activities=activities), notices


def _not_before(activity: Activity, instant: int) -> Activity:
    """The activity with its remaining work held to an instant or later."""
    if progress := activity.progress:
        resume = max(instant, progress.resume or instant)
        return activity._replace(progress=progress._replace(resume=resume))
    return no_sooner(activity, "S", instant)


def _refuse_dates_before_start(project: Project, placement: Placement, early: Ends) -> None:
    refuse(
        f"{project.place(index)}: {activity.id} is fixed before the project's start, where it "
        "cannot be planned. Give an earlier --start."
        for index, activity in enumerate(placement.network.project.activities)
        if index in placement.forced and early[2 * index] < placement.network.origin
    )


def _with_binding_dates(placement: Placement, early: Ends) -> tuple[list[Activity], list[int]]:
    """The activities with constraints that only limit, and the activity of each that was eased.

    A date that a P6 or MS Project file already misses is eased to the date that it has.
    """
    activities = list(placement.network.project.activities)
    eased = []
    for index, activity in enumerate(activities):
        if not activity.constraints:
            continue
        dates = activity.constraints._replace(forced=None, late=False, manual=False)
        if _is_eased(placement, early, 2 * index):
            dates = dates._replace(start_by=round(early[2 * index]))
            eased.append(index)
        if _is_eased(placement, early, 2 * index + 1):
            dates = dates._replace(finish_by=round(early[2 * index + 1]))
            eased.append(index)
        activities[index] = activity._replace(constraints=dates)
    return activities, eased


def _is_eased(placement: Placement, early: Ends, end: int) -> bool:
    limit = placement.ceilings.get(end)
    if limit is None or not placement.network.habits.eases_missed_dates:
        return False
    position = placement.network.clocks[end // 2].position
    return position(early[end]) > position(limit)


def _pinned(forced: Forced, early: Ends) -> Constraints:
    """The constraints that keep an end at its early date."""
    instant = round(early[forced.end])
    if forced.end % 2:
        return Constraints(finish_after=round(forced.instant), finish_by=instant)
    return Constraints(start_after=instant, start_by=instant)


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
